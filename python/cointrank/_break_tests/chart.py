"""The picture of a break test."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._regression.chart import draw_series, mark_breaks, mark_light_rows
from cointrank._regression.specification import Specification
from cointrank._report import percent
from cointrank._report.charts import Axes, Figure, legend_on_top, stacked, title


class DateProfile(NamedTuple):
    dates: Timeline
    parts: Floats
    """Of the Wald statistic, inside and outside the cointegration space."""
    loglik: Floats
    critical_value: float | None
    significance: float


def plot_break(
    sample: Sample,
    spec: Specification,
    fitted: tuple[int, Floats] | None,
    profile: DateProfile | None,
) -> Figure:
    """`fitted` is the date of the break and the deterministic part, if there is a break to draw."""
    shown = sample.names if fitted else sample.all_names
    figure, panels = stacked([1.0] * len(shown) + [1.4, 1.0] * bool(profile))
    if fitted:
        _draw_broken(panels, sample, *fitted)
    else:
        draw_series(panels, sample, spec)
    if profile:
        _plot_profile(profile, *panels[-2:])
    return figure


def _draw_broken(panels: list[Axes], sample: Sample, date: int, deterministic: Floats) -> None:
    time, levels = sample.timeline.axis(), sample.levels[:, len(sample.exog_names) :]
    for panel, name, values, line in zip(
        panels, sample.names, levels.T, deterministic.T, strict=False
    ):
        panel.plot(time, values, linewidth=1.2, label="series")
        for rows, label in ((slice(date), "GLS trend"), (slice(date, None), None)):
            panel.plot(time[rows], line[rows], "--", color="C1", linewidth=1.0, label=label)
        mark_breaks(panel, sample.timeline, [date])
        mark_light_rows(panel, sample, values)
        title(panel, name, name in sample.logged)
    legend_on_top(panels[0])


def _plot_profile(profile: DateProfile, upper: Axes, lower: Axes) -> None:
    time = profile.dates.axis()
    for panel, values, text in (
        (upper, profile.parts.sum(axis=0), "Wald statistic by break date"),
        (lower, profile.loglik, "Log-likelihood, less its maximum"),
    ):
        best = int(np.nanargmax(values))
        panel.plot(time, values, marker="o", markevery=[best])
        title(panel, f"{text}: highest at {profile.dates.name(best)}")
    upper.fill_between(time, profile.parts[0], alpha=0.2, label="inside the cointegration space")
    if profile.critical_value is not None:
        label = f"{percent(profile.significance)} critical value"
        upper.axhline(profile.critical_value, color="C3", linewidth=1.0, label=label)
    upper.set_ylim(0, 1.25 * upper.get_ylim()[1])  # Room for the legend.
    upper.legend(fontsize="small", frameon=False, loc="upper left", ncols=2)
