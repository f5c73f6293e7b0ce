"""One job for each group, on threads or a cluster. A job that fails stops no other."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

from cointrank._base import Effort, InputError
from cointrank._base.workers import map_chunks

Result = TypeVar("Result")

# A task has at most so many groups: enough to outweigh sending it, and few enough to end soon.
TASK_GROUPS = 32


def for_each(
    job: Callable[..., Result],
    groups: Iterable[tuple[Any, ...]],
    count: int,
    effort: Effort,
    title: str,
) -> Iterator[tuple[Hashable, Result | str]]:
    """Each of the `groups` is a key and the job's arguments. Yields the key with the job's result,
    or with the reason that it failed."""
    size, waiting = min(max(count // 16, 1), TASK_GROUPS), iter(groups)
    tasks = ((job, some) for some in iter(lambda: list(itertools.islice(waiting, size)), []))
    done: Iterator[list[tuple[Hashable, Result | str]]] = map_chunks(_run_task, tasks, effort)
    return itertools.chain.from_iterable(effort.track(done, count, title))


def _run_task(
    job: Callable[..., Result], groups: list[tuple[Any, ...]]
) -> list[tuple[Hashable, Result | str]]:
    results: list[tuple[Hashable, Result | str]] = []
    for key, *arguments in groups:
        try:
            results.append((key, job(*arguments)))
        except InputError as error:
            results.append((key, str(error)))
        except (ArithmeticError, LookupError, ValueError) as error:
            results.append((key, f"The work failed ({type(error).__name__}: {error})."))
    return results
