"""The cells that a sample lacks: the caller's option, the rows to keep, and a provisional fill."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, Mask, Positions, counted, some_of
from cointrank._dates.timeline import Timeline, once_per_timeline

Fill = Literal["fill"] | None
USE_FILL = "gaps='fill' (--gaps fill)"
# A series needs so many changes in rows where another has one too.
LEAST_SHARED = 7
# A series that lacks more last rows than this is not merely late.
LONGEST_EDGE = 3


class Gaps(NamedTuple):
    missing: Mask
    """It has the shape of the sample's levels, which hold estimates in these cells."""
    noise: Floats | None = None
    """Added to the estimates, it gives one random draw of what the cells may have held. Estimates
    are smoother than data, so weights, checks and the bootstrap's model rest on that draw."""

    def part(self, index: slice | tuple[slice, list[int]]) -> "Gaps | None":
        noise = None if self.noise is None else self.noise[index]
        return Gaps(self.missing[index], noise) if self.missing[index].any() else None


def is_fill(gaps: object) -> bool:
    if gaps is not None and not (isinstance(gaps, str) and gaps == "fill"):
        raise InputError(f"gaps must be 'fill' or None, not {gaps!r}.")
    return gaps is not None


def straight_lines(values: Floats) -> Floats:
    """Joins each series' values by straight lines, and carries its first and last ones on."""
    lines, rows = values.copy(), np.arange(len(values))
    for column, is_missing in zip(lines.T, np.isnan(values).T, strict=True):
        if is_missing.any() and not is_missing.all():
            column[is_missing] = np.interp(rows[is_missing], rows[~is_missing], column[~is_missing])
    return lines


def carried_forward(values: Floats) -> Floats:
    """Gives each gap its series' last value before it."""
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    return np.take_along_axis(values, np.maximum.accumulate(rows), axis=0)


def seen_changes(missing: Mask) -> Mask:
    """Returns, for each row after the first, whether each series' change was observed."""
    return ~(missing[1:] | missing[:-1])


def spans(missing: Mask) -> tuple[Positions, Positions]:
    """Returns each series' first row with a value, and the row after its last."""
    return missing.argmin(axis=0), len(missing) - missing[::-1].argmin(axis=0)


def ragged_edge(missing: Mask) -> int:
    """Counts the last rows in which some series is not yet published, if they are few."""
    lags = len(missing) - spans(missing)[1]
    return int(lags.max(initial=0, where=lags <= LONGEST_EDGE))


def with_every_row(values: Floats, timeline: Timeline) -> tuple[Floats, Timeline]:
    """Adds a row of NaN for each that the dates skip."""
    if (found := _every_row(timeline)) is None:
        return values, timeline
    whole = np.full((found[0].rows, values.shape[1]), np.nan)
    whole[found[1]] = values
    return whole, found[0]


@once_per_timeline
def _every_row(timeline: Timeline) -> tuple[Timeline, Positions] | None:
    if timeline.labels is None:
        return None
    from cointrank._dates.missing_rows import with_missing_rows

    found = with_missing_rows(timeline.labels)
    return found and (Timeline(len(found[0]), found[0]), found[1])


def require_shared_rows(missing: Mask, names: Sequence[str]) -> None:
    """Raises for a series that is too seldom seen, beside any other, for its gaps to be filled."""
    seen = seen_changes(missing)
    shared = (seen & (seen.sum(axis=1, keepdims=True) >= min(2, len(names)))).sum(axis=0)
    if shared.min() >= LEAST_SHARED:
        return
    counts = seen.sum(axis=0)
    j = int(np.lexsort((counts, shared))[0])
    values, beside = len(missing) - int(missing[:, j].sum()), ""
    remedy = "Leave it out (--columns)"
    if counts[j] > shared[j]:
        beside = f", beside {some_of([repr(name) for name in names if name != names[j]])}"
        remedy = "Use series that overlap in time (--columns)"
    elif 2 * counts[j] < values and values > LEAST_SHARED:
        remedy = "If it has a lower frequency, bring the others to that (--frequency)"
    raise InputError(
        f"There is too little overlap to fill the gaps of {names[j]!r}. It has "
        f"{counted(values, 'value')}, with {counted(int(shared[j]), 'change')} from one row to the "
        f"next{beside}, and needs {LEAST_SHARED}. {remedy}."
    )
