"""A fitted model, with what its sample adds to its parameters, and its restrictions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import NamedTuple, TypeVar

import numpy as np

from cointrank._base import Floats, Positions, frozen
from cointrank._calendar.seasons import Cycle
from cointrank._data.sample import Sample
from cointrank._estimation.gaps import autoregression_of, corrected, observed_likelihood
from cointrank._estimation.parameters import Parameters
from cointrank._estimation.spreads import Spreads, fit_spreads, half_lives
from cointrank._gaps.smoothing import Corrections
from cointrank._regression.criteria import log_likelihood, weights_term
from cointrank._regression.design import Design, build_design
from cointrank._regression.estimates import estimate
from cointrank._regression.specification import Specification
from cointrank._report import weighted_sum

Finding = TypeVar("Finding")


def kept_with_model(find: Callable[["Fitted"], Finding]) -> Callable[["Fitted"], Finding]:
    """Keeps a finding beside the model's cached properties. A file without the data holds both."""

    @wraps(find)
    def recall(model: Fitted) -> Finding:
        if find.__name__ not in vars(model):
            vars(model)[find.__name__] = find(model)
        finding: Finding = vars(model)[find.__name__]
        return finding

    return recall


class Pattern(NamedTuple):
    """The constraints on one relation, and the coefficient that sets its scale."""

    constraints: Floats
    row: int
    value: float


class Restrictions(NamedTuple):
    """Each matrix has a row for each linear constraint."""

    beta: Floats
    """Every relation obeys these: their product with beta is zero."""
    alpha: Floats
    relation: Floats
    """Further constraints on one of the cointegrating relations."""
    descriptions: tuple[str, ...]
    patterns: tuple[Pattern, ...] = ()
    """Each relation has one if any has, and `relation` is then empty."""
    free: tuple[int, ...] = ()
    """These relations are left unidentified. Their patterns are empty, and set no scale."""
    loadings: tuple[Floats, ...] = ()
    """Further constraints on each relation's loadings, if any relation has its own."""

    def by_relation(self, rank: int) -> list[Floats]:
        """Returns each relation's constraints: the shared ones, and then its own."""
        own = [pattern.constraints for pattern in self.patterns]
        own = own or [self.relation, *[self.beta[:0]] * (rank - 1)]
        return [np.vstack([self.beta, constraints]) for constraints in own]

    def by_loadings(self) -> list[Floats]:
        """Returns the constraints on each relation's loadings, if any relation has its own."""
        return [np.vstack([self.alpha, constraints]) for constraints in self.loadings]


@dataclass(frozen=True, eq=False)
class Fitted(Parameters):
    """The parameters of one system, with the sample and the terms that they were fitted to."""

    sample: Sample
    spec: Specification
    normalized_on: tuple[int, ...]
    """The rows of beta that form an identity matrix. With patterns, only the columns of the free
    relations are those of an identity."""
    restrictions: Restrictions | None = None

    def with_estimates(self, levels: Floats, estimates: Parameters) -> "Fitted":
        """Returns the same model with another sample's levels and estimates."""
        sample = replace(self.sample, levels=levels)
        return replace(self, sample=sample, estimates=estimates.estimates, sigma=estimates.sigma)

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return self.restrictions.patterns if self.restrictions else ()

    @property
    def free(self) -> tuple[int, ...]:
        """The relations that the patterns leave unidentified."""
        return self.restrictions.free if self.restrictions else ()

    @property
    def descriptions(self) -> tuple[str, ...]:
        """The restrictions in words, oldest first."""
        return self.restrictions.descriptions if self.restrictions else ()

    @property
    def residuals(self) -> Floats:
        return self.estimates.residuals(self.design)

    @property
    def nobs(self) -> int:
        return self.sample.used_rows - self.lags

    @cached_property
    def loglik(self) -> float:
        if self.sample.gaps:
            return observed_likelihood(self, self.sample, self._filled_design, self._corrections(0))
        log_det = 2 * np.log(np.diag(self.shock_sizes)).sum() + self.modelled * np.log(self.nobs)
        gain = weights_term(self.sample, self.lags)
        return float(log_likelihood(log_det, self.nobs, self.modelled)) + gain

    @cached_property
    def design(self) -> Design:
        return build_design(self.drawn, self.spec, self.lags)

    @cached_property
    def drawn(self) -> Sample:
        """The sample with a random draw in any gaps. Estimates would be too smooth for the analyses
        of the model, and would follow its relations too well."""
        return replace(self.sample, levels=self.draws(1)[0]) if self.sample.gaps else self.sample

    def draws(self, count: int) -> Floats:
        """Returns a stack of levels, each with its own draw in the gaps."""
        return corrected(self.sample, self._corrections(count).smoothed[1:])

    @property
    def filled_residuals(self) -> Floats:
        """The residuals with estimates in any gaps."""
        return self.estimates.residuals(self._filled_design)

    @property
    def _filled_design(self) -> Design:
        return build_design(self.sample, self.spec, self.lags)

    def _corrections(self, draws: int) -> Corrections:
        return autoregression_of(self, self.sample).corrections(self.filled_residuals[None], draws)

    @cached_property
    def eigenvalues(self) -> Floats:
        """Johansen's eigenvalues, from the model without restrictions."""
        fit = estimate(self.design, 0) if self.restrictions else self.estimates
        return frozen(fit.eigenvalues.copy())

    @cached_property
    def usual_rows(self) -> Positions:
        """The rows of the design that have a residual, less a robust model's outliers."""
        rows = self.design.informative_rows()
        if self.sample.weighting:
            rows = np.setdiff1d(rows, self.sample.weighting.outliers - self.lags)
        return rows

    @cached_property
    def usual_residuals(self) -> Floats:
        """The unweighted residuals in `usual_rows`."""
        return self.residuals[self.usual_rows]

    @cached_property
    def spreads(self) -> Spreads:
        return fit_spreads(self.drawn, self.spec, self.estimates.beta)

    @cached_property
    def half_lives(self) -> list[float]:
        design = self.design
        return half_lives(design.matrix(), design.widths, self.estimates.beta, self.exogenous)

    @cached_property
    def future_covariance(self) -> Floats:
        """The covariance of future errors. A weighted sigma favours calm rows, so is too small."""
        if self.sample.weighting is None:
            return self.sigma
        # Counted as one more row, sigma keeps it regular however few the others are.
        usual = self.usual_residuals
        return (usual.T @ usual + self.sigma) / (len(usual) + 1)

    def deterministic_part(self, dummies: Floats, start: int, cycle: Cycle | None = None) -> Floats:
        """Returns what the deterministic terms add to each equation, for rows from `start` on."""
        fit, terms = self.estimates, self.spec.through(cycle).terms(dummies, start)
        restricted = terms.restricted.dot(fit.beta[self.series :]).dot(fit.alpha.T)
        part: Floats = terms.unrestricted.dot(fit.fixed) + restricted
        return part

    def beta_names(self) -> list[str]:
        return [*self.sample.all_names, *self.spec.term_names(self.sample)[1]]

    def relation_names(self) -> list[str]:
        return [f"relation {number}" for number in range(1, self.rank + 1)]

    def formulas(self) -> list[str]:
        """Writes out each relation's weighted sum of the series."""
        order = self.shown_order(self.series)
        names = [self.sample.all_names[row] for row in order]
        return [weighted_sum(weights[order].tolist(), names) for weights in self.estimates.beta.T]

    def shown_order(self, size: int) -> list[int]:
        """Users see modelled series, then exogenous ones, then whatever follows them."""
        x, series = self.exogenous, self.series
        return [*range(x, series), *range(x), *range(series, size)]
