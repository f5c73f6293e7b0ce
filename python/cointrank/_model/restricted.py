"""Maximum likelihood under linear restrictions (Johansen 1995, chapters 7 and 8)."""

from dataclasses import replace

import numpy as np

from cointrank._base import Floats, InputError, column_sizes
from cointrank._model.fitted import Restrictions
from cointrank._regression.design import Design
from cointrank._regression.estimates import Estimates, estimate, triangular_factor

MOST_SWITCHES = 20_000
CONVERGED = 1e-15


def null_space(constraints: Floats, sizes: Floats) -> Floats:
    """A basis of the x with constraints @ x = 0, found where each x[i] * sizes[i] is comparable."""
    scaled = constraints / sizes
    scaled = scaled / column_sizes(scaled.T)[:, None]
    _, values, right = np.linalg.svd(np.vstack([scaled, np.zeros_like(sizes)]))
    basis: Floats = right[int((values > 1e-10).sum()) :].T
    basis[np.abs(basis) < 1e-14] = 0.0  # An excluded coefficient is exactly zero.
    return basis / sizes[:, None]


def partialled(design: Design) -> tuple[Floats, Floats]:
    """The restricted block and the responses, net of the other blocks, in a few rows that have
    the same product moments."""
    width = design.restricted.shape[1] + design.responses.shape[1]
    rows = triangular_factor(design)[0][-width:, -width:]
    return rows[:, : design.restricted.shape[1]], rows[:, design.restricted.shape[1] :]


def estimate_restricted(design: Design, rank: int, restrictions: Restrictions) -> Estimates:
    levels, changes = partialled(design)
    # With R alpha = 0, the combinations R dy hold no information on beta: condition on them.
    loadings = null_space(restrictions.alpha, 1 / column_sizes(changes))
    weights = loadings / column_sizes(changes)[:, None] ** 2
    given = changes @ null_space(loadings.T, column_sizes(changes))
    problem = _Problem(given, levels, changes @ weights)

    allowed = null_space(restrictions.beta, column_sizes(levels))
    beta = problem.best(allowed, rank)[0]
    if len(restrictions.relation):
        both = np.vstack([restrictions.beta, restrictions.relation])
        beta = problem.switch(null_space(both, column_sizes(levels)), allowed, beta)
    alpha = loadings @ problem.loadings(beta)

    rest = design.responses - (design.restricted @ beta) @ alpha.T
    free = estimate(replace(design, restricted=design.restricted[:, :0], responses=rest), 0)
    return Estimates(problem.best(beta, rank)[1], alpha, beta, free.fixed, free.short_run)


class _Problem:
    """Reduced-rank regression of `responses` on combinations of `levels`, given other columns."""

    def __init__(self, given: Floats, levels: Floats, responses: Floats) -> None:
        self.given, self.levels, self.responses = given, levels, responses

    def _estimate(self, basis: Floats, rank: int, known: Floats | None = None) -> Estimates:
        others = self.levels[:, :0] if known is None else self.levels @ known
        rows = np.arange(len(self.levels))
        return estimate(Design(self.given, others, self.levels @ basis, self.responses, rows), rank)

    def best(self, basis: Floats, rank: int, known: Floats | None = None) -> tuple[Floats, Floats]:
        """The best `rank` relations in a basis, beside any known ones, and their eigenvalues."""
        fit = self._estimate(basis, rank, known)
        return basis @ fit.beta, fit.eigenvalues[:rank]

    def loadings(self, beta: Floats) -> Floats:
        return self._estimate(beta[:, :0], 0, beta).short_run.T

    def switch(self, narrow: Floats, allowed: Floats, unrestricted: Floats) -> Floats:
        """One relation in `narrow` and the others in `allowed`, each improved in turn. The
        likelihood can have several peaks, so the climb starts from several places."""
        rank = unrestricted.shape[1]
        if rank == 1:
            return self.best(narrow, 1)[0]
        targets = np.linalg.qr(self.levels @ unrestricted)[0]
        own, triangle = np.linalg.qr(self.levels @ narrow)
        nearest = narrow @ np.linalg.solve(triangle, np.linalg.svd(own.T @ targets)[0])
        starts = [self.best(narrow, 1)[0], *np.hsplit(nearest, nearest.shape[1])]
        climbs = [self._climb(start, narrow, allowed, rank) for start in starts]
        converged = [climb for climb in climbs if climb is not None]
        if not converged:
            raise InputError("The estimates under this relation do not converge. Try another.")
        return min(converged, key=lambda climb: climb[0])[1]

    def _climb(
        self, first: Floats, narrow: Floats, allowed: Floats, rank: int
    ) -> tuple[float, Floats] | None:
        previous = np.inf
        for _ in range(MOST_SWITCHES):
            # The first relation is known here, so the others lie in what it leaves of `allowed`.
            overlap = (self.levels @ first).T @ (self.levels @ allowed)
            rest = allowed @ np.linalg.svd(overlap)[2][1:].T
            others = self.best(rest, rank - 1, first)[0]
            first = self.best(narrow, 1, others)[0]
            beta = np.hstack([first, others])
            log_det = float(np.log1p(-self.best(beta, rank)[1]).sum())
            if previous - log_det < CONVERGED:
                return log_det, beta
            previous = log_det
        return None
