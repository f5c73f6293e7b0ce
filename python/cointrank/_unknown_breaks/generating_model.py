"""The model that the bootstrap of the published test draws from.

It is the best model with a break, even where the criterion dropped the break: one that is real but
was missed would otherwise be missing from all samples. A searched date flatters that model in two
ways, and both are undone. Its break is shrunk by the share of the fit that a search finds in
samples without one, and its residuals are scaled up for their leverage.
"""

import math
from dataclasses import replace

import numpy as np

from cointrank._base import Effort, Floats, column_sizes
from cointrank._data.sample import Sample
from cointrank._inference.procedure import Procedure
from cointrank._regression.design import build_design, leverages, unit_free
from cointrank._regression.fixed_fits import best_order
from cointrank._regression.resampling import NullProcess, null_process
from cointrank._regression.specification import Specification
from cointrank._unknown_breaks.steps import Selection

# Samples without a break. Only their mean gain is used, so a few will do.
PILOT_SAMPLES = 19
# In a panel, a break pays the first for each coefficient, and the second over the number of rows,
# since a short sample flatters it. `bench/equations.py panels` measures the size that they give.
PANEL_CHARGE, SHORT_CHARGE = 3.3, 40


def generating_model(
    procedure: Procedure[Selection], selection: Selection, rank: int, effort: Effort
) -> NullProcess:
    sample, schwarz = procedure.sample, selection.schwarz[0, :, rank]
    count = 1 + int(np.argmin(schwarz[1:])) if len(schwarz) > 1 else 0
    model = selection.with_breaks(count)
    spec = replace(procedure.spec, breaks=tuple(model.dates[0, rank, :count].tolist()))
    lags = int(model.lags[0, rank])
    fitted = null_process(sample, spec, lags, rank)
    fitted = replace(fitted, residuals=fitted.residuals * _leverage_factors(sample, spec, lags))
    if not count:
        return fitted

    def gains(selection: Selection) -> Floats:
        """Returns how far `count` breaks lower the criterion, before they pay their penalty."""
        schwarz = selection.schwarz[..., rank]
        return schwarz[:, 0] - schwarz[:, count] + selection.rule.penalties.item(count, rank)

    unbroken = replace(fitted, drift=_unbroken_drift(fitted, sample, spec, lags))
    pilot, by_chance = effort.pilot(), []
    for stack in unbroken.stacks(PILOT_SAMPLES, procedure.plan.kind, pilot, procedure.cost):
        choices = procedure.choose(stack, pilot.threads)
        by_chance += np.delete(gains(choices.evidence), list(choices.singular)).tolist()
    spurious = max(float(np.mean(by_chance)), 0.0) if by_chance else 0.0
    found = float(gains(selection)[0])
    # A gain in likelihood grows with the square of the break.
    share = math.sqrt(1 - spurious / found) if found > spurious else 0.0
    return replace(fitted, drift=unbroken.drift + share * (fitted.drift - unbroken.drift))


def panel_model(procedure: Procedure[Selection], selection: Selection, rank: int) -> NullProcess:
    """The model for a unit of a panel, where a slight bias adds up over the units. A false break
    raises a unit's draws, and one that is missed lowers them. The two about cancel if a break is
    kept on about the same evidence in a long sample as in a short one."""
    sample, schwarz, count = procedure.sample, selection.schwarz[0, :, rank], 0
    if procedure.max_breaks:
        rebate = 1 - (PANEL_CHARGE + SHORT_CHARGE / sample.rows) / math.log(sample.rows)
        count = int(schwarz[1] - rebate * selection.rule.penalties.item(1, rank) <= schwarz[0])
    model = selection.with_breaks(count)
    spec = replace(procedure.spec, breaks=tuple(model.dates[0, rank, :count].tolist()))
    # Lags are a like balance. Schwarz's criterion misses too many in real series.
    return null_process(sample, spec, best_order(sample, spec, procedure.orders, "hq", rank), rank)


def _leverage_factors(sample: Sample, spec: Specification, lags: int) -> Floats:
    design = build_design(unit_free(sample, spec), spec, lags)
    left = 1 - leverages(design.matrix()[:, : sum(design.widths)])
    factors = np.ones((len(design.responses), 1))
    # Nothing is left in a row that one of the caller's dummies fits exactly.
    factors[design.free_rows, 0] = np.where(left > 1e-9, left, 1.0) ** -0.5
    return factors


def _unbroken_drift(fitted: NullProcess, sample: Sample, spec: Specification, lags: int) -> Floats:
    """Returns the drift with the first regime's terms throughout, and the seasons and dummies."""
    terms = np.hstack(spec.terms(sample.dummies[lags:], start=lags))
    rows, count = fitted.free_rows, len(spec.breaks)
    terms /= column_sizes(terms)
    weights = np.linalg.lstsq(terms[rows], fitted.drift[rows], rcond=None)[0]
    if spec.trend.unrestricted:
        weights[1 : count + 1] = 0
    if spec.trend.restricted:
        weights[-count:] = 0
    drift: Floats = terms @ weights
    return drift
