"""Tests on slices of one wide table: groups of its columns, or windows of its rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._base.workers import map_chunks
from cointrank._batch.options import Batch
from cointrank._batch.outcomes import run_stack
from cointrank._batch.relation import Relation, strongest_relation
from cointrank._batch.result import NONE
from cointrank._data.sample import Sample
from cointrank._data.table import as_table
from cointrank._data.timeline import Timeline
from cointrank._regression.weights import weighted

if TYPE_CHECKING:
    import pandas as pd

# Numbers in the slices of one task: enough to outweigh sending it, and few enough to end soon.
TASK_VALUES = 400_000


class Slice(NamedTuple):
    columns: tuple[int, ...]
    start: int
    stop: int


class Row(NamedTuple):
    """What one slice gave. Lags and breaks are those of the selected rank."""

    piece: Slice
    rank: int = NONE
    statistic: float = np.nan
    pvalues: tuple[float, ...] = ()
    lags: int = NONE
    breaks: tuple[int, ...] = ()
    relation: Relation | None = None
    error: str | None = None


@dataclass(frozen=True)
class Panel:
    """A table that may have missing values, oldest first."""

    values: dict[int, Floats]
    """By column, so that a task can carry only those it needs."""
    names: tuple[str, ...]
    timeline: Timeline
    resolution: float

    def sample(self, piece: Slice) -> Sample:
        levels = self.levels(piece)
        names = tuple(self.names[column] for column in piece.columns)
        timeline = self.timeline.between(piece.start, piece.stop)
        return Sample(levels, names, (), levels[:, :0], (), timeline, self.resolution, ())

    def levels(self, piece: Slice) -> Floats:
        return np.array([self.values[j][piece.start : piece.stop] for j in piece.columns]).T


def read_panel(data: object) -> Panel:
    table = as_table(data, "data")
    values, labels = table.values, table.labels
    if labels is not None:
        from cointrank._data.order import is_newest_first, require_every_period

        if is_newest_first(labels):
            values, labels = values[::-1], labels[::-1]
        require_every_period(labels)
    columns = dict(enumerate(np.ascontiguousarray(values.T)))
    return Panel(columns, table.names, Timeline(len(values), labels), table.resolution)


def run_slices(
    panel: Panel,
    pieces: Iterable[Slice],
    total: int,
    batch: Batch,
    always_relation: bool,
    n_jobs: int | None,
    effort: Effort,
) -> list[Row]:
    budget = 0 if batch.plan.samples else TASK_VALUES // 50 ** max(batch.most_breaks - 1, 0)
    single = replace(effort, threads=1, progress=False)

    def task(chunk: list[Slice]) -> tuple[Any, ...]:
        needed = {column for piece in chunk for column in piece.columns}
        part = replace(panel, values={column: panel.values[column] for column in needed})
        return part, chunk, batch, always_relation, single

    def tasks() -> Iterable[tuple[Any, ...]]:
        chunk: list[Slice] = []
        size = 0
        for piece in pieces:
            chunk.append(piece)
            size += len(piece.columns) ** 2 * max(piece.stop - piece.start, 400) // 2
            if size >= budget:
                yield task(chunk)
                chunk, size = [], 0
        if chunk:
            yield task(chunk)

    chunks = effort.track(map_chunks(_test_chunk, tasks(), n_jobs, effort), total, "Testing")
    return [row for chunk in chunks for row in chunk]


def _test_chunk(
    panel: Panel, pieces: Sequence[Slice], batch: Batch, always_relation: bool, effort: Effort
) -> list[Row]:
    by_shape = defaultdict(list)
    for piece in pieces:
        by_shape[len(piece.columns), piece.stop - piece.start].append(piece)
    rows = {}
    for alike in by_shape.values():
        rows.update(
            {row.piece: row for row in _test_alike(panel, alike, batch, always_relation, effort)}
        )
    return [rows[piece] for piece in pieces]


def _test_alike(
    panel: Panel, pieces: Sequence[Slice], batch: Batch, always_relation: bool, effort: Effort
) -> list[Row]:
    if pieces[0].stop <= pieces[0].start:
        return [Row(piece, error="The series have no dates in common.") for piece in pieces]
    try:
        procedure = batch.procedure(panel.sample(pieces[0]))
    except InputError as error:
        if len(pieces) == 1:
            return [Row(pieces[0], error=str(error))]
        # The message names each slice's own dates.
        return [_test_alike(panel, [piece], batch, False, effort)[0] for piece in pieces]

    stack = np.array([panel.levels(piece) for piece in pieces], order="C")
    outcome = run_stack(procedure, stack, effort, lambda system: panel.sample(pieces[system]))
    rows = []
    fields = (outcome.rank, outcome.statistic[:, 0], outcome.pvalue, outcome.lags, outcome.breaks)
    for system, (rank, statistic, pvalues, lags, dates) in enumerate(
        zip(*(f.tolist() for f in fields), strict=True)
    ):
        piece = pieces[system]
        if rank == NONE:
            rows.append(Row(piece, error=outcome.failures[system]))
            continue
        breaks, relation = tuple(filter(None, dates[rank])), None
        if rank or always_relation:
            sample = replace(procedure.sample, levels=stack[system])
            if batch.plan.robust:
                sample = weighted(sample, procedure.spec, procedure.orders[-1])
            relation = strongest_relation(
                sample, replace(procedure.spec, breaks=breaks), lags[rank]
            )
        starts = tuple(piece.start + date for date in breaks)
        rows.append(Row(piece, rank, statistic, tuple(pvalues), lags[rank], starts, relation))
    return rows


def as_frame(panel: Panel, rows: Sequence[Row], most_breaks: int) -> pd.DataFrame:
    """The columns that `screen` and `rolling` share."""
    import pandas as pd

    def whole(values: Iterable[int]) -> Any:
        return pd.array([None if value == NONE else value for value in values], dtype="Int64")

    def dates(positions: Iterable[int]) -> Any:
        index = panel.timeline.index()
        index = index.astype("Int64") if index.dtype.kind in "iu" else index
        return index.array.take(list(positions), allow_fill=True)

    def item(values: Sequence[Any], position: int, absent: Any) -> Any:
        return values[position] if position < len(values) else absent

    size = max(len(row.piece.columns) for row in rows)
    columns = {
        "rank": whole(row.rank for row in rows),
        "statistic": [row.statistic for row in rows],
    }
    for rank in range(size):
        columns[f"pvalue_{rank}" if rank else "pvalue"] = [
            item(row.pvalues, rank, np.nan) for row in rows
        ]
    columns["lags"] = whole(row.lags for row in rows)
    for number in range(most_breaks):
        name = f"break_date_{number + 1}" if number else "break_date"
        columns[name] = dates(item(row.breaks, number, NONE) for row in rows)
    for j in range(size):
        columns[f"beta_{j + 1}"] = [
            item(row.relation.weights if row.relation else (), j, np.nan) for row in rows
        ]
    columns["half_life"] = [row.relation.half_life if row.relation else np.nan for row in rows]
    columns["stationary_series"] = pd.array(
        [_stationary(panel, row) for row in rows], dtype="string"
    )
    spans = [row.piece if row.piece.stop > row.piece.start else Slice((), NONE, 0) for row in rows]
    columns["first"] = dates(span.start for span in spans)
    columns["last"] = dates(span.stop - 1 for span in spans)
    columns["error"] = pd.array([row.error for row in rows], dtype="string")
    return pd.DataFrame(columns)


def _stationary(panel: Panel, row: Row) -> str | None:
    names = [panel.names[column] for column in row.piece.columns]
    if row.rank == len(names):
        return ", ".join(names)
    if row.rank > 0 and row.relation and row.relation.stationary is not None:
        return names[row.relation.stationary]
    return None
