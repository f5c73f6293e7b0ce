"""A test of residuals as a batch's procedure. It tests rank 0 alone, in the lower tail."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._batch.result import Outcome
from cointrank._data.sample import Sample
from cointrank._equations.equation import Request, prepared, with_regressors
from cointrank._equations.root_tests import RootTest
from cointrank._equations.shifts import ShiftSearch
from cointrank._known_breaks.steps import KnownBreakTest


@dataclass(eq=False, kw_only=True)
class ResidualProcedure(KnownBreakTest):
    """What it inherits serves the checks on a screen's series, and the weights of its relations."""

    name: str | ShiftSearch
    request: Request
    test: RootTest = field(init=False)

    def __post_init__(self) -> None:
        self.orders = self.asked_orders
        self.test = RootTest.of(self.name, self.sample, self.spec, self.request)

    def with_weights(self, sample: Sample) -> Sample:
        return prepared(replace(sample, gaps=None), self.spec, robust=True)

    def outcome(
        self, stack: Floats, effort: Effort, sample_of: Callable[[int], tuple[Sample, int]]
    ) -> Outcome:
        """`sample_of` gives a system over the rows that its series share, and the first of those.
        It raises if there is none."""
        with_regressors(self.sample)
        request, level = self.request._replace(plan=self.plan), self.plan.significance
        numbers, failures = np.full((5, len(stack)), np.nan), {}
        if not (self.plan.samples or self.plan.robust):
            numbers[[0, 3, 4]] = self.test.run(stack, None, effort.threads).T
            law = self.test.gaussian_law(effort)
            numbers[1] = list(map(law.pvalue, numbers[0].tolist()))
            numbers[2] = law.critical_value(level)
        for system in np.flatnonzero(~np.isfinite(numbers[0])).tolist():
            try:
                sample, start = sample_of(system)
                spec = self.spec if sample.rows == stack.shape[1] else self.spec.on(sample.timeline)
                test = RootTest.of(self.name, sample, spec, request)
                sample = test.prepared(sample, self.plan.robust)
                found, decision = test.decide(sample, request, replace(effort, progress=False))
                numbers[:, system] = (
                    found.statistic,
                    decision.pvalue,
                    decision.critical_value,
                    found.lags,
                    found.date + start,
                )
            except InputError as error:
                failures[system] = str(error)
        lags, dates = np.nan_to_num(numbers[3:]).astype(np.intp)[..., None].repeat(2, axis=2)
        values, pvalues, critical = numbers[:3, :, None]
        breaks = dates[..., None][..., : isinstance(self.name, ShiftSearch)]
        return Outcome(values, pvalues, critical, lags, breaks, failures)
