"""Size, power and coverage of the unit-root, single-equation and panel methods.

python bench/equations.py [gaussian] [real] [strangers] [orders] [coverage] [panels]
    [warned] [--samples 1000]
"""

import argparse
import functools
from collections.abc import Callable
from typing import Any

from harness import Outcomes, Trial, tabulate

import numpy as np
from scipy.signal import lfilter

import cointrank as cr
from designs import shock_designs
from designs.equation_designs import adjusting, long_frame, with_common_factor

UNITS = 12
# A 5% test has the same size with this many draws as with the default number, in far less time.
DRAWS = 99


def sizes(shocks: np.ndarray, seed: int, robust: bool = False) -> Outcomes:
    """Every null is true of the sums of these shocks, and KPSS's of the shocks themselves."""
    walks, options = shocks.cumsum(axis=0), {"robust": robust}
    drawn = {"n_jobs": 1, "seed": seed, "bootstrap": DRAWS}
    run = drawn if robust else {"n_jobs": 1}
    tests = cr.unit_roots(walks[:, 0], **options, **run).to_frame()["rejected"]["y0"]
    found = {name: tests["levels", name] for name in ("ADF", "DF-GLS", "Zivot-Andrews")}
    found["KPSS"] = tests["changes", "KPSS"]
    for name, statistic in (("Engle-Granger", "adf"), ("Phillips-Ouliaris", "phillips-ouliaris")):
        found[name] = cr.engle_granger(walks, statistic=statistic, **options, **run).rejected
    bounds = cr.ardl(walks, **options).bounds_test(
        **drawn, resample="wild" if robust else "gaussian"
    )
    found |= {f"Bounds {name}": outcome for name, outcome in bounds.to_frame()["rejected"].items()}
    return found | {"Bounds verdict": bounds.verdict == "cointegration"}


def _gaussian(rows: int, series: int, rng: np.random.Generator, number: int) -> Outcomes:
    mixing = np.linalg.cholesky(0.5 + 0.5 * np.eye(series))
    return sizes(rng.standard_normal((rows, series)) @ mixing.T, number)


def real_shocks(rng: np.random.Generator, number: int) -> np.ndarray:
    systems = shock_designs.us_systems()
    return shock_designs.with_random_signs(rng, systems[number % len(systems)].to_numpy()[:, :3])


def _real(robust: bool, rng: np.random.Generator, number: int) -> Outcomes:
    return sizes(real_shocks(rng, number), number, robust)


def _simulated(kind: Callable[..., np.ndarray], rng: np.random.Generator, number: int) -> Outcomes:
    return sizes(kind(rng, 150, 2), number, robust=True)


def _strangers(robust: bool, rng: np.random.Generator, _: int) -> Outcomes:
    """Two real series, from the first and the second half of their histories, and then tied."""
    quarterly = [system for system in shock_designs.us_systems() if len(system) < 400]
    monthly = [system for system in shock_designs.us_systems() if len(system) >= 400]
    systems = quarterly if rng.random() < 0.5 else monthly
    first, second = (
        rng.choice(systems[j].to_numpy().T) for j in rng.integers(len(systems), size=2)
    )
    rows = min(len(first), len(second)) // 2
    changes = np.diff(np.column_stack([first[:rows], second[-rows:]]), axis=0)
    changes /= changes.std(axis=0)
    found = {}
    for truth, levels in (
        ("strangers", changes.cumsum(axis=0)),
        ("planted", adjusting(changes, 25 / rows)),
    ):
        for name in ("adf", "phillips-ouliaris"):
            found[f"{name}, {truth}"] = cr.engle_granger(
                levels, statistic=name, robust=robust, n_jobs=1, bootstrap=DRAWS * robust
            ).rejected
        verdict = (
            cr.ardl(levels, robust=robust)
            .bounds_test(n_jobs=1, bootstrap=DRAWS, resample="wild" if robust else "gaussian")
            .verdict
        )
        found[f"bounds, {truth}"] = verdict == "cointegration"
    return dict(sorted(found.items()))


def _orders(rows: int, rng: np.random.Generator, _: int) -> Outcomes:
    shocks, time = rng.standard_normal((8, rows)), np.arange(rows)
    calm, is_later = lfilter([1], [1, -0.5], shocks), time >= 0.45 * rows
    series = {
        "Autoregression of 0.5": (calm[0], 0),
        "The same around a trend": (calm[1] + 8 * time / rows, 0),
        "The same with a shift in level": (calm[2] + 6 * is_later, 0),
        "Random walk": (shocks[3].cumsum(), 1),
        "The same with a drift and autocorrelation": ((0.5 + calm[4]).cumsum(), 1),
        "The same with a broken drift": ((shocks[5] + 8 / rows**0.5 * is_later).cumsum(), 1),
        "Two unit roots": (shocks[6].cumsum().cumsum(), 2),
    }
    orders = cr.unit_roots({name: values for name, (values, _) in series.items()}, n_jobs=1).orders
    return {name: orders[name] == order for name, (_, order) in series.items()}


def _coverage(
    rows: int, speed: float, is_real: bool, rng: np.random.Generator, number: int
) -> Outcomes:
    shocks = rng.standard_normal((rows, 2)) @ [[1, 0.5], [0, 0.87]]
    levels = adjusting(real_shocks(rng, number)[:, :2] if is_real else shocks, speed)
    tables = {
        name: cr.long_run(levels, method=name, robust=is_real).coefficients()
        for name in ("dols", "fm-ols")
    }
    tables["ardl"] = cr.ardl(levels, robust=is_real).long_run
    return {
        name: abs(table.iloc[0, 0] - 1) < 1.96 * table.iloc[0, 1] for name, table in tables.items()
    }


