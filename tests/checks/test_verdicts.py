"""Verdicts that would mislead are named as such, and a report agrees with itself."""

import re

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._checks import assumptions
from designs import shock_designs, traps
from fixtures import outside_file, quarterly, statistics, us_macro


def warning(result, code):
    return next((found for found in result.warnings if found.code == code), None)


def rng(seed):
    return np.random.default_rng(seed)


def monthly(seed):
    shocks = shock_designs.student(rng(seed), 240, 3)
    return traps.frame(shock_designs.tied(shocks), "2000-01", "M")


WEIGHTED = {
    "rank_test": cr.rank_test,
    "johansen": lambda data, **own: cr.johansen(data, breaks=data.index[90], **own),
    "regimes": lambda data, **own: cr.regime_rank_test(data, breaks=data.index[90], **own),
    "unit_root": lambda data, **own: cr.unit_root_test(data.iloc[:, 0], **own),
    "fit": lambda data, **own: cr.fit(data, rank=1, **own),
}


@pytest.mark.parametrize("call", WEIGHTED.values(), ids=WEIGHTED)
@pytest.mark.parametrize("data", [us_macro(), monthly(0)], ids=["quarterly", "monthly"])
def test_weights_do_not_depend_on_lags_up_to_the_ceiling(call, data):
    default = call(data, robust=True).weights
    for own in ({"lags": 1}, {"lags": 3}, {"max_lags": 2}):
        np.testing.assert_array_equal(call(data, robust=True, **own).weights, default)
    assert not np.allclose(call(data, robust=True, lags=13).weights, default)


def test_the_reported_specification_gives_the_reported_statistic():
    for data in (us_macro(), monthly(1)):
        chosen = cr.rank_test(data, robust=True)
        given = cr.rank_test(data, robust=True, lags=chosen.lags)
        assert statistics(given) == pytest.approx(statistics(chosen))
        pair = cr.screen(data, size=3, robust=True, lags=chosen.lags)
        assert pair["statistic"][0] == pytest.approx(chosen.tests[0].statistic)


def test_a_refit_and_a_break_test_take_the_same_weights():
    data = us_macro()
    expected = cr.fit(data, rank=1, robust=True).weights
    refit = cr.fit(data[:-3], rank=1, lags=2, robust=True).append(data).refit()
    np.testing.assert_array_equal(refit.weights, expected)
    broken = cr.break_test(data, rank=1, lags=1, robust=True, bootstrap=0)
    np.testing.assert_array_equal(broken.weights, expected)


def split_pair(seed, dates, size=0.69):
    common, gap = cr.simulate(750, rank=1, stationary_root=0.9, seed=seed).T
    y = 4 + 0.01 * np.column_stack([common + gap, common])
    for date in dates:
        y[date:, 0] -= size
    return pd.DataFrame(y, pd.bdate_range("2020", periods=750), ["a", "b"])


@pytest.mark.parametrize(
    ("dates", "size"),
    [([450], 0.69), ([60], 0.69), ([700], -2.3), ([200, 560], 0.69), ([400], 0.2)],
)
def test_a_split_is_named_and_its_remedy_finds_the_relation(dates, size):
    for seed in range(5):
        data = split_pair(seed, dates, size)
        result = cr.rank_test(data, robust=True)
        found = warning(result, "jump")
        named = {*result.breaks, *(found.rows if found else ())}
        assert set(data.index[dates]) <= named
        breaks = re.findall(r"--break ([\d-]+)", found.message) if found else result.breaks
        mended = cr.johansen(data, breaks=breaks, robust=True)
        assert mended.rank >= 1
        assert not warning(mended, "jump")


def test_models_and_screens_name_a_split_and_a_dip_is_none():
    data = split_pair(0, [450])
    assert warning(cr.fit(data, rank=1, robust=True), "jump").series == ("a",)
    assert cr.screen(data, robust=True)["warnings"][0].startswith("a: jump")
    dips = (traps.dip(rng(seed)) for seed in range(30))
    assert not any(warning(cr.rank_test(data, robust=True), "jump") for data in dips)


