"""Excel 2003 XML and gretl's files."""

import gzip
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from tables import MONTHLY, TABLE, assert_refused, assert_table, named, notes, redated, write


def cell(value, attributes=""):
    kind = {str: "String", pd.Timestamp: "DateTime"}.get(type(value), "Number")
    value = value.isoformat(timespec="milliseconds") if kind == "DateTime" else value
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def spreadsheet(**sheets):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{"".join(f"<Row>{row}</Row>" for row in rows)}</Table>'
        "</Worksheet>"
        for name, rows in sheets.items()
    )
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'


ROWS = ["".join(map(cell, row)) for row in [["date", *TABLE], *TABLE.itertuples()]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_excel_2003(tmp_path, encoding):
    contents = spreadsheet(About=[cell("Made up")], Data=ROWS).encode(encoding)
    assert_table(cr.read_table(write(tmp_path, contents, "book.xls")))
    assert_table(cr.read_table(write(tmp_path, gzip.compress(contents), "book.xls.gz")))


def test_excel_2003_cells_keep_their_places(tmp_path):
    rows, expected = list(ROWS), TABLE.copy()
    rate = TABLE.rate.iloc
    rows[1] = cell(TABLE.index[0]) + cell(rate[0], 'ss:Index="4"')
    rows[2] = cell(TABLE.index[1], 'ss:MergeAcross="2"') + cell(rate[1])
    error = '<Cell><Data ss:Type="Error">#REF!</Data></Cell>'
    comment = "<Cell><Comment><Data>see 3</Data></Comment></Cell>"
    rows[3] = cell(TABLE.index[2]) + error + comment + cell(rate[2])
    rows[0] = rows[0].replace(">gdp<", "><B>g</B>dp<")
    expected.iloc[:3, :2] = np.nan
    path = write(tmp_path, spreadsheet(New=rows, Old=ROWS))
    assert_refused(path, "'New' and 'Old'", "--sheet")
    assert_table(cr.read_table(path, sheet="New"), expected)


def gdt(frequency, start, kind="time-series", markers=None):
    markers = [""] * 40 if markers is None else [f'label="{marker}"' for marker in markers]
    rows = zip(markers, MONTHLY.to_numpy(), strict=True)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd">\n'
        f'<gretldata name="a" frequency="{frequency}" startobs="{start}" type="{kind}">'
        '<variables><variable name="gdp" label="Output"/><variable name="inv"/></variables>'
        f"<observations>{''.join(f'<obs {m}>{a} {b} </obs>' for m, (a, b) in rows)}</observations>"
        "</gretldata>"
    )


CALENDARS = [
    (1, "1995", redated("Y").index),
    (4, "1995:3", redated("Q", "1995Q3").index),
    (12, "1995:10", redated("M", "1995-10").index),
    (12, "1995.01", MONTHLY.index),
    (52, "1995/01/04", pd.date_range("1995-01-04", periods=40, freq="7D")),
    (5, "1995-01-05", pd.bdate_range("1995-01-05", periods=40)),
    (7, "1995-01-05", pd.date_range("1995-01-05", periods=40)),
    (5, "1", pd.RangeIndex(40)),
]


@pytest.mark.parametrize(("frequency", "start", "index"), CALENDARS)
def test_gretl(tmp_path, frequency, start, index):
    contents = gdt(frequency, start).encode()
    for packed in (contents, gzip.compress(contents)):
        assert_table(cr.read_table(write(tmp_path, packed, "a.gdt")), MONTHLY.set_axis(index))


@pytest.mark.skipif(not shutil.which("gretlcli"), reason="gretl is not installed")
@pytest.mark.parametrize(("frequency", "start", "index"), CALENDARS)
def test_files_that_gretl_wrote(tmp_path, frequency, start, index):
    MONTHLY.to_csv(tmp_path / "a.csv", index=False)
    script = (
        f'open "{tmp_path}/a.csv"\nsetobs {frequency} {start} --time-series\n'
        f'store "{tmp_path}/a.gdt" --gzipped\n'
    )
    command = ["gretlcli", "-b", write(tmp_path, script, "a.inp")]
    subprocess.run(command, check=True, capture_output=True)
    assert_table(cr.read_table(tmp_path / "a.gdt"), MONTHLY.set_axis(index))


def test_gretls_markers_labels_and_missing_values(tmp_path):
    days = pd.bdate_range("1995-01-02", periods=41).delete(9)
    contents = gdt(5, "1995-01-02", markers=days.date).replace(f">{MONTHLY.gdp.iloc[0]}", ">NA")
    frame = cr.read_table(write(tmp_path, contents), "Output")
    expected = named(MONTHLY[["gdp"]], "Output").set_axis(days).copy()
    expected.iloc[0] = np.nan
    assert_table(frame, expected)
    assert "'gdp' as 'Output'" in notes(frame)
    assert_refused(write(tmp_path, gdt(20, "1:01", "stacked-time-series")), "panel")


def test_faulty_xml(tmp_path):
    assert_refused(write(tmp_path, gdt(1, "1995")[:-40]), "gretl file")
    assert_refused(write(tmp_path, spreadsheet(Data=ROWS)[:-40]), "Excel 2003")
    entities = gdt(1, "1995").replace('SYSTEM "gretldata.dtd"', '[<!ENTITY a "aaaa">]')
    assert_refused(write(tmp_path, entities), "entities")
