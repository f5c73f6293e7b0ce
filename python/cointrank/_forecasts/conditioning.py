"""Gaussian forecasts that start from uncertain rows, or are conditional on given values."""

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError
from cointrank._data.table import MOST_VALUES
from cointrank._gaps.kalman import StateSpace

# The filter holds a few square matrices with this side.
MOST_STATES = 6000


def require_room(steps: int, series: int, states: int) -> None:
    if states > MOST_STATES or steps * series * states > MOST_VALUES:
        raise InputError(
            f"With given, {steps:,} steps of {series} series need too much memory. Use fewer steps."
        )


def conditioned(mean: Floats, errors: StateSpace, given: Floats) -> tuple[Floats, Floats]:
    """Returns the conditional mean and standard errors, from a model of the forecast's `errors`.
    Free cells are NaN in `given`."""
    found = errors.smooth(given - mean)
    return np.where(np.isnan(given), mean + found.means[0], given), np.sqrt(found.variances)


def doubt_paths(coefficients: Floats, doubt: Floats, steps: int) -> Floats:
    """Carries each error in the last rows on through the autoregression [A1 ... Ap]. The result is
    by step, series and error."""
    still = np.zeros((1, steps, len(coefficients)))
    paths = [_core.recurse(coefficients, start, still, 1)[0, -steps:] for start in doubt]
    return np.stack(paths, axis=-1)
