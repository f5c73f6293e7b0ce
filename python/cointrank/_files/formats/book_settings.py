"""What a workbook declares about itself and calamine does not hand on."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cointrank._dates.parse_numbers import SPREADSHEET_DAY_ZERO
from cointrank._files.formats.markup import elements

DAY_ZERO_1904 = np.datetime64("1904-01-01")
_TRUE = ("1", "true")
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\0\0[\x05\6]\x05\0")
_XLS_END, _XLS_DATE_SYSTEM = 0x0A, 0x22
_XLSB_PROPERTIES, _XLSB_SHEET = 153, 156


@dataclass
class BookSettings:
    day_zero: np.datetime64 = SPREADSHEET_DAY_ZERO
    """The date that the number 0 stands for."""
    awaits_calculation: bool = False
    """Whether the workbook asks to have its formulas calculated when it is opened."""
    members: dict[str, str] = field(default_factory=dict)
    """For each sheet that has a member of the archive to itself, the member's name."""


def book_settings(raw: bytes) -> BookSettings:
    if not raw.startswith(b"PK"):
        return BookSettings(_xls_day_zero(raw))
    settings = BookSettings()
    links: dict[str, str] = {}
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = {name.lower(): name for name in archive.namelist()}
        if "content.xml" in names:
            pattern = rb"<\w+:null-date\s[^<>]*date-value=[\"'](\d{4}-\d\d-\d\d)"
            found = re.search(pattern, archive.read(names["content.xml"]))
            return BookSettings(np.datetime64(found[1].decode())) if found else settings
        if "xl/workbook.xml" in names:
            links = _read_xlsx(archive.read(names["xl/workbook.xml"]), settings)
        elif "xl/workbook.bin" in names:
            links = _read_xlsb(archive.read(names["xl/workbook.bin"]), settings)
        for name in names.keys() & {"xl/_rels/workbook.xml.rels", "xl/_rels/workbook.bin.rels"}:
            for _, link, _ in elements(io.BytesIO(archive.read(names[name]))):
                path = "xl/" + link.get("Target", "").lower().lstrip("/").removeprefix("xl/")
                if link.get("Id") in links and path in names:
                    settings.members[links[link["Id"]]] = names[path]
    return settings


def _read_xlsx(raw: bytes, settings: BookSettings) -> dict[str, str]:
    """Fills in the settings, and returns the sheets' names by the ids of their links."""
    links = {}
    for tag, attributes, _ in elements(io.BytesIO(raw)):
        if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
            settings.day_zero = DAY_ZERO_1904
        elif tag == "calcPr":
            settings.awaits_calculation = attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "sheet":
            links[attributes.get("id", "")] = attributes.get("name", "")
    return links


def _read_xlsb(raw: bytes, settings: BookSettings) -> dict[str, str]:
    """Fills in the settings, and returns the sheets' names by the ids of their links."""
    links = {}
    for kind, body in xlsb_records(raw):
        if kind == _XLSB_PROPERTIES and body[0] & 1:
            settings.day_zero = DAY_ZERO_1904
        elif kind == _XLSB_SHEET:
            # After 8 bytes come the id and the name, each behind 4 bytes that give its length.
            stop = 12 + 2 * int.from_bytes(body[8:12], "little")
            link = body[12:stop].decode("utf-16-le", "replace")
            links[link] = body[stop + 4 :].decode("utf-16-le", "replace")
    return links


def _xls_day_zero(raw: bytes) -> np.datetime64:
    """The date system is among the first records, each of which gives its kind and length."""
    start = _XLS_START.search(raw)
    at = start.start() if start else len(raw)
    while at + 6 <= len(raw):
        kind, length, value = struct.unpack_from("<3H", raw, at)
        if kind == _XLS_DATE_SYSTEM and value == 1:
            return DAY_ZERO_1904
        if kind in (_XLS_DATE_SYSTEM, _XLS_END):
            break
        at += 4 + length
    return SPREADSHEET_DAY_ZERO


def xlsb_records(raw: bytes) -> Iterator[tuple[int, bytes]]:
    """Yields the kind and the body of each record in a member of a binary workbook."""
    at = 0
    while at < len(raw):
        kind, at = _varint(raw, at)
        length, at = _varint(raw, at)
        yield kind, raw[at : at + length]
        at += length


def _varint(raw: bytes, at: int) -> tuple[int, int]:
    number = 0
    for i, byte in enumerate(raw[at : at + 4]):
        number |= (byte & 0x7F) << 7 * i
        if byte < 0x80:
            return number, at + i + 1
    return number, at + 4
