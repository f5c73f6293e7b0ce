"""A text file as people save it gives the clean file's table, or a message that names the fault."""

import gzip

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from tables import TABLE, added, assert_refused, assert_table, cells, changed, notes, text, write

CLEAN = text()
HEADER, *BODY = cells()
UNDATED = [row[1:] for row in cells()]


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def accounting(value):
    return f"(${-value:,.2f})" if value < 0 else f"${value:,.2f}"


SAME = {
    "clean": (CLEAN, "40 rows, 1995-01-31 to 1998-04-30"),
    "utf-8 mark": (CLEAN.encode("utf-8-sig"), ""),
    "utf-16": (text(delimiter="\t").encode("utf-16"), ""),
    "utf-16 unmarked": (CLEAN.encode("utf-16-be"), ""),
    "utf-32": (CLEAN.encode("utf-32"), ""),
    "code page": (("Données\n" + CLEAN).encode("cp1252"), "'Données'"),
    "gzip": (gzip.compress(CLEAN.encode()), ""),
    "crlf": (CLEAN.replace("\n", "\r\n"), ""),
    "cr": (CLEAN.replace("\n", "\r"), ""),
    "semicolons": (text(delimiter=";"), ""),
    "bars": (text(delimiter=" | "), ""),
    "spaces": ("US macro data, rounded to cents\n" + text(delimiter="   "), "line 1"),
    "FRED's text": ("Notes: BEA code no. 191\n\n" + text(delimiter="  "), "line 1"),
    "numpy header": ("# " + text(delimiter=" "), ""),
    "declared delimiter": ("sep=;\n" + text(delimiter=";"), ""),
    "quoted": (text(delimiter=", ", quote='"'), ""),
    "decimal commas": (text(cells(german), ";"), "',' as the decimal mark"),
    "quoted decimal commas": (text(cells(german), quote='"'), "'.' as a thousands separator"),
    "spaced thousands": (text(cells(lambda v: german(v).replace(".", "\u202f")), "\t"), ""),
    "swiss": (text(cells(lambda v: f"{v:,.2f}".replace(",", "'")), ";"), ""),
    "accounting": (text(cells(accounting), quote='"'), "Dropped the sign $"),
    "euros": (text(cells(lambda v: german(v) + " €"), ";"), "sign €"),
    "percent": (text(cells("{:.2f}%".format)), "Read 5% as 5"),
    "exponents": (text(cells("{:.6E}".format)), ""),
    "typographic minus": (CLEAN.replace(",-", ",\u2212"), ""),
    "title and notes": (
        "US data, 1995 to 1998\n\n" + CLEAN + "\nSource: FRED, 2024\n1,Revised\n",
        "lines 45 ('Source: FRED 2024') and 46 ('1 Revised'), below",
    ),
    "export details": ("2024-05-01\nRows,40,of,40\n" + CLEAN, "lines 1 ('2024-05-01') and 2"),
    "units": (text([HEADER, ["", "bn", "bn", "%"], *BODY]), "line 2 ('bn bn %')"),
    "multipliers": (text([HEADER, ["Multiplier", 9, 9, 0], *BODY]), "'Multiplier 9 9 0'"),
    "groups": (text([["", "Real", "", "Nominal"], HEADER, *BODY]), "'Real Nominal'"),
    "dates named below": (text([["", *HEADER[1:]], ["Date", "", "", ""], *BODY]), ""),
    "total": (CLEAN + "Total,1,2,3\n", "'Total 1 2 3'"),
    "comment": (text([HEADER, *BODY[:9], ["# revised"], *BODY[9:]]), "line 11"),
    "empty rows": (text([HEADER, *BODY[:9], [""] * 4, [], *BODY[9:], [""] * 4]), ""),
    "empty columns": (text([["", *row, ""] for row in cells()]), ""),
    "named empty column": (text(added("old", ["N/A"] * 40)), "'old' (empty)"),
    "flags": (text(added("gdp_flag", [0, 1] * 20, 2)), "'gdp_flag' (flags)"),
    "text": (text(added("unit", ["p", ""] * 20, 0)), "'unit' (text)"),
    "row numbers": (text(added("", range(40), 0)), "(row numbers)"),
    "counter": (text(added("trend", range(1, 41))), "'trend' (row numbers)"),
    "R's row names": (text([HEADER, *added("", range(1, 41), 0)[1:]], " ", '"'), "row numbers"),
    "R's dates": (text([HEADER[1:], *BODY], "\t"), ""),
    "calendar": (text(added("month", TABLE.index.month)), "'month' (dates)"),
    "vintage": (text(added("realtime_start", ["2024-05-01"] * 40, 0)), "'realtime_start'"),
    "dates last": (text([[*row[1:], row[0]] for row in cells()]), ""),
    "newest first": (text([HEADER, *BODY[::-1]]), "reversed"),
}


