"""The sktime forecaster."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr

pytest.importorskip("sktime")
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.model_evaluation import evaluate
from sktime.split import ExpandingWindowSplitter
from sktime.utils import check_estimator

from cointrank.sktime import VECMForecaster

# sktime's own, from its use of pandas.
pytestmark = pytest.mark.filterwarnings("ignore")


def test_it_passes_sktimes_checks():
    results = check_estimator(VECMForecaster, verbose=False)
    assert len(results) > 100
    assert {name: outcome for name, outcome in results.items() if outcome != "PASSED"} == {}


def test_a_classical_model_fails_only_by_refusing_collinear_data():
    results = check_estimator(VECMForecaster(rank=1, lags=1), verbose=False)
    assert len(results) > 100
    refusals = [str(outcome) for outcome in results.values() if outcome != "PASSED"]
    assert all("is collinear" in text or "is a duplicate" in text for text in refusals)


def test_it_forecasts_and_updates_as_the_model_does():
    data = cr.datasets.us_macro()[["realcons", "realdpi"]]
    forecaster = VECMForecaster(log=True).fit(data[:-4]).update(data[-6:], update_params=False)
    expected = cr.auto_vecm(data[:-4], log=True).append(data).forecast(5, coverage=0.8)
    assert forecaster.predict(fh=[2, 5]).equals(expected.mean.iloc[[1, 4]])
    interval = forecaster.predict_interval(fh=[5], coverage=0.8)
    np.testing.assert_allclose(interval["realdpi", 0.8, "upper"], expected.upper.iloc[4, 1])
    refitted = forecaster.update(data[-1:]).predict(fh=[1])
    assert refitted.equals(cr.auto_vecm(data, log=True).forecast(1).mean)


INDEXES = {
    "period": pd.period_range("2000-01", periods=70, freq="M"),
    "datetime": pd.date_range("2000-01-01", periods=70, freq="MS"),
    "range": pd.RangeIndex(70),
    "stepped": pd.Index(np.arange(0, 210, 3)),
}
CLASSICAL = {"rank": 1, "lags": 2}
on_every_index = pytest.mark.parametrize("kind", INDEXES)
on_both_models = pytest.mark.parametrize("options", [CLASSICAL, {}], ids=["classical", "averaged"])


def system(kind="period"):
    table = pd.DataFrame(cr.simulate(70, series=4, rank=1), INDEXES[kind], list("abxz"))
    return table[["a", "b"]], table[["x", "z"]]


def fitted(y, X, options):
    return cr.fit(y, exog=X, **options) if options else cr.auto_vecm(y, exog=X)


@on_every_index
@on_both_models
def test_each_cutoff_uses_the_rows_up_to_it_alone(kind, options):
    y, X = system(kind)
    splitter = ExpandingWindowSplitter(fh=1, initial_window=50, step_length=14)
    forecaster = VECMForecaster(**options).fit(y.iloc[:60], X.iloc[:60])
    got = forecaster.update_predict(y, splitter, X, update_params=False)
    inside = fitted(y.iloc[:50], X.iloc[:50], options)
    after = fitted(y.iloc[:60], X.iloc[:60], options).append(y.iloc[60:64], exog=X.iloc[60:64])
    expected = [inside.forecast(1, exog=X.iloc[[50]]), after.forecast(1, exog=X.iloc[[64]])]
    assert list(got.index) == list(y.index[[50, 64]])
    np.testing.assert_allclose(got, np.vstack([forecast.mean for forecast in expected]))


@on_every_index
def test_evaluate_scores_the_forecasts_of_the_right_rows(kind):
    y, X = system(kind)
    splitter = ExpandingWindowSplitter(fh=[1, 2], initial_window=60, step_length=5)
    options = {"strategy": "update", "return_data": True, "error_score": "raise"}
    got = evaluate(VECMForecaster(**CLASSICAL), splitter, y, X, **options)["y_pred"].iloc[1]
    expected = fitted(y.iloc[:65], X.iloc[:65], CLASSICAL).forecast(2, exog=X.iloc[65:67])
    assert list(got.index) == list(y.index[65:67])
    np.testing.assert_allclose(got, expected.mean)


@on_every_index
def test_columns_are_matched_by_name_and_rows_by_date(kind):
    y, X = system(kind)
    forecaster = VECMForecaster(**CLASSICAL).fit(y.iloc[:55], X.iloc[:55])
    forecaster.update(y.iloc[55:60, ::-1], X.iloc[:, ::-1], update_params=False)
    model = fitted(y.iloc[:55], X.iloc[:55], CLASSICAL).append(y.iloc[55:60], exog=X.iloc[55:60])
    expected = model.forecast(4, exog=X.iloc[60:], coverage=0.8)
    for fh in ([2, 4], ForecastingHorizon(y.index[[61, 63]], is_relative=False)):
        got = forecaster.predict(fh, X.iloc[:, ::-1])
        assert (list(got.index), list(got.columns)) == (list(y.index[[61, 63]]), ["a", "b"])
        np.testing.assert_allclose(got, expected.mean.iloc[[1, 3]])
        interval = forecaster.predict_interval(fh, X.iloc[:, ::-1], coverage=0.8)
        np.testing.assert_allclose(interval["b", 0.8, "upper"], expected.upper["b"].iloc[[1, 3]])
    path = X.iloc[59:64].to_numpy(copy=True)
    path[[1, 3]] = (path[[0, 2]] + path[[2, 4]]) / 2
    np.testing.assert_allclose(
        forecaster.predict([2, 4], X.iloc[61::2]), model.forecast(4, exog=path[1:]).mean.iloc[1::2]
    )


def test_dates_without_a_frequency_go_on_after_an_update_of_one_row():
    y = system()[0].set_axis(pd.DatetimeIndex(INDEXES["datetime"].to_numpy()))
    forecaster = VECMForecaster(**CLASSICAL).fit(y.iloc[:60]).update(y.iloc[60:61])
    got = forecaster.predict([1])
    assert list(got.index) == [y.index[61]]
    np.testing.assert_allclose(got, cr.fit(y.iloc[:61], **CLASSICAL).forecast(1).mean)


def test_what_cannot_be_matched_is_refused():
    y, X = system("stepped")
    forecaster = VECMForecaster(**CLASSICAL).fit(y.iloc[:60], X.iloc[:60])
    between = ForecastingHorizon([181], is_relative=False)
    for call, piece in (
        (lambda: forecaster.predict([1], X.iloc[61:]), "no row for 180"),
        (lambda: forecaster.predict([1], X.rename(columns={"z": "w"})), "X has the columns"),
        (lambda: forecaster.predict([1]), "needs X"),
        (lambda: forecaster.predict(between, X), "regular step"),
        (lambda: forecaster.update(y.iloc[:3], X), "cutoff 6 lies inside"),
        (lambda: forecaster.update(y.iloc[62:], X), "180 is due"),
        (lambda: forecaster.predict([1], X), "no row for its cutoff"),
    ):
        with pytest.raises(cr.InputError, match=piece):
            call()
    assert not forecaster.get_tag("capability:categorical_in_X")
