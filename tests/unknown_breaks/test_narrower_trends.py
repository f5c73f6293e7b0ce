"""`rank_test` with another trend, or after GLS detrending."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._cli import main
from fixtures import mixed_system, quarterly, statistics
from oracles import plain_gls, plain_numpy

TIME = np.arange(200)[:, None]
VARIANTS = [{"trend": "constant"}, {"trend": "restricted-constant"}, {"detrend": "gls"}]


@pytest.mark.parametrize("trend", ["constant", "restricted-constant"])
@pytest.mark.parametrize(("series", "noise"), [(2, 1), (3, 1), (5, 1), (2, 1e-5)])
def test_the_search_matches_a_regression_at_every_date(trend, series, noise):
    """With little noise beside the break, the core falls back on QR."""
    y = noise * mixed_system(series, 90, series)
    y[40:] += np.arange(1, series + 1) * (TIME[:50] * 0.6 if trend == "constant" else 2)
    result = cr.rank_test(y, trend=trend, lags=2, method="break-vecm", bootstrap=19)
    fits = np.array([plain_numpy.log_determinants(y, 2, trend, [b]) for b in range(18, 73)])
    unbroken = plain_numpy.log_determinants(y, 2, trend)
    for rank, test in enumerate(result.tests):
        best = fits[:, rank].argmin()
        assert test.breaks == (18 + best,)
        assert test.statistic == pytest.approx(88 * (fits[best, rank] - fits[best, -1]), rel=1e-6)
        free = series + 2 + rank * (trend != "constant")
        gap = 88 * (fits[best, rank] - unbroken[rank]) + free * np.log(90)
        assert test.search.schwarz_break - test.search.schwarz_no_break == pytest.approx(gap, 1e-6)


@pytest.mark.parametrize("trend", ["restricted-trend", "restricted-constant"])
@pytest.mark.parametrize("robust", [False, True])
def test_gls_detrends_each_null_ranks_own_model(trend, robust):
    y = mixed_system(3, 120, 3, break_size=0.25)
    result = cr.rank_test(y, trend=trend, detrend="gls", robust=robust)
    for rank, (test, plain) in enumerate(
        zip(result.tests, cr.rank_test(y, trend=trend, robust=robust).tests, strict=True)
    ):
        assert (test.lags, test.breaks) == (plain.lags, plain.breaks)
        theirs = plain_gls.detrended_statistics(
            y, test.lags, trend, test.breaks, weights=result.weights
        )
        assert test.statistic == pytest.approx(theirs["trace"][rank])
        shares = [date / 120 for date in test.breaks]
        limit = cr.null_distribution(3 - rank, trend=trend, breaks=shares, detrend="gls")
        assert test.asymptotic_pvalue == pytest.approx(limit.sf(test.statistic))


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@pytest.mark.parametrize(
    "more", [{}, {"robust": True}, {"bootstrap": 19}, {"max_breaks": 2}], ids=str
)
def test_batches_screens_and_the_command_agree_with_single_calls(options, more, tmp_path, capsys):
    if "max_breaks" in more and options.get("trend") == "constant":
        more = {**more, "bootstrap": 19}
    stack = np.array([mixed_system(seed, 60, 2, break_size=seed) for seed in range(3)])
    options = {**options, **more, "max_lags": 2}
    single = [cr.rank_test(y, **options) for y in stack]
    expected = [[test.pvalue for test in result.tests] for result in single]
    assert_allclose(cr.rank_test_many(stack, **options).pvalue, expected, rtol=1e-6)
    frame = quarterly(stack[1])
    assert cr.screen(frame, **options)["statistic"].item() == pytest.approx(
        statistics(single[1])[0]
    )
    frame.to_csv(tmp_path / "data.csv")
    flags = [f"--{k.replace('_', '-')}" + f"={v}" * (v is not True) for k, v in options.items()]
    assert main(["test", str(tmp_path / "data.csv"), *flags, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert_allclose([test["pvalue"] for test in printed["tests"]], expected[1], rtol=1e-5)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_size_with_a_break_that_the_model_allows(options):
    count = 150 if options.get("trend") == "constant" else 1500
    y = cr.simulate(200, systems=count, breaks=0.5)
    if options.get("trend") == "restricted-constant":
        y = cr.simulate(200, systems=count) + 4 * (TIME >= 100)
    rate = cr.rank_test_many(y, significance=0.1, max_lags=2, **options).rejection_rates[0]
    assert rate == pytest.approx(0.1, abs=3.5 * np.sqrt(0.09 / count))


def test_only_a_limit_with_unknown_parameters_calls_for_the_bootstrap():
    y = mixed_system(0, 100, 3)
    sources = [
        cr.rank_test(y[:, :2], **options).tests[0].pvalue_source
        for options in (
            {"trend": "constant"},
            {"trend": "constant", "method": "vecm", "exog": y[:, 2]},
            {"trend": "constant", "method": "vecm"},
            {"trend": "restricted-constant"},
        )
    ]
    assert sources == ["smoothed bootstrap"] * 2 + ["response surface"] * 2


@pytest.mark.parametrize(
    ("trend", "allowed", "ruled_out"),
    [
        ("constant", TIME * [0.5, 0], TIME * [0.2, 0.2]),
        ("restricted-constant", 0, TIME * [0.5, 0]),
    ],
)
def test_a_false_restriction_earns_a_warning(trend, allowed, ruled_out):
    def warned(y):
        return "trend" in [warning.code for warning in cr.rank_test(y, trend=trend).warnings]

    draws = cr.simulate(200, rank=1, systems=12)
    assert sum(warned(y + allowed) for y in draws) <= 1
    assert all(warned(y + ruled_out) for y in draws)
    result = cr.rank_test(draws[0] + ruled_out, trend=trend)
    assert result.to_dict()["trend_test"]["rejected"]
    assert "restricted-trend" in str(result).split("\n\n")[0]
    assert cr.rank_test(draws[0]).trend_test is None


def test_a_level_shift_is_dated_and_named():
    y = cr.simulate(200, rank=1, stationary_root=0.5) + [0, 4] * (TIME >= 120)
    result = cr.rank_test(y, trend="restricted-constant", lags=1)
    assert result.rank == 1
    assert {120} <= set(result.date_sets()[0]) <= set(range(115, 126))
    assert "a level shift" in str(result)
    assert result.fit().trend == "restricted-constant"


def test_the_table_of_both_statistics_uses_each_null_ranks_model():
    y = mixed_system(3, 120, 3, break_size=0.25)
    result = cr.rank_test(y)
    table = result.rank_table().to_frame()
    for rank, test in enumerate(result.tests):
        known = cr.johansen(y, lags=test.lags, breaks=test.breaks, statistic="max-eigenvalue")
        ours = table.loc[rank, ["trace", "max_eigenvalue", "max_eigenvalue_pvalue"]]
        assert_allclose(
            ours, [test.statistic, known.tests[rank].statistic, known.tests[rank].pvalue], 1e-7
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "none"}, "not sought with trend='none'"),
        ({"trend": "trend"}, "not sought"),
        ({"trend": "constant", "detrend": "gls"}, "does not go with trend='constant'"),
        ({"detrend": "ols"}, "must be 'gls'"),
        ({"detrend": "gls", "exog": TIME[:, 0] ** 0.5}, "does not go with exog"),
        ({"detrend": "gls", "dummies": np.eye(200)[:, 9]}, "does not go with dummies"),
    ],
)
def test_bad_options(options, message):
    for call, y in ((cr.rank_test, cr.simulate()), (cr.rank_test_many, cr.simulate(systems=2))):
        with pytest.raises(cr.InputError, match=message):
            call(y, **options)
