"""Large jobs, for `speed.py`: growth in time and memory, and the rate of arithmetic. Linux only."""

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import harness

import numpy as np

import cointrank as cr
from cointrank._base.trends import RESTRICTED_TREND
from cointrank._data.reading import read_sample
from cointrank._regression.scan import scan_dates, trimmed_dates
from cointrank._regression.specification import Specification
from oracles import plain_numpy

ORDERS = (1, 2, 3, 4)
MATRIX = 1000


def operations(rows: int, n: int, lags: int) -> float:
    """Of the kernel's first pass at one lag order, counting a multiplication and an addition as
    two. It errs low: the eigenvalues and the second pass depend on the data, and are left out."""
    width, added = 2 + n * (lags + 1), lags + 2
    basis = 3 * width**2
    projection = added * (added + 1) * (width - n) + 2 * n * (n + 1) * (added - 1)
    factors = ((added + n) ** 3 + (added + n - 1) ** 3 - n**3) / 3
    return len(trimmed_dates(rows, 0.2)) * (basis + projection + factors + n**3 / 3)


def share_of_peak(stack: np.ndarray) -> str:
    """The whole scan, set-up included, against BLAS multiplying large matrices on one core, in
    double precision and in the single precision of the first pass."""
    count, rows, n = stack.shape
    model = Specification(RESTRICTED_TREND).core_model(read_sample(stack[0]))
    square = np.ones((MATRIX, MATRIX))
    took = harness.race(
        {
            "scan": partial(scan_dates, stack, model, ORDERS, trimmed_dates(rows, 0.2)),
            "double": partial(np.dot, square, square.copy()),
            "single": partial(np.dot, *np.float32([square, square])),
        }
    )
    rate = count * sum(operations(rows, n, lags) for lags in ORDERS) / took["scan"]
    peaks = {kind: 2 * MATRIX**3 / took[kind] for kind in ("double", "single")}
    shares = (f"{rate / peak:.0%} of {peak / 1e9:.0f} {kind}" for kind, peak in peaks.items())
    return f"{rate / 1e9:.1f} Gflop/s: {', '.join(shares)}"


def _megabytes(field: str) -> float:
    found = re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())
    return int(found[1]) * 1024 / 1e6


def _measure(prepare: Callable[[], Callable[[], object]]) -> tuple[float, float, float]:
    work = prepare()
    cr.screen(cr.simulate(series=3))  # Loads the libraries.
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
    before, start = _megabytes("VmRSS"), time.perf_counter()
    work()
    return time.perf_counter() - start, _megabytes("VmHWM") - before, _megabytes("VmHWM")


def alone(prepare: Callable[[], Callable[[], object]]) -> tuple[float, float, float]:
    """In a fresh process: seconds, the megabytes that the work added, and the process's peak."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, prepare).result()


def long_system(rows: int) -> Callable[[], cr.RankResult]:
    return partial(cr.rank_test, cr.simulate(rows, rank=1, breaks=0.5, stationary_root=0.5))


def many_systems(count: int) -> Callable[[], object]:
    return partial(cr.rank_test_many, cr.simulate(200, rank=1, systems=count), n_jobs=1)


def universe() -> Callable[[], object]:
    return partial(cr.screen, np.hstack(cr.simulate(1000, systems=250)), progress=False)


def print_scale() -> None:
    rows = []
    for name, prepare, size in (
        ("`rank_test`, n = 2: rows", long_system, 1000),
        ("`rank_test`, n = 2: rows", long_system, 10_000),
        ("`rank_test`, n = 2: rows", long_system, 100_000),
        ("`rank_test_many`, n = 2, T = 200: systems", many_systems, 10_000),
    ):
        sizes = (size, 10 * size)
        took = harness.race({each: prepare(each) for each in sizes}, 3.0)
        memory = " to ".join(f"{alone(partial(prepare, each))[1]:.0f}" for each in sizes)
        spans = " to ".join(map(harness.duration, took.values()))
        growth = f"{took[10 * size] / took[size]:.1f}x"
        rows.append([name, f"{size:,} to {10 * size:,}", spans, growth, memory])
    harness.print_table(["Work", "size", "time", "growth", "added memory, MB"], rows)

    seconds, _, peak = alone(universe)
    print(f"\n500-series screen, T = 1,000, all processors: {seconds:.1f} s, {peak:.0f} MB.")
    work = long_system(10**6)
    gaps = [
        test.statistic
        / plain_numpy.trace_statistics(work.args[0], test.lags, breaks=test.breaks)[rank]
        - 1
        for rank, test in enumerate(work().tests)
    ]
    print(f"A million rows: statistics within {max(map(abs, gaps)):.0e} of the QR solution.")
