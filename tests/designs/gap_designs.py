"""Holes like those of real data, for the tests and `bench/gaps.py`."""

import numpy as np


def punched(rng, levels, cells=0.05, block=0.1, whole_rows=False):
    """A share of the cells is missing, and so is a block of rows: in one series, or in all."""
    values, (rows, series) = np.array(levels, float), levels.shape
    values[rng.random(values.shape) < cells] = np.nan
    length = int(block * rows)
    start = rng.integers(1, rows - length - 1)
    values[start : start + length, slice(None) if whole_rows else rng.integers(series)] = np.nan
    return values


def as_it_arrives(rng, frame):
    """Scattered cells, a block, a late starter, a ragged edge, and a row that is left out."""
    gapped = frame.astype(float)
    values = punched(rng, gapped.to_numpy(), cells=0.03)
    values[: len(values) // 8, 0] = values[-2:, -1] = np.nan
    values[-1, 0] = gapped.iloc[-1, 0]
    gapped.iloc[:, :] = values
    return gapped.drop(gapped.index[len(gapped) // 3])
