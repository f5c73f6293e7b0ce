"""What Stata and Parquet files declare is used: precision, dates, value labels and the index."""

import io
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from tables import MONTHLY, TABLE, assert_refused, assert_table, named, notes, write

WALKS = pd.DataFrame(
    100 + np.random.default_rng(0).normal(size=(130, 2)).cumsum(axis=0),
    pd.date_range("2000-01-01", periods=130, name="date"),
    ["a", "b"],
)
SUMMED = WALKS.assign(c=WALKS.a + WALKS.b)
YEARLY = MONTHLY.set_axis(pd.period_range("1970", periods=40, freq="Y"))
PANEL = MONTHLY.assign(year=range(1970, 2010)).melt("year", var_name="land", value_name="x")
CODED = PANEL.assign(land=np.repeat([4, 7], 40))


def saved(frame, path):
    (frame.to_stata if path.suffix == ".dta" else frame.to_parquet)(path)
    return path


def stata(folder, frame, formats=(), version=118, **options):
    """`formats` are those of the first columns of doubles."""
    frame.to_stata(buffer := io.BytesIO(), write_index=False, version=version, **options)
    raw = buffer.getvalue()
    for display in formats:
        raw = raw.replace(b"%10.0g".ljust(40, b"\0"), display.encode().ljust(40, b"\0"), 1)
    return write(folder, raw, "a.dta")


@pytest.mark.parametrize("suffix", ["dta", "parquet"])
@pytest.mark.parametrize(
    "frame",
    [
        SUMMED.astype("float32"),
        SUMMED.astype({"c": "float32"}),
        SUMMED.astype("float32").melt(ignore_index=False),
    ],
    ids=["single", "mixed", "long"],
)
def test_an_identity_in_single_precision_is_refused(tmp_path, suffix, frame):
    read = cr.read_table(saved(frame, tmp_path / f"a.{suffix}"))
    assert set(read.dtypes) == {np.dtype(float)}
    for data in (read, read[10:], read.add_prefix("x"), read.melt(ignore_index=False)):
        with pytest.raises(cr.InputError, match="collinear"):
            cr.rank_test(data)


def test_only_the_columns_in_use_set_the_precision(tmp_path):
    fine = SUMMED.assign(c=SUMMED.c + 1e-5 * np.random.default_rng(1).normal(size=130))
    path = saved(fine.assign(d=WALKS.a.astype("Float32")), tmp_path / "a.parquet")
    expected = cr.johansen(fine, lags=1).to_dict()["tests"]
    for frame in (cr.read_table(path, list("abc")), cr.read_table(path).drop(columns="d")):
        assert cr.johansen(frame, lags=1).to_dict()["tests"] == expected


@pytest.mark.parametrize("level", [1, 100])
def test_precision_survives_a_join_and_logarithms(tmp_path, capsys, level):
    rates = level * np.exp((WALKS - 100) / 1000)
    cross = (rates.a * rates.b).to_frame("c").astype("float32")
    rates.to_csv(tmp_path / "a.csv")
    paths = [str(tmp_path / "a.csv"), str(saved(cross, tmp_path / "b.dta"))]
    assert main(["test", *paths, "--log"]) == 2
    assert "collinear" in capsys.readouterr().err


def test_a_missing_code_in_single_precision(tmp_path):
    frame = WALKS.astype("float32")
    frame.iloc[5, 0] = np.float32(-99.9)
    path = saved(frame, tmp_path / "a.dta")
    assert_refused(path, "row 6", "--missing -99.9 ")
    assert cr.read_table(path, missing=-99.9).count().to_dict() == {"a": 129, "b": 130}


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("displays", "first", "step", "index"),
    [
        ("%td %-td %d %-dD_m_Y %tdCCYY-NN-DD", 20000, 1, pd.date_range("2014-10-04", periods=40)),
        ("%9.0g", 20000, 1, pd.date_range("2014-10-04", periods=40)),
        ("%9.0g", 36526, 1, pd.date_range("2000-01-01", periods=40)),
        ("%tc %-tcHH:MM", 1.5e12, 36e5, pd.date_range("2007-07-14 02:40", periods=40, freq="h")),
        ("%tC %-tC", 1.5e12 + 23e3, 36e5, pd.date_range("2007-07-14 02:40", periods=40, freq="h")),
        ("%tm %-tmMon_CCYY", -3, 1, pd.period_range("1959-10", periods=40, freq="M")),
        ("%tq %-tq", 121, 1, pd.period_range("1990Q2", periods=40, freq="Q")),
        ("%th %-th", 61, 1, pd.date_range("1990-07-01", periods=40, freq="6MS")),
        ("%ty %-tyCCYY", 1601, 5, pd.PeriodIndex(list(map(str, range(1601, 1801, 5))), freq="Y")),
        ("%tbnyse %tg", 14000, 1, pd.RangeIndex(40)),
    ],
)
def test_stata_date_formats(tmp_path, version, displays, first, step, index):
    for display in displays.split():
        name = "date" if display in ("%9.0g", "%tbnyse") else "when"
        frame = TABLE.set_axis(first + step * np.arange(40.0)).reset_index(names=name)
        read = cr.read_table(stata(tmp_path, frame, [display], version))
        assert_table(read, TABLE.set_axis(index))


