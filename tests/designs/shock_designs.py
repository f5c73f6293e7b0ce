"""Systems with a known rank and break, built on shocks like those of real data.

The tests and `bench/robust.py` share them. Each kind of shocks is a function of a generator, the
rows and the series.
"""

import functools

import numpy as np
import pandas as pd

import cointrank as cr
from fixtures import OUTSIDE

BEND = 0.45


def gaussian(rng, rows, series):
    return rng.standard_normal((rows, series))


def student(rng, rows, series):
    return rng.standard_t(3, (rows, series)) / np.sqrt(3)


def skewed(rng, rows, series):
    return rng.standard_exponential((rows, series)) - 1


def garch(rng, rows, series):
    """Each series has its own variance, which falls raise more than rises do."""
    shocks, variance = rng.standard_normal((rows + 100, series)), np.ones(series)
    for row in shocks:
        row *= np.sqrt(variance)
        variance = 0.03 + (0.06 + 0.12 * (row < 0)) * row**2 + 0.85 * variance
    return shocks[100:]


def own_paths(rng, rows, series):
    """Each series' volatility triples or falls to a third, at a date of its own."""
    dates, factors = rng.uniform(0.1, 0.9, series) * rows, rng.choice([3, 1 / 3], series)
    return gaussian(rng, rows, series) * np.where(np.arange(rows)[:, None] < dates, 1, factors)


def common_shift(rng, rows, series):
    """Volatility triples halfway."""
    return gaussian(rng, rows, series) * np.where(np.arange(rows) < rows // 2, 1, 3)[:, None]


def with_random_signs(rng, levels):
    """Real changes, with their volatility and outliers and nothing left to predict."""
    changes = np.diff(levels, axis=0)
    changes = (changes - np.median(changes, axis=0)) / changes.std(axis=0)
    return changes * rng.choice([-1, 1], (len(changes), 1))


def walks(shocks):
    return shocks.cumsum(axis=0)


def tied(shocks):
    """Rank 1: in each row the second series closes 25 / rows of its gap to the first."""
    levels = walks(shocks)
    for row in range(1, len(levels)):
        first, second = levels[row - 1, :2]
        levels[row, 1] = second + 25 / len(levels) * (first - second) + shocks[row, 1]
    return levels


def bent(shocks):
    """Rank 0, with every drift raised by 8 / sqrt(rows) from the share BEND of the sample."""
    rows = len(shocks)
    return walks(shocks + 8 / np.sqrt(rows) * (np.arange(rows) >= int(BEND * rows))[:, None])


@functools.cache
def us_systems():
    """Thirty systems from FRED-MD and FRED-QD, each a frame: see oracles/published/README.md."""
    folder, systems = OUTSIDE / "real", []
    for _, system in pd.read_csv(folder / "systems.csv").fillna("").iterrows():
        table = cr.read_table(folder / system["file"])
        columns = [np.log(table[system["logged"].split()]), table[system["as_is"].split()]]
        systems.append(pd.concat(columns, axis=1).dropna())
    return systems
