"""Tests of the null ranks in turn, and what every report of them says."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cointrank._base import InputError, label_json, label_text, listed
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import OfSample, Sample
from cointrank._distributions.decision import Decision, close_call_notes
from cointrank._distributions.limit import Statistic
from cointrank._distributions.smoothing import FIRST_SAMPLES
from cointrank._inference.break_search import BreakSearch
from cointrank._regression.criteria import Criterion
from cointrank._regression.description import lag_choice, sample_facts
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import Specification
from cointrank._report import Grid, Reported, Tested, fixed, percent, pvalue_text, yes_or_no

if TYPE_CHECKING:
    import pandas as pd


SOURCE_NAMES = {
    "exact": "chi-square",
    "response surface": "response surface",
    "simulation": "simulated limit",
}


@dataclass(frozen=True, kw_only=True)
class RankTest(Decision):
    """The test of one null rank."""

    null_rank: int
    """The rank that is tested."""
    lags: int
    """The order of the VAR in levels, under this null rank."""
    breaks: tuple[Hashable, ...]
    """The first observation of each later regime."""
    nobs: int
    """Rows in the regression: all but the first `lags`."""
    search: BreakSearch | None = None
    """The record of the search for breaks, if there was one."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {
            "null_rank": self.null_rank,
            **super().to_dict(),
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "nobs": self.nobs,
            "search": self.search.to_dict() if self.search else None,
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sequential(Reported, OfSample):
    """Tests of the null ranks 0, 1, ... in turn."""

    statistic_name: Statistic
    """Either "trace" or "max-eigenvalue"."""
    significance: float
    """The level of each test."""
    bootstrap: int
    """The number of bootstrap samples behind each p-value, or 0. If smoothed, the most drawn."""
    resample: Resample | None
    """How the bootstrap drew its errors, or None without one."""
    seed: int | None
    """The seed of the simulations behind the p-values, or None if there were none."""
    _sample: Sample
    _undecided: str = ""
    """Why the tests have no p-values, if they have none."""

    if TYPE_CHECKING:  # Fields in some results, and properties in others.

        @property
        def tests(self) -> tuple[RankTest, ...]: ...
        @property
        def notes(self) -> tuple[str, ...]: ...

    @property
    def _decisions(self) -> Sequence[Decision]:
        return self.tests

    @property
    def rank(self) -> int:
        """The first null rank that is not rejected, or the number of series if all are."""
        if self._undecided:
            raise InputError(self._undecided)
        return first_not_rejected(self._decisions)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the data seem to break. They are checked when first asked for."""
        return self._check()

    @abstractmethod
    def _check(self) -> tuple[AssumptionWarning, ...]: ...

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
            **self._sample.treatment_dict(),
            "names": list(self.names),
            "sample": timeline.to_dict(),
            "notes": list(self.notes),
        }

    def _finding(self, subject: str) -> str:
        if self._undecided:
            return "No rank without the bootstrap: statistics only"
        gloss = {0: " (no cointegration)", len(self.tests): " (full rank)"}.get(self.rank, "")
        return f"{subject} {self.rank}{gloss} at the {percent(self.significance)} level"

    def _facts(
        self, spec: Specification, lags: int, orders: Sequence[int], criterion: Criterion
    ) -> list[tuple[str, str]]:
        how = lag_choice(orders[-1], criterion if orders[1:] else None)
        inference = [("Lags", f"{lags} in levels, {how}"), ("p-values", self._source())]
        return [*sample_facts(self._sample, spec), *inference]

    def _source(self) -> str:
        if self._undecided:
            return "none"
        seed = "" if self.seed is None else f", seed {self.seed}"
        if self.tests[0].pvalue_source == "smoothed bootstrap":
            return (
                f"smoothed {self.resample} bootstrap: a curve fitted to between {FIRST_SAMPLES} "
                f"and {self.bootstrap} samples{seed}"
            )
        if self.bootstrap:
            return f"{self.resample} bootstrap with {self.bootstrap} samples{seed}"
        sources = dict.fromkeys(SOURCE_NAMES[str(test.pvalue_source)] for test in self.tests)
        return f"asymptotic ({listed(sources)}{seed})"

    def _tests_grid(self, show_models: bool) -> Grid:
        # The asymptotic p-values of a weighted statistic are only a yardstick.
        compared = (
            self.bootstrap and not self.robust and self.tests[0].asymptotic_pvalue is not None
        )
        columns: dict[str, Callable[[RankTest], str]] = {
            "null rank": lambda test: str(test.null_rank),
            self.statistic_name: lambda test: Tested(fixed(test.statistic), test.pvalue),
            f"{percent(self.significance)} critical": lambda test: fixed(test.critical_value),
            "bootstrap p" if compared else "p-value": lambda test: pvalue_text(test.pvalue),
        }
        if compared:
            columns["asymptotic p"] = lambda test: pvalue_text(test.asymptotic_pvalue)
        columns["rejected"] = lambda test: yes_or_no(test.rejected)
        if show_models:
            columns["lags"] = lambda test: str(test.lags)
            columns["break"] = lambda test: ", ".join(map(label_text, test.breaks)) or "none"
        rows = [[cell(test) for cell in columns.values()] for test in self.tests]
        return Grid(list(columns), rows)


def first_not_rejected(tests: Sequence[Decision]) -> int:
    for rank, test in enumerate(tests):
        if not test.rejected:
            return rank
    return len(tests)


def sequence_notes(tests: Sequence[Decision], samples: int, significance: float) -> list[str]:
    """Returns notes on any close call, and on tests that disagree about the rank."""
    rank, notes = first_not_rejected(tests), []
    for null, test in enumerate(tests[: rank + 1]):
        which = f" of rank {null}" if len(tests) > 1 else ""
        notes += close_call_notes(test, samples, significance, which)
    if higher := [str(null) for null, test in enumerate(tests) if null > rank and test.rejected]:
        ranks = f"ranks {listed(higher)} are" if higher[1:] else f"rank {higher[0]} is"
        notes.append(
            f"The tests disagree: rank {rank} is accepted, but the higher {ranks} rejected. The "
            f"verdict is the first rank accepted, and the true one may be above {higher[-1]}."
        )
    return notes


def seed_used(tests: Sequence[Decision], seed: int) -> int | None:
    for test in tests:
        if test.pvalue_source in ("simulation", "bootstrap", "smoothed bootstrap"):
            return seed
    return None
