"""The trading sessions of intraday rows, and the rows whose lags reach into an earlier one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, Mask, Positions, counted, frozen, validate
from cointrank._dates.timeline import Timeline, once_per_timeline

# This is the weight of a row that is left out. The core and the smoother need a positive one.
NEGLIGIBLE = 1e-10
# Lags that the caller did not ask for may cost at most this share of the rows.
MOST_LOST = 0.25
# Intraday rows are at most about four hours apart.
FEWEST_IN_A_YEAR = 2000
USE_SESSIONS = "sessions=True (--sessions)"


class Sessions(NamedTuple):
    """A regression leaves out the first `lags` rows of every session."""

    pause: float
    """A row opens a session if it comes more than so many seconds after the one before."""
    lags: int = 1

    def openings(self, timeline: Timeline) -> Positions:
        """Returns the first row of each session but the first."""
        return _openings(timeline, self.pause)

    def skipped(self, timeline: Timeline) -> Positions:
        return _skipped(timeline, self)

    def edge_gaps(self, timeline: Timeline, missing: Mask) -> Positions:
        """Returns the rows and columns of the gaps that open or close a session, and for each the
        nearest row of that session with a value. No fill may reach across the pause for them."""
        rows, openings = np.arange(len(missing))[:, None], self.openings(timeline)
        session = openings.searchsorted(rows, side="right")
        earlier = np.maximum.accumulate(np.where(missing, -1, rows))
        later = np.minimum.accumulate(np.where(missing, len(rows), rows)[::-1])[::-1]
        has_earlier = earlier >= np.append(0, openings)[session]
        has_later = later < np.append(openings, len(rows))[session]
        cells = np.nonzero(has_earlier != has_later)
        return np.array([*cells, np.where(has_earlier, earlier, later)[cells]])

    def most_lags(self, timeline: Timeline) -> int:
        return max(int(MOST_LOST * timeline.rows / (len(self.openings(timeline)) + 1)), 1)

    def text(self, timeline: Timeline) -> str:
        return (
            f"{len(self.openings(timeline)) + 1}, parted by pauses of over {self.pause / 60:g} "
            f"minutes; the regression leaves out {counted(self.lags, 'row')} at the start of each"
        )


def sessions_in(timeline: Timeline, asked: object) -> Sessions | None:
    """Reads the caller's `sessions`. None keeps them apart if the dates show any."""
    if asked is not None and not validate.flag("sessions", asked):
        return None
    pause = _shortest_pause(timeline)
    if pause is None and asked:
        raise InputError(
            f"{USE_SESSIONS} needs rows that are dated by the time of day, with several in a day. "
            "Give such dates, or drop it."
        )
    return Sessions(pause) if pause and (asked or len(_openings(timeline, pause))) else None


def open_sessions(timeline: Timeline, rows: Sequence[int]) -> bool:
    """Whether most of these rows are the first of a session."""
    found = sessions_in(timeline, None)
    return bool(found and np.isin(rows, found.openings(timeline)).mean() > 0.5)


@once_per_timeline
def _seconds(timeline: Timeline) -> Floats:
    """Returns the time from each row to the next, or nothing if the rows have no dates."""
    if timeline.labels is None:
        return np.empty(0)
    from cointrank._dates.detect import as_dates
    from cointrank._dates.instants import instants_of, seconds_between

    dates = as_dates(timeline.labels)
    return np.empty(0) if dates is None else seconds_between(instants_of(dates))


@once_per_timeline
def _shortest_pause(timeline: Timeline) -> float | None:
    """A pause is longer than half an hour, and than a missing row. Daily rows have none."""
    if (timeline.rows_per_year() or 0) < FEWEST_IN_A_YEAR:
        return None
    return max(2.5 * float(np.median(_seconds(timeline))), 1800.0)


@once_per_timeline
def _openings(timeline: Timeline, pause: float) -> Positions:
    return frozen(1 + np.flatnonzero(_seconds(timeline) > pause))


@once_per_timeline
def _skipped(timeline: Timeline, sessions: Sessions) -> Positions:
    rows = np.unique(sessions.openings(timeline)[:, None] + np.arange(sessions.lags))
    return frozen(rows[(rows >= sessions.lags) & (rows < timeline.rows)])
