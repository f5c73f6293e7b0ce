"""Stata files, with their date formats, value labels and panel settings."""

import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import Floats
from cointrank._dates.detect import is_calendar_name, is_date_name
from cointrank._dates.parse_text import is_date
from cointrank._dates.year_parts import part_of_year
from cointrank._files.cells import Cell, Columns, Provenance, as_text, quoted, require_size
from cointrank._files.formats.typed import frame_columns, reading
from cointrank._files.numbers import is_number

_DAY_ZERO = np.datetime64("1960-01-01")
# A minus sign aligns to the left, and whatever follows the unit only says how to display it.
_DATE_FORMAT = re.compile(r"%-?(?:t(?P<unit>[cCdwmqhybg])|d)")
_MILLISECONDS_IN_A_DAY = 86_400_000
# A leap second came just before each of these months.
_AFTER_LEAP_SECONDS = np.array(
    [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)]
    + [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)],
    dtype="datetime64[ms]",
)
# As a count from 1960 this is in 2042, so a larger number was imported from a spreadsheet.
_LATEST_DAY = 30_000


def stata_columns(raw: bytes, origin: Provenance) -> Columns:
    with reading(origin, "a Stata file"):
        # pandas misses some date formats, and refuses labels that repeat.
        reader: Any = pd.read_stata(
            io.BytesIO(raw), convert_dates=False, convert_categoricals=False, iterator=True
        )
        with reader:
            frame = reader.read()
            require_size(len(frame), len(frame.columns), origin)
            # pandas has no public way to give a column's format or the name of its labels.
            formats, label_names, labels = reader._fmtlist, reader._lbllist, reader.value_labels()
        matches = map(_DATE_FORMAT.match, formats)
        units = [(match["unit"] or "d") if match else None for match in matches]
        for name, unit in zip(frame.columns, units, strict=True):
            if unit and unit not in "bg":
                frame[name] = _dates(frame[name].to_numpy(float), unit)
        table = frame_columns(frame, origin)
        numbers = frame.select_dtypes("number")
        if any(is_date_name(name) and numbers[name].max() < _LATEST_DAY for name in numbers):
            origin.day_zero = _DAY_ZERO
    time, panel = (_setting(raw, name) for name in (b"_TStvar", b"_TSpanel"))
    for j, (name, unit) in enumerate(zip(table.names, units, strict=True)):
        if unit in ("b", "g"):  # A business calendar is defined in another file.
            table.declare(j, role="steps")
        elif unit and name == time:
            table.dates = j
        elif name == panel:
            table.declare(j, role="index")
        if not unit and label_names[j] in labels:
            _apply_labels(table, j, labels[label_names[j]])
    return table


def _dates(values: Floats, unit: str) -> pd.Index | np.ndarray:
    """Converts Stata's numbers, each a count of `unit` since 1960, to dates."""
    is_known = np.isfinite(values)
    counts = np.floor(np.where(is_known, values, 0)).astype(np.int64)
    if unit in "mqy":
        # pandas counts from 1970, and Stata gives a year as itself.
        ordinals = counts - {"m": 120, "q": 40, "y": 1970}[unit]
        return pd.PeriodIndex.from_ordinals(ordinals, freq=unit.upper()).where(is_known)
    if unit == "h":
        dates = (np.datetime64("1960-01") + 6 * counts).astype("datetime64[D]")
    elif unit == "w":  # Each year has 52 weeks from 1 January, and the last is the longest.
        dates = (np.datetime64("1960") + counts // 52).astype("datetime64[D]") + counts % 52 * 7
    elif unit == "d":
        dates = _DAY_ZERO + counts
    else:
        dates = _DAY_ZERO.astype("datetime64[ms]") + counts
    if unit == "C":  # This clock also counts leap seconds.
        for start in np.sort(_AFTER_LEAP_SECONDS):
            dates[dates >= start] -= np.timedelta64(1, "s")
    texts = np.datetime_as_string(dates).tolist()
    if unit in "cC" and counts.min() >= 0 and counts.max() < _MILLISECONDS_IN_A_DAY:
        texts = [text.partition("T")[2] for text in texts]  # These are times of day.
    return np.where(is_known, texts, "")


def _setting(raw: bytes, name: bytes) -> str | None:
    """Finds the column that `tsset` or `xtset` stored under a name. pandas skips these settings."""
    for width in (129, 33):  # Names are padded to one of these, by the version of the format.
        pattern = rb"_dta\0.{%d}%s\0.{%d}([^\0]+)\0" % (width - 5, name, width - len(name) - 1)
        if found := re.search(pattern, raw, re.DOTALL):
            return found[1].decode(errors="replace")
    return None


def _apply_labels(table: Columns, column: int, stored: Mapping[int, str]) -> None:
    cells, name = table.cells[column], table.names[column]
    codes = {cell for cell in cells if isinstance(cell, float)}
    labels = {float(code): text.strip() for code, text in stored.items() if code in codes}
    if not labels:
        return
    table.declare(column, is_category=2 * len(labels) >= len(codes))
    if len(labels) == len(codes) and (meanings := _meanings(name, list(labels.values()))):
        decoded: dict[Cell, Cell] = dict(zip(labels, meanings, strict=True))
        table.cells[column] = [decoded.get(cell, cell) for cell in cells]
        table.origin.notes.append(f"Read {quoted(name)} by its value labels.")
        return
    counts = Counter(labels.values())
    for code, text in labels.items():
        if counts[text] > 1:
            labels[code] = f"{text} ({as_text(code)})"
    table.declare(column, value_labels=labels)


def _meanings(name: str, labels: list[str]) -> Sequence[Cell]:
    """Returns the cells for codes that only stand for months, dates, numbers or one fixed text."""
    parts = [part for label in labels if (part := part_of_year(label))]
    if is_calendar_name(name) and len(parts) == len(labels):
        return [float(part.number) for part in parts]
    is_encoded = all(is_date(label) or is_number(label) for label in labels)
    return labels if is_encoded or len(labels) == 1 else []
