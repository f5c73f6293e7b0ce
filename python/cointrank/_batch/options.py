"""The keyword arguments that all batch functions share, checked once."""

from dataclasses import dataclass
from typing import Any, TypedDict

from cointrank import _options
from cointrank._batch.testers import JohansenTester, SearchTester, Tester
from cointrank._data.sample import Sample
from cointrank._distributions.limit import STATISTICS, Statistic
from cointrank._errors import InputError
from cointrank._rank.bootstrap import Bootstrap, Resample
from cointrank._rank.procedures import METHODS
from cointrank._rank.search import Search
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.specification import specify
from cointrank._trends import TrendName


class RankOptions(TypedDict, total=False):
    """As in `rank_test`; or, with method="johansen", as in `johansen` without breaks."""

    method: str
    robust: bool
    max_lags: _options.MaxLags
    lags: int | None
    significance: float
    seasons: int | None
    bootstrap: int
    resample: Resample
    trim: float
    max_breaks: int
    trend: TrendName
    statistic: Statistic


SHARED = {
    "robust": False,
    "max_lags": "auto",
    "lags": None,
    "significance": 0.05,
    "seasons": None,
    "bootstrap": 0,
    "resample": "wild",
}
SEARCH_ONLY = {"trim": 0.2, "max_breaks": 1}
JOHANSEN_ONLY = {"trend": "restricted-trend", "statistic": "trace"}


@dataclass(frozen=True)
class Procedure:
    """A test, apart from the shape of the systems."""

    orders: tuple[int, ...]
    plan: Bootstrap
    trend: object
    seasons: object
    search: Search | None
    statistic: Statistic

    @classmethod
    def checked(cls, options: RankOptions) -> "Procedure":
        method = _options.one_of("method", options.get("method", "sc-vecm"), (*METHODS, "johansen"))
        own = JOHANSEN_ONLY if method == "johansen" else SEARCH_ONLY
        for name in options.keys() - {"method", *SHARED, *own}:
            raise InputError(
                f"{name} is not an option of method={method!r}, whose options are "
                f"{', '.join([*SHARED, *own])}."
            )
        given: dict[str, Any] = {**SHARED, **SEARCH_ONLY, **JOHANSEN_ONLY, **options}
        search = None
        if method != "johansen":
            search = Search.checked(method, *(given[k] for k in ("max_lags", "lags", *SEARCH_ONLY)))
        if given["seasons"] is not None:
            _options.whole_number("seasons", given["seasons"], 1)
        return cls(
            orders=_options.lag_orders(given["lags"], given["max_lags"]),
            plan=Bootstrap.checked(
                *(given[k] for k in ("bootstrap", "resample", "significance", "robust"))
            ),
            trend=_options.trend_case(given["trend"]).name,
            seasons=given["seasons"],
            search=search,
            statistic=_options.one_of("statistic", given["statistic"], STATISTICS),
        )

    @property
    def most_breaks(self) -> int:
        """That a search may find."""
        return self.search.max_breaks if self.search else 0

    def tester(self, template: Sample, breaks: object = ()) -> Tester:
        """Raises if systems of this shape cannot be tested."""
        spec = specify(template.timeline, self.trend, breaks, self.seasons)
        if self.search:
            if spec.breaks:
                raise InputError("Known breaks need method='johansen'.")
            search = self.search.for_sample(template, spec, self.plan.robust)
            return SearchTester(template, spec, search.orders, self.plan, search)
        orders = orders_for(self.orders, template, spec, self.plan.robust)
        return JohansenTester(template, spec, orders, self.plan, self.statistic)
