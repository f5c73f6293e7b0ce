"""One relation by dynamic OLS (Stock and Watson) or fully modified OLS (Phillips and Hansen)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, InputError, column_sizes, counted, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import over_sample
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._equations import checks
from cointrank._equations.equation import (
    TERMS,
    Equation,
    Request,
    Terms,
    observed_weights,
    prepared,
    read_equation,
    require_rows,
    singular,
    term_count,
)
from cointrank._equations.least_squares import (
    Estimated,
    Solution,
    equation_text,
    least_squares,
    lengths,
)
from cointrank._equations.result import OfEquation
from cointrank._equations.root_tests import RootTest
from cointrank._regression.criteria import Criterion, penalty
from cointrank._regression.description import lag_choice
from cointrank._regression.specification import Specification, specify
from cointrank._report import Column, Report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Method = Literal["dols", "fm-ols"]
METHODS: dict[Method, str] = {"dols": "dynamic OLS", "fm-ols": "fully modified OLS"}
# This bounds the root in Andrews' rule for the bandwidth.
LARGEST_ROOT = 0.97
# A relation is in doubt if a test of no cointegration has a p-value above this.
DOUBTFUL = 0.1


class Corrected(NamedTuple):
    """A regression in levels that allows for the regressors' own shocks."""

    solution: Solution
    weights: Floats
    variance: float
    """The weighted residuals' long-run variance."""
    bandwidth: int
    lags: int | None = None
    leads: int | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LongRun(OfEquation):
    """The outcome of `long_run`."""

    method: Method
    """Either "dols" or "fm-ols"."""
    lags: int | None
    """The regressors' order in levels, which is their lagged changes plus one. FM-OLS has none."""
    leads: int | None
    """The number of the regressors' later changes. FM-OLS has none."""
    bandwidth: int | None
    """The lags in the long-run covariances, or None if those were prewhitened."""
    nobs: int
    """The number of rows in the regression."""
    notes: tuple[str, ...]
    """Routine remarks."""
    _estimated: Estimated
    _residuals: Floats
    _details: tuple[tuple[str, str], ...]

    def coefficients(self) -> pd.DataFrame:
        """A row for each term, with its "estimate", "stderr", t-ratio ("statistic") and "pvalue".
        The trend counts from 1 in the sample's first row."""
        return self._estimated.frame()

    def to_frame(self) -> pd.DataFrame:
        """The coefficients."""
        return self.coefficients()

    @property
    def residuals(self) -> pd.Series[float]:
        """The first series, less its long-run value."""
        return over_sample(self._sample, self._residuals[:, None], ["residual"]).iloc[:, 0]

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        own = {key: getattr(self, key) for key in ("method", "lags", "leads", "bandwidth", "nobs")}
        found = {"coefficients": self._estimated.records(), "notes": list(self.notes)}
        return {**self._sample_dict(), **own, **found}

    def plot(self) -> Figure:
        """The first series with its long-run value, and the gap between them."""
        from cointrank._equations.chart import plot_relation

        return plot_relation(self._sample, self._residuals)

    def _check(self) -> tuple[AssumptionWarning, ...]:
        subject, own = checks.subject_of(self._sample, self._spec, 2, 1, False), Checks()
        spurious = own.run("cointegration", self._spurious)
        stationary = own.run("stationary series", checks.stationary_series, subject)
        return checks.equation_warnings(subject, own, spurious, stationary)

    def _spurious(self) -> AssumptionWarning | None:
        request = Request.checked(None, "auto", "schwarz", None, self.robust)
        test = RootTest.of("engle-granger", self._sample, self._spec, request)
        pvalue = test.decide(self._sample, request, Effort(progress=False))[1].pvalue or 0.0
        if pvalue <= DOUBTFUL:
            return None
        message = (
            f"Engle and Granger's test finds no cointegration (p-value {pvalue:.2f}). Without it "
            "the regression is spurious, and its standard errors are far too small. Rely on them "
            "only if another test, such as rank_test, shows a relation."
        )
        return AssumptionWarning("no-relation", message, self.names)

    def _column(self) -> Column:
        import pandas as pd

        # The heading is that of an ARDL model's long run, so that their rows match.
        return Column(pd.concat({"long run": self.coefficients()}), super()._column().foot)

    def _report(self) -> Report:
        names, values, *_ = self._estimated
        shown = len(self.names) - 1 + self._spec.trend.terms
        relation = equation_text(self.names[0], names[:shown], values[:shown].tolist())
        return Report(
            f"In the long run {relation}, by {METHODS[self.method]}.",
            [self._estimated.grid()],
            [*self._sample_facts(), *self._details],
            self.notes,
            list(map(str, self.warnings)),
        )


