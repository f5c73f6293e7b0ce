"""The most likely relations when each has a subspace of its own, which has no closed form.

The likelihood can have several peaks. Johansen and Juselius's switching, from many starts at once,
finds the highest, but nears it slowly. Newton's method then reaches it.
"""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._estimation.newton import minimum

STARTS = 32
SWEEPS = 15
FINALISTS = 2
# Switching crawls where relations are nearly parallel, so a peak there would lose the first round.
RAW_STARTS = 10
# Keeps the arithmetic sound where subspaces overlap.
RIDGE = 1e-10


class Likelihood(NamedTuple):
    """The likelihood of beta, in coordinates where the lagged levels are orthonormal."""

    frames: list[Floats]
    """An orthonormal basis for each relation."""
    unexplained: Floats
    """The levels' moments, net of the responses."""

    def highest_peak(self, is_thorough: bool) -> Floats:
        random = np.random.default_rng(0)
        draws = [random.standard_normal((STARTS, len(frame.T))) @ frame.T for frame in self.frames]
        starts = np.stack(draws, axis=-1)
        rank, raw = len(self.frames), starts[: RAW_STARTS * is_thorough].copy()
        for turn in range(SWEEPS * rank):
            # The relation that moves first forgets its start, so not all begin with the same.
            moving, which = starts[: STARTS * min(turn + 1, rank) // rank], turn % rank
            moving[..., which] = self._best_beside(np.delete(moving, which, axis=-1), which)
        finalists = starts[np.argsort(self._log_det(starts))[:FINALISTS]]
        peaks = np.array(list(map(self.climb, [*finalists, *raw])))
        best: Floats = peaks[self._log_det(peaks).argmin()]
        return best

    def climb(self, start: Floats) -> Floats:
        """Returns the peak nearest to `start`, which has a column for each relation."""
        unit_start = start / np.linalg.norm(start, axis=0)
        return minimum(self._log_det, self._gradient, self.frames, unit_start)

    def _best_beside(self, others: Floats, which: int) -> Floats:
        """Finds the best relation `which`, given a stack of others, by reduced-rank regression."""
        frame = self.frames[which]

        def net(moments: Floats) -> Floats:
            cross = frame.T @ moments @ others
            own = _transposed(others) @ moments @ others + RIDGE * np.eye(others.shape[-1])
            explained = cross @ np.linalg.solve(own, _transposed(cross))
            left: Floats = frame.T @ moments @ frame - explained
            return left

        total, errors = net(np.eye(len(frame))), net(self.unexplained)
        sizes, axes = np.linalg.eigh(errors)
        root = axes / np.sqrt(np.abs(sizes) + 1e-6)[:, None]
        direction = np.linalg.eigh(_transposed(root) @ (total - errors) @ root)[1][..., -1:]
        best = (frame @ root @ direction)[..., 0]
        unit: Floats = best / np.linalg.norm(best, axis=-1, keepdims=True)
        return unit

    def _log_det(self, relations: Floats) -> Floats:
        """Returns the log determinant of the residual covariance for each beta of a stack."""
        own = np.linalg.qr(relations)[0]
        values: Floats = np.linalg.slogdet(_transposed(own) @ self.unexplained @ own)[1]
        return values

    def _gradient(self, relations: Floats) -> Floats:
        """Returns the gradient of `_log_det`, with a row for each relation."""
        own, triangle = np.linalg.qr(relations)
        left = _transposed(own) @ self.unexplained
        gap = np.linalg.solve(left @ own, left) - _transposed(own)
        gradient: Floats = 2 * np.linalg.pinv(triangle) @ gap
        return gradient


def _transposed(stack: np.ndarray) -> Floats:
    return stack.swapaxes(-1, -2)
