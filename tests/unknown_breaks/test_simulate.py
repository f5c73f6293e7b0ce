import numpy as np
import pandas as pd
import pytest
import statsmodels.datasets

import cointrank as cr


def test_break_adds_a_step_and_a_slope_from_its_row():
    gap = cr.simulate(100, breaks=0.29, break_size=0.4, seed=3) - cr.simulate(100, seed=3)
    assert gap[:29] == pytest.approx(0)
    assert gap[29:32] == pytest.approx(np.outer([0.8, 1.2, 1.6], [1, 1]))


def test_undoing_the_dynamics_leaves_the_papers_errors():
    options = {"trend_root": 0.9, "stationary_root": 0.5, "short_run_root": -0.3}
    u = cr.simulate(40_000, series=3, rank=1, correlation=0.6, **options)
    filtered = u[1:] - [0.9, 0.9, 0.5] * u[:-1]
    errors = filtered[1:] + 0.3 * filtered[:-1]
    expected = [[1, 0, 0.6], [0, 1, 0.6], [0.6, 0.6, 2 * 0.36 + 0.64]]
    assert np.cov(errors.T) == pytest.approx(np.array(expected), abs=0.04)
    assert errors[1:].T @ errors[:-1] / len(errors) == pytest.approx(np.zeros((3, 3)), abs=0.03)


def test_seeds_and_stacks():
    stack = cr.simulate(50, systems=3, seed=1)
    assert stack.shape == (3, 50, 2)
    assert np.array_equal(stack[0], cr.simulate(50, seed=1))
    assert np.array_equal(cr.simulate(), cr.simulate())
    assert not np.array_equal(stack[0], stack[1])


@pytest.mark.parametrize(
    "options",
    [{"rank": 3}, {"breaks": 50}, {"trend_root": 1.1}, {"correlation": 1}, {"systems": 10**12}],
)
def test_bad_options(options):
    with pytest.raises(cr.InputError, match=next(iter(options))):
        cr.simulate(**options)


def test_us_macro_is_the_statsmodels_table():
    ours, theirs = cr.datasets.us_macro(), statsmodels.datasets.macrodata.load_pandas().data
    assert ours.index.equals(pd.period_range("1959Q1", "2009Q3", freq="Q"))
    assert np.array_equal(ours, theirs[ours.columns])
    assert len(ours.columns) == 12
