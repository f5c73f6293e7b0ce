"""False alarms and delays of the monitor, and false discoveries and speed of the screen."""

import argparse
import functools
import time

import harness

import numpy as np

import cointrank as cr
from designs import shock_designs
from designs.spread_designs import CHANGE, HORIZON, ROWS, from_real_changes, market, pair
from fixtures import OUTSIDE

SIMULATED = ("gaussian", "garch", "student", "skewed", "common_shift")
CHANGES = {
    "stops reverting": {"change": "stopped-reverting"},
    "level shifts by 2": {"change": "level-shift", "size": 2},
    "level shifts by 4": {"change": "level-shift", "size": 4},
    "trend of 2 per 100 rows": {"change": "trend-shift", "size": 2},
}


@functools.cache
def real_changes(path: str) -> np.ndarray:
    """Of the logarithms of the columns that are whole and positive."""
    table = cr.read_table(path).dropna(axis=1)
    return np.diff(np.log(table.loc[:, (table > 0).all()].to_numpy()), axis=0)


def shocks(kind: str, rng: np.random.Generator, rows: int, series: int) -> np.ndarray:
    if kind in SIMULATED:
        return getattr(shock_designs, kind)(rng, rows, series)
    return from_real_changes(rng, real_changes(kind), rows, series)


def wagner_wied(y: np.ndarray, rows: int) -> np.ndarray:
    """As cointmonitoR has it, with a constant and a trend, for a regressor that is exogenous."""
    time = np.arange(1, len(y) + 1) / rows
    regressors = np.column_stack([y[:, 1], np.ones(len(y)), time])
    errors = y[:, 0] - regressors @ np.linalg.lstsq(regressors[:rows], y[:rows, 0])[0]
    now, before = errors[1:rows], errors[: rows - 1]
    root = now @ before / (before @ before)
    long_run = (now - root * before).var() / (1 - root) ** 2
    squares = errors.cumsum() ** 2 / (rows**2 * long_run)
    return np.abs(squares[rows:].cumsum() - squares[:rows].sum()) / time[rows:] ** 5


def watched(case: tuple[int, str, int, dict, dict]) -> tuple[float, list[str], np.ndarray]:
    seed, kind, rows, design, options = case
    rng = np.random.default_rng(seed)
    y = pair(shocks(kind, rng, rows + HORIZON, 2), at=rows + CHANGE, **design)
    model = cr.fit(y[:rows], rank=1, **options)
    watch = model.monitor(y[rows:], horizon=HORIZON)
    if watch.alarm is None:
        return np.nan, ["", ""], wagner_wied(y, rows)
    at_alarm = model.monitor(y[rows : watch.alarm + 1], horizon=HORIZON)
    return watch.alarm - rows - CHANGE, [at_alarm.change, watch.change], wagner_wied(y, rows)


def print_monitor(options: argparse.Namespace) -> None:
    def run(kind: str, design: dict, rows: int = ROWS, **model: object) -> list[np.ndarray]:
        cases = [(seed, kind, rows, design, model) for seed in range(options.samples)]
        # In one process, which simulates each boundary once.
        return list(map(np.array, zip(*map(watched, cases), strict=True)))

    def caught(delays: np.ndarray) -> str:
        timely = delays[delays >= 0]
        return f"{len(timely) / len(delays):.1%} after {np.median(timely):.0f}"

    # The peer's boundary is set to be exact on Gaussian shocks.
    boundary = np.quantile(run("gaussian", {})[2].max(axis=1), 0.95)

    def theirs(paths: np.ndarray) -> np.ndarray:
        crossed = paths > boundary
        return np.where(crossed.any(axis=1), crossed.argmax(axis=1) - CHANGE, np.nan)

    table = []
    for kind in (*SIMULATED, *options.real):
        steady, dead = run(kind, {}), run(kind, CHANGES["stops reverting"])
        rates = (f"{np.isfinite(delays).mean():.1%}" for delays in (steady[0], theirs(steady[2])))
        table.append([kind, *rates, caught(dead[0]), caught(theirs(dead[2]))])
    harness.print_table(["Shocks", "false alarms", "peer's", "deaths caught", "peer's"], table)

    table = []
    for name, design in CHANGES.items():
        delays, changes, paths = run("gaussian", design)
        named = (
            f"{share:.0%}" for share in (changes[delays >= 0] == design["change"]).mean(axis=0)
        )
        table.append([name, caught(delays), caught(theirs(paths)), *named])
    print()
    harness.print_table(["Change", "caught", "peer's", "named at once", "and at the end"], table)

    table = []
    for root, rows, model in (
        (0.9, 500, {"trend": "restricted-constant"}),
        (0.9, 500, {"robust": True, "lags": 4}),
        (0.0, 500, {}),
        (0.7, 100, {}),
        (0.7, 100, {"lags": 4}),
        (0.98, 500, {}),
        (0.98, 3000, {}),
    ):
        steady = run("gaussian", {"root": root}, rows, **model)[0]
        dead = run("gaussian", {"root": root, **CHANGES["stops reverting"]}, rows, **model)[0]
        table.append([root, rows, model or "", f"{np.isfinite(steady).mean():.1%}", caught(dead)])
    print()
    harness.print_table(["Root", "rows", "options", "false alarms", "deaths caught"], table)


