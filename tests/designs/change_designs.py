"""Real series with a planted relation, which may change. The tests and the benchmark share them."""

import functools

import numpy as np
import pandas as pd

from designs.shock_designs import us_systems
from fixtures import OUTSIDE

CHANGE = 0.55
JUMP = 10


@functools.cache
def real_series(pool):
    """Returns the series of a pool, with the length and the frequency of a sample from it."""
    if pool == "varied":
        listed = pd.read_csv(OUTSIDE / "real" / "varied.csv").query("season_length == 1")
        files = (OUTSIDE / "real" / "varied" / f"{name}.csv" for name in listed["name"])
        systems, rows, frequency = [pd.read_csv(file, index_col=0) for file in files], 250, "W"
    else:
        is_monthly = pool == "monthly"
        systems = [own for own in us_systems() if (len(own) > 400) == is_monthly]
        rows, frequency = (300, "M") if is_monthly else (140, "Q")
    longest = sorted(
        ((name, own[name]) for own in systems for name in own), key=lambda s: len(s[1])
    )
    series = [own.to_numpy() for own in dict(longest).values() if len(own) >= 1.2 * rows]
    return series, pd.period_range("1980", periods=rows, freq=frequency)


def strangers(rng, pool, count=2):
    """Real series from windows that lie an eighth of their length apart, so nothing ties them.
    None is pegged for as much as half of its window."""
    series, dates = real_series(pool)
    rows = len(dates)
    while True:
        chosen = [series[j] for j in rng.choice(len(series), count, replace=False)]
        ends = np.array([rng.integers(len(own) - rows + 1) for own in chosen])
        windows = np.array([own[::-1][end:][:rows] for own, end in zip(chosen, ends, strict=True)])
        is_moving = (np.diff(windows) != 0).mean(axis=1).min() > 0.5
        if is_moving and np.diff(np.sort(ends)).min() >= rows // 8:
            return pd.DataFrame(windows.T[::-1], dates, list("yxzw"[:count]))


def planted(walks, change="stable", pull=60):
    """The first series keeps its own changes, takes the second's mean growth, and in each row
    closes `pull` / rows of its gap to it. The `change` comes at the share CHANGE of the rows.

    The slope doubles, or the level jumps by JUMP standard deviations of a change. That happens at
    once, unless the series has to adjust to it ("gradual"). Or the relation begins, or ends."""
    changes = np.diff(np.asarray(walks), axis=0, prepend=np.asarray(walks)[:1])
    changes /= changes[1:].std(axis=0)
    changes[1:, 0] += changes[1:, 1].mean() - changes[1:, 0].mean()
    levels = changes.cumsum(axis=0)
    is_later = np.arange(len(levels)) >= int(CHANGE * len(levels))
    origin = levels[is_later.argmax(), 1] * ("kinked" in change)
    shift = is_later * ((levels[:, 1] - origin) * ("slope" in change) + JUMP * ("jump" in change))
    target = levels[:, 1] + shift * ("gradual" in change)
    pulls = (
        pull / len(levels) * {"begins": is_later, "ends": ~is_later}.get(change, is_later | True)
    )
    for row in range(1, len(levels)):
        last = levels[row - 1, 0]
        levels[row, 0] = last + pulls[row] * (target[row - 1] - last) + changes[row, 0]
    levels[:, 0] += shift * ("gradual" not in change)
    return pd.DataFrame(levels, walks.index, walks.columns) if hasattr(walks, "index") else levels


def gaussian_walks(rng, rows=200, count=2):
    return rng.standard_normal((rows, count)).cumsum(axis=0)


def drifting(rng, rows=300, step=0.02):
    """Returns a pair whose slope is a random walk with steps of this size, and that slope."""
    x, slope = rng.standard_normal(rows).cumsum(), 1 + step * rng.standard_normal(rows).cumsum()
    y = slope * (x - x.mean()) + rng.standard_normal(rows)
    dates = pd.bdate_range("2020", periods=rows)
    return pd.DataFrame({"y": y, "x": x}, dates), slope


def markets(shocks, speeds=(0.05, 0.15)):
    """Two prices that close these shares of their gap in each row."""
    levels, pulls = shocks.copy(), np.array([-speeds[0], speeds[1]])
    for row in range(1, len(levels)):
        levels[row] += levels[row - 1] + pulls * (levels[row - 1, 0] - levels[row - 1, 1])
    return levels


def intraday(rng, days=20, bars=39, night=8.0, speeds=(0.05, 0.15)):
    """Two markets in bars of ten minutes. Overnight both move far, and their gap half as far."""
    shocks = rng.standard_normal((days * bars, 2))
    shocks[bars::bars] += night * rng.standard_normal((days - 1, 2)) @ [[1, 1], [0.25, -0.25]]
    opens = pd.bdate_range("2024-03-04", periods=days) + pd.Timedelta("9h30min")
    times = opens.repeat(bars) + pd.to_timedelta(10 * np.tile(np.arange(bars), days), "min")
    return pd.DataFrame(1000 + markets(shocks, speeds), times, ["spot", "futures"])
