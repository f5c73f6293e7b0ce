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
    """Each array has a row for each system and a column for each date. A collinear fit is NaN."""

    inside: Floats
    outside: Floats
    log_dets: Floats
    """These are log determinants of e'e, up to a constant for each system."""

    @property
    def wald(self) -> Floats:
        return self.inside + self.outside  # Equation (14).


class Shifts(NamedTuple):
    estimates: Floats
    """The estimates have a row for each of `Hypothesis.shifts` and a column for each series."""
    standard_errors: Floats
    deterministic: Floats
    """This is the deterministic part of equation (3), with a row for each observation."""


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """What may break, and the model under which that is tested."""

    kind: Kind
    sample: Sample
    """The sample's dummies, exogenous series and weights serve in both steps."""
    spec: Specification
    """These are the deterministic terms without the break."""
    rank: int
    lags: int

    @property
    def shifts(self) -> tuple[str, ...]:
        return {"both": ("level", "slope"), "level": ("level",), "trend": ("slope",)}[self.kind]

    def profile(self, stack: Floats, dates: range, resolution: float, threads: int = 1) -> Profile:
        models = self._for_core(resolution)
        found = _core.wald_scan(self.spec.deseasoned(stack), *models, dates[0], dates[-1], threads)
        return Profile(found[:, 0], found[:, 1], found[:, 2])

    def estimate(self, date: int) -> Shifts | None:
        """Returns the GLS estimates of equation (15), or None if the regression is collinear."""
        # Step 1 fits the seasons again, but step 2 would take any pattern in the first rows for a
        # shock.
        levels = self.spec.deseasoned(self.sample.levels)
        # Powers of two round nothing, and keep squares from overflowing.
        units = np.ldexp(0.5, np.frexp(np.abs(levels).max(axis=0))[1])
        found = _core.estimate_shifts(levels / units, *self._for_core(0.0), date)
        own = units[len(self.sample.exog_names) :]
        return None if found is None else Shifts(*(part * own for part in found))

    @cached_property
    def _dummies(self) -> Floats:
        """Holds the seasons and dummies, less any that are redundant in the first regression."""
        free, idle = self.spec.terms(self.sample.dummies).unrestricted, list[int]()
        if self.sample.dummy_names:
            design = build_design(unit_free(self.sample, self.spec), self.spec, self.lags)
            idle = triangular_factor(design)[1]
        kept = np.delete(free, [*range(self.spec.trend.unrestricted), *idle], axis=1)
        return kept / column_sizes(kept)

    def _for_core(self, resolution: float) -> tuple[_core.BreakHypothesis, _core.Model]:
        dummies, sample = self._dummies, self.sample
        exogenous, terms = len(sample.exog_names), self.spec.trend.terms
        model = _core.Model(dummies, dummies[:, :0], exogenous, terms, resolution, sample.weights)
        level, slope = ("level" in self.shifts, "slope" in self.shifts)
        return _core.BreakHypothesis(self.lags, self.rank, terms > 1, level, slope), model
