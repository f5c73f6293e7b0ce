"""The pictures of responses, and of what each shock has added."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats
from cointrank._estimation.fitted import Fitted
from cointrank._report.charts import Band, Figure, legend_on_top, literal, stacked, title


def plot_history(fitted: Fitted, shocks: Sequence[str], parts: Floats) -> Figure:
    """`parts` are by row, series and shock."""
    figure, panels = stacked([1.2] * fitted.modelled)
    time = fitted.sample.timeline.axis()[fitted.lags :]
    for panel, name, own in zip(panels, fitted.sample.names, parts.transpose(1, 2, 0), strict=True):
        colours = [f"C{j}" for j in range(len(shocks))]
        panel.stackplot(
            time, own.clip(min=0), colors=colours, labels=list(map(literal, shocks)), alpha=0.8
        )
        panel.stackplot(time, own.clip(max=0), colors=colours, alpha=0.8)
        panel.plot(time, own.sum(axis=0), color="0.1", linewidth=1.2, label="all shocks")
        title(panel, f"{name}, less its path without shocks")
    legend_on_top(panels[0])
    return figure


def plot_responses(
    heading: str,
    names: Sequence[str],
    titles: Sequence[str],
    steps: range,
    values: Floats,
    band: Band | None,
    shares_scale: bool,
) -> Figure:
    from matplotlib import pyplot

    shape = len(names), len(titles)
    # A lone column is wider than its share, to leave room for the heading.
    size = (min(1.5 + 2.3 * max(shape[1], 1.5), 16), min(1.0 + 1.7 * shape[0], 16))
    # Shared axes take minutes from twenty series on, so each row gets its limits by hand.
    figure, grid = pyplot.subplots(*shape, squeeze=False, figsize=size, layout="constrained")
    for (i, j), panel in np.ndenumerate(grid):
        panel.axhline(0, color="0.6", linewidth=0.8)
        panel.plot(steps, values[:, i, j])
        if band:
            panel.fill_between(steps, band[0][:, i, j], band[1][:, i, j], alpha=0.2, linewidth=0)
        panel.spines[["top", "right"]].set_visible(False)
        panel.xaxis.get_major_locator().set_params(integer=True)
        if shares_scale:
            panel.label_outer()
    for row, name in zip(grid, names, strict=True):
        limits = np.array([panel.get_ylim() for panel in row])
        if shares_scale:
            pyplot.setp(row, ylim=(limits.min(), limits.max()))
        row[0].set_ylabel(literal(name))
    for column, text in zip(grid.T, titles, strict=True):
        column[0].set_title(literal(text), fontsize="medium")
        column[-1].set_xlabel("step")
    figure.suptitle(heading, fontsize="medium")
    return figure
