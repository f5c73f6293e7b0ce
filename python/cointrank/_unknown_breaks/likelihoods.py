"""The likelihoods of every model that the steps compare, with the index arithmetic out of sight."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._regression.criteria import deviance, log_covariance
from cointrank._unknown_breaks.candidate_dates import LikeliestDates


class Fits(NamedTuple):
    """Models with some number of breaks, at every lag order."""

    found: LikeliestDates
    choice: Positions
    """For each null rank, which of the choices of date serves it."""


class Fit(NamedTuple):
    """One model for each system and null rank."""

    order: Positions
    """The place of its lag order among those scanned."""
    lags: Positions
    dates: Positions
    """With a further axis for the breaks."""
    log_dets: Floats
    """With a further axis for the rank."""


class Likelihoods:
    """Null ranks run from 0 to n. A criterion is in units of the reference: the model of full rank
    without a break, at the largest lag order."""

    def __init__(
        self,
        no_break: Floats,
        with_breaks: Sequence[LikeliestDates],
        scanned: Sequence[int],
        orders: Sequence[int],
        rows: int,
        exogenous: int,
    ) -> None:
        """From log determinants at the `scanned` lag orders, which end with the `orders` to choose
        among: with no break, and with one, two, ..."""
        self.rows, self.series = rows, no_break.shape[-1] - 1
        self._no_break, self._with_breaks = no_break, with_breaks
        self._skipped = len(scanned) - len(orders)
        self._system, self._reference = np.arange(len(no_break))[:, None], no_break[:, -1:, -1]
        self._null, self._lags, self._offsets = _layout(
            tuple(scanned), rows, self.series, exogenous
        )

    def without_break(self) -> Fits:
        log_dets = self._no_break[:, :, None]
        dates = np.empty((*log_dets.shape[:3], 0), np.intp)
        return Fits(LikeliestDates(dates, log_dets), 0 * self._null)

    def at_likeliest_dates(self, ranks: Positions, with_one_lag: bool) -> list[Fits]:
        """With one break, two, ..., dated under the given rank for each null rank. The dates are
        each lag order's own, unless they are those found `with_one_lag` under rank 0."""
        choice = np.full_like(ranks, self.series + 1) if with_one_lag else ranks
        return [Fits(found, choice) for found in self._with_breaks]

    def at_best_lags(self, fits: Fits) -> Fit:
        """By the Schwarz criterion under full rank."""
        gaps = fits.found.log_dets[:, :, fits.choice, -1] - self._reference[:, None]
        schwarz = (self.rows - self._lags)[:, None] * gaps + self._offsets[:, None]
        return self._at(fits, self._skipped + schwarz[:, self._skipped :].argmin(axis=1))

    def at_one_lag(self, fits: Fits) -> Fit:
        return self._at(fits, np.zeros((len(self._system), len(self._null)), np.intp))

    def schwarz(self, fit: Fit, ranks: Positions) -> Floats:
        """Under the given rank for each null rank, before any penalty for breaks."""
        gaps = fit.log_dets[:, self._null, ranks] - self._reference
        return (self.rows - fit.lags) * gaps + self._offsets.take(fit.order)

    def trace(self, fit: Fit) -> Floats:
        gains: Floats = fit.log_dets.diagonal(0, 1, 2) - fit.log_dets[..., -1]
        return (self.rows - fit.lags) * gains

    def _at(self, fits: Fits, order: Positions) -> Fit:
        place = self._system, order, fits.choice
        return Fit(
            order, self._lags.take(order), fits.found.dates[place], fits.found.log_dets[place]
        )


@functools.lru_cache(256)
def _layout(
    scanned: tuple[int, ...], rows: int, n: int, exogenous: int
) -> tuple[Positions, Positions, Floats]:
    """The null ranks, the lag orders, and each order's part of the criterion beside the fit."""
    lags, zero = np.array(scanned), np.zeros(1)
    nobs, lag_penalty = rows - lags, n * (n + exogenous) * math.log(rows) * lags
    offsets = deviance(zero, nobs, n, log_covariance(zero, nobs[-1], n)) + lag_penalty
    return np.arange(n + 1), lags, offsets
