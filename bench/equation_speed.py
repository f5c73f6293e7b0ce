"""The unit-root, single-equation and panel methods beside arch, statsmodels and tsecon.

Install those three first. Each race checks that the contenders agree. A test's whole call has its
p-value, from the distribution that a first call has simulated.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any

from harness import duration, print_table, race

import numpy as np
import tsecon
from arch import unitroot
from arch.unitroot import cointegration
from statsmodels.tsa import ardl as statsmodels_ardl
from statsmodels.tsa.stattools import coint

import cointrank as cr
from cointrank._data.reading import read_sample
from cointrank._equations.equation import Request
from cointrank._equations.root_tests import RootTest
from cointrank._regression.specification import specify
from designs.equation_designs import adjusting, long_frame

Calls = dict[str, Callable[[], Any]]


def alone(
    name: str, levels: np.ndarray, trend: str, lags: int | None = None, bandwidth: int | None = None
) -> Callable[[], float]:
    """One statistic, on a sample that has been read, and without its p-value or its result."""
    sample = read_sample(levels)
    request = Request.checked(lags, 13, "schwarz", bandwidth, False)
    test = RootTest.of(name, sample, specify(sample.timeline, trend, (), None), request)
    return lambda: test.on(sample).statistic


def table_of(y: np.ndarray, adf: Any, gls: Any, kpss: Any, with_break: Any) -> float:
    """The seven tests of `unit_roots`. Returns the first statistic."""
    statistics = [test(form) for form in (y, np.diff(y)) for test in (adf, gls, kpss)]
    return [*statistics, with_break(y)][0]


def races(rows: int) -> Iterator[tuple[str, Calls]]:
    levels = adjusting(np.random.default_rng(0).standard_normal((rows, 2)), 0.05)
    y, x = levels[:, 0].copy(), levels[:, 1:].copy()
    arch = {
        "adf": lambda y: unitroot.ADF(y, max_lags=12, method="bic").stat,
        "df-gls": lambda y: unitroot.DFGLS(y, max_lags=12, method="bic").stat,
        "kpss": lambda y: unitroot.KPSS(y).stat,
        "both": lambda y: unitroot.ZivotAndrews(y, trend="ct", max_lags=12, method="bic").stat,
    }
    rust = {
        "adf": lambda y: tsecon.adf(y, autolag="bic", maxlag=12)["statistic"],
        "df-gls": lambda y: tsecon.dfgls(y, max_lags=12, method="bic")["statistic"],
        "kpss": lambda y: tsecon.kpss(y)["statistic"],
        "both": lambda y: tsecon.zivot_andrews(y, "ct", max_lags=12, autolag="bic")["stat"],
    }
    for name, label in zip(arch, ("ADF", "DF-GLS", "KPSS", "Zivot-Andrews"), strict=True):
        ours = alone(name, y, "trend" if name == "both" else "constant")
        peers = {"arch": arch[name], "tsecon": rust[name]}
        yield (
            f"{label}, the statistic alone",
            {"ours": ours} | {peer: lambda f=f: f(y) for peer, f in peers.items()},
        )
    yield (
        "`unit_roots`, seven tests",
        {
            "ours": lambda: (
                cr.unit_roots(y, trend="constant", max_lags=13)
                ._series[0]
                .levels.tests["ADF"][0]
                .statistic
            ),
            "arch": lambda: table_of(y, *arch.values()),
            "tsecon": lambda: table_of(y, *rust.values()),
        },
    )
    yield (
        "`engle_granger`",
        {
            "ours": lambda: cr.engle_granger(levels, max_lags=13).statistic,
            "arch": lambda: cointegration.engle_granger(y, x, max_lags=12).stat,
            "statsmodels": lambda: coint(y, x, maxlag=12, autolag="bic")[0],
            "tsecon": lambda: tsecon.engle_granger(levels, autolag="bic", maxlag=12)["stat"],
        },
    )
    given = {
        "arch": lambda: cointegration.engle_granger(y, x, lags=4).stat,
        "statsmodels": lambda: coint(y, x, maxlag=4, autolag=None)[0],
        "tsecon": lambda: tsecon.engle_granger(levels, autolag=None, maxlag=4)["stat"],
    }
    yield (
        "The same with 5 lags",
        {"ours": lambda: cr.engle_granger(levels, lags=5).statistic} | given,
    )
    yield (
        "Its statistic alone",
        {"ours": alone("engle-granger", levels, "constant", lags=5)} | given,
    )
    options = {"statistic": "phillips-ouliaris", "bandwidth": 4}
    given = {
        "arch": lambda: cointegration.phillips_ouliaris(y, x, bandwidth=4).stat,
        "tsecon": lambda: tsecon.phillips_ouliaris(y, x, bandwidth=4)["stat"],
    }
    yield (
        "Phillips-Ouliaris",
        {"ours": lambda: cr.engle_granger(levels, **options).statistic} | given,
    )
    yield (
        "Its statistic alone",
        {"ours": alone("phillips-ouliaris", levels, "constant", bandwidth=4)} | given,
    )
    yield (
        "`long_run`, DOLS",
        {
            "ours": lambda: cr.long_run(levels, lags=3, bandwidth=4)._estimated.values[0],
            "arch": lambda: (
                cointegration.DynamicOLS(y, x, lags=2, leads=2).fit(bandwidth=4).params.iloc[0]
            ),
        },
    )
    yield (
        "`long_run`, FM-OLS",
        {
            "ours": lambda: cr.long_run(levels, method="fm-ols", bandwidth=4)._estimated.values[0],
            "arch": lambda: cointegration.FullyModifiedOLS(y, x).fit(bandwidth=4).params.iloc[0],
        },
    )
    yield (
        "`ardl` with its bounds statistics",
        {
            "ours": lambda: cr.ardl(levels, lags=3)._fitted.statistics[0],
            "statsmodels": lambda: statsmodels_ardl.UECM(y, 3, x, 3).fit().bounds_test(3).statistic,
        },
    )


def larger_races() -> Iterator[tuple[str, Calls]]:
    rng = np.random.default_rng(0)
    systems = [adjusting(rng.standard_normal((41, 2)), 0.3) for _ in range(25)]
    frame, ys, xs = (
        long_frame(systems),
        [own[:, 0].copy() for own in systems],
        [own[:, 1:].copy() for own in systems],
    )
    yield (
        "`panel_long_run`, 25 units of 41 rows",
        {
            "ours": lambda: cr.panel_long_run(frame, by="unit", lags=1)._estimated.values[0],
            "tsecon": lambda: tsecon.panel_pmg(ys, xs)["theta"][0],
        },
    )
    five = adjusting(rng.standard_normal((200, 5)), 0.3)
    yield (
        "The ARDL search, 5 series and 6 lags",
        {
            "ours": lambda: cr.ardl(five, max_lags=6).lags[0],
            "statsmodels": lambda: max(
                statsmodels_ardl.ardl_select_order(five[:, 0], 6, five[:, 1:], 6).ar_lags
            ),
        },
    )


def row(name: str, calls: Calls) -> list[str]:
    ours, *others = (call() for call in calls.values())
    np.testing.assert_allclose(others, ours, rtol=1e-6, err_msg=name)
    times = race(calls, budget=0.4)
    ratios = (f"{times[peer] / times['ours']:,.3g}x" if peer in times else "" for peer in PEERS)
    return [name, duration(times["ours"]), *ratios]


PEERS = ("arch", "statsmodels", "tsecon")

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for rows in (200, 2000):
        print_table([f"{rows:,} rows", "time", *PEERS], (row(*one) for one in races(rows)))
    print_table(["Work", "time", *PEERS], (row(*one) for one in larger_races()))
