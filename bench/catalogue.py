"""Seeded draws from the catalogue of awkward data, through the public functions and commands.

python bench/catalogue.py [--draws 2000] [--first 0] [--share 1] [KIND...]

It prints a row for each kind, then each fault with its draw, and exits with 1 if there is any.
"""

import argparse
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

from harness import in_parallel, print_table

import joblib
import numpy as np

from designs import awkward, tour

# In a random walk's 95% bands.
FURTHEST = 10
# One draw in so many also draws the charts, which take most of the time.
CHARTS_EVERY = 59


def _visit(job: tuple[int, str, float]) -> tuple[Counter[str], float, list[str]]:
    """The counts of outcomes, the furthest forecast that had no warning, and the faults."""
    seed, kind, share = job
    counts, furthest, faults, rng = Counter[str](), 0.0, [], np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder, joblib.parallel_config(n_jobs=1):
        visit = tour.Visit(kind, seed, Path(folder))
        with_charts = not seed % CHARTS_EVERY
        for name in [*tour.CALLS, *tour.COMMANDS]:
            if name != "auto_vecm" and rng.random() >= share:
                continue
            try:
                with warnings.catch_warnings(action="error"):
                    if name in tour.COMMANDS:
                        tour.compare_command(name, visit)
                        counts["commands"] += 1
                        continue
                    answer = tour.sane_answer(name, visit, charts=with_charts)
                    counts["refusals" if answer is None else "answers"] += 1
                    if name == "auto_vecm" and answer:
                        bands, has_warning = tour.reach(visit)
                        furthest = 0.0 if has_warning else bands
                        assert furthest <= FURTHEST, f"It moves by {bands:.0f} bands, unwarned."
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                where = f"{Path(place.filename).name}:{place.lineno}"
                faults.append(f"{kind} {seed}, {name}: {where} {error!r:.300}")
    return counts + Counter(faults=len(faults)), furthest, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(awkward.KINDS))
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--share", type=float, default=1, help="of the calls, for a quick run")
    options = parser.parse_args()
    kinds, seeds = options.kinds, range(options.first, options.first + options.draws)
    jobs = [(seed, kinds[seed % len(kinds)], options.share) for seed in seeds]
    results = in_parallel(_visit, jobs, None)

    def row(name: str, kinds: list[str]) -> list[object]:
        own = [result for job, result in zip(jobs, results, strict=True) if job[1] in kinds]
        counts = sum((counts for counts, _, _ in own), Counter[str]())
        furthest = max((bands for _, bands, _ in own), default=0)
        outcomes = (counts[key] for key in ("answers", "refusals", "commands", "faults"))
        return [name, len(own), *outcomes, f"{furthest:.1f}"]

    header = ["Kind", "Draws", "Answers", "Refusals", "Commands", "Faults", "Furthest unwarned"]
    print_table(header, [*(row(kind, [kind]) for kind in kinds), row("All", kinds)])
    faults = [fault for _, _, own in results for fault in own]
    print(*faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