@pytest.mark.parametrize(("contents", "note"), SAME.values(), ids=SAME)
def test_forms_of_one_table(tmp_path, contents, note):
    frame = cr.read_table(write(tmp_path, contents))
    assert_table(frame)
    assert note in notes(frame)


FAULTY = {
    "text": (text(changed(9, 2, "about 3")), ["line 9", "'inv'", "'about 3'", "--missing"]),
    "text in the first row": (text(changed(2, 1, "x")), ["line 2", "'x'"]),
    "text in the last row": (text(changed(41, 1, "12 p")), ["line 41", "'12 p'"]),
    "footnote": (text(changed(9, 2, "12.3¹")), ["line 9"]),
    "underscore": (text(changed(9, 2, "1_0")), ["line 9"]),
    "two signs": (text(changed(9, 2, "(-3)")), ["line 9"]),
    "overflow": (text(changed(9, 2, "1e999")), ["line 9", "not finite"]),
    "code": (text(changed(9, 2, "-999")), ["line 9", "--missing -999"]),
    "one percentage": (text(changed(9, 3, "5%")), ["line 9", "unit"]),
    "two currencies": (text(changed(9, 1, "€5", cells("${}".format))), ["line 9", "unit"]),
    "two decimal marks": (text(changed(9, 2, "3,5"), ";"), ["line 9", "'3,5'", "--decimal"]),
    "bare thousands": (text(changed(9, 1, "2,710.3")), ["line 9", "5 fields"]),
    "bare thousands, padded": (
        text([[*row, ""] for row in changed(9, 1, "2,710.3")]),
        ["line 9", "6 fields"],
    ),
    "bare decimal commas": (text([row[:2] for row in cells(lambda v: f"{v:.0f},5")]), ["line 2"]),
    "cut short": (CLEAN[:-12], ["line 41", "3 fields"]),
    "hole among spaces": (text(changed(9, 1, ""), " "), ["line 9", "3 fields"]),
    "open quote": (text(changed(9, 4, '"see', added("note", [""] * 40))), ["line 9", "quot"]),
    "repeated date": (text([HEADER, *BODY[:9], *BODY[8:]]), ["line 11", "1995-09-30"]),
    "missing month": (text([HEADER, *BODY[:9], *BODY[10:]]), ["line 11", "missing period"]),
    "missing month, newest first": (text([HEADER, *BODY[:9:-1], *BODY[8::-1]]), ["line 31"]),
    "month to date": (CLEAN + "1998-05-01,1,2,3\n1998-05-17,1,2,3\n", ["line 43", "one row"]),
    "disorder": (text([HEADER, *BODY[:9], BODY[10], BODY[9], *BODY[11:]]), ["line 12", "order"]),
    "no such day": (text(changed(3, 0, "1995-02-30")), ["line 3", "'1995-02-30'"]),
    "bad first date": (text(changed(2, 0, "1995-01-3l")), ["line 2", "'1995-01-3l'"]),
    "bad last date": (text(changed(41, 0, "April 1998 (p)")), ["line 41"]),
    "no first date": (text(changed(2, 0, "")), ["line 2", "date is missing"]),
    "no last date": (text(changed(41, 0, "")), ["line 41", "date is missing"]),
    "second table": (CLEAN + "\n" + CLEAN, ["line 43"]),
    "unknown dates": (text(cells(date="%Y spring %m")), ["line 2", "--date-column"]),
    "side by side": (
        text(added("date2", (TABLE.index + pd.Timedelta(days=1)).date, 2)),
        ["'date'", "'date2'", "--date-column"],
    ),
    "repeated name": (text(changed(1, 3, "gdp")), ["second column named 'gdp'"]),
    "undated text": (text(changed(2, 0, "x", [r[1:] for r in cells()])), ["line 2", "'x'"]),
    "undated hole": ("a\n1.5\n2.5\n\n3.5\n4.5\n", ["line 4", "missing"]),
    "skipped count": ("obs,a\n1,1.5\n2,2.5\n3,1\n5,3.5\n6,4.5\n", ["line 5", "3 to 5"]),
    "backward count": ("obs,a\n3,1.5\n2,2.5\n1,1\n", ["line 3", "backwards"]),
    "comma in a name": (text(changed(1, 1, "gdp, real")), ["line 2", "4 fields"]),
    "provisional": (text(changed(41, 0, "prov. 1998-04-30")), ["line 41"]),
    "header only": ("date,gdp\n", ["no rows of data"]),
    "empty": ("", ["no rows of data"]),
    "web page": ("<!DOCTYPE html>\n<p>404</p>\n", ["web page"]),
    "image": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), ["not a table"]),
}


