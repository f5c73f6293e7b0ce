"""Restrictions and diagnostics."""

import numpy as np
import pytest
import scipy.stats
import statsmodels.api as sm
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, het_arch

import cointrank as cr
from fixtures import mixed_system, quarterly

FRAME = quarterly(mixed_system(4, 150, 4, break_size=0.5))
MODEL = cr.fit(FRAME, rank=2, lags=2, breaks="1995Q1")


def test_a_restricted_model_obeys_its_restrictions_and_forecasts():
    test = MODEL.restrict(beta=["a", {"b": 1, "trend": 2}], alpha="d")
    model = test.model
    assert (model.beta.loc["a"] == 0).all()
    assert (model.alpha.loc["d"] == 0).all()
    assert (model.stderr.beta.loc["a"] == 0).all()
    assert model.beta.loc["trend"].to_numpy() == pytest.approx([-0.5, 0])
    assert test.statistic == pytest.approx(2 * (MODEL.loglik - model.loglik))
    assert test.pvalue == pytest.approx(scipy.stats.chi2(6).sf(test.statistic))
    assert model.impulse_responses(2, bootstrap=39).upper.shape == (3, 4, 4)
    assert not np.allclose(model.forecast(4).mean, MODEL.forecast(4).mean)


def test_restricted_standard_errors_match_the_spread_of_the_estimates():
    draws, errors = [], []
    mixing = np.array([[1, 1, 0.5], [0, 1, 0], [0, 0, 1]])
    for y in cr.simulate(400, series=3, rank=2, stationary_root=0.5, systems=250):
        # The second series less the first is stationary, and the first does not adjust.
        model = cr.fit(y @ mixing, rank=2, lags=1)
        kept = model.restrict(
            relation={"y1": 1, "y0": -1}, alpha="y0", normalize=["y1", "y2"]
        ).model
        draws.append([kept.beta.iloc[0, 1], *kept.beta.iloc[3], *kept.alpha.iloc[1]])
        stderr = kept.stderr
        errors.append([stderr.beta.iloc[0, 1], *stderr.beta.iloc[3], *stderr.alpha.iloc[1]])
        assert stderr.beta.iloc[0, 0] == pytest.approx(0, abs=1e-12)
    scores = (np.array(draws) - [-0.5, 0, 0, -0.5, 0]) / errors
    assert scores.std(axis=0) == pytest.approx(1, abs=0.15)


def test_series_tests_tell_the_stationary_series_from_the_walks():
    table = cr.fit(
        cr.simulate(500, series=3, rank=1), rank=1, lags=1, normalize="y2"
    ).series_tests()
    rejected = table.xs("pvalue", axis=1, level=1) < 0.001
    assert rejected.to_dict("list") == {
        "exclusion": [False, False, True],
        "weak exogeneity": [False, False, True],
        "stationarity": [True, True, False],
    }
    assert table.xs("df", axis=1, level=1).loc["y0"].tolist() == [1, 1, 2]


def test_tests_that_full_rank_leaves_no_room_for_are_nan():
    assert cr.fit(FRAME, rank=4).series_tests().xs("pvalue", axis=1, level=1).isna().all(axis=None)


def test_exogenous_series_are_checked_in_their_marginal_equations():
    model = cr.fit(FRAME[["a", "b", "c"]], exog=FRAME.d, rank=2, lags=2)
    changes = FRAME.diff()
    kept = sm.add_constant(changes.shift()[2:])
    small, large = (sm.OLS(changes.d[2:], x).fit() for x in (kept, kept.join(model.relations)))
    statistic, pvalue, df = large.compare_lr_test(small)
    row = model.series_tests().loc["d", "weak exogeneity"]
    assert row.tolist() == pytest.approx([statistic, df, pvalue])


@pytest.mark.parametrize(
    ("restrictions", "message"),
    [
        ({}, "at least one"),
        ({"beta": "slope"}, "'slope 1995Q1'"),
        ({"alpha": "trend"}, "'trend' does not identify"),
        ({"beta": {"a": 0}}, "zero"),
        ({"beta": {"a": "1"}}, "weight"),
        ({"beta": ["a", "b", "c"]}, "room for rank 1"),
        ({"alpha": ["a", "b", "c"]}, "room for rank 1"),
        ({"beta": "a", "relation": "a"}, "contradicts"),
        ({"beta": "a", "normalize": ["a", "b"]}, "singular"),
    ],
)
def test_bad_restrictions(restrictions, message):
    with pytest.raises(cr.InputError, match=message):
        MODEL.restrict(**restrictions)


def test_a_repeated_restriction_counts_once():
    assert MODEL.restrict(beta=["a", {"a": 3}]).df == 2


def test_single_equation_diagnostics_match_statsmodels():
    model = cr.fit(FRAME, rank=1, lags=2)
    checks = model.diagnostics(order=3).xs("b", level="equation")
    stationary = FRAME.diff().shift()[2:].join(model.relations).to_numpy()
    regression = sm.OLS(FRAME.b.diff()[2:].to_numpy(), sm.add_constant(stationary)).fit()
    white = sm.OLS(
        regression.resid**2, sm.add_constant(np.hstack([stationary, stationary**2]))
    ).fit()
    expected = {
        "autocorrelation": acorr_breusch_godfrey(regression, nlags=3, result_object=False)[2:],
        "ARCH": het_arch(regression.resid, nlags=3, result_object=False)[2:],
        "heteroskedasticity": (white.fvalue, white.f_pvalue),
    }
    for name, pair in expected.items():
        assert checks.loc[name, ["statistic", "pvalue"]].tolist() == pytest.approx(pair)


def test_diagnostics_have_the_right_size_despite_impulses():
    rejections = []
    for y in cr.simulate(100, rank=1, breaks=0.5, systems=300):
        y[20:] += [30, 0]
        model = cr.fit(y, rank=1, lags=3, breaks=50, dummies=np.eye(100)[:, 20:23])
        checks = model.diagnostics(order=2)
        rejections.append(checks["pvalue"] < 0.1)
    assert np.mean(rejections, axis=0) == pytest.approx(0.1, abs=0.06)
    # 97 rows less 6 impulses; 2 terms, 4 lagged changes, a relation and 2 lagged residuals.
    assert checks.loc[("autocorrelation", "y0"), "df2"] == 91 - 9
