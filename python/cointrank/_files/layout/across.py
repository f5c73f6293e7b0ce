"""A table whose dates run across the top, turned so that they run down."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from cointrank._files.cells import (
    Cell,
    Columns,
    Provenance,
    Row,
    as_text,
    quoted,
    require_size,
    some,
)
from cointrank._files.labels import telling_names
from cointrank._files.layout.across_dates import Heading, find_heading, is_heading, runs_down
from cointrank._files.layout.table import note_skipped
from cointrank._files.numbers import is_number, starts_as_number, without_flags
from cointrank._files.settings import option

_TOTAL = re.compile(r"(grand )?totals?|sum|summe|average|mean", re.IGNORECASE)


def turned(rows: list[Row], origin: Provenance, header_line: int | None) -> Columns | None:
    """Returns the table with its dates running down, or None if they do not run across."""
    heading = find_heading(rows, header_line)
    if heading is None:
        return None
    below = [row for row in rows if row.line > heading.last_line]
    if not below or runs_down(heading, below):
        return None
    dates = heading.dates
    if 0 in dates and origin.delimiter and len(below[0].cells) == len(heading.row.cells) + 1:
        dates = {j + 1: date for j, date in dates.items()}  # R gives its row names no heading.
        heading = Heading(Row(heading.row.line, ["", *heading.row.cells]), dates, heading.last_line)
    series = [row for row in below if _has_values([row.at(j) for j in dates])]
    series = _first_table(series, list(dates), origin, is_chosen=header_line is not None)
    if not series:
        raise origin.error(heading.row.line, "No row below these dates has numbers. Add a series.")
    require_size(len(dates), len(series), origin)
    _check_columns(heading, series, origin)

    origin.notes.append(f"The dates run across {origin.unit} {heading.row.line}.")
    used = {row.line for row in series}
    note_skipped([row for row in rows if row.line < heading.row.line], "above", origin)
    note_skipped([row for row in below if row.line not in used], "among or below", origin)
    written = [[row.at(j) for j in dates] for row in series]
    cells: list[Sequence[Cell]] = [list(map(without_flags, own)) for own in written]
    if cells != written:
        origin.notes.append("Dropped the flags, such as 'p' for provisional, that follow values.")
    names, labels = _names(heading, series, origin)
    table = Columns(origin, names, cells, [heading.row.line] * len(dates), dict(enumerate(labels)))
    table.own_lines = {j: [row.line] * len(dates) for j, row in enumerate(series)}
    if len(series) > 2 and _TOTAL.fullmatch(labels[-1][0] if labels[-1] else ""):
        table.main = list(range(len(series) - 1))
    return table.with_dates(list(dates.values()))


def _has_values(cells: list[Cell]) -> bool:
    """Whether the cells hold values. Faulty ones count, but a unit such as "2002=100" does not."""
    numeric = filter(starts_as_number, cells)
    first = next(numeric, "")
    return is_number(without_flags(first)) or any(cell != first for cell in numeric)


def _first_table(
    series: list[Row], columns: list[int], origin: Provenance, *, is_chosen: bool
) -> list[Row]:
    """Returns the rows above any second table, whose years would otherwise pass for a series."""
    for i, row in enumerate(series):
        if is_heading(row, columns):
            if is_chosen:
                return series[:i]
            raise origin.error(
                row.line, f"A second table starts here. Choose one with {option('header_line')}."
            )
    return series


def _check_columns(heading: Heading, series: list[Row], origin: Provenance) -> None:
    least, most = max(heading.dates) + 1, max(len(heading.row.cells), max(heading.dates) + 1)
    for row in series if origin.delimiter else ():
        if len(row.cells) < least or any(map(is_number, row.cells[most:])):
            raise origin.error(
                row.line,
                f"It has {len(row.cells)} fields, and the row of dates has {most}. Give it a value "
                "for every date, with quotes round any text that holds the delimiter.",
            )
    undated = [
        j
        for j in range(min(heading.dates), max(len(row.cells) for row in series))
        if j not in heading.dates and any(is_number(row.at(j)) for row in series)
    ]
    for j in undated:
        if heading.row.at(j) == "" and heading.row.line == heading.last_line:
            remedy = "Give every column its own date, or remove it."
            raise origin.error(
                heading.row.line, f"Column {j + 1} has numbers and no date. {remedy}"
            )
    if undated:
        names = [quoted(heading.row.at(j) or f"column {j + 1}") for j in undated]
        origin.notes.append(f"Left out {some(names, 4)} (not dates).")


def _names(
    heading: Heading, series: list[Row], origin: Provenance
) -> tuple[list[str], list[list[str]]]:
    """Returns each series' name and all its labels, from the columns beside the dates."""
    columns: list[list[str]] = []
    after = range(max(heading.dates) + 1, len(heading.row.cells))
    after_texts = [j for j in after if not any(is_number(row.at(j)) for row in series)]
    for j in (*range(min(heading.dates)), *after_texts):
        texts = [" ".join(as_text(row.at(j)).split()) for row in series]
        if "\\" in as_text(heading.row.at(j)):  # Several keys in one: freq,unit,geo\TIME_PERIOD.
            keys = [text.split(",") for text in texts]
            columns += map(list, itertools.zip_longest(*keys, fillvalue=""))
        columns.append(texts)
    if len(set(zip(*columns, strict=True))) < len(series):  # A merged cell has its text once.
        for texts in columns:
            for i in range(1, len(texts)):
                texts[i] = texts[i] or texts[i - 1]
    names = telling_names(columns) if columns else [""] * len(series)
    counts = Counter(names)
    names = [
        name if name and counts[name] == 1 else f"{name} {origin.unit} {row.line}".strip()
        for name, row in zip(names, series, strict=True)
    ]
    return names, [[texts[i] for texts in columns] for i in range(len(series))]
