"""The most likely dates of two or three breaks, from repeated scans for one.

All but the last date run over a grid, and the last is scanned exactly. If the grid holds every
date, the search is exact. If not, each date in turn is then moved to its best place given the
others, until none moves.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, Positions
from cointrank._data.sample import Sample
from cointrank._regression.scan import Scan, scan_dates
from cointrank._regression.specification import Specification

# The most grid points for each number of breaks. Each costs a scan at every lag order.
GRID_BUDGET = {2: 1000, 3: 500}


class LikeliestDates(NamedTuple):
    """The best models with some number of breaks, laid out as in `Scan`."""

    dates: Positions
    """The axes are system, lag order, the n + 2 dates that `Scan` singles out, and break."""
    log_dets: Floats
    """The axes are those of `dates`, but the last is the rank. A singular fit is NaN."""


@dataclass(frozen=True)
class CandidateDates:
    sample: Sample
    """The sample gives the shape and the dummies; the series come in stacks."""
    spec: Specification
    dates: range
    """A break may lie at any of these. Breaks keep as far from each other as from the first row."""

    def room(self, count: int) -> int:
        """Returns how many rows each of `count` breaks can move."""
        return self.dates[-1] - count * self.dates[0]

    def stride(self, count: int) -> int:
        def points(stride: int) -> int:
            return math.comb(self.room(count) // stride + count - 1, count - 1)

        return next(step for step in itertools.count(1) if points(step) <= GRID_BUDGET[count])

    def beside(self, dates: Sequence[int], moved: int) -> range:
        """Returns the dates open to break number `moved` while the others stay."""
        gap = self.dates[0]
        first = dates[moved - 1] + gap if moved else gap
        last = dates[moved + 1] - gap if moved + 1 < len(dates) else self.dates[-1]
        return range(first, last + 1)

    def scan(
        self,
        stack: Floats,
        dates: Sequence[int],
        moved: int,
        lags: int,
        threads: int = 1,
        keep_profile: bool = False,
    ) -> Scan:
        known = replace(self.spec, breaks=(*dates[:moved], *dates[moved + 1 :]))
        model = known.core_model(self.sample, impulses_for=lags)
        return scan_dates(stack, model, [lags], self.beside(dates, moved), keep_profile, threads)

    def likeliest(
        self, stack: Floats, count: int, orders: Sequence[int], pinned: bool, threads: int
    ) -> LikeliestDates:
        """The last of the n + 2 entries, which SC-DIFF uses, is valid only if `pinned`."""
        ranks = len(self.sample.names) + 1
        shape = (len(stack), len(orders), ranks + 1)
        dates = np.zeros((*shape, count), dtype=np.intp)
        log_dets = np.full((*shape, ranks), np.inf)
        for position, lags in enumerate(orders):
            best = LikeliestDates(dates[:, position, :ranks], log_dets[:, position, :ranks])
            self._over_grid(stack, count, lags, threads, best)
            for system in range(len(stack)) if self.stride(count) > 1 else ():
                self._refine(stack[system], lags, best.dates[system], best.log_dets[system])
        dates[:, :, -1], log_dets[:, :, -1] = dates[:, :1, 0], log_dets[:, :, 0]
        sound = np.isfinite(log_dets).all(axis=(1, 2, 3))
        for system in np.flatnonzero(sound & pinned).tolist():
            spec = replace(self.spec, breaks=tuple(dates[system, 0, -1].tolist()))
            fits = _core.fit(stack[[system]], spec.core_model(self.sample), orders, spec.breaks, 1)
            log_dets[system, :, -1] = fits[0][0]
        return LikeliestDates(dates, log_dets)

    def _over_grid(
        self, stack: Floats, count: int, lags: int, threads: int, best: LikeliestDates
    ) -> None:
        shifts = range(0, self.room(count) + 1, self.stride(count))
        own = np.arange(best.dates.shape[1])
        for offsets in itertools.combinations_with_replacement(shifts, count - 1):
            leading = [(i + 1) * self.dates[0] + offset for i, offset in enumerate(offsets)]
            scan = self.scan(stack, [*leading, 0], count - 1, lags, threads)
            log_dets, last = scan.with_break[:, 0, :-1], scan.dates[:, 0, :-1]
            # A singular fit is NaN, and stays with its dates, which explain the failure.
            held = best.log_dets[:, own, own]
            better = ~(log_dets[:, own, own] >= held) & ~np.isnan(held)
            last = np.where(scan.collinear[:, :1] > 0, scan.collinear[:, 1:], last)
            best.log_dets[better] = log_dets[better]
            best.dates[better, :-1], best.dates[better, -1] = leading, last[better]

    def _refine(self, levels: Floats, lags: int, dates: Positions, log_dets: Floats) -> None:
        """Improves one system's best dates under each rank, in place."""

        @functools.cache
        def scan(others: tuple[int, ...], moved: int) -> Scan:
            return self.scan(levels[None], (*others[:moved], 0, *others[moved:]), moved, lags)

        count = dates.shape[1]
        for rank in range(len(dates)) if np.isfinite(log_dets).all() else ():
            moved, settled = 0, 0
            while settled < count:
                found = scan(tuple(np.delete(dates[rank], moved).tolist()), moved)
                settled += 1
                if found.with_break[0, 0, rank, rank] < log_dets[rank, rank] - 1e-12:
                    dates[rank, moved] = found.dates[0, 0, rank]
                    log_dets[rank] = found.with_break[0, 0, rank]
                    settled = 1
                moved = (moved + 1) % count
