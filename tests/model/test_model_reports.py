import numpy as np
import pytest
from matplotlib import pyplot

import cointrank as cr
from fixtures import assert_printout, us_macro

DATA = us_macro("m1", "cpi", "realgdp")
MODEL = cr.rank_test(DATA).fit()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_printouts():
    assert_printout("model", str(MODEL))
    assert_printout("forecast", str(MODEL.forecast(3)))
    assert_printout("responses", str(MODEL.impulse_responses(2)))


def test_the_fan_shows_the_forecast_and_its_bounds():
    forecast = MODEL.forecast(8)
    panel = forecast.plot().axes[1]
    assert panel.get_title("left") == "cpi"
    assert panel.lines[1].get_ydata()[1:] == pytest.approx(forecast.mean["cpi"].to_numpy())
    band = panel.collections[-1].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(forecast.upper["cpi"].max())


def test_the_model_plot_shows_the_relation():
    shown = MODEL.plot().axes[-1].lines[0].get_ydata()
    assert np.isnan(shown).sum() == MODEL.lags
    assert shown[-1] == MODEL.relations.iloc[-1, 0]


def test_responses_are_drawn_by_series_and_shock():
    responses = MODEL.impulse_responses(6, bootstrap=39)
    panel = responses.plot().axes[1]
    assert panel.get_title() == "shock to cpi"
    assert panel.lines[1].get_ydata() == pytest.approx(responses.values[:, 0, 1])


def test_the_rolling_plot_shows_the_rank():
    table = cr.rolling(DATA, window=120, step=4)
    assert list(cr.plot_rolling(table).axes[0].lines[0].get_ydata()) == table["rank"].tolist()
    with pytest.raises(cr.InputError, match="rolling returns"):
        cr.plot_rolling(DATA)


def test_naming_one_frame_leaves_the_next_alone():
    forecast = MODEL.forecast(2)
    first = forecast.mean
    first.index.name = first.columns.name = "changed"
    assert (forecast.mean.index.name, forecast.mean.columns.name) == ("date", None)
