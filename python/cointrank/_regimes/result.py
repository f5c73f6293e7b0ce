"""What `regime_rank_test` returns, and the joint test of the regimes' ranks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Effort, InputError, TrendName, counted, label_json, listed, validate
from cointrank._base.validate import as_sequence
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.warning import AssumptionWarning
from cointrank._distributions.decision import Decision, decide
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._distributions.null import distribution_of_sum
from cointrank._inference.rank_result import RankResult
from cointrank._inference.sequential import RankTest, Sequential
from cointrank._regression.criteria import Criterion
from cointrank._regression.specification import Specification
from cointrank._report import Grid, Report, pvalue_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegimeResult(Sequential):
    """The outcome of `regime_rank_test`. `rank` and `tests` are for a rank the regimes share."""

    tests: tuple[RankTest, ...]
    """The test of each null rank from 0, common to all regimes."""
    notes: tuple[str, ...]
    """Routine remarks."""
    regimes: tuple[RankResult, ...]
    """Each regime's own Johansen test."""
    _spec: Specification
    _orders: tuple[int, ...]
    _criterion: Criterion
    _effort: Effort

    @property
    def trend(self) -> TrendName:
        """The case of the deterministic terms."""
        return self._spec.trend.name

    @property
    def lags(self) -> int:
        """The order of the VAR in levels."""
        return self.tests[0].lags

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        """The first observation of each later regime."""
        return self.tests[0].breaks

    def test(self, *, ranks: Sequence[int]) -> HypothesisTest:
        """The joint test that each regime's rank is at most the one given for it."""
        n, given = len(self.names), as_sequence(ranks)
        if len(given) != len(self.regimes):
            raise InputError(
                f"ranks must give one rank for each of the {len(self.regimes)} regimes, not "
                f"{ranks!r}."
            )
        nulls = [validate.whole_number("Each of ranks", rank, 0, n) for rank in given]
        if min(nulls) == n:
            raise InputError(f"With full rank {n} in every regime, ranks leaves nothing to test.")
        decision = joint_decision(self.regimes, nulls, self._effort)
        above = [n if self.statistic_name == "trace" else min(rank + 1, n) for rank in nulls]
        return HypothesisTest(
            **vars(decision),
            null=f"the regimes' ranks are at most {listed(map(str, nulls))}",
            alternative=f"ranks up to {listed(map(str, above))}",
            significance=self.significance,
            notes=self.notes,
        )

    def _check(self) -> tuple[AssumptionWarning, ...]:
        return tuple(
            replace(warning, message=f"In the regime from {span}: {warning.message}")
            for regime in self.regimes
            for span in [regime._sample.timeline.span()]
            for warning in check_assumptions(replace(regime._subject, given=None))
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            "trend": self.trend,
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "regimes": [regime.to_dict() for regime in self.regimes],
        }

    def plot(self) -> Figure:
        """The series, with each regime's trend."""
        from cointrank._inference.chart import plot_rank

        return plot_rank(self._sample, self._spec, [])

    def _report(self) -> Report:
        dates = listed(map(self._sample.timeline.text, self._spec.breaks))
        verdict = (
            f"{self._finding('Common cointegration rank')}, with all parameters changing at "
            f"{dates} and {counted(self.lags, 'lag')}."
        )
        header = ["regime", "rows", "own rank"]
        header += [f"p, rank {test.null_rank}" for test in self.tests]
        rows = [
            [regime._sample.timeline.span(), str(regime._sample.rows), str(regime.rank)]
            + [pvalue_text(test.pvalue) for test in regime.tests]
            for regime in self.regimes
        ]
        grids = [self._tests_grid(show_models=False), Grid(header, rows, "Each regime alone:")]
        notes = list(self.notes)
        if len({regime.rank for regime in self.regimes}) > 1:
            notes.append("The regimes' own ranks differ. Test a combination with test(ranks=...).")
        facts = self._facts(self._spec, self.lags, self._orders, self._criterion)
        return Report(verdict, grids, facts, notes, list(map(str, self.warnings)))


def joint_decision(regimes: Sequence[RankResult], ranks: Sequence[int], effort: Effort) -> Decision:
    """The regimes are independent, so their statistics add, and so do their limits and their
    bootstrap draws. A regime at full rank is unrestricted, and adds nothing."""
    procedure = regimes[0]._procedure
    pairs = zip(regimes, ranks, strict=True)
    tested = [(regime, rank) for regime, rank in pairs if rank < len(regime.tests)]
    limits = [procedure.limits(rank, effort).distribution(()) for _, rank in tested]
    statistic = math.fsum(regime.tests[rank].statistic for regime, rank in tested)
    decision = decide(statistic, distribution_of_sum(limits), procedure.plan.significance)
    if not procedure.plan.samples:
        return decision
    draws = [regime._verdicts.draws[rank] for regime, rank in tested]
    usable = min(map(len, draws))
    return procedure.plan.decide(decision, np.sum([row[:usable] for row in draws], axis=0))
