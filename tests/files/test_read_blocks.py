"""Several tables or frequencies in one file, and the names that a series answers to."""

import json

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from fixtures import outside_file
from tables import (
    MONTHLY,
    TABLE,
    assert_refused,
    assert_table,
    bars,
    cells,
    named,
    notes,
    redated,
    text,
    workbook,
    write,
)

DAILY, QUARTERLY, YEARLY = redated("B"), redated("Q"), redated("Y")
RAGGED = pd.concat([DAILY.gdp[:35], DAILY.inv[3:]], axis=1, sort=True)


def block(series, *above, form="%Y-%m-%d"):
    series = series.dropna()
    dates = series.index.strftime(form) if form else series.index
    return [*above, *map(list, zip(dates, series, strict=True))]


def beside(*blocks, gap=0, filler=""):
    height = max(map(len, blocks))
    filled = [own + [[filler] * len(own[-1])] * (height - len(own)) for own in blocks]
    return [[c for row in rows for c in [*row, *[""] * gap]] for rows in zip(*filled, strict=True)]


@pytest.mark.parametrize("table", [RAGGED, DAILY], ids=["ragged", "level"])
@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("filler", ["", "#N/A N/A"])
@pytest.mark.parametrize("step", [1, -1])
def test_blocks_take_their_titles(tmp_path, table, gap, filler, step):
    blocks = [
        block(table[name][::step], ["Security", f"{name} Index"], ["Date", "PX_LAST"])
        for name in table
    ]
    path = write(tmp_path, text(beside(*blocks, gap=gap, filler=filler)))
    assert_table(cr.read_table(path), named(table, "gdp Index", "inv Index"))
    assert_table(cr.read_table(path, ["inv", "gdp"]), table[["inv", "gdp"]])


@pytest.mark.parametrize(
    "dates", [("date", "date"), ("Date", "Date.1"), ("date_gdp", "date_inv"), ("", "")]
)
def test_blocks_keep_their_own_names(tmp_path, dates):
    blocks = [block(RAGGED[name], [date, name]) for name, date in zip(RAGGED, dates, strict=True)]
    assert_table(cr.read_table(write(tmp_path, text(beside(*blocks)))), RAGGED)


def test_blocks_in_a_workbook_or_dated_by_years(tmp_path):
    blocks = [
        block(RAGGED[name], [name, None], ["01/01/1900", "Daily"], ["date", "value"], form=None)
        for name in RAGGED
    ]
    assert_table(cr.read_table(workbook(tmp_path, Data=beside(*blocks, filler=None))), RAGGED)
    ragged = RAGGED.set_axis(YEARLY.index)
    blocks = [block(ragged[name], ["year", name], form="%Y") for name in ragged]
    assert_table(cr.read_table(write(tmp_path, text(beside(*blocks)))), ragged)


def test_dates_may_follow_their_series(tmp_path):
    table = RAGGED.assign(again=RAGGED.inv)
    blocks = [[row[::-1] for row in block(table[name], ["date", name])] for name in table]
    assert_table(cr.read_table(write(tmp_path, text(beside(*blocks)))), table)


def test_different_series_one_below_another_are_joined(tmp_path):
    contents = "\n".join(text(block(RAGGED[name], ["date", name])) for name in RAGGED)
    assert_table(cr.read_table(write(tmp_path, contents)), RAGGED)


def test_a_year_and_its_quarters_need_no_names(tmp_path):
    rows = [["", "", *QUARTERLY]]
    for date, *values in QUARTERLY.itertuples():
        rows += [[date.year, "", 1.5, 2.5]] * (date.quarter == 1)
        rows += [[date.year, f"Q{date.quarter}", *values]]
    quarters = [row for row in rows if row[1] or not row[0]]
    assert_table(cr.read_table(write(tmp_path, text(quarters))), QUARTERLY)
    rows[0][:2] = "Year", "Quarter"
    assert_table(cr.read_table(write(tmp_path, text(rows))), QUARTERLY)


def test_blocks_of_prices_give_their_closes(tmp_path):
    prices = {"AAA": bars(1), "BBB": bars(2)[5:]}
    blocks = [[[name, *[""] * 5], *cells(table=own)] for name, own in prices.items()]
    frame = cr.read_table(write(tmp_path, text(beside(*blocks, gap=1))))
    assert_table(frame, pd.DataFrame({name: own.close for name, own in prices.items()}))


def test_blocks_of_different_frequencies(tmp_path):
    blocks = block(TABLE.gdp, ["date", "gdp"]), block(DAILY.inv, ["date", "inv"])
    path = write(tmp_path, text(beside(*blocks)))
    assert_refused(path, "(columns 1 to 2) is monthly", "(columns 3 to 4) is daily")
    assert_table(cr.read_table(path, "inv"), DAILY[["inv"]])


