"""Measuring a workbook's sheets before calamine sees them.

It allocates each sheet's whole rectangle and a copy of each cell's text, and aborts the process if
it cannot. The size that a sheet declares is no guide: it may be absent, or count empty cells that
only have a format.
"""

import functools
import io
import re
import zipfile
from collections.abc import Mapping
from typing import IO, NamedTuple

from cointrank._base import InputError
from cointrank._files.cells import Provenance, require_bytes, require_size
from cointrank._files.formats.book_settings import xlsb_records
from cointrank._files.formats.markup import elements

_DIGITS = "0123456789"
_ODS_CELLS = ("table-cell", "covered-table-cell")
_ODS_CONTENTS = ("value", "value-type", "formula")
_XLSB_ROW, _XLSB_CELLS = 0, range(2, 12)
_ODS_SHEET_START = re.compile(rb"<table:table\s[^<>]*(?<!/)>")
_ODS_SHEET_END = b"</table:table>"


class Place(NamedTuple):
    """A cell's row and column, each counted from 1, or 0 if its address leaves it out."""

    row: int
    column: int


def without_large_sheets(
    raw: bytes, members: Mapping[str, str], origin: Provenance
) -> tuple[bytes, dict[str, InputError]]:
    """Returns the workbook with its oversized sheets emptied, and the refusal for each by name."""
    refusals: dict[str, InputError] = {}
    emptied: dict[str, bytes] = {}
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        lengths: list[int] = []
        for name in names:
            if name.lower().endswith("sharedstrings.xml"):
                with archive.open(name) as member:
                    lengths += (len(s) for tag, _, s in elements(member, ["si"]) if tag == "si")
        for name in names:
            try:
                with archive.open(name) as member:
                    _check_member(name.lower(), member, lengths, origin)
            except InputError as error:
                if name.lower() == "content.xml":
                    emptied[name], refusals = _ods_without_large_sheets(archive.read(name), origin)
                elif sheets := [sheet for sheet, own in members.items() if own == name]:
                    emptied[name] = b""
                    refusals |= dict.fromkeys(sheets, error)
                else:
                    raise
        if not emptied:
            return raw, {}
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as smaller:
            for name in names:
                smaller.writestr(name, emptied[name] if name in emptied else archive.read(name))
    return packed.getvalue(), refusals


def _check_member(name: str, member: IO[bytes], lengths: list[int], origin: Provenance) -> None:
    if name == "content.xml":
        _check_ods(member, origin)
    elif re.search(r"worksheets/[^/]+\.bin$", name):
        _check_xlsb(member.read(), origin)
    elif "worksheets/" in name and b"<" in member.read(2**10):
        member.seek(0)
        _check_xlsx(member, lengths, origin)


def _ods_without_large_sheets(
    raw: bytes, origin: Provenance
) -> tuple[bytes, dict[str, InputError]]:
    """OpenDocument keeps all its sheets in one member, so each is cut out to be measured."""
    refusals = {}
    pieces = raw.split(_ODS_SHEET_END)
    for i, piece in enumerate(pieces[:-1]):
        if start := _ODS_SHEET_START.search(piece):
            try:
                _check_ods(io.BytesIO(piece[start.start() :] + _ODS_SHEET_END), origin)
            except InputError as error:
                _, attributes, _ = next(elements(io.BytesIO(start[0] + _ODS_SHEET_END)))
                refusals[attributes.get("name", "")] = error
                pieces[i] = piece[: start.end()]
    smaller = _ODS_SHEET_END.join(pieces)
    _check_ods(io.BytesIO(smaller), origin)
    return smaller, refusals


def place_of(address: str) -> Place:
    letters = address.rstrip(_DIGITS)
    return Place(int(address[len(letters) :] or 0), _column_number(letters))


@functools.lru_cache(2**14)
def _column_number(letters: str) -> int:
    return functools.reduce(lambda n, letter: 26 * n + ord(letter) - 64, letters.upper()[:8], 0)


def _check_xlsx(stream: IO[bytes], lengths: list[int], origin: Provenance) -> None:
    """A row or a cell that does not give its place follows the one before."""
    row = column = height = width = characters = 0
    value: str | None = None
    is_filled = False
    for tag, attributes, text in elements(stream, ["v"]):
        if tag in ("v", "is"):
            value = text
        elif tag == "c":
            place = place_of(attributes.get("r", ""))
            column = place.column or column + 1
            if value is not None:
                height, width = max(height, place.row), max(width, column)
                if attributes.get("t") == "s" and value.isdecimal() and int(value) < len(lengths):
                    characters += lengths[int(value)]
                value, is_filled = None, True
        elif tag == "row":
            row = int(attributes.get("r", row + 1))
            height = max(height, row * is_filled)
            column, is_filled = 0, False
    require_size(height, width, origin)
    require_bytes(characters, origin)


def _check_ods(stream: IO[bytes], origin: Provenance) -> None:
    """Cells, rows and spaces may each say that they repeat. All the sheets are loaded at once."""
    row = column = height = width = cells = characters = in_row = spaces = 0
    is_filled = False
    for tag, attributes, text in elements(stream, _ODS_CELLS):
        if tag == "s":
            spaces += abs(int(attributes.get("c", 1)))
        elif tag in _ODS_CELLS:
            repeats = abs(int(attributes.get("number-columns-repeated", 1)))
            column += repeats
            if any(name.endswith(_ODS_CONTENTS) for name in attributes):
                width, is_filled = max(width, column), True
                own = attributes.get("string-value", "") + attributes.get("formula", "")
                in_row += repeats * (len(text) + len(own) + spaces)
            spaces = 0
        elif tag == "table-row":
            repeats = abs(int(attributes.get("number-rows-repeated", 1)))
            row, characters = row + repeats, characters + repeats * in_row
            height = max(height, row * is_filled)
            column = in_row = 0
            is_filled = False
        elif tag == "table":
            require_size(height, width, origin)
            cells += height * width
            row = height = width = 0
    require_size(cells, 1, origin)
    require_bytes(characters, origin)


def _check_xlsb(raw: bytes, origin: Provenance) -> None:
    """The body of each record starts with its row or its column."""
    row = height = width = 0
    for kind, body in xlsb_records(raw):
        place = int.from_bytes(body[:4], "little") + 1
        if kind == _XLSB_ROW:
            row = place
        elif kind in _XLSB_CELLS:
            height, width = max(height, row), max(width, place)
    require_size(height, width, origin)
