"""The main job, against plain NumPy, published figures and its own invariances."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._regression.scan import trimmed_dates
from designs import hlt_replication
from fixtures import METHODS, mixed_system, statistics, us_macro
from oracles import plain_numpy


def assert_agrees(result, expected, tolerance=1e-8):
    for test, choice in zip(result.tests, expected, strict=True):
        assert test.lags == choice.lags
        assert test.breaks == (() if choice.date is None else (choice.date,))
        assert test.statistic == pytest.approx(choice.statistic, rel=0, abs=tolerance)
        if test.search:
            assert test.search.at == choice.candidate
            schwarz = test.search.schwarz_break, test.search.schwarz_no_break
            assert schwarz == pytest.approx(choice[-2:], rel=0, abs=tolerance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("series", range(1, 9))
def test_agrees_with_plain_numpy_on_every_instruction_set(series, method, monkeypatch):
    y = mixed_system(series, 91 + series, series, break_size=0.5 * (series % 3))
    expected = plain_numpy.rank_test(y, method)
    for name in _core.instruction_sets():
        monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
        assert_agrees(cr.rank_test(y, method=method), expected)


def test_agrees_where_the_decisions_are_close():
    seen = set()
    for seed in range(24):
        y = mixed_system(100 + seed, 60, 2, break_size=0.8)
        method = METHODS[seed % 3]
        expected = plain_numpy.rank_test(y, method, max_lags=3)
        assert_agrees(cr.rank_test(y, method=method, max_lags=3), expected)
        seen |= {(choice.lags, choice.date is None) for choice in expected}
    assert seen >= {(1, True), (1, False), (2, True), (2, False)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{"lags": 1}, {"lags": 3}, {"max_lags": 6, "trim": 0.11}])
def test_options_agree_with_plain_numpy(method, options):
    y = mixed_system(7, 100, 2, break_size=1.0)
    assert_agrees(
        cr.rank_test(y, method=method, **options), plain_numpy.rank_test(y, method, **options)
    )


@pytest.mark.parametrize("impulse_row", [0, 2, 40, 41, 99])
def test_dummies_and_seasons_agree_with_plain_numpy(impulse_row):
    # Some of these impulses coincide with a break's own, or with the rows lost to lags.
    y = mixed_system(3, 100, 2, break_size=1.0) + np.tile([0, 2, -1, 1], 25)[:, None]
    impulse = np.eye(100)[:, [impulse_row]]
    seasonal = np.tile(np.eye(4), (25, 1))[:, 1:] - 0.25
    expected = plain_numpy.rank_test(y, dummies=np.hstack([impulse, seasonal]))
    assert_agrees(cr.rank_test(y, dummies=impulse, seasons=4), expected)


def test_long_sample_agrees_with_plain_numpy():
    y = mixed_system(5, 700, 2, break_size=0.3)
    assert_agrees(cr.rank_test(y, max_lags=2), plain_numpy.rank_test(y, max_lags=2))


@pytest.mark.parametrize(
    "kind", ["huge break", "outlier", "integrated twice", "explosive", "smooth"]
)
def test_ill_conditioned_data_keeps_its_accuracy(kind):
    y = mixed_system(11, 120, 3)
    noise = np.random.default_rng(1).standard_normal(y.shape)
    y = {
        "huge break": mixed_system(11, 120, 3, break_size=1e3),
        "outlier": y + 1e4 * (np.arange(120) == 60)[:, None],
        "integrated twice": y.cumsum(axis=0).cumsum(axis=0),
        "explosive": y + 1.1 ** np.arange(120)[:, None] * [1, 0, 0],
        "smooth": np.sin(np.arange(120)[:, None] / [7, 11, 13]) + 1e-4 * noise,
    }[kind]
    assert_agrees(cr.rank_test(y), plain_numpy.rank_test(y), tolerance=1e-6)


@pytest.mark.parametrize(
    ("columns", "lags", "dates", "expected", "tolerance"),
    [
        ("realgdp realcons realinv", 2, ["1978Q1"] * 3, [39.829067, 20.585809, 5.318685], 5e-7),
        ("m1 cpi realgdp", 3, ["1980Q4", "1980Q4", "1981Q4"], [79.352, 29.013, 10.320], 5e-4),
    ],
)
def test_us_macro(columns, lags, dates, expected, tolerance):
    result = cr.rank_test(us_macro(*columns.split()))
    assert [test.lags for test in result.tests] == [lags] * 3
    assert [test.breaks for test in result.tests] == [(pd.Period(date),) for date in dates]
    assert statistics(result) == pytest.approx(expected, rel=0, abs=tolerance)
    assert result.tests[0].nobs == 203 - lags


def test_likelihood_over_dates_is_the_gaussian_one_in_the_units_of_the_data():
    y = mixed_system(2, 80, 3, break_size=1.0) * [1e-3, 1, 50]
    for test in cr.rank_test(y).tests:
        search = test.search
        assert list(search.dates) == list(range(16, 65))
        fits = [plain_numpy.log_determinants(y, search.lags, breaks=[b]) for b in search.dates]
        log_dets = np.array(fits)[:, test.null_rank]
        expected = -0.5 * (80 - search.lags) * (log_dets + 3 * np.log(2 * np.pi) + 3)
        assert search.loglik == pytest.approx(expected, rel=0, abs=1e-8)
        assert search.dates[search.loglik.argmax()] == search.at


def test_p_values_belong_to_the_chosen_model_and_decide_the_rank():
    ranks = set()
    for seed in range(30):
        y = cr.simulate(120, rank=seed % 3, breaks=0.3, break_size=seed % 2, seed=seed)
        result = cr.rank_test(y, significance=0.1)
        for test in result.tests:
            limit = cr.null_distribution(2 - test.null_rank, breaks=[b / 120 for b in test.breaks])
            assert test.pvalue == pytest.approx(limit.sf(test.statistic))
            assert test.critical_value == pytest.approx(limit.ppf(0.9))
        assert result.rank == [*(test.pvalue < 0.1 for test in result.tests), False].index(False)
        ranks.add(result.rank)
    assert ranks == {0, 1, 2}


def test_full_rank_gets_the_model_chosen_under_full_rank():
    y = cr.simulate(200, rank=2, breaks=0.6, seed=1)
    result, under_full_rank = cr.rank_test(y), plain_numpy.rank_test(y, "sc-var")[0]
    assert result.rank == 2
    assert (result.lags, result.breaks) == (under_full_rank.lags, (under_full_rank.date,))


@pytest.mark.parametrize("seed", range(40))
def test_unchanged_by_mixing_rescaling_and_trends(seed):
    rng = np.random.default_rng(seed)
    n, method = 1 + seed % 4, METHODS[seed % 5]
    y = mixed_system(seed, 150, n, break_size=rng.uniform(0, 1))
    scales = np.resize(rng.permutation([1e-8, 1e12, 10 ** rng.uniform(-8, 12), 1.0]), n)
    mixing = np.linalg.qr(rng.standard_normal((n, n)))[0] * rng.uniform(0.1, 10, (n, 1))
    trend = rng.normal(0, 1000, n) + np.outer(np.arange(150), rng.normal(0, 10, n))
    before = cr.rank_test(y, method=method)
    after = cr.rank_test((y @ mixing + trend) * scales, method=method)
    assert after.rank == before.rank
    assert [(t.lags, t.breaks) for t in after.tests] == [(t.lags, t.breaks) for t in before.tests]
    assert statistics(after) == pytest.approx(statistics(before), rel=0, abs=1e-8)


@pytest.mark.parametrize("scale", [1e-290, 1e290])
def test_extreme_scales_neither_overflow_nor_underflow(scale):
    y = mixed_system(0, 100, 2, break_size=1.0)
    assert statistics(cr.rank_test(y * scale)) == pytest.approx(statistics(cr.rank_test(y)))


def test_candidate_dates_are_exact_despite_floating_point():
    for percent in range(1, 50):
        for rows in range(50, 400):
            dates = trimmed_dates(rows, percent / 100)
            assert (dates[0], dates[-1]) == (percent * rows // 100, (100 - percent) * rows // 100)


def test_a_break_at_the_edge_of_the_search_is_pointed_out():
    result = cr.rank_test(cr.simulate(200, breaks=0.2, break_size=10.0))
    assert result.breaks == (40,)
    assert any("smaller trim" in note for note in result.notes)


def test_reproduces_a_subset_of_the_published_simulations():
    # Every ninth design, so that all four tables and every column take part.
    replications = 2000
    table = hlt_replication.replicate_all(hlt_replication.designs()[::9], replications)
    noise = np.sqrt(table["published"] * (1 - table["published"]) / replications)
    assert len(table) == 180
    # The bounds for the full study, widened by this one's sampling error.
    assert np.mean(table["error"] ** 2) <= 0.010**2 + np.mean(noise**2)
    assert (table["error"].abs() <= 0.04 + 2 * noise).all()
