"""Where forecasts start, and every row that a model has seen up to there."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, Positions, counted, frozen, label_text
from cointrank._calendar.calendar import Calendar, Counted
from cointrank._calendar.seasons import Cycle, cycle_of
from cointrank._data.forgotten import NO_DATA
from cointrank._data.sample import Sample
from cointrank._data.sessions import Sessions
from cointrank._dates.timeline import Timeline, once_per_timeline
from cointrank._gaps.report import filled_notes

if TYPE_CHECKING:
    import pandas as pd


# Enough history for a picture. The bound keeps the cost of appending flat.
RECENT_ROWS = 60


class Rows(NamedTuple):
    values: Floats
    """The columns are all series and then the dummies, with NaN wherever the caller gave none."""
    dates: pd.Index | None = None
    """This is None if the labels are not dates, or these rows' dates are not known."""

    def joined(self, later: Rows) -> Rows:
        values = np.vstack([self.values, later.values])
        if self.dates is None or later.dates is None:
            return Rows(values)
        from cointrank._dates.instants import joined

        return Rows(values, joined(self.dates, later.dates))


class Origin(NamedTuple):
    recent: Floats
    """These are the latest rows of all series, with any gaps filled."""
    position: int
    """This is the position of the next row, counted from the start of the sample."""
    calendar: Calendar
    added: tuple[Rows, ...] = ()
    """These pieces hold the rows up to `position`. They follow the sample, or replace it after a
    revision. A file of format 1, or one without the data, has only the latest ones."""
    revision: str = ""
    """This note tells of the latest append that revised, repeated, added or left out rows."""
    cycle: Cycle | None = None
    """This is the model's cycle of seasons, carried on to `position`."""
    fills: bool = False
    """Whether later rows may have gaps."""
    filled: tuple[int, ...] = ()
    """The number of gaps in each series, up to here. The tuple may be empty if there are none."""
    doubt: Floats | None = None
    """Independent errors in the last rows of the modelled series, each by row and series."""
    first_doubt: Floats | None = None
    """The same for the first rows that a file without the data has kept."""

    def latest_dates(self, count: int) -> list[Any]:
        """Returns the dates of the last rows, as far back as they are known."""
        dates: list[Any] = []
        for piece in (self.calendar.history, *(rows.dates for rows in self.added)):
            dates = [] if piece is None else [*dates, *piece[-count:]]
        return dates[-count:]

    def extended(self, rows: Rows, calendar: Calendar) -> Origin:
        recent = np.vstack([self.recent, rows.values[:, : self.recent.shape[1]]])
        position = self.position + len(rows.values)
        added = with_piece(self.added, rows)
        recent = recent[-len(self.recent) :].copy()
        return self._replace(recent=recent, position=position, calendar=calendar, added=added)


def with_piece(pieces: tuple[Rows, ...], piece: Rows) -> tuple[Rows, ...]:
    """Pieces merge when they reach a like size, so there are few, and few rows are copied."""
    merged = [*pieces, piece]
    while len(merged) > 1 and len(merged[-2].values) <= len(merged[-1].values):
        merged[-2:] = [merged[-2].joined(merged[-1])]
    return tuple(merged)


@once_per_timeline
def calendar_of(timeline: Timeline) -> Calendar:
    if timeline.labels is None:
        return Counted(last=timeline.offset + timeline.rows - 1)
    from cointrank._calendar.dated import calendar_of_labels

    return calendar_of_labels(timeline.labels)


def origin_of(
    sample: Sample, lags: int, cycle: Cycle | None = None, earlier: Origin | None = None
) -> Origin:
    """A refit keeps the rule of its `earlier` origin, since dates alone do not show holidays."""
    recent, calendar = sample.levels[-max(lags, RECENT_ROWS) :], calendar_of(sample.timeline)
    if earlier and earlier.calendar.foresees_dates:
        calendar = replace(earlier.calendar, history=calendar.history)
    gaps: dict[str, Any] = {"fills": sample.fills, "filled": sample.filled_counts}
    return Origin(recent, sample.rows, calendar, cycle=cycle, **gaps)


def known_rows(sample: Sample, origin: Origin, first: int = 0) -> Rows:
    """Returns the rows from `first` up to the origin, or as far back as they were kept. Gaps
    are NaN."""
    pieces, calendar = list(origin.added), origin.calendar
    if (
        sample.has_data
        and sample.rows + sum(len(piece.values) for piece in pieces) == origin.position
    ):
        start = min(first, sample.rows - 1)
        own = np.hstack([sample.levels[start:], sample.dummies[start:]])
        if sample.gaps:
            own[:, : len(sample.all_names)][sample.gaps.missing[start:]] = np.nan
        pieces.insert(0, Rows(own, calendar.history[start:] if calendar.is_dated else None))
    values, dates = functools.reduce(Rows.joined, pieces)
    skipped = max(len(values) - (origin.position - first), 0)
    values = values[skipped:]
    if dates is not None:
        dates = dates[skipped:].rename(calendar.name)
    elif calendar.is_regular and sample.timeline.labels is not None:
        dates = calendar.labels(range(1 - len(values), 1))
    return Rows(values, dates)


