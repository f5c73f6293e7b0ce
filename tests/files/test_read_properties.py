"""Seeded properties of the reader. Set COINTRANK_SEEDS to try more cases."""

import contextlib
import io
import os
import random

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from tables import TABLE, assert_table, cells, text, write

SEEDS = range(int(os.environ.get("COINTRANK_SEEDS", "3")))
CALENDARS = [
    ("B", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d"]),
    ("M", ["%Y-%m", "%YM%m", "%b %Y", "%Y%m"]),
    ("Q", ["%YQ%q", "Q%q %Y", "%Y:%q"]),
    ("Y", ["%Y"]),
]
DEBRIS = [
    *"\"',;\t|\n\r #-.%(\0é²٣",
    *["", "NA", "1e999", "9" * 30, "1,234", "2020", "1999Q4", "0000-00-00", "31/12/99", "date"],
    *["year", "month", "time", "Total", "2020-01-01T25:61+99", "12:30", "2020-W60", "true"],
]


def random_file(rng):
    """A table, its rows in some style, and a function that writes rows as that style does."""
    frequency, forms = rng.choice(CALENDARS)
    start, size = f"{rng.randint(1960, 2000)}-{rng.randint(1, 12):02}-01", rng.randint(25, 70)
    span = pd.date_range if frequency == "B" else pd.period_range
    names = ["gdp", "taux d'intérêt", "M2"][: rng.randint(1, 3)]
    scales = [10 ** rng.randint(0, 7) for _ in names]
    values = [[round(rng.gauss(0, scale), 2) + 0.0 for scale in scales] for _ in range(size)]
    table = pd.DataFrame(values, span(start, periods=size, freq=frequency), names)
    for _ in range(rng.randint(0, 3)):
        table.iloc[rng.randrange(size), rng.randrange(len(names))] = np.nan

    marks = str.maketrans(
        {".": (mark := rng.choice(".,")), ",": rng.choice(["", " ", ".,"[mark == "."]])}
    )
    missing, delimiter = rng.choice(["", "NA", ".", "#N/A"]), rng.choice(",;\t|")
    header, *body = cells(
        lambda value: missing if np.isnan(value) else f"{value:,.2f}".translate(marks),
        rng.choice(forms),
        table,
    )
    header[0] = rng.choice(["date", "", "Stichtag"])
    rows = [header, *body[:: rng.choice([1, -1])]]
    if rng.random() < 0.3:
        rows = [[str(number or ""), *row] for number, row in enumerate(rows)]
    above = rng.choice(
        [[], [["Table 1. Output, 2015 prices"], []], [["Updated", "2024-01-05"], []]]
    )
    below = rng.choice([[], [[], ["Source: national accounts, 2024"]]])
    quote = '"' if delimiter == "," else rng.choice(['"', ""])
    ending, encoding = rng.choice(["\n", "\r\n", "\r"]), rng.choice(["utf-8", "utf-16", "cp1252"])

    def contents(rows):
        return (
            text([*above, *rows, *below], delimiter, quote)
            .replace("\n", ending)
            .encode(encoding, "replace")
        )

    return table, rows, contents


def assert_sound(path):
    with contextlib.suppress(cr.InputError):
        frame = cr.read_table(path)
        assert set(frame.dtypes) == {np.dtype(float)}
        assert frame.index.is_monotonic_increasing
        assert frame.index.is_unique
        assert not np.isinf(frame.to_numpy()).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mixture_of_styles_reads_back_exactly(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(30):
        table, rows, contents = random_file(rng)
        assert_table(cr.read_table(write(tmp_path, contents(rows))), table)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_spoilt_value_never_changes_or_loses_another(tmp_path, seed):
    rng = random.Random(seed)
    results = 0
    for _ in range(40):
        table, rows, contents = random_file(rng)
        rows[rng.choice([1, -1, 9])][-rng.randint(1, table.shape[1])] = rng.choice(DEBRIS)
        with contextlib.suppress(cr.InputError):
            frame = cr.read_table(write(tmp_path, contents(rows)))
            assert list(frame.index) == list(table.index)
            assert list(frame.columns) == list(table.columns)
            assert (~np.isclose(frame, table, rtol=0, atol=0, equal_nan=True)).sum() <= 1
            results += 1
    assert results


@pytest.mark.parametrize("seed", SEEDS)
def test_debris_gives_a_table_or_an_input_error(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(80):
        rows = [row[: rng.choice([1, 2, 4, 4, 4, 4])] for row in cells()[: rng.randint(1, 3)]]
        rows = rng.choice([rows, cells()[:12], [row[1:] for row in cells()[:12]]])
        for _ in range(rng.choice([1, 3, 10])):
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = "".join(rng.choices(DEBRIS, k=rng.randint(1, 2)))
        assert_sound(write(tmp_path, text(rows, rng.choice(",;\t "))))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["csv", "excel", "stata", "parquet"])
def test_damaged_bytes_give_a_table_or_an_input_error(tmp_path, seed, kind):
    rng = random.Random(seed)
    getattr(TABLE, f"to_{kind}")(buffer := io.BytesIO())
    for _ in range(15):
        raw = bytearray(buffer.getvalue())
        for _ in range(rng.choice([1, 2, 20])):
            raw[rng.randrange(len(raw))] = rng.randrange(256)
        assert_sound(
            write(tmp_path, bytes(raw[: rng.choice([None, None, rng.randrange(len(raw))])]))
        )
