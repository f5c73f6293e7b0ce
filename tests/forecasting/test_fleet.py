"""A model for each group of one frame."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import cointrank as cr
from designs.fleet_designs import stores
from fixtures import reloaded

WIDE = stores(5, rows=60, series=3)
# The groups differ: one starts late, one lacks a series, and one has holes and a missing month.
WIDE = WIDE.drop(index=[*range(10), 200])
WIDE.loc[WIDE["store"] == 1, "c"] = WIDE.loc[[190, 238, 239], "a"] = np.nan
LONG = WIDE.melt(["store", "date"], var_name="item").dropna()
EXPECTED = cr.auto_vecm_many(WIDE, by="store").forecast(3)


def alone(key, frame=WIDE):
    return frame[frame["store"] == key].set_index("date").iloc[:, 1:].dropna(axis=1, how="all")


def assert_as_single_models(table, models):
    for key, model in models.items():
        own, forecast = table[table["store"] == key], model.forecast(3)
        assert own["series"].unique().tolist() == list(model.names)
        assert own["date"].tolist() == forecast.mean.index.tolist() * len(model.names)
        for column in ("mean", "lower", "upper"):
            assert_array_equal(own[column], getattr(forecast, column).to_numpy().T.ravel())


def test_forecasts_equal_those_of_single_models():
    assert EXPECTED.columns.tolist() == ["store", "series", "date", "mean", "lower", "upper"]
    assert_as_single_models(
        EXPECTED, {key: cr.auto_vecm(alone(key), gaps="fill") for key in range(5)}
    )
    fleet = cr.auto_vecm_many(WIDE, by="store", log=["a", "c"], seasons=None, n_jobs=2)
    single = cr.auto_vecm(alone(1), log="a", seasons=None)
    assert_as_single_models(fleet.forecast(3), {1: single})


def in_polars(frame):
    return pytest.importorskip("polars").DataFrame({name: frame[name].to_numpy() for name in frame})


LAYOUTS = {
    "long": lambda: LONG,
    "shuffled": lambda: LONG.sample(frac=1, random_state=0).sort_values("item", kind="stable"),
    "indexed": lambda: WIDE.set_index(["store", "date"]),
    "dates in the index": lambda: WIDE.set_index("date").rename_axis(None),
    "text dates": lambda: WIDE.assign(date=WIDE["date"].dt.strftime("%Y-%m-%d")).rename(
        columns={"date": "when"}
    ),
    "statsforecast": lambda: LONG.set_axis(["store", "ds", "unique_id", "y"], axis=1).assign(
        price=1.5
    ),
    "categories": lambda: LONG.astype({"item": "category", "value": "Float64"}).assign(
        region="north"
    ),
    "with a remark": lambda: WIDE.assign(
        weekday=WIDE["date"].dt.day_name(), month=WIDE["date"].dt.month
    ),
    "polars": lambda: in_polars(WIDE),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_forecasts(layout):
    table = cr.auto_vecm_many(layout(), by="store").forecast(3)
    table = table.sort_values("store", kind="stable", ignore_index=True)
    assert_frame_equal(table, EXPECTED, check_dtype=False)


def test_keys_may_be_several_or_statsforecasts_own():
    by_two = cr.auto_vecm_many(LONG, by=["store", "item"])
    assert (
        by_two[2, "b"].forecast(1).mean.iloc[0, 0]
        == cr.auto_vecm(alone(2)["b"]).forecast(1).mean.iloc[0, 0]
    )
    steps = pd.DataFrame({"unique_id": "x", "ds": range(60), "y": alone(2)["b"].to_numpy()})
    table = cr.auto_vecm_many(steps).forecast(2)
    assert table.iloc[:, :3].to_numpy().tolist() == [["x", "y", 60], ["x", "y", 61]]


def test_a_failure_is_recorded_and_stops_nothing():
    frame = LONG.astype({"value": object})
    frame = pd.concat([frame, frame[frame["store"] == 2].iloc[:1], frame.iloc[:3].assign(store=9)])
    frame.iloc[60, -1] = "n/a"
    fleet = cr.auto_vecm_many(frame, by="store")
    assert list(fleet) == [0, 3, 4]
    for key, words in ((1, "holds 'n/a'"), (2, "more than one row of 'a'"), (9, "Too few rows")):
        assert words in fleet.failures[key]
        assert f"Group {key} failed" in str(fleet)
    with pytest.raises(KeyError, match="Too few rows"):
        fleet[9]
    assert fleet.forecast(3).attrs["failures"] == fleet.failures
    assert fleet.to_frame()["error"].notna().sum() == 3
    json.dumps(fleet.to_dict(), allow_nan=False)
    assert "gaps='fill'" in cr.auto_vecm_many(WIDE, by="store", gaps=None).failures[3]
    assert fleet.append(LONG).failures.keys() == {9}
    assert cr.auto_vecm_many(WIDE.iloc[:3], by="store").forecast(1).empty


@pytest.mark.parametrize(
    ("frame", "by", "message"),
    [
        (WIDE, "shop", "by must name.*'store'"),
        (WIDE.to_numpy(), "store", "named columns"),
        (WIDE.assign(store=WIDE["a"] * 0), "store", "'store' has no value"),
        (WIDE[["store", "date"]], "store", "no column of numbers"),
        (WIDE.assign(date="soon"), "store", "cannot be read as dates"),
    ],
)
def test_a_frame_that_cannot_be_used_is_refused(frame, by, message):
    with pytest.raises(cr.InputError, match=message):
        cr.auto_vecm_many(frame, by=by)


def test_it_appends_refits_and_saves_as_its_models_do(tmp_path):
    is_early = WIDE["date"] < "2014-09"
    early = cr.auto_vecm_many(WIDE[is_early & (WIDE["store"] < 4)], by="store")
    fleet = reloaded(early, tmp_path).append(
        LONG[(LONG["date"] >= "2014-09") | (LONG["store"] == 4)]
    )
    singles = {
        key: cr.auto_vecm(alone(key, WIDE[is_early]), gaps="fill").append(alone(key))
        for key in range(4)
    }
    assert_as_single_models(fleet.forecast(3), singles)
    assert_frame_equal(fleet.refit().forecast(3), EXPECTED)
    assert_frame_equal(pickle.loads(pickle.dumps(fleet)).forecast(3), fleet.forecast(3))

    fleet.save(tmp_path / "small.json", data=False)
    light = cr.load(tmp_path / "small.json")
    assert_frame_equal(light.forecast(3), fleet.forecast(3))
    with pytest.raises(cr.InputError, match="data=False"):
        light.refit()


def test_a_failed_update_keeps_the_old_model_and_a_new_series_is_told():
    fleet = cr.auto_vecm_many(WIDE, by="store", log=True)
    rows = pd.DataFrame(
        {"store": [0, 1], "date": pd.Timestamp("2015-01"), "a": [-1.0, 90], "z": 1.0}
    )
    later = fleet.append(rows)
    assert "log needs positive" in later.failures[0]
    assert later[0] is fleet[0]
    assert len(later[1].filled) == 61
    assert "Left out z" in later.notes[-1]


def test_one_job_does_not_undo_anothers_update(tmp_path):
    path = tmp_path / "fleet.json"
    cr.auto_vecm_many(WIDE[WIDE["date"] < "2014-09"], by="store").save(path)
    first, second = cr.load(path), cr.load(path)
    first.append(WIDE).save(path)
    with pytest.raises(cr.InputError, match="changed by another job"):
        second.append(WIDE[WIDE["date"] < "2014-11"]).save(path)


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        LONG,
        WIDE.rename(columns={"store": "x"}),
        WIDE.drop(columns="date").astype({"store": str}),
        stores(40, 30),
    ],
)
def test_a_single_system_call_tells_of_by(frame):
    try:
        said = " ".join(cr.auto_vecm(frame, gaps="fill").notes)
    except cr.InputError as error:
        said = str(error)
    assert "auto_vecm_many" in said
    assert "by=" in said


def test_codes_name_the_series_in_every_later_frame():
    coded = LONG.assign(item=LONG["item"].map({"a": 1, "b": 2, "c": 3}))
    is_new = (coded["date"] == coded["date"].max()) & (coded["item"] == 2)
    fleet = cr.auto_vecm_many(coded[coded["date"] < coded["date"].max()], by="store")
    later = fleet.append(coded[is_new])
    assert not later.failures
    assert later[0].names == ("1", "2", "3")
    assert later[0].forecast(1).mean.index[0] > coded["date"].max()


def test_text_among_the_numbers_fails_its_own_group():
    frame = WIDE.assign(a=WIDE["a"].map(repr, na_action="ignore"))
    frame.loc[130, "a"] = "tbc"
    fleet = cr.auto_vecm_many(frame, by="store")
    assert fleet.failures == {2: "Column 'a' holds 'tbc' for 2010-11-01, which is not a number."}
    assert fleet[0].names == ("a", "b", "c")


def test_trading_days_go_only_to_the_groups_that_they_follow():
    days = pd.bdate_range("2024-01-01", periods=70).delete([10, 33])
    rows = alone(2).reset_index(drop=True)
    parts = {"live": rows.set_axis(days[-60:]), "ended": rows[:40].set_axis(days[:40])}
    frame = pd.concat(parts | {"monthly": alone(2)}, names=["store", "date"])
    fleet, dates = cr.auto_vecm_many(frame, by="store"), ["2024-04-08", "2024-04-10"]
    table = fleet.forecast(2, dates=dates)
    assert table.groupby("store")["date"].max().to_dict() == {
        "live": pd.Timestamp("2024-04-10"),
        "monthly": pd.Timestamp("2015-02-01"),
    }
    assert "is not its next step" in table.attrs["failures"]["ended"]
    with pytest.raises(cr.InputError, match="one date for each"):
        fleet.forecast(3, dates=dates)


def test_a_lone_month_as_a_number_is_no_quarter():
    frame = WIDE.assign(date=WIDE["date"].dt.strftime("%Y%m").astype(int))
    fleet = cr.auto_vecm_many(frame[frame["date"] < 201410], by="store")
    later = fleet.append(frame[frame["date"] == 201410])
    assert not later.failures
    assert str(later.forecast(1)["date"][0]) == "2014-11"
    new = fleet.append(frame[frame["date"] == 201410].assign(store=lambda own: own["store"] + 9))
    assert "whole history" in new.failures[9]
