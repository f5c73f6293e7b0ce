"""The variances of a drifting relation, by likelihood, and paths that use no later row.

A real spread takes some rows to revert. Row by row, the likelihood would take that for drift: the
level would follow the first series, and the slopes would be those of its same-row changes, which
may be nothing like the long run's. So it is maximised on means of blocks of rows, which are made
longer until their noise is white.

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
# Variances are relative to that of the noise, for regressors with a variance of one.
DIFFUSE, MOST_DRIFT = 1e7, 1.0
# Blocks are long enough if the drifts add up to less than the first, and blocks of twice the length
# find at least this share of them.
SLOW_DRIFT, KEPT_DRIFT = 0.5, 0.7
# A drift that adds less than this to twice the log-likelihood may be chance, and is taken as none.
LEAST_GAIN = 2.7
BLOCKS_PER_COEFFICIENT = 6
# The climb starts from the best of a grid, with these shares of the way from no drift to the most.
GRID = 0, 0.25, 0.5, 0.75, 1
NUDGE = 1e-3


class Stage(NamedTuple):
    first: int
    """This is the first row that the estimates serve."""
    drift: Drift


class Estimates(NamedTuple):
    """These are the variances that means of so many rows give."""

    block: int
    ratios: Floats
    """Each is the variance of a coefficient's step from block to block, over that of the noise."""
    noise: float

    @property
    def drift(self) -> float:
        """The variance that the steps add to the relation in one row."""
        return float(self.ratios.sum()) * self.noise / self.block


def fewest_rows(series: int) -> int:
    return 10 * (series + 1)


def estimate_drift(values: Floats) -> Drift | None:
    """Returns None if the complete rows are too few, or collinear."""
    is_seen, n = ~np.isnan(values).any(axis=1), values.shape[1]
    if is_seen.sum() < fewest_rows(n):
        return None
    sizes = column_sizes(values[is_seen])
    complete = values[is_seen] / sizes
    if (complete.std(axis=0) <= 1e-12).any():
        return None
    centre, units = complete.mean(axis=0) * sizes, complete.std(axis=0) * sizes
    scaled = (values - centre) / units
    regressors = np.column_stack([np.ones(len(values)), scaled[:, 1:]])
    stable = least_squares(regressors[is_seen], scaled[is_seen, 0], None)
    if stable is None or stable.residuals.std() < 1e-9:
        return None
    rows = np.column_stack([regressors, scaled[:, 0] - regressors @ stable.coefficients])

    block, ratios, noise = _in_blocks(rows)
    ratios, noise = ratios / block**2, noise * block
    surprises = _core.drift_likelihoods(rows, ratios[None], DIFFUSE)[0, 1]
    prior, steps = np.full(n, noise * DIFFUSE), noise * np.append(ratios, 1)
    return Drift(centre, units, stable.coefficients, prior, steps, block, float(surprises / noise))


def _in_blocks(rows: Floats) -> Estimates:
    """Doubles the blocks while that removes much of the drift, which was then only slow noise.
    If the drift never settles, it returns the longest blocks of those that make it least."""
    found, fewest = [_maximised(rows, 1)], BLOCKS_PER_COEFFICIENT * (rows.shape[1] - 1)
    while (last := found[-1]).drift:
        means = _block_means(rows, 2 * last.block)
        if np.isfinite(means[:, -1]).sum() < fewest:
            return min(reversed(found), key=lambda own: round(min(own.ratios.sum(), MOST_DRIFT), 3))
        found.append(_maximised(means, 2 * last.block))
        if last.ratios.sum() < SLOW_DRIFT and found[-1].drift > KEPT_DRIFT * last.drift:
            break
    return last


def _block_means(rows: Floats, block: int) -> Floats:
    """The blocks end with the last row. One that has no complete row is NaN."""
    blocks = rows[len(rows) % block :].reshape(-1, block, rows.shape[1])
    is_seen = ~np.isnan(blocks[..., -1:])
    counts = is_seen.sum(axis=1)
    means: Floats = np.where(is_seen, blocks, 0).sum(axis=1) / np.where(counts, counts, np.nan)
    return means


def _maximised(rows: Floats, block: int) -> Estimates:
    from scipy.optimize import minimize

    n, unit = rows.shape[1] - 1, len(rows) ** -2.0

    def likelihoods(points: Floats) -> Floats:
        """On the points' scale the likelihood is nearly quadratic, and zero can be reached."""
        return _core.drift_likelihoods(rows, unit * np.expm1(points), DIFFUSE)

    def with_gradient(point: Floats) -> tuple[float, Floats]:
        nudges = NUDGE * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        value, above, below = np.split(likelihoods(point + nudges)[:, 0], [1, n + 1])
        return value.item(), (above - below) / (2 * NUDGE)

    most = math.log1p(MOST_DRIFT / unit)
    grid = most * np.array([[a, *[b] * (n - 1)] for a, b in itertools.product(GRID, GRID)])
    start = grid[likelihoods(grid)[:, 0].argmin()]
    best = minimize(with_gradient, start, jac=True, method="SLSQP", bounds=[(0, most)] * n).x
    gain = np.diff(likelihoods(np.array([best, 0 * best]))[:, 0]).item()
    best = np.where((best < NUDGE) | (gain < LEAST_GAIN), 0, best)
    return Estimates(block, unit * np.expm1(best), float(likelihoods(best[None])[0, 1]))


def earlier_stages(values: Floats) -> Iterator[Stage]:
    first = fewest_rows(values.shape[1])
    while first < len(values):
        if drift := estimate_drift(values[:first]):
            yield Stage(first, drift)
        first = math.ceil(GROWTH * first)


def causal_paths(values: Floats, stages: Sequence[Stage]) -> tuple[Floats, State]:
    """Returns the fields of `Paths` side by side, and the last stage's state after the last row."""
    first, earlier = stages[0]
    parts, state = [_least_squares_paths(values[:first])], None
    if first:
        still = earlier._replace(steps=earlier.steps * np.eye(len(earlier.steps))[-1])
        state = still.filter(values[:first])[1]
    stops = [*(stage.first for stage in stages[1:]), len(values)]
    for (first, drift), stop in zip(stages, stops, strict=True):
        # The filter goes on where it was, so new variances make no jump in the coefficients.
        state, earlier = state and drift.taking_over(earlier, state), drift
        if stop > first:
            paths, state = drift.filter(values[first:stop], state)
            parts.append(np.hstack(paths))
    assert state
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
