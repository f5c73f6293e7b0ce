"""The rank when the trend may have broken at an unknown date (Harris, Leybourne and Taylor)."""

import functools
from dataclasses import replace

import numpy as np

from cointrank._arrays import frozen
from cointrank._data.sample import Sample, read_sample
from cointrank._options import MaxLags
from cointrank._progress import Effort, effort_from
from cointrank._rank.bootstrap import Bootstrap, Resample
from cointrank._rank.break_search import BreakSearch
from cointrank._rank.decision import decide
from cointrank._rank.fixed_model import null_limit
from cointrank._rank.procedures import Method, dating_rank, orders_to_scan
from cointrank._rank.results import Model, RankResult, RankTest, first_not_rejected, seed_used
from cointrank._rank.search import Found, Search
from cointrank._rank.search_bootstrap import SearchBootstrap
from cointrank._rank.several_breaks import Searcher
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import log_likelihood, weights_term
from cointrank._regression.dummies import check_dummies
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted


def rank_test(
    data: object,
    *,
    method: Method = "sc-vecm",
    robust: bool = False,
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
    decides whether to keep the break, and the trace test is run on the chosen model, which has a
    linear trend restricted to the cointegrating relations.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        method: "sc-vecm" dates and judges the break under each null rank, "sc-diff" once in first
            differences, and "sc-var" once under full rank. "break-vecm" always keeps a break, and
            "vecm" never has one.
        robust: Whether to weight the rows for outliers and changing volatility, with p-values
            from a smoothed bootstrap. Use it on real data.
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
    search = Search.checked(method, max_lags, lags, trim, max_breaks)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data, exog, dummies)
    plain = specify(sample.timeline, "restricted-trend", (), seasons)
    if sample.dummy_names:
        search.for_sample(sample, plain, plan.robust).searcher(sample, plain)
    notes = [*sample.notes, *check_dummies(sample, plain)]
    return unknown_break_test(search, sample, plain, notes, effort, plan)


def unknown_break_test(
    search: Search,
    sample: Sample,
    plain: Specification,
    notes: list[str],
    effort: Effort,
    plan: Bootstrap,
) -> RankResult:
    """`rank_test` on checked arguments."""
    again = functools.partial(unknown_break_test, search, sample, plain, [], effort)
    significance, notes = plan.significance, list(notes)
    search = search.for_sample(sample, plain, plan.robust)
    searcher = search.searcher(sample, plain)
    if plan.robust:
        sample = weighted(sample, plain, search.orders[-1])
        searcher = replace(searcher, sample=sample)
    found = search.run(sample.levels[None], searcher, threads=1, keep_profile=True)
    for order, breaks in found.singular.values():
        raise collinearity_error(sample, replace(searcher.plain, breaks=breaks), order)
    models = _chosen_models(found, search, searcher)
    values = found.selection.statistic[0].tolist()

    tests = []
    for rank, (spec, order, record) in enumerate(models[:-1]):
        limit = null_limit(rank, sample, spec, "trace", effort)
        decision = decide(values[rank][len(spec.breaks)], limit, significance)
        if plan.samples:
            bootstrap = SearchBootstrap(search, searcher, found.selection, plan, effort)
            decision, faults = bootstrap.decide(decision, rank, spec, order)
            notes += faults
        breaks_at, nobs = sample.timeline.labels_at(spec.breaks), sample.rows - order
        tests.append(
            RankTest(
                **vars(decision),
                null_rank=rank,
                lags=order,
                breaks=breaks_at,
                nobs=nobs,
                search=record,
            )
        )

    chosen = models[first_not_rejected(tests)]
    if not plan.robust:
        notes += sample_size.thin_sample_notes(sample, chosen.spec, chosen.lags)
    notes += _search_notes(search, searcher, chosen.spec.breaks)
    return RankResult(
        tests=tuple(tests),
        method=search.method,
        statistic_name="trace",
        significance=significance,
        bootstrap=plan.samples,
        resample=plan.kind,
        seed=seed_used(tests, effort.seed),
        notes=tuple(notes),
        _sample=sample,
        _orders=search.orders,
        _models=tuple(models),
        _searcher=searcher,
        _again=again,
    )


def _chosen_models(found: Found, search: Search, searcher: Searcher) -> list[Model]:
    """Under each rank from 0 to n."""
    counts, _, lags, schwarz, dates = (field[0].tolist() for field in found.selection)
    sample, scan = searcher.sample, found.scan
    n, scanned = len(sample.names), orders_to_scan(search.method, search.orders)
    candidates = sample.timeline.between(searcher.dates[0], searcher.dates[-1] + 1)
    models = []
    for rank, count in enumerate(counts):
        record = None
        if scan is not None:
            under = dating_rank(search.method, rank, n)
            order = 1 if search.method == "sc-diff" else lags[rank][1]
            position = scanned.index(order)
            scale = scan.no_break.item(0, position, n) + scan.log_scale.item()
            log_dets = np.log(scan.profile[0, position, under]) + scale
            record = BreakSearch(
                likeliest=tuple(
                    sample.timeline.labels_at(row[:k]) for k, row in enumerate(dates[rank])
                ),
                schwarz=tuple(schwarz[rank]),
                lags=order,
                rank=under,
                loglik=frozen(
                    log_likelihood(log_dets, sample.rows - order, n)
                    + weights_term(sample.weights, order, n)
                ),
                _candidates=candidates,
            )
        spec = Specification(
            searcher.plain.trend, tuple(dates[rank][count][:count]), searcher.plain.seasons
        )
        models.append(Model(spec, lags[rank][count], record))
    return models


def _search_notes(search: Search, searcher: Searcher, breaks: tuple[int, ...]) -> list[str]:
    notes = []
    ranges = (searcher.beside(breaks, i) for i in range(len(breaks)))
    if any(date in (span[0], span[-1]) for date, span in zip(breaks, ranges, strict=True)):
        notes.append(
            "A break lies at the edge of the dates searched, so the true one may lie beyond. Try "
            "a smaller trim."
        )
    for count in range(2, search.max_breaks + 1):
        if (stride := searcher.stride(count)) > 1:
            notes.append(
                f"The search for {count} breaks refined the best point of a grid with steps of "
                f"{stride} rows, so it may have missed the most likely dates."
            )
    return notes
