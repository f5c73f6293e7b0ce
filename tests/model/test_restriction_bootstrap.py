"""The bootstrap of restriction tests, and the warning that asks for it."""

import json
import pickle

import numpy as np
import pytest
from scipy.stats import chi2

import cointrank as cr
from cointrank._restrictions.hypotheses import restricted_null
from cointrank._restrictions.small_samples import Plan, corrected
from designs.toolkit_designs import followers, thin_model
from fixtures import danish

THIN = thin_model(np.random.default_rng(0))
LONG = cr.fit(followers(np.random.default_rng(0), 600, 3, 1, 0.4), rank=1, lags=2)
PATTERNS = [{"a": 1, "c": -1}, {"b": 1, "c": None}]


def test_a_thin_sample_gets_a_warning_whose_remedy_removes_it():
    test = THIN.restrict(beta="e")
    [warning] = test.warnings
    assert (warning.code, warning.remedy) == ("small-sample", {"bootstrap": 999})
    assert "Warning: The chi-square p-value" in str(test)
    assert test.to_dict()["warnings"] == [warning.to_dict()]
    assert not LONG.restrict(beta="c").warnings

    drawn = pickle.loads(pickle.dumps(THIN.restrict(beta="e", bootstrap=19, seed=3)))
    assert (drawn.statistic, drawn.asymptotic_pvalue) == (test.statistic, test.pvalue)
    plain = json.loads(json.dumps(drawn.to_dict()))
    fields = ("pvalue_source", "bootstrap", "resample", "seed", "warnings")
    assert [plain[name] for name in fields] == ["bootstrap", 19, "wild", 3, []]


def test_samples_obey_a_false_restriction_and_so_are_chi_square_in_a_long_sample():
    test = LONG.restrict(alpha="a")
    plan = Plan.checked(200, "iid", None, False, 0.05)
    pairs = restricted_null(LONG._fitted, LONG.restrict(alpha="c").model._fitted).pairs(plan)
    # The mean of 200 draws has a standard error of 0.1.
    assert pairs.mean(axis=0) == pytest.approx([chi2.mean(1)] * 2, abs=0.3)
    assert abs(np.corrcoef(pairs.T)[0, 1]) < 0.25
    false = LONG.restrict(alpha="a", bootstrap=39)
    assert (false.pvalue, false.rejected) == (1 / 40, True)
    assert false.critical_value < test.statistic / 4


def test_the_correction_is_the_fast_double_bootstrap():
    first, further = pairs = np.random.default_rng(0).chisquare(2, (2, 999)) * [[1.5], [1]]
    for statistic in (2, 5, 9):
        single = (first > statistic).mean()
        expected = (first > np.quantile(further, 1 - single)).mean()
        assert (corrected(pairs.T) > statistic).mean() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("options", "asked"),
    [
        ({"beside": "robust"}, {"beta": "e"}),
        ({"beside": "breaks"}, {"alpha": "e"}),
        ({"beside": "exog"}, {"relation": {"a": 1, "b": -1}}),
        ({"rank": 2}, {"relations": [PATTERNS[0], None]}),
        ({"rank": 2}, {"relations": PATTERNS, "loadings": ["b", "a"]}),
        ({"beside": "gaps"}, {"beta": "e"}),
    ],
)
def test_a_samples_statistic_is_what_restrict_would_give(options, asked):
    model = thin_model(np.random.default_rng(1), **options)
    test = model.restrict(**asked, bootstrap=4, significance=0.2)
    null = restricted_null(model._fitted, test.model._fitted)
    # With gaps, a sample's search stops once a round gains less than 0.01.
    slack = 0.04 if model._fitted.sample.gaps else 1e-6
    assert null.test(model._fitted.sample.levels)[0] == pytest.approx(test.statistic, abs=slack)
    assert test.critical_value > 0
    assert not [note for note in test.notes if "could not be fitted" in note]


def test_a_free_relation_loses_no_samples():
    model = cr.fit(danish(), rank=2, lags=2, seasons=4, trend="restricted-constant")
    pattern = {"IBO": 1, "IDE": -1}
    one, other = (
        model.restrict(**own, bootstrap=19)
        for own in ({"relations": [None, pattern]}, {"relation": pattern})
    )
    assert (one.pvalue, one.notes) == (other.pvalue, other.notes)


def test_series_tests_have_the_pvalues_of_restrict():
    y = followers(np.random.default_rng(2), 60, 3, 1, 0.4)
    model = cr.fit(y[["a", "c"]], exog=y["b"], rank=1, lags=2)
    plan = {"bootstrap": 19, "resample": "gaussian", "seed": 5}
    table, plain = model.series_tests(**plan), model.series_tests()
    assert table.loc["c", ("exclusion", "pvalue")] == model.restrict(beta="c", **plan).pvalue
    assert table.drop(columns="pvalue", level=1).equals(plain.drop(columns="pvalue", level=1))
    assert table.loc["b", ("weak exogeneity", "pvalue")] in np.arange(1, 21) / 20


@pytest.mark.parametrize(
    "options", [{"bootstrap": 5}, {"bootstrap": True}, {"resample": "block"}, {"seed": -1}]
)
def test_bad_options(options):
    with pytest.raises(cr.InputError, match=next(iter(options))):
        THIN.restrict(beta="e", **options)
