"""The options of a rank test: their defaults, their checks, and the test that they describe."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from cointrank._base import Effort, InputError, Trend, TrendName, validate
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._distributions.limit import STATISTICS, Detrend, Statistic
from cointrank._distributions.null import uses_gls
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Procedure
from cointrank._inference.rank_result import RankResult, run_test
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression.criteria import Criterion, checked_criterion
from cointrank._regression.dummies import check_dummies
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._unknown_breaks.procedure import UnknownBreakTest

MOST_BREAKS = 3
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
    lag_criterion: Criterion = "schwarz"
    gaps: Fill = None
    sessions: bool = False
    log: Log = False
    breaks: object = ()

    def run(self, data: object, exog: object, dummies: object, effort: Effort) -> RankResult:
        checked = CheckedOptions.of(self)
        whole = read_sample(data, exog, dummies, self.log, self.gaps).in_sessions(self.sessions)
        sample, start = whole.common_span()
        try:
            procedure = checked.procedure(sample, self.breaks)
        except InputError as error:
            raise InputError(" ".join([str(error), *sample.notes[len(whole.notes) :]])) from None
        notes = check_dummies(sample, procedure.spec, depth=2)
        result = run_test(procedure.filled(), [*sample.notes, *notes], effort)
        return replace(result, _whole=(whole, start)) if whole.gaps else result


DEFAULT = Options()


@dataclass(frozen=True)
class CheckedOptions:
    """A rank test, apart from its data."""

    method: Any
    orders: tuple[int, ...]
    plan: Bootstrap
    trend: TrendName
    seasons: int | None
    trim: float
    max_breaks: int
    """The most breaks that a search may find, which is 0 for Johansen's test."""
    statistic: Statistic
    detrend: Detrend | None
    criterion: Criterion
    counts_rows: bool = False
    """Whether the samples are slices of a table that is known to lack no row."""

    @classmethod
    def of(cls, options: Options) -> Self:
        # The options from `log` on may be lists. Leaving them out lets the checks be remembered.
        return cls._checked(*options[: Options._fields.index("log")])

    @classmethod
    @validate.remembered
    def _checked(cls, *values: Any) -> Self:
        given = Options(*values)
        plan = Bootstrap.checked(given.bootstrap, given.resample, given.significance, given.robust)
        if validate.flag("sessions", given.sessions):
            # The levels keep the moves between sessions, for which no limit allows.
            plan = plan.with_samples()
        trend = validate.trend_case(given.trend)
        method, trim, most = given.method, given.trim, 0
        if method != "johansen":
            trim = validate.number_between("trim", trim, 0, 0.5, DEFAULT.trim)
            least = int(method == "break-vecm")
            most = validate.whole_number("max_breaks", given.max_breaks, least, MOST_BREAKS)
            if method == "vecm" or not most:
                method, most = "vecm", 0
            _require_search(trend, trim, most)
            # The limit of a search with a drift depends on unknown parameters.
            plan = plan.with_samples() if most and trend.name == "constant" else plan
        uses_gls(given.detrend, trend, 0)
        is_fill(given.gaps)
        if (seasons := given.seasons) is not None:
            seasons = validate.whole_number("seasons", seasons, 1)
        statistic = validate.one_of("statistic", given.statistic, STATISTICS)
        orders = validate.lag_orders(given.lags, given.max_lags)
        fields = method, orders, plan, trend.name, seasons, trim, most, statistic, given.detrend
        return cls(*fields, checked_criterion(given.lag_criterion))

    def procedure(self, sample: Sample, breaks: object = ()) -> Procedure[Any]:
        """Raises if a sample of this shape cannot be tested."""
        spec = specify(sample.timeline, self.trend, breaks, self.seasons)
        spec = replace(spec, cycle=None) if self.counts_rows else spec
        own: dict[str, Any] = {"spec": spec, "asked_orders": self.orders, "detrend": self.detrend}
        own["criterion"] = self.criterion
        if self.method == "johansen":
            return KnownBreakTest(sample=sample, plan=self.plan, statistic=self.statistic, **own)
        if spec.breaks:
            raise InputError("Known breaks need method='johansen'.")
        has_limit = self.trend != "constant" or not sample.exog_names
        plan = self.plan if has_limit else self.plan.with_samples()
        own |= {"method": self.method, "trim": self.trim, "max_breaks": self.max_breaks}
        return UnknownBreakTest(sample=sample, plan=plan, **own)


def _require_search(trend: Trend, trim: float, max_breaks: int) -> None:
    if trim * (max_breaks + 1) > 1:
        raise InputError(
            f"With trim={trim:g} each regime takes at least that share of the sample, so "
            f"max_breaks={max_breaks} does not fit. Lower one of them (--trim, --max-breaks)."
        )
    if not trend.restricted and trend.name != "constant":
        raise InputError(
            f"A break is not sought with trend={trend.name!r}. Use 'restricted-trend', "
            "'constant' or 'restricted-constant', or else johansen (--method johansen)."
        )
