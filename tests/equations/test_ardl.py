"""The ARDL model, against plain NumPy and statsmodels."""

import pickle

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

import cointrank as cr
from designs.equation_designs import adjusting, us_logs
from fixtures import danish, mixed_system, quarterly
from oracles import plain_equations

US = us_logs("realcons", "realdpi", "tbilrate")


def shocks(seed, rows=200, series=2):
    return np.random.default_rng(seed).standard_normal((rows, series))


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("criterion", ["aic", "hq", "schwarz"])
def test_the_search_finds_the_best_of_all_models(criterion):
    found = set()
    for levels in (US.to_numpy(), *(mixed_system(seed, 70, 2 + seed % 3) for seed in range(8))):
        rows = len(levels) - 3
        charge = {"aic": 2, "hq": 2 * np.log(np.log(rows)), "schwarz": np.log(rows)}[criterion]
        orders = cr.ardl(levels, max_lags=3, lag_criterion=criterion).lags
        assert orders == plain_equations.best_orders(levels, 3, charge)
        found.add(orders)
        orders = cr.ardl(levels, max_lags=3, min_lags=2, lag_criterion=criterion).lags
        assert orders == plain_equations.best_orders(levels, 3, charge, least=2)
    assert len(found) > 5


def test_estimates_and_the_three_statistics_agree_with_statsmodels():
    model, levels = cr.ardl(US, lags={"tbilrate": 0, "realcons": 3, "realdpi": 2}), US.to_numpy()
    fit = OLS(levels[3:, 0], plain_equations.ardl_rows(levels, (3, 2, 0), 3)).fit()
    expected = np.c_[fit.params, fit.bse, fit.tvalues, fit.pvalues]
    np.testing.assert_allclose(model.coefficients(form="levels"), expected, rtol=1e-6)
    assert model.loglik == pytest.approx(fit.llf)
    np.testing.assert_allclose(model.residuals, fit.resid, atol=1e-10)

    sums = np.array([[0, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 0], [0] * 7 + [1]])
    test = model.bounds_test(bootstrap=19)
    assert test.statistic == pytest.approx(fit.f_test((sums, [1, 0, 0])).fvalue)
    assert test.t_statistic == pytest.approx(fit.t_test((sums[0], 1)).tvalue.item())
    assert test.third_statistic == pytest.approx(fit.f_test(sums[1:]).fvalue)


def test_multipliers_and_forecasts_follow_the_equation():
    model, levels = cr.ardl(np.exp(US[:-4]), lags=[3, 2, 0], log=True), US.to_numpy()
    coefficients = model.coefficients(form="levels")["estimate"].to_numpy()
    forecast = model.forecast(4, exog=np.exp(US[-4:].iloc[:, 1:]))
    expected = plain_equations.ardl_path(coefficients, (3, 2, 0), levels, len(levels) - 4)
    np.testing.assert_allclose(np.log(forecast.mean["realcons"]), expected)
    assert forecast.mean.index.equals(US.index[-4:])

    rise, found = np.zeros((403, 3)), model.multipliers(399)
    rise[3:, 1] = 1
    expected = plain_equations.ardl_path(np.r_[0, coefficients[1:]], (3, 2, 0), rise[:20], 3)
    np.testing.assert_allclose(found.values[:17, 0, 0], expected)
    # The bands start as the impact's interval, and end as the long run's.
    margins = (found.upper - found.values)[:, 0] / 1.959964
    np.testing.assert_allclose(
        np.c_[found.values[-1, 0], margins[-1]], model.long_run.iloc[:2, :2], rtol=1e-6
    )
    assert margins[0, 0] == pytest.approx(model.coefficients().loc["d.realdpi", "stderr"])


def test_a_forecast_follows_the_last_value_of_the_dependent_series():
    ragged, path = US.copy(), US.iloc[[-1], 1:].to_numpy()
    ragged.iloc[-1, 2] = np.nan
    assert cr.ardl(ragged, lags=2).forecast(1, exog=path).warnings[0].code == "old-origin"
    whole, filled = (
        cr.ardl(own, lags=2, gaps="fill").forecast(1, exog=path) for own in (US, ragged)
    )
    assert filled.mean.index.equals(whole.mean.index)
    assert abs(filled.mean - whole.mean).iloc[0, 0] < 0.3 * whole.stderr.iloc[0, 0]
    assert "last values are estimates" in str(filled)


def test_forecast_intervals_cover():
    hits = []
    for seed in range(400):
        levels = adjusting(shocks(seed, 104), 0.4)
        forecast = cr.ardl(levels[:100], lags=1).forecast(4, exog=levels[100:, 1:], coverage=0.8)
        hits.append(
            (forecast.lower.to_numpy() < levels[100:, :1])
            & (levels[100:, :1] < forecast.upper.to_numpy())
        )
    assert np.mean(hits, axis=0) == pytest.approx(0.8, abs=0.06)


