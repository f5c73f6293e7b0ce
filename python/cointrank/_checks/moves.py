"""Moves of one series that dwarf all its others: slips of the pen, splits and collapses."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, column_medians, listed
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline

# A move is gross from this multiple of the size that one change in twenty reaches, which for
# Gaussian changes is ten standard deviations.
GROSS = 5.0
LARGE_SHARE, LEAST_LARGE = 0.05, 3
# In a short sample, so many changes that stand far above all others may be slips that hide one
# another.
MOST_HIDDEN = 8
# In a turbulent spell it must also dwarf all but two of so many changes before it.
SPELL = 12
# A slip lasts at most so many rows, and the series then returns to within this share of it.
LONGEST_SLIP, RETURN = 4, 1 / 3
# A change across a gap may grow with this power of its length: faster than that of a random walk.
GAP_POWER = 0.75


class Move(NamedTuple):
    series: int
    """Its column among all series."""
    start: int
    """The first row that is out of line."""
    stop: int
    """The first row that is back in line, or 0 if the move lasts."""
    size: float

    def is_open(self, rows: int) -> bool:
        """Whether it is so near the last of so many rows that later ones may show it to be a slip,
        or to last."""
        return self.start + LONGEST_SLIP >= rows and self.stop in (0, rows)


class Bounds(NamedTuple):
    """What each series' changes are like."""

    typical: Floats
    reach: Floats
    """How far from typical a change must be to be gross."""

    @classmethod
    def of(cls, levels: Floats, resolution: float) -> "Bounds":
        """Changes that `levels` do not show, for a NaN, take no part."""
        changes = levels[1:] - levels[:-1]
        typical = column_medians(changes)
        reach = np.full(len(typical), np.inf)
        floors = 8 * resolution * np.fmax.reduce(np.abs(levels), initial=TINY)
        sizes = np.abs(changes - typical)
        # A series that seldom moves is judged by the moves that it does make.
        is_move = sizes > floors
        ordered = np.sort(np.where(is_move, sizes, 0), axis=0)[::-1]
        largest = ordered[: int(LARGE_SHARE * len(sizes)) + MOST_HIDDEN + 1].T.tolist()
        for j, (count, moves) in enumerate(zip(is_move.sum(axis=0).tolist(), largest, strict=True)):
            place = max(int(LARGE_SHARE * count), LEAST_LARGE)
            if count >= 2 * place:
                deeper = range(place, min(MOST_HIDDEN, count // 4) + 1)
                gaps = [k for k in deeper if moves[k - 1] > GROSS * moves[k]]
                reach[j] = GROSS * moves[max(gaps, default=place - 1)]
            elif count == 2 and abs(levels[-1, j] - levels[0, j]) <= floors[j]:
                # A constant that left its value once, and soon came back, has had a slip.
                start, stop = np.flatnonzero(is_move[:, j])
                reach[j] = moves[1] / 2 if stop - start <= LONGEST_SLIP else np.inf
        return cls(typical, reach)

    def exceeded(self, levels: Floats) -> np.ndarray:
        """Returns whether each change of these rows is gross, in each series."""
        is_gross: np.ndarray = np.abs(levels[1:] - levels[:-1] - self.typical) > self.reach
        return is_gross


def find_moves(levels: Floats, dummies: Floats, bounds: Bounds) -> tuple[Move, ...]:
    """Returns the gross moves in order of time, but for any that an impulse in `dummies` marks.
    `levels` may have NaN, and a move then starts and stops only where its series has a value."""
    suspects = bounds.exceeded(levels).any(axis=0) | np.isnan(levels).any(axis=0)
    if not suspects.any():
        return ()
    impulses = dummies[:, 2 * np.count_nonzero(dummies, axis=0) < len(dummies)]
    marks = impulses.any(axis=1).cumsum()
    moves: list[Move] = []
    for j in np.flatnonzero(suspects).tolist():
        seen = np.flatnonzero(~np.isnan(levels[:, j]))
        detrended = levels[seen, j] - bounds.typical[j] * seen
        is_gross = np.abs(np.diff(detrended)) > bounds.reach[j] * np.diff(seen) ** GAP_POWER
        places = (1 + np.flatnonzero(is_gross & (np.diff(marks[seen]) == 0))).tolist()
        own = [
            move._replace(start=seen.item(move.start), stop=move.stop and seen.item(move.stop))
            for move in (_moves_of(j, detrended, places, bounds.reach[j]) if places else ())
        ]
        slips = sum(move.stop > 0 for move in own)
        if slips > max(len(own) - slips, 1) and own[-1].is_open(len(levels)):
            # The series is given to spikes, so the one under way is taken for another.
            own[-1] = own[-1]._replace(stop=len(levels))
        moves += own
    return tuple(sorted(moves, key=lambda move: move.start))


def _moves_of(series: int, values: Floats, rows: Sequence[int], reach: float) -> Iterator[Move]:
    """Yields one series' moves, from the `rows` whose change is gross for the whole sample."""
    changes, settled = np.diff(values, prepend=values[0]), 0
    for row in rows:
        size, before = changes.item(row), np.sort(np.abs(changes[max(row - SPELL, 0) : row]))
        if row <= settled or (len(before) > 2 and abs(size) < GROSS * before[-3]):
            continue
        # The gross change may be the one into a slip, or the one out of it.
        spans = [(row, row + length) for length in range(1, LONGEST_SLIP + 1)]
        spans += [(row - length, row) for length in range(1, LONGEST_SLIP + 1)]
        move = Move(series, row, 0, size)
        for start, stop in sorted(spans, key=lambda span: span[1] - span[0]):
            is_inside = settled < start and stop < len(values)
            if is_inside and abs(values[stop] - values[start - 1]) <= RETURN * abs(size):
                move = Move(series, start, stop, size if start == row else -size)
                break
        settled = move.stop or row
        if move.stop and abs(size) > GROSS * reach and len(rows) <= MOST_HIDDEN:
            # A few huge slips, unlike many real spikes, are no sign of a turbulent spell.
            changes[move.start : move.stop + 1] = 0
        yield move


def without_moves(levels: Floats, moves: Sequence[Move], bounds: Bounds) -> Floats:
    """A straight line bridges each slip, and a lasting move is taken out of all later rows."""
    cleaned = levels.copy() if moves else levels
    for series, start, stop, size in moves:
        values = cleaned[:, series]
        if not stop:
            values[start:] -= size
            continue
        slope, last = (
            bounds.typical[series],
            np.flatnonzero(~np.isnan(values[:start])).max(initial=0),
        )
        if stop < len(values):
            slope = (values[stop] - values[last]) / (stop - last)
        line = values[last] + slope * np.arange(start - last, stop - last)
        np.copyto(values[start:stop], line, where=~np.isnan(values[start:stop]))
    return cleaned


def lasting_steps(moves: Sequence[Move], shape: tuple[int, ...]) -> Floats:
    """What the lasting moves add to each row and series."""
    steps = np.zeros(shape)
    for move in moves:
        steps[move.start :, move.series] += 0.0 if move.stop else move.size
    return steps


def lasting_part(moves: Sequence[Move], series: int) -> Floats:
    """What the lasting moves add to each of so many series."""
    total = np.zeros(series)
    for move in moves:
        total[move.series] += 0.0 if move.stop else move.size
    return total


def moves_text(moves: Sequence[Move], sample: Sample, timeline: Timeline) -> str:
    """Lists them as in "a at 1990Q2 and b at 1995Q1". Of many, it names the latest."""
    places = [f"{sample.all_names[move.series]} at {timeline.text(move.start)}" for move in moves]
    if len(places) > 5:
        places = [f"{len(places) - 4} earlier cases", *places[-4:]]
    return listed(places)
