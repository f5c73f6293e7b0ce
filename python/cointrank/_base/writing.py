"""Writing files so that a failure changes none of them, and no job undoes another's update."""

import contextlib
import errno
import hashlib
import os
import shutil
import sys
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cointrank._base.errors import InputError

NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP)


class Source(NamedTuple):
    """The file that a model was loaded from, if there was one."""

    digests: dict[Path, bytes]
    """This maps the file's real path to a hash of what this job last read or wrote there. All the
    models that come from one `load` share it, so they may save any number of times."""
    is_updated: bool = False
    """A model that is saved just as it was loaded is being restored, and may replace anything."""
    aggregation: tuple[str, ...] = ()
    """The --frequency and --aggregate with which the command read the data. Its file keeps them."""

    def updated(self) -> "Source":
        return self._replace(is_updated=True)


NO_SOURCE = Source({})


class File(NamedTuple):
    """What is to be written, and where."""

    path: Path
    text: str
    source: Source | None = None
    """Only a model's file has a source."""

    @property
    def contents(self) -> bytes:
        return self.text.encode("utf-8", "backslashreplace")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {path!r}.")
    return Path(path)


def real_path(path: Path) -> Path:
    """Unlike `Path.resolve`, this leaves a loop of links to be reported when the file is used."""
    return Path(os.path.realpath(path))


def source_of(path: Path, contents: bytes) -> Source:
    return Source({real_path(path): _digest(contents)})


def write_file(file: File) -> None:
    with all_or_none([file]):
        pass


@contextlib.contextmanager
def all_or_none(files: Sequence[File]) -> Iterator[None]:
    """Drafts the files, runs the block, and puts them in place only if nothing has failed.

    Readers see a file's old contents or its new, never a part. What goes to a pipe or a device
    cannot be taken back, so it is sent once the drafts are safe.
    """
    with contextlib.ExitStack() as cleanup:
        drafts, streams = [], []
        for file in files:
            with as_input_error(file.path):
                if file.path.exists() and not file.path.is_file():
                    streams.append(file)
                    continue
                target = real_path(file.path)
                _require_unchanged(file, target)
                draft = _temporary_beside(target, cleanup)
                _write_draft(draft, target, file.contents)
                drafts.append((file, draft, target))
        for file in streams:
            with as_input_error(file.path):
                file.path.write_bytes(file.contents)
        yield
        with contextlib.ExitStack() as undo:
            for file, draft, target in drafts:
                with as_input_error(file.path):
                    if file.source:
                        cleanup.enter_context(_locked(target))
                        _require_unchanged(file, target)
                    if len(drafts) > 1:
                        undo.callback(_restore, target, _backup(target, cleanup))
                    draft.replace(target)
            undo.pop_all()
        for file, _, target in drafts:
            if file.source and target in file.source.digests:
                file.source.digests[target] = _digest(file.contents)


@contextlib.contextmanager
def as_input_error(shown: object) -> Iterator[None]:
    """Reports the system's refusal to write under the name that the caller knows."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {shown}: {getattr(error, 'strerror', error)}.") from error


def _digest(contents: bytes) -> bytes:
    return hashlib.sha256(contents).digest()


def _require_unchanged(file: File, target: Path) -> None:
    source = file.source
    if not (source and source.is_updated and target in source.digests and target.exists()):
        return
    present = target.read_bytes()
    if _digest(present) != source.digests[target] and present != file.contents:
        raise InputError(
            f"{file.path} was changed by another job after this one loaded it, and saving would "
            "undo that. Nothing was written. Run the update again, or save under another name."
        )


def _temporary_beside(target: Path, cleanup: contextlib.ExitStack) -> Path:
    path = target.with_name(f".{uuid.uuid4().hex}.tmp")
    cleanup.callback(_discard, path)
    return path


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _write_draft(draft: Path, target: Path, contents: bytes) -> None:
    with draft.open("xb") as stream:
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        stream.write(contents)
        stream.flush()
        os.fsync(stream.fileno())


def _backup(target: Path, cleanup: contextlib.ExitStack) -> Path | None:
    if not target.exists():
        return None
    backup = _temporary_beside(target, cleanup)
    try:
        backup.hardlink_to(target)
    except OSError:
        shutil.copy2(target, backup)
    return backup


def _restore(target: Path, backup: Path | None) -> None:
    # This fails for the file that could not be replaced, which then needs no restoring.
    with contextlib.suppress(OSError):
        if backup:
            backup.replace(target)
        else:
            target.unlink()


@contextlib.contextmanager
def _locked(target: Path) -> Iterator[None]:
    """Waits for any other job that is replacing this file. The system lifts a lock when its holder
    dies, so a lock file that a crash leaves behind stops no one."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    path = target.with_name(f".{_digest(os.fsencode(target.name))[:16].hex()}.lock")
    while True:
        with path.open("ab") as lock:
            with contextlib.suppress(OSError):
                path.chmod(0o666)  # The next job may be another user's.
            try:
                fcntl.flock(lock, fcntl.LOCK_EX)
            except OSError as error:
                if error.errno not in NO_LOCKS:
                    raise
            if not _is_at(lock.fileno(), path):
                continue  # The last holder removed this lock file as it left.
            try:
                yield
            finally:
                _discard(path)
                with contextlib.suppress(OSError):
                    fcntl.flock(lock, fcntl.LOCK_UN)  # Closing is not enough after a fork.
            return


def _is_at(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False
