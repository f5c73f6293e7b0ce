"""A limit distribution, approximated by the shifted gamma law with its first three cumulants."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from cointrank._base import TINY, Floats, InputError

Source = Literal["exact", "response surface", "simulation"]

# Below this probability the shifted law is bent, so that its support starts at zero.
KNEE = 0.01
# The least scale, as a share of the unshifted law's. Every limit has more than 0.9, but in high
# dimensions a noisy third cumulant can imply far less, and push the knee into the upper tail.
LEAST_SCALE = 0.75


class Cumulants(NamedTuple):
    """Cumulants add up over independent variables."""

    mean: float
    variance: float
    third: float


@dataclass(frozen=True)
class NullDistribution:
    """The limit of a rank statistic under its null. Methods take numbers or arrays."""

    _cumulants: Cumulants
    source: Source
    """Where the distribution came from."""
    seed: int | None = None
    """The seed of the simulation, if one was run."""

    def __repr__(self) -> str:
        seed = "" if self.seed is None else f", seed={self.seed}"
        return (
            f"NullDistribution(mean={self.mean():.5g}, var={self.var():.5g}, "
            f"source={self.source!r}{seed})"
        )

    def mean(self) -> float:
        """The statistic's mean."""
        return self._cumulants.mean

    def var(self) -> float:
        """The statistic's variance."""
        return self._cumulants.variance

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: ArrayLike) -> Any: ...
    def sf(self, x: ArrayLike) -> Any:
        """The p-value of a statistic. It is never zero for a finite one."""
        return _plain(self._law.sf(_numbers(x, "x")))

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: ArrayLike) -> Any: ...
    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a statistic no larger than this."""
        from scipy.special import gammainc

        return _plain(gammainc(self._law.shape, self._law.to_gamma(_numbers(x, "x"))))

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Any: ...
    def ppf(self, q: ArrayLike) -> Any:
        """The quantile: `ppf(0.95)` is the critical value at the 5% level."""
        from scipy.special import gammaincinv

        return _plain(self._law.from_gamma(gammaincinv(self._law.shape, _probabilities(q))))

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Any: ...
    def isf(self, q: ArrayLike) -> Any:
        """The critical value at significance `q`."""
        from scipy.special import gammainccinv

        return _plain(self._law.from_gamma(gammainccinv(self._law.shape, _probabilities(q))))

    @functools.cached_property
    def _law(self) -> "ShiftedGamma":
        from scipy.special import gammaincinv

        mean, variance, third = self._cumulants
        scale = max(third / (2 * variance), LEAST_SCALE * variance / mean)
        shape = variance / scale**2
        shift = mean - shape * scale
        knee = max(float(gammaincinv(shape, KNEE)), -2 * shift / scale)
        return ShiftedGamma(shape, scale, shift, knee, shift + scale * knee)


class ShiftedGamma(NamedTuple):
    """x = shift + scale * z for a standard gamma z above the knee; below it, a power of z that
    joins with the same slope."""

    shape: float
    scale: float
    shift: float
    knee_z: float
    knee_x: float

    @property
    def power(self) -> float:
        return self.knee_x / (self.scale * self.knee_z)

    def sf(self, x: Floats | float) -> Any:
        """The parameters may be arrays too, with a law for each of `x`."""
        z = self.to_gamma(x)
        if isinstance(z, float):
            return max(_plain_tail()(self.shape, z), TINY * (z < math.inf))
        from scipy.special import gammaincc

        return np.maximum(gammaincc(self.shape, z), TINY * (z < np.inf))

    def to_gamma(self, x: Floats | float) -> Floats | float:
        straight = (x - self.shift) / self.scale
        if isinstance(x, float) and x >= self.knee_x:
            return straight
        # Powers are slow, and few statistics need one.
        is_bent, z = x < self.knee_x, np.array(straight)
        np.power(np.maximum(x, 0) / self.knee_x, self.power, out=z, where=is_bent)
        np.multiply(z, self.knee_z, out=z, where=is_bent)
        return z if z.ndim else float(z)

    def from_gamma(self, z: Any) -> Any:
        straight = self.shift + self.scale * z
        if isinstance(z, float) and z >= self.knee_z:
            return straight
        bent = self.knee_x * (np.minimum(z, self.knee_z) / self.knee_z) ** (1 / self.power)
        return np.where(z >= self.knee_z, straight, bent)


@functools.cache
def _plain_tail() -> Callable[[float, float], float]:
    """SciPy's upper tail of the gamma law for plain numbers, which spares a ufunc's overhead."""
    from scipy.special.cython_special import gammaincc

    tail: Callable[[float, float], float] = gammaincc
    return tail


def _numbers(values: Any, name: str) -> Floats | float:
    if isinstance(values, float):
        return values
    try:
        if np.asarray(values).dtype.kind in "fiu":
            return np.asarray(values, dtype=float)
    except ValueError:
        pass
    raise InputError(f"{name} must be a number or an array of numbers, not {values!r}.")


def _probabilities(values: Any) -> Floats | float:
    q = _numbers(values, "q")
    if not (0 <= q <= 1 if isinstance(q, float) else ((q >= 0) & (q <= 1)).all()):
        raise InputError(f"q must be a probability from 0 to 1, such as 0.95, not {values!r}.")
    return q


def _plain(values: Any) -> Any:
    return values if getattr(values, "ndim", 0) else float(values)
