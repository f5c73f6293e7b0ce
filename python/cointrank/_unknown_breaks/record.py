"""What a result keeps of the search for breaks, and what its report says of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cointrank._base import counted, frozen, label_text
from cointrank._inference.break_search import BreakSearch
from cointrank._inference.procedure import Additions, Model, Procedure
from cointrank._regression.criteria import log_likelihood, weights_term
from cointrank._regression.scan import Scan
from cointrank._report import Grid, fixed
from cointrank._unknown_breaks.candidate_dates import CandidateDates
from cointrank._unknown_breaks.steps import Selection, dating_ranks, orders_to_scan

METHOD_NAMES = {
    "sc-vecm": "SC-VECM: date, lags and break chosen for each null rank",
    "sc-diff": "SC-DIFF: date and break chosen in first differences",
    "sc-var": "SC-VAR: date, lags and break chosen under full rank",
    "break-vecm": "Break-VECM: a break always included, dated for each null rank",
    "vecm": "VECM: no break allowed",
}


class SearchEvidence(NamedTuple):
    selection: Selection
    scan: Scan | None
    """For a single break."""


def break_searches(procedure: Procedure[Any], evidence: SearchEvidence) -> list[BreakSearch]:
    """The first system's record under each rank from 0 to n."""
    (models, criteria, _, _), scan = evidence
    sample, method, searched = procedure.sample, procedure.method, procedure.searched
    assert scan
    assert searched
    n, scanned = len(sample.names), orders_to_scan(method, procedure.orders)
    candidates = sample.timeline.between(searched.start, searched.stop)
    dates, schwarz = (
        [fit.dates[0].tolist() for fit in models],
        [row[0].tolist() for row in criteria],
    )
    records = []
    for rank, under in enumerate(dating_ranks(method, n, sample.rows)[0].tolist()):
        order = 0 if method == "sc-diff" else models[1].order.item(0, rank)
        lags, scale = scanned[order], scan.no_break.item(0, order, n) + scan.log_scale.item()
        loglik = log_likelihood(
            np.log(scan.profile[0, order, under]) + scale, sample.rows - lags, n
        )
        records.append(
            BreakSearch(
                likeliest=tuple(sample.timeline.labels_at(rows[rank]) for rows in dates),
                schwarz=tuple(values[rank] for values in schwarz),
                lags=lags,
                rank=under,
                loglik=frozen(loglik + weights_term(sample.weights, lags, n)),
                _candidates=candidates,
            )
        )
    return records


def search_notes(candidates: CandidateDates, max_breaks: int, breaks: tuple[int, ...]) -> list[str]:
    notes = []
    ranges = (candidates.beside(breaks, i) for i in range(len(breaks)))
    if any(date in (span[0], span[-1]) for date, span in zip(breaks, ranges, strict=True)):
        notes.append(
            "A break lies at the edge of the dates searched, so the true one may lie beyond. Try "
            "a smaller trim."
        )
    for count in range(2, max_breaks + 1):
        if (stride := candidates.stride(count)) > 1:
            notes.append(
                f"The search for {count} breaks refined the best point of a grid with steps of "
                f"{stride} rows, so it may have missed the most likely dates."
            )
    return notes


def describe_search(procedure: Procedure[Any], models: Sequence[Model], rank: int) -> Additions:
    facts, searches = (
        [("Method", METHOD_NAMES[procedure.method])],
        [model.search for model in models],
    )
    if not searches[0] or not procedure.searched:
        return [], facts
    facts.append(("Dates searched", searches[0]._candidates.span()))
    if procedure.max_breaks > 1:
        facts.append(("Shortest regime", counted(procedure.searched[0], "row")))
    rows = []
    # Full rank has no test, so its model matters only as the verdict.
    for under, search in enumerate(filter(None, searches[: max(len(models) - 1, rank + 1)])):
        rows.append([str(under), fixed(search.schwarz[0], 2)])
        for value, dates in zip(search.schwarz[1:], search.likeliest[1:], strict=True):
            rows[-1] += [fixed(value, 2), ", ".join(map(label_text, dates))]
    counts = range(1, procedure.max_breaks + 1)
    header = ["rank", "no break", *(text for k in counts for text in (counted(k, "break"), "at"))]
    return [Grid(header, rows, "Schwarz criterion (lower is better):")], facts
