"""From a sample to its `RegimeSearch`, and from the date that this finds to a result."""

from dataclasses import replace
from typing import Any

from cointrank._base import Effort, InputError
from cointrank._data.sample import Sample
from cointrank._distributions.limit import Statistic
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.rank_result import run_test
from cointrank._inference.sequential import first_not_rejected
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regimes.result import RegimeResult, regime_result
from cointrank._regimes.search import FoundRegime, RegimeSearch, require_dates
from cointrank._regression import sample_size
from cointrank._regression.criteria import Criterion
from cointrank._regression.fixed_fits import best_order
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.scan import search_edge_notes, trimmed_dates
from cointrank._regression.specification import Specification
from cointrank._regression.weights import weighted


def set_up_search(
    sample: Sample,
    spec: Specification,
    orders: tuple[int, ...],
    criterion: Criterion,
    trim: float,
    plan: Bootstrap,
) -> tuple[RegimeSearch, tuple[int, ...]]:
    """Sets up the search, and also returns the lag orders that were tried."""
    if not spec.trend.terms:
        raise InputError(
            "A date is not sought with trend='none', since a regime needs a level of its own. Use "
            "'restricted-constant', or name the date in breaks (--break)."
        )
    dates = trimmed_dates(sample.rows, trim)
    if not orders:
        # The shortest regime must leave each lag order as many spare rows as it has regressors.
        usual = orders_for((), sample, spec, plan.robust)
        roomy = (
            lags
            for lags in usual
            if 2 * sample_size.rows_needed(sample, spec, lags) <= dates[0] + 2 * lags
        )
        orders = tuple(roomy) or (1,)
    require_dates(sample, spec, orders[-1], dates, trim)
    sample_size.require_rows(sample, spec, orders[-1])
    require_evidence(sample, spec, orders[-1])
    sample = with_gaps_filled(sample, spec)
    # One set of weights and one lag order serve every date, so that the dates compare.
    sample = weighted(sample, spec, orders[-1]) if plan.robust else sample
    order = best_order(sample.drawn.for_lags(orders[-1]), spec, orders, criterion)
    return RegimeSearch(sample.for_lags(order), spec, order, dates, plan), orders


def at_found_date(
    search: RegimeSearch,
    orders: tuple[int, ...],
    criterion: Criterion,
    statistic: Statistic,
    effort: Effort,
) -> RegimeResult:
    sample, plan, n = search.sample, search.plan, len(search.sample.names)
    spec = replace(search.spec, breaks=(search.date,))
    shared: dict[str, Any] = {"asked_orders": (search.lags,), "plan": plan, "statistic": statistic}
    values = search.statistics(sample.levels[None], statistic, 1)[0].sum(axis=0).tolist()
    found = [
        search.decide(value, (rank, rank), statistic, effort) for rank, value in enumerate(values)
    ]
    decisions = [decision for decision, _ in found]
    regimes = []
    for number, span in enumerate(spec.regimes(sample.rows)):
        part = sample.weighted_between(*span)
        own = FoundRegime(
            sample=part,
            spec=search.spec.on(part.timeline),
            search=search,
            regime=number,
            other_rank=first_not_rejected(decisions),
            **shared,
        )
        regimes.append(run_test(own, [], effort))
    unchanged = run_test(KnownBreakTest(sample=sample, spec=search.spec, **shared), [], effort)
    result = regime_result(sample, spec, regimes, decisions, orders, criterion, effort)
    faults = [note for _, notes in found[: result.rank + 1] for note in notes]
    return replace(
        result,
        change=search.change_test(min(unchanged.rank, n - 1), effort),
        notes=(
            *result.notes,
            *faults,
            *search_edge_notes(search.dates, search.date),
        ),
        _search=search,
        unchanged=unchanged,
    )


def to_last_row(result: RegimeResult, whole: Sample, start: int) -> RegimeResult:
    """Gives the last regime's model the rows that the test left out, since a series had ended."""
    if not whole.gaps:
        return result
    first, last = result.regimes
    return replace(
        result, regimes=(first, replace(last, _whole=(whole.between(start, whole.rows), 0)))
    )
