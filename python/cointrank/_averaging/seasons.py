"""Seasonal patterns, found and taken out before the members are fitted."""

from typing import Literal, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import TINY, Floats, InputError, Positions, validate
from cointrank._calendar.seasons import Cycle, row_seasons

# The chance that a series without seasons is given some.
LEVEL = 0.002
# In cycles. A pattern may change slowly, so each series gets the memory that predicts it best.
HALF_LIVES = (1.5, 3.0, 6.0, 15.0, np.inf)
LEAST_CYCLES = 3
# In median absolute deviations. Larger surprises are no part of the pattern.
OUTLYING = 4.5


class Seasons(NamedTuple):
    component: Floats
    """The seasonal part of the sample's levels."""
    pattern: Floats
    """The latest effect of each season, for later rows."""


def find_seasons(levels: Floats, counts: dict[int, Cycle | None], given: bool) -> Seasons:
    """Finds the likeliest of the `counts` of seasons, each of which has its cycle. Unless they were
    `given`, only the series that clearly have a pattern get one."""
    from scipy.special import fdtrc

    best, found = 0.0, Seasons(np.zeros_like(levels), np.zeros((1, levels.shape[1])))
    for count, cycle in counts.items():
        places = _places(row_seasons(count, cycle, 0, len(levels)), count)
        if min(places[-1], len(levels) - 1) // count < (2 if given else LEAST_CYCLES):
            continue
        changes, is_seen = _changes_by_place(levels, places)
        cycles = len(changes) // count
        # Ranks keep an outlier from making a pattern, or hiding one.
        table = changes[-cycles * count :]
        ranks = np.column_stack(list(map(_ranks, table.T))).reshape(cycles, count, -1)
        ranks -= ranks.mean(axis=1, keepdims=True)
        between, df = cycles * (ranks.mean(axis=0) ** 2).sum(axis=0), (count - 1) * (cycles - 1)
        within = np.maximum((ranks**2).sum(axis=(0, 1)) - between, 1e-9)
        ratios = between / (count - 1) / (within / df)
        is_seasonal = (fdtrc(count - 1, df, ratios) < LEVEL / len(counts)) | given
        # Months contain quarters, so a pattern must pay for its seasons.
        evidence = (len(table) * np.log1p(between / within) - 2 * count)[is_seasonal].sum()
        if is_seasonal.any() and (given or evidence > best):
            component, pattern = _evolving_pattern(changes, is_seen, count)
            best, found = evidence, Seasons(component[places] * is_seasonal, pattern * is_seasonal)
    return found


def _ranks(values: Floats) -> Floats:
    """Equal values share a rank, or their order would pass for a pattern."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Floats = (counts.cumsum() - (counts + 1) / 2)[places]
    return ranks


def _places(seasons: Positions, count: int) -> Positions:
    """Where each row would stand if the missing ones were there, but for whole cycles."""
    return np.append(0, (np.diff(seasons) % count).cumsum())


def _changes_by_place(levels: Floats, places: Positions) -> tuple[Floats, np.ndarray]:
    """Returns the changes and whether each was seen. An unseen one is the median, as no pattern."""
    changes, is_next = np.diff(levels, axis=0), np.diff(places) == 1
    is_seen = np.zeros(places[-1], bool)
    is_seen[places[:-1][is_next]] = True
    if is_next.all():
        return changes, is_seen
    filled = np.tile(np.median(changes[is_next], axis=0), (places[-1], 1))
    filled[is_seen] = changes[is_next]
    return filled, is_seen


def _evolving_pattern(changes: Floats, is_seen: np.ndarray, count: int) -> Seasons:
    rows, n = changes.shape
    season, cycles = np.arange(rows) % count, rows // count
    if not is_seen.all():
        changes = changes.copy()
        for own in np.unique(season[~is_seen]):
            if (known := changes[(season == own) & is_seen]).size:
                changes[(season == own) & ~is_seen] = np.median(known, axis=0)
    usual = np.median(changes[: cycles * count].reshape(cycles, count, n), axis=0)[season]
    surprises = changes - usual
    bound = OUTLYING * np.median(np.abs(surprises[is_seen]), axis=0) + TINY
    cleaned = usual + np.clip(surprises, -bound, bound)
    cleaned -= _cycle_mean(cleaned, count)

    effects, least = np.empty_like(cleaned), np.full(n, np.inf)
    for half_life in HALF_LIVES:
        around = _core.sums_around(
            np.hstack([cleaned, np.ones((rows, 1))]), 0.5 ** (1 / half_life), count
        )
        sums, mass = around[:, :n], around[:, n:]
        loss = ((cleaned - sums / mass) ** 2).sum(axis=0)
        effects[:, loss < least] = ((sums + cleaned) / (mass + 1))[:, loss < least]
        least = np.minimum(loss, least)

    # From changes to levels, over the sample and one more cycle of the latest effects.
    summed = np.vstack([np.zeros(n), effects, effects[-count:], effects[-count:]]).cumsum(axis=0)
    summed -= _cycle_mean(summed, count)
    return Seasons(
        summed[: rows + 1], np.roll(summed[rows + 1 : rows + 1 + count], rows + 1, axis=0)
    )


def _cycle_mean(values: Floats, count: int) -> Floats:
    """The mean over the cycle around each row, or over the nearest whole one."""
    totals = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    first = np.clip(np.arange(len(values)) - count // 2, 0, len(values) - count)
    means: Floats = (totals[first + count] - totals[first]) / count
    return means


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
