"""Workbooks: Excel 2003 XML, and the other Excel and OpenDocument formats through calamine."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from cointrank._base import InputError
from cointrank._files.cells import Cell, Provenance, Row, require_size, some
from cointrank._files.formats.book_settings import DAY_ZERO_1904, book_settings
from cointrank._files.formats.extents import Place, without_large_sheets
from cointrank._files.formats.formulas import uncalculated
from cointrank._files.formats.markup import elements
from cointrank._files.formats.typed import as_cell, reading
from cointrank._files.numbers import is_number
from cointrank._files.settings import option

_FEWEST_ROWS = 5


def workbook_rows(raw: bytes, origin: Provenance, sheet: str | None) -> list[Row]:
    with reading(origin, "a workbook", package="python-calamine"):
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        settings = book_settings(raw)
        origin.day_zero = settings.day_zero
        refusals: dict[str, InputError] = {}
        if raw.startswith(b"PK"):
            raw, refusals = without_large_sheets(raw, settings.members, origin)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        notes: dict[str, list[str]] = {}

        def rows_of(name: str) -> list[Row]:
            if name in refusals:
                other = f" Or choose another sheet with {option('sheet')}." * (len(sheets) > 1)
                raise InputError(f"The sheet {name!r} of {refusals[name]}{other}")
            blanks, notes[name] = uncalculated(raw, name, settings)
            return _rows(book.get_sheet_by_name(name), blanks, origin)

        shown = {one.name: one.visible == SheetVisibleEnum.Visible for one in sheets}
        chosen, rows = _chosen_sheet(shown, rows_of, origin, sheet)
        origin.notes += notes[chosen]
        return rows


def xml_workbook_rows(raw: bytes, origin: Provenance, sheet: str | None) -> list[Row]:
    """A row or a cell follows the one before, unless it gives its own `Index`."""
    grids: dict[str, list[Row]] = {}
    shown: dict[str, bool] = {}
    rows: list[Row] = []
    cells: list[Cell] = []
    value: Cell = ""
    line = column = size = 0
    is_shown = True
    with reading(origin, "an Excel 2003 XML workbook"):
        for tag, attributes, text in elements(io.BytesIO(raw), ("Data", "Visible")):
            if tag == "Data" and "Type" in attributes:  # A comment's text has no type.
                value = _xml_cell(attributes["Type"], text.strip())
            elif tag == "Cell":
                column = max(int(attributes.get("Index", 0)), column + 1)
                if value != "":
                    require_size(1, column, origin)
                    cells += [*[""] * (column - 1 - len(cells)), value]
                column, value = column + max(int(attributes.get("MergeAcross", 0)), 0), ""
            elif tag == "Row":
                line = max(int(attributes.get("Index", 0)), line + 1)
                require_size(size := size + len(cells), 1, origin)
                if cells:
                    rows.append(Row(line, cells))
                line += int(attributes.get("Span", 0))
                column, cells = 0, []
            elif tag == "Date1904":
                origin.day_zero = DAY_ZERO_1904
            elif tag == "Visible":
                is_shown = "Hidden" not in text
            elif tag == "Worksheet":
                name = attributes.get("Name", "")
                grids[name], shown[name] = rows, is_shown
                rows, line, is_shown = [], 0, True
        return _chosen_sheet(shown, lambda name: _padded(grids[name], origin), origin, sheet)[1]


def _xml_cell(kind: str, text: str) -> Cell:
    if kind == "Number":
        return as_cell(float(text)) if text else ""
    if kind == "DateTime":  # A time of day is stored on the day before Excel's first.
        return text.removeprefix("1899-12-31T")
    if kind == "Boolean":
        return str(text == "1")
    return "" if kind == "Error" else text


def _padded(rows: Sequence[Row], origin: Provenance) -> list[Row]:
    width = max((len(row.cells) for row in rows), default=0)
    require_size(len(rows), width, origin)
    return [row.between(0, width) for row in rows]


def _chosen_sheet(
    shown: dict[str, bool],
    rows_of: Callable[[str], list[Row]],
    origin: Provenance,
    sheet: str | None,
) -> tuple[str, list[Row]]:
    """Returns the name and rows of the `sheet` asked for, or of the only one shown with a table."""
    if sheet is not None and sheet not in shown:
        raise InputError(
            f"{origin.name} has no sheet {sheet!r}. It has {some(list(map(repr, shown)))}."
        )
    wanted = [name for name in shown if shown[name]] if sheet is None else [sheet]
    wanted = wanted or list(shown)
    sizes: dict[str, int] = {}
    largest: list[Row] = []
    for name in wanted:
        rows = rows_of(name)
        sizes[name] = _length(rows)
        if name == max(sizes, key=sizes.__getitem__):
            largest = rows
    sheet = max(sizes, key=sizes.__getitem__)
    tables = [repr(name) for name, size in sizes.items() if size >= min(_FEWEST_ROWS, sizes[sheet])]
    if len(tables) > 1 and sizes[sheet]:
        raise InputError(
            f"{origin.name} has tables on the sheets {some(tables)}. Choose one with "
            f"{option('sheet')}."
        )
    if others := [repr(name) for name in shown if name != sheet]:
        origin.notes.append(f"Used the sheet {sheet!r}, and not {some(others)}.")
    origin.unit = "row"
    return sheet, largest


def _length(rows: list[Row]) -> int:
    """Estimates how many dates a sheet has, whether they run down it or across."""
    numbered = [row for row in rows if any(map(is_number, row.cells))]
    across = sum(map(is_number, numbered[-1].cells)) if len(numbered) > 1 else 0
    return max(len(numbered), across if across > 2 * _FEWEST_ROWS else 0)


def _rows(sheet: Any, blanks: Sequence[Place], origin: Provenance) -> list[Row]:
    require_size(sheet.height, sheet.width, origin)
    top, left = (place + 1 for place in sheet.start or (0, 0))
    rows = [Row(n, list(map(as_cell, row))) for n, row in enumerate(sheet.to_python(), top)]
    for row, column in blanks:
        if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0].cells):
            rows[row - top].cells[column - left] = ""
    return [row for row in rows if any(cell != "" for cell in row.cells)]
