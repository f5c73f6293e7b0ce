"""The core's search over break dates, for a stack of systems."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cointrank import _core
from cointrank._base import Floats, Positions


class Scan(NamedTuple):
    """Log determinants of e'e. The first two axes are systems and lag orders.

    For each order n + 2 dates are singled out: the most likely under each rank from 0 to n, then
    the most likely under rank 0 at the first order.
    """

    no_break: Floats
    """The third axis is the rank."""
    dates: Positions
    """The third axis holds the n + 2 dates."""
    with_break: Floats
    """The later axes are the n + 2 dates and the rank."""
    profile: Floats
    """The later axes are rank and date. Determinants are ratios to the full-rank, no-break one."""
    log_scale: Floats
    """Each system has one. Adding it to a log determinant restores the units of the data."""
    collinear: Positions
    """A system's row has the lag order and date of a singular regression, or else zeros."""


def row_at(share: float, rows: int) -> int:
    # 0.29 * 100 is just under 29 in floating point.
    return math.floor(share * rows * (1 + 1e-12))


def trimmed_dates(rows: int, trim: float) -> range:
    return range(row_at(trim, rows), row_at(1 - trim, rows) + 1)


def search_edge_notes(dates: range, date: int) -> list[str]:
    if date not in (dates[0], dates[-1]):
        return []
    return [
        "A break lies at the edge of the dates searched, so the true one may lie beyond. Try a "
        "smaller trim (--trim)."
    ]


def scan_dates(
    stack: Floats,
    model: _core.Model,
    orders: Sequence[int],
    dates: range,
    keep_profile: bool = False,
    threads: int = 1,
    weigh_at: int = 0,
) -> Scan:
    ends = dates[0], dates[-1]
    return Scan(*_core.scan(stack, model, orders, *ends, keep_profile, threads, weigh_at))
