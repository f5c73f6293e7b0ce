"""The picture of a model."""

import numpy as np

from cointrank._estimation.fitted import Fitted
from cointrank._regression.chart import draw_series, mark_breaks
from cointrank._report.charts import Figure, stacked, title
from cointrank._vecm import frames


def plot_model(fitted: Fitted, with_series: bool = True) -> Figure:
    sample, spec = fitted.sample, fitted.spec
    first = fitted.series * with_series
    figure, panels = stacked([1.0] * (first + fitted.rank))
    time = sample.timeline.axis()
    if with_series:
        draw_series(panels, sample, spec)
    relations, formulas = frames.relations(fitted).items(), fitted.formulas()
    for panel, (relation, errors), formula in zip(panels[first:], relations, formulas, strict=True):
        shown = np.full(len(errors), np.nan)
        shown[fitted.design.free_rows] = errors.to_numpy()[fitted.design.free_rows]
        panel.plot(time[fitted.lags - 1 : -1], shown, color="C2", linewidth=1.2)
        terms = ", with its restricted terms" if spec.trend.restricted else ""
        title(panel, f"{relation}: {formula}{terms}")
        mark_breaks(panel, sample.timeline, spec.breaks)
    return figure
