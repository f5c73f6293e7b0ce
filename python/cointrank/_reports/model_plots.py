"""Pictures of a model, its forecasts and its responses."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointrank._data.timeline import Timeline
from cointrank._reports.plots import (
    draw_series,
    legend_on_top,
    literal,
    mark_breaks,
    stacked,
    time_axis,
    title,
)
from cointrank._reports.report import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cointrank._model.forecast import Forecast
    from cointrank._model.responses import Responses
    from cointrank._model.vecm import VECM


def plot_model(model: VECM, with_series: bool = True) -> Figure:
    fitted = model._fitted
    sample, spec = fitted.sample, fitted.spec
    first = fitted.series * with_series
    figure, panels = stacked([1.0] * (first + model.rank))
    time = time_axis(sample.timeline)
    if with_series:
        draw_series(panels, sample, spec)
    relations = model.relations
    for panel, (relation, errors) in zip(panels[first:], relations.items(), strict=True):
        shown = np.full(len(errors), np.nan)
        shown[fitted.design.free_rows] = errors.to_numpy()[fitted.design.free_rows]
        panel.plot(time[model.lags - 1 : -1], shown, color="C2", linewidth=1.2)
        weights = model.beta[relation].iloc[: fitted.series].items()
        formula = " ".join(
            f"{'-' if weight < 0 else '+'} {abs(weight):.3g} {name}"
            for name, weight in weights
            if weight
        )
        terms = ", with its restricted terms" if spec.trend.restricted else ""
        title(panel, f"{relation}: {formula.removeprefix('+ 1 ')}{terms}")
        mark_breaks(panel, sample.timeline, spec.breaks)
    return figure


def plot_forecast(forecast: Forecast) -> Figure:
    steps, calendar = len(forecast._mean), forecast._origin.calendar
    history = forecast._origin.recent[-max(4 * steps, 20) :, -len(forecast.names) :]
    labels = calendar.labels(range(1 - len(history), steps + 1))
    is_dated = isinstance(calendar.step, str)
    time = time_axis(Timeline(len(labels), labels)) if is_dated else labels.to_numpy()
    past, ahead = time[: len(history)], time[len(history) - 1 :]
    figure, panels = stacked([1.2] * len(forecast.names))
    for j, (panel, name) in enumerate(zip(panels, forecast.names, strict=True)):
        panel.plot(past, history[:, j], color="0.2", linewidth=1.2, label="observed")
        panel.plot(ahead, [history[-1, j], *forecast._mean[:, j]], color="C0", label="forecast")
        for coverage, shade in {min(0.5, forecast.coverage): 0.35, forecast.coverage: 0.15}.items():
            lower, upper = ([history[-1, j], *bound[:, j]] for bound in forecast._bounds(coverage))
            label = f"{percent(coverage)} interval"
            panel.fill_between(
                ahead, lower, upper, color="C0", alpha=shade, linewidth=0, label=label
            )
        title(panel, name)
    legend_on_top(panels[0])
    if calendar.step is None:
        panels[-1].set_xlabel("steps from the latest observation")
    return figure


def plot_responses(result: Responses) -> Figure:
    from matplotlib import pyplot

    n = len(result.names)
    size = (min(1.5 + 2.3 * n, 16), min(1.0 + 1.7 * n, 16))
    figure, grid = pyplot.subplots(
        n, n, sharex=True, sharey="row", squeeze=False, figsize=size, layout="constrained"
    )
    for (i, j), panel in np.ndenumerate(grid):
        panel.axhline(0, color="0.6", linewidth=0.8)
        panel.plot(result.steps, result.values[:, i, j])
        if result.lower is not None and result.upper is not None:
            band = result.lower[:, i, j], result.upper[:, i, j]
            panel.fill_between(result.steps, *band, alpha=0.2, linewidth=0)
        panel.spines[["top", "right"]].set_visible(False)
        panel.xaxis.get_major_locator().set_params(integer=True)
    for k, name in enumerate(result.names):
        grid[0, k].set_title(literal(f"shock to {name}"), fontsize="medium")
        grid[k, 0].set_ylabel(literal(name))
        grid[-1, k].set_xlabel("step")
    bands = "" if result.coverage is None else f", with {percent(result.coverage)} bands"
    figure.suptitle(result.kind.capitalize() + bands, fontsize="medium")
    return figure
