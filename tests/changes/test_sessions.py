"""Intraday rows, whose lags do not run across the nights."""

import json

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from designs.change_designs import intraday
from fixtures import HERE, reloaded, statistics
from oracles import plain_changes

BARS, LAGS = 39, 2


@pytest.fixture(scope="module")
def prices():
    return intraday(np.random.default_rng(0))


def is_kept(rows):
    return np.arange(rows) % BARS >= LAGS


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_model_is_least_squares_on_the_other_rows(prices):
    model = cr.fit(prices, rank=2, lags=LAGS, trend="constant", sessions=True)
    rows, y = np.flatnonzero(is_kept(len(prices))), prices.to_numpy()
    x = np.column_stack([y[rows - 1], y[rows - 1] - y[rows - 2], np.ones(len(rows))])
    fit = np.linalg.lstsq(x, y[rows] - y[rows - 1], rcond=None)[0]
    errors = y[rows] - y[rows - 1] - x @ fit
    sigma = errors.T @ errors / len(rows)
    assert (model.nobs, model.robust, model.weights) == (len(rows), False, None)
    assert model.alpha.to_numpy() == pytest.approx(fit[:2].T)
    assert model.sigma.to_numpy() == pytest.approx(sigma)
    assert model.residuals.dropna().to_numpy() == pytest.approx(errors, abs=1e-6)
    variances = np.outer(sigma.diagonal(), np.linalg.inv(x.T @ x).diagonal()[2:4])
    assert model.stderr.gamma[0].to_numpy() == pytest.approx(np.sqrt(variances))
    log_det = np.linalg.slogdet(2 * np.pi * np.e * sigma)[1]
    assert model.loglik == pytest.approx(-len(rows) * log_det / 2)

    options = {"lags": LAGS, "sessions": True, "bootstrap": 19}
    test = cr.johansen(prices, trend="constant", **options)
    lowest = cr.fit(prices, rank=0, lags=LAGS, trend="constant", sessions=True)
    assert test.tests[0].statistic == pytest.approx(2 * (model.loglik - lowest.loglik))
    assert test.fit(rank=2).sigma.to_numpy() == pytest.approx(sigma)


def test_the_search_equals_one_with_an_impulse_for_each_row(prices):
    few = prices[: 6 * BARS]
    impulses = np.eye(len(few))[:, ~is_kept(len(few))][:, LAGS:]
    options = {"lags": LAGS, "method": "break-vecm"}
    ours = cr.rank_test(few, sessions=True, bootstrap=19, **options)
    known = cr.johansen(few, lags=LAGS, breaks=ours.tests[0].breaks, dummies=impulses)
    share = ours.tests[0].nobs / known.tests[0].nobs
    assert statistics(ours)[0] == pytest.approx(statistics(known)[0] * share)


def test_gregory_and_hansen_keep_them_apart_unasked(prices):
    few = prices[: 5 * BARS]
    test, weights = (
        cr.gregory_hansen(few, lags=LAGS, bootstrap=19, statistic="adf"),
        1.0 * is_kept(len(few)),
    )
    weights[:LAGS] = 1
    dates = few.index.get_indexer(test.profile.index)
    ratios = plain_changes.gregory_hansen(few.to_numpy(), "regime", LAGS, dates, weights)[0]
    assert test.statistic == pytest.approx(ratios.min())
    assert "Sessions" in str(test)
    assert "Sessions" not in str(cr.gregory_hansen(few, lags=LAGS, bootstrap=19, sessions=False))


def test_a_date_just_after_a_huge_night_does_not_spoil_the_bootstrap():
    for seed in range(5):
        prices = intraday(np.random.default_rng(seed), days=6, night=3)
        prices.iloc[3 * BARS :] += 200
        assert cr.gregory_hansen(prices, lags=1, bootstrap=199).critical_value > -6


