"""Tables with a row for each series and date, in files and as frames."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cointrank as cr
from cointrank._cli import main
from fixtures import statistics
from tables import MONTHLY, TABLE, assert_refused, assert_table, bars, named, notes, redated

YEARLY = redated("Y")
BARS = {"AAA": bars(1), "BBB": bars(2)}
CLOSES = pd.DataFrame({name: own.close for name, own in BARS.items()})
TICKERS = pd.concat(BARS, names=["ticker"]).reset_index()


def melted(table=MONTHLY, names=("unique_id", "ds", "y"), form=None):
    table = table.set_axis(table.index.strftime(form)) if form else table
    long = table.rename_axis("when").reset_index().melt("when")
    return long[["variable", "when", "value"]].set_axis(names, axis=1)


def saved(folder, frame, **options):
    frame.to_csv(folder / "long.csv", index=False, **options)
    return folder / "long.csv"


def sdmx(table=MONTHLY):
    long = melted(table, ["REF_AREA", "TIME_PERIOD", "OBS_VALUE"])
    long.insert(0, "LAST UPDATE", "01/03/24 23:00:00")
    long.insert(0, "DATAFLOW", "ESTAT:MADE_UP(1.0)")
    return long.assign(
        OBS_STATUS=np.where(long.index % 7, "A", "P"),
        OBS_PRE_BREAK=np.where(long.index == 5, 3.5, np.nan),
        UNIT_MULT=np.where(long.REF_AREA == "gdp", 6, 9),
        BASE_PER=2015,
        TITLE="Title of " + long.REF_AREA,
    )


ORDERS = {
    "by series": lambda long: long,
    "by date": lambda long: long.sort_values(long.columns[1], kind="stable"),
    "newest first": lambda long: long.sort_values(long.columns[1], ascending=False, kind="stable"),
    "shuffled": lambda long: pd.concat([long[:1], long[1:].sample(frac=1, random_state=0)]),
}


@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
@pytest.mark.parametrize(
    ("table", "names", "form"),
    [
        (MONTHLY, ["unique_id", "ds", "y"], "%Y-%m"),
        (MONTHLY, ["name", "date", "level"], "%Y%m"),
        (YEARLY, ["Entity", "Year", "Output per head"], "%Y"),
        (YEARLY, ["LOCATION", "TIME", "Value"], "%Y"),
        (redated("Q"), ["Land", "Stichtag", "Wert"], "%Y-Q%q"),
        (redated("B"), ["symbol", "date", "price"], "%Y%m%d"),
    ],
)
def test_long_files_and_frames(tmp_path, table, names, form, order):
    path = saved(tmp_path, order(melted(table, names, form)))
    assert_table(cr.read_table(path), table)
    result = cr.johansen(pd.read_csv(path), lags=1)
    assert result.names == ("gdp", "inv")
    assert statistics(result) == pytest.approx(statistics(cr.johansen(table, lags=1)))
    assert f"each {names[0]!r}" in result.notes[0]


def test_attributes_are_neither_keys_nor_series(tmp_path):
    path = saved(tmp_path, sdmx().sample(frac=1, random_state=1))
    assert_table(cr.read_table(path).sort_index(axis=1), MONTHLY)
    assert_table(cr.read_table(path, "Title of inv"), named(MONTHLY[["inv"]], "Title of inv"))
    path = saved(tmp_path, sdmx(MONTHLY[["gdp"]]).sample(frac=1, random_state=1))
    assert_table(cr.read_table(path, "gdp"), MONTHLY[["gdp"]])


def test_several_keys_and_several_measures(tmp_path):
    long = pd.concat({"US": melted(), "UK": melted(MONTHLY * 2)}, names=["country"]).reset_index(0)
    expected = named(
        pd.concat([MONTHLY, MONTHLY * 2], axis=1), "US gdp", "US inv", "UK gdp", "UK inv"
    )
    assert_table(cr.read_table(saved(tmp_path, long)), expected)
    assert_refused(tmp_path / "long.csv", "'US gdp' and 'US inv'", columns="US")
    panel = pd.concat({"US": MONTHLY, "UK": MONTHLY * 2}, names=["country"]).reset_index()
    assert_table(cr.read_table(saved(tmp_path, panel)), expected)
    assert_table(cr.read_table(tmp_path / "long.csv", "inv"), expected[["US inv", "UK inv"]])


@pytest.mark.parametrize("names", [list(TICKERS), ["Papier", "Tag ", "E", "H", "T", "S", "Menge"]])
def test_tickers_give_their_closes(tmp_path, names):
    long = TICKERS.set_axis(names, axis=1)
    assert_table(cr.read_table(saved(tmp_path, long)), CLOSES)
    assert list(statistics(cr.johansen(long, lags=1))) == list(
        statistics(cr.johansen(CLOSES, lags=1))
    )
    assert list(cr.read_table(tmp_path / "long.csv", f"BBB {names[2]}").iloc[:, 0]) == list(
        BARS["BBB"].open
    )


def test_numbered_series_and_split_dates(tmp_path):
    long = melted(names=["permno", "date", "prc"]).replace({"gdp": "10107", "inv": "14593"})
    assert_table(cr.read_table(saved(tmp_path, long)), named(MONTHLY, "10107", "14593"))
    long = melted(names=["series_id", "date", "value"])
    long.insert(1, "year", long.date.dt.year)
    long.insert(2, "period", long.pop("date").dt.strftime("M%m"))
    averages = long[long.period == "M12"].assign(period="M13", value=1.5)
    long = pd.concat([long, averages]).sort_values(["series_id", "year"], kind="stable")
    frame = cr.read_table(saved(tmp_path, long.assign(footnote_codes=""), sep="\t"))
    assert_table(frame, MONTHLY)
    assert "left out the annual" in notes(frame)


def test_an_absent_row_is_a_missing_value(tmp_path):
    expected = MONTHLY.copy()
    expected.iloc[[0, 9], 1] = np.nan
    assert_table(cr.read_table(saved(tmp_path, melted().drop([40, 49]))), expected)
    with pytest.raises(cr.InputError, match="'inv' has a missing value inside the sample"):
        cr.johansen(melted().drop(49))


def test_the_command_drops_each_markets_holidays(tmp_path, capsys):
    assert main(["test", str(saved(tmp_path, TICKERS.drop([10, 100]))), "--json"]) == 0
    expected = cr.rank_test(CLOSES.drop(CLOSES.index[[10, 20]]))
    assert json.loads(capsys.readouterr().out)["tests"] == expected.to_dict()["tests"]


def test_series_that_share_no_date_are_not_spliced(tmp_path):
    alternating = TICKERS.iloc[[*range(0, 80, 2), *range(81, 160, 2)]].sort_values("date")
    assert cr.read_table(saved(tmp_path, alternating)).count().to_dict() == {"AAA": 40, "BBB": 40}
    rebased = melted().assign(unit=np.where(np.arange(80) < 20, "2010=100", "2015=100"))
    counts = cr.read_table(saved(tmp_path, rebased)).count().to_dict()
    assert counts == {"gdp 2010=100": 20, "gdp 2015=100": 20, "inv 2015=100": 40}


def test_faults_in_long_files_are_named(tmp_path):
    long = melted().astype({"y": object})
    assert_refused(saved(tmp_path, long.iloc[[*range(80), 45]]), "line 82", "'inv'", "1995-06")
    long.loc[45, "y"] = "about 3"
    assert_refused(saved(tmp_path, long), "line 47", "'inv'", "'about 3'")
    assert_table(cr.read_table(tmp_path / "long.csv", "gdp"), MONTHLY[["gdp"]])
    assert_refused(saved(tmp_path, melted().drop(columns="ds")), "stacks", "--date-column")


@pytest.mark.parametrize(
    "frame",
    [
        TABLE.iloc[[0, *range(40)]].assign(version=["old"] + ["new"] * 40).reset_index(),
        pd.DataFrame({"date": np.repeat(TABLE.index[:10], 4), "hour": [0, 6, 12, 18] * 10}).assign(
            load=TABLE.gdp.to_numpy()
        ),
    ],
    ids=["one repeated date", "hours"],
)
def test_not_every_repeated_date_makes_a_table_long(tmp_path, frame):
    assert_refused(saved(tmp_path, frame), "more than one row")


def test_a_name_in_another_letter_case_is_the_same_series_unless_their_dates_clash(tmp_path):
    long = melted()
    long.loc[0, "unique_id"] = "GDP"
    assert_table(cr.read_table(saved(tmp_path, long)), MONTHLY)
    both = named(MONTHLY, "m", "M")
    assert_table(cr.read_table(saved(tmp_path, melted(both))), both)


@pytest.mark.parametrize(
    "names", [("2Y", "10Y"), ("EUR1", "USD100"), ("NA", "ND"), ("M1", "M2"), ("T100", "K200")]
)
def test_names_that_look_like_something_else(tmp_path, names):
    table = named(MONTHLY, *names)
    assert_table(cr.read_table(saved(tmp_path, melted(table, ["kind", "date", "level"]))), table)


def test_a_value_among_other_measures_is_only_one_of_them(tmp_path):
    firm = named(MONTHLY, "value", "capital")
    panel = pd.concat({"A": firm, "B": firm * 2}, names=["firm"]).reset_index()
    frame = cr.read_table(saved(tmp_path, panel))
    assert list(frame) == ["A value", "A capital", "B value", "B capital"]


LONG = melted(TABLE)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.set_index("ds"),
        LONG.set_index(["unique_id", "ds"]),
        LONG.set_index(["ds", "unique_id"]).y,
        LONG.astype({"unique_id": "category", "y": "Float64"}),
        LONG.assign(temperature=np.arange(120.0)),
        pl.DataFrame({name: list(LONG[name]) for name in LONG}),
        {name: list(LONG[name]) for name in LONG},
    ],
)
def test_forms_of_a_long_frame(frame):
    model, expected = cr.fit(frame, rank=1, lags=1), cr.fit(TABLE, rank=1, lags=1)
    assert model.names == expected.names
    assert list(model.forecast(2).mean.index) == list(expected.forecast(2).mean.index)
    np.testing.assert_allclose(model.forecast(2).mean, expected.forecast(2).mean)


def test_a_long_frame_may_count_its_periods():
    long = melted(TABLE.set_axis(range(1, 41))).sample(frac=1, random_state=0)
    expected = statistics(cr.johansen(TABLE, lags=1))
    assert statistics(cr.johansen(long, lags=1)) == pytest.approx(expected)


def test_long_rows_are_appended_and_screened():
    old, new = LONG[LONG.ds < TABLE.index[-1]], LONG[LONG.ds == TABLE.index[-1]]
    model = cr.fit(old, rank=1, lags=1)
    np.testing.assert_array_equal(
        model.append(new).forecast(1).mean, model.append(TABLE[-1:]).forecast(1).mean
    )
    pd.testing.assert_frame_equal(cr.screen(LONG), cr.screen(TABLE))


@pytest.mark.parametrize("frequency", ["M", "B"])
@pytest.mark.parametrize("rows", [[0], [20], [79], [3, 4], list(range(6))])
def test_a_stray_key_is_named(tmp_path, capsys, frequency, rows):
    long = melted(redated(frequency))
    mistyped = long.copy()
    mistyped.loc[rows, "unique_id"] = "gpd"
    for frame in [mistyped] + [pd.concat([long, mistyped.loc[rows]])] * (len(rows) < 3):
        assert main(["test", str(saved(tmp_path, frame))]) == 2
        assert "'gpd'" in capsys.readouterr().err
        with pytest.raises(cr.InputError, match="'gpd'"):
            cr.johansen(frame)


def test_reading_a_stray_key_gives_a_note(tmp_path):
    long = melted()
    long.loc[9, "unique_id"] = "gpd"
    frame = cr.read_table(saved(tmp_path, long))
    assert frame.count().to_dict() == {"gdp": 39, "gpd": 1, "inv": 40}
    assert "'gpd' (1 row)" in notes(frame)
