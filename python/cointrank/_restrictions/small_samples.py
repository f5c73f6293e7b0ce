"""When chi-square cannot be trusted for a test of restrictions, and the bootstrap that mends it."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Effort, Floats, InputError, effort_from, validate
from cointrank._checks.warning import AssumptionWarning
from cointrank._distributions.decision import rejecting_places
from cointrank._estimation.bootstrap import UNFITTED, over_stacks
from cointrank._estimation.fitted import Fitted
from cointrank._regression.estimates import EXPLOSIVE, largest_root
from cointrank._regression.gaps import with_same_gaps
from cointrank._regression.resampling import (
    RESAMPLES,
    NullProcess,
    Resample,
    fitted_process,
    with_outliers_held,
)

# The statistic's mean exceeds chi-square's by about this multiple of the model's burden per row.
# `bench/toolkit.py --warning` measures how well the rule sorts the samples.
INFLATION = 4
USUAL_SAMPLES = 999


class Plan(NamedTuple):
    """What the caller asked of the bootstrap."""

    samples: int
    kind: Resample
    effort: Effort

    @classmethod
    def checked(
        cls, bootstrap: object, resample: object, seed: object, progress: object, level: float
    ) -> "Plan":
        samples = validate.bootstrap_samples(bootstrap)
        if samples:
            rejecting_places(samples, level)
        kind = validate.one_of("resample", resample, RESAMPLES)
        return cls(samples, kind, effort_from(seed, 1, progress))


class Null(NamedTuple):
    """A model fitted under a hypothesis, and the test of it."""

    model: Fitted
    test: Callable[[Floats], tuple[float, Fitted]]
    """Gives the statistic of a sample's levels, and their own model under the hypothesis."""

    def draws(self, plan: Plan) -> tuple[Floats, list[str]]:
        """Returns draws from the statistic's distribution, and notes on anything amiss."""
        pairs, notes = self.pairs(plan), []
        if 2 * len(pairs) < plan.samples:
            raise InputError(UNFITTED)
        if failed := plan.samples - len(pairs):
            notes.append(f"{failed} of {plan.samples} bootstrap samples could not be fitted.")
        if (root := largest_root(self.model.own_coefficients)) > EXPLOSIVE:
            notes.append(
                f"The model fitted under the restrictions is explosive (largest root {root:.4f}), "
                "so its bootstrap p-value is unreliable."
            )
        return corrected(pairs), notes

    def pairs(self, plan: Plan) -> Floats:
        """Returns a row for each sample that can be fitted: its statistic, and that of one further
        sample drawn from its own model."""
        numbers, effort = itertools.count(), plan.effort.pilot()

        def pair(levels: Floats) -> tuple[float, float]:
            number = next(numbers)
            try:
                first, own = self.test(levels)
                [further] = next(_process(own).stacks(number + 1, plan.kind, effort, done=number))
                return first, self.test(further)[0] if np.isfinite(further).all() else math.nan
            except (InputError, np.linalg.LinAlgError):
                return math.nan, math.nan

        def on_stack(stack: Floats) -> Floats:
            return np.array(list(map(pair, stack)))

        found = over_stacks(_process(self.model), plan.kind, on_stack, plan.samples, plan.effort)
        usable: Floats = found[np.isfinite(found).all(axis=1)]
        return usable


def _process(model: Fitted) -> NullProcess:
    process = fitted_process(model.drawn.levels, model.design, model.estimates)
    return with_same_gaps(with_outliers_held(process, model.sample), model.drawn, model.spec)


def corrected(pairs: Floats) -> Floats:
    """Applies Davidson and MacKinnon's (2007) fast double bootstrap.

    A fitted model adjusts faster than the true one, so its samples' statistics are too small. Those
    of the further samples are smaller again, and each draw is raised by as many places.
    """
    first, further = np.sort(pairs, axis=0).T
    draws: Floats = first[np.searchsorted(further, first).clip(max=len(first) - 1)]
    return draws


def chi_square_warnings(model: Fitted, df: int) -> tuple[AssumptionWarning, ...]:
    """Warns if a 5% test is expected to reject a true hypothesis over 10% of the time.

    As in Johansen's (2000) correction, the statistic grows with the number of regressors, and with
    the weakness of the relations, which is (1 - eigenvalue) / eigenvalue.
    """
    from scipy.special import chdtri

    regressors = sum(model.design.widths)
    weakness = np.mean(1 / model.eigenvalues[: model.rank].clip(min=math.sqrt(TINY)) - 1)
    rows = len(model.design.free_rows) - max(model.sample.filled_counts, default=0)
    inflation = 1 + INFLATION * (regressors + model.series * weakness) / max(rows, 1)
    if not df or inflation * chdtri(df, 0.1) < chdtri(df, 0.05):
        return ()
    message = (
        f"The chi-square p-value is likely to be too small: {rows} rows are few for {regressors} "
        "regressors in each equation and relations of this strength. In such samples it rejects "
        f"true restrictions too often. Pass bootstrap={USUAL_SAMPLES}."
    )
    return (AssumptionWarning("small-sample", message, remedy={"bootstrap": USUAL_SAMPLES}),)
