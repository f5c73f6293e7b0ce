"""Harris, Leybourne and Taylor's choice of date, lag order and model, for a stack of systems.

The paper allows no break or one. With more allowed, each number of breaks goes through its steps,
and each break pays its penalty.
"""

import functools
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank._arrays import Floats, Positions
from cointrank._rank.several_breaks import Breaks
from cointrank._regression.criteria import deviance, log_covariance

Method = Literal["sc-vecm", "sc-diff", "sc-var", "break-vecm", "vecm"]
METHODS: tuple[Method, ...] = get_args(Method)


class Selection(NamedTuple):
    """The best model with each number of breaks, and the choice among them.

    Arrays run over systems, null ranks 0..n, and numbers of breaks from 0. Rank n has no test, but
    a model is chosen for it too: it is the verdict when every test rejects.
    """

    breaks: Positions
    """The chosen number of breaks, by system and null rank."""
    statistic: Floats
    lags: Positions
    schwarz: Floats
    dates: Positions
    """With a further axis for the breaks, padded with zeros."""

    def chosen(self, field: Floats | Positions) -> np.ndarray:
        """One of the other fields, at the chosen number of breaks."""
        systems, ranks = self.breaks.shape
        return field[np.arange(systems)[:, None], np.arange(ranks), self.breaks]


def orders_to_scan(method: Method, orders: Sequence[int]) -> list[int]:
    """SC-DIFF dates the break with one lag, even if the test is to use more."""
    return sorted({1, *orders}) if method == "sc-diff" else list(orders)


def dating_rank(method: Method, null_rank: int, series: int) -> int:
    """The rank under which dates are compared, and the break is kept or dropped."""
    return {"sc-var": series, "sc-diff": 0}.get(method, null_rank)


def break_penalty(method: Method, null_rank: int, series: int, rows: int) -> float:
    return (series + dating_rank(method, null_rank, series) + 2) * math.log(rows)


class _Layout(NamedTuple):
    """What the choice needs that does not depend on the data."""

    scanned: Positions
    nobs: Positions
    offset: Floats
    """By lag order: the part of the criterion beside the log determinants."""
    null: Positions
    under: Positions
    slot: Positions
    break_penalties: Floats


@functools.lru_cache(256)
def _layout(method: Method, orders: tuple[int, ...], rows: int, n: int, exogenous: int) -> _Layout:
    scanned = np.array(orders_to_scan(method, orders))
    nobs, null, zero = (rows - scanned)[:, None], np.arange(n + 1), np.zeros(1)
    lag_penalty = n * (n + exogenous) * math.log(rows) * scanned[:, None]
    offset = deviance(zero, nobs, n, log_covariance(zero, nobs[-1], n)) + lag_penalty
    # Step 1. The scan has found the most likely dates under each rank, and under rank 0 with one
    # lag. The method says which of them serve each null rank.
    under = np.array([dating_rank(method, rank, n) for rank in range(n + 1)])
    slot = np.full_like(null, n + 1) if method == "sc-diff" else under
    penalties = np.array([break_penalty(method, rank, n, rows) for rank in range(n + 1)])
    return _Layout(scanned, nobs, offset, null, under, slot, penalties)


def select(
    no_break: Floats,
    with_breaks: Sequence[Breaks],
    method: Method,
    orders: Sequence[int],
    rows: int,
    exogenous: int = 0,
) -> Selection:
    """From log determinants at `orders_to_scan`: with no break, and with one, two, ..."""
    systems, n = len(no_break), no_break.shape[-1] - 1
    scanned, nobs, offset, null, under, slot, penalties = _layout(
        method, tuple(orders), rows, n, exogenous
    )
    system, extra = np.arange(systems)[:, None], len(scanned) - len(orders)
    reference = no_break[:, -1:, -1:]
    fits = [(no_break[:, :, None], 0 * slot), *((found.log_dets, slot) for found in with_breaks)]

    shape = (systems, n + 1, len(fits))
    statistic, lags, schwarz = np.empty(shape), np.empty(shape, np.intp), np.empty(shape)
    dates = np.zeros((*shape, len(with_breaks)), np.intp)
    for count, (log_dets, which) in enumerate(fits):
        # Steps 2 and 3. With and without breaks, the lag order is chosen under full rank.
        full = log_dets[:, :, which, n]
        order = extra + (nobs * (full - reference) + offset)[:, extra:].argmin(axis=1)
        lags[..., count] = used = scanned[order]
        if count:
            dates[..., count, :count] = with_breaks[count - 1].dates[system, order, which]

        at = 0 if method == "sc-diff" else order
        fit = nobs.take(at) * (log_dets[system, at, which, under] - reference[:, 0])
        schwarz[..., count] = fit + offset.take(at) + count * penalties

        # Step 5, for whichever model is chosen: the trace statistic.
        gain = log_dets[system, order, which, null] - full[system, order, null]
        statistic[..., count] = (rows - used) * gain

    # Step 4. A break is kept unless it raises the criterion.
    least, most = int(method == "break-vecm"), 0 if method == "vecm" else len(with_breaks)
    chosen = most - schwarz[..., least : most + 1][..., ::-1].argmin(axis=-1)
    return Selection(chosen, statistic, lags, schwarz, dates)
