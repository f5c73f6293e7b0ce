"""Pairs whose spread lives or dies, and markets of unrelated prices.

The tests and `bench/spreads.py` share them.
"""

import numpy as np
from scipy.signal import lfilter

ROWS, HORIZON, CHANGE = 500, 250, 50


def pair(shocks, root=0.9, change=None, size=0.0, at=ROWS + CHANGE):
    """The second series is a random walk, and the first is that plus the spread.

    From row `at` the spread may have a `change`, named as a monitor names it. A shift's `size` is
    in the spread's standard deviations: at once for the level, and per 100 rows for the trend.
    """
    spread = lfilter([1], [1, -root], shocks[:, 0])
    elapsed, size = np.arange(1, len(spread) - at + 1), size / np.sqrt(1 - root**2)
    if change == "stopped-reverting":
        spread[at:] = spread[at - 1] + shocks[at:, 0].cumsum()
    elif change:
        spread[at:] += size if change == "level-shift" else size * elapsed / 100
    walk = shocks[:, 1].cumsum()
    return np.column_stack([walk + spread, walk])


def market(rng, rows, series):
    """Unrelated prices. They share a GARCH factor, and days on which all of them jump."""
    factor, variances = rng.standard_normal(rows), np.ones(rows)
    for row in range(1, rows):
        variances[row] = 0.02 + (0.1 * factor[row - 1] ** 2 + 0.88) * variances[row - 1]
    own = rng.standard_normal((rows, series))
    returns = np.sqrt(variances)[:, None] * (factor[:, None] * rng.uniform(0.5, 1.5, series) + own)
    days = rng.random(rows) < 0.006
    returns[days] += rng.choice([-8, 8], (days.sum(), 1)) * (1 + own[days] / 2)
    return returns.cumsum(axis=0)


def from_real_changes(rng, changes, rows, series):
    """A random stretch of some random columns, standardised, with a random sign on each row."""
    first = rng.integers(len(changes) - rows + 1)
    shocks = changes[first : first + rows, rng.choice(changes.shape[1], series, replace=False)]
    return (
        (shocks - np.median(shocks, axis=0)) / shocks.std(axis=0) * rng.choice([-1, 1], (rows, 1))
    )
