"""Relations that change: agreement with stored results, size, power, coverage and speed.

python bench/changes.py [stored] [speed] [shift] [plain] [system] [three] [drift] [shares]
    [sessions] [--samples 1000]
"""

import argparse
import itertools
from functools import partial

from harness import Outcomes, Trial, duration, print_table, race, tabulate

import numpy as np
import pandas as pd

import cointrank as cr
from cointrank._equations.equation import Equation
from cointrank._equations.shifts import ShiftSearch
from cointrank._regimes.search import RegimeSearch
from designs import change_designs as designs
from designs import shock_designs
from fixtures import OUTSIDE
from oracles import plain_changes

POOLS = "quarterly", "monthly", "varied"
CHANGES = "slope", "kinked slope", "gradual slope", "jump", "gradual jump"
# A 5% test has the same size with this many draws as with the default number.
DRAWS = 199


def _sample(
    truth: str, pool: str, count: int, rng: np.random.Generator, number: int
) -> pd.DataFrame:
    """Every other sample has the adjusting series second, since a user cannot know which it is."""
    if pool == "Gaussian":
        walks = pd.DataFrame(designs.gaussian_walks(rng, count=count))
    else:
        walks = designs.strangers(rng, POOLS[number % 3] if pool == "real" else pool, count)
    if truth == "random signs":
        return pd.DataFrame(shock_designs.with_random_signs(rng, walks).cumsum(0), walks.index[1:])
    data = walks if truth == "strangers" else designs.planted(walks, truth)
    return data.iloc[:, [1, 0, *range(2, count)]] if number // 3 % 2 else data


def _is_near(data: pd.DataFrame, label: object) -> bool:
    return bool(abs(data.index.get_loc(label) / len(data) - designs.CHANGE) <= 0.1)


def _shift(truth: str, pool: str, robust: bool, rng: np.random.Generator, number: int) -> Outcomes:
    data = _sample(truth, pool, 2, rng, number)
    options = {"robust": robust, "seed": number * robust, "n_jobs": 1}
    test = cr.gregory_hansen(data, bootstrap=DRAWS * robust, **options)
    found = {"Related": test.rejected, "Changed": test.change.rejected}
    if truth in CHANGES:
        found["Dated"] = _is_near(data, test.at)
        found["In the date set"] = data.index[int(designs.CHANGE * len(data))] in test.date_set()
    found["rank_test"] = cr.rank_test(data, **options).rank > 0
    if robust:
        adf = cr.gregory_hansen(data, statistic="adf", bootstrap=DRAWS, **options)
        found["Related, by ADF"] = adf.rejected
    return found


def _system(truth: str, pool: str, count: int, rng: np.random.Generator, number: int) -> Outcomes:
    data = _sample(truth, pool, count, rng, number)
    test = cr.regime_rank_test(data, robust=True, seed=number, n_jobs=1)
    found = {"Related": test.rank > 0, "Changed": test.change.rejected}
    if truth in (*CHANGES, "begins", "ends"):
        found["Dated"] = _is_near(data, *test.breaks)
    ranks = [regime.rank > 0 for regime in test.regimes]
    return found | dict(zip(("Related before", "Related after"), ranks, strict=True))


def _drift(step: float, rng: np.random.Generator, number: int) -> Outcomes:
    data, slope = designs.drifting(rng, step=step)
    relation, later = cr.kalman_relation(data, seed=number), slice(100, None)
    errors = (relation.coefficients["x"] - slope) / relation.stderr["x"]
    return {
        "Moved": relation.change.rejected,
        "Slope within 1.96 standard errors": (errors.abs() < 1.96)[later].mean(),
        "z-score within 1.96": (relation.spreads["z"].abs() < 1.96)[later].mean(),
    }


def _shares(kind: str, rng: np.random.Generator, number: int) -> Outcomes:
    mixing = np.array([[1, 0], [0.5, 0.75**0.5]])
    prices = designs.markets(getattr(shock_designs, kind)(rng, 1000, 2) @ mixing.T)
    model = cr.fit(prices, rank=1, lags=1, trend="restricted-constant")
    found, weights = model.price_discovery(seed=number), np.array([0.75, 0.25])
    bounds = plain_changes.information_bounds(weights, mixing @ mixing.T)
    truth = np.column_stack([weights, *bounds])
    return dict(((found.lower <= truth) & (truth <= found.upper)).iloc[0])


def _sessions(is_tied: bool, apart: bool, rng: np.random.Generator, number: int) -> Outcomes:
    data = designs.intraday(rng, days=30, speeds=(0.05, 0.15) if is_tied else (0, 0))
    options = {"sessions": apart, "seed": number, "n_jobs": 1}
    test = cr.rank_test(data[:780], **options)
    found = {"Related": test.rank > 0, "Break": bool(test.breaks)}
    found["Outlier warning"] = "outliers" in [warning.code for warning in test.warnings]
    if is_tied:
        model = cr.fit(data[:780], rank=1, trend="restricted-constant", sessions=apart)
        found["False alarm"] = model.monitor(data[780:]).alarm is not None
    return found


