"""Engle and Granger's test, and Phillips and Ouliaris': do a regression's residuals revert?"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._base import Floats, InputError, effort_from, listed, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import over_sample
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._distributions.decision import close_call_notes
from cointrank._distributions.empirical import Empirical
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._equations import checks
from cointrank._equations.equation import TERMS, Request, Terms, read_equation
from cointrank._equations.least_squares import Solution, equation_text
from cointrank._equations.long_run import static_regression, term_names
from cointrank._equations.nulls import sample_count, source_text
from cointrank._equations.result import OfEquation
from cointrank._equations.root_tests import RootTest
from cointrank._regression.criteria import Criterion
from cointrank._regression.description import lag_choice
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._report import Column, Report, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

ResidualStatistic = Literal["adf", "phillips-ouliaris"]
# Each has its name in the core, and in a report.
STATISTICS: dict[ResidualStatistic, tuple[str, str]] = {
    "adf": ("engle-granger", "Engle and Granger's"),
    "phillips-ouliaris": ("phillips-ouliaris", "Phillips and Ouliaris' Zt"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResidualTest(OfEquation, HypothesisTest):
    """The outcome of `engle_granger`. A statistic below the critical value rejects."""

    statistic_name: ResidualStatistic
    """Either "adf" or "phillips-ouliaris"."""
    lags: int | None
    """The order in levels of the residuals' autoregression, or None for Phillips and Ouliaris."""
    bandwidth: int | None
    """The lags in Phillips and Ouliaris' long-run variance, or else None."""
    seed: int
    """The seed of the simulation behind the p-value."""
    _test: RootTest = field(compare=False)
    _law: Empirical = field(compare=False)
    _request: Request = field(compare=False)

    @cached_property
    def _solution(self) -> Solution:
        return static_regression(self._sample, self._spec, self._sample.weights)

    @property
    def relation(self) -> pd.Series[float]:
        """The least-squares coefficients. For valid standard errors, use `long_run`."""
        import pandas as pd

        return pd.Series(self._solution.coefficients.copy(), term_names(self._sample, self._spec))

    @property
    def residuals(self) -> pd.Series[float]:
        """The first series, less its fitted value."""
        return over_sample(self._sample, self._solution.residuals[:, None], ["residual"]).iloc[:, 0]

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        own = {
            name: getattr(self, name) for name in ("statistic_name", "lags", "bandwidth", "seed")
        }
        names, values = term_names(self._sample, self._spec), self._solution.coefficients.tolist()
        relation = dict(zip(names, values, strict=True))
        return {**super().to_dict(), **self._sample_dict(), **own, "relation": relation}

    def plot(self) -> Figure:
        """The first series with its fitted values, and the residuals."""
        from cointrank._equations.chart import plot_relation

        return plot_relation(self._sample, self._solution.residuals)

    def _check(self) -> tuple[AssumptionWarning, ...]:
        is_drawn, own = self.pvalue_source == "bootstrap", Checks()
        rank = int(bool(self.rejected))
        subject = checks.subject_of(self._sample, self._spec, self.lags or 1, rank, True, is_drawn)
        stationary = own.run("stationary series", checks.stationary_series, subject)
        noisy = own.run("autocorrelation", checks.moving_average, subject, self.lags)
        return checks.equation_warnings(subject, own, stationary, noisy, self._other_verdicts())

    def _other_verdicts(self) -> AssumptionWarning | None:
        """Warns if another dependent series would clearly turn the verdict."""
        levels, level = self._sample.levels, self.significance
        stack = np.array([np.roll(levels, -j, axis=1) for j in range(1, len(self.names))])
        values: Floats = self._test.run(stack, self._sample.weights)[:, 0]
        pvalues = dict(zip(self.names[1:], map(self._law.pvalue, values.tolist()), strict=True))
        if self.rejected:
            # With more series, one that is outside the relation rightly finds none.
            others = [name for name, p in pvalues.items() if p > 2 * level and len(pvalues) == 1]
        else:
            others = [name for name, p in pvalues.items() if p < level / 2 / len(pvalues)]
        if not others:
            return None
        message = (
            f"The verdict depends on which series comes first: with {listed(others)} there, it is "
            f"the opposite (p-value {min(map(pvalues.__getitem__, others)):.2g}). Picking the "
            "order that rejects would overstate the evidence. rank_test treats all series alike."
        )
        return AssumptionWarning("disagreement", message, tuple(others))

    def _column(self) -> Column:
        foot = {"Lags": self.lags} if self.lags else {"Bandwidth": self.bandwidth}
        return Column(self.to_frame().set_axis(["Unit root in the residuals"]), foot)

    def _report(self) -> Report:
        report, (most,) = super()._report(), self._test.equation.orders
        found = "are cointegrated" if self.rejected else "show no cointegration"
        verdict = f"{listed(self.names)} {found} at the {percent(self.significance)} level."
        names = term_names(self._sample, self._spec)[: len(self.names) - 1 + self._spec.trend.terms]
        values = self._solution.coefficients[: len(names)].tolist()
        dynamics = "Bandwidth", f"{self.bandwidth}, for Bartlett's kernel"
        if self.lags:
            dynamics = (
                "Lags",
                f"{self.lags} in levels, {lag_choice(most, self._test.equation.criterion)}",
            )
        plan = self._request.plan
        drawn = sample_count(plan, self._sample)
        facts = [
            ("Test", f"{STATISTICS[self.statistic_name][1]}, of a unit root in the residuals"),
            ("Regression", equation_text(self.names[0], names, values)),
            *self._sample_facts(),
            dynamics,
            ("p-value", source_text(drawn, len(self._law), plan, self.seed)),
        ]
        return Report(verdict, report.grids, facts, self.notes, list(map(str, self.warnings)))


