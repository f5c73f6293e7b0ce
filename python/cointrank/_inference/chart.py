"""The picture of a rank test."""

from collections.abc import Sequence

from cointrank._base import Floats, label_text
from cointrank._data.sample import Sample
from cointrank._inference.break_search import BreakSearch
from cointrank._regression.chart import draw_series
from cointrank._regression.specification import Specification
from cointrank._report.charts import Axes, Figure, literal, stacked, title


def plot_rank(sample: Sample, spec: Specification, searches: Sequence[BreakSearch]) -> Figure:
    figure, panels = stacked([1.0] * len(sample.all_names) + [1.4] * bool(searches))
    draw_series(panels, sample, spec)
    if searches:
        _plot_searches(panels[-1], searches)
    return figure


def plot_change(
    sample: Sample, spec: Specification, dates: range, ratios: Floats, bound: float | None
) -> Figure:
    figure, panels = stacked([1.0] * len(sample.all_names) + [1.4])
    draw_series(panels, sample, spec)
    panels[-1].plot(sample.timeline.axis()[dates[0] : dates.stop], ratios, color="0.3")
    panels[-1].axhline(bound or 0, color="C3", linewidth=1.0, label="critical value")
    title(panels[-1], "Likelihood ratio of a change of regime, by date")
    panels[-1].legend(fontsize="small", frameon=False, loc="upper right")
    return figure


def _plot_searches(panel: Axes, searches: Sequence[BreakSearch]) -> None:
    # SC-DIFF and SC-VAR use one search for every null rank.
    for search in {(search.rank, search.lags): search for search in searches}.values():
        time, gap = search._summary.candidates.axis(), search.loglik - search.loglik.max()
        label = literal(f"rank {search.rank}: best at {label_text(search.at)}")
        panel.plot(time, gap, marker="o", markevery=[int(gap.argmax())], label=label)
    title(panel, "Log-likelihood by break date, less its maximum")
    panel.legend(fontsize="small", frameon=False, loc="upper right")
