"""The keyword arguments that all batch functions share, checked once."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

from cointrank._base import InputError, TrendName, validate
from cointrank._batch.residual_tests import ResidualProcedure
from cointrank._calendar.seasons import cycle_of
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._data.sessions import sessions_in
from cointrank._dates.timeline import Timeline
from cointrank._distributions.limit import Detrend, Statistic
from cointrank._distributions.null import no_limit_reason
from cointrank._equations.equation import TERMS, Request, Terms
from cointrank._equations.residual_test import STATISTICS, ResidualStatistic, checked_statistic
from cointrank._equations.shifts import USUAL_TRIM, Shift, ShiftSearch, ShiftStatistic
from cointrank._inference.procedure import Procedure
from cointrank._rank_tests.options import (
    DEFAULT,
    JOHANSEN_ONLY,
    SEARCH_ONLY,
    CheckedOptions,
    Options,
)
from cointrank._regression.criteria import Criterion
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._unknown_breaks.steps import METHODS

RESIDUAL_METHOD, SHIFT_METHOD = RESIDUAL_METHODS = "engle-granger", "gregory-hansen"
# For each of those: the options that it adds to a rank test's, and those that it lacks.
OWN_OPTIONS = {
    RESIDUAL_METHOD: ("bandwidth", ("detrend", *SEARCH_ONLY)),
    SHIFT_METHOD: ("shift", ("detrend", "trend", "max_breaks")),
}


class RankOptions(TypedDict, total=False):
    """These are the options of `rank_test`; or, with method="johansen", those of `johansen`;
    or, with method="engle-granger" or "gregory-hansen", those of that function."""

    method: str
    robust: bool
    log: Log
    gaps: Fill
    max_lags: validate.MaxLags
    lags: int | None
    lag_criterion: Criterion
    significance: float
    seasons: int | None
    bootstrap: int
    resample: Resample
    trim: float
    max_breaks: int
    trend: TrendName
    detrend: Detrend | None
    statistic: Statistic | ResidualStatistic | ShiftStatistic
    bandwidth: int | None
    shift: Shift
    sessions: bool


@dataclass(frozen=True)
class Batch(CheckedOptions):
    """The test to run on every system, apart from their shape."""

    log: Log = False
    fills: bool = False
    residual: tuple[str | ShiftSearch, Request] | None = None
    """The name of a `RootTest` of the residuals, and its options, if that is the method."""
    sessions: bool | None = False

    @classmethod
    def checked(cls, options: RankOptions) -> "Batch":
        method = options.get("method", DEFAULT.method)
        validate.one_of("method", method, (*METHODS, "johansen", *RESIDUAL_METHODS))
        usual = "method", SEARCH_ONLY if method == "johansen" else JOHANSEN_ONLY
        own, others = OWN_OPTIONS.get(method, usual)
        lacking = {"method", "breaks", *others}
        allowed = [name for name in (*Options._fields, own) if name not in lacking]
        if unknown := sorted(options.keys() - {"method", *allowed}):
            raise InputError(
                f"{unknown[0]} is not an option of method={method!r}, whose options are "
                f"{', '.join(allowed)}."
            )
        plain: dict[str, Any] = {k: value for k, value in options.items() if k in Options._fields}
        given, residual = Options(**plain), None
        if method in RESIDUAL_METHODS:
            name, request, trend = _residual_test(method, given, options)
            residual = name, request
            given = given._replace(
                method="johansen", trend=trend, statistic=DEFAULT.statistic, lags=1
            )
        return replace(
            cls.of(given),
            log=given.log,
            fills=is_fill(given.gaps),
            residual=residual,
            sessions=options.get("sessions", None if method == SHIFT_METHOD else False),
        )

    @property
    def search(self) -> ShiftSearch | None:
        """What the residuals' test lets shift, if anything."""
        name = self.residual and self.residual[0]
        return name if isinstance(name, ShiftSearch) else None

    def on(self, timeline: Timeline) -> "Batch":
        """Settles whether these dates have sessions to keep apart."""
        if not sessions_in(timeline, self.sessions):
            return replace(self, sessions=False)
        return replace(self, sessions=True, plan=self.plan.with_samples())

    @property
    def has_quick_pass(self) -> bool:
        """Whether one call of the core can rank a whole stack without a bootstrap."""
        has_limit = not self.max_breaks or self.trend != "constant"
        return has_limit and self.max_breaks < 2 and not (self.detrend or self.sessions)

    def season_notes(self, timeline: Timeline) -> tuple[str, ...]:
        """Returns notes on the seasons, if the dates show that rows are missing."""
        cycle = cycle_of(timeline, self.seasons) if self.seasons else None
        return cycle.notes if cycle else ()

    def procedure(self, sample: Sample, breaks: object = ()) -> Procedure[Any]:
        """Also refuses a test without p-values, of which a batch could report nothing."""
        sample = replace(sample, fills=True) if self.fills else sample
        sample = sample.in_sessions(self.sessions)
        if self.residual:
            spec = specify(sample.timeline, self.trend, breaks, self.seasons)
            if spec.breaks or sample.exog_names or sample.dummy_names:
                raise InputError(
                    "A test of the residuals takes no breaks, exog or dummies. Drop them."
                )
            spec, (name, request) = (
                replace(spec, cycle=None) if self.counts_rows else spec,
                self.residual,
            )
            orders = (affordable_order(2, sample, spec),)
            return ResidualProcedure(
                sample=sample,
                spec=spec,
                asked_orders=orders,
                plan=self.plan,
                name=name,
                request=request,
            )
        procedure = super().procedure(sample, breaks)
        if not (self.max_breaks or procedure.plan.samples or procedure.limit(0).is_pivotal):
            raise InputError(no_limit_reason(procedure.limit(0)))
        return procedure


def _residual_test(
    method: str, given: Options, options: RankOptions
) -> tuple[str | ShiftSearch, Request, Terms]:
    bandwidth = options.get("bandwidth")
    request = Request.checked(given.lags, given.max_lags, given.lag_criterion, bandwidth, False)
    if method == SHIFT_METHOD:
        asked = options.get("shift", "regime"), options.get("statistic", "auto")
        robust = validate.flag("robust", given.robust)
        search = ShiftSearch.checked(*asked, options.get("trim", USUAL_TRIM), robust)
        return search, request, search.kind.trend
    name = STATISTICS[checked_statistic(options.get("statistic", "adf"), request)][0]
    return name, request, validate.one_of("trend", options.get("trend", "constant"), TERMS)
