"""The two rank procedures, set up once for a shape of system and then run on stacks."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cointrank._arrays import Floats
from cointrank._batch.result import NONE, Outcome
from cointrank._data.sample import Sample
from cointrank._distributions.limit import Statistic
from cointrank._distributions.null import distribution_of, no_limit_reason
from cointrank._errors import InputError
from cointrank._progress import Effort
from cointrank._rank.bootstrap import Bootstrap
from cointrank._rank.decision import Decision
from cointrank._rank.fixed_model import Singular, fit_stack, lag_criteria, limit_under, statistics
from cointrank._rank.known_breaks import known_break_test
from cointrank._rank.limit_table import limit_table
from cointrank._rank.results import RankResult
from cointrank._rank.search import Search
from cointrank._rank.unknown_break import unknown_break_test
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.specification import Specification

# A chunk holds at most this many numbers, and takes about this many operations on each thread:
# a tenth of a second or so, which bounds the wait for Ctrl-C.
CHUNK_VALUES = 2_000_000
CHUNK_WORK = 1e8


@dataclass(frozen=True)
class Tester(ABC):
    template: Sample
    """Gives the shape, and the dummies that all systems share."""
    spec: Specification
    orders: tuple[int, ...]
    plan: Bootstrap

    def chunk_size(self, threads: int) -> int:
        if self.plan.samples:
            return 1
        fits = min(CHUNK_VALUES / self.template.levels.size, threads * CHUNK_WORK / self._work())
        return max(int(fits), threads)

    def run(
        self, stack: Floats, effort: Effort, describe: Callable[[int], Sample] | None = None
    ) -> Outcome:
        """`describe` gives a system with its own names and dates, for the reason that it failed."""
        describe = describe or (lambda system: replace(self.template, levels=stack[system]))
        if self.plan.samples:
            return self._one_by_one(stack, effort, describe)
        outcome, singular = self._run(stack, effort)
        for system, (lags, breaks) in singular.items():
            outcome.failures[system] = _reason(
                describe(system), replace(self.spec, breaks=breaks), lags
            )
        return _blanked(outcome)

    def _one_by_one(
        self, stack: Floats, effort: Effort, describe: Callable[[int], Sample]
    ) -> Outcome:
        """Beside a bootstrap the work in Python is negligible."""
        n = len(self.template.names)
        numbers = np.empty((3, len(stack), n))
        lags, breaks = (
            np.zeros((len(stack), n + 1, *more), np.intp) for more in ((), (self._most_breaks(),))
        )
        failures = {}
        for system in range(len(stack)):
            sample = describe(system)
            try:
                if not np.isfinite(sample.levels).all():
                    raise InputError(_reason(sample, self.spec, 0))
                result = self._test(sample, replace(effort, progress=False))
            except InputError as error:
                failures[system] = str(error)
                continue
            numbers[:, system] = np.transpose([_numbers(test) for test in result.tests])
            for rank, (spec, order, _) in enumerate(result._models):
                lags[system, rank], breaks[system, rank, : len(spec.breaks)] = order, spec.breaks
        return _blanked(Outcome(numbers[0], numbers[1], numbers[2], lags, breaks, failures))

    def _work(self) -> float:
        """Roughly, for one system."""
        width = sample_size.regressor_count(self.template, self.spec, self.orders[-1])
        return float(
            self.template.rows * (width + len(self.template.names)) ** 2 * len(self.orders)
        )

    @abstractmethod
    def _most_breaks(self) -> int: ...

    @abstractmethod
    def _run(self, stack: Floats, effort: Effort) -> tuple[Outcome, Singular]: ...

    @abstractmethod
    def _test(self, sample: Sample, effort: Effort) -> RankResult: ...


@dataclass(frozen=True)
class SearchTester(Tester):
    search: Search

    def __post_init__(self) -> None:
        self.search.searcher(self.template, self.spec)

    def _work(self) -> float:
        return super()._work() * 50.0 ** max(self.search.max_breaks - 1, 0)

    def _most_breaks(self) -> int:
        return self.search.max_breaks

    def _test(self, sample: Sample, effort: Effort) -> RankResult:
        return unknown_break_test(self.search, sample, self.spec, [], effort, self.plan)

    def _run(self, stack: Floats, effort: Effort) -> tuple[Outcome, Singular]:
        sample, n = self.template, len(self.template.names)
        searcher = self.search.searcher(sample, self.spec)
        selection, singular, _ = self.search.run(stack, searcher, effort.threads)
        values, dates = (
            selection.chosen(selection.statistic)[:, :n],
            selection.chosen(selection.dates),
        )
        dates[list(singular)] = 0
        pvalues, critical = np.empty((2, *values.shape))
        for rank in range(n):
            limits = limit_table(
                sample.rows, n - rank, len(sample.exog_names), self.plan.significance, effort
            )
            pvalues[:, rank], critical[:, rank] = limits.evaluate(values[:, rank], dates[:, rank])
        return Outcome(
            values, pvalues, critical, selection.chosen(selection.lags), dates, {}
        ), singular


@dataclass(frozen=True)
class JohansenTester(Tester):
    statistic: Statistic

    def __post_init__(self) -> None:
        sample_size.require_fit(self.template, self.spec, self.orders[-1])
        limit = limit_under(0, self.template, self.spec)
        if not limit.is_pivotal and not self.plan.samples:
            raise InputError(no_limit_reason(limit))

    def _most_breaks(self) -> int:
        return len(self.spec.breaks)

    def _test(self, sample: Sample, effort: Effort) -> RankResult:
        return known_break_test(
            sample, self.spec, self.orders, self.statistic, None, [], effort, self.plan
        )

    def _run(self, stack: Floats, effort: Effort) -> tuple[Outcome, Singular]:
        sample, spec, n = self.template, self.spec, len(self.template.names)
        log_dets, singular = fit_stack(
            stack, spec.core_model(sample), self.orders, spec.breaks, effort.threads
        )
        best = lag_criteria(sample, spec, self.orders, log_dets)[..., -1].argmin(axis=-1)
        lags = np.array(self.orders)[best, None]
        values = (sample.rows - lags) * statistics(
            log_dets[np.arange(len(stack)), best], 1, self.statistic
        )
        pvalues, critical = np.empty((2, *values.shape))
        for rank in range(n):
            limit = distribution_of(limit_under(rank, sample, spec), self.statistic, effort)
            pvalues[:, rank], critical[:, rank] = (
                limit.sf(values[:, rank]),
                limit.isf(self.plan.significance),
            )
        breaks = np.tile(np.array(spec.breaks, np.intp), (len(stack), n + 1, 1))
        return Outcome(values, pvalues, critical, lags.repeat(n + 1, axis=1), breaks, {}), singular


def _numbers(test: Decision) -> tuple[float | None, ...]:
    return test.statistic, test.pvalue, test.critical_value


def _reason(sample: Sample, spec: Specification, lags: int) -> str:
    for row, column in np.argwhere(~np.isfinite(sample.levels))[:1].tolist():
        return (
            f"Column {sample.all_names[column]!r} is missing or infinite at "
            f"{sample.timeline.text(row)}. Fill it, or use the rows on one side of it."
        )
    return str(collinearity_error(sample, spec, lags))


def _blanked(outcome: Outcome) -> Outcome:
    failed = list(outcome.failures)
    for numbers in (outcome.statistic, outcome.pvalue, outcome.critical_value):
        numbers[failed] = np.nan
    outcome.lags[failed], outcome.breaks[failed] = NONE, 0
    return outcome
