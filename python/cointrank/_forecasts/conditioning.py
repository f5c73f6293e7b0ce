"""Gaussian forecasts, conditional on given values of some series at some steps."""

import numpy as np

from cointrank._base import Floats, InputError

# The errors of all cells are written out as a square matrix of this side.
MOST_CELLS = 5000
# Given cells are taken so many at a time, so that no call into LAPACK keeps Ctrl-C waiting.
BLOCK = 100


def error_loadings(responses: Floats, roots: Floats) -> Floats:
    """Returns L, where L L' is the forecast errors' covariance, ordered by step and then series.

    `responses` are to unit errors, by step, series and shock, and `roots` are square roots of each
    step's covariance of the errors.
    """
    steps, n, _ = responses.shape
    if steps * n > MOST_CELLS:
        raise InputError(
            f"With given, steps times series may be at most {MOST_CELLS:,}. Use fewer steps."
        )
    loadings = np.zeros((steps, n, steps, n))
    for step in range(steps):
        loadings[step:, :, step] = responses[: steps - step] @ roots[step]
    return loadings.reshape(steps * n, -1)


def conditioned(mean: Floats, loadings: Floats, given: Floats) -> tuple[Floats, Floats]:
    """Returns the conditional mean and standard errors. Free cells are NaN in `given`."""
    is_given = ~np.isnan(given)
    cells, values, centre = np.flatnonzero(is_given), given.ravel(), mean.flatten()
    for start in range(0, len(cells), BLOCK):
        block = cells[start : start + BLOCK]
        basis, upper = np.linalg.qr(loadings[block].T)
        along = loadings @ basis
        centre += along @ np.linalg.solve(upper.T, values[block] - centre[block])
        explained = along @ basis.T
        loadings = np.subtract(loadings, explained, out=explained)
    stderr = np.linalg.norm(loadings, axis=1).reshape(mean.shape)
    return np.where(is_given, given, centre.reshape(mean.shape)), np.where(is_given, 0, stderr)
