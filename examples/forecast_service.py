"""Fit and save on one day; load, add the new rows and forecast on another."""

import tempfile
from pathlib import Path

import cointrank as cr


def train(history: object, path: Path) -> None:
    cr.auto_vecm(history, log=True).save(path)


def serve(download: object, path: Path) -> cr.Forecast:
    model = cr.load(path).append(download)  # It may repeat rows that the model has.
    model.save(path)
    return model.forecast(4)


if __name__ == "__main__":
    data = cr.datasets.us_macro()[["realcons", "realdpi", "realgovt"]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "model.json"
        train(data.iloc[:-2], file)
        print(serve(data, file))
