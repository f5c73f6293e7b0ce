"""Estimates and forecasts, against statsmodels, gretl and the model's own identities."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.vector_ar.vecm import VECM

import cointrank as cr
from cointrank._history.origin import origin_of
from fixtures import HERE, TRENDS, gretl_matrix, mixed_system, quarterly, us_macro
from oracles import plain_numpy

MACRO = 100 * us_macro("realcons", "realgdp", "realinv", "m1")
Y, EXOG = MACRO.iloc[:-8, :3], MACRO["m1"]
GRETL = json.loads((HERE / "oracles/gretl_models.json").read_text())
GRETL_MODELS = {
    "broken_trend": {"rank": 2, "lags": 3},
    "broken_constant": {"rank": 1, "lags": 2, "trend": "restricted-constant"},
    "partial": {"rank": 1, "lags": 2, "exog": EXOG[:-8]},
}


def close(ours, theirs, tolerance=1e-7):
    np.testing.assert_allclose(np.asarray(ours), theirs, rtol=tolerance, atol=tolerance)


def gretl(model, name):
    return gretl_matrix(GRETL[model][name])


def everything(trend, lags=2, rank=1, partial=True, rows=120):
    """A model with two breaks, seasons, an impulse and perhaps an exogenous series."""
    frame = quarterly(
        mixed_system(3, 121, 4, break_size=0.5) + np.resize([0, 2, -1, 1], 121)[:, None]
    )
    used = frame[:rows]
    model = cr.fit(
        used[["a", "b", "c"]],
        rank=rank,
        lags=lags,
        trend=trend,
        breaks=() if trend == "none" else ["1992Q1", "2000Q2"],
        seasons=4,
        dummies={"strike": np.arange(rows) == 30},
        exog=used["d"] if partial else None,
    )
    return frame, model


@pytest.mark.parametrize(
    ("trend", "code"), list(zip(TRENDS, ["n", "ci", "co", "coli", "colo"], strict=True))
)
@pytest.mark.parametrize(
    ("rank", "lags", "seasons"), [(1, 2, None), (2, 3, 4), (1, 1, None), (3, 2, 4)]
)
def test_matches_statsmodels(trend, code, rank, lags, seasons):
    y = mixed_system(rank, 202, 3)
    ours = cr.fit(y, rank=rank, lags=lags, trend=trend, seasons=seasons)
    theirs = VECM(
        y, k_ar_diff=lags - 1, coint_rank=rank, deterministic=code, seasons=seasons or 0
    ).fit()
    close(ours.alpha, theirs.alpha)
    close(ours.beta, np.vstack([theirs.beta, theirs.det_coef_coint]))
    close(ours.sigma, theirs.sigma_u)
    close(ours.residuals, theirs.resid)
    close(ours.fitted_values, theirs.fittedvalues)
    close(ours.loglik, theirs.llf)
    forecast = ours.forecast(12, coverage=0.9)
    close([forecast.mean, forecast.lower, forecast.upper], theirs.predict(12, alpha=0.1))
    close(ours.levels_var, theirs.var_rep)
    close(ours.impulse_responses(10).values, theirs.orth_ma_rep(10))
    close(ours.impulse_responses(10, orthogonal=False).values, theirs.ma_rep(10))
    close(ours.stderr.alpha, theirs.stderr_alpha)
    if lags > 1:
        close(np.hstack(ours.gamma), theirs.gamma)
        close(np.hstack(ours.stderr.gamma), theirs.stderr_gamma)
    if rank == 1:
        close(ours.stderr.beta[:3], theirs.stderr_beta)
    if trend == "trend" and not seasons:
        close(ours.deterministic, theirs.det_coef)
        close(ours.stderr.deterministic, theirs.stderr_det_coef)


@pytest.mark.parametrize("name", GRETL_MODELS)
def test_matches_gretl(name):
    model = cr.fit(Y, breaks="1978Q1", **GRETL_MODELS[name])
    for field in ("alpha", "beta", "sigma", "loglik"):
        close(getattr(model, field), gretl(name, field))
    close(np.hstack([gamma.iloc[:, :3] for gamma in model.gamma]), gretl(name, "gamma"))
    forecast = model.forecast(8, exog=EXOG[-8:] if name == "partial" else None)
    close(forecast.mean, gretl(name, "forecast"))
    close(forecast.stderr, gretl(name, "forecast_se"))
    assert forecast.mean.index.equals(MACRO.index[-8:])


@pytest.mark.parametrize(
    ("name", "test", "df", "restrictions"),
    [
        ("broken_trend", "beta_test", 4, {"beta": [{"realcons": 1, "realgdp": 1}, "slope 1978Q1"]}),
        ("broken_trend", "alpha_test", 2, {"alpha": "realinv"}),
        ("broken_trend", "joint_test", 4, {"beta": "slope 1978Q1", "alpha": "realcons"}),
        ("broken_trend", "relation_test", 1, {"relation": {"realcons": 1, "realgdp": -1}}),
        ("partial", "beta_test", 1, {"beta": "m1"}),
    ],
)
def test_restriction_tests_match_gretl(name, test, df, restrictions):
    result = cr.fit(Y, breaks="1978Q1", **GRETL_MODELS[name]).restrict(**restrictions)
    close(result.statistic, gretl(name, test), 1e-6)
    assert result.df == df


def test_normality_tests_match_gretl():
    checks = cr.fit(Y, rank=1, lags=2).diagnostics().loc["normality", "statistic"]
    close(checks["realcons"], gretl("residuals", "first_normality"))
    close(checks["(system)"], gretl("residuals", "normality"))


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize(("rank", "lags"), [(0, 1), (1, 1), (0, 3), (2, 2), (3, 3)])
@pytest.mark.parametrize("partial", [False, True])
def test_one_step_forecast_is_the_next_fitted_value(trend, rank, lags, partial):
    frame, model = everything(trend, lags, rank, partial)
    # Wind the origin back, and walk through the last regime under the same parameters.
    sample = model._fitted.sample
    early = type(model)(model._fitted, origin_of(sample.between(0, 90), lags), ())
    for row in range(90, 97):
        exog = frame["d"][row : row + 1] if partial else None
        close(early.forecast(1, exog=exog).mean, model.fitted_values.loc[[frame.index[row]]], 1e-10)
        early = early.append(frame.iloc[row, : 3 + partial])


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("partial", [False, True])
def test_error_correction_and_levels_forms_forecast_alike(trend, partial):
    frame, model = everything(trend, lags=3, rank=2, partial=partial, rows=111)
    names = list(model.levels_var[0].columns)
    options = {"lags": 3, "trend": trend, "breaks": model.breaks, "seasons": 4}
    terms = cr.intervention_terms(frame, **options).droplevel("role", axis=1).assign(strike=0.0)
    by_changes, by_levels = frame[names].copy(), frame[names].copy()
    for t in range(111, 121):
        free = model.deterministic @ terms.iloc[t][model.deterministic.columns]
        free += model.omega @ frame[names[3:]].diff().iloc[t]
        pull = (
            model.alpha
            @ model.beta.iloc[len(names) :].T
            @ terms.iloc[t][model.beta.index[len(names) :]]
        )
        change = free + pull + model.alpha @ model.beta.loc[names].T @ by_changes.iloc[t - 1]
        change += sum(
            gamma @ by_changes.diff().iloc[t - j] for j, gamma in enumerate(model.gamma, 1)
        )
        by_changes.iloc[t, :3] = by_changes.iloc[t - 1, :3] + change
        level = sum(block @ by_levels.iloc[t - j] for j, block in enumerate(model.levels_var, 1))
        by_levels.iloc[t, :3] = level + free + pull + model.omega @ frame[names[3:]].iloc[t - 1]
    forecast = model.forecast(10, exog=frame["d"][111:] if partial else None)
    close(forecast.mean, by_changes.iloc[111:, :3], 1e-9)
    close(forecast.mean, by_levels.iloc[111:, :3], 1e-9)


@pytest.mark.parametrize("method", ["sc-vecm", "vecm"])
def test_a_result_fits_its_own_rank_lags_and_breaks(method):
    data = us_macro("m1", "cpi", "realgdp")
    result = cr.rank_test(data, method=method, seasons=4)
    for rank, model in [(result.rank, result.fit()), (2, result.fit(rank=2))]:
        test = result.tests[rank]
        assert (model.rank, model.lags, model.breaks) == (rank, test.lags, test.breaks)
        full = cr.fit(data, rank=3, lags=test.lags, breaks=test.breaks, seasons=4)
        close(2 * (full.loglik - model.loglik), test.statistic)


@pytest.mark.parametrize("rank", [0, 1, 2, 3])
def test_long_run_impact_is_the_limit_of_the_responses(rank):
    model = cr.fit(cr.simulate(300, series=3, rank=rank, short_run_root=0.3), rank=rank, lags=2)
    close(model.long_run_impact, model.impulse_responses(3000, orthogonal=False).values[-1])
    assert np.isclose(model.roots, 1).sum() == 3 - rank


@pytest.mark.parametrize("trend", TRENDS[1:])
@pytest.mark.parametrize("partial", [False, True])
def test_the_last_regimes_steady_state_is_where_forecasts_settle(trend, partial):
    y = mixed_system(5, 300, 4, break_size=0.5 * (trend != "restricted-constant"))
    exog = y[:, 0] if partial else None
    model = cr.fit(y[:, 1:], rank=2, lags=3, trend=trend, breaks=120, exog=exog)
    state, far = model.regimes.loc[120], np.arange(1, 2001)
    path = y[-1, 0] + state["growth"].get("x0", 0) * far
    levels = model.forecast(2000, exog=path if partial else None).mean.assign(x0=path)
    beta = model.beta.iloc[: 3 + partial]
    settled = pd.concat([levels, levels[beta.index] @ beta], axis=1)[-50:]
    for name in ("y0", "y2", "relation 1", "relation 2"):
        # Extend the settled path back to the regime's first row.
        curve = np.polynomial.Polynomial.fit(settled.index, settled[name], 1 + (trend == "trend"))
        close(state.loc[name, "growth"], curve(120) - curve(119), 1e-5)
        if name.startswith("relation"):
            close(state.loc[name, "level"], curve(120), 1e-4)
    close(state.loc["y0", ["level", "observed_growth"]], [y[120, 1], np.diff(y[120:, 1]).mean()])


def test_units_change_nothing_but_units():
    y, scales = mixed_system(1, 150, 3, break_size=0.5), np.array([1e-8, 1.0, 1e12])
    plain, scaled = (cr.fit(data, rank=2, lags=2, breaks=60) for data in (y, (y + 1e3) * scales))
    close(scaled.forecast(8).upper / scales - 1e3, plain.forecast(8).upper)
    close(scaled.long_run_impact * scales / scales[:, None], plain.long_run_impact)
    close(scaled.stderr.beta.iloc[2] * 1e12 / scales[:2], plain.stderr.beta.iloc[2])
    close(scaled.series_tests(), plain.series_tests(), 1e-6)
    close(scaled.diagnostics(), plain.diagnostics(), 1e-6)
    close(scaled.recursive_eigenvalues(), plain.recursive_eigenvalues())


def test_normalisation_is_chosen_by_name_and_a_poor_one_is_reported():
    y = cr.simulate(2000, series=3, rank=1, seed=4)
    poor, good = (cr.fit(y, rank=1, lags=1, normalize=name) for name in (None, "y2"))
    assert "nearly singular" in poor.notes[0]
    assert "normalize=['y2']" in poor.notes[0]
    assert (poor.beta.iloc[0, 0], good.beta.iloc[2, 0], good.notes) == (1, 1, ())
    close(poor.forecast(5).mean, good.forecast(5).mean)
    for names in (["y0", "y1"], "z", []):
        with pytest.raises(cr.InputError, match="normalize"):
            cr.fit(y, rank=1, normalize=names)


def test_beta_keeps_its_sign_from_one_sample_to_the_next():
    betas = np.array(
        [cr.fit(Y.iloc[:end, :2], rank=1, lags=2).beta["relation 1"] for end in range(170, 195)]
    )
    assert (betas[:, 0] == 1).all()
    assert (betas[:, 1] < 0).all()


def test_simulated_paths_have_the_forecasts_distribution():
    _, model = everything("restricted-trend", partial=False)
    forecast = model.forecast(6)
    for errors in ("gaussian", "iid"):
        paths = model.simulate(6, paths=20_000, resample=errors, seed=1)
        assert np.abs((paths.mean(axis=0) - forecast.mean) / forecast.stderr).max(axis=None) < 0.03
        assert paths.std(axis=0) == pytest.approx(forecast.stderr.to_numpy(), rel=0.05)
    assert np.array_equal(model.simulate(2), model.simulate(2))


def test_variance_shares_and_bootstrap_bands():
    model = cr.fit(cr.simulate(400, rank=1, stationary_root=0.5, correlation=0.5), rank=1, lags=1)
    responses, shares = (
        model.impulse_responses(5, bootstrap=399),
        model.variance_decomposition(6, bootstrap=39),
    )
    close(
        shares.values * model.forecast(6).stderr.to_numpy()[..., None] ** 2,
        (responses.values**2).cumsum(axis=0),
    )
    assert ((shares.lower >= 0) & (shares.lower <= shares.upper) & (shares.upper <= 1)).all()
    # A standard deviation estimated from 400 Gaussian rows has a known standard error.
    width = (responses.upper - responses.lower)[0, 0, 0] / responses.values[0, 0, 0]
    assert width == pytest.approx(2 * 1.96 / np.sqrt(2 * 400), rel=0.2)
    assert responses.to_frame().loc[(3, "y1", "y0"), "upper"] == responses.upper[3, 1, 0]


def test_what_a_forecast_cannot_guess_it_asks_for():
    frame, model = everything("restricted-trend")
    for options, message in [
        ({}, "'d'.*exog"),
        ({"exog": [1.0, 2.0]}, "2 rows, too few for 3 steps"),
        ({"exog": frame["d"][:3]}, "1980Q1 where 2010Q1 is due"),
        ({"exog": [1.0, np.nan, 2.0]}, "missing"),
        ({"exog": [1.0] * 3, "coverage": 95}, "coverage"),
    ]:
        with pytest.raises(cr.InputError, match=message):
            model.forecast(3, **options)
    quiet, struck = (model.forecast(1, exog=[1.0], dummies=path) for path in (None, [1.0]))
    close((struck.mean - quiet.mean).iloc[0], model.deterministic["strike"])
    noisy = cr.fit(frame, rank=1, dummies={"weather": np.random.default_rng(0).normal(size=121)})
    with pytest.raises(cr.InputError, match="'weather'"):
        noisy.forecast(1)
    with pytest.raises(cr.InputError, match="without exog"):
        noisy.forecast(1, exog=[1.0])


def test_recursive_eigenvalues_are_those_of_shorter_samples():
    y = mixed_system(2, 160, 2, break_size=0.5)
    for trend, end in itertools.product(TRENDS[1:], (60, 100, 104, 105, 160)):
        path = cr.fit(y, rank=1, lags=2, breaks=100, trend=trend).recursive_eigenvalues()
        fit = plain_numpy.log_determinants(y[:end], 2, trend, [100] * (end > 100))
        close(path.loc[end - 1], -np.expm1(np.diff(fit)))


def test_the_bootstrap_allows_for_an_estimated_drift():
    # For a random walk with drift, the variance h steps ahead is sigma^2 (h + h^2 / rows).
    y = cr.simulate(101, series=1)
    model = cr.fit(y, rank=0, lags=1, trend="constant")
    plain, wider = model.forecast(50), model.forecast(50, bootstrap=1999)
    steps = np.arange(1, 51)
    expected = np.diff(y[:, 0]).std(ddof=1) * np.sqrt(steps + steps**2 / 100)
    assert wider.stderr["y0"].to_numpy() == pytest.approx(expected, rel=0.02)
    assert wider.mean.equals(plain.mean)
    assert (wider.seed, plain.seed) == (0, None)


def test_bootstrap_intervals_in_a_partial_system_with_breaks_and_restrictions():
    y = cr.simulate(150, series=3, rank=1, breaks=0.4)[:, ::-1]
    model = cr.fit(y[:, :2], exog=y[:, 2], rank=1, lags=2, breaks=60, seasons=4)
    model = model.restrict(alpha="y1").model
    plain, wider = (model.forecast(8, exog=[y[-1, 2]] * 8, bootstrap=b).stderr for b in (0, 199))
    assert ((wider / plain > 1) & (wider / plain < 1.5)).all(axis=None)


def test_recursive_eigenvalues_are_missing_until_a_peg_has_moved():
    y = cr.simulate(200, seed=1)
    y[:100, 1] = y[100, 1]
    path = cr.fit(y, rank=1, lags=2).recursive_eigenvalues()
    assert path.loc[:100].isna().all(axis=None)
    assert ((path.loc[110:] > 0) & (path.loc[110:] < 1)).all(axis=None)
