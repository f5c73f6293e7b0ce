"""Seasonal patterns, found and taken out before the members are fitted."""

import math
from typing import Literal, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, Positions, validate
from cointrank._calendar.seasons import Cycle, row_seasons

# The chance that a series without seasons is given some.
LEVEL = 0.002
# In cycles. A pattern may change slowly, so each series gets the memory that predicts it best.
HALF_LIVES = np.array([1.5, 3.0, 6.0, 15.0, np.inf])
LEAST_CYCLES = 3
# In median absolute deviations. Larger surprises are no part of the pattern.
OUTLYING = 4.5


class Seasons(NamedTuple):
    component: Floats
    """The seasonal part of the sample's levels."""
    pattern: Floats
    """The latest effect of each season, for later rows."""


def find_seasons(
    levels: Floats, counts: dict[int, Cycle | None], given: bool, unseen: int
) -> Seasons:
    """Finds the likeliest of the `counts` of seasons, each of which has its cycle. Unless they were
    `given`, only the series that clearly have a pattern get one. `levels` may have NaN, and so
    many of their last rows stay `unseen`."""
    from scipy.special import fdtrc

    best, found = 0.0, Seasons(np.zeros_like(levels), np.zeros((1, levels.shape[1])))
    least, rows = 2 if given else LEAST_CYCLES, len(levels) - unseen
    for count, cycle in counts.items():
        places = _places(count, cycle, len(levels))
        if min(places[rows - 1], rows - 1) // count < least:
            continue
        changes = _changes_by_place(levels[:rows], places[:rows])
        is_seasonal, evidence = [], 0.0
        for between, within, cycles in _core.variances_by_season(changes, count).T.tolist():
            ratio, df = between / max(within, 1e-9), (count - 1) * (cycles - 1)
            pvalue = fdtrc(count - 1, df, ratio * (cycles - 1)) if cycles >= least else math.inf
            is_seasonal.append(pvalue <= 1 if given else pvalue < LEVEL / len(counts))
            # Months contain quarters, so a pattern must pay for its seasons.
            evidence += (cycles * count * math.log1p(ratio) - 2 * count) * is_seasonal[-1]
        if any(is_seasonal) and (given or evidence > best):
            parts = _core.seasonal_parts(changes, count, HALF_LIVES, OUTLYING) * is_seasonal
            after = len(changes) + 1
            latest = after + (np.arange(count) - after) % count
            parts, pattern = parts[places[:rows]], parts[latest]
            component = np.vstack([parts, pattern[places[rows:] % count]])
            best, found = evidence, Seasons(component, pattern)
    return found


def _places(count: int, cycle: Cycle | None, rows: int) -> Positions:
    """Where each row would stand if the missing ones were there, but for whole cycles."""
    if count > 1 and not (cycle and cycle.skips):
        return np.arange(rows)
    return np.append(0, (np.diff(row_seasons(count, cycle, 0, rows)) % count).cumsum())


def _changes_by_place(levels: Floats, places: Positions) -> Floats:
    """Returns the changes, with NaN for those that were not seen."""
    changes = levels[1:] - levels[:-1]
    if places[-1] == len(changes) and (places[1:] > places[:-1]).all():
        return changes
    placed, is_next = np.full((places[-1], levels.shape[1]), np.nan), np.diff(places) == 1
    placed[places[:-1][is_next]] = changes[is_next]
    return placed


def checked_seasons(seasons: object, rows: int) -> int | Literal["auto"]:
    """Checks the caller's argument. None, like 1, means no seasons."""
    if isinstance(seasons, str) and seasons == "auto":
        return "auto"
    if seasons is None or (validate.is_whole(seasons) and seasons == 1):
        return 1
    if not validate.is_whole(seasons):
        raise InputError(f"seasons must be 'auto', None or a whole number, not {seasons!r}.")
    count = validate.whole_number("seasons", seasons, 1)
    if rows <= 2 * count:
        raise InputError(
            f"seasons={count} needs more than {2 * count} rows, and the sample has {rows}. Supply "
            "more rows, or pass seasons=None."
        )
    return count
