"""Simulates the rank statistics' limits: Kurita and Nielsen's equation (27), and Theorem 5."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

from cointrank import _core
from cointrank._base import TRENDS, Floats, Trend
from cointrank._distributions.gamma import Cumulants

Statistic = Literal["trace", "max-eigenvalue"]
STATISTICS: tuple[Statistic, ...] = get_args(Statistic)
Detrend = Literal["gls"]


@dataclass(frozen=True, slots=True)
class Limit:
    """All that a limit depends on."""

    trend: Trend
    dim: int
    """This is the number of modelled series less the null rank."""
    regimes: tuple[float, ...] = (1.0,)
    """The regimes' lengths are shares of the sample. Their order does not matter."""
    exog: int = 0
    bridges: bool = False
    """Whether each regime's trend was removed beforehand by GLS, which leaves Brownian bridges."""

    @property
    def family(self) -> str:
        """Returns the limit's name in the tables of response surfaces."""
        return "gls" if self.bridges else self.trend.name

    def after_gls(self) -> "Limit":
        """The limit once the same terms are removed by GLS. Means and their shifts leave no trace
        (Saikkonen and Lütkepohl 2000)."""
        if self.trend.unrestricted:
            return replace(self, bridges=True)
        return Limit(TRENDS["none"], self.dim)

    @property
    def common_trends(self) -> int:
        return self.dim + self.exog

    @property
    def is_pivotal(self) -> bool:
        """Whether the limit is free of unknown parameters, and so can be simulated at all."""
        has_breaks = len(self.regimes) > 1
        if self.trend.drifts:
            return not has_breaks and not self.exog
        return self.trend.restricted or not has_breaks


def draw_in_chunks(limit: Limit, replications: int, seed: int, threads: int) -> Iterator[Floats]:
    """Yields a row per draw: each equation's share of the trace, then the max-eigenvalue statistic.

    A chunk takes a fraction of a second, so that Ctrl-C is heard. Neither the chunks nor the
    threads affect the draws.
    """
    trend = limit.trend
    # This many terms of the expansion keep the bias of a 99% quantile near 0.1%.
    terms = 9 * limit.common_trends + 36
    work = len(limit.regimes) * terms * limit.common_trends**1.5
    chunk = max(int(2e7 / work), 64 * threads)
    for first in range(0, replications, chunk):
        yield _core.draw_limit(
            equations=limit.dim,
            trends=limit.common_trends - trend.drifts,
            powers=0 if limit.bridges else trend.terms + trend.drifts,
            regimes=limit.regimes,
            terms=terms,
            seed=seed,
            first=first,
            count=min(chunk, replications - first),
            threads=threads,
            bridges=limit.bridges,
        )


def sample_cumulants(draws: Floats) -> Cumulants:
    """The mean, variance and third central moment of all the entries."""
    mean = draws.mean()
    centred = draws - mean
    squares = centred * centred
    return Cumulants(float(mean), float(squares.mean()), float((squares * centred).mean()))
