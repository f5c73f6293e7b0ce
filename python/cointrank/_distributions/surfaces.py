"""Cumulants from response surfaces, after Kurita and Nielsen (2019, section 4).

A surface gives three features of a statistic: its log mean, its log variance and its gamma scale.
Each is a polynomial in symmetric functions of the regime lengths, with coefficients for every
number of common trends. `tools/fit_surfaces.py` writes them to `surfaces.csv`.
"""

import functools
import math
from collections.abc import Sequence
from importlib import resources

import numpy as np

from cointrank._base import Floats
from cointrank._distributions.gamma import Cumulants
from cointrank._distributions.limit import Limit, Statistic

MOST_TRENDS = 20
MOST_BREAKS = 2
PARTIAL_KEY = "any,partial max-eigenvalue,any,any"


def covers(limit: Limit) -> bool:
    return limit.common_trends <= MOST_TRENDS and len(limit.regimes) <= MOST_BREAKS + 1


def surface_cumulants(limit: Limit, statistic: Statistic) -> Cumulants:
    if not limit.exog:
        return from_features(_features(limit, statistic))
    # A partial system lies between one equation and all of them.
    one, full = _features(limit, "equation"), _features(limit, statistic)
    if statistic == "max-eigenvalue":
        line, bend = partial_terms(limit, one, full)
        return from_features(line + _coefficients(PARTIAL_KEY) @ bend)
    # The trace is a sum over exchangeable equations, so its mean and variance for each equation
    # are linear in their number (equations 29 and 30). The third cumulant very nearly is.
    share = (limit.dim - 1) / (limit.common_trends - 1)
    ends = zip(from_features(one), from_features(full), strict=True)
    return Cumulants(
        *(limit.dim * ((1 - share) * a + share * b / limit.common_trends) for a, b in ends)
    )


def to_features(cumulants: Cumulants) -> Floats:
    mean, variance, third = cumulants
    return np.array([math.log(mean), math.log(variance), third / (2 * variance)])


def from_features(features: Floats) -> Cumulants:
    log_mean, log_variance, scale = features.tolist()
    variance = math.exp(log_variance)
    return Cumulants(math.exp(log_mean), variance, 2 * variance * scale)


def regime_terms(regimes: Sequence[float]) -> list[float]:
    """Monomials in the products of two and of three lengths, each scaled to peak at one."""
    if len(regimes) == 1:
        return [1.0]
    if len(regimes) == 2:
        two = 4 * regimes[0] * regimes[1]
        return [1.0, two, two**2, two**3, two**4]
    a, b, c = regimes
    two, three = 3 * (a * b + b * c + a * c), 27 * a * b * c
    return [1.0, two, three, two**2, two * three, two**3, three**2, two**2 * three, two**4]


def partial_terms(limit: Limit, one: Floats, full: Floats) -> tuple[Floats, Floats]:
    """Returns a line between the max-eigenvalue features of one equation and of all, and regressors
    for the departure from it. The largest eigenvalue of a Wishart matrix moves with the square root
    of its size, which suggests the scale."""
    along = (math.sqrt(limit.dim) - 1) / (math.sqrt(limit.common_trends) - 1)
    gap, size = full[0] - one[0], limit.common_trends**-0.5
    bend = np.outer([1.0, along, along**2], [1.0, gap, gap**2, size]).ravel()
    return one + along * (full - one), along * (1 - along) * bend


def surface_key(limit: Limit, statistic: str) -> str:
    return f"{limit.family},{statistic},{len(limit.regimes) - 1},{limit.common_trends}"


def _features(limit: Limit, statistic: str) -> Floats:
    return _coefficients(surface_key(limit, statistic)) @ regime_terms(limit.regimes)


@functools.cache
def _coefficients(key: str) -> Floats:
    """Returns a surface's coefficients, with a row for each feature."""
    return np.array(_table()[key].split(), dtype=float).reshape(3, -1)


@functools.cache
def _table() -> dict[str, str]:
    lines = resources.files(__package__).joinpath("surfaces.csv").read_text("ascii").splitlines()
    return {key: numbers for key, _, numbers in (line.rpartition(",") for line in lines[1:])}