@functools.cache
def _us_series(is_monthly: bool, rows: int) -> np.ndarray:
    """The last rows of every monthly or quarterly US series that is so long and ends last."""
    systems = (own for own in shock_designs.us_systems() if (len(own) > 400) == is_monthly)
    columns = {name: own[name] for own in systems if len(own) >= rows for name in own}
    last = max(series.index[-1] for series in columns.values())
    return np.column_stack([own[-rows:] for own in columns.values() if own.index[-1] == last])


def _panel_shocks(design: str, rng: np.random.Generator) -> tuple[Any, list[int] | None]:
    """Returns each unit's shocks, and the dates at which they start."""
    shocks, starts = with_common_factor(rng, UNITS, 40 if design == "short" else 100), None
    if design == "real":
        real = shock_designs.with_random_signs(rng, _us_series(True, 121))
        shocks = real.T[rng.choice(real.shape[1], (UNITS, 2), replace=False)].swapaxes(1, 2)
    if design == "strangers":
        # Each unit's two series are from the first and the last third of the history.
        real = np.diff(_us_series(False, 241), axis=0)
        early, late = (
            own.T[rng.choice(len(own.T), UNITS, replace=False)] for own in (real[:80], real[-80:])
        )
        shocks = np.stack([early, late][:: rng.choice([-1, 1])], axis=-1)
        shocks /= shocks.std(axis=1, keepdims=True)
    if design == "unbalanced":
        starts = rng.integers(0, 40, UNITS).tolist()
        shocks = [
            own[start : 100 - rng.integers(15)] for own, start in zip(shocks, starts, strict=True)
        ]
    if design == "slight break":
        shocks = shocks + 0.4 * (np.arange(100) >= 45)[:, None]
    return shocks, starts


def _warned(design: str, pull: int, rng: np.random.Generator, number: int) -> Outcomes:
    """How often a rejection comes with the warning of a series that is stationary by itself."""
    frame = long_frame([adjusting(own, pull / len(own)) for own in _panel_shocks(design, rng)[0]])
    options = {"robust": design == "strangers", "seed": number, "n_jobs": 1, "bootstrap": DRAWS}
    ranks, errors = (
        call(frame, by="unit", **options) for call in (cr.panel_rank_test, cr.westerlund)
    )
    found = {}
    for name, test, rejects in (
        ("Rank test", ranks, ranks.rank > 0),
        ("Gt", errors, errors.rejected),
    ):
        is_warned = rejects and "stationary-series" in [own.code for own in test.warnings]
        found |= {f"{name}, rejects": rejects, f"{name}, unwarned": rejects and not is_warned}
    return found


def _panel(design: str, rng: np.random.Generator, number: int) -> Outcomes:
    shocks, starts = _panel_shocks(design, rng)
    options = {
        "by": "unit",
        "robust": design in ("real", "strangers"),
        "seed": number,
        "n_jobs": 1,
        "bootstrap": DRAWS,
    }
    found = {}
    for truth, pull in (("size", 0), ("power", 10)):
        frame = long_frame([adjusting(own, pull / len(own)) for own in shocks], starts)
        ranks, errors = (
            cr.panel_rank_test(frame, **options),
            cr.westerlund(frame, **options),
        )
        found[f"Rank test, {truth}"] = ranks.rank > 0
        found |= {f"{name}, {truth}": one for name, one in errors.to_frame()["rejected"].items()}
    found["Rank test, size of rank 1"] = ranks.tests[1].rejected
    found["One unit's rank test, power"] = (ranks.units["rank"] > 0).mean()
    found["One unit's t, power"] = (errors.units["pvalue"] <= 0.05).mean()
    return found


def main() -> None:
    partial = functools.partial
    shapes = [(40, 2), (40, 4), (100, 3), (600, 2)]
    kinds = shock_designs.skewed, shock_designs.garch, shock_designs.common_shift
    parts: dict[str, dict[str, Trial]] = {
        "gaussian": {f"{n} x {rows}": partial(_gaussian, rows, n) for rows, n in shapes},
        "real": {"US, plain": partial(_real, False), "US, robust": partial(_real, True)}
        | {f"{kind.__name__}, robust": partial(_simulated, kind) for kind in kinds},
        "strangers": {"plain": partial(_strangers, False), "robust": partial(_strangers, True)},
        "orders": {f"{rows} rows": partial(_orders, rows) for rows in (40, 100, 250)},
        "coverage": {
            f"{rows} rows, speed {speed}": partial(_coverage, rows, speed, False)
            for rows, speed in ((50, 0.5), (200, 0.5), (200, 0.15))
        }
        | {"US shocks, speed 0.15, robust": partial(_coverage, 1, 0.15, True)},
        "panels": {
            name: partial(_panel, name)
            for name in ("factor", "short", "unbalanced", "real", "slight break", "strangers")
        },
        "warned": {
            "strangers": partial(_warned, "strangers", 0),
            "factor, related": partial(_warned, "factor", 10),
            "factor, tightly related": partial(_warned, "factor", 80),
        },
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--samples", type=int, default=1000)
    options = parser.parse_args()
    for name in options.parts:
        tabulate(name, parts[name], options.samples)


if __name__ == "__main__":
    main()
