"""Pesaran, Shin and Smith's bounds test, with the third statistic of Sam, McNown and Goh."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from cointrank._ardl.checks import ardl_warnings
from cointrank._ardl.fitted import FittedArdl
from cointrank._base import Effort, Floats, listed
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._distributions.decision import Decision, PvalueSource
from cointrank._distributions.empirical import Empirical
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._equations.equation import Equation, observed_weights
from cointrank._equations.nulls import (
    LONG_SAMPLE,
    draws_from,
    sample_count,
    source_text,
    walks_like,
)
from cointrank._inference.bootstrap import Bootstrap
from cointrank._report import Column, Grid, Report, Tested, fixed, percent, pvalue_text

if TYPE_CHECKING:
    import pandas as pd

Verdict = Literal["cointegration", "no cointegration", "inconclusive"]
# The Gaussian samples may take about so many operations, within these numbers of thousands.
WORK, FEWEST, MOST = 2.5e8, 2, 10
# In the published tables, the upper bound of F is at most about this multiple of the lower one.
WIDE = 1.5
# By this many rows, Gaussian samples have reached their limit.
LIMIT_ROWS = 2000
TESTS = ("F", "t", "third")


class Bounds(NamedTuple):
    """One statistic, judged as if all regressors had a unit root, and as if none had."""

    upper: Decision
    lower: Decision

    @property
    def rejections(self) -> int:
        return bool(self.upper.rejected) + bool(self.lower.rejected)


@dataclass(frozen=True, repr=False, kw_only=True)
class BoundsTest(HypothesisTest):
    """The outcome of `ARDL.bounds_test`. Its `statistic` is F. That, its `pvalue` and `rejected`
    are for regressors that all have a unit root, and `verdict` draws on all three tests."""

    lower_pvalue: float | None
    """The p-value of F if all regressors are stationary."""
    t_statistic: float
    """The t-ratio of the dependent series' lagged level."""
    t_pvalue: float | None
    """Its p-value if all regressors have a unit root."""
    t_lower_pvalue: float | None
    """Its p-value if they are all stationary."""
    third_statistic: float
    """The F statistic of the regressors' levels alone."""
    third_pvalue: float | None
    """Its p-value if all regressors have a unit root."""
    third_lower_pvalue: float | None
    """Its p-value if they are all stationary."""
    verdict: Verdict
    """It is "cointegration" if all three tests reject at both bounds, "no cointegration" if one
    rejects at neither, and otherwise "inconclusive"."""
    seed: int
    """The seed of the simulation behind the p-values."""
    _bounds: tuple[Bounds, ...]
    _fitted: FittedArdl = field(compare=False)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the data seem to break. They are checked when first asked for."""
        return (
            *self._wide_bounds(),
            *ardl_warnings(self._fitted, True, self.pvalue_source == "bootstrap"),
        )

    def _wide_bounds(self) -> tuple[AssumptionWarning, ...]:
        upper, lower = self._bounds[0]
        allows_zero = simulates_search(self._fitted) and not self._fitted.search.equation.least
        is_wide = (upper.critical_value or 0) > WIDE * (lower.critical_value or 0)
        is_lost = lower.rejected and self.verdict != "cointegration"
        if not (allows_zero and is_wide and is_lost):
            return ()
        remedy = {"min_lags": 1}
        message = (
            "The upper bounds are far above the published ones, which costs power. The shocks are "
            "correlated, and the search may give a regressor no lags, so that its level can stand "
            f"in for its change. Fit the model with {as_arguments(remedy)}."
        )
        return (AssumptionWarning("wide-bounds", message, remedy=remedy),)

    def _column(self) -> Column:
        labels = [f"{label}, at the I(1) bound" for label in self._labels()]
        return Column(self.to_frame().set_axis(labels), {"Verdict": self.verdict})

    def _labels(self) -> tuple[str, ...]:
        return "F, all levels", f"t, {self._fitted.names[0]}", "F, regressors"

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "test": name,
                "statistic": upper.statistic,
                "pvalue": upper.pvalue,
                "lower_pvalue": lower.pvalue,
                "critical_value": upper.critical_value,
                "lower_critical_value": lower.critical_value,
                "rejected": upper.rejected,
            }
            for name, (upper, lower) in zip(TESTS, self._bounds, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """A row for each of the tests "F", "t" and "third"."""
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index("test")

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        own = {name: getattr(self, name) for name in ("verdict", "lower_pvalue", "seed")}
        warnings = [warning.to_dict() for warning in self.warnings]
        return {**super().to_dict(), **own, "tests": self._rows(), "warnings": warnings}

    def _finding(self) -> str:
        found = "is inconclusive" if self.verdict == "inconclusive" else f"finds {self.verdict}"
        return f"The bounds test {found} at the {percent(self.significance)} level"

    def _grid(self) -> Grid:
        level, labels = percent(self.significance), self._labels()
        rows = [
            [
                label,
                Tested(fixed(upper.statistic), upper.pvalue),
                *(fixed(bound.critical_value) for bound in (lower, upper)),
                *(pvalue_text(bound.pvalue) for bound in (lower, upper)),
            ]
            for label, (upper, lower) in zip(labels, self._bounds, strict=True)
        ]
        header = (
            "test",
            "statistic",
            f"{level} I(0)",
            f"{level} I(1)",
            "p-value I(0)",
            "p-value I(1)",
        )
        return Grid(header, rows, "Bounds test:")

    def _report(self) -> Report:
        warnings = list(map(str, self.warnings))
        return Report(f"{self._finding()}.", [self._grid()], self._facts, self.notes, warnings)


def bounds_test(fitted: FittedArdl, plan: Bootstrap, effort: Effort) -> BoundsTest:
    sample, laws = fitted.sample, _laws(fitted, plan, effort)
    bounds = tuple(
        Bounds(*(law.decide(statistic, plan.significance) for law in pair))
        for statistic, pair in zip(fitted.statistics, laws, strict=True)
    )
    overall, t, third = bounds
    verdicts: tuple[Verdict, ...] = ("no cointegration", "inconclusive", "cointegration")
    source = source_text(sample_count(plan, sample), len(laws[0][0]), plan, effort.seed)
    if simulates_search(fitted):
        source += "; each repeats the choice of lags"
    return BoundsTest(
        **vars(overall.upper),
        null="no relation ties the levels",
        alternative=f"{sample.names[0]} adjusts to a relation with {listed(sample.names[1:])}",
        significance=plan.significance,
        notes=_reasons(bounds, sample.names[0]),
        lower_pvalue=overall.lower.pvalue,
        t_statistic=t.upper.statistic,
        t_pvalue=t.upper.pvalue,
        t_lower_pvalue=t.lower.pvalue,
        third_statistic=third.upper.statistic,
        third_pvalue=third.upper.pvalue,
        third_lower_pvalue=third.lower.pvalue,
        verdict=verdicts[min(one.rejections for one in bounds)],
        seed=effort.seed,
        _facts=(
            ("Bounds", "I(0) if all regressors are stationary, and I(1) if all have a unit root"),
            ("p-values", source),
        ),
        _bounds=bounds,
        _fitted=fitted,
    )


def _reasons(bounds: tuple[Bounds, ...], name: str) -> tuple[str, ...]:
    overall, t, third = (one.rejections for one in bounds)
    if overall and not t:
        return (f"F alone would mislead: the t test does not show that {name} adjusts.",)
    if overall and not third:
        return (
            f"F alone would mislead: the regressors' levels add nothing, so {name} may just be "
            "stationary.",
        )
    if min(overall, t, third) == 1:
        return (
            "A statistic lies between its bounds. If unit_roots finds a unit root in every "
            "regressor, the I(1) bound applies, and there is no cointegration.",
        )
    return ()


def simulates_search(fitted: FittedArdl) -> bool:
    return bool(fitted.search.equation.criterion) and fitted.sample.rows <= LONG_SAMPLE


def _laws(fitted: FittedArdl, plan: Bootstrap, effort: Effort) -> list[list[Empirical]]:
    """Returns each statistic's laws at the upper and the lower bound.

    Even Gaussian samples need the data's own correlations. The third statistic depends on them, and
    so do all three if a regressor's current change may be left out.
    """
    sample, search, threads = fitted.sample, fitted.search, effort.threads
    equation, count = search.equation, sample_count(plan, sample)
    if sample.rows > LIMIT_ROWS and not (count or sample.dummy_names):
        sample = sample.between(sample.rows - LIMIT_ROWS, sample.rows)
        equation = equation._replace(spec=equation.spec.on(sample.timeline), rows=LIMIT_ROWS)
    process = walks_like(sample, equation.spec, 1, max(equation.orders))
    if sample.rows > LONG_SAMPLE:
        equation = equation._replace(orders=fitted.orders, criterion=None)
    core = equation.core(observed_weights(sample, True), sample.dummies)
    random = np.random.default_rng(effort.pilot().seed)

    def compute(walks: Floats) -> Floats:
        # With random signs, the regressors' changes are stationary and have no tie to the first.
        mixed = np.diff(walks, axis=1, prepend=walks[:, :1])
        mixed *= np.where(random.random((*walks.shape[:2], 1)) < 0.5, -1, 1)
        mixed[..., 0] = walks[..., 0]
        return np.stack([search.run(own, core, threads)[:, :3] for own in (walks, mixed)], axis=-1)

    source: PvalueSource = "bootstrap"
    kind = plan.kind
    if not count:
        count, kind, source = _gaussian_samples(equation), "gaussian", "simulation"
    draws = draws_from(process.stacks(count, kind, effort), compute, count, effort)
    return [
        [Empirical(own, source, name == "t") for own in draws[:, j].T]
        for j, name in enumerate(TESTS)
    ]


def _gaussian_samples(equation: Equation) -> int:
    columns = sum(equation.orders) + len(equation.orders) + equation.spec.seasons
    models = model_count(equation.orders) if equation.criterion else 0
    work = equation.rows * (100 + columns**2) + 20 * models
    return 1000 * min(max(int(WORK / work / 1000), FEWEST), MOST) - 1


def model_count(orders: tuple[int, ...], least: int = 0) -> int:
    """The number of models up to these orders. The dependent series has at least one lag."""
    return (orders[0] + 1 - max(least, 1)) * math.prod(order + 1 - least for order in orders[1:])
