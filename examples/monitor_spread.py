"""From price files to a monitored spread. The files are made up, and one pair's tie ends."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import cointrank as cr

SCREENED_ROWS, LAST_TIED_ROW = 600, 700


def write_price_files(folder: Path) -> list[Path]:
    walks = cr.simulate(900, series=7, rank=1, stationary_root=0.8)
    drift = cr.simulate(900 - LAST_TIED_ROW, seed=1)[:, 0]
    walks[LAST_TIED_ROW:, 6] = walks[LAST_TIED_ROW - 1, 6] + drift
    walks[:, 1] = walks[:, 0] + walks[:, 6]
    days = pd.bdate_range("2021-01-01", periods=900, name="Date")
    paths = [folder / f"{name}.csv" for name in ("AAA", "BBB", "CCC", "DDD", "EEE", "FFF")]
    for path, walk in zip(paths, walks.T, strict=False):
        pd.Series(100 * np.exp(walk / 100), days, name="Close").to_csv(path)
    return paths


with tempfile.TemporaryDirectory() as name:
    prices, saved = cr.read_table(write_price_files(Path(name))), Path(name) / "pair.json"
    past, later = prices.iloc[:SCREENED_ROWS], prices.iloc[SCREENED_ROWS:]

    # Keep a discovery that also held on the rows that the test did not see.
    table = cr.screen(np.log(past), robust=True, holdout=0.25)
    held = table[table["discovery"] & table["holdout_alarm"].isna()]
    pair = held.iloc[0][["series_1", "series_2"]].tolist()
    cr.fit(past[pair], rank=1, robust=True, log=True).save(saved)

    # Each week's job adds the new rows, and stops at an alarm.
    for _, week in later[pair].groupby(pd.Grouper(freq="W")):
        model = cr.load(saved).append(week)
        model.save(saved)
        watch = model.monitor(horizon=300)
        if watch.alarm is not None:
            break
    print(watch)
