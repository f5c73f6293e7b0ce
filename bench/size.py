"""How often each test with an asymptotic p-value rejects a true null at the 5% level."""

import argparse
import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import harness

import numpy as np

import cointrank as cr
from fixtures import TRENDS

ROWS = 1000
REPLICATIONS = 20_000
REGIME_REPLICATIONS = 8000
BREAKS = [(), (300,), (250, 600), (200, 450, 800)]


class Design(NamedTuple):
    family: str
    trend: str
    breaks: tuple[int, ...]
    modelled: int
    exog: int
    rank: int
    statistic: str


def designs() -> Iterator[Design]:
    for trend, breaks in itertools.product(TRENDS, BREAKS):
        for statistic in ("trace", "max-eigenvalue"):
            # With one modelled trend left the statistics coincide, so one of them will do.
            shapes = [(3, 0, 0), (2, 1, 0)] + [(1, 0, 0), (3, 0, 1), (2, 1, 1)] * (
                statistic == "trace"
            )
            for modelled, exog, rank in shapes:
                shape = (trend, breaks, modelled, exog, rank, statistic)
                has_limit = "restricted" in trend or not (breaks or (exog and trend != "none"))
                if has_limit:
                    family = (
                        "partial system"
                        if exog
                        else "unit root"
                        if modelled == 1
                        else "full system"
                    )
                    yield Design(family + ", breaks" * bool(breaks), *shape)
                if len(breaks) in (1, 2) and (modelled, rank) in ((3, 0), (3, 1)):
                    yield Design("changing regimes", *shape)


def size(numbered: tuple[int, Design]) -> float:
    seed, (family, trend, breaks, modelled, exog, rank, statistic) = numbered
    # Cases 3 and 5 assume a drift and a quadratic trend, which here belong to the first series.
    drift = {"constant": 1, "trend": np.arange(ROWS) / 100}.get(trend, 0) * np.arange(ROWS)

    def generate(**draws: int) -> np.ndarray:
        stack = cr.simulate(ROWS, series=modelled + exog, rank=rank, stationary_root=0.5, **draws)
        stack[..., 0] += drift
        return stack

    model = {"lags": 1, "trend": trend, "breaks": breaks, "statistic": statistic, "n_jobs": 1}
    if family != "changing regimes":
        found = cr.monte_carlo(
            generate, replications=REPLICATIONS, method="johansen", exog=exog, seed=seed, **model
        )
        return float(found.rejection_rates[rank])
    stack = generate(systems=REGIME_REPLICATIONS, seed=seed)
    if rank and trend == "none":
        stack[:, breaks, -rank:] = 0  # Case 1 needs each regime to start in equilibrium.
    return float(np.mean([cr.regime_rank_test(y, **model).tests[rank].rejected for y in stack]))


def random_walks(rows: int) -> list[object]:
    walks = functools.partial(cr.simulate, rows, series=15)
    found = cr.monte_carlo(walks, replications=4000, method="johansen", lags=1, n_jobs=1)
    finite = ((found.pvalue > 0) & (found.pvalue <= 1)).all()
    return [rows, finite, f"{found.rank_shares[0]:.1%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    jobs = parser.parse_args().jobs
    cases = list(designs())
    families = defaultdict(list)
    for design, rate in zip(cases, harness.in_parallel(size, enumerate(cases), jobs), strict=True):
        families[design.family].append(rate)
        if not 0.04 <= rate <= 0.065:
            print(f"Outside 4% to 6.5%: {rate:.2%} for {design}")
    harness.print_table(
        ["Model", "designs", "least", "mean", "most"],
        [
            [name, len(rates), *(f"{summary(rates):.1%}" for summary in (min, np.mean, max))]
            for name, rates in families.items()
        ],
    )
    print("\nFifteen independent random walks:")
    rows = harness.in_parallel(random_walks, (500, 1000, 4000), jobs)
    harness.print_table(["rows", "all p-values finite", "rank 0"], rows)
