"""The sktime forecaster."""

import numpy as np
import pytest

import cointrank as cr

pytest.importorskip("sktime")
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
