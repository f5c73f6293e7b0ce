"""Series that stand still or lie on straight lines, as pegged and filled values do."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, Positions, column_sizes
from cointrank._data.sample import Sample

# A run must be this long, this share of the sample, and this unlikely to come from rounding.
LEAST_RUN = 5
LEAST_SHARE = 0.02
LEVEL = 1e-4
# Just under half, which is the share of a series that is observed in every other row.
MAJORITY = 0.49
USE_MOVING = (
    "Use the span (--first, --last) or the frequency (--frequency) at which every series moves."
)


class Stale(NamedTuple):
    position: int
    """This is the series' position among all series."""
    rows: Positions
    text: str
    """The text reads like "b does not change from 1990 to 1999"."""


def stale_series(sample: Sample) -> list[Stale]:
    found, text = [], sample.timeline.text
    for position, values in enumerate((sample.observed / column_sizes(sample.levels)).T):
        for order, fault in ((1, "does not change"), (2, "lies on a straight line")):
            idle = _idle_rows(values, order, 8 * sample.resolution)
            if not idle.size:
                continue
            first, last = int(idle[0]), int(idle[-1])
            where = f"from {text(first)} to {text(last)}"
            if last - first >= len(idle):
                where = f"in {len(idle)} of its {sample.rows} rows"
            found.append(Stale(position, idle, f"{sample.all_names[position]} {fault} {where}"))
            break
    return found


def _idle_rows(values: Floats, order: int, rounding: float) -> Positions:
    """Returns rows whose difference of this order is zero: all of them if they are the majority,
    and otherwise the longest run, if it is too long for chance."""
    is_idle = np.abs(np.diff(values, order)) <= rounding
    if is_idle.mean() >= MAJORITY:
        return order + np.flatnonzero(is_idle)
    edges = np.flatnonzero(np.diff(is_idle, prepend=False, append=False)).reshape(-1, 2)
    start, stop = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    length = stop - start
    chance = len(values) * is_idle.mean() ** length
    if length < max(LEAST_RUN, LEAST_SHARE * len(values)) or chance > LEVEL:
        return np.arange(0)
    return order + np.arange(start, stop)
