"""Pesaran and Smith's mean-group estimator, and Pesaran, Shin and Smith's pooled one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._ardl.fitted import FittedArdl
from cointrank._base import Floats, InputError, orthonormal

STARTS = 40
MOST_ROUNDS = 300
# A difference in deviance that the data hardly tell from none, and its square in standard errors.
CLOSE = 9.0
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
    rivals: Floats
    """It has a row for the next peak, if that is far off and nearly as high."""


def pooled_mean_group(purged: Purged, own: Floats, is_clustered: bool) -> Pooled:
    """The likelihood often has several peaks, each favoured by some of the units. So the search
    starts from their `own` long runs, and from points between and around those."""
    moments, random = purged.rows.swapaxes(1, 2) @ purged.rows, np.random.default_rng(0)
    centre = np.median(own, axis=0)
    around = centre + np.median(np.abs(own - centre), axis=0) * random.standard_t(
        3, (STARTS, len(centre))
    )
    peaks = _climb(
        moments, purged.counts, np.vstack([centre, random.permutation(own)[:STARTS], around])
    )
    if not len(peaks.deviance):
        raise InputError(
            "The pooled long run does not converge, as happens when the units have no relation in "
            "common. Test for one with westerlund, or use method='mean-group' (--method)."
        )
    deviance, long_run, adjustments, variances, _, information = (field[0] for field in peaks)
    apart = peaks.long_run - long_run
    is_rival = (peaks.deviance < deviance + CLOSE) & (
        ((apart @ information) * apart).sum(axis=1) > CLOSE
    )

    regressors = purged.rows[..., 2:]
    gaps, roots = purged.rows[..., 1] - regressors @ long_run, np.sqrt(variances)[:, None]
    residuals = (purged.rows[..., 0] - adjustments[:, None] * gaps) / roots
    covariance = np.linalg.inv(information).astype(float)
    if is_clustered:
        slopes = np.einsum("ut,utk->uk", gaps, regressors) / (gaps**2).sum(axis=1)[:, None]
        net = regressors - gaps[..., None] * slopes[:, None]
        scores = np.einsum("ut,utk->tk", residuals * adjustments[:, None] / roots, net) @ covariance
        covariance = scores.T @ scores
    return Pooled(
        long_run, covariance, adjustments, variances, residuals, peaks.long_run[is_rival][:1]
    )


class Points(NamedTuple):
    """Some long runs, along the first axis, with the best adjustments and variances for each."""

    deviance: Floats
    long_run: Floats
    adjustments: Floats
    variances: Floats
    gradient: Floats
    information: Floats
    """Each unit's adjustment is estimated too, so the regressors count only net of its gap."""

    @classmethod
    def at(cls, long_run: Floats, moments: Floats, counts: Floats) -> "Points":
        weights = np.insert(-long_run, 0, 1.0, axis=1)
        products = (moments[:, :, 1:] @ weights.T).transpose(2, 0, 1)
        squares, crossed = (products[..., 1:] * weights[:, None]).sum(axis=-1), products[..., 2:]
        adjustments = products[..., 0] / squares
        variances = (moments[:, 0, 0] - adjustments * products[..., 0]) / counts
        shares, sizes = adjustments / variances, adjustments**2 / variances
        gradient = (sizes[:, None] @ crossed)[:, 0] - shares @ moments[:, 2:, 0]
        through_gaps = crossed.swapaxes(1, 2) @ (crossed * (sizes / squares)[..., None])
        information = np.tensordot(sizes, moments[:, 2:, 2:], 1) - through_gaps
        return cls(
            np.log(variances) @ counts, long_run, adjustments, variances, gradient, information
        )

    def only(self, places: np.ndarray) -> "Points":
        return Points(*(field[places] for field in self))


def _climb(moments: Floats, counts: Floats, starts: Floats) -> Points:
    """Maximises Pesaran, Shin and Smith's (1999) likelihood by Gauss and Newton's steps. Returns
    the peaks that the starts reach, the highest first."""
    points, shares, peaks = Points.at(starts, moments, counts), np.ones(len(starts)), [starts[:0]]
    for _ in range(MOST_ROUNDS):
        steps = (np.linalg.pinv(points.information, hermitian=True) @ points.gradient[..., None])[
            ..., 0
        ]
        is_peak = (steps * points.gradient).sum(axis=1) < TOLERANCE
        peaks.append(points.long_run[is_peak])
        goes_on = ~is_peak & (np.abs(points.long_run).max(axis=1) < RUNAWAY)
        if not goes_on.any():
            break
        points, steps, shares = points.only(goes_on), steps[goes_on], shares[goes_on]
        trials = Points.at(points.long_run + shares[:, None] * steps, moments, counts)
        # Near a peak, rounding hides any gain.
        gains = trials.deviance <= points.deviance + 1e-9
        for field, new in zip(points, trials, strict=True):
            field[gains] = new[gains]
        shares = np.where(gains, 1.0, shares / 2)
    found = Points.at(np.vstack(peaks), moments, counts)
    return found.only(found.deviance.argsort())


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