@pytest.mark.parametrize("lags", [1, LAGS])
@pytest.mark.parametrize("rows", [[0], [1], [-1], [-1, 0, 1]])
def test_a_gap_beside_a_night_is_filled_from_its_own_session(rows, lags):
    nights = 100 * np.random.default_rng(1).standard_normal(20).cumsum().repeat(BARS)
    prices = intraday(np.random.default_rng(4), night=3).add(nights, axis=0)
    gapped = prices.copy()
    gapped.iloc[5 * BARS + np.array(rows)] = np.nan
    whole, model = (
        cr.fit(own, rank=1, lags=lags, gaps="fill", sessions=True) for own in (prices, gapped)
    )
    assert (model.filled - prices).abs().max(axis=None) < 5
    assert model.sigma.to_numpy() == pytest.approx(whole.sigma.to_numpy(), abs=0.03)


def test_a_forecast_takes_no_lag_from_the_night(prices):
    model = cr.fit(prices[:-BARS], rank=1, lags=3, trend="constant", sessions=True)
    model = model.restrict(beta={"spot": 1, "futures": 1}).model
    for bars in (1, 2, 3):
        opening = prices[-BARS:][:bars]
        calm, wild = (model.append(opening + jump).forecast(2) for jump in (0, 500))
        assert wild.mean.to_numpy() == pytest.approx(calm.mean.to_numpy() + 500)
        assert not wild.warnings


def test_rows_without_dates_are_refused(prices):
    model = cr.fit(prices[:500], rank=1, sessions=True)
    for call in (model.append, model.monitor):
        with pytest.raises(cr.InputError, match="each new row's date and time"):
            call(prices[500:].to_numpy())


def test_a_night_is_no_fault_in_the_data():
    prices = intraday(np.random.default_rng(3), night=100)
    assert not cr.screen(prices, sessions=True, bootstrap=19).attrs["warnings"]
    assert "outliers" not in codes(cr.kalman_relation(prices, bootstrap=19))
    prices.iloc[5 * BARS, 0] = np.nan
    assert "gaps" not in codes(cr.fit(prices, rank=1, gaps="fill", sessions=True))


def test_the_version_6_file_still_opens(prices):
    model = cr.load(HERE / "saved/version6.json")
    expected = json.loads((HERE / "saved/version6_results.json").read_text())
    assert model.forecast(2).mean.to_numpy() == pytest.approx(np.array(expected["forecast"]))
    assert model.append(prices[:200]).refit().nobs == 200 - 6 * LAGS


@pytest.mark.parametrize("robust", [False, True])
def test_the_size_of_the_common_move_overnight_changes_no_estimate(prices, robust):
    nights = 100 * np.random.default_rng(1).standard_normal(20).cumsum().repeat(BARS)
    first, second = (
        cr.fit(own, rank=1, lags=LAGS, trend="constant", robust=robust, sessions=True)
        .restrict(beta={"spot": 1, "futures": 1})
        .model
        for own in (prices, prices.add(nights, axis=0))
    )
    assert second.alpha.to_numpy() == pytest.approx(first.alpha.to_numpy(), rel=1e-5)
    assert second.diagnostics().to_numpy() == pytest.approx(
        first.diagnostics().to_numpy(), rel=1e-3, nan_ok=True
    )


def test_the_warning_of_outliers_points_to_the_option(prices):
    [warning] = [own for own in cr.rank_test(prices).warnings if own.code == "outliers"]
    assert warning.remedy == {"sessions": True}
    for robust in (False, True):
        assert not codes(cr.rank_test(prices, robust=robust, **warning.remedy))
        assert not codes(cr.fit(prices, rank=1, robust=robust, **warning.remedy))
    assert not codes(cr.regime_rank_test(prices))


def test_size_holds_though_the_levels_keep_the_nights():
    def rejects(seed):
        walks = intraday(np.random.default_rng(seed), days=12, bars=12, speeds=(0, 0))
        tests = (cr.johansen, cr.engle_granger)
        ranks, residuals = (test(walks, sessions=True, bootstrap=39, seed=seed) for test in tests)
        return ranks.rank > 0, residuals.rejected

    assert np.sum(list(map(rejects, range(100))), axis=0).max() <= 11


