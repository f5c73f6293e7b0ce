"""Likelihood-ratio tests of restrictions, stated by name. All are chi-square, given the rank."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from cointrank._base import InputError
from cointrank._distributions.hypothesis import chi_square_pvalue
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.fitted import Fitted
from cointrank._regression.estimates import estimate
from cointrank._restrictions.constraints import Asked, parse
from cointrank._restrictions.identification import Untestable, combined, settled

if TYPE_CHECKING:
    import pandas as pd


class LikelihoodRatio(NamedTuple):
    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        return chi_square_pvalue(self.statistic, self.df)


def likelihood_ratio(
    model: Fitted, asked: Asked, normalize: Sequence[int] | None = None
) -> tuple[LikelihoodRatio, Fitted]:
    """Against the model as it is, with any restrictions that it has."""
    _require_relations(model)
    restrictions, df = settled(model, combined(model, parse(model, asked)))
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
    return LikelihoodRatio(statistic, df), restricted


def restriction_count(model: Fitted) -> int:
    return settled(model, model.restrictions)[1] if model.restrictions else 0


def series_tests(model: Fitted) -> pd.DataFrame:
    import pandas as pd

    _require_relations(model)
    sample, rows = model.sample, []
    for name in sample.names + sample.exog_names:
        row: list[float] = []
        for asked in (Asked(beta=name), Asked(alpha=name), Asked(relation=name)):
            try:
                if asked.alpha in sample.exog_names:
                    test = _marginal_test(model, sample.exog_names.index(name))
                else:
                    test = likelihood_ratio(model, asked)[0]
                row += [test.statistic, test.df, test.pvalue]
            except Untestable:
                row += [math.nan, 0, math.nan]
        rows.append(row)
    hypotheses = ["exclusion", "weak exogeneity", "stationarity"]
    columns = pd.MultiIndex.from_product([hypotheses, ["statistic", "df", "pvalue"]])
    return pd.DataFrame(rows, pd.Index(sample.names + sample.exog_names), columns)


def _marginal_test(model: Fitted, column: int) -> LikelihoodRatio:
    """Kurita and Nielsen's check: do the relations matter in an exogenous series' own equation?"""
    design = model.design
    marginal = replace(
        design,
        short_run=design.short_run[:, model.exogenous :],
        restricted=design.restricted @ model.estimates.beta,
        responses=design.short_run[:, [column]],
    )
    return LikelihoodRatio(
        -model.nobs * math.log1p(-estimate(marginal, 0).eigenvalues[0]), model.rank
    )


def _require_relations(model: Fitted) -> None:
    if not model.rank:
        raise InputError("A model of rank 0 has no relations to restrict. Fit a higher rank.")
