"""Finding the table among titles, units and notes.

A row in doubt counts as an observation. It then fails later with its line named, where skipping
it would have shortened the sample.
"""

import itertools
import re
from dataclasses import dataclass

from cointrank._base import InputError
from cointrank._dates.detect import is_date_name
from cointrank._dates.parse_text import MONTHS, is_date
from cointrank._files.cells import Cell, Columns, Provenance, Row, as_text, quoted, some
from cointrank._files.layout.header import find_header, fitted_names, other_labels
from cointrank._files.numbers import MISSING, is_missing, is_number
from cointrank._files.settings import Settings, option

_NUMERIC_DATE = re.compile(r"(1[5-9]|2[01])\d\d((0[1-9]|1[0-2])([0-3]\d)?)?")
_REMARK = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|average|avg|mean|median|min(imum)?|max(imum)?|count"
    r"|std|sources?|notes?)\b|#(?![a-z/0]+[!?]|n/?a|nv|#)|[^\W\d][^\d:]*:( |$)",
    re.IGNORECASE,
)
_FIRST_WORD = re.compile(r"\W*([^\W\d]{4,})")


@dataclass(frozen=True)
class Shape:
    """What the rows of observations have in common."""

    dates: int | None
    values: list[int]
    missing: frozenset[str]

    def is_dated(self, row: Row) -> bool:
        return self.dates is not None and is_any_date(row.at(self.dates))

    def has_number(self, row: Row) -> bool:
        return any(is_number(row.at(j)) for j in self.values)

    def is_surely_data(self, row: Row) -> bool:
        if self.dates is not None:
            return self.is_dated(row) and self.has_number(row)
        return self.has_number(row) and self._has_no_words(row) and not _is_remark(row)

    def may_be_data(self, row: Row) -> bool:
        if self.is_dated(row):
            return True
        if _is_remark(row):
            return False
        if self.dates is None:
            marked = any(row.at(j) != "" for j in self.values)
            return self.has_number(row) or (marked and self._has_no_words(row))
        label = as_text(row.at(self.dates)).lower()
        word = _FIRST_WORD.match(label)
        is_prose = word[1] not in MONTHS if word else not any(map(str.isdigit, label))
        is_prose = is_prose and not any(map(is_date, label.split()))
        return self.has_number(row) and (label in self.missing or not is_prose)

    def _has_no_words(self, row: Row) -> bool:
        cells = (row.at(j) for j in self.values)
        return all(is_number(cell) or is_missing(cell, self.missing) for cell in cells)


def find_table(rows: list[Row], origin: Provenance, settings: Settings) -> Columns:
    # A stated header line ends the search for where the table starts.
    top = sum(row.line <= (settings.header_line or 0) for row in rows)
    shape = _shape(rows[top:], rows[max(top - 1, 0) :][:30], MISSING | settings.missing_marks)
    start = next((i for i in range(top, len(rows)) if shape.is_surely_data(rows[i])), None)
    if start is None:
        below = f" below {origin.unit} {settings.header_line}" if top else ""
        message = (
            f"{origin.name} has no rows of data{below}. It needs a row for each date and a column "
            "of numbers for each series."
        )
        # The notes may hold the cause, such as formulas that were never calculated.
        raise InputError(" ".join([message, *origin.notes]))
    while start > top and shape.may_be_data(rows[start - 1]):
        start -= 1
    if settings.header_line is None and _starts_with_numeric_names(rows, start, shape, origin):
        start += 1
    header = find_header(rows[:start], shape.dates, shape.values, origin, settings.header_line)
    after = max((row.line for row in header.rows), default=rows[start].line)
    start = next(
        (i for i in range(start) if rows[i].line > after and shape.may_be_data(rows[i])), start
    )
    stop = next(i for i in range(len(rows), 0, -1) if shape.may_be_data(rows[i - 1]))

    inside = rows[start:stop]
    comments = [row for row in inside if as_text(row.cells[0])[:1] == "#" and _is_remark(row)]
    if settings.has_keys and shape.dates:
        comments = [row for row in comments if not shape.is_surely_data(row)]
    skipped = {row.line for row in comments}
    body = [row for row in inside if row.line not in skipped]
    above = [row for row in rows[:start] if row not in header.rows]
    for place, unused in (("above", above), ("inside", comments), ("below", rows[stop:])):
        note_skipped(unused, place, origin)
    if not body:
        raise InputError(f"{origin.name} has no rows of data below its header. Check the file.")
    names = fitted_names(header.names, body, shape.dates, shape.values, origin)
    if shape.dates is None:
        _check_empty_lines(inside, len(names), origin)
    width = len(names)
    padded = (row.cells + [""] * (width - len(row.cells)) for row in body)
    cells = list(itertools.islice(zip(*padded, strict=False), width))
    table = Columns(origin, names, [*cells], [row.line for row in body])
    table.header_line = header.rows[0].line if header.rows else None
    table.titles = [
        as_text(cell) for row in rows[:start][-100:] for cell in row.cells if cell != ""
    ]
    if names[: len(header.names)] == header.names:  # Otherwise the rows above are out of line.
        table.labels = other_labels(rows[:start], shape.values, origin)
    return table


