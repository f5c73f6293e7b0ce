"""The picture of a backtest."""

from collections.abc import Sequence

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._report import percent
from cointrank._report.charts import Figure, legend_on_top, stacked, title


def plot_backtest(
    sample: Sample, starts: Sequence[int], forecasts: Floats, coverage: float
) -> Figure:
    """The axes of `forecasts` are the origin; point, lower and upper; the step; and the series."""
    names, steps, time = sample.names, forecasts.shape[2], sample.timeline.axis()
    figure, panels = stacked([1.2] * len(names))
    shown = slice(max(starts[0] - 2 * steps, 0), None)
    for j, (panel, values) in enumerate(zip(panels, sample.observed.T[-len(names) :], strict=True)):
        panel.plot(time[shown], values[shown], color="0.2", linewidth=1.2, label="observed")
        for start, paths in zip(starts, forecasts[..., j], strict=True):
            point, lower, upper = ([values[start - 1], *path] for path in paths)
            ahead, first = time[start - 1 : start + steps], start == starts[0]
            panel.plot(ahead, point, color="C0", label="forecasts" if first else None)
            label = f"{percent(coverage)} intervals" if first else None
            panel.fill_between(
                ahead, lower, upper, color="C0", alpha=0.15, linewidth=0, label=label
            )
        title(panel, names[j], names[j] in sample.logged)
    legend_on_top(panels[0])
    return figure
