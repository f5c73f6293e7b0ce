"""Bad input gets an InputError that names its cause."""

import contextlib
import re

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._distributions.decision import decide
from cointrank._distributions.gamma import Cumulants
from fixtures import METHODS, TRENDS, mixed_system, quarterly

Y = mixed_system(0, 100, 3)
FRAME = quarterly(Y)
TIME = np.arange(100.0)


@contextlib.contextmanager
def refused(*pieces):
    with pytest.raises(cr.InputError) as caught:
        yield
    for piece in pieces:
        assert piece in str(caught.value)


def with_cell(value):
    frame = FRAME.astype({"b": object}) if isinstance(value, str) else FRAME.copy()
    frame.iloc[50, 1] = value
    return frame


@pytest.mark.parametrize("function", [cr.rank_test, cr.johansen])
@pytest.mark.parametrize(
    ("data", "pieces"),
    [
        (with_cell(np.nan), ["'b'", "missing", "1992Q3"]),
        (with_cell(np.nan).to_numpy(), ["'y1'", "missing", "row 50"]),
        (np.ma.masked_equal(Y, Y[50, 1]), ["'y1'", "missing", "row 50"]),
        (with_cell(-np.inf), ["'b'", "infinite", "1992Q3"]),
        (with_cell("n.a."), ["'b'", "'n.a.'", "1992Q3"]),
        (with_cell("n.a.").astype(str), ["'a'", "text"]),
        (with_cell("n.a.").to_numpy().tolist(), ["'y1'", "'n.a.'", "row 50"]),
        (FRAME.assign(c=np.nan), ["'c'", "only missing"]),
        (FRAME.assign(c=0.1), ["'c'", "constant"]),
        (FRAME.assign(c=0), ["'c'", "constant"]),
        (FRAME.assign(c=FRAME.a), ["'c'", "duplicate", "'a'"]),
        (FRAME.assign(d=FRAME.a - 2 * FRAME.c), ["'d'", "collinear", "'a'", "'c'"]),
        (FRAME.assign(d=FRAME.a - FRAME.c).astype("float32"), ["'d'", "collinear"]),
        (FRAME.assign(d=FRAME.a + 1e9), ["'d'", "collinear", "'a'"]),
        (FRAME.assign(c=5 + 0.1 * TIME), ["'c'", "collinear", "trend"]),
        (FRAME.assign(c=FRAME.b + 0.1 * TIME), ["'c'", "'b'", "trend"]),
        (FRAME.assign(c=FRAME.a.shift(1)), ["'c'", "lag 1 of 'a'"]),
        (FRAME.assign(a=FRAME.c.shift(3)), ["'a'", "lag 3 of 'c'"]),
        (FRAME.assign(c=FRAME.a.diff()), ["'c'", "lag 1 of 'a'"]),
        (FRAME.assign(c=TIME**2), ["'c'", "collinear"]),
        (FRAME.set_axis(["a", "b", "a"], axis=1), ["2 columns named 'a'"]),
        (FRAME.iloc[:15], ["Too few rows", "has 15", "at least"]),
        (FRAME.drop(FRAME.index[50]), ["1992Q2", "1992Q4", "missing period"]),
        (FRAME.to_timestamp().drop(pd.Timestamp("1992-07-01")), ["1992-04-01", "1992-10-01"]),
        (FRAME.iloc[[0, 2, 1, *range(3, 100)]], ["out of order", "1980Q2"]),
        (FRAME.iloc[[0, *range(100)]], ["1980Q1", "more than one row"]),
        (Y.T, ["transposing"]),
        (Y[None], ["shape (1, 100, 3)"]),
        (Y * 1j, ["not a real number"]),
        (np.empty((0, 2)), ["empty"]),
        (pd.DataFrame(), ["empty"]),
        ([[1.0, 2.0], [3.0]], ["same number"]),
        (None, ["NoneType"]),
        ("prices.csv", ["'prices.csv'"]),
    ],
)
def test_bad_data(function, data, pieces):
    with refused(*pieces):
        function(data)


