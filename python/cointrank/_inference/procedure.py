"""What a rank test must supply. Single calls, batches and bootstraps all run it on stacks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from cointrank._base import Effort, Floats, InputError, Positions
from cointrank._data.sample import Sample
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._distributions.limit import Detrend, Limit, Statistic
from cointrank._distributions.null import uses_gls
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.break_search import BreakSearch
from cointrank._inference.limit_table import LimitTable, limit_table
from cointrank._regression import sample_size
from cointrank._regression.criteria import Criterion
from cointrank._regression.fixed_fits import Singular
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.gls import gls_statistics
from cointrank._regression.lag_orders import robust_ceiling
from cointrank._regression.resampling import NullProcess, Signs
from cointrank._regression.specification import Specification
from cointrank._regression.weights import weighted
from cointrank._report import Grid

Evidence = TypeVar("Evidence")
Additions = tuple[list[Grid], list[tuple[str, str]]]


class LagCriteria(NamedTuple):
    """Information criteria at one lag order. Lower is better, and units do not matter."""

    lags: int
    aic: float
    hq: float
    schwarz: float


class Model(NamedTuple):
    """Holds the terms and the lag order that were chosen under one rank."""

    spec: Specification
    lags: int
    search: BreakSearch | None = None


class Choices(NamedTuple, Generic[Evidence]):
    """The arrays run over systems and ranks. Full rank has no statistic, but it has a model: the
    verdict when every test rejects. The numbers of a system that failed mean nothing."""

    statistics: Floats
    lags: Positions
    dates: Positions
    """The break dates have a further axis for the breaks, padded with zeros."""
    singular: Singular
    evidence: Evidence
    """What the choices rest on, in a form that only their procedure reads."""


@dataclass(eq=False, kw_only=True)
class Procedure(ABC, Generic[Evidence]):
    """A rank test, set up for one sample or for any stack of systems of that sample's shape.
    Setting it up raises if the sample is too short."""

    sample: Sample
    spec: Specification
    """The deterministic terms include only the breaks that are known."""
    asked_orders: tuple[int, ...]
    """The tuple is empty if the caller left the lag order open."""
    plan: Bootstrap
    method: str
    statistic: Statistic = "trace"
    criterion: Criterion = "schwarz"
    """It chooses the lag order."""
    detrend: Detrend | None = None
    max_breaks: int = 0
    """This counts only breaks at unknown dates."""
    only_rank: int | None = None
    """If it is set, GLS detrending is done under this null rank alone."""
    signs: Signs | None = None
    """A panel gives its units' bootstraps their signs, so that they share them."""
    orders: tuple[int, ...] = field(init=False)

    @abstractmethod
    def choose(self, stack: Floats, threads: int) -> Choices[Evidence]:
        """Settles each system's models and statistics."""

    @abstractmethod
    def under_null(
        self, evidence: Evidence, rank: int, model: Model, effort: Effort
    ) -> "tuple[NullProcess, Procedure[Evidence]]":
        """Returns the process that the bootstrap draws from, and the test to run on its samples."""

    @abstractmethod
    def notes(self, model: Model, faults: list[str]) -> list[str]:
        """Returns the notes on the selected model, with the bootstrap's `faults` among them."""

    @property
    def searched(self) -> range | None:
        """The dates at which a break is tried."""
        return None

    @property
    def cost(self) -> float:
        """Returns the rough cost of testing one system, in scans of one lag order."""
        return len(self.orders) * (1, 1, 300, 600)[self.max_breaks]

    @property
    def ceiling(self) -> int:
        """The largest order that the robust test tries if the caller leaves the lags open."""
        return robust_ceiling(self.sample, self.spec)

    @property
    def weigh_at(self) -> int:
        """The lag order at which the core gives each system weights of its own, or 0 if it does
        not. It does if a robust procedure with up to one break is run without `weighted`."""
        is_due = self.plan.robust and not self.sample.weighting
        return max(self.orders[-1], self.ceiling) if is_due else 0

    def searches(self, evidence: Evidence) -> Sequence[BreakSearch | None]:
        """Returns the first system's search record under each rank."""
        return [None] * (len(self.sample.names) + 1)

    def lag_criteria(self, evidence: Evidence) -> tuple[LagCriteria, ...]:
        """Returns the first system's lag criteria, if one table serves every rank."""
        return ()

    def date_sets(self, model: Model, rank: int, coverage: float) -> list[Positions]:
        """Returns a confidence set of dates for each break that was found."""
        return []

    def describe(self, models: Sequence[Model], rank: int) -> Additions:
        """Returns the tables and facts that this procedure adds to a report."""
        return [], []

    def trend_test(self, rank: int) -> ChiSquareTest | None:
        """Tests the restriction on the deterministic terms, if the procedure makes one."""
        return None

    def check_detrend(self) -> None:
        if self.detrend is not None:
            uses_gls(self.detrend, self.spec.trend, len(self.sample.exog_names))
            if self.sample.dummy_names:
                raise InputError(
                    "detrend='gls' does not go with dummies: they enter the equations, and only "
                    "terms that add to the series can be subtracted. Use breaks or seasons, or "
                    "drop detrend."
                )

    def detrended(
        self, stack: Floats, choices: Choices[Evidence], threads: int
    ) -> Choices[Evidence]:
        """Puts in the GLS statistics of the chosen models, if they were asked for."""
        if not self.detrend:
            return choices
        assert not self.weigh_at
        ranks = range(len(self.sample.names)) if self.only_rank is None else [self.only_rank]
        models = np.concatenate([choices.lags[..., None], choices.dates], axis=-1)
        values = gls_statistics(
            stack, self.sample, self.spec, models, ranks, self.statistic, choices.singular, threads
        )
        return choices._replace(statistics=values)

    def filled(self) -> Self:
        """Returns the procedure with any gaps filled. No limit allows for that, so its p-values
        come from a bootstrap."""
        if self.sample.gaps is None:
            return self
        require_evidence(self.sample, self.spec, self.orders[0])
        sample = with_gaps_filled(self.sample, self.spec)
        return replace(self, sample=sample, plan=self.plan.with_samples())

    def weighted(self) -> Self:
        """Returns the procedure on a weighted sample, if the plan is robust. All lag orders skip
        the same rows of any sessions, so that their likelihoods compare."""
        sample = self.sample.for_lags(self.orders[-1])
        if self.plan.robust and not sample.weighting:
            sample = self.with_weights(sample)
        if sample is self.sample:
            return self
        return replace(self, sample=sample, asked_orders=self.orders)

    def with_weights(self, sample: Sample) -> Sample:
        """Gives the robust test's weights to any sample of this procedure's shape."""
        return weighted(sample, self.spec, self.orders[-1], self.ceiling)

    def limit(self, null_rank: int) -> Limit:
        """Returns the limit with the known breaks alone."""
        return self.limits(null_rank, Effort()).limit(self.spec.breaks)

    def limits(self, null_rank: int, effort: Effort, rough: bool = False) -> LimitTable:
        """Returns a table of the limits for any break dates."""
        sample, level = self.sample, self.plan.significance
        dim, exog = len(sample.names) - null_rank, len(sample.exog_names)
        shape = self.spec.trend.name, dim, exog, self.detrend is not None
        return limit_table(shape, self.statistic, len(sample.levels), level, effort, rough)

    def thin_sample_notes(self, model: Model) -> list[str]:
        """These notes concern asymptotic p-values, so a robust test has none."""
        if self.plan.robust:
            return []
        return sample_size.thin_sample_notes(self.sample, model.spec, model.lags)
