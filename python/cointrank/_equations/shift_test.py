"""Gregory and Hansen's test: do a regression's residuals revert, if it may have shifted?"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._base import Effort, Floats, Positions, effort_from, label_json, listed, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import frame, over_sample
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._distributions.decision import close_call_notes
from cointrank._distributions.hypothesis import HypothesisTest, decision_cells
from cointrank._equations import checks
from cointrank._equations.equation import Request, read_equation, singular
from cointrank._equations.least_squares import least_squares
from cointrank._equations.long_run import term_names
from cointrank._equations.nulls import sample_count, source_text
from cointrank._equations.result import OfEquation
from cointrank._equations.root_tests import RootTest
from cointrank._equations.shifts import (
    USUAL_TRIM,
    Scanned,
    Shift,
    ShiftSearch,
    ShiftStatistic,
    change_test,
)
from cointrank._regression.criteria import Criterion
from cointrank._regression.description import lag_choice
from cointrank._regression.resampling import Resample
from cointrank._regression.scan import search_edge_notes
from cointrank._regression.specification import Specification, specify
from cointrank._report import Column, Figures, Grid, Report, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

REGIMES = "before", "after"
TESTS: dict[ShiftStatistic, str] = {
    "adf": "the least Dickey-Fuller t-ratio of the residuals",
    "error-correction": "the t-ratio of all series' response to the residuals",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShiftTest(OfEquation, HypothesisTest):
    """The outcome of `gregory_hansen`. A statistic below the critical value rejects, which shows a
    relation. Whether that relation changed is for `change` to say."""

    lags: int
    """The order in levels of the regression behind the statistic."""
    seed: int
    """The seed of the simulations behind the p-values."""
    _given: Sample
    """This is the sample before its fills and weights."""
    _date: int
    _search: ShiftSearch
    _test: RootTest = field(compare=False)
    _request: Request = field(compare=False)
    _effort: Effort
    _source: str

    @property
    def shift(self) -> Shift:
        """What may shift: "level", "trend", "regime" or "regime-trend"."""
        return self._search.shift

    @property
    def statistic_name(self) -> ShiftStatistic:
        """Either "adf" or "error-correction"."""
        return self._search.statistic

    @property
    def at(self) -> Hashable:
        """The first observation of the new regime, by least squares. There is always one, and it
        means something only if `change` is rejected."""
        return self._sample.timeline.label(self._date)

    @cached_property
    def change(self) -> HypothesisTest:
        """The test that one relation holds throughout. It is run when it is first asked for."""
        return change_of(self._search, self._given, self._spec, self._request, self._effort)

    def date_set(self, *, coverage: float = 0.95) -> pd.Index:
        """The dates of the shift that are not rejected. They need not form an interval."""
        return self._sample.timeline.index()[self._date_set(validate.coverage_level(coverage))]

    @property
    def relation(self) -> pd.DataFrame:
        """The least-squares coefficients "before" and "after". The trend counts from 1 in the
        sample's first row. For standard errors, give each regime's rows to `long_run`."""
        return frame(self._fit[0], self._names, REGIMES)

    @property
    def residuals(self) -> pd.Series[float]:
        """The first series, less its fitted value in each regime and any seasonal pattern."""
        return over_sample(self._sample, self._fit[1][:, None], ["residual"]).iloc[:, 0]

    @property
    def profile(self) -> pd.DataFrame:
        """For a shift at each date, the residuals' "adf" t-ratio, and the "share" of the stable
        relation's sum of squares that is left. They are NaN where a regime cannot be fitted."""
        values = np.column_stack([self._scanned.t_ratios[0], self._scanned.shares[0]])
        return frame(values, self._sample.timeline.index()[self._dates], ["adf", "share"])

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        own = {name: getattr(self, name) for name in ("shift", "statistic_name", "lags", "seed")}
        columns = (dict(zip(self._names, own, strict=True)) for own in self._fit[0].T.tolist())
        return {
            **super().to_dict(),
            **self._sample_dict(),
            **own,
            "at": label_json(self.at),
            "date_set": list(map(label_json, self.date_set())),
            "change": self.change.to_dict(),
            "relation": dict(zip(REGIMES, columns, strict=True)),
        }

    def plot(self) -> Figure:
        """The first series with its fitted values, the residuals, and the fit by date."""
        from cointrank._equations.chart import plot_shift

        profile = self._dates, self._scanned.shares[0], self._date_set(0.95)
        breaks = [self._date] if self.rejected and self.change.rejected else []
        return plot_shift(self._sample, self._fit[1], breaks, *profile)

    @property
    def _names(self) -> list[str]:
        return term_names(self._sample, Specification(self._spec.trend))

    @property
    def _dates(self) -> Positions:
        return np.array(self._search.dates(self._sample.rows))

    @cached_property
    def _fit(self) -> tuple[Floats, Floats]:
        return shifted_regression(self._search, self._sample, self._spec, self._date)

    @cached_property
    def _scanned(self) -> Scanned:
        equation = self._test.equation._replace(orders=(self.lags,), criterion=None)
        search = self._search._replace(statistic="adf")
        return search.scan(self._sample.levels[None], equation, self._sample.weights)

    def _date_set(self, coverage: float) -> Positions:
        """Inverts the likelihood ratio, whose limit is Hansen's (2000). The squared t-ratio scales
        it by the residuals' long-run variance."""
        shares, [best] = self._scanned.shares[0], self._scanned.best
        ratios = (shares / shares[best] - 1) * np.nan_to_num(self._scanned.t_ratios[0, best]) ** 2
        rows: Positions = self._dates[ratios <= -2 * math.log(1 - math.sqrt(coverage))]
        return rows

    def _check(self) -> tuple[AssumptionWarning, ...]:
        is_drawn, own = self.pvalue_source == "bootstrap", Checks()
        rank = int(bool(self.rejected))
        subject = checks.subject_of(self._sample, self._spec, self.lags, rank, True, is_drawn)
        stationary = own.run("stationary series", checks.stationary_series, subject)
        # A jump at the date is the shift itself, and no fault.
        subject = replace(subject, spec=replace(subject.spec, breaks=(self._date,)))
        noisy = own.run("autocorrelation", checks.moving_average, subject, self.lags)
        return checks.equation_warnings(subject, own, stationary, noisy)

    def _column(self) -> Column:
        import pandas as pd

        foot = {"Lags": self.lags, "Likeliest date": self._sample.timeline.name(self._date)}
        rows = f"No cointegration, {self.statistic_name}", "No change"
        return Column(pd.concat([self.to_frame(), self.change.to_frame()]).set_axis(rows), foot)

    def _verdict(self) -> str:
        names, level = listed(self.names), percent(self.significance)
        if not self.rejected:
            return f"{names} show no cointegration at the {level} level, even with a shift."
        if not self.change.rejected:
            return f"{names} are cointegrated at the {level} level, and no change is found."
        date = self._sample.timeline.text(self._date)
        return (
            f"{names} are cointegrated at the {level} level, by a relation that changed at {date}."
        )

    def _report(self) -> Report:
        timeline, kind, equation = self._sample.timeline, self._search.kind, self._test.equation
        tests = Grid(
            ("null", "statistic", f"{percent(self.significance)} critical", "p-value"),
            [
                ["no cointegration", *decision_cells(self)],
                ["no change", *decision_cells(self.change)],
            ],
        )
        rows = [
            [name, *(Figures("{:#.4g}", value) for value in values)]
            for name, values in zip(self._names, self._fit[0].tolist(), strict=True)
        ]
        header = "term", f"to {timeline.name(self._date - 1)}", f"from {timeline.name(self._date)}"
        dates = timeline.runs(self._date_set(0.95).tolist())
        searched = timeline.runs(self._dates.tolist())
        facts = [
            ("Test", f"Gregory and Hansen's model {kind.model}, by {TESTS[self.statistic_name]}"),
            ("May shift", f"the relation's {kind.words}, from {searched}"),
            ("Likeliest date", f"{timeline.name(self._date)}, by least squares"),
            ("95% date set", dates),
            *self._sample_facts(),
            (
                "Lags",
                f"{self.lags} in levels, {lag_choice(equation.orders[0], equation.criterion)}",
            ),
            ("p-value", self._source),
        ]
        notes = [*self.notes, *self.change.notes]
        if not self.rejected:
            notes.append(
                "Without a relation, the date and the coefficients mean nothing. One that never "
                "shifted is more likely to be found by rank_test or engle_granger."
            )
        elif not self.change.rejected:
            notes.append(
                "A stable relation rejects the first null too, and least squares finds a date in "
                "any sample. long_run estimates the relation on all rows."
            )
        grids = [tests, Grid(header, rows, f"The regression of {self.names[0]}:")]
        return Report(self._verdict(), grids, facts, notes, list(map(str, self.warnings)))


