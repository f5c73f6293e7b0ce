"""Tests on slices of one wide table: groups of its columns, or windows of its rows."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cointrank._base import Effort, Floats, InputError, Positions, counted
from cointrank._base.workers import map_chunks
from cointrank._batch.findings import Findings
from cointrank._batch.options import Batch
from cointrank._batch.outcomes import run_stack
from cointrank._batch.relation import (
    on_later_rows,
    regression_relation,
    shifted_relation,
    strongest_relation,
)
from cointrank._batch.result import NONE
from cointrank._data.logarithms import logged_names, resolution_in_logs, to_logs
from cointrank._data.reading import oldest_first, with_due_rows
from cointrank._data.sample import Sample
from cointrank._data.table import as_table
from cointrank._dates.timeline import Timeline
from cointrank._regression.gaps import with_gaps_filled

# Numbers in the slices of one task: enough to outweigh sending it, and few enough to end soon.
TASK_VALUES = 400_000


class Slices(NamedTuple):
    """Arrays with a row for each slice."""

    columns: Positions
    """Each slice takes these columns of the table, padded with NONE."""
    start: Positions
    stop: Positions
    end: Positions
    """The rows from `stop` up to here are held out."""

    @property
    def sizes(self) -> Positions:
        sizes: Positions = (self.columns != NONE).sum(axis=1)
        return sizes

    def at(self, places: Positions | slice | int) -> Slices:
        return Slices(*(field[places] for field in self))


@dataclass(frozen=True)
class Panel:
    """A table that may have missing values, oldest first."""

    values: Floats
    """The array has a row for each series."""
    names: tuple[str, ...]
    timeline: Timeline
    resolution: float
    notes: tuple[str, ...] = ()

    def sample(self, slices: Slices, place: int) -> Sample:
        columns, start, stop, _ = (field[place].tolist() for field in slices)
        columns = [column for column in columns if column != NONE]
        levels = np.ascontiguousarray(self.values[columns, start:stop].T)
        names = tuple(self.names[column] for column in columns)
        timeline = self.timeline.between(start, stop)
        return Sample(levels, names, (), levels[:, :0], (), timeline, self.resolution, ())

    def with_parsed_dates(self) -> Panel:
        """Parses all labels at once, since a slice's few may not be recognised as dates."""
        from cointrank._dates.detect import as_dates

        dates = as_dates(self.timeline.index())
        return replace(self, timeline=replace(self.timeline, labels=dates))

    def spans(self) -> tuple[Positions, Positions]:
        """Returns each series' first row with a value, and the row after its last."""
        present, rows = ~np.isnan(self.values), self.timeline.rows
        has_any = present.any(axis=1)
        starts = np.where(has_any, present.argmax(axis=1), rows)
        return starts, (rows - present[:, ::-1].argmax(axis=1)) * has_any

    def gap_counts(self, slices: Slices) -> Positions:
        """Returns the number of missing values in each slice."""
        so_far = np.zeros((len(self.values) + 1, self.timeline.rows + 1), np.int32)
        so_far[:-1, 1:] = np.isnan(self.values).cumsum(axis=1)  # The padding picks the last row.
        within = (
            so_far[slices.columns, slices.stop[:, None]]
            - so_far[slices.columns, slices.start[:, None]]
        )
        counts: Positions = np.maximum(within, 0).sum(axis=1)
        return counts

    def stack(self, slices: Slices, series: int, rows: int) -> Floats:
        """Stacks slices that all have this many series and rows."""
        windows = np.lib.stride_tricks.sliding_window_view(self.values, rows, axis=1)
        stack = np.empty((len(slices.start), rows, series))
        for j in range(series):
            stack[..., j] = windows[slices.columns[:, j], slices.start]
        return stack

    def part(self, slices: Slices) -> tuple[Panel, Slices]:
        """Keeps only the columns that the slices use, so that a task carries no others."""
        used = np.unique(slices.columns[slices.columns != NONE])
        columns = np.where(slices.columns == NONE, NONE, used.searchsorted(slices.columns))
        names = tuple(self.names[column] for column in used.tolist())
        part = self if len(used) == len(self.names) else replace(self, values=self.values[used])
        return replace(part, names=names), slices._replace(columns=columns)


def read_panel(data: object, log: object = False, fills: bool = False) -> Panel:
    table = oldest_first(as_table(data, "data"))
    values, labels, notes = table.values, table.labels, table.notes
    values, timeline, added = with_due_rows(values, Timeline(len(values), labels), fills)
    notes, resolution = (*notes, *added), table.resolution
    if logged := logged_names(log, table.names):
        values = to_logs(values, table.names, logged, "data", timeline)
        resolution = resolution_in_logs(resolution, values)
    return Panel(np.ascontiguousarray(values.T), table.names, timeline, resolution, notes)


def gap_notes(counts: Positions, noun: str) -> list[str]:
    if not counts.any():
        return []
    return [
        f"Filled missing values in {counted(int(np.count_nonzero(counts)), noun)}, each from "
        "its own rows alone. The column 'filled' counts them."
    ]


