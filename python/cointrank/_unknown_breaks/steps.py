"""Harris, Leybourne and Taylor's five steps, for every system of a stack and every null rank.

The paper allows no break or one. With more allowed, each number of breaks goes through its steps,
and each break pays its penalty.
"""

import functools
import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._unknown_breaks.likelihoods import Chosen, Fits, Likelihoods

Method = Literal["sc-vecm", "sc-diff", "sc-var", "break-vecm", "vecm"]
METHODS: tuple[Method, ...] = get_args(Method)


class BreakRule(NamedTuple):
    """How a method treats breaks, for each null rank."""

    ranks: Positions
    """A break is dated and judged under these ranks."""
    choices: Positions
    """Each picks one of the n + 2 dates that `Scan` singles out."""
    penalties: Floats
    """The axes of the Schwarz penalties are the number of breaks from 0, and the null rank."""


class Selection(NamedTuple):
    """Arrays run over systems, then any numbers of breaks from 0, then null ranks."""

    likelihoods: Likelihoods
    rule: BreakRule
    fits: Fits
    schwarz: Floats
    breaks: Positions
    """This counts the breaks that were kept."""
    kept: Chosen

    def with_breaks(self, count: int) -> Chosen:
        """Returns the best models with `count` breaks, whether or not those were kept."""
        breaks = np.full_like(self.breaks, count)
        return self.likelihoods.chosen(self.fits, self.rule.choices, breaks)


def select_models(likelihoods: Likelihoods, method: str, in_relations: bool = True) -> Selection:
    """`in_relations` says whether a break also moves a term in each relation."""
    shape = likelihoods.series, likelihoods.rows, likelihoods.most_breaks
    rule = _break_rule(method, *shape, in_relations)

    # Step 1. Find the most likely date of the break for each lag order, by equation (4).
    models = likelihoods.at_dates(rule.choices)

    # Steps 2 and 3. Choose the lag orders of the models with and without it, under full rank.
    fits = likelihoods.at_best_lags(models)

    # Step 4. Keep the break unless it raises the Schwarz criterion.
    judged = likelihoods.at_one_lag(models) if method == "sc-diff" else fits
    schwarz = likelihoods.under(judged, rule.ranks) + rule.penalties
    breaks = _breaks_kept(schwarz, method)

    # Step 5. Take the trace statistic of the chosen model.
    kept = likelihoods.chosen(fits, rule.choices, breaks)
    return Selection(likelihoods, rule, fits, schwarz, breaks, kept)


@functools.lru_cache(256)
def _break_rule(
    method: str, series: int, rows: int, most_breaks: int, in_relations: bool
) -> BreakRule:
    common = {"sc-var": series, "sc-diff": 0}.get(method)
    ranks = np.arange(series + 1) if common is None else np.full(series + 1, common)
    choices = np.full_like(ranks, series + 1) if method == "sc-diff" else ranks
    # The paper's (n + r + 2) log T. A break frees a change in drift, or else a jump, in each
    # series. Its date counts twice.
    penalty = (series + ranks * in_relations + 2) * math.log(rows)
    return BreakRule(ranks, choices, np.outer(np.arange(most_breaks + 1.0), penalty))


def orders_to_scan(method: str, orders: tuple[int, ...]) -> tuple[int, ...]:
    """SC-DIFF dates the break with one lag, even if the test is to use more."""
    return (1, *orders) if method == "sc-diff" and orders[0] > 1 else orders


def _breaks_kept(schwarz: Floats, method: str) -> Positions:
    """A tie goes to the model with more breaks."""
    most = 0 if method == "vecm" else schwarz.shape[1] - 1
    end = 0 if method == "break-vecm" else None
    kept: Positions = most - schwarz[:, most:end:-1].argmin(1)
    return kept
