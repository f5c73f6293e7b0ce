"""Forecasts and simulated paths. Both take any exogenous path as known."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, InputError, listed, validate
from cointrank._data.table import MOST_VALUES
from cointrank._model.fitted import Fitted
from cointrank._model.forecast import Forecast
from cointrank._model.origin import Origin, future_values
from cointrank._model.refits import over_refits

MOST_STEPS = 100_000


OVERFLOWS = "The model is explosive, and overflows this far ahead. Use fewer steps."


ErrorKind = Literal["gaussian", "iid"]


def make_forecast(
    model: Fitted,
    origin: Origin,
    steps: object,
    coverage: object,
    exog: object,
    dummies: object,
    bootstrap: object,
    seed: object,
) -> Forecast:
    steps = horizon(steps, model.modelled**2)
    coverage = validate.coverage_level(coverage)
    most = min(validate.MOST_BOOTSTRAP_SAMPLES, MOST_VALUES // (2 * steps * model.modelled))
    draws, seed = validate.whole_number("bootstrap", bootstrap, 0, most), validate.random_seed(seed)
    future = _future(model, origin, steps, exog, dummies)

    mean, stderr = _moments(model, origin, future)
    if draws:
        stderr = stderr * _inflation(model, origin, future, draws, seed)
    names, used = model.sample.names, seed if draws else None
    return Forecast(coverage, names, future.notes, mean, stderr, origin, draws, used)


def _moments(model: Fitted, origin: Origin, future: _Future) -> tuple[Floats, Floats]:
    start, inputs = _start(model, origin), _inputs(model, origin, future)
    mean, stderr, finite = _core.forecast(
        model.own_coefficients, start, inputs, model.future_covariance
    )
    if not finite:
        raise InputError(OVERFLOWS)
    return mean, stderr


def _inflation(model: Fitted, origin: Origin, future: _Future, draws: int, seed: int) -> Floats:
    """The factor on the standard errors for estimation error. A refit stands to the model as the
    model to the truth: its forecast is off, and it understates the errors to come."""

    def faults(refit: Fitted) -> Floats:
        # From the end of its own sample, which may have wandered far from the data's.
        recent, ahead = refit.sample.levels[-model.lags :], future
        if future.exog is not None:
            past = recent[:, : model.exogenous]
            changes = future.exog[model.lags :] - future.exog[model.lags - 1]
            ahead = future._replace(exog=np.vstack([past, past[-1] + changes]))
        start = origin._replace(recent=recent, position=model.sample.rows)
        (mean, stderr), (true_mean, true_stderr) = (
            _moments(m, start, ahead) for m in (refit, model)
        )
        return np.array([mean - true_mean, stderr]) / true_stderr

    scatter, understatement = (over_refits(model, faults, draws, Effort(seed)) ** 2).mean(axis=0)
    factor: Floats = np.sqrt((1 + scatter) / understatement)
    return factor


def simulate_paths(
    model: Fitted,
    origin: Origin,
    steps: object,
    paths: object,
    resample: object,
    exog: object,
    dummies: object,
    seed: object,
) -> Floats:
    paths = validate.whole_number("paths", paths, 1, MOST_VALUES // model.modelled)
    steps = horizon(steps, paths * model.modelled)
    kind = validate.one_of("resample", resample, ("gaussian", "iid"))
    random = np.random.default_rng(validate.random_seed(seed))
    inputs = _inputs(model, origin, _future(model, origin, steps, exog, dummies))
    if kind == "gaussian":
        sizes = np.linalg.cholesky(model.future_covariance)
        shocks = random.standard_normal((paths, steps, model.modelled)) @ sizes.T
    else:
        pool = model.usual_residuals
        shocks = random.choice(pool - pool.mean(axis=0), (paths, steps))
    whole = _core.recurse(model.own_coefficients, _start(model, origin), inputs + shocks, threads=1)
    require_finite(whole)
    return whole[:, model.lags :]


def horizon(steps: object, values_per_step: int) -> int:
    return validate.whole_number("steps", steps, 1, min(MOST_STEPS, MOST_VALUES // values_per_step))


def require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError(OVERFLOWS)


def _start(model: Fitted, origin: Origin) -> Floats:
    return origin.recent[-model.lags :, model.exogenous :]


class _Future(NamedTuple):
    dummies: Floats
    exog: Floats | None
    """From `lags` rows before the first step."""
    notes: tuple[str, ...]


def _inputs(model: Fitted, origin: Origin, future: _Future) -> Floats:
    """All that drives the modelled series at each step, apart from their own past and shocks."""
    inputs, path = model.deterministic_part(future.dummies, origin.position), future.exog
    if path is not None:
        for lag in range(model.lags + 1):
            weights = model.levels_var[:, lag, : model.exogenous]
            inputs += path[model.lags - lag : len(path) - lag] @ weights.T
    return inputs


def _future(model: Fitted, origin: Origin, steps: int, exog: object, dummies: object) -> _Future:
    """From the caller's arguments."""
    sample, notes, path = model.sample, [], None
    for argument, given, names in (
        ("exog", exog, sample.exog_names),
        ("dummies", dummies, sample.dummy_names),
    ):
        if given is not None and not names:
            raise InputError(f"The model was fitted without {argument}, so it can take none now.")

    future_dummies = np.zeros((steps, len(sample.dummy_names)))
    if dummies is not None:
        future_dummies = future_values(dummies, "dummies", sample.dummy_names, steps, origin)
    elif sample.dummy_names:
        _require_impulses(sample.dummies, sample.dummy_names)
        notes.append("The dummies are taken to be zero from here on.")

    if sample.exog_names:
        if exog is None:
            raise InputError(
                f"This partial system does not model {listed(map(repr, sample.exog_names))}. Pass "
                f"exog, their assumed path, with a row for each of the {steps} steps."
            )
        scenario = future_values(exog, "exog", sample.exog_names, steps, origin)
        path = np.vstack([origin.recent[-model.lags :, : model.exogenous], scenario])
        notes.append("Forecasts and intervals are conditional on the path given for exog.")
    return _Future(future_dummies, path, tuple(notes))


def _require_impulses(dummies: Floats, names: tuple[str, ...]) -> None:
    """Zero is a safe guess only for a dummy that marks a few past events."""
    for name, active in zip(names, np.count_nonzero(dummies, axis=0), strict=True):
        if active > max(2, 0.05 * len(dummies)):
            raise InputError(
                f"The dummy {name!r} is more than a few impulses, so its future is unknown. Pass "
                "dummies, with a row for each step."
            )
