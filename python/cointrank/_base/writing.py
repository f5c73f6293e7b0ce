"""Writing files so that a failure never damages the old one."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from cointrank._base.errors import InputError


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r}.")
    return Path(path)


def write_atomically(path: object, text: str) -> None:
    """Readers see the old contents or the new, never a part."""
    shown = as_path(path)
    try:
        if shown.exists() and not shown.is_file():
            shown.write_text(text, "utf-8")  # A pipe or device, which must not be replaced.
            return
        _replace(shown.resolve(), text.encode("utf-8", "backslashreplace"))
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {shown}: {getattr(error, 'strerror', error)}.") from error


def _replace(target: Path, contents: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            with contextlib.suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
