"""Maximum likelihood under linear restrictions (Johansen 1995, chapters 7 and 8)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, column_sizes
from cointrank._estimation.fitted import Restrictions
from cointrank._estimation.loadings import JointLikelihood
from cointrank._estimation.switching import Likelihood
from cointrank._regression.design import Design
from cointrank._regression.estimates import Estimates, estimate, triangular_factor

# The least angle between one relation and the space of the others.
COINCIDENT = 1e-5


def null_space(constraints: Floats, sizes: Floats) -> Floats:
    """Returns a basis of the x with constraints @ x = 0. All x[i] * sizes[i] must be comparable."""
    scaled = constraints / sizes
    scaled = scaled / column_sizes(scaled.T)[:, None]
    _, values, right = np.linalg.svd(np.vstack([scaled, np.zeros_like(sizes)]))
    basis: Floats = right[int((values > 1e-10).sum()) :].T
    basis[np.abs(basis) < 1e-14] = 0.0  # An excluded coefficient is exactly zero.
    return basis / sizes[:, None]


def partialled(design: Design) -> tuple[Floats, Floats]:
    """Returns the restricted block and the responses, net of the others, in a few rows that have
    the same product moments."""
    width = design.restricted.shape[1] + design.responses.shape[1]
    rows = triangular_factor(design)[0][-width:, -width:]
    return rows[:, : design.restricted.shape[1]], rows[:, design.restricted.shape[1] :]


def estimate_restricted(
    design: Design, rank: int, restrictions: Restrictions, near: Floats | None = None
) -> Estimates:
    """`near` is a beta that obeys the restrictions and is thought to lie close to the best."""
    levels, changes = partialled(design)
    # With R alpha = 0, the combinations R dy hold no information on beta: condition on them.
    loadings = null_space(restrictions.alpha, 1 / column_sizes(changes))
    weights = loadings / column_sizes(changes)[:, None] ** 2
    given = changes @ null_space(loadings.T, column_sizes(changes))
    problem = _ReducedRank(given, levels, changes @ weights)

    sizes = column_sizes(levels)
    bases = [null_space(own, sizes) for own in restrictions.by_relation(rank)]
    if restrictions.loadings:
        own = [null_space(rows, 1 / column_sizes(changes)) for rows in restrictions.by_loadings()]
        beta, alpha = _best_with_loadings(levels, changes, bases, own, near)
    else:
        if rank > 1 and (len(restrictions.relation) or restrictions.patterns):
            is_thorough = len(restrictions.patterns) - len(restrictions.free) > 1
            # From afar, a climb lets a free relation drift into one of the others.
            beta = problem.best_within(bases, None if restrictions.free else near, is_thorough)
        else:
            beta = problem.best(bases[0], rank)[0]
        alpha = loadings @ problem.loadings(beta)

    rest = design.responses - (design.restricted @ beta) @ alpha.T
    free = estimate(replace(design, restricted=design.restricted[:, :0], responses=rest), 0)
    return Estimates(problem.best(beta, rank)[1], alpha, beta, free.fixed, free.short_run)


def _best_with_loadings(
    levels: Floats,
    changes: Floats,
    beta_bases: list[Floats],
    alpha_bases: list[Floats],
    near: Floats | None,
) -> tuple[Floats, Floats]:
    """Returns the best beta and alpha, with each column of both in its own basis."""
    width = levels.shape[1]
    levels, whitening = levels[:width], np.linalg.inv(changes[width:]).T.astype(float)
    beta_frames = [np.linalg.qr(levels @ basis)[0] for basis in beta_bases]
    alpha_frames = [np.linalg.qr(whitening @ basis)[0] for basis in alpha_bases]
    impact = changes[:width] @ whitening.T
    if near is None:
        unexplained = np.linalg.inv(np.eye(width) + impact @ impact.T).astype(float)
        guess = Likelihood(beta_frames, unexplained).highest_peak(is_thorough=False)
    else:
        guess = levels @ near
    surface = JointLikelihood(beta_frames, alpha_frames, impact)
    beta, alpha = surface.highest_peak(guess, is_thorough=near is None)
    _require_distinct(beta)
    return (
        _in_own_units(beta, levels, beta_bases, beta_frames),
        _in_own_units(alpha, whitening, alpha_bases, alpha_frames),
    )


def _require_distinct(peak: Floats) -> None:
    if np.linalg.cond(peak / np.linalg.norm(peak, axis=0)) > 1 / COINCIDENT:
        raise InputError(
            "Under these restrictions the likelihood is highest where the relations coincide, "
            "so the data do not identify them. Restrict other coefficients."
        )


def _in_own_units(peak: Floats, root: Floats, bases: list[Floats], frames: list[Floats]) -> Floats:
    """Undoes the product with `root`, within each column's basis so that its zeros are exact."""
    columns = [
        basis @ np.linalg.solve(frame.T @ root @ basis, frame.T @ own)
        for basis, frame, own in zip(bases, frames, peak.T, strict=True)
    ]
    return np.column_stack(columns)


class _ReducedRank(NamedTuple):
    """Reduced-rank regression of `responses` on combinations of `levels`, given other columns."""

    given: Floats
    levels: Floats
    responses: Floats

    def _estimate(self, basis: Floats, rank: int, known: Floats | None = None) -> Estimates:
        others = self.levels[:, :0] if known is None else self.levels @ known
        rows = np.arange(len(self.levels))
        return estimate(Design(self.given, others, self.levels @ basis, self.responses, rows), rank)

    def best(self, basis: Floats, rank: int) -> tuple[Floats, Floats]:
        """Returns the best `rank` relations in a basis, and their eigenvalues."""
        fit = self._estimate(basis, rank)
        return basis @ fit.beta, fit.eigenvalues[:rank]

    def loadings(self, beta: Floats) -> Floats:
        return self._estimate(beta[:, :0], 0, beta).short_run.T

    def best_within(self, bases: list[Floats], near: Floats | None, is_thorough: bool) -> Floats:
        """Finds the best relations, each in its own basis. If all but one share theirs, switching
        alone finds the peak, and the search need not be thorough."""
        upper = np.linalg.qr(np.hstack([self.given, self.levels, self.responses]))[1]
        given, width = self.given.shape[1], self.levels.shape[1]
        levels = upper[given : given + width, given : given + width]
        correlations = np.linalg.qr(upper[given:, given + width :])[0][:width]
        frames = [np.linalg.qr(levels @ basis)[0] for basis in bases]
        surface = Likelihood(frames, np.eye(width) - correlations @ correlations.T)
        peak = surface.highest_peak(is_thorough) if near is None else surface.climb(levels @ near)
        _require_distinct(peak)
        return _in_own_units(peak, levels, bases, frames)
