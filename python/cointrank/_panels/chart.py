"""The pictures of a panel: each unit's own finding, beside that of all."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import name_text
from cointrank._equations.least_squares import Estimated
from cointrank._panels.units import Units
from cointrank._report.charts import Axes, Figure, legend_on_top, literal, stacked, title

MOST_NAMED = 60
LEAST_PVALUE = 1e-5


def _name_units(panel: Axes, units: Units, order: Sequence[int]) -> None:
    names = [literal(name_text(units.members[j].key)) for j in order]
    if len(names) <= MOST_NAMED:
        panel.set_xticks(range(len(names)), names, rotation=90, fontsize="small")


def plot_pvalues(units: Units, pvalues: Sequence[float], overall: float, level: float) -> Figure:
    figure, (panel,) = stacked([2.2])
    panel.semilogy(np.sort(pvalues).clip(LEAST_PVALUE), "o", label="each unit alone")
    panel.axhline(max(overall, LEAST_PVALUE), color="C1", label="the panel")
    panel.axhline(level, color="0.4", linestyle=":", label="the level")
    _name_units(panel, units, np.argsort(pvalues).tolist())
    title(panel, "p-value of no cointegration")
    legend_on_top(panel)
    return figure


def plot_coefficients(units: Units, own: Sequence[Estimated], overall: Estimated) -> Figure:
    figure, panels = stacked([1.6] * (len(units.names) - 1))
    order = np.argsort([one.values[0] for one in own]).tolist()
    for j, panel in enumerate(panels):
        values, errors = np.array([(own[i].values[j], own[i].stderr[j]) for i in order]).T
        panel.plot(values, "o", label="each unit alone")
        panel.axhline(overall.values[j], color="C1", label="the panel")
        # A unit that hardly adjusts has an interval that would flatten all the others.
        panel.set_ylim(*(np.array(panel.get_ylim()) + np.median(errors) * np.array([-2, 2])))
        panel.vlines(range(len(own)), values - 1.96 * errors, values + 1.96 * errors, alpha=0.5)
        title(panel, f"Long-run coefficient of {overall.names[j]}, with 95% intervals")
    _name_units(panels[-1], units, order)
    legend_on_top(panels[0])
    return figure
