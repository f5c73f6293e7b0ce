"""A fill that assumes no relation: a shrunk autoregression of the changes, with local volatility.

Tests run on it, and models start from it. Once fitted it is linear, so a bootstrap can give all its
samples the same holes and the same fill.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cointrank import _core
from cointrank._base import (
    MEAN_SIZE,
    TINY,
    Floats,
    Mask,
    Positions,
    column_medians,
    column_sizes,
    frozen,
)
from cointrank._data.gaps import Gaps, seen_changes
from cointrank._data.sample import Sample
from cointrank._gaps.minnesota import TIGHTNESS, lag_precisions
from cointrank._gaps.smoothing import Autoregression, steady_order

# The model and the draw of the missing cells are each renewed from the other so many times.
ROUNDS = 3
# There are so many lagged changes, unless the series are many or the rows few.
MOST_LAGS, MOST_REGRESSORS = 4, 60
# In typical sizes. A larger change counts as if it had this size.
OUTLYING = 5.0
# The half-life of the local volatility, as a share of the rows and at least in rows. The whole
# sample's counts as so many rows more.
MEMORY, LEAST_MEMORY, PRIOR_ROWS = 0.03, 8, 2.0
# No error is smaller than this share of its series' changes, even that of a total.
LEAST_ERROR = 1e-5


def filled(sample: Sample, terms: Floats) -> Sample:
    """Returns the sample with its gaps estimated. `terms` help to explain its changes."""
    if sample.gaps is None:
        return sample
    missing, drawn = sample.gaps.missing, sample.levels
    for _ in range(ROUNDS):
        drawn = Filler.of(drawn, missing, terms).within(sample).fill(drawn[None], draws=1)[1]
    levels = Filler.of(drawn, missing, terms).within(sample).fill(drawn[None])[0]
    return replace(sample, levels=frozen(levels), gaps=Gaps(missing, frozen(drawn - levels)))


@dataclass(frozen=True, eq=False)
class Filler:
    scale: Floats
    """The size of each series' changes. It is zero for a series that only follows its terms."""
    terms: Floats
    weights: Floats
    """The weight of each change in estimating the terms, which is zero if it was not observed."""
    inverses: Floats
    """For each series, the inverse of the terms' weighted moments."""
    slopes: Floats
    """It turns the series into combinations whose shocks are uncorrelated. The terms are estimated
    for those, so that a short series borrows the growth and seasons of the others."""
    dynamics: Floats
    """The coefficients of the lagged changes, by lag and series and then by equation."""
    process: Autoregression
    edges: Positions | None = None
    """These are the `edge_gaps` of any sessions, which repeat their nearest value."""

    @classmethod
    def of(cls, levels: Floats, missing: Mask, terms: Floats) -> Self:
        """Fits it to levels that have provisional values in the `missing` cells."""
        seen, units = seen_changes(missing), column_sizes(levels)
        changes, terms = np.diff(levels / units, axis=0), terms[1:] / column_sizes(terms[1:])
        weights = seen * _outlier_weights(np.where(seen, changes, np.nan))
        moments = np.array([(terms.T * own) @ terms for own in weights.T])
        # A term that the observed changes do not show gets no coefficient.
        inverses = np.linalg.pinv(moments, 1e-10, hermitian=True)
        free = np.maximum(seen.sum(axis=0) - np.einsum("jab,jba->j", inverses, moments), 1)
        rest = _less_terms(changes[None], terms, weights, inverses)[0]
        scale = np.sqrt((weights * rest**2).sum(axis=0) / free)
        scale[scale < 1e-13] = 0
        rest = np.divide(rest, scale, out=np.zeros_like(rest), where=scale > 0)

        dynamics = _dynamics(rest, seen)
        slopes, inflation = _triangular(_less_lags(rest, dynamics), seen, weights)
        factor, standard = np.linalg.inv(slopes), changes / np.where(scale > 0, scale, np.inf)
        rest = _less_terms(standard[None] @ slopes.T, terms, weights, inverses)[0] @ factor.T
        shocks = _less_lags(rest, dynamics) @ slopes.T * inflation
        sizes = local_sizes(shocks, seen) * np.sqrt(seen.sum(axis=0) / free)

        def covariances(rows: Positions) -> Floats:
            roots = factor * sizes[rows, None]
            products: Floats = roots @ roots.swapaxes(1, 2)
            return products

        # The rows before the first are taken to equal it, and nothing is known of a gap there.
        n, order = len(scale), len(dynamics) // len(scale) + 1
        doubt = np.eye(n)[missing[0], None].repeat(order, axis=1) * 100 * len(levels) ** 0.5
        in_levels = np.hstack([np.eye(n) + dynamics[:n].T, -dynamics.T])
        in_levels[:, n:-n] += dynamics[n:].T
        holes = np.vstack([missing[[0] * (order - 1)], missing])
        process = Autoregression(in_levels, covariances, holes, doubt)
        return cls(scale * units, terms, weights, inverses, slopes, dynamics, process)

    def within(self, sample: Sample) -> Self:
        """Returns the filler that keeps to the sample's sessions."""
        if not (sample.sessions and sample.gaps):
            return self
        return replace(self, edges=sample.sessions.edge_gaps(sample.timeline, sample.gaps.missing))

    def fill(self, stack: Floats, draws: int = 0) -> Floats:
        """Replaces the missing cells of each system with estimates from its other cells. With
        `draws`, one system is followed by so many draws."""
        lags = len(self.dynamics) // len(self.scale)
        changes = np.diff(stack, axis=1) / np.where(self.scale > 0, self.scale, np.inf)
        rest = _less_terms(changes @ self.slopes.T, self.terms, self.weights, self.inverses)
        errors = _less_lags(rest @ np.linalg.inv(self.slopes).T, self.dynamics)
        levels = stack + self.process.corrections(errors, draws).smoothed[:, lags:] * self.scale
        if self.edges is not None:
            rows, columns, sources = self.edges
            levels[:, rows, columns] = levels[:, sources, columns]
        return levels


