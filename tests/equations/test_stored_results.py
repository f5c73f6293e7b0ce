"""Against arch, urca, R's ARDL and pvars, and others: see oracles/published/README.md."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from designs.equation_designs import us_logs
from fixtures import TRENDS, outside_file, published

TERMS = {"n": "none", "c": "constant", "ct": "trend"}


def close(expected):
    return pytest.approx(expected, abs=1e-6)


def lag_options(spec, lagged_changes):
    if "max" in spec:
        return {"max_lags": 13, "lag_criterion": "aic" if "aic" in spec else "schwarz"}
    return {"lags": int(lagged_changes) + 1}


def reference(name):
    return pd.read_csv(outside_file(f"reference/methods/{name}.csv"))


def test_unit_roots_agree_with_arch():
    names = {"DFGLS": "DF-GLS", "ZA": "Zivot-Andrews"}
    for row in published("arch_unit_roots").itertuples():
        options = {"trend": TERMS.get(row.trend), **lag_options(row.spec, row.lags)}
        if row.test == "KPSS":
            options |= {"lags": 5, "bandwidth": row.lags if row.spec == "fixed" else None}
        if row.test == "ZA":
            options |= {
                "trend": "trend",
                "kind": {"c": "level", "t": "trend", "ct": "both"}[row.trend],
            }
        table = cr.unit_roots(us_logs(row.series), **options).to_frame()
        found = table.loc[row.series, "levels", names.get(row.test, row.test)]
        assert found["statistic"] == close(row.statistic), row
        assert (found["bandwidth"] if row.test == "KPSS" else found["lags"] - 1) == row.lags


def test_simulated_critical_values_agree_with_the_tables():
    """The tables are for no lagged changes, and for no autocorrelation in KPSS's test."""
    names = {"DFGLS": "DF-GLS", "ZA": "Zivot-Andrews"}
    rows = published("arch_unit_roots").query(
        "series == 'realgdp' and spec.str.startswith('fixed')"
    )
    for row in rows[(rows["test"] != "ZA") | (rows["trend"] == "ct")].itertuples():
        table = cr.unit_roots(
            us_logs("realgdp"), trend=TERMS[row.trend], lags=1, bandwidth=0
        ).to_frame()
        found = table.loc["realgdp", "levels", names.get(row.test, row.test)]
        # The simulation's standard error is 3% for KPSS, and at most 1.3% for the others.
        assert found["critical_value"] == pytest.approx(
            row.cv5, rel=0.08 if row.test == "KPSS" else 0.03
        ), row


@pytest.mark.parametrize(
    ("series", "kind", "lags", "statistic", "first_year"),
    [
        ("gnp.r", "level", 9, -5.576385693, 1930),
        ("gnp.n", "level", 9, -5.823665529, 1930),
        ("ip", "level", 9, -5.945869457, 1930),
        ("wg.r", "both", 9, -4.744097405, 1941),
        ("sp", "both", 2, -5.606890294, 1937),
    ],
)
def test_zivot_and_andrews_published_results(series, kind, lags, statistic, first_year):
    data = reference("unitroot/nelson_plosser").set_index("year")[series]
    found = cr.unit_roots(data, log=True, kind=kind, lags=lags).to_frame().iloc[3]
    assert (found["statistic"], found["break"]) == (close(statistic), first_year)


def test_residual_tests_agree_with_arch():
    for row in published("arch_residual_tests").itertuples():
        options = {"statistic": "phillips-ouliaris", "bandwidth": 4}
        if row.test == "EG":
            options = lag_options(row.spec, row.lags)
        found = cr.engle_granger(
            us_logs("realcons", *row.x.split()), trend=TERMS[row.trend], **options
        )
        assert found.statistic == close(row.statistic), row
        assert row.test != "EG" or found.lags == row.lags + 1
        # The published surfaces are for no lagged changes, which move a small sample's law.
        if row.spec == "lags=0":
            assert found.critical_value == pytest.approx(row.cv5, abs=0.07), row
            assert found.pvalue == pytest.approx(row.pvalue, abs=0.02), row


def test_long_runs_agree_with_arch():
    for (x, trend, method), rows in published("arch_long_run").groupby(["x", "trend", "method"]):
        options = {"method": "fm-ols"} if method == "FMOLS" else {"lags": 3}
        data = us_logs("realcons", *x.split())
        found = cr.long_run(data, trend=TERMS[trend], bandwidth=4, **options).coefficients()
        expected = rows[["estimate", "stderr"]].to_numpy(copy=True)
        found = found[["estimate", "stderr"]].to_numpy(copy=True)
        if trend == "ct" and method != "FMOLS":  # arch starts the trend after the three lags.
            found[-2, 0] += 3 * found[-1, 0]
            found[-2, 1] = expected[-2, 1] = 0
        np.testing.assert_allclose(found, expected, rtol=1e-7)


