"""A system's strongest cointegrating relation, in the terms that a screen reports."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, InputError
from cointrank._batch.result import NONE
from cointrank._calendar.calendar import Counted
from cointrank._checks.assumptions import Checks
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._equations.checks import stationary_columns, subject_of
from cointrank._equations.long_run import static_regression
from cointrank._equations.shift_test import shifted_regression
from cointrank._equations.shifts import ShiftSearch
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.spreads import Spreads, fit_spreads, half_life_of, half_lives
from cointrank._history.origin import Rows, origin_of
from cointrank._monitoring.monitor import start_monitor
from cointrank._regression.design import build_design
from cointrank._regression.specification import Specification
from cointrank._vecm.model import VECM

# A series that is stationary alone escapes the flag once in a hundred samples.
FLAG_LEVEL = 0.01


class Relation(NamedTuple):
    spread: Spreads
    """The first series has a weight of one, so that the sign never flips."""
    half_life: float
    stationary: int
    """A series that the relation cannot be told apart from, or NONE."""
    weights_before: Floats | None = None
    """These take the place of the spread's weights before its break, if they too shift."""


def strongest_relation(sample: Sample, spec: Specification, lags: int) -> Relation:
    from scipy.special import chdtri

    n = len(sample.names)
    design = build_design(sample, spec, lags)
    fixed, short_run, restricted = design.widths
    eigenvalues, _, beta, _, upper, dropped = _core.estimate(design.matrix(), *design.widths, 1)
    [life] = half_lives(upper, (fixed - len(dropped), short_run, restricted), beta)

    # The likelihood ratio for a relation in one series alone, on the same moments.
    moments = upper[-restricted - n :, -restricted - n :]
    one_series = (moments[:, [j, *range(n, restricted + n)]] for j in range(n))
    alone = [_core.estimate(own, 0, 0, restricted - n + 1, 0)[0][0, 0] for own in one_series]
    ratio = len(design.responses) * (math.log1p(-max(alone)) - math.log1p(-eigenvalues[0, 0]))
    is_alone = n == 1 or ratio < chdtri(n - 1, FLAG_LEVEL)
    spread = fit_spreads(sample, spec, beta / (beta[0, 0] or math.nan))
    return Relation(spread, life, int(np.argmax(alone)) if is_alone else NONE)


def regression_relation(sample: Sample, spec: Specification, lags: int) -> Relation:
    """The relation that Engle and Granger test, which is least squares of the first series."""
    slopes = static_regression(sample, spec, sample.weights).coefficients[: len(sample.names) - 1]
    beta, design = np.append(1.0, -slopes)[:, None], build_design(sample, spec, 1)
    [life] = half_lives(design.matrix(), design.widths, beta)
    return Relation(fit_spreads(sample, spec, beta), life, _stationary_series(sample, spec, lags))


def shifted_relation(
    search: ShiftSearch, sample: Sample, spec: Specification, lags: int
) -> Relation:
    """The relation that Gregory and Hansen test, with a shift at the break of `spec`."""
    n, stable = len(sample.names), replace(spec, breaks=())
    coefficients, residuals = shifted_regression(search, sample, stable, *spec.breaks)
    before, after = np.vstack([[1.0, 1.0], -coefficients[: n - 1]]).T
    constants, slopes = np.vstack([-coefficients[n - 1 :], [0.0, 0.0]])[:2, :, None]
    # The regression's trend counts from one, and a spread's from zero.
    spread = Spreads(after[:, None], spec.breaks, constants + slopes, slopes, np.ones(1))
    life = half_life_of(residuals, sample.weights)
    return Relation(spread, life, _stationary_series(sample, stable, lags), before)


def _stationary_series(sample: Sample, spec: Specification, lags: int) -> int:
    subject = subject_of(sample, spec, lags, 1, True)
    alone = Checks().run("stationary series", stationary_columns, subject)
    return alone[0] if alone else NONE


def on_later_rows(
    sample: Sample,
    spec: Specification,
    lags: int,
    later: Floats,
    level: float,
    effort: Effort,
    weights: Floats | None = None,
) -> tuple[float, int]:
    """Follows the strongest relation, or that with these `weights`, through the `later` levels, up
    to any unfilled gap. Returns its half-life around the sample's line, and the later row that
    raises an alarm, or NONE."""
    is_usable = ~np.isinf(later) if sample.fills else np.isfinite(later)
    later = later[: is_usable.all(axis=1).cumprod().sum()]
    if not len(later):
        return math.nan, NONE
    sample = replace(sample, timeline=Timeline(sample.rows))
    calendar = Counted(last=sample.rows + len(later) - 1)
    origin = origin_of(sample, lags, spec.cycle).extended(Rows(later), calendar)
    if np.isnan(later).any():
        origin = origin._replace(filled=tuple(np.isnan(later).sum(axis=0).tolist()))
    try:
        fitted = Estimator(sample, spec, lags, rank=1).fit()
        if weights is not None:
            relation = dict(zip(sample.names, weights.tolist(), strict=True))
            fitted = (
                VECM(fitted, origin_of(sample, lags), ()).restrict(relation=relation).model._fitted
            )
        alarm = start_monitor(fitted, origin, len(later), level, effort).alarm
    except InputError:  # Units that only the tests can bear.
        return math.nan, NONE
    values = fitted.spreads.at(np.vstack([sample.levels[-1:], later]), sample.rows - 1)[:, 0]
    return half_life_of(values), alarm - sample.rows if isinstance(alarm, int) else NONE
