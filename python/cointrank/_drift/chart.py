"""The picture of a drifting relation."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats
from cointrank._dates.timeline import Timeline
from cointrank._drift.filtering import Paths
from cointrank._regression.chart import draw_spread
from cointrank._report.charts import Figure, legend_on_top, stacked, title


def plot_drift(
    names: Sequence[str], timeline: Timeline, paths: Paths, smoothed: Floats, first: int, rows: int
) -> Figure:
    """The filter has variances from row `first` on, and the sample has so many `rows`."""
    figure, panels = stacked([1.3] * (len(names) - 1) + [1.0])
    time = timeline.axis()
    # The first estimates swing so widely that they would flatten the rest.
    shown = np.arange(timeline.rows) >= min(first or 10, timeline.rows // 2)
    for j, (name, panel) in enumerate(zip(names[1:], panels, strict=False)):
        slopes, reach = paths.coefficients[shown, j], 2 * paths.stderr[shown, j]
        band = slopes - reach, slopes + reach
        panel.fill_between(time[shown], *band, alpha=0.2, linewidth=0, label="two standard errors")
        panel.plot(time[shown], slopes, linewidth=1.2, label="from the past alone")
        panel.plot(time, smoothed[:, j], "--", linewidth=1.0, label="from all rows")
        title(panel, f"Slope of {names[0]} on {name}")
    draw_spread(panels[-1], time, paths.spreads[:, 1], rows, None)
    title(panels[-1], "The spread's z-score")
    legend_on_top(panels[0])
    return figure
