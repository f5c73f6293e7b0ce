"""The Minnesota prior, which shrinks the lagged changes of the first fill and of the average."""

import numpy as np

from cointrank._base import Floats

# The prior's standard deviations for a series' own first lag. Other series get a part of it, and
# lag j gets 1 / j of it.
TIGHTNESS = np.array([0.05, 0.1, 0.2, 0.4, 0.8])
OTHER_SERIES = 0.5


def lag_precisions(shock_variances: Floats, lags: int, n: int) -> Floats:
    """Returns a row for each lag and series, and a column for the equation of each of the last `n`
    series."""
    series = len(shock_variances)
    first = np.where(np.eye(series, n, n - series), 1, OTHER_SERIES**-2) * shock_variances[:, None]
    return (np.arange(1, lags + 1)[:, None, None] ** 2 * first).reshape(-1, n)
