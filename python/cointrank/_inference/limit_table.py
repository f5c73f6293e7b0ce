"""Null distributions for a stack of systems, each with its own break dates."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cointrank._base import Effort, Floats, Positions
from cointrank._distributions.gamma import NullDistribution, ShiftedGamma
from cointrank._distributions.limit import Limit, Statistic
from cointrank._distributions.null import distribution_of, regime_shares
from cointrank._distributions.surfaces import MOST_BREAKS


@dataclass(frozen=True, eq=False)
class LimitTable:
    """For one statistic under one null rank. It keeps each distribution that it has met."""

    unbroken: Limit
    statistic: Statistic
    rows: int
    significance: float
    effort: Effort
    rough: bool
    """Whether breaks beyond the surfaces are taken as evenly spaced. That saves a simulation for
    every set of dates, and serves to put statistics on a common scale."""
    _known: dict[tuple[int, ...], tuple[float, ...]] = field(default_factory=dict)

    def distribution(self, dates: Sequence[int]) -> NullDistribution:
        """Zeros among the dates are padding."""
        breaks = [date for date in dates if date]
        shares = regime_shares(breaks, self.rows)
        if self.rough and len(breaks) > MOST_BREAKS:
            shares = (1 / len(shares),) * len(shares)
        return distribution_of(replace(self.unbroken, regimes=shares), self.statistic, self.effort)

    def evaluate(self, statistics: Floats, dates: Positions) -> tuple[Floats, Floats]:
        """p-values and critical values, for a row of dates beside each statistic."""
        if (dates == dates[0]).all():
            *law, bound = self._row(tuple(dates[0].tolist()))
            return ShiftedGamma(*law).sf(statistics), np.full(len(dates), bound)
        if dates.shape[1] == 1:  # Counting is much faster than sorting.
            met = np.bincount(dates[:, 0]) > 0
            distinct, inverse = np.flatnonzero(met)[:, None], (met.cumsum() - 1).take(dates[:, 0])
        else:
            distinct, inverse = np.unique(dates, axis=0, return_inverse=True)
        table = np.array([self._row(tuple(row)) for row in distinct.tolist()])
        *parameters, critical = table.T.take(inverse.ravel(), axis=1)
        return ShiftedGamma(*parameters).sf(statistics), critical

    def _row(self, dates: tuple[int, ...]) -> tuple[float, ...]:
        if dates not in self._known:
            distribution = self.distribution(dates)
            self._known[dates] = (*distribution._law, distribution.isf(self.significance))
        return self._known[dates]


limit_table = functools.lru_cache(128)(LimitTable)
