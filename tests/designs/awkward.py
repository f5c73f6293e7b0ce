"""The catalogue of awkward but ordinary data, against which every public function is tried.

Each kind turns positive series, of which two are cointegrated, into what a user might really have.
Its `causes` are what a refusal may blame, beside a lack of rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from designs import shock_designs

# The frequencies, each with the fewest and the most rows that it comes in.
SPANS = {"Y": (40, 70), "Q": (80, 200), "M": (100, 300), "B": (150, 500)}
COLLINEAR = "collinear|duplicate"
STALE = "does not change|straight line|constant"


class Kind(NamedTuple):
    change: Callable
    causes: str


KINDS = {}


def kind(causes=""):
    def register(change):
        KINDS[change.__name__] = Kind(change, causes)
        return change

    return register


def ordinary(rng, rows, series=3):
    shocks = 0.01 * shock_designs.student(rng, rows, series)
    logs = shock_designs.tied(shocks) if rows > 25 else shock_designs.walks(shocks)
    growth = rng.uniform(0, 0.3) * np.arange(rows)[:, None] / rows
    return np.exp(logs + growth) * rng.uniform(50, 500, series)


def draw(name, rng):
    """A frame of that kind, at any frequency."""
    frequency = str(rng.choice(list(SPANS)))
    values = KINDS[name].change(ordinary(rng, int(rng.integers(*SPANS[frequency]))), rng)
    rows, series = values.shape
    if frequency == "B":
        dates = pd.bdate_range("2015-01-05", periods=rows, name="date")
    else:
        dates = pd.period_range("1950-01", periods=rows, freq=frequency, name="date")
    return pd.DataFrame(values, dates, [f"s{j}" for j in range(series)])


@kind()
def plain(y, rng):
    return y


@kind(COLLINEAR)
def exact_total(y, rng):
    return np.column_stack([y, y.sum(axis=1)])


@kind(COLLINEAR)
def rounded_total(y, rng):
    return np.column_stack([y, y.sum(axis=1)]).round(rng.integers(0, 7))


@kind(COLLINEAR)
def total_with_a_discrepancy(y, rng):
    total = y.sum(axis=1)
    noise = np.diff(total).std() * 10 ** rng.uniform(-2.5, -0.5) * rng.standard_normal(len(y))
    return np.column_stack([total + noise, y])


@kind(COLLINEAR)
def single_precision_total(y, rng):
    return np.column_stack([y[:, :2], y[:, :2].sum(axis=1)]).astype(np.float32)


@kind(COLLINEAR)
def cross_rate(y, rng):
    rates = y[:, :2] / y[0, :2] * [1.1, 0.85]
    return np.column_stack([rates, rates[:, 0] / rates[:, 1]]).round(rng.integers(3, 7))


@kind(COLLINEAR)
def shares(y, rng):
    return (100 * y / y.sum(axis=1, keepdims=True)).round(rng.integers(1, 5))


@kind(COLLINEAR)
def stock_and_flow(y, rng):
    return np.column_stack([y[:, :2], y[:, 0].cumsum()]).round(rng.integers(0, 5))


@kind(COLLINEAR)
def same_series_twice(y, rng):
    return np.column_stack([y[:, :2], y[:, 0] * rng.choice([1, 1000, 0.4536])])


@kind(STALE)
def constant(y, rng):
    y[:, rng.integers(3)] = 7.8
    return y


@kind()
def slip_in_the_last_rows(y, rng):
    y[-rng.integers(1, 5), rng.integers(3)] *= rng.choice([0.01, 0.1, 10, 1000])
    return y


@kind()
def slips_anywhere(y, rng):
    for _ in range(rng.integers(1, 4)):
        y[rng.integers(len(y)), rng.integers(3)] *= rng.choice([0.1, 10, 100])
    return y


@kind(COLLINEAR)
def slip_in_a_total(y, rng):
    return slip_in_the_last_rows(rounded_total(y[:, :2], rng), rng)


@kind()
def share_split(y, rng):
    y[rng.integers(1, len(y)) :, 0] /= rng.choice([2, 4, 10, 0.1])
    return y


@kind()
def change_of_units(y, rng):
    y[rng.integers(1, len(y)) :, 1] *= 1000
    return y


@kind(STALE)
def peg(y, rng):
    """It holds until some date, or from some date on."""
    date = rng.integers(2, len(y) - 1)
    y[slice(date) if rng.random() < 0.5 else slice(date, None), 1] = y[date, 1]
    return y


@kind(STALE)
def floor(y, rng):
    y[:, 0] = np.maximum(y[:, 0] - np.quantile(y[:, 0], rng.uniform(0.2, 0.9)), 0)
    return y


@kind(STALE)
def policy_rate(y, rng):
    moves = rng.choice([-0.25, 0.25], len(y)) * (rng.random(len(y)) < rng.uniform(0.01, 0.2))
    y[:, 2] = 5 + moves.cumsum()
    return y


@kind(STALE)
def tick_grid(y, rng):
    ticks = np.diff(y, axis=0).std(axis=0) * rng.uniform(0.5, 5)
    return (y / ticks).round() * ticks


@kind(STALE)
def counts_with_zeros(y, rng):
    return rng.poisson((y / y.mean(axis=0)) ** 5 * 10 ** rng.uniform(-1.3, 0.7, 3)) * 1.0


@kind()
def collapse(y, rng):
    """As in 2020: all series fall at once, and most of the way back comes within a few rows."""
    since = np.arange(len(y))[:, None] - (len(y) - rng.integers(1, 16))
    depths = rng.uniform(0.1, 0.9, 3)
    return y * (1 - depths * (since >= 0) * rng.uniform(0.2, 0.8) ** np.abs(since))


@kind(f"{STALE}|{COLLINEAR}")
def interpolated_years(y, rng):
    rows, knots = np.arange(len(y)), np.arange(0, len(y) + 10, rng.choice([4, 5, 10, 12]))
    for j in range(rng.integers(1, 4)):
        y[:, j] = np.interp(rows, knots, y[np.minimum(knots, len(y) - 1), j])
    return y


@kind()
def hyperinflation(y, rng):
    return y * np.exp(rng.uniform(2, 12) * np.linspace(0, 1, len(y))[:, None] ** 3 * [1, 1, 0])


@kind()
def far_apart_units(y, rng):
    return y * [1e12, 1e-8, 1]


@kind()
def ended_series(y, rng):
    y[-rng.integers(1, len(y) // 3) :, 2] = np.nan
    return y


@kind()
def very_short(y, rng):
    return ordinary(rng, int(rng.integers(3, 25)), int(rng.integers(2, 4)))


@kind()
def twenty_five_series(y, rng):
    return ordinary(rng, len(y), 25)
