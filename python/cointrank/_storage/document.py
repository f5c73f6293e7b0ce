"""The file that holds a saved model. `docs/production.md` describes the format.

A file is only ever parsed as data. Every released version must stay readable: to change the layout,
raise VERSION and migrate older documents in `read_document`.
"""

import hashlib
import json
import os
from collections.abc import Callable
from typing import Any, TypeVar

from cointrank._base import InputError
from cointrank._base.version import __version__
from cointrank._base.writing import File, Source, as_path, source_of
from cointrank._storage.packing import MOST_BYTES, as_plain

FORMAT = "cointrank-vecm"
VERSION = 6
# Once parsed, each of these takes tens of times its room in the file. A model has a few objects,
# and a list and a label for each row.
MOST_MARKS = {b"{": 10**6, b"[": 2 * 10**7, b'"': 4 * 10**7}

# The fields that each version added. A model that needs none stays readable by earlier releases.
ADDED_FIELDS = {
    2: {"weighting", "columns", "log", "added", "average", "rule", "skips", "patterns"},
    3: {"identities", "moves"},
    4: {"gaps", "packed", "fleet", "aggregation"},
    5: {"free", "loadings"},
    6: {"sessions", "kalman"},
}

Model = TypeVar("Model")


def document_file(body: dict[str, Any], path: str | os.PathLike[str], source: Source) -> File:
    """The body may hold arrays. They are packed if it says so."""
    if source.aggregation:
        body = body | {"aggregation": source.aggregation}
    body = as_plain(body, body.get("packed", False))
    document = {
        "format": FORMAT,
        "version": _version_of(body),
        "written_by": f"cointrank {__version__}",
    }
    document |= {"sha256": checksum(body), "model": body}
    text = json.dumps(document, allow_nan=False) + "\n"
    if len(text) > MOST_BYTES:
        raise InputError(
            f"The file would be over {MOST_BYTES // 2**30} GB, which is too large to load. Save it "
            "with data=False (--no-data), or a fleet in parts."
        )
    return File(as_path(path), text, source)


def _version_of(body: dict[str, Any]) -> int:
    return max((version for version, own in ADDED_FIELDS.items() if own & body.keys()), default=1)


def read_document(
    path: str | os.PathLike[str], decode: Callable[[dict[str, Any], Source], Model]
) -> Model:
    file = as_path(path)
    try:
        with file.open("rb") as stream:
            contents = b"".join(_chunks(stream, file))
        if any(contents.count(mark) > most for mark, most in MOST_MARKS.items()):
            raise InputError(f"{file} has too many parts to be a model saved by cointrank.")
        document = json.loads(contents)
    except MemoryError:
        raise InputError(f"{file} is too large to load in the memory that is free.") from None
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(
            f"{file} is not valid JSON: it is truncated, or is not a saved model. Save it again."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{file} is not a model saved by cointrank.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{file} has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade cointrank."
        )
    try:
        if version not in (1, *ADDED_FIELDS) or document["sha256"] != checksum(document["model"]):
            raise ValueError("its checksum does not match")
        if version != _version_of(document["model"]):
            raise ValueError("its version does not match")
        source, body = source_of(file, contents), document["model"]
        if "aggregation" in body:
            frequency, aggregate = map(str, body["aggregation"])
            source = source._replace(aggregation=(frequency, aggregate))
        return decode(body, source)
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, OSError) as error:
        raise InputError(
            f"{file} was edited or damaged after it was saved ({error}). Restore it, or fit and "
            "save the model again."
        ) from None


def checksum(body: Any) -> str:
    """Hashes a canonical form, so that re-indenting a file does not count as an edit."""
    text = json.dumps(body, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def _chunks(stream: Any, file: object) -> Any:
    total, size = 0, os.fstat(stream.fileno()).st_size  # A pipe has no size until it is read.
    while chunk := stream.read(2**20):
        total += len(chunk)
        if max(total, size) > MOST_BYTES:
            raise InputError(f"{file} is over {MOST_BYTES // 2**30} GB, too large for a model.")
        yield chunk
