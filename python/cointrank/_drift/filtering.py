"""The model of a drifting relation, and its filter.

    y[t] = level[t] + slopes[t]' (x[t] - centre) + noise[t]

The level and the slopes are random walks.
"""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._gaps.kalman import Smoothed, StateSpace
from cointrank._gaps.smoothing import independent_errors


class State(NamedTuple):
    """The level, the slopes and the noise after some row."""

    mean: Floats
    root: Floats
    """Each row is an independent error in the mean."""


class Paths(NamedTuple):
    """Each array has a row for each date, in the units of the data."""

    coefficients: Floats
    """These are the slopes, and then the constant."""
    stderr: Floats
    spreads: Floats
    """These are the spread from the coefficients of the row before, and its z-score."""

    @classmethod
    def of(cls, table: Floats) -> "Paths":
        series = table.shape[1] // 2 - 1
        return cls(*np.hsplit(table, [series, 2 * series]))


class Drift(NamedTuple):
    """The model of series that are measured from their `centre`, in their `units`. The dependent
    one comes first, and the level before the slopes."""

    centre: Floats
    units: Floats
    start: Floats
    """These are the coefficients' means in the first row, and `prior` has their variances."""
    prior: Floats
    steps: Floats
    """These are the variances of the coefficients' steps, and then that of the noise."""
    block: int = 1
    """They were estimated on means of so many rows. The noise's is then its long-run variance."""
    spread_share: float = 1.0
    """The spread has this share of the variance that white noise would give it."""

    def variances(self) -> Floats:
        """Returns `steps` in the units of the data."""
        scales = self.units[0] / np.concatenate([[1], self.units[1:], [1]])
        variances: Floats = self.steps * scales * scales
        return variances

    def filter(self, values: Floats, state: State | None = None) -> tuple[Paths, State]:
        """Follows rows from the start, or from a `state`. One with any NaN is passed over."""
        state = state or self._first_state()
        found, regressors, response = self._run(values, state)
        n, filtered = len(self.centre), found.filtered[0]
        before = np.vstack([state.mean[:n], filtered[:-1, 1 : n + 1]])
        spreads = response - (regressors * before).sum(axis=1)
        scores = spreads / np.sqrt(self.spread_share * found.predicted_variances[:, 0])
        paths = Paths(
            *self._in_own_units(filtered, found.filtered_variances),
            np.column_stack([spreads * self.units[0], scores]),
        )
        return paths, State(filtered[-1, 1 : n + 2], independent_errors(found.end_covariance))

    def taking_over(self, earlier: "Drift", state: State) -> State:
        """Returns another model's state in this one's terms. Its errors are scaled to this noise,
        so that the rows so far count no more than later ones."""
        n, ratios = len(self.centre), earlier.units / self.units
        change = np.diag([*(ratios[0] / np.append(1, ratios[1:])), 0.0])
        change[0, 1:n] = ratios[0] * (self.centre - earlier.centre)[1:] / earlier.units[1:]
        mean = change @ state.mean
        mean[0] += (earlier.centre[0] - self.centre[0]) / self.units[0]
        scale = np.sqrt(self.steps[-1] / earlier.steps[-1]) / ratios[0]
        return State(mean, scale * state.root @ change.T)

    def smooth(self, values: Floats) -> Floats:
        """Returns the coefficients in each row, given all the rows."""
        found = self._run(values, self._first_state())[0]
        return self._in_own_units(found.means[0], found.variances)[0]

    def _first_state(self) -> State:
        """The filter takes a step before it reads a row, so this state lacks one."""
        variances = np.append(np.maximum(self.prior - self.steps[:-1], 0), 0.0)
        return State(np.append(self.start, 0.0), np.diag(np.sqrt(variances)))

    def _run(self, values: Floats, state: State) -> tuple[Smoothed, Floats, Floats]:
        """The filter estimates whatever is missing. So the state and the constant are given to it
        as further series that are never observed."""
        scaled, n = (values - self.centre) / self.units, len(self.centre)
        response = np.where(np.isnan(scaled).any(axis=1), np.nan, scaled[:, 0])
        regressors = np.nan_to_num(scaled)
        regressors[:, 0] = 1
        constant = np.concatenate([[1], -self.centre[1:] / self.units[1:], [0]])
        design = np.tile(np.vstack([np.ones(n + 1), np.eye(n + 1), constant]), (len(values), 1, 1))
        design[:, 0, :n] = regressors
        observed = np.full(design.shape[:2], np.nan)
        observed[:, 0] = response
        transition = np.diag([*[1.0] * n, 0.0])
        model = StateSpace(
            transition, np.eye(n + 1), design[0], np.diag(self.steps), state.root, design
        )
        return model.smooth(observed, starts=state.mean[None]), regressors, response

    def _in_own_units(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        columns = [*range(2, len(self.centre) + 1), -1]
        scales = self.units[0] / np.append(self.units[1:], 1)
        coefficients = means[:, columns] * scales
        coefficients[:, -1] += self.centre[0]
        return coefficients, np.sqrt(variances[:, columns]) * scales
