"""Bootstrap p-values from a curve fitted to the draws, which have no floor and need few samples.

A rank statistic is close to gamma whatever the weights, so its cube root is close to normal (Wilson
and Hilferty). The data's statistic is judged as one more draw from a normal law whose mean and
variance are unknown.
"""

import math
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Floats
from cointrank._distributions.decision import Decision, judge

FIRST_SAMPLES = 49
MOST_SAMPLES = 199
# Outside this range, more samples would hardly ever change a verdict.
OPEN_PVALUES = (1e-5, 0.25)
# Keeps the arithmetic sound if the draws are all alike.
LEAST_SPREAD = 1e-6


class Curve(NamedTuple):
    """Student's t law for the cube root of a statistic."""

    centre: float
    spread: float
    df: int

    @classmethod
    def through(cls, draws: Floats) -> "Curve":
        roots, count = np.cbrt(draws), len(draws)
        centre = float(roots.sum()) / count
        roots -= centre
        spread = math.sqrt(roots.dot(roots) / (count - 1) * (1 + 1 / count))
        return cls(centre, max(spread, LEAST_SPREAD), count - 1)

    def pvalue(self, statistic: float) -> float:
        from scipy.special import stdtr

        return max(float(stdtr(self.df, (self.centre - math.cbrt(statistic)) / self.spread)), TINY)

    def settles(self, statistic: float, finest: float) -> bool:
        return not min(OPEN_PVALUES[0], finest / 10) < self.pvalue(statistic) < OPEN_PVALUES[1]

    def decide(self, asymptotic: Decision, significance: float) -> Decision:
        from scipy.special import stdtrit

        statistic = asymptotic.statistic
        critical_value = (self.centre - self.spread * float(stdtrit(self.df, significance))) ** 3
        pvalue = self.pvalue(statistic)
        return judge(statistic, pvalue, critical_value, "smoothed bootstrap", asymptotic.pvalue)
