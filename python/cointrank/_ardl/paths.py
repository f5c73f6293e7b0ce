"""What an ARDL model makes of a path of its regressors: multipliers and forecasts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from cointrank import _core
from cointrank._ardl.fitted import FittedArdl
from cointrank._base import Floats, frozen
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample
from cointrank._equations.least_squares import lengths
from cointrank._forecasts.forecast import Forecast, new_forecast
from cointrank._history.future import read_future, require_finite
from cointrank._history.origin import origin_of
from cointrank._shocks.responses import Responses

FILLED = "Some of the last values are estimates, which the intervals take as known."


def _filtered(fitted: FittedArdl, inputs: Floats, start: Floats | None = None) -> Floats:
    """Passes each column through the dependent series' own lags, from zero or from `start`."""
    lags = fitted.orders[0]
    first = np.zeros((lags, 1)) if start is None else start[-lags:, None]
    paths = _core.recurse(fitted.own_lags[None], first, inputs.T[..., None], 1)[:, lags:, 0].T
    require_finite(paths)
    return paths


def _path(fitted: FittedArdl, levels: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """Takes expanded levels, whose dependent series is known in the rows of the lags alone. Returns
    its later values, and their gradient in the coefficients."""
    first, own = max(fitted.orders), levels.copy()
    own[:, 0] = 0
    inputs = fitted.rows(own, terms)[:, :-1] @ fitted.coefficients
    path = _filtered(fitted, inputs[:, None], levels[:first, 0])[:, 0]
    own[:, 0] = np.append(levels[:first, 0], path)
    return path, _filtered(fitted, fitted.rows(own, terms)[:, :-1])


def multipliers(fitted: FittedArdl, steps: int, coverage: float) -> Responses:
    first, names, paths = max(fitted.orders), list(fitted.names[1:]), []
    terms = np.zeros((first + steps + 1, len(fitted.term_names)))
    for j in range(1, len(fitted.orders)):
        levels = np.zeros((len(terms), len(fitted.orders)))
        levels[first:, j] = 1
        paths.append(np.column_stack(_path(fitted, levels, terms)))
    for name, rises in fitted.split_pairs().items():
        names.append(f"{name} asymmetry")
        paths.append(paths[rises - 1] - paths[rises])
    both = np.stack(paths, axis=1)[:, None]
    values, margins = both[..., 0], lengths(both[..., 1:] @ fitted.root)
    margins *= NormalDist().inv_cdf((1 + coverage) / 2)
    return Responses(
        kind="cumulative multipliers of a lasting rise by one",
        names=fitted.names[:1],
        shock_names=tuple(names),
        steps=range(steps + 1),
        values=frozen(values.copy()),
        lower=frozen(values - margins),
        upper=frozen(values + margins),
        coverage=coverage,
        _shares_scale=False,
    )


def forecast(
    fitted: FittedArdl,
    sample: Sample,
    steps: int,
    coverage: float,
    exog: object,
    dummies: object,
    dates: object,
    warnings: Callable[[], Sequence[AssumptionWarning]],
) -> Forecast:
    spec, first = fitted.search.equation.spec.on(sample.timeline), max(fitted.orders)
    # A partial system has its exogenous series first.
    order = [*range(1, len(sample.names)), 0]
    gaps = sample.gaps and sample.gaps.part((slice(None), order))
    names, exog_names = sample.names[:1], sample.names[1:]
    partial = replace(
        sample, levels=sample.levels[:, order], names=names, exog_names=exog_names, gaps=gaps
    )
    origin = origin_of(partial, first, spec.cycle)
    future = read_future(partial, origin, steps, exog, dummies, dates)

    if sample.gaps and sample.gaps.missing[-first:].any():
        future = future._replace(notes=(*future.notes, FILLED))
    levels = np.vstack([sample.levels, np.column_stack([np.zeros(steps), future.exog])])
    marks = np.vstack([sample.dummies[-first:], future.dummies])
    terms = np.hstack(spec.through(future.cycle).terms(marks, sample.rows - first))
    mean, gradients = _path(fitted, fitted.search.expanded(levels)[-first - steps :], terms)
    echoes = _filtered(fitted, np.eye(steps, 1))[:, 0]
    # A robust model's weights have a mean of one, so its sigma is that of the calm rows.
    sigma = fitted.sigma if fitted.sample.weighting is None else _usual_size(fitted)
    stderr = np.hypot(sigma * np.hypot.accumulate(echoes), lengths(gradients @ fitted.root))
    basis = "are Gaussian, and allow for the error in the coefficients"
    return new_forecast(
        partial, origin, mean[:, None], stderr[:, None], coverage, future, basis, warnings
    )


def _usual_size(fitted: FittedArdl) -> float:
    """The standard deviation of the residuals, without the outliers."""
    assert fitted.sample.weighting
    rows = np.flatnonzero(fitted.weights) + max(fitted.orders)
    usual = np.setdiff1d(rows, fitted.sample.weighting.outliers) - max(fitted.orders)
    return float(lengths(fitted.residuals[usual])) / math.sqrt(
        max(len(usual) - len(fitted.root), 1)
    )
