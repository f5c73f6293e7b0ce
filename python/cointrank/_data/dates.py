"""Recognising dates among labels and columns."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointrank._errors import InputError

Dates = pd.PeriodIndex | pd.DatetimeIndex

_QUARTER = re.compile(r"(\d{4})[-:./ ]?[Qq]([1-4])")
_MONTH = re.compile(r"(\d{4})(?:[-/]|[-:. ]?[Mm])(0?[1-9]|1[0-2])")
_YEAR = re.compile(r"[12]\d{3}")
_YEAR_FIRST = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?([ T].+)?")
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1\d{4}")
_NAMED_MONTH = ("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d%b%Y")
_DATE_NAMES = {"date", "dates", "year", "time", "period", "datetime", "timestamp"}
_PLAUSIBLE_YEARS = range(1500, 2201)


def parse_dates(texts: Sequence[str]) -> Dates | None:
    """The dates that the texts spell, all in one way; None if they do not."""
    texts = [text.strip() for text in texts]
    if all(map(_YEAR.fullmatch, texts)):
        return pd.PeriodIndex(texts, freq="Y")
    for pattern, frequency in ((_QUARTER, "Q"), (_MONTH, "M")):
        matches = [match for match in map(pattern.fullmatch, texts) if match]
        if len(matches) == len(texts):
            years, parts = np.array([match.groups() for match in matches], dtype=int).T
            return _periods(years, parts, frequency)
    if all(map(_YEAR_FIRST.fullmatch, texts)):
        # Offsets change with daylight saving, and the date meant is the local one.
        local = [re.sub(r"(?<=:\d\d)(\.0+)?(Z|[-+]\d\d:?\d\d)$", "", text) for text in texts]
        return _try_format(local, "ISO8601")
    if all(map(_YEAR_LAST.fullmatch, texts)):
        return _day_and_month([re.sub(r"[-.]", "/", text) for text in texts])
    readings = (_try_format(texts, form) for form in _NAMED_MONTH)
    return next((dates for dates in readings if dates is not None), None)


def _periods(years: np.ndarray, parts: np.ndarray, frequency: str) -> pd.PeriodIndex:
    ordinals = (years - 1970) * (4 if frequency == "Q" else 12) + parts - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)


def _try_format(texts: list[str], form: str) -> pd.DatetimeIndex | None:
    try:
        return pd.DatetimeIndex(pd.to_datetime(texts, format=form))
    except ValueError:
        return None


def _day_and_month(texts: list[str]) -> pd.DatetimeIndex | None:
    readings = [_try_format(texts, form) for form in ("%d/%m/%Y", "%m/%d/%Y")]
    valid = [dates for dates in readings if dates is not None]
    if len(valid) == 2 and not valid[0].equals(valid[1]):
        # Monthly and quarterly data sit on one day of the month; the other reading would put
        # every observation in the first days of a single month each year.
        valid = [dates for dates in valid if dates.day.nunique() == 1]
        if len(valid) != 1:
            raise InputError(
                f"Dates such as {texts[0]!r} could give the day or the month first. Write them as "
                "year-month-day."
            )
    return valid[0] if valid else None


def as_dates(labels: pd.Index) -> Dates | None:
    """The labels as dates, if that is what they are."""
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return labels
    if len(labels) == 0 or labels.hasnans:
        return None
    if labels.dtype.kind in "iu":
        if labels.min() in _PLAUSIBLE_YEARS and labels.max() in _PLAUSIBLE_YEARS:
            return pd.PeriodIndex.from_ordinals(labels.to_numpy(dtype=np.int64) - 1970, freq="Y")
        return _try_format(list(map(str, labels)), "%Y%m%d") if labels.min() >= 10**7 else None
    if labels.inferred_type == "string":
        return parse_dates(labels.tolist())
    if labels.inferred_type in ("date", "datetime"):
        return pd.DatetimeIndex([pd.Timestamp(label).tz_localize(None) for label in labels])
    return None


def with_dates_as_index(frame: pd.DataFrame, argument: str) -> pd.DataFrame:
    """Moves a frame's date column, if it has one, into the index: a date is never a series."""
    if frame.empty:
        return frame
    names = [str(name).strip().lower() for name in frame.columns.tolist()]
    for part, frequency, most in (("quarter", "Q", 4), ("month", "M", 12)):
        if "year" in names and part in names:
            used = [names.index("year"), names.index(part)]
            years, parts = (frame.iloc[:, j] for j in used)
            if years.isin(_PLAUSIBLE_YEARS).all() and parts.isin(range(1, most + 1)).all():
                index = _periods(years.to_numpy(dtype=int), parts.to_numpy(dtype=int), frequency)
                return _without(frame, used).set_axis(index)

    found = {}
    for j, dtype in enumerate(frame.dtypes.tolist()):
        if dtype.kind in "OM" or names[j] in _DATE_NAMES:
            labels = _date_labels(frame.iloc[:, j], names[j] in _DATE_NAMES)
            if labels is not None:
                found[j] = labels
    if len(found) > 1:
        first, second, *_ = (frame.columns[j] for j in found)
        raise InputError(
            f"Columns {first!r} and {second!r} of {argument} both hold dates. Keep one of them."
        )
    for j, labels in found.items():
        is_dated = isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex)
        return _without(frame, [j]) if is_dated else _without(frame, [j]).set_axis(labels)
    return frame


def _date_labels(column: pd.Series, named_as_dates: bool) -> pd.Index | None:
    labels = pd.Index(column)
    if labels.dtype.kind in "fiu":
        if labels.dtype.kind == "f" and labels.isin(_PLAUSIBLE_YEARS).all():
            labels = labels.astype(int)
        ordered = labels.is_monotonic_increasing or labels.is_monotonic_decreasing
        return labels if named_as_dates and (ordered or as_dates(labels) is not None) else None
    return labels if as_dates(labels.dropna()) is not None else None


def _without(frame: pd.DataFrame, columns: list[int]) -> pd.DataFrame:
    return frame.iloc[:, [j for j in range(frame.shape[1]) if j not in columns]]
