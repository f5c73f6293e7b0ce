"""The picture of a break test."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cointrank._data.timeline import label_text
from cointrank._reports.plots import (
    legend_on_top,
    literal,
    mark_light_rows,
    stacked,
    time_axis,
    title,
)
from cointrank._reports.report import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cointrank._breaks.results import BreakResult


def plot_break(result: BreakResult) -> Figure:
    sample, date = result._sample, result._date
    searched = result.likeliest_at is not None
    figure, panels = stacked([1.0] * len(sample.names) + [1.4, 1.0] * searched)
    time = time_axis(sample.timeline)
    for column, (panel, name) in enumerate(zip(panels, sample.names, strict=False)):
        panel.plot(time, sample.levels[:, column], linewidth=1.2, label="series")
        for rows, label in ((slice(date), "GLS trend"), (slice(date, None), None)):
            line = result._deterministic[rows, column]
            panel.plot(time[rows], line, "--", color="C1", linewidth=1.0, label=label)
        label = literal(f"new regime from {sample.timeline.text(date)}")
        panel.axvline(time[date], color="0.4", linestyle=":", label=label)
        mark_light_rows(panel, sample, sample.levels[:, column])
        title(panel, name)
    legend_on_top(panels[0])
    if searched:
        _plot_search(result, *panels[-2:])
    return figure


def _plot_search(result: BreakResult, upper: Axes, lower: Axes) -> None:
    time = time_axis(result._sample.timeline)[result._dates.start : result._dates.stop]
    for panel, values, text, best in (
        (upper, result._parts.sum(axis=0), "Wald statistic by break date", result.at),
        (lower, result._loglik, "Log-likelihood, less its maximum", result.likeliest_at),
    ):
        panel.plot(time, values, marker="o", markevery=[int(values.argmax())])
        title(panel, f"{text}: highest at {label_text(best)}")
    upper.fill_between(time, result._parts[0], alpha=0.2, label="inside the cointegration space")
    if result.critical_value is not None:
        label = f"{percent(result.significance)} critical value"
        upper.axhline(result.critical_value, color="C3", linewidth=1.0, label=label)
    upper.set_ylim(0, 1.25 * upper.get_ylim()[1])  # Room for the legend.
    upper.legend(fontsize="small", frameon=False, loc="upper left", ncols=2)
