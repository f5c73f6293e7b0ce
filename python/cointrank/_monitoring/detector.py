"""The numbers of a monitor: what it learns from the sample, and what it makes of later rows.

`cpp/monitoring/watch.cpp` weighs the evidence, and `docs/spreads.md` has the method.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import TINY, Effort, Floats, Mask, orthonormal
from cointrank._calendar.seasons import Cycle
from cointrank._distributions import alarm_boundary
from cointrank._estimation.fitted import Fitted, kept_with_model
from cointrank._regression.design import Design, build_design

Change = Literal["stopped-reverting", "level-shift", "trend-shift"]
# Beyond these, the short-run coefficients are taken as known.
MOST_SHORT_RUN = 200


class Readings(NamedTuple):
    """What a monitor records. Each array has a row for each date and a column for each relation."""

    evidence: Floats
    """The logarithm of the evidence of a change."""
    spreads: Floats
    changes: Floats
    """The changes of the spreads, less what the short-run terms predict."""
    errors: Floats
    """The `changes`, less the error correction that the fitted model predicts."""
    variances: Floats
    """They are infinite in a row whose change a gap hides."""


@dataclass(frozen=True, eq=False)
class Watches:
    """The sequential test of each relation, as it stands at the end of the model's sample."""

    centre: Floats
    basis: Floats
    """With `centre`, it makes each block of regressors orthonormal in the sample."""
    pulling: int
    """The number of leading orthonormal regressors that span the deterministic terms and levels."""
    states: tuple[Floats, ...]
    shapes: tuple[alarm_boundary.WatchShape, ...]
    """What each relation's boundary depends on. The horizon is 0 until `boundaries` sets it."""

    def boundaries(self, horizon: int, significance: float, effort: Effort) -> Floats:
        """The relations share the chance of a false alarm equally."""
        share = significance / len(self.shapes)
        shapes = (shape._replace(horizon=horizon) for shape in self.shapes)
        return np.array([alarm_boundary.alarm_boundary(each, share, effort) for each in shapes])

    def read(
        self,
        fitted: Fitted,
        states: tuple[Floats, ...],
        before: Floats,
        rows: Floats,
        is_seen: Mask,
        evidence: Floats,
        position: int,
        cycle: Cycle | None,
    ) -> tuple[tuple[Floats, ...], Readings]:
        """`rows` has the series and dummies from `position` on, and `before` the earlier levels. A
        row counts only if its change `is_seen`, and until one does the `evidence` stays."""
        lags = fitted.lags
        levels = np.vstack([before[-lags:], rows[:, : fitted.series]])
        dummies = np.zeros((len(levels), rows.shape[1] - fitted.series))
        dummies[lags:] = np.nan_to_num(rows[:, fitted.series :])
        later = fitted.sample.with_rows(levels, dummies)
        design = build_design(later, fitted.spec.through(cycle), lags, position - lags)
        spreads = fitted.spreads.at(levels[lags - 1 :], position - 1)
        changes, errors = _changes_and_errors(fitted, design, spreads[:-1])
        regressors = (_regressors(fitted, design) - self.centre) @ self.basis
        steps = (
            _core.continue_watch(state, own[is_seen], regressors[is_seen], self.pulling)
            for state, own in zip(states, changes.T, strict=True)
        )
        after, gathered, variances = zip(*steps, strict=True)
        logs = np.log(np.maximum(np.transpose(gathered), 1e-30))
        logs = np.vstack([evidence, logs])[is_seen.cumsum()]
        sizes = np.full(changes.shape, np.inf)
        sizes[is_seen] = np.transpose(variances)
        return after, Readings(logs, spreads[1:], changes, errors, sizes)


