"""The applied toolkit against gretl and R's vars, on the Danish and Canadian data."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from fixtures import HERE, canadian, danish, gretl_matrix

GRETL = json.loads((HERE / "oracles/gretl_toolkit.json").read_text())
VARS = pd.read_csv(HERE / "oracles/vars_structural.csv").groupby(["case", "name"])["value"]
MODELS = {
    "danish": (danish, {"lags": 2, "trend": "restricted-constant", "seasons": 4}),
    "canadian": (canadian, {"lags": 3}),
}
MONEY = [{"LRM": 1, "LRY": 1}, {"IBO": 1, "IDE": 1}]
RATES = {"IBO": 1, "IDE": None}


def fitted(country, rank=1):
    data, options = MODELS[country]
    return cr.fit(data(), rank=rank, **options)


def gretl(case):
    return {name: gretl_matrix(value) for name, value in GRETL[case].items() if name != "type"}


def in_vars(case, name):
    return VARS.get_group((case, name)).to_numpy()


@pytest.mark.parametrize("country", MODELS)
def test_both_rank_statistics_match_gretl(country):
    data, options = MODELS[country]
    result, theirs = cr.johansen(data(), **options), gretl(f"{country}_tests")
    table = result.rank_table().to_frame()
    assert_allclose(table[["trace", "max_eigenvalue"]], theirs["statistics"], rtol=1e-7)
    alone = cr.johansen(data(), statistic="max-eigenvalue", **options).to_frame()
    assert_allclose(table["max_eigenvalue_pvalue"], alone["pvalue"])
    nobs = result.tests[0].nobs
    for roots in (result.eigenvalues, table["eigenvalue"], result.fit(rank=1).eigenvalues):
        assert_allclose(-nobs * np.log1p(-roots), theirs["statistics"][:, 1], rtol=1e-7)


@pytest.mark.parametrize("country", MODELS)
def test_equations_and_criteria_match_gretl(country):
    model, theirs = fitted(country), gretl(country)
    table = model.coefficients().set_index(["term", "equation"])
    changes = [f"d.{name}(-{lag})" for name in model.names for lag in range(1, model.lags)]
    fixed = list(model.deterministic.columns)
    order = [*fixed, *changes] if country == "canadian" else [*changes, *fixed]
    ours = table.unstack().loc[[*order, "relation 1"]]
    names, divisors = list(model.names), model.nobs / theirs["df"]
    assert_allclose(ours["estimate"][names], theirs["coefficients"], rtol=2e-6, atol=1e-8)
    assert_allclose(ours["stderr"][names] * divisors**0.5, theirs["stderr"], rtol=1e-6)
    assert_allclose(table["statistic"], table["estimate"] / table["stderr"])

    # gretl divides by the rows, and counts the levels' coefficients as if the rank were full.
    n, counted = len(names), (theirs["aic"] * model.nobs + 2 * theirs["loglik"]) / 2
    free = n * (model.nobs - theirs["df"])
    assert counted == pytest.approx(n * (n * model.lags + len(fixed)))
    criteria = model.information_criteria
    assert criteria["aic"] == pytest.approx(2 * free - 2 * theirs["loglik"])
    assert criteria["schwarz"] == pytest.approx(np.log(model.nobs) * free - 2 * theirs["loglik"])


@pytest.mark.parametrize(
    ("case", "rank", "restrictions", "df"),
    [
        ("danish_rank_1", 1, {"relations": [MONEY]}, 2),
        ("danish_rank_1", 1, {"beta": MONEY}, 2),
        ("danish_rank_2", 2, {"relations": [MONEY, RATES]}, 2),
        ("danish_with_alpha", 1, {"relations": [MONEY], "alpha": ["IBO", "IDE"]}, 4),
        (
            "canadian_rank_2",
            2,
            {"relations": [{"rw": 1, "prod": None, "U": None}, [0, np.nan, 1, 0]]},
            1,
        ),
    ],
)
def test_restricted_relations_match_gretl(case, rank, restrictions, df):
    model, theirs = fitted(case.split("_")[0], rank), gretl(case)
    test = model.restrict(**restrictions)
    assert test.df == df
    assert test.statistic == pytest.approx(2 * (model.loglik - theirs["loglik"]), abs=1e-5)
    assert_allclose(test.model.beta, theirs["beta"], rtol=5e-5, atol=1e-9)
    assert_allclose(test.model.alpha, theirs["alpha"], rtol=5e-5, atol=1e-6)
    penalty = test.model.information_criteria["aic"] + 2 * test.model.loglik
    spare = model.nobs - round(penalty / 2) // len(model.names)
    errors = test.model.stderr.beta * (model.nobs / spare) ** 0.5
    assert_allclose(errors, theirs["beta_stderr"], rtol=5e-5, atol=1e-7)


def zeros(case):
    short_run, long_run = np.full((2, 4, 4), np.nan)
    if case.startswith("canadian"):
        short_run[3, 1] = long_run[0, 1:] = long_run[:, 3] = 0
        long_run[2, 2] = 0 if case.endswith("over") else np.nan
    else:
        short_run[2, 3] = long_run[1, 2:] = long_run[:, 0] = 0
        short_run[1, 3] = 0 if case.endswith("over") else np.nan
    return {"short_run": short_run, "long_run": long_run}


@pytest.mark.parametrize("case", ["danish", "danish over", "canadian", "canadian over"])
def test_structural_models_match_vars(case):
    shocks = fitted(case.split()[0]).structural(**zeros(case))
    ours = {
        "impact": shocks.impact.to_numpy(),
        "long_run": shocks.long_run.to_numpy(),
        "responses": shocks.impulse_responses(8).values[8],
        "shares": shocks.variance_decomposition(8).values[-1],
    }
    for name, values in ours.items():
        theirs = in_vars(case, name)
        assert_allclose(values.ravel(), theirs, atol=1e-6 * abs(theirs).max(), err_msg=name)
    test = shocks.overidentification
    if case.endswith("over"):
        assert_allclose(
            [test.statistic, test.df, test.asymptotic_pvalue], in_vars(case, "test"), 1e-5
        )
    else:
        assert test is None


def test_instantaneous_causality_matches_vars():
    model = cr.fit(danish(), rank=1, lags=2, trend="constant", seasons=4)
    test = model.causality(["IBO", "IDE"], kind="instantaneous")
    assert_allclose(
        [test.statistic, test.df, test.pvalue], in_vars("danish", "instantaneous"), 1e-6
    )
