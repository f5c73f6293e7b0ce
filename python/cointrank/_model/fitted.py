"""A model's numbers, without labels. Series stand in the core's order, exogenous ones first."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, Positions, frozen
from cointrank._data.cycles import Cycle
from cointrank._data.sample import Sample
from cointrank._model.spreads import Spreads, fit_spreads, half_lives
from cointrank._regression.criteria import log_likelihood, weights_term
from cointrank._regression.design import Design, build_design
from cointrank._regression.estimates import Estimates, estimate, levels_coefficients
from cointrank._regression.specification import Specification


class Pattern(NamedTuple):
    """The constraints on one relation, and the coefficient that sets its scale."""

    constraints: Floats
    row: int
    value: float


class Restrictions(NamedTuple):
    """Each matrix has a row for each linear constraint."""

    beta: Floats
    """beta_constraints @ beta = 0."""
    alpha: Floats
    relation: Floats
    """Further constraints on one of the cointegrating relations."""
    descriptions: tuple[str, ...]
    patterns: tuple[Pattern, ...] = ()
    """One for each relation, if they identify it. There is then no `relation`."""

    def by_relation(self, rank: int) -> list[Floats]:
        """All the constraints on each."""
        own = [pattern.constraints for pattern in self.patterns]
        own = own or [self.relation, *[self.beta[:0]] * (rank - 1)]
        return [np.vstack([self.beta, constraints]) for constraints in own]


@dataclass(frozen=True, eq=False)
class Fitted:
    sample: Sample
    spec: Specification
    lags: int
    estimates: Estimates
    sigma: Floats
    normalized_on: tuple[int, ...]
    """The rows of beta that form an identity matrix, unless patterns identify it."""
    restrictions: Restrictions | None = None

    @property
    def rank(self) -> int:
        return len(self.normalized_on)

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return self.restrictions.patterns if self.restrictions else ()

    @property
    def modelled(self) -> int:
        return len(self.sample.names)

    @property
    def exogenous(self) -> int:
        return len(self.sample.exog_names)

    @property
    def series(self) -> int:
        return int(self.sample.levels.shape[1])

    @property
    def nobs(self) -> int:
        return self.sample.rows - self.lags

    @property
    def loglik(self) -> float:
        log_det = 2 * np.log(np.diag(self.shock_sizes)).sum() + self.modelled * np.log(self.nobs)
        gain = weights_term(self.sample.weights, self.lags, self.modelled)
        return float(log_likelihood(log_det, self.nobs, self.modelled)) + gain

    @cached_property
    def design(self) -> Design:
        return build_design(self.sample, self.spec, self.lags)

    @cached_property
    def eigenvalues(self) -> Floats:
        """Johansen's, without any restrictions."""
        fit = estimate(self.design, 0) if self.restrictions else self.estimates
        return frozen(fit.eigenvalues.copy())

    @cached_property
    def shock_sizes(self) -> Floats:
        """The lower Cholesky factor of sigma."""
        return np.linalg.cholesky(self.sigma).astype(float)

    @cached_property
    def usual_rows(self) -> Positions:
        """Those of the design that have a residual, less a robust model's outliers."""
        rows = self.design.informative_rows()
        if self.sample.weighting:
            rows = np.setdiff1d(rows, self.sample.weighting.outliers - self.lags)
        return rows

    @cached_property
    def usual_residuals(self) -> Floats:
        """Unweighted."""
        return self.estimates.residuals(self.design)[self.usual_rows]

    @cached_property
    def spreads(self) -> Spreads:
        return fit_spreads(self.sample, self.spec, self.estimates.beta)

    @cached_property
    def half_lives(self) -> list[float]:
        design = self.design
        return half_lives(design.matrix(), design.widths, self.estimates.beta, self.exogenous)

    @cached_property
    def future_covariance(self) -> Floats:
        """Of the errors to come. Weights favour calm rows, so a weighted sigma is too small."""
        if self.sample.weighting is None:
            return self.sigma
        # Counted as one more row, sigma keeps it regular however few the others are.
        usual = self.usual_residuals
        return (usual.T @ usual + self.sigma) / (len(usual) + 1)

    @cached_property
    def lagged_changes(self) -> Floats:
        """Gamma, by lag, equation and series."""
        shape = (self.lags - 1, self.series, self.modelled)
        return self.estimates.short_run[self.exogenous :].reshape(shape).transpose(0, 2, 1)

    @cached_property
    def levels_var(self) -> Floats:
        """Coefficients of the levels by equation, lag from 0 to `lags`, and series. At lag 0 only
        exogenous series have any."""
        fit, x, n = self.estimates, self.exogenous, self.modelled
        result = np.zeros((n, self.lags + 1, self.series))
        result[:, 1:] = self._lagged_levels().reshape(n, self.lags, -1)
        result[:, 0, :x] = fit.short_run[:x].T
        result[:, 1, :x] -= fit.short_run[:x].T
        return result

    @cached_property
    def own_coefficients(self) -> Floats:
        """[A1 ... Ap] among the modelled series."""
        if not self.exogenous:
            return self._lagged_levels()
        return self.levels_var[:, 1:, self.exogenous :].reshape(self.modelled, -1)

    def _lagged_levels(self) -> Floats:
        fit = self.estimates
        impact = fit.alpha.dot(fit.beta[: self.series].T)
        return levels_coefficients(impact, fit.short_run[self.exogenous :].T)

    def deterministic_part(self, dummies: Floats, start: int, cycle: Cycle | None = None) -> Floats:
        """What the terms add to each equation, for rows from `start` on."""
        fit, terms = self.estimates, self.spec.through(cycle).terms(dummies, start)
        tied = terms.restricted.dot(fit.beta[self.series :]).dot(fit.alpha.T)
        part: Floats = terms.unrestricted.dot(fit.fixed) + tied
        return part

    def responses(self, steps: int, impacts: Floats) -> Floats:
        """By step from 0, series and shock; `impacts` has a column for each shock."""
        n = self.modelled
        inputs = np.zeros((n, steps + 1, n))
        inputs[:, 0] = impacts.T
        paths = _core.recurse(self.own_coefficients, np.zeros((self.lags, n)), inputs, threads=1)
        return paths[:, self.lags :].transpose(1, 2, 0)

    def beta_names(self) -> list[str]:
        return [*self.sample.all_names, *self.spec.term_names(self.sample)[1]]

    def shown_order(self, size: int) -> list[int]:
        """Users see modelled series, then exogenous ones, then whatever follows them."""
        return [
            *range(self.exogenous, self.series),
            *range(self.exogenous),
            *range(self.series, size),
        ]
