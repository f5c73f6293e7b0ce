"""A line of progress on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, replace
from typing import TypeVar

from cointrank._errors import InputError
from cointrank._options import DEFAULT_SEED, random_seed, thread_count

Chunk = TypeVar("Chunk", bound=Sized)

QUIET_SECONDS = 1.0
BAR = 20


@dataclass(frozen=True, slots=True)
class Effort:
    """How to run a simulation. Only the seed affects its result."""

    seed: int = DEFAULT_SEED
    threads: int = 1
    progress: bool | None = None
    """None shows progress on a terminal alone."""

    def pilot(self) -> "Effort":
        """For a trial run, whose draws must not be those of the main one."""
        return replace(self, seed=self.seed ^ (1 << 63))

    def track(
        self, chunks: Iterable[Chunk], total: int, task: str, size: Callable[[Chunk], int] = len
    ) -> Iterator[Chunk]:
        """Passes the chunks on; their sizes add up to `total`."""
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        wanted = on_terminal if self.progress is None else self.progress
        due = time.monotonic() + (0.0 if self.progress else QUIET_SECONDS)
        done, line = 0, ""
        try:
            for chunk in chunks:
                done += size(chunk)
                if wanted and (time.monotonic() >= due or (line and done == total)):
                    due = time.monotonic() + 0.1
                    line = f"{task} [{'#' * (BAR * done // total):{BAR}}] {done / total:4.0%}"
                    print(f"\r{line}", end="", file=sys.stderr, flush=True)
                yield chunk
        finally:
            if line:
                ending = f"\r{' ' * len(line)}\r" if on_terminal else "\n"
                print(ending, end="", file=sys.stderr, flush=True)


def effort_from(seed: object, n_jobs: object, progress: object) -> Effort:
    """From the caller's arguments."""
    if progress is not None and not isinstance(progress, bool):
        raise InputError(f"progress must be True, False or None, not {progress!r}.")
    return Effort(random_seed(seed), thread_count(n_jobs), progress)
