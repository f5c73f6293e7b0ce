"""The sup-Wald scan against plain NumPy, and its growth with the sample, on one thread."""

import argparse
from collections.abc import Callable
from functools import partial

import harness

import numpy as np

import cointrank as cr
from cointrank._core import instruction_set
from cointrank._regression.scan import trimmed_dates
from designs.gw_design import LAGS, Design
from oracles import plain_gls


def contenders(rows: int) -> dict[str, Callable[[], object]]:
    design = Design("both", rows=rows)
    stack = design.draw(1, np.random.default_rng(rows))
    y, dates = stack[0], trimmed_dates(rows, 0.15)
    whole = partial(cr.break_test, y, rank=design.rank, lags=LAGS, n_jobs=1)
    calls = {
        "scan": partial(design.profile, stack, dates),
        "break_test, bootstrap=0": partial(whole, bootstrap=0),
    }
    if rows == 200:
        calls["break_test, bootstrap=999"] = whole
        calls["NumPy scan"] = partial(plain_gls.wald_by_date, y, design.rank, LAGS)
        plain = [wald.inside + wald.outside for wald in calls["NumPy scan"]().values()]
        np.testing.assert_allclose(calls["scan"]().wald[0], plain, rtol=1e-7)
    return calls


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    lengths = (200, 2000)
    took = harness.race(
        {(rows, name): call for rows in lengths for name, call in contenders(rows).items()}
    )
    short, long = ({name: took[at, name] for at, name in took if at == rows} for rows in lengths)
    print(f"Four series, rank 2, 2 lags, level and trend; instruction set {instruction_set()}.\n")
    harness.print_table(
        ["", "T = 200", "NumPy scan over this", "T = 2000", "growth"],
        [
            [name, harness.duration(time), f"{short['NumPy scan'] / time:.3g}x"]
            + (
                [harness.duration(long[name]), f"{long[name] / time:.1f}x"]
                if name in long
                else ["", ""]
            )
            for name, time in short.items()
        ],
    )
