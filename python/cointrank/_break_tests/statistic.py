"""The core's Wald statistics over break dates, and its estimates at one of them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank import _core
from cointrank._base import Floats, Trend

Kind = Literal["both", "level", "trend"]
KINDS: tuple[Kind, ...] = get_args(Kind)
SUBJECTS = {"both": "level or trend", "level": "level", "trend": "trend"}


class Profile(NamedTuple):
    """Each has a row for each system and a column for each date; NaN marks a collinear fit."""

    inside: Floats
    outside: Floats
    log_dets: Floats
    """Of e'e, up to a constant for each system."""

    @property
    def wald(self) -> Floats:
        return self.inside + self.outside


class Shifts(NamedTuple):
    estimates: Floats
    """A row for each of `Hypothesis.shifts` and a column for each series."""
    standard_errors: Floats
    deterministic: Floats
    """The whole deterministic part, a row for each observation."""


@dataclass(frozen=True, slots=True, eq=False)
class Hypothesis:
    """What may break, and the model under which that is tested."""

    kind: Kind
    trend: Trend
    rank: int
    lags: int
    weights: Floats | None = None
    """Of the rows, in both steps."""

    @property
    def shifts(self) -> tuple[str, ...]:
        return {"both": ("level", "slope"), "level": ("level",), "trend": ("slope",)}[self.kind]

    def profile(self, stack: Floats, dates: range, resolution: float, threads: int = 1) -> Profile:
        found = _core.wald_scan(
            stack,
            self._for_core(),
            dates[0],
            dates[-1],
            resolution,
            self.weights,
            threads,
        )
        return Profile(found[:, 0], found[:, 1], found[:, 2])

    def estimate(self, levels: Floats, date: int) -> Shifts | None:
        """None if the regression is collinear."""
        # Powers of two round nothing, and keep squares from overflowing.
        units = np.ldexp(0.5, np.frexp(np.abs(levels).max(axis=0))[1])
        found = _core.estimate_shifts(levels / units, self._for_core(), date, self.weights)
        return None if found is None else Shifts(*(part * units for part in found))

    def _for_core(self) -> _core.BreakHypothesis:
        level, slope = ("level" in self.shifts, "slope" in self.shifts)
        return _core.BreakHypothesis(self.lags, self.rank, self.trend.terms > 1, level, slope)
