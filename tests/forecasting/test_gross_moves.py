"""Slips and jumps stay in their own series, and a forecast carries the warnings that bear on it."""

import pickle

import numpy as np
import pytest

import cointrank as cr
from designs import traps
from fixtures import quarterly, reloaded

DATA = cr.datasets.us_macro()[["realcons", "realdpi", "realgovt"]]
OTHERS = ["realdpi", "realgovt"]


def slipped(rows, factor=10.0):
    data = DATA.copy()
    data.iloc[rows, 0] *= factor
    return data


def codes(result):
    return [warning.code for warning in result.warnings]


def gaps(forecast, log=False):
    """From the forecast of the true data, in its standard errors."""
    clean = cr.auto_vecm(DATA, log=log).forecast(len(forecast.mean))
    return ((forecast.mean - clean.mean) / clean.stderr).abs()


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("factor", [0.1, 10.0])
@pytest.mark.parametrize("rows", [-2, -3, -6, slice(-4, -1)])
def test_a_slip_that_was_undone_is_left_out(rows, factor, log):
    forecast = cr.auto_vecm(slipped(rows, factor), log=log).forecast(4)
    assert gaps(forecast, log).max(axis=None) < 1
    assert (forecast.stderr < 2.5 * cr.auto_vecm(DATA, log=log).forecast(4).stderr).all(axis=None)
    assert (forecast.warnings[0].code, forecast.warnings[0].series) == ("outliers", ("realcons",))


@pytest.mark.parametrize("rows", [-1, slice(-3, None), slice(-9, None)])
def test_a_move_that_lasts_is_kept_in_its_own_series(rows):
    data = slipped(rows, 0.5)
    forecast = cr.auto_vecm(data, log=True).forecast(4)
    assert gaps(forecast, log=True)[OTHERS].max(axis=None) < 0.5
    np.testing.assert_allclose(forecast.mean["realcons"], data["realcons"].iloc[-1], rtol=0.05)
    assert codes(forecast) == ["jump"]
    assert forecast.warnings[0].rows == (np.atleast_1d(data.index[rows])[0],)


def test_appended_rows_are_judged_alike_singly_together_and_through_a_file(tmp_path):
    data = slipped(-3)
    singly = first = cr.auto_vecm(data[:-6])
    seen = []
    for stop in range(len(data) - 5, len(data) + 1):
        singly = reloaded(singly.append(data[stop - 1 : stop]), tmp_path)
        seen.append(codes(singly.forecast(1)))
    assert seen == [[], [], [], ["jump"], ["outliers"], ["outliers"]]
    np.testing.assert_allclose(
        singly.forecast(4).to_frame(), first.append(data).forecast(4).to_frame()
    )
    assert gaps(singly.forecast(4)).max(axis=None) < 1
    corrected = singly.append(DATA).forecast(4)
    np.testing.assert_allclose(corrected.mean, first.append(DATA).forecast(4).mean)
    assert not corrected.warnings


def test_a_slip_in_a_part_does_not_reach_its_total():
    data = slipped(-1).assign(total=DATA.sum(axis=1))
    forecast = cr.auto_vecm(data).forecast(4)
    np.testing.assert_allclose(forecast.mean["total"], data["total"].iloc[-1], rtol=0.05)
    assert codes(forecast) == ["jump", "identity"]


def test_a_slip_in_exog_does_not_spread():
    path = np.tile(DATA.iloc[-1, 0], (3, 1))
    clean, wrong = (
        cr.auto_vecm(data[OTHERS], exog=data["realcons"]).forecast(3, exog=path)
        for data in (DATA, slipped(-1))
    )
    assert ((wrong.mean - clean.mean).abs() < 0.5 * clean.stderr).all(axis=None)


def test_a_move_that_a_dummy_marks_is_left_to_it():
    y, event = traps.walks(np.random.default_rng(0)), np.eye(200)[:, [196]]
    y[196:, 0] += 40
    model = cr.auto_vecm(y, dummies=event)
    effect = model.forecast(1, dummies=[1]).mean - model.forecast(1).mean
    assert effect.iloc[0, 0] == pytest.approx(40, abs=3)
    assert not model.forecast(1).warnings


