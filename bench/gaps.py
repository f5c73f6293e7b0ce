"""The Kalman smoother against statsmodels', and tests and fills on real data with holes.

python bench/gaps.py [kalman] [tests] [fills] [monitor] [--samples 2000] [--origins 12]
"""

import argparse
import functools
import zlib

from harness import duration, in_parallel, print_table, race

import numpy as np
import pandas as pd

import cointrank as cr
from designs import shock_designs
from designs.gap_designs import punched
from fixtures import OUTSIDE
from oracles import state_space

PARTS = ["kalman", "tests", "fills", "monitor"]
# Longer series are cut to their last rows, which keeps the run to a few minutes.
MOST_ROWS = 1500
HOLES = ("Newest value", "5% of cells", "A block of 10%", "The last 10%", "The first third")


def kalman() -> None:
    rng, found = np.random.default_rng(0), []
    for system in shock_designs.us_systems():
        full = system.to_numpy()
        values = punched(rng, full)
        values[:3], values[-1], values[-2:, 0] = full[:3], full[-1], np.nan
        model = cr.fit(values, rank=1, lags=3, trend="constant", gaps="fill")
        found.append(state_space.disagreements(model, values))
    worst = pd.DataFrame(found).max()
    print_table(
        ["Against statsmodels", *worst.index], [["30 US systems", *map("{:.0e}".format, worst)]]
    )

    calls = {}
    for rows in (10_000, 100_000):
        values = punched(rng, cr.simulate(rows, series=3, rank=1))
        model = cr.fit(values[:500], rank=1, lags=3, gaps="fill")
        calls[rows] = functools.partial(model.append, values[500:])
    print_table(
        ["Rows smoothed", "Time"],
        [[f"{rows:,}", duration(time)] for rows, time in race(calls).items()],
    )


def _verdicts(job: tuple[bool, int]) -> list[bool]:
    whole_rows, number = job
    systems, rng = shock_designs.us_systems(), np.random.default_rng([zlib.crc32(b"gaps"), number])
    shocks = shock_designs.with_random_signs(rng, systems[number % len(systems)].to_numpy()[:, :3])
    walks, tied = shock_designs.walks(shocks), shock_designs.tied(shocks)
    test = functools.partial(cr.rank_test, robust=True, gaps="fill", seed=number, n_jobs=1)
    null, related = (test(punched(rng, one, whole_rows=whole_rows)).tests for one in (walks, tied))
    return [
        null[0].rejected,
        related[1].rejected,
        related[0].rejected,
        test(tied).tests[0].rejected,
    ]


def tests(samples: int) -> None:
    rows = []
    for name, whole_rows in (("One series", False), ("Every series", True)):
        jobs = [(whole_rows, number) for number in range(samples)]
        shares = np.mean(in_parallel(_verdicts, jobs, None), axis=0)
        rows.append([name, *(f"{share:.1%}" for share in (*shares, shares[2] / shares[3]))])
    header = [
        "The block is in",
        "Size, rank 0",
        "Size, rank 1",
        "Power",
        "without gaps",
        "Power kept",
    ]
    print_table(header, rows)


def _holes(kind: str, rng: np.random.Generator, shape: tuple[int, int], series: int) -> np.ndarray:
    rows, missing = shape[0], np.zeros(shape, bool)
    start = rng.integers(1, rows - rows // 10 - 1)
    spans = (
        slice(-1, None),
        slice(0),
        slice(start, start + rows // 10),
        slice(-(rows // 10), None),
        slice(rows // 3),
    )
    missing[spans[HOLES.index(kind)], series] = True
    if kind == HOLES[1]:
        missing[1:-1] = rng.random((rows - 2, shape[1])) < 0.05
    return missing


def _fills(job: tuple[str, int, int]) -> list[float]:
    name, steps, origins = job
    data = cr.read_table(OUTSIDE / "real" / "varied" / f"{name}.csv").iloc[-MOST_ROWS:]
    (rows, n), rng = data.shape, np.random.default_rng(zlib.crc32(name.encode()))
    newest, late, covered = np.zeros((2, n)), np.zeros((2, n)), {kind: [] for kind in HOLES}
    for place, origin in enumerate(np.linspace(rows // 2, rows - steps, origins).astype(int)):
        past, known = data.iloc[:origin], data.iloc[: origin + 1]
        actual, turn = data.to_numpy()[origin : origin + steps], place % n
        errors = np.abs(cr.auto_vecm(past).forecast(steps).mean.to_numpy() - actual)
        for kind, series in [
            *((HOLES[0], j) for j in range(n)),
            *((kind, turn) for kind in HOLES[1:]),
        ]:
            missing = _holes(kind, rng, known.shape, series)
            cells = cr.auto_vecm(known.mask(missing), gaps="fill").filled_cells(coverage=0.9)
            truth = known.to_numpy().T[missing.T]
            covered[kind] += list((cells["lower"] <= truth) & (truth <= cells["upper"]))
            if kind == HOLES[0]:
                newest[:, series] += abs(cells["mean"].item() - truth.item()), errors[0, series]
        short, others = past.copy(), np.arange(n) != turn
        short.iloc[:-20, turn] = np.nan
        mean = cr.auto_vecm(short, gaps="fill").forecast(steps).mean.to_numpy()
        late[:, others] += np.array([np.abs(mean - actual), errors]).mean(axis=1)[:, others]
    ratios = [np.log(ours / theirs).mean() for ours, theirs in (newest, late)]
    return [*ratios, *map(np.mean, covered.values())]


def fills(origins: int) -> None:
    systems = pd.read_csv(OUTSIDE / "real" / "varied.csv")
    jobs = [(name, steps, origins) for name, steps in systems[["name", "horizon"]].to_numpy()]
    means = np.mean(in_parallel(_fills, jobs, None), axis=0)
    header = [
        "Newest value: the fill's error over a forecast's",
        "Others' error, beside a series of 20 rows",
    ]
    print_table(header, [[f"{ratio:.3f}" for ratio in np.exp(means[:2])]])
    print_table(
        ["Missing", *HOLES], [["Coverage of 90%", *(f"{share:.1%}" for share in means[2:])]]
    )


def _alarms(number: int) -> list[bool]:
    rng = np.random.default_rng([zlib.crc32(b"monitor"), number])
    pair = cr.simulate(450, rank=1, stationary_root=0.8, seed=number)
    model = cr.fit(pair[:300], rank=1, lags=2)
    laters = pair[300:], punched(rng, pair[300:])
    return [model.monitor(later, gaps="fill").alarm is not None for later in laters]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--samples", type=int, default=2000)
    parser.add_argument("--origins", type=int, default=12)
    options = parser.parse_args()
    if "kalman" in options.parts:
        kalman()
    if "tests" in options.parts:
        tests(options.samples)
    if "fills" in options.parts:
        fills(options.origins)
    if "monitor" in options.parts:
        shares = np.mean(in_parallel(_alarms, range(options.samples), None), axis=0)
        print_table(["False alarms, complete", "with gaps"], [[f"{share:.1%}" for share in shares]])


if __name__ == "__main__":
    main()
