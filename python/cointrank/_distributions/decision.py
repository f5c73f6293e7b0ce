"""From a statistic to a p-value and a verdict."""

import math
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from cointrank._base import Floats, InputError
from cointrank._distributions.gamma import NullDistribution, Source

PvalueSource = Source | Literal["bootstrap", "smoothed bootstrap"]

# A simulated p-value within this many standard errors of the level is a close call.
CLOSE_CALL = 2.5
MANY_SAMPLES = 9999


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A test's outcome. All but the statistic are None if nothing can give it a p-value."""

    statistic: float
    """Large values speak against the null, or for a t-ratio those far below zero."""
    pvalue: float | None = None
    """The p-value that decides: the bootstrap's, if one was run."""
    critical_value: float | None = None
    """A statistic beyond it rejects the null."""
    rejected: bool | None = None
    """Whether the null is rejected at the test's level."""
    pvalue_source: PvalueSource | None = None
    """How the p-value was found."""
    asymptotic_pvalue: float | None = None
    """The p-value from the limit distribution, whether or not a bootstrap decides."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {field.name: getattr(self, field.name) for field in fields(Decision)}


def decide(statistic: float, distribution: NullDistribution, significance: float) -> Decision:
    pvalue = distribution.sf(statistic)
    return judge(statistic, pvalue, distribution.isf(significance), distribution.source, pvalue)


def judge(
    statistic: float,
    pvalue: float,
    critical_value: float,
    source: PvalueSource,
    asymptotic: float | None,
    lower_tail: bool = False,
) -> Decision:
    # A comparison with NaN is false, which would pass for a verdict.
    if not math.isfinite(statistic + pvalue + critical_value):
        numbers = statistic, pvalue, critical_value
        raise ArithmeticError(f"No decision can rest on these numbers: {numbers}.")
    return Decision(
        statistic=statistic,
        pvalue=pvalue,
        critical_value=critical_value,
        rejected=statistic < critical_value if lower_tail else statistic > critical_value,
        pvalue_source=source,
        asymptotic_pvalue=asymptotic,
    )


def decide_by_bootstrap(asymptotic: Decision, draws: Floats, significance: float) -> Decision:
    """`draws` are on the scale of the statistic, which counts as one more of them."""
    statistic = asymptotic.statistic
    critical_value = float(np.sort(draws)[-rejecting_places(len(draws), significance)])
    pvalue = (1 + int((draws >= statistic).sum())) / (1 + len(draws))
    return judge(statistic, pvalue, critical_value, "bootstrap", asymptotic.pvalue)


def close_call_notes(test: Decision, samples: int, significance: float, of: str = "") -> list[str]:
    """Returns a note if a p-value from this many bootstrap samples is so near the level that
    another seed could put it on the other side. `of` says which p-value it is."""
    if not samples or test.pvalue is None:
        return []
    if test.pvalue_source == "smoothed bootstrap":
        # The curve's mean and spread are estimated, which moves the normal score of the p-value.
        score, bound = (NormalDist().inv_cdf(min(p, 0.999)) for p in (test.pvalue, significance))
        gap, variance = score - bound, 1 + bound**2 / 2
    elif test.pvalue <= 1 / (samples + 1) <= significance / 5:
        return []  # No draw came near, where several would have to pass it.
    else:
        gap, variance = test.pvalue - significance, significance * (1 - significance)
    if abs(gap) > CLOSE_CALL * math.sqrt(variance / samples):
        return []
    advice = "The evidence is borderline."
    if samples < MANY_SAMPLES:
        advice = f"For a steadier one, pass bootstrap={MANY_SAMPLES} (--bootstrap {MANY_SAMPLES})."
    return [
        f"This is a close call: the p-value{of}, {test.pvalue:.3g}, is so near the level that "
        f"another seed could turn the verdict. {advice}"
    ]


def rejecting_places(draws: int, significance: float) -> int:
    """How many of the highest places among the draws and the statistic reject the null."""
    places = math.floor(significance * (draws + 1) + 1e-9)
    if places < 1:
        raise InputError(
            f"With {draws} bootstrap samples no test can reject at significance {significance:g}. "
            f"Raise bootstrap to at least {math.ceil(1 / significance) - 1}; 999 is usual."
        )
    return min(places, draws)
