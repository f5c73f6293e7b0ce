"""One small table, and the means to write it as people do."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cointrank as cr

_MACRO = cr.datasets.us_macro().iloc[:40]
TABLE = pd.DataFrame(
    _MACRO[["realgdp", "realinv", "realint"]].to_numpy().round(2),
    index=pd.date_range("1995-01-31", periods=40, freq="ME", name="date"),
    columns=["gdp", "inv", "rate"],
)

MONTHLY = TABLE[["gdp", "inv"]].to_period("M")


def redated(frequency, start="1995-01-02"):
    span = pd.bdate_range if frequency == "B" else pd.period_range
    return MONTHLY.set_axis(span(start, periods=len(MONTHLY), freq=frequency, name="date"))


def named(table, *names):
    return table.set_axis(names, axis=1)


def bars(seed, days=80):
    """A security's prices, from a walk of 20 steps in each day and one in each night."""
    rng = np.random.default_rng(seed)
    path = (50 * np.exp(0.003 * rng.normal(size=days * 21).cumsum())).reshape(days, 21)[:, 1:]
    fields = {"open": path[:, 0], "high": path.max(1), "low": path.min(1), "close": path[:, -1]}
    index = pd.bdate_range("2020-01-01", periods=days, name="date")
    return pd.DataFrame(fields, index).round(2).assign(volume=rng.integers(100, 9000, days))


def cells(number="{:.2f}".format, date="%Y-%m-%d", table=TABLE):
    dates = table.index.strftime(date)
    rows = [[day, *map(number, row)] for day, row in zip(dates, table.to_numpy(), strict=True)]
    return [["date", *table.columns], *rows]


def text(rows=None, delimiter=",", quote=""):
    rows = cells() if rows is None else rows
    return "".join(delimiter.join(f"{quote}{c}{quote}" for c in row) + "\n" for row in rows)


def changed(line, column, cell, rows=None):
    rows = cells() if rows is None else rows
    rows[line - 1][column] = cell
    return rows


def added(name, values, at=None, rows=None):
    rows = cells() if rows is None else rows
    at = len(rows[0]) if at is None else at
    return [[*row[:at], c, *row[at:]] for row, c in zip(rows, [name, *values], strict=True)]


def write(folder, contents, name="table.csv"):
    (folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return folder / name


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def notes(frame):
    return " ".join(frame.attrs["notes"])


def assert_table(frame, table=TABLE):
    assert list(frame.columns) == list(table.columns)
    assert list(frame.index) == list(table.index)
    assert set(frame.dtypes) == {np.dtype(float)}
    np.testing.assert_array_equal(frame.to_numpy(), table.to_numpy())


def assert_refused(path, *pieces, **options):
    with pytest.raises(cr.InputError) as caught:
        cr.read_table(path, **options)
    for piece in pieces:
        assert piece in str(caught.value)
    assert "\n" not in str(caught.value)
