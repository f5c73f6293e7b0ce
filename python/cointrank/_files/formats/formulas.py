"""Formulas that a program wrote into an xlsx workbook, and that no spreadsheet has calculated."""

import io
import re
import zipfile
from collections.abc import Iterator

from cointrank._base import counted
from cointrank._files.cells import some
from cointrank._files.formats.book_settings import BookSettings
from cointrank._files.formats.extents import Place, place_of
from cointrank._files.formats.markup import elements

_FORMULA = re.compile(rb"<(\w+:)?f[\s/>]")
_REMEDY = "Open the workbook in a spreadsheet, recalculate it and save it."


def uncalculated(raw: bytes, sheet: str, settings: BookSettings) -> tuple[list[Place], list[str]]:
    """Returns the places of a sheet's formulas that hold no true result, and notes on them."""
    member = settings.members.get(sheet, "")
    if not member.lower().endswith(".xml"):
        return [], []
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        contents = archive.read(member)
    formulas = list(_formulas(contents)) if _FORMULA.search(contents) else []
    missing = [cell for cell, result in formulas if result is None]
    doubtful = []
    if settings.awaits_calculation:
        # Some writers store 0 for each formula. Others store results, which may also be 0.
        zeros = {cell: None for cell, result in formulas if result in ("0", "0.0")}
        filled = {
            place_of(cell).column for cell, result in formulas if result and cell not in zeros
        }
        doubtful = [cell for cell in zeros if place_of(cell).column in filled]
        missing += [cell for cell in zeros if place_of(cell).column not in filled]
    notes = [
        f"{finding.format(counted(len(cells), 'formula'))}: {some(cells, 3)}. {_REMEDY}"
        for cells, finding in (
            (missing, "Found {} never calculated, and so missing"),
            (doubtful, "Kept the 0 that is stored for {}, perhaps never calculated"),
        )
        if cells
    ]
    return list(map(place_of, missing)), notes


def _formulas(contents: bytes) -> Iterator[tuple[str, str | None]]:
    """Yields the address of each formula, such as B7, and any result that is stored for it."""
    # An array's formula is only in its first cell, which gives the address of the last.
    array_ends: dict[int, Place] = {}  # These go by the array's first column.
    end = Place(0, 0)  # The array in the current row reaches this far.
    formula: dict[str, str] | None = None
    result: str | None = None
    for tag, attributes, text in elements(io.BytesIO(contents), ("v", "is")):
        if tag == "f":
            formula = attributes
        elif tag in ("v", "is"):
            result = text.strip()
        elif tag == "c":
            row, column = place_of(cell := attributes.get("r", ""))
            if formula and formula.get("t") == "array":
                array_ends[column] = place_of(formula.get("ref", cell).rpartition(":")[2])
            if column in array_ends and row <= array_ends[column].row:
                end = Place(row, array_ends[column].column)
            if cell and (formula is not None or (row == end.row and column <= end.column)):
                is_text = attributes.get("t") in ("str", "inlineStr")
                yield cell, (result if result or is_text else None)
            formula = result = None