def earnings(orders, **options):
    """Pesaran, Shin and Smith's equation, for 1972Q1 to 1997Q4."""
    data = reference("ardl/pss2001_uk_earnings").set_index("date").iloc[8 - max(orders) :]
    return cr.ardl(data.iloc[:, :5], lags=orders, dummies=data.iloc[:, 5:], **options)


def test_bounds_statistics_agree_with_table_two_and_with_r():
    for row in published("ardl_bounds").itertuples():
        model = earnings(list(map(int, row.order.split())), trend=TRENDS[row.case - 1])
        test = model.bounds_test(bootstrap=19)
        assert (model.nobs, model.loglik, test.statistic) == (
            row.nobs,
            close(row.loglik),
            close(row.F),
        )
        assert np.isnan(row.t) or test.t_statistic == close(row.t)


@pytest.mark.parametrize("form", ["long run", "levels", "unrestricted ECM"])
def test_ardl_coefficients_agree_with_r(form):
    model, expected = (
        earnings([6, 1, 5, 4, 5]),
        published("ardl_coefficients").query("form == @form"),
    )
    found = model.coefficients(form="levels" if form == "levels" else "error-correction")
    found = model.long_run if form == "long run" else found
    names = expected["term"].replace("(Intercept)", "constant")
    names = names.str.replace(r"L\((\w+), (\d)\)", r"\1(-\2)", regex=True).str.replace(
        r"^d\((.*)\)", r"d.\1", regex=True
    )
    assert sorted(found.index) == sorted(names)
    np.testing.assert_allclose(found.loc[names].iloc[:, :2], expected.iloc[:, 2:], atol=1e-7)


@pytest.mark.parametrize(
    ("rows", "regressors", "trend", "lower", "upper"),
    [
        # Narayan (2005) at 5%, whose equation has no changes of the regressors.
        (30, 1, "constant", 5.395, 6.350),
        (30, 2, "restricted-constant", 3.538, 4.428),
        # Pesaran, Shin and Smith's Table CI at 5%.
        (400, 1, "constant", 4.94, 5.73),
        (400, 2, "none", 2.72, 3.83),
        (400, 2, "restricted-trend", 3.88, 4.61),
        (400, 1, "trend", 6.56, 7.30),
    ],
)
def test_simulated_bounds_agree_with_the_tables(rows, regressors, trend, lower, upper):
    # The tables are for uncorrelated shocks and a start at zero.
    shocks = np.random.default_rng(0).standard_normal((rows, regressors + 1))
    walks = np.vstack([0 * shocks[:1], np.linalg.qr(shocks - shocks.mean(axis=0))[0]]).cumsum(
        axis=0
    )
    found = (
        cr.ardl(walks, lags=[1] + [0] * regressors, trend=trend).bounds_test().to_frame().loc["F"]
    )
    assert (found["lower_critical_value"], found["critical_value"]) == pytest.approx(
        (lower, upper), rel=0.04
    )


def test_westerlund_agrees_with_its_python_port():
    data = reference("panel/oecd_saving_investment")
    for (trend, leads), rows in published("westerlund").groupby(["trend", "leads"]):
        found = cr.westerlund(
            data, by="unit", trend=TERMS[trend], lags=2, leads=leads, bandwidth=3, bootstrap=19
        )
        assert found.to_frame()["statistic"].tolist() == close(rows["statistic"].tolist())


def test_the_pooled_mean_group_agrees_with_tsecon():
    found = cr.panel_long_run(reference("panel/oecd_saving_investment"), by="unit", lags=1)
    table = found.coefficients()
    assert table["estimate"].tolist() == close([0.7952766558, -0.1601026455])
    assert found.loglik == close(-1514.7545576635)
    # tsecon's standard error, 0.0512, takes the adjustments as known. test_panels.py checks ours.
    assert 0.0512481424 < table["stderr"].iloc[0] < 0.06


def test_the_units_of_a_panel_agree_with_pvars():
    expected = reference("panel/pvars_erpt").query("spec == 'JO Case4 lagsA' and level == 'unit'")
    expected = expected.pivot(index="name", columns="rank", values="statistic")
    tables = {
        name: cr.read_table(outside_file(f"reference/data/erpt_chemicals_{name.lower()}.csv"))
        for name in expected.index
    }
    lags = dict.fromkeys(tables, 3) | {"Italy": 4}
    found = cr.panel_rank_test(
        pd.concat(tables, names=["country"]),
        by="country",
        method="johansen",
        lags=lags,
        bootstrap=19,
    )
    np.testing.assert_allclose(found.units.filter(like="statistic"), expected, atol=1e-6)
