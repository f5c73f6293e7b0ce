"""Likelihoods with the deterministic terms settled, and the choice of lag order from them."""

import math
from collections.abc import Sequence

import numpy as np

from cointrank import _core
from cointrank._base import Floats, Positions
from cointrank._data.sample import Sample
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import CRITERIA, Criterion, deviance, log_covariance, penalty
from cointrank._regression.specification import Specification

Singular = dict[int, tuple[int, tuple[int, ...]]]
"""For each system that failed, the lag order and breaks of a singular regression."""


def fit_stack(
    stack: Floats,
    sample: Sample,
    spec: Specification,
    orders: Sequence[int],
    threads: int,
    weigh_at: int = 0,
) -> tuple[Floats, Singular]:
    """Log determinants of e'e by system, lag order and rank, and the systems that failed."""
    log_dets = _core.fit(stack, spec.core_model(sample), orders, spec.breaks, threads, weigh_at)[0]
    singular: Singular = {}
    if math.isnan(log_dets.sum()):
        for system, order in np.argwhere(np.isnan(log_dets[..., 0])).tolist():
            singular.setdefault(system, (orders[order], spec.breaks))
    return log_dets, singular


def fit_orders(sample: Sample, spec: Specification, orders: Sequence[int]) -> Floats:
    """Fits the sample itself, as a stack of one. Raises if a regression is singular."""
    log_dets, singular = fit_stack(sample.levels[None], sample, spec, orders, threads=1)
    if singular:
        raise collinearity_error(sample, spec, lags=singular[0][0])
    return log_dets


def lag_criteria(
    sample: Sample, spec: Specification, orders: Sequence[int], log_dets: Floats, rank: int = -1
) -> Floats:
    """Returns the AIC, Hannan-Quinn and Schwarz criteria, by system and order. They are under
    full rank unless another is given."""
    n, lags = len(sample.names), np.array(orders)
    nobs = sample.used_rows - lags
    fit = deviance(
        log_dets[..., rank], nobs, n, log_covariance(log_dets[..., -1:, rank], nobs[-1], n)
    )
    # A further lag also adds an impulse at each break.
    coefficients = n * (len(sample.all_names) + len(spec.breaks)) * lags
    return fit[..., None] + np.outer(coefficients, [penalty(one, sample.rows) for one in CRITERIA])


def best_orders(criteria: Floats, criterion: Criterion) -> Positions:
    """Returns, for each system, the place of the lag order that the criterion prefers."""
    best: Positions = criteria[..., list(CRITERIA).index(criterion)].argmin(axis=-1)
    return best


def best_order(
    sample: Sample, spec: Specification, orders: Sequence[int], criterion: Criterion, rank: int = -1
) -> int:
    """Returns the lag order that the criterion prefers for the sample itself."""
    if len(orders) == 1:
        return orders[0]
    criteria = lag_criteria(sample, spec, orders, fit_orders(sample, spec, orders), rank)
    return orders[best_orders(criteria, criterion).item()]
