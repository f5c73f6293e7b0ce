"""The missing cells of an autoregression, as corrections to provisional values.

The corrections follow the same autoregression, are zero wherever a cell was observed, and are
pushed by the errors that the provisional values leave. So one smoother serves every model, whatever
its deterministic terms, and only the rows near a gap need it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, Mask, Positions, column_sizes
from cointrank._gaps.kalman import StateSpace

# The draws of missing cells are part of the method, so they do not follow the caller's seed.
DRAW_SEED = 0x6761707300


class Corrections(NamedTuple):
    """The arrays cover all rows. The first two have a leading axis for the systems."""

    smoothed: Floats
    filtered: Floats
    """These use no later row."""
    variances: Floats
    doubt: Floats
    """The errors in the last rows, in the form that `Autoregression` takes for the first."""
    scatter: Floats
    """The weighted sum of the covariances of each row and its lags, newest first."""
    loglik: float
    """It is the first system's, and covers the rows in `smoothed_rows`."""
    smoothed_rows: Positions


class Autoregression(NamedTuple):
    coefficients: Floats
    """The matrices [A1 ... Ap]."""
    covariances: Callable[[Positions], Floats]
    """Gives those of the errors in some rows, which count from the first after the lags."""
    missing: Mask
    """It covers the p rows before the first error too."""
    doubt: Floats
    """Independent errors in those p rows, each by row and series."""

    def corrections(
        self, errors: Floats, draws: int = 0, weights: Floats | None = None
    ) -> Corrections:
        """`errors` are by system, row and series. With `draws`, one system is followed by so many
        random draws of its corrections. `weights` are for the scatter."""
        n, lags = self.missing.shape[1], self.doubt.shape[1]
        rows = self._near_gaps()
        covariances, inputs = self.covariances(rows), -errors[:, rows]
        model = StateSpace.of_autoregression(self.coefficients, covariances, self.doubt)
        starts = None
        if draws:
            # Smoothing with randomly shifted shocks gives a draw (Durbin and Koopman 2002).
            random, order = np.random.default_rng(DRAW_SEED), steady_order(errors[0], self.missing)
            places = order.argsort()
            roots = np.linalg.cholesky(covariances[..., order, :][..., order])[..., places, :]
            normal = random.standard_normal((draws + 1, len(rows), n, 1))
            shifts = random.standard_normal((draws + 1, len(self.doubt)))
            whose = places[np.abs(self.doubt).sum(axis=1).argmax(axis=1)]
            shifts = shifts[:, whose.argsort(kind="stable").argsort()]
            normal[0], shifts[0] = 0, 0
            inputs, starts = inputs + (roots @ normal)[..., 0], shifts @ model.start_root
        values = np.where(self.missing[lags + rows], np.nan, 0)
        found = model.smooth(values, inputs, starts, None if weights is None else weights[rows])

        def over_all_rows(start: Floats, later: Floats) -> Floats:
            whole = np.zeros((len(start), *self.missing.shape))
            whole[:, :lags] = start.reshape(len(start), lags + 1, n)[:, lags - 1 :: -1]
            whole[:, lags + rows] = later
            return whole * self.missing

        return Corrections(
            over_all_rows(found.start, found.means),
            over_all_rows(0 * found.start, found.filtered),
            over_all_rows(found.start_variances[None], found.variances[None])[0],
            independent_errors(found.end_covariance[:-n, :-n]).reshape(-1, lags, n)[:, ::-1],
            found.scatter,
            float(found.loglik[0]),
            rows,
        )

    def _near_gaps(self) -> Positions:
        """Returns the last row, and each that has a gap or one among its lags. Between them the
        corrections are zero, so they can be smoothed as if they followed one another."""
        lags = self.doubt.shape[1]
        so_far = np.append(0, self.missing.any(axis=1).cumsum())
        is_near = so_far[lags + 1 :] > so_far[: -lags - 1]
        is_near[-1] = True
        return np.flatnonzero(is_near)


def doubt_at_start(missing: Mask, lags: int, sizes: Floats) -> Floats:
    """A missing cell among the first rows is as uncertain as a walk back from its series' next
    value, with steps of these `sizes`."""
    errors = []
    for row, j in np.argwhere(missing[:lags]).tolist():
        run = np.append(missing[row:, j], False).argmin()
        error = np.zeros((lags, len(sizes)))
        error[row - np.append(missing[row::-1, j], False).argmin() + 1 : row + 1, j] = sizes[j]
        errors.append(error * (run**0.5 if row == lags - 1 else 1))
    return np.reshape(errors, (len(errors), lags, len(sizes)))


def independent_errors(covariance: Floats) -> Floats:
    """Returns R, where R'R is the covariance, with a row for each uncertain entry."""
    uncertain = np.flatnonzero(covariance.diagonal() > 0)
    own = covariance[uncertain][:, uncertain]
    sizes = np.sqrt(column_sizes(np.diag(own.diagonal())))
    variances, directions = np.linalg.eigh(own / sizes / sizes[:, None])
    root = np.zeros((len(uncertain), len(covariance)))
    root[:, uncertain] = (directions * np.sqrt(np.maximum(variances, 0))).T * sizes
    return root


def steady_order(errors: Floats, missing: Mask) -> Positions:
    """Orders the series from the most complete. Ties go by the shape of their errors, so that no
    result depends on the order or the units of the columns."""
    evenness = np.abs(errors).sum(axis=0) / np.sqrt(np.square(errors).sum(axis=0) + TINY)
    return np.lexsort((-evenness.round(6), missing.sum(axis=0)))
