"""A CSV file with a header and, usually, a date column."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from cointrank._data.dates import parse_dates, with_dates_as_index
from cointrank._errors import InputError

MISSING = {"", ".", "na", "n/a", "#n/a", "nan", "null"}
NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|inf)", re.ASCII)


def read_csv(path: Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    (_, header), *records = _records(path)
    if all(NUMBER.fullmatch(name) for name in header[1:] or header):
        raise InputError(f"{path} starts with numbers. Add a first line that names the columns.")
    for line, row in records:
        if len(row) != len(header):
            raise InputError(
                f"Line {line} of {path} has {len(row)} fields, and the header has {len(header)}."
            )
    frame = pd.DataFrame([row for _, row in records], columns=header, dtype=object)
    frame = frame.loc[:, [bool(name) or any(cells) for name, cells in frame.items()]]
    dates = parse_dates(frame.iloc[:, 0].tolist())
    if dates is not None:
        frame = frame.iloc[:, 1:].set_axis(dates.rename(header[0]))
    for name in columns or ():
        if name not in frame.columns:
            raise InputError(f"{path} has no series {name!r}. It has: {', '.join(frame.columns)}.")
    frame = frame[list(columns)] if columns else frame
    lines = [line for line, _ in records]
    values = [_numbers(cells.tolist(), str(name), lines) for name, cells in frame.items()]
    numbers = pd.DataFrame(np.transpose(values), index=frame.index, columns=frame.columns)
    return with_dates_as_index(numbers, str(path))


def _records(path: Path) -> list[tuple[int, list[str]]]:
    try:
        raw = path.read_bytes()
        is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if is_wide else "utf-8-sig")
        delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        records = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"Cannot read {path}: {error}.") from None
    records = [(line, row) for line, row in records if any(row)]
    if len(records) < 2:
        raise InputError(f"{path} has no rows of data.")
    return records


def _numbers(cells: list[str], name: str, lines: list[int]) -> list[float]:
    for line, cell in zip(lines, cells, strict=True):
        if cell.lower() not in MISSING and not NUMBER.fullmatch(cell):
            raise InputError(
                f"Column {name!r} holds {cell!r} on line {line}, which is not a number. Correct "
                "it, or choose other columns."
            )
    return [np.nan if cell.lower() in MISSING else float(cell) for cell in cells]
