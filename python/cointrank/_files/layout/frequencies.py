"""Telling apart the years, quarters and months that some files stack in one table."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cointrank._base import InputError, listed
from cointrank._dates.detect import is_calendar_name
from cointrank._dates.order import SPACINGS, spacing_of
from cointrank._dates.parse_numbers import numeric_dates
from cointrank._dates.parse_text import parse_dates, spelling
from cointrank._dates.year_parts import part_of_year
from cointrank._files.cells import Cell, Columns, as_text
from cointrank._files.layout.table import is_any_date
from cointrank._files.settings import Settings

_LONGER_PARTS = {
    "annual": re.compile(r"m13|q0?5|s0?3|a0?1|ann\w*\.?( av\w*\.?)?|year|"),
    "half-yearly": re.compile(r"(s|h|half ?)0?[12]"),
}


def table_spacing(table: Columns, settings: Settings) -> str | None:
    column = next(filter(_holds_dates, table.cells), ())
    return _spacing_of_texts(list(dict.fromkeys(map(as_text, column))), settings)


def by_frequency(table: Columns, settings: Settings) -> list[Columns]:
    """Splits a table by frequency, finest first. One odd date stays, to be named as a fault."""
    for name, cells in zip(table.names, table.cells, strict=True):
        if _holds_dates(cells):
            spacings = _by_spelling(cells, settings)
        else:
            spacings = _by_part(cells) if is_calendar_name(name) else {}
        if len(set(spacings.values())) < 2:
            continue
        rows: dict[str, list[int]] = {spacing: [] for spacing in SPACINGS}
        for row, cell in enumerate(cells):
            rows[spacings[cell]].append(row)
        rows = {spacing: own for spacing, own in rows.items() if own}
        if min(map(len, rows.values())) > 1:
            return [
                table.only(own, table.origin.noting(taking(spacing, list(rows))))
                for spacing, own in rows.items()
            ]
    return [table]


def taking(spacing: str, spacings: Sequence[str]) -> str:
    others = [other for other in dict.fromkeys(spacings) if other != spacing]
    return f"Took the {spacing} values, and left out the {listed(others)} ones."


def _holds_dates(cells: Sequence[Cell]) -> bool:
    return all(is_any_date(cells[row]) for row in (0, len(cells) // 2, -1))


def _by_spelling(cells: Sequence[Cell], settings: Settings) -> dict[Cell, str]:
    """Returns each date's frequency, if each way of spelling the dates has its own."""
    texts = {cell: as_text(cell) for cell in dict.fromkeys(cells)}
    if min(map(len, texts.values())) >= len("2000-01-31"):
        return {}
    groups: dict[object, list[Cell]] = {}
    for cell, text in texts.items():
        groups.setdefault(spelling(text) or (is_any_date(text) and len(text)), []).append(cell)
    if len(groups) < 2 or False in groups:
        return {}
    found: dict[Cell, str] = {}
    for group in groups.values():
        spacing = _spacing_of_texts([texts[cell] for cell in group], settings)
        if spacing is None or spacing in found.values():
            return {}
        found |= dict.fromkeys(group, spacing)
    return found


def _spacing_of_texts(texts: list[str], settings: Settings) -> str | None:
    if len(texts) < 2:
        return None
    try:
        if all(map(str.isdecimal, texts)):
            parsed = numeric_dates(np.sort(np.array(texts, dtype=float)), named=True)
        else:
            parsed = parse_dates(texts, settings.day_first)
    except InputError:
        return None
    if parsed is None:
        return None
    dates = parsed.dates.sort_values()
    # Scattered months among days are likelier to be days that were cut short.
    if isinstance(dates, pd.PeriodIndex) and np.median(np.diff(dates.asi8)) != 1:
        return None
    return spacing if (spacing := spacing_of(dates)) in SPACINGS else None


def _by_part(cells: Sequence[Cell]) -> dict[Cell, str]:
    """Returns the frequency of each part of a year, such as M01, or M13 for the annual average."""
    found = {}
    for cell in dict.fromkeys(cells):
        text = as_text(cell).lower()
        if longer := [name for name, form in _LONGER_PARTS.items() if form.fullmatch(text)]:
            found[cell] = longer[0]
        elif part := part_of_year(text):
            found[cell] = "monthly" if part.per_year == 12 else "quarterly"
        else:
            return {}
    return found
