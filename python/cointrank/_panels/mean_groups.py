"""Pesaran and Smith's mean-group estimator, and Pesaran, Shin and Smith's pooled one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._ardl.fitted import FittedArdl
from cointrank._base import Floats, InputError, orthonormal

MOST_ROUNDS = 500
# The square of a last step, in standard errors.
TOLERANCE = 1e-14
# With every series of size one, a coefficient this large says that the first has left the relation.
RUNAWAY = 1e7


class Purged(NamedTuple):
    """The units' weighted rows, once their own terms and short run are taken out. The axes are
    unit, date and column: the change, the lagged level, and each regressor's level. A date that a
    unit lacks has zeros."""

    rows: Floats
    counts: Floats

    @classmethod
    def of(
        cls, models: Sequence[FittedArdl], dates: Sequence[np.ndarray], sizes: Floats
    ) -> "Purged":
        """`sizes` are units for the series that all models share."""
        rows = np.zeros((len(models), 1 + max(own[-1] for own in dates), 1 + len(sizes)))
        for own, model, places in zip(rows, models, dates, strict=True):
            terms = model.search.equation.terms()
            whole = model.rows(model.sample.levels / sizes, terms) * np.sqrt(model.weights)[:, None]
            kept = [whole.shape[1] - 1, *range(terms.shape[1], terms.shape[1] + len(sizes))]
            basis = orthonormal(np.delete(whole, kept, axis=1))[0]
            own[places[-len(whole) :]] = whole[:, kept] - basis @ (basis.T @ whole[:, kept])
        return cls(rows, np.array([model.nobs for model in models], float))


class Pooled(NamedTuple):
    long_run: Floats
    covariance: Floats
    adjustments: Floats
    variances: Floats
    residuals: Floats
    """They are by unit and date, and have a variance of one."""


def pooled_mean_group(purged: Purged, starts: Floats, is_clustered: bool) -> Pooled:
    """Maximises the likelihood from each of the `starts`, since it can have several peaks."""
    moments = purged.rows.swapaxes(1, 2) @ purged.rows
    found = [_climb(moments, purged.counts, start) for start in starts]
    if not (peaks := [peak for peak in found if peak]):
        raise InputError(
            "The pooled long run does not converge, as happens when the units have no relation in "
            "common. Test for one with westerlund, or use method='mean-group' (--method)."
        )
    _, long_run, adjustments, variances, _, information = min(peaks, key=lambda peak: peak.deviance)

    regressors = purged.rows[..., 2:]
    gaps, roots = purged.rows[..., 1] - regressors @ long_run, np.sqrt(variances)[:, None]
    residuals = (purged.rows[..., 0] - adjustments[:, None] * gaps) / roots
    covariance = np.linalg.inv(information).astype(float)
    if is_clustered:
        slopes = np.einsum("ut,utk->uk", gaps, regressors) / (gaps**2).sum(axis=1)[:, None]
        net = regressors - gaps[..., None] * slopes[:, None]
        scores = np.einsum("ut,utk->tk", residuals * adjustments[:, None] / roots, net) @ covariance
        covariance = scores.T @ scores
    return Pooled(long_run, covariance, adjustments, variances, residuals)


class Point(NamedTuple):
    """A long run, with the best adjustments and variances for it."""

    deviance: float
    long_run: Floats
    adjustments: Floats
    variances: Floats
    gradient: Floats
    information: Floats
    """Each unit's adjustment is estimated too, so the regressors count only net of its gap."""

    @classmethod
    def at(cls, long_run: Floats, moments: Floats, counts: Floats) -> "Point":
        weights = np.append(1.0, -long_run)
        products = moments[:, :, 1:] @ weights
        squares, crossed = products[:, 1:] @ weights, products[:, 2:]
        adjustments = products[:, 0] / squares
        variances = (moments[:, 0, 0] - adjustments * products[:, 0]) / counts
        shares = adjustments / variances
        gradient = shares @ (adjustments[:, None] * crossed - moments[:, 2:, 0])
        net = moments[:, 2:, 2:] - crossed[:, :, None] * crossed[:, None] / squares[:, None, None]
        information = ((shares * adjustments)[:, None, None] * net).sum(axis=0)
        return cls(
            counts @ np.log(variances), long_run, adjustments, variances, gradient, information
        )


def _climb(moments: Floats, counts: Floats, start: Floats) -> Point | None:
    """Maximises Pesaran, Shin and Smith's (1999) likelihood by Gauss and Newton's steps."""
    point = Point.at(start, moments, counts)
    for _ in range(MOST_ROUNDS):
        step = np.linalg.lstsq(point.information, point.gradient, rcond=None)[0]
        if step @ point.gradient < TOLERANCE:
            return point
        # Near the peak, rounding hides any gain.
        while (
            new := Point.at(point.long_run + step, moments, counts)
        ).deviance > point.deviance + 1e-9 and step.any():
            step = step / 2
        if not np.abs(new.long_run).max() < RUNAWAY:
            break
        point = new
    return None


def cross_dependence(residuals: Floats) -> tuple[float, float]:
    """Returns Pesaran's CD statistic, which is standard normal for independent units, and the
    residuals' mean correlation. They are by unit and date, with zeros where a unit has none."""
    seen = (residuals != 0) * 1.0
    squares, shared = residuals**2 @ seen.T, seen @ seen.T
    pairs = np.triu(shared > 2, 1)
    if not pairs.any():
        return 0.0, 0.0
    correlations = (residuals @ residuals.T)[pairs] / np.sqrt((squares * squares.T)[pairs])
    return float(correlations @ np.sqrt(shared[pairs] / pairs.sum())), float(correlations.mean())
