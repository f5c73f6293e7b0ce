"""The GLS-detrended rank test and its null distribution."""

import json

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from cointrank._distributions.gamma import Cumulants
from fixtures import assert_printout, mixed_system, outside_file, published, statistics, us_macro
from oracles import direct_bridges, direct_simulation, plain_gls

TRENDS = ["restricted-trend", "restricted-constant"]
STATISTICS = ["trace", "max-eigenvalue"]


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize(
    ("series", "lags", "breaks", "seasons"),
    [(1, 1, (), 1), (3, 2, (), 1), (2, 1, (50,), 1), (4, 3, (40, 90), 1), (3, 2, (61,), 4)],
)
def test_statistics_match_plain_numpy(trend, series, lags, breaks, seasons):
    y = mixed_system(series, 130, series, 0.2)
    model = {"lags": lags, "trend": trend, "breaks": breaks, "seasons": seasons}
    for statistic, expected in plain_gls.detrended_statistics(y, **model).items():
        result = cr.johansen(y, detrend="gls", statistic=statistic, **model)
        np.testing.assert_allclose(statistics(result), expected, rtol=1e-7)
        for rank, test in enumerate(result.tests):
            limit = {"trend": trend, "breaks": np.divide(breaks, 130), "statistic": statistic}
            law = cr.null_distribution(series - rank, detrend="gls", **limit)
            assert test.pvalue == pytest.approx(law.sf(test.statistic))


@pytest.mark.parametrize("trend", TRENDS)
def test_units_order_and_the_removed_terms_do_not_matter(trend):
    y, time = mixed_system(1, 120, 3), np.arange(120)[:, None]
    terms = 100 + 50 * (time >= 70) + 9 * (time % 4 == 1)
    if trend == "restricted-trend":
        terms = terms + 3 * time - 7 * np.maximum(time - 70, 0)
    model = {"lags": 2, "trend": trend, "breaks": 70, "seasons": 4, "detrend": "gls"}
    expected = statistics(cr.johansen(y, **model))
    for changed in (y * [1e200, 1, 1e-200], y[:, ::-1], y + terms * [1, -2, 3]):
        np.testing.assert_allclose(statistics(cr.johansen(changed, **model)), expected, rtol=1e-7)


@pytest.mark.parametrize("dataset", published("gls_results")["dataset"].unique())
def test_pvars_statistics(dataset):
    data = pd.read_csv(outside_file(f"reference/data/{dataset}.csv"), index_col=0)
    rows = published("gls_results").query("dataset == @dataset")
    result = cr.johansen(data, lags=int(rows["k"].iloc[0]), breaks="2002-05", detrend="gls")
    np.testing.assert_allclose(statistics(result), rows["trace_published"], atol=0.001)


def test_pvars_pvalues():
    """pvars fits a plain gamma law, which has too much mass near zero in one dimension."""
    rows = published("gls_results")
    ours = np.array(
        [
            cr.null_distribution(3 - row.r, breaks=88 / 123, detrend="gls").sf(row.trace_published)
            for row in rows.itertuples()
        ]
    )
    apart = np.abs(ours - rows["p_published"]) > 0.02
    assert list(rows["trace_published"][apart]) == [1.245]
    draws = direct_bridges.draw(492, 30_000, np.random.default_rng(0), 1, [88 / 123])[:, 0]
    fine, coarse = (draws > 1.245).mean(axis=1)
    assert ours[apart] == pytest.approx(2 * fine - coarse, abs=0.01)


def test_quantiles_match_the_published_surface():
    for row in published("gls_quantiles").itertuples():
        breaks = np.cumsum([row.seg1, row.seg2])[: row.n_breaks]
        law = cr.null_distribution(row.p_minus_r, breaks=breaks, detrend="gls")
        assert [law.mean(), *law.ppf([0.9, 0.95])] == pytest.approx(
            [row.mean, row.q90, row.q95], rel=0.02
        )
        # In low dimensions its gamma law is short in the far tail: see bench/gls_accuracy.py.
        if row.p_minus_r > 3:
            assert law.ppf(0.99) == pytest.approx(row.q99, rel=0.02)


