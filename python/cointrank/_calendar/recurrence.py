"""The rule that takes one timestamp to the next."""

import datetime
import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from cointrank._dates.instants import (
    DAY,
    DAY_LENGTH,
    clock_times,
    from_clock,
    has_summer_time,
    in_unit,
    microseconds,
)

# A rule is checked on so many of the latest dates, since pandas applies most rules one at a time.
CHECKED_ROWS = 60
NO_TIME = datetime.timedelta()
# pandas 2, in which a day is a Tick, keeps a frequency through a change of zone that voids it.
KEEPS_STALE_FREQUENCIES = isinstance(pd.offsets.Day(), pd.offsets.Tick)
BUSINESS_TIME = (pd.offsets.BusinessDay, pd.offsets.BusinessHour)


@dataclass(frozen=True)
class Recurrence:
    offset: Any
    """The step, as pandas' own object. Its name would lose holidays, opening hours and more."""
    in_utc: bool = False
    """Whether it runs on a clock in UTC and not on the local one. Hours and finer always do."""
    slip: datetime.timedelta = NO_TIME
    """How far a holiday, or a change of the clocks, moved the latest date from its due time."""

    @property
    def may_skip(self) -> bool:
        """Business days are regular only until the first holiday that they do not know."""
        return isinstance(self.offset, BUSINESS_TIME)

    @cached_property
    def stride(self) -> datetime.timedelta:
        """The length of a step, roughly."""
        second = pd.Timestamp("2001-01-01").as_unit("us") + self.offset
        length: datetime.timedelta = second + self.offset - second
        return length

    @property
    def _on_utc(self) -> bool:
        return self.in_utc or is_duration(self.offset)

    def around(self, last: pd.Timestamp, offsets: range) -> pd.DatetimeIndex | None:
        """Returns the dates at `offsets` from `last`, in its unit if that can hold them, or None
        if they leave the years that Python's dates have."""
        try:
            times = self._times(last, offsets)
            if not datetime.MINYEAR <= times[0].year <= times[-1].year <= datetime.MAXYEAR:
                return None
            return in_unit(from_clock(times, self._on_utc, last.tz), last.unit)
        except (ValueError, OverflowError, NotImplementedError):
            return None

    def fits(self, dates: pd.DatetimeIndex) -> bool:
        """Whether these dates follow the rule."""
        is_in_days = not self.stride % DAY
        if is_in_days and np.ptp(_times_of_day(dates, self._on_utc)):
            return False
        tail = dates[-CHECKED_ROWS:]
        due = replace(self, slip=NO_TIME).around(tail[0], range(len(tail)))
        return due is not None and bool((due == tail).all())

    def ending_at(self, last: pd.Timestamp, rows: int, date: pd.Timestamp, was_due: bool) -> Self:
        """Returns the rule with the slip of `date`, which came so many `rows` after `last`. Even a
        date that `was_due` may have slipped, past a local time that does not exist."""
        if was_due and (last.tz is None or self._on_utc):
            return replace(self, slip=NO_TIME) if self.slip else self
        return replace(self, slip=self._time(date) - self._times(last, range(rows, rows + 1))[0])

    def _time(self, date: pd.Timestamp) -> pd.Timestamp:
        """Returns the date on the rule's clock, in a unit that reaches far."""
        time = date.tz_convert(None) if date.tz and self._on_utc else date.tz_localize(None)
        is_fine = time.nanosecond or isinstance(self.offset, pd.offsets.Nano)
        return time.as_unit("ns" if is_fine else "us")

    def _times(self, last: pd.Timestamp, offsets: range) -> pd.DatetimeIndex:
        due = self._time(last)
        due = due - pd.Timedelta(self.slip).as_unit(due.unit) if self.slip else due
        times = _run(due, self.offset, max(offsets.stop, 1))
        if offsets.start < 0:
            back = _run(due, -self.offset, 1 - offsets.start)
            times = pd.DatetimeIndex(back[:0:-1].append(times))
        return times[max(offsets.start, 0) :][: len(offsets)]


def _run(first: pd.Timestamp, offset: Any, count: int) -> pd.DatetimeIndex:
    times = pd.date_range(first, periods=count, freq=offset, unit=first.unit)
    if len(times) == count and times[0] == first:
        return times
    # pandas' ranges stop short, or start elsewhere, for a few offsets that it adds correctly.
    stamps = itertools.accumulate([offset] * (count - 1), initial=first)
    return pd.DatetimeIndex(np.array([stamp.asm8 for stamp in stamps]))


def is_duration(offset: Any) -> bool:
    """In pandas 2 a day is a `Tick` too, though its ranges follow the local clock."""
    return isinstance(offset, pd.offsets.Tick) and not isinstance(offset, pd.offsets.Day)


def recurrence_of(dates: pd.DatetimeIndex) -> Recurrence | None:
    """Finds the rule from the index's frequency, or else from the dates themselves."""
    own = dates.freq
    if getattr(pd.offsets, type(own).__name__, None) is not type(own):
        own = None  # A caller's own kind of offset could not be saved.
    if dates.tz is None:
        offset = own or _inferred(dates)
        # pandas takes any eight hours a day for the business hours from nine to five.
        is_doubtful = not own and isinstance(offset, pd.offsets.BusinessHour)
        rule = Recurrence(offset)
        return rule if offset and (not is_doubtful or rule.fits(dates)) else None
    if own and not KEEPS_STALE_FREQUENCIES:
        return Recurrence(own)
    for in_utc in _likeliest_clocks(dates):
        for offset in filter(None, [own, _inferred(clock_times(dates, in_utc))]):
            rule = Recurrence(offset, in_utc and not is_duration(offset))
            if rule.fits(dates):
                return rule
    return None


def _likeliest_clocks(dates: pd.DatetimeIndex) -> tuple[bool, bool]:
    """A sample within one summer or winter fits both. Days that start at midnight in UTC, and not
    on the local clock, were most likely made there."""
    local, universal = (_times_of_day(dates[-1:], utc)[0] for utc in (False, True))
    in_utc = bool(local and not universal) and has_summer_time(dates[-1])
    return in_utc, not in_utc


def _inferred(times: pd.DatetimeIndex) -> Any:
    offset = pd.DatetimeIndex(times.to_numpy(), freq="infer").freq
    if isinstance(offset, pd.offsets.WeekOfMonth):
        # pandas overlooks fifth weeks, so it takes the last Friday of a month for the fourth.
        last = pd.offsets.LastWeekOfMonth(weekday=offset.kwds["weekday"])
        return next((one for one in (offset, last) if Recurrence(one).fits(times)), None)
    return offset


def _times_of_day(dates: pd.DatetimeIndex, in_utc: bool) -> np.ndarray:
    return np.asarray(microseconds(dates, in_utc) % DAY_LENGTH)
