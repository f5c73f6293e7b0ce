"""Confidence sets for break dates, by inverting the likelihood ratio (Eo and Morley 2015)."""

import math

import numpy as np

from cointrank._arrays import Positions
from cointrank._rank.several_breaks import Searcher


def date_set(
    searcher: Searcher, breaks: tuple[int, ...], which: int, lags: int, rank: int, coverage: float
) -> Positions:
    """The dates for one break that the data does not reject, with any others held in place."""
    sample, dates = searcher.sample, searcher.beside(breaks, which)
    scan = searcher.scan(sample.levels[None], breaks, which, lags, keep_profile=True)
    log_dets = np.log(scan.profile[0, 0, rank])
    # The limit of the ratio is the larger of two independent chi-square(2) variables.
    bound = -2 * math.log1p(-math.sqrt(coverage))
    inside = ~((sample.rows - lags) * (log_dets - log_dets.min()) > bound)
    inside[dates.index(breaks[which])] = True
    return dates[0] + np.flatnonzero(inside)
