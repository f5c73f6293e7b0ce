"""What `rank_test` and `johansen` return."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cointrank._base import Effort, Floats, InputError, Positions, TrendName, counted, label_json
from cointrank._base.validate import coverage_level, whole_number
from cointrank._checks.assumptions import Checks, check_assumptions
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility_notes
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._distributions.limit import Detrend
from cointrank._distributions.null import no_limit_reason
from cointrank._gaps.report import sample_notes
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.both_statistics import eigenvalues, rank_table
from cointrank._inference.procedure import LagCriteria, Model, Procedure
from cointrank._inference.sequential import RankTest, Sequential, seed_used
from cointrank._inference.verdicts import Verdicts, reach_verdicts
from cointrank._regression.description import break_kind, breaks_phrase
from cointrank._regression.gaps import with_gaps_filled
from cointrank._regression.weights import weighted
from cointrank._report import Grid, Report, fixed, pvalue_text
from cointrank._report.table import Table
from cointrank._vecm.fit import fit_checked
from cointrank._vecm.model import VECM

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# Rows times series times squared regressors: a few seconds of the robust test.
MOST_UNASKED_WORK = 3e7
WEAK_GLS = (
    "With weights, detrend='gls' often misses a relation: it takes the relation's level and trend "
    "from the ends of the sample, and their error swamps the calm rows that count most. Drop "
    "detrend (--detrend)."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RankResult(Sequential):
    """The outcome of `rank_test` or `johansen`."""

    method: str
    """One of `rank_test`'s methods, or "johansen"."""
    detrend: Detrend | None = None
    """It is "gls" if the deterministic part was removed before testing, or else None."""
    _procedure: Procedure[Any]
    _verdicts: Verdicts
    _effort: Effort
    _data_notes: Sequence[str]
    _whole: tuple[Sample, int] | None = None
    """For data with gaps, all its rows and the first that the test used."""

    @property
    def tests(self) -> tuple[RankTest, ...]:
        """The test of each null rank from 0."""
        return self._verdicts.tests

    @property
    def notes(self) -> tuple[str, ...]:
        """Routine remarks. What could make the verdict wrong is in `warnings`."""
        own = (*sample_notes(self._sample), *self._procedure.spec.notes, *self._verdicts.notes)
        return (*self._data_notes, *own)

    @property
    def lag_criteria(self) -> tuple[LagCriteria, ...]:
        """The information criteria at each lag order, if `johansen` chose the order."""
        return self._procedure.lag_criteria(self._verdicts.choices.evidence)

    @property
    def _decisions(self) -> Sequence[Decision]:
        return self._verdicts.decisions

    @property
    def trend(self) -> TrendName:
        """The case of the deterministic terms."""
        return self._model.spec.trend.name

    @property
    def lags(self) -> int:
        """The order of the VAR in levels, at the selected rank."""
        return self._model.lags

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        """The first observation of each later regime, at the selected rank."""
        return self._sample.timeline.labels_at(self._model.spec.breaks)

    @property
    def eigenvalues(self) -> Floats:
        """The eigenvalues, largest first, with the selected lags and breaks and no detrending."""
        return eigenvalues(self._sample, self._model)

    @cached_property
    def trend_test(self) -> ChiSquareTest | None:
        """If `rank_test` was given a narrower trend than its default, the test of that restriction.
        It is None too where the restriction is void, as "constant" is at rank 0."""
        return self._procedure.trend_test(self._verdicts.rank)

    @property
    def _model(self) -> Model:
        return self._verdicts.models[self._verdicts.rank]

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            "method": self.method,
            "trend": self.trend,
            "detrend": self.detrend,
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "date_sets": [
                list(map(label_json, self._sample.timeline.labels_at(rows.tolist())))
                for rows in self._date_sets(0.95)
            ],
            "notes": self._all_notes(),
            "exog": list(self._sample.exog_names),
            "dummies": list(self._sample.dummy_names),
            "seasons": self._model.spec.seasons if self._model.spec.seasons > 1 else None,
            "eigenvalues": self.eigenvalues.tolist(),
            "trend_test": self.trend_test and self.trend_test.to_dict(),
            "lag_criteria": [row._asdict() for row in self.lag_criteria],
        }

    def rank_table(self) -> Table:
        """The eigenvalues, with the trace and the maximum-eigenvalue tests side by side."""
        return rank_table(self._verdicts, self._effort, self._report())

    def date_sets(self, *, coverage: float = 0.95) -> tuple[pd.Index, ...]:
        """For each estimated break, the dates that are not rejected at the selected rank and lags.

        A set need not be an interval, and holds only dates that were searched.
        """
        index = self._sample.timeline.index()
        return tuple(index[rows] for rows in self._date_sets(coverage_level(coverage)))

    def _date_sets(self, coverage: float) -> list[Positions]:
        return self._procedure.date_sets(self._model, self._verdicts.rank, coverage)

    def _all_notes(self) -> list[str]:
        """Returns the notes, with those from checks too slow to run unless someone reads them."""
        if self.bootstrap or self._undecided:
            return list(self.notes)
        # If the check fails, the warnings say so.
        return [*self.notes, *(Checks().run("volatility", volatility_notes, self._subject) or ())]

    def _printed_notes(self) -> list[str]:
        """Returns the notes that no warning repeats."""
        repeated = self._procedure.thin_sample_notes(self._model)
        return [note for note in self.notes if note not in repeated]

    @property
    def _subject(self) -> Subject:
        return Subject(
            self._sample.drawn,
            self._model.spec,
            self.lags,
            self._verdicts.rank,
            searched=self._procedure.searched,
            takes_sessions=True,
            bootstrapped=bool(self.bootstrap),
            significance=self.significance,
            most_lags=self._procedure.orders[-1],
            given=self._procedure.spec.breaks if self.method == "johansen" else None,
        )

    def _check(self) -> tuple[AssumptionWarning, ...]:
        found = check_assumptions(self._subject)
        if self.trend_test and self.trend_test.rejected:
            wider = {"trend": "restricted-trend"}
            found = (AssumptionWarning("trend", self.trend_test.notes[0], remedy=wider), *found)
        if self.robust and self.detrend and self._verdicts.rank < len(self.names):
            message = WEAK_GLS + self._robust_verdict()
            found = (AssumptionWarning("detrend", message, remedy={"detrend": None}), *found)
        if self.robust or not found or found[-1].code not in ("outliers", "volatility"):
            return found
        return (*found[:-1], replace(found[-1], message=found[-1].message + self._robust_verdict()))

    def _robust_verdict(self) -> str:
        """Returns a sentence on the robust test's verdict, unless that test fails or is slow."""
        sample, procedure = self._sample, self._procedure
        work = sample.rows * (len(sample.all_names) * (self.lags + 1)) ** 2 * len(sample.names)
        if procedure.signs is not None:  # It would be read as the verdict on the whole panel.
            return ""
        if work * (100 if procedure.max_breaks > 1 else 1) > MOST_UNASKED_WORK:
            return ""
        plan = Bootstrap.checked(0, "wild", self.significance, robust=True)
        try:
            robust = replace(procedure, plan=plan, detrend=None)
            verdict = run_test(robust, [], self._effort)._verdict()
        except InputError:
            return ""
        subject = "Without detrend, the robust test" if self.detrend else "The robust test"
        return f" {subject} finds {verdict[0].lower()}{verdict[1:]}"

    def fit(self, *, rank: int | None = None, normalize: str | Sequence[str] | None = None) -> VECM:
        """The VECM at the selected rank, or at another, with that rank's lags and breaks."""
        rank = self.rank if rank is None else whole_number("rank", rank, 0, len(self.names))
        spec, lags, _ = self._verdicts.models[rank]
        sample = self._sample
        if self._whole:
            sample, start = self._whole
            spec = replace(spec.on(sample.timeline), breaks=tuple(start + b for b in spec.breaks))
            sample = with_gaps_filled(sample, spec)
            sample = weighted(sample, spec, lags) if self.robust else sample
        return fit_checked(sample, spec, lags, rank, normalize, sample.notes)

    def plot(self) -> Figure:
        """The series with their trends and breaks, and the likelihood over dates if searched."""
        from cointrank._inference.chart import plot_rank

        searches = [test.search for test in self.tests if test.search]
        return plot_rank(self._sample, self._model.spec, searches)

    def _verdict(self) -> str:
        none = "no breaks" if self.method == "johansen" else f"no {break_kind(self._model.spec)}"
        breaks = breaks_phrase(self._model.spec, self._sample.timeline) or none
        finding = self._finding("Cointegration rank")
        return f"{finding}, with {breaks} and {counted(self.lags, 'lag')}."

    def _report(self) -> Report:
        procedure, (spec, lags, _) = self._procedure, self._model
        grids, facts = procedure.describe(self._verdicts.models, self._verdicts.rank)
        grids = [self._tests_grid(show_models=self.method != "johansen"), *grids]
        grids += [_lags_grid(self.lag_criteria)] if self.lag_criteria else []
        if self.detrend:
            facts.append(("Detrending", "by GLS under each null rank (Saikkonen and Lütkepohl)"))
        if test := self.trend_test:
            ratio = f"LR {fixed(test.statistic)} on {test.df} df"
            outcome = f"{ratio}, p-value {pvalue_text(test.pvalue)}, against {test.alternative}"
            facts.append(("Test of the trend", outcome))
        facts = [*self._facts(spec, lags, procedure.orders, procedure.criterion), *facts]
        facts += [
            ("95% date set", self._sample.timeline.runs(rows.tolist()))
            for rows in self._date_sets(0.95)
        ]
        notes = [*filter(None, [self._undecided]), *self._printed_notes()]
        return Report(self._verdict(), grids, facts, notes, list(map(str, self.warnings)))


