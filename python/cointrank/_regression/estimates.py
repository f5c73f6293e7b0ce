"""Maximum-likelihood estimates of the error-correction regression at a given rank."""

from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._arrays import Floats
from cointrank._regression.design import Design


class Estimates(NamedTuple):
    """responses = fixed @ `fixed` + short_run @ `short_run` + restricted @ beta @ alpha.T + e."""

    eigenvalues: Floats
    alpha: Floats
    beta: Floats
    fixed: Floats
    short_run: Floats

    def residuals(self, design: Design) -> Floats:
        """Zero in the rows that impulses fit."""
        gaps = design.responses - design.fixed @ self.fixed - design.short_run @ self.short_run
        gaps -= (design.restricted @ self.beta) @ self.alpha.T
        residuals = np.zeros_like(gaps)
        residuals[design.free_rows] = gaps[design.free_rows]
        return residuals


def estimate(design: Design, rank: int) -> Estimates:
    """The columns must have passed the core's check for collinearity."""
    fixed, short_run, restricted = (
        block.shape[1] for block in (design.fixed, design.short_run, design.restricted)
    )
    eigenvalues, alpha, beta, free, _, _ = _core.estimate(
        design.matrix(), fixed, short_run, restricted, rank
    )
    return Estimates(eigenvalues[:, 0], alpha, beta, free[:fixed], free[fixed:])


def levels_coefficients(impact: Floats, lagged_changes: Floats) -> Floats:
    """[A1 ... Ap] of the VAR in levels, from Pi and [Gamma1 ... Gamma(p-1)]."""
    series = len(impact)
    steps = np.hstack([-np.eye(series) - impact, lagged_changes, np.zeros_like(impact)])
    coefficients: Floats = steps[:, series:] - steps[:, :-series]
    return coefficients


def companion_roots(coefficients: Floats) -> np.ndarray:
    """Eigenvalues of the companion matrix of [A1 ... Ap], largest modulus first."""
    series, width = coefficients.shape
    roots = np.linalg.eigvals(np.vstack([coefficients, np.eye(width - series, width)]))
    return roots[np.argsort(-np.abs(roots), kind="stable")].astype(complex)