@pytest.mark.parametrize(
    "call",
    [
        lambda data, exog: cr.rank_test(data, exog=exog).warnings,
        lambda data, exog: cr.fit(data, exog=exog, rank=0, robust=True).warnings,
        lambda data, exog: cr.auto_vecm(data, exog=exog).warnings,
        lambda data, exog: cr.break_test(data, exog=exog, rank=0, lags=1, bootstrap=0).notes,
    ],
)
def test_a_stationary_exog_is_pointed_to_dummies(call):
    def is_warned(seed, exog):
        said = call(traps.clean_walks(rng(seed)), pd.Series(exog, name="weather"))
        return any("weather looks stationary" in str(one) and "dummies" in str(one) for one in said)

    stack = cr.simulate(200, rank=1, stationary_root=0.7, systems=40, seed=99)
    assert all(
        is_warned(seed, stack[seed, :, 1] + 0.1 * seed * np.arange(200)) for seed in range(10)
    )
    assert is_warned(0, rng(1).random(200) < 0.3)
    assert sum(is_warned(seed, stack[seed, :, 0]) for seed in range(40)) <= 4


@pytest.mark.parametrize("marked", [np.arange(200) == 120, np.arange(200) >= 120])
def test_the_refusal_of_an_indicator_as_exog_points_to_dummies(marked):
    with pytest.raises(cr.InputError, match=r"strike does not change.* dummies"):
        cr.rank_test(cr.simulate(200), exog=pd.Series(marked * 1.0, name="strike"))


def test_the_refusal_of_interpolated_years_names_the_straight_lines():
    def said(seed):
        knots = traps.walks(rng(seed), 14)
        y = np.column_stack([np.interp(np.arange(66), 5 * np.arange(14), own) for own in knots.T])
        try:
            return "Warning: " + warning(cr.rank_test(y, robust=True), "stale").message
        except cr.InputError as error:
            return str(error)

    messages = list(map(said, range(20)))
    assert all("lies on a straight line" in message for message in messages)
    assert any("interpolated" in message for message in messages)


def test_an_absent_drift_is_warned_of_where_it_makes_the_rejection():
    def silent(drift):
        walks = cr.simulate(200, series=1, systems=200) + drift * np.arange(200)[:, None]
        results = [cr.unit_root_test(y, trend="constant", lags=1) for y in walks]
        return [not warning(result, "trend") for result in results if result.rejected]

    assert len(silent(0)) > 40
    assert sum(silent(0)) <= 16
    stationary = cr.simulate(200, series=1, rank=1)
    assert not warning(cr.unit_root_test(stationary, trend="constant"), "trend")


def test_a_verdict_that_the_seed_turns_is_a_close_call():
    turned = 0
    for y in cr.simulate(100, rank=1, stationary_root=0.75, systems=25):
        results = [cr.johansen(y, lags=1, robust=True, seed=seed) for seed in range(6)]
        is_close = [any("close call" in note for note in result.notes) for result in results]
        if len({result.rank for result in results}) > 1:
            turned += 1
            assert np.mean(is_close) > 0.8
        elif all(not 0.01 < test.pvalue < 0.15 for result in results for test in result.tests):
            assert not any(is_close)
    assert turned


def test_a_rank_accepted_below_a_rejected_one_is_remarked_on():
    stack = cr.simulate(60, series=3, rank=3, stationary_root=0.75, systems=60)
    remarked = 0
    for y in stack:
        result = cr.johansen(y, lags=1, statistic="max-eigenvalue", trend="none")
        is_odd = any(test.rejected for test in result.tests[result.rank :])
        assert ("The tests disagree" in str(result)) == is_odd
        remarked += is_odd
    assert remarked


def test_weighted_gls_is_advised_against():
    bills = cr.read_table(outside_file("real/weekly_bills.csv"))
    result = cr.rank_test(bills, robust=True, detrend="gls", lags=3)
    assert result.rank == 0
    assert "the robust test finds cointegration rank 1" in warning(result, "detrend").message


