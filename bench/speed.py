"""Speed against every peer, and at scale. Run it on a quiet machine.

Each comparison first checks that the contenders agree. All use one thread unless they say so.
"""

import argparse
import itertools
import os
import platform
import shutil
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import harness

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen

import cointrank as cr
import peers
import scale
from cointrank._core import instruction_set, instruction_sets
from oracles import plain_numpy

Row = tuple[str, float, str, float]
"""The work, our seconds, the peer, and its seconds."""

# The size of stack at which the batched NumPy version is fastest.
NUMPY_CHUNK = 16
agree = partial(np.testing.assert_allclose, rtol=1e-7, atol=1e-7)


def systems(count: int, rows: int, series: int) -> np.ndarray:
    return cr.simulate(rows, series=series, rank=1, breaks=0.5, short_run_root=0.3, systems=count)


def in_turn(work: Callable[[Any], object], stack: Iterable[Any]) -> Callable[[], object]:
    """Each call gets another system, as it would in use."""
    samples = itertools.cycle(stack)
    return lambda: work(next(samples))


def main_job(count: int, rows: int, series: int) -> list[Row]:
    stack, size = systems(count, rows, series), f"n = {series}, T = {rows:,}"
    ours = cr.rank_test_many(stack).statistic
    agree(ours[0], [choice.statistic for choice in plain_numpy.rank_test(stack[0])])
    agree(ours[0], [test.statistic for test in cr.rank_test(stack[0]).tests])
    calls = {
        "loop": in_turn(plain_numpy.rank_test, stack),
        "one": in_turn(cr.rank_test, stack),
        "many": partial(cr.rank_test_many, stack, n_jobs=1),
    }
    gretl_seconds: list[float] = []
    if series == 2:
        agree(ours[:NUMPY_CHUNK], peers.batched_numpy(stack[:NUMPY_CHUNK]))
        calls["batched"] = partial(peers.batched_numpy, stack[:NUMPY_CHUNK])
        dates = pd.date_range("1975", periods=rows, freq="QS")
        frames = [pd.DataFrame(y, dates, ["a", "b"]) for y in stack[:100]]
        calls["dated"] = in_turn(cr.rank_test, frames)
        calls["bootstrap"] = in_turn(partial(cr.rank_test, bootstrap=999, n_jobs=1), stack)
        calls["robust"] = in_turn(partial(cr.rank_test, robust=True, n_jobs=1), stack)
        if shutil.which("gretlcli"):
            agree(ours[0], peers.gretl(stack[0])[0])
            calls["gretl"] = in_turn(lambda y: gretl_seconds.append(peers.gretl(y)[1]), stack)
    took = harness.race(calls, 3.0)
    each, batch = took["many"] / count, f"`rank_test_many`, {size}"
    table = [
        (f"`rank_test`, {size}", took["one"], "NumPy loop", took["loop"]),
        (batch, each, "NumPy loop", took["loop"]),
    ]
    if gretl_seconds:
        table.append((batch, each, "gretl loop", float(np.median(gretl_seconds))))
    if series == 2:
        table.insert(1, ("The same, on a dated frame", took["dated"], "NumPy loop", took["loop"]))
        table.append((batch, each, "batched NumPy", took["batched"] / NUMPY_CHUNK))
        work = f"`rank_test`, bootstrap=999, {size}"
        table.append((work, took["bootstrap"], "NumPy loop, no bootstrap", took["loop"]))
        work = f"`rank_test`, robust, {size}"
        table.append((work, took["robust"], "NumPy loop, no weights", took["loop"]))
    return table


