"""What a workbook declares is used: its date system, and whether its formulas were calculated."""

import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.worksheet.formula import ArrayFormula
from test_hostile_inputs import ods, ods_cell, ods_row
from test_read_xml import cell, spreadsheet

import cointrank as cr
from cointrank._files.formats.book_settings import book_settings
from tables import TABLE, assert_refused, assert_table, notes, workbook, write

DAYS = TABLE.set_axis(pd.date_range("2000-01-01", periods=40))
FROM_1904 = [["date", *TABLE], *map(list, TABLE.set_axis(range(35064, 35104)).itertuples())]
ROWS = [["date", *TABLE], *map(list, TABLE.itertuples())]


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            for old, new in changes:
                text = text.replace(old, new)
            archive.writestr(name, text)
    return path


def ods_rows(rows):
    return [ods_row("".join(map(ods_cell, row))) for row in rows]


@pytest.mark.parametrize(
    "rows",
    [FROM_1904, list(zip(*FROM_1904, strict=True)), [ROWS[0], *DAYS.itertuples(name=None)]],
    ids=["down", "across", "formatted"],
)
def test_the_1904_system_in_xlsx(tmp_path, rows):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_table(cr.read_table(tmp_path / "a.xlsx"), DAYS)


def test_the_1904_system_in_opendocument_and_excel_2003(tmp_path):
    start = "<office:spreadsheet>"
    setting = '<table:null-date table:date-value="1904-01-01"/>'
    settings = f"{start}<table:calculation-settings>{setting}</table:calculation-settings>"
    opendocument = rewritten(ods(tmp_path / "a.ods", *ods_rows(FROM_1904)), (start, settings))
    xml = spreadsheet(Data=["".join(map(cell, row)) for row in FROM_1904])
    xml = xml.replace("<Worksheet", "<ExcelWorkbook><Date1904/></ExcelWorkbook><Worksheet")
    for path in (opendocument, write(tmp_path, xml)):
        assert_table(frame := cr.read_table(path), DAYS)
        assert "35064 is 2000-01-01" in notes(frame)


@pytest.mark.parametrize(("flag", "day"), [(0, "1899-12-30"), (1, "1904-01-01")])
def test_the_date_system_of_binary_workbooks(tmp_path, flag, day):
    records = struct.pack("<4H12x", 0x809, 16, 0x600, 5) + struct.pack("<6H", 66, 2, 1, 34, 2, flag)
    assert book_settings(bytes(512) + records).day_zero == np.datetime64(day)
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", b"\x99\x01\x0c" + struct.pack("<I8x", 32 + flag))
    assert book_settings((tmp_path / "a.xlsb").read_bytes()).day_zero == np.datetime64(day)


def with_formulas(folder, formulas, *changes):
    """The table starts at B2. A formula such as =7 stores its number, and =X stores nothing."""
    book = openpyxl.load_workbook(workbook(folder, Data=[[], *([None, *row] for row in ROWS)]))
    for address, formula in formulas.items():
        book.active[address] = formula
    book.save(folder / "a.xlsx")
    results = [(f">{n}</f><v/>", f">{n}</f><v>{n}</v>") for n in (0, 7)]
    return rewritten(folder / "a.xlsx", ("<v />", "<v/>"), ("<v></v>", "<v/>"), *results, *changes)


@pytest.mark.parametrize(
    ("formulas", "values", "note"),
    [
        ({"C5": "=0"}, [np.nan, TABLE.gdp.iloc[3]], "1 formula never calculated"),
        ({"C5": "=X", "C6": "=7"}, [np.nan, 7], "missing: C5"),
        ({"C5": ArrayFormula("C5:C6", "=0"), "C6": 0}, [np.nan, np.nan], "C5 and C6"),
        ({"C5": "=0", "C6": "=7"}, [0, 7], "Kept the 0"),
    ],
)
def test_formulas_that_were_never_calculated(tmp_path, formulas, values, note):
    expected = TABLE.copy()
    expected.iloc[2:4, 0] = values
    assert_table(frame := cr.read_table(with_formulas(tmp_path, formulas)), expected)
    assert note in notes(frame)


def test_a_calculated_zero_is_a_value(tmp_path):
    frame = cr.read_table(with_formulas(tmp_path, {"C5": "=0"}, ('fullCalcOnLoad="1"', "")))
    assert frame.gdp.iloc[2] == 0
    assert "formula" not in notes(frame)


def test_a_sheet_of_nothing_but_uncalculated_formulas_says_so(tmp_path):
    formulas = {f"{column}{row}": "=0" for column in "CDE" for row in range(3, 43)}
    assert_refused(with_formulas(tmp_path, formulas), "120 formulas never calculated")


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_only_a_sheet_that_is_read_can_be_too_large(tmp_path, state):
    book = openpyxl.load_workbook(path := workbook(tmp_path, Scratch=[[1]], Data=ROWS))
    book["Scratch"]["ZZ50000"], book["Scratch"].sheet_state, book.active = 1, state, 1
    book.save(path)
    assert_table(cr.read_table(path, sheet="Data"))
    assert_refused(path, "'Scratch'", "too large", sheet="Scratch")
    if state == "hidden":
        assert_table(cr.read_table(path))
    else:
        assert_refused(path, "'Scratch'", "too large", "--sheet")


def test_an_unused_opendocument_sheet_may_be_too_large(tmp_path):
    start = "<office:spreadsheet>"
    large = f'<table:table table:name="Big">{ods_row(ods_cell(1, 1000), 50_000)}</table:table>'
    rows = ods_rows([ROWS[0], *([str(day.date()), *row] for day, *row in ROWS[1:])])
    path = rewritten(ods(tmp_path / "a.ods", *rows), (start, start + large))
    assert_table(cr.read_table(path, sheet="Data"))
    assert_refused(path, "'Big'", "too large", "--sheet")