def test_gaps_change_little(prices):
    gapped = prices.mask(np.random.default_rng(2).random(prices.shape) < 0.02)
    whole, filled = (
        cr.fit(own, rank=1, lags=LAGS, gaps="fill", sessions=True) for own in (prices, gapped)
    )
    assert filled.sigma.to_numpy() == pytest.approx(whole.sigma.to_numpy(), abs=0.05)
    assert filled.loglik == pytest.approx(0.98 * whole.loglik, rel=0.02)
    assert cr.rank_test(gapped, gaps="fill", sessions=True, bootstrap=19).rank == 1


@pytest.mark.parametrize("data", [True, False])
def test_the_monitor_takes_no_evidence_from_an_opening(prices, data, tmp_path):
    cr.fit(prices[:500], rank=1, lags=LAGS, sessions=True).save(tmp_path / "m.json", data=data)
    model = cr.load(tmp_path / "m.json")
    whole, stepwise = model.monitor(prices[500:600]), model.monitor()
    for row in range(500, 600):
        stepwise = stepwise.update(prices[row : row + 1])
    pd.testing.assert_frame_equal(stepwise.evidence, whole.evidence, check_freq=False)
    is_still = whole.evidence.diff().iloc[1:, 0] == 0
    assert is_still[~is_kept(600)[501:]].all()
    assert is_still.mean() < 0.5
    assert not [note for note in whole.notes if "gap" in note]


def test_a_refit_finds_the_new_sessions(prices, tmp_path):
    early = reloaded(cr.fit(prices[:500], rank=1, lags=LAGS, sessions=True), tmp_path)
    later, whole = early.append(prices).refit(), cr.fit(prices, rank=1, lags=LAGS, sessions=True)
    assert (later.nobs, later.loglik) == (whole.nobs, pytest.approx(whole.loglik))


@pytest.mark.parametrize("method", ["sc-vecm", "engle-granger", "gregory-hansen"])
def test_screens_and_windows_give_the_single_results(prices, method):
    call = {"sc-vecm": cr.rank_test, "engle-granger": cr.engle_granger}.get(method)
    options = {"sessions": True, "bootstrap": 19, "lags": LAGS}

    def statistic(rows):
        test = (call or cr.gregory_hansen)(rows, **options)
        return pytest.approx(getattr(test, "tests", [test])[0].statistic)

    assert cr.screen(prices, method=method, **options)["statistic"][0] == statistic(prices)
    windows = cr.rolling(prices, window=400, step=300, method=method, **options)
    assert windows["statistic"].tolist() == [statistic(prices[:400]), statistic(prices[300:700])]


def test_what_counts_as_a_session(prices):
    def lost(data, **options):
        return len(data) - 1 - cr.fit(data, rank=1, lags=1, sessions=True, **options).nobs

    assert lost(prices.tz_localize("America/New_York")) == 19
    assert lost(prices.set_axis(prices.index.astype(str))) == 19
    assert lost(prices.drop(prices.index[5::50])) == 19
    assert lost(prices[prices.index.hour != 12]) == 39
    assert lost(prices.set_axis(pd.date_range("2024", periods=780, freq="h"))) == 0
    for dates in (pd.bdate_range("2020", periods=780), range(780)):
        with pytest.raises(cr.InputError, match="dated by the time of day"):
            lost(prices.set_axis(dates))
    with pytest.raises(cr.InputError, match="sessions are so short"):
        cr.fit(prices, rank=1, lags=BARS, sessions=True)


def test_the_command(prices, tmp_path, capsys):
    prices.to_csv(tmp_path / "prices.csv")
    for command in ("test", "breaks", "engle-granger", "regime-rank-test"):
        assert main([command, str(tmp_path / "prices.csv"), "--sessions", "--bootstrap", "19"]) == 0
        assert "20, parted by pauses of over 30 minutes" in capsys.readouterr().out
