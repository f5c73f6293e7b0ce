"""The averaged forecast beside its peers, on real and on simulated data, and its speed.

python bench/averaged.py [real] [other] [simulated] [speed]

It needs statsforecast, which wants an older pandas, so give it an environment of its own.
"""

import argparse
import functools
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import harness

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS, AutoTheta
from statsmodels.tsa.vector_ar import vecm

import cointrank as cr
from designs import shock_designs
from fixtures import OUTSIDE, quarterly


class Bands(NamedTuple):
    mean: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame


class Peer(NamedTuple):
    """Another program, in the form that `backtest` takes."""

    predict: Callable[[pd.DataFrame, int, float], Any]
    data: pd.DataFrame

    def forecast(self, steps: int, coverage: float) -> Bands:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parts = self.predict(self.data, steps, coverage)
        return Bands(*(pd.DataFrame(part, columns=self.data.columns) for part in parts))


def seasons(data: pd.DataFrame) -> int:
    return 4 if data.index.freqstr.startswith("Q") else 12


def by_series(kind: Callable[..., Any], data: pd.DataFrame, steps: int, coverage: float) -> Any:
    level = round(100 * coverage)
    fits = [
        kind(season_length=seasons(data)).forecast(values.copy(), steps, level=[level])
        for values in data.to_numpy().T
    ]
    return [
        np.transpose([fit[key] for fit in fits]) for key in ("mean", f"lo-{level}", f"hi-{level}")
    ]


