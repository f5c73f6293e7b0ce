"""The picture of a screen's discoveries, drawn from its table alone."""

from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, name_text
from cointrank._batch.slices import Panel
from cointrank._estimation.spreads import Spreads
from cointrank._regression.chart import draw_spread, mark_breaks
from cointrank._report import weighted_sum
from cointrank._report.charts import Figure, legend_on_top, stacked, title


def plot_discoveries(table: pd.DataFrame, panel: Panel, top: int) -> Figure:
    if not {"discovery", "series_1", "constant"} <= set(getattr(table, "columns", ())):
        raise InputError("table must be the frame that screen returns.")
    found = table[table["discovery"] & table["beta_1"].notna()].head(top)
    if found.empty:
        raise InputError("The screen made no discovery, so there is no spread to draw.")
    figure, axes = stacked([1.0] * len(found))
    timeline, time = panel.timeline, panel.timeline.axis()
    ends = panel.spans()[1]
    for axis, (_, row) in zip(axes, found.iterrows(), strict=True):
        names = [name_text(name) for name in _filled(row, "series_")]
        if absent := [name for name in names if name not in panel.names]:
            raise InputError(f"frame has no column {absent[0]!r}. Give the one that was screened.")
        columns = list(map(panel.names.index, names))
        first, last = timeline.position(row["first"]), timeline.position(row["last"])
        breaks = [timeline.position(date) for date in _filled(row, "break_date")]
        lines = ([*_filled(row, f"{term}_before"), row[term]] for term in ("constant", "slope"))
        weights, constants, slopes = (np.c_[values] for values in (_filled(row, "beta_"), *lines))
        spread = Spreads(weights, tuple(at - first for at in breaks), constants, slopes, np.ones(1))
        shown, tested = slice(first, ends[columns].min()), last + 1 - first
        values = spread.at(panel.values[columns, shown].T)[:, 0]
        alarms = [timeline.position(date) - first for date in _filled(row, "holdout_alarm")]
        scores = values / values[:tested].std(ddof=1)
        draw_spread(axis, time[shown], scores, tested, next(iter(alarms), None))
        mark_breaks(axis, timeline, tuple(breaks))
        title(axis, f"{weighted_sum(weights[:, 0].tolist(), names)}, as a z-score")
    legend_on_top(max(axes, key=lambda axis: len(axis.get_legend_handles_labels()[1])))
    return figure


def _filled(row: pd.Series, prefix: str) -> list[Any]:
    return [
        value for name, value in row.items() if str(name).startswith(prefix) and pd.notna(value)
    ]
