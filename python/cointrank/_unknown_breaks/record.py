"""What a result keeps of the search for breaks, and what its report says of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cointrank._base import Floats, counted, label_text
from cointrank._inference.break_search import SearchSummary
from cointrank._inference.procedure import Additions, Model, Procedure
from cointrank._regression.criteria import log_likelihood, weights_term
from cointrank._regression.scan import scan_dates, search_edge_notes
from cointrank._report import Grid, fixed
from cointrank._unknown_breaks.candidate_dates import CandidateDates
from cointrank._unknown_breaks.steps import Selection

METHOD_NAMES = {
    "sc-vecm": "SC-VECM: date, lags and break chosen for each null rank",
    "sc-diff": "SC-DIFF: date and break chosen in first differences",
    "sc-var": "SC-VAR: date, lags and break chosen under full rank",
    "break-vecm": "Break-VECM: a break always included, dated for each null rank",
    "vecm": "VECM: no break allowed",
}


class SearchRecord(NamedTuple):
    """Describes the first system's search under one null rank."""

    procedure: Procedure[Any]
    selection: Selection
    null_rank: int

    def summary(self) -> SearchSummary:
        procedure, selection, rank = self
        timeline, searched = procedure.sample.timeline, procedure.searched
        assert searched
        models = list(map(selection.with_breaks, range(procedure.max_breaks + 1)))
        dates = (model.dates[0, rank, :count].tolist() for count, model in enumerate(models))
        return SearchSummary(
            likeliest=tuple(map(timeline.labels_at, dates)),
            schwarz=tuple(selection.schwarz[0, :, rank].tolist()),
            lags=1 if procedure.method == "sc-diff" else models[1].lags.item(0, rank),
            rank=selection.rule.ranks.item(rank),
            candidates=timeline.between(searched.start, searched.stop),
        )

    def loglik(self, lags: int, rank: int) -> Floats:
        """The test needs only the best dates, so this scans again."""
        sample, searched = self.procedure.sample, self.procedure.searched
        assert searched
        n, model = len(sample.names), self.procedure.spec.core_model(sample)
        scan = scan_dates(sample.levels[None], model, [lags], searched, keep_profile=True)
        log_dets = np.log(scan.profile[0, 0, rank]) + scan.no_break[0, 0, n] + scan.log_scale[0]
        gain = weights_term(sample, lags)
        return log_likelihood(log_dets, sample.used_rows - lags, n) + gain


def search_notes(candidates: CandidateDates, max_breaks: int, breaks: tuple[int, ...]) -> list[str]:
    notes: list[str] = []
    ranges = (candidates.beside(breaks, i) for i in range(len(breaks)))
    edges = map(search_edge_notes, ranges, breaks)
    notes += dict.fromkeys(note for own in edges for note in own)
    for count in range(2, max_breaks + 1):
        if (stride := candidates.stride(count)) > 1:
            notes.append(
                f"The search for {count} breaks refined the best point of a grid with steps of "
                f"{stride} rows, so it may have missed the most likely dates."
            )
    return notes


def describe_search(procedure: Procedure[Any], models: Sequence[Model], rank: int) -> Additions:
    facts = [("Method", METHOD_NAMES[procedure.method])]
    searches = [model.search for model in models]
    if not searches[0] or not procedure.searched:
        return [], facts
    facts.append(("Dates searched", searches[0]._summary.candidates.span()))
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