def test_only_the_columns_involved_are_blamed():
    with pytest.raises(cr.InputError) as caught:
        cr.rank_test(FRAME.assign(d=FRAME.a - 2 * FRAME.c))
    assert "'b'" not in str(caught.value)
    assert "trend" not in str(caught.value)


def test_a_series_that_is_nothing_but_a_break():
    with refused("'c'", "collinear with the step 1992"):
        cr.rank_test(FRAME.assign(c=1.0 * (TIME >= 50)), lags=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{}, {"lags": 1}, {"trim": 0.05}, {"trim": 0.45, "seasons": 4}])
@pytest.mark.parametrize("series", [1, 4])
def test_the_number_of_rows_asked_for_is_the_least_that_works(method, options, series):
    y = mixed_system(1, 200, series)
    with pytest.raises(cr.InputError, match="Too few rows") as caught:
        cr.rank_test(y[:4], method=method, **options)
    needed = int(re.search(r"at least (\d+)", str(caught.value))[1])
    assert np.isfinite(cr.rank_test(y[:needed], method=method, **options).tests[0].pvalue)
    with refused(f"at least {needed}"):
        cr.rank_test(y[: needed - 1], method=method, **options)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("method", ["SC", None, ["vecm"]]),
        ("lags", [0, -1, 1.5, "2", True, 10**30]),
        ("max_lags", [0, None, 2.0]),
        ("trim", [0, 0.5, -0.1, np.nan, "0.2", None, 10**400]),
        ("significance", [0, 1, 5, np.nan, None]),
        ("seasons", [0, -4, 2.5, "4", 10**30]),
    ],
)
def test_bad_options(name, values):
    for value in values:
        with refused(name, repr(value)):
            cr.rank_test(Y, **{name: value})


@pytest.mark.parametrize(
    ("options", "pieces"),
    [
        ({"breaks": "2030Q1"}, ["2030Q1", "outside", "2004Q4"]),
        ({"breaks": "1970"}, ["1970", "outside"]),
        ({"breaks": "soon"}, ["'soon'", "not in the index"]),
        ({"breaks": "01/02/1990"}, ["not in the index"]),
        ({"breaks": 50}, ["not in the index", "1992Q3"]),
        ({"breaks": 0.5}, ["0.5", "not in the index"]),
        ({"breaks": ["1990Q1", pd.Period("1990Q1")]}, ["1990Q1", "repeated"]),
        ({"breaks": "1980Q1"}, ["1980Q1", "too short"]),
        ({"breaks": "2004Q3"}, ["2004Q3", "too short", "at least 6"]),
        ({"breaks": ["1990Q1", "1990Q4"]}, ["1990Q1", "1990Q4", "too short"]),
        ({"breaks": "1990Q1", "trend": "none"}, ["1990Q1", "restricted-constant"]),
        ({"exog": Y[1:, 0]}, ["exog has 99 rows"]),
        ({"exog": FRAME.a.rename("x").shift(1, freq="Q")}, ["exog", "1980Q2", "1980Q1"]),
        ({"exog": FRAME.a}, ["'a'", "more than one"]),
        ({"exog": 2 * Y[:, 0]}, ["'a'", "'x0'", "collinear"]),
        ({"dummies": np.zeros(100)}, ["'dummy0'", "zero"]),
        ({"dummies": np.ones(100)}, ["'dummy0'", "collinear"]),
        ({"dummies": TIME >= 50, "breaks": "1992Q3"}, ["'dummy0'", "collinear"]),
        ({"trend": "ct"}, ["trend", "'restricted-trend'"]),
        ({"statistic": "max"}, ["'max-eigenvalue'"]),
        ({"bootstrap": 10}, ["at least 19"]),
        ({"bootstrap": True}, ["bootstrap"]),
        ({"seed": -1}, ["seed"]),
        ({"n_jobs": 0}, ["n_jobs"]),
    ],
)
def test_bad_models(options, pieces):
    with refused(*pieces):
        cr.johansen(FRAME, **options)


