"""Cutting a sheet into the tables that stand on it side by side, or one below another."""

import itertools
import re
from collections.abc import Sequence

from cointrank._dates.detect import is_date_name
from cointrank._dates.parse_text import is_date
from cointrank._files.cells import Cell, Provenance, Row, as_text
from cointrank._files.layout.table import is_any_date
from cointrank._files.numbers import MISSING, is_missing, is_number

_MOST_ROWS_ABOVE = 100
_DIGIT = re.compile(r"\d")


def side_by_side(rows: list[Row], origin: Provenance) -> list[range]:
    """Returns the columns of each table, if there are several with their own dates."""
    found = _first_dates(rows)
    if found is None:
        return []
    top, starts = found
    body = rows[top:]
    probes = body[:3] + body[:: len(body) // 12 + 1]
    width = max(len(row.cells) for row in probes)
    # Between spaces, the end of one table would move the next one's values into its place.
    if origin.delimiter == " " and any(len(row.cells) < width for row in body):
        return []
    starts = starts or _date_columns(body, probes, width)
    numeric = {j for row in probes for j, cell in enumerate(row.cells) if is_number(cell)}
    if len(starts) > 1 and min(numeric) < starts[0] and max(numeric) <= starts[-1]:
        # The dates may follow their series, but only one name for them all makes that plain.
        names = {_bare(rows[top - 1].at(j)) for j in starts} if top else set()
        edges = [0, *(start + 1 for start in starts[:-1]), max(len(row.cells) for row in rows)]
        differ = any(_dates_in(body, j) != _dates_in(body, starts[0]) for j in starts[1:])
        return _spans(edges) if len(names) == 1 and differ else []
    series = {
        start: [j for j in range(start + 1, stop) if j in numeric]
        for start, stop in itertools.pairwise([*starts, width])
    }
    series = {start: columns for start, columns in series.items() if columns}
    if len(series) < 2:
        return []
    empty = [j for j in range(width) if all(row.at(j) == "" for row in probes)]
    gaps = [
        max((j for j in empty if series[before][-1] < j < start), default=None)
        for before, start in itertools.pairwise(series)
    ]
    if not _are_separate(rows[top - 1] if top else Row(0, []), body, series, all(gaps)):
        return []
    cuts = [gap + 1 if gap else start for gap, start in zip(gaps, list(series)[1:], strict=True)]
    return _spans([0, *cuts, max(len(row.cells) for row in rows)])


def _spans(edges: list[int]) -> list[range]:
    return list(itertools.starmap(range, itertools.pairwise(edges)))


def titles_of(rows: list[Row], spans: list[range]) -> list[str]:
    """Returns the tables' titles, from the first row that has a different text over each."""
    for row in rows:
        cells = [row.cells[span.start : span.stop] for span in spans]
        common = {"", *set.intersection(*map(set, cells))}
        titles = [as_text(next((c for c in own if c not in common), "")) for own in cells]
        if len(set(titles) - {""}) == len(spans):
            return titles
    return [f"table {number}" for number in range(1, len(spans) + 1)]


def rows_of(rows: list[Row], columns: range) -> list[Row]:
    """Cuts out one table, less the missing values that formulas leave below a short one."""
    cut = (row.between(columns.start, columns.stop) for row in rows)
    return [row for row in cut if not all(is_missing(cell, MISSING) for cell in row.cells)]


def _first_dates(rows: list[Row]) -> tuple[int, list[int]] | None:
    """Finds the first row of data, and any columns of bare numbers that are named as dates."""
    for i, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        if any(map(is_number, row.cells)):
            names = [_bare(cell) for cell in rows[i - 1].cells] if i else []
            named = [j for j, name in enumerate(names) if _is_named_date(name, names, row.at(j))]
            if len(named) > 1 and not any(is_date(as_text(row.at(j))) for j in named):
                return i, named
            if any(is_date(as_text(cell)) for cell in row.cells):
                return i, []
    return None


def _is_named_date(name: str, names: list[str], cell: Cell) -> bool:
    if is_date_name(name) and names.count(name) > 1:
        return True
    return is_any_date(cell) and any(map(is_date_name, re.split(r"[\W\d_]+", name)))


def _bare(name: object) -> str:
    """Returns the name in lower case, without the .1 that pandas adds to a repeated name."""
    return re.sub(r"\.\d+$", "", str(name)).lower()


def _date_columns(body: list[Row], probes: list[Row], width: int) -> list[int]:
    columns = []
    for j in range(width):
        if any(is_date(as_text(row.at(j))) for row in probes):
            texts = list(itertools.islice(filter(None, _dates_in(body, j)), 30))
            if len(texts) > 2 and 2 * sum(map(is_date, set(texts))) > len(texts):
                columns.append(j)
    return columns


def _dates_in(body: list[Row], column: int) -> list[str]:
    texts = (as_text(row.at(column)) for row in body)
    return [text if _DIGIT.search(text) else "" for text in texts]


def _are_separate(
    header: Row, body: list[Row], series: dict[int, list[int]], has_gaps: bool
) -> bool:
    """Whether each column of dates starts a table, and is not a date of release or settlement."""
    dates = [_dates_in(body, j) for j in series]
    if all(own == dates[0] for own in dates):
        names = [header.at(j) for columns in series.values() for j in columns]
        return len(set(names)) < len(names) and bool(header.cells)
    titles = [_bare(header.at(j)) for j in series]
    firsts = [_bare(header.at(columns[0])) for columns in series.values()]
    stems = {
        re.sub(r"[\W\d_]", "", title.removeprefix(name).removesuffix(name))
        for title, name in zip(titles, firsts, strict=True)
    }
    are_alike = len(stems) == 1
    are_ragged = len({own.count("") for own in dates}) > 1
    are_equally_wide = len(set(map(len, series.values()))) == 1
    return has_gaps or len(set(titles)) == 1 or are_alike + are_ragged + are_equally_wide >= 2


def one_below_another(rows: list[Row]) -> list[list[Row]]:
    """Splits the rows into tables. Each later one has its names after an empty line or a title."""
    middle = rows[len(rows) // 2 :][:5]
    column = next((j for j in range(3) if any(is_any_date(row.at(j)) for row in middle)), None)
    if column is None:
        return [rows]
    cuts: list[int] = []
    undated = [i for i, row in enumerate(rows) if not _starts_as_date(row, column)]
    for _, pairs in itertools.groupby(enumerate(undated), lambda pair: pair[1] - pair[0]):
        run = [i for _, i in pairs]
        start, stop = run[0], run[-1] + 1
        if start == 0 or stop + 1 >= len(rows):
            continue
        before, after = rows[start - 1], rows[stop]
        is_apart = after.line - before.line > 2
        are_data = _is_data(before, column) and _is_data(after, column)
        if is_apart and are_data and _has_names(rows[start:stop], after, column):
            cuts.append(start)
    return [rows[a:b] for a, b in itertools.pairwise([0, *cuts, len(rows)])]


def _starts_as_date(row: Row, column: int) -> bool:
    """A title may have digits too, but has nothing beside it."""
    return bool(_DIGIT.search(as_text(row.at(column)))) and len(row.cells) > column + 1


def _is_data(row: Row, column: int) -> bool:
    return is_any_date(row.at(column)) and any(map(is_number, row.cells[column + 1 :]))


def _has_names(rows: Sequence[Row], first: Row, column: int) -> bool:
    values = [j for j, cell in enumerate(first.cells) if j > column and is_number(cell)]
    return any(
        not any(is_missing(row.at(j), MISSING) for j in values)
        and not all(is_number(row.at(j)) for j in values)
        for row in rows
    )