def long_run(
    data: object,
    *,
    method: Method = "dols",
    trend: Terms = "constant",
    lags: int | None = None,
    leads: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    bandwidth: int | None = None,
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
) -> LongRun:
    """Estimate the long-run relation of the first series to the others, with valid standard errors.

    It assumes that there is one relation, and that every series has a unit root. The options that
    are not listed are those of `johansen`.

    Args:
        data: Series in levels, a row for each date, with the dependent one first.
        method: "dols" adds the regressors' changes at leads and lags. "fm-ols" corrects least
            squares by long-run covariances.
        trend: The relation's deterministic terms: "none", "constant" or "trend".
        lags: For "dols", the regressors' order in levels, which is their lagged changes plus one.
            By default `lag_criterion` chooses it.
        leads: The number of their later changes. By default there are as many as lagged ones.
        bandwidth: The lags in the long-run variance, with Bartlett's kernel. By default it is
            prewhitened, which widens the standard errors, and for "fm-ols" moves the estimates too.
        robust: Whether to weight the rows for outliers and changing volatility.
    """
    name = validate.one_of("method", method, METHODS)
    request = Request.checked(lags, max_lags, lag_criterion, bandwidth, robust)
    if leads is not None:
        leads = validate.whole_number("leads", leads, 0, validate.MOST_LAGS)
    if name == "fm-ols" and (request.lags or request.max_lags or leads is not None):
        raise InputError("method='fm-ols' has no lags or leads. Give bandwidth, or use 'dols'.")
    sample = read_equation(data, log, gaps)
    spec = specify(sample.timeline, validate.one_of("trend", trend, TERMS), (), seasons)
    require_rows(sample, 1, term_count(sample, spec) + 2 * len(sample.names) - 2)
    sample = prepared(sample, spec, request.plan.robust)

    units, names = column_sizes(sample.levels), term_names(sample, spec)
    scaled, weights = replace(sample, levels=sample.levels / units), observed_weights(sample, False)
    details = []
    if name == "dols":
        most, criterion = request.lag_rule(_dols_ceiling(sample, spec))
        fit = _dynamic(scaled, spec, weights, most, criterion, leads, request.bandwidth)
        how = f"{fit.lags} in levels, {lag_choice(most, criterion)}"
        details.append(("Lags", f"{how}; and {counted(fit.leads or 0, 'lead')}"))
    else:
        fit = _fully_modified(scaled, spec, weights, request.bandwidth)

    nobs = free = int(np.count_nonzero(fit.weights))
    kernel = f"Bartlett's kernel with {counted(fit.bandwidth, 'lag')}"
    if request.bandwidth is None:
        free, kernel = max(nobs - len(fit.solution.root), 1), f"prewhitened, and then {kernel}"
    variance = fit.variance * len(fit.weights) / free
    own = slice(len(names))
    factors = units[0] / np.append(units[1:], np.ones(term_count(sample, spec)))
    values = fit.solution.coefficients[own] * factors
    stderr = math.sqrt(variance) * lengths(fit.solution.root[own]) * factors
    return LongRun(
        method=name,
        lags=fit.lags,
        leads=fit.leads,
        bandwidth=request.bandwidth,
        nobs=nobs,
        notes=(*sample.notes, *spec.notes),
        _sample=sample,
        _spec=spec,
        _estimated=Estimated(names, values, stderr),
        _residuals=sample.levels[:, 0] - _regressors(sample, spec) @ values,
        _details=(*details, ("Long-run covariance", kernel)),
    )


def term_names(sample: Sample, spec: Specification) -> list[str]:
    return [*sample.names[1:], *spec.term_names(sample)[0]]


def _regressors(sample: Sample, spec: Specification) -> Floats:
    return np.hstack([sample.levels[:, 1:], Equation(spec, sample.rows, (1,)).terms()])


def _solved(
    sample: Sample,
    spec: Specification,
    regressors: Floats,
    response: Floats,
    weights: Floats | None,
) -> Solution:
    solution = least_squares(regressors, response, weights)
    # What is left of an exact relation is rounding error.
    if solution is None or np.abs(solution.residuals).max() <= 1e-11 * np.abs(response).max():
        raise singular(sample, spec, [2])
    return solution


def static_regression(sample: Sample, spec: Specification, weights: Floats | None) -> Solution:
    return _solved(sample, spec, _regressors(sample, spec), sample.levels[:, 0], weights)


def _dols_ceiling(sample: Sample, spec: Specification) -> int:
    """Kejriwal and Perron's rule, as far as it leaves three rows for each coefficient."""
    affordable = (sample.rows - 3 * term_count(sample, spec)) // (6 * len(sample.names) - 4)
    return max(min(1 + int(4 * (sample.rows / 100) ** 0.25), affordable), 1)


