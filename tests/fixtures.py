"""Data that several test files use."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cointrank as cr

HERE = Path(__file__).parent
OUTSIDE = Path(os.environ.get("COINTRANK_REFERENCE_DIR", HERE.parents[1] / "shared"))
TRENDS = ["none", "restricted-constant", "constant", "restricted-trend", "trend"]
METHODS = ["sc-vecm", "sc-diff", "sc-var", "break-vecm", "vecm"]


def outside_file(name):
    """A file that belongs to others; the test is skipped without it."""
    if not (OUTSIDE / name).exists():
        pytest.skip(f"{name} is not part of the project: see tests/oracles/published/README.md")
    return OUTSIDE / name


def published(name):
    return pd.read_csv(HERE / "oracles" / "published" / f"{name}.csv")


def us_macro(*columns):
    return np.log(cr.datasets.us_macro()[list(columns or ("realgdp", "realcons", "realinv"))])


def danish():
    """Johansen and Juselius's money, income, bond rate and deposit rate."""
    from statsmodels.datasets import danish_data

    frame = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]].rename(columns=str.upper)
    return quarterly(frame.to_numpy(), "1974Q1", frame.columns)


def canadian():
    return cr.read_table(outside_file("reference/data/canada.csv"))[["prod", "e", "U", "rw"]]


def gretl_matrix(value):
    """From the JSON that gretl writes."""
    if not isinstance(value, dict):
        return value
    return np.reshape(value["data"], (value["rows"], -1), order="F")


def mixed_system(seed, rows, series, break_size=0.0):
    """Random walks and autoregressions with short-run dynamics, mixed, and broken at 40%."""
    rng = np.random.default_rng(seed)
    roots = np.where(np.arange(series) < (series + 1) // 2, 1.0, 0.5)
    short_run = rng.uniform(0, 0.6)
    y = np.zeros((rows + 2, series))
    for t in range(2, rows + 2):
        y[t] = (roots + short_run) * y[t - 1] - roots * short_run * y[t - 2]
        y[t] += rng.standard_normal(series)
    slope = np.maximum(np.arange(rows) - int(0.4 * rows) + 1, 0)[:, None]
    mixing = np.eye(series) + 0.3 * rng.standard_normal((series, series))
    return (y[2:] + break_size * (slope + (slope > 0))) @ mixing


def quarterly(values, start="1980Q1", names="abcdefgh"):
    index = pd.period_range(start, periods=len(values), freq="Q")
    return pd.DataFrame(values, index=index, columns=list(names[: values.shape[1]]))


def reloaded(model, folder):
    model.save(folder / "model.json")
    return cr.load(folder / "model.json")


def statistics(result):
    return np.array([test.statistic for test in result.tests])


def assert_printout(name, text):
    """Compares with the stored copy. Set COINTRANK_STORE_PRINTOUTS to rewrite it instead."""
    path = HERE / "oracles" / "printouts" / f"{name}.txt"
    if os.environ.get("COINTRANK_STORE_PRINTOUTS"):
        path.write_text(text + "\n")
    assert text + "\n" == path.read_text()
