"""Confidence sets for break dates, by inverting the likelihood ratio (Eo and Morley 2015)."""

import numpy as np

from cointrank._arrays import TINY, Floats, Positions
from cointrank._rank.several_breaks import Searcher

# Degrees of freedom beyond those that the limit suggests. Without them, simulated coverage falls
# to 85% for breaks that are only just detected.
ALLOWANCE = 2


def date_pvalues(
    searcher: Searcher, breaks: tuple[int, ...], which: int, lags: int, rank: int, margin: float
) -> tuple[Positions, Floats]:
    """The dates open to one break, with any others held in place, and the p-value of each.

    `margin` is how far the criterion preferred these breaks to fewer. Only a break that was kept
    gets a set, so p-values are conditional on that: a date's ratio could not have been smaller than
    it is by more than the margin.
    """
    from scipy.special import chdtrc

    sample, dates = searcher.sample, searcher.beside(breaks, which)
    scan = searcher.scan(sample.levels[None], breaks, which, lags, keep_profile=True)
    log_dets = np.log(scan.profile[0, 0, rank])
    ratios = np.nan_to_num((sample.rows - lags) * (log_dets - np.fmin.reduce(log_dets)))

    def tail(values: Floats) -> Floats:
        # Eo and Morley's limit is the larger of two chi-square(2) variables, one for each side.
        # Here a date also chooses what the impulses fit: a coefficient for each series and lag.
        one_side: Floats = chdtrc(2 + len(sample.names) * lags + ALLOWANCE, np.maximum(values, 0))
        return one_side * (2 - one_side)

    pvalues = tail(ratios) / np.maximum(tail(ratios - margin), TINY)
    pvalues[dates.index(breaks[which])] = 1
    return np.array(dates), pvalues
