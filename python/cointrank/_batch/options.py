"""The keyword arguments that all batch functions share, checked once."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

from cointrank._base import InputError, TrendName, validate
from cointrank._batch.residual_tests import ResidualProcedure
from cointrank._calendar.seasons import cycle_of
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._distributions.limit import Detrend, Statistic
from cointrank._distributions.null import no_limit_reason
from cointrank._equations.equation import TERMS, Request
from cointrank._equations.residual_test import STATISTICS, ResidualStatistic, checked_statistic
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

RESIDUAL_METHOD = "engle-granger"


class RankOptions(TypedDict, total=False):
    """These are the options of `rank_test`; or, with method="johansen", those of `johansen`;
    or, with method="engle-granger", those of `engle_granger`."""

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
    statistic: Statistic | ResidualStatistic
    bandwidth: int | None


@dataclass(frozen=True)
class Batch(CheckedOptions):
    """The test to run on every system, apart from their shape."""

    log: Log = False
    fills: bool = False
    residual: tuple[str, Request] | None = None
    """The core's name for a test of the residuals, and its options, if that is the method."""

    @classmethod
    def checked(cls, options: RankOptions) -> "Batch":
        method = options.get("method", DEFAULT.method)
        validate.one_of("method", method, (*METHODS, "johansen", RESIDUAL_METHOD))
        others = {"method", "breaks", *(SEARCH_ONLY if method == "johansen" else JOHANSEN_ONLY)}
        fields = [*Options._fields]
        if method == RESIDUAL_METHOD:
            fields, others = [*fields, "bandwidth"], {"method", "breaks", "detrend", *SEARCH_ONLY}
        allowed = [name for name in fields if name not in others]
        if unknown := sorted(options.keys() - {"method", *allowed}):
            raise InputError(
                f"{unknown[0]} is not an option of method={method!r}, whose options are "
                f"{', '.join(allowed)}."
            )
        plain: dict[str, Any] = {
            name: value for name, value in options.items() if name != "bandwidth"
        }
        given, residual = Options(**plain), None
        if method == RESIDUAL_METHOD:
            request = Request.checked(
                given.lags, given.max_lags, given.lag_criterion, options.get("bandwidth"), False
            )
            residual = (
                STATISTICS[checked_statistic(options.get("statistic", "adf"), request)][0],
                request,
            )
            trend = validate.one_of("trend", options.get("trend", "constant"), TERMS)
            given = given._replace(
                method="johansen", trend=trend, statistic=DEFAULT.statistic, lags=1
            )
        return replace(cls.of(given), log=given.log, fills=is_fill(given.gaps), residual=residual)

    @property
    def has_quick_pass(self) -> bool:
        """Whether one call of the core can rank a whole stack without a bootstrap."""
        has_limit = not self.max_breaks or self.trend != "constant"
        return has_limit and self.max_breaks < 2 and not self.detrend

    def season_notes(self, timeline: Timeline) -> tuple[str, ...]:
        """Returns notes on the seasons, if the dates show that rows are missing."""
        cycle = cycle_of(timeline, self.seasons) if self.seasons else None
        return cycle.notes if cycle else ()

    def procedure(self, sample: Sample, breaks: object = ()) -> Procedure[Any]:
        """Also refuses a test without p-values, of which a batch could report nothing."""
        sample = replace(sample, fills=True) if self.fills else sample
        if self.residual:
            spec = specify(sample.timeline, self.trend, breaks, self.seasons)
            if spec.breaks or sample.exog_names or sample.dummy_names:
                raise InputError(
                    f"method={RESIDUAL_METHOD!r} takes no breaks, exog or dummies. Drop them."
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
