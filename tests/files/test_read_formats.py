"""Workbooks, Stata and Parquet files, packed files, real downloads, and the limits on size."""

import gzip
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cointrank as cr
from capped import assert_refusals
from fixtures import outside_file
from tables import TABLE, assert_refused, assert_table, cells, changed, notes, text, workbook, write

TYPED = [["date", *TABLE.columns], *map(list, TABLE.itertuples())]


@pytest.mark.parametrize("rows", [TYPED, cells()], ids=["typed", "text"])
def test_a_workbooks_only_table_is_found(tmp_path, rows):
    shifted = [[], [None, "Title"], [], *([None, *row] for row in rows)]
    frame = cr.read_table(workbook(tmp_path, About=[["Version", 2]], Data=shifted))
    assert_table(frame)
    assert "sheet 'Data', and not 'About'" in notes(frame)
    assert "row 2 ('Title')" in notes(frame)


def test_choosing_a_sheet(tmp_path):
    path = workbook(tmp_path, Old=TYPED[:20], New=TYPED, Bad=[[], *changed(9, 1, "tbc")])
    assert_refused(path, "'Old', 'New' and 'Bad'", "--sheet")
    assert_refused(path, "no sheet 'Newer'", sheet="Newer")
    assert_refused(path, "row 10", "'tbc'", sheet="Bad")
    assert_table(cr.read_table(path, sheet="New"))


def test_a_workbooks_own_numbers_have_no_decimal_mark(tmp_path):
    path = workbook(tmp_path, Data=[["year", "a"], [1990, 1.234], [1991, "2,5"], [1992, 987]])
    assert list(cr.read_table(path, decimal=",").a) == [1.234, 2.5, 987]


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(("form", "frequency"), [("td", None), ("tm", "M"), ("tq", "Q")])
def test_stata(tmp_path, version, form, frequency):
    periods = pd.period_range("1958-01-01", periods=40, freq=frequency or "D", name="when")
    table = TABLE.set_axis(periods.to_timestamp())
    table.to_stata(tmp_path / "a.dta", convert_dates={"when": form}, version=version)
    assert_table(cr.read_table(tmp_path / "a.dta"), table.set_axis(periods) if frequency else table)


@pytest.mark.parametrize("index", [TABLE.index, TABLE.index.to_period("M")])
def test_parquet(tmp_path, index):
    table = TABLE.set_axis(index)
    for frame in (
        table,
        table.reset_index().iloc[::-1],
        table.assign(ok=True).astype({"gdp": "Float64"}),
    ):
        frame.to_parquet(tmp_path / "a.parquet")
        assert_table(cr.read_table(tmp_path / "a.parquet"), table)
    assert list(cr.read_table(tmp_path / "a.parquet", "ok").ok) == [1] * 40


def test_lists_in_a_parquet_file_are_left_out(tmp_path):
    TABLE.assign(tags=[["a", "b"]] * 40).to_parquet(tmp_path / "a.parquet")
    frame = cr.read_table(tmp_path / "a.parquet")
    assert_table(frame)
    assert "'tags' (lists)" in notes(frame)


def test_a_zip_of_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", text())
        archive.writestr("a_MetaData.csv", "Source,made up")
    assert_table(cr.read_table(tmp_path / "a.zip"))
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("b.csv", text())
    assert_refused(tmp_path / "a.zip", "2 files")


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    TABLE.to_parquet(tmp_path / "a.parquet")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert_refused(workbook(tmp_path, Data=TYPED), "pip install python-calamine")
    assert_refused(tmp_path / "a.parquet", "pip install pyarrow")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ecb_eurofxref_newest_first", {}),
        ("fred_new_observation_date", {}),
        ("fred_old_dot_missing", {"na_values": "."}),
        ("yahoo_classic_EWA", {}),
        ("yahoo_classic_EWC", {}),
        ("yfinance_multiheader_KO", {"skiprows": [1, 2]}),
    ],
)
def test_real_downloads(name, options):
    path = outside_file(f"user-files/{name}.csv")
    told = pd.read_csv(path, index_col=0, parse_dates=True, dtype=str, **options).astype(float)
    assert_table(cr.read_table(path), told.dropna(axis=1, how="all").sort_index())


def test_a_real_stata_file():
    path = outside_file("user-files/stata_lutkepohl2.dta")
    quarters = pd.period_range("1960Q1", "1982Q4", freq="Q")
    assert_table(cr.read_table(path), pd.read_stata(path).drop(columns="qtr").set_axis(quarters))


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_oversized_files_are_refused_within_caps_on_memory_and_time(tmp_path):
    with (tmp_path / "long.csv").open("wb") as file:
        file.truncate(2**34)
    write(tmp_path, gzip.compress(b"1,2\n" * 2**18) * 4000, "packed.gz")
    write(tmp_path, b"1\n" * 2_000_001, "lines.csv")
    write(tmp_path, b"1," * 25_000_001, "cells.csv")
    write(tmp_path, b"1," * 50_001, "columns.csv")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "sparse.xlsx")
    refusals = {f"cr.read_table({path.name!r})": "at most" for path in tmp_path.iterdir()}
    assert len(refusals) == 6
    assert_refusals(refusals, tmp_path, 2**30, timeout=60)


def test_us_macro_is_what_statsmodels_ships():
    from statsmodels.datasets import macrodata

    spoilt = cr.datasets.us_macro()
    spoilt.iloc[:] = 0.0  # Each caller has a copy.
    frame = cr.datasets.us_macro()
    assert frame.index.equals(pd.period_range("1959Q1", "2009Q3", freq="Q"))
    assert np.allclose(frame, macrodata.load_pandas().data.iloc[:, 2:], rtol=1e-14)