def run_slices(
    panel: Panel, slices: Slices, batch: Batch, always_relation: bool, effort: Effort
) -> Findings:
    if batch.sessions or batch.season_notes(panel.timeline):
        panel = panel.with_parsed_dates()
    elif batch.seasons:
        batch = replace(batch, counts_rows=True)
    budget = 1 if batch.plan.samples else TASK_VALUES // 50 ** max(batch.max_breaks - 1, 0)
    work = slices.sizes**2 * np.maximum(slices.stop - slices.start, 400) // 2
    task_of = (work.cumsum() - work) // max(budget, 1)
    edges = [0, *(np.flatnonzero(np.diff(task_of)) + 1).tolist(), len(work)]
    single = replace(effort, n_jobs=1, progress=False)
    tasks = (
        (*panel.part(slices.at(slice(*ends))), batch, always_relation, single)
        for ends in itertools.pairwise(edges)
    )
    chunks = map_chunks(_test_chunk, tasks, effort)
    done = effort.track(chunks, len(work), "Testing", lambda found: len(found.rank))
    return Findings(*map(np.concatenate, zip(*done, strict=True)))


def _blank(slices: Slices, batch: Batch) -> Findings:
    series = slices.columns.shape[1]
    breaks, tests = batch.max_breaks or int(bool(batch.search)), 1 if batch.residual else series
    return Findings.blank(len(slices.start), series, breaks, tests, bool(batch.search))


def _test_chunk(
    panel: Panel, slices: Slices, batch: Batch, always_relation: bool, effort: Effort
) -> Findings:
    found = _blank(slices, batch)
    shapes = (slices.stop - slices.start) * (slices.columns.shape[1] + 1) + slices.sizes
    if batch.sessions or (batch.seasons and not batch.counts_rows):
        # Slices share their seasonal terms and their sessions only if they share their dates.
        shapes = shapes * panel.timeline.rows + slices.start
    for shape in np.unique(shapes):
        places = np.flatnonzero(shapes == shape)
        alike = _test_alike(panel, slices.at(places), batch, always_relation, effort)
        found.set_rows(places, alike)
    return found


def _test_alike(
    panel: Panel, slices: Slices, batch: Batch, always_relation: bool, effort: Effort
) -> Findings:
    found = _blank(slices, batch)
    if slices.stop[0] <= slices.start[0]:
        found.error[:] = "The series have no dates in common."
        return found
    try:
        procedure = batch.procedure(panel.sample(slices, 0))
    except InputError:
        for place in range(len(found.error)):  # The message names each slice's own dates.
            try:
                batch.procedure(panel.sample(slices, place))
            except InputError as error:
                found.error[place] = str(error)
        return found

    rows, n = procedure.sample.levels.shape
    stack = panel.stack(slices, n, rows)
    outcome = run_stack(procedure, stack, effort, functools.partial(panel.sample, slices))
    selected = np.arange(len(stack)), outcome.rank
    dates = outcome.breaks[selected]
    found.rank[:], found.lags[:] = selected[1], outcome.lags[selected]
    found.statistic[:], found.pvalues[:, :n] = outcome.statistic[:, 0], outcome.pvalue
    found.breaks[:, : dates.shape[1]] = np.where(dates > 0, slices.start[:, None] + dates, NONE)
    for place, reason in outcome.failures.items():
        found.error[place] = reason
    for place in np.flatnonzero(found.rank >= (0 if always_relation else 1)).tolist():
        lags = procedure.orders[0] if batch.residual else found.lags.item(place)
        sample = replace(procedure.sample, levels=stack[place]).for_lags(lags)
        if batch.fills and np.isnan(sample.levels).any():
            sample = with_gaps_filled(sample.with_values(sample.levels), procedure.spec)
        if batch.plan.robust:
            sample = procedure.with_weights(sample)
        spec = replace(procedure.spec, breaks=tuple(filter(None, dates[place].tolist())))
        if batch.search:
            relation = shifted_relation(batch.search, sample, spec, lags)
        elif batch.residual:
            relation = regression_relation(sample, spec, lags)
        else:
            relation = strongest_relation(sample, spec, lags)
        found.set_relation(place, relation)
        columns, _, stop, end = slices.at(place)
        if end > stop:
            later = panel.values[columns[:n], stop:end].T
            if spec.cycle:
                spec = spec.through(spec.cycle.over(rows, panel.timeline.index()[stop:end]))
            held = relation.spread.weights[:, 0] if batch.residual else None
            if batch.search:  # What lives on is the last regime.
                sample = sample.weighted_between(spec.breaks[0], rows)
                spec = replace(spec, breaks=(), cycle=None)
            life, alarm = on_later_rows(
                sample, spec, lags, later, batch.plan.significance, effort, held
            )
            found.holdout_half_life[place] = life
            found.holdout_alarm[place] = NONE if alarm == NONE else stop + alarm
    return found
