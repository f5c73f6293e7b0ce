"""Harris, Leybourne and Taylor's five steps, for every system of a stack and every null rank.

The paper allows no break or one. With more allowed, each number of breaks goes through its steps,
and each break pays its penalty.
"""

import functools
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._unknown_breaks.likelihoods import Fit, Likelihoods

Method = Literal["sc-vecm", "sc-diff", "sc-var", "break-vecm", "vecm"]
METHODS: tuple[Method, ...] = get_args(Method)


class Selection(NamedTuple):
    """Arrays run over systems and null ranks, and lists over the numbers of breaks from 0."""

    models: list[Fit]
    schwarz: list[Floats]
    breaks: Positions
    """How many were kept."""
    statistics: Floats


def select_models(likelihoods: Likelihoods, method: str) -> Selection:
    ranks, penalty = dating_ranks(method, likelihoods.series, likelihoods.rows)
    in_differences = method == "sc-diff"

    # Step 1. Find the most likely date of the break, for each lag order.
    broken = likelihoods.at_likeliest_dates(ranks, with_one_lag=in_differences)

    # Step 2. Choose the lag order of the model with the break, under full rank.
    with_breaks = [likelihoods.at_best_lags(fits) for fits in broken]

    # Step 3. Choose that of the model without it.
    unbroken = likelihoods.without_break()
    models = [likelihoods.at_best_lags(unbroken), *with_breaks]

    # Step 4. Keep the break unless it raises the Schwarz criterion.
    judged = map(likelihoods.at_one_lag, [unbroken, *broken]) if in_differences else models
    schwarz = [
        likelihoods.schwarz(fit, ranks) + count * penalty for count, fit in enumerate(judged)
    ]
    breaks = _breaks_kept(schwarz, method)

    # Step 5. Take the trace statistic of the chosen model.
    statistics = breaks.choose([likelihoods.trace(model) for model in models])
    return Selection(models, schwarz, breaks, statistics)


@functools.lru_cache(256)
def dating_ranks(method: str, series: int, rows: int) -> tuple[Positions, Floats]:
    """For each null rank: the rank under which a break is dated and judged, and its penalty."""
    common = {"sc-var": series, "sc-diff": 0}.get(method)
    ranks = np.arange(series + 1) if common is None else np.full(series + 1, common)
    return ranks, (series + ranks + 2).astype(float) * math.log(rows)


def orders_to_scan(method: str, orders: Sequence[int]) -> list[int]:
    """SC-DIFF dates the break with one lag, even if the test is to use more."""
    return sorted({1, *orders}) if method == "sc-diff" else list(orders)


def _breaks_kept(schwarz: list[Floats], method: str) -> Positions:
    """A tie goes to the model with more breaks."""
    least, most = int(method == "break-vecm"), 0 if method == "vecm" else len(schwarz) - 1
    kept: Positions = most - np.array(schwarz[least : most + 1][::-1]).argmin(axis=0)
    return kept