def test_bad_breaks_in_other_indexes():
    with refused("2020-03-01", "not in the index", "2020-03-02"):
        cr.johansen(FRAME.set_axis(pd.bdate_range("2020-01-01", periods=100)), breaks="2020-03-01")
    with refused("'1990Q1'", "no dates"):
        cr.johansen(Y, breaks="1990Q1")
    for position in (-20, 100):
        with refused(str(position), "outside"):
            cr.johansen(Y, breaks=position)


@pytest.mark.parametrize("seed", range(60))
def test_degenerate_data_gives_a_finite_result_or_an_input_error(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(1, 70))
    makers = [
        lambda: rng.standard_normal(rows).cumsum(),
        lambda: rng.integers(0, 2, rows),
        lambda: (rng.random(rows) < 0.05).cumsum(),
        lambda: 10.0 ** rng.uniform(-300, 300, rows),
        lambda: np.minimum(rng.standard_normal(rows).cumsum(), 0),
        lambda: 5e-324 * rng.integers(0, 9, rows),
    ]
    y = np.column_stack([makers[i]() for i in rng.integers(0, len(makers), rng.integers(1, 4))])
    calls = [
        lambda: cr.rank_test(y, method=METHODS[seed % 5], max_lags=2),
        lambda: cr.johansen(y, trend=TRENDS[seed % 5], max_lags=2, bootstrap=19),
    ]
    for call in calls:
        with contextlib.suppress(cr.InputError):
            assert all(0 < test.pvalue <= 1 and test.statistic >= -1e-9 for test in call().tests)


def test_a_nan_critical_value_decides_nothing():
    broken = cr.NullDistribution(Cumulants(np.nan, 1.0, 1.0), "simulation")
    with pytest.raises(ArithmeticError):
        decide(10.0, broken, 0.05)


@pytest.mark.parametrize("seed", range(10))
def test_the_core_checks_its_own_arguments(seed):
    rng = np.random.default_rng(seed)

    def size():
        return int(rng.choice([-(2**62), -1, 0, 1, 1, 2, 2, 3, 7, 20, 2**62]))

    def array(*shape):
        shape = [length if rng.random() < 0.9 else rng.integers(0, 3) for length in shape]
        return rng.standard_normal(shape)

    def model():
        return _core.Model(array(30, 1), array(30, 1), size() // 3, size(), 1e-14)

    calls = [
        lambda: _core.fit(array(2, 30, 2), model(), [size()], [size()], 2),
        lambda: _core.scan(array(2, 30, 2), model(), [size()], size(), size(), seed % 2, 2),
        lambda: _core.estimate(array(30, 8), size(), size(), size(), size()),
        lambda: _core.estimate_system(array(30, 2), model(), size(), [size()], size()),
        lambda: _core.change_sizes(array(30, 2)),
        lambda: _core.normalize(array(2, 2), array(3, 2), array(2), [size(), size()], 0.0),
        lambda: _core.forecast(array(2, 4), array(2, 2), array(9, 2), array(2, 2)),
        lambda: _core.recurse(array(2, 4), array(2, 2), array(3, 9, 2), size()),
        lambda: _core.resample(
            array(2, 2), array(1, 2), array(9, 2), array(9, 2), [size()], seed % 2, 0, 0, 3, 1
        ),
        lambda: _core.draw_limit(size(), size(), size(), [0.5, 0.5], size(), 0, 0, 3, 1),
    ]
    refusals = 0
    for call in calls * 200:
        try:
            call()
        except (ValueError, TypeError):
            refusals += 1
    assert 0 < refusals < 200 * len(calls)
