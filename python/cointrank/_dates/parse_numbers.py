"""Dates written as numbers: 1990, 1990.25, 199001, 19900131, or a count of days or seconds."""

from collections.abc import Iterator

import numpy as np

from cointrank._dates.parse_text import Dates, Parsed, RowError, as_instants, day_numbers, periods

FIRST_YEAR, LAST_YEAR = 1500, 2200
SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30")
_CALENDAR_STEPS = ((1, 3), (7,), (28, 29, 30, 31), (90, 91, 92), (365, 366))
_FEWEST_TO_RECOGNISE = 8


def are_years(values: np.ndarray) -> bool:
    return _within(values, FIRST_YEAR, LAST_YEAR + 1) and _whole(values)


def numeric_dates(values: np.ndarray, *, named: bool) -> Parsed | None:
    """Numbers not `named` as dates might be a series, so they must also step as a calendar does."""
    if not np.isfinite(values).all() or not (named or len(values) >= 3):
        return None
    if are_years(values):
        steps = np.diff(values) * np.sign(values[-1] - values[0])
        runs_on = _mostly(steps == 1) or (steps.any() and np.isin(steps, (0, 1)).all())
        return Parsed(periods(values, 1, 1)) if named or runs_on else None
    if not named and len(values) < _FEWEST_TO_RECOGNISE:
        return None
    for dates in _years_and_parts(values):
        # In a long table, the dates repeat or start again.
        if _mostly(abs(np.diff(np.unique(dates.asi8) if named else dates.asi8)) == 1):
            return Parsed(dates)
    if _within(values, FIRST_YEAR * 10**4, LAST_YEAR * 10**4) and _whole(values):
        days = day_numbers(values // 10**4, values // 100 % 100, values % 100)
        if not np.isnat(days).any():
            return Parsed(as_instants(days)) if named or np.ptp(values) else None
        if _mostly(~np.isnat(days)):
            row = int(np.argmax(np.isnat(days)))
            raise RowError.at(row, f"The date {values[row]:.0f} does not exist. Correct it.")
    return None


def counted_dates(
    values: np.ndarray, *, named: bool, day_zero: np.datetime64 = SPREADSHEET_DAY_ZERO
) -> Parsed | None:
    """Reads Unix times, and day numbers that count from `day_zero`."""
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    is_long = len(values) >= _FEWEST_TO_RECOGNISE and bool((steps > 0).all())
    for unit, per_second in (("seconds", 1), ("milliseconds", 10**3), ("microseconds", 10**6)):
        has_whole_minutes = is_long and not (steps % (60 * per_second)).any()
        is_clock = has_whole_minutes and _is_even(steps / per_second / 86400)
        if (named or is_clock) and _within(values / per_second, 1e8, 5e9):
            instants = np.round(values * (1e6 / per_second)).astype(np.int64)
            return Parsed(as_instants(instants), (f"Read the dates as {unit} since 1970, in UTC.",))
    if _within(values, 10_000, 80_000) and (
        named or (is_long and _whole(values) and _is_even(steps))
    ):
        instants = day_zero + np.round(values * 86400).astype("timedelta64[s]")
        example = (np.datetime64("2000-01-01") - day_zero).astype(int)
        kind = "spreadsheet day numbers" if day_zero == SPREADSHEET_DAY_ZERO else "day numbers"
        note = f"Read the dates as {kind}, in which {example} is 2000-01-01."
        return Parsed(as_instants(instants), (note,))
    return None


def _years_and_parts(values: np.ndarray) -> Iterator[Dates]:
    """Yields each way to split the numbers into years and quarters or months."""
    for scale in (1, 10, 100):
        if not _within(values / scale, FIRST_YEAR, LAST_YEAR + 1):
            continue
        years, rest = values // scale, values % scale / scale
        # The parts as digits (1990.4, 199012), or as a share of the year (1990.75).
        readings = [(10 * rest, 4), (100 * rest, 4), (100 * rest, 12)]
        if scale == 100:
            readings = readings[1:] if len(set(years)) > 1 else readings[:0:-1]
        if scale == 1:
            readings += [(n * rest + start, n) for n in (4, 12) for start in (1, 0.5)]
        for parts, per_year in readings:
            whole = np.round(parts)
            if abs(parts - whole).max() < 0.07 and _within(whole, 1, per_year + 1):
                yield periods(years, whole, per_year)


def _is_even(days: np.ndarray) -> bool:
    is_intraday = np.median(days) < 1 and _mostly(days == np.median(days))
    return bool(is_intraday) or any(_mostly(np.isin(days, steps)) for steps in _CALENDAR_STEPS)


def _within(values: np.ndarray, low: float, high: float) -> bool:
    return bool(((values >= low) & (values < high)).all())


def _whole(values: np.ndarray) -> bool:
    return bool((values == np.round(values)).all())


def _mostly(holds: np.ndarray) -> bool:
    """A few faults must not hide the dates, or nothing would report them."""
    return bool(holds.sum() >= 0.8 * len(holds))
