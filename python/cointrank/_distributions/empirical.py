"""A null distribution that is known by its draws, with p-values that have no floor."""

import bisect
import math

import numpy as np

from cointrank._base import TINY, Floats, InputError
from cointrank._distributions.decision import Decision, PvalueSource, judge

# The tail is a twentieth of the draws, up to this many.
LONGEST_TAIL = 100


class Empirical:
    """A p-value counts the draws, and the statistic as one more. Beyond the start of the tail it is
    that of an exponential law whose scale is estimated from the draws there."""

    def __init__(self, draws: Floats, source: PvalueSource, is_t_ratio: bool = False) -> None:
        """Large draws speak against the null. A t-ratio does so if it is far below zero, and it is
        its square that has an exponential tail. A draw that failed is NaN."""
        usable = draws[np.isfinite(draws)]
        if 2 * len(usable) < len(draws):
            raise InputError(
                f"Of {len(draws)} simulated samples, {len(draws) - len(usable)} could not be "
                "fitted. Try fewer lags (--lags), or logarithms (--log)."
            )
        self.source, self._is_t_ratio = source, is_t_ratio
        self._draws: list[float] = np.sort(-usable * abs(usable) if is_t_ratio else usable).tolist()
        tail = self._draws[-min(max(len(usable) // 20, 1), LONGEST_TAIL) :]
        self._start, self._beyond = tail[0], len(tail) - 1
        self._excess = math.fsum(tail) - len(tail) * tail[0] + TINY
        self._share = len(tail) / (len(usable) + 1)

    def __len__(self) -> int:
        return len(self._draws)

    def pvalue(self, statistic: float) -> float:
        size = -statistic * abs(statistic) if self._is_t_ratio else statistic
        if size <= self._start:
            count = len(self._draws)
            return (1 + count - bisect.bisect_left(self._draws, size)) / (1 + count)
        further = min((size - self._start) / self._excess, 1e300)
        return max(self._share * math.pow(1 + further, -self._beyond), TINY)

    def critical_value(self, significance: float) -> float:
        if significance >= self._share or not self._beyond:
            places = int(significance * (len(self._draws) + 1) + 1e-9)
            size = self._draws[-min(max(places, 1), len(self._draws))]
        else:
            further = math.expm1(math.log(self._share / significance) / self._beyond)
            size = self._start + self._excess * further
        return -math.copysign(math.sqrt(abs(size)), size) if self._is_t_ratio else size

    def decide(self, statistic: float, significance: float) -> Decision:
        numbers = statistic, self.pvalue(statistic), self.critical_value(significance)
        return judge(*numbers, self.source, None, self._is_t_ratio)
