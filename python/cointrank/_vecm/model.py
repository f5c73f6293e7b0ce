"""The public model: what can be done with a `Fitted`, from the latest row that it has seen."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, InputError, TrendName, effort_from, frozen, listed, validate
from cointrank._base.writing import NO_SOURCE, File, Source, write_file
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._common_trends.decomposition import CommonTrends, decompose
from cointrank._common_trends.discovery import PriceDiscovery, discover
from cointrank._data.frames import frame, over_sample
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.sample import OfSample, Sample, still_true
from cointrank._data.table import MOST_VALUES
from cointrank._dates.timeline import Timeline
from cointrank._diagnostics.causality import Kind, causality_test
from cointrank._diagnostics.stability import Stability, stability_test
from cointrank._distributions.decision import close_call_notes, decide_by_bootstrap
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._estimation import estimator
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.long_run import long_run_impact, root_notes
from cointrank._estimation.standard_errors import Errors, standard_errors
from cointrank._forecasts.checks import spreading_moves
from cointrank._forecasts.following import appended, follow, settled
from cointrank._forecasts.forecast import Forecast
from cointrank._history.future import (
    ERROR_KINDS,
    ErrorKind,
    horizon,
    read_future,
    simulation_size,
)
from cointrank._history.origin import (
    Origin,
    origin_notes,
    origin_of,
    rows_from,
    whole_cycle,
    whole_sample,
)
from cointrank._monitoring.monitor import Monitor, start_monitor
from cointrank._regression.estimates import companion_roots
from cointrank._regression.resampling import Resample
from cointrank._report import Column, Report, Reported, Tested, fixed, pvalue_text
from cointrank._report.table import Table
from cointrank._restrictions import hypotheses
from cointrank._restrictions.constraints import Asked
from cointrank._restrictions.small_samples import Plan, chi_square_warnings
from cointrank._shocks import responses
from cointrank._shocks.responses import CHOLESKY, Responses, ShockKind, responses_to
from cointrank._shocks.structural import StructuralVECM, identify
from cointrank._storage.document import document_file
from cointrank._vecm import equations, frames
from cointrank._vecm.paths import make_forecast, simulate_paths
from cointrank._vecm.report import (
    model_dict,
    model_report,
    model_verdict,
    paper_frame,
    restriction_facts,
)
from cointrank._vecm.storage import encode_vecm
from cointrank._vecm.summary import model_warnings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

VOLATILE = ("outliers", "volatility")
Combination = str | Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class VECM(Reported, OfSample):
    """A fitted vector error-correction model, from `fit`, a result's `fit()`, or `load`.

        dy[t] = alpha beta' (z[t-1], restricted terms) + omega dx[t]
                + gamma[0] dz[t-1] + ... + deterministic (unrestricted terms) + e[t]

    Here y are the modelled series, x the exogenous ones, and z both. It never changes, so threads
    can share it; every frame that it hands out is a copy.
    """

    _fitted: Fitted
    _origin: Origin
    _notes: tuple[str, ...]
    _source: Source = NO_SOURCE

    @property
    def rank(self) -> int:
        """The number of cointegrating relations."""
        return self._fitted.rank

    @property
    def lags(self) -> int:
        """The order of the VAR in levels."""
        return self._fitted.lags

    @property
    def trend(self) -> TrendName:
        """The case of the deterministic terms."""
        return self._fitted.spec.trend.name

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        """The first observation of each later regime."""
        return self._sample.timeline.labels_at(self._fitted.spec.breaks)

    @property
    def nobs(self) -> int:
        """The rows in the regression: all but the first `lags`, of each session if it has any."""
        return self._fitted.nobs

    @property
    def loglik(self) -> float:
        """The Gaussian log-likelihood, conditional on any exogenous series."""
        return self._fitted.loglik

    @property
    def eigenvalues(self) -> Floats:
        """Johansen's eigenvalues, largest first. Restrictions do not change them."""
        return self._fitted.eigenvalues

    @property
    def information_criteria(self) -> pd.Series[float]:
        """Akaike's "aic", Hannan and Quinn's "hq", and "schwarz": -2 `loglik` plus a penalty for
        each free coefficient. Lower is better, among models of the same rows and weights."""
        import pandas as pd

        return pd.Series(equations.information_criteria(self._fitted))

    @property
    def alpha(self) -> pd.DataFrame:
        """The loadings: how each series responds to each relation."""
        return self._coefficients.alpha

    @property
    def beta(self) -> pd.DataFrame:
        """The relations, with their restricted terms. The normalising rows form an identity."""
        return self._coefficients.beta

    @property
    def gamma(self) -> tuple[pd.DataFrame, ...]:
        """The coefficients of the changes at lags 1 to `lags - 1`."""
        return self._coefficients.gamma

    @property
    def omega(self) -> pd.DataFrame:
        """The coefficients of the exogenous series' current changes."""
        return self._coefficients.omega

    @property
    def deterministic(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms and dummies, the breaks' impulses apart."""
        return self._coefficients.deterministic

    @property
    def stderr(self) -> frames.Coefficients:
        """Standard errors, as `.alpha`, `.beta`, `.gamma`, `.omega` and `.deterministic`."""
        return frames.coefficients(self._fitted, self._errors)

    @property
    def sigma(self) -> pd.DataFrame:
        """The covariance of the errors: e'e / nobs. In a robust model, e'We / nobs."""
        return frame(self._fitted.sigma, self.names, self.names)

    @property
    def residuals(self) -> pd.DataFrame:
        """The residuals are zero in a later regime's first `lags` rows, which impulses fit, and
        NaN in a gap, just after one, and in the rows that `sessions` leaves out."""
        blanks = self._sample.observed[self.lags :, self._fitted.exogenous :] * 0
        errors = self._sample.blank_after_gaps(self._fitted.filled_residuals + blanks)
        return over_sample(self._sample, errors, self.names)

    @property
    def fitted_values(self) -> pd.DataFrame:
        """The fitted values in levels, which are the data less the residuals."""
        levels = self._sample.levels[self.lags :, self._fitted.exogenous :]
        values = self._sample.blank_after_gaps(levels - self._fitted.filled_residuals)
        return over_sample(self._sample, values, self.names)

    @property
    def filled(self) -> pd.DataFrame:
        """The data and any appended rows, with an estimate from all other values in each gap."""
        return follow(self._fitted, self._origin).completed.frame(self._sample)

    def filled_cells(self, *, coverage: float = 0.95) -> pd.DataFrame:
        """A row for each gap: its "series" and "date", the "mean" that fills it, and the "lower"
        and "upper" ends of its interval."""
        return follow(self._fitted, self._origin).completed.cells(self._sample, coverage)

    @property
    def relations(self) -> pd.DataFrame:
        """The lagged relations, restricted terms included, as they enter each row's equation."""
        return frames.relations(self._fitted)

    @property
    def half_lives(self) -> Floats:
        """For each relation, the rows in which a deviation halves, by a first-order autoregression
        around the model's terms. It is infinite for a relation that does not revert."""
        return frozen(np.array(self._fitted.half_lives))

    @property
    def roots(self) -> np.ndarray:
        """Eigenvalues of the companion matrix, largest modulus first."""
        return companion_roots(self._fitted.own_coefficients)

    @property
    def levels_var(self) -> tuple[pd.DataFrame, ...]:
        """A1 to Ap of the VAR in levels. Current changes of exogenous series enter by `omega`."""
        blocks = self._fitted.levels_var.transpose(1, 0, 2)[1:]
        return tuple(frames.by_series(self._fitted, block) for block in blocks)

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of a unit error in each equation."""
        return frame(long_run_impact(self._fitted), self.names, self.names)

    @property
    def regimes(self) -> pd.DataFrame:
        """By regime, each series' and relation's level, and its steady and observed growth per row.

        A relation's level is the equilibrium of its series' part at the regime's start. A series
        with a unit root has no equilibrium, so its level is its first observation.
        """
        return frames.regime_table(self._fitted)

    @property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the estimation sample seems to break, checked on first use."""
        return model_warnings(self._fitted)

    @property
    def notes(self) -> tuple[str, ...]:
        """Anything that a reader of the estimates should know."""
        from_estimates = estimator.normalization_notes(self._fitted) + root_notes(self._fitted)
        return (*self._notes, *origin_notes(self._sample, self._origin), *from_estimates)

    def forecast(
        self,
        steps: int,
        *,
        coverage: float = 0.95,
        exog: object = None,
        dummies: object = None,
        given: object = None,
        dates: object = None,
        bootstrap: int = 0,
        seed: int | None = None,
    ) -> Forecast:
        """Continue the last regime, with Gaussian intervals.

        They take the parameters as known, which makes them too narrow in a short sample or far
        ahead. `bootstrap` samples, such as 199, widen them to allow for estimation error.

        A partial system needs `exog`, the assumed path of its exogenous series. Impulse dummies
        are taken to be zero unless `dummies` gives their path. `given` is a frame of values that
        some series are to take at some steps, with NaN elsewhere: the forecast is conditional on
        them. `dates` names the steps' dates where the data cannot foresee them, as with holidays.
        """
        origin, n = self._origin, len(self.names)
        steps, coverage = horizon(steps, n**2), validate.coverage_level(coverage)
        most = min(validate.MOST_BOOTSTRAP_SAMPLES, MOST_VALUES // (2 * steps * n))
        draws = validate.whole_number("bootstrap", bootstrap, 0, most)
        seed = validate.random_seed(seed)
        future = read_future(self._sample, origin, steps, exog, dummies, dates, given)
        warnings = self._forecast_warnings
        return make_forecast(self._fitted, origin, future, coverage, draws, seed, warnings)

    def simulate(
        self,
        steps: int,
        *,
        paths: int = 1000,
        resample: ErrorKind = "gaussian",
        exog: object = None,
        dummies: object = None,
        dates: object = None,
        seed: int | None = None,
    ) -> Floats:
        """Draw an array of (paths, steps, series), with "gaussian" errors or "iid" residuals."""
        steps, paths = simulation_size(steps, paths, len(self.names))
        kind, seed = validate.one_of("resample", resample, ERROR_KINDS), validate.random_seed(seed)
        future = read_future(self._sample, self._origin, steps, exog, dummies, dates)
        return simulate_paths(self._fitted, self._origin, future, paths, kind, seed)

    def append(self, new_rows: object, *, exog: object = None, gaps: Fill = None) -> VECM:
        """Return a model that forecasts from after these rows, with the same sample and estimates.

        Columns are matched by name. The rows may repeat some that the model has, and `notes` says
        if their values were revised. Exogenous series may be columns of `new_rows` or come as
        `exog`. With gaps="fill", or if the model has had that option before, cells, columns and
        rows may be missing.
        """
        origin = appended(self._fitted, self._origin, new_rows, exog, gaps).origin
        return replace(self, _origin=origin, _source=self._source.updated())

    def refit(self) -> VECM:
        """Estimate again with the appended rows. The rank, lags, breaks and restrictions stay."""
        if not self._origin.added:
            return self
        model, whole = self._fitted, whole_sample(self._sample, self._origin)
        cycle = whole_cycle(whole, self._origin, model.spec.seasons)
        fitted = estimator.refitted(replace(model, spec=replace(model.spec, cycle=cycle)), whole)
        origin = origin_of(fitted.sample, self.lags, cycle, self._origin)
        origin = settled(fitted, origin) if whole.gaps else origin
        notes, source = still_true(self._notes), self._source.updated()
        return replace(self, _fitted=fitted, _origin=origin, _notes=notes, _source=source)

    def spreads(
        self,
        new_rows: object = None,
        *,
        standardize: bool = False,
        exog: object = None,
        gaps: Fill = None,
    ) -> pd.DataFrame:
        """Each relation at each date, less its fitted level and trend.

        The rows are the sample's, then any appended ones, then `new_rows`, which are given as to
        `append`. All estimates come from the sample, so a later row's value uses nothing after its
        own date. With `standardize` they are z-scores, in the sample's standard deviations.
        """
        fitted, is_scaled = self._fitted, validate.flag("standardize", standardize)
        timeline, levels, first = self._levels_so_far(self._origin_after(new_rows, exog, gaps))
        values = fitted.spreads.at(levels, first)
        values /= fitted.spreads.scales if is_scaled else 1.0
        return frame(values, timeline.index(), fitted.relation_names())

    def monitor(
        self,
        new_rows: object = None,
        *,
        horizon: int | None = None,
        significance: float = 0.05,
        exog: object = None,
        gaps: Fill = None,
        seed: int | None = None,
    ) -> Monitor:
        """Watch the rows after the sample for a relation that stops reverting, or shifts its level
        or trend. They are any appended ones and then `new_rows`, which are given as to `append`.

        If nothing changes, the chance of any alarm in the first `horizon` rows is `significance`.
        By default the horizon is half the sample's length. `seed` is for the simulated boundary.
        """
        origin, effort = self._origin_after(new_rows, exog, gaps), effort_from(seed, None, False)
        return start_monitor(self._fitted, origin, horizon, significance, effort)

    def restrict(
        self,
        *,
        beta: Combination | Sequence[Combination] = (),
        alpha: Combination | Sequence[Combination] = (),
        relation: Combination | None = None,
        relations: object = None,
        loadings: object = None,
        normalize: str | Sequence[str] | None = None,
        significance: float = 0.05,
        bootstrap: int = 0,
        resample: Resample = "wild",
        seed: int | None = None,
        progress: bool | None = None,
    ) -> RestrictionTest:
        """Test restrictions by likelihood ratio. The result's `model` is fitted under them.

        That model can be restricted further, and the test is then against it. Note that
        beta={"a": 1, "b": 1} says that the coefficients add to zero, so the relation is a - b,
        while relation={"a": 1, "b": 1} says that it is a + b. The report writes each one out.

        Args:
            beta: What is zero in every relation: a row of beta by name, or a weighted sum such as
                {"m1": 1, "cpi": 1} for equal and opposite coefficients. A list gives several.
            alpha: The same for the loadings. A name alone makes that series weakly exogenous.
            relation: A series or weighted sum that is one of the relations, with free
                coefficients on the restricted terms.
            relations: For each relation, a pattern that identifies it, or None to leave it free. A
                pattern is a dict of coefficients, with None for a free one; series left out are
                zero, and restricted terms left out are free. Or it is a list of what is zero, as
                for `beta`.
            loadings: For each relation, what is zero in its own loadings, as for `alpha`, or None.
                The other relations must have patterns.
            normalize: The series to normalise the restricted beta on.
            significance: The level of the test.
            bootstrap: The number of samples, such as 999, to draw from the restricted model for
                the p-value. Without them it is chi-square's, which is too small in a short sample.
            resample: The samples' errors: "wild", "iid" or "gaussian".
            seed: The seed of the bootstrap.
            progress: Whether to show a progress bar. By default only a terminal gets one.
        """
        significance = validate.significance_level(significance)
        plan = Plan.checked(bootstrap, resample, seed, progress, significance)
        rows = estimator.chosen_rows(normalize, self._sample, self.rank)
        asked = Asked(beta, alpha, relation, relations, loadings)
        statistic, df, fitted = hypotheses.likelihood_ratio(self._fitted, asked, rows)
        origin = settled(fitted, self._origin) if self._origin.filled else self._origin
        earlier = self._fitted.descriptions
        against = f"with only the earlier restrictions: {listed(earlier)}" if earlier else ""
        test = RestrictionTest._of(
            statistic,
            df,
            significance,
            restriction_facts(fitted),
            null=listed(fitted.descriptions[len(earlier) :]),
            alternative=f"rank {self.rank} {against or 'without restrictions'}",
            model=replace(self, _fitted=fitted, _origin=origin),
        )
        if plan.samples and df:
            null = hypotheses.restricted_null(self._fitted, fitted)
            return test._bootstrapped(plan, *null.draws(plan))
        return replace(test, warnings=chi_square_warnings(self._fitted, df))

    def coefficients(self) -> pd.DataFrame:
        """A row for each "equation" and "term", with its "estimate", "stderr", t-ratio
        ("statistic") and two-sided normal "pvalue". "d.x(-1)" is the change in x, lagged once."""
        return equations.coefficient_frame(self._fitted, self._errors)

    def equations(self) -> Table:
        """The coefficients as a table to print or typeset, with a column for each equation."""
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
        """Identify uncorrelated shocks by zeros on their effects. If the zeros identify only some
        of them, the result has only those.

        Args:
            short_run: A row for each series and a column for each shock, with 0 where the shock has
                no effect on impact, and NaN where it is free.
            long_run: The same for the lasting effects. A column of zeros is a transitory shock, and
                there can be as many of those as the rank.
            names: The shocks' names. By default they are a frame's column names, or are numbered.
            significance: The level of the test of any over-identifying zeros.
            seed: The seed of that test's bootstrap.
        """
        effort, doubts = effort_from(seed, 1, False), tuple(map(str, self.warnings))
        return identify(self._fitted, short_run, long_run, names, significance, effort, doubts)

    def impulse_responses(
        self,
        steps: int,
        *,
        shocks: ShockKind = "cholesky",
        orthogonal: bool = True,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> Responses:
        """Responses from step 0 to `steps`, with any exogenous series held fixed.

        Shocks are of one standard deviation: "cholesky" ones are ordered as the series are, and
        "generalized" ones treat each series as if it came first. They are unit errors if not
        `orthogonal`. `bootstrap` samples give percentile bands.
        """
        source = responses.reduced_form_shocks(shocks, orthogonal)
        effort = effort_from(seed, 1, progress)
        return responses_to(source, self._fitted, steps, bootstrap, coverage, effort)

    def variance_decomposition(
        self,
        steps: int,
        *,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> Responses:
        """Each orthogonal shock's share of the forecast error variance, 1 to `steps` ahead."""
        effort = effort_from(seed, 1, progress)
        return responses_to(
            CHOLESKY, self._fitted, steps, bootstrap, coverage, effort, as_shares=True
        )

    def price_discovery(
        self,
        *,
        bootstrap: int = 199,
        coverage: float = 0.95,
        sessions: bool | None = None,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> PriceDiscovery:
        """Each market's share in the one common trend of several prices for the same asset.

        `bootstrap` samples give percentile intervals. If the rows are intraday and the model's lags
        run across the nights, it is first fitted again without those, unless `sessions` is False.
        """
        effort = effort_from(seed, 1, progress)
        return discover(self._fitted, bootstrap, coverage, sessions, effort)

    def common_trends(self) -> CommonTrends:
        """Split each series into a permanent and a transitory part, in the sample and in any
        appended rows."""
        return decompose(self._fitted, *self._levels_so_far(self._origin))

    def series_tests(
        self,
        *,
        bootstrap: int = 0,
        resample: Resample = "wild",
        seed: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Exclusion, weak exogeneity and stationarity of each series, by likelihood ratio.

        Stationarity is around the model's restricted terms. An exogenous series' weak exogeneity
        is checked in its own marginal equation. A test that the rank leaves no room for is NaN.
        In a restricted model, each test adds to the restrictions that it has.

        The p-values are chi-square's, which are too small in a short sample. With `bootstrap`, each
        is that of `restrict` with as many samples.
        """
        plan = Plan.checked(bootstrap, resample, seed, progress, 0.05)
        return hypotheses.series_tests(self._fitted, plan)

    def diagnostics(self, *, order: int = 4) -> pd.DataFrame:
        """Tests for autocorrelation and ARCH up to `order`, heteroskedasticity and normality.

        They are F tests, but for normality, which is chi-square and so has no `df2`. A test that
        the sample is too short for is NaN.
        """
        from cointrank._diagnostics.residuals import diagnostics_table

        order = validate.whole_number("order", order, 1, validate.MOST_LAGS)
        return diagnostics_table(self._fitted, order)

    def recursive_eigenvalues(self) -> pd.DataFrame:
        """Johansen's eigenvalues from the rows up to each date. In a stable model they settle.
        They are NaN until every series has moved."""
        from cointrank._diagnostics.residuals import recursive_eigenvalues

        names = [f"eigenvalue {number}" for number in range(1, len(self.names) + 1)]
        return over_sample(self._fitted.sample, recursive_eigenvalues(self._fitted), names)

    def save(self, path: str | os.PathLike[str], *, data: bool = True) -> None:
        """Write the model as JSON for `load`. A failure leaves any old file. With data=False the
        file is small, and lacks the history: it can append, forecast and monitor, but not refit."""
        write_file(self._file(path, data))

    def _file(self, path: str | os.PathLike[str], data: bool = True) -> File:
        has_data = validate.flag("data", data) and self._sample.has_data
        body = encode_vecm(self._fitted, self._origin, self._notes, has_data)
        return document_file(body, path, self._source)

    def to_frame(self) -> pd.DataFrame:
        """A row for each coefficient, with its standard error."""
        return frames.tidy_coefficients(self._coefficients, self.stderr)

    def to_dict(self) -> dict[str, Any]:
        """The estimates as plain values that JSON can hold. To keep a model, use `save`."""
        return model_dict(self._fitted, self.notes, self.warnings) | self._sample.filled_dict(
            self._origin.filled
        )

    def plot(self) -> Figure:
        """The series with their trends and breaks, and the cointegrating relations."""
        from cointrank._vecm.chart import plot_model

        return plot_model(self._fitted)

    @property
    def _sample(self) -> Sample:
        return self._fitted.sample

    @property
    def _coefficients(self) -> frames.Coefficients:
        return frames.coefficients(self._fitted, self._fitted.estimates)

    @property
    def _errors(self) -> Errors:
        return standard_errors(self._fitted)

    def _forecast_warnings(self) -> tuple[AssumptionWarning, ...]:
        """The warnings that bear on a forecast. A stationary series does it no harm."""
        checks = Checks()
        moves = checks.run("gross moves", spreading_moves, self._sample, self._origin)
        return checks.warnings(moves, *(w for w in self.warnings if w.code != "stationary-series"))

    def _origin_after(self, new_rows: object, exog: object, gaps: object) -> Origin:
        if new_rows is None and exog is not None:
            raise InputError("exog goes with new_rows. Give both, or neither.")
        if new_rows is None:
            return self._origin._replace(fills=is_fill(gaps) or self._origin.fills)
        return appended(self._fitted, self._origin, new_rows, exog, gaps).origin

    def _levels_so_far(self, origin: Origin) -> tuple[Timeline, Floats, int]:
        """Returns the rows that were kept up to this origin, and the position of the first."""
        if self._sample.has_data:
            rows_from(self._sample, origin)  # Refuses a file of format 1 that has lost rows.
        followed = follow(self._fitted, origin)
        timeline = followed.completed.timeline
        return timeline, followed.causal, origin.position - timeline.rows

    def _verdict(self) -> str:
        return model_verdict(self._fitted)

    def _column(self) -> Column:
        free = {self._fitted.relation_names()[j]: "not identified" for j in self._fitted.free}
        return Column(paper_frame(self._fitted), {**super()._column().foot, **free})

    def _report(self) -> Report:
        return model_report(self._fitted, self._origin, self.notes, self.warnings)


@dataclass(frozen=True, repr=False, kw_only=True)
class RestrictionTest(ChiSquareTest):
    """The outcome of `VECM.restrict`."""

    model: VECM
    """The model fitted under the restrictions."""
    bootstrap: int = 0
    """The number of bootstrap samples behind the p-value, or 0."""
    resample: Resample | None = None
    """How the bootstrap drew its errors, or None without one."""
    seed: int | None = None
    """The seed of the bootstrap, or None without one."""
    warnings: tuple[AssumptionWarning, ...] = ()
    """A warning if the sample is too small for the chi-square p-value. `model` has its own."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        plan = {name: getattr(self, name) for name in ("bootstrap", "resample", "seed")}
        return super().to_dict() | plan | {"warnings": [own.to_dict() for own in self.warnings]}

    def _bootstrapped(self, plan: Plan, draws: Floats, notes: Sequence[str]) -> RestrictionTest:
        decision, seed = decide_by_bootstrap(self, draws, self.significance), plan.effort.seed
        how = f"fast double {plan.kind} bootstrap with {plan.samples} samples, seed {seed}"
        how += f"; chi-square({self.df}) gives {pvalue_text(self.pvalue)}"
        return replace(
            self,
            **vars(decision),
            bootstrap=plan.samples,
            resample=plan.kind,
            seed=seed,
            notes=(*notes, *close_call_notes(decision, len(draws), self.significance)),
            _facts=(*self._facts[:-1], ("p-value", how)),
        )

    def _column(self) -> Column:
        estimates, foot = self.model._column()
        test = {
            "Likelihood ratio": Tested(fixed(self.statistic), self.pvalue),
            "Degrees of freedom": self.df,
            "Bootstrap p-value" if self.bootstrap else "p-value": pvalue_text(self.pvalue),
        }
        return Column(estimates, {**foot, **test} if self.df else foot)

    def _report(self) -> Report:
        if self.df:
            return super()._report()._replace(warnings=list(map(str, self.warnings)))
        verdict = "The patterns just identify the relations, so there is nothing to test."
        return Report(verdict, [], self._facts[:-1], [])
