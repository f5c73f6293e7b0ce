"""From a path to the cells of its table. The contents decide the format, not the extension."""

import gzip
import io
import re
import sys
import zipfile
import zlib
from pathlib import Path
from typing import IO

from cointrank._base import InputError, printable
from cointrank._files.cells import MOST_BYTES, Columns, Provenance, Row, require_bytes
from cointrank._files.formats.foreign import refuse_foreign_archive, refuse_foreign_file
from cointrank._files.formats.gretl import gretl_columns
from cointrank._files.formats.stata import stata_columns
from cointrank._files.formats.text import text_rows
from cointrank._files.formats.typed import parquet_columns
from cointrank._files.formats.workbook import workbook_rows, xml_workbook_rows
from cointrank._files.layout.reshape import Block, blocks_in, forms_of
from cointrank._files.settings import Settings

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_OLD_STATA = tuple(bytes([version, order, 1]) for version in range(104, 116) for order in (1, 2))


def read_blocks(path: str, name: str, settings: Settings) -> list[Block]:
    origin = Provenance(name)
    try:
        raw = _unpacked(_contents(path, origin), origin)
    except InputError:
        raise
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "Download it first" if "://" in path else "Check the path and the file"
        raise InputError(f"Cannot read {printable(path)}: {reason}. {remedy}.") from None
    contents = _decoded(raw, origin, settings)
    if isinstance(contents, Columns):
        return [Block(forms_of(contents, settings))]
    return blocks_in(contents, origin, settings)


def _decoded(raw: bytes, origin: Provenance, settings: Settings) -> Columns | list[Row]:
    """Some formats have named columns. In the others, the table has yet to be found."""
    if raw.startswith((_ZIP, _OLD_WORKBOOK)):
        return workbook_rows(raw, origin, settings.sheet)
    if raw.startswith(b"PAR1"):
        return parquet_columns(raw, origin)
    if raw.startswith((b"<stata_dta>", *_OLD_STATA)):
        return stata_columns(raw, origin)
    refuse_foreign_file(raw, origin)
    root = _xml_root(raw)
    if root == "gretldata":
        return gretl_columns(raw.lstrip(), origin)
    if root == "Workbook":
        return xml_workbook_rows(raw.lstrip(), origin, settings.sheet)
    return text_rows(raw, origin, settings)


def _xml_root(raw: bytes) -> str | None:
    start = raw[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    tag = re.search(rb"<(?:\w+:)?(\w+)[\s>]", start)
    return tag[1].decode() if tag and start.startswith(b"<") else None


def _contents(path: str, origin: Provenance) -> bytes:
    if path == "-":
        if sys.stdin is None:
            raise OSError("there is no standard input")
        if not hasattr(sys.stdin, "buffer"):
            return _limited(io.BytesIO(sys.stdin.read(MOST_BYTES + 1).encode()), origin)
        return _limited(sys.stdin.buffer, origin)
    file = Path(path).expanduser()
    require_bytes(file.stat().st_size, origin)
    with file.open("rb") as stream:
        return _limited(stream, origin)


def _unpacked(raw: bytes, origin: Provenance) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=io.BytesIO(raw)) as stream:
            raw = _limited(stream, origin)
    if not raw.startswith(_ZIP):
        return raw
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        require_bytes(sum(member.file_size for member in archive.infolist()), origin)
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        names = [name for name in names if not name.endswith("/")]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return raw
        refuse_foreign_archive(names, origin)
        names = [name for name in names if "metadata" not in name.lower()] or names
        if len(names) != 1:
            raise InputError(f"{origin.name} holds {len(names)} files. Unpack it and name one.")
        with archive.open(names[0]) as member:
            raw = _limited(member, origin)
    if raw.startswith((_ZIP, b"\x1f\x8b")):
        raise InputError(f"{origin.name} holds another packed file or a workbook. Unpack it first.")
    return raw


def _limited(stream: IO[bytes] | gzip.GzipFile, origin: Provenance) -> bytes:
    """Reads a stream up to the size limit. Pipes and packed files do not say how long they are."""
    contents = io.BytesIO()
    while block := stream.read(2**20):
        contents.write(block)
        require_bytes(contents.tell(), origin)
    return contents.getvalue()
