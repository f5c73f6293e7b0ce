"""What the benchmark scripts share. Import it first: it sets up BLAS and the module path."""

import itertools
import math
import os
import statistics
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

# Every contender gets one thread and the BLAS kernels that suit this processor.
for _name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(_name, None)
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
# The plain NumPy versions and the published tables live with the tests.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

Outcomes = dict[str, float]
Trial = Callable[[Any, int], Outcomes]
"""It takes a random generator, and the number of its sample."""

# Seconds. A short call is repeated to fill a turn, and a long one is not warmed up twice.
TURN = 0.05
LONG = 2.0


def race(calls: Mapping[Any, Callable[[], object]], budget: float = 1.5) -> dict[Any, float]:
    """The median seconds of each call. They take turns, so that all meet the same changes in the
    machine's load: at least three turns each, and more while they average under `budget`."""
    repeats = {}
    for name, call in calls.items():
        if _seconds(call, 1) < LONG:
            repeats[name] = math.ceil(TURN / _seconds(call, 1))
    times: dict[Any, list[float]] = {name: [] for name in calls}
    deadline = time.perf_counter() + budget * len(calls)
    for turn in itertools.count():
        if turn >= 3 and time.perf_counter() > deadline:
            break
        for name, call in calls.items():
            times[name].append(_seconds(call, repeats.get(name, 1)))
    return {name: statistics.median(values) for name, values in times.items()}


def _seconds(call: Callable[[], object], repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def duration(value: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value / 1e-6:.3g} µs"


def in_parallel(work: Callable[..., Any], cases: Iterable[Any], jobs: int | None) -> list[Any]:
    with ProcessPoolExecutor(jobs) as pool:
        return list(pool.map(work, cases))


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """As Markdown, ready for the docs."""
    header = list(header)
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def _some(job: tuple[str, Trial, range]) -> list[Outcomes]:
    import numpy as np  # It must not load before the settings above.

    name, trial, numbers = job
    return [trial(np.random.default_rng([zlib.crc32(name.encode()), k]), k) for k in numbers]


def tabulate(heading: str, trials: dict[str, Trial], samples: int) -> None:
    """Prints the mean of each outcome, with a row for each kind of trial as soon as it is done.
    An outcome counts only in the trials that have it."""

    def means(name: str) -> Outcomes:
        jobs = [(name, trials[name], range(start, samples, 2)) for start in range(2)]
        found = [outcome for some in in_parallel(_some, jobs, None) for outcome in some]
        return {
            key: statistics.fmean(float(one[key]) for one in found if key in one)
            for key in dict.fromkeys(key for one in found for key in one)
        }

    outcomes = map(means, trials)
    first = next(outcomes)
    pairs = zip(trials, itertools.chain([first], outcomes), strict=True)
    print_table(
        [heading, *first],
        (
            [name, *(f"{own[key]:.1%}" if key in own else "" for key in first)]
            for name, own in pairs
        ),
    )
    print()
