"""Granger and instantaneous causality, from the VAR in levels, so that the rank plays no part."""

from typing import Literal, get_args

import numpy as np

from cointrank._base import (
    Floats,
    InputError,
    listed,
    name_text,
    orthonormal,
    validate,
)
from cointrank._data.gaps import seen_changes
from cointrank._data.names import names_in
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._estimation.fitted import Fitted
from cointrank._regression import sample_size
from cointrank._regression.design import Design, build_design, unit_free
from cointrank._regression.fixed_fits import fit_orders

Kind = Literal["granger", "instantaneous"]


def causality_test(
    model: Fitted, cause: object, effect: object, kind: object, significance: object
) -> ChiSquareTest:
    kind = validate.one_of("kind", kind, get_args(Kind))
    level = validate.significance_level(significance)
    causes, effects = _causes_and_effects(model, cause, effect)
    first, second = (listed(model.sample.names[j] for j in block) for block in (causes, effects))
    if kind == "granger":
        statistic, df = _granger(model, causes, effects), model.lags * len(causes) * len(effects)
        null = f"{first} {'does' if len(causes) == 1 else 'do'} not Granger-cause {second}"
        alternative = f"the past of {first} helps to predict {second}"
        method = "Wald test in levels, with one more lag that is not tested (Toda and Yamamoto)"
    else:
        statistic, df = _instantaneous(model, causes, effects), len(causes) * len(effects)
        null = f"the errors of {first} are uncorrelated with those of {second}"
        alternative = "instantaneous causality"
        method = "Wald test on the residuals of the VAR in levels"
    if model.sample.weighting:
        method = f"weighted score test in levels{', with one more lag' * (kind == 'granger')}"
    facts = [("Method", method)]
    if gaps := model.sample.gaps:
        # Drawn values repeat what the model has found, which is no further evidence.
        seen = seen_changes(gaps.missing[:, model.exogenous :])
        share = float(seen[:, causes].mean(axis=0).min() * seen[:, effects].mean(axis=0).min())
        statistic *= share
        facts.append(("Gaps", f"the statistic is scaled by {share:.2f}, for the filled values"))
    return ChiSquareTest._of(statistic, df, level, facts, null=null, alternative=alternative)


def _causes_and_effects(
    model: Fitted, cause: object, effect: object
) -> tuple[list[int], list[int]]:
    names = model.sample.names

    def columns(argument: str, given: object) -> list[int]:
        chosen = list(dict.fromkeys(map(name_text, names_in(given, names))))
        if not chosen or not set(chosen) <= set(names):
            raise InputError(
                f"{argument} must name one or more of the modelled series, "
                f"{listed(map(repr, names))}, not {given!r}."
            )
        return list(map(names.index, chosen))

    if len(names) < 2:
        raise InputError("A test of causality needs two modelled series, and this model has one.")
    causes = columns("cause", cause)
    others = [j for j in range(len(names)) if j not in causes]
    effects = others if effect is None else columns("effect", effect)
    if not effects or set(causes) & set(effects):
        raise InputError("cause and effect must be different series. Leave one out of cause.")
    return causes, effects


def _design(model: Fitted, lags: int) -> Design:
    sample, spec = model.drawn, model.spec
    try:
        sample_size.require_fit(sample, spec, lags)
    except InputError as error:
        raise InputError(f"The test needs one lag more than the model. {error}") from None
    fit_orders(sample, spec, [lags])  # Refuses a regression that is collinear.
    return build_design(unit_free(sample, spec), spec, lags).weighted()


def _residuals(regressors: Floats, columns: Floats) -> tuple[Floats, int]:
    """Returns the least-squares residuals of `columns`, and their degrees of freedom."""
    basis = orthonormal(regressors)[0]
    return columns - basis @ (basis.T @ columns), len(columns) - basis.shape[1]


def _granger(model: Fitted, causes: list[int], effects: list[int]) -> float:
    """The causes' levels at lags 1 to p + 1 span their changes at lags 1 to p and their oldest
    level. With that level kept, the tested regressors are stationary at any rank."""
    design, x = _design(model, model.lags + 1), model.exogenous
    own = np.add(causes, x)
    tested = (x + model.series * np.arange(model.lags)[:, None] + own).ravel()
    changes, levels = design.short_run[:, tested], design.restricted.copy()
    levels[:, own] -= changes.reshape(len(levels), model.lags, -1).sum(axis=1)
    kept = np.hstack([design.fixed, np.delete(design.short_run, tested, axis=1), levels])
    columns = np.hstack([changes, design.responses[:, effects]])
    left, df = _residuals(kept[design.free_rows], columns[design.free_rows])
    regressors, errors = np.hsplit(left, [len(tested)])
    if model.sample.weighting:
        return _score_statistic(regressors, errors)
    squares = _squared_correlations(regressors, errors)
    return float((df - len(tested)) * (squares / (1 - squares)).sum())


def _instantaneous(model: Fitted, causes: list[int], effects: list[int]) -> float:
    design = _design(model, model.lags)
    regressors = np.hstack([design.fixed, design.short_run, design.restricted])
    errors = _residuals(regressors[design.free_rows], design.responses[design.free_rows])[0]
    if model.sample.weighting:
        return _score_statistic(errors[:, causes], errors[:, effects])
    squares = _squared_correlations(errors[:, causes], errors[:, effects])
    return float(len(errors) * (squares / (1 + squares)).sum())


def _squared_correlations(first: Floats, second: Floats) -> Floats:
    overlap = np.linalg.qr(first)[0].T @ np.linalg.qr(second)[0]
    squares: Floats = np.linalg.svd(overlap, compute_uv=False) ** 2
    return squares


def _score_statistic(first: Floats, second: Floats) -> float:
    """Tests that all products of their columns have mean zero, whatever the variances. One weight
    for each row does not even out the volatility of each series."""
    first, second = np.linalg.qr(first)[0], np.linalg.qr(second)[0]
    products = (first[:, :, None] * second[:, None]).reshape(len(first), -1)
    ones = np.ones((len(products), 1))
    return float(len(ones) - (_residuals(products, ones)[0] ** 2).sum())
