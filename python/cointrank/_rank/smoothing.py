"""Bootstrap p-values from a curve fitted to the draws, which have no floor and need few samples.

Each statistic becomes the normal score of its asymptotic p-value. If the limit held, the scores
would be standard normal. Weights and short samples mostly shift and stretch them, so the data's
score is judged as one more draw from a normal law of unknown mean and variance.
"""

import math
from dataclasses import dataclass

import numpy as np

from cointrank._arrays import TINY, Floats
from cointrank._distributions.gamma import Cumulants, NullDistribution
from cointrank._rank.decision import Decision, require_finite

FIRST_SAMPLES = 49
MOST_SAMPLES = 199
# Outside this range, more samples would hardly ever change a verdict.
OPEN_PVALUES = (1e-5, 0.25)
# Keeps the arithmetic sound if the draws are all alike.
LEAST_SPREAD = 1e-6


@dataclass(frozen=True)
class Curve:
    """The null distribution of a statistic, from its draws."""

    yardstick: NullDistribution
    centre: float
    spread: float
    df: int

    @classmethod
    def through(cls, pvalues: Floats, yardstick: NullDistribution) -> "Curve":
        """From the draws' asymptotic p-values, and the limit that the data's own comes from."""
        scores, count = _scores(pvalues), len(pvalues)
        spread = float(scores.std(ddof=1)) * math.sqrt(1 + 1 / count)
        return cls(yardstick, float(scores.mean()), max(spread, LEAST_SPREAD), count - 1)

    @classmethod
    def through_statistics(cls, draws: Floats, limit: NullDistribution | None) -> "Curve":
        """Where there is no limit, the gamma law with the draws' mean and variance stands in."""
        if limit is None:
            mean, variance = (
                max(float(draws.mean()), LEAST_SPREAD),
                float(draws.var()) + LEAST_SPREAD**2,
            )
            limit = NullDistribution(
                Cumulants(mean, variance, 2 * variance**2 / mean), "simulation"
            )
        return cls.through(limit.sf(draws), limit)

    def pvalue(self, statistic: float) -> float:
        from scipy.special import stdtr

        score = float(_scores(self.yardstick.sf(statistic)))
        return max(float(stdtr(self.df, (self.centre - score) / self.spread)), TINY)

    def settles(self, statistic: float) -> bool:
        return not OPEN_PVALUES[0] < self.pvalue(statistic) < OPEN_PVALUES[1]

    def decide(self, asymptotic: Decision, significance: float) -> Decision:
        from scipy.special import ndtr, stdtrit

        statistic = asymptotic.statistic
        score = self.centre - self.spread * float(stdtrit(self.df, significance))
        critical_value = self.yardstick.isf(max(float(ndtr(-score)), TINY))
        require_finite(statistic, critical_value)
        return Decision(
            statistic=statistic,
            pvalue=self.pvalue(statistic),
            critical_value=critical_value,
            rejected=statistic > critical_value,
            pvalue_source="smoothed bootstrap",
            asymptotic_pvalue=asymptotic.pvalue,
        )


def _scores(pvalues: Floats | float) -> Floats:
    from scipy.special import ndtri

    scores: Floats = -ndtri(np.clip(pvalues, TINY, 1 - 1e-12))
    return scores
