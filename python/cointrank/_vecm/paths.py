"""A VECM's forecasts and simulated paths. Both take any exogenous path as known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, InputError
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.logarithms import from_logs
from cointrank._estimation.bootstrap import over_estimates
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._forecasts.conditioning import conditioned, doubt_paths, require_room
from cointrank._forecasts.forecast import Forecast, new_forecast
from cointrank._gaps.kalman import StateSpace
from cointrank._history.future import OVERFLOWS, ErrorKind, Future, require_finite
from cointrank._history.origin import Origin, skipped_rows


def make_forecast(
    model: Fitted,
    origin: Origin,
    future: Future,
    coverage: float,
    draws: int,
    seed: int,
    warnings: Callable[[], Sequence[AssumptionWarning]],
) -> Forecast:
    mean, stderr = _moments(model, origin, future)
    inflation = _inflation(model, origin, future, draws, seed) if draws else 1.0
    if future.given is not None:
        require_room(len(mean), model.modelled, model.modelled * (model.lags + 1))
        doubt = np.zeros((0, model.lags, model.modelled)) if origin.doubt is None else origin.doubt
        errors = StateSpace.of_autoregression(
            model.own_coefficients, model.future_covariance, doubt
        )
        moved, stderr = conditioned(mean / inflation, errors, future.given / inflation)
        mean = np.where(np.isnan(future.given), moved * inflation, future.given)
    elif origin.doubt is not None:
        paths = doubt_paths(model.own_coefficients, origin.doubt, len(mean))
        stderr = np.hypot(stderr, np.linalg.norm(paths, axis=-1))
    stderr = stderr * inflation
    basis = "take the parameters as known; the bootstrap option allows for their errors"
    if draws:
        basis = f"allow for estimation error ({draws} samples, seed {seed})"
    basis = f"are Gaussian, assume no further break, and {basis}"
    forecast = new_forecast(model.sample, origin, mean, stderr, coverage, future, basis, warnings)
    return replace(forecast, bootstrap=draws, seed=seed) if draws else forecast


def _moments(model: Fitted, origin: Origin, future: Future) -> tuple[Floats, Floats]:
    start, inputs = _start(model, origin), _inputs(model, origin, future)
    mean, stderr, finite = _core.forecast(
        model.own_coefficients, start, inputs, model.future_covariance
    )
    if not finite:
        raise InputError(OVERFLOWS)
    return mean, stderr


def _inflation(model: Fitted, origin: Origin, future: Future, draws: int, seed: int) -> Floats:
    """Returns the factor that widens standard errors for estimation error. A refit is to the
    model as the model is to the truth: its forecast is off, and its errors are understated."""

    def relative_errors(refit: Fitted) -> Floats:
        # From the end of its own sample, which may have wandered far from the data's.
        recent, ahead = refit.sample.levels[-model.lags :], future
        if x := model.exogenous:
            ahead = future._replace(exog=recent[-1, :x] + (future.exog - origin.recent[-1, :x]))
        start = origin._replace(recent=recent, position=model.sample.rows)
        mean, stderr = _moments(refit, start, ahead)
        true_mean, true_stderr = _moments(model, start, ahead)
        return np.array([mean - true_mean, stderr]) / true_stderr

    def squares(batch: Parameters, stack: Floats) -> Floats:
        refits = map(model.with_estimates, stack, batch.each())
        return np.square([relative_errors(refit) for refit in refits])

    scatter, understatement = over_estimates(model, squares, draws, Effort(seed)).mean(axis=0)
    factor: Floats = np.sqrt((1 + scatter) / understatement)
    return factor


def simulate_paths(
    model: Fitted, origin: Origin, future: Future, paths: int, kind: ErrorKind, seed: int
) -> Floats:
    random = np.random.default_rng(seed)
    inputs, steps = _inputs(model, origin, future), len(future.exog)
    if kind == "gaussian":
        sizes = np.linalg.cholesky(model.future_covariance)
        shocks = random.standard_normal((paths, steps, model.modelled)) @ sizes.T
    else:
        pool = model.usual_residuals
        shocks = random.choice(pool - pool.mean(axis=0), (paths, steps))
    whole = _core.recurse(model.own_coefficients, _start(model, origin), inputs + shocks, threads=1)
    if origin.doubt is not None:
        errors = doubt_paths(model.own_coefficients, origin.doubt, steps)
        whole[:, model.lags :] += np.inner(
            random.standard_normal((paths, len(origin.doubt))), errors
        )
    require_finite(whole)
    return from_logs(whole[:, model.lags :], model.sample.names, model.sample.converted)


def _start(model: Fitted, origin: Origin) -> Floats:
    return _latest_rows(model, origin)[:, model.exogenous :]


def _latest_rows(model: Fitted, origin: Origin) -> Floats:
    """Any rows of an earlier session give way to the opening row, so the night is no lag."""
    rows, sessions = origin.recent[-model.lags :], model.sample.sessions
    if sessions and model.lags > 1:
        opening = 1 + skipped_rows(sessions._replace(lags=1), origin, model.lags - 1).max(
            initial=-1
        )
        rows = rows[np.arange(model.lags).clip(opening)]
    return rows


def _inputs(model: Fitted, origin: Origin, future: Future) -> Floats:
    """Returns what the deterministic terms and exogenous series add to each step's equations."""
    inputs = model.deterministic_part(future.dummies, origin.position, future.cycle)
    if model.exogenous:
        path = np.vstack([_latest_rows(model, origin)[:, : model.exogenous], future.exog])
        for lag in range(model.lags + 1):
            weights = model.levels_var[:, lag, : model.exogenous]
            inputs += path[model.lags - lag : len(path) - lag] @ weights.T
    return inputs
