"""The rank of a panel: each unit's own test, combined by Choi's sum of normal scores."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._base import (
    Effort,
    TrendName,
    effort_from,
    label_text,
    listed,
    name_text,
    validate,
)
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._distributions.decision import Decision
from cointrank._distributions.empirical import Empirical
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._distributions.smoothing import MOST_SAMPLES
from cointrank._gaps.report import sample_notes
from cointrank._inference.rank_result import RankResult, run_test
from cointrank._inference.sequential import first_not_rejected, sequence_notes
from cointrank._panels.units import SHARED_SIGNS, Unit, Units, read_units
from cointrank._rank_tests.options import DEFAULT, CheckedOptions, Options
from cointrank._regression.criteria import Criterion
from cointrank._regression.lag_orders import USUAL_CEILING
from cointrank._report import Grid, Report, Reported, Tested, fixed, percent, pvalue_text, yes_or_no
from cointrank._unknown_breaks.steps import METHODS, Method

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# These serve the check for a series that is stationary alone.
CHECK_SAMPLES, LEAST_SHARE = 199, 0.6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelRankResult(Reported):
    """The outcome of `panel_rank_test`. Rejecting a rank says that some units have a higher one,
    not that all have. `result[key]` is one unit's own `RankResult`."""

    tests: tuple[HypothesisTest, ...]
    """For each null rank from 0, the test that no unit's rank is higher."""
    significance: float
    """The level of each test."""
    bootstrap: int
    """The number of bootstrap samples."""
    seed: int
    """Their seed."""
    _results: tuple[RankResult, ...]
    _given: Units
    """These are the units before any fill or weights."""
    _options: Options

    @cached_property
    def _units(self) -> Units:
        return self._given.with_samples([own._sample for own in self._results])

    @property
    def rank(self) -> int:
        """The first null rank that is not rejected, or the number of series if all are."""
        return first_not_rejected(self.tests)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return self._units.names

    def __getitem__(self, key: Hashable) -> RankResult:
        return {
            unit.key: own for unit, own in zip(self._units.members, self._results, strict=True)
        }[key]

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit: its own "rank", with that rank's "lags" and "break_date"; and the
        "statistic" and "pvalue" of rank 0, with "statistic_1" and so on for the higher ranks."""
        rows = []
        for own in self._results:
            row = {"rank": own.rank, "lags": own.lags, "break_date": next(iter(own.breaks), None)}
            for rank, test in enumerate(own.tests):
                ending = f"_{rank}" * bool(rank)
                row |= {f"statistic{ending}": test.statistic, f"pvalue{ending}": test.pvalue}
            rows.append(row)
        table = self._units.frame(rows)
        # Years would otherwise become floats beside a unit without a break.
        table["break_date"] = np.array([row["break_date"] for row in rows], object)
        return table

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """What could make the verdict wrong. The `series` of a fault in units are their keys."""
        # At full rank, the verdict itself says that every series is stationary.
        alone = range(len(self.names)) if 0 < self.rank < len(self.names) else ()
        in_units = self._units.warnings([own.warnings for own in self._results])
        score = self.tests[0].statistic
        return with_stationary_series(in_units, score, self._given, alone, self._options)

    @property
    def notes(self) -> tuple[str, ...]:
        """Routine remarks."""
        own = self._units.notes(
            [
                [*result._data_notes, *sample_notes(result._sample), *result._verdicts.faults]
                for result in self._results
            ]
        )
        return (*own, *sequence_notes(self.tests, self.bootstrap, self.significance))

    def to_frame(self) -> pd.DataFrame:
        """A row for each null rank."""
        import pandas as pd

        return pd.concat([test.to_frame() for test in self.tests], ignore_index=True).rename_axis(
            "null_rank"
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        first = self._results[0]
        return {
            "rank": self.rank,
            "warnings": [warning.to_dict() for warning in self.warnings],
            "tests": [
                {"null_rank": r, **Decision.to_dict(test)} for r, test in enumerate(self.tests)
            ],
            **self._units.to_dict(self.units),
            **{name: getattr(self, name) for name in ("significance", "bootstrap", "seed")},
            "method": first.method,
            "trend": first.trend,
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each unit's p-value of rank 0, beside the panel's."""
        from cointrank._panels.chart import plot_pvalues

        pvalues = [own.tests[0].pvalue or 0.0 for own in self._results]
        return plot_pvalues(self._units, pvalues, self.tests[0].pvalue or 0.0, self.significance)

    def _report(self) -> Report:
        level, count, first = percent(self.significance), len(self._results), self._results[0]
        verdict = (
            f"Cointegration rank 0 (no cointegration) in all {count} units at the {level} level."
        )
        if self.rank:
            gloss = " (full rank)" * (self.rank == len(self.tests))
            verdict = (
                f"Cointegration rank {self.rank}{gloss} in at least some of {count} units at the "
                f"{level} level."
            )
        tests = [
            [
                str(rank),
                Tested(fixed(test.statistic), test.pvalue),
                fixed(test.critical_value),
                pvalue_text(test.pvalue),
                yes_or_no(test.rejected),
                str(sum(bool(own.tests[rank].rejected) for own in self._results)),
            ]
            for rank, test in enumerate(self.tests)
        ]
        units = [
            [
                name_text(unit.key),
                str(own.rank),
                *(pvalue_text(test.pvalue) for test in own.tests),
                str(own.lags),
                ", ".join(map(label_text, own.breaks)) or "none",
            ]
            for unit, own in zip(self._units.members, self._results, strict=True)
        ]
        pvalues = (f"p, rank {rank}" for rank in range(len(self.tests)))
        grids = [
            Grid(
                [
                    "null rank",
                    "score",
                    f"{level} critical",
                    "p-value",
                    "rejected",
                    "units that reject",
                ],
                tests,
            ),
            Grid(["unit", "rank", *pvalues, "lags", "break"], units, "Each unit alone:"),
        ]
        facts = [
            *self._units.facts(),
            ("Unit test", f"{first.method}, with trend {first.trend}"),
            ("Score", "the sum of the units' normal scores, over the root of their number"),
            (
                "p-values",
                SHARED_SIGNS.format(self.bootstrap, self.seed),
            ),
        ]
        return Report(verdict, grids, facts, self.notes, list(map(str, self.warnings)))


