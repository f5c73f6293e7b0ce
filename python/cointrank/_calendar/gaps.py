"""Which gaps later dates may have, where they are not exactly the ones that were due."""

import datetime
from typing import NoReturn

import numpy as np
import pandas as pd

from cointrank._base import InputError, label_text
from cointrank._dates.detect import Dates
from cointrank._dates.instants import (
    DAY,
    DAY_LENGTH,
    HOUR_LENGTH,
    WEEK_LENGTH,
    instants_of,
    microseconds,
    seconds_between,
)
from cointrank._dates.order import is_periodic

# Irregular dates may skip, but a gap this many times the sample's longest means missing rows.
SUSPICIOUS_GAP = 5
# In microseconds. A closure may last as many weekends, which is what trading days are allowed.
LONGEST_CLOSURE = SUSPICIOUS_GAP * 3 * DAY_LENGTH
SHORTEST_WEEKEND = 36 * HOUR_LENGTH
SATURDAY_NOON = 60 * HOUR_LENGTH  # 1970 began on a Thursday.
DAYS_IN_A_MONTH = 30.44
# In seconds. No shorter gap can leave out a period.
SKIPS_A_WEEK = 10 * DAY.total_seconds()


def leeway(stride: datetime.timedelta) -> datetime.timedelta:
    """How far a date may be from where it was due, and still be that row. Holidays move weekly and
    monthly dates, and summer time moves daily ones."""
    hour = datetime.timedelta(hours=1)
    if stride >= 7 * DAY:
        return min(stride * 2 / 7, 4 * DAY) + hour
    return hour * (stride >= DAY)


def longest_gap_with(
    dates: pd.DatetimeIndex, longest: float, history: Dates, argument: str
) -> float:
    """Returns the usual longest gap, in seconds, once later `dates` follow the sample's `history`.

    `dates` start with the model's last. Raises if they go back, or if rows seem to be missing.
    """
    gaps = seconds_between(dates)
    is_long = gaps > SUSPICIOUS_GAP * longest
    if is_long.any():
        is_closed = is_long & closures(history, dates)
        longest = float(gaps[is_closed].max(initial=longest))
        is_long = gaps > SUSPICIOUS_GAP * longest
    if gaps.max() > SKIPS_A_WEEK:
        is_long |= _skip_periods(instants_of(history), dates)
    if (is_faulty := is_long | (gaps <= 0)).any():
        refuse_gap(dates, int(is_faulty.argmax()), argument)
    return longest


def closures(history: Dates, dates: pd.DatetimeIndex) -> np.ndarray:
    """Marks the gaps between later intraday `dates` in which a market may have been closed.

    Such a gap covers an hour of the day, or a weekend, in which no row was ever seen.
    """
    known, times = microseconds(instants_of(history), False), microseconds(dates, False)
    step = np.median(np.diff(known))
    starts, gaps = times[:-1], np.diff(times)
    found, seen = np.zeros(len(gaps), bool), np.concatenate([known, times])
    if step >= DAY_LENGTH:
        return found
    hours = np.unique(seen % DAY_LENGTH)
    pauses = np.diff(hours, append=hours[0] + DAY_LENGTH)
    for middle in (hours + pauses // 2)[(pauses >= HOUR_LENGTH) & (pauses > 1.5 * step)]:
        found |= (middle - starts) % DAY_LENGTH < gaps
    if WEEK_LENGTH - np.ptp((seen - SATURDAY_NOON) % WEEK_LENGTH) >= SHORTEST_WEEKEND:
        found |= (SATURDAY_NOON - starts) % WEEK_LENGTH < gaps
    return found & (gaps <= LONGEST_CLOSURE)


def _skip_periods(history: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> np.ndarray:
    """Marks the gaps that leave out a week, month or longer period, if the history has them all."""
    gaps = seconds_between(dates)
    if not is_periodic(history):
        return np.zeros(len(gaps), bool)
    stride = np.median(seconds_between(history))
    months = round(stride / DAY.total_seconds() / DAYS_IN_A_MONTH)
    is_next_month = np.diff(12 * dates.year + dates.month) == (months or -1)
    return np.asarray((gaps > 1.5 * stride) & ~is_next_month)


def refuse_gap(dates: pd.DatetimeIndex, row: int, argument: str) -> NoReturn:
    """Refuses the gap that follows `row` of `dates`, which start with the model's last."""
    before, date = dates[row], dates[row + 1]
    fault = "is not later than" if date <= before else "is suspiciously long after"
    raise InputError(
        f"In {argument}, {label_text(date)} {fault} {label_text(before)}. Give every row after "
        f"{label_text(dates[0])}, and no earlier one; or give the values without dates, which "
        "skips this check."
    )
