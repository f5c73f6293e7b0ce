"""Relations that change, in plain NumPy: a regression for each date, and a textbook filter."""

import itertools

import numpy as np


def _residuals(regressors, responses, roots=None):
    roots = np.ones((len(regressors), 1)) if roots is None else roots
    fit = np.linalg.lstsq(regressors * roots, responses * roots, rcond=None)[0]
    return responses - regressors @ fit


def _lagged_changes(values, lags):
    changes = np.diff(values, axis=0)
    return [changes[lags - 1 - lag : len(changes) - lag] for lag in range(1, lags)]


def shifted_residuals(y, shift, date, roots=None):
    ones, time = np.ones((len(y), 1)), np.arange(len(y))[:, None]
    stable = np.hstack([ones, *[time] * ("trend" in shift), y[:, 1:]])
    later = (stable if "regime" in shift else ones) * (time >= date)
    return _residuals(np.hstack([stable, later]), y[:, :1], roots)


def gregory_hansen(y, shift, lags, dates, weights=None):
    """Returns each date's Dickey-Fuller t-ratio and sum of squares."""
    roots, found = np.sqrt(np.ones(len(y)) if weights is None else weights)[:, None], []
    for date in dates:
        u = shifted_residuals(y, shift, date, np.where(roots, roots, 1))
        x = np.hstack([u[lags - 1 : -1], *_lagged_changes(u, lags)]) * roots[lags:]
        change = np.diff(u, axis=0)[lags - 1 :] * roots[lags:]
        inverse = np.linalg.inv(x.T @ x)
        fit = inverse @ x.T @ change
        variance = ((change - x @ fit) ** 2).sum() / (np.count_nonzero(roots[lags:]) - lags)
        found.append((fit[0, 0] / np.sqrt(variance * inverse[0, 0]), ((u * roots) ** 2).sum()))
    return np.transpose(found)


def error_correction(y, shift, lags, date, weights):
    """The signed root of Wald's statistic for the lagged residual, in the equations of all."""
    roots = np.sqrt(weights)[:, None]
    system = np.hstack([shifted_residuals(y, shift, date, roots), y[:, 1:]])
    x = np.hstack([system[lags - 1 : -1, :1], *_lagged_changes(system, lags), roots[lags:] ** 0])
    x, changes = x * roots[lags:], np.diff(system, axis=0)[lags - 1 :] * roots[lags:]
    inverse = np.linalg.inv(x.T @ x)
    fit = inverse @ x.T @ changes
    errors, freedom = changes - x @ fit, len(x) - x.shape[1] - y.shape[1] + 1
    wald = fit[0] @ np.linalg.solve(errors.T @ errors / freedom, fit[0]) / inverse[0, 0]
    return np.sign(fit[0, 0]) * np.sqrt(wald)


def regime_ratios(y, lags, dates, trend=True):
    """Each date's likelihood ratio of two autoregressions against that of the whole sample."""
    time = np.arange(lags, len(y))[:, None]
    x = np.hstack([time**0, *[time] * trend, y[lags - 1 : -1], *_lagged_changes(y, lags)])
    errors, ratios = _residuals(x, np.diff(y, axis=0)[lags - 1 :]), []
    for date in dates:
        total = 0.0
        for rows in (slice(date - lags), slice(date, None)):
            pooled, own = errors[rows], _residuals(x[rows], errors[rows])
            gain = np.linalg.slogdet(pooled.T @ pooled)[1] - np.linalg.slogdet(own.T @ own)[1]
            total += (len(own) - x.shape[1]) * gain
        ratios.append(total)
    return np.array(ratios)


def information_bounds(weights, covariance):
    """Hasbrouck's least and largest shares, from a Cholesky factor in every order."""
    shares = []
    for order in map(list, itertools.permutations(range(len(weights)))):
        parts = (weights[order] @ np.linalg.cholesky(covariance[np.ix_(order, order)])) ** 2
        shares.append(parts[np.argsort(order)] / parts.sum())
    return np.min(shares, axis=0), np.max(shares, axis=0)
