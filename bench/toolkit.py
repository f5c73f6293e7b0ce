"""Size and power of the tests for causality, stability, over-identification and breaks.

With --restrictions, the size of `restrict` in a thin sample. With --warning, how well its warning
tells the samples in which chi-square fails.
"""

import argparse
import functools

import harness

import numpy as np

import cointrank as cr
from cointrank._restrictions.hypotheses import restricted_null
from cointrank._restrictions.small_samples import Plan, corrected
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

# The options of a thin model, and restrictions that are true in it.
BETA, ALPHA = {"beta": "e"}, {"alpha": "e"}
PATTERNS = [{"a": 1, "c": -1}, {"b": 1, "c": None}]
THIN = {
    f"{name}, rank {rank}, {lags} lags, pull {pull}": (
        {"rank": rank, "lags": lags, "pull": pull},
        own,
    )
    for rank, lags, pull in [(1, 2, 0.4), (2, 4, 0.4), (2, 2, 0.2), (1, 4, 0.2)]
    for name, own in [("beta", BETA), ("alpha", ALPHA)]
} | {
    "relation": ({}, {"relation": {"a": 1, "b": -1}}),
    "one pattern, rank 2": ({"rank": 2}, {"relations": [PATTERNS[0], None]}),
    "loadings, rank 2": ({"rank": 2}, {"relations": PATTERNS, "loadings": ["b", "a"]}),
    **{f"with {own}": ({"beside": own}, BETA) for own in ("robust", "exog", "breaks", "gaps")},
}


def thin_rejections(case: str, bootstrap: int, seed: int) -> list[bool]:
    options, restrictions = THIN[case]
    model = designs.thin_model(np.random.default_rng(seed), **options)
    test = model.restrict(**restrictions, bootstrap=bootstrap, seed=seed, progress=False)
    return [test.asymptotic_pvalue < 0.05, test.rejected]


def thin_draw(case: str, seed: int) -> list[float]:
    """The chi-square verdict, the statistic, and the pair from one bootstrap sample."""
    options, restrictions = THIN[case]
    model = designs.thin_model(np.random.default_rng(seed), **options)
    test = model.restrict(**restrictions)
    plan = Plan.checked(1, "wild", seed, False, 0.5)
    pairs = restricted_null(model._fitted, test.model._fitted).pairs(plan)
    return [test.rejected, test.statistic, *(pairs[0] if len(pairs) else [np.nan] * 2)]


def thin_sizes(case: str, options: argparse.Namespace) -> list[float]:
    seeds = range(options.samples)
    if options.bootstrap:
        work = functools.partial(thin_rejections, case, options.bootstrap)
        return list(np.mean(harness.in_parallel(work, seeds, options.jobs), axis=0))
    # The samples pool their draws, which is far quicker than a bootstrap for each.
    found = np.array(harness.in_parallel(functools.partial(thin_draw, case), seeds, options.jobs))
    pairs = found[np.isfinite(found[:, 2]), 2:]
    bounds = np.quantile([corrected(pairs), pairs[:, 0]], 0.95, axis=1)
    return [found[:, 0].mean(), *(found[:, [1]] > bounds).mean(axis=0)]


def warned_rejections(seed: int) -> list[tuple[bool, bool]]:
    """Whether each of three true restrictions is warned of and rejected, in a random design."""
    rng = np.random.default_rng(seed)
    series, lags = rng.integers(3, 8), rng.integers(2, 5)
    rows, pull = rng.choice([76, 120, 200, 400, 800]), rng.choice([0.05, 0.1, 0.2, 0.4])
    rank = rng.integers(1, min(series - 1, 3))
    y = designs.followers(rng, rows, series, rank, pull)
    model, last = cr.fit(y, rank=rank, lags=lags), y.columns[-1]
    asked = {"beta": last, "alpha": last, "relation": {"a": 1, y.columns[rank]: -1}}
    tests = (model.restrict(**{name: value}) for name, value in asked.items())
    return [(bool(test.warnings), test.rejected) for test in tests]


def print_thin(options: argparse.Namespace) -> None:
    cases = [case for case in THIN if case.startswith((*options.cases,) or "")]
    rows = ([case, *(f"{size:.1%}" for size in thin_sizes(case, options))] for case in cases)
    header = ["Restriction", "chi-square", "bootstrap"]
    harness.print_table(header + ["single bootstrap"] * (not options.bootstrap), rows)


def print_warned(options: argparse.Namespace) -> None:
    found = np.array(harness.in_parallel(warned_rejections, range(options.samples), options.jobs))
    rows = [
        [name, *(f"{own.mean():.1%}" for own in (warned, rejected[warned], rejected[~warned]))]
        for name, (warned, rejected) in zip(
            ["beta", "alpha", "relation"], found.transpose(1, 2, 0), strict=True
        )
    ]
    harness.print_table(["Restriction", "warned", "size if warned", "size if not"], rows)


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
    parser.add_argument("--restrictions", action="store_true")
    parser.add_argument("--bootstrap", type=int, default=0, help="by default, draws are pooled")
    parser.add_argument("--warning", action="store_true")
    options = parser.parse_args()
    if options.restrictions or options.warning:
        (print_thin if options.restrictions else print_warned)(options)
        return

    def row(case: str) -> list[str]:
        work = functools.partial(rejections, case, options.real)
        rates = np.mean(harness.in_parallel(work, range(options.samples), options.jobs), axis=0)
        return [case, *(f"{rate:.1%}" for rate in rates)]

    header = ["Test", "size", "power", *["real, plain", "real, robust"] * options.real]
    cases = [case for case in CASES if case.startswith((*options.cases,) or "")]
    harness.print_table([*header, "size by chi-square"], map(row, cases))


if __name__ == "__main__":
    main()
