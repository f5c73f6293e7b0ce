"""Finding the row of dates in a table whose dates run across the top."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import InputError
from cointrank._dates.detect import is_date_name
from cointrank._dates.parse_numbers import are_years, counted_dates, numeric_dates
from cointrank._dates.parse_text import is_date
from cointrank._dates.year_parts import part_of_year
from cointrank._files.cells import Cell, Row, as_text
from cointrank._files.layout.table import is_any_date
from cointrank._files.numbers import is_number, is_year

_FEWEST_DATES = 4
_MOST_ROWS_ABOVE = 60
# As in "1960 [YR1960]", X1960 and "2023 (p)".
_ANNOTATED = re.compile(r"(?:yr|[xyf_])?(.*?)(?: ?\[.*\]| ?\(\w{1,4}\.?\)|\*+| ?[pre])?", re.I)
_BARE = re.compile(r"[0-9]{4,5}(\.[0-9]+)?")


class Heading(NamedTuple):
    row: Row
    dates: dict[int, str]
    """The date over each column that has one."""
    last_line: int


def find_heading(rows: list[Row], header_line: int | None) -> Heading | None:
    numbered = 0
    for i, row in enumerate(rows if header_line else rows[:_MOST_ROWS_ABOVE]):
        if header_line not in (None, row.line) or len(row.cells) < _FEWEST_DATES:
            continue
        for other in rows[i + 1 : i + 2] + rows[i - 1 : i]:
            if dates := _years_and_parts(row, other):
                return Heading(row, dates, max(row.line, other.line))
        if dates := _dates(row) or _counted(row):
            return Heading(row, dates, row.line)
        numbered += sum(map(is_number, row.cells[:50])) >= _FEWEST_DATES
        if numbered > 2:
            break
    return None


def is_heading(row: Row, columns: Sequence[int]) -> bool:
    """Whether a row has dates too, in the `columns` of those above it."""
    return all(_date(row.at(j)) for j in columns[:2]) and bool(_dates(row))


def _date(cell: Cell) -> str | None:
    text = as_text(cell)
    if is_any_date(text):
        return text
    bare = _ANNOTATED.fullmatch(text) if len(text) < 60 else None
    return bare[1] if bare and is_any_date(bare[1]) else None


def _dates(row: Row) -> dict[int, str]:
    """Returns the date in each column, or nothing if this is not a row of dates."""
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


def _counted(row: Row) -> dict[int, str]:
    """Finds dates that only their steps give away, such as 1990.25 or a spreadsheet's days."""
    texts = {j: as_text(cell) for j, cell in enumerate(row.cells) if is_number(cell)}
    if len(texts) < _FEWEST_DATES or not all(map(_BARE.fullmatch, texts.values())):
        return {}
    values = np.array(list(texts.values()), dtype=float)
    with contextlib.suppress(InputError):
        if numeric_dates(values, named=False) or counted_dates(values, named=False):
            return {} if are_years(values) else texts
    return {}


def _years_and_parts(years: Row, parts: Row) -> dict[int, str]:
    """Joins a row of years to one of quarters or months. A year may stand over only its first."""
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


def runs_down(heading: Heading, below: list[Row]) -> bool:
    """Whether dates also run down, so that those on top name series, such as vintages."""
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
