"""Gregory and Hansen's test, alone and in batches."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import cointrank as cr
from cointrank import _core
from designs.change_designs import CHANGE, gaussian_walks, planted
from designs.equation_designs import us_logs
from fixtures import published, quarterly
from oracles import plain_changes

SHIFTS = {"C": "level", "C/T": "trend", "C/S": "regime", "C/S/T": "regime-trend"}
DATE = int(CHANGE * 200)


def pair(seed, change, count=2):
    return planted(gaussian_walks(np.random.default_rng(seed), count=count), change)


def test_statistics_and_their_dates_are_the_stored_ones():
    for row in published("gregory_hansen").itertuples():
        data = us_logs("realcons", *row.x.split())
        test = cr.gregory_hansen(data, shift=SHIFTS[row.model], lags=row.lags + 1, bootstrap=19)
        assert test.statistic == pytest.approx(row.adf_min, abs=1e-9)
        assert str(test.profile["adf"].idxmin()) == row.first_new_date


@pytest.mark.parametrize(("model", "regressors"), [("C", 1), ("C/T", 2), ("C/S", 1), ("C/S", 4)])
def test_critical_values_are_near_the_published_ones(model, regressors):
    table = published("gregory_hansen_quantiles").set_index(["regressors", "model", "level"])
    walks = gaussian_walks(np.random.default_rng(0), 500, regressors + 1)
    test = cr.gregory_hansen(walks, shift=SHIFTS[model], lags=1)
    assert test.critical_value == pytest.approx(table["adf_zt"][regressors, model, 0.05], abs=0.1)


@pytest.mark.parametrize("name", _core.instruction_sets())
@pytest.mark.parametrize("shift", SHIFTS.values())
@pytest.mark.parametrize(("rows", "series", "lags"), [(53, 2, 1), (97, 3, 9), (150, 5, 2)])
def test_every_date_matches_plain_numpy(name, shift, rows, series, lags, monkeypatch):
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
    y = np.random.default_rng(rows).standard_t(3, (rows, series)).cumsum(axis=0) + 1e3
    options = {"shift": shift, "lags": lags, "robust": True, "bootstrap": 19}
    test = cr.gregory_hansen(y, statistic="adf", **options)
    ratios, squares = plain_changes.gregory_hansen(y, shift, lags, test.profile.index, test.weights)
    assert test.profile["adf"].to_numpy() == pytest.approx(ratios, abs=1e-7)
    assert test.at == test.profile.index[squares.argmin()]
    assert (test.residuals**2 @ test.weights) == pytest.approx(squares.min())
    expected = plain_changes.error_correction(y, shift, lags, test.at, test.weights)
    assert cr.gregory_hansen(y, **options).statistic == pytest.approx(expected)


@pytest.mark.parametrize("robust", [False, True])
def test_nothing_depends_on_units_threads_or_a_seasonal_pattern(robust):
    y, options = pair(0, "slope", 3), {"robust": robust, "seasons": 4, "bootstrap": 99}
    test = cr.gregory_hansen(y, n_jobs=1, **options)
    # The weights of the first rows, which lack their lags, do depend on a pattern.
    pattern = np.tile([[3.0], [-1], [0], [-2]], (50, 1)) * [1, 2, -1] * (not robust)
    moved = cr.gregory_hansen((y + pattern + 50) * [1e-90, 1e80, 3], n_jobs=2, **options)
    assert (moved.at, moved.lags) == (test.at, test.lags)
    for ours, theirs in ((moved, test), (moved.change, test.change)):
        assert [ours.statistic, ours.pvalue] == pytest.approx([theirs.statistic, theirs.pvalue])


def test_a_tight_relation_keeps_its_digits():
    y = pair(1, "slope")
    tight = np.column_stack([y[:, 1] + 1e-5 * (y[:, 0] - y[:, 1]), y[:, 1]])
    loose, close = (cr.gregory_hansen(own, lags=2, bootstrap=19) for own in (y, tight))
    assert close.statistic == pytest.approx(loose.statistic, rel=1e-7)


def test_size_power_and_dates():
    def tests(draw):
        return [cr.gregory_hansen(draw(k), robust=True, bootstrap=99, seed=k) for k in range(100)]

    strangers = tests(lambda k: gaussian_walks(np.random.default_rng(k)))
    stable, jumped = (tests(lambda k, own=own: pair(k, own)) for own in ("stable", "jump"))
    assert sum(test.rejected for test in strangers) <= 11
    assert sum(test.change.rejected for test in stable) <= 11
    assert sum(test.rejected for test in stable + jumped) >= 190
    assert sum(test.change.rejected for test in jumped) >= 70
    assert sum(DATE in test.date_set() for test in jumped) >= 90
    assert np.median([len(test.date_set()) for test in jumped]) <= 10


def test_the_report_gives_both_relations():
    y = pair(2, "stable")
    y[DATE:, 0] += 2 * y[DATE:, 1] + 30
    data = quarterly(y)
    test = cr.gregory_hansen(data, robust=True)
    assert test.at == data.index[DATE]
    assert test.relation.loc["b"].tolist() == pytest.approx([1, 3], abs=0.2)
    assert str(test).startswith("a and b are cointegrated at the 5% level, by a relation that chan")
    assert "jump" not in [warning.code for warning in test.warnings]
    assert test.to_dict()["relation"]["after"]["b"] == test.relation["after"]["b"]
    assert "no change is found" in str(cr.gregory_hansen(pair(2, "stable"), robust=True))
    assert len(test.plot().axes) == 3
    pyplot.close("all")


def test_a_peg_only_removes_the_dates_that_it_spoils():
    y = pair(3, "jump")
    y[:60, 1] = y[60, 1]
    test = cr.gregory_hansen(y, lags=1, bootstrap=19)
    assert test.profile.dropna().index[0] == 62
    assert "stale" in [warning.code for warning in test.warnings]


@pytest.mark.parametrize("options", [{}, {"robust": True, "shift": "trend", "bootstrap": 99}])
def test_batches_and_screens_give_the_single_results(options):
    stack = np.array([pair(4, "jump"), pair(5, "slope")])
    singles = [cr.gregory_hansen(y, **options) for y in stack]
    many = cr.rank_test_many(stack, method="gregory-hansen", **options)
    assert many.pvalue[:, 0].tolist() == [test.pvalue for test in singles]
    assert many.breaks[:, 0, 0].tolist() == [test.at for test in singles]

    frame, test = pd.DataFrame(stack[0], columns=["y", "x"]), singles[0]
    table = cr.screen(frame, method="gregory-hansen", **options)
    row = table.iloc[0]
    assert (row["pvalue"], row["change_pvalue"]) == (test.pvalue, test.change.pvalue)
    for ending, rows in (("_before", slice(test.at)), ("", slice(test.at, None))):
        line = row[f"constant{ending}"] + row[f"slope{ending}"] * np.arange(200)
        spread = stack[0] @ [row[f"beta_1{ending}"], row[f"beta_2{ending}"]] + line
        assert spread[rows] == pytest.approx(test.residuals[rows].to_numpy())
    drawn = cr.plot_screen(table, frame).axes[0].lines[1].get_ydata()
    assert drawn == pytest.approx(test.residuals.to_numpy() / test.residuals.std())
    pyplot.close("all")
    windows = cr.rolling(frame, window=200, method="gregory-hansen", **options)
    assert windows["break_date"].tolist() == [test.at]


def test_a_robust_half_life_withstands_a_slip():
    y = pair(7, "jump")
    slipped = y + 60 * (np.arange(200) == 50)[:, None] * [1, 0]
    options = {"method": "gregory-hansen", "robust": True, "bootstrap": 99}
    clean, spoilt = (cr.screen(own, **options)["half_life"][0] for own in (y, slipped))
    assert spoilt == pytest.approx(clean, rel=0.2)


def test_a_holdout_follows_the_last_regime():
    y = planted(gaussian_walks(np.random.default_rng(6), 400), "jump")
    row = cr.screen(pd.DataFrame(y), method="gregory-hansen", holdout=0.15).iloc[0]
    spread = y[339:] @ [row["beta_1"], row["beta_2"]] + row["constant"]
    root = spread[1:] @ spread[:-1] / (spread[:-1] @ spread[:-1])
    assert row["holdout_half_life"] == pytest.approx(np.log(0.5) / np.log(root))
    y[350:, 0] += 30
    assert 350 < cr.screen(y, method="gregory-hansen", holdout=0.15)["holdout_alarm"][0] < 375


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shift": "slope"}, "shift must be one of"),
        ({"statistic": "za"}, "statistic must be one of"),
        ({"trim": 0.5}, "trim must be"),
        ({"trim": 0.01}, "leaves a regime of 2"),
        ({"lags": 90}, "Too few rows"),
        ({"sessions": True}, "dated by the time of day"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.gregory_hansen(pair(0, "stable"), **options)
