"""A fleet's speed and memory, on systems of four series and 180 months.

python bench/fleet.py [speed] [scale] [--baseline PYTHON_PATH]

The baseline is a loop of `auto_vecm`: by default this build's, or that of another build whose
`cointrank` is in the folder named. Every job goes from one frame to forecasts with intervals.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import time

from harness import duration, print_table

import numpy as np
import pandas as pd

import cointrank as cr
from designs.fleet_designs import stores
from fixtures import OUTSIDE

ROWS, SERIES, STEPS = 180, 4, 12
SYSTEMS, TURNS = 300, 7


def real_stores(count: int) -> pd.DataFrame:
    """Random spans of the varied monthly systems that have four series or more."""
    listed = pd.read_csv(OUTSIDE / "real" / "varied.csv").query("frequency == 'M'")["name"]
    tables = (cr.read_table(OUTSIDE / "real" / "varied" / f"{name}.csv") for name in listed)
    usable = [
        table.to_numpy()[:, :SERIES]
        for table in tables
        if table.shape[1] >= SERIES and len(table) > ROWS
    ]
    rng, frame = np.random.default_rng(0), stores(count)
    chosen = (usable[place % len(usable)] for place in range(count))
    frame.iloc[:, 2:] = np.vstack([one[rng.integers(len(one) - ROWS) :][:ROWS] for one in chosen])
    return frame


def run(frame: pd.DataFrame, jobs: int) -> None:
    """With no `jobs`, it is a loop."""
    if jobs:
        cr.auto_vecm_many(frame, by="store", n_jobs=jobs).forecast(STEPS)
        return
    for _, group in frame.set_index("date").groupby("store"):
        cr.auto_vecm(group.drop(columns="store")).forecast(STEPS).to_frame()


def measure(kind: str, count: int, jobs: int) -> None:
    """Prints the seconds and the peak megabytes of one job, which has this process to itself."""
    frame = real_stores(count) if kind == "real" else stores(count)
    run(frame.iloc[: 20 * ROWS], jobs)
    start = time.perf_counter()
    run(frame, jobs)
    print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measured(kind: str, count: int, jobs: int, path: str | None = None) -> list[float]:
    command = [sys.executable, __file__, "--measure", kind, str(count), str(jobs)]
    environment = os.environ | ({"PYTHONPATH": path} if path else {})
    printed = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    return list(map(float, printed.split()))


def speed(baseline: str | None) -> None:
    rows = []
    for kind in ("real", "simulated"):
        # They take turns, so that all meet the same changes in the machine's load.
        turns = [
            [measured(kind, SYSTEMS, jobs, None if jobs else baseline)[0] for jobs in (0, 1, 2)]
            for _ in range(TURNS)
        ]
        loop, one, two = (statistics.median(times) / SYSTEMS for times in zip(*turns, strict=True))
        rows.append(
            [kind, *map(duration, (loop, one, two)), f"{loop / one:.2f}", f"{one / two:.2f}"]
        )
    print_table(
        ["For each system", "Loop", "One thread", "Two", "Loop over one", "One over two"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "scale"])
    parser.add_argument("--baseline")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.measure[0], *map(int, options.measure[1:]))
        return
    if "speed" in options.parts:
        speed(options.baseline)
    if "scale" in options.parts:
        results = {count: measured("real", count, 2) for count in (1000, 10_000)}
        rows = [
            [f"{count:,}", duration(time), f"{peak:.0f} MB"]
            for count, (time, peak) in results.items()
        ]
        print_table(["Systems", "Time on two threads", "Peak memory"], rows)


if __name__ == "__main__":
    main()
