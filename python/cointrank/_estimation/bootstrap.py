"""The same model, estimated anew on samples drawn from it."""

from collections.abc import Callable, Iterator

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._regression.resampling import NullProcess, Resample, fitted_process

# So many samples are estimated at a time, which keeps the progress bar moving.
BATCH = 32
UNFITTED = "A bootstrap sample cannot be fitted: the model is explosive, or has too few rows."


def over_estimates(
    model: Fitted,
    compute: Callable[[Parameters, Floats], Floats],
    draws: int,
    effort: Effort,
    kind: Resample = "iid",
) -> Floats:
    """Joins what `compute` makes of each batch of estimates and its stack of samples. The rank,
    lags, dates and restrictions stay as they are.

    By default residuals are drawn with replacement. A wild bootstrap leaves sigma all but fixed.
    """
    near = model.estimates.beta if model.patterns else None
    shape = model.sample, model.spec, model.lags, model.rank
    estimator = Estimator(*shape, None, model.restrictions, near)
    process = fitted_process(model.drawn.levels, model.design, model.estimates)

    def on_stack(stack: Floats) -> Floats:
        try:
            batch = estimator.estimate(stack)
        except InputError as error:
            raise InputError(UNFITTED) from error
        return compute(batch, stack)

    return over_stacks(process, kind, on_stack, draws, effort)


def percentile_bands(
    model: Fitted,
    compute: Callable[[Parameters], Floats],
    draws: int,
    coverage: float,
    effort: Effort,
    kind: Resample = "iid",
) -> Floats:
    """Returns the lower and the upper band of what `compute` makes of the estimates."""
    if (draws + 1) * (1 - coverage) / 2 < 1 - 1e-9:
        raise InputError(f"bootstrap={draws} is too few for coverage {coverage:g}; 999 is usual.")
    samples = over_estimates(model, lambda batch, _: compute(batch), draws, effort, kind)
    ends = (1 - coverage) / 2, (1 + coverage) / 2
    bands: Floats = np.quantile(samples, ends, axis=0, method="weibull")
    return bands


def over_stacks(
    process: NullProcess,
    kind: Resample,
    compute: Callable[[Floats], Floats],
    draws: int,
    effort: Effort,
) -> Floats:
    """Joins what `compute` makes of each stack of samples that the process draws."""

    def results() -> Iterator[Floats]:
        for stack in process.stacks(draws, kind, effort):
            if not np.isfinite(stack).all():
                raise InputError("The model is explosive, so it cannot be bootstrapped.")
            for first in range(0, len(stack), BATCH):
                yield compute(stack[first : first + BATCH])

    return np.concatenate(list(effort.track(results(), draws, "Bootstrap")))
