"""The most likely relations and loadings, when each column of both has a subspace of its own.

Neither can be concentrated out. Boswijk and Doornik's (2004) switching, from many starts at once,
finds the highest peak, and Newton's method reaches it.
"""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._estimation.newton import minimum
from cointrank._estimation.switching import RIDGE, STARTS

SWEEPS = 40
FINALISTS = 4


class JointLikelihood(NamedTuple):
    """The likelihood of beta and alpha, in coordinates where the lagged levels are orthonormal, and
    so are the errors of the model of full rank."""

    beta_frames: list[Floats]
    """An orthonormal basis for each relation."""
    alpha_frames: list[Floats]
    """An orthonormal basis for each relation's loadings."""
    impact: Floats
    """The estimate of beta alpha' at full rank."""

    def highest_peak(self, guess: Floats, is_thorough: bool) -> tuple[Floats, Floats]:
        """Returns beta and alpha. The search starts from a `guess` of beta, and if it is thorough
        from random ones too."""
        from scipy.linalg import block_diag

        random, count = np.random.default_rng(0), STARTS * is_thorough
        draws = [random.standard_normal((count, len(own.T))) @ own.T for own in self.beta_frames]
        beta = np.concatenate([guess[None], np.stack(draws, axis=-1)])
        precision: np.ndarray = np.eye(self.impact.shape[1])
        for _ in range(SWEEPS if is_thorough else 2):
            beta = beta / np.linalg.norm(beta, axis=1, keepdims=True)
            target = precision @ self.impact.T @ beta
            alpha = _least_squares(self.alpha_frames, precision, _turned(beta) @ beta, target)
            precision = np.linalg.inv(self._covariance(beta, alpha))
            weighted = precision @ alpha
            moments, target = _turned(alpha) @ weighted, self.impact @ weighted
            beta = _least_squares(self.beta_frames, np.eye(len(guess)), moments, target)

        # Newton's method takes each relation with its loadings below it.
        frames = list(map(block_diag, self.beta_frames, self.alpha_frames))
        starts = np.concatenate([beta, alpha], axis=1)
        chosen = sorted({0, *np.argsort(self._log_det(starts))[:FINALISTS]})
        peaks = np.array(
            [minimum(self._log_det, self._gradient, frames, starts[i]) for i in chosen]
        )
        return self._parts(peaks[self._log_det(peaks).argmin()])

    def _parts(self, joined: Floats) -> tuple[Floats, Floats]:
        return joined[..., : len(self.impact), :], joined[..., len(self.impact) :, :]

    def _covariance(self, beta: Floats, alpha: Floats) -> Floats:
        misfit = self.impact - beta @ _turned(alpha)
        return np.eye(self.impact.shape[1]) + _turned(misfit) @ misfit

    def _log_det(self, joined: Floats) -> Floats:
        # Singular values stay accurate where a trial step is far too long.
        beta, alpha = self._parts(joined)
        sizes = np.linalg.svd(self.impact - beta @ _turned(alpha), compute_uv=False)
        values: Floats = np.log1p(sizes**2).sum(axis=-1)
        return values

    def _gradient(self, joined: Floats) -> Floats:
        """Returns the gradient of `_log_det`, with a row for each relation."""
        beta, alpha = self._parts(joined)
        pull = (self.impact - beta @ _turned(alpha)) @ np.linalg.inv(self._covariance(beta, alpha))
        return -2 * _turned(np.concatenate([pull @ alpha, _turned(pull) @ beta], axis=1))


def _least_squares(frames: list[Floats], left: np.ndarray, right: Floats, target: Floats) -> Floats:
    """Solves left X right = target for a stack, with each column of X confined to its frame."""
    basis = np.hstack(frames)
    owners = np.repeat(range(len(frames)), [frame.shape[1] for frame in frames])
    moments = (basis.T @ left @ basis) * right[:, owners[:, None], owners]
    moments += RIDGE * moments * np.eye(len(owners))
    sums = (basis * target[..., owners]).sum(axis=1)
    weights = np.linalg.solve(moments, sums[..., None])
    solution: Floats = basis @ (weights * np.eye(len(frames))[owners])
    return solution


def _turned(stack: Floats) -> Floats:
    return stack.swapaxes(-1, -2)
