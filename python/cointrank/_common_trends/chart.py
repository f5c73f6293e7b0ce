"""The pictures of the permanent and transitory parts, and of the shares in price discovery."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._report.charts import Figure, legend_on_top, literal, stacked, title


def plot_parts(sample: Sample, timeline: Timeline, levels: Floats, transitory: Floats) -> Figure:
    figure, panels = stacked([1.0, 0.6] * len(sample.names))
    time = timeline.axis()
    for j, name in enumerate(sample.names):
        above, below = panels[2 * j : 2 * j + 2]
        above.plot(time, levels[:, j], linewidth=1.2, label="series")
        permanent = levels[:, j] - transitory[:, j]
        above.plot(time, permanent, "--", linewidth=1.0, label="permanent part")
        title(above, name, name in sample.logged)
        below.axhline(0, color="0.6", linewidth=0.8)
        below.plot(time, transitory[:, j], color="0.3", linewidth=1.0)
        title(below, f"{name}, transitory part")
    legend_on_top(panels[0])
    return figure


def plot_shares(names: Sequence[str], values: Floats) -> Figure:
    """`values` has the shares, and any ends of their intervals, by series and measure."""
    figure, [panel] = stacked([0.5 + 0.4 * len(names)])
    places, (component, least, most) = np.arange(len(names)), values[0].T
    bounds = {"label": "bounds of the information share", "edgecolor": "C0"}
    panel.barh(places - 0.15, most - least, 0.2, least, **bounds)  # type: ignore[arg-type]
    panel.plot(component, places + 0.15, "o", color="C1", label="component share")
    if len(values) > 1:
        panel.hlines(places - 0.15, values[1, :, 1], values[2, :, 2], "C0", linewidth=1)
        panel.hlines(places + 0.15, values[1, :, 0], values[2, :, 0], "C1", linewidth=1)
    panel.set_yticks(places, list(map(literal, names)))
    panel.set_ylim(len(names) - 0.5, -0.5)
    panel.set_xlim(min(values.min(), 0) - 0.02, max(values.max(), 1) + 0.02)
    title(panel, "Shares in the common price" + ", with intervals" * (len(values) > 1))
    legend_on_top(panel)
    return figure