def panel_rank_test(
    frame: object,
    *,
    by: Hashable | list[Hashable],
    method: Method | Literal["johansen"] = DEFAULT.method,
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    trend: TrendName = DEFAULT.trend,
    lags: int | Mapping[Hashable, int] | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    trim: float = DEFAULT.trim,
    seasons: int | None = None,
    significance: float = 0.05,
    bootstrap: int = MOST_SAMPLES,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> PanelRankResult:
    """Find the cointegration rank of a panel, in which each unit may have a break of its own.

    The null of rank r is that no unit has a higher one. In each bootstrap sample all units share
    one random sign for each date, so the test holds however their shocks are correlated. Options
    that are not listed are those of `rank_test`.

    Args:
        frame: A row for each unit and date. The units may cover different dates.
        by: The column that tells the units apart, or several.
        method: One of `rank_test`'s, or "johansen" for no breaks.
        lags: The order of the VAR in levels, for all units or by their keys. By default each
            unit's is chosen.
    """
    options = Options(
        method=validate.one_of("method", method, (*METHODS, "johansen")),
        robust=robust,
        max_lags=max_lags,
        significance=significance,
        seasons=seasons,
        bootstrap=validate.whole_number(
            "bootstrap", bootstrap, 19, validate.MOST_BOOTSTRAP_SAMPLES
        ),
        trend=trend,
        trim=trim,
        lag_criterion=lag_criterion,
    )
    CheckedOptions.of(options)  # A fault in them is told before the data is read.
    effort = effort_from(seed, n_jobs, progress)
    return _test_units(read_units(frame, by, log, gaps), options, lags, effort)


def _test_units(units: Units, options: Options, lags: object, effort: Effort) -> PanelRankResult:
    plan = CheckedOptions.of(options).plan
    lags_of, quiet = units.lags_of(lags), replace(effort, progress=False)
    checked = {
        unit.key: CheckedOptions.of(options._replace(lags=lags_of(unit))) for unit in units.members
    }
    signs = units.signs(plan.samples, effort)

    def test(unit: Unit) -> RankResult:
        own = checked[unit.key]
        if not (own.orders or plan.robust):
            # Panels are often too short for the usual ceiling.
            ceiling = replace(own, orders=(1,)).procedure(unit.sample).ceiling
            own = replace(own, orders=tuple(range(1, min(ceiling, USUAL_CEILING) + 1)))
        procedure = replace(own.procedure(unit.sample), signs=signs[:, unit.dates])
        return run_test(procedure.filled(), unit.sample.notes, quiet)

    results = units.each(test, effort)
    tests = tuple(_combined(results, rank, plan.significance) for rank in range(len(units.names)))
    return PanelRankResult(
        tests=tests,
        significance=plan.significance,
        bootstrap=plan.samples,
        seed=effort.seed,
        _results=tuple(results),
        _given=units,
        _options=options,
    )


def with_stationary_series(
    warnings: Sequence[AssumptionWarning],
    score: float,
    units: Units,
    columns: Iterable[int],
    options: Options,
) -> tuple[AssumptionWarning, ...]:
    """Adds the check of these series over the whole panel, which outranks any of one unit.
    `score` is the panel's evidence against its null, as a normal score."""
    checks = Checks()
    found = checks.run("stationary series", _stationary_series, score, units, columns, options)
    return checks.warnings(found, *(own for own in warnings if not found or own.code != found.code))


def _stationary_series(
    score: float, units: Units, columns: Iterable[int], options: Options
) -> AssumptionWarning | None:
    """Runs the panel's test on each of these series alone. Real series often drift back to their
    own trends too slowly for one unit to show it, and a sum over the units then finds that."""
    found, options = [], options._replace(bootstrap=CHECK_SAMPLES, significance=0.05)
    for column in columns:
        alone = units.with_samples([unit.sample.only([column]) for unit in units.members])
        own = _test_units(alone, options, None, Effort(progress=False)).tests[0]
        # A tight relation makes its series seem to revert a little too, so one counts only if it
        # has a good share of the panel's evidence.
        if own.rejected and own.statistic >= LEAST_SHARE * score:
            found.append(units.names[column])
    if not found:
        return None
    message = (
        f"Over all units, {listed(found)} {'each look' if found[1:] else 'looks'} stationary "
        "alone, if only slightly. That is enough to reject the null, so the verdict may not mean "
        "a relation between series."
    )
    return AssumptionWarning("stationary-series", message, tuple(found))


def _combined(results: list[RankResult], rank: int, significance: float) -> HypothesisTest:
    # The data is put beside its draws, so that all are standardised alike and none stands out.
    roots = np.cbrt([[own.tests[rank].statistic, *own._verdicts.draws[rank]] for own in results])
    roots -= roots.mean(axis=1, keepdims=True)
    scores = roots / np.maximum(roots.std(axis=1, keepdims=True), 1e-6)
    totals = scores.sum(axis=0) / len(results) ** 0.5
    decision = Empirical(totals[1:], "bootstrap").decide(float(totals[0]), significance)
    return HypothesisTest(
        **vars(decision),
        null=f"no unit's rank is above {rank}",
        alternative="some units have a higher rank",
        significance=significance,
    )
