"""The keyword arguments that all batch functions share, checked once."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

from cointrank._base import InputError, TrendName, validate
from cointrank._calendar.seasons import cycle_of
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._distributions.limit import STATISTICS, Detrend, Statistic
from cointrank._distributions.null import no_limit_reason, uses_gls
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Procedure
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._unknown_breaks.procedure import SearchOptions, UnknownBreakTest
from cointrank._unknown_breaks.steps import METHODS


class RankOptions(TypedDict, total=False):
    """As in `rank_test`; or, with method="johansen", as in `johansen` without breaks."""

    method: str
    robust: bool
    max_lags: validate.MaxLags
    lags: int | None
    significance: float
    seasons: int | None
    bootstrap: int
    resample: Resample
    trim: float
    max_breaks: int
    trend: TrendName
    detrend: Detrend | None
    statistic: Statistic


SHARED = {
    "robust": False,
    "max_lags": "auto",
    "lags": None,
    "significance": 0.05,
    "seasons": None,
    "bootstrap": 0,
    "resample": "wild",
    "trend": "restricted-trend",
    "detrend": None,
}
SEARCH_ONLY = {"trim": 0.2, "max_breaks": 1}
JOHANSEN_ONLY = {"statistic": "trace"}


@dataclass(frozen=True)
class Batch:
    """The test to run on every system, apart from their shape."""

    orders: tuple[int, ...]
    plan: Bootstrap
    trend: object
    seasons: int | None
    search: SearchOptions | None
    statistic: Statistic
    detrend: Detrend | None
    counts_rows: bool = False
    """Whether the systems are slices of a table that is known to lack no row."""

    @classmethod
    def checked(cls, options: RankOptions) -> "Batch":
        method = validate.one_of("method", options.get("method", "sc-vecm"), (*METHODS, "johansen"))
        own = JOHANSEN_ONLY if method == "johansen" else SEARCH_ONLY
        for name in options.keys() - {"method", *SHARED, *own}:
            raise InputError(
                f"{name} is not an option of method={method!r}, whose options are "
                f"{', '.join([*SHARED, *own])}."
            )
        given: dict[str, Any] = {**SHARED, **SEARCH_ONLY, **JOHANSEN_ONLY, **options}
        plan = Bootstrap.checked(
            *(given[k] for k in ("bootstrap", "resample", "significance", "robust"))
        )
        search, trend = None, validate.trend_case(given["trend"])
        uses_gls(given["detrend"], trend, 0)
        if method != "johansen":
            search = SearchOptions.checked(
                method, *(given[k] for k in ("max_lags", "lags", *SEARCH_ONLY))
            )
            plan = search.plan_for(plan, trend, has_exog=False)
        if (seasons := given["seasons"]) is not None:
            seasons = validate.whole_number("seasons", seasons, 1)
        return cls(
            orders=validate.lag_orders(given["lags"], given["max_lags"]),
            plan=plan,
            detrend=given["detrend"],
            trend=trend.name,
            seasons=seasons,
            search=search,
            statistic=validate.one_of("statistic", given["statistic"], STATISTICS),
        )

    @property
    def most_breaks(self) -> int:
        """That a search may find."""
        return self.search.max_breaks if self.search else 0

    @property
    def has_quick_pass(self) -> bool:
        """Whether one call of the core can rank a whole stack without a bootstrap."""
        has_limit = not self.most_breaks or self.trend != "constant"
        return has_limit and self.most_breaks < 2 and not self.detrend

    def season_notes(self, timeline: Timeline) -> tuple[str, ...]:
        """There are none unless the dates show that rows are missing."""
        cycle = cycle_of(timeline, self.seasons) if self.seasons else None
        return cycle.notes if cycle else ()

    def procedure(self, template: Sample, breaks: object = ()) -> Procedure[Any]:
        """Raises if systems of this shape cannot be tested."""
        spec = specify(template.timeline, self.trend, breaks, self.seasons)
        spec = replace(spec, cycle=None) if self.counts_rows else spec
        shared: dict[str, Any] = {"sample": template, "spec": spec, "detrend": self.detrend}
        if self.search:
            if spec.breaks:
                raise InputError("Known breaks need method='johansen'.")
            plan = self.search.plan_for(self.plan, spec.trend, bool(template.exog_names))
            return UnknownBreakTest(**shared, plan=plan, **self.search._asdict())
        procedure = KnownBreakTest(
            **shared, plan=self.plan, asked_orders=self.orders, statistic=self.statistic
        )
        limit = procedure.limit(0)
        if not limit.is_pivotal and not self.plan.samples:
            raise InputError(no_limit_reason(limit))
        return procedure
