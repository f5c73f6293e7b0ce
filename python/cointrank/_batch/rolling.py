"""The rank test on every window of a history."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import numpy as np

from cointrank._base import effort_from, validate
from cointrank._batch.options import Batch, RankOptions
from cointrank._batch.result import NONE
from cointrank._batch.slices import Panel, Slices, gap_notes, run_slices
from cointrank._data.reading import read_sample

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def rolling(
    data: object,
    *,
    window: int,
    step: int = 1,
    expanding: bool = False,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[RankOptions],
) -> pd.DataFrame:
    """Test each window of the data, using nothing that comes after it.

    Args:
        data: Series in levels, a row for each date.
        window: The rows in each window, or in the first if they are `expanding`.
        step: The rows from one window's end to the next.
        expanding: Whether every window starts at the first row.
        seed: The seed of anything simulated.
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
        **options: Those of `rank_test`; or method="johansen", "engle-granger" or
            "gregory-hansen", and those of that function.

    Returns:
        A row for each window, indexed by its last date, with the columns of `screen`. The
        strongest relation is given whatever the rank, with a weight of one on the first series.
    """
    batch, effort = Batch.checked(options), effort_from(seed, n_jobs, progress)
    sample = read_sample(data, log=batch.log, gaps=options.get("gaps"))
    length = validate.whole_number("window", window, 1, sample.rows)
    stops = range(length, sample.rows + 1, validate.whole_number("step", step, 1))
    grows = validate.flag("expanding", expanding)
    batch = batch.on(sample.timeline)
    batch.procedure(sample.between(0, length))

    panel = Panel(sample.observed.T, sample.names, sample.timeline, sample.resolution)
    ends, columns = np.array(stops), np.tile(np.arange(len(sample.names)), (len(stops), 1))
    slices = Slices(columns, 0 * ends if grows else ends - length, ends, ends)
    found = run_slices(panel, slices, batch, True, effort)
    table = found.to_frame(panel.names, panel.timeline, *slices).drop(columns="last")
    table = table.set_axis(sample.timeline.index()[ends - 1])
    table.attrs["names"] = sample.names
    table.attrs["notes"] = [*sample.notes, *batch.season_notes(sample.timeline)]
    if batch.fills:
        table["filled"] = filled = panel.gap_counts(slices) * (found.rank != NONE)
        table.attrs["notes"] += gap_notes(filled, "window")
    return table


def plot_rolling(table: pd.DataFrame) -> Figure:
    """The rank, the p-value of rank 0 and the strongest relation, from what `rolling` returned."""
    from cointrank._batch.chart import plot_windows

    return plot_windows(table)
