"""`unit_roots`, `engle_granger` and `long_run`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import cointrank as cr
from cointrank._distributions.empirical import Empirical
from designs import shock_designs
from designs.equation_designs import adjusting, us_logs
from fixtures import outside_file, quarterly
from oracles import plain_equations


def shocks(seed, rows=200, series=2):
    return np.random.default_rng(seed).standard_normal((rows, series))


def codes(result):
    return [warning.code for warning in result.warnings]


def test_weighted_statistics_are_those_of_weighted_least_squares():
    data = us_logs("tbilrate", "realcons")
    y, x = data.to_numpy().T
    result = cr.unit_roots(y, trend="constant", lags=3, robust=True, bootstrap=19)
    table, weights = result.to_frame().loc["y0", "levels"], result._series[0].levels.sample.weights
    assert weights.max() > 20 * weights.min()
    ones = np.ones((len(y), 1))
    assert table.loc["ADF", "statistic"] == pytest.approx(
        plain_equations.dickey_fuller(y, ones, 3, weights)
    )
    found = table.loc["Zivot-Andrews", ["statistic", "break"]].tolist()
    assert found == pytest.approx(plain_equations.zivot_andrews(y, 3, weights))

    test = cr.engle_granger(data, lags=3, robust=True, bootstrap=19)
    line = np.polyfit(x, y, 1, w=np.sqrt(test.weights))
    np.testing.assert_allclose(test.relation, line)
    residuals = y - np.polyval(line, x)
    assert test.statistic == pytest.approx(
        plain_equations.dickey_fuller(residuals, ones[:, :0], 3, test.weights)
    )


def six_kinds(seed):
    e, time = shocks(seed, series=6), np.arange(200)
    calm = lfilter([1], [1, -0.4], e, axis=0)
    columns = [calm[:, 0], calm[:, 1] + 0.05 * time, calm[:, 2] + 9 * (time > 90), e[:, 3].cumsum()]
    return quarterly(np.column_stack([*columns, (1 + e[:, 4]).cumsum(), e[:, 5].cumsum().cumsum()]))


def test_each_series_gets_its_order_and_its_terms():
    results = [cr.unit_roots(six_kinds(seed)) for seed in range(20)]
    assert (np.mean([own.orders == [0, 0, 0, 1, 1, 2] for own in results], axis=0) >= 0.8).all()
    trends = [
        own.to_frame()["trend"].iloc[[0, 7, 21, 28]] == ["constant", "trend"] * 2 for own in results
    ]
    assert (np.mean(trends, axis=0) >= 0.8).all()
    said = "stationary only around a break, which rank_test dates at 2002Q4"
    assert (
        np.mean([any(said in warning.message for warning in own.warnings) for own in results])
        >= 0.7
    )


def test_each_series_is_tested_over_its_own_rows():
    data = six_kinds(0)[["a", "d"]]
    data.iloc[:50, 0] = data.iloc[-50:, 1] = np.nan
    result = cr.unit_roots(data)
    assert [note[:22] for note in result.notes[:2]] == [
        "For a: Trimmed 50 rows",
        "For d: Trimmed 50 rows",
    ]
    pd.testing.assert_frame_equal(
        cr.unit_roots(data["a"].dropna()).to_frame().loc["a"], result.to_frame().loc["a"]
    )


def test_a_break_does_not_make_a_price_index_stationary():
    prices = cr.read_table(outside_file("real/fred_md.csv"), columns=["CPIAUCSL", "WPSFD49207"])
    assert (cr.unit_roots(prices, log=True).orders > 0).all()


def test_a_slowdown_in_growth_is_no_second_unit_root():
    production = cr.read_table(outside_file("real/fred_md.csv"), columns=["INDPRO"])
    assert cr.unit_roots(production, log=True, robust=True, bootstrap=199).orders.item() == 1
    assert "small-sample" in codes(cr.unit_roots(production[:20]))


def test_seasons_and_noise_hide_neither_a_trend_nor_a_unit_root():
    trends, found = [], []
    for seed in range(10):
        e, time = shocks(seed, 400, 4), np.arange(400)[:, None]
        data = (0.3 + e[:, :2]).cumsum(axis=0) + 3 * e[:, 2:] + 30 * (time % 12 == 0)
        trends.append(cr.unit_roots(data[:, 0], seasons=12).to_frame()["trend"].iloc[0])
        found += codes(cr.engle_granger(data, seasons=12))
    assert trends.count("trend") >= 8
    assert found.count("stationary-series") <= 3


def test_a_walk_that_noise_makes_look_stationary_gets_a_warning():
    e = shocks(0, 300, 40)
    noisy = e[:, :20].cumsum(axis=0) + 5 * e[:, 20:]
    tests = [cr.engle_granger(noisy[:, j : j + 2], lags=2) for j in range(0, 20, 2)]
    remedies = [w.remedy for test in tests for w in test.warnings if w.code == "autocorrelation"]
    assert len(remedies) >= 0.8 * sum(test.rejected for test in tests) >= 5
    cured = [cr.engle_granger(noisy[:, j : j + 2], **remedies[0]) for j in range(0, 20, 2)]
    assert sum(test.rejected for test in cured) <= 2


def test_a_random_walk_that_jumps_keeps_its_unit_root():
    walks = [shocks(seed)[:, 0].cumsum() + 25 * (np.arange(200) > 100) for seed in range(20)]
    result = cr.unit_roots(np.transpose(walks))
    assert result.to_frame().xs("Zivot-Andrews", level="test")["rejected"].mean() > 0.5
    assert (result.orders == 1).mean() >= 0.85


@pytest.mark.parametrize("statistic", ["adf", "phillips-ouliaris"])
def test_pvalues_are_uniform_in_a_small_sample(statistic):
    walks = np.random.default_rng(1).standard_normal((3000, 40, 3)).cumsum(axis=1)
    result = cr.rank_test_many(walks, method="engle-granger", statistic=statistic)
    assert stats.kstest(result.pvalue[:, 0], "uniform").statistic < 0.035
    assert 0.035 < result.rejection_rates[0] < 0.065
    assert (result.rank == (result.pvalue[:, 0] <= 0.05)).all()


@pytest.mark.parametrize("options", [{"robust": True}, {"gaps": "fill"}])
def test_the_bootstrap_holds_under_a_fall_in_volatility_or_with_gaps(options):
    rng = np.random.default_rng(2)
    errors = rng.standard_normal((120, 60, 2))
    if "robust" in options:
        errors[:, :15] *= 5
    walks = errors.cumsum(axis=1)
    if "gaps" in options:
        walks[:, 5:55:3, 0] = np.nan
    pvalues = cr.rank_test_many(
        walks, method="engle-granger", bootstrap=39, lags=1, **options
    ).pvalue
    assert 0.43 < pvalues.mean() < 0.6
    assert (pvalues <= 0.05).mean() < 0.1


def test_a_tail_goes_on_beyond_the_draws():
    law = Empirical(np.random.default_rng(0).standard_exponential(4999), "simulation")
    assert [np.log(law.pvalue(x)) for x in (1, 3, 8, 12)] == pytest.approx(
        [-1, -3, -8, -12], rel=0.12
    )
    for level in (0.2, 0.05, 0.02, 0.001, 1e-7):
        bound = law.critical_value(level)
        assert law.pvalue(bound + 1e-9) <= level < law.pvalue(bound - 1e-9)


@pytest.mark.parametrize("call", [cr.engle_granger, cr.long_run, cr.ardl])
def test_units_and_logarithms_change_nothing_but_the_units(call):
    data = us_logs("realcons", "realdpi")
    tables = [
        call(own, **more).to_frame()["statistic"]
        for own, more in ((data, {}), (data * [1e140, 1e-140], {}), (np.exp(data), {"log": True}))
    ]
    np.testing.assert_allclose(tables[1:], [tables[0]] * 2, rtol=1e-6)


def test_results_do_not_depend_on_threads_and_survive_pickling():
    data = us_logs("realcons", "realdpi")
    for call in (cr.unit_roots, cr.engle_granger):
        one, two = (call(data, robust=True, bootstrap=99, n_jobs=n) for n in (1, 2))
        assert one.to_dict() == pickle.loads(pickle.dumps(two)).to_dict()
        assert one.to_dict() != call(data, robust=True, bootstrap=99, seed=1).to_dict() | {
            "seed": 0
        }


def test_the_residual_test_warns_of_a_stationary_series_and_of_the_order():
    e = shocks(0)
    result = cr.engle_granger(np.c_[e[:, 0], e[:, 1].cumsum()])
    assert result.rejected
    assert codes(result) == ["stationary-series", "disagreement"]
    assert not cr.engle_granger(adjusting(e, 0.4)).warnings


@pytest.mark.parametrize("method", ["dols", "fm-ols"])
def test_long_run_intervals_cover_when_the_regressor_is_endogenous(method):
    ratios = []
    for seed in range(300):
        levels = adjusting(shocks(seed) @ [[1, 0.7], [0, 0.7]], 0.5)
        estimate, stderr = cr.long_run(levels, method=method).coefficients().iloc[0, :2]
        ratios.append((estimate - 1) / stderr)
    assert abs(np.mean(ratios)) < 0.25
    assert 0.88 < np.mean(np.abs(ratios) < 1.96) < 0.98


def test_long_run_warns_of_a_spurious_regression_and_ignores_filled_responses():
    assert "no-relation" in codes(cr.long_run(shocks(1).cumsum(axis=0)))
    levels = adjusting(shocks(1), 0.6, slope=2)
    holed = levels.copy()
    holed[40:100, 0] = np.nan
    result = cr.long_run(holed, gaps="fill", lags=1)
    rows = np.r_[1:40, 100:200]
    regressors = np.c_[levels[:, 1], np.ones(200), np.diff(levels[:, 1], prepend=0)]
    expected = np.linalg.lstsq(regressors[rows], levels[rows, 0], rcond=None)[0]
    np.testing.assert_allclose(result.coefficients()["estimate"], expected[:2])
    assert result.nobs == len(rows)
    assert "Filled 60 missing values" in result.notes[0]


@pytest.mark.parametrize("robust", [False, True])
def test_a_screen_has_each_pairs_own_test_and_regression(robust):
    rng = np.random.default_rng(0)
    tied = shock_designs.walks(rng.standard_normal((150, 3)))
    data = quarterly(np.c_[2 * tied[:, 0] + rng.standard_normal(150), tied])
    data.iloc[:20, 1] = np.nan
    options = {"robust": robust, "bootstrap": 99 * robust}
    table = cr.screen(data, method="engle-granger", **options)
    for row in table.itertuples():
        alone = cr.engle_granger(data[[row.series_1, row.series_2]], **options)
        assert (row.statistic, row.pvalue, row.lags) == pytest.approx(
            (alone.statistic, alone.pvalue, alone.lags)
        )
    first = cr.engle_granger(data[["a", "b"]], **options)
    assert table["discovery"].tolist() == [True] + [False] * 5
    assert -table.loc[0, "beta_2"] == pytest.approx(first.relation["b"])
    assert "pvalue_1" not in table


def test_a_holdout_and_rolling_windows_follow_the_regression():
    data = quarterly(adjusting(shocks(4, 240), 0.5))
    data.iloc[200:, 0] += np.arange(40)
    row = cr.screen(data, method="engle-granger", holdout=0.25).iloc[0]
    assert data.index[200] < row["holdout_alarm"] < data.index[215]
    windows = cr.rolling(data, window=120, step=60, method="engle-granger")
    assert windows["statistic"].iloc[1] == pytest.approx(
        cr.engle_granger(data.iloc[60:180]).statistic
    )


@pytest.mark.parametrize(
    ("call", "options", "cause"),
    [
        (cr.engle_granger, {"trend": "restricted-trend"}, "'none', 'constant', 'trend'"),
        (cr.engle_granger, {"bandwidth": 3}, "bandwidth is for"),
        (cr.engle_granger, {"statistic": "phillips-ouliaris", "lags": 2}, "no lags"),
        (cr.engle_granger, {"lags": 99}, "Too few rows"),
        (cr.unit_roots, {"lags": 99}, "For column 'y0': Too few rows"),
        (cr.unit_roots, {"lag_criterion": "bic"}, "'aic', 'hq', 'schwarz'"),
        (cr.long_run, {"method": "fm-ols", "leads": 1}, "no lags or leads"),
        (cr.long_run, {"leads": 99}, "Too few rows"),
        (cr.screen, {"method": "engle-granger", "trim": 0.1}, "trim is not an option"),
    ],
)
def test_bad_options_are_named(call, options, cause):
    with pytest.raises(cr.InputError, match=cause):
        call(shocks(0).cumsum(axis=0), **options)


@pytest.mark.parametrize("call", [cr.engle_granger, cr.long_run, cr.ardl])
def test_bad_data_is_named(call):
    walk = shocks(0)[:, :1].cumsum(axis=0)
    for data, cause in (
        (walk, "only the column"),
        (walk * [1, 0], "'y1' is constant"),
        (walk * [1, 3], "'y1'.*'y0'"),
    ):
        with pytest.raises(cr.InputError, match=cause):
            call(data)
