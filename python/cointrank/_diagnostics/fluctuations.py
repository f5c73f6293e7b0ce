"""Hansen and Johansen's (1999) recursive statistics, in the form that they call R: the short-run
coefficients are estimated once, on the whole sample."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, Positions, column_sizes
from cointrank._regression.design import Design

# Keeps the moments regular where a regime's terms have no rows.
RIDGE = 1e-10
# A canonical correlation nearer to one than this is lost in rounding error.
LEAST_GAP = 1e-13


class Paths(NamedTuple):
    """The sample is cut at each of some rows, into the part before and the part after."""

    shares: Floats
    """Each part's length over the root of the sample's, by part and cut. It is NaN if too short."""
    whole: Floats
    """Fisher's z of each canonical correlation (the root of an eigenvalue) in the whole sample."""
    parts: Floats
    """Fisher's z in each part, by part, cut and relation."""
    nyblom: Floats
    """Nyblom's statistic at each cut: the score for beta, summed so far and squared."""

    @property
    def deviations(self) -> Floats:
        """How far each part is from the whole, on a scale that behaves like a Brownian bridge."""
        return (self.parts - self.whole) * self.shares[..., None]

    @property
    def fluctuation(self) -> Floats:
        """The fluctuation statistic at each cut, from the part that deviates more."""
        furthest: Floats = np.fmax(*np.abs(self.deviations.sum(axis=-1)))
        return furthest


def recursive_paths(design: Design, rank: int, cuts: Positions, least: int) -> Paths:
    """`cuts` count the design's free rows, and a part must have at least `least` of them."""
    rows, (fixed, short_run, restricted) = design.matrix(), design.widths
    free, rest = np.hsplit(rows / column_sizes(rows), [fixed + short_run])
    rest -= free @ np.linalg.lstsq(free, rest, rcond=1e-11)[0]
    levels, changes = (np.linalg.qr(block)[0] for block in np.hsplit(rest, [restricted]))
    # In canonical variates, beta is the first levels, and each explains one of the changes.
    left, roots, right = np.linalg.svd(levels.T @ changes)
    levels, changes = levels @ left, changes @ right.T
    roots = roots[:rank]
    if roots[0] > 1 - LEAST_GAP:
        raise InputError(
            "Stability cannot be tested: in the data or a bootstrap sample, a relation explains "
            "the changes exactly, as happens with a huge outlier. Correct any such value, or give "
            "it a dummy."
        )

    both = np.hstack([levels, changes])
    sums = np.cumsum([piece.T @ piece for piece in np.split(both, cuts)], axis=0)
    lengths = np.array([cuts, len(rows) - cuts])
    is_long = lengths >= least
    moments = np.array([sums[:-1], sums[-1] - sums[:-1]])[is_long] + RIDGE * np.eye(both.shape[1])
    # With the changes last, the factor's corner holds what the levels leave unexplained.
    lower = np.linalg.cholesky(moments)[:, restricted:]
    explained = np.linalg.solve(lower[..., restricted:], lower[..., :restricted])
    parts = np.full((*lengths.shape, rank), np.nan)
    parts[is_long] = np.arcsinh(np.linalg.svd(explained, compute_uv=False)[:, :rank])

    errors = (changes[:, :rank] - levels[:, :rank] * roots) / np.sqrt(1 - roots**2)
    scores = (levels[:, rank:, None] * errors[:, None]).cumsum(axis=0)[cuts - 1]
    shares = np.where(is_long, lengths / np.sqrt(len(rows)), np.nan)
    return Paths(shares, np.arctanh(roots), parts, len(rows) * (scores**2).sum(axis=(1, 2)))
