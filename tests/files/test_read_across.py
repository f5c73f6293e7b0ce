"""Tables whose dates run across the top, and grids of years by months."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from tables import (
    MONTHLY,
    assert_refused,
    assert_table,
    named,
    notes,
    redated,
    text,
    workbook,
    write,
)

YEARLY, QUARTERLY = redated("Y"), redated("Q")
MONTH_NAMES = list(MONTHLY.index[:12].strftime("%b"))
GRID = [MONTHLY.gdp.tolist()[start : start + 12] for start in range(0, 40, 12)]
GRID[-1] += [""] * 8


def across(table, form, heading=("name",), labels=(("gdp",), ("inv",)), number=str):
    rows = [[*own, *map(number, table[name])] for own, name in zip(labels, table, strict=True)]
    return [[*heading, *table.index.strftime(form)], *rows]


def read(folder, rows, *columns, delimiter=",", **options):
    path = write(folder, text(rows, delimiter, '"' * (delimiter == ",")))
    return cr.read_table(path, list(columns) or None, **options)


@pytest.mark.parametrize(
    ("table", "form"),
    [
        *((YEARLY, form) for form in ("%Y", "%Y [YR%Y]", "X%Y", "YR%Y", "FY%Y")),
        *((QUARTERLY, form) for form in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%YQ%q [%YQ%q]")),
        *((MONTHLY, form) for form in ("%Y-%m", "%YM%m", "%Y-M%m", "%B %Y", "%Y%m")),
        *((redated("B"), form) for form in ("%Y-%m-%d", "%m/%d/%y", "%YM%mD%d")),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_dates_across(tmp_path, table, form, step, delimiter):
    assert_table(read(tmp_path, across(table.iloc[::step], form), delimiter=delimiter), table)


def test_titles_notes_and_columns_that_are_not_dates(tmp_path):
    labels = [["Chad", "TCD", "Output", 2010], ["Peru", "PER", "Output", 2015]]
    heading, *body = across(YEARLY, "%Y", ["Country", "Code", "Indicator", "Base"], labels)
    rows = [
        ["Last Updated Date", "2024-01-01", ""],
        [],
        [*heading, "Estimates Start After"],
        *([*row, 2020] for row in body),
        ["Niue", "NIU", "Output", "", *[".."] * 40, ""],
        ["Source: made up in 2024"],
    ]
    frame = read(tmp_path, rows)
    assert_table(frame, named(YEARLY, "Chad", "Peru"))
    assert "'Estimates Start After' (not dates)" in notes(frame)
    assert_table(read(tmp_path, rows, "PER"), named(YEARLY[["inv"]], "PER"))
    assert_refused(tmp_path / "table.csv", "'Chad' and 'Peru'", "--columns", columns="Output")


def test_series_are_named_by_the_labels_that_tell_them_apart(tmp_path):
    table = pd.concat([YEARLY, YEARLY + 1], axis=1).round(2).set_axis(list("abcd"), axis=1)
    labels = [
        [country, country[:2].upper(), item, item[0].upper() + ".KD"]
        for country in ("Chad", "Peru")
        for item in ("output", "saving")
    ]
    rows = across(table, "%Y", ["Country", "Code", "Item", "Item code"], labels)
    expected = named(table, "Chad output", "Chad saving", "Peru output", "Peru saving")
    assert_table(read(tmp_path, rows), expected)
    frame = read(tmp_path, rows, "PE S.KD", "output Chad")
    assert_table(frame, named(table[["d", "a"]], "PE S.KD", "output Chad"))
    for row in rows[2::2]:  # As merged cells are saved.
        row[:2] = "", ""
    assert_table(read(tmp_path, rows), expected)


def test_flags_and_keys_in_one_cell(tmp_path):
    keys = [["M,I15,DE"], ["M,I15,FR"]]
    rows = across(MONTHLY, "%Y-%m ", ["freq,unit,geo\\TIME_PERIOD"], keys, "{} bp".format)
    rows[2][1:3] = ": ", ": c"
    expected = named(MONTHLY, "DE", "FR").copy()
    expected.iloc[:2, 1] = np.nan
    frame = read(tmp_path, rows, delimiter="\t")
    assert_table(frame, expected)
    assert "flags" in notes(frame)
    rows[2][9] = "1.2 bn"
    assert_refused(write(tmp_path, text(rows, "\t")), "line 3", "'FR'", "'1.2 bn'")


def test_flags_in_columns_of_their_own(tmp_path):
    rows = [["TIME", *(cell for year in YEARLY.index for cell in (str(year), None))], ["GEO"]]
    rows += [[name, *(cell for value in YEARLY[name] for cell in (value, "p"))] for name in YEARLY]
    assert_table(cr.read_table(workbook(tmp_path, About=[["Version", 2]], Data=rows)), YEARLY)


@pytest.mark.parametrize("repeated", [True, False])
def test_years_above_their_quarters(tmp_path, repeated):
    parts, *body = across(QUARTERLY, "Q%q")
    years = ["", *(q.year if repeated or q.quarter == 1 else "" for q in QUARTERLY.index)]
    assert_table(read(tmp_path, [years, parts, *body]), QUARTERLY)
    assert_table(read(tmp_path, [parts, years, *body]), QUARTERLY)


def test_years_and_quarters_in_one_row(tmp_path):
    years, quarters = across(YEARLY[:10], "%Y"), across(QUARTERLY, "%YQ%q")
    frame = read(tmp_path, [a + b[1:] for a, b in zip(years, quarters, strict=True)])
    assert_table(frame, QUARTERLY)
    assert "left out the annual" in notes(frame)


def test_dates_that_name_series_are_not_turned(tmp_path):
    table = pd.concat([MONTHLY, MONTHLY + 1], axis=1).round(2)
    for names in (["2001", "2002", "2003", "2004"], ["Mar 2001", "Jun 2001", "Sep 2001", "Dec 01"]):
        named(table, *names).to_csv(tmp_path / "contracts.csv")
        assert_table(cr.read_table(tmp_path / "contracts.csv"), named(table, *names))


def test_faults_across_are_named(tmp_path):
    def refused(rows, *pieces):
        assert_refused(write(tmp_path, text(rows)), *pieces)

    heading, gdp, inv = across(YEARLY, "%Y")
    refused([heading, gdp, inv[:-3]], "line 3", "38 fields")
    refused([heading, gdp, [*inv[:9], "x", *inv[10:]]], "line 3", "'inv'", "'x'")
    refused([[*heading[:-1], "2034 est"], gdp, inv], "line 1", "'2034 est'")
    refused([[*heading[:9], "", *heading[10:]], gdp, inv], "Column 10", "no date")
    refused([row[:9] + row[10:] for row in (heading, gdp, inv)], "missing period")
    refused([heading, gdp, [], heading, inv], "line 4", "--header-line")
    assert_table(cr.read_table(tmp_path / "table.csv", header_line=1), YEARLY[["gdp"]])
    assert_table(cr.read_table(tmp_path / "table.csv", header_line=4), YEARLY[["inv"]])


@pytest.mark.parametrize("months", [MONTH_NAMES, [f"M{m:02}" for m in range(1, 13)], range(1, 13)])
@pytest.mark.parametrize("step", [1, -1])
def test_a_grid_of_years_by_months(tmp_path, months, step):
    body = [[1995 + i, *row, 99.5] for i, row in enumerate(GRID)][::step]
    rows = [["Series Id:", "CUUR0000"], [], ["Year", *months, "Annual"], *body]
    frame = read(tmp_path, rows)
    assert_table(frame, named(MONTHLY[["gdp"]], "table"))
    assert "Left out 'Annual'" in notes(frame)
    assert_table(read(tmp_path, rows, "CUUR0000"), named(MONTHLY[["gdp"]], "CUUR0000"))
    assert read(tmp_path, rows, "Annual").index.equals(YEARLY.index[:4])


def test_other_grids(tmp_path):
    expected = named(MONTHLY[["gdp"]], "table")
    months_down = [["Month", *range(1995, 1999)], *zip(MONTH_NAMES, *GRID, strict=True)]
    assert_table(read(tmp_path, months_down), expected)
    body = [[1995 + i, *row] for i, row in enumerate(QUARTERLY.gdp.to_numpy().reshape(-1, 4))]
    frame = read(tmp_path, [["Year", "Qtr1", "Qtr2", "Qtr3", "Qtr4"], *body])
    assert_table(frame, expected.set_axis(QUARTERLY.index))
    body = [[name, 1995 + i, *row] for name in ("north", "south") for i, row in enumerate(GRID)]
    frame = read(tmp_path, [["region", "Year", *MONTH_NAMES], *body])
    assert_table(frame, named(MONTHLY[["gdp", "gdp"]], "north", "south"))


def test_quartiles_are_not_quarters(tmp_path):
    table = pd.DataFrame({f"Q{q}": (q * YEARLY.gdp).round() for q in range(1, 5)})
    table.to_csv(tmp_path / "quartiles.csv")
    assert_table(cr.read_table(tmp_path / "quartiles.csv"), table)


def test_a_grid_of_fiscal_years_is_refused(tmp_path):
    rows = [["Year", *np.roll(MONTH_NAMES, 6)], *([1995 + i, *row] for i, row in enumerate(GRID))]
    assert_refused(write(tmp_path, text(rows)), "'Jul'", "two years")


def test_labels_behind_the_dates_and_a_total_below(tmp_path):
    rows = across(YEARLY, "%Y")
    assert_table(read(tmp_path, [[*row[1:], row[0]] for row in rows]), YEARLY)
    total = YEARLY.sum(axis=1).round(2)
    assert_table(read(tmp_path, [*rows, ["Total", *total]]), YEARLY)
    assert list(cr.read_table(tmp_path / "table.csv", "Total").Total) == list(total)


def test_fractions_of_years_across_with_a_row_of_units(tmp_path):
    _, *body = across(QUARTERLY, "%Y")
    rows = [["", *(1995 + np.arange(40) / 4)], ["", "2002=100", *[""] * 39], *body]
    assert_table(read(tmp_path, rows), QUARTERLY)


@pytest.mark.parametrize("delimiter", [",", " "])
def test_a_grids_latest_year_may_stop_short(tmp_path, delimiter):
    rows = [["Year", *MONTH_NAMES], *([1995 + i, *filter(None, row)] for i, row in enumerate(GRID))]
    frame = cr.read_table(write(tmp_path, text(rows, delimiter)))
    assert_table(frame, named(MONTHLY[["gdp"]], "table"))
