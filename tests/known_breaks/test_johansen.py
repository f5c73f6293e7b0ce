"""Known breaks and partial systems, against gretl, urca and plain NumPy."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.datasets

import cointrank as cr
from fixtures import TRENDS, mixed_system, outside_file, published, quarterly, statistics
from oracles import plain_numpy


def dataset(name):
    if name == "denmark":
        frame = statsmodels.datasets.danish_data.load_pandas().data
        return frame.rename(columns=str.upper).to_period("Q")
    return pd.read_csv(outside_file(f"reference/data/{name}.csv"), index_col="date")


def groups(name, keys):
    table = published(name).fillna("")
    return [pytest.param(rows, id=" ".join(key)) for key, rows in table.groupby(keys, sort=False)]


@pytest.mark.parametrize("rows", groups("gretl_results", ["dataset", "endogenous", "model"]))
def test_matches_gretl(rows):
    model = rows.iloc[0]
    frame = dataset(model["dataset"])
    result = cr.johansen(
        frame[model["endogenous"].split()],
        exog=frame[model["weakly_exogenous"].split()] if model["weakly_exogenous"] else None,
        lags=model["k"],
        trend={"Hl": "restricted-trend", "Hc": "restricted-constant"}[model["model"]],
        breaks=model["first_obs_of_new_regime"].split(),
        seasons=4 if model["centred_seasonals"] else None,
    )
    assert statistics(result) == pytest.approx(rows["trace_gretl"].to_numpy(), rel=0, abs=1e-7)
    assert result.tests[0].nobs == model["T_eff"]


@pytest.mark.parametrize("rows", groups("urca_results", ["dataset", "spec"]))
@pytest.mark.parametrize(
    ("statistic", "column"), [("trace", "trace"), ("max-eigenvalue", "maxeig")]
)
def test_matches_urca(rows, statistic, column):
    name, spec = rows.iloc[0][["dataset", "spec"]]
    names, lags, case = re.match(r"(.*); k=(\d); case (\d)", spec).groups()
    frame = dataset(name)
    result = cr.johansen(
        frame if names == "all" else frame[names.split()],
        lags=int(lags),
        trend=TRENDS[int(case) - 1],
        seasons=4 if "seasonals" in spec else None,
        statistic=statistic,
    )
    assert statistics(result) == pytest.approx(rows[column].to_numpy(), rel=0, abs=1e-7)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("lags", [1, 2, 3])
def test_agrees_with_plain_numpy(trend, lags):
    system = mixed_system(lags, 120, 5, break_size=0.5) + 3.0
    impulse = np.eye(120)[:, [70]]
    seasonal = np.tile(np.eye(4), (30, 1))[:, 1:] - 0.25
    all_breaks = [()] if trend == "none" else [(), (48,), (20, 48, 70, 100)]
    for breaks, exog, extras in itertools.product(all_breaks, [None, system[:, 3:]], [False, True]):
        y, model = system[:, :3], {"trend": trend, "breaks": breaks, "exog": exog}
        written_out = np.hstack([impulse, seasonal]) if extras else None
        fit = (120 - lags) * plain_numpy.log_determinants(y, lags, dummies=written_out, **model)
        if extras and 70 not in breaks:
            model |= {"dummies": impulse}
        model |= {"seasons": 4 if extras else None, "lags": lags}
        trace = statistics(cr.johansen(y, **model))
        largest = statistics(cr.johansen(y, statistic="max-eigenvalue", **model))
        assert trace == pytest.approx(fit[:-1] - fit[-1], rel=0, abs=1e-8)
        assert largest == pytest.approx(-np.diff(fit), rel=0, abs=1e-8)


def test_p_values_belong_to_the_fitted_model():
    y = mixed_system(0, 200, 5)
    model = {"trend": "restricted-constant", "statistic": "max-eigenvalue"}
    result = cr.johansen(y[:, :3], exog=y[:, 3:], breaks=[150, 50], **model)
    for test in result.tests:
        limit = cr.null_distribution(3 - test.null_rank, exog=2, breaks=[0.25, 0.75], **model)
        assert test.pvalue == pytest.approx(limit.sf(test.statistic))
        assert (test.breaks, test.pvalue_source) == ((50, 150), "response surface")
    assert result.seed is None


def test_three_breaks_are_simulated_and_say_so():
    result = cr.johansen(mixed_system(0, 200, 1), breaks=[50, 100, 150], seed=5)
    assert (result.tests[0].pvalue_source, result.seed) == ("simulation", 5)
    assert "simulated limit, seed 5" in str(result)


def test_lag_table_against_plain_numpy_and_free_of_units():
    y = cr.simulate(150, short_run_root=0.6, breaks=0.5, seed=2)
    result = cr.johansen(y, breaks=75, max_lags=5)
    fits = np.array([plain_numpy.log_determinants(y, p, breaks=[75])[-1] for p in range(1, 6)])
    p = np.arange(1, 6)[:, None]
    penalties = (2 * 2 + 2) * p * [2, 2 * np.log(np.log(150)), np.log(150)]
    expected = np.hstack([p, (150 - p) * (fits - fits[-1])[:, None] + penalties])
    assert np.array(result.lag_criteria) == pytest.approx(expected)
    assert result.lags == 2
    rescaled = cr.johansen(y * [1e-6, 1e9], breaks=75, max_lags=5)
    assert np.array(rescaled.lag_criteria) == pytest.approx(expected)


@pytest.mark.parametrize("trend", ["constant", "trend"])
@pytest.mark.parametrize("model", [{"breaks": 50}, {"exog": mixed_system(9, 100, 1)}])
def test_without_a_pivotal_limit_only_the_bootstrap_decides(trend, model):
    y = mixed_system(0, 100, 2)
    result = cr.johansen(y, trend=trend, **model)
    assert {(t.pvalue, t.critical_value, t.rejected) for t in result.tests} == {(None,) * 3}
    with pytest.raises(cr.InputError, match="bootstrap"):
        _ = result.rank
    drawn = cr.johansen(y, trend=trend, bootstrap=99, **model)
    assert drawn.rank == [*(test.pvalue <= 0.05 for test in drawn.tests), False].index(False)
    assert np.array_equal(statistics(drawn), statistics(result))


@pytest.mark.parametrize(
    "values", [np.arange(100) >= 97, np.arange(100) // 30 == 1, np.arange(100) ** 2]
)
@pytest.mark.parametrize("function", [cr.johansen, cr.rank_test])
def test_a_step_like_dummy_gets_a_warning(function, values):
    with pytest.warns(UserWarning, match="'shift'.*breaks") as caught:
        result = function(mixed_system(0, 100, 2), dummies={"shift": values})
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes


def test_impulses_and_noise_get_no_warning():
    noise = np.random.default_rng(0).standard_normal(100)
    dummies = np.column_stack([np.eye(100)[:, [10, 99]], np.arange(100) // 3 == 20, noise])
    assert cr.johansen(mixed_system(0, 100, 2), dummies=dummies).notes == ()


def test_thin_samples_and_regimes_are_pointed_out():
    y = mixed_system(0, 200, 4)
    assert "thin for this model" in cr.johansen(y[:55], lags=2).notes[0]
    assert "regime from row 192 is thin" in cr.johansen(y, lags=2, breaks=192).notes[0]


@pytest.mark.parametrize("trend", TRENDS[1:])
def test_intervention_terms_reproduce_the_statistic_in_another_program(trend):
    frame = quarterly(mixed_system(4, 90, 1, break_size=1.0))
    model = {"lags": 2, "breaks": ["1989Q1", "1995Q1"], "trend": trend, "seasons": 4}
    terms = cr.intervention_terms(frame, **model)
    change = frame.a.diff()
    free = pd.concat([terms["unrestricted"], change.shift()], axis=1)[2:]
    everything = pd.concat([terms, change.shift(), frame.a.shift()], axis=1)[2:]
    null, full = (np.linalg.lstsq(x, change[2:], rcond=None)[1][0] for x in (free, everything))
    assert statistics(cr.johansen(frame, **model)) == pytest.approx(88 * np.log(null / full))
    assert terms["unrestricted", "impulse 1989Q2"].idxmax() == pd.Period("1989Q2")


def test_fifteen_random_walks():
    results = [cr.johansen(y, lags=1) for y in cr.simulate(4000, series=15, systems=150)]
    assert all(0 < test.pvalue <= 1 for result in results for test in result.tests)
    assert np.mean([result.rank == 0 for result in results]) == pytest.approx(0.95, abs=0.055)


@pytest.mark.parametrize("trend", ["restricted-constant", "restricted-trend"])
def test_unit_root_test_is_joyeuxs_joint_test(trend):
    y = mixed_system(2, 100, 1)
    result = cr.unit_root_test(y[:, 0], lags=2, trend=trend, breaks=[30, 60])
    expected = plain_numpy.trace_statistics(y, 2, trend=trend, breaks=[30, 60])[0]
    assert result.statistic == pytest.approx(expected)
    limit = cr.null_distribution(1, trend=trend, breaks=[0.3, 0.6])
    assert result.pvalue == pytest.approx(limit.sf(expected))


def test_unit_root_test_sees_stationarity_that_a_break_hides():
    y = cr.simulate(200, series=1, rank=1, stationary_root=0.6)[:, 0] + 20 * (np.arange(200) >= 100)
    assert cr.unit_root_test(y, trend="restricted-constant", breaks=100).pvalue < 0.001
    assert not cr.unit_root_test(y, trend="restricted-constant").rejected


def test_unit_root_test_refusals():
    with pytest.raises(cr.InputError, match="one series"):
        cr.unit_root_test(cr.simulate())
    with pytest.raises(cr.InputError, match="bootstrap"):
        cr.unit_root_test(cr.simulate(series=1), trend="constant", breaks=100)
