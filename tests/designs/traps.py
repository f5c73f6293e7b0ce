"""Inputs that break one assumption each, by the warning that they must get, and clean ones.

The tests and `bench/checks.py` share them. Each is a function of a generator.
"""

import numpy as np
import pandas as pd

from designs import shock_designs


def frame(values, start=None, freq=None):
    index = pd.period_range(start, periods=len(values), freq=freq) if start else None
    return pd.DataFrame(values, index, list("abcdefgh")[: values.shape[1]])


def walks(rng, rows=200, series=2):
    return shock_designs.walks(shock_designs.gaussian(rng, rows, series))


def with_seasons(rng, seasons=12, years=20, size=4):
    pattern = size * rng.standard_normal((seasons, 2))
    return walks(rng, seasons * years) + np.tile(pattern, (years, 1))


def monthly_pattern(rng):
    return frame(with_seasons(rng), "2001-01", "M")


def undated_quarters(rng):
    return frame(with_seasons(rng, 4, 25, 2))


def weekday_pattern(rng):
    days = pd.bdate_range("2019-01-01", periods=520).delete(rng.choice(520, 20, replace=False))
    return frame(walks(rng, 500) + 2 * (days.day_of_week == 0)[:, None]).set_axis(days)


def moving_average(rng):
    shocks = shock_designs.gaussian(rng, 301, 2)
    return frame(shock_designs.walks(shocks[1:] - 0.8 * shocks[:-1]))


def dip(rng):
    levels = walks(rng)
    levels[180] -= 15
    return frame(levels)


def jump(rng):
    levels = walks(rng, 150, 3)
    levels[rng.integers(10, 140) :, 1] += 12
    return frame(levels)


def volatility_shift(rng):
    return frame(shock_designs.walks(shock_designs.common_shift(rng, 200, 2)))


def one_stationary(rng):
    return frame(np.column_stack([walks(rng, 200, 1), rng.standard_normal(200)]))


def twice_integrated(rng):
    return frame(walks(rng).cumsum(axis=0))


def delisted(rng):
    levels = walks(rng, 300)
    levels[210:, 1] = levels[209, 1]
    return frame(levels)


def interpolated(rng):
    levels = walks(rng)
    levels[:, 1] = np.interp(np.arange(200), np.arange(0, 200, 4), levels[::4, 1])
    return frame(levels)


def thirty_years(rng):
    return frame(walks(rng, 30, 3), "1991", "Y")


def early_break(rng):
    return frame(walks(rng) + 4 * np.minimum(np.arange(200), 20)[:, None])


def late_break(rng):
    return frame(walks(rng, 300, 3) + 1.5 * np.maximum(np.arange(300) - 270, 0)[:, None])


TRAPS = {
    monthly_pattern: "seasonality",
    undated_quarters: "seasonality",
    weekday_pattern: "seasonality",
    moving_average: "autocorrelation",
    dip: "outliers",
    jump: "outliers",
    volatility_shift: "volatility",
    one_stationary: "stationary-series",
    twice_integrated: "integrated-twice",
    delisted: "stale",
    interpolated: "stale",
    thirty_years: "small-sample",
    early_break: "trimmed-break",
    late_break: "trimmed-break",
}


def clean_walks(rng):
    return frame(walks(rng))


def clean_short(rng):
    return frame(walks(rng, 100, 3), "1990Q1", "Q")


def clean_monthly(rng):
    return frame(walks(rng, 400, 4), "1990-01", "M")


def clean_tied(rng):
    return frame(shock_designs.tied(shock_designs.gaussian(rng, 200, 3)))


def clean_bent(rng):
    return frame(shock_designs.bent(shock_designs.gaussian(rng, 200, 2)))


def clean_dynamic(rng):
    changes = shock_designs.gaussian(rng, 200, 2)
    for row in range(1, 200):
        changes[row] += 0.5 * changes[row - 1]
    return frame(shock_designs.walks(changes))


CLEAN = (clean_walks, clean_short, clean_monthly, clean_tied, clean_bent, clean_dynamic)
