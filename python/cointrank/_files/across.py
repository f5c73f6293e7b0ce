"""A table whose dates run across the top, turned so that they run down."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cointrank._base import InputError
from cointrank._data.date_text import is_date
from cointrank._data.dates import is_date_name
from cointrank._data.year_parts import part_of_year
from cointrank._files.cells import Cell, Columns, Origin, Row, as_text, quoted, require_size, some
from cointrank._files.labels import telling_names
from cointrank._files.layout import is_any_date, is_year, note_skipped
from cointrank._files.numbers import is_number, starts_as_number, without_flags
from cointrank._files.settings import option

_FEWEST_DATES = 4
_MOST_ROWS_ABOVE = 60
# As in "1960 [YR1960]", X1960 and "2023 (p)".
_DRESSED = re.compile(r"(?:yr|[xyf_])?(.*?)(?: ?\[.*\]| ?\(\w{1,4}\.?\)|\*+| ?[pre])?", re.I)


class Heading(NamedTuple):
    row: Row
    dates: dict[int, str]
    """By column."""
    last_line: int


def turned(rows: list[Row], origin: Origin, header_line: int | None) -> Columns | None:
    """None unless the dates run across."""
    heading = _find_heading(rows, header_line)
    if heading is None:
        return None
    below = [row for row in rows if row.line > heading.last_line]
    if not below or _runs_down(heading, below):
        return None
    dates = heading.dates
    if 0 in dates and origin.delimiter and len(below[0].cells) == len(heading.row.cells) + 1:
        dates = {j + 1: date for j, date in dates.items()}  # R gives its row names no heading.
        heading = Heading(Row(heading.row.line, ["", *heading.row.cells]), dates, heading.last_line)
    series = [row for row in below if any(starts_as_number(row.at(j)) for j in dates)]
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
    return table.with_dates(list(dates.values()))


def _find_heading(rows: list[Row], header_line: int | None) -> Heading | None:
    numbered = 0
    for i, row in enumerate(rows if header_line else rows[:_MOST_ROWS_ABOVE]):
        if header_line not in (None, row.line) or len(row.cells) < _FEWEST_DATES:
            continue
        for other in rows[i + 1 : i + 2] + rows[i - 1 : i]:
            if dates := _years_and_parts(row, other):
                return Heading(row, dates, max(row.line, other.line))
        if dates := _dates(row):
            return Heading(row, dates, row.line)
        numbered += sum(map(is_number, row.cells[:50])) >= _FEWEST_DATES
        if numbered > 2:
            break
    return None


def _date(cell: Cell) -> str | None:
    text = as_text(cell)
    if is_any_date(text):
        return text
    bare = _DRESSED.fullmatch(text) if len(text) < 60 else None
    return bare[1] if bare and is_any_date(bare[1]) else None


def _dates(row: Row) -> dict[int, str]:
    """Each column's, if that is what the row holds."""
    dates = {j: date for j, cell in enumerate(row.cells) if (date := _date(cell))}
    if len(set(dates.values())) < _FEWEST_DATES:
        return {}
    others = {j: as_text(row.at(j)) for j in range(min(dates), len(row.cells)) if j not in dates}
    if 2 * sum(map(is_number, others.values())) > len(dates):
        return {}
    if not any(map(is_date, dates.values())):  # Bare numbers must also step as dates do.
        steps = [int(b) - int(a) for a, b in itertools.pairwise(dates.values()) if a != b]
        step, count = Counter(steps).most_common(1)[0]
        if 2 * count < len(steps) or abs(step) > (10 if min(dates) else 1):
            return {}
    # A date that is misspelt is kept, so that it is named as a fault.
    faulty = {j: text for j, text in others.items() if is_year(text[:4]) and len(text) < 12}
    return dict(sorted((dates | faulty).items()))


def _years_and_parts(years: Row, parts: Row) -> dict[int, str]:
    """A year may stand over only the first of its quarters or months."""
    pairs = zip(years.cells[:50], parts.cells, strict=False)
    if not any(is_year(year) and part_of_year(as_text(part)) for year, part in pairs):
        return {}
    if any(is_number(cell) and not is_year(cell) for cell in years.cells):
        return {}
    dates, year, last = {}, "", None
    for j in range(max(len(years.cells), len(parts.cells))):
        part, is_new = part_of_year(as_text(parts.at(j))), is_year(years.at(j))
        if is_new and as_text(years.at(j)) != year:
            year, last = as_text(years.at(j)), None
        if part and (not year or (last and part.per_year == last.per_year and part <= last)):
            return {}  # The years are not over their first parts, and might date the wrong ones.
        if part:
            dates[j], last = part.of(year), part
        elif is_new:
            dates[j] = year
    return dates if sum(map(is_date, dates.values())) >= _FEWEST_DATES else {}


def _runs_down(heading: Heading, below: list[Row]) -> bool:
    """Then the dates across the top name the series, as those of contracts or vintages do."""
    sample = below[:: len(below) // 20 + 1]
    first = min(heading.dates)
    if 2 * sum(is_date(as_text(row.at(first))) for row in sample) > len(sample):
        return True
    for j in range(max(first, 1)):
        if is_date_name(heading.row.at(j)) or not any(
            row.at(k) for row in sample for k in range(j)
        ):
            texts = {as_text(row.at(j)) for row in sample}
            if 2 * sum(map(is_any_date, texts)) > len(sample) > 2:
                return True
    return False


def _first_table(
    series: list[Row], columns: list[int], origin: Origin, *, is_chosen: bool
) -> list[Row]:
    """The years over a second table would pass for a series."""
    for i, row in enumerate(series):
        if all(_date(row.at(j)) for j in columns[:2]) and _dates(row):
            if is_chosen:
                return series[:i]
            raise origin.error(
                row.line, f"A second table starts here. Choose one with {option('header_line')}."
            )
    return series


def _check_columns(heading: Heading, series: list[Row], origin: Origin) -> None:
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
            raise InputError(
                f"In {origin.name}, {origin.unit} {heading.row.line}: Column {j + 1} has numbers "
                "and no date. Give every column its own date, or remove it."
            )
    if undated:
        names = [quoted(heading.row.at(j) or f"column {j + 1}") for j in undated]
        origin.notes.append(f"Left out {some(names, 4)} (not dates).")


def _own_or_above(above: str, own: str) -> str:
    return own or above


def _names(
    heading: Heading, series: list[Row], origin: Origin
) -> tuple[list[str], list[list[str]]]:
    """Each series' name, and all its labels, from the columns in front of the dates."""
    columns: list[list[str]] = []
    for j in range(min(heading.dates)):
        texts = [" ".join(as_text(row.at(j)).split()) for row in series]
        if "\\" in as_text(heading.row.at(j)):  # Several keys in one: freq,unit,geo\TIME_PERIOD.
            columns += map(
                list, itertools.zip_longest(*(t.split(",") for t in texts), fillvalue="")
            )
        columns.append(texts)
    if len(set(zip(*columns, strict=True))) < len(series):  # A merged cell has its text once.
        columns = [list(itertools.accumulate(texts, _own_or_above)) for texts in columns]
    names = telling_names(columns) if columns else [""] * len(series)
    counts = Counter(names)
    names = [
        name if name and counts[name] == 1 else f"{name} {origin.unit} {row.line}".strip()
        for name, row in zip(names, series, strict=True)
    ]
    return names, [[texts[i] for texts in columns] for i in range(len(series))]
