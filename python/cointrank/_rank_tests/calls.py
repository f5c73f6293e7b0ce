"""`rank_test` and `johansen`, which gather the caller's arguments and run them."""

from cointrank._base import TrendName, effort_from, validate
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._distributions.limit import Detrend, Statistic
from cointrank._inference.rank_result import RankResult
from cointrank._rank_tests.options import DEFAULT, Options
from cointrank._regression.criteria import Criterion
from cointrank._regression.resampling import Resample
from cointrank._unknown_breaks.steps import METHODS, Method


def rank_test(
    data: object,
    *,
    method: Method = DEFAULT.method,
    robust: bool = DEFAULT.robust,
    log: Log = False,
    gaps: Fill = None,
    sessions: bool = False,
    trend: TrendName = DEFAULT.trend,
    detrend: Detrend | None = None,
    max_lags: validate.MaxLags = DEFAULT.max_lags,
    lag_criterion: Criterion = DEFAULT.lag_criterion,
    lags: int | None = None,
    trim: float = DEFAULT.trim,
    significance: float = DEFAULT.significance,
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    max_breaks: int = DEFAULT.max_breaks,
    bootstrap: int = DEFAULT.bootstrap,
    resample: Resample = DEFAULT.resample,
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
        log: True, or the names of some series, to test their logarithms.
        gaps: "fill" estimates missing values, and p-values then come from a bootstrap whose
            samples have the same gaps. By default, incomplete rows at the ends are trimmed, and
            any other is refused.
        sessions: Whether to keep lags from running across the nights and other long pauses of
            intraday rows. p-values then come from a bootstrap.
        trend: With "restricted-trend", series and relations may have trends, which may break. With
            "constant" the series drift but the relations have no trend, and p-values come from a
            smoothed bootstrap. With "restricted-constant" nothing drifts, and the break is a shift
            in level. The last two gain power where they hold; `trend_test` tests whether they do.
        detrend: "gls" subtracts the chosen model's deterministic part before testing, as in
            `johansen`.
        max_lags: The largest order of the VAR in levels to consider. "auto" is 4, and with `robust`
            follows the frequency and length of the sample.
        lag_criterion: "schwarz", as in the paper, "hq" or "aic", which takes the most lags. Whether
            to keep a break is always up to the Schwarz criterion.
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
    options = Options(
        method=validate.one_of("method", method, METHODS),
        trim=trim,
        max_breaks=max_breaks,
        robust=robust,
        log=log,
        gaps=gaps,
        sessions=sessions,
        trend=trend,
        detrend=detrend,
        lags=lags,
        max_lags=max_lags,
        lag_criterion=lag_criterion,
        seasons=seasons,
        significance=significance,
        bootstrap=bootstrap,
        resample=resample,
    )
    return options.run(data, exog, dummies, effort_from(seed, n_jobs, progress))


def johansen(
    data: object,
    *,
    lags: int | None = None,
    max_lags: validate.MaxLags = DEFAULT.max_lags,
    lag_criterion: Criterion = DEFAULT.lag_criterion,
    robust: bool = DEFAULT.robust,
    log: Log = False,
    gaps: Fill = None,
    sessions: bool = False,
    trend: TrendName = DEFAULT.trend,
    breaks: object = (),
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    statistic: Statistic = DEFAULT.statistic,
    detrend: Detrend | None = None,
    significance: float = DEFAULT.significance,
    bootstrap: int = DEFAULT.bootstrap,
    resample: Resample = DEFAULT.resample,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RankResult:
    """Find the cointegration rank with no breaks or with known ones.

    The terms for the breaks are built here, and every p-value belongs to the model as fitted.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        lags: The order of the VAR in levels. By default `lag_criterion` chooses it.
        max_lags: The largest order to choose from, as in `rank_test`.
        lag_criterion: "schwarz", "hq" or "aic", which takes the most lags.
        robust: Whether to weight the rows for outliers and changing volatility, with p-values
            from a smoothed bootstrap. Use it on real data.
        log: True, or the names of some series, to test their logarithms.
        gaps: "fill" estimates missing values, and p-values then come from a bootstrap whose
            samples have the same gaps. By default, incomplete rows at the ends are trimmed, and
            any other is refused.
        sessions: Whether to keep lags from running across the nights and other long pauses of
            intraday rows. p-values then come from a bootstrap.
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
    options = Options(
        method="johansen",
        breaks=breaks,
        statistic=statistic,
        robust=robust,
        log=log,
        gaps=gaps,
        sessions=sessions,
        trend=trend,
        detrend=detrend,
        lags=lags,
        max_lags=max_lags,
        lag_criterion=lag_criterion,
        seasons=seasons,
        significance=significance,
        bootstrap=bootstrap,
        resample=resample,
    )
    return options.run(data, exog, dummies, effort_from(seed, n_jobs, progress))
