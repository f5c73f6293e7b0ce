"""Harris, Leybourne and Taylor's choice of date, lag order and model, for a stack of systems.

Arrays run over systems, then null ranks 0..n. Rank n has no test, but a model is chosen for it
too: it is the verdict when every test rejects.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank._arrays import Flags, Floats, Positions
from cointrank._rank.scan import Scan
from cointrank._regression.criteria import deviance, log_covariance

Method = Literal["sc-vecm", "sc-diff", "sc-var", "break-vecm", "vecm"]
METHODS: tuple[Method, ...] = get_args(Method)


class Selection(NamedTuple):
    statistic: Floats
    lags: Positions
    has_break: Flags
    date: Positions
    """The most likely date, whether or not the break is kept."""
    schwarz_break: Floats
    schwarz_no_break: Floats
    search_order: Positions
    """The lag order, as a position among the scanned ones, under which the date was chosen."""
    search_rank: Positions
    """The rank under which the date was chosen."""


def orders_to_scan(method: Method, orders: Sequence[int]) -> list[int]:
    """SC-DIFF dates the break with one lag, even if the test is to use more."""
    return sorted({1, *orders}) if method == "sc-diff" else list(orders)


def select(scan: Scan, method: Method, orders: Sequence[int], rows: int) -> Selection:
    """`scan` covers `orders_to_scan(method, orders)`."""
    scanned = np.array(orders_to_scan(method, orders))
    systems, n = len(scan.no_break), scan.no_break.shape[-1] - 1
    system, null = np.arange(systems)[:, None], np.arange(n + 1)
    nobs = (rows - scanned)[:, None]
    extra = len(scanned) - len(orders)

    # The two criteria, by system, lag order, (date,) and rank.
    reference = log_covariance(scan.no_break[:, -1:, -1:], nobs[-1], n)
    lag_penalty = n * n * math.log(rows) * scanned[:, None]
    break_penalty = (n + null + 2) * math.log(rows)
    sc0 = deviance(scan.no_break, nobs, n, reference) + lag_penalty
    sc1 = deviance(scan.with_break, nobs[..., None], n, reference[..., None])
    sc1 += lag_penalty[..., None] + break_penalty

    # Step 1. The date is the most likely one under the null rank, under full rank (SC-VAR), or
    # under rank 0 with one lag (SC-DIFF). The same rank later decides whether to keep the break.
    under = {"sc-var": np.full_like(null, n), "sc-diff": np.zeros_like(null)}.get(method, null)
    slot = np.full_like(null, n + 1) if method == "sc-diff" else under

    # Steps 2 and 3. With and without the break, the lag order is chosen under full rank.
    order1 = extra + sc1[:, extra:, slot, n].argmin(axis=1)
    order0 = extra + sc0[:, extra:, n:].argmin(axis=1) + np.zeros_like(order1)

    # Step 4. The break is kept unless it raises the criterion.
    judge1, judge0 = (np.zeros_like(order1),) * 2 if method == "sc-diff" else (order1, order0)
    with_break, without = sc1[system, judge1, slot, under], sc0[system, judge0, under]
    keep = with_break <= without
    if method in ("break-vecm", "vecm"):
        keep[:] = method == "break-vecm"

    # Step 5. The trace statistic of the chosen model.
    lags = scanned[np.where(keep, order1, order0)]
    gain = np.where(
        keep,
        scan.with_break[system, order1, slot, null] - scan.with_break[system, order1, slot, n],
        scan.no_break[system, order0, null] - scan.no_break[system, order0, n],
    )
    return Selection(
        statistic=(rows - lags) * gain,
        lags=lags,
        has_break=keep,
        date=scan.dates[system, order1, slot],
        schwarz_break=with_break,
        schwarz_no_break=without,
        search_order=judge1,
        search_rank=under + np.zeros_like(order1),
    )
