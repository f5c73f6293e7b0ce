"""Panels, titles and legends in one style. Only the chart modules need matplotlib."""

from collections.abc import Sequence
from typing import Any

from cointrank._base import Floats, Mask

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
except ImportError as error:
    raise ImportError("Plots need matplotlib: pip install matplotlib") from error

Band = tuple[Floats, Floats]

WIDTH = 8.0
PANEL_HEIGHT = 1.6
FILLED = "filled"


def legend_on_top(panel: Axes) -> None:
    """Puts the legend above the whole figure, where it can hide no data."""
    entries = panel.get_legend_handles_labels()
    if FILLED not in entries[1]:
        lines = (line for other in panel.figure.axes for line in other.lines)
        for line in [line for line in lines if line.get_label() == FILLED][:1]:
            entries = [*entries[0], line], [*entries[1], FILLED]
    panel.figure.legend(
        *entries, loc="outside upper right", ncols=5, fontsize="small", frameon=False
    )


def mark_filled(panel: Axes, time: Any, values: Floats, missing: Mask) -> None:
    if missing.any():
        panel.plot(time[missing], values[missing], ".", color="C6", markersize=4, label=FILLED)


def title(panel: Axes, text: str, is_logged: bool = False) -> None:
    if is_logged:
        panel.set_ylabel("natural log", fontsize="small")
    panel.set_title(literal(text), loc="left", fontsize="medium")


def stacked(heights: Sequence[float]) -> tuple[Figure, list[Axes]]:
    figure, grid = pyplot.subplots(
        len(heights),
        sharex=True,
        squeeze=False,
        figsize=(WIDTH, 0.6 + PANEL_HEIGHT * sum(heights)),
        height_ratios=heights,
        layout="constrained",
    )
    for panel in grid[:, 0]:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, list(grid[:, 0])


def literal(text: str) -> str:
    """Keeps matplotlib from reading a name as a formula."""
    return text.replace("$", r"\$")