def change_of(
    search: ShiftSearch, sample: Sample, spec: Specification, request: Request, effort: Effort
) -> HypothesisTest:
    """Takes a sample that has no fills or weights yet."""
    search = search._replace(statistic="error-correction")
    test = RootTest.of(search, sample, spec, request)
    sample = test.prepared(sample, request.plan.robust)
    return change_test(search, sample, test.equation, request.plan, effort)


def shifted_regression(
    search: ShiftSearch, sample: Sample, spec: Specification, date: int
) -> tuple[Floats, Floats]:
    """Returns the slopes and then the terms' coefficients, in a column for each regime, and the
    residuals."""
    levels, n = spec.deseasoned(sample.levels), len(sample.names)
    terms = Specification(spec.trend).terms(np.empty((sample.rows, 0))).unrestricted
    stable = np.hstack([levels[:, 1:], terms])
    shifts = np.arange(stable.shape[1]) if search.kind.shifts_all else [n - 1]
    later = stable[:, shifts] * (np.arange(sample.rows) >= date)[:, None]
    weights = np.ones(sample.rows) if sample.weights is None else sample.weights.copy()
    weights[sample.skipped] = 1  # Their levels are sound.
    solution = least_squares(np.hstack([stable, later]), levels[:, 0], weights)
    if solution is None:
        raise singular(sample, replace(spec, breaks=(date,)), [1])
    before, steps = np.split(solution.coefficients, [stable.shape[1]])
    after = before.copy()
    after[shifts] += steps
    return np.column_stack([before, after]), solution.residuals