def test_asymmetric_terms_are_running_sums_of_rises_and_falls():
    e = shocks(0, 300)
    rises, falls = e[:, 1].clip(min=0).cumsum(), e[:, 1].clip(max=0).cumsum()
    data = quarterly(np.c_[2 * rises + falls + e[:, 0], rises + falls])
    model = cr.ardl(data, lags=1, asymmetric="b")
    by_hand = cr.ardl(np.c_[data["a"], rises, falls], lags=1)
    np.testing.assert_allclose(model.long_run[:2], by_hand.long_run[:2], rtol=1e-6)
    assert model.long_run["estimate"][["b+", "b-"]].tolist() == pytest.approx([2, 1], abs=0.05)
    assert model.asymmetry["estimate"].tolist() == pytest.approx(
        [1, np.subtract(*model.coefficients()["estimate"][["d.b+", "d.b-"]])], abs=0.02
    )
    assert model.asymmetry["pvalue"].iloc[0] < 1e-9
    gap = model.multipliers(50).to_frame().loc[50, "a", "b asymmetry"]
    assert gap["value"] == pytest.approx(model.asymmetry["estimate"].iloc[0])
    up, down = (
        model.forecast(30, exog=[data["b"].iloc[-1] + move] * 30).mean["a"].iloc[-1]
        for move in (1, -1)
    )
    assert up - down == pytest.approx(model.long_run["estimate"][:2].sum())
    assert cr.ardl(data, lags=model.lags, asymmetric="b").loglik == model.loglik


def test_the_bounds_allow_for_the_search_and_for_correlated_shocks():
    """Independent walks, or tables for given lags, would give sizes of 15% or more."""
    tests = [
        cr.ardl(
            (shocks(seed, 40, 3) @ np.linalg.cholesky(0.5 + 0.5 * np.eye(3)).T).cumsum(axis=0),
            max_lags=2,
        ).bounds_test(bootstrap=39, resample="gaussian", seed=seed)
        for seed in range(200)
    ]
    pvalues = np.array([(test.pvalue, test.t_pvalue, test.third_pvalue) for test in tests])
    assert (pvalues <= 0.05).mean(axis=0) == pytest.approx(0.05, abs=0.04)


def test_the_verdict_needs_all_three_tests():
    e = shocks(5)
    tied, stationary, apart = (
        cr.ardl(own, lags=1).bounds_test()
        for own in (adjusting(e, 0.3), adjusting(e, 0.5, slope=0), e.cumsum(axis=0))
    )
    assert [test.verdict for test in (tied, stationary, apart)] == [
        "cointegration",
        "no cointegration",
        "no cointegration",
    ]
    assert stationary.rejected
    assert "y0 may just be stationary" in stationary.notes[0]
    assert pickle.loads(pickle.dumps(tied)).to_dict() == tied.to_dict()


def test_wide_bounds_have_a_remedy():
    model = cr.ardl(danish(), seasons=4)
    assert model.warnings[0].remedy == {"min_lags": 1}
    assert (
        cr.ardl(danish(), seasons=4, min_lags=1).bounds_test().critical_value
        < model.bounds_test().critical_value / 2
    )


def test_names_reach_into_the_terms_of_a_table():
    model = cr.ardl(US.set_axis(["c", "d", "rate"], axis=1), lags=2, asymmetric="rate")
    latex = cr.to_latex(model, names={"c": "Cons", "d": "Income", "rate": "Bill", "other": "x"})
    for label in ("d.Cons(-1)", "d.Income", "Income(-1)", "Bill+", "t, Cons"):
        assert label in latex.replace("$-$", "-")
    tiny = cr.to_latex([cr.long_run(US * [1e-6, 1, 1])])
    assert "0&.00000" in tiny


def test_a_step_dummy_moves_the_bounds():
    walks, step = shocks(0, 100).cumsum(axis=0), np.arange(100) >= 50
    plain, stepped = (
        cr.ardl(walks, lags=1, dummies=own).bounds_test().critical_value for own in (None, step)
    )
    assert stepped > plain + 0.8


def test_warnings_name_the_regressor_at_fault():
    found = {"adjusting": [], "clean": [], "stationary": []}
    for seed in range(15):
        e = shocks(seed, series=3)
        levels = adjusting(e, 0.3)
        found["clean"] += codes(cr.ardl(levels))
        found["stationary"] += codes(cr.ardl(np.c_[levels, shocks(seed + 50)[:, 0]]))
        found["adjusting"] += [
            w.series
            for w in cr.ardl(levels[:, [1, 0, 2]]).warnings
            if w.code == "adjusting-regressor"
        ]
    assert found["adjusting"].count(("y1",)) >= 12
    assert len(found["clean"]) + len(found["stationary"]) <= 3
    twice = np.c_[e[:, 0].cumsum(), e[:, 1].cumsum().cumsum()]
    assert [
        w.series for w in cr.ardl(twice).bounds_test().warnings if w.code == "integrated-twice"
    ] == [("y1",)]


def test_the_remedy_for_autocorrelation_cures_it():
    [remedy] = [w.remedy for w in cr.ardl(US, lags=1).warnings if w.code == "autocorrelation"]
    model = cr.ardl(US, **remedy)
    assert "autocorrelation" not in codes(model)
    assert model.diagnostics().loc["autocorrelation", "pvalue"].item() > 0.01


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lags": [1, 2]}, "one for each of"),
        ({"lags": [0, 1, 1]}, "dependent series' lags must be"),
        ({"lags": {"realcons": 1}}, "one for each of"),
        ({"asymmetric": "realcons"}, "some of the regressors"),
        ({"max_lags": 60}, "Too few rows"),
        ({"dummies": pd.Series(1.0, US.index, name="one")}, "'one' is collinear"),
        (
            {"dummies": pd.Series(np.arange(203) == 0, US.index, name="early")},
            "'early' is constant",
        ),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.ardl(US, **options)


def test_a_series_that_never_falls_cannot_be_asymmetric():
    e = shocks(0)
    with pytest.raises(cr.InputError, match="'y1' has too few falls"):
        cr.ardl(np.c_[e[:, 0], np.abs(e[:, 1])].cumsum(axis=0), asymmetric="y1")
