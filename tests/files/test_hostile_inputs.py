"""Small inputs that stand for enormous ones are refused, and names cannot steer the terminal."""

import gzip
import json
import os
import struct
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

import cointrank as cr
from capped import assert_refusals
from cointrank._cli import main
from tables import TABLE, assert_table, named, workbook, write

ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
    'xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>'
    '<table:table table:name="Data">{}</table:table></office:spreadsheet></office:body>'
    "</office:document-content>"
)


def ods_row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def ods_cell(value, times=1):
    start = f'<table:table-cell table:number-columns-repeated="{times}"'
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return start + (
        "/>" if value is None else f' office:value-type="float" office:value="{value}"/>'
    )


def ods(path, *rows):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format("".join(rows)))
    return path


def xlsx(path, rows, shared="a"):
    """With a sheet that says nothing of its size."""
    with zipfile.ZipFile(workbook(path.parent, Data=[["a"]])) as source:
        members = {name: source.read(name) for name in source.namelist()}
    members["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{shared}</t></si></sst>"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


def write_enormous_files(folder):
    ods(folder / "cells.ods", ods_row(ods_cell(1, 16_000), 1_000_000))
    ods(folder / "text.ods", ods_row(ods_cell("a" * 30_000, 100), 10_000))
    ods(folder / "spaces.ods", ods_row(ods_cell('<text:s text:c="2000000000"/>', 4)))
    near = '<row r="1"><c r="A1"><v>1</v></c></row>'
    xlsx(folder / "far.xlsx", near + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    xlsx(folder / "implied.xlsx", f'{near}<row r="999999">{"<c/>" * 9999}<c><v>1</v></c></row>')
    xlsx(folder / "shared.xlsx", '<row><c t="s"><v>0</v></c></row>' * 9000, "a" * 10**6)
    with zipfile.ZipFile(folder / "far.xlsb", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        row, cell = struct.pack("<BBI", 0, 4, 1_048_575), struct.pack("<BBIId", 5, 16, 16_383, 0, 1)
        archive.writestr("xl/worksheets/sheet1.bin", row + cell)
    write(folder, gzip.compress(b" " * 2**20) * 1000, "spaces.gz")
    write(folder, gzip.compress(b" " * 2**20) * 250, "fewer_spaces.gz")
    write(folder, gzip.compress(b"1 " * 2**19) * 250, "words.gz")
    write(folder, gzip.compress((b"12 " * 1000 + b"\n") * 300) * 250, "lines_of_words.gz")
    text = pa.DictionaryArray.from_arrays(np.zeros(8000, np.int32), ["a" * 10**6])
    table = pa.table({"a": np.zeros(8000), "text": text})
    parquet.write_table(table, folder / "text.parquet", compression="zstd", store_schema=False)
    ones = pa.ListArray.from_arrays([0, 30_000_000], np.ones(30_000_000, np.int8))
    parquet.write_table(pa.table({"a": ones}), folder / "list.parquet")
    (folder / "book.xlsx").unlink()


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer maps more")
def test_enormous_inputs_are_refused_under_a_cap_on_memory(tmp_path):
    write_enormous_files(tmp_path)
    # Arrow keeps the address space that it has used, so its files come last.
    paths = sorted(tmp_path.iterdir(), key=lambda path: path.suffix == ".parquet")
    calls = {f"cr.read_table({path.name!r})": "at most" for path in paths}
    write(tmp_path, b"[" + b"{}," * 60_000_000 + b"{}]", "objects.json")
    others = {
        "cr.load('objects.json')": "too many parts",
        "cr.intervention_terms(cr.simulate(50_000), lags=1, seasons=50_000)": "most allowed",
        "cr.rank_test_many(np.broadcast_to(cr.simulate(200), (10**7, 200, 2)))": "broadcast",
        "cr.johansen_many(np.broadcast_to(1.0, (2, 10**9, 2)))": "at most 200,000,000",
    }
    assert_refusals(others | calls, tmp_path, 3 * 2**30, "import pyarrow.parquet")
    (tmp_path / "objects.json").unlink()


def test_empty_cells_far_away_do_not_count(tmp_path):
    rows = [["date", *TABLE], *map(list, TABLE.itertuples())]
    book = openpyxl.load_workbook(workbook(tmp_path, Data=rows))
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "formatted.xlsx")
    assert_table(cr.read_table(tmp_path / "formatted.xlsx"))
    rows = [[str(row[0])[:10], *row[1:]] for row in rows]
    filled = (ods_row("".join(map(ods_cell, row)) + ods_cell(None, 16_380)) for row in rows)
    path = ods(tmp_path / "padded.ods", *filled, ods_row(ods_cell(None, 16_384), 1_048_535))
    assert_table(cr.read_table(path))


def test_escape_codes_in_names_are_spelled_out(tmp_path, capsys):
    table = named(TABLE, "\x1b[2Jgdp", "\x1b]0;inv\x07", "rate\x9b1m").rename_axis("\x1b[2Jdate")
    model = cr.fit(table, rank=1, lags=1, log=table.columns[0])
    shown = [str(cr.rank_test(table)), str(model), str(model.forecast(2)), str(cr.screen(table))]
    assert r"\x1b[2Jgdp" in shown[1]

    table.to_csv(path := tmp_path / "a.csv")
    saved = tmp_path / "model.json"
    for arguments in (
        ["test", path],
        ["test", path, "--columns", "absent"],
        ["test", tmp_path / "\x1b[2Jabsent.csv"],
        ["forecast", path, "--steps", "2", "--save", saved, "--csv", "-"],
        ["forecast", saved, path, "--steps", "2"],
    ):
        main(list(map(str, arguments)))
        shown += capsys.readouterr()
    assert json.loads(saved.read_text())["model"]["names"][0] == r"\x1b[2Jgdp"
    assert not set("".join(shown)) & set("\x1b\x07\x9b")
