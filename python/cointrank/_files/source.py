"""From a path to the cells of its table. The contents decide the format, not the extension."""

import gzip
import io
import sys
import zipfile
import zlib
from pathlib import Path
from typing import IO

from cointrank._base import InputError
from cointrank._files.cells import Columns, Origin
from cointrank._files.layout import find_table
from cointrank._files.settings import Settings
from cointrank._files.text import text_rows
from cointrank._files.typed import parquet_columns, stata_columns
from cointrank._files.workbook import workbook_rows

MOST_BYTES = 256 * 2**20
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_OLD_STATA = tuple(bytes([version, order, 1]) for version in range(104, 116) for order in (1, 2))


def read_columns(path: str, name: str, settings: Settings) -> Columns:
    origin = Origin(name)
    try:
        raw = _unpacked(_contents(path, origin), origin)
    except InputError:
        raise
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "Download it first" if "://" in path else "Check the path and the file"
        raise InputError(f"Cannot read {path}: {reason}. {remedy}.") from None
    if raw.startswith((_ZIP, _OLD_WORKBOOK)):
        return find_table(workbook_rows(raw, origin, settings.sheet), origin, settings)
    if raw.startswith(b"PAR1"):
        return parquet_columns(raw, origin)
    if raw.startswith((b"<stata_dta>", *_OLD_STATA)):
        return stata_columns(raw, origin)
    return find_table(text_rows(raw, origin, settings), origin, settings)


def _contents(path: str, origin: Origin) -> bytes:
    if path == "-":
        if sys.stdin is None:
            raise OSError("there is no standard input")
        if not hasattr(sys.stdin, "buffer"):
            return _limited(io.BytesIO(sys.stdin.read(MOST_BYTES + 1).encode()), origin)
        return _limited(sys.stdin.buffer, origin)
    file = Path(path).expanduser()
    _require_bytes(file.stat().st_size, origin)
    with file.open("rb") as stream:
        return _limited(stream, origin)


def _unpacked(raw: bytes, origin: Origin) -> bytes:
    if raw.startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=io.BytesIO(raw)) as stream:
            raw = _limited(stream, origin)
    if raw.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _require_bytes(sum(member.file_size for member in archive.infolist()), origin)
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            names = [name for name in names if not name.endswith("/")]
            if {"[Content_Types].xml", "content.xml"} & set(names):
                return raw
            if len(names) != 1:
                raise InputError(f"{origin.name} holds {len(names)} files. Unpack it and name one.")
            with archive.open(names[0]) as member:
                return _unpacked_member(_limited(member, origin), origin)
    return raw


def _unpacked_member(raw: bytes, origin: Origin) -> bytes:
    if raw.startswith((_ZIP, b"\x1f\x8b")):
        raise InputError(f"{origin.name} holds another packed file or a workbook. Unpack it first.")
    return raw


def _limited(stream: IO[bytes] | gzip.GzipFile, origin: Origin) -> bytes:
    """Pipes and packed files do not say how long they are."""
    contents = io.BytesIO()
    while block := stream.read(2**20):
        contents.write(block)
        _require_bytes(contents.tell(), origin)
    return contents.getvalue()


def _require_bytes(size: int, origin: Origin) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{origin.name} is too large: a file can hold at most {MOST_BYTES // 2**20} MB once "
            "unpacked. Save the part that you need in a file of its own."
        )
