"""Systems on which the applied tests have a known answer. `bench/toolkit.py` shares them.

Each is a function of shocks (rows, 3) and of the size of a departure from the null, and gives
that test's result.
"""

import numpy as np
import pandas as pd

import cointrank as cr

MIXING = np.array([[1, 0, 0], [0.5, 1, 0], [0, 0, 1]])


def vecm(shocks, alpha=(0, -0.3, 0), beta=(-1, 1, 0), gamma=0.3, pushes=0.0):
    """By default b follows a, and c is on its own. `alpha` and `beta` may change by the row."""
    rows = len(shocks)
    alpha, beta = np.broadcast_to(alpha, (rows, 3)), np.broadcast_to(beta, (rows, 3))
    gamma = gamma * np.eye(3) if np.ndim(gamma) == 0 else gamma
    inputs, y = shocks + pushes, np.zeros((rows + 2, 3))
    for t in range(rows):
        pull = alpha[t] * (beta[t] @ y[t + 1])
        y[t + 2] = y[t + 1] + pull + gamma @ (y[t + 1] - y[t]) + inputs[t]
    return pd.DataFrame(y[2:], columns=list("abc"))


def later(rows, share=0.5):
    return (np.arange(rows) >= share * rows)[:, None] * 1.0


def granger(shocks, size, *, rank=1, broken=False, **options):
    """b's last change moves a by `size`. The model has rank 1, whatever the true `rank` is."""
    gamma = 0.3 * np.eye(3) + size * np.outer([1, 0, 0], [0, 1, 0])
    y = vecm(shocks @ MIXING.T, alpha=(0, -0.3 * rank, 0), gamma=gamma)
    y += broken * 0.5 * later(len(y)).cumsum(axis=0)
    model = cr.fit(y, rank=1, lags=2, breaks=[len(y) // 2] * broken, **options)
    return model.causality(["b", "c"], "a")


def instantaneous(shocks, size, **options):
    """c's error has `size` times a's in it."""
    y = vecm(shocks @ (MIXING + size * np.outer([0, 0, 1], [1, 0, 0])).T)
    return cr.fit(y, rank=1, lags=2, **options).causality("c", kind="instantaneous")


def stability(shocks, size, *, of="beta", bootstrap=99, **options):
    """Halfway, a's weight in the relation grows by `size`, or else the pull shrinks by it."""
    change = size * later(len(shocks))
    moved = {"beta": (-1, 1, 0) - change * (1, 0, 0), "alpha": (0, -0.3, 0) + change * (0, 1, 0)}
    y = vecm(shocks @ MIXING.T, **{of: moved[of]})
    return cr.fit(y, rank=1, lags=2, **options).stability(bootstrap=bootstrap)


def overidentification(shocks, size, *, lasting=True, **options):
    """b's own shock is transitory, and c's has no lasting effect on a. The surplus zero is the
    lasting effect of a's shock on c, which is `size`; or else its effect on impact."""
    y = vecm(shocks @ (MIXING + size * np.outer([0, 0, 1], [1, 0, 0])).T)
    short_run, long_run = np.full((2, 3, 3), np.nan)
    if lasting:
        long_run[:, 1] = long_run[0, 2] = long_run[2, 0] = 0
    else:
        short_run[0, 1:] = short_run[1, 2] = short_run[2, 0] = 0
    model = cr.fit(y, rank=1, lags=2, **options)
    return model.structural(short_run=short_run, long_run=long_run).overidentification


def break_test(shocks, size, *, beside, bootstrap=99, **options):
    """Halfway, b's level shifts by `size`, and its slope by a fiftieth of that."""
    rows = len(shocks)
    dummies = np.eye(rows)[:, [rows // 4, 2 * rows // 3]]
    pushes = dummies @ [[12, 0, -8], [0, 15, 0]] if beside == "dummies" else 0.0
    if beside == "exog":  # A break in a is no break in the others, given a.
        pushes = 0.5 * later(rows, 0.3) * MIXING[:, 0]
    y = vecm(shocks @ MIXING.T, pushes=pushes)
    y["b"] += size * (later(rows) + later(rows).cumsum(axis=0) / 50)[:, 0]
    if beside == "seasons":
        y += np.array([[9, -4, 0], [-6, 0, 3], [2, 8, -7], [-5, -4, 4]])[np.arange(rows) % 4]
    given = {"seasons": 4, "dummies": dummies, "exog": y["a"]}
    data = y[["b", "c"]] if beside == "exog" else y
    options |= {beside: given[beside], "bootstrap": bootstrap, "n_jobs": 1}
    return cr.break_test(data, rank=1, lags=2, **options)


def followers(rng, rows, series, rank, pull):
    """Each of the first `rank` series follows the next one, by `pull` of their gap a row. The rest
    are walks. All changes have an autocorrelation of 0.3, and the errors a correlation of 0.3."""
    impact = np.zeros((series, series))
    impact[:rank] = pull * (np.eye(series)[rank] - np.eye(series)[:rank])
    root = np.linalg.cholesky(0.7 * np.eye(series) + 0.3)
    y = rng.standard_normal((rows + 50, series)) @ root.T
    for t in range(2, len(y)):
        y[t] += y[t - 1] + impact @ y[t - 1] + 0.3 * (y[t - 1] - y[t - 2])
    return pd.DataFrame(y[50:], columns=list("abcdefgh"[:series]))


def thin_model(rng, *, rank=1, lags=2, pull=0.4, beside=None):
    """Five series and 76 rows. e is in no relation, and neither it nor d adjusts."""
    y, options = followers(rng, 76, 5, rank, pull), {}
    if beside == "gaps":
        y.iloc[rng.choice(range(5, 70), 6, replace=False), 0] = np.nan
        options = {"gaps": "fill"}
    elif beside == "exog":
        options = {"exog": y.pop("d")}
    elif beside:
        options = {"robust": {"robust": True}, "breaks": {"breaks": 38}}[beside]
    return cr.fit(y, rank=rank, lags=lags, **options)
