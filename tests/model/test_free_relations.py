"""Relations that are left free, and zeros on single loadings."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.optimize import minimize

import cointrank as cr
from fixtures import HERE, danish, gretl_matrix, mixed_system

OPTIONS = {"lags": 2, "trend": "restricted-constant", "seasons": 4}
MODEL = cr.fit(danish(), rank=2, **OPTIONS)
GRETL = json.loads((HERE / "oracles/gretl_loadings.json").read_text())
VELOCITY = {"LRM": 1, "LRY": -1}
MONEY, RATES = [{"LRM": 1, "LRY": 1}, {"IBO": 1, "IDE": 1}], {"IBO": 1, "IDE": None}
BOTH = {"relations": [MONEY, RATES], "loadings": [["IBO", "IDE"], "LRM"]}
ONE = {"relations": [MONEY, None], "loadings": [None, "LRM"]}


@pytest.mark.parametrize(
    ("name", "relations"), [("one_free", [VELOCITY, None]), ("two_free", [None, VELOCITY, None])]
)
def test_one_restricted_relation_is_tested_as_in_gretl(name, relations):
    model = cr.fit(danish(), rank=len(relations), **OPTIONS)
    test, expected = model.restrict(relations=relations), GRETL[name]
    assert [test.statistic, test.pvalue] == pytest.approx(
        [expected["statistic"], expected["pvalue"]], rel=1e-5
    )
    assert test.model.beta.iloc[:4, relations.index(VELOCITY)].tolist() == pytest.approx(
        [1, -1, 0, 0]
    )
    assert "A free relation is not identified" in test.model.notes[0]


def test_a_free_relation_is_one_that_is_only_just_identified():
    free = MODEL.restrict(relations=[MONEY, None]).model
    pinned = free.restrict(relations=[None, [0, 1, None, None]])
    assert pinned.df == 0
    assert not pinned.model.notes
    pd.testing.assert_frame_equal(free.to_frame(), pinned.model.to_frame(), rtol=1e-6, atol=1e-9)
    assert_allclose(free.information_criteria, pinned.model.information_criteria)


def test_a_free_relations_normalisation_does_not_bind_later_tests():
    first = MODEL.restrict(relations=[{"IBO": 1, "IDE": -1}, None])
    assert first.model.beta.loc["LRM", "relation 2"] == 1
    then = first.model.restrict(beta="LRM")
    joint = MODEL.restrict(relation={"IBO": 1, "IDE": -1}, beta="LRM")
    assert first.df + then.df == joint.df
    assert first.statistic + then.statistic == pytest.approx(joint.statistic)


def test_single_loadings_are_estimated_as_in_gretl():
    test, expected = MODEL.restrict(**BOTH), GRETL["loadings"]
    assert [test.statistic, test.pvalue] == pytest.approx(
        [expected["statistic"], expected["pvalue"]]
    )
    # gretl stops short of the peak. Falling g short moves no estimate by over sqrt(2 g) errors.
    gain = test.model.loglik - expected["loglik"]
    assert 0 < gain < 1e-9
    for name in ("alpha", "beta"):
        gaps = abs(getattr(test.model, name) - gretl_matrix(expected[name]))
        assert (gaps <= np.sqrt(2e-9) * getattr(test.model.stderr, name) + 1e-12).all(axis=None)
    assert "alpha[LRM] = 0, for relation 2" in str(test)


def test_a_loading_on_a_free_relation_reaches_the_peak_of_the_likelihood():
    y = mixed_system(1, 80, 3)
    model = cr.fit(y, rank=2, lags=1, trend="none")
    test = model.restrict(relations=[[1, None, 0], None], loadings=[None, "y0"])
    changes = np.diff(y, axis=0)

    def log_det(x):
        beta, alpha = [[1, x[0], 0], x[1:4]], [x[4:7], [0, *x[7:]]]
        errors = changes - y[:-1] @ np.transpose(beta) @ alpha
        return np.linalg.slogdet(errors.T @ errors / 79)[1]

    starts = np.random.default_rng(0).standard_normal((3, 9))
    best = min(minimize(log_det, start).fun for start in starts)
    assert np.linalg.slogdet(test.model.sigma)[1] == pytest.approx(best, abs=1e-7)
    assert (test.df, test.model.alpha.iloc[0, 1]) == (1, 0)


def test_standard_errors_under_single_loadings_are_those_of_gls():
    model = cr.fit(danish(), rank=2, lags=2, trend="none").restrict(**BOTH).model
    regressors = np.hstack([model.relations, danish().diff().shift()[2:]])
    kept = np.hstack([model.alpha != 0, np.ones((4, 4), bool)])
    stacked = block_diag(*(regressors[:, own] for own in kept))
    information = stacked.T @ np.kron(np.linalg.inv(model.sigma), np.eye(53)) @ stacked
    errors = np.hstack([model.stderr.alpha, model.stderr.gamma[0]])
    assert_allclose(errors[kept], np.sqrt(np.linalg.inv(information).diagonal()), rtol=1e-6)
    assert not errors[~kept].any()


def test_the_same_zero_in_every_relation_is_weak_exogeneity():
    patterns = MODEL.restrict(relations=[MONEY, RATES]).model
    for model, loadings in [(patterns, ["IDE"] * 2), (cr.fit(danish(), rank=1, lags=2), ["IDE"])]:
        own, shared = model.restrict(loadings=loadings), model.restrict(alpha="IDE")
        assert [own.statistic, own.df] == pytest.approx([shared.statistic, shared.df])


def test_units_do_not_matter():
    model = cr.fit(danish() * [1e6, 1e6, 1e-4, 1e-4], rank=2, **OPTIONS)
    for asked in (ONE, BOTH):
        assert model.restrict(**asked).statistic == pytest.approx(MODEL.restrict(**asked).statistic)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ({"relations": [None, None]}, "at least one restriction"),
        ({"relations": [[], None]}, "relation 1 needs 1 more restriction"),
        ({"loadings": ["IBO", None]}, "loadings on relation 1 are not identified"),
        (ONE | {"loadings": ["IBO", None]}, "loadings on relation 1 are not identified"),
        (BOTH | {"loadings": "IBO"}, "one entry for each relation"),
        (BOTH | {"loadings": ["bond", None]}, "'bond' does not identify"),
        (BOTH | {"loadings": [["LRM", "LRY", "IBO"]] * 2}, "room for rank 1"),
    ],
)
def test_bad_restrictions_name_the_cause(restrictions, message):
    with pytest.raises(cr.InputError, match=message):
        MODEL.restrict(**restrictions)


@pytest.mark.parametrize("data", [True, False])
def test_only_these_models_need_format_5(data, tmp_path):
    model = MODEL.restrict(**ONE).model
    model.save(tmp_path / "model.json", data=data)
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 5
    loaded = cr.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(loaded.to_frame(), model.to_frame())
    assert_allclose(loaded.forecast(3).mean, model.forecast(3).mean)


def test_the_version_5_file_still_opens_and_refits():
    """It has the restrictions of ONE, on all but the last two rows."""
    model = cr.load(HERE / "saved/version5.json")
    expected = json.loads((HERE / "saved/version5_forecast.json").read_text())
    assert_allclose(model.forecast(4).mean, expected)
    again = model.append(danish()[-2:]).refit()
    pd.testing.assert_frame_equal(again.to_frame(), MODEL.restrict(**ONE).model.to_frame())
