"""The options of a rank test: their defaults, their checks, and the test that they describe."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from cointrank._base import Effort, InputError, TrendName, validate
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample, read_sample
from cointrank._distributions.limit import STATISTICS, Detrend, Statistic
from cointrank._distributions.null import uses_gls
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Procedure
from cointrank._inference.rank_result import RankResult, run_test
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression.dummies import check_dummies
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import Specification, specify
from cointrank._unknown_breaks.procedure import SearchOptions, UnknownBreakTest

SEARCH_ONLY = ("trim", "max_breaks")
JOHANSEN_ONLY = ("statistic",)


class Options(NamedTuple):
    """The keywords of `rank_test` and `johansen`. To test again with a warning's remedy, run
    `options._replace(**warning.remedy)`."""

    method: Any = "sc-vecm"
    robust: bool = False
    max_lags: validate.MaxLags = "auto"
    lags: int | None = None
    significance: float = 0.05
    seasons: int | None = None
    bootstrap: int = 0
    resample: Resample = "wild"
    trend: TrendName = "restricted-trend"
    detrend: Detrend | None = None
    trim: float = 0.2
    max_breaks: int = 1
    statistic: Statistic = "trace"
    log: Log = False
    breaks: object = ()

    def run(self, data: object, exog: object, dummies: object, effort: Effort) -> RankResult:
        checked = CheckedOptions.of(self)
        sample = read_sample(data, exog, dummies, self.log)
        procedure = checked.procedure(sample, self.breaks)
        notes = check_dummies(sample, procedure.spec, depth=2)
        return run_test(procedure, [*sample.notes, *notes], effort)


DEFAULT = Options()


@dataclass(frozen=True)
class CheckedOptions:
    """A rank test, apart from its data."""

    orders: tuple[int, ...]
    plan: Bootstrap
    trend: TrendName
    seasons: int | None
    search: SearchOptions | None
    """None for Johansen's test."""
    statistic: Statistic
    detrend: Detrend | None

    @classmethod
    def of(cls, options: Options) -> Self:
        # The last two options concern the data. Leaving them out lets the checks be remembered.
        return cls._checked(*options[:-2])

    @classmethod
    @validate.remembered
    def _checked(cls, *values: Any) -> Self:
        given, search = Options(*values), None
        plan = Bootstrap.checked(given.bootstrap, given.resample, given.significance, given.robust)
        trend = validate.trend_case(given.trend)
        if given.method != "johansen":
            search = SearchOptions.checked(
                given.method, given.max_lags, given.lags, given.trim, given.max_breaks
            )
            plan = search.plan_for(plan, trend, has_exog=False)
        uses_gls(given.detrend, trend, 0)
        if (seasons := given.seasons) is not None:
            seasons = validate.whole_number("seasons", seasons, 1)
        statistic = validate.one_of("statistic", given.statistic, STATISTICS)
        orders = validate.lag_orders(given.lags, given.max_lags)
        return cls(orders, plan, trend.name, seasons, search, statistic, given.detrend)

    def specification(self, sample: Sample, breaks: object) -> Specification:
        return specify(sample.timeline, self.trend, breaks, self.seasons)

    def procedure(self, sample: Sample, breaks: object = ()) -> Procedure[Any]:
        """Raises if a sample of this shape cannot be tested."""
        spec = self.specification(sample, breaks)
        shared: dict[str, Any] = {"sample": sample, "spec": spec, "detrend": self.detrend}
        if self.search is None:
            return KnownBreakTest(
                **shared, plan=self.plan, asked_orders=self.orders, statistic=self.statistic
            )
        if spec.breaks:
            raise InputError("Known breaks need method='johansen'.")
        plan = self.search.plan_for(self.plan, spec.trend, bool(sample.exog_names))
        return UnknownBreakTest(**shared, plan=plan, **self.search._asdict())
