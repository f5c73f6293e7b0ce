"""Chunks of work through joblib, so that any of its backends can run them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from cointrank._base.effort import Effort

Result = TypeVar("Result")


def map_chunks(
    work: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    n_jobs: int | None,
    effort: Effort,
) -> Iterator[Result]:
    """In order. Tasks are made only a little ahead of the workers, so they can be many.

    They run on threads, since the core releases the GIL, unless `joblib.parallel_config` names
    another backend. Only that backend knows how many workers it has.
    """
    from joblib import Parallel, delayed
    from joblib.parallel import ThreadingBackend, get_active_backend

    backend, configured = get_active_backend(prefer="threads")
    jobs = effort.threads if isinstance(backend, ThreadingBackend) else n_jobs or -1
    if n_jobs is None and configured not in (None, 1):
        jobs = configured
    parallel = Parallel(jobs, prefer="threads", return_as="generator", batch_size=1)
    yield from parallel(delayed(work)(*task) for task in tasks)
