"""`log` works alike on every test, and a warning's remedy can be passed back."""

import inspect
import json
from functools import partial

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._rank_tests.options import DEFAULT
from fixtures import quarterly, us_macro

DATA = cr.datasets.us_macro()[["realcons", "realdpi", "realgovt"]]
STACK = np.exp(0.01 * cr.simulate(80, systems=4, seed=1))
TESTS = {
    "rank_test": lambda data, **log: cr.rank_test(data, **log).tests[0].statistic,
    "johansen": lambda data, **log: cr.johansen(data, **log).tests[0].statistic,
    "regimes": lambda data, **log: (
        cr.regime_rank_test(data, breaks="1985Q1", **log).tests[0].statistic
    ),
    "unit_root": lambda data, **log: cr.unit_root_test(data["realcons"], **log).statistic,
    "break": lambda data, **log: cr.break_test(data, rank=1, lags=2, bootstrap=0, **log).statistic,
    "screen": lambda data, **log: cr.screen(data, **log)["statistic"].tolist(),
    "rolling": lambda data, **log: cr.rolling(data, window=190, **log)["statistic"].tolist(),
}


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_log_is_the_test_of_the_logarithms(test):
    assert test(DATA, log=True) == pytest.approx(test(np.log(DATA)))
    partly = DATA.assign(realcons=np.log(DATA["realcons"]))
    assert test(DATA, log="realcons") == pytest.approx(test(partly))
    with pytest.raises(cr.InputError, match="log needs positive"):
        test(DATA - 2000, log=True)


@pytest.mark.parametrize("many", [cr.rank_test_many, cr.johansen_many])
def test_log_in_a_stack_fails_only_the_system_that_has_none(many):
    spoilt = STACK.copy()
    spoilt[2, 5, 0] = -1
    result = many(spoilt, log=True, errors="skip")
    assert list(result.failures) == [2]
    np.testing.assert_allclose(result.statistic[:2], many(np.log(STACK)).statistic[:2])


def test_the_model_of_a_logged_test_forecasts_in_the_series_own_units():
    ours = cr.rank_test(DATA[:-2], log=True).fit().append(DATA).forecast(4).mean
    logs = cr.rank_test(np.log(DATA[:-2])).fit().append(np.log(DATA)).forecast(4).mean
    pd.testing.assert_frame_equal(ours, np.exp(logs))


@pytest.mark.parametrize(
    "function", [cr.rank_test, cr.johansen, cr.fit, cr.unit_root_test, cr.regime_rank_test]
)
def test_the_functions_share_their_defaults(function):
    own = inspect.signature(function).parameters
    # Without breaks, regime_rank_test seeks one, and then finds the sessions by itself.
    sought = {"breaks", "trim", "sessions"} if function is cr.regime_rank_test else set()
    for name in (own.keys() & DEFAULT._fields) - sought:
        assert own[name].default in (getattr(DEFAULT, name), inspect.Parameter.empty)


def spoilt(code):
    values, time = cr.simulate(240, rank=1, stationary_root=0.5, seed=5), np.arange(240)
    if code == "seasonality":
        values[:, 0] += 4 * (time % 4 == 0)
    elif code == "jump":
        values[120:] += [40, -40]
    elif code == "autocorrelation":
        values = (values[2:] + values[1:-1] + values[:-2]).cumsum(axis=0)[::2]
    else:
        values[120, 0] += 30
    return quarterly(values)


@pytest.mark.parametrize("call", [cr.johansen, partial(cr.fit, rank=1)], ids=["test", "model"])
@pytest.mark.parametrize("code", ["seasonality", "jump", "autocorrelation"])
def test_a_remedy_removes_its_warning(call, code):
    data = spoilt(code)
    [warning] = [one for one in call(data, lags=1).warnings if one.code == code]
    [name] = warning.remedy
    assert name in warning.message
    assert json.loads(json.dumps(warning.to_dict()))["remedy"].keys() == {name}
    assert code not in [one.code for one in call(data, **{"lags": 1} | warning.remedy).warnings]


def test_a_remedy_is_none_where_the_call_has_no_argument_for_it():
    def remedy(code, **options):
        warnings = cr.rank_test(spoilt(code), **options).warnings
        return next(one.remedy for one in warnings if one.code == code)

    assert remedy("outliers") == {"robust": True}
    assert remedy("outliers", robust=True) is None
    assert remedy("jump", robust=True) is None


@pytest.mark.parametrize("criterion", ["aic", "hq", "schwarz"])
def test_the_lag_criterion_chooses_as_its_column_of_the_table_does(criterion):
    data = us_macro("realcons", "realdpi", "m1")
    options = {"lag_criterion": criterion, "max_lags": 8}
    result = cr.johansen(data, **options)
    best = min(result.lag_criteria, key=lambda row: getattr(row, criterion)).lags
    assert (best > cr.johansen(data, max_lags=8).lags) == (criterion == "aic")
    assert {"aic": "Akaike", "hq": "Hannan", "schwarz": "the Schwarz"}[criterion] in str(result)
    others = cr.fit(data, rank=1, **options), cr.rank_test(data, method="vecm", **options)
    assert [result.lags, *(other.lags for other in others)] == [best] * 3
    assert cr.johansen_many(data.to_numpy()[None], **options).lags[0, 0] == best
    assert cr.rank_test(data, **options).lags >= cr.rank_test(data, max_lags=8).lags
