"""What a `VECM` can be asked about its sample: tests, tables and responses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from cointrank._base import effort_from, validate
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._model import equations, frames, hypotheses, responses
from cointrank._model.causality import Kind, causality_test
from cointrank._model.stability import Stability, stability_test
from cointrank._model.structural import StructuralVECM, identify
from cointrank._model.views import Views
from cointrank._report import Reported
from cointrank._report.table import Table

if TYPE_CHECKING:
    import pandas as pd

VOLATILE = ("outliers", "volatility")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Reported, Views):
    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the estimation sample seems to break, checked on first use."""
        fitted = self._fitted
        subject = Subject(fitted.sample, fitted.spec, self.lags, self.rank, is_test=False)
        return check_assumptions(replace(subject, fit=(fitted.design, fitted.estimates)))

    def coefficients(self) -> pd.DataFrame:
        """A row for each "equation" and "term", with its "estimate", "stderr", t-ratio
        ("statistic") and two-sided normal "pvalue". "d.x(-1)" is the change in x, lagged once."""
        return equations.coefficient_frame(self._fitted, self._errors)

    def equations(self) -> Table:
        """The same as a table to print or typeset, with a column for each equation."""
        return equations.equations_table(self._fitted, self._errors, self._report())

    def causality(
        self,
        cause: str | Sequence[str],
        effect: str | Sequence[str] | None = None,
        *,
        kind: Kind = "granger",
        significance: float = 0.05,
    ) -> ChiSquareTest:
        """Test that `cause` does not cause `effect`, which by default is every other series.

        "granger" asks whether its past helps to predict them, and "instantaneous" whether its
        errors are correlated with theirs. Both use the model's lags, terms and breaks, but neither
        its rank nor its restrictions, so they hold whatever the true rank is.
        """
        test = causality_test(self._fitted, cause, effect, kind, significance)
        doubts = [
            f"The model has a warning of {warning.code}, which can make this p-value too small. "
            + ("Fit it with robust=True." if warning.code in VOLATILE else "See its warnings.")
            for warning in self.warnings
            if warning.code in ("autocorrelation", "seasonality", "small-sample")
            or (warning.code in VOLATILE and not self.robust)
        ]
        return replace(test, notes=tuple(doubts))

    def stability(
        self,
        *,
        trim: float = 0.2,
        significance: float = 0.05,
        bootstrap: int = 399,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> Stability:
        """Hansen and Johansen's tests that the eigenvalues and beta stay the same as the sample
        grows from either end, from the share `trim`. p-values and bands are a wild bootstrap's."""
        effort = effort_from(seed, 1, progress)
        return stability_test(self._fitted, trim, significance, bootstrap, effort)

    def structural(
        self,
        *,
        short_run: object = None,
        long_run: object = None,
        names: Sequence[str] | None = None,
        significance: float = 0.05,
        seed: int | None = None,
    ) -> StructuralVECM:
        """Identify uncorrelated shocks by zeros on their effects.

        Args:
            short_run: A row for each series and a column for each shock, with 0 where the shock has
                no effect on impact, and NaN where it is free.
            long_run: The same for the lasting effects. A column of zeros is a transitory shock, and
                there can be as many of those as the rank.
            names: Of the shocks. By default they are those of a frame's columns, or are numbered.
            significance: The level of the test of any over-identifying zeros.
            seed: For that test's bootstrap.
        """
        effort, doubts = effort_from(seed, 1, False), tuple(map(str, self.warnings))
        return identify(self._fitted, short_run, long_run, names, significance, effort, doubts)

    def impulse_responses(
        self,
        steps: int,
        *,
        shocks: responses.ShockKind = "cholesky",
        orthogonal: bool = True,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> responses.Responses:
        """Responses from step 0 to `steps`, with any exogenous series held fixed.

        Shocks are of one standard deviation: "cholesky" ones are ordered as the series are, and
        "generalized" ones treat each series as if it came first. They are unit errors if not
        `orthogonal`. `bootstrap` samples give percentile bands.
        """
        source, effort = (
            responses.reduced_form_shocks(shocks, orthogonal),
            effort_from(seed, 1, progress),
        )
        return responses.impulse_responses(self._fitted, source, steps, bootstrap, coverage, effort)

    def variance_decomposition(
        self,
        steps: int,
        *,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> responses.Responses:
        """Each orthogonal shock's share of the forecast error variance, 1 to `steps` ahead."""
        effort = effort_from(seed, 1, progress)
        return responses.variance_decomposition(
            self._fitted, responses.CHOLESKY, steps, bootstrap, coverage, effort
        )

    def series_tests(self) -> pd.DataFrame:
        """Exclusion, weak exogeneity and stationarity of each series, by likelihood ratio.

        Stationarity is around the model's restricted terms. An exogenous series' weak exogeneity
        is checked in its own marginal equation. A test that the rank leaves no room for is NaN.
        In a restricted model, each test adds to the restrictions that it has.
        """
        return hypotheses.series_tests(self._fitted)

    def diagnostics(self, *, order: int = 4) -> pd.DataFrame:
        """Tests for autocorrelation and ARCH up to `order`, heteroskedasticity and normality.

        They are F tests, but for normality, which is chi-square and so has no `df2`. A test that
        the sample is too short for is NaN.
        """
        from cointrank._model.diagnostics import diagnostics_table

        return diagnostics_table(
            self._fitted, validate.whole_number("order", order, 1, validate.MOST_LAGS)
        )

    def recursive_eigenvalues(self) -> pd.DataFrame:
        """Johansen's eigenvalues from the rows up to each date. In a stable model they settle."""
        from cointrank._model.diagnostics import recursive_eigenvalues

        names = [f"eigenvalue {number}" for number in range(1, len(self.names) + 1)]
        return frames.over_sample(self._fitted, recursive_eigenvalues(self._fitted), names)
