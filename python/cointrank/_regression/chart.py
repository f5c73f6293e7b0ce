"""A sample's series, drawn with their trends, breaks and weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cointrank._base import Floats
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._regression.specification import Specification
from cointrank._regression.weights import far_down
from cointrank._report.charts import Axes, legend_on_top, literal, mark_filled, title


def draw_series(
    panels: Sequence[Axes], sample: Sample, spec: Specification, gls_trends: Floats | None = None
) -> None:
    """Draws a series in each of the first panels, with each regime's least-squares trend. Given
    `gls_trends`, it draws those instead, and leaves out the exogenous series."""
    time = sample.timeline.axis()
    names = sample.all_names if gls_trends is None else sample.names
    for j, (name, values) in enumerate(zip(names, sample.levels.T[-len(names) :], strict=True)):
        panel = panels[j]
        panel.plot(time, values, linewidth=1.2, label="series")
        if sample.gaps:
            mark_filled(panel, time, values, sample.gaps.missing[:, j - len(names)])
        for start, stop in spec.regimes(sample.rows) if spec.trend.terms else ():
            rows = np.arange(start, stop)
            if gls_trends is None:
                fit = np.polynomial.Polynomial.fit(rows, values[rows], spec.trend.unrestricted)
                line, kind = fit(rows), "least-squares"
            else:
                line, kind = gls_trends[rows, j], "GLS"
            label = None if start else f"{kind} trend"
            panel.plot(time[rows], line, "--", color="C1", linewidth=1.0, label=label)
        mark_breaks(panel, sample.timeline, spec.breaks)
        _mark_light_rows(panel, sample, values)
        title(panel, name, name in sample.logged)
    legend_on_top(panels[0])


def mark_breaks(panel: Axes, timeline: Timeline, breaks: Sequence[int]) -> None:
    for start in breaks:
        label = literal(f"new regime from {timeline.text(start)}")
        panel.axvline(timeline.axis()[start], color="0.4", linestyle=":", label=label)


def _mark_light_rows(panel: Axes, sample: Sample, values: Floats) -> None:
    """Rings the outliers, and shades the other rows that count for under half the typical one."""
    if sample.weighting is None:
        return
    time = sample.timeline.axis()
    weights, outliers = sample.weighting.weights, far_down(sample)
    is_light = weights < 0.5 * np.median(weights)
    is_light[outliers] = False
    if is_light.any():
        # A row's weight is that of the change into it.
        shaded = is_light | np.append(is_light[1:], False)
        style: dict[str, Any] = {"color": "0.9", "linewidth": 0, "label": "weighted down"}
        whole_height = panel.get_xaxis_transform()
        panel.fill_between(time, 0, 1, shaded.tolist(), transform=whole_height, zorder=0, **style)
    if outliers.size:
        rings = time[outliers], values[outliers]
        panel.plot(*rings, "o", color="C3", fillstyle="none", label="outlier")


def draw_spread(panel: Axes, time: Any, scores: Floats, tested: int, alarm: int | None) -> None:
    """Draws z-scores, of which the first `tested` are in the sample. `alarm` is a row of them."""
    panel.axhspan(-2, 2, color="0.93", zorder=0)
    panel.axhline(0, color="0.6", linewidth=0.8)
    panel.plot(time[:tested], scores[:tested], color="0.3", linewidth=1, label="sample")
    if tested < len(scores):
        later = slice(tested - 1, None)
        panel.plot(time[later], scores[later], color="C0", linewidth=1, label="later rows")
    if alarm is not None:
        panel.axvline(time[alarm], color="C3", linewidth=1.2, label="alarm")
