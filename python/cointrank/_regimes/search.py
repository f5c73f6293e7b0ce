"""A change of regime at an unknown date. This extends Masuda's test, and rests on simulation.

1. At each date, set two regimes with coefficients of their own against those of the whole sample.
   Each regime keeps its own covariance either way, so a change in volatility earns no date.
2. The date is that of the largest likelihood ratio, which is the statistic for no change.
3. The rank statistics are Masuda's, at that date.
4. Every p-value comes from samples on which all of this is done again.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, InputError, Positions, counted
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision, close_call_notes
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._distributions.limit import Statistic
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Choices, Model
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import rank_statistics
from cointrank._regression.design import unit_free
from cointrank._regression.gaps import with_same_gaps
from cointrank._regression.lag_orders import robust_ceiling
from cointrank._regression.resampling import NullProcess, Resample, process_with, short_run_of
from cointrank._regression.specification import Specification

# Two scans of the rows cost about as much as this many of one lag order in a search for a trend.
COST = 2


class Scanned(NamedTuple):
    """Each array has a leading axis for the systems."""

    ratios: Floats
    """The likelihood ratio at each date, or NaN where a regime cannot be fitted."""
    dates: Positions
    log_dets: Floats
    """Those at the best date, by regime and rank."""

    @property
    def largest(self) -> Floats:
        values: Floats = np.fmax.reduce(self.ratios, axis=1)
        return values


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoRegimes(NullProcess):
    """This process runs up to a date, and then the later one takes over its changes."""

    later: NullProcess

    def _complete_stacks(
        self, count: int, kind: Resample, effort: Effort, cost: float, done: int
    ) -> Iterator[Floats]:
        shared, own = len(self.later.start), replace(effort, seed=effort.seed ^ 1)
        for first in super()._complete_stacks(count, kind, effort, cost, done):
            stop = done + len(first)
            second = np.concatenate(list(self.later._complete_stacks(stop, kind, own, cost, done)))
            yield np.hstack([first, second[:, shared:] + (first[:, -1:] - self.later.start[-1])])
            done = stop


@dataclass(frozen=True, eq=False)
class RegimeSearch:
    """The search on one sample, which has its weights and fills, and on samples of its shape."""

    sample: Sample
    spec: Specification
    lags: int
    dates: range
    plan: Bootstrap

    def scan(self, stack: Floats, threads: int) -> Scanned:
        span, model = (self.dates[0], self.dates[-1]), self.spec.core_model(self.sample)
        ratios, log_dets = _core.scan_regimes(stack, model, self.lags, *span, threads)
        return Scanned(ratios, span[0] + np.fmax(ratios, -1).argmax(axis=1), log_dets)

    @cached_property
    def found(self) -> Scanned:
        found = self.scan(self.sample.levels[None], 1)
        if np.isnan(found.largest + found.log_dets.sum()).any():
            raise InputError(
                "No date leaves two regimes that can both be fitted. "
                f"{collinearity_error(self.sample, self.spec, self.lags)}"
            )
        return found

    @property
    def date(self) -> int:
        return int(self.found.dates[0])

    def statistics(self, stack: Floats, statistic: Statistic, threads: int) -> Floats:
        """Returns the rank statistics at each system's own date, by regime and null rank."""
        found = self.scan(stack, threads)
        before = found.dates - self.sample.skipped.searchsorted(found.dates)
        nobs = np.column_stack([before, self.sample.used_rows - before]) - self.lags
        return rank_statistics(found.log_dets, nobs[..., None], statistic)

    def process(self, ranks: Sequence[int]) -> NullProcess:
        """Returns the model with a rank for each regime, or with one rank and no change."""
        scaled, spec, order = self._scaled, self.spec, self._order
        if len(ranks) == 1:
            return with_same_gaps(process_with(self._short_run, scaled, spec, *ranks), scaled, spec)
        early = scaled.weighted_between(0, self.date)
        late = scaled.weighted_between(self.date - order, scaled.rows)
        first = process_with(self._short_run, early, spec.on(early.timeline), ranks[0])
        later = process_with(self._short_run, late, spec.on(late.timeline), ranks[1], self.lags)
        return with_same_gaps(TwoRegimes(**vars(first), later=later), scaled, spec)

    def decide(
        self, value: float, ranks: Sequence[int], statistic: Statistic, effort: Effort
    ) -> tuple[Decision, list[str]]:
        """Tests the sum of the regimes' statistics. A regime at full rank adds nothing to it."""
        tested = [regime for regime, rank in enumerate(ranks) if rank < len(self.sample.names)]

        def compute(stack: Floats) -> Floats:
            values = self.statistics(stack, statistic, effort.threads)
            total: Floats = values[:, tested, np.take(ranks, tested)].sum(axis=1)
            return total

        process = self.process(ranks)
        draws, notes = self.plan.draw(value, process, compute, effort, COST)
        return self.plan.decide(Decision(statistic=value), draws), notes

    def change_test(self, rank: int, effort: Effort) -> HypothesisTest:
        """Tests for no change, with samples from the whole sample's model at this `rank`."""
        statistic, plan, process = float(self.found.largest[0]), self.plan, self.process([rank])
        if plan.robust and rank:
            # A real relation reverts by fits and starts, which would pass for a change. So the
            # samples' weakest relation gets half its pull, which makes such swings likelier.
            lower = self.process([rank - 1])
            halfway = {
                name: (getattr(process, name) + getattr(lower, name)) / 2
                for name in ("coefficients", "drift")
            }
            process = replace(process, **halfway)
        draws, notes = plan.draw(
            statistic, process, lambda y: self.scan(y, effort.threads).largest, effort
        )
        decision = plan.decide(Decision(statistic=statistic), draws)
        notes += close_call_notes(decision, plan.samples, plan.significance, " of no change")
        return HypothesisTest(
            **vars(decision),
            null="nothing changed",
            alternative="the relations, loadings, dynamics or trends changed at some date",
            significance=plan.significance,
            notes=tuple(notes),
            _facts=(
                (
                    "Test",
                    "the largest likelihood ratio over the dates",
                ),
                (
                    "p-value",
                    f"{plan.kind} bootstrap of the model with rank {rank}, seed {effort.seed}",
                ),
            ),
        )

    @cached_property
    def _scaled(self) -> Sample:
        return unit_free(self.sample.drawn, self.spec)

    @property
    def _order(self) -> int:
        """Real series have slow swings in their growth, which pass for relations within a regime.
        So a robust test's samples get all the lags that the data allow, to have them too."""
        most = robust_ceiling(self.sample, self.spec) if self.plan.robust else 0
        return max(min(most, self.dates[0] // 3), self.lags)

    @cached_property
    def _short_run(self) -> Floats:
        return short_run_of(self._scaled, self.spec, self._order)


@dataclass(eq=False, kw_only=True)
class FoundRegime(KnownBreakTest):
    """Johansen's test in one regime of a search. Its bootstrap draws both, and searches again."""

    search: RegimeSearch
    regime: int
    other_rank: int
    """The other regime is drawn with this rank, or with the null's if that is higher."""
    searches_again: bool = False

    def choose(self, stack: Floats, threads: int) -> Choices[Floats | None]:
        if not self.searches_again:
            return super().choose(stack, threads)
        values = self.search.statistics(stack, self.statistic, threads)[:, self.regime]
        none = np.empty(0, np.intp)
        return Choices(values, none, none, {}, None)

    def under_null(
        self, evidence: Floats | None, rank: int, model: Model, effort: Effort
    ) -> tuple[NullProcess, Any]:
        ranks = [max(self.other_rank, rank)] * 2
        ranks[self.regime] = rank
        process = replace(self.search.process(ranks), rank=rank)
        return process, replace(self, searches_again=True)


def require_dates(
    sample: Sample, spec: Specification, lags: int, dates: range, trim: float
) -> None:
    if dates[0] < (needed := sample_size.rows_needed(sample, spec, lags) + 1):
        raise InputError(
            f"Too few rows: trim={trim:g} leaves a regime of {dates[0]} of the sample's "
            f"{sample.rows} rows, and with {counted(lags, 'lag')} each needs at least {needed}. "
            "Supply more rows, raise trim (--trim), or use fewer series, seasons or lags."
        )
