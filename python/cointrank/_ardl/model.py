"""The public ARDL model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._ardl import paths
from cointrank._ardl.bounds import BoundsTest, bounds_test, model_count, simulates_search
from cointrank._ardl.checks import ardl_warnings
from cointrank._ardl.fitted import FittedArdl
from cointrank._base import effort_from, validate
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import over_sample
from cointrank._data.sample import Sample
from cointrank._equations.least_squares import equation_text
from cointrank._equations.result import OfEquation
from cointrank._forecasts.forecast import Forecast
from cointrank._history.future import horizon
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.criteria import CRITERIA
from cointrank._regression.estimates import estimate
from cointrank._regression.resampling import Resample
from cointrank._report import Column, Report, Tested, fixed
from cointrank._shocks.responses import Responses

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

CASES = {
    "none": "no deterministic terms",
    "restricted-constant": "a constant in the relation alone",
    "constant": "a free constant",
    "restricted-trend": "a free constant, and a trend in the relation alone",
    "trend": "a free constant and a free trend",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ARDL(OfEquation):
    """An autoregressive distributed lag model, from `ardl`.

    dy[t] = adjustment (y[t-1] - long_run' x[t-1]) + terms + lagged dy + dx and its lags + e[t]
    """

    notes: tuple[str, ...]
    """Routine remarks."""
    _fitted: FittedArdl
    _known: Sample
    """A forecast follows these rows."""
    _test: BoundsTest | None = None
    """The command gives the report a test with the user's own options."""

    @property
    def lags(self) -> tuple[int, ...]:
        """Each series' order in levels. An asymmetric one has two, for its rises and its falls."""
        return self._fitted.orders

    @property
    def nobs(self) -> int:
        """The number of rows in the regression."""
        return self._fitted.nobs

    @property
    def loglik(self) -> float:
        """The Gaussian log-likelihood, conditional on the regressors."""
        fitted, rows = self._fitted, self.nobs
        log_variance = 2 * math.log(fitted.sigma) + math.log(fitted.df / rows)
        weights = float(np.log(fitted.weights[fitted.weights > 0]).sum())
        return 0.5 * (weights - rows * (log_variance + math.log(2 * math.pi * math.e)))

    @property
    def adjustment(self) -> float:
        """The coefficient of the lagged gap. At -0.2, a fifth of the gap closes in each row."""
        return self._fitted.adjustment

    @property
    def long_run(self) -> pd.DataFrame:
        """The long-run coefficients, with standard errors by the delta method."""
        return self._fitted.long_run().frame()

    @property
    def asymmetry(self) -> pd.DataFrame:
        """For each asymmetric series, the effect of its rises less that of its falls: in the long
        run, and summed over its changes. A small "pvalue" speaks against symmetry."""
        return self._fitted.asymmetries().frame()

    @property
    def residuals(self) -> pd.Series[float]:
        """The residuals, with NaN where the dependent series' change was not observed."""
        values = np.where(self._fitted.weights > 0, self._fitted.residuals, np.nan)
        return over_sample(self._sample, values[:, None], ["residual"]).iloc[:, 0]

    def coefficients(
        self, *, form: Literal["error-correction", "levels"] = "error-correction"
    ) -> pd.DataFrame:
        """A row for each term, with its "estimate", "stderr", t-ratio ("statistic") and "pvalue".
        "d.x(-1)" is the change in x, lagged once. Judge the lagged levels by `bounds_test`."""
        in_levels = validate.one_of("form", form, ("error-correction", "levels")) == "levels"
        return (self._fitted.in_levels() if in_levels else self._fitted.error_correction()).frame()

    def bounds_test(
        self,
        *,
        significance: float = 0.05,
        bootstrap: int = 0,
        resample: Resample = "wild",
        seed: int | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> BoundsTest:
        """Test the null that no relation ties the levels. The regressors may be stationary.

        The p-values are simulated for the model's own rows, regressors and dummies, and allow for
        its choice of lags. With `robust` or gaps they come from 999 bootstrap samples.
        """
        plan = Bootstrap.checked(bootstrap, resample, significance, self.robust)
        return bounds_test(self._fitted, plan, effort_from(seed, n_jobs, progress))

    def multipliers(self, steps: int, *, coverage: float = 0.95) -> Responses:
        """The effect of a lasting rise by one in each regressor, from step 0 to `steps`. The bands
        are by the delta method. For an asymmetric series' fall, turn the sign of its "-" part."""
        last = horizon(steps, len(self._fitted.root) * len(self.lags))
        return paths.multipliers(self._fitted, last, validate.coverage_level(coverage))

    def forecast(
        self,
        steps: int,
        *,
        exog: object = None,
        dummies: object = None,
        dates: object = None,
        coverage: float = 0.95,
    ) -> Forecast:
        """Forecast the dependent series from after its last value, given the regressors' path in
        `exog`. `dummies` and `dates` are as in `VECM.forecast`."""
        count, level = horizon(steps, len(self._fitted.root)), validate.coverage_level(coverage)
        return paths.forecast(
            self._fitted,
            self._known,
            count,
            level,
            exog,
            dummies,
            dates,
            partial(ardl_warnings, self._fitted, False),
        )

    def diagnostics(self, *, order: int = 4) -> pd.DataFrame:
        """The tests on the residuals that `VECM.diagnostics` makes."""
        from cointrank._diagnostics.residuals import residual_table

        design, most = (
            self._fitted.design(),
            validate.whole_number("order", order, 1, validate.MOST_LAGS),
        )
        return residual_table(design, estimate(design, 1), self.names[:1], most)

    def to_frame(self) -> pd.DataFrame:
        """The coefficients in error-correction form."""
        return self.coefficients()

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        fitted = self._fitted
        return {
            **self._sample_dict(),
            **{name: getattr(self, name) for name in ("nobs", "loglik", "adjustment")},
            "lags": dict(zip(fitted.names, self.lags, strict=True)),
            "dummies": list(self._sample.dummy_names),
            "long_run": fitted.long_run().records(),
            "coefficients": fitted.error_correction().records(),
            "asymmetry": fitted.asymmetries().records(),
            "bounds_test": self._bounds.to_dict(),
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """The dependent series with its long-run value, and the gap between them. The growth of
        the series holds it to one side of the long run, so the chart takes out the gap's mean."""
        from cointrank._equations.chart import plot_relation

        sample, trend = self._sample, self._spec.trend
        levels = self._fitted.search.expanded(sample.levels)
        time = np.arange(sample.rows)[:, None] + (not trend.restricted)
        regressors = np.hstack([levels[:, 1:], time ** np.arange(trend.terms)])
        gaps = levels[:, 0] - regressors @ self._fitted.long_run().values
        return plot_relation(sample, gaps - gaps.mean() * bool(trend.terms))

    @cached_property
    def _bounds(self) -> BoundsTest:
        """The test that the report shows."""
        return self._test or self.bounds_test()

    def _check(self) -> tuple[AssumptionWarning, ...]:
        wide = self._bounds._wide_bounds() if simulates_search(self._fitted) else ()
        return (*wide, *ardl_warnings(self._fitted, False))

    def _column(self) -> Column:
        import pandas as pd

        parts = {"long run": self.long_run, f"d.{self.names[0]}": self.coefficients()}
        test = self._bounds
        foot = {
            "Lags": ", ".join(map(str, self.lags)),
            "Bounds F": Tested(fixed(test.statistic), test.pvalue),
            "Bounds t": Tested(fixed(test.t_statistic), test.t_pvalue),
            "Bounds F, regressors": Tested(fixed(test.third_statistic), test.third_pvalue),
        }
        return Column(pd.concat(parts), {**foot, "Rows": self.nobs, "Log-likelihood": self.loglik})

    def _report(self) -> Report:
        fitted, bounds, equation = self._fitted, self._bounds, self._fitted.search.equation
        long_run = fitted.long_run()
        relation = equation_text(self.names[0], long_run.names, long_run.values.tolist())
        link = ": " if bounds.verdict == "cointegration" else ", so this long run may be spurious: "
        grids = [
            bounds._grid(),
            long_run.grid("Long run:"),
            fitted.error_correction().grid(f"The equation for d.{self.names[0]}:"),
        ]
        if fitted.search.split:
            grids.insert(2, fitted.asymmetries().grid("Rises less falls:"))
        how = "as given"
        if equation.criterion:
            count = model_count(equation.orders, equation.least)
            models = f"{count:,} models with up to {equation.orders[0]} lags"
            how = f"chosen from {models} by {CRITERIA[equation.criterion]}"
        trend = self._spec.trend
        facts = [
            (
                "Model",
                f"ARDL({', '.join(map(str, self.lags))}) in {', '.join(fitted.names)}, {how}",
            ),
            *self._sample_facts(f"{CASES[trend.name]} (case {trend.case})"),
            (
                "Fit",
                f"{self.nobs} rows, standard error {fitted.sigma:.4g}, "
                f"log-likelihood {self.loglik:.2f}",
            ),
            *bounds._facts,
        ]
        verdict, warnings = f"{bounds._finding()}{link}{relation}.", list(map(str, self.warnings))
        return Report(verdict, grids, facts, (*self.notes, *bounds.notes), warnings)