def johansen() -> list[Row]:
    stack, model = systems(4000, 200, 3), {"lags": 2, "trend": "constant"}
    theirs = partial(coint_johansen, det_order=0, k_ar_diff=1)
    agree(cr.johansen_many(stack, **model).statistic[0], theirs(stack[0]).lr1)
    agree([test.statistic for test in cr.johansen(stack[0], **model).tests], theirs(stack[0]).lr1)
    took = harness.race(
        {
            "theirs": in_turn(theirs, stack),
            "one": in_turn(partial(cr.johansen, **model), stack),
            "many": partial(cr.johansen_many, stack, n_jobs=1, **model),
        }
    )
    peer = "statsmodels `coint_johansen`", took["theirs"]
    return [
        ("`johansen`, n = 3, T = 200", took["one"], *peer),
        ("`johansen_many`, n = 3, T = 200", took["many"] / len(stack), *peer),
    ]


def forecasts() -> list[Row]:
    def theirs(y: np.ndarray) -> tuple[np.ndarray, ...]:
        return (
            VECM(y, k_ar_diff=1, coint_rank=1, deterministic="coli").fit().predict(12, alpha=0.05)
        )

    def ours(y: np.ndarray) -> cr.Forecast:
        return cr.fit(y, rank=1, lags=2).forecast(12)

    def labelled(y: np.ndarray) -> pd.DataFrame:
        return ours(y).mean

    def frames(y: np.ndarray) -> tuple[object, ...]:
        forecast = ours(y)
        return forecast.mean, forecast.lower, forecast.upper

    stack = systems(100, 200, 3)
    agree(np.array(frames(stack[0])), np.array(theirs(stack[0])))
    took = harness.race(
        {work.__name__: in_turn(work, stack) for work in (theirs, ours, labelled, frames)}
    )
    peer = "statsmodels `VECM`", took["theirs"]
    return [
        ("`fit` and a 12-step forecast, n = 3, T = 200", took["ours"], *peer),
        ("The same, and its mean as a labelled frame", took["labelled"], *peer),
        ("The same, and three labelled frames", took["frames"], *peer),
    ]


def threads() -> list[Row]:
    stack = systems(10_000, 200, 2)
    took = harness.race(
        {jobs: partial(cr.rank_test_many, stack, n_jobs=jobs) for jobs in (1, 2)}, 8
    )
    one, two = (took[jobs] / len(stack) for jobs in (1, 2))
    return [("`rank_test_many`, n = 2, T = 200, two threads", two, "one thread", one)]


def print_peers() -> None:
    table = main_job(2000, 200, 2) + main_job(100, 1000, 5)
    table += main_job(10, 2000, 12) + johansen() + forecasts() + threads()
    harness.print_table(
        ["Work, for each system", "time", "peer", "its time", "ratio"],
        [
            [
                work,
                harness.duration(ours),
                peer,
                harness.duration(theirs),
                times(theirs / ours),
            ]
            for work, ours, peer, theirs in table
        ],
    )
    if not shutil.which("gretlcli"):
        print("gretl is not installed, and was skipped.")


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,g}x"


def print_instruction_sets() -> None:
    def on(name: str, stack: np.ndarray) -> None:
        os.environ["COINTRANK_INSTRUCTION_SET"] = name
        cr.rank_test_many(stack, n_jobs=1)
        del os.environ["COINTRANK_INSTRUCTION_SET"]

    rows = []
    for count, length, series in ((2000, 200, 2), (100, 1000, 5), (10, 2000, 12)):
        stack = systems(count, length, series)
        took = harness.race({name: partial(on, name, stack) for name in instruction_sets()})
        share = scale.share_of_peak(stack)
        each = (harness.duration(seconds / count) for seconds in took.values())
        rows.append([f"n = {series}, T = {length:,}", *each, share])
    harness.print_table(["`rank_test_many`", *instruction_sets(), "scan's arithmetic rate"], rows)


PARTS = {"peers": print_peers, "paths": print_instruction_sets, "scale": scale.print_scale}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parts = parser.parse_args().parts
    print(
        f"Instruction set {instruction_set()}, {os.cpu_count()} processors, Python "
        f"{platform.python_version()}, NumPy {np.__version__}."
    )
    for part in parts:
        print()
        PARTS[part]()
