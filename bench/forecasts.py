"""The coverage of forecast intervals, and forecast errors against statsmodels' VECM.

Both choose everything from the data. cointrank runs `rank_test(y).fit()`. statsmodels gets the
no-break model with a restricted trend, at the lags and rank that Johansen's test picks for it.
"""

import argparse
import itertools
from functools import partial

import harness

import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECM

import cointrank as cr
from fixtures import us_macro

STEPS = (1, 4, 12)
FIRST_ORIGIN = 100
BOOTSTRAP = 49


def outcomes(y: np.ndarray, origin: int) -> np.ndarray:
    """By step and series: our error, statsmodels' error, and whether each interval covered."""
    past, future = y[:origin], y[origin : origin + STEPS[-1]]
    fitted = cr.rank_test(past).fit()
    found = fitted.forecast(STEPS[-1]).to_dict()
    ours = [np.array(found[name]) for name in ("mean", "lower", "upper")]
    wider = fitted.forecast(STEPS[-1], bootstrap=BOOTSTRAP, seed=origin).to_dict()
    plain = cr.johansen(past)
    model = VECM(past, k_ar_diff=plain.lags - 1, coint_rank=plain.rank, deterministic="coli")
    theirs = model.fit().predict(STEPS[-1], alpha=0.05)
    errors = [future - mean for mean, _, _ in (ours, theirs)]
    bounds = ours[1:], (wider["lower"], wider["upper"]), theirs[1:]
    covered = [(lower <= future) & (future <= upper) for lower, upper in bounds]
    return np.array([*errors, *covered])[:, np.subtract(STEPS, 1)]


def summary(results: list[np.ndarray]) -> list[str]:
    ours, theirs, *covered = np.moveaxis(results, 1, 0)
    # Each series counts alike, whatever its units.
    ratios = np.sqrt((ours**2).mean(axis=0) / (theirs**2).mean(axis=0)).mean(axis=-1)
    shares = (", ".join(f"{share:.1%}" for share in hits.mean(axis=(0, 2))) for hits in covered)
    return [", ".join(f"{ratio:.2f}" for ratio in ratios), *shares]


def simulated(case: tuple[int, float], replications: int) -> list[str]:
    rows, size = case
    design = {"series": 3, "rank": 1, "stationary_root": 0.5, "short_run_root": 0.3}
    breaks = {"breaks": rows / 2 / (rows + STEPS[-1]), "break_size": size}
    stack = cr.simulate(rows + STEPS[-1], systems=replications, seed=rows, **design, **breaks)
    name = f"Simulated, T = {rows}, " + (f"break of {size}" if size else "no break")
    return [name, *summary([outcomes(y, rows) for y in stack])]


def real(columns: tuple[str, ...]) -> list[str]:
    y = us_macro(*columns).to_numpy()
    origins = range(FIRST_ORIGIN, len(y) - STEPS[-1] + 1)
    return ["US " + ", ".join(columns), *summary([outcomes(y, origin) for origin in origins])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    cases = itertools.product((400, 100), (0.0, 0.4, 0.8))
    rows = harness.in_parallel(
        partial(simulated, replications=options.replications), cases, options.jobs
    )
    rows += map(real, [("realgdp", "realcons", "realinv"), ("m1", "cpi", "realgdp")])
    print(f"Each cell is for {', '.join(map(str, STEPS))} steps ahead.\n")
    harness.print_table(
        ["Data", "error, ours over theirs", "our coverage", "with bootstrap", "their coverage"],
        rows,
    )
