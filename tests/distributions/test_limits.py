"""Past each stated limit comes a clear refusal, in a process with little memory and time."""

import os
import sys

import pytest

from capped import assert_refusals

PRELUDE = """
import scipy.stats
y = cr.simulate(200)
model = cr.fit(y, rank=1, lags=2)
with open("big.json", "wb") as file:
    file.truncate(2**32)
with open("big.csv", "wb") as file:
    file.truncate(2**32)
"""
REFUSALS = {
    "cr.rank_test(np.zeros((300, 101)))": "at most 100 series",
    "cr.rank_test(np.broadcast_to(y[0], (10**10, 2)))": "at most 200,000,000",
    "cr.rank_test(cr.simulate(10**6), max_lags=100)": "at most 200,000,000",
    "cr.rank_test(y, max_lags=101)": "from 1 to 100",
    "cr.johansen(cr.simulate(3000, series=50), lags=50)": "most allowed is 2000",
    "cr.rank_test(y, bootstrap=10**6 + 1)": "1000000",
    "cr.break_test(y, rank=1, lags=1, bootstrap=10**9)": "1000000",
    "cr.rank_test(y, max_breaks=4)": "to 3",
    "cr.null_distribution(2, breaks=np.linspace(0.01, 0.99, 101))": "most allowed is 100",
    "cr.null_distribution(101)": "from 1 to 100",
    "cr.screen(np.zeros((50, 1000)), size=5)": "at most 5,000,000",
    "cr.monte_carlo(cr.simulate, replications=10**7 + 1)": "10000000",
    "cr.simulate(10**6, systems=10**6)": "at most 1,000,000,000",
    "model.forecast(10**5 + 1)": "100000",
    "model.simulate(1000, paths=10**7)": "at most 100,000 paths",
    "model.impulse_responses(10**5, bootstrap=10**6)": "at most 500 bootstrap samples",
    "cr.load('big.json')": "too large",
    "cr.read_table('big.csv')": "big.csv",
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer maps more")
def test_refusals_are_quick_and_small(tmp_path):
    assert_refusals(REFUSALS, tmp_path, 2**29, PRELUDE)
