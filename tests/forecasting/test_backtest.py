"""backtest: its protocol, its scores, and that the future stays out of every fit."""

import functools
import json
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import cointrank as cr
from fixtures import us_macro

DATA = us_macro()


def test_scores_agree_with_a_plain_loop():
    result, y = cr.backtest(DATA, steps=4, origins=5, coverage=0.8), DATA.to_numpy()
    rows = []
    for origin in np.linspace(203 // 2, 203 - 4, 5).astype(int):
        forecast, actual = cr.auto_vecm(DATA[:origin]).forecast(4, coverage=0.8), y[origin:][:4]
        changes, ahead = np.diff(y[:origin], axis=0), np.arange(1, 5)[:, None]
        walk = y[origin - 1] + ahead * changes.mean(axis=0)
        half = 1.2815515655446 * np.sqrt(
            changes.var(axis=0, ddof=1) * ahead * (1 + ahead / len(changes))
        )
        row = []
        for point, lower, upper in (
            map(np.asarray, (forecast.mean, forecast.lower, forecast.upper)),
            (walk, walk - half, walk + half),
        ):
            misses = (lower - actual) * (actual < lower) + (actual - upper) * (actual > upper)
            row += [abs(actual - point), upper - lower + 10 * misses, misses == 0]
        rows.append(row)
    expected = np.mean(rows, axis=0).transpose(2, 1, 0).reshape(12, 6)
    np.testing.assert_allclose(result.scores.iloc[:, :6], expected)
    np.testing.assert_allclose(result.scores["relative_error"], expected[:, 0] / expected[:, 3])
    errors = result.errors
    assert len(errors) == 5 * 4 * 3
    last = errors.iloc[-1]
    assert (last["date"], last["series"], last["actual"]) == (DATA.index[-1], "realinv", y[-1, 2])


def test_nothing_after_an_origin_reaches_its_fit():
    seen = []

    def spy(data, exog):
        seen.append((data.index[-1], exog.index[-1], data.to_numpy().base))
        return cr.fit(data, exog=exog, rank=1, lags=2)

    origins = ["1990Q1", "2000Q1"]
    cr.backtest(
        DATA.iloc[:, :2], exog=DATA.iloc[:, 2], steps=2, origins=origins, model=spy, n_jobs=1
    )
    assert [(str(a), str(b)) for a, b, _ in seen] == [("1989Q4",) * 2, ("1999Q4",) * 2]
    assert all(base is None or base.size < DATA.iloc[:, :2].size for *_, base in seen)

    changed = DATA.copy()
    changed.loc["2000Q1":] += 1
    first, second = (cr.backtest(data, steps=3, origins=origins).errors for data in (DATA, changed))
    assert first["forecast"].equals(second["forecast"])


@pytest.mark.parametrize("model", [cr.rank_test, functools.partial(cr.fit, rank=1, log=True)])
def test_any_of_our_models_on_any_workers(model):
    expected = cr.backtest(DATA.to_numpy(), steps=3, origins=4, model=model, n_jobs=1).to_dict()
    with joblib.parallel_config(backend="loky"):
        result = cr.backtest(DATA.to_numpy(), steps=3, origins=4, model=model, n_jobs=2)
    assert json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict())) == expected


def test_a_dummy_is_left_out_until_it_has_happened():
    late = pd.DataFrame({"crisis": np.eye(203)[190]}, DATA.index)
    with_it, without = (
        cr.backtest(DATA, steps=2, origins=3, dummies=d).errors for d in (late, None)
    )
    assert (with_it["forecast"] == without["forecast"]).tolist() == [True] * 12 + [False] * 6


def test_report_and_plot():
    result = cr.backtest(DATA, steps=4, origins=3)
    assert "of a random walk's" in str(result).splitlines()[0]
    figure = result.plot()
    assert [len(panel.lines) for panel in figure.axes] == [4] * 3
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": 150}, "no origin in the second half"),
        ({"steps": 8, "origins": ["2009Q1"]}, "8 rows from there on"),
        ({"steps": 8, "origins": ["2020Q1"]}, "origin 2020Q1 is outside"),
        ({"steps": 8, "origins": ["1960Q1"]}, "At the origin 1960Q1: Too few rows"),
        ({"steps": 8, "model": len}, "returned int, which cannot forecast"),
        ({"steps": 8, "model": "auto"}, "model must be a function"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.backtest(DATA, **options)


@pytest.mark.parametrize(
    ("data", "origin"),
    [
        (DATA.to_numpy(), 500),
        (DATA.to_numpy(), "x"),
        (DATA, 100),
        (DATA, "2050Q1"),
        (DATA, "break"),
    ],
)
def test_a_bad_origin_is_named_as_one(data, origin):
    with pytest.raises(cr.InputError, match="origin") as caught:
        cr.backtest(data, steps=4, origins=[origin])
    assert str(origin) in str(caught.value)
    assert "regime" not in str(caught.value)
