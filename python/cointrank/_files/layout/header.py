"""Choosing the columns' names from the rows above the data."""

from typing import NamedTuple

from cointrank._base import InputError, counted
from cointrank._dates.detect import is_date_name
from cointrank._dates.parse_text import MONTHS, is_date
from cointrank._files.cells import Provenance, Row, as_text
from cointrank._files.numbers import is_number
from cointrank._files.settings import option

_MOST_ROWS = 3
_MOST_LABELS = 30
_COMMENT_MARKS = ("#", "%", "//", "*", "!", "--")


class Header(NamedTuple):
    names: list[str]
    """The list is empty if the table has no names."""
    rows: list[Row]


def find_header(
    above: list[Row], dates: int | None, values: list[int], origin: Provenance, line: int | None
) -> Header:
    if line == 0:
        return Header([], [])
    texts = {row.line: _texts(row, origin) for row in above}
    if line is not None:
        if line not in texts:
            raise InputError(
                f"{origin.unit.title()} {line} of {origin.name} is empty, so it cannot hold the "
                f"names. Correct {option('header_line')}."
            )
        return Header(texts[line], [row for row in above if row.line == line])

    if above and dates == 0 and values and origin.delimiter == " ":
        last = texts[above[-1].line]
        if len(last) == values[-1] and not is_date_name(last[0]):  # The dates have no name.
            last.insert(0, "")

    def names(row: Row) -> list[str]:
        return [texts[row.line][j] if j < len(texts[row.line]) else "" for j in values]

    def filled(row: Row) -> int:
        return sum(map(bool, names(row)))

    def names_dates(row: Row) -> bool:
        return any(map(is_date_name, texts[row.line][dates or 0 :][:1]))

    most = max(map(filled, above), default=0)
    has_only_titles = len(values) > 1 and all(len(row.cells) == 1 for row in above)
    if most and has_only_titles and origin.delimiter == ",":
        raise origin.error(
            above[-1].line,
            f"If this names a series with decimal commas, set {option('decimal', ',')}. If it is "
            f"a title and the columns have no names, set {option('header_line', 0)}.",
        )
    if not most or has_only_titles:
        return Header([], [])
    full = [row for row in above if filled(row) == most]
    block = _last_block(above, full[-1])
    distinct = [
        row
        for row in full
        if len(set(names(row)) - {""}) == most and not all(map(is_date, names(row)))
    ]
    # Names usually share a row with the word "date". Failing that, units come below them.
    choices = [row for row in reversed(distinct) if names_dates(row)] or [
        row for row in distinct if row in block and not all(map(is_number, names(row)))
    ]
    if origin.delimiter == " ":  # Here the words of a title pass for cells.
        choices.sort(key=lambda row: len(texts[row.line]) > values[-1] + 1)
    choices.sort(key=lambda row: _is_comment(row) and not names_dates(row))
    if choices:
        chosen, used = list(texts[choices[0].line]), choices[:1]
    else:
        used = [row for row in block if row in full or filled(row) > 1][-_MOST_ROWS:]
        chosen = _stacked([texts[row.line] for row in used], values[0])
    # pandas puts the name of the dates on a row of its own, below the others.
    if dates is not None and dates < len(chosen) and not filled(above[-1]):
        label = texts[above[-1].line][dates:][:1]
        if label and is_date_name(label[0]):
            chosen[dates] = label[0]
            used = [*used, above[-1]]
    return Header(chosen, used)


def other_labels(above: list[Row], values: list[int], origin: Provenance) -> dict[int, list[str]]:
    """Returns the texts over each series, from the rows that reach across them all."""
    width = max(values, default=0) + 1
    rows = [_texts(row, origin) for row in above[-_MOST_LABELS:]]
    # Between spaces, the words of a longer row are those of a title.
    rows = [r for r in rows if len(r) == width or (len(r) > width and origin.delimiter != " ")]
    return {j: [row[j] for row in rows if row[j]] for j in values}


def _texts(row: Row, origin: Provenance) -> list[str]:
    texts = [" ".join(as_text(cell).split()) for cell in row.cells]
    if texts[0] == "#" and origin.delimiter == " ":  # As NumPy writes a header.
        return texts[1:] or [""]
    return [texts[0].removeprefix("# "), *texts[1:]]


def _is_comment(row: Row) -> bool:
    return as_text(row.cells[0]).partition(" ")[0] in _COMMENT_MARKS


def _last_block(rows: list[Row], last: Row) -> list[Row]:
    """Returns the rows that run up to `last` with no empty line between."""
    block = [last]
    for row in reversed(rows[: rows.index(last)]):
        breaks = sum(as_text(cell).count("\n") for cell in row.cells)
        if row.line + breaks + 1 < block[0].line:
            break
        block.insert(0, row)
    return block


def _stacked(rows: list[list[str]], first_value: int) -> list[str]:
    """Joins the rows' names. A group's name stands over its first column only."""
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    for row in rows[:-1]:
        for j in range(first_value + 1, width):
            row[j] = row[j] or (row[j - 1] if rows[-1][j] else "")
    names = [list(filter(None, parts)) for parts in zip(*rows, strict=True)]
    return [" ".join(parts[-1:] if j < first_value else parts) for j, parts in enumerate(names)]


def fitted_names(
    names: list[str], body: list[Row], dates: int | None, values: list[int], origin: Provenance
) -> list[str]:
    """Returns a name for each column, and refuses a row whose values may be under wrong ones."""
    lengths = [len(row.cells) for row in body]
    usual = sorted(lengths)[len(lengths) // 2]
    if not names or origin.delimiter is None:
        names = names + [""] * (usual - len(names))
    elif usual == len(names) + 1 and any(row.at(usual - 1) != "" for row in body):
        # R gives no name to its column of row names.
        counts = all(row.cells[0] == str(number) for number, row in enumerate(body, 1))
        if counts or (dates == 0 and origin.delimiter != ","):
            names = ["", *names]
    least = max((j + 1 for j, name in enumerate(names) if name), default=usual)
    # Notes in a last column are often left off, comma and all, where there are none.
    if origin.delimiter != " " and max(lengths) >= least and values:
        least = min(least, max(usual, values[-1] + 1))
    if _ends_mid_year(names, body, origin):
        lengths[-1] = max(lengths[-1], least)
    for row, length in zip(body, lengths, strict=True):
        spills = length > usual and row.cells[-1] == "" and is_number(row.at(least))
        if length < least or spills or any(cell != "" for cell in row.cells[len(names) :]):
            raise origin.error(
                row.line,
                f"It has {counted(length, 'field')}, and the table has {len(names)}. Give each "
                "row a value for every column, with quotes round any that holds the delimiter.",
            )
    return names


def _ends_mid_year(names: list[str], body: list[Row], origin: Provenance) -> bool:
    """A grid's latest year may stop short. Between spaces, its total would pass for a month."""
    months = [name.lower() in MONTHS for name in names]
    is_latest = as_text(body[-1].cells[0]) > as_text(body[0].cells[0])
    return sum(months) == 12 and is_latest and (origin.delimiter != " " or months[-1])
