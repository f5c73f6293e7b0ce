"""The variances of a drifting relation, by likelihood, and paths that use no later row.

Variances from the whole sample would let its last row move its first hedge ratio. So they are
estimated anew whenever the sample has grown by half, and serve only the rows that follow.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, column_sizes
from cointrank._drift.filtering import Drift, Paths, State
from cointrank._equations.least_squares import least_squares

GROWTH = 1.5
# Variances are in those of the error's shock.
DIFFUSE, MOST_DRIFT = 1e7, 1e4
MOST_PERSISTENCE = 0.999
# The likelihood may have one peak for a drifting level and one for a slow error, so the climb
# starts from the best of a grid. Its drifts are shares of the way from none to the most.
DRIFTS, PERSISTENCES = (0, 0.25, 0.5, 0.75), (0, 0.6, 0.9, 0.98)
NUDGE = 1e-3


class Stage(NamedTuple):
    first: int
    """This is the first row that the estimates serve."""
    drift: Drift


def fewest_rows(series: int) -> int:
    return 10 * (series + 1)


def estimate_drift(values: Floats) -> Drift | None:
    """Returns None if the complete rows are too few, or collinear."""
    from scipy.optimize import minimize

    complete, n = values[~np.isnan(values).any(axis=1)], values.shape[1]
    if len(complete) < fewest_rows(n):
        return None
    sizes = column_sizes(complete)
    centre, units = (complete / sizes).mean(axis=0) * sizes, (complete / sizes).std(axis=0) * sizes
    if (units <= 1e-12 * sizes).any():
        return None
    scaled = (values - centre) / units
    regressors, is_seen = scaled.copy(), ~np.isnan(scaled).any(axis=1)
    regressors[:, 0] = 1
    stable = least_squares(regressors[is_seen], scaled[is_seen, 0], None)
    if stable is None or stable.residuals.std() < 1e-9:
        return None
    rows = np.column_stack([regressors, scaled[:, 0] - regressors @ stable.coefficients])

    def settings(points: Floats) -> Floats:
        """The climb is on scales where the likelihood is nearly quadratic, and zero is reached."""
        return np.column_stack([np.expm1(points[:, :-1]) / len(rows) ** 2, np.tanh(points[:, -1])])

    def deviances(points: Floats) -> Floats:
        found: Floats = _core.drift_likelihoods(rows, settings(points), DIFFUSE)[:, 0]
        return np.nan_to_num(found, nan=1e300)

    def with_gradient(point: Floats) -> tuple[float, Floats]:
        nudges = NUDGE * np.vstack([np.zeros(n + 1), np.eye(n + 1), -np.eye(n + 1)])
        value, above, below = np.split(deviances(point + nudges), [1, n + 2])
        return value.item(), (above - below) / (2 * NUDGE)

    most = math.log1p(MOST_DRIFT * len(rows) ** 2)
    corners = itertools.product(DRIFTS, DRIFTS, PERSISTENCES)
    grid = np.array([[a * most, *[b * most] * (n - 1), math.atanh(c)] for a, b, c in corners])
    bounds = [*[(0.0, most)] * n, (0.0, math.atanh(MOST_PERSISTENCE))]
    start = grid[deviances(grid).argmin()]
    best = settings(minimize(with_gradient, start, jac=True, method="SLSQP", bounds=bounds).x[None])
    shock, (*ratios, persistence) = (
        _core.drift_likelihoods(rows, best, DIFFUSE)[0, 1],
        best[0].tolist(),
    )
    steps = shock * np.array([*ratios, 1.0])
    return Drift(
        centre, units, stable.coefficients, np.full(n, shock * DIFFUSE), steps, persistence
    )


def earlier_stages(values: Floats) -> Iterator[Stage]:
    first = fewest_rows(values.shape[1])
    while first < len(values):
        if drift := estimate_drift(values[:first]):
            yield Stage(first, drift)
        first = math.ceil(GROWTH * first)


def causal_paths(values: Floats, stages: Sequence[Stage]) -> tuple[Floats, State]:
    """Returns the fields of `Paths` side by side, and the last stage's state after the last row."""
    parts = [_least_squares_paths(values[: stages[0].first])]
    stops = [*(stage.first for stage in stages[1:]), len(values)]
    for (first, drift), stop in zip(stages, stops, strict=True):
        paths, state = drift.filter(values[:stop])
        parts.append(np.hstack(paths)[first:])
    return np.vstack(parts), state


def _least_squares_paths(values: Floats) -> Floats:
    """Until there are rows enough for variances, the coefficients are taken to be constant."""
    table = np.full((len(values), 2 * values.shape[1] + 2), np.nan)
    paths, is_seen = Paths.of(table), ~np.isnan(values).any(axis=1)
    regressors = np.column_stack([values[:, 1:], np.ones(len(values))])
    seen = np.flatnonzero(is_seen)[: fewest_rows(values.shape[1])]
    for count in range(values.shape[1], len(seen) + 1):
        if fit := least_squares(regressors[seen[:count]], values[seen[:count], 0], None):
            paths.coefficients[seen[count - 1] :] = fit.coefficients
    paths.spreads[1:, 0] = values[1:, 0] - (regressors[1:] * paths.coefficients[:-1]).sum(axis=1)
    return table