def test_a_split_long_ago_does_not_cost_the_relation():
    y = cr.simulate(400, rank=1, stationary_root=0.7) @ [[1, 1], [0, 1]]
    y[250:, 0] -= 60
    model = cr.auto_vecm(y)
    assert model.members.groupby("rank")["share"].sum().idxmax() == 1
    assert "y0 at row 250" in model.notes[0]


def test_a_classical_forecast_warns_that_a_slip_spreads():
    model = cr.fit(DATA[:-2], rank=1, log=True, robust=True)
    warning = model.append(slipped(-1)).forecast(4).warnings[1]
    assert (warning.series, warning.rows) == (("realcons",), (DATA.index[-1],))
    assert codes(model.append(slipped(-1)).forecast(4))[:2] == ["runaway", "outliers"]
    assert model.append(DATA).forecast(4).warnings == model.warnings


@pytest.mark.parametrize("fit", [cr.auto_vecm, lambda data: cr.fit(data, rank=1)])
def test_an_origin_that_trimming_moved_back_is_warned_of_until_the_rows_come(fit, tmp_path):
    data = quarterly(cr.simulate(130, rank=1) + 100)
    ended = data.copy()
    ended.iloc[-40:, 1] = np.nan
    model = reloaded(fit(ended), tmp_path)
    forecast = pickle.loads(pickle.dumps(model.forecast(3)))
    assert "Warning: The forecast starts 40 rows before the data ends, after 2002Q2" in str(
        forecast
    )
    assert forecast.to_dict()["warnings"][0]["series"] == ["b"]
    assert "39 rows" in model.append(data[:-39]).forecast(3).warnings[0].message
    assert "old-origin" not in codes(model.append(data).forecast(3))
    assert not [note for note in model.append(data).refit().notes if "Trimmed" in note]
    ended.iloc[-40:, 0] = np.nan
    assert "old-origin" not in codes(fit(ended).forecast(3))


@pytest.mark.parametrize("length", [40, 80])
@pytest.mark.parametrize("rows", [[-2, -4], [-2, -20], [-2, -5, -8]])
def test_slips_in_a_short_sample_do_not_hide_one_another(rows, length):
    clean, forecast = (
        cr.auto_vecm(data[-length:], log=True).forecast(4) for data in (DATA, slipped(rows))
    )
    assert ((forecast.mean - clean.mean) / clean.stderr).abs().max(axis=None) < 1
    assert codes(forecast) == ["outliers"]


def test_a_constant_with_a_slip_is_still_a_constant():
    data = DATA.assign(peg=5.0)
    data.iloc[-2, -1] = 50
    forecast = cr.auto_vecm(data).forecast(4)
    assert forecast.mean["peg"].tolist() == [5.0] * 4
    assert [(w.code, w.series) for w in forecast.warnings] == [("outliers", ("peg",))]


@pytest.mark.parametrize("fit", [cr.auto_vecm, lambda data: cr.fit(data, rank=1, lags=2)])
def test_a_dropped_decimal_is_named_in_a_series_too_volatile_for_it_to_be_gross(fit):
    levels = quarterly(100 + cr.simulate(120, seed=3))
    levels.iloc[:, 0] *= np.exp(0.2 * np.random.default_rng(0).standard_normal(120))
    assert not [w for w in fit(levels).forecast(2).warnings if "decimal" in w.message]
    levels.iloc[-1, 0] = levels.iloc[-2, 0] / 10
    [warning] = [w for w in fit(levels).forecast(2).warnings if "decimal" in w.message]
    assert warning.rows == (levels.index[-1],)


def test_a_value_whose_square_overflows_is_refused():
    with pytest.raises(cr.InputError, match="too large"):
        cr.auto_vecm(DATA[:-1]).append(slipped(-1, 1e160)).forecast(1)
