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
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision, decide
from cointrank._distributions.hypothesis import HypothesisTest, decision_cells
from cointrank._distributions.null import distribution_of_sum
from cointrank._inference.rank_result import RankResult
from cointrank._inference.sequential import RankTest, Sequential, seed_used, sequence_notes
from cointrank._regimes.search import RegimeSearch
from cointrank._regression.criteria import Criterion
from cointrank._regression.specification import Specification
from cointrank._report import Column, Grid, Report, percent, pvalue_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A rank whose p-value is no higher than this may well be too low.
DOUBTFUL = 0.25
NO_CHANGE = (
    "A search finds a date in any sample. Without a change, prefer rank_test, which uses all rows "
    "at once. If one relation may have shifted, gregory_hansen is the more likely to see it."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegimeResult(Sequential):
    """The outcome of `regime_rank_test`. `rank` and `tests` are for a rank the regimes share."""

    tests: tuple[RankTest, ...]
    """The test of each null rank from 0, common to all regimes."""
    notes: tuple[str, ...]
    """Routine remarks."""
    regimes: tuple[RankResult, ...]
    """Each regime's own Johansen test, whose `fit()` gives its model. After a search, the p-values
    allow for that."""
    change: HypothesisTest | None = None
    """After a search, the test that nothing changed. It is None if the dates were given."""
    unchanged: RankResult | None = None
    """After a search, Johansen's test of the whole sample as one regime. Otherwise it is None."""
    _spec: Specification
    _orders: tuple[int, ...]
    _criterion: Criterion
    _effort: Effort
    _search: RegimeSearch | None = None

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
        """The first observation of each later regime. A search always finds one, which means
        something only if `change` is rejected."""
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
        if self._search:
            pairs = zip(self.regimes, nulls, strict=True)
            value = sum(regime.tests[rank].statistic for regime, rank in pairs if rank < n)
            decision = self._search.decide(value, nulls, self.statistic_name, self._effort)[0]
        else:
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
        searched = {"change": self.change, "unchanged": self.unchanged}
        return {
            **super().to_dict(),
            "trend": self.trend,
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "regimes": [regime.to_dict() for regime in self.regimes],
            **{name: own.to_dict() for name, own in searched.items() if own},
        }

    def plot(self) -> Figure:
        """The series with each regime's trend, and after a search the evidence by date."""
        from cointrank._inference.chart import plot_change, plot_rank

        if not (self._search and self.change):
            return plot_rank(self._sample, self._spec, [])
        profile = self._search.dates, self._search.found.ratios[0], self.change.critical_value
        spec = self._spec if self.change.rejected else self._search.spec
        return plot_change(self._sample, spec, *profile)

    def _verdict(self) -> str:
        dates = listed(map(self._sample.timeline.text, self._spec.breaks))
        level = percent(self.significance)
        if not (self.change and self.unchanged):
            return (
                f"{self._finding('Common cointegration rank')}, with all parameters changing at "
                f"{dates} and {counted(self.lags, 'lag')}."
            )
        if not self.change.rejected:
            return (
                f"No change of regime is found at the {level} level. As one regime, the sample has "
                f"cointegration rank {self.unchanged.rank}."
            )
        verdict = f"The regime changed at {dates}, at the {level} level. {self._what_changed()}"
        if self.rank > max(regime.rank for regime in self.regimes):
            verdict += f" Tested together, the regimes show rank {self.rank}."
        return verdict

    def _column(self) -> Column:
        frame, foot = super()._column()
        if not self.change:
            return Column(frame, foot)
        own = {
            "Likeliest date": self._sample.timeline.name(self._spec.breaks[0]),
            "No change, p-value": pvalue_text(self.change.pvalue),
            "Each regime's rank": ", ".join(str(regime.rank) for regime in self.regimes),
        }
        return Column(frame, {**foot, **own})

    def _what_changed(self) -> str:
        before, after = ranks = [regime.rank for regime in self.regimes]
        if (n := len(self.names)) in ranks:
            return (
                f"The rank is {before} before, and {after} after. Rank {n} means that every series "
                "is stationary by itself there."
            )
        if before == after:
            if before:
                return f"The rank is {before} on both sides, with other coefficients."
            return "Neither regime shows a relation by itself."
        lower = min(self.regimes, key=lambda regime: regime.rank)
        event = "begun" if after > before else "ended"
        ranks_text = f"the rank is {before} before, and {after} after"
        if (lower.tests[lower.rank].pvalue or 1) > DOUBTFUL:
            return f"A relation seems to have {event}: {ranks_text}."
        return f"A relation has {event}, or has only changed: {ranks_text}, but narrowly."

    def _report(self) -> Report:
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
        if self._search and self.change and self.unchanged:
            pvalues = ", ".join(pvalue_text(test.pvalue) for test in self.unchanged.tests)
            facts.append(("As one regime", f"rank {self.unchanged.rank}, with p-values {pvalues}"))
            grids = self._search_grids(self.change, *grids)
            dates = self._search.dates
            facts.append(
                ("Dates searched", self._sample.timeline.between(dates[0], dates.stop).span())
            )
            notes += self.change.notes
            notes += [] if self.change.rejected else [NO_CHANGE]
        return Report(self._verdict(), grids, facts, notes, list(map(str, self.warnings)))

    def _search_grids(self, change: HypothesisTest, common: Grid, own: Grid) -> list[Grid]:
        header = "likeliest date", "statistic", f"{percent(self.significance)} critical", "p-value"
        row = [self._sample.timeline.name(self._spec.breaks[0]), *decision_cells(change)]
        common = common._replace(
            caption="With a change at that date, a rank that both regimes share:"
        )
        relations = [
            [regime._sample.timeline.span(), formula, f"{life:.3g}"]
            for regime in self.regimes
            if 0 < regime.rank < len(self.names)
            for model in [regime.fit()._fitted]
            for formula, life in zip(model.formulas(), model.half_lives, strict=True)
        ]
        shown = [Grid(("regime", "relation", "half-life"), relations, "Their relations:")]
        return [
            Grid(header, [row], "The test of no change:"),
            common,
            own,
            *shown * bool(relations),
        ]


def regime_result(
    sample: Sample,
    spec: Specification,
    regimes: Sequence[RankResult],
    decisions: Sequence[Decision],
    orders: tuple[int, ...],
    criterion: Criterion,
    effort: Effort,
) -> RegimeResult:
    procedure, breaks = regimes[0]._procedure, sample.timeline.labels_at(spec.breaks)
    plan, nobs = procedure.plan, sum(regime.tests[0].nobs for regime in regimes)
    tests = tuple(
        RankTest(**vars(decision), null_rank=rank, lags=regimes[0].lags, breaks=breaks, nobs=nobs)
        for rank, decision in enumerate(decisions)
    )
    notes = [
        f"In the regime from {regime._sample.timeline.span()}: {note}"
        for regime in regimes
        for note in regime.notes
    ]
    return RegimeResult(
        tests=tests,
        regimes=tuple(regimes),
        statistic_name=procedure.statistic,
        significance=plan.significance,
        bootstrap=plan.samples,
        resample=plan.resample,
        seed=seed_used(tests, effort.seed),
        notes=(*sample.notes, *sequence_notes(tests, plan.samples, plan.significance), *notes),
        _sample=sample,
        _spec=spec,
        _orders=orders,
        _criterion=criterion,
        _effort=effort,
    )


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