@pytest.mark.parametrize(("contents", "pieces"), FAULTY.values(), ids=FAULTY)
def test_faults_are_named(tmp_path, contents, pieces):
    assert_refused(write(tmp_path, contents), "table.csv", *pieces)


@pytest.mark.parametrize(
    "mark", ["", ".", "..", "NA", "n/a", "#N/A", "#DIV/0!", "NaN", "null", "-", ":"]
)
@pytest.mark.parametrize("line", [2, 20, 41])
def test_missing_values_stay_in_place(tmp_path, mark, line):
    expected = TABLE.copy()
    expected.iloc[line - 2, 1] = np.nan
    assert_table(cr.read_table(write(tmp_path, text(changed(line, 2, mark)))), expected)


def test_declared_missing_values(tmp_path):
    path = write(tmp_path, text(changed(3, 1, "-999.0", changed(4, 1, "x"))))
    assert list(np.flatnonzero(cr.read_table(path, missing=[-999, "X"]).gdp.isna())) == [1, 2]
    assert cr.read_table(path, missing="x").gdp.iloc[1] == -999


@pytest.mark.parametrize(("mark", "delimiter"), [(",", ","), (",", "\t"), (".", ";")])
def test_a_mark_before_three_digits_is_ambiguous(tmp_path, mark, delimiter):
    rows = [["year", "a"], [1990, "987"], [1991, f"1{mark}234"], [1992, f"2{mark}500"]]
    path = write(tmp_path, text(rows, delimiter, '"'))
    assert_refused(path, "line 3", "1234", "1.234", "--decimal")
    assert list(cr.read_table(path, decimal=mark).a) == [987, 1.234, 2.5]
    other, shown = (".", "0.5") if mark == "," else (",", "0,5")
    assert list(cr.read_table(path, decimal=other).a) == [987, 1234, 2500]
    path = write(tmp_path, text(added("b", [shown] * 3, rows=rows), delimiter, '"'))
    assert list(cr.read_table(path).a) == [987, 1234, 2500]


@pytest.mark.parametrize(
    ("name", "encoding", "stated"),
    [
        ("intérêt", "cp1252", False),
        ("Größe", "cp1252", False),
        ("Валовой внутренний продукт", "cp1251", False),
        ("úroková míra ČR", "cp1250", True),
    ],
)
def test_names_in_code_pages(tmp_path, name, encoding, stated):
    path = write(tmp_path, CLEAN.replace("rate", name).encode(encoding))
    frame = cr.read_table(path, encoding=encoding if stated else None)
    assert_table(frame, TABLE.rename(columns={"rate": name}))
    assert ("Guessed the encoding" in notes(frame)) != stated
    assert_refused(path, "not valid utf-8", "--encoding", encoding="utf-8")


