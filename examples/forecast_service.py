"""Fit and save on one day; load, add the new rows and forecast on another."""

import tempfile
from pathlib import Path

import numpy as np

import cointrank as cr


def train(history: object, path: Path) -> None:
    cr.rank_test(history, robust=True, lags=5).fit().save(path)


def serve(new_rows: object, path: Path) -> cr.Forecast:
    model = cr.load(path).append(new_rows)
    model.save(path)
    return model.forecast(4, bootstrap=199)


if __name__ == "__main__":
    data = np.log(cr.datasets.us_macro()[["realcons", "realdpi", "realgovt"]])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "model.json"
        train(data.iloc[:-2], file)
        print(serve(data.iloc[-2:], file))