def local_sizes(shocks: Floats, seen: Mask) -> Floats:
    """Returns the standard deviation around each row, from the shocks that were seen."""
    sizes = np.abs(shocks) * seen
    for _ in range(2):
        usual = sizes.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        sizes = np.minimum(sizes, 2 * OUTLYING * usual)
    discount = 0.5 ** (1 / max(MEMORY * len(shocks), LEAST_MEMORY))
    both = np.hstack([sizes, seen])
    sums, counts = np.hsplit(_core.sums_around(both, discount, 1) + both, 2)
    local: Floats = (sums + PRIOR_ROWS * usual) / (counts + PRIOR_ROWS) / MEAN_SIZE
    return local.clip(LEAST_ERROR)


def _outlier_weights(changes: Floats) -> Floats:
    sizes = np.abs(changes - column_medians(changes))
    moves = np.nan_to_num(column_medians(np.where(sizes > 0, sizes, np.nan)), nan=1.0)
    bound = OUTLYING * moves / MEAN_SIZE
    weights: Floats = (bound / np.fmax(sizes, bound)) ** 2
    return weights


def _less_terms(changes: Floats, terms: Floats, weights: Floats, inverses: Floats) -> Floats:
    """Takes each system's own estimate of the terms from its changes."""
    coefficients = np.einsum("jab,sbj->saj", inverses, terms.T @ (weights * changes))
    rest: Floats = changes - terms @ coefficients
    return rest


def _less_lags(changes: Floats, dynamics: Floats) -> Floats:
    return changes - _lagged(changes, len(dynamics) // changes.shape[-1]) @ dynamics


def _lagged(changes: Floats, lags: int) -> Floats:
    """Puts the changes at lags 1 to `lags` side by side, with zeros before the first."""
    *systems, rows, n = changes.shape
    lagged = np.zeros((*systems, rows, lags * n))
    for lag in range(1, lags + 1):
        lagged[..., lag:, (lag - 1) * n : lag * n] = changes[..., :-lag, :]
    return lagged


def _dynamics(changes: Floats, seen: Mask) -> Floats:
    rows, n = changes.shape
    lags = max(min(MOST_LAGS, MOST_REGRESSORS // n, rows // 8), 1)
    sizes = local_sizes(changes, seen)
    clipped = np.clip(changes, -OUTLYING * sizes, OUTLYING * sizes)
    weights, each = 1 / np.square(sizes).mean(axis=1), np.arange(lags * n)
    columns, precisions = (
        np.hstack([_lagged(clipped, lags), clipped]),
        lag_precisions(np.ones(n), lags, n),
    )
    blocks = each[:0], each, each[:0], np.arange(n)
    weights /= weights.mean()
    dynamics: Floats = _core.fit_shrunk(
        columns, weights, *blocks, precisions, TIGHTNESS, rows, [0]
    )[0]
    return dynamics


def _triangular(errors: Floats, seen: Mask, weights: Floats) -> tuple[Floats, Floats]:
    """Regresses each series' errors on those of the series that are seen more often, in the rows
    that show its own. Returns the matrix that gives the residuals, and their inflation."""
    order = steady_order(errors, ~seen)
    slopes, inflation = np.eye(len(order)), np.ones(len(order))
    for place, j in enumerate(order[1:], start=1):
        earlier, rows = order[:place], seen[:, j]
        # Drawn errors carry no news of a correlation, so they serve only where others are few.
        if (shared := rows & seen[:, earlier].all(axis=1)).sum() >= max(4 * place, rows.sum() / 4):
            rows = shared
        roots = np.sqrt(weights[rows, j] * np.where(seen, weights, 1)[rows][:, earlier].min(axis=1))
        centred = (errors[rows] - roots**2 @ errors[rows] / (roots @ roots)) * roots[:, None]
        own, inflation[j] = _ridge(centred[:, earlier], centred[:, j])
        slopes[j, earlier] = -own
    return slopes, inflation


def _ridge(regressors: Floats, values: Floats) -> tuple[Floats, float]:
    """Returns slopes that are shrunk the more, the less they explain; and the factor by which
    errors in other rows exceed the residuals."""
    left, lengths, right = np.linalg.svd(regressors, full_matrices=False)
    along, total, unexplained = left.T @ values, values @ values + TINY, 0.5
    squares = lengths**2
    for _ in range(5):
        shares = squares / (squares + unexplained * squares.sum() / len(values) + TINY)
        free = max(1 - shares.sum() / len(values), 1 / len(values))
        residuals = values - left.dot(shares * along)
        unexplained = min(residuals.dot(residuals) / total / free, 1)
    return right.T @ (shares * along / (lengths + TINY)), 1 / free
