"""The picture of a break test."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._regression.chart import draw_series
from cointrank._regression.specification import Specification
from cointrank._report import percent
from cointrank._report.charts import Axes, Figure, stacked, title


class DateProfile(NamedTuple):
    dates: Timeline
    parts: Floats
    """The two rows are the Wald statistic's parts inside and outside the cointegration space."""
    loglik: Floats
    critical_value: float | None
    significance: float


def plot_break(
    sample: Sample, spec: Specification, gls_trends: Floats | None, profile: DateProfile | None
) -> Figure:
    """`gls_trends` is the fitted deterministic part, if `spec` has a break to draw."""
    shown = sample.all_names if gls_trends is None else sample.names
    figure, panels = stacked([1.0] * len(shown) + [1.4, 1.0] * bool(profile))
    draw_series(panels, sample, spec, gls_trends)
    if profile:
        _plot_profile(profile, *panels[-2:])
    return figure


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