def engle_granger(
    data: object,
    *,
    trend: Terms = "constant",
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    statistic: ResidualStatistic = "adf",
    bandwidth: int | None = None,
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
    sessions: bool = False,
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ResidualTest:
    """Test for cointegration by a unit-root test on the first series' residuals on the others.

    The null is that they are not cointegrated. The p-value is simulated for the sample's size, and
    allows for the choice of lags. The options that are not listed are those of `johansen`.

    Args:
        data: Series in levels, a row for each date, with the dependent one first.
        trend: The regression's deterministic terms: "none", "constant" or "trend".
        lags: The order in levels of the residuals' autoregression: its lagged changes plus one.
        max_lags: The largest order to choose from. "auto" follows Schwert's rule.
        statistic: "adf", or "phillips-ouliaris", which has a long-run variance in place of lags.
        bandwidth: The lags in that variance. By default, Newey and West's rule chooses them.
        robust: Whether to weight the rows for outliers and changing volatility, with a p-value
            from a wild bootstrap. Use it on real data.
        bootstrap: The number of bootstrap samples. It is 999 with `robust`, gaps or `sessions`.
    """
    options = lags, max_lags, lag_criterion, bandwidth, robust, significance, bootstrap, resample
    request, effort = Request.checked(*options), effort_from(seed, n_jobs, progress)
    name = checked_statistic(statistic, request)
    sample = read_equation(data, log, gaps).in_sessions(sessions)
    spec = specify(sample.timeline, validate.one_of("trend", trend, TERMS), (), seasons)
    test = RootTest.of(STATISTICS[name][0], sample, spec, request)
    sample = test.prepared(sample, request.plan.robust)
    found = test.on(sample)
    law, level = test.law(sample, found, request, effort), request.plan.significance
    decision = law.decide(found.statistic, level)
    doubts = close_call_notes(decision, len(law), level) if law.source == "bootstrap" else ()
    return ResidualTest(
        **vars(decision),
        null="the series are not cointegrated",
        alternative="the residuals are stationary",
        significance=level,
        notes=(*sample.notes, *spec.notes, *doubts),
        statistic_name=name,
        lags=found.lags if name == "adf" else None,
        bandwidth=None if name == "adf" else found.lags,
        seed=effort.seed,
        _sample=sample,
        _spec=spec,
        _test=test,
        _law=law,
        _request=request,
    )


def checked_statistic(statistic: object, request: Request) -> ResidualStatistic:
    name = validate.one_of("statistic", statistic, STATISTICS)
    if name == "adf" and request.bandwidth is not None:
        raise InputError("bandwidth is for statistic='phillips-ouliaris'. Add that, or give lags.")
    if name != "adf" and (request.lags or request.max_lags):
        raise InputError(
            "Phillips and Ouliaris' statistic has no lags to set. Give bandwidth, or drop them."
        )
    return name
