"""The evidence for what `rank_test` adds to the paper: its bootstrap, several breaks and date sets.

All tests are at the 5% level. The whole run takes about an hour and a half of processor time.
"""

import argparse
import itertools
import zlib
from collections import defaultdict
from functools import partial

import harness

import numpy as np

import cointrank as cr
from bootstrap_designs import Design, paper_designs, volatility_designs
from cointrank._base.trends import RESTRICTED_TREND
from cointrank._data.reading import read_sample
from cointrank._regression.scan import trimmed_dates
from cointrank._regression.specification import Specification
from cointrank._unknown_breaks import candidate_dates

LEAST, MOST = 0.03, 0.07


def seed_of(case: object) -> int:
    return zlib.crc32(repr(case).encode())


def rejections(design: Design, options: argparse.Namespace) -> tuple[float, float]:
    """Of the design's null rank, by the asymptotic test and by the bootstrap."""
    run = partial(cr.monte_carlo, design, seed=seed_of(design), n_jobs=1, progress=False)
    asymptotic = run(replications=10_000)
    bootstrap = run(replications=options.replications, bootstrap=options.bootstrap)
    return asymptotic.rejection_rates[design.rank], bootstrap.rejection_rates[design.rank]


def spread(rates: list[float]) -> str:
    return f"{np.mean(rates):.1%} ({min(rates):.1%} to {max(rates):.1%})"


def print_sizes(designs: list[Design], options: argparse.Namespace) -> None:
    found = harness.in_parallel(partial(rejections, options=options), designs, options.jobs)
    groups = defaultdict(list)
    for design, rates in zip(designs, found, strict=True):
        groups[design.group, design.rank].append(rates)
        if not LEAST <= rates[1] <= MOST:
            print(f"Outside {LEAST:.0%} to {MOST:.0%}: {rates[1]:.2%} for {design}")
    harness.print_table(
        ["Design", "rank", "cells", "asymptotic", "bootstrap"],
        [
            [*key, len(rates), *map(spread, zip(*rates, strict=True))]
            for key, rates in groups.items()
        ],
    )


def size(options: argparse.Namespace) -> None:
    print_sizes([design for design in paper_designs() if design.a11 == 1], options)


def volatility(options: argparse.Namespace) -> None:
    print_sizes(volatility_designs(), options)


def power(options: argparse.Namespace) -> None:
    """At the middle one of each table's three alternatives, with the break halfway or absent."""
    roots = defaultdict(list)
    for design in paper_designs():
        if design.break_fraction in (0, 0.5) and design.a11 < 1 and design.c != 0.2:
            roots[design._replace(a11=1.0)].append(design.a11)
    designs = [null._replace(a11=sorted(values)[1]) for null, values in roots.items()]
    found = harness.in_parallel(partial(rejections, options=options), designs, options.jobs)
    rows = defaultdict(dict)
    for design, (asymptotic, bootstrap) in zip(designs, found, strict=True):
        rows[design.group, design.T, design.a11][design.c] = f"{asymptotic:.0%}, {bootstrap:.0%}"
    harness.print_table(
        ["Design", "T", "root", "no break", "c = 0.4", "c = 0.8"],
        [[*key, *(cells[c] for c in sorted(cells))] for key, cells in rows.items()],
    )


def count_breaks(case: tuple[int, tuple[float, ...], int], replications: int) -> list[object]:
    rank, breaks, most = case
    generate = partial(cr.simulate, 300, rank=rank, breaks=breaks, stationary_root=0.5)
    found = cr.monte_carlo(
        generate, replications=replications, max_breaks=most, seed=seed_of(case[:2]), n_jobs=1
    )
    right = ((found.breaks[:, rank] >= 0).sum(axis=1) == len(breaks)).mean()
    where = " and ".join(f"{share:.2g}" for share in breaks) or "none"
    return [rank, where, most, f"{right:.1%}", f"{found.rejection_rates[rank]:.1%}"]


def breaks(options: argparse.Namespace) -> None:
    searches = [((1 / 3, 2 / 3), 2), ((0.25, 0.5), 2), ((), 2), ((), 1)]
    cases = [(rank, *search) for rank in (0, 1) for search in searches]
    rows = harness.in_parallel(
        partial(count_breaks, replications=options.replications), cases, options.jobs
    )
    harness.print_table(["rank", "true breaks", "max_breaks", "number right", "size"], rows)


def optimum_found(case: tuple[int, int, float], replications: int) -> list[object]:
    rows, count, size = case
    shares = [(i + 1) / (count + 1) for i in range(count)]
    stack = cr.simulate(rows, breaks=shares, break_size=size, systems=replications, seed=rows)
    budgets = dict(candidate_dates.GRID_BUDGET)
    dates = []
    for budget in (budgets[count], 10**9):
        candidate_dates.GRID_BUDGET[count] = budget
        dates.append(list(map(partial(likeliest, count=count), np.array_split(stack, 20))))
    candidate_dates.GRID_BUDGET.update(budgets)
    same = np.concatenate(dates[0]) == np.concatenate(dates[1])
    return [rows, count, size, f"{same.all(axis=-1).mean():.1%}"]


def likeliest(stack: np.ndarray, count: int) -> np.ndarray:
    """Under each rank, with one lag."""
    sample = read_sample(stack[0])
    plain = Specification(RESTRICTED_TREND)
    dates = candidate_dates.CandidateDates(sample, plain, trimmed_dates(sample.rows, 0.2))
    return dates.likeliest(stack, count, [1], False, 1).dates[:, 0, :-1]


def search(options: argparse.Namespace) -> None:
    """Against the exhaustive search, which for two breaks in a long sample is slow."""
    cases = list(itertools.product([300], [3], (0.0, 0.2, 0.8)))
    rows = harness.in_parallel(
        partial(optimum_found, replications=options.replications), cases, options.jobs
    )
    rows += harness.in_parallel(
        partial(optimum_found, replications=options.replications // 10),
        itertools.product([3000], [2], (0.0, 0.2)),
        options.jobs,
    )
    harness.print_table(["T", "breaks", "c", "exact optimum found"], rows)


def coverage(design: Design, replications: int) -> tuple[float, float, float]:
    """Among the samples whose report has a break, and so a set."""
    stack = design(replications, seed_of(design))
    sets = [dates for y in stack for dates in cr.rank_test(y).date_sets()]
    covered = [int(design.break_fraction * design.T) in dates for dates in sets]
    return len(sets) / replications, np.mean(covered), np.median(list(map(len, sets)))


def dates(options: argparse.Namespace) -> None:
    designs = [design for design in paper_designs() if design.a11 == 1 and design.c >= 0.4]
    found = harness.in_parallel(
        partial(coverage, replications=options.replications), designs, options.jobs
    )
    groups = defaultdict(list)
    for design, figures in zip(designs, found, strict=True):
        groups[design.c, design.T].append(figures)
    rows = []
    for key, figures in sorted(groups.items()):
        kept, covered, lengths = zip(*figures, strict=True)
        rows.append([*key, len(kept), f"{np.mean(kept):.0%}", spread(covered), np.median(lengths)])
    harness.print_table(["c", "T", "cells", "break kept", "coverage", "median dates"], rows)


STUDIES = {study.__name__: study for study in (size, power, volatility, breaks, search, dates)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--replications", type=int, default=2500)
    # A test of a pivotal statistic is exact whenever 5% of one more than this is whole.
    parser.add_argument("--bootstrap", type=int, default=39)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    for name in options.studies:
        print(f"\n{name.capitalize()}:")
        STUDIES[name](options)
