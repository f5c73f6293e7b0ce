"""A check for a lasting jump in a relation, as a share split or a new definition makes.

Weights take such a jump for an outlier. They then hide it from the search for breaks, while the
step that it leaves hides the relation.
"""

import shlex
from dataclasses import replace

import numpy as np

from cointrank._base import TRENDS, some_of
from cointrank._checks.edges import LEAST_ROWS
from cointrank._checks.moves import Bounds, find_moves
from cointrank._checks.outliers import culprits
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._regression import sample_size
from cointrank._regression.design import build_design
from cointrank._regression.estimates import estimate

MOST_TRIED = 3
# The least jump in standard deviations of the shocks, and the least step that it must leave in
# those of the relation.
LEAST_JUMP, LEAST_STEP = 7.0, 2.5
# In gross moves: fifteen standard deviations.
ALONE = 1.5


def gross_jump(subject: Subject) -> AssumptionWarning | None:
    """Checks one series alone, in which only a jump far beyond any news is told from a shock."""
    sample = subject.sample
    bounds = Bounds.of(sample.levels, sample.resolution)
    moves = find_moves(sample.levels, sample.dummies, bounds._replace(reach=ALONE * bounds.reach))
    dates = [move.start for move in moves if not move.stop and not move.is_open(sample.rows)]
    dates = [date for date in dates if date not in sample.skipped]
    return jump(subject, dates, [0]) if dates else None


def jump(
    subject: Subject, dates: list[int], columns: list[int] | None = None, advice: str = ""
) -> AssumptionWarning:
    texts = [subject.sample.timeline.text(date) for date in dates]
    flags = " ".join(f"--break {shlex.quote(subject.sample.timeline.name(date))}" for date in dates)
    columns, several = columns or culprits(subject, dates), len(dates) > 1
    effect = "can hide a relation" if subject.is_test else "distorts the relations"
    whose = "johansen's " if subject.is_test else ""
    advice = advice or f"name {'the dates' if several else 'the date'} in {whose}breaks ({flags})"
    message = (
        f"There {'are lasting jumps' if several else 'is a lasting jump'} in "
        f"{subject.named(columns)} at {some_of(texts)}, as after a share split, a change of "
        f"definition or a crisis. That {effect}, and weights do not allow for it. Adjust the "
        f"earlier rows, or {advice}."
    )
    return subject.warning("jump", message, columns, dates, subject.with_breaks(dates))


def jump_dates(subject: Subject) -> list[int]:
    """The outliers after which a relation, fitted with a break at each, stays where it landed."""
    sample, lags = subject.sample, subject.lags
    if not subject.rank and not subject.is_test:
        return []
    trend = subject.spec.trend if subject.spec.trend.terms else TRENDS["restricted-constant"]
    spec, tried = replace(subject.spec, trend=trend), list[int]()
    distances = subject.sizes.distances
    for row in np.argsort(-distances)[: 2 * MOST_TRIED].tolist():
        wider = replace(spec, breaks=tuple(sorted((*spec.breaks, row))))
        has_room = all(
            abs(row - edge) >= lags + LEAST_ROWS for edge in (0, *spec.breaks, sample.rows)
        ) and sample.rows >= 2 * sample_size.rows_needed(sample, wider, lags)
        if has_room and distances[row] > LEAST_JUMP**2 and len(tried) < MOST_TRIED:
            spec, tried = wider, [*tried, row]
    if not tried:
        return []

    weighted = subject.weighted
    rank = min(subject.rank + subject.is_test, len(sample.names))
    beta = estimate(build_design(weighted, spec, lags), rank).beta
    relations = weighted.levels @ beta[: len(sample.all_names)]
    regimes, time = spec.regimes(sample.rows), np.arange(sample.rows)[:, None]
    lines = np.empty_like(relations)
    for start, stop in regimes:
        terms = (time[start:stop] - start) ** np.arange(min(trend.terms, 2))
        lines[start:stop] = terms @ np.linalg.lstsq(terms, relations[start:stop], rcond=None)[0]
    spreads, before = (relations - lines).std(axis=0), np.array(tried) - 1
    jumps, steps = (values[tried] - values[before] for values in (relations, lines))
    # The rows on either side tell a jump from one edge of a dip.
    nearby = [
        [
            np.median(relations[row : row + span], axis=0)
            - np.median(relations[max(row - span, 0) : row], axis=0)
            for row in tried
        ]
        for span in (LEAST_ROWS, 3 * LEAST_ROWS)
    ]
    lasts = (np.abs(np.array([steps, *nearby]) - jumps) < np.abs(jumps) / 2).all(axis=0)
    is_found = (lasts & (np.abs(steps) > LEAST_STEP * spreads)).any(axis=1)
    return sorted(np.compress(is_found, tried).tolist())
