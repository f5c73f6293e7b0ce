"""A screen's tests, with p-values as fine as its discoveries need."""

import contextlib
from dataclasses import replace

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._batch.findings import Findings
from cointrank._batch.options import Batch
from cointrank._batch.slices import Panel, Slices, run_slices
from cointrank._equations.shift_test import change_of
from cointrank._regression.specification import specify

# With weights or gaps, this many of the strongest groups are bootstrapped in any case.
ALWAYS_DRAWN = 300
# It also bootstraps any group whose asymptotic p-value is within this factor of a discovery.
MARGIN = 4


def run_groups(
    panel: Panel, slices: Slices, has_gaps: np.ndarray, batch: Batch, effort: Effort
) -> tuple[Findings, np.ndarray]:
    """The findings, and whether each group's p-values come from a bootstrap."""
    count, plan = len(slices.start), batch.plan
    batch = replace(batch, plan=replace(plan, finest=plan.significance / count))
    is_due = has_gaps | (plan.samples > 0)
    is_counted = plan.samples and not plan.smoothed
    if is_counted or is_due.sum() <= ALWAYS_DRAWN or not batch.has_quick_pass:
        return run_slices(panel, slices, batch, False, effort), is_due

    quick = replace(batch, plan=replace(plan, samples=0, smoothed=False, deferred=True))
    found, is_drawn = run_slices(panel, slices, quick, False, effort), np.zeros(count, bool)
    pvalues = found.pvalues[:, 0]
    reach = np.sort(np.nan_to_num(pvalues, nan=1.0))[ALWAYS_DRAWN - 1]
    while True:
        reach = max(reach, MARGIN * _cutoff(pvalues, plan.significance))
        places = np.flatnonzero((pvalues <= reach) & is_due & ~is_drawn)
        if not places.size:
            return found, is_drawn
        found.set_rows(places, run_slices(panel, slices.at(places), batch, False, effort))
        is_drawn[places] = True


def change_pvalues(
    panel: Panel, slices: Slices, is_discovery: np.ndarray, batch: Batch, effort: Effort
) -> Floats:
    """Tests each discovery for a change, since least squares dates one in a stable relation too."""
    assert batch.search
    assert batch.residual
    request = batch.residual[1]._replace(plan=batch.plan)
    pvalues = np.full(len(slices.start), np.nan)
    places, quiet = np.flatnonzero(is_discovery).tolist(), replace(effort, progress=False)
    for [place] in effort.track(([place] for place in places), len(places), "Testing for changes"):
        whole = panel.sample(slices, place)
        sample = whole.with_values(whole.levels).common_span()[0].in_sessions(batch.sessions)
        with contextlib.suppress(InputError):
            spec = specify(sample.timeline, batch.trend, (), batch.seasons)
            pvalues[place] = change_of(batch.search, sample, spec, request, quiet).pvalue
    return pvalues


def adjusted_pvalues(pvalues: Floats) -> Floats:
    """Adjusts the p-values that are not NaN, by Benjamini and Hochberg's method."""
    from scipy.stats import false_discovery_control

    adjusted, is_tested = pvalues.copy(), ~np.isnan(pvalues)
    if is_tested.any():
        adjusted[is_tested] = false_discovery_control(pvalues[is_tested])
    return adjusted


def _cutoff(pvalues: Floats, significance: float) -> float:
    """The p-value at which one more group would be a discovery."""
    discoveries = int((adjusted_pvalues(pvalues) <= significance).sum())
    return significance * (discoveries + 1) / max(int(np.isfinite(pvalues).sum()), 1)
