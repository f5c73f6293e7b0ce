"""The numbers of an averaged model, and how they take in rows and look ahead.

Every member has the same form: a VECM whose errors are smoothed, as `cpp/forecasting/smoothing.hpp`
sets out. A single-series member has no dynamics but the smoothing. All work on series that are
seasonally adjusted and standardised.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import MEAN_SIZE, Floats, FrozenArrays, InputError
from cointrank._calendar.seasons import Cycle, row_seasons
from cointrank._regression.estimates import levels_coefficients

# The constant, the step at the break, the trend and the broken slope come before any dummies.
STEP, TREND, SLOPE, OWN_TERMS = 1, 2, 3, 4


class State(NamedTuple):
    """All that the rows so far mean for the future."""

    recent: Floats
    """The last rows of all series, adjusted and standardised."""
    smoothing: Floats
    """The latest error and the slope, for each member and series."""
    sizes: Floats
    """Discounted sums of the average's absolute errors, and then of ones: a row for the quick
    discount and one for the slow."""


@dataclass(frozen=True, eq=False)
class Average(FrozenArrays):
    coefficients: Floats
    """The coefficients are arranged by member, regressor and equation."""
    settings: Floats
    """The errors' autocorrelation, the gain and the damping, for each member and series."""
    shares: Floats
    pattern: Floats
    centre: Floats
    scale: Floats
    correlation: Floats
    discounts: Floats
    """The factors by which past errors fade in the quick and the slow measure of volatility."""
    rows: int
    """The number of rows in the sample."""
    date: int
    """The date of the break that some members have, or 0."""
    lags: int
    """The number of lagged changes."""
    bound: float
    """An error beyond this size moves a slope no further."""
    nearness: float
    """The weight of the quick volatility in the first step. It fades with the quick discount."""
    drift_variance: float | Floats
    """The variance of the error in the growth per row, as a share of the slow variance. With gaps,
    each series has its own."""
    disagreement: float
    """The part of the variance among the members that adds to the forecast's."""

    @property
    def modelled(self) -> int:
        return len(self.correlation)

    def seasonal(self, position: int, count: int, cycle: Cycle | None) -> Floats:
        """Returns the seasonal part of `count` rows after the sample, from `position` on."""
        return self.pattern[row_seasons(len(self.pattern), cycle, position, position + count)]

    def at_rest(self, recent: Floats) -> State:
        return State(
            recent, np.zeros((2, self.settings.shape[1])), np.zeros((2, self.modelled + 1))
        )

    def in_levels(self, coefficients: Floats) -> Floats:
        """Returns the matrices [A1 ... Ap] of a member's VAR, among the modelled series."""
        series, n = len(self.scale), self.modelled
        blocks = coefficients[-(self.lags + 1) * series :].reshape(-1, series, n)[:, -n:]
        return levels_coefficients(blocks[-1].T, blocks[:-1].reshape(-1, n).T)

    def advance(
        self, state: State, levels: Floats, dummies: Floats, position: int
    ) -> tuple[State, Floats]:
        """Takes in adjusted rows, the first of which has this `position`. Also gives the errors."""
        both = np.vstack([state.recent, (levels - self.centre) / self.scale])
        columns = regressors(both, terms(dummies, position, self.rows, self.date), self.modelled)
        return self.absorb(state._replace(recent=both[-len(state.recent) :].copy()), columns)

    def absorb(self, state: State, columns: Floats) -> tuple[State, Floats]:
        members = self.coefficients, self.shares, self.settings
        errors, smoothing = _core.take_in(columns, *members, state.smoothing, self.bound)
        factors = self.discounts[:, None] ** np.arange(len(errors), -1, -1)
        sizes = factors[:, :1] * state.sizes
        sizes[:, :-1] += factors[:, 1:].dot(np.abs(errors))
        sizes[:, -1] += factors[:, 1:].sum(axis=1)
        return State(state.recent, smoothing, sizes), errors

    def look_ahead(
        self, state: State, dummies: Floats, exog: Floats, position: int
    ) -> tuple[Floats, Floats]:
        """Each member's standardised path, by member, step and series; and their mean responses,
        by step, series and shock. `exog` is seasonally adjusted."""
        steps, n, x = len(dummies), self.modelled, exog.shape[1]
        future = terms(dummies, position, self.rows, self.date)
        path = (exog - self.centre[:x]) / self.scale[:x]
        paths, responses = _core.project_members(
            self.coefficients,
            self.shares,
            self.settings,
            state.smoothing,
            state.recent,
            future,
            path,
        )
        return paths.reshape(-1, steps, n), responses.reshape(n, steps, n).transpose(1, 2, 0)

    def covariances(self, state: State, unseen: Floats) -> Floats:
        """Returns the standardised errors' covariance by the quick and by the slow measure.
        `unseen` is what gross moves would have added to the state's sums."""
        sizes = np.maximum((state.sizes[:, :-1] + unseen) / state.sizes[:, -1:] / MEAN_SIZE, 1e-9)
        if sizes.max() > 1e100:
            raise InputError("A value in the last rows is too large to forecast from. Check it.")
        both: Floats = self.correlation * sizes[:, None] * sizes[..., None]
        return both


def terms(dummies: Floats, position: int, rows: int, date: int) -> Floats:
    """Returns the deterministic terms from `position` on, for a sample of so many `rows`."""
    result = np.ones((len(dummies), OWN_TERMS + dummies.shape[1]))
    time = np.arange(position, position + len(dummies))
    result[:, STEP], result[:, TREND] = time >= date, time / rows - 1
    result[:, SLOPE], result[:, OWN_TERMS:] = np.maximum(time - date, 0) / rows, dummies
    return result


def regressors(levels: Floats, row_terms: Floats, modelled: int) -> Floats:
    """Returns the regressors of the last rows of `levels`, as `cpp/forecasting/member.hpp` orders
    them, and then the changes that they are to explain."""
    changes, count = levels[1:] - levels[:-1], len(row_terms)
    lags, exogenous = len(changes) - count, levels.shape[1] - modelled
    lagged = [changes[lags - lag : len(changes) - lag] for lag in range(1, lags + 1)]
    current = changes[lags:]
    return np.concatenate(
        [row_terms, current[:, :exogenous], *lagged, levels[lags:-1], current[:, exogenous:]], 1
    )


def unexplained(columns: Floats, coefficients: Floats) -> Floats:
    """Returns the errors of one member's regression."""
    width = len(coefficients)
    left: Floats = columns[:, width:] - columns[:, :width].dot(coefficients)
    return left
