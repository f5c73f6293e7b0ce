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
    value: Callable[[Floats], Floats],
    gradient: Callable[[Floats], Floats],
    bases: list[Floats],
    start: Floats,
) -> Floats:
    """Finds the minimum near `start`, with each column confined to its own orthonormal basis.

    Both functions take a stack of matrices, whose scale must be about one. A gradient has a row for
    each column. Directions in which nothing changes are left alone.
    """
    from scipy.linalg import block_diag

    basis = block_diag(*bases)

    def matrices(points: Floats) -> Floats:
        return (points @ basis.T).reshape(-1, *start.T.shape).swapaxes(1, 2)

    point = start.T.ravel() @ basis
    nudges = NUDGE * np.eye(len(point) + 1, len(point), -1)
    for _ in range(MOST_STEPS):
        slopes = gradient(matrices(point + nudges)).reshape(len(nudges), -1) @ basis
        hessian = (slopes[1:] - slopes[0]) / NUDGE
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = axes @ (slopes[0] @ axes * np.abs(curvatures) / (curvatures**2 + 1e-13))
        trials = point - np.outer(LENGTHS, step)
        values = value(matrices(trials))
        # The longest step that loses no more than rounding error.
        moved = trials[np.argmax(values <= values.min() + 1e-14)]
        point, change = moved, np.abs(moved - point).max()
        if change < 1e-9:
            break
    found: Floats = matrices(point)[0]
    return found
