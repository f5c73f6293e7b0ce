"""The picture of a break test."""

from typing import NamedTuple

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._data.timeline import Timeline
from cointrank._regression.chart import mark_light_rows
from cointrank._report import percent
from cointrank._report.charts import Axes, Figure, legend_on_top, literal, stacked, title


class DateProfile(NamedTuple):
    dates: Timeline
    parts: Floats
    """Of the Wald statistic, inside and outside the cointegration space."""
    loglik: Floats
    critical_value: float | None
    significance: float


def plot_break(
    sample: Sample, date: int, deterministic: Floats, profile: DateProfile | None
) -> Figure:
    figure, panels = stacked([1.0] * len(sample.names) + [1.4, 1.0] * bool(profile))
    time = sample.timeline.axis()
    for column, (panel, name) in enumerate(zip(panels, sample.names, strict=False)):
        panel.plot(time, sample.levels[:, column], linewidth=1.2, label="series")
        for rows, label in ((slice(date), "GLS trend"), (slice(date, None), None)):
            line = deterministic[rows, column]
            panel.plot(time[rows], line, "--", color="C1", linewidth=1.0, label=label)
        label = literal(f"new regime from {sample.timeline.text(date)}")
        panel.axvline(time[date], color="0.4", linestyle=":", label=label)
        mark_light_rows(panel, sample, sample.levels[:, column])
        title(panel, name)
    legend_on_top(panels[0])
    if profile:
        _plot_profile(profile, *panels[-2:])
    return figure


def _plot_profile(profile: DateProfile, upper: Axes, lower: Axes) -> None:
    time = profile.dates.axis()
    for panel, values, text in (
        (upper, profile.parts.sum(axis=0), "Wald statistic by break date"),
        (lower, profile.loglik, "Log-likelihood, less its maximum"),
    ):
        best = int(values.argmax())
        panel.plot(time, values, marker="o", markevery=[best])
        title(panel, f"{text}: highest at {profile.dates.name(best)}")
    upper.fill_between(time, profile.parts[0], alpha=0.2, label="inside the cointegration space")
    if profile.critical_value is not None:
        label = f"{percent(profile.significance)} critical value"
        upper.axhline(profile.critical_value, color="C3", linewidth=1.0, label=label)
    upper.set_ylim(0, 1.25 * upper.get_ylim()[1])  # Room for the legend.
    upper.legend(fontsize="small", frameon=False, loc="upper left", ncols=2)
