"""The labels of the steps ahead, values given for many of them, and the limits on their size."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr

Y = cr.simulate(100, series=3, rank=1)
MODEL = cr.fit(Y, rank=1, lags=2)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1, 101),
        pd.RangeIndex(-200, 0, 2),
        pd.period_range("2000Q1", periods=100, freq="Q"),
        pd.date_range("2000-01-01", periods=100),
    ],
)
def test_an_index_of_the_data_may_be_named_step(index):
    data = pd.DataFrame(Y, index.rename("step"), ["a", "b", "x"])
    model = cr.fit(data[["a", "b"]], exog=data["x"], rank=1, lags=2)
    path = np.arange(4.0)
    ahead = model.forecast(4, exog=path).mean.index
    expected = model.forecast(4, exog=path, given={"a": [np.nan, 5.0]}).mean
    given = pd.DataFrame({"a": 5.0}, ahead[1:2])
    got = model.forecast(4, exog=pd.DataFrame({"x": path}, ahead), given=given).mean
    assert_allclose(got, expected)
    with pytest.raises(cr.InputError, match="is due"):
        model.forecast(3, exog=pd.DataFrame({"x": path[1:]}, ahead[1:]))


def test_steps_may_be_counted_where_they_cannot_be_the_datas_labels():
    model = cr.fit(pd.DataFrame(Y, pd.RangeIndex(1, 101, name="step"), list("abc")), rank=1)
    given = pd.DataFrame({"a": 5.0}, pd.Index([2], name="step"))
    assert model.forecast(4, given=given).mean.loc[102, "a"] == 5
    with pytest.raises(cr.InputError, match="whole numbers"):
        model.forecast(4, given=given.set_axis(pd.Index([1.5], name="step")))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: MODEL.simulate(12, paths=6_000_000),
            "at most 5,555,555 paths, or at most 11 steps",
        ),
        (lambda: cr.auto_vecm(Y).simulate(12, paths=6_000_000), "at most 1,388,888 paths"),
        (lambda: MODEL.simulate(10**6, paths=1), "steps must be"),
        (lambda: MODEL.impulse_responses(40, bootstrap=10**6), "555,555 bootstrap samples"),
        (lambda: MODEL.variance_decomposition(40, bootstrap=10**6), "555,555 bootstrap samples"),
        (lambda: MODEL.forecast(10**5).quantiles([0.5] * 700), "at most 666 probabilities"),
    ],
)
def test_a_size_error_names_what_is_too_large(call, message):
    with pytest.raises(cr.InputError, match=message):
        call()
