"""The same model, estimated anew on samples drawn from it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._model.estimation import fit_sample
from cointrank._model.fitted import Fitted
from cointrank._regression.resampling import fitted_process


def over_refits(
    model: Fitted, compute: Callable[[Fitted], Floats], draws: int, effort: Effort
) -> Floats:
    """`compute` on each, stacked. Rank, lags, dates and restrictions stay as they are.

    Residuals are drawn with replacement. A wild bootstrap would leave sigma all but fixed.
    """

    def results() -> Iterator[Floats]:
        process = fitted_process(model.sample.levels, model.design, model.estimates)
        for stack in process.stacks(draws, "iid", effort):
            if not np.isfinite(stack).all():
                raise InputError("The model is explosive, so it cannot be bootstrapped.")
            near = model.estimates.beta if model.patterns else None
            for levels in stack:
                sample = replace(model.sample, levels=levels)
                refit = fit_sample(
                    sample, model.spec, model.lags, model.rank, None, model.restrictions, near
                )
                yield compute(refit)[None]

    return np.concatenate(list(effort.track(results(), draws, "Bootstrap")))
