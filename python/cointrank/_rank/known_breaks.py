"""Johansen's test, with known breaks (Johansen, Mosconi and Nielsen) and in partial systems
(Kurita and Nielsen)."""

import functools

import numpy as np

from cointrank import _core, _options
from cointrank._arrays import Floats
from cointrank._data.sample import Sample, read_sample
from cointrank._distributions.limit import STATISTICS, Detrend, Statistic
from cointrank._distributions.null import no_limit_reason, uses_gls
from cointrank._progress import Effort, effort_from
from cointrank._rank.bootstrap import Bootstrap, Resample, null_process
from cointrank._rank.decision import decide
from cointrank._rank.fixed_model import (
    fit_orders,
    lag_criteria,
    limit_under,
    null_limit,
    statistics,
)
from cointrank._rank.gls import detrended_statistics, require_no_dummies
from cointrank._rank.results import LagCriteria, Model, RankResult, RankTest, seed_used
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.dummies import check_dummies
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted
from cointrank._trends import TrendName


def johansen(
    data: object,
    *,
    lags: int | None = None,
    max_lags: _options.MaxLags = "auto",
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
    orders = _options.lag_orders(lags, max_lags)
    statistic = _options.one_of("statistic", statistic, STATISTICS)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data, exog, dummies)
    spec = specify(sample.timeline, trend, breaks, seasons)
    if uses_gls(detrend, spec.trend, len(sample.exog_names)):
        require_no_dummies(sample)
    sample_size.require_fit(sample, spec, orders_for(orders, sample, spec, plan.robust)[-1])
    notes = [*sample.notes, *check_dummies(sample, spec)]
    return known_break_test(sample, spec, orders, statistic, detrend, notes, effort, plan)


def known_break_test(
    sample: Sample,
    spec: Specification,
    orders: tuple[int, ...],
    statistic: Statistic,
    detrend: Detrend | None,
    notes: list[str],
    effort: Effort,
    plan: Bootstrap,
) -> RankResult:
    """`johansen` on checked arguments."""
    again = functools.partial(
        known_break_test, sample, spec, orders, statistic, detrend, [], effort
    )
    significance, orders = plan.significance, orders_for(orders, sample, spec, plan.robust)
    if plan.robust and sample.weighting is None:
        sample = weighted(sample, spec, orders[-1])
    log_dets = fit_orders(sample, spec, orders)
    best, table = 0, []
    if len(orders) > 1:
        criteria = lag_criteria(sample, spec, orders, log_dets)
        best = int(criteria[:, -1].argmin())
        table = [LagCriteria(p, *row) for p, row in zip(orders, criteria.tolist(), strict=True)]
    lags = orders[best]
    notes = [*notes, *([] if plan.robust else sample_size.thin_sample_notes(sample, spec, lags))]

    tests, all_draws = [], []
    labels, nobs = sample.timeline.labels_at(spec.breaks), sample.rows - lags
    values = statistics(log_dets[best], nobs, statistic)
    if detrend:
        ranks = range(len(values))
        values = detrended_statistics(sample.levels[None], sample, spec, lags, ranks, statistic)[0]
        if not np.isfinite(values).all():
            raise collinearity_error(sample, spec, lags)
    for rank, value in enumerate(values.tolist()):
        limit = null_limit(rank, sample, spec, statistic, effort, detrend)
        decision = decide(value, limit, significance)
        if plan.samples:
            draws, faults = bootstrap_draws(
                sample, spec, lags, rank, statistic, plan, effort, detrend, value
            )
            all_draws.append(draws)
            decision = plan.decide(decision, draws)
            notes += faults
        tests.append(
            RankTest(**vars(decision), null_rank=rank, lags=lags, breaks=labels, nobs=nobs)
        )

    return RankResult(
        tests=tuple(tests),
        method="johansen",
        statistic_name=statistic,
        significance=significance,
        bootstrap=plan.samples,
        resample=plan.kind,
        seed=seed_used(tests, effort.seed),
        notes=tuple(notes),
        lag_criteria=tuple(table),
        detrend=detrend,
        _sample=sample,
        _undecided=no_limit_reason(limit_under(0, sample, spec)) if tests[0].pvalue is None else "",
        _orders=orders,
        _again=again,
        _draws=tuple(all_draws),
        _models=(Model(spec, lags),) * (len(tests) + 1),
    )


def bootstrap_draws(
    sample: Sample,
    spec: Specification,
    lags: int,
    rank: int,
    statistic: Statistic,
    plan: Bootstrap,
    effort: Effort,
    detrend: Detrend | None,
    value: float,
) -> tuple[Floats, list[str]]:
    """The statistic for a null rank on samples generated under it, and notes on any faults."""
    model = spec.core_model(sample)

    def compute(stack: Floats) -> Floats:
        if detrend:
            found = detrended_statistics(
                stack, sample, spec, lags, [rank], statistic, effort.threads
            )
            return found[:, 0]
        log_dets = _core.fit(stack, model, [lags], spec.breaks, effort.threads)[0][:, 0]
        return statistics(log_dets, sample.rows - lags, statistic)[:, rank]

    return plan.draw(value, null_process(sample, spec, lags, rank), compute, effort)
