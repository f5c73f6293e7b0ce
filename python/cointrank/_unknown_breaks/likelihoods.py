"""The likelihoods of every model that the steps compare, with the index arithmetic out of sight.

A single test pays for each NumPy call and not for its size, so all models stand in one array.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._regression.criteria import Criterion, deviance, log_covariance, penalty
from cointrank._unknown_breaks.candidate_dates import LikeliestDates


class Fits(NamedTuple):
    """One model for each system, number of breaks from 0, and null rank."""

    order: Positions
    """This is the place of the model's lag order among those scanned."""
    schwarz: Floats
    """The criterion has a further axis for the rank, and no penalty for the rank or the breaks."""


class Chosen(NamedTuple):
    """One model for each system and null rank."""

    lags: Positions
    dates: Positions
    """The dates have a further axis for the breaks, padded with zeros."""
    statistics: Floats


class Layout(NamedTuple):
    null: Positions
    counts: Positions
    lags: Positions
    nobs: Floats
    offsets: Floats
    """This is the part of each order's criterion that does not depend on the fit."""
    rebates: Floats | None
    """How much less each order pays under the lag criterion, if that is not Schwarz's."""


class Likelihoods:
    """Null ranks run from 0 to n. A criterion is in units of the reference: the model of full rank
    without a break, at the largest lag order."""

    def __init__(
        self,
        no_break: Floats,
        with_breaks: Sequence[LikeliestDates],
        scanned: tuple[int, ...],
        orders: Sequence[int],
        rows: int,
        exogenous: int,
        statistic: str = "trace",
        criterion: Criterion = "schwarz",
    ) -> None:
        """Takes log determinants at the `scanned` lag orders, without a break and with one, two and
        so on. The scanned orders end with the `orders` to choose among."""
        self.rows, self.series = rows, no_break.shape[-1] - 1
        self._no_break, self._with_breaks = no_break, with_breaks
        self.most_breaks, self._statistic = len(with_breaks), statistic
        self._skipped, self._system = len(scanned) - len(orders), np.arange(len(no_break))[:, None]
        self._layout = _layout(scanned, rows, self.series, exogenous, self.most_breaks, criterion)

    def at_dates(self, choices: Positions) -> Floats:
        """Returns the Schwarz criterion by system, lag order, number of breaks, null rank and rank.
        For each null rank, `choices` picks one of the n + 2 dates that `Scan` singles out."""
        systems, orders, ranks = self._no_break.shape
        table = np.empty((systems, orders, self.most_breaks + 1, ranks, ranks))
        table[:, :, 0] = self._no_break[:, :, None]
        for count, found in enumerate(self._with_breaks, start=1):
            table[:, :, count] = found.log_dets.take(choices, 2)
        by_order = table.reshape(systems, orders, -1)
        by_order -= self._no_break[:, -1:, -1:]
        by_order *= self._layout.nobs
        by_order += self._layout.offsets
        return table

    def at_best_lags(self, table: Floats) -> Fits:
        """Picks the lag order with the lowest criterion under full rank."""
        layout, full = self._layout, table[..., -1]
        full = full if layout.rebates is None else full - layout.rebates
        order = full[:, self._skipped :].argmin(1)
        if self._skipped:
            order += self._skipped
        return Fits(order, table[self._system[..., None], order, layout.counts, layout.null])

    def at_one_lag(self, table: Floats) -> Fits:
        return Fits(np.zeros(table[:, 0, ..., 0].shape, np.intp), table[:, 0])

    def under(self, fits: Fits, ranks: Positions) -> Floats:
        """Returns the criterion under `ranks`, which has a rank for each null rank."""
        return fits.schwarz[:, :, self._layout.null, ranks]

    def chosen(self, fits: Fits, choices: Positions, breaks: Positions) -> Chosen:
        """Returns the models with the given numbers of `breaks`, and their rank statistics."""
        place = self._system, breaks, self._layout.null
        order, schwarz = fits.order[place], fits.schwarz[place]
        dates = np.zeros((*order.shape, self.most_breaks), np.intp)
        for count, found in enumerate(self._with_breaks, start=1):
            own = found.dates[self._system, order, choices]
            np.copyto(dates[..., :count], own, where=breaks[..., None] == count)
        statistics = schwarz.diagonal(0, 1, 2) - schwarz[..., -1]
        if self._statistic != "trace":
            statistics[:, :-1] -= schwarz.diagonal(1, 1, 2) - schwarz[:, :-1, -1]
        return Chosen(self._layout.lags.take(order), dates, statistics)


@functools.lru_cache(256)
def _layout(
    scanned: tuple[int, ...],
    rows: int,
    n: int,
    exogenous: int,
    most_breaks: int,
    criterion: Criterion,
) -> Layout:
    lags, zero = np.array(scanned), np.zeros(1)
    nobs, lag_penalty = rows - lags, n * (n + exogenous) * math.log(rows) * lags
    offsets = deviance(zero, nobs, n, log_covariance(zero, nobs[-1], n)) + lag_penalty
    counts = np.arange(most_breaks + 1)[:, None]
    share = 1 - penalty(criterion, rows) / math.log(rows)
    rebates = share * lag_penalty[:, None, None] if share else None
    by_order = lags, nobs[:, None].astype(float), offsets[:, None], rebates
    return Layout(np.arange(n + 1), counts, *by_order)
