"""Dates as people and programs spell them."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointrank._base import InputError

Dates = pd.PeriodIndex | pd.DatetimeIndex

# English, then German, French, Spanish, Italian, Portuguese and Dutch where they differ.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"(?P<year>[12]\d{3}|\d\d)"
_NAME = rf"(?P<month>{'|'.join(MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_GAP = r"[-:./ _']*"
CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<noon>[ap]m)?"
    r" ?(?:(?P<utc>z|utc|gmt)|[a-z]{1,3}t)? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
_TIME = rf"(?:[ t,]+{CLOCK})?"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[日.]?{_TIME}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)[ t]{CLOCK}",
        rf"{_YEAR}{_GAP}[qtk](?P<quarter>[1-4])",
        rf"{_YEAR}[-:./ ]+(?P<quarter>i{{1,3}}|iv)",
        rf"(?![tk]\d{{3}}$)[qtk](?P<quarter>[1-4]){_GAP}{_ANY_YEAR}",  # K200 is a ticker.
        rf"(?P<quarter>[1-4])[qt]{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}m(?P<month>\d\d?)",
        rf"{_YEAR}m(?P<month>\d\d)d(?P<day>\d\d){_TIME}",
        rf"{_YEAR}年(?P<month>\d\d?)月",
        rf"{_YEAR}[-/:](?P<part>\d\d?)",
        rf"(?P<part>\d\d?)[-/]{_YEAR}",
        rf"fy ?{_YEAR}",
        rf"{_YEAR}{_GAP}[hs](?P<half>[12])",
        rf"{_YEAR}{_GAP}w(?P<week>\d\d?)",
        rf"(?P<first>\d\d?)[-/.] ?(?P<next>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}[-/ ,]*{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}[-/ ,]+{_ANY_YEAR}{_TIME}",
        rf"{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}{_TIME}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}",
    )
]
_LATEST_SHORT_YEAR = 2049
_Fields = dict[str, str]


class RowError(InputError):
    """A fault in one row. A file's reader puts that row's line in front of the message."""

    row: int

    @classmethod
    def at(cls, row: int, message: str) -> "RowError":
        error = cls(message)
        error.row = row
        return error


class DayOrMonthError(RowError):
    """The dates could give the day or the month first. A file's reader adds its own remedy."""


class Parsed(NamedTuple):
    dates: Dates
    notes: tuple[str, ...] = ()
    """What had to be inferred."""


def is_date(text: str) -> bool:
    """Whether the text has the shape of a date. Bare numbers, such as years, do not."""
    return spelling(text) is not None


def spelling(text: str) -> re.Pattern[str] | None:
    if not 4 <= len(text) <= 60 or text.replace(".", "", 1).isdigit():
        return None
    text = _tidy(text)
    return next((pattern for pattern in _SPELLINGS if pattern.fullmatch(text)), None)


def _tidy(text: str) -> str:
    return " ".join(text.lower().split())


