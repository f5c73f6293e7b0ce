"""Gosińska and Welfe's Monte Carlo design (2022, section 4), for the tests and the benchmarks."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from cointrank._base.trends import TRENDS
from cointrank._break_tests.statistic import Hypothesis
from cointrank._data.reading import read_sample
from cointrank._regression.specification import Specification

LAGS = 2  # The paper does not state its order. This one reproduces its power tables.


class Design(NamedTuple):
    kind: str
    series: int = 4
    rank: int = 2
    rows: int = 200
    tau: float = 0.5
    rho: float = 0.5
    errors: str = "normal"

    @property
    def trend(self):
        return "restricted-constant" if self.kind == "level" else "restricted-trend"

    @property
    def date(self):
        """The paper's t0 = [tau T] counts from one."""
        return round(self.tau * self.rows) - 1

    def draw(self, count, rng):
        """Equation (17): a stack of systems without a break."""
        shape = (count, self.rows, self.series)
        y = rng.standard_normal(shape) if self.errors == "normal" else rng.standard_t(5, shape)
        y[..., : self.rank] = lfilter([1], [1, -self.rho], y[..., : self.rank], axis=1)
        y[..., self.rank :] = y[..., self.rank :].cumsum(axis=1)
        return y

    def with_break(self, y, size):
        """Equation (18). `size` is the paper's omega for a level shift, and otherwise its theta."""
        slope = np.maximum(np.arange(self.rows) - self.date + 1, 0)[:, None]
        if self.kind == "level":
            return y + size * y.mean(axis=1, keepdims=True) * (slope > 0)
        jump = 10 * size * y.std(axis=1, keepdims=True) if self.kind == "both" else 0
        return y + jump * (slope > 0) + size * slope

    def profile(self, stack, dates=None):
        hypothesis = Hypothesis(
            self.kind, read_sample(stack[0]), Specification(TRENDS[self.trend]), self.rank, LAGS
        )
        return hypothesis.profile(stack, dates or range(self.date, self.date + 1), 1e-16)

    def critical_value(self, count, rng):
        return float(np.quantile(self.profile(self.draw(count, rng)).wald, 0.95))

    def power(self, sizes, critical_value, count, rng):
        y = self.draw(count, rng)
        walds = (self.profile(self.with_break(y, size)).wald for size in sizes)
        return [float(np.mean(wald > critical_value)) for wald in walds]