def test_stata_weeks_start_again_each_year(tmp_path):
    frame = pd.DataFrame(cr.simulate(520)).add_prefix("y").set_axis(2080 + np.arange(520.0))
    frame = frame.reset_index(names="w")
    read = cr.read_table(stata(tmp_path, frame, ["%tw"]))
    days = list(read.index[[0, 51, 52, -1]].strftime("%Y-%m-%d"))
    assert days == ["2000-01-01", "2000-12-23", "2001-01-01", "2009-12-24"]
    assert len(cr.fit(read, rank=1, lags=1).forecast(2).mean) == 2
    assert_refused(stata(tmp_path, frame.drop(100), ["%tw"]), "unevenly spaced")


def test_stata_days_with_times_of_day(tmp_path):
    times = pd.date_range("2014-10-04", periods=40, freq="6h")
    clock = {"d": 20000.0 + np.arange(40) // 4, "t": np.arange(40) % 4 * 216e5}
    frame = pd.DataFrame(clock).join(TABLE.reset_index(drop=True))
    read = cr.read_table(stata(tmp_path, frame, ["%td", "%tcHH:MM"]))
    assert_table(read, TABLE.set_axis(times))


@pytest.mark.parametrize("display", ["%td", "%tq", "%tg"])
def test_a_missing_stata_date_is_named(tmp_path, display):
    frame = TABLE.set_axis([*range(9), np.nan, *range(10, 40)]).reset_index(names="when")
    assert_refused(stata(tmp_path, frame, [display]), "row 10", "date is missing")


def test_the_columns_that_xtset_names(tmp_path):
    def setting(name, value):
        body = b"_dta".ljust(129, b"\0") + name.ljust(129, b"\0") + value + b"\0"
        return b"<ch>" + struct.pack("<I", len(body)) + body + b"</ch>"

    frame = pd.DataFrame({"out": 15000.0 + np.arange(80), "year": PANEL.year * 1.0})
    raw = stata(tmp_path, frame.join(CODED[["land", "x"]]), ["%td", "%ty"]).read_bytes()
    settings = setting(b"_TStvar", b"year") + setting(b"_TSpanel", b"land")
    # Stata puts these before the data. At the end, they leave the file's offsets as they are.
    read = cr.read_table(write(tmp_path, raw + settings))
    assert_table(read, named(YEARLY, "4", "7"))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ({4: "Peru", 7: "Chad", 9: "Mali"}, ["Peru", "Chad"]),
        ({4: "Peru"}, ["Peru", "7"]),
        ({4: "Congo", 7: "Congo"}, ["Congo (4)", "Congo (7)"]),
        ({4: "604", 7: "148"}, ["604", "148"]),
    ],
)
def test_value_labels_name_the_series(tmp_path, version, labels, names):
    path = stata(tmp_path, CODED, version=version, value_labels={"land": labels})
    assert_table(cr.read_table(path), named(YEARLY, *names))


def test_a_labelled_series_still_answers_to_its_code(tmp_path):
    path = stata(tmp_path, CODED, value_labels={"land": {4: "Peru", 7: "Chad"}})
    assert_table(cr.read_table(path, "7"), named(YEARLY[["inv"]], "7"))


def test_encoded_dates_are_read_by_their_labels(tmp_path):
    months = MONTHLY.index
    for dates in (
        {"date": months.strftime("%Ym%m")},
        {"year": months.strftime("%Y"), "month": months.strftime("%b"), "land": "Peru"},
    ):
        frame = pd.DataFrame(dates).astype("category").join(MONTHLY.reset_index(drop=True))
        assert_table(cr.read_table(stata(tmp_path, frame)), MONTHLY)


@pytest.mark.parametrize("is_long", [False, True])
def test_labelled_codes_among_amounts_are_missing(tmp_path, is_long):
    table = YEARLY.round()
    least = int(table.inv.min())
    frame, expected = table.set_axis(pd.Index(range(1970, 2010), name="year")), table.copy()
    frame = frame.copy()
    frame.iloc[[3, 5], 1], expected.iloc[[3, 5], 1] = [-7, 500], np.nan
    labels = {-7: "Strike", 500: "Not available", least: "Record low"}
    frame = frame.melt(ignore_index=False) if is_long else frame
    column = "value" if is_long else "inv"
    read = cr.read_table(stata(tmp_path, frame.reset_index(), value_labels={column: labels}))
    assert_table(read, expected)
    assert "Read -7 ('Strike') as missing in 'inv'" in notes(read)
    assert "labelled values as their numbers in 'inv'" in notes(read)


