"""Likelihood-ratio tests of restrictions, stated by name. All are chi-square, given the rank."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cointrank._base import InputError
from cointrank._distributions.hypothesis import chi_square_pvalue
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.fitted import Fitted
from cointrank._regression.estimates import estimate
from cointrank._restrictions.constraints import Asked, parse
from cointrank._restrictions.identification import Untestable, checked, combined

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
    if not df and (asked.relations is None or model.patterns):
        how = "already" if model.restrictions else "by construction"
        raise Untestable(f"At rank {model.rank} these restrictions hold {how}.")
    if restrictions.patterns and normalize:
        raise InputError("normalize does not go with relations. Fix a coefficient in each pattern.")
    restricted = Estimator(
        model.sample, model.spec, model.lags, model.rank, normalize, restrictions
    ).fit()
    statistic = max(2 * (model.loglik - restricted.loglik), 0.0) if df else 0.0
    return statistic, df, restricted


def restriction_count(model: Fitted) -> int:
    return checked(model, model.restrictions)[1] if model.restrictions else 0


def series_tests(model: Fitted) -> pd.DataFrame:
    import pandas as pd

    sample, rows = model.sample, []
    for name in sample.names + sample.exog_names:
        row: list[float] = []
        for asked in (Asked(beta=name), Asked(alpha=name), Asked(relation=name)):
            try:
                if asked.alpha in sample.exog_names:
                    statistic = _marginal_statistic(model, sample.exog_names.index(name))
                    df = model.rank
                else:
                    statistic, df, _ = likelihood_ratio(model, asked)
                row += [statistic, df, chi_square_pvalue(statistic, df)]
            except Untestable:
                row += [math.nan, 0, math.nan]
        rows.append(row)
    hypotheses = ["exclusion", "weak exogeneity", "stationarity"]
    columns = pd.MultiIndex.from_product([hypotheses, ["statistic", "df", "pvalue"]])
    return pd.DataFrame(rows, pd.Index(sample.names + sample.exog_names), columns)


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
