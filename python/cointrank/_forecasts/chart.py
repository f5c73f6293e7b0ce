"""The picture of a forecast."""

from typing import Any

from cointrank._base import Floats, Mask
from cointrank._data.sample import Sample
from cointrank._report import percent
from cointrank._report.charts import Band, Figure, legend_on_top, mark_filled, stacked, title


def plot_forecast(
    sample: Sample,
    time: Any,
    ticks: dict[int, str],
    history: Floats,
    missing: Mask,
    mean: Floats,
    bands: dict[float, Band],
) -> Figure:
    """`time` counts steps if there are `ticks` to name them. `bands` are by coverage: the widest
    last, after at most one other."""
    past, ahead = time[: len(history)], time[len(history) - 1 :]
    figure, panels = stacked([1.2] * len(sample.names))
    for j, (panel, name) in enumerate(zip(panels, sample.names, strict=True)):
        panel.plot(past, history[:, j], color="0.2", linewidth=1.2, label="observed")
        mark_filled(panel, past[-len(missing) :], history[-len(missing) :, j], missing[:, j])
        panel.plot(ahead, [history[-1, j], *mean[:, j]], color="C0", label="forecast")
        for coverage, band in bands.items():
            shade = 0.15 if coverage == max(bands) else 0.35
            lower, upper = ([history[-1, j], *bound[:, j]] for bound in band)
            label = f"{percent(coverage)} interval"
            panel.fill_between(
                ahead, lower, upper, color="C0", alpha=shade, linewidth=0, label=label
            )
        title(panel, name, sample.shows_logs)
    legend_on_top(panels[0])
    if ticks:
        from matplotlib.ticker import MaxNLocator

        axis = panels[-1].xaxis
        most_ticks = 4 if max(map(len, ticks.values())) > 10 else 7
        axis.set_major_locator(MaxNLocator(most_ticks, integer=True))
        axis.set_major_formatter(
            lambda step, _: ticks.get(round(step), f"{step:g}" * int(time[0] <= step <= 0))
        )
        if ticks[1] == "+1":
            axis.set_label_text(
                "dates, then steps ahead" if 0 in ticks else "steps from the latest observation"
            )
    return figure