def stored() -> None:
    folder = OUTSIDE / "reference" / "methods"
    us, errors = pd.read_csv(folder / "us_logs.csv", index_col=0), {}
    shifts = {"C": "level", "C/T": "trend", "C/S": "regime", "C/S/T": "regime-trend"}
    errors["Gregory and Hansen"] = [
        cr.gregory_hansen(
            us[["realcons", *row.x.split()]], shift=shifts[row.model], lags=row.lags + 1
        ).statistic
        - row.adf_min
        for row in pd.read_csv(folder / "gregory_hansen" / "example.csv").itertuples()
    ]
    variances = {"constant": 1e-5, "CVX": 1e-6, "noise": 1e-4}
    prices = cr.read_table(folder / "kalman" / "prices.csv")
    relation = cr.kalman_relation(prices, log=True, variances=variances, prior=1)
    peer = pd.read_csv(folder / "kalman" / "xom_cvx.csv").eval("z = innovation / variance ** 0.5")
    ours = np.column_stack([relation.to_frame(), relation.smoothed["CVX"]])
    errors["Kalman filter"] = (
        ours - peer[["slope", "intercept", "innovation", "z", "smoothed_slope"]]
    )
    prices, errors["Shares"] = cr.read_table(folder / "price_discovery" / "reliance.csv"), []
    for name, trend in (("ifrogs", "restricted-constant"), ("fixed_beta", "constant")):
        for lags, rows in pd.read_csv(folder / "price_discovery" / f"{name}.csv").groupby("lags"):
            model = cr.fit(prices, rank=1, lags=lags, trend=trend, log=True)
            if name == "fixed_beta":
                model = model.restrict(beta={"spot": 1, "futures": 1}).model
            shares = model.price_discovery(bootstrap=0).shares.to_numpy()
            errors["Shares"].append(shares - rows[["component_share", "is_last", "is_first"]])
    rows = ([name, f"{np.abs(np.array(own)).max():.1e}"] for name, own in errors.items())
    print_table(["Stored results", "Largest difference"], rows)


def _scans(rows: int, series: int, lags: int) -> dict[str, tuple[object, object]]:
    """Returns each scan as a bootstrap sample or a batch meets it, and its NumPy loop."""
    y = designs.gaussian_walks(np.random.default_rng(0), rows, series)
    found = cr.regime_rank_test(y, lags=lags)._search
    system = RegimeSearch(found.sample, found.spec, lags, found.dates, found.plan)
    search = ShiftSearch(statistic="adf")
    equation = Equation(cr.engle_granger(y, lags=lags)._spec, rows, (lags,))
    return {
        "gregory_hansen": (
            partial(search.scan, y[None], equation, None),
            partial(plain_changes.gregory_hansen, y, "regime", lags, search.dates(rows)),
        ),
        "regime_rank_test": (
            partial(system.scan, y[None], 1),
            partial(plain_changes.regime_ratios, y, lags, system.dates),
        ),
    }


def speed() -> None:
    table = []
    for shape in ((200, 2, 2), (200, 3, 4), (1000, 2, 2), (1000, 3, 4)):
        longer = _scans(10 * shape[0], *shape[1:])
        for name, (ours, plain) in _scans(*shape).items():
            times = race({"ours": ours, "plain": plain, "longer": longer[name][0]}, 0.5)
            ratios = (f"{times[other] / times['ours']:.3g}" for other in ("plain", "longer"))
            table.append([name, *shape, duration(times["ours"]), *ratios])
    header = "Scan", "Rows", "Series", "Lags", "Time", "Times as fast", "Ten times the rows"
    print_table(header, sorted(table))
    data = designs.planted(designs.strangers(np.random.default_rng(0), "monthly"), "slope")
    relation = cr.kalman_relation(data[:-1])
    calls = {
        "gregory_hansen, robust": partial(cr.gregory_hansen, data, robust=True, n_jobs=1),
        "regime_rank_test, robust": partial(cr.regime_rank_test, data, robust=True, n_jobs=1),
        "kalman_relation": partial(cr.kalman_relation, data),
        "One row appended to it": partial(relation.append, data[-1:]),
    }
    print_table(
        ["Two series of 300 rows", "Time"], ([k, duration(v)] for k, v in race(calls).items())
    )


def _cases(trial: Trial, truths: tuple[str, ...], option: object) -> dict[str, Trial]:
    """A change comes first, since its row has every column."""
    nulls = itertools.product(("strangers", "stable"), (*POOLS, "Gaussian"))
    cases = [*((truth, "real") for truth in truths), ("random signs", "real"), *nulls]
    return {f"{truth}, {pool}": partial(trial, truth, pool, option) for truth, pool in cases}


def main() -> None:
    events = "slope", "kinked slope", "jump", "begins", "ends"
    flags = itertools.product((True, False), repeat=2)
    parts: dict[str, dict[str, Trial]] = {
        "shift": _cases(_shift, CHANGES, True),
        "plain": _cases(_shift, CHANGES, False),
        "system": _cases(_system, events, 2),
        "three": _cases(_system, events, 3),
        "drift": {f"steps of {step}": partial(_drift, step) for step in (0, 0.005, 0.02, 0.1)},
        "shares": {kind: partial(_shares, kind) for kind in ("gaussian", "student", "garch")},
        "sessions": {
            f"{'tied' if tied else 'unrelated'}, sessions={apart}": partial(_sessions, tied, apart)
            for tied, apart in flags
        },
    }
    others = {"stored": stored, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*others, *parts])
    parser.add_argument("--samples", type=int, default=1000)
    options = parser.parse_args()
    for name in options.parts:
        if name in others:
            others[name]()
        else:
            tabulate(name, parts[name], options.samples)


if __name__ == "__main__":
    main()
