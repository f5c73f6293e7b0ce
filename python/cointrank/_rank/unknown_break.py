"""The rank when the trend may have broken at an unknown date (Harris, Leybourne and Taylor)."""

import math
from dataclasses import replace

import numpy as np

from cointrank import _options
from cointrank._arrays import frozen
from cointrank._data.sample import Sample, read_sample
from cointrank._errors import InputError
from cointrank._progress import Effort
from cointrank._rank.fixed_model import asymptotic_decision, fit_orders, lag_criteria, statistics
from cointrank._rank.procedures import METHODS, Method, orders_to_scan, select
from cointrank._rank.results import (
    BreakSearch,
    Model,
    RankResult,
    RankTest,
    first_not_rejected,
    seed_used,
)
from cointrank._rank.scan import candidate_dates, scan_dates
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import log_likelihood
from cointrank._regression.dummies import check_dummies
from cointrank._regression.specification import Specification, specify


def rank_test(
    data: object,
    *,
    method: Method = "sc-vecm",
    max_lags: int = 4,
    lags: int | None = None,
    trim: float = 0.2,
    significance: float = 0.05,
    dummies: object = None,
    seasons: int | None = None,
) -> RankResult:
    """Find the cointegration rank when the trend may have broken, at an unknown date.

    For each null rank the break date is estimated, the Schwarz criterion picks the lag order and
    decides whether to keep the break, and the trace test is run on the chosen model, which has a
    linear trend restricted to the cointegrating relations.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        method: "sc-vecm" dates and judges the break under each null rank, "sc-diff" once in first
            differences, and "sc-var" once under full rank. "break-vecm" always keeps the break,
            and "vecm" never has one.
        max_lags: The largest order of the VAR in levels to consider.
        lags: A fixed order, in place of the choice.
        trim: The share of the sample at each end where no break is sought.
        significance: The level of each test.
        dummies: Unrestricted regressors, such as impulses for outliers, with the rows of `data`.
        seasons: The number of seasons, for centred seasonal dummies.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    method = _options.one_of("method", method, METHODS)
    orders = _options.lag_orders(lags, max_lags)
    trim = _options.number_between("trim", trim, 0, 0.5, 0.2)
    significance = _options.significance_level(significance)
    effort = Effort(threads=_options.thread_count(None))
    sample = read_sample(data, dummies=dummies)
    plain = specify(sample.timeline, "restricted-trend", (), seasons)
    dates = _search_range(sample, plain, orders[-1], trim, method)
    notes = [*sample.notes, *check_dummies(sample, plain)]

    if method == "vecm":
        models, values = _never_break(sample, plain, orders)
    else:
        models, values = _search(sample, plain, method, orders, dates)
    tests = tuple(
        RankTest(
            **vars(asymptotic_decision(value, rank, sample, spec, "trace", significance, effort)),
            null_rank=rank,
            lags=order,
            breaks=sample.timeline.labels_at(spec.breaks),
            nobs=sample.rows - order,
            search=search,
        )
        for rank, (value, (spec, order, search)) in enumerate(zip(values, models, strict=False))
    )

    chosen = models[first_not_rejected(tests)]
    notes += sample_size.thin_sample_notes(sample, chosen.spec, chosen.lags)
    if chosen.spec.breaks and chosen.spec.breaks[0] in (dates[0], dates[-1]):
        notes.append(
            "The break lies at the edge of the dates searched, so the true one may lie beyond. "
            "Try a smaller trim."
        )
    return RankResult(
        tests=tests,
        method=method,
        statistic_name="trace",
        significance=significance,
        bootstrap=0,
        seed=seed_used(tests, effort.seed),
        notes=tuple(notes),
        _sample=sample,
        _orders=orders,
        _models=tuple(models),
    )


def _search_range(
    sample: Sample, plain: Specification, lags: int, trim: float, method: Method
) -> range:
    """The candidate dates, once it is clear that the model can be fitted at every one."""
    dates = candidate_dates(sample.rows, trim)
    if method == "vecm":
        sample_size.require_rows(sample, plain, lags)
        return dates
    broken = replace(plain, breaks=(dates[0],))
    shortest = sample_size.shortest_regime(broken, lags)
    for_trim = math.ceil(min(shortest / trim, 1e15) - 1e-9)
    if sample_size.rows_needed(sample, broken, lags) <= sample.rows and dates[0] < shortest:
        raise InputError(
            f"Too few rows: the sample has {sample.rows}, and needs at least {for_trim} for "
            f"trim={trim:g} to leave the {shortest} rows that a regime needs with lags up to "
            f"{lags}. Supply more rows, raise trim, or lower lags or max_lags."
        )
    sample_size.require_rows(sample, broken, lags, at_least=for_trim if dates[0] < shortest else 0)
    return dates


def _never_break(
    sample: Sample, plain: Specification, orders: tuple[int, ...]
) -> tuple[list[Model], list[float]]:
    log_dets = fit_orders(sample, plain, orders)
    best = int(lag_criteria(sample, plain, orders, log_dets)[:, -1].argmin())
    values = statistics(log_dets[best], sample.rows - orders[best], "trace").tolist()
    return [Model(plain, orders[best])] * (len(values) + 1), values


def _search(
    sample: Sample, plain: Specification, method: Method, orders: tuple[int, ...], dates: range
) -> tuple[list[Model], list[float]]:
    """The model chosen under each rank from 0 to n, and the statistics of the first n."""
    scanned = orders_to_scan(method, orders)
    scan = scan_dates(sample.levels[None], plain.core_model(sample), scanned, dates, True)
    lags, date = scan.collinear[0].tolist()
    if lags:
        raise collinearity_error(sample, replace(plain, breaks=(date,) if date else ()), lags)

    selection = select(scan, method, orders, sample.rows)
    candidates = sample.timeline.between(dates[0], dates[-1] + 1)
    models = []
    for rank in range(len(sample.names) + 1):
        date = int(selection.date[0, rank])
        order, under = int(selection.search_order[0, rank]), int(selection.search_rank[0, rank])
        log_dets = np.log(scan.profile[0, order, under]) + scan.no_break[0, order, -1]
        nobs = sample.rows - scanned[order]
        search = BreakSearch(
            at=sample.timeline.label(date),
            schwarz_break=float(selection.schwarz_break[0, rank]),
            schwarz_no_break=float(selection.schwarz_no_break[0, rank]),
            lags=scanned[order],
            rank=under,
            loglik=frozen(log_likelihood(log_dets + scan.log_scale[0], nobs, len(sample.names))),
            _candidates=candidates,
        )
        spec = replace(plain, breaks=(date,)) if selection.has_break[0, rank] else plain
        models.append(Model(spec, int(selection.lags[0, rank]), search))
    return models, selection.statistic[0, :-1].tolist()
