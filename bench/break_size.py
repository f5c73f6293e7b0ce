"""How often the break tests reject at the 5% level, on Gosińska and Welfe's design.

It has four series and rank 2. Nothing broke, except in the last column.
"""

import argparse
import itertools
import zlib

import harness

import numpy as np

import cointrank as cr
from designs.gw_design import LAGS, Design

# The middle sizes of the paper's power tables.
BREAK_SIZES = {"both": 0.1, "level": 1.0, "trend": 0.1}


def rejections(case: tuple[Design, bool, bool, argparse.Namespace]) -> float:
    design, searched, broken, options = case
    rng = np.random.default_rng(zlib.crc32(f"{searched} {tuple(design)}".encode()))
    model = {"rank": design.rank, "lags": LAGS, "kind": design.kind, "trend": design.trend}
    simulation = {"bootstrap": options.bootstrap, "resample": options.resample, "n_jobs": 1}
    at = None if searched else design.date
    stack = design.draw(options.replications // (8 if broken else 1), rng)
    if broken:
        stack = design.with_break(stack, BREAK_SIZES[design.kind])
    results = (cr.break_test(y, at=at, seed=i, **model, **simulation) for i, y in enumerate(stack))
    return float(np.mean([result.rejected for result in results]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=4000)
    # The test is exact for a pivotal statistic whenever 5% of one more than this is whole.
    parser.add_argument("--bootstrap", type=int, default=19)
    parser.add_argument("--resample", default="wild")
    parser.add_argument("--rows", type=int, nargs="+", default=[100, 200])
    parser.add_argument("--kinds", nargs="+", default=["both", "level", "trend"])
    parser.add_argument("--rho", type=float, default=0.5, help="root of the stationary series")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    tests = list(itertools.product((False, True), options.kinds))
    samples = [*itertools.product(options.rows, ("normal", "t5"), [False]), (200, "normal", True)]
    cases = [
        (Design(kind, rows=rows, rho=options.rho, errors=errors), searched, broken, options)
        for searched, kind in tests
        for rows, errors, broken in samples
    ]
    rates = np.reshape(harness.in_parallel(rejections, cases, options.jobs), (len(tests), -1))
    harness.print_table(
        [
            "Test",
            "kind",
            *(f"T = {rows}, {errors}" for rows, errors, _ in samples[:-1]),
            "power, T = 200",
        ],
        [
            ["sup-Wald" if searched else "Wald", kind, *(f"{rate:.2%}" for rate in row)]
            for (searched, kind), row in zip(tests, rates, strict=True)
        ],
    )
    error = (0.05 * 0.95 / options.replications) ** 0.5
    print(f"\nMean size {rates[:, :-1].mean():.2%}. Each size has a standard error of {error:.2%}.")
