"""Restrictions that differ between relations, and tests within a restricted model."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import differential_evolution

import cointrank as cr
from designs.shock_designs import us_systems
from fixtures import danish, mixed_system, outside_file, quarterly

MODEL = cr.fit(danish(), rank=2, lags=2, trend="restricted-constant", seasons=4)
MONEY, RATES = [{"LRM": 1, "LRY": 1}, {"IBO": 1, "IDE": 1}], {"IBO": 1, "IDE": None}
TEST = MODEL.restrict(relations=[MONEY, RATES])


def test_each_hypothesis_is_written_as_an_equation():
    assert "relation 1 = LRM - LRY + b11 (IBO - IDE) + b12 constant" in str(TEST)
    assert "relation 2 = IBO + b21 IDE + b22 constant" in str(TEST.model)
    same = {"LRM": 1, "LRY": 2}
    assert "each relation = b1 (LRM - 0.5 LRY) + b2 IBO" in str(MODEL.restrict(beta=same))
    assert "one relation = LRM + 2 LRY + b1 constant" in str(MODEL.restrict(relation=same))
    assert "alpha[LRM] + 2 alpha[LRY] = 0" in str(MODEL.restrict(alpha=same))


def test_every_form_of_a_pattern_means_the_same():
    first, nan = {"LRM": 2, "LRY": -2, "IBO": None, "IDE": np.nan}, np.nan
    table = [[2, -2, nan, nan, nan], [0, 0, 1, -1, nan]]
    forms = [
        [first, {"IBO": 1, "IDE": -1}],
        [first, ["LRM", "LRY", {"IBO": 1, "IDE": 1}]],
        table,
        np.array(table)[:, :4],
        pd.DataFrame(np.transpose(table), MODEL.beta.index),
    ]
    with pytest.raises(cr.InputError, match="relation 1 needs 1 more restriction"):
        MODEL.restrict(relations=forms[0])
    first["IDE"] = table[0][3] = forms[3][0, 3] = forms[4].iloc[3, 0] = 0
    betas = [MODEL.restrict(relations=form).model.beta.to_numpy() for form in forms]
    assert betas[0][:2, 0] == pytest.approx([2, -2])
    np.testing.assert_allclose(betas, [betas[0]] * len(forms), atol=1e-9)


def test_just_identifying_patterns_renormalise_the_model():
    test = MODEL.restrict(relations=[[1, 0, None, None], [0, 1, None, None]])
    assert (test.statistic, test.df, test.pvalue, test.rejected) == (0, 0, 1, False)
    assert str(test).startswith("The patterns just identify")
    pd.testing.assert_frame_equal(test.model.to_frame(), MODEL.to_frame(), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_no_global_search_finds_a_higher_peak(seed):
    y = mixed_system(seed, 80, 4)
    model = cr.fit(y, rank=2, lags=1, trend="none")
    test = model.restrict(relations=[[1, np.nan, 0, 0], [0, 0, 1, np.nan]])
    changes = np.diff(y, axis=0)

    def log_det(angles):
        (a, c), (b, d) = np.cos(angles), np.sin(angles)
        relations = y[:-1] @ np.transpose([[a, b, 0, 0], [0, 0, c, d]])
        errors = changes - relations @ np.linalg.lstsq(relations, changes, rcond=None)[0]
        return np.linalg.slogdet(errors.T @ errors / 79)[1]

    best = differential_evolution(log_det, [(0, np.pi)] * 2, seed=0, tol=1e-9).fun
    assert np.linalg.slogdet(test.model.sigma)[1] == pytest.approx(best, abs=1e-7)


def test_a_pandas_series_is_read_by_its_labels():
    model = cr.fit(danish(), rank=1, lags=2)
    rates = pd.Series({"IBO": 1, "IDE": -1, "LRY": 0, "LRM": 0})
    expected = model.restrict(relation={"IBO": 1, "IDE": -1}).statistic
    for given in (
        {"relations": [rates]},
        {"relations": rates},
        {"relations": [0, 0, 1, -1]},
        {"relation": rates},
    ):
        assert model.restrict(**given).statistic == pytest.approx(expected)


def test_the_order_of_the_patterns_does_not_choose_the_peak():
    outside_file("real/systems.csv")
    [data] = [system for system in us_systems() if {"COMPRNFB", "FEDFUNDS", "GPDIC1"} <= {*system}]
    model = cr.fit(data, rank=2, lags=2)
    patterns = [
        {"COMPRNFB": 1, "HOANBS": None, "GDPCTPI": None, "trend": 0},
        {"FEDFUNDS": 1, "GDPC1": None, "GPDIC1": None},
    ]
    first, second = (model.restrict(relations=own).statistic for own in (patterns, patterns[::-1]))
    assert first == pytest.approx(second)


def test_units_do_not_matter():
    data = danish() * [1e6, 1e6, 1e-4, 1e-4]
    model = cr.fit(data, rank=2, lags=2, trend="restricted-constant", seasons=4)
    assert model.restrict(relations=[MONEY, RATES]).statistic == pytest.approx(TEST.statistic, 1e-6)


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ({"relations": [MONEY]}, "rank is 2, and it has 1 pattern"),
        (
            {"relations": [[], RATES]},
            "relation 1 needs 1 more restriction to tell it from relation 2",
        ),
        ({"relations": [RATES, RATES]}, "relation 1 needs 1 more .* relation 2 needs 1 more"),
        ({"relations": ["IBO", "IBO"]}, "room for 1 independent relation"),
        ({"relations": [MONEY, {"IBO": 0}]}, "relation 2 contradict each other"),
        ({"relations": [MONEY, RATES], "beta": "IBO"}, "fixes the coefficient of 'IBO' at 1"),
        ({"relations": [MONEY, RATES], "relation": "IBO"}, "one pattern for each"),
        ({"relations": [MONEY, RATES], "normalize": ["LRM", "IBO"]}, "normalize does not go"),
        ({"relations": [MONEY, {"IBO": "free"}]}, "Unless it is None"),
        ({"relations": [MONEY, {"bond": 1}]}, "'bond' does not identify"),
        ({"relations": [MONEY, [0, 0, 1, 1, 1, 1]]}, "has 6 coefficients"),
        ({"relations": [MONEY, [0, 1]]}, "has 2 coefficients"),
    ],
)
def test_bad_patterns_say_what_is_missing(restrictions, message):
    with pytest.raises(cr.InputError, match=message):
        MODEL.restrict(**restrictions)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"beta": "LRY"}, {"alpha": "IDE"}),
        ({"relation": {"IBO": 1, "IDE": -1}}, {"beta": MONEY[0]}),
        ({"beta": MONEY[0]}, {"relations": [MONEY, RATES]}),
        ({"relations": [MONEY, RATES]}, {"alpha": "LRY"}),
    ],
)
def test_tests_in_sequence_add_up_to_the_joint_one(first, then):
    one, joint = MODEL.restrict(**first), MODEL.restrict(**first, **then)
    two = one.model.restrict(**then)
    assert one.df + two.df == joint.df
    assert one.statistic + two.statistic == pytest.approx(joint.statistic, abs=1e-7)
    assert "earlier" in two.alternative


def test_patterns_can_be_tightened_but_not_repeated():
    tighter = TEST.model.restrict(relations=[["constant"], []])
    assert tighter.df == 1
    assert tighter.model.beta.loc["constant", "relation 1"] == 0
    with pytest.raises(cr.InputError, match="hold already"):
        TEST.model.restrict(relations=[MONEY, RATES])


def test_weak_exogeneity_is_checked_with_the_restricted_relation():
    """The sequence behind Kurita and Nielsen's Table 5."""
    frame = quarterly(mixed_system(4, 150, 4))
    model = cr.fit(frame[["a", "b"]], exog=frame[["c", "d"]], rank=1, lags=2)
    kept = model.restrict(beta=[{"a": 1, "c": 1}, "trend"]).model
    changes = frame.diff()
    others = sm.add_constant(changes.shift()[2:])
    small, large = (sm.OLS(changes.d[2:], x).fit() for x in (others, others.join(kept.relations)))
    row = kept.series_tests().loc["d"]
    assert row["weak exogeneity", "statistic"] == pytest.approx(large.compare_lr_test(small)[0])
    assert row["exclusion", "statistic"] == pytest.approx(kept.restrict(beta="d").statistic)


def test_an_identified_model_saves_refits_and_bootstraps(tmp_path):
    early = cr.fit(danish()[:-2], rank=2, lags=2, trend="restricted-constant", seasons=4)
    early.restrict(relations=[MONEY, RATES]).model.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 2
    again = cr.load(tmp_path / "model.json").append(danish()[-2:]).refit()
    pd.testing.assert_frame_equal(again.to_frame(), TEST.model.to_frame())
    responses = again.impulse_responses(2, bootstrap=39)
    assert (responses.lower[2] < responses.upper[2]).all()