@pytest.mark.parametrize(("dim", "breaks"), [(1, ()), (3, (0.26,)), (2, (0.2, 0.44, 0.8))])
def test_quantiles_match_plain_random_walks(dim, breaks):
    draws = direct_bridges.draw(200, 40_000, np.random.default_rng(dim), dim, breaks)
    expected = direct_simulation.limit_quantiles(draws, [0.5, 0.9, 0.95])
    for statistic, quantiles in zip(STATISTICS, expected, strict=True):
        law = cr.null_distribution(dim, breaks=breaks, statistic=statistic, detrend="gls")
        np.testing.assert_allclose(law.ppf([0.5, 0.9, 0.95]), quantiles, rtol=0.025)


@pytest.mark.parametrize("third", [-5000.0, 0.0, 500.0])
def test_a_noisy_third_cumulant_does_no_harm(third):
    """In high dimensions a simulated one can be far too small. The law is then nearly normal."""
    law = cr.NullDistribution(Cumulants(2000.0, 3000.0, third), "simulation")
    assert law.ppf(0.95) == pytest.approx(2000 + 1.645 * 3000**0.5, rel=0.001)


@pytest.mark.parametrize("trend", TRENDS)
def test_pvalues_are_about_uniform_under_the_null(trend):
    stack = cr.simulate(400, series=3, rank=1, stationary_root=0.3, systems=600)
    stack[:, 150:] += 5
    model = {"lags": 1, "trend": trend, "breaks": 150, "detrend": "gls"}
    pvalues = np.array([cr.johansen(y, **model).tests[1].pvalue for y in stack])
    assert np.mean(pvalues <= 0.05) == pytest.approx(0.05, abs=0.027)
    assert np.mean(pvalues <= 0.5) == pytest.approx(0.5, abs=0.062)


@pytest.mark.parametrize("trend", TRENDS)
def test_the_bootstrap_detrends_too(trend):
    y = cr.simulate(500, series=2)
    model = {"lags": 1, "trend": trend, "breaks": 200, "detrend": "gls"}
    limit, drawn = (cr.johansen(y, bootstrap=count, **model).tests[0] for count in (0, 1999))
    assert drawn.critical_value == pytest.approx(limit.critical_value, rel=0.08)
    assert drawn.asymptotic_pvalue == limit.pvalue


def test_report_and_command(tmp_path, capsys):
    result = cr.johansen(us_macro(), breaks="1973Q4", detrend="gls")
    assert_printout("gls", str(result))
    assert result._verdicts.models == cr.johansen(us_macro(), breaks="1973Q4")._verdicts.models
    us_macro().to_csv(tmp_path / "logs.csv")
    flags = ["--break", "1973Q4", "--detrend", "gls", "--json"]
    assert main(["test", str(tmp_path / "logs.csv"), *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["detrend"] == "gls"
    assert [test["statistic"] for test in printed["tests"]] == pytest.approx(statistics(result))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detrend": "ols"}, "detrend must be 'gls' or None"),
        ({"detrend": False}, "detrend must be 'gls' or None"),
        ({"trend": "constant"}, "Use 'restricted-constant'"),
        ({"trend": "none"}, "Use 'restricted-constant'"),
        ({"exog": us_macro("realgovt")}, "does not go with exog"),
        ({"dummies": np.arange(203) == 50}, "does not go with dummies"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.johansen(us_macro(), **{"detrend": "gls", **options})


def test_null_distribution_refuses_what_johansen_does():
    for options in ({"exog": 1}, {"trend": "trend"}):
        with pytest.raises(cr.InputError, match="detrend='gls'"):
            cr.null_distribution(2, detrend="gls", **options)
