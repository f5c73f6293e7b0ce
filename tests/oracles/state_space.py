"""A fitted VECM in statsmodels' state-space code, built from the model's public estimates."""

import numpy as np
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def smoother_of(model, values):
    """Smooths `values`, which may have NaN after the first `lags` rows, and further rows.

    The model has an unrestricted constant, and no other term.
    """
    lags, n = model.lags, values.shape[1]
    transition = np.vstack([np.hstack(model.levels_var), np.eye(n * (lags - 1), n * lags)])
    selection = np.eye(n * lags, n)
    constant, sigma = selection @ model.deterministic["constant"], model.sigma.to_numpy()
    system = KalmanSmoother(n, n * lags, n, tolerance=0)
    system.bind(np.ascontiguousarray(values[lags:]))
    system["design"], system["selection"] = selection.T, selection
    system["transition"], system["state_intercept"] = transition, constant
    system["state_cov"] = sigma
    start = transition @ values[:lags][::-1].ravel() + constant
    system.initialize_known(start, selection @ sigma @ selection.T)
    return system.smooth()


def disagreements(model, values, steps=6):
    """The largest difference from statsmodels in each quantity, relative to a shock's size."""
    lags, n, size = model.lags, values.shape[1], np.sqrt(np.diag(model.sigma))
    theirs = smoother_of(model, np.vstack([values, np.full((steps, n), np.nan)]))
    means = theirs.smoothed_state[:n].T
    errors = np.sqrt(np.abs(np.diagonal(theirs.smoothed_state_cov[:n, :n])))
    missing, forecast = np.isnan(values[lags:]), model.forecast(steps)
    cells = model.filled_cells(coverage=0.6826894921370859)
    sizes = np.broadcast_to(size, missing.shape).T[missing.T]
    stderr = (cells["upper"] - cells["mean"]) / sizes

    # A spread after the sample is made from filtered values.
    half = len(values) // 2
    early = _as_if_fitted_to(model, values, half)
    filtered = theirs.filtered_state[:n].T[half - lags : -steps]
    return {
        "filter": np.abs((early[half:] - filtered) / size).max(),
        "smoother": np.abs((model.filled.to_numpy()[lags:] - means[:-steps]) / size).max(),
        "its standard errors": np.abs(stderr - errors[:-steps].T[missing.T] / sizes).max(),
        "likelihood": abs(model.loglik - theirs.llf_obs.sum()),
        "forecast": np.abs((forecast.mean.to_numpy() - means[-steps:]) / size).max(),
        "forecast's errors": np.abs((forecast.stderr.to_numpy() - errors[-steps:]) / size).max(),
    }


def _as_if_fitted_to(model, values, rows):
    """The levels that the model's spreads would use, if only so many rows were its sample."""
    from dataclasses import replace

    from cointrank._forecasts.following import follow
    from cointrank._history.origin import origin_of

    early = replace(model._fitted, sample=model._sample.between(0, rows))
    origin = origin_of(early.sample, model.lags)
    return follow(
        early, replace(model, _fitted=early, _origin=origin).append(values[rows:])._origin
    ).causal
