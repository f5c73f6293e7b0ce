"""Pictures of results. Only the plotting modules need matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._arrays import Floats
from cointrank._data.dates import as_dates
from cointrank._data.sample import Sample
from cointrank._data.timeline import Timeline, label_text
from cointrank._errors import InputError
from cointrank._regression.specification import Specification

try:
    from matplotlib import pyplot
except ImportError as error:
    raise ImportError("Plots need matplotlib: install cointrank[plot].") from error

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cointrank._rank.break_search import BreakSearch

WIDTH = 8.0
PANEL_HEIGHT = 1.6


def plot_rank(
    sample: Sample, spec: Specification, searches: Sequence[tuple[int, BreakSearch]]
) -> Figure:
    figure, panels = stacked([1.0] * len(sample.all_names) + [1.4] * bool(searches))
    draw_series(panels, sample, spec)
    if searches:
        _plot_searches(panels[-1], searches)
    return figure


def draw_series(panels: Sequence[Axes], sample: Sample, spec: Specification) -> None:
    """One in each of the first panels, with each regime's least-squares trend."""
    time = time_axis(sample.timeline)
    for panel, name, values in zip(panels, sample.all_names, sample.levels.T, strict=False):
        panel.plot(time, values, linewidth=1.2, label="series")
        for start, stop in spec.regimes(sample.rows) if spec.trend.terms else ():
            rows = np.arange(start, stop)
            line = np.polynomial.Polynomial.fit(rows, values[rows], spec.trend.unrestricted)
            label = None if start else "least-squares trend"
            panel.plot(time[rows], line(rows), "--", color="C1", linewidth=1.0, label=label)
        mark_breaks(panel, sample.timeline, spec.breaks)
        mark_light_rows(panel, sample, values)
        title(panel, name)
    legend_on_top(panels[0])


def mark_light_rows(panel: Axes, sample: Sample, values: Floats) -> None:
    """Rings the outliers, and shades the other rows that count for under half the typical one."""
    if sample.weighting is None:
        return
    time, weights, outliers = (
        time_axis(sample.timeline),
        sample.weighting.weights,
        sample.weighting.outliers,
    )
    is_light = weights < 0.5 * np.median(weights)
    is_light[outliers] = False
    if is_light.any():
        # A row's weight is that of the change into it.
        shaded = is_light | np.append(is_light[1:], False)
        whole_height = panel.get_xaxis_transform()
        style: dict[str, Any] = {
            "color": "0.9",
            "linewidth": 0,
            "zorder": 0,
            "label": "weighted down",
        }
        panel.fill_between(time, 0, 1, shaded.tolist(), transform=whole_height, **style)
    if outliers.size:
        panel.plot(
            time[outliers], values[outliers], "o", color="C3", fillstyle="none", label="outlier"
        )


def plot_windows(table: pd.DataFrame) -> Figure:
    if not {"rank", "pvalue", "beta_1"} <= set(getattr(table, "columns", ())):
        raise InputError("table must be the frame that rolling returns.")
    weights = table.filter(regex=r"^beta_").iloc[:, 1:]
    figure, panels = stacked([0.8, 1.0] + [1.0] * bool(weights.shape[1]))
    index = table.index
    time = index if index.dtype.kind in "iu" else time_axis(Timeline(len(index), index))
    panels[0].step(time, table["rank"].astype(float), where="post")
    panels[0].set(yticks=range(weights.shape[1] + 2), ylim=(-0.2, weights.shape[1] + 1.2))
    title(panels[0], "Cointegration rank")
    panels[1].semilogy(time, table["pvalue"].clip(lower=1e-6))
    panels[1].axhline(0.05, color="0.4", linestyle=":")
    title(panels[1], "p-value of rank 0, cut off at one in a million; dotted at 5%")
    first, *others = table.attrs.get("names", ["beta_1", *weights.columns])
    for panel in panels[2:]:
        # Where there is no relation its weights are noise, and would swamp the scale.
        shown = weights.where(table["rank"].fillna(0) > 0)
        values = shown.to_numpy(dtype=float)
        lines = panel.plot(time, values, ".-", markersize=2)
        panel.legend(lines, list(map(literal, others)), fontsize="small", ncols=4)
        title(panel, f"Weights in the strongest relation, where there is one ({first} has 1)")
        if np.isfinite(values).sum() > 20:
            # They explode wherever the first series all but leaves the relation.
            low, high = np.nanquantile(values, [0.05, 0.95])
            margin = 0.5 * (high - low) + 1e-9
            panel.set_ylim(
                max(low - margin, panel.get_ylim()[0]), min(high + margin, panel.get_ylim()[1])
            )
    panels[-1].set_xlabel("end of the window")
    return figure


def _plot_searches(panel: Axes, searches: Sequence[tuple[int, BreakSearch]]) -> None:
    # SC-DIFF and SC-VAR use one search for every null rank.
    for search in {(search.rank, search.lags): search for _, search in searches}.values():
        time, gap = time_axis(search._candidates), search.loglik - search.loglik.max()
        label = literal(f"rank {search.rank}: best at {label_text(search.at)}")
        panel.plot(time, gap, marker="o", markevery=[int(gap.argmax())], label=label)
    title(panel, "Log-likelihood by break date, less its maximum")
    panel.legend(fontsize="small", frameon=False, loc="upper right")


def mark_breaks(panel: Axes, timeline: Timeline, breaks: Sequence[int]) -> None:
    for start in breaks:
        label = literal(f"new regime from {timeline.text(start)}")
        panel.axvline(time_axis(timeline)[start], color="0.4", linestyle=":", label=label)


def legend_on_top(panel: Axes) -> None:
    """Above the whole figure, where it can hide no data."""
    entries = panel.get_legend_handles_labels()
    panel.figure.legend(
        *entries, loc="outside upper right", ncols=5, fontsize="small", frameon=False
    )


def title(panel: Axes, text: str) -> None:
    panel.set_title(literal(text), loc="left", fontsize="medium")


def stacked(heights: Sequence[float]) -> tuple[Figure, list[Axes]]:
    figure, grid = pyplot.subplots(
        len(heights),
        sharex=True,
        squeeze=False,
        figsize=(WIDTH, 0.6 + PANEL_HEIGHT * sum(heights)),
        height_ratios=heights,
        layout="constrained",
    )
    for panel in grid[:, 0]:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, list(grid[:, 0])


def time_axis(timeline: Timeline) -> Any:
    """Dates where the labels are dates, and otherwise positions."""
    dates = None if timeline.labels is None else as_dates(timeline.labels)
    if dates is None:
        return timeline.offset + np.arange(timeline.rows)
    instants = dates.start_time if hasattr(dates, "start_time") else dates.tz_localize(None)
    return instants.to_numpy()


def literal(text: str) -> str:
    """Keeps matplotlib from reading a name as a formula."""
    return text.replace("$", r"\$")
