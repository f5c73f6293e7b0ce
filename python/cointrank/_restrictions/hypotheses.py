"""Likelihood-ratio tests of restrictions, stated by name. Given the rank, all are chi-square in
large samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cointrank._base import Floats, InputError
from cointrank._distributions.hypothesis import chi_square_pvalue
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.fitted import Fitted
from cointrank._regression.estimates import estimate
from cointrank._restrictions.constraints import Asked, parse
from cointrank._restrictions.identification import Untestable, checked, combined
from cointrank._restrictions.small_samples import Null, Plan

if TYPE_CHECKING:
    import pandas as pd


def likelihood_ratio(
    model: Fitted, asked: Asked, normalize: Sequence[int] | None = None
) -> tuple[float, int, Fitted]:
    """Returns the statistic, its degrees of freedom and the restricted model. The alternative is
    the model as it is, with any restrictions that it has."""
    if not model.rank:
        raise InputError("A model of rank 0 has no relations to restrict. Fit a higher rank.")
    restrictions, df = checked(model, combined(model, parse(model, asked)))
    df -= restriction_count(model)
    identifies = restrictions.patterns and (not model.patterns or model.free != restrictions.free)
    if not df and not identifies:
        how = "already" if model.restrictions else "by construction"
        raise Untestable(f"At rank {model.rank} these restrictions hold {how}.")
    if restrictions.patterns and normalize:
        raise InputError("normalize does not go with relations. Fix a coefficient in each pattern.")
    restricted = Estimator(
        model.sample, model.spec, model.lags, model.rank, normalize, restrictions
    ).fit()
    statistic = max(2 * (model.loglik - restricted.loglik), 0.0) if df else 0.0
    return statistic, df, restricted


def restricted_null(model: Fitted, restricted: Fitted) -> Null:
    """Returns what the bootstrap needs to test `restricted` against `model`."""
    null, alternative = (_estimator_like(own, restricted) for own in (restricted, model))

    def test(levels: Floats) -> tuple[float, Fitted]:
        own = null.fit_to(levels)
        return max(2 * (alternative.fit_to(levels).loglik - own.loglik), 0.0), own

    return Null(restricted, test)


def _marginal_null(model: Fitted, column: int) -> Null:
    """The samples' exogenous series never adjust, so the model itself obeys this hypothesis."""
    estimator = _estimator_like(model, model)

    def test(levels: Floats) -> tuple[float, Fitted]:
        own = estimator.fit_to(levels)
        return _marginal_statistic(own, column), own

    return Null(model, test)


def _estimator_like(model: Fitted, source: Fitted) -> Estimator:
    """With patterns, the search starts from the beta of the samples' `source`, which is quicker."""
    near = source.estimates.beta if model.patterns else None
    shape = model.sample, model.spec, model.lags, model.rank
    return Estimator(*shape, None, model.restrictions, near)


def restriction_count(model: Fitted) -> int:
    return checked(model, model.restrictions)[1] if model.restrictions else 0


def series_tests(model: Fitted, plan: Plan) -> pd.DataFrame:
    import pandas as pd

    sample, rows = model.sample, []
    for name in sample.names + sample.exog_names:
        row: list[float] = []
        for asked in (Asked(beta=name), Asked(alpha=name), Asked(relation=name)):
            try:
                row += _series_test(model, asked, plan)
            except Untestable:
                row += [math.nan, 0, math.nan]
        rows.append(row)
    hypotheses = ["exclusion", "weak exogeneity", "stationarity"]
    columns = pd.MultiIndex.from_product([hypotheses, ["statistic", "df", "pvalue"]])
    return pd.DataFrame(rows, pd.Index(sample.names + sample.exog_names), columns)


def _series_test(model: Fitted, asked: Asked, plan: Plan) -> tuple[float, int, float]:
    """Returns the statistic, its degrees of freedom and its p-value."""
    if asked.alpha in model.sample.exog_names:
        column = model.sample.exog_names.index(asked.alpha)
        statistic, df = _marginal_statistic(model, column), model.rank
        null = _marginal_null(model, column)
    else:
        statistic, df, restricted = likelihood_ratio(model, asked)
        null = restricted_null(model, restricted)
    if not plan.samples:
        return statistic, df, chi_square_pvalue(statistic, df)
    draws, _ = null.draws(plan)
    return statistic, df, (1 + int((draws >= statistic).sum())) / (1 + len(draws))


def _marginal_statistic(model: Fitted, column: int) -> float:
    """Kurita and Nielsen's check: do the relations matter in an exogenous series' own equation?"""
    design = model.design
    marginal = replace(
        design,
        short_run=design.short_run[:, model.exogenous :],
        restricted=design.restricted @ model.estimates.beta,
        responses=design.short_run[:, [column]],
    )
    return -model.nobs * math.log1p(-estimate(marginal, 0).eigenvalues[0])
