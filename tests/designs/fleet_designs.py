"""Frames that hold many systems, for the tests and `bench/fleet.py`."""

import numpy as np
import pandas as pd


def store(rng, rows, series):
    """Monthly sales with a shared trend and season, and a slow and a quick part of their own."""
    trend = (0.002 + 0.01 * rng.standard_normal((rows, 1))).cumsum(axis=0)
    slow = (0.005 * rng.standard_normal((rows, series))).cumsum(axis=0) * rng.integers(0, 2, series)
    pattern = 0.05 * rng.standard_normal((12, 1)) + 0.02 * rng.standard_normal((12, series))
    quick = 0.01 * rng.standard_normal((rows, series))
    return np.exp(rng.uniform(3, 6, series) + trend + slow + pattern[np.arange(rows) % 12] + quick)


def stores(count, rows=180, series=4, seed=0):
    """A wide frame, with the columns "store", "date" and one for each series."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2010-01", periods=rows, freq="MS")
    values = np.concatenate([store(rng, rows, series) for _ in range(count)])
    frame = pd.DataFrame(values, columns=list("abcdefgh"[:series]))
    frame.insert(0, "date", np.tile(dates, count))
    frame.insert(0, "store", np.arange(count).repeat(rows))
    return frame
