"""Simulate the cumulants of the limit distributions, for `fit_surfaces.py` to smooth.

Takes about an hour of processor time. Each cell has a seed of its own, derived from its name, so
the output does not depend on the order of work and an interrupted run picks up where it stopped.

    python tools/simulate_limits.py [--threads N]
"""

import argparse
import csv
import hashlib
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cointrank._base.trends import RESTRICTED_TREND, TRENDS
from cointrank._distributions.limit import Limit, draw_in_chunks, sample_cumulants

OUTPUT = Path(__file__).with_name("limit_cumulants.csv")
STATISTICS = ("trace", "equation", "max-eigenvalue")
FIELDS = ["trend", "dim", "regimes", "replications"] + [
    f"{statistic}_k{order}" for statistic in STATISTICS for order in (1, 2, 3)
]

DIMS = range(1, 21)
DIMS_WITH_BREAKS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20)
# Lengths of all regimes but the longest. The limits are continuous as a regime vanishes, so a
# length of 0.001 lets the surfaces cover every fraction.
ONE_BREAK = [(length,) for length in (0.001, 0.05, 0.1, 0.15, 0.22, 0.3, 0.4, 0.5)]
TWO_BREAKS = [
    *((0.001, middle) for middle in (0.001, 0.08, 0.18, 0.32, 0.499)),
    *((0.06, middle) for middle in (0.06, 0.16, 0.3, 0.47)),
    *((0.14, middle) for middle in (0.14, 0.26, 0.43)),
    *((0.22, middle) for middle in (0.22, 0.39)),
    (0.28, 0.3),
    (0.333, 0.333),
]
# Partial systems, as common trends and modelled equations, and the regimes they are drawn with.
PARTIAL = {3: (2,), 4: (2, 3), 6: (2, 3, 5), 9: (2, 4, 7), 14: (2, 4, 9), 20: (2, 3, 6, 11, 16)}
PARTIAL_REGIMES = [(1.0,), (0.4, 0.6), (0.25, 0.35, 0.4)]


def cells() -> Iterator[Limit]:
    for shorter in ([()], ONE_BREAK, TWO_BREAKS):
        for trend in reversed(TRENDS.values()):
            for lengths in shorter:
                if lengths and not trend.restricted:
                    continue
                for dim in DIMS_WITH_BREAKS if lengths else DIMS:
                    yield Limit(trend, dim, (*lengths, round(1 - sum(lengths), 6)))
    for regimes, trend in itertools.product(PARTIAL_REGIMES, TRENDS.values()):
        for common_trends, dims in PARTIAL.items():
            limits = (Limit(trend, dim, regimes, common_trends - dim) for dim in dims)
            yield from (limit for limit in limits if limit.is_pivotal)
    for lengths in [(), *ONE_BREAK, *TWO_BREAKS]:
        for dim in DIMS_WITH_BREAKS if lengths else DIMS:
            yield Limit(RESTRICTED_TREND, dim, (*lengths, round(1 - sum(lengths), 6)), bridges=True)


def key(limit: Limit) -> tuple[str, str, str]:
    dim = f"{limit.dim}+{limit.exog}" if limit.exog else str(limit.dim)
    return limit.family, dim, " ".join(map(str, limit.regimes))


def simulate(limit: Limit, threads: int) -> list[object]:
    # A quantile's relative error shrinks with the dimension, so high ones need fewer draws.
    replications = int(1.2e6 / limit.common_trends**1.7) * (4 if len(limit.regimes) == 1 else 1)
    replications //= 2 if limit.bridges else 1
    seed = int.from_bytes(hashlib.sha256("|".join(key(limit)).encode()).digest()[:8], "big")
    draws = np.concatenate(list(draw_in_chunks(limit, replications, seed, threads)))
    samples = (draws[:, :-1].sum(axis=1), draws[:, :-1], draws[:, -1])
    cumulants = [f"{value:.7g}" for sample in samples for value in sample_cumulants(sample)]
    return [*key(limit), replications, *cumulants]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    threads = parser.parse_args().threads
    if not OUTPUT.exists():
        OUTPUT.write_text(",".join(FIELDS) + "\n")
    done = {tuple(row[:3]) for row in csv.reader(OUTPUT.read_text().splitlines())}
    with OUTPUT.open("a", buffering=1) as file:
        for limit in cells():
            if key(limit) not in done:
                csv.writer(file, lineterminator="\n").writerow(simulate(limit, threads))


if __name__ == "__main__":
    main()
