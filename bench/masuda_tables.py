"""Masuda's Table 1 at its own length, and the pattern of Tables 5 to 7."""

import argparse
import itertools
from typing import Any

import harness

import numpy as np

import cointrank as cr
from fixtures import TRENDS, published
from oracles import direct_simulation

LEVELS = [0.5, 0.8, 0.9, 0.95, 0.975, 0.99]
SERIES = 6
REPLICATIONS = 500


def table_1_gaps(line: int) -> Any:
    """Relative gaps of two regimes of 200 steps, and of our limit, to one line of the table."""
    row = published("masuda_table1").iloc[line]
    dim, trend, rng = int(row["dim"]), TRENDS[int(row["case"]) - 1], np.random.default_rng(line)
    draws = direct_simulation.draw(200, 200_000 // dim, rng, dim, trend)[0, 0]
    # Independent regimes: pair each draw with several others.
    sums = np.concatenate([draws + np.roll(draws, shift) for shift in range(1, 11)])
    y = cr.simulate(series=dim)
    limit = [
        cr.regime_rank_test(y, breaks=100, lags=1, trend=trend, significance=1 - level)
        .tests[0]
        .critical_value
        for level in LEVELS
    ]
    return np.array([np.quantile(sums, LEVELS), limit]) / row.to_numpy()[2:] - 1


def right_rank(case: tuple[int, int]) -> list[object]:
    """Common trends load on the series through matrices that change at mid-sample. The paper
    does not give them, so they are drawn at random."""
    rows, rank = case
    rng, half = np.random.default_rng(case), rows // 2
    hits = np.zeros(3)
    for _ in range(REPLICATIONS):
        trends = rng.standard_normal((rows, SERIES - rank)).cumsum(axis=0)
        y = rng.standard_normal((rows, SERIES))
        for regime in (slice(0, half), slice(half, rows)):
            loadings = np.linalg.qr(rng.standard_normal((SERIES, SERIES - rank)))[0]
            y[regime] += 3 * trends[regime] @ loadings.T + rng.standard_normal(SERIES)
        model = {"lags": 2, "trend": "restricted-constant"}
        result = cr.regime_rank_test(y, breaks=half, **model)
        each = all(regime.rank == rank for regime in result.regimes)
        hits += [result.rank == rank, each, cr.johansen(y, **model).rank == rank]
    return [rows, rank, *(f"{share:.2f}" for share in hits / REPLICATIONS)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    jobs = parser.parse_args().jobs
    gaps = np.array(harness.in_parallel(table_1_gaps, range(30), jobs))
    harness.print_table(
        ["Table 1", *(f"{level:.1%}" for level in LEVELS)],
        [
            ["cells within 2% at 200 steps, of 30", *(np.abs(gaps[:, 0]) <= 0.02).sum(axis=0)],
            ["largest gap at 200 steps", *(f"{gap:.1%}" for gap in np.abs(gaps[:, 0]).max(axis=0))],
            ["largest excess of the limit", *(f"{gap:.1%}" for gap in gaps[:, 1].max(axis=0))],
        ],
    )
    for line, column in np.argwhere(np.abs(gaps[:, 0]) > 0.02):
        where = f"case {line // 6 + 1}, dimension {line % 6 + 1}, {LEVELS[column]:.1%}"
        print(f"{where}: {gaps[line, 0, column]:+.1%}")
    print("\nHow often the true rank is found:")
    harness.print_table(
        ["rows", "rank", "summed (Table 5)", "each regime (Table 6)", "break ignored (Table 7)"],
        harness.in_parallel(right_rank, itertools.product((100, 200, 400), range(SERIES)), jobs),
    )