def is_any_date(cell: Cell) -> bool:
    return is_date(as_text(cell)) or bool(_NUMERIC_DATE.fullmatch(as_text(cell)))


def _is_remark(row: Row) -> bool:
    """Whether the row starts as a total, a source or a comment does."""
    first = next(cell for cell in row.cells if cell != "")
    return isinstance(first, str) and bool(_REMARK.match(first))


def _shape(rows: list[Row], first_rows: list[Row], missing: frozenset[str]) -> Shape:
    spread = rows[:: len(rows) // 60 + 1]
    sample = [row for row in spread if any(map(is_number, row.cells))]
    sample = sample or [row for row in rows[:1000] if any(map(is_number, row.cells))]
    # Not the greatest width, which may be that of a note.
    width = sorted(len(row.cells) for row in sample)[len(sample) // 2] if sample else 0
    dates = None
    values: list[int] = []
    for j in range(width):
        cells = [row.at(j) for row in sample if not is_missing(row.at(j), missing)]
        leads = not values or (len(values) == 1 and _numbers_rows(sample, values[0]))
        is_filled = 2 * len(cells) > len(sample)
        if dates is None and is_filled and _are_dates(cells, leads, first_rows, j):
            dates, values = j, [] if leads else values
        elif cells and 2 * sum(map(is_number, cells)) >= len(cells):
            values.append(j)
    if dates is None or values:
        return Shape(dates, values, missing)
    # With too few numbers to go by, any column may be the series.
    others = [j for j in range(width) if j != dates]
    return Shape(dates, others, missing) if others else Shape(None, [dates], missing)


def _numbers_rows(rows: list[Row], column: int) -> bool:
    counts = [(row.line, as_text(row.at(column))) for row in rows]
    offsets = {line - int(text) for line, text in counts if re.fullmatch("[0-9]{1,9}", text)}
    return 0 < len(offsets) <= len(rows) // 4


def _are_dates(cells: list[Cell], leads: bool, first_rows: list[Row], column: int) -> bool:
    """Whether most cells are dates. Bare numbers must lead in order, or have a name like "year"."""
    texts = list(map(as_text, cells))
    coded = [text for text in texts if _NUMERIC_DATE.fullmatch(text)]
    runs_on = leads and len(set(coded)) > 1 and sorted(coded) in (coded, coded[::-1])
    runs_on = runs_on or bool(coded and any(is_date_name(row.at(column)) for row in first_rows))
    return 2 * (sum(map(is_date, texts)) + runs_on * len(coded)) > len(cells)


def _starts_with_numeric_names(
    rows: list[Row], start: int, shape: Shape, origin: Provenance
) -> bool:
    """Maturities, codes and the 0, 1, 2 of an unnamed frame are names that look like data."""
    first, later = rows[start], rows[start + 1 : start + 21]
    if not later or shape.is_dated(first):
        return False
    if start and all(rows[start - 1].at(j) != "" for j in shape.values):
        return False
    texts = [as_text(first.at(j)) for j in shape.values]
    if shape.dates is not None:
        return as_text(first.at(shape.dates)) == ""
    named = texts[1:] if texts[0] == "" else texts
    if len(named) > 1 and named == [str(j) for j in range(len(named))]:
        return True
    is_whole = [all(as_text(r.at(j)).isdecimal() for j in shape.values) for r in (first, *later)]
    if is_whole[0] and not any(is_whole[1:]) and len(set(texts)) == len(texts) > 1:
        raise origin.error(
            first.line,
            f"These could be names or numbers. Say which with {option('header_line', first.line)} "
            f"for names, or {option('header_line', 0)}.",
        )
    return False


def _check_empty_lines(rows: list[Row], width: int, origin: Provenance) -> None:
    """Without dates, nothing else would show that an observation had gone."""
    empty = [a.line + 1 for a, b in itertools.pairwise(rows) if b.line > a.line + 1]
    if empty and len(empty) < len(rows) - 1:
        if width == 1:
            raise origin.error(
                empty[0],
                "The value is missing. Write NA there and use --gaps fill, or remove the row.",
            )
        origin.notes.append(f"Skipped empty rows at {origin.unit} {some(list(map(str, empty)))}.")


def note_skipped(rows: list[Row], place: str, origin: Provenance) -> None:
    if rows:
        texts = (" ".join(as_text(cell) for cell in row.cells if cell != "") for row in rows)
        items = [f"{row.line} ({quoted(text)})" for row, text in zip(rows, texts, strict=True)]
        unit = origin.unit + "s" * (len(rows) > 1)
        origin.notes.append(f"Skipped {unit} {some(items, 3)}, {place} the data.")
