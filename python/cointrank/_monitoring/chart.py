"""The picture of a monitor."""

import numpy as np

from cointrank._base import Floats
from cointrank._estimation.fitted import Fitted
from cointrank._forecasts.following import follow
from cointrank._history.origin import Origin
from cointrank._regression.chart import draw_spread
from cointrank._report.charts import Figure, legend_on_top, mark_filled, stacked, title


def plot_monitor(
    fitted: Fitted, origin: Origin, evidence: Floats, boundaries: Floats, alarm: int | None
) -> Figure:
    """`alarm` counts from the first row after the sample."""
    rows = fitted.sample.rows
    followed = follow(fitted, origin)
    kept = followed.completed.timeline
    shown = min(max(2 * len(evidence), 100) + len(evidence), kept.rows)
    first, timeline = origin.position - shown, kept.between(kept.rows - shown, kept.rows)
    scores = fitted.spreads.at(followed.causal[-shown:], first) / fitted.spreads.scales
    missing = np.asarray(followed.completed.missing[-shown:].any(axis=1))
    figure, panels = stacked([1.2, 1.0] * fitted.rank)
    time, watched = timeline.axis(), rows - first
    names = zip(fitted.relation_names(), fitted.formulas(), strict=True)
    for j, (name, formula) in enumerate(names):
        above, below = panels[2 * j : 2 * j + 2]
        draw_spread(above, time, scores[:, j], watched, None if alarm is None else watched + alarm)
        mark_filled(above, time, scores[:, j], missing)
        title(above, f"{name}: {formula}, as a z-score")
        below.plot(time[watched:], evidence[:, j], color="C0", linewidth=1.2)
        below.axhline(boundaries[j], color="C3", linestyle="--", linewidth=1)
        title(below, "Evidence of a change, in logarithms; the boundary is dashed")
    legend_on_top(panels[0])
    return figure
