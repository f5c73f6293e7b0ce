"""Maximum likelihood for a sample with gaps, by the EM algorithm (Shumway and Stoffer 1982).

The gaps of exogenous series keep their first fill, since the model does not explain those series.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cointrank._base import Floats, frozen
from cointrank._data.gaps import Gaps
from cointrank._data.sample import Sample
from cointrank._estimation.parameters import Parameters
from cointrank._gaps.smoothing import (
    Autoregression,
    Corrections,
    doubt_at_start,
    independent_errors,
)
from cointrank._regression.design import Design, build_design
from cointrank._regression.estimates import Estimates
from cointrank._regression.specification import Specification

# A gap among the first rows is taken to be so many times as uncertain as a walk would make it.
START_DOUBT = 2.0
MOST_ROUNDS = 1000


def autoregression_of(model: Parameters, sample: Sample) -> Autoregression:
    assert sample.gaps
    missing, lags = sample.gaps.missing[:, model.exogenous :], model.lags
    # A row that opens a session has no residual, so its usual variance keeps its first fill.
    weights = np.ones(sample.rows) if sample.robust_weights is None else sample.robust_weights
    return Autoregression(
        model.own_coefficients,
        lambda rows: model.sigma / weights[lags + rows, None, None],
        missing,
        doubt_at_start(missing, lags, START_DOUBT * np.sqrt(model.sigma.diagonal())),
    )


def corrected(sample: Sample, corrections: Floats) -> Floats:
    """Returns the levels with corrections to the modelled series. Leading axes are for a stack."""
    before = [(0, 0)] * (corrections.ndim - 1)
    return sample.levels + np.pad(corrections, [*before, (len(sample.exog_names), 0)])


def observed_likelihood(
    model: Parameters, sample: Sample, design: Design, found: Corrections
) -> float:
    """Returns the log-likelihood of the observed cells, given the first rows of each session."""
    others = np.delete(np.arange(len(design.responses)), found.smoothed_rows)
    errors = design.weigh(model.estimates.residuals(design))[others]
    squares = np.square(np.linalg.solve(model.shock_sizes, errors.T)).sum()
    each = np.log(math.sqrt(2 * math.pi) * model.shock_sizes.diagonal()).sum()
    gain, skipped = 0, sample.skipped
    if (weights := sample.robust_weights) is not None:
        gain = model.modelled * (
            np.log(weights[model.lags + others]).sum() - np.log(weights[skipped]).sum()
        )
    return float(found.loglik + (gain - squares) / 2 - (len(others) - len(skipped)) * each)


def maximised(
    model: Parameters,
    sample: Sample,
    spec: Specification,
    estimate: Callable[[Design, Estimates], Estimates],
    tolerance: float,
) -> tuple[Parameters, Sample]:
    """Climbs from `model` until a round adds less than `tolerance` to the log-likelihood. Also
    returns the sample with its gaps as the final model fills them."""
    assert sample.gaps
    design, best = build_design(sample, spec, model.lags), -math.inf
    weights = np.zeros(len(design.responses))
    weights[design.free_rows] = 1 if design.weights is None else design.weights[design.free_rows]
    for round_ in range(MOST_ROUNDS, -1, -1):
        errors = model.estimates.residuals(design)[None]
        found = autoregression_of(model, sample).corrections(errors, weights=weights)
        levels = corrected(sample, found.smoothed[0])
        loglik = observed_likelihood(model, sample, design, found)
        if loglik < best + tolerance or not round_:
            break
        best, expected = loglik, _expected(replace(sample, levels=levels), spec, model, found)
        fit = estimate(expected, model.estimates)
        errors = fit.residuals(expected)
        model = replace(
            model, estimates=fit, sigma=errors.T @ errors / (sample.used_rows - model.lags)
        )
    return model, replace(sample, levels=frozen(levels), gaps=Gaps(sample.gaps.missing))


def _expected(sample: Sample, spec: Specification, model: Parameters, found: Corrections) -> Design:
    """Returns rows whose product moments are the expected ones: those of the filled sample, and a
    few more for the uncertainty of its gaps."""
    design, x = build_design(sample, spec, model.lags), model.exogenous
    errors = independent_errors(found.scatter).reshape(-1, model.lags + 1, model.modelled)
    levels, count = np.pad(errors, ((0, 0), (0, 0), (x, 0))), len(errors)
    changes = levels[:, :-1] - levels[:, 1:]
    fixed, _, restricted = design.widths
    blocks = [
        np.zeros((count, fixed + x)),
        changes[:, 1:].reshape(count, model.series * (model.lags - 1)),
        levels[:, 1],
        np.zeros((count, restricted - model.series)),
        changes[:, 0, x:],
    ]
    rows = np.vstack([design.matrix(), np.hstack(blocks)])
    terms, short_run, pulls, responses = np.hsplit(rows, np.cumsum(design.widths))
    return Design(terms, short_run, pulls, responses, np.arange(len(rows)))
