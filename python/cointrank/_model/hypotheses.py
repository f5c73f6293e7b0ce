"""Likelihood-ratio tests of restrictions, stated by name. All are chi-square, given the rank."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, InputError, column_sizes, listed, name_text, validate
from cointrank._data.names import names_in
from cointrank._model.estimation import fit_sample
from cointrank._model.fitted import Fitted, Restrictions
from cointrank._model.restricted import null_space, partialled
from cointrank._regression.estimates import estimate

if TYPE_CHECKING:
    import pandas as pd


class Untestable(InputError):
    """The restrictions are well formed, but leave no model or nothing to test at this rank."""


class LikelihoodRatio(NamedTuple):
    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        from scipy.special import chdtrc

        return max(float(chdtrc(self.df, self.statistic)), TINY)


def likelihood_ratio(
    model: Fitted, beta: object, alpha: object, relation: object, normalize: Sequence[int] | None
) -> tuple[LikelihoodRatio, Fitted]:
    _require_relations(model)
    restrictions = _parse(model, beta, alpha, relation)
    df = _degrees_of_freedom(model, restrictions)
    restricted = fit_sample(
        model.sample, model.spec, model.lags, model.rank, normalize, restrictions
    )
    return LikelihoodRatio(max(2 * (model.loglik - restricted.loglik), 0.0), df), restricted


def series_tests(model: Fitted) -> pd.DataFrame:
    import pandas as pd

    _require_relations(model)
    sample, rows = model.sample, []
    for name in sample.names + sample.exog_names:
        row: list[float] = []
        for beta, alpha, relation in ((name, None, None), (None, name, None), (None, None, name)):
            try:
                if alpha in sample.exog_names:
                    test = _marginal_test(model, sample.exog_names.index(name))
                else:
                    test = likelihood_ratio(model, beta, alpha, relation, None)[0]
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
    if model.restrictions:
        raise InputError(
            "This model is already restricted. Give all the restrictions at once to the "
            "unrestricted one."
        )


def _parse(model: Fitted, beta: object, alpha: object, relation: object) -> Restrictions:
    names = model.beta_names()
    on_beta, on_alpha = _rows(beta, "beta", names), _rows(alpha, "alpha", model.sample.names)
    descriptions = [f"beta has {_text(row, names)} = 0" for row in on_beta]
    descriptions += [f"alpha has {_text(row, model.sample.names)} = 0" for row in on_alpha]
    on_relation = np.empty((0, len(names)))
    if relation is not None:
        weights = _weights(relation, "relation", model.sample.all_names)
        terms = listed(names[model.series :]) if names[model.series :] else ""
        descriptions.append(
            f"{_text(weights, model.sample.all_names)} is stationary"
            + (f" around its {terms}" if terms else "")
        )
        # The series' coefficients are proportional to the weights; the terms' are free.
        pivot = int(np.flatnonzero(weights)[0])
        on_relation = np.eye(model.series, len(names))
        on_relation[:, pivot] -= weights / weights[pivot]
        on_relation = np.delete(on_relation, pivot, axis=0)
    if not descriptions:
        raise InputError("Give at least one restriction: beta, alpha or relation.")
    return Restrictions(on_beta, on_alpha, on_relation, tuple(descriptions))


def _rows(given: Any, argument: str, names: Sequence[str]) -> Floats:
    items = [given] if isinstance(given, Mapping) else names_in(given, names)
    return np.reshape([_weights(item, argument, names) for item in items], (-1, len(names)))


def _weights(item: Any, argument: str, names: Sequence[str]) -> Floats:
    weights = np.zeros(len(names))
    for name, weight in item.items() if isinstance(item, Mapping) else [(item, 1.0)]:
        if names.count(name_text(name)) != 1:
            raise InputError(
                f"{argument} takes a name, or a dict of names and weights, from "
                f"{listed(map(repr, names))}; {name!r} does not identify one of them."
            )
        weights[names.index(name_text(name))] = validate.number_between(
            f"The weight of {name!r} in {argument}", weight, -math.inf, math.inf, 1
        )
    if not weights.any():
        raise InputError(f"{argument} has a restriction with no weight but zero: {item!r}.")
    return weights


def _text(weights: Floats, names: Sequence[str]) -> str:
    parts = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}{name}"
        for weight, name in zip(weights.tolist(), names, strict=True)
        if weight
    ]
    return " ".join(parts).removeprefix("+ ")


def _degrees_of_freedom(model: Fitted, restrictions: Restrictions) -> int:
    levels, changes = partialled(model.design)
    sizes, rank, series = column_sizes(levels), model.rank, model.series

    def dimensions(constraints: Floats) -> tuple[int, int]:
        """Of the space that they allow, and of its part in the series."""
        basis = null_space(constraints, sizes) * sizes[:, None]
        return basis.shape[1], int(np.linalg.matrix_rank(basis[:series], 1e-9)) if basis.size else 0

    allowed, among_series = dimensions(restrictions.beta)
    loadings = null_space(restrictions.alpha, 1 / column_sizes(changes)).shape[1]
    for argument, room in (("beta", among_series), ("alpha", loadings)):
        if room < rank:
            raise Untestable(
                f"The restrictions on {argument} leave room for rank {room}, and the model has "
                f"rank {rank}. Drop some, or fit a lower rank."
            )
    df = rank * (len(sizes) - allowed + model.modelled - loadings)
    if len(restrictions.relation):
        narrow, has_series = dimensions(np.vstack([restrictions.beta, restrictions.relation]))
        if not has_series:
            raise Untestable("The relation contradicts the restrictions on beta. Drop one of them.")
        if allowed - narrow - rank + 1 <= 0:
            raise Untestable(
                f"At rank {rank} this relation holds by construction: nothing to test."
            )
        df += allowed - narrow - rank + 1
    if not df:
        raise Untestable(f"At rank {rank} these restrictions hold by construction.")
    return int(df)
