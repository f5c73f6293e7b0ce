"""Reading between two dates, and at a lower frequency."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr


@pytest.fixture
def written(tmp_path):
    def write(name, index):
        values = np.random.default_rng(len(index)).uniform(1, 2, len(index)).round(4)
        series = pd.Series(values, index.rename("date"), name=name)
        series.to_csv(tmp_path / f"{name}.csv")
        return tmp_path / f"{name}.csv", series

    return write


@pytest.mark.parametrize(
    ("first", "last", "span"),
    [
        ("1990", "1999-06", ("1990-01-01", "1999-06-01")),
        (1990, 1991, ("1990-01-01", "1991-12-01")),
        ("1990Q3", None, ("1990-07-01", "2004-12-01")),
        ("1900", pd.Timestamp("1986-03-15"), ("1985-01-01", "1986-03-01")),
    ],
)
def test_first_and_last_are_both_included(written, first, last, span):
    path, series = written("m", pd.date_range("1985-01", periods=240, freq="MS"))
    table = cr.read_table(path, first=first, last=last)
    assert table["m"].tolist() == series[slice(*span)].tolist()
    assert "outside the dates asked for" in table.attrs["notes"][0]


@pytest.mark.parametrize("aggregate", ["mean", "last", "sum"])
def test_monthly_and_quarterly_files_are_joined_without_part_quarters(written, aggregate):
    months, monthly = written("m", pd.date_range("1990-02", "1999-11", freq="MS"))
    quarters, quarterly = written("q", pd.date_range("1990-01", periods=40, freq="QE"))
    with pytest.raises(cr.InputError, match="--frequency Q"):
        cr.read_table([months, quarters])
    table = cr.read_table([months, quarters], frequency="Q", aggregate=aggregate)
    assert table.index.equals(pd.period_range("1990Q1", "1999Q4", freq="Q"))
    assert table["q"].tolist() == quarterly.tolist()
    np.testing.assert_allclose(table["m"][1:-1], getattr(monthly.resample("QS"), aggregate)()[1:-1])
    assert table["m"].iloc[[0, -1]].isna().all()
    assert "1990Q1 and 1999Q4 that cover only part" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    ("index", "frequency", "span"),
    [
        (pd.bdate_range("2021-01-04", "2021-10-29"), "M", ("2021-01", "2021-10")),
        (pd.bdate_range("2021-01-11", "2021-10-26"), "monthly", ("2021-02", "2021-09")),
        (pd.date_range("2021-01-02", "2021-10-31"), "ME", ("2021-02", "2021-10")),
        (pd.date_range("2021-01-01", "2021-10-22", freq="W-FRI"), "M", ("2021-01", "2021-09")),
        (
            pd.date_range("2021-01-01 09:00", "2021-01-31 23:00", freq="h"),
            "D",
            ("2021-01-02", "2021-01-31"),
        ),
        (pd.period_range("1990Q2", "1999Q4", freq="Q"), "Y", ("1991", "1999")),
    ],
)
def test_only_whole_periods_are_kept(written, index, frequency, span):
    table = cr.read_table(written("x", index)[0], frequency=frequency, aggregate="sum")
    assert tuple(str(date)[:10] for date in table.index[[0, -1]]) == span
    assert table.notna().all(axis=None)


def test_a_skipped_period_can_be_cut_off_or_kept_for_filling(written):
    path, _ = written("q", pd.period_range("1990Q1", periods=60, freq="Q").delete(5))
    with pytest.raises(cr.InputError, match=r"--gaps fill.*--first"):
        cr.read_table(path)
    assert len(cr.read_table(path, first="1991Q3")) == 54
    assert len(cr.auto_vecm(cr.read_table(path, gaps="fill"), gaps="fill").filled) == 60


def test_one_markets_holiday_is_kept_for_filling(written):
    days = pd.bdate_range("2021-01-04", periods=60)
    paths = [written("a", days)[0], written("b", days.delete(30))[0]]
    assert len(cr.read_table(paths)) == 59
    assert cr.read_table(paths, gaps="fill").isna().sum().tolist() == [0, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frequency": "M"}, "quarterly, and cannot be made monthly"),
        ({"frequency": "fortnight"}, "frequency must be"),
        ({"aggregate": "sum"}, "needs --frequency"),
        ({"frequency": "Y", "aggregate": "max"}, "aggregate must be"),
        ({"first": "soon"}, "must be a date"),
        ({"first": "2001", "last": "1995"}, "runs from 1990Q1 to 2004Q4"),
    ],
)
def test_bad_options_are_refused(written, options, message):
    path, _ = written("q", pd.period_range("1990Q1", periods=60, freq="Q"))
    with pytest.raises(cr.InputError, match=message):
        cr.read_table(path, **options)


DAYS = pd.date_range("2019-01-01", "2021-12-31")
HOURS = pd.date_range("2021-01-01", "2021-04-30 23:00", freq="h")


@pytest.mark.parametrize(
    ("index", "frequency", "aggregate", "empty"),
    [
        (DAYS[DAYS.day_of_week < 6], "M", "sum", []),
        (DAYS.delete(40), "M", "sum", ["2019-02"]),
        (DAYS.delete(40), "M", "mean", []),
        (DAYS[DAYS.day_of_week < 5].delete(range(430, 520)), "Y", "sum", ["2020"]),
        (DAYS[DAYS.day_of_week < 5].delete(range(430, 523)), "Y", "last", ["2020"]),
        (HOURS.delete(range(32, 42)), "D", "sum", ["2021-01-02"]),
        (HOURS.delete(1730), "M", "sum", []),
    ],
)
def test_a_hole_leaves_no_value_that_would_mislead(written, index, frequency, aggregate, empty):
    values = cr.read_table(written("x", index)[0], frequency=frequency, aggregate=aggregate)["x"]
    assert [str(date)[:10] for date in values.index[values.isna()]] == empty


@pytest.mark.parametrize("index", [HOURS, DAYS[31:32]])
def test_a_short_file_is_no_whole_period(written, index):
    with pytest.raises(cr.InputError, match=r"no whole annual period|has one row"):
        cr.read_table(written("x", index)[0], frequency="Y", aggregate="sum")