@kept_with_model
def watches_of(fitted: Fitted) -> Watches:
    from scipy.linalg import block_diag

    sample, spec = fitted.drawn, fitted.spec
    rows = fitted.usual_rows
    spreads = fitted.spreads.at(sample.levels)[fitted.lags - 1 : -1]
    changes = _changes_and_errors(fitted, fitted.design, spreads)[0][rows]
    regressors = _regressors(fitted, fitted.design)[rows]
    width = _pulling_width(fitted)
    centre = regressors.mean(axis=0)
    centre[: width - fitted.series] = 0
    centre *= spec.trend.terms > 0
    regressors -= centre
    seasons = slice(width, width + spec.seasons - 1)
    # A seasonal pattern in the levels is no part of the pull.
    adjusted = np.eye(len(centre))
    adjusted[seasons, :width] = -np.linalg.lstsq(
        regressors[:, seasons], regressors[:, :width], rcond=None
    )[0]
    bases = [orthonormal(block)[1] for block in np.hsplit(regressors @ adjusted, [width])]
    basis, pulling = adjusted @ block_diag(*bases), bases[0].shape[1]

    started = (_core.start_watch(own, regressors @ basis, pulling) for own in changes.T)
    states, strengths = zip(*started, strict=True)
    last_regime = 1 - (0, *spec.breaks)[-1] / sample.rows
    shape = fitted.series - fitted.rank, spec.trend.terms, last_regime
    shapes = tuple(
        alarm_boundary.WatchShape(len(rows), 0, strength, overlap, *shape)
        for strength, overlap in zip(strengths, _overlaps(fitted), strict=True)
    )
    return Watches(centre, basis, pulling, states, shapes)


def _overlaps(fitted: Fitted) -> list[float]:
    """Returns the share of each spread's error variance that the common trends' errors explain."""
    fit, sizes = fitted.estimates, fitted.shock_sizes
    loadings = np.linalg.qr(np.linalg.solve(sizes, fit.alpha))[0]
    errors = sizes.T @ (fit.beta[fitted.exogenous : fitted.series] / fitted.spreads.scales)
    unexplained = ((loadings.T @ errors) ** 2).sum(0) / ((errors**2).sum(0) + TINY)
    return [1 - float(share) for share in unexplained]


def _changes_and_errors(
    fitted: Fitted, design: Design, lagged_spreads: Floats
) -> tuple[Floats, Floats]:
    """Returns both fields of `Readings` in the spreads' standard deviations, to avoid overflow."""
    fit = fitted.estimates
    weights = fit.beta[fitted.exogenous : fitted.series] / fitted.spreads.scales
    errors = fit.residuals(design) @ weights
    return errors + lagged_spreads @ (fit.alpha.T @ weights), errors


def _regressors(fitted: Fitted, design: Design) -> Floats:
    """Returns each regime's level and trend, the lagged levels, seasons and short-run terms."""
    levels, terms = np.hsplit(design.restricted, [fitted.series])
    count = _pulling_width(fitted) - design.restricted.shape[1]
    powers, seasons, _ = np.hsplit(design.fixed, [count, count + fitted.spec.seasons - 1])
    return np.hstack([powers, terms, levels, seasons, design.short_run[:, :MOST_SHORT_RUN]])


def _pulling_width(fitted: Fitted) -> int:
    return fitted.spec.trend.terms * (len(fitted.spec.breaks) + 1) + fitted.series


def likeliest_change(
    fitted: Fitted, readings: Readings, relation: int, alarm: int
) -> tuple[Change, int]:
    """Picks a change and its start, no later than `alarm`, by Schwarz's criterion on all rows."""
    fit, own = fitted.estimates, slice(fitted.exogenous, fitted.series)
    speed = -float(fit.beta[own, relation] @ fit.alpha[:, relation])
    _, _, changes, errors, variances = (values[:, relation] for values in readings)
    weights, penalty = 1 / variances, math.log(len(errors) + 1)

    def onward(values: Floats) -> Floats:
        return values[::-1].cumsum()[::-1]

    def later(values: Floats) -> Floats:
        return np.append(onward(values)[1:], 0.0)

    # Summing twice weighs each later row by its distance, and three times by about half its square.
    scores, distances = weights * errors, onward(later(weights))
    squares = 2 * onward(onward(later(weights))) - distances
    gains: dict[Change, Floats] = {
        # A relation may end with a jump.
        "stopped-reverting": onward(weights * (errors**2 - changes**2))
        + np.maximum(weights * changes**2 - penalty, 0),
        # A shift shows in full in its first row, and then as a pull that fails to come.
        "level-shift": (scores + speed * later(scores)) ** 2
        / (weights + speed**2 * later(weights) + TINY)
        - penalty,
        # A slope is fitted more sharply than a level, and so pays more.
        "trend-shift": (onward(scores) + speed * onward(later(scores))) ** 2
        / (onward(weights) + 2 * speed * distances + speed**2 * squares + TINY)
        - 2 * penalty,
    }
    change = max(gains, key=lambda kind: gains[kind][: alarm + 1].max())
    return change, int(gains[change][: alarm + 1].argmax())