def any_discovery(case: tuple[int, str]) -> list[bool]:
    rng, kind = np.random.default_rng(case[0]), case[1]
    y = market(rng, ROWS, 20) if kind == "market" else shocks(kind, rng, ROWS, 20).cumsum(axis=0)
    return [cr.screen(y, robust=robust, n_jobs=1)["discovery"].any() for robust in (False, True)]


def finds_the_pair(seed: int) -> tuple[bool, bool]:
    rng = np.random.default_rng(seed)
    y = market(rng, ROWS, 200)
    y[:, 0] = y[:, 1] + pair(np.diff(y[:, :2], axis=0, prepend=0) * [1, 0], root=0.7)[:, 0]
    found = cr.screen(y, robust=True, n_jobs=1).query("discovery")
    is_planted = (found["series_1"] == "y0") & (found["series_2"] == "y1")
    return is_planted.any(), not is_planted.all()


def print_screens(options: argparse.Namespace) -> None:
    table = []
    for kind in ("market", *options.real):
        cases = [(seed, kind) for seed in range(options.screens)]
        shares = np.mean(harness.in_parallel(any_discovery, cases, None), axis=0)
        table.append([kind, *(f"{share:.1%}" for share in shares)])
    harness.print_table(["20 unrelated series: any discovery", "plain", "robust"], table)


def print_planted(options: argparse.Namespace) -> None:
    count = options.screens // 10
    found, others = np.sum(harness.in_parallel(finds_the_pair, range(count), None), axis=0)
    print(f"One pair among 200 series: found in {found} of {count}, with others in {others}.")


def print_speed(_: argparse.Namespace) -> None:
    y, seconds = market(np.random.default_rng(0), 1000, 500), []
    cr.screen(y[:, :3], robust=True)
    for robust in (False, True):
        start = time.perf_counter()
        cr.screen(y, robust=robust, progress=False)
        seconds.append(time.perf_counter() - start)
    plain, weighted = seconds
    print(f"500 series: {plain:.1f} s plain, {weighted:.1f} s robust, {weighted / plain:.1f}x.")

    y = pair(np.random.default_rng(0).standard_normal((100_501, 2)))
    model = cr.fit(y[:ROWS], rank=1)
    watches = {rows: model.monitor(y[ROWS : ROWS + rows], horizon=10**6) for rows in (10, 100_000)}
    calls = {rows: functools.partial(watches[rows].update, y[ROWS + rows]) for rows in watches}
    for rows, took in harness.race(calls).items():
        print(f"A monitor's next row, after {rows:,}: {harness.duration(took)}.")


PARTS = {
    "monitor": print_monitor,
    "screens": print_screens,
    "planted": print_planted,
    "speed": print_speed,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--samples", type=int, default=2000, help="for each figure of the monitor")
    parser.add_argument("--screens", type=int, default=300, help="for each figure of the screen")
    parser.add_argument(
        "--real",
        nargs="*",
        default=[str(path) for path in (OUTSIDE / "real").glob("fred_md.csv")],
        metavar="FILE",
        help="tables of over 750 rows and 20 positive series, whose changes serve as shocks",
    )
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments)
        print()
