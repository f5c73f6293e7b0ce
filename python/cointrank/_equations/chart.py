"""The pictures of a single equation's relation, and of the series behind a table of unit roots."""

from collections.abc import Sequence

from cointrank._base import Floats, Positions
from cointrank._data.sample import Sample
from cointrank._regression.chart import draw_series, mark_breaks
from cointrank._regression.specification import Specification
from cointrank._report.charts import Axes, Figure, legend_on_top, mark_filled, stacked, title


def plot_relation(sample: Sample, gaps: Floats) -> Figure:
    """`gaps` are the first series less its long-run value, in every row."""
    figure, (above, below) = stacked([1.4, 1.0])
    _draw_relation(above, below, sample, gaps)
    legend_on_top(above)
    return figure


def plot_shift(
    sample: Sample,
    gaps: Floats,
    breaks: Sequence[int],
    dates: Positions,
    shares: Floats,
    likely: Positions,
) -> Figure:
    """`shares` of the sum of squares are left by a shift at the `dates`, of which some are
    `likely`. There are `breaks` only if a change was found."""
    figure, panels = stacked([1.4, 1.0, 1.0])
    _draw_relation(panels[0], panels[1], sample, gaps)
    time = sample.timeline.axis()
    panels[2].plot(time[dates], shares, color="0.3", linewidth=1.0)
    panels[2].plot(time[likely], shares[likely - dates[0]], ".", color="C3", markersize=4)
    title(panels[2], "Share of the squared residuals left by a shift at each date; 95% set in red")
    for panel in panels:
        mark_breaks(panel, sample.timeline, breaks)
    legend_on_top(panels[0])
    return figure


def _draw_relation(above: Axes, below: Axes, sample: Sample, gaps: Floats) -> None:
    time, name, values = sample.timeline.axis(), sample.names[0], sample.levels[:, 0]
    above.plot(time, values, linewidth=1.2, label="series")
    above.plot(time, values - gaps, "--", linewidth=1.0, label="long-run value")
    if sample.gaps:
        mark_filled(above, time, values, sample.gaps.missing[:, 0])
    title(above, name, name in sample.logged)
    below.axhline(0, color="0.6", linewidth=0.8)
    below.plot(time, gaps, color="0.3", linewidth=1.0)
    title(below, f"{name}, less its long-run value")


def plot_orders(series: Sequence[tuple[Sample, Specification, int]]) -> Figure:
    """Each series has its terms, with any break that it is stationary around, and its order."""
    figure, panels = stacked([1.0] * len(series))
    for panel, (sample, spec, order) in zip(panels, series, strict=True):
        figure.legends.clear()
        draw_series([panel], sample, spec)
        title(panel, f"{sample.names[0]} is I({order})", bool(sample.logged))
    return figure
