"""Pesaran and Smith's mean-group estimator, and Pesaran, Shin and Smith's pooled one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._ardl.fitted import FittedArdl
from cointrank._base import Floats, InputError, orthonormal

MOST_ROUNDS = 5000
TOLERANCE = 1e-11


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

    def deviance(self, counts: Floats) -> float:
        return float(counts @ np.log(self.variances))


def pooled_mean_group(purged: Purged, starts: Floats, is_clustered: bool) -> Pooled:
    """Maximises the likelihood from each of the `starts`, since it can have several peaks."""
    moments = purged.rows.swapaxes(1, 2) @ purged.rows
    found = [_climb(purged, moments, start) for start in starts]
    if not (peaks := [peak for peak in found if peak]):
        raise InputError(
            "The pooled long run does not converge, as happens when the units have no relation in "
            "common. Test for one with westerlund, or use method='mean-group' (--method)."
        )
    long_run, adjustments, variances = min(peaks, key=lambda peak: purged.counts @ np.log(peak[2]))

    # Each unit's adjustment is estimated too, so the regressors count only net of its gap.
    change, level, regressors = purged.rows[..., 0], purged.rows[..., 1], purged.rows[..., 2:]
    gaps = level - regressors @ long_run
    slopes = np.einsum("ut,utk->uk", gaps, regressors) / (gaps**2).sum(axis=1)[:, None]
    net = (regressors - gaps[..., None] * slopes[:, None]) * (adjustments / np.sqrt(variances))[
        :, None, None
    ]
    residuals = (change - adjustments[:, None] * gaps) / np.sqrt(variances)[:, None]
    covariance = np.linalg.inv(np.einsum("utk,utl->kl", net, net))
    if is_clustered:
        scores = np.einsum("ut,utk->tk", residuals, net) @ covariance
        covariance = scores.T @ scores
    return Pooled(long_run, covariance, adjustments, variances, residuals)


def _climb(
    purged: Purged, moments: Floats, long_run: Floats
) -> tuple[Floats, Floats, Floats] | None:
    """The back-substitution of Pesaran, Shin and Smith's (1999) equations (9) to (11)."""
    for _ in range(MOST_ROUNDS):
        weights = np.append(1.0, -long_run)
        products = moments[:, :, 1:] @ weights
        adjustments = products[:, 0] / (products[:, 1:] @ weights)
        variances = (moments[:, 0, 0] - adjustments * products[:, 0]) / purged.counts
        shares = adjustments / variances
        information = np.tensordot(shares * adjustments, moments[:, 2:, 2:], 1)
        step = np.linalg.solve(
            information, (shares * adjustments) @ products[:, 2:] - shares @ moments[:, 2:, 0]
        )
        if (
            step @ information @ step < TOLERANCE**2 * purged.counts.sum()
            or np.abs(step).max() < TOLERANCE
        ):
            return long_run, adjustments, variances
        long_run = long_run + step
        if not np.abs(long_run).max() < 1e8:
            break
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
