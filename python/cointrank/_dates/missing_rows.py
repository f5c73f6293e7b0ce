"""The rows that a series of dates leaves out, although its own spacing shows that they exist."""

from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, Positions, label_text
from cointrank._dates.detect import Dates, as_dates
from cointrank._dates.instants import DAY_LENGTH, from_clock, instants_of, microseconds
from cointrank._dates.order import LONGEST_CLOSURE, period_counts

# The step between rows is the least that this share of them takes.
USUAL_SHARE = 0.25
# Beyond so many missing rows for each that is there, in all or at once, a date is probably wrong.
MOST_MISSING, LONGEST_SKIP = 2, 0.5
# An hour of the day, or a day of the week, is in use if it has this share of the commonest's rows.
LEAST_USE = 0.25
HOUR_LENGTH = DAY_LENGTH // 24
MONTH_ANCHORS = (pd.offsets.MonthEnd, pd.offsets.BMonthEnd, pd.offsets.BMonthBegin)


def with_missing_rows(labels: pd.Index) -> tuple[pd.Index, Positions] | None:
    """Returns ascending labels with those that they skip, and the place of each given one. It is
    None if they skip none but weekends, nights and holidays."""
    dates = as_dates(labels)
    if len(labels) < 3 or (isinstance(dates, pd.DatetimeIndex) and dates.freq is not None):
        return None
    if labels.dtype.kind in "iu" and _are_codes(labels.to_numpy(np.int64), dates):
        return None
    if labels.dtype.kind in "iu" and (dates is None or (dates.year == labels).all()):
        found = _on_grid(labels.to_numpy(np.int64), labels)
        return found and (pd.Index(found[0], name=labels.name), found[1])
    if dates is None:
        return None
    counts = period_counts(dates)
    found = _on_grid(counts, labels) if counts is not None else _fine_grid(dates, labels)
    if found is None:
        return None
    grid, places = found
    if counts is None:
        times = pd.DatetimeIndex(grid.astype("datetime64[us]"))
        whole: Any = from_clock(times, _is_intraday(dates), getattr(dates, "tz", None))
        whole = whole.to_period(dates.freq) if isinstance(dates, pd.PeriodIndex) else whole
    elif isinstance(dates, pd.PeriodIndex):
        whole = pd.PeriodIndex.from_ordinals(grid, freq=dates.freqstr)
    else:
        whole = _between(dates, grid, places)
    return whole.rename(labels.name), places


def _are_codes(numbers: np.ndarray, dates: Dates | None) -> bool:
    """Numbers such as 19594, 19601 skip by a pattern, and are no count of the rows."""
    steps = np.diff(numbers)
    skips = np.flatnonzero(steps > steps.min())
    is_regular = len(skips) > 2 and not np.diff(skips, 2).any() and not np.diff(steps[skips]).any()
    return bool(is_regular) and not isinstance(dates, pd.PeriodIndex)


def _on_grid(counts: np.ndarray, labels: pd.Index) -> tuple[np.ndarray, Positions] | None:
    """Returns every number from the first count to the last, at their usual step."""
    steps = np.diff(counts)
    sizes, uses = np.unique(steps, return_counts=True)
    step = sizes[(uses >= min(USUAL_SHARE * len(steps), uses.max())).argmax()]
    if sizes[0] <= 0 or len(sizes) == 1 or (sizes % step).any():
        return None
    places = (counts - counts[0]) // step
    longest = steps.max() // step
    if places[-1] >= (1 + MOST_MISSING) * len(places) or longest > max(
        LONGEST_SKIP * len(places), 24
    ):
        before, after = map(label_text, labels[int(steps.argmax()) :][:2])
        raise InputError(
            f"The dates skip too many rows to fill: {before} is followed by {after}. "
            "Correct a wrong date, or use the rows on one side (--first, --last)."
        )
    return counts[0] + step * np.arange(places[-1] + 1), places


def _between(dates: pd.DatetimeIndex, grid: np.ndarray, places: Positions) -> pd.DatetimeIndex:
    """Dates each missing week or month from the row before it, and keeps the others as they are."""
    days = np.median(np.diff(microseconds(dates, False)) / np.diff(grid[places])) / DAY_LENGTH
    anchors = (kind(0) for kind in MONTH_ANCHORS)
    anchor = next((one for one in anchors if all(map(one.is_on_offset, dates))), None)
    whole: list[pd.Timestamp] = []
    for place, before in enumerate(places.searchsorted(np.arange(len(grid)), "right") - 1):
        date, periods = dates[before], int(grid[place] - grid[places[before]])
        if periods and days < 20:
            date += pd.DateOffset(weeks=periods)
        elif periods:
            date += pd.DateOffset(months=periods)
            date = anchor.rollforward(date.replace(day=1)) if anchor else date
        whole.append(date)
    return pd.DatetimeIndex(whole, dtype=dates.dtype)


def _is_intraday(dates: Dates) -> bool:
    return bool(np.median(np.diff(microseconds(instants_of(dates), False))) < DAY_LENGTH / 2)


def _fine_grid(dates: Dates, labels: pd.Index) -> tuple[np.ndarray, Positions] | None:
    """Rows that run through the whole week are all due. Of working days, only a run that is too
    long for a holiday is missing. Trading sessions are left as they are."""
    is_intraday = _is_intraday(dates)
    times = microseconds(instants_of(dates), is_intraday)
    days = (times - times[0]) // DAY_LENGTH
    is_used = _are_used(days, 7)
    if is_intraday:
        unit = max(int(np.median(np.diff(times))), HOUR_LENGTH)
        hours = (times - times[0]) // unit
        is_whole_week = _are_used(hours * unit // (DAY_LENGTH // 2), 14).all()
        is_whole_day = not DAY_LENGTH % unit and _are_used(hours, DAY_LENGTH // unit).all()
        return _on_grid(times, labels) if is_whole_week and is_whole_day else None
    if is_used.all():
        return _on_grid(times, labels)
    if ((times - times[0]) % DAY_LENGTH).any() or days[-1] < 7:
        return None
    due = times[0] + DAY_LENGTH * np.flatnonzero(is_used[np.arange(days[-1] + 1) % 7])
    absent = np.setdiff1d(due, times)
    runs = times.searchsorted(absent)
    whole = np.union1d(times, absent[np.bincount(runs)[runs] > LONGEST_CLOSURE])
    found = _on_grid(whole.searchsorted(times), labels)
    return found and (whole, found[1])


def _are_used(places: np.ndarray, cycle: int) -> np.ndarray:
    """Returns whether each place in a cycle is in use, of those that the rows pass. The last place
    may be cut short, so it does not count."""
    uses = np.bincount(places % cycle, minlength=min(cycle, places[-1] + 1))
    passes = np.bincount(np.arange(places[-1]) % cycle, minlength=len(uses))
    return np.asarray(uses >= LEAST_USE * passes * (uses / np.maximum(passes, 1)).max())
