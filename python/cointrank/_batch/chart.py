"""The pictures of a screen's discoveries and of rolling windows, drawn from their tables."""

from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, name_text
from cointrank._batch.slices import Panel
from cointrank._dates.timeline import Timeline
from cointrank._estimation.spreads import Spreads
from cointrank._regression.chart import draw_spread, mark_breaks
from cointrank._report import weighted_sum
from cointrank._report.charts import Figure, legend_on_top, literal, stacked, title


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
        betas = [row[f"beta_{j + 1}"] for j in range(len(names))]
        weights, constants, slopes = (np.c_[values] for values in (betas, *lines))
        spread = Spreads(weights, tuple(at - first for at in breaks), constants, slopes, np.ones(1))
        shown, tested = slice(first, ends[columns].min()), last + 1 - first
        values = spread.at(panel.values[columns, shown].T)[:, 0]
        if "beta_1_before" in row:
            steps = [row[f"beta_{j + 1}_before"] - beta for j, beta in enumerate(betas)]
            values[: breaks[0] - first] += steps @ panel.values[columns, first : breaks[0]]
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


def plot_windows(table: pd.DataFrame) -> Figure:
    if not {"rank", "pvalue", "beta_1"} <= set(getattr(table, "columns", ())):
        raise InputError("table must be the frame that rolling returns.")
    weights = table.filter(regex=r"^beta_\d+$").iloc[:, 1:]
    figure, panels = stacked([0.8, 1.0] + [1.0] * bool(weights.shape[1]))
    index = table.index
    time = index if index.dtype.kind in "iu" else Timeline(len(index), index).axis()
    panels[0].step(time, table["rank"].astype(float), where="post")
    panels[0].set(yticks=range(weights.shape[1] + 2), ylim=(-0.2, weights.shape[1] + 1.2))
    title(panels[0], "Cointegration rank")
    panels[1].semilogy(time, table["pvalue"].clip(lower=1e-6))
    panels[1].axhline(0.05, color="0.4", linestyle=":")
    title(panels[1], "p-value of rank 0, cut off at one in a million; dotted at 5%")
    first, *others = table.attrs.get("names", ["beta_1", *weights.columns])
    for panel in panels[2:]:
        # Where there is no relation its weights are noise, so they are faint and set no scale.
        has_relation = (table["rank"].fillna(0) > 0).to_numpy(dtype=bool)
        values = weights.to_numpy(dtype=float)
        panel.plot(time, values, linewidth=1, alpha=0.35)
        panel.set_prop_cycle(None)
        solid = np.where(has_relation[:, None], values, np.nan)
        lines = panel.plot(time, solid, ".-", markersize=2)
        panel.legend(lines, list(map(literal, others)), fontsize="small", ncols=4)
        heading = f"Weights in the strongest relation ({first} has 1); faint where the rank is 0"
        title(panel, heading)
        values = values[has_relation] if has_relation.sum() > 20 else values
        if np.isfinite(values).sum() > 20:
            # They explode wherever the first series all but leaves the relation.
            low, high = np.nanquantile(values, [0.05, 0.95])
            margin = 0.5 * (high - low) + 1e-9
            bottom, top = panel.get_ylim()
            panel.set_ylim(max(low - margin, bottom), min(high + margin, top))
    panels[-1].set_xlabel("end of the window")
    return figure
