"""Size and power of the tests for causality, stability, over-identification and breaks."""

import argparse
import functools

import harness

import numpy as np

from designs import shock_designs
from designs import toolkit_designs as designs

ROWS = 200
# The design, its options, and the size of its alternative.
CASES = {
    "Granger": (designs.granger, {}, 0.25),
    "Granger, true rank 0": (designs.granger, {"rank": 0}, 0.25),
    "Granger, with a break": (designs.granger, {"broken": True}, 0.25),
    "Instantaneous": (designs.instantaneous, {}, 0.25),
    "Stability, beta": (designs.stability, {"of": "beta"}, 1),
    "Stability, alpha": (designs.stability, {"of": "alpha"}, 0.25),
    "Break, seasons": (designs.break_test, {"beside": "seasons"}, 5),
    "Break, dummies": (designs.break_test, {"beside": "dummies"}, 5),
    "Break, exog": (designs.break_test, {"beside": "exog"}, 5),
    "Short-run zeros": (designs.overidentification, {"lasting": False}, 0.25),
    "Long-run zeros": (designs.overidentification, {}, 0.5),
}


def real(rng: np.random.Generator, rows: int, series: int) -> np.ndarray:
    """The changes of three US series, each from its own system, with a random sign on each one."""
    systems = [system for system in shock_designs.us_systems() if len(system) > rows]
    chosen = (systems[i].to_numpy()[-rows - 1 :] for i in rng.choice(len(systems), series, False))
    own = (levels[:, [rng.integers(levels.shape[1])]] for levels in chosen)
    return np.hstack([shock_designs.with_random_signs(rng, levels) for levels in own])


def rejections(case: str, real_shocks: bool, seed: int) -> list[bool]:
    design, options, size = CASES[case]
    rng = np.random.default_rng(seed)
    shocks = shock_designs.gaussian(rng, ROWS, 3)
    null = design(shocks, 0, **options)
    tests = [null, design(shocks, size, **options)]
    if real_shocks:
        shocks = real(rng, ROWS, 3)
        tests += [design(shocks, 0, **options, robust=robust) for robust in (False, True)]
    return [*(test.rejected for test in tests), (null.asymptotic_pvalue or 1) < 0.05]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="those whose names start so (default: all)")
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--real", action="store_true", help="also on the US systems' shocks")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()

    def row(case: str) -> list[str]:
        work = functools.partial(rejections, case, options.real)
        rates = np.mean(harness.in_parallel(work, range(options.samples), options.jobs), axis=0)
        return [case, *(f"{rate:.1%}" for rate in rates)]

    header = ["Test", "size", "power", *["real, plain", "real, robust"] * options.real]
    cases = [case for case in CASES if case.startswith((*options.cases,) or "")]
    harness.print_table([*header, "size by chi-square"], map(row, cases))


if __name__ == "__main__":
    main()
