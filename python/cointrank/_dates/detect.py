"""Recognising dates among labels and columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._dates.parse_numbers import (
    SPREADSHEET_DAY_ZERO,
    are_years,
    counted_dates,
    numeric_dates,
)
from cointrank._dates.parse_text import (
    CLOCK,
    MONTHS,
    ROMAN,
    Parsed,
    RowError,
    as_instants,
    day_numbers,
    parse_dates,
    periods,
)
from cointrank._dates.parse_text import Dates as Dates

_PART_NAMES = {
    "year": "year|yr|yyyy|jahr|année|annee|año|ano|anno|jaar",
    "quarter": "quarter|qtr|quartal|trimestre|kwartaal",
    "month": "month|mon|monat|mois|mes|mês|mese|maand",
    "day": "day|tag|jour|día|dia|giorno|dag",
    "period": "period|periode|période|periodo|período",
}
_PARTS_BY_NAME = {name: part for part, names in _PART_NAMES.items() for name in names.split("|")}
# Short words such as "mon" and "dia" also name series, so they count only as parts of a date.
_DATE_NAME = re.compile(
    r"(.*(?<!to)[ _.])?(dates?|datetime|timestamp)([ _.]?\(.*\))?|time([ _]period)?|period"
    r"|year|quarter|qtr|month|week|day|yyyymm(dd)?|year[ _]?(month|quarter)"
    r"|datum|fecha|zeit|jahr|quartal|monat|année|año|trimestre"
)
_COUNTER_NAME = re.compile(r"|unnamed: \d+|index|obs|observation|rows?|rownames|id|no\.?|nr\.?|#|t")
_PART = re.compile(r"[qm]?(\d\d?)(?:\.0)?")


class DateColumns(NamedTuple):
    dates: Dates
    used: list[int]
    """Positions of the columns that the dates come from."""
    notes: tuple[str, ...] = ()
    spare: tuple[int, ...] = ()
    """Positions of other columns of dates, which add nothing."""


class RivalDatesError(InputError):
    """Two columns hold different dates. A file's reader adds its own remedy."""


def is_date_name(name: object) -> bool:
    return bool(_DATE_NAME.fullmatch(_plain(name)))


def is_calendar_name(name: object) -> bool:
    """Whether a column of this name may hold dates or a part of them."""
    return is_date_name(name) or _plain(name) in _PARTS_BY_NAME


def is_counter_name(name: object) -> bool:
    return bool(_COUNTER_NAME.fullmatch(_plain(name)))


def _plain(name: object) -> str:
    return str(name).strip().lower()


def as_dates(labels: pd.Index) -> Dates | None:
    """Returns the labels as dates, or None if they are not. Raises if only most of them are."""
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.MultiIndex) or len(labels) == 0 or labels.hasnans:
        return None
    parsed = _parse(labels, None, named=True, may_count=is_date_name(labels.name))
    return None if parsed is None else parsed.dates


def _parse(
    labels: pd.Index,
    day_first: bool | None,
    *,
    named: bool,
    may_count: bool,
    day_zero: np.datetime64 = SPREADSHEET_DAY_ZERO,
) -> Parsed | None:
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(labels.tolist())
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        return Parsed(labels)
    if labels.inferred_type in ("date", "datetime") and not labels.hasnans:
        # By way of NumPy, since pandas 2 would take nanoseconds, which start in 1677.
        times = [pd.Timestamp(label).tz_localize(None).asm8 for label in labels]
        return Parsed(pd.DatetimeIndex(np.array(times)))
    if labels.dtype.kind in "fiu":
        values = labels.to_numpy(dtype=float, na_value=np.nan)
    else:
        cells = zip(labels.tolist(), labels.isna(), strict=True)
        texts = ["" if is_missing else str(label).strip() for label, is_missing in cells]
        if all(re.fullmatch(r"(0[1-9]|1[0-2])\.(19|20)\d\d", text) for text in texts):
            texts = [text.replace(".", "/") for text in texts]
        if parsed := parse_dates(texts, day_first):
            return parsed
        values = np.array([float(t) if re.fullmatch(r"\d+\.?\d*", t) else np.nan for t in texts])

    known = np.isfinite(values)
    if 2 * known.sum() <= len(values):
        return None
    parsed = numeric_dates(values[known], named=named)
    if parsed is None and may_count:
        parsed = counted_dates(values[known], named=named, day_zero=day_zero)
    if parsed and not known.all():
        row = int(np.argmin(known))
        is_blank = labels.isna()[row] or labels[row] == ""
        fault = "A date is missing" if is_blank else f"{labels[row]!r} is not a date like the rest"
        raise RowError.at(row, f"{fault}. Correct it, or remove the row.")
    return parsed