def test_a_labelled_dummy_keeps_its_numbers(tmp_path):
    labels = {"land": {4: "Peru", 7: "Chad"}, "war": {0: "none", 1: "yes"}}
    frame = CODED.assign(war=np.arange(80) % 3 // 2)
    assert list(cr.read_table(stata(tmp_path, frame, value_labels=labels))["Peru war"]) == list(
        frame.war[:40]
    )
    assert list(cr.read_table(stata(tmp_path, frame[:40], value_labels=labels))) == ["x", "war"]


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.random.default_rng(0).permutation(40)),
        pd.Index(np.random.default_rng(0).permutation(40), name="record"),
        pd.RangeIndex(20000, 20040),
        pd.RangeIndex(5, 125, 3),
    ],
)
def test_a_stored_index_of_numbers_is_not_a_series(tmp_path, index):
    path = tmp_path / "a.parquet"
    read = cr.read_table(saved(TABLE.reset_index().set_axis(index), path))
    assert_table(read)
    assert "index" in notes(read)
    assert_table(cr.read_table(saved(TABLE.set_axis(index), path)), TABLE.reset_index(drop=True))
    long = PANEL.set_axis(index.append(index + 1000))
    assert_table(cr.read_table(saved(long, path)), YEARLY)


def test_an_index_of_years_dates_only_a_table_that_has_no_dates(tmp_path):
    years, path = pd.RangeIndex(1970, 2010), tmp_path / "a.parquet"
    assert_table(cr.read_table(saved(MONTHLY.set_axis(years), path)), YEARLY)
    for dated in (TABLE, TABLE.set_axis(TABLE.index.strftime("%Y-%m-%d"))):
        assert_table(cr.read_table(saved(dated.reset_index(names="when").set_axis(years), path)))


def test_an_index_of_dates_comes_before_a_column_of_them(tmp_path):
    frame = TABLE.assign(published=TABLE.index + pd.Timedelta(days=45))
    assert_table(cr.read_table(saved(frame, tmp_path / "a.parquet")))


@pytest.mark.parametrize(
    "frequency", ["W", "W-FRI", "2W", "M", "2M", "Q", "Q-MAR", "Y", "Y-JUN", "D", "h", "min"]
)
def test_periods_of_any_frequency(tmp_path, frequency):
    table = MONTHLY.set_axis(pd.period_range("2000-01-01", periods=40, freq=frequency))
    expected = table.to_timestamp() if frequency in ("D", "h", "min") else table
    long = table.melt(ignore_index=False).reset_index(names="when")
    for frame in (table, table.reset_index(names="when"), long.set_index(["variable", "when"])):
        assert_table(cr.read_table(saved(frame, tmp_path / "a.parquet")), expected)
    paths = [saved(table[[name]], tmp_path / f"{name}.parquet") for name in table]
    assert_table(cr.read_table(paths), expected)


def test_periods_are_known_in_a_new_process(tmp_path):
    """pandas registers its period type with Arrow only when it is first used."""
    path = saved(WALKS.set_axis(pd.period_range("2000", periods=130, freq="W")), tmp_path / "a.pq")
    script = f"import cointrank as cr; print(cr.read_table({str(path)!r}).index[0])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "1999-12-27/2000-01-02", done.stderr


def test_an_index_of_several_levels(tmp_path):
    path = tmp_path / "a.parquet"
    for frame in (CODED.set_index(["land", "year"]), CODED.set_index(["year", "land"])):
        assert_table(cr.read_table(saved(frame, path)), named(YEARLY, "4", "7"))
    split = MONTHLY.set_index([MONTHLY.index.year, MONTHLY.index.month])
    assert_table(cr.read_table(saved(split.rename_axis(["year", "month"]), path)), MONTHLY)
    stacked = pd.concat({name: MONTHLY[name].rename("x").reset_index() for name in MONTHLY})
    assert_table(cr.read_table(saved(stacked, path)), MONTHLY)


def test_time_zones(tmp_path):
    hours = pd.date_range("2021-11-06 12:00", periods=40, freq="h", tz="America/New_York")
    read = cr.read_table(saved(TABLE.set_axis(hours), tmp_path / "a.parquet"))
    assert_table(read, TABLE.set_axis(hours))
    assert str(read.index.tz) == "America/New_York"
    assert_table(cr.read_table(saved(TABLE.tz_localize("Asia/Tokyo"), tmp_path / "a.parquet")))
