"""Maximum-likelihood estimates of the error-correction regression at a given rank."""

import functools
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats
from cointrank._base.workers import interruptibly
from cointrank._regression.design import Design

# A root this far out is not a unit root with rounding error.
EXPLOSIVE = 1 + 1e-6
# From this size on, the roots take a noticeable time.
LARGE_COMPANION = 500


class Estimates(NamedTuple):
    """responses = fixed @ `fixed` + short_run @ `short_run` + restricted @ beta @ alpha.T + e."""

    eigenvalues: Floats
    alpha: Floats
    beta: Floats
    fixed: Floats
    short_run: Floats

    def residuals(self, design: Design) -> Floats:
        """The residuals are zero in the rows that impulses fit."""
        gaps: Floats = (
            design.responses - design.fixed.dot(self.fixed) - design.short_run.dot(self.short_run)
        )
        gaps -= design.restricted.dot(self.beta).dot(self.alpha.T)
        if len(gaps) == len(design.free_rows):
            return gaps
        residuals = np.zeros_like(gaps)
        residuals[design.free_rows] = gaps[design.free_rows]
        return residuals


def estimate(design: Design, rank: int) -> Estimates:
    """The columns must have passed the core's check for collinearity."""
    eigenvalues, alpha, beta, free, _, _ = _core.estimate(design.matrix(), *design.widths, rank)
    fixed = design.fixed.shape[1]
    return Estimates(eigenvalues[:, 0], alpha, beta, free[:fixed], free[fixed:])


def triangular_factor(design: Design) -> tuple[Floats, list[int]]:
    """Returns the moments' triangular factor, and the redundant fixed columns left out of it."""
    return _core.estimate(design.matrix(), *design.widths, 0)[-2:]


def levels_coefficients(impact: Floats, lagged_changes: Floats) -> Floats:
    """Returns [A1 ... Ap] of the VAR in levels, from Pi and [Gamma1 ... Gamma(p-1)].

    With fewer rows than series, the equations are those of the last series. Leading axes
    are for a batch.
    """
    equations, series = impact.shape[-2:]
    coefficients = np.concatenate([impact, -lagged_changes], -1)
    coefficients[..., :-series] += lagged_changes
    flat = coefficients.reshape(*impact.shape[:-2], -1)
    flat[..., series - equations :: coefficients.shape[-1] + 1] += 1
    return flat.reshape(coefficients.shape)


def is_slow_root(modulus: float, nobs: int) -> bool:
    """Whether a deviation takes over a tenth of the sample to halve."""
    return bool(modulus > 0.5 ** (10 / nobs))


def largest_root(coefficients: Floats) -> float:
    return float(np.abs(companion_roots(coefficients)[0]))


def companion_roots(coefficients: Floats) -> np.ndarray:
    """Eigenvalues of the companion matrix of [A1 ... Ap], largest modulus first."""
    series, width = coefficients.shape
    companion = np.vstack([coefficients, np.eye(width - series, width)])
    solve = functools.partial(np.linalg.eigvals, companion)
    roots = solve() if width < LARGE_COMPANION else interruptibly(solve)
    return roots[np.argsort(-np.abs(roots), kind="stable")].astype(complex)
