"""Checks on the rows themselves: that they are fresh observations, and that there are enough."""

import numpy as np

from cointrank._base import counted
from cointrank._checks.moves import Bounds, find_moves, moves_text
from cointrank._checks.subject import ROBUST, USE_ROBUST, Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.staleness import USE_MOVING, stale_series
from cointrank._regression import sample_size

MANY_GAPS = 1 / 3


def stale(subject: Subject) -> AssumptionWarning | None:
    found = stale_series(subject.sample)
    if not found:
        return None
    more = f"; and so on for {len(found) - 3} more" if found[3:] else ""
    message = (
        f"The series {'; '.join(one.text for one in found[:3])}{more}. Values that were filled in "
        f"or pegged can pass for a break or for cointegration. {USE_MOVING}"
    )
    columns = [one.position - len(subject.sample.exog_names) for one in found]
    rows = sorted({row for one in found for row in one.rows.tolist()})
    return subject.warning("stale", message, columns, rows)


def many_gaps(subject: Subject) -> AssumptionWarning | None:
    sample = subject.sample
    counts = enumerate(sample.filled_counts, start=-len(sample.exog_names))
    columns = [j for j, count in counts if count > MANY_GAPS * sample.rows]
    if not columns:
        return None
    effect = "Estimates for such a series are uncertain, and their standard errors only rough."
    if subject.is_test:
        effect = "The p-values allow for that, but a relation is easily missed."
    message = (
        f"Over a third of the values of {subject.named(columns)} were filled. {effect} Compare the "
        "result without the series (--columns), or on rows that it covers (--first, --last)."
    )
    return subject.warning("gaps", message, columns)


def moves_beside_gaps(subject: Subject) -> AssumptionWarning | None:
    sample, reach = subject.sample, subject.lags + 1
    if sample.gaps is None:
        return None
    observed = sample.observed
    moves = [
        move
        for move in find_moves(observed, sample.dummies, Bounds.of(observed, sample.resolution))
        if sample.gaps.missing[max(move.start - reach, 0) : move.start + reach].any()
        and not np.isin(sample.skipped, range(move.start - reach, move.start + 1)).any()
    ]
    if not moves:
        return None
    message = (
        f"There is a gap beside the gross move in {moves_text(moves, sample, sample.timeline)}. "
        "The fill takes such a move as it is, and may be far off. Correct the value if it is an "
        "error. auto_vecm (--auto) keeps such a move out of its fill."
    )
    columns = sorted({move.series - len(sample.exog_names) for move in moves})
    return subject.warning("gaps", message, columns, [move.start for move in moves])


def small_sample(subject: Subject) -> AssumptionWarning | None:
    sample, spec, lags = subject.sample, subject.spec, subject.lags
    starts = sample_size.thin_regimes(sample, spec, lags)
    if not (found := sample_size.thinness(sample, spec, lags)):
        if not starts:
            return None
        start, rows = next(iter(starts.items()))
        found = (
            f"The regime from {sample.timeline.text(start)} has only {counted(rows, 'row')} after "
            "its lags."
        )
    remedy = None
    if not subject.is_test:
        advice = "Standard errors are then too small. If you can, use"
    elif subject.bootstrapped:
        advice = (
            "The p-values allow for that, but a relation is easily missed, and a break easily "
            "found where there is none. If you can, use"
        )
    else:
        remedy = ROBUST
        advice = f"Asymptotic p-values then overstate the rank. {USE_ROBUST}, or"
    message = f"{found} {advice} more rows or fewer series (--columns)."
    return subject.warning("small-sample", message, range(len(sample.names)), starts, remedy)
