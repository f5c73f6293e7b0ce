"""`rank_test`: from the caller's arguments to a result."""

from cointrank._base import TrendName, effort_from
from cointrank._base.validate import MaxLags
from cointrank._data.sample import read_sample
from cointrank._distributions.limit import Detrend
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.rank_result import RankResult, run_test
from cointrank._regression.dummies import check_dummies
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._unknown_breaks.procedure import SearchOptions, UnknownBreakTest
from cointrank._unknown_breaks.steps import Method


def rank_test(
    data: object,
    *,
    method: Method = "sc-vecm",
    robust: bool = False,
    trend: TrendName = "restricted-trend",
    detrend: Detrend | None = None,
    max_lags: MaxLags = "auto",
    lags: int | None = None,
    trim: float = 0.2,
    significance: float = 0.05,
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    max_breaks: int = 1,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RankResult:
    """Find the cointegration rank when the trend may have broken, at an unknown date.

    For each null rank the break date is estimated, the Schwarz criterion picks the lag order and
    decides whether to keep the break, and the trace test is run on the chosen model.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        method: "sc-vecm" dates and judges the break under each null rank, "sc-diff" once in first
            differences, and "sc-var" once under full rank. "break-vecm" always keeps a break, and
            "vecm" never has one.
        robust: Whether to weight the rows for outliers and changing volatility, with p-values
            from a smoothed bootstrap. Use it on real data.
        trend: With "restricted-trend", series and relations may have trends, which may break. With
            "constant" the series drift but the relations have no trend, and p-values come from a
            smoothed bootstrap. With "restricted-constant" nothing drifts, and the break is a shift
            in level. The last two gain power where they hold; `trend_test` tests whether they do.
        detrend: "gls" subtracts the chosen model's deterministic part before testing, as in
            `johansen`.
        max_lags: The largest order of the VAR in levels to consider. "auto" is 4, and with `robust`
            follows the frequency and length of the sample.
        lags: A fixed order, in place of the choice.
        trim: The least share of the sample in any regime.
        significance: The level of each test.
        exog: Weakly exogenous integrated series, with the rows of `data`.
        dummies: Unrestricted regressors, such as impulses for outliers, with the rows of `data`.
        seasons: The number of seasons, for centred seasonal dummies.
        max_breaks: The most breaks that the criterion may choose, up to 3.
        bootstrap: The number of bootstrap samples for p-values, such as 999. Each repeats the
            search. With `robust`, they are counted in place of the smoothed ones.
        resample: Their errors: "wild", which withstands changes in volatility, "iid" or "gaussian".
        seed: For the bootstrap, and for null distributions that have to be simulated.
        n_jobs: Threads for those; all processors by default.
        progress: Whether to show their progress; by default, on a terminal and if they are long.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    options = SearchOptions.checked(method, max_lags, lags, trim, max_breaks)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data, exog, dummies)
    spec = specify(sample.timeline, trend, (), seasons)
    plan = options.plan_for(plan, spec.trend, bool(sample.exog_names))
    procedure = UnknownBreakTest(
        sample=sample, spec=spec, plan=plan, detrend=detrend, **options._asdict()
    )
    return run_test(procedure, [*sample.notes, *check_dummies(sample, spec)], effort)
