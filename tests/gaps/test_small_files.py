"""Models that are saved without their data, and the files of format 4."""

import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from designs.gap_designs import as_it_arrives
from fixtures import HERE, us_macro

DATA = np.exp(us_macro())
MODELS = {
    "classical": partial(cr.fit, rank=1, lags=3, log=True, breaks="1974Q1", seasons=4),
    "robust": partial(cr.fit, rank=2, lags=1, robust=True),
    "average": partial(cr.auto_vecm, log=True, seasons=4),
}
each_model = pytest.mark.parametrize("fit", MODELS.values(), ids=MODELS)


def small(model, folder):
    model.save(folder / "small.json", data=False)
    return cr.load(folder / "small.json")


def assert_same_forecast(ours, theirs, rtol=1e-11):
    ours, theirs = (model.forecast(5).to_frame() for model in (ours, theirs))
    pd.testing.assert_frame_equal(ours, theirs, rtol=rtol)


@each_model
def test_it_appends_and_forecasts_as_the_whole_model_does(fit, tmp_path):
    data = DATA.copy()
    data.iloc[-40:, 0] *= 3  # A split before the rows that are kept, and a slip among the new ones.
    data.iloc[-9, 1] *= 10
    whole = fit(data.iloc[:-12])
    light = small(whole, tmp_path)
    assert light.forecast(5).mean.equals(whole.forecast(5).mean)
    assert [w.code for w in light.warnings] == [w.code for w in whole.warnings]
    for stop in range(len(data) - 11, len(data) + 1):
        data.iloc[stop - 3, 2] *= 1.001
        light, whole = (
            small(light.append(data.iloc[:stop]), tmp_path),
            whole.append(data.iloc[:stop]),
        )
        assert_same_forecast(light, whole)
    assert "saved without its data" in str(light)
    json.dumps([light.to_dict(), light.forecast(2).to_dict()], allow_nan=False)
    assert_same_forecast(pickle.loads(pickle.dumps(light)), whole)
    light.forecast(2).plot()


@each_model
def test_it_takes_a_ragged_edge_and_the_values_that_follow(fit, tmp_path):
    ragged = DATA.iloc[:-1].copy()
    ragged.iloc[-2:, 0] = np.nan
    whole = fit(DATA.iloc[:-6], gaps="fill")
    light = small(small(whole, tmp_path).append(ragged), tmp_path)
    assert_same_forecast(light, whole.append(ragged), 1e-9)
    assert_same_forecast(light.append(DATA), whole.append(DATA))


@each_model
def test_it_remembers_how_long_a_series_has_been_missing(fit, tmp_path):
    gapped = as_it_arrives(np.random.default_rng(0), DATA)
    gapped.iloc[-40:, 2] = np.nan
    whole = fit(gapped.iloc[:-2], gaps="fill")
    light = small(whole, tmp_path)
    assert_same_forecast(light, whole)
    tolerance = 1e-9 if fit is MODELS["classical"] else 0.05
    assert_same_forecast(light.append(gapped), whole.append(gapped), tolerance)


@pytest.mark.parametrize("name", ["classical", "robust"])
def test_it_monitors_as_the_whole_model_does(name, tmp_path):
    whole = MODELS[name](DATA.iloc[:-40])
    light = small(small(whole, tmp_path).append(DATA.iloc[:-20]), tmp_path)
    ours, theirs = light.monitor(DATA), whole.monitor(DATA)
    assert_allclose(ours.to_frame(), theirs.to_frame(), rtol=1e-12)
    assert str(ours).splitlines()[0] == str(theirs).splitlines()[0]
    spreads = light.spreads(DATA)
    assert_allclose(spreads, whole.spreads(DATA).loc[spreads.index], atol=1e-9)
    assert light.stderr.beta.equals(whole.stderr.beta)
    ours.plot()


@each_model
def test_what_needs_the_history_says_so(fit, tmp_path):
    light = small(fit(DATA), tmp_path)
    for call in (light.refit, light.plot, lambda: light.residuals):
        with pytest.raises(cr.InputError, match="data=False"):
            call()


@pytest.mark.parametrize("fit", [partial(cr.fit, rank=1, lags=2), cr.auto_vecm])
def test_the_file_has_no_history_and_hardly_grows_with_it(fit, tmp_path):
    sizes = []
    for rows in (400, 8000):
        days = pd.bdate_range("1980-01-01", periods=rows + 10).delete(range(5, rows, rows // 10))
        data = pd.DataFrame(cr.simulate(rows, rank=1, seed=1), days)
        light = small(fit(data), tmp_path)
        assert len(light.filled) < 25
        sizes.append((tmp_path / "small.json").stat().st_size)
    assert sizes[1] < 1.5 * sizes[0] < 20_000


@pytest.mark.parametrize("name", ["gaps", "gaps_average", "small", "small_average", "fleet"])
def test_files_of_format_4_forecast_and_append_as_they_did(name):
    # Never regenerate these files: they stand for what users have saved.
    model = cr.load(HERE / f"saved/version4_{name}.json")
    expected = json.loads((HERE / "saved/version4_forecasts.json").read_text())[name]
    rows = DATA.iloc[-4:]
    if name == "fleet":
        rows = rows.assign(country="US")
    for own, numbers in zip((model, model.append(rows)), expected, strict=True):
        forecast = own.forecast(3)
        table = forecast.iloc[:, -3:] if name == "fleet" else forecast.to_frame()
        assert_allclose(table, numbers, rtol=1e-9)