def _dynamic(
    sample: Sample,
    spec: Specification,
    weights: Floats | None,
    most: int,
    criterion: Criterion | None,
    leads: int | None,
    bandwidth: int | None,
) -> Corrected:
    static, others = _regressors(sample, spec), len(sample.names) - 1
    changes = np.diff(sample.levels[:, 1:], axis=0, prepend=np.nan)

    def shifts(lags: int) -> list[int]:
        """The lags of the changes, with leads as negative ones. A lower order's come first."""
        if leads is None:
            return sorted(range(1 - lags, lags), key=abs)
        return list(range(-leads, lags))

    def regression(lags: int) -> tuple[Floats, Floats, Floats]:
        start, stop = lags, sample.rows + min(shifts(lags))
        added = [changes[start - lag : stop - lag] for lag in shifts(lags)]
        own = np.ones(stop - start) if weights is None else weights[start:stop]
        return np.hstack([static[start:stop], *added]), sample.levels[start:stop, 0], own

    require_rows(sample, most, static.shape[1] + others * len(shifts(most)), -min(shifts(most)))
    lags = most
    if criterion:
        regressors, response, own = regression(most)
        whole = np.column_stack([regressors, response]) * np.sqrt(own)[:, None]
        squares = (np.asarray(np.linalg.qr(whole, mode="r"))[::-1, -1] ** 2).cumsum()[::-1]
        widths = [static.shape[1] + others * len(shifts(lags)) for lags in range(1, most + 1)]
        rows = int(np.count_nonzero(own))
        fits = rows * np.log(squares[widths] + 1e-300)
        lags = 1 + int(np.argmin(fits + penalty(criterion, rows) * np.array(widths)))
    regressors, response, own = regression(lags)
    solution = _solved(sample, spec, regressors, response, own)
    errors = solution.residuals * np.sqrt(own)
    _, variance, bandwidth = _covariances(errors[:, None], bandwidth)
    return Corrected(solution, own, variance.item(), bandwidth, lags, -min(shifts(lags)))


def _fully_modified(
    sample: Sample, spec: Specification, weights: Floats | None, bandwidth: int | None
) -> Corrected:
    regressors, others = _regressors(sample, spec), len(sample.names) - 1
    levels, terms = np.hsplit(regressors, [others])
    if terms.size:
        levels = levels - terms @ np.linalg.lstsq(terms, levels, rcond=None)[0]
    changes = np.diff(levels, axis=0)
    residuals = _solved(sample, spec, regressors, sample.levels[:, 0], weights).residuals[1:]
    own = np.ones(len(changes)) if weights is None else weights[1:]
    shocks = np.column_stack([residuals, changes]) * np.sqrt(own)[:, None]
    one_sided, two_sided, bandwidth = _covariances(shocks, bandwidth)

    # One correction is for the regressors' endogeneity, and one for serial correlation.
    slopes = np.linalg.lstsq(two_sided[1:, 1:], two_sided[1:, 0], rcond=None)[0]
    response = sample.levels[1:, 0] - changes @ slopes
    coefficients, root, _ = _solved(sample, spec, regressors[1:], response, own)
    bias = len(shocks) * (one_sided[0, 1:] - slopes @ one_sided[1:, 1:])
    coefficients = coefficients - root @ (root[:others].T @ bias)
    solution = Solution(coefficients, root, response - regressors[1:] @ coefficients)
    variance = float(two_sided[0, 0] - two_sided[0, 1:] @ slopes)
    return Corrected(solution, own, variance, bandwidth)


def _covariances(rows: Floats, bandwidth: int | None) -> tuple[Floats, Floats, int]:
    """Returns the one-sided long-run covariance, the two-sided one, and the bandwidth. Unless that
    is given, the rows are prewhitened (Andrews and Monahan 1992)."""
    variance, n = rows.T @ rows / len(rows), rows.shape[1]
    if bandwidth is not None:
        one_sided = _core.one_sided_covariance(rows, bandwidth)
        return one_sided, one_sided + one_sided.T - variance, bandwidth
    # Near a unit root, recolouring would blow up any error. The bound is Sul, Phillips and Choi's.
    sizes = np.sqrt(variance.diagonal())
    left, roots, right = np.linalg.svd(
        np.linalg.lstsq(rows[:-1] / sizes, rows[1:] / sizes, rcond=None)[0].T
    )
    transition = sizes[:, None] * (left * roots.clip(max=1 - len(rows) ** -0.5)) @ right / sizes
    white = rows[1:] - rows[:-1] @ transition.T
    bandwidth = _andrews_bandwidth(white[:, 0])
    both = np.hstack([white, rows[1:]])
    sums, first = _core.one_sided_covariance(both, bandwidth), both.T @ both / len(both)
    colour = np.linalg.inv(np.eye(n) - transition)
    two_sided = colour @ (sums + sums.T - first)[:n, :n] @ colour.T
    return colour @ (variance + (sums - first)[:n, n:]), two_sided, bandwidth


def _andrews_bandwidth(values: Floats) -> int:
    """Andrews' (1991) bandwidth for Bartlett's kernel, from a first-order autoregression."""
    root = np.clip(values[1:] @ values[:-1] / (values @ values), -LARGEST_ROOT, LARGEST_ROOT)
    chosen = 1.1447 * (len(values) * (2 * root / (1 - root**2)) ** 2) ** (1 / 3)
    return min(int(chosen), len(values) // 3)