def test_the_finest_frequency_that_has_the_series_is_taken(tmp_path):
    years, quarters = cells(date="%Y", table=YEARLY), cells(date="%Y Q%q", table=QUARTERLY)
    months = [[date.upper(), gdp, ""] for date, gdp, _ in cells(date="%Y %b", table=MONTHLY)[1:]]
    path = write(tmp_path, text([*years, *quarters[1:], *months]))
    frame = cr.read_table(path)
    assert_table(frame, MONTHLY[["gdp"]])
    assert "Took the monthly values, and left out the quarterly and annual ones" in notes(frame)
    assert "'inv' (empty)" in notes(frame)
    assert_table(cr.read_table(path, ["gdp", "inv"]), QUARTERLY)
    path = write(tmp_path, text([years[0], *([d, "", inv] for d, _, inv in years[1:]), *months]))
    assert_refused(path, "different frequencies", columns=["gdp", "inv"])


def test_years_among_their_quarters(tmp_path):
    header, *body = cells(date="%YQ%q", table=QUARTERLY)
    rows = [row for q in body for row in [q, [q[0][:4], 1, 2]][: 1 + q[0].endswith("4")]]
    assert_table(cr.read_table(write(tmp_path, text([header, *rows]))), QUARTERLY)


def test_one_frequency_in_two_spellings_is_a_fault(tmp_path):
    rows = cells(date="%Y-%m", table=MONTHLY)[:30] + cells(date="%Y-%m-01", table=MONTHLY)[30:]
    assert_refused(write(tmp_path, text(rows)), "line 31", "not a date like the others")


def test_tables_one_below_another(tmp_path):
    def section(title, table, form):
        return f"\n {title}\n" + text([["", *table], *cells(date=form, table=table)[1:]])

    months, years = section("Returns", MONTHLY, "%Y%m"), section("Annual: Jan-Dec", YEARLY, "%Y")
    for contents in (months + years, years + months):
        frame = cr.read_table(write(tmp_path, f"Made in 202401.\n{contents}\nCopyright 2024\n"))
        assert_table(frame, MONTHLY)
        assert "left out the annual" in notes(frame)
    path = write(tmp_path, months + section("Top 10 firms", MONTHLY * 2, "%Y%m") + years)
    assert_refused(path, "line 46", "(3, 46, 89)", "--header-line")
    for line, table in ((3, MONTHLY), (46, MONTHLY * 2), (89, YEARLY)):
        assert_table(cr.read_table(path, header_line=line), table)


@pytest.mark.parametrize(
    ("above", "asked"),
    [
        ([["Title", "Output", "Saving"], ["Series ID", "A1", "B2"]], ["Saving", "a1"]),
        ([["date", "Output (M.Z9.A1)", "Saving [M.Z9.B2]"]], ["M.Z9.B2", "Output"]),
        ([["date", "US: United States", "GB: United Kingdom"]], ["GB", "United States"]),
        ([["date", "Bank rate [a]   IUMABEDR", "Sterling [b]   XUMAUSS"]], ["XUMAUSS", "IUMABEDR"]),
        ([["", "Real", "Real"], ["", "output", "saving"], ["date", "", ""]], ["saving", "output"]),
    ],
)
def test_a_series_answers_to_its_code_or_its_title(tmp_path, above, asked):
    path = write(tmp_path, text([*above, *cells(table=DAILY)[1:]]))
    assert_table(cr.read_table(path, asked), named(DAILY[["inv", "gdp"]], *asked))


def test_a_word_of_a_title_is_not_a_name(tmp_path):
    path = write(tmp_path, text(cells(table=named(DAILY, "GDP deflator", "Debt to GDP"))))
    assert_refused(path, "no series 'GDP'", columns="GDP")


@pytest.mark.parametrize(
    ("top", "index"),
    [
        ("/* gdp, inv\n 2 series */\n<1995 Q1>\n", QUARTERLY.index),
        ("<1995 M1>\n", MONTHLY.index),
        ("<1995>\n", YEARLY.index),
        ("% Levels\n", pd.RangeIndex(40)),
        ("// Levels\n", pd.RangeIndex(40)),
    ],
)
def test_comments_and_a_first_date_above_the_names(tmp_path, top, index):
    path = write(tmp_path, top + text([row[1:] for row in cells(table=DAILY)], " "))
    assert_table(cr.read_table(path), DAILY.set_axis(index))


def test_made_up_downloads():
    for case in json.loads(outside_file("cases/layouts/cases.json").read_text()):
        paths = [outside_file(f"cases/layouts/{name}") for name in case["files"]]
        expected = pd.read_csv(outside_file(f"cases/layouts/{case['expected']}"), index_col=0)
        frame = cr.read_table(paths, case["columns"])
        np.testing.assert_array_equal(frame, expected)
        assert list(frame.index.strftime("%Y")) == list(expected.index.str[:4])
