"""Newton's method for the small likelihoods that have no closed form.

SciPy's minimisers stop where the value is flat to rounding error, at about seven digits, and pay
for each evaluation. Here a step takes one call for all its gradients, and one for all its trials.
"""

from collections.abc import Callable

import numpy as np

from cointrank._base import Floats

MOST_STEPS = 100
NUDGE = 1e-7
LENGTHS = np.append(0.5 ** np.arange(20), 0)


def minimum(
    value: Callable[[Floats], Floats], gradient: Callable[[Floats], Floats], point: Floats
) -> Floats:
    """The nearest one. Both functions take a stack of points, whose scale must be about one.
    Directions in which nothing changes are left alone."""
    nudges = NUDGE * np.eye(len(point) + 1, len(point), -1)
    for _ in range(MOST_STEPS):
        slopes = gradient(point + nudges)
        hessian = (slopes[1:] - slopes[0]) / NUDGE
        bends, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = axes @ (slopes[0] @ axes * np.abs(bends) / (bends**2 + 1e-13))
        trials = point - np.outer(LENGTHS, step)
        values = value(trials)
        # The longest step that loses no more than rounding error.
        moved = trials[np.argmax(values <= values.min() + 1e-14)]
        point, change = moved, np.abs(moved - point).max()
        if change < 1e-9:
            break
    return point
