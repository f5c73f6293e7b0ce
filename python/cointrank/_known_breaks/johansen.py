"""`johansen`: from the caller's arguments to a result."""

from cointrank._base import TrendName, effort_from, validate
from cointrank._data.sample import read_sample
from cointrank._distributions.limit import STATISTICS, Detrend, Statistic
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.rank_result import RankResult, run_test
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression.dummies import check_dummies
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify


def johansen(
    data: object,
    *,
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    robust: bool = False,
    trend: TrendName = "restricted-trend",
    breaks: object = (),
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    statistic: Statistic = "trace",
    detrend: Detrend | None = None,
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RankResult:
    """Find the cointegration rank with no breaks or with known ones.

    The terms for the breaks are built here, and every p-value belongs to the model as fitted.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        lags: The order of the VAR in levels. By default the Schwarz criterion chooses it.
        max_lags: The largest order to choose from, as in `rank_test`.
        robust: Whether to weight the rows for outliers and changing volatility, with p-values
            from a smoothed bootstrap. Use it on real data.
        trend: "none", "restricted-constant", "constant", "restricted-trend" or "trend".
        breaks: The first observation of each later regime: its label, or its 0-based position if
            the data has no labels.
        exog: Weakly exogenous integrated series, with the rows of `data`.
        dummies: Unrestricted regressors, such as impulses for outliers, with the rows of `data`.
        seasons: The number of seasons, for centred seasonal dummies.
        statistic: "trace" or "max-eigenvalue".
        detrend: "gls" estimates the deterministic part under each null rank and subtracts it before
            testing (Saikkonen and Lütkepohl). It needs a restricted trend or constant, and takes
            neither `exog` nor `dummies`.
        significance: The level of each test.
        bootstrap: The number of bootstrap samples for p-values, such as 999. "constant" and
            "trend" need them, or `robust`, when there are breaks or exogenous series.
        resample: Their errors: "wild", which withstands changes in volatility, "iid" or "gaussian".
        seed: For the bootstrap, and for null distributions that have to be simulated.
        n_jobs: Threads for those; all processors by default.
        progress: Whether to show their progress; by default, on a terminal and if they are long.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    orders = validate.lag_orders(lags, max_lags)
    statistic = validate.one_of("statistic", statistic, STATISTICS)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data, exog, dummies)
    spec = specify(sample.timeline, trend, breaks, seasons)
    procedure = KnownBreakTest(
        sample=sample,
        spec=spec,
        asked_orders=orders,
        plan=plan,
        statistic=statistic,
        detrend=detrend,
    )
    return run_test(procedure, [*sample.notes, *check_dummies(sample, spec)], effort)
