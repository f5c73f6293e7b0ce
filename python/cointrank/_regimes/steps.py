"""Masuda's test, for regimes that may differ in every parameter and in the rank itself.

The likelihood is a product over regimes, so the statistic is the sum of their Johansen statistics
(section 3 of the paper) and its limit the sum of independent Johansen limits (section 4).
`search.py` has the steps for a date that is not known.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from cointrank._base import Effort, InputError, TrendName, effort_from, frozen, validate
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample, Weighting
from cointrank._distributions.limit import STATISTICS, Statistic
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.rank_result import run_test
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regimes.found_date import at_found_date, set_up_search, to_last_row
from cointrank._regimes.result import RegimeResult, joint_decision, regime_result
from cointrank._regression import sample_size
from cointrank._regression.criteria import Criterion, checked_criterion
from cointrank._regression.fixed_fits import best_orders, fit_orders, lag_criteria
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.lag_orders import orders_for, robust_ceiling
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted

Value = TypeVar("Value")

USUAL_TRIM = 0.2


def regime_rank_test(
    data: object,
    *,
    breaks: object = None,
    trim: float | None = None,
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    trend: TrendName = "restricted-trend",
    seasons: int | None = None,
    sessions: bool | None = None,
    statistic: Statistic = "trace",
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RegimeResult:
    """Find the cointegration rank if all parameters may change, at known dates or an unknown one.

    Each regime is a sample of its own, conditional on its first `lags` rows. The options that are
    not listed are those of `johansen`.

    Args:
        data: Series in levels, a row for each date.
        breaks: The first observation of each later regime. By default one date is sought. The
            result's `change` then tests whether anything changed, and all p-values come from a
            bootstrap that repeats the search.
        trim: The least share of the sample in either regime of a search, which is 0.2 by default.
        lags: The order of the VAR in levels, for all regimes. By default the sum of their criteria
            chooses it, or in a search that of the whole sample.
        sessions: Whether to keep lags from running across the nights and other long pauses of
            intraday rows. By default a search does so, and a test at known dates does not.
    """
    orders = validate.lag_orders(lags, max_lags)
    criterion = checked_criterion(lag_criterion)
    statistic = validate.one_of("statistic", statistic, STATISTICS)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    whole = read_sample(data, log=log, gaps=gaps)
    whole = whole.in_sessions(False if sessions is None and breaks is not None else sessions)
    sample, first = whole.common_span()
    plan = plan.with_samples() if sample.gaps or sample.sessions or breaks is None else plan
    within = specify(sample.timeline, trend, (), seasons)
    if breaks is None:
        share = validate.number_between("trim", USUAL_TRIM if trim is None else trim, 0, 0.5, 0.2)
        search, orders = set_up_search(sample, within, orders, criterion, share, plan)
        found = at_found_date(search, orders, criterion, statistic, effort)
        return to_last_row(found, whole, first + search.date)
    if trim is not None:
        raise InputError("trim is for a change at an unknown date. Drop it, or drop breaks.")
    spec = replace(within, breaks=sample.timeline.break_positions(breaks))
    if not spec.breaks:
        raise InputError(
            "breaks must name at least one date. Leave it out to seek one, or use johansen."
        )
    return _at_known_dates(sample, spec, orders, criterion, statistic, plan, effort)


def _at_known_dates(
    sample: Sample,
    spec: Specification,
    orders: tuple[int, ...],
    criterion: Criterion,
    statistic: Statistic,
    plan: Bootstrap,
    effort: Effort,
) -> RegimeResult:
    within = replace(spec, breaks=())

    # Step 1. Each regime is a sample of its own.
    parts = [_regime(sample, within, start, stop) for start, stop in spec.regimes(sample.rows)]
    shortest = min(parts, key=lambda part: part.rows)
    orders = orders_for(orders, shortest, within, plan.robust)
    needed = sample_size.rows_needed(sample, within, orders[-1])
    sample_size.require_regimes(sample, spec, orders[-1], needed)
    sample_size.require_rows(parts[0], within, orders[-1])
    parts = [part.for_lags(orders[-1]) for part in parts]
    if sample.gaps:
        parts = [_in_regime(part, _filled, within, orders[0]) for part in parts]
        levels = with_gaps_filled(sample, spec).levels
        sample = replace(sample, levels=levels)
    if plan.robust:
        weigh = partial(weighted, ceiling=robust_ceiling(shortest, within))
        parts = [_in_regime(part, weigh, within, orders[-1]) for part in parts]
        sample = replace(sample, weighting=_joined_weighting(parts))

    # Step 2. The lag order minimises the sum of the regimes' criteria.
    fits = [_in_regime(part, fit_orders, within, orders) for part in parts]
    criteria = [
        lag_criteria(part, within, orders, fit) for part, fit in zip(parts, fits, strict=True)
    ]
    order = orders[best_orders(np.sum(criteria, axis=0), criterion).item()]

    # Step 3. Johansen's test in each. Their bootstrap draws are summed, so each has its own stream.
    regimes = tuple(
        run_test(
            KnownBreakTest(
                sample=part,
                spec=within.on(part.timeline),
                asked_orders=(order,),
                plan=plan,
                statistic=statistic,
            ),
            [],
            replace(effort, seed=effort.seed ^ number) if plan.samples else effort,
        )
        for number, part in enumerate(parts)
    )

    # Step 4. The statistic for a common rank is the sum of the regimes'.
    ranks = range(len(sample.names))
    decisions = [joint_decision(regimes, [rank] * len(regimes), effort) for rank in ranks]
    return regime_result(
        sample.for_lags(order), spec, regimes, decisions, orders, criterion, effort
    )


def _regime(sample: Sample, within: Specification, start: int, stop: int) -> Sample:
    part = sample.between(start, stop)
    if start and not within.trend.terms:
        # No term absorbs the level that the regime inherits, which would change its limit.
        return replace(part, levels=frozen(part.levels - part.levels[0]))
    return part


def _filled(part: Sample, spec: Specification, lags: int) -> Sample:
    """A regime's gaps are filled from its own rows."""
    require_evidence(part, spec, lags)
    return with_gaps_filled(part.with_values(part.observed), spec)


def _in_regime(
    part: Sample, work: Callable[..., Value], within: Specification, orders: object
) -> Value:
    try:
        return work(part, within.on(part.timeline), orders)
    except InputError as error:
        raise InputError(f"In the regime from {part.timeline.span()}: {error}") from None


def _joined_weighting(parts: list[Sample]) -> Weighting:
    """Each regime has a variance of its own, and so its own weights with a mean of one."""
    weights, outliers, start = [], [], 0
    for part in parts:
        assert part.weighting
        weights.append(part.weighting.weights)
        outliers.append(part.weighting.outliers + start)
        start += part.rows
    return Weighting(frozen(np.concatenate(weights)), frozen(np.concatenate(outliers)))