def statsmodels_vecm(data: pd.DataFrame, steps: int, coverage: float) -> Any:
    y = data.to_numpy()
    most = min(seasons(data), len(y) // (4 * y.shape[1]))
    lags = vecm.select_order(y, most, "co").aic
    rank = vecm.select_coint_rank(y, 0, lags).rank
    model = vecm.VECM(y, k_ar_diff=lags, coint_rank=rank, deterministic="co")
    return model.fit().predict(steps, alpha=1 - coverage)


def robust_vecm(data: pd.DataFrame) -> cr.RankResult:
    return cr.rank_test(data, robust=True, n_jobs=1)


def published_vecm(data: pd.DataFrame) -> cr.RankResult:
    return cr.rank_test(data, max_lags=min(4, len(data) // 15))


def contenders(is_adjusted: bool) -> dict[str, Callable[..., Any]]:
    # On seasonally adjusted data, a search of seasonal ARIMA terms takes hours.
    arima = functools.partial(AutoARIMA, seasonal=not is_adjusted)
    kinds = {"AutoETS": AutoETS, "AutoTheta": AutoTheta, "AutoARIMA": arima}
    return {
        "`auto_vecm`": cr.auto_vecm,
        "`rank_test(robust=True).fit()`": robust_vecm,
        "`rank_test().fit()`": published_vecm,
        "statsmodels' VECM": functools.partial(Peer, statsmodels_vecm),
        **{
            f"statsforecast's {name}": functools.partial(Peer, functools.partial(by_series, kind))
            for name, kind in kinds.items()
        },
    }


def other_systems() -> list[pd.DataFrame]:
    tables = map(cr.read_table, sorted((OUTSIDE / "reference" / "data").glob("*.csv")))
    return [table.iloc[:, :4] for table in tables]


def _scores(job: tuple[Callable[..., Any], pd.DataFrame]) -> np.ndarray:
    """By series: the logarithms of the two ratios, the coverage, and that at the last step."""
    model, data = job
    steps = {4: 8, 12: 12}[seasons(data)]
    scores = cr.backtest(data, steps=steps, model=model, n_jobs=1).scores
    means = scores.groupby("series", sort=False).mean()
    ratios = (
        np.log(means[name] / means[f"random_walk_{name}"]) for name in ("error", "interval_score")
    )
    return np.column_stack([*ratios, means["coverage"], scores["coverage"].xs(steps, level="step")])


def real_table(title: str, systems: list[pd.DataFrame], is_adjusted: bool) -> None:
    def row(name: str, model: Callable[..., Any]) -> list[str]:
        found = harness.in_parallel(_scores, [(model, data) for data in systems], None)
        error, score, *coverages = np.vstack(found).mean(axis=0)
        return [
            name,
            f"{np.exp(error):.3f}",
            f"{np.exp(score):.3f}",
            *(f"{c:.1%}" for c in coverages),
        ]

    header = [title, "Error", "Interval score", "Coverage of 90%", "at the last step"]
    harness.print_table(header, (row(*item) for item in contenders(is_adjusted).items()))


def _simulated(design: tuple[int, float, float]) -> list[str]:
    rank, size, drift = design
    stack = cr.simulate(
        208,
        series=3,
        rank=rank,
        breaks=[0.5] * bool(size),
        break_size=size,
        stationary_root=0.5,
        short_run_root=0.3 * bool(rank),
        systems=1000,
    )
    stack = stack @ [[1, 0.5, 0], [0.5, 1, -0.5], [0.5, 0, 1]] + drift * np.arange(208)[:, None]
    true = (
        {"rank": rank, "lags": 2, "breaks": [104] * bool(size)} if rank else {"rank": 0, "lags": 1}
    )
    errors, covered = [], []
    for y in stack:
        ours, theirs = (
            m.forecast(8, coverage=0.9) for m in (cr.auto_vecm(y[:200]), cr.fit(y[:200], **true))
        )
        errors.append(
            [np.abs(forecast.mean.to_numpy() - y[200:]).mean() for forecast in (ours, theirs)]
        )
        covered.append((ours.lower <= y[200:]) & (y[200:] <= ours.upper))
    name = f"Rank {rank}, " + (f"break of {size:g}" if size else f"drift of {drift:g}")
    return [name, f"{np.divide(*np.mean(errors, axis=0)):.3f}", f"{np.mean(covered):.1%}"]


def simulated_table() -> None:
    designs = [(0, 0, 0), (0, 0, 0.2), (0, 0, 1), (1, 0, 0), (1, 0, 0.2), (2, 0, 0), (2, 0, 0.2)]
    designs += [(1, 0.4, 0), (1, 0.8, 0), (2, 0.8, 0)]
    header = ["Design", "Error, over the true model's", "Coverage of 90%"]
    harness.print_table(header, harness.in_parallel(_simulated, designs, None))


def speed_table() -> None:
    def ours(data: Any) -> object:
        return cr.auto_vecm(data).forecast(8, coverage=0.9).mean

    def ets(season_length: int) -> object:
        return [AutoETS(season_length).forecast(y.copy(), 8, level=[90]) for y in data.to_numpy().T]

    def peak(rows: np.ndarray) -> int:
        tracemalloc.start()
        ours(rows)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    data = quarterly(np.log(cr.datasets.us_macro().iloc[:200, :3].to_numpy()))
    short, long = (cr.simulate(rows, series=3, rank=1) for rows in (10_000, 100_000))
    calls = {"ours": lambda: ours(data), 4: lambda: ets(4), 1: lambda: ets(1)}
    took = harness.race(calls | {"short": lambda: ours(short), "long": lambda: ours(long)}, 3)
    print(f"Three series of 200 quarters: {harness.duration(took['ours'])}.")
    for count in (4, 1):
        print(
            f"AutoETS with season_length={count}: {took[count] / took['ours']:.0f} times as long."
        )
    print(
        f"From 10,000 to 100,000 rows: {took['long'] / took['short']:.1f} times the time,", end=" "
    )
    print(f"and {peak(long) / peak(short):.1f} times the memory that NumPy holds.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["real", "other", "simulated", "speed"])
    options = parser.parse_args()
    if "real" in options.parts:
        real_table("30 US systems", shock_designs.us_systems(), is_adjusted=True)
    if "other" in options.parts:
        real_table("11 Canadian and European systems", other_systems(), is_adjusted=False)
    if "simulated" in options.parts:
        simulated_table()
    if "speed" in options.parts:
        speed_table()


if __name__ == "__main__":
    main()
