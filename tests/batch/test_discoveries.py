"""What makes a screen fit to act on: whole relations, fine p-values, warnings and a holdout."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._batch import discoveries
from cointrank._cli import main
from designs.spread_designs import market, pair
from fixtures import assert_printout, outside_file, quarterly


def with_pairs(rows=600):
    """a and b drift apart steadily. c and d are tied until row 480, and e and f throughout."""
    rng = np.random.default_rng(0)
    y = np.hstack(
        [
            pair(rng.standard_normal((rows, 2)), 0.0, "trend-shift", 10, at=1),
            pair(rng.standard_normal((rows, 2)), 0.6, "stopped-reverting", at=480),
            pair(rng.standard_normal((rows, 2)), 0.6),
        ]
    )
    y[200:, 4:] += np.arange(rows - 200)[:, None] * [1.0, 0.5]
    return quarterly(y)


def row_of(table, first, second):
    return table.set_index(["series_1", "series_2"]).loc[first, second]


@pytest.mark.parametrize("options", [{}, {"robust": True}, {"max_breaks": 2}])
def test_the_table_gives_the_whole_spread(options):
    frame = with_pairs()
    frame.iloc[:30, [0, 4]] = np.nan
    table = cr.screen(frame, groups=[["a", "b"], ["e", "f"]], **options)
    assert table["break_date"].notna().tolist() == [False, True]
    for _, row in table.iterrows():
        data = frame[[row["series_1"], row["series_2"]]].dropna()
        time, model = np.arange(len(data)), cr.rank_test(data, **options).fit(rank=1)
        line = row["constant"] + row["slope"] * time
        if pd.notna(row["break_date"]):
            before = row["constant_before"] + row["slope_before"] * time
            line = np.where(data.index < row["break_date"], before, line)
        spread = data.to_numpy() @ [row["beta_1"], row["beta_2"]] + line
        assert_allclose(spread, model.spreads().iloc[:, 0], atol=1e-7)
        assert row["half_life"] == pytest.approx(model.half_lives[0])
        assert spread.std() < 1.4
    assert row_of(table, "a", "b")["slope"] == pytest.approx(-0.1, abs=0.002)


def test_a_holdout_is_unseen_and_followed():
    frame = with_pairs()
    table, early = cr.screen(frame, holdout=0.25), cr.screen(frame.iloc[:450])
    shared = early.columns.drop("warnings")
    pd.testing.assert_frame_equal(table[shared], early[shared])
    for names in (["a", "b"], ["c", "d"], ["e", "f"]):
        model, row = cr.rank_test(frame[names].iloc[:450]).fit(rank=1), row_of(table, *names)
        alarm = model.monitor(frame[names], horizon=150).alarm
        assert (alarm is not None) == (names == ["c", "d"])
        assert pd.isna(row["holdout_alarm"]) if alarm is None else row["holdout_alarm"] == alarm
        spread = model.spreads(frame[names]).to_numpy()[449:]
        root = np.linalg.lstsq(spread[:-1], spread[1:], rcond=None)[0].item()
        expected = np.log(0.5) / np.log(root) if 0 < root < 1 else np.inf if root > 0 else 0
        assert row["holdout_half_life"] == pytest.approx(expected)


def test_a_gap_among_the_held_out_rows_ends_them():
    frame = with_pairs()[["c", "d"]]
    frame.iloc[470, 0] = np.nan
    row = cr.screen(frame, holdout=0.25).iloc[0]
    assert row["holdout_half_life"] < 5
    assert pd.isna(row["holdout_alarm"])
    with pytest.raises(cr.InputError, match="holdout"):
        cr.screen(frame, holdout=25)


def test_a_counted_bootstrap_does_not_hide_a_certain_pair():
    y = np.random.default_rng(1).standard_normal((200, 12)).cumsum(axis=0)
    y[:, 0] = y[:, 1] + np.diff(y[:, 0], prepend=0)
    table = cr.screen(y, bootstrap=99)
    assert table.query("discovery")[["series_1", "series_2"]].to_numpy().tolist() == [["y0", "y1"]]
    for _, row in table.iloc[[5, 20]].iterrows():
        data = y[:, [int(row[name][1:]) for name in ("series_1", "series_2")]]
        assert row["pvalue"] == cr.rank_test(data, bootstrap=99).tests[0].pvalue


@pytest.mark.parametrize("method", ["sc-vecm", "sc-diff", "vecm", "johansen"])
def test_a_wide_robust_screen_draws_only_where_it_matters(method, monkeypatch):
    y = market(np.random.default_rng(2), 300, 12)
    y[:, :5] = y[:, [5]] + np.diff(y[:, :5], axis=0, prepend=0)
    y[:, 11] = 1.0
    order = ["series_1", "series_2"]
    whole = cr.screen(y, robust=True, method=method).set_index(order).sort_index()
    monkeypatch.setattr(discoveries, "ALWAYS_DRAWN", 3)
    quick = cr.screen(y, robust=True, method=method).set_index(order).sort_index()
    drawn = quick["bootstrapped"]
    assert 15 <= quick["discovery"].sum() <= drawn.sum() < 35
    assert quick["discovery"].equals(whole["discovery"])
    assert quick["error"].equals(whole["error"])
    assert_allclose(quick["statistic"], whole["statistic"], rtol=1e-9)
    assert_allclose(quick["pvalue"][drawn], whole["pvalue"][drawn], rtol=1e-9)


def test_common_jumps_mislead_only_the_plain_screen():
    found = {False: 0, True: 0}
    for seed in range(20):
        y = market(np.random.default_rng(seed), 250, 8)
        for robust in found:
            found[robust] += cr.screen(y, robust=robust)["break_date"].notna().sum()
    assert found[True] < 0.05 * 20 * 28 < 0.25 * found[False]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_exchange_rates_do_not_break_on_their_worst_days():
    rates = np.log(cr.read_table(outside_file("user-files/ecb_eurofxref_newest_first.csv")))
    plain, robust = (cr.screen(rates, robust=robust) for robust in (False, True))
    week = "2024-08-01", "2024-08-08"
    assert (
        robust["break_date"].between(*week).sum()
        <= 5
        < 50
        < plain["break_date"].between(*week).sum()
    )
    assert robust.attrs["warnings"][0]["series"] == "BGN"


def test_faulty_series_get_warnings():
    frame = with_pairs()
    frame.iloc[100:160, 2] = frame.iloc[100, 2]
    frame.iloc[300, 0] += 40
    table = cr.screen(frame)
    has_c = (table["series_1"] == "c") | (table["series_2"] == "c")
    assert table["warnings"].str.contains("c: stale").fillna(False).tolist() == has_c.tolist()
    assert "a: outliers" in row_of(table, "a", "b")["warnings"]
    messages = {(each["series"], each["code"]): each["message"] for each in table.attrs["warnings"]}
    assert "does not change from 2005Q2" in messages["c", "stale"]


def test_the_report_leads_with_the_discoveries(tmp_path, capsys):
    file, page = str(tmp_path / "prices.csv"), tmp_path / "page.html"
    with_pairs().to_csv(file)
    assert main(["screen", file, "--holdout", "0.25", "--top", "5", "--report", str(page)]) == 0
    assert_printout("screen", capsys.readouterr().out.split("\n\nNote")[0])
    assert "<img" in page.read_text()
    assert main(["screen", file, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["groups"][0]["discovery"] is True


@pytest.mark.parametrize("is_dated", [True, False])
def test_the_plot_draws_each_spread(is_dated):
    frame = with_pairs() if is_dated else with_pairs().reset_index(drop=True)
    frame.iloc[:30, 4] = np.nan
    table = cr.screen(frame, groups=[["e", "f"]], holdout=0.2)
    data = frame[["e", "f"]].iloc[30:]
    model = cr.rank_test(data.iloc[:456]).fit(rank=1)
    _, tested, later, *_ = cr.plot_screen(table, frame).axes[0].lines
    drawn = np.concatenate([tested.get_ydata(), later.get_ydata()[1:]])
    assert_allclose(drawn, model.spreads(data, standardize=True).iloc[:, 0], atol=1e-7)
    pyplot.close("all")
    with pytest.raises(cr.InputError, match="no column 'f'"):
        cr.plot_screen(table, frame[["e"]])
    with pytest.raises(cr.InputError, match="no discovery"):
        cr.plot_screen(table.iloc[:0], frame)


def test_rolling_weights_are_drawn_without_any_relation():
    table = cr.rolling(with_pairs()[["b", "d"]], window=200, step=50, significance=1e-6)
    assert not table["rank"].any()
    assert_allclose(cr.plot_rolling(table).axes[2].lines[0].get_ydata(), table["beta_2"])
    pyplot.close("all")
