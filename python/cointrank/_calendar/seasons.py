"""The season of each row, and the numbers of seasons that a sample's dates suggest."""

from __future__ import annotations

import bisect
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import Positions
from cointrank._calendar.slots import Slots
from cointrank._dates.timeline import Timeline, once_per_timeline

if TYPE_CHECKING:
    import pandas as pd

# By the rows in a year: half-years, quarters, months, weeks, and the hours of a day.
HOURLY, DAILY = 8766, 365
SEASONS = {2: 2, 4: 4, 6: 6, 12: 12, 52: 52, HOURLY: 24}
UNDATED_SEASONS = (4, 12, 5, 7)


@dataclass(frozen=True, slots=True)
class Cycle:
    """Seasons of daily or finer dates. The first row has season 0, and each later one the next,
    unless the dates show that rows are missing before it."""

    length: int
    grid: Slots | None
    """The grid is None if rows are missing and no cycle of the dates has so many seasons."""
    start: int = 0
    """The first row's place on the grid."""
    skips: tuple[tuple[int, int], ...] = ()
    """Pairs of a row, and how far the seasons are ahead of the count of rows from there on."""

    @property
    def notes(self) -> tuple[str, ...]:
        if self.grid is None:
            return (
                f"The dates show that rows are missing, but none of their cycles has {self.length} "
                "rows, so the seasons count rows. For a daily or weekly pattern, give seasons the "
                "number of rows in a full day or week.",
            )
        note = (
            f"The dates show that rows are missing, so the {self.length} seasons follow the dates "
            "and not the count of rows."
        )
        return (note,) if self.skips else ()

    def shifts(self, start: int, stop: int) -> Positions:
        """Returns how far the season is ahead of the count, for rows `start` to `stop - 1`."""
        first, end = (bisect.bisect(self.skips, (row, self.length)) for row in (start, stop))
        rows, shifts = np.array([(0, 0), *self.skips[max(first - 1, 0) : end]]).T
        return np.asarray(shifts[rows.searchsorted(np.arange(start, stop), "right") - 1])

    def over(self, position: int, dates: pd.Index) -> Cycle:
        """Extends the cycle over new rows from `position` on, if their labels are dates."""
        from cointrank._dates.detect import Dates
        from cointrank._dates.instants import instants_of, microseconds

        if self.grid is None or not isinstance(dates, Dates):
            return self
        places = self.grid.places(microseconds(instants_of(dates), self.grid.in_utc))
        rows = np.arange(position, position + len(places))
        shifts = (places - self.start - rows) % self.length
        changes = np.flatnonzero(np.diff(shifts, prepend=self.skips[-1][1] if self.skips else 0))
        skips = tuple(zip(rows[changes].tolist(), shifts[changes].tolist(), strict=True))
        return replace(self, skips=self.skips + skips) if skips else self


def row_seasons(length: int, cycle: Cycle | None, start: int, stop: int) -> Positions:
    """Returns the season, from 0 to `length - 1`, of each row from `start` to `stop - 1`."""
    rows = np.arange(start, stop)
    return (rows + cycle.shifts(start, stop) if cycle and cycle.skips else rows) % length


@once_per_timeline
def cycle_of(timeline: Timeline, seasons: int) -> Cycle | None:
    """Finds the seasons' cycle, or None if counting rows will do, as for weeks and longer."""
    if seasons == 1 or (dates := _fine_dates(timeline)) is None:
        return None
    from cointrank._calendar.sessions import find_grid
    from cointrank._dates.instants import microseconds

    grid, has_gaps = find_grid(dates, seasons)
    if grid is None:
        return Cycle(seasons, None) if has_gaps else None
    start = int(grid.places(microseconds(dates, grid.in_utc)[:1])[0])
    return Cycle(seasons, grid, start % seasons).over(0, dates)


@once_per_timeline
def season_counts(timeline: Timeline) -> tuple[int, ...]:
    per_year = timeline.rows_per_year()
    if per_year is None:
        return UNDATED_SEASONS
    usual = (SEASONS[per_year],) if per_year in SEASONS else ()
    if per_year not in (DAILY, HOURLY) or (dates := _fine_dates(timeline)) is None:
        return usual
    from cointrank._calendar.sessions import find_grid, usual_rows

    if per_year == HOURLY and not find_grid(dates, 24)[1]:
        return usual
    count = usual_rows(dates)
    return (count,) if count and count <= 24 and find_grid(dates, count)[0] else usual


def _fine_dates(timeline: Timeline) -> pd.DatetimeIndex | None:
    if timeline.labels is None or timeline.rows < 3:
        return None
    from cointrank._dates.detect import as_dates
    from cointrank._dates.instants import instants_of
    from cointrank._dates.order import is_periodic

    dates = as_dates(timeline.labels)
    return None if dates is None or is_periodic(dates) else instants_of(dates)
