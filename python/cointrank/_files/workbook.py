"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from typing import Any

from cointrank._base import InputError
from cointrank._files.cells import Origin, Row, require_size, some
from cointrank._files.numbers import is_number
from cointrank._files.settings import option
from cointrank._files.typed import as_cell, reading

_FEWEST_ROWS = 5
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def workbook_rows(raw: bytes, origin: Origin, sheet: str | None) -> list[Row]:
    with reading(origin, "a workbook", extra="excel"):
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        _check_extents(raw, origin)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        names = [one.name for one in sheets]
        if sheet is not None and sheet not in names:
            raise InputError(
                f"{origin.name} has no sheet {sheet!r}. It has {some(list(map(repr, names)))}."
            )
        shown = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]
        wanted = shown if sheet is None else [sheet]
        grids = {name: _rows(book.get_sheet_by_name(name), origin) for name in wanted}
        sizes = {
            name: sum(any(map(is_number, row.cells)) for row in rows)
            for name, rows in grids.items()
        }
        sheet = max(sizes, key=sizes.__getitem__)
    tables = [repr(name) for name, size in sizes.items() if size >= min(_FEWEST_ROWS, sizes[sheet])]
    if len(tables) > 1 and sizes[sheet]:
        raise InputError(
            f"{origin.name} has tables on the sheets {some(tables)}. Choose one with "
            f"{option('sheet')}."
        )
    if others := [repr(name) for name in names if name != sheet]:
        origin.notes.append(f"Used the sheet {sheet!r}, and not {some(others)}.")
    origin.unit = "row"
    return grids[sheet]


def _check_extents(raw: bytes, origin: Origin) -> None:
    """calamine allocates a sheet's whole rectangle, which one far-off cell can make enormous."""
    if not raw.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                extent = _EXTENT.search(member.read(4096))
            if extent:
                width = sum((c - 64) * 26**i for i, c in enumerate(reversed(extent[1])))
                require_size(int(extent[2]), width, origin)


def _rows(sheet: Any, origin: Origin) -> list[Row]:
    require_size(sheet.height, sheet.width, origin)
    first = sheet.start[0] + 1 if sheet.start else 1
    rows = (Row(n, list(map(as_cell, row))) for n, row in enumerate(sheet.to_python(), first))
    return [row for row in rows if any(cell != "" for cell in row.cells)]
