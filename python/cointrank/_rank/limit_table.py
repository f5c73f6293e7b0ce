"""Null distributions for a stack of systems, each with its own break dates."""

import functools

import numpy as np

from cointrank._arrays import Floats, Positions
from cointrank._distributions.gamma import NullDistribution, ShiftedGamma
from cointrank._distributions.limit import Limit
from cointrank._distributions.null import distribution_of, regime_shares
from cointrank._distributions.surfaces import MOST_BREAKS
from cointrank._progress import Effort
from cointrank._trends import RESTRICTED_TREND


class LimitTable:
    """For the trace statistic under one null rank. It keeps each distribution that it has met."""

    def __init__(
        self,
        rows: int,
        dim: int,
        exog: int,
        significance: float,
        effort: Effort,
        rough: bool = False,
    ) -> None:
        """If `rough`, breaks beyond the surfaces are taken as evenly spaced, which saves a
        simulation for every set of dates and serves to put statistics on a common scale."""
        self._rows, self._dim, self._exog = rows, dim, exog
        self._significance, self._effort, self._rough = significance, effort, rough
        self._known: dict[tuple[int, ...], tuple[float, ...]] = {}

    def distribution(self, dates: tuple[int, ...]) -> NullDistribution:
        """Zeros among the dates are padding."""
        breaks = [date for date in dates if date]
        shares = regime_shares(breaks, self._rows)
        if self._rough and len(breaks) > MOST_BREAKS:
            shares = (1 / len(shares),) * len(shares)
        limit = Limit(RESTRICTED_TREND, self._dim, shares, self._exog)
        return distribution_of(limit, "trace", self._effort)

    def evaluate(self, statistics: Floats, dates: Positions) -> tuple[Floats, Floats]:
        """p-values and critical values, for a row of dates beside each statistic."""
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
            self._known[dates] = (*distribution._law, distribution.isf(self._significance))
        return self._known[dates]


limit_table = functools.lru_cache(128)(LimitTable)
