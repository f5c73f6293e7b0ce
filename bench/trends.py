"""Size and power of `rank_test` after GLS detrending, and with narrower trends."""

import argparse
import functools

import harness

import numpy as np

import cointrank as cr
from designs import hlt_replication

ROWS = 200
TIME = np.arange(ROWS)[:, None]
VARIANTS = {
    "default": {},
    "gls": {"detrend": "gls"},
    "constant": {"trend": "constant"},
    "restricted-constant": {"trend": "restricted-constant"},
}
# The deterministic part of a walk and of a second series, and the variants that allow it.
TRUTHS = {
    "No drift, no break": (0 * TIME, ("restricted-constant", "constant")),
    "A level shift of 4": (4 * (TIME >= 100), ("restricted-constant",)),
    "A drift of 0.5": (0.5 * TIME * [1, 0], ("constant",)),
    "The drift rises by 0.8": ((0.5 * TIME + 0.8 * (TIME - 99).clip(0)) * [1, 0], ("constant",)),
    "It rises by 0.4, early": ((0.5 * TIME + 0.4 * (TIME - 49).clip(0)) * [1, 0], ("constant",)),
    "Both slopes rise by 0.4": (0.4 * (TIME - 98) * (TIME >= 100), ()),
    "Both rise by 0.8": (0.8 * (TIME - 98) * (TIME >= 100), ()),
}


def rate(stack: np.ndarray, rank: int, variant: str) -> float:
    return cr.rank_test_many(stack, n_jobs=1, progress=False, **VARIANTS[variant]).rejection_rates[
        rank
    ]


def allows(variant: str, design: dict) -> bool:
    """The paper's break is in every series, so under rank 1 it gives the relation a trend."""
    if variant == "constant":
        return not (design["rank"] and design["c"])
    return variant != "restricted-constant" or not design["c"]


def paper_size(samples: int, case: tuple[str, int, dict]) -> float:
    variant, seed, design = case
    return rate(hlt_replication.draw(design, samples, seed), int(design["rank"]), variant)


def size_and_power(samples: dict[str, int], truth: str) -> list[str]:
    terms, narrower = TRUTHS[truth]
    cells = []
    for variant in VARIANTS:
        if variant not in ("default", "gls", *narrower):
            cells.append("")
            continue
        draws = functools.partial(cr.simulate, ROWS, systems=samples[variant], seed=1)
        related = draws(rank=1, stationary_root=0.9) + terms
        rates = rate(draws() + terms, 0, variant), rate(related, 0, variant)
        rates += (rate(draws(rank=1, stationary_root=0.5) + terms, 1, variant),)
        cells.append("{0:.1%}, {2:.1%}; {1:.0%}".format(*rates))
    return [truth, *cells]


def warning_rate(samples: int, case: tuple[str, int, list[float]]) -> list[str]:
    trend, rank, slopes = case
    draws = cr.simulate(ROWS, rank=rank, stationary_root=0.5, systems=samples) + TIME * slopes
    tests = (cr.rank_test(y, trend=trend, n_jobs=1).trend_test for y in draws)
    return [*map(str, case), f"{np.mean([bool(test and test.rejected) for test in tests]):.1%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=5000)
    parser.add_argument("--bootstrapped", type=int, default=1000, help="samples for 'constant'")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    samples = dict.fromkeys(VARIANTS, options.samples) | {"constant": options.bootstrapped}

    cells = [(own.index[0], dict(own.iloc[0])) for own in hlt_replication.designs()]
    nulls = [(seed, own) for seed, own in cells if own["T"] == ROWS and own["a11"] == 1]
    rows = []
    for variant in VARIANTS:
        cases = [(variant, *case) for case in nulls if allows(variant, case[1])]
        work = functools.partial(paper_size, samples[variant])
        sizes = np.array(harness.in_parallel(work, cases, options.jobs))
        outside = ((sizes < 0.03) | (sizes > 0.08)).sum()
        rows.append([variant, len(sizes), f"{sizes.min():.1%} to {sizes.max():.1%}", outside])
    harness.print_table(["Variant", "designs", "size", "outside 3 to 8%"], rows)

    print("\nSize under ranks 0 and 1; power against rank 0")
    work = functools.partial(size_and_power, samples)
    harness.print_table(["Truth", *VARIANTS], harness.in_parallel(work, TRUTHS, options.jobs))

    print()
    cases = [("constant", 1, [0.5, slope]) for slope in (0, 0.05, 0.2)]
    cases += [("restricted-constant", r, [slope, 0]) for r in (0, 1) for slope in (0, 0.3)]
    rows = harness.in_parallel(
        functools.partial(warning_rate, options.bootstrapped), cases, options.jobs
    )
    harness.print_table(["trend", "rank", "slopes", "warned"], rows)


if __name__ == "__main__":
    main()
