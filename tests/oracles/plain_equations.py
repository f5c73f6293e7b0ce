"""Single equations from their definitions, by one least-squares fit after another."""

import itertools

import numpy as np


def t_ratio(regressors, response, weights):
    """Of the first regressor."""
    roots = np.sqrt(weights[-len(response) :])
    x, y = regressors * roots[:, None], response * roots
    slopes, [squares], *_ = np.linalg.lstsq(x, y, rcond=None)
    return slopes[0] / np.sqrt(squares / (len(y) - x.shape[1]) * np.linalg.inv(x.T @ x)[0, 0])


def dickey_fuller(y, terms, lags, weights):
    changes = np.diff(y)
    past = [changes[lags - 1 - lag : -lag] for lag in range(1, lags)]
    regressors = np.column_stack([y[lags - 1 : -1], *past, terms[lags:]])
    return t_ratio(regressors, changes[lags - 1 :], weights)


def zivot_andrews(y, lags, weights):
    """The least t-ratio with a break in level and trend, and the first row after that break."""
    time, spared = np.arange(len(y)), int(0.15 * len(y))
    return min(
        (dickey_fuller(y, np.c_[time**0, time, time >= b, (time - b).clip(0)], lags, weights), b)
        for b in range(spared + 1, len(y) - spared + 1)
    )


def ardl_rows(levels, orders, first):
    """The regressors in levels, with a constant first."""
    lagged = (
        levels[first - lag : len(levels) - lag, j]
        for j, order in enumerate(orders)
        for lag in range(j == 0, order + 1)
    )
    return np.column_stack([np.ones(len(levels) - first), *lagged])


def best_orders(levels, most, charge, least=0):
    def criterion(orders):
        regressors = ardl_rows(levels, orders, most)
        [squares] = np.linalg.lstsq(regressors, levels[most:, 0], rcond=None)[1]
        return len(regressors) * np.log(squares) + charge * regressors.shape[1]

    others = [range(least, most + 1)] * (levels.shape[1] - 1)
    return min(itertools.product(range(max(least, 1), most + 1), *others), key=criterion)


def ardl_path(coefficients, orders, levels, known):
    """Continues the first series after its `known` rows."""
    levels = levels.copy()
    for row in range(known, len(levels)):
        levels[row, 0] = ardl_rows(levels[: row + 1], orders, row)[0] @ coefficients
    return levels[known:, 0]
