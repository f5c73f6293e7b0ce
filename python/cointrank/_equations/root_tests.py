"""The tests of a unit root in a series or in residuals, and KPSS's test of stationarity."""

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision
from cointrank._distributions.empirical import Empirical
from cointrank._equations.equation import (
    Equation,
    Request,
    prepared,
    require_rows,
    singular,
    term_count,
)
from cointrank._equations.nulls import (
    LONG_SAMPLE,
    draws_from,
    noise_like,
    sample_count,
    walks_like,
    white_noise,
)
from cointrank._equations.shifts import ShiftSearch
from cointrank._regression.lag_orders import USUAL_CEILING, robust_ceiling
from cointrank._regression.specification import Specification

GAUSSIAN_SAMPLES = 4999
WITH_BANDWIDTH = ("kpss", "phillips-ouliaris")
BREAK_KINDS = ("both", "level", "trend")
# Beyond 100 rows, critical values move by less than their simulation error within so many rows.
ROW_STEP = 25


def schwert_ceiling(sample: Sample, spec: Specification) -> int:
    """Schwert's rule is for the lagged changes. In a short sample, each lag must have five rows."""
    free = sample.rows - term_count(sample, spec) - len(sample.names) - 1
    return max(min(1 + math.ceil(12 * (sample.rows / 100) ** 0.25), free // 5), 1)


class Found(NamedTuple):
    statistic: float
    lags: int
    """The order in levels, or else the bandwidth."""
    date: int


class RootTest(NamedTuple):
    """A test for samples of one shape. Its name is the core's, unless it searches for a shift."""

    name: str | ShiftSearch
    equation: Equation
    series: int

    @classmethod
    def of(
        cls, name: str | ShiftSearch, sample: Sample, spec: Specification, request: Request
    ) -> Self:
        """Raises if the sample is too short."""
        rows, n = sample.levels.shape
        others = term_count(sample, spec) + n - 1 + 2 * (name in BREAK_KINDS)
        ceiling, width = (robust_ceiling if sample.sessions else schwert_ceiling)(sample, spec), 1
        if isinstance(name, ShiftSearch):
            name = name.on(sample)
            name.require_regimes(sample)
            others, width = others + name.shifting(n), 2
            if name.statistic != "adf":
                ceiling, width = robust_ceiling(sample, spec), max(n, 2)
        if name in WITH_BANDWIDTH:
            equation = Equation(spec, rows, (1,), None, request.bandwidth)
        else:
            most, criterion = request.lag_rule(ceiling)
            equation = Equation(spec, rows, (most,), criterion)
        require_rows(sample, equation.orders[0], width * equation.orders[0] + others)
        return cls(name, equation, n)

    def prepared(self, sample: Sample, robust: bool) -> Sample:
        """Returns the sample with its fills and weights, less the rows that open any sessions."""
        return prepared(sample.for_lags(self.equation.orders[0]), self.equation.spec, robust)

    def run(self, stack: Floats, weights: Floats | None = None, threads: int = 1) -> Floats:
        """Returns the fields of `Found` for each system."""
        if isinstance(self.name, str):
            return _core.root_tests(self.name, stack, self.equation.core(weights), threads)
        found = self.name.scan(stack, self.equation, weights, threads)
        dates = self.name.dates(self.equation.rows)[0] + found.best
        return np.column_stack([found.statistics, found.lags, dates])

    def on(self, sample: Sample) -> Found:
        [[statistic, lags, date]] = self.run(sample.levels[None], sample.weights).tolist()
        if not math.isfinite(statistic):
            raise singular(sample, self.equation.spec, self.equation.orders)
        return Found(statistic, int(lags), int(date))

    def law(self, sample: Sample, found: Found, request: Request, effort: Effort) -> Empirical:
        """The statistic's distribution under its null, for samples like this one."""
        if not (count := sample_count(request.plan, sample)):
            return self.gaussian_law(effort)
        spec, has_lags = self.equation.spec, self.name not in WITH_BANDWIDTH
        if self.name == "kpss":
            process = noise_like(sample, spec)
        elif isinstance(self.name, ShiftSearch):
            process = self.name.walks_like(sample, spec, found.lags, found.date)
        else:
            process = walks_like(
                sample, spec, found.lags if has_lags else 1, USUAL_CEILING, request.criterion
            )
        test, threads = self, effort.threads
        in_system = isinstance(self.name, ShiftSearch) and self.name.statistic != "adf"
        if in_system or (has_lags and sample.rows > LONG_SAMPLE):
            test = self._replace(equation=Equation(spec, sample.rows, (found.lags,)))
        stacks = process.stacks(count, request.plan.kind, effort)
        draws = draws_from(stacks, lambda y: test.run(y, sample.weights, threads), count, effort)
        return Empirical(draws[:, 0], "bootstrap", self.name != "kpss")

    def gaussian_law(self, effort: Effort) -> Empirical:
        return _law_near(self, effort)

    def decide(self, sample: Sample, request: Request, effort: Effort) -> tuple[Found, Decision]:
        found = self.on(sample)
        law = self.law(sample, found, request, effort)
        return found, law.decide(found.statistic, request.plan.significance)


@functools.lru_cache(1024)
def _law_near(test: RootTest, effort: Effort) -> Empirical:
    """Samples of nearly one length share a simulation, and a long one has a smaller copy's."""
    spec, rows, (order,), criterion, bandwidth, _ = test.equation
    if spec.seasons > 12 and rows >= 10 * spec.seasons:
        # Centred dummies leave the limit as it is, and so many would take most of the time.
        spec = replace(spec, seasons=1)
    least = 4 * (order + test.series + spec.seasons)
    if isinstance(test.name, ShiftSearch):
        least = max(least, math.ceil(2 * (test.series + 4) / test.name.trim))
    near = min(ROW_STEP * round(rows / ROW_STEP), max(LONG_SAMPLE, 50 * test.series, least))
    if rows <= max(100, least):
        near = rows

    def shrunk(value: Any) -> Any:
        return value if value is None or rows <= near + ROW_STEP else math.ceil(value * near / rows)

    equation = Equation(
        replace(spec, cycle=None), near, (shrunk(order),), criterion, shrunk(bandwidth)
    )
    key = test._replace(equation=equation), effort.seed
    if key not in _simulated:
        if len(_simulated) >= 256:
            _simulated.clear()
        _simulated[key] = _simulate(key[0], effort)
    return _simulated[key]


_simulated: dict[tuple[RootTest, int], Empirical] = {}


def _simulate(test: RootTest, effort: Effort) -> Empirical:
    is_walk, threads = test.name != "kpss", effort.threads

    def compute(noise: Floats) -> Floats:
        return test.run(noise.cumsum(axis=1) if is_walk else noise, None, threads)[:, 0]

    stacks = white_noise(GAUSSIAN_SAMPLES, test.equation.rows, test.series, effort.seed)
    return Empirical(draws_from(stacks, compute, GAUSSIAN_SAMPLES, effort), "simulation", is_walk)
