"""Confidence sets for break dates, by inverting the likelihood ratio (Eo and Morley 2015)."""

import math

import numpy as np

from cointrank._base import TINY, Floats, Positions
from cointrank._inference.procedure import Model
from cointrank._unknown_breaks.candidate_dates import CandidateDates

# Degrees of freedom beyond those that the limit suggests. Without them, simulated coverage falls
# to 85% for breaks that are only just detected.
ALLOWANCE = 2


def date_sets(
    candidates: CandidateDates, model: Model, rank: int, coverage: float, always_breaks: bool
) -> list[Positions]:
    """Returns, for each break, the dates that are not rejected."""
    spec, lags, search = model
    count, sets = len(spec.breaks), []
    for which in range(count):
        assert search
        margin = min(search.schwarz[always_breaks:count], default=math.inf) - search.schwarz[count]
        dates, pvalues = _date_pvalues(candidates, spec.breaks, which, lags, rank, margin)
        sets.append(dates[pvalues >= 1 - coverage])
    return sets


def _date_pvalues(
    candidates: CandidateDates,
    breaks: tuple[int, ...],
    which: int,
    lags: int,
    rank: int,
    margin: float,
) -> tuple[Positions, Floats]:
    """Returns the dates open to one break, with any others held in place, and their p-values.

    `margin` is how far the criterion preferred these breaks to fewer. Only a break that was kept
    gets a set, so p-values are conditional on that: a date's ratio could not have been smaller than
    it is by more than the margin.
    """
    from scipy.special import chdtrc

    sample, dates = candidates.sample, candidates.beside(breaks, which)
    scan = candidates.scan(sample.levels[None], breaks, which, lags, keep_profile=True)
    log_dets = np.log(scan.profile[0, 0, rank])
    ratios = np.nan_to_num((sample.used_rows - lags) * (log_dets - np.fmin.reduce(log_dets)))

    def tail(values: Floats) -> Floats:
        # Eo and Morley's limit is the larger of two chi-square(2) variables, one for each side.
        # Here a date also chooses what the impulses fit: a coefficient for each series and lag.
        one_side: Floats = chdtrc(2 + len(sample.names) * lags + ALLOWANCE, np.maximum(values, 0))
        return one_side * (2 - one_side)

    pvalues = tail(ratios) / np.maximum(tail(ratios - margin), TINY)
    pvalues[dates.index(breaks[which])] = 1
    return np.array(dates), pvalues
