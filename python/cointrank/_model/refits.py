"""The same model, estimated anew on samples drawn from it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._data.sample import Sample
from cointrank._model.estimation import fit_sample
from cointrank._model.fitted import Fitted
from cointrank._regression.resampling import NullProcess, Resample, fitted_process


def over_refits(
    model: Fitted, compute: Callable[[Fitted], Floats], draws: int, effort: Effort
) -> Floats:
    """`compute` on each, stacked. Rank, lags, dates and restrictions stay as they are.

    Residuals are drawn with replacement. A wild bootstrap would leave sigma all but fixed.
    """
    near = model.estimates.beta if model.patterns else None

    def on_refit(sample: Sample) -> Floats:
        return compute(
            fit_sample(sample, model.spec, model.lags, model.rank, None, model.restrictions, near)
        )

    process = fitted_process(model.sample.levels, model.design, model.estimates)
    return over_samples(model.sample, process, "iid", on_refit, draws, effort)


def over_samples(
    sample: Sample,
    process: NullProcess,
    kind: Resample,
    compute: Callable[[Sample], Floats],
    draws: int,
    effort: Effort,
) -> Floats:
    """`compute` on `sample` with each set of levels that the process draws, stacked."""

    def results() -> Iterator[Floats]:
        for stack in process.stacks(draws, kind, effort):
            if not np.isfinite(stack).all():
                raise InputError("The model is explosive, so it cannot be bootstrapped.")
            for levels in stack:
                yield compute(replace(sample, levels=levels))[None]

    return np.concatenate(list(effort.track(results(), draws, "Bootstrap")))