def run_test(procedure: Procedure[Any], notes: Sequence[str], effort: Effort) -> RankResult:
    """Runs the procedure on its own sample. `notes` say what was done to the caller's data."""
    procedure = procedure.weighted()
    verdicts, plan = reach_verdicts(procedure, effort), procedure.plan
    undecided = no_limit_reason(procedure.limit(0)) if verdicts.decisions[0].pvalue is None else ""
    return RankResult(
        method=procedure.method,
        statistic_name=procedure.statistic,
        significance=plan.significance,
        bootstrap=plan.samples,
        resample=plan.resample,
        seed=seed_used(verdicts.decisions, effort.seed),
        detrend=procedure.detrend,
        _sample=procedure.sample,
        _undecided=undecided,
        _data_notes=notes,
        _procedure=procedure,
        _verdicts=verdicts,
        _effort=effort,
    )


def _lags_grid(criteria: Sequence[LagCriteria]) -> Grid:
    best = [min(column) for column in zip(*criteria, strict=True)][1:]
    rows = [
        [str(lags)]
        + [fixed(value, 2) + " *"[value == low] for value, low in zip(values, best, strict=True)]
        for lags, *values in criteria
    ]
    return Grid(["lags", "AIC ", "HQ ", "Schwarz "], rows, "Lag order (* marks the best):")
