"""Likelihoods and information criteria from the core's log determinants of e'e."""

import math
from typing import Literal

import numpy as np

from cointrank._base import Floats, Positions, validate
from cointrank._data.sample import Sample

Criterion = Literal["aic", "hq", "schwarz"]
CRITERIA: dict[Criterion, str] = {
    "aic": "Akaike's criterion",
    "hq": "Hannan and Quinn's criterion",
    "schwarz": "the Schwarz criterion",
}


def checked_criterion(value: object) -> Criterion:
    return validate.one_of("lag_criterion", value, CRITERIA)


def penalty(criterion: Criterion, rows: int) -> float:
    """What the criterion charges for each coefficient."""
    if criterion == "aic":
        return 2.0
    return math.log(rows) if criterion == "schwarz" else 2 * math.log(math.log(rows))


def deviance(log_dets: Floats, nobs: Positions, series: int, reference: Floats) -> Floats:
    """-2 log-likelihood, up to a constant, with the data in units that make `reference` zero.

    Each lag order has its own number of rows, so the plain likelihood would rank the orders
    differently in different units. `reference` is a `log_covariance` that all orders share.
    """
    return nobs * (log_covariance(log_dets, nobs, series) - reference)


def log_covariance(log_dets: Floats, nobs: Positions | int, series: int) -> Floats:
    """Returns the log determinant of e'e / nobs."""
    result: Floats = log_dets - series * np.log(nobs)
    return result


def weights_term(sample: Sample, lags: int) -> float:
    """What a log-likelihood gains if each row's covariance is divided by its weight."""
    if sample.robust_weights is None:
        return 0.0
    weights = np.delete(sample.robust_weights, sample.skipped)[lags:]
    return 0.5 * len(sample.names) * float(np.log(weights).sum())


def log_likelihood(log_dets: Floats, nobs: int, series: int) -> Floats:
    """Returns the Gaussian log-likelihood, from log determinants in the units of the data."""
    return -0.5 * nobs * (log_dets + series * math.log(2 * math.pi * math.e / nobs))


def rank_statistics(log_dets: Floats, nobs: Positions | int, statistic: str) -> Floats:
    """Returns the statistic for each null rank below n, from log determinants whose last axis is
    the rank. The trace is Kurita and Nielsen's equation (25)."""
    alternative = log_dets[..., -1:] if statistic == "trace" else log_dets[..., 1:]
    return nobs * (log_dets[..., :-1] - alternative)