def find_dates(
    names: Sequence[object],
    columns: dict[int, pd.Index],
    day_first: bool | None = None,
    day_zero: np.datetime64 = SPREADSHEET_DAY_ZERO,
) -> DateColumns | None:
    """Finds a table's dates among `columns`, which holds the candidates by position."""
    found = []
    for j, labels in columns.items():
        named = is_date_name(names[j])
        if parsed := _parse(labels, day_first, named=named, may_count=True, day_zero=day_zero):
            found.append(DateColumns(parsed.dates, [j], parsed.notes))
    if split := _from_parts(names, columns):
        found = [*(one for one in found if one.used[0] not in split.used), split]
    if not found:
        return None
    # The finest dates win, as long as the others say the same thing or never change.
    best = max(found, key=lambda one: one.dates.nunique())
    for other in found:
        if other is not best and other.dates.nunique() > 1 and not agree(best.dates, other.dates):
            first, second = sorted((best.used[0], other.used[0]))
            raise RivalDatesError(
                f"Columns {names[first]!r} and {names[second]!r} both hold dates, and they "
                "differ. Keep one of them."
            )
    spare = tuple(j for other in found if other is not best for j in other.used)
    return _with_clock(best._replace(spare=spare), columns)


def agree(fine: Dates, coarse: Dates) -> bool:
    if isinstance(coarse, pd.PeriodIndex):
        if isinstance(fine, pd.PeriodIndex):
            return fine.asfreq(coarse.freqstr).equals(coarse)
        fine, coarse = coarse, fine
    if isinstance(fine, pd.PeriodIndex) and isinstance(coarse, pd.DatetimeIndex):
        return coarse.tz_localize(None).to_period(fine.freqstr).equals(fine)
    return all(
        np.array_equal(getattr(fine, p), getattr(coarse, p)) for p in ("year", "day_of_year")
    )


def _part_columns(names: Sequence[object], columns: dict[int, pd.Index]) -> dict[str, int]:
    return {part: j for j in columns if (part := _PARTS_BY_NAME.get(_plain(names[j])))}


def _part_numbers(labels: pd.Index) -> np.ndarray:
    """Returns the number of the quarter, month or day in each label, and 0 for anything else."""

    def number(text: str) -> int:
        match = _PART.fullmatch(text)
        return int(match[1]) if match else MONTHS.get(text.rstrip(".")) or ROMAN.get(text, 0)

    return np.array([number(_plain(label)) for label in labels.tolist()])


def _from_parts(names: Sequence[object], columns: dict[int, pd.Index]) -> DateColumns | None:
    """Builds dates from a column of years, one of quarters or months, and perhaps one of days."""
    at = _part_columns(names, columns)
    if "year" not in at or columns[at["year"]].dtype.kind not in "fiuO":
        return None
    written = pd.to_numeric(pd.Series(columns[at["year"]].tolist()), errors="coerce")
    years = written.ffill().to_numpy(dtype=float)  # Tables often give each year only once.
    parts = {part: _part_numbers(columns[j]) for part, j in at.items() if part != "year"}
    parts = {part: numbers for part, numbers in parts.items() if np.mean(numbers > 0) > 0.5}
    unit = next((part for part in ("month", "quarter", "period") if part in parts), None)
    if unit is None or not are_years(years) or (unit == "period" and np.median(parts[unit]) > 12):
        return None
    is_quarterly = unit == "quarter" or (unit == "period" and parts[unit].max() <= 4)
    per_year, used = 4 if is_quarterly else 12, [at["year"], at[unit]]
    valid = (parts[unit] >= 1) & (parts[unit] <= per_year)
    dates: Dates = periods(years, parts[unit], per_year)
    if unit == "month" and "day" in parts:
        dates = as_instants(day_numbers(years, parts[unit], parts["day"]))
        valid, used = np.asarray(dates.notna()), [*used, at["day"]]
    if not valid.all():
        row = int(np.argmin(valid))
        cells = " ".join(str(columns[j][row]) for j in used)
        raise RowError.at(row, f"{cells!r} is not a date. Correct it, or remove the row.")
    return DateColumns(dates, used)


def _with_clock(found: DateColumns, columns: dict[int, pd.Index]) -> DateColumns:
    """Adds a column of times of day to days that repeat without it."""
    if isinstance(found.dates, pd.DatetimeIndex) and not found.dates.hasnans:
        for j, labels in columns.items():
            if j not in found.used and all(re.fullmatch(CLOCK, _plain(cell)) for cell in labels):
                days = found.dates.strftime("%Y-%m-%d")
                parsed = parse_dates([f"{d} {t}" for d, t in zip(days, labels, strict=True)])
                dates = found.dates if found.dates.is_unique or not parsed else parsed.dates
                return found._replace(dates=dates, used=[*found.used, j])
    return found


def calendar_columns(names: Sequence[object], columns: dict[int, pd.Index]) -> list[int]:
    """Finds the columns that number quarters, months or days, or are named as time and ordered."""
    parts = _part_columns(names, columns).values()
    return [
        j
        for j, labels in columns.items()
        if (j in parts and np.isin(_part_numbers(labels), range(1, 32)).all())
        or (is_date_name(names[j]) and labels.dtype.kind in "fiu" and is_ordered(labels))
    ]


def is_ordered(labels: pd.Index) -> bool:
    return labels.is_monotonic_increasing or labels.is_monotonic_decreasing
