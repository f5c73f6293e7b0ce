"""What a rank test returns."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from cointrank._arrays import Floats, Positions
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility_notes
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample
from cointrank._data.timeline import label_json
from cointrank._distributions.limit import Detrend, Statistic
from cointrank._errors import InputError
from cointrank._options import coverage_level, whole_number
from cointrank._rank.bootstrap import Bootstrap, Resample
from cointrank._rank.break_search import BreakSearch
from cointrank._rank.date_sets import date_pvalues
from cointrank._rank.decision import Decision
from cointrank._rank.several_breaks import Searcher
from cointrank._regression import sample_size
from cointrank._regression.specification import Specification
from cointrank._reports.report import Report, Reported
from cointrank._trends import TrendName

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cointrank._model.vecm import VECM

# Rows times series times squared regressors: a few seconds of the robust test.
MOST_UNASKED_WORK = 3e7


@dataclass(frozen=True, kw_only=True)
class RankTest(Decision):
    """The test of one null rank."""

    null_rank: int
    lags: int
    breaks: tuple[Hashable, ...]
    """The first observation of each later regime."""
    nobs: int
    """Rows in the regression: all but the first `lags`."""
    search: BreakSearch | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "null_rank": self.null_rank,
            **super().to_dict(),
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "nobs": self.nobs,
            "search": self.search.to_dict() if self.search else None,
        }


class LagCriteria(NamedTuple):
    """Information criteria at one lag order. Lower is better, and units do not matter."""

    lags: int
    aic: float
    hq: float
    schwarz: float


class Model(NamedTuple):
    """What was chosen under one rank."""

    spec: Specification
    lags: int
    search: BreakSearch | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sequential(Reported):
    """Tests of the null ranks 0, 1, ... in turn."""

    tests: tuple[RankTest, ...]
    statistic_name: Statistic
    significance: float
    bootstrap: int
    """The number of bootstrap samples behind each p-value, or 0. If smoothed, the most drawn."""
    resample: Resample | None
    seed: int | None
    """Of the simulations behind the p-values; None if there were none."""
    notes: tuple[str, ...]
    _sample: Sample
    _undecided: str = ""
    """Why the tests have no p-values, if they have none."""

    @property
    def rank(self) -> int:
        """The first null rank that is not rejected, or the number of series if all are."""
        if self._undecided:
            raise InputError(self._undecided)
        return first_not_rejected(self.tests)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the data seem to break. They are checked when first asked for."""
        return self._check()

    @abstractmethod
    def _check(self) -> tuple[AssumptionWarning, ...]: ...

    @property
    def robust(self) -> bool:
        return self._sample.weighting is not None

    @property
    def weights(self) -> Floats | None:
        """One for each row of the sample, with a mean of one. None unless the test is robust."""
        return self._sample.weights

    @property
    def names(self) -> tuple[str, ...]:
        """Of the modelled series."""
        return self._sample.names

    def to_frame(self) -> pd.DataFrame:
        """A row for each null rank."""
        import pandas as pd

        fields = ["statistic", "pvalue", "critical_value", "rejected", "lags", "breaks", "nobs"]
        columns = {name: [getattr(test, name) for test in self.tests] for name in fields}
        if self.bootstrap:
            columns["asymptotic_pvalue"] = [test.asymptotic_pvalue for test in self.tests]
        if self.tests[0].search:
            for name in ("schwarz_break", "schwarz_no_break"):
                columns[name] = [getattr(test.search, name) for test in self.tests]
        return pd.DataFrame(columns).rename_axis("null_rank")

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. Dates become text, and what is unknown is None."""
        timeline = self._sample.timeline
        return {
            "rank": None if self._undecided else self.rank,
            "warnings": [warning.to_dict() for warning in self.warnings],
            "tests": [test.to_dict() for test in self.tests],
            "statistic_name": self.statistic_name,
            "significance": self.significance,
            "bootstrap": self.bootstrap,
            "resample": self.resample,
            "seed": self.seed,
            "robust": self.robust,
            "weights": None if self.weights is None else self.weights.tolist(),
            "names": list(self.names),
            "sample": timeline.to_dict(),
            "notes": list(self.notes),
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RankResult(Sequential):
    """The outcome of `rank_test` or `johansen`."""

    method: str
    """One of `rank_test`'s methods, or "johansen"."""
    lag_criteria: tuple[LagCriteria, ...] = ()
    """If `johansen` chose the lag order."""
    detrend: Detrend | None = None
    _orders: tuple[int, ...]
    _models: tuple[Model, ...]
    """For each rank from 0 to the number of series."""
    _again: Callable[[Bootstrap], RankResult]
    """The same test of the same data, with other p-values."""
    _searcher: Searcher | None = None
    _draws: tuple[Floats, ...] = ()
    """Johansen's statistic in the bootstrap samples, for each null rank."""

    @property
    def trend(self) -> TrendName:
        return self._model.spec.trend.name

    @property
    def lags(self) -> int:
        """At the selected rank."""
        return self._model.lags

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        """At the selected rank."""
        return self._sample.timeline.labels_at(self._model.spec.breaks)

    @property
    def _model(self) -> Model:
        return self._models[first_not_rejected(self.tests)]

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
            "lag_criteria": [row._asdict() for row in self.lag_criteria],
        }

    def date_sets(self, *, coverage: float = 0.95) -> tuple[pd.Index, ...]:
        """For each estimated break, the dates that are not rejected at the selected rank and lags.

        A set need not be an interval, and holds only dates that were searched.
        """
        index = self._sample.timeline.index()
        return tuple(index[rows] for rows in self._date_sets(coverage_level(coverage)))

    def _date_sets(self, coverage: float) -> list[Positions]:
        if self._searcher is None:
            return []
        spec, lags, search = self._model
        count, sets = len(spec.breaks), []
        for which in range(count):
            assert search
            fewer = search.schwarz[int(self.method == "break-vecm") : count]
            margin = min(fewer, default=math.inf) - search.schwarz[count]
            dates, pvalues = date_pvalues(
                self._searcher, spec.breaks, which, lags, self.rank, margin
            )
            sets.append(dates[pvalues >= 1 - coverage])
        return sets

    def _all_notes(self) -> list[str]:
        """With the checks that are too slow to run unless someone is going to read them."""
        if self.bootstrap or self._undecided:
            return list(self.notes)
        return [*self.notes, *volatility_notes(self._subject)]

    def _printed_notes(self) -> list[str]:
        """Less those that a warning repeats."""
        repeated = sample_size.thin_sample_notes(self._sample, self._model.spec, self.lags)
        return [note for note in self.notes if note not in repeated]

    @property
    def _subject(self) -> Subject:
        searcher = self._searcher if self.method != "vecm" else None
        return Subject(
            self._sample,
            self._model.spec,
            self.lags,
            first_not_rejected(self.tests),
            searched=searcher.dates if searcher else None,
            bootstrapped=bool(self.bootstrap),
            most_lags=self._orders[-1],
        )

    def _check(self) -> tuple[AssumptionWarning, ...]:
        found = check_assumptions(self._subject)
        if self.robust or not found or found[-1].code not in ("outliers", "volatility"):
            return found
        return (*found[:-1], replace(found[-1], message=found[-1].message + self._robust_verdict()))

    def _robust_verdict(self) -> str:
        """A sentence to append, unless the robust test fails or would keep the reader waiting."""
        from cointrank._reports.rank import rank_verdict

        sample, search = self._sample, self._model.search
        work = sample.rows * (len(sample.all_names) * (self.lags + 1)) ** 2 * len(sample.names)
        if work * (100 if search and len(search.schwarz) > 2 else 1) > MOST_UNASKED_WORK:
            return ""
        try:
            result = self._again(Bootstrap.checked(0, "wild", self.significance, robust=True))
        except InputError:
            return ""
        verdict = rank_verdict(result)
        return f" The robust test finds {verdict[0].lower()}{verdict[1:]}"

    def fit(self, *, rank: int | None = None, normalize: str | Sequence[str] | None = None) -> VECM:
        """The VECM at the selected rank, or at another, with that rank's lags and breaks."""
        from cointrank._model.fit import fit_checked

        rank = self.rank if rank is None else whole_number("rank", rank, 0, len(self.names))
        spec, lags, _ = self._models[rank]
        return fit_checked(self._sample, spec, lags, rank, normalize, self._sample.notes)

    def plot(self) -> Figure:
        """The series with their trends and breaks, and the likelihood over dates if searched."""
        from cointrank._reports.plots import plot_rank

        searches = [(test.null_rank, test.search) for test in self.tests if test.search]
        return plot_rank(self._sample, self._model.spec, searches)

    def _report(self) -> Report:
        from cointrank._reports.rank import rank_report

        return rank_report(self)


def first_not_rejected(tests: Sequence[RankTest]) -> int:
    return next((test.null_rank for test in tests if not test.rejected), len(tests))


def seed_used(tests: Sequence[Decision], seed: int) -> int | None:
    sources = ("simulation", "bootstrap", "smoothed bootstrap")
    simulated = any(test.pvalue_source in sources for test in tests)
    return seed if simulated else None