@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_no_header_or_no_dates(tmp_path, delimiter):
    frame = cr.read_table(write(tmp_path, text(BODY, delimiter)))
    assert_table(frame, TABLE.set_axis(["column 2", "column 3", "column 4"], axis=1))
    undated = TABLE.reset_index(drop=True)
    frame = cr.read_table(write(tmp_path, text(UNDATED, delimiter) + "Source: FRED 2024\n"))
    assert_table(frame, undated)
    assert "no dates" in notes(frame)
    path = write(tmp_path, "Macro\n" + text(UNDATED[1:], delimiter))
    frame = cr.read_table(path, header_line=0 if delimiter == "," else None)
    assert_table(frame, undated.set_axis(["column 1", "column 2", "column 3"], axis=1))


def test_decimal_commas_in_a_comma_separated_file_make_points_thousands(tmp_path):
    path = write(tmp_path, 'year,a,b\n1990,987,"0,5"\n1991,1.234,"0,7"\n')
    assert list(cr.read_table(path).a) == [987, 1234]


def test_one_column_of_decimal_commas_is_not_two(tmp_path):
    path = write(tmp_path, "rate\n1,5\n2,25\n3\n")
    assert_refused(path, "--decimal ,", "--header-line 0")
    assert list(cr.read_table(path, decimal=",").rate) == [1.5, 2.25, 3]


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("dated", [True, False])
def test_pandas_default_names_are_not_data(tmp_path, index, dated):
    pd.DataFrame(TABLE.to_numpy(), TABLE.index.date if dated else None).to_csv(
        tmp_path / "a.csv", index=index
    )
    frame = cr.read_table(tmp_path / "a.csv")
    assert list(frame.columns) == ["0", "1", "2"]
    assert np.array_equal(frame, TABLE)


def test_numbers_as_names(tmp_path):
    named = TABLE.set_axis(["1", "5", "10"], axis=1)
    assert_table(cr.read_table(write(tmp_path, text(cells(table=named)))), named)
    path = write(tmp_path, text([[1, 5, 10], *UNDATED[1:]]))
    assert_refused(path, "line 1", "--header-line")
    assert_table(cr.read_table(path, header_line=1), named.reset_index(drop=True))
    assert list(cr.read_table(path, header_line=0).iloc[0]) == [1, 5, 10]


def test_header_rows_are_joined_where_no_one_row_tells_the_columns_apart(tmp_path):
    path = write(tmp_path, text([["", "US", "", "UK"], ["date", "gdp", "inv", "gdp"], *BODY]))
    assert_table(cr.read_table(path), TABLE.set_axis(["US gdp", "US inv", "UK gdp"], axis=1))
    assert_table(cr.read_table(path, "inv", header_line=2), TABLE[["inv"]])


def test_choosing_columns(tmp_path):
    path = write(tmp_path, text(added("t", range(40), rows=changed(9, 2, "oops"))))
    frame = cr.read_table(path, ["RATE", "gdp"])
    assert_table(frame, TABLE[["rate", "gdp"]])
    assert "'inv' (not chosen)" in notes(frame)
    assert_refused(path, "'cpi'", "'gdp', 'inv' and 'rate'", columns=["cpi"])
    assert_refused(path, "'date'", "dates", columns=["date", "gdp"])
    assert_refused(path, "'t'", "row numbers", columns=["t", "gdp"])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("columns", [[], [0], 3]),
        ("sheet", [0]),
        ("header_line", [-1, "1", True, 500]),
        ("date_column", [0, "when"]),
        ("day_first", ["yes"]),
        ("decimal", [";", 1]),
        ("missing", [[None]]),
        ("encoding", ["klingon", "hex", 8]),
    ],
)
def test_bad_options(tmp_path, name, values):
    for value in values:
        assert_refused(write(tmp_path, CLEAN), repr(value), **{name: value})


def test_bad_paths(tmp_path):
    assert_refused(tmp_path / "absent.csv", "absent.csv", "Check the path")
    assert_refused(tmp_path, "Cannot read")
    for path in (None, [], 3, b"a.csv", TABLE.to_numpy()):
        assert_refused(path, "path must be")