def test_weighted_gls_is_advised_against_unless_it_finds_full_rank():
    options = {"robust": True, "detrend": "gls"}
    assert "Drop detrend" in warning(cr.johansen(cr.simulate(200), **options), "detrend").message
    assert not warning(cr.johansen(cr.simulate(200, rank=2), **options), "detrend")


def test_the_warning_the_table_and_the_chart_name_the_same_outliers():
    shocks = shock_designs.gaussian(rng(0), 200, 2)
    shocks[[40, 120, 121, 122, 123]] = [[6, 0], [-30, -20], [25, 20], [12, -20], [-10, 25]]
    result = cr.rank_test(quarterly(shock_designs.walks(shocks)), robust=True)
    found, text = warning(result, "outliers"), " ".join(str(result).split())
    assert found.rows == tuple(quarterly(shocks).index[[40, 120, 121, 122, 123]])
    assert re.search("weighted far down: (.*?) Lags", text)[1] in found.message
    rings = next(line for line in result.plot().axes[0].lines if line.get_label() == "outlier")
    assert list(rings.get_xdata()) == [row.to_timestamp() for row in found.rows]


@pytest.mark.parametrize("robust", [False, True])
def test_a_model_that_fails_its_diagnostic_has_the_warning_and_the_advice_cures_it(robust):
    macro, failed = np.log(cr.datasets.us_macro().drop(columns=["infl", "realint"])), 0
    for first in range(macro.shape[1] - 1):
        data = macro.iloc[:, first : first + 2]
        model = cr.fit(data, rank=1, lags=2, robust=robust)
        found = warning(model, "autocorrelation")
        if model.diagnostics().loc["autocorrelation", "pvalue"].min() < 0.01:
            failed += 1
            assert found or warning(model, "seasonality")
        if found and (advice := re.search(r"lags=(\d+)", found.message)):
            longer = cr.fit(data, rank=1, lags=int(advice[1]), robust=robust)
            assert not warning(longer, "autocorrelation"), list(data)
    assert failed >= 3


def test_the_advice_for_a_long_sample_is_a_bearable_order():
    shocks = shock_designs.gaussian(rng(0), 20_001, 2)
    result = cr.johansen(shock_designs.walks(shocks[1:] - 0.6 * shocks[:-1]))
    assert "lags=20 " in warning(result, "autocorrelation").message


def test_an_interest_rate_is_not_said_to_have_two_unit_roots():
    macro = cr.datasets.us_macro()
    data = np.log(macro[["cpi", "m1"]]).assign(rate=macro["tbilrate"])
    for rank in (1, 2):
        for trend in ("constant", "restricted-trend"):
            found = warning(cr.fit(data, rank=rank, trend=trend, robust=True), "integrated-twice")
            assert "cpi" in found.series
            assert "rate" not in found.series


def test_a_check_that_fails_costs_only_its_own_finding(monkeypatch):
    monkeypatch.setattr(assumptions, "seasonality", lambda _: np.linalg.inv(np.zeros((1, 1))))
    monkeypatch.setattr(assumptions, "volatility", lambda _: np.zeros(1) / 0)
    result = cr.rank_test(traps.dip(rng(0)))
    assert "could not be checked for seasons and volatility" in result.warnings[0].message
    assert warning(result, "outliers")
    assert result.to_dict()["warnings"][0]["code"] == "unchecked"


def test_odd_terms_and_flat_series_get_their_reports():
    switch = rng(1).random(200) < 0.5
    y = traps.walks(rng(1)) + np.outer(switch, [4, 0])
    assert "Cointegration rank" in str(cr.rank_test(quarterly(y), dummies=switch))
    y = cr.simulate(30, series=3) + 100
    y[:, 1] = [5.25] * 2 + [5.0] * 28
    assert warning(cr.fit(y, rank=1, lags=1), "stale").series == ("y1",)
    shocks = shock_designs.gaussian(rng(32), 200, 2)
    for row in range(6, 200):
        shocks[row] += 0.4 * shocks[row - 6]
    y = shock_designs.walks(shocks) + np.outer(np.maximum(np.arange(200) - 191, 0), [4, 0])
    assert warning(cr.rank_test(traps.frame(y, "1980-01", "M")), "trimmed-break")
