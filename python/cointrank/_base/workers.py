"""Work on other threads, or through joblib on any of its backends."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from cointrank._base.effort import Effort, configured_jobs

Result = TypeVar("Result")

# Each worker gets this many tasks at a time, if the backend returns nothing until all are done.
TASKS_EACH = 4


def map_chunks(
    work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], effort: Effort
) -> Iterator[Result]:
    """Yields results in order. Tasks are made just ahead of the workers, so they can be many.

    They run on threads, since the core releases the GIL, unless `joblib.parallel_config` names
    another backend. Only that backend knows how many workers it has.
    """
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import ThreadingBackend, get_active_backend

    backend, _ = get_active_backend(prefer="threads")
    on_threads = isinstance(backend, ThreadingBackend)
    jobs = effort.threads if on_threads else effort.n_jobs or configured_jobs() or -1
    # Dask would keep a large argument on one worker, and lose it with that worker. Bound to the
    # function, it is part of the task, which the scheduler can run again.
    calls = (delayed(functools.partial(work, *task))() for task in tasks)
    if backend.supports_return_generator:
        yield from Parallel(jobs, prefer="threads", return_as="generator", batch_size=1)(calls)
        return
    with Parallel(jobs, batch_size=1) as parallel:
        while some := list(itertools.islice(calls, TASKS_EACH * effective_n_jobs(jobs))):
            yield from parallel(some)


def interruptibly(work: Callable[[], Result]) -> Result:
    """Runs a long call into LAPACK on another thread, so that this one can still hear Ctrl-C."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(work).result()
    finally:
        pool.shutdown(wait=False)
