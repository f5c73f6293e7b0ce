"""The steps of Johansen's test once the deterministic terms are settled."""

import math
from collections.abc import Sequence

import numpy as np

from cointrank import _core
from cointrank._arrays import Floats
from cointrank._data.sample import Sample
from cointrank._distributions.gamma import NullDistribution
from cointrank._distributions.limit import Detrend, Limit, Statistic
from cointrank._distributions.null import distribution_of, regime_shares
from cointrank._progress import Effort
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import deviance, log_covariance
from cointrank._regression.specification import Specification

Singular = dict[int, tuple[int, tuple[int, ...]]]
"""For each system that failed, the lag order and breaks of a singular regression."""


def fit_stack(
    stack: Floats, model: _core.Model, orders: Sequence[int], breaks: tuple[int, ...], threads: int
) -> tuple[Floats, Singular]:
    """Log determinants of e'e by system, lag order and rank, and the systems that failed."""
    log_dets = _core.fit(stack, model, orders, breaks, threads)[0]
    singular: Singular = {}
    for system, order in np.argwhere(np.isnan(log_dets[..., 0])).tolist():
        singular.setdefault(system, (orders[order], breaks))
    return log_dets, singular


def fit_orders(sample: Sample, spec: Specification, orders: Sequence[int]) -> Floats:
    """Log determinants of e'e, a row for each lag order and a column for each rank."""
    log_dets: Floats = _core.fit(
        sample.levels[None], spec.core_model(sample), orders, spec.breaks, threads=1
    )[0][0]
    for order, value in zip(orders, log_dets[:, 0].tolist(), strict=True):
        if not math.isfinite(value):
            raise collinearity_error(sample, spec, order)
    return log_dets


def lag_criteria(
    sample: Sample, spec: Specification, orders: Sequence[int], log_dets: Floats
) -> Floats:
    """Akaike's, Hannan and Quinn's and Schwarz's criteria under full rank, a row for each order.

    `log_dets` may have a leading axis of systems, which the result then has too.
    """
    n, lags = len(sample.names), np.array(orders)
    nobs = sample.rows - lags
    fit = deviance(log_dets[..., n], nobs, n, log_covariance(log_dets[..., -1:, n], nobs[-1], n))
    # A further lag also adds an impulse at each break.
    coefficients = n * (len(sample.all_names) + len(spec.breaks)) * lags
    log_rows = math.log(sample.rows)
    return fit[..., None] + np.outer(coefficients, (2, 2 * math.log(log_rows), log_rows))


def statistics(log_dets: Floats, nobs: int, statistic: Statistic) -> Floats:
    """For each null rank below n, from log determinants whose last axis is the rank."""
    alternative = log_dets[..., -1:] if statistic == "trace" else log_dets[..., 1:]
    return nobs * (log_dets[..., :-1] - alternative)


def limit_under(null_rank: int, sample: Sample, spec: Specification) -> Limit:
    shares = regime_shares(spec.breaks, sample.rows)
    return Limit(spec.trend, len(sample.names) - null_rank, shares, len(sample.exog_names))


def null_limit(
    null_rank: int,
    sample: Sample,
    spec: Specification,
    statistic: Statistic,
    effort: Effort,
    detrend: Detrend | None = None,
) -> NullDistribution | None:
    """None if it depends on unknown parameters."""
    limit = limit_under(null_rank, sample, spec)
    if detrend:
        limit = limit.after_gls()
    return distribution_of(limit, statistic, effort) if limit.is_pivotal else None
