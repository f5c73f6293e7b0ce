"""How long work is run: its seed, its threads, and a progress bar if it turns out to be long."""

import functools
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from cointrank._base.errors import InputError
from cointrank._base.validate import DEFAULT_SEED, job_count, random_seed, remembered

Chunk = TypeVar("Chunk", bound=Sized)

QUIET_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Effort:
    """How to run a simulation. Only the seed affects its result."""

    seed: int = DEFAULT_SEED
    n_jobs: int | None = 1
    """This is the caller's own value, from which `threads` is worked out."""
    progress: bool | None = None
    """None shows progress on a terminal alone."""

    @property
    def threads(self) -> int:
        """Without `n_jobs` it follows joblib's settings, or else takes every processor that the
        affinity and any container's quota allow. No more are ever started."""
        wanted = self.n_jobs or configured_jobs() or -1
        if not self.n_jobs and wanted < 0:
            wanted = _share_of_worker() or wanted
        if wanted == 1:
            return 1
        affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 0
        available = _processors(affinity, os.environ.get("LOKY_MAX_CPU_COUNT"))
        return min(wanted, available) if wanted > 0 else max(available + 1 + wanted, 1)

    def pilot(self) -> "Effort":
        """Returns the effort for a trial run, whose draws must not be those of the main one."""
        return replace(self, seed=self.seed ^ (1 << 63))

    def track(
        self, chunks: Iterable[Chunk], total: int, task: str, size: Callable[[Chunk], int] = len
    ) -> Iterator[Chunk]:
        """Passes the chunks on; their sizes add up to `total`."""
        on_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
        wanted = on_terminal if self.progress is None else self.progress
        due = time.monotonic() + (0.0 if self.progress else QUIET_SECONDS)
        done, bar = 0, None
        try:
            for chunk in chunks:
                done += size(chunk)
                if bar is not None:
                    bar.update(done - bar.n)
                elif wanted and time.monotonic() >= due:
                    from cointrank._base.bar import Bar

                    bar = Bar(desc=task, total=total, initial=done, leave=not on_terminal)
                yield chunk
        finally:
            if bar is not None:
                bar.close()


@functools.lru_cache(8)
def _processors(*settings: object) -> int:
    """joblib reads files to count them, so the count is kept for as long as its `settings` hold."""
    from joblib import cpu_count

    count: int = cpu_count()
    return count


def configured_jobs() -> int | None:
    """Returns the number of workers that `joblib.parallel_config` has set, if any."""
    return _active_backend()[1]


def _share_of_worker() -> int | None:
    """Returns the limit on threads that joblib has set, if this is one of its workers."""
    is_worker = getattr(_active_backend()[0], "nesting_level", 0)
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if is_worker and limit.isdecimal() else None


def _active_backend() -> tuple[Any, int | None]:
    """No one can have set a backend unless joblib is loaded."""
    ask = getattr(sys.modules.get("joblib.parallel"), "get_active_backend", None)
    return ask() if ask else (None, None)


@remembered
def effort_from(seed: object, n_jobs: object, progress: object) -> Effort:
    if progress is not None and not isinstance(progress, bool):
        raise InputError(f"progress must be True, False or None, not {progress!r}.")
    return Effort(random_seed(seed), job_count(n_jobs), progress)