def rows_from(sample: Sample, origin: Origin, first: int = 0) -> tuple[Floats, Timeline]:
    """Returns the rows from `first` on, and their labels. Raises if some were not kept."""
    values, dates = known_rows(sample, origin, first)
    if first + len(values) < origin.position:
        if not sample.has_data:
            raise InputError(NO_DATA)
        raise InputError(
            "The model was saved in format 1, which kept only the latest of its appended rows. Fit "
            "it again from the data."
        )
    if origin.position == sample.rows:
        return values, sample.timeline.between(first, sample.rows)
    return values, Timeline(len(values), dates, sample.timeline.offset + first)


def known_timeline(sample: Sample, origin: Origin) -> Timeline:
    """Returns the labels of all the rows that were kept, up to the origin."""
    return rows_from(sample, origin, origin.position - len(known_rows(sample, origin).values))[1]


def whole_timeline(sample: Sample, origin: Origin) -> Timeline:
    """Returns the labels of all rows up to the origin, or their positions if some are lost."""
    kept, own = known_timeline(sample, origin), sample.timeline
    lost = origin.position - kept.rows
    if not lost:
        return kept
    if origin.calendar.is_regular and own.labels is not None:
        return Timeline(origin.position, origin.calendar.labels(range(1 - origin.position, 1)))
    if lost > sample.rows or kept.labels is None or origin.calendar.history is None:
        return Timeline(origin.position, None, own.offset)
    return Timeline(origin.position, origin.calendar.history[:lost].append(kept.labels))


def whole_sample(sample: Sample, origin: Origin) -> Sample:
    """Returns the sample with every row that was appended or revised, and no weights."""
    values, timeline = rows_from(sample, origin)
    levels, dummies = np.hsplit(values, [len(sample.all_names)])
    dummies = frozen(zeros_for_unknown(sample, dummies).copy())
    whole = replace(sample, dummies=dummies, timeline=timeline, notes=(), weighting=None)
    return replace(whole.with_values(levels.copy()), fills=origin.fills)


def whole_cycle(whole: Sample, origin: Origin | None, seasons: int) -> Cycle | None:
    """Returns the whole sample's seasons, which the origin knows even if the labels were lost."""
    known = origin.cycle if origin and whole.timeline.labels is None else None
    if known and known.length == seasons:
        return known
    return cycle_of(whole.timeline, seasons)


def skipped_rows(sessions: Sessions, origin: Origin, count: int) -> Positions:
    """Returns which of the last `count` rows have lags that reach an earlier session."""
    import pandas as pd

    dates = origin.latest_dates(count + sessions.lags)
    return sessions.skipped(Timeline(len(dates), pd.Index(dates))) - (len(dates) - count)


def require_impulses(sample: Sample, remedy: str) -> None:
    """Zero is a safe guess only for a dummy that marks a few past events."""
    if sample.dummy_names and (names := sample.regressors):
        raise InputError(
            f"The dummy {names[0]!r} is more than a few impulses, so its future is unknown. "
            f"{remedy}"
        )


def zeros_for_unknown(sample: Sample, dummies: Floats) -> Floats:
    """Returns the dummies of known rows, with zeros where the caller gave none, if that is safe."""
    if not np.isnan(dummies).any():
        return dummies
    require_impulses(sample, "Append rows that have a column for it.")
    return np.nan_to_num(dummies)


def routine_notes(sample: Sample, origin: Origin) -> list[str]:
    notes = filled_notes(sample.all_names, origin.filled, origin.position) if origin.filled else []
    if not sample.has_data:
        notes.append(
            "The model was saved without its data, and has only the last rows. It does not see "
            "revisions of earlier ones."
        )
    return notes


def origin_notes(sample: Sample, origin: Origin) -> tuple[str, ...]:
    """Returns what was done to the rows up to the origin."""
    of_seasons = origin.cycle.notes if origin.cycle else ()
    return (*routine_notes(sample, origin), *filter(None, [origin.revision]), *of_seasons)


def appended_facts(sample: Sample, origin: Origin) -> list[tuple[str, str]]:
    added, last = origin.position - sample.rows, origin.calendar.last
    ending = "" if last is None else f", to {label_text(last)}"
    return [("Appended", counted(added, "row") + ending)] if added else []