def parse_dates(texts: Sequence[str], day_first: bool | None = None) -> Parsed | None:
    """Returns None unless most texts are dates. Then all must be, and in one spelling."""
    sample = [text for text in texts[:: len(texts) // 50 + 1] if text]
    found = Counter(filter(None, map(spelling, sample)))
    if 2 * found.total() <= len(sample):
        return None
    pattern = found.most_common(1)[0][0]
    seen: dict[str, _Fields] = {}  # A long table has each date many times.
    for text in dict.fromkeys(texts):
        match = pattern.fullmatch(_tidy(text))
        if not match:
            example = next(text for text in sample if spelling(text) is pattern)
            fault = f"{text!r} is not a date like the others" if text else "A date is missing"
            remedy = f"Write it as {example!r} is, or remove the row"
            raise RowError.at(texts.index(text), f"{fault}. {remedy}.")
        seen[text] = match.groupdict("")
    rows = [seen[text] for text in texts]

    years = np.array([int(fields["year"]) for fields in rows])
    notes: tuple[str, ...] = ()
    if years.min() < 100:
        years = _with_centuries(years)
        notes = (f"Took the two-digit years to be {years.min()} to {years.max()}.",)
    if "first" in rows[0]:
        days, note = _day_and_month(texts, years, rows, day_first)
        return Parsed(_instants(texts, days, rows), (*notes, *note))
    if "day" in rows[0]:
        days = day_numbers(years, _field(rows, "month"), _field(rows, "day"))
        return Parsed(_instants(texts, days, rows), notes)
    if "part" in rows[0] and len(rows) > 1 and (_field(rows, "part") == (years + 1) % 100).all():
        return Parsed(periods(years, 1, 1), (f"Named {texts[0]} and the like by the first year.",))
    return Parsed(_whole_periods(texts, years, rows), notes)


def _field(rows: list[_Fields], name: str) -> np.ndarray:
    texts = [fields[name] for fields in rows]
    numbers = {text: MONTHS.get(text) or ROMAN.get(text) or int(text or 0) for text in set(texts)}
    return np.array([numbers[text] for text in texts])


def _with_centuries(years: np.ndarray) -> np.ndarray:
    """Neighbouring rows are close in time, which places the turn of each century."""
    running = np.unwrap(years % 100, period=100)
    known = years >= 100
    shift = (years - running)[known][0] if known.any() else _LATEST_SHORT_YEAR - running.max()
    return np.where(known, years, running + shift // 100 * 100)


def periods(years: np.ndarray, parts: np.ndarray | int, per_year: int) -> pd.PeriodIndex:
    ordinals = (years.astype(np.int64) - 1970) * per_year + parts - 1
    frequency = {1: "Y", 4: "Q", 12: "M"}[per_year]
    return pd.PeriodIndex.from_ordinals(ordinals.astype(np.int64), freq=frequency)


def day_numbers(years: np.ndarray, months: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Returns the days as datetime64[D], with NaT for any that the calendar lacks."""
    month = ((years - 1970) * 12 + months - 1).astype(np.int64).astype("datetime64[M]")
    dates = month.astype("datetime64[D]") + (days - 1).astype(np.int64).astype("timedelta64[D]")
    exists = (months >= 1) & (months <= 12) & (dates.astype("datetime64[M]") == month)
    return np.where(exists & (years >= 1000) & (years < 3000), dates, np.datetime64("NaT", "D"))


def as_instants(values: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(values.astype("datetime64[us]"))


def _require_existing(valid: np.ndarray, texts: Sequence[str]) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        raise RowError.at(row, f"The date {texts[row]!r} does not exist. Correct it.")


def _whole_periods(texts: Sequence[str], years: np.ndarray, rows: list[_Fields]) -> Dates:
    unit = next(iter(rows[0].keys() - {"year"}), None)
    if unit is None:
        return periods(years, 1, 1)
    parts = _field(rows, unit)
    if unit == "week":
        january_4 = day_numbers(years, np.ones_like(years), np.full_like(years, 4))
        mondays = np.busday_offset(january_4, parts - 1, roll="backward", weekmask="Mon")
        thursdays = mondays + np.timedelta64(3, "D")
        _require_existing(
            thursdays.astype("datetime64[Y]") == january_4.astype("datetime64[Y]"), texts
        )
        return as_instants(mondays)
    if unit == "half":
        return as_instants(day_numbers(years, 6 * parts - 5, np.ones_like(years)))
    _require_existing((parts >= 1) & (parts <= 12), texts)
    # In 1990:4, 1991:1 the parts are quarters: months would skip from April to January.
    is_quarterly = unit == "part" and parts.max() == 4 and years.max() > years.min()
    return periods(years, parts, 4 if unit == "quarter" or is_quarterly else 12)


def _day_and_month(
    texts: Sequence[str], years: np.ndarray, rows: list[_Fields], day_first: bool | None
) -> tuple[np.ndarray, tuple[str, ...]]:
    first, second = _field(rows, "first"), _field(rows, "next")
    readings = {True: day_numbers(years, second, first), False: day_numbers(years, first, second)}
    if day_first is not None or np.array_equal(first, second):
        return readings[bool(day_first)], ()
    faults = {order: np.isnat(days).sum() for order, days in readings.items()}
    day_first = bool(faults[True] < faults[False])
    if not any(faults.values()):
        # Monthly and quarterly data sit on one day of the month; the other reading would put
        # every observation in the first days of a single month each year.
        day_first = bool(np.ptp(first) == 0)
        if day_first == (np.ptp(second) == 0) or np.ptp(years) == 0:
            row = int(np.argmax(first != second))
            raise DayOrMonthError.at(
                row,
                f"Dates such as {texts[row]!r} could give the day or the month first. Write them "
                "as year-month-day.",
            )
    return readings[day_first], (f"Read the dates {'day' if day_first else 'month'} first.",)


def _instants(texts: Sequence[str], days: np.ndarray, rows: list[_Fields]) -> pd.DatetimeIndex:
    _require_existing(~np.isnat(days), texts)
    if not any(fields["hour"] for fields in rows):
        return as_instants(days)
    hours, minutes = _field(rows, "hour"), _field(rows, "minute")
    seconds = np.array([float(fields["second"] or 0) for fields in rows])
    _require_existing((hours <= 24) & (minutes < 60) & (seconds < 61), texts)
    noon = np.array([fields["noon"] for fields in rows])
    hours = np.where(noon == "", hours, hours % 12 + 12 * (noon == "pm"))
    clock = np.round(1e6 * (3600 * hours + 60 * minutes + seconds)).astype("timedelta64[us]")
    is_zoned = all(fields["offset"] or fields["utc"] for fields in rows)
    if not is_zoned or 4 * len(np.unique(days)) > 3 * len(days):
        # Offsets change with daylight saving, and in daily data the date meant is the local one.
        return as_instants(days + clock)
    offsets = np.array([_minutes_east(fields["offset"]) for fields in rows])
    _require_existing(abs(offsets) < 24 * 60, texts)
    universal = as_instants(days + clock - offsets.astype("timedelta64[m]")).tz_localize("UTC")
    zone = datetime.timedelta(minutes=0 if np.ptp(offsets) else int(offsets[0]))
    return universal.tz_convert(datetime.timezone(zone))


def _minutes_east(offset: str) -> int:
    minutes = 60 * int(offset[1:3] or 0) + int(offset[3:].lstrip(":") or 0)
    return -minutes if offset.startswith("-") else minutes
