"""Pictures of a model, its forecasts and its responses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._model import frames
from cointrank._model.fitted import Fitted
from cointrank._model.origin import Origin, rows_from
from cointrank._regression.chart import draw_series, draw_spread, mark_breaks
from cointrank._report import percent
from cointrank._report.charts import Figure, legend_on_top, literal, stacked, title

Band = tuple[Floats, Floats]


def plot_model(fitted: Fitted, with_series: bool = True) -> Figure:
    sample, spec = fitted.sample, fitted.spec
    first = fitted.series * with_series
    figure, panels = stacked([1.0] * (first + fitted.rank))
    time = sample.timeline.axis()
    if with_series:
        draw_series(panels, sample, spec)
    relations, formulas = frames.relations(fitted).items(), frames.formulas(fitted)
    for panel, (relation, errors), formula in zip(panels[first:], relations, formulas, strict=True):
        shown = np.full(len(errors), np.nan)
        shown[fitted.design.free_rows] = errors.to_numpy()[fitted.design.free_rows]
        panel.plot(time[fitted.lags - 1 : -1], shown, color="C2", linewidth=1.2)
        terms = ", with its restricted terms" if spec.trend.restricted else ""
        title(panel, f"{relation}: {formula}{terms}")
        mark_breaks(panel, sample.timeline, spec.breaks)
    return figure


def plot_monitor(
    fitted: Fitted, origin: Origin, evidence: Floats, boundaries: Floats, alarm: int | None
) -> Figure:
    """`alarm` counts from the first row after the sample."""
    rows = fitted.sample.rows
    first = max(rows - max(2 * len(evidence), 100), 0)
    values, timeline = rows_from(fitted.sample, origin, first)
    scores = fitted.spreads.at(values[:, : fitted.series], first) / fitted.spreads.scales
    figure, panels = stacked([1.2, 1.0] * fitted.rank)
    time, watched = timeline.axis(), rows - first
    names = zip(frames.relation_names(fitted), frames.formulas(fitted), strict=True)
    for j, (name, formula) in enumerate(names):
        above, below = panels[2 * j : 2 * j + 2]
        draw_spread(above, time, scores[:, j], watched, None if alarm is None else watched + alarm)
        title(above, f"{name}: {formula}, as a z-score")
        below.plot(time[watched:], evidence[:, j], color="C0", linewidth=1.2)
        below.axhline(boundaries[j], color="C3", linestyle="--", linewidth=1)
        title(below, "Evidence of a change, in logarithms; the boundary is dashed")
    legend_on_top(panels[0])
    return figure


def plot_forecast(
    names: Sequence[str],
    time: Any,
    ticks: dict[int, str],
    history: Floats,
    mean: Floats,
    bands: dict[float, Band],
) -> Figure:
    """`time` counts steps if there are `ticks` to name them. `bands` are by coverage: the widest
    last, after at most one other."""
    past, ahead = time[: len(history)], time[len(history) - 1 :]
    figure, panels = stacked([1.2] * len(names))
    for j, (panel, name) in enumerate(zip(panels, names, strict=True)):
        panel.plot(past, history[:, j], color="0.2", linewidth=1.2, label="observed")
        panel.plot(ahead, [history[-1, j], *mean[:, j]], color="C0", label="forecast")
        for coverage, band in bands.items():
            shade = 0.15 if coverage == max(bands) else 0.35
            lower, upper = ([history[-1, j], *bound[:, j]] for bound in band)
            label = f"{percent(coverage)} interval"
            panel.fill_between(
                ahead, lower, upper, color="C0", alpha=shade, linewidth=0, label=label
            )
        title(panel, name)
    legend_on_top(panels[0])
    if ticks:
        from matplotlib.ticker import MaxNLocator

        axis = panels[-1].xaxis
        axis.set_major_locator(
            MaxNLocator(4 if max(map(len, ticks.values())) > 10 else 7, integer=True)
        )
        axis.set_major_formatter(
            lambda step, _: ticks.get(round(step), f"{step:g}" * int(time[0] <= step <= 0))
        )
        if ticks[1] == "+1":
            axis.set_label_text(
                "dates, then steps ahead" if 0 in ticks else "steps from the latest observation"
            )
    return figure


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


def plot_stability(
    fitted: Fitted,
    rows: Positions,
    eigenvalues: Floats,
    paths: dict[str, tuple[Floats, float]],
    level: float,
) -> Figure:
    """`eigenvalues` are by estimate and bounds, then direction, row and relation. Each of the
    `paths` has its critical value."""
    figure, panels = stacked([1.3] * fitted.rank + [1.0] * len(paths))
    time = fitted.sample.timeline.axis()[rows]
    for relation, panel in enumerate(panels[: fitted.rank]):
        for part, label in enumerate(("rows up to the date", "rows after it")):
            values, lower, upper = eigenvalues[:, part, :, relation]
            panel.plot(time, values, color=f"C{part}", linewidth=1.2, label=label)
            panel.fill_between(time, lower, upper, color=f"C{part}", alpha=0.15, linewidth=0)
        title(panel, f"Eigenvalue {relation + 1}, with {percent(1 - level)} bands for a stable one")
    legend_on_top(panels[0])
    for panel, (name, (values, bound)) in zip(panels[fitted.rank :], paths.items(), strict=True):
        panel.plot(time, values, linewidth=1.2)
        panel.axhline(bound, color="C3", linestyle="--", linewidth=1)
        panel.set_ylim(bottom=0)
        title(panel, f"Test of constant {name}; the {percent(level)} critical value is dashed")
    return figure


def plot_responses(
    heading: str,
    names: Sequence[str],
    shocks: Sequence[str],
    steps: range,
    values: Floats,
    band: Band | None,
) -> Figure:
    from matplotlib import pyplot

    n = len(names)
    size = (min(1.5 + 2.3 * n, 16), min(1.0 + 1.7 * n, 16))
    # Shared axes take minutes from twenty series on, so each row gets its limits by hand.
    figure, grid = pyplot.subplots(n, n, squeeze=False, figsize=size, layout="constrained")
    for (i, j), panel in np.ndenumerate(grid):
        panel.axhline(0, color="0.6", linewidth=0.8)
        panel.plot(steps, values[:, i, j])
        if band:
            panel.fill_between(steps, band[0][:, i, j], band[1][:, i, j], alpha=0.2, linewidth=0)
        panel.spines[["top", "right"]].set_visible(False)
        panel.xaxis.get_major_locator().set_params(integer=True)
        panel.label_outer()
    for k, (name, shock) in enumerate(zip(names, shocks, strict=True)):
        limits = np.array([panel.get_ylim() for panel in grid[k]])
        pyplot.setp(grid[k], ylim=(limits.min(), limits.max()))
        grid[0, k].set_title(
            literal(f"shock to {name}" if shock == name else shock), fontsize="medium"
        )
        grid[k, 0].set_ylabel(literal(name))
        grid[-1, k].set_xlabel("step")
    figure.suptitle(heading, fontsize="medium")
    return figure
