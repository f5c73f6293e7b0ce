"""Null distributions for a stack of systems, each with its own break dates."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cointrank._base import TRENDS, Effort, Floats, Positions, TrendName
from cointrank._distributions.decision import Decision, judge
from cointrank._distributions.gamma import NullDistribution, ShiftedGamma, Source
from cointrank._distributions.limit import Limit, Statistic
from cointrank._distributions.null import distribution_of, regime_shares
from cointrank._distributions.surfaces import MOST_BREAKS


class Entry(NamedTuple):
    law: ShiftedGamma
    critical_value: float
    source: Source


@dataclass(frozen=True, eq=False)
class LimitTable:
    """Holds one statistic's limits under one null rank, for each set of break dates it has met."""

    unbroken: Limit
    after_gls: bool
    statistic: Statistic
    rows: int
    significance: float
    effort: Effort
    rough: bool
    """Whether breaks beyond the surfaces are taken as evenly spaced. That saves a simulation for
    every set of dates, and serves to put statistics on a common scale."""
    _known: dict[tuple[int, ...], Entry] = field(default_factory=dict)

    def distribution(self, dates: Sequence[int]) -> NullDistribution:
        """Zeros among the dates are padding."""
        return distribution_of(self.limit(dates), self.statistic, self.effort)

    def decide(self, statistic: float, dates: tuple[int, ...]) -> Decision:
        """The decision has no p-value if the limit depends on unknown parameters."""
        if dates not in self._known and not self.limit(dates).is_pivotal:
            return Decision(statistic=statistic)
        law, critical_value, source = self._entry(dates)
        pvalue = law.sf(statistic)
        return judge(statistic, pvalue, critical_value, source, pvalue)

    def evaluate(self, statistics: Floats, dates: Positions) -> tuple[Floats, Floats]:
        """Returns p-values and critical values. `dates` has a row for each statistic."""
        if (dates == dates[0]).all():
            law, bound, _ = self._entry(tuple(dates[0].tolist()))
            return law.sf(statistics), np.full(len(dates), bound)
        if dates.shape[1] == 1:  # Counting is much faster than sorting.
            met = np.bincount(dates[:, 0]) > 0
            distinct, inverse = np.flatnonzero(met)[:, None], (met.cumsum() - 1).take(dates[:, 0])
        else:
            distinct, inverse = np.unique(dates, axis=0, return_inverse=True)
        entries = (self._entry(tuple(row)) for row in distinct.tolist())
        table = np.array([(*law, bound) for law, bound, _ in entries])
        *parameters, critical = table.T.take(inverse.ravel(), axis=1)
        return ShiftedGamma(*parameters).sf(statistics), critical

    def limit(self, dates: Sequence[int]) -> Limit:
        breaks = [date for date in dates if date]
        shares = regime_shares(breaks, self.rows)
        if self.rough and len(breaks) > MOST_BREAKS:
            shares = (1 / len(shares),) * len(shares)
        limit = replace(self.unbroken, regimes=shares)
        return limit.after_gls() if self.after_gls else limit

    def _entry(self, dates: tuple[int, ...]) -> Entry:
        if dates not in self._known:
            found = self.distribution(dates)
            self._known[dates] = Entry(found._law, found.isf(self.significance), found.source)
        return self._known[dates]


@functools.lru_cache(512)
def limit_table(
    shape: tuple[TrendName, int, int, bool],
    statistic: Statistic,
    rows: int,
    significance: float,
    effort: Effort,
    rough: bool,
) -> LimitTable:
    """`shape` is the trend, `dim` and `exog` of the limit, and whether it follows GLS. Plain values
    make the look-up quick."""
    trend, dim, exog, after_gls = shape
    limit = Limit(TRENDS[trend], dim, exog=exog)
    return LimitTable(limit, after_gls, statistic, rows, significance, effort, rough)
