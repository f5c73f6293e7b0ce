"""The core's Wald statistics over break dates, and its estimates at one of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank import _core
from cointrank._base import Floats, column_sizes
from cointrank._data.sample import Sample
from cointrank._regression.design import build_design, unit_free
from cointrank._regression.estimates import triangular_factor
from cointrank._regression.specification import Specification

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


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """What may break, and the model under which that is tested."""

    kind: Kind
    sample: Sample
    """It gives the dummies, the exogenous series and the weights, which serve in both steps."""
    spec: Specification
    """Without the break."""
    rank: int
    lags: int

    @property
    def shifts(self) -> tuple[str, ...]:
        return {"both": ("level", "slope"), "level": ("level",), "trend": ("slope",)}[self.kind]

    def profile(self, stack: Floats, dates: range, resolution: float, threads: int = 1) -> Profile:
        models = self._for_core(), self._given(resolution)
        found = _core.wald_scan(self.deseasoned(stack), *models, dates[0], dates[-1], threads)
        return Profile(found[:, 0], found[:, 1], found[:, 2])

    def estimate(self, date: int) -> Shifts | None:
        """None if the regression is collinear."""
        levels = self.deseasoned(self.sample.levels)
        # Powers of two round nothing, and keep squares from overflowing.
        units = np.ldexp(0.5, np.frexp(np.abs(levels).max(axis=0))[1])
        found = _core.estimate_shifts(levels / units, self._for_core(), self._given(0.0), date)
        own = units[len(self.sample.exog_names) :]
        return None if found is None else Shifts(*(part * own for part in found))

    def deseasoned(self, levels: Floats) -> Floats:
        """Less the seasonal pattern in their changes. Step 1 fits the seasons again, but step 2
        would take any pattern in the first rows for a shock."""
        seasons = self._seasons
        if not seasons.size:
            return levels
        regressors = np.column_stack([np.diff(seasons, axis=0), np.ones(len(seasons) - 1)])
        adjusted: Floats = levels - seasons @ (
            np.linalg.pinv(regressors)[:-1] @ np.diff(levels, axis=-2)
        )
        return adjusted

    @property
    def _seasons(self) -> Floats:
        free = self.spec.terms(self.sample.dummies[:, :0]).unrestricted
        return free[:, self.spec.trend.unrestricted :]

    @cached_property
    def _dummies(self) -> Floats:
        """With the seasons, less any that the first regression has no use for."""
        free, idle = self.spec.terms(self.sample.dummies).unrestricted, list[int]()
        if self.sample.dummy_names:
            idle = triangular_factor(
                build_design(unit_free(self.sample, self.spec), self.spec, self.lags)
            )[1]
        kept = np.delete(free, [*range(self.spec.trend.unrestricted), *idle], axis=1)
        return kept / column_sizes(kept)

    def _given(self, resolution: float) -> _core.Model:
        dummies, sample = self._dummies, self.sample
        exogenous, absorbed = len(sample.exog_names), self.spec.trend.terms
        return _core.Model(dummies, dummies[:, :0], exogenous, absorbed, resolution, sample.weights)

    def _for_core(self) -> _core.BreakHypothesis:
        level, slope = ("level" in self.shifts, "slope" in self.shifts)
        return _core.BreakHypothesis(self.lags, self.rank, self.spec.trend.terms > 1, level, slope)
