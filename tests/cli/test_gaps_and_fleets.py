"""The flags for gaps, spans, frequencies, small files and fleets."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._cli import main
from designs.fleet_designs import stores
from designs.gap_designs import as_it_arrives
from fixtures import us_macro

DATA = us_macro().rename_axis("date")
ARRIVED = as_it_arrives(np.random.default_rng(0), DATA)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def printed(line, status=0):
        code, (out, err) = main(line.split()), capsys.readouterr()
        assert code == status, err
        return err if status == 2 else json.loads(out) if "--json" in line else out

    return printed


@pytest.mark.parametrize(
    "command",
    [
        "test",
        "breaks --bootstrap 19",
        "forecast",
        "forecast --auto",
        "backtest --origins 2",
        "screen",
    ],
)
def test_each_command_names_the_flag_and_then_takes_the_gaps(run, command):
    ARRIVED.to_csv("data.csv")
    assert "--gaps fill" in run(f"{command} data.csv", status=2)
    assert "illed" in run(f"{command} data.csv --gaps fill --first 1962 --last 2008Q4")
    DATA.to_csv("data.csv")
    assert "annual last values" in run(f"{command} data.csv --frequency Y --aggregate last")


def test_a_small_file_is_kept_up_to_date_through_a_ragged_edge(run):
    DATA.iloc[:-8].to_csv("old.csv")
    ragged = DATA.iloc[:-4].copy()
    ragged.iloc[-1, 0] = np.nan
    ragged.to_csv("ragged.csv")
    DATA.iloc[-6:].to_csv("new.csv")
    run("forecast old.csv --rank 1 --lags 2 --save m.json --no-data")
    assert "--gaps fill" in run("forecast m.json ragged.csv")
    assert "Filled 1 missing value" in run("forecast m.json ragged.csv --gaps fill --save m.json")
    expected = cr.rank_test(DATA.iloc[:-8], lags=2).fit(rank=1).append(DATA)
    assert_allclose(run("forecast m.json new.csv --json")["mean"], expected.forecast(8).mean)
    status = 3 * (expected.monitor().alarm is not None)
    assert_allclose(
        run("monitor m.json new.csv --json", status)["evidence"], expected.monitor().evidence
    )
    assert "--no-data is for --save" in run("forecast old.csv --no-data", status=2)


@pytest.mark.parametrize("layout", ["wide", "long", "statsforecast"])
def test_a_fleet_is_fitted_saved_and_brought_up_to_date(run, layout):
    wide = stores(4, rows=50, series=2).iloc[:-45]
    frame = wide if layout == "wide" else wide.melt(["store", "date"], var_name="item")
    is_early = frame["date"] < "2014-02"
    if layout == "statsforecast":
        frame = frame.set_axis(["store", "ds", "unique_id", "y"], axis=1)
    frame[is_early].to_csv("old.csv", index=False)
    frame[~is_early & (frame["store"] == 1)].to_csv("new.csv", index=False)
    assert "--by" in run("test old.csv", status=2) + str(cr.read_table("old.csv").attrs["notes"])
    assert "Group 3 failed: Too few rows" in run(
        "forecast old.csv --by store --log --save f.json --report f.html"
    )
    found = run("forecast f.json new.csv --steps 2 --json --csv out.csv")
    fleet = cr.auto_vecm_many(frame[is_early], by="store", log=True)
    expected = fleet.append(frame[~is_early & (frame["store"] == 1)]).forecast(2)
    table = pd.read_csv("out.csv", parse_dates=["date"])
    pd.testing.assert_frame_equal(table, expected, check_dtype=False)
    assert [row["mean"] for row in found["forecasts"]] == pytest.approx(table["mean"].tolist())
    assert found["failures"] == [{"key": 3, "message": fleet.failures[3]}]
    assert "no column 'shop'" in run("forecast old.csv --by shop", status=2)
    assert "--lags" in run("forecast old.csv --by store --lags 2", status=2)


@pytest.mark.parametrize("kind", ["--by store", "--auto", "--rank 1"])
def test_a_saved_model_aggregates_new_rows_as_it_did_the_old(run, kind):
    frame = stores(1, rows=180, series=2).assign(store="north")
    frame.iloc[:-6].to_csv("old.csv", index=False)
    frame.iloc[-6:].to_csv("new.csv", index=False)
    run(f"forecast old.csv {kind} --frequency Q --aggregate sum --save m.json")
    run("forecast m.json new.csv --save m.json")
    model = cr.load("m.json")["north"] if "by" in kind else cr.load("m.json")
    sums = frame.set_index("date")[["a", "b"]].resample("QS").sum()
    assert_allclose(model.refit().filled, sums)
    assert "--aggregate sum" in run("forecast m.json new.csv --aggregate last", status=2)


def test_a_fault_in_a_file_fails_its_own_group_and_no_key_is_a_comment(run):
    frame = stores(3, rows=40, series=2).astype({"a": object})
    frame["store"] = frame["store"].map("#1{}".format)
    frame.loc[45, "a"] = "tbc"
    pd.concat([frame, frame.iloc[[90]]]).to_csv("old.csv", index=False)
    found = run("forecast old.csv --by store --json --save f.json --last 2013-01")
    assert {row["store"] for row in found["forecasts"]} == {"#10"}
    assert "'tbc' for 2010-06" in found["failures"][0]["message"]
    assert "more than one row for 2010-11" in found["failures"][1]["message"]
    frame.iloc[37:40].rename(columns={"b": "B"}).to_csv("new.csv", index=False)
    assert "Warning: Left out B" in run("forecast f.json new.csv")
    frame.iloc[37:40].set_axis(["store", "date", "x", "y"], axis=1).to_csv("new.csv", index=False)
    assert "No group took its new rows" in run("forecast f.json new.csv", status=2)