def gregory_hansen(
    data: object,
    *,
    shift: Shift = "regime",
    statistic: ShiftStatistic | Literal["auto"] = "auto",
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    trim: float = USUAL_TRIM,
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
    sessions: bool | None = None,
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ShiftTest:
    """Test for a relation of the first series to the others that may have shifted, at an unknown
    date.

    The null is that they are not cointegrated. A stable relation rejects it too, so the result's
    `change` tests whether anything shifted. The p-value is simulated for the sample's size and
    number of series. The options that are not listed are those of `engle_granger`.

    Args:
        data: Series in levels, a row for each date, with the dependent one first.
        shift: "level" shifts the constant, and "trend" does so beside a trend. "regime" shifts the
            constant and the slopes, and "regime-trend" a trend as well.
        statistic: "adf" is the published one: the least Dickey-Fuller t-ratio over the dates.
            "error-correction" asks whether any series responds to the residuals at the
            least-squares date, which finds more real relations. "auto" is that with `robust` or
            with sessions.
        lags: The order in levels. By default it is chosen once, at the least-squares date.
        trim: The least share of the sample in either regime.
        robust: Whether to weight the rows for outliers and changing volatility, with a p-value
            from a wild bootstrap. Use it on real data.
        sessions: Whether to keep lags from running across the nights and other long pauses of
            intraday rows. By default they are kept from any that the dates show.
    """
    options = lags, max_lags, lag_criterion, None, robust, significance, bootstrap, resample
    request, effort = Request.checked(*options), effort_from(seed, n_jobs, progress)
    search = ShiftSearch.checked(shift, statistic, trim, request.plan.robust)
    sample = read_equation(data, log, gaps).in_sessions(sessions)
    return shift_test(search, sample, seasons, request, effort)


def shift_test(
    search: ShiftSearch, given: Sample, seasons: int | None, request: Request, effort: Effort
) -> ShiftTest:
    spec = specify(given.timeline, search.kind.trend, (), seasons)
    test = RootTest.of(search, given, spec, request)
    sample = test.prepared(given, request.plan.robust)
    found = test.on(sample)
    law, level = test.law(sample, found, request, effort), request.plan.significance
    decision = law.decide(found.statistic, level)
    doubts = close_call_notes(decision, len(law), level) if law.source == "bootstrap" else ()
    edges = search_edge_notes(search.dates(sample.rows), found.date)
    return ShiftTest(
        **vars(decision),
        null="the series are not cointegrated",
        alternative=f"a relation whose {search.kind.words} may have shifted",
        significance=level,
        notes=(*sample.notes, *spec.notes, *doubts, *edges),
        lags=found.lags,
        seed=effort.seed,
        _sample=sample,
        _spec=spec,
        _given=given,
        _date=found.date,
        _search=search.on(given),
        _test=test,
        _request=request,
        _effort=effort,
        _source=source_text(
            sample_count(request.plan, sample), len(law), request.plan, effort.seed
        ),
    )
