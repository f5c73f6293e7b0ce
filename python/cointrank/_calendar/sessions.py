"""The places in time that a sample's rows would fill, if none were missing."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from cointrank._calendar.slots import Slots
from cointrank._dates.instants import DAY_LENGTH, HOUR_LENGTH, WEEK_LENGTH, microseconds

# A time of the day or week that has rows less often than this share of the busiest is a stray.
RARE = 0.25
# Within a session, a shorter pause is taken for missing rows.
SHORTEST_PAUSE = HOUR_LENGTH // 2
# Other multiples of a week, such as 250 trading days, are meant as a count of rows.
WEEKS_IN_A_CYCLE = (1, 2, 3, 4, 52)
# In steps, how far a date may be from its place on an even grid.
JITTER = 0.3


class Spacing:
    """How daily or finer dates lie on one clock. Times are in microseconds."""

    def __init__(self, dates: pd.DatetimeIndex, in_utc: bool) -> None:
        times = microseconds(dates, in_utc)
        self.in_utc, self.is_daily = in_utc, bool(np.mean(np.diff(times // DAY_LENGTH) > 0) > 0.9)
        self.times = times // DAY_LENGTH * DAY_LENGTH if self.is_daily else times
        gaps, counts = np.unique(np.diff(self.times), return_counts=True)
        is_common = counts.max() >= 0.2 * counts.sum()
        self.step = max(int(gaps[counts.argmax()] if is_common else np.median(gaps)), 1)
        self.day = None if self.is_daily else self._usual_times(DAY_LENGTH)
        self.week = self._usual_times(WEEK_LENGTH)

    def grids(self, seasons: int) -> Iterator[Slots]:
        """Yields the grids on which `seasons` places make a cycle, the likeliest first."""
        day, week = self.day, self.week
        if day and not len(day.slots) % seasons and self._may_follow(day, seasons):
            yield day
        if week and seasons / len(week.slots) in WEEKS_IN_A_CYCLE:
            yield week
        if (even := self._even()) is None:
            return
        # Across nights and weekends, only a cycle of the clock keeps its meaning.
        is_clock = not WEEK_LENGTH % (seasons * even.period)
        is_closed = self._has_pause(day) or self._has_pause(week)
        if (is_clock or not is_closed) and self._may_follow(even, seasons):
            yield even

    @cached_property
    def is_complete(self) -> bool:
        """Whether every week has the same rows, or else every session that there is."""
        if self.week and self.times[-1] - self.times[0] >= 2 * WEEK_LENGTH:
            steps = np.diff(self.week.places(self.times))
        else:
            steps = np.diff(self.times)
        return not np.ptp(steps) or self._has_whole_sessions()

    def _may_follow(self, grid: Slots, seasons: int) -> bool:
        """Where no row is missing, a grid must agree with the count of rows."""
        return not self.is_complete or self._matches_count(grid, seasons)

    def _usual_times(self, period: int) -> Slots | None:
        if self.times[-1] - self.times[0] < period:
            return None
        slots, counts = np.unique(self.times % period, return_counts=True)
        slots = slots[counts >= RARE * counts.max()]
        pauses = np.diff(slots)
        is_hole = (pauses > self.step) & (pauses < SHORTEST_PAUSE) & (pauses % self.step == 0)
        holes = (
            np.arange(slot + self.step, slot + pause, self.step)
            for slot, pause in zip(slots[:-1][is_hole], pauses[is_hole], strict=True)
        )
        return Slots(period, tuple(np.sort(np.concatenate([slots, *holes])).tolist()), self.in_utc)

    def _has_pause(self, grid: Slots | None) -> bool:
        if grid is None:
            return False
        pauses = np.diff(grid.slots, append=grid.slots[0] + grid.period)
        return bool(pauses.max() > max(1.5 * self.step, SHORTEST_PAUSE))

    def _has_whole_sessions(self) -> bool:
        if self.day is None or not self._has_pause(self.day):
            return False
        if self._matches_count(self.day, len(self.day.slots)):
            return True
        # On another clock than the market's, they move with summer time.
        starts = np.flatnonzero(np.diff(self.times // DAY_LENGTH)) + 1
        if len(starts) < 3 or np.ptp(np.diff(starts)):
            return False
        days = self.times[starts[0] : starts[-1]].reshape(len(starts) - 1, -1)
        return not np.ptp(days - days[:, :1], axis=0).any()

    def _matches_count(self, grid: Slots, seasons: int) -> bool:
        return not ((np.diff(grid.places(self.times)) - 1) % seasons).any()

    def _even(self) -> Slots | None:
        """Finds an even grid, allowing for half-months and for stamps a little off time."""
        elapsed = self.times - self.times[0]
        steps = np.append(0, np.rint(np.diff(elapsed) / self.step).cumsum())
        is_exact = np.mean(elapsed % self.step == 0) > 0.5
        period = self.step if is_exact else round(elapsed[-1] / max(steps[-1], 1))
        errors = elapsed - steps * period
        centre = int(np.median(errors))
        if not period or np.mean(abs(errors - centre) > JITTER * period) > 0.05:
            return None
        # A place begins half a step early, but a day's begins at its midnight.
        early = period // 2 // DAY_LENGTH * DAY_LENGTH if self.is_daily else period // 2
        return Slots(period, (int(self.times[0] + centre - early) % period,), self.in_utc)


def find_grid(dates: pd.DatetimeIndex, seasons: int) -> tuple[Slots | None, bool]:
    """Finds a grid that gives daily or finer dates their seasons, and says if rows are missing."""
    clocks = [Spacing(dates, True)]
    is_even = not np.ptp(np.diff(microseconds(dates, True)))
    if dates.tz is not None:
        # Hours without a gap run on through a change of the clocks.
        clocks.insert(is_even, Spacing(dates, False))
    is_complete = is_even or any(spacing.is_complete for spacing in clocks)
    for spacing in clocks:
        for grid in spacing.grids(seasons):
            places = grid.places(spacing.times)
            steps, counts = np.unique(np.diff(places), return_counts=True)
            if steps[counts.argmax()] == 1 and len(np.unique(places % seasons)) == seasons:
                return grid, not is_complete
    return None, not is_complete


def usual_rows(dates: pd.DatetimeIndex) -> int | None:
    """Counts the usual rows in a week of daily dates, or in a day of finer ones."""
    spacing = Spacing(dates, False)
    grid = spacing.week if spacing.is_daily else spacing.day
    return grid and len(grid.slots)
