"""What the benchmark scripts share. Import it first: it sets up BLAS and the module path."""

import os
import sys
import time
from collections.abc import Callable, Iterable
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


def seconds(call: Callable[[], object], budget: float = 2.0) -> float:
    """The median time of a call, after one to warm up: at least three, and more within `budget`."""
    call()
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2]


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
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
