"""Both kinds of model on data with gaps: their fill, forecasts, new rows and analyses."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import cointrank as cr
from designs.fleet_designs import store
from designs.gap_designs import as_it_arrives, punched
from fixtures import reloaded, us_macro

DATA = np.exp(us_macro())
ARRIVED = as_it_arrives(np.random.default_rng(0), DATA)
MODELS = {
    "classical": partial(cr.fit, rank=1, lags=3, log=True),
    "robust": partial(cr.fit, rank=1, lags=2, log=True, robust=True, breaks="1974Q1", seasons=4),
    "average": partial(cr.auto_vecm, log=True),
}
each_model = pytest.mark.parametrize("fit", MODELS.values(), ids=MODELS)


@each_model
def test_with_nothing_missing_the_option_changes_no_number(fit):
    plain, filled = fit(DATA), fit(DATA, gaps="fill")
    assert filled.to_dict() == plain.to_dict()
    assert filled.forecast(4).to_dict() == plain.forecast(4).to_dict()
    assert_frame_equal(filled.filled, DATA, check_names=False)
    assert filled.filled_cells().empty


@each_model
def test_the_fill_keeps_what_was_seen_and_the_forecast_starts_after_it(fit, tmp_path):
    padded = ARRIVED.reindex(ARRIVED.index.append(pd.period_range("2009Q4", periods=2, freq="Q")))
    model, missing = fit(padded, gaps="fill"), ARRIVED.reindex(DATA.index).isna()
    assert model.filled.index.equals(DATA.index)
    assert_allclose(model.filled.to_numpy()[~missing], DATA.to_numpy()[~missing], rtol=1e-13)
    cells = model.filled_cells()
    assert_allclose(cells["mean"], model.filled.to_numpy().T[missing.T])
    assert ((cells["lower"] < cells["mean"]) & (cells["mean"] < cells["upper"])).all()
    assert model.to_dict()["filled"] == missing.sum().to_dict()
    unseen = missing | missing.shift(fill_value=False)
    assert model.residuals.isna().equals(unseen.iloc[-len(model.residuals) :])

    forecast = model.forecast(4)
    assert str(forecast.mean.index[0]) == "2009Q4"
    assert f"Filled {missing.sum().sum()} missing values" in str(forecast)
    assert forecast.stderr.iloc[0, -1] > 1.2 * fit(DATA).forecast(1).stderr.iloc[0, -1]
    assert "filled" in [line.get_label() for line in forecast.plot().axes[-1].lines]
    loaded = reloaded(model, tmp_path)
    assert loaded.forecast(4).to_dict() == forecast.to_dict()
    assert_frame_equal(loaded.filled, model.filled)
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 4


@each_model
def test_values_that_arrive_late_replace_their_estimates(fit):
    early, ragged = fit(DATA.iloc[:-4]), DATA.iloc[-4:].copy()
    ragged.iloc[-2:, 0] = np.nan
    with pytest.raises(cr.InputError, match="gaps='fill'"):
        early.append(ragged)
    waiting = early.append(ragged.drop(ragged.index[1]), gaps="fill")
    assert "Filled 5 missing values" in " ".join(waiting.notes)
    # First a cell alone, and then the whole download.
    done = waiting.append(DATA.iloc[-2:-1, :1]).append(DATA)
    assert not [note for note in done.notes if "Filled" in note or "revised" in note]
    assert_allclose(done.forecast(4).to_frame(), early.append(DATA).forecast(4).to_frame(), 1e-10)
    assert_allclose(
        waiting.refit().filled,
        fit(
            waiting.filled.where(DATA.eq(waiting.filled) | np.isclose(DATA, waiting.filled, 1e-12)),
            gaps="fill",
        ).filled,
        1e-5,
    )


@each_model
def test_rows_give_the_same_one_by_one_and_without_dates(fit):
    gapped = ARRIVED.reindex(DATA.index)
    early = step = fit(gapped.iloc[:-8], gaps="fill")
    for row in range(-8, 0):
        step = step.append(gapped.iloc[[row]])
    assert_allclose(step.forecast(3).to_frame(), early.append(gapped).forecast(3).to_frame(), 1e-10)
    plain = early.append(gapped.to_numpy())
    assert_allclose(plain.forecast(3).mean, step.forecast(3).mean, 1e-10)


@each_model
def test_an_ended_series_holds_no_other_back(fit):
    ended = DATA.copy()
    ended.iloc[-24:, 2] = np.nan
    assert "gaps='fill'" in fit(ended).forecast(1).warnings[0].message
    forecast = fit(ended, gaps="fill").forecast(1)
    assert forecast.warnings[0].code == "gaps"
    assert forecast.warnings[0].series == ("realinv",)
    assert_allclose(forecast.mean.iloc[0, :2], fit(DATA).forecast(1).mean.iloc[0, :2], rtol=0.012)


def test_a_late_starter_costs_the_others_little():
    errors = np.zeros(2)
    for seed in range(12):
        values = np.log(store(np.random.default_rng(seed), 156, 3))
        late = values[:-12].copy()
        late[:-20, 0] = np.nan
        for place, data in enumerate((values[:-12], late)):
            mean = cr.auto_vecm(data, gaps="fill").forecast(12).mean.to_numpy()
            errors[place] += np.abs(mean - values[-12:])[:, 1:].mean()
    assert errors[1] < 1.05 * errors[0]


def test_the_average_fills_seasonal_data_within_its_intervals():
    covered, errors, lines = [], [], []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        values = np.log(store(rng, 180, 3))
        gapped = punched(rng, values)
        cells = cr.auto_vecm(gapped, gaps="fill").filled_cells(coverage=0.9)
        truth, at = values.T[np.isnan(gapped.T)], np.isnan(gapped.T)
        covered += list((cells["lower"] < truth) & (truth < cells["upper"]))
        errors += list(abs(cells["mean"] - truth))
        lines += list(
            abs(pd.DataFrame(gapped).interpolate(limit_direction="both").to_numpy().T[at] - truth)
        )
    assert 0.85 < np.mean(covered) < 0.97
    assert np.mean(errors) < 0.4 * np.mean(lines)


def test_the_average_keeps_an_identity_a_constant_and_a_slip_out_of_the_fill():
    data = DATA.assign(total=DATA.sum(axis=1), flat=5.0)
    gapped = data.copy()
    gapped.iloc[[40, -1], 0] = gapped.iloc[90:99, [1, 3]] = gapped.iloc[70, 4] = np.nan
    filled = cr.auto_vecm(gapped, gaps="fill").filled
    assert_allclose(filled.iloc[[40, 70, -1]], data.iloc[[40, 70, -1]], rtol=1e-9)
    assert_allclose(filled["total"], filled.iloc[:, :3].sum(axis=1), rtol=1e-9)

    slipped = DATA.copy()
    slipped.iloc[150, 0], slipped.iloc[150, 1] = 10 * DATA.iloc[150, 0], np.nan
    filled = cr.auto_vecm(slipped, gaps="fill", log=True).filled
    assert filled.iloc[150, 1] == pytest.approx(DATA.iloc[150, 1], rel=0.01)


@each_model
def test_exogenous_series_and_impulses_may_have_gaps_too(fit):
    impulse = pd.DataFrame({"oil": ARRIVED.index == "1980Q2"}, ARRIVED.index)
    model = fit(ARRIVED.iloc[:, :2], exog=ARRIVED.iloc[:, 2:], dummies=impulse, gaps="fill")
    assert "Took the dummy 'oil' to be zero in 1 row." in model.notes
    assert np.isfinite(model.forecast(1, exog=[[1500.0]]).upper).all(axis=None)
    weather = pd.DataFrame({"rain": np.sin(np.arange(len(ARRIVED)))}, ARRIVED.index)
    with pytest.raises(cr.InputError, match="'rain' has no value at 1975Q4"):
        fit(ARRIVED, dummies=weather, gaps="fill")


def test_standard_errors_restrictions_and_intervals_allow_for_the_gaps():
    ratios, statistics, covered = [], [], []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shocks = rng.standard_normal((200, 2))
        values = shocks.cumsum(axis=0)
        for row in range(1, 200):
            values[row, 0] = values[row - 1] @ [0.7, 0.3] + shocks[row, 0]
        gapped = punched(rng, values, 0.15, 0.3)
        gapped[[0, -1]] = values[[0, -1]]
        model = cr.fit(gapped, rank=1, lags=1, trend="constant", gaps="fill")
        cells, truth = model.filled_cells(coverage=0.9), values.T[np.isnan(gapped.T)]
        covered.append(((cells["lower"] < truth) & (truth < cells["upper"])).mean())
        ratios.append((model.alpha.iloc[:, 0] - [-0.3, 0]) / model.stderr.alpha.iloc[:, 0])
        statistics.append(model.restrict(alpha="y1").statistic)
    assert 0.85 < np.sqrt(np.mean(np.square(ratios))) < 1.25
    assert 0.6 < np.mean(statistics) < 1.6
    assert 0.86 < np.mean(covered) < 0.93


def test_later_spreads_and_the_monitor_use_no_later_row():
    pair = cr.simulate(400, rank=1, stationary_root=0.6, seed=1)
    model, later = cr.fit(pair[:300], rank=1, lags=2), punched(np.random.default_rng(0), pair[300:])
    later[[49, -1]] = pair[[349, -1]]
    later[49, 0] = np.nan
    whole = model.spreads(later, gaps="fill")
    assert_allclose(whole.iloc[:350], model.spreads(later[:50], gaps="fill"), atol=1e-12)
    watch = model.monitor(later, gaps="fill")
    assert watch.alarm is None
    assert "adds no evidence" in " ".join(watch.notes)
    assert_allclose(
        model.monitor(later[:50], gaps="fill").update(later[50:]).evidence, watch.evidence
    )
    later[30:, 1] += 8 * pair[:, 1].std()
    assert model.monitor(later, gaps="fill").alarm is not None
    json.dumps(model.monitor(later, gaps="fill").to_dict(), allow_nan=False)
    watch.plot()


def test_a_backtest_scores_only_what_was_observed():
    gapped = np.log(ARRIVED)
    gapped.iloc[:150, 0] = np.nan
    result = cr.backtest(gapped, steps=3, origins=5, gaps="fill")
    errors, known = result.errors, gapped.stack().dropna()
    assert_allclose(
        errors["actual"], known[list(zip(errors["date"], errors["series"], strict=True))]
    )
    assert 0 < (errors["series"] == "realgdp").sum() < (errors["series"] == "realcons").sum()
    assert "nan" not in str(result)
    last = errors[errors["origin"] == result.origins[-1]]
    alone = cr.auto_vecm(gapped.loc[: result.origins[-1] - 1], gaps="fill").forecast(3).mean.stack()
    assert_allclose(last["forecast"], alone[list(zip(last["date"], last["series"], strict=True))])


def test_the_averages_fitted_values_are_its_one_step_forecasts():
    data = us_macro()
    model = cr.auto_vecm(data, seasons=None)
    assert_frame_equal(model.fitted_values + model.residuals, data.iloc[6:], check_names=False)
    average, levels = model._averaged.average, data.to_numpy()
    start = average.at_rest((levels[:6] - average.centre) / average.scale)
    state = average.advance(start, levels[6:100], np.empty((94, 0)), 6)[0]
    paths = average.look_ahead(state, np.empty((1, 0)), np.empty((1, 0)), 100)[0]
    expected = average.shares @ paths[:, 0] * average.scale + average.centre
    assert_allclose(model.fitted_values.loc[data.index[100]], expected, rtol=1e-12)


CALENDARS = {
    "years": pd.Index(np.arange(1900, 2020), name="year"),
    "months": pd.date_range("2000-01-01", periods=120, freq="MS"),
    "month ends": pd.date_range("2000-01-01", periods=120, freq="ME"),
    "last working days": pd.date_range("2000-01-01", periods=120, freq="BME"),
    "quarter ends": pd.date_range("1980-01-01", periods=120, freq="QE"),
    "half years": pd.period_range("1950Q1", periods=120, freq="2Q"),
    "weeks": pd.date_range("2020-01-01", periods=120, freq="W-FRI", tz="Asia/Tokyo"),
    "days": pd.date_range("2021-01-01", periods=120, freq="D", tz="Europe/Paris"),
    "hours": pd.date_range("2021-03-26", periods=120, freq="h", tz="Europe/Paris"),
    "periods of a day": pd.period_range("2021-01-01", periods=120, freq="D"),
}


@pytest.mark.parametrize("index", CALENDARS.values(), ids=CALENDARS)
def test_rows_that_the_dates_skip_are_gaps(index):
    data = pd.DataFrame(cr.simulate(120, seed=2), index)
    kept = np.delete(np.arange(120), [1, 40, 41, 49, 86, 113, 114])
    model = cr.fit(data.iloc[kept[kept < 110]], rank=1, lags=1, gaps="fill")
    later = model.append(data.iloc[kept[kept > 110]].iloc[:-1])
    assert later.filled.index.tolist() == index[:-1].tolist()
    assert later.forecast(1).mean.index[0] == index[-1]


def test_holidays_are_no_gaps_but_a_missing_month_is():
    days = pd.bdate_range("2020-01-01", periods=300)
    data = pd.DataFrame(cr.simulate(300, seed=2), days).drop(days[[20, 21, 90]])
    assert cr.auto_vecm(data, gaps="fill").filled.index.equals(data.index)
    filled = cr.auto_vecm(data.drop(days[150:172]), gaps="fill").filled
    assert filled.index.tolist() == data.index.tolist()
    typo = pd.DataFrame(DATA.to_numpy(), DATA.index[1:].insert(0, pd.Period("1659Q1")))
    with pytest.raises(cr.InputError, match="1659Q1 is followed by 1959Q2"):
        cr.auto_vecm(typo, gaps="fill")


@each_model
def test_the_order_of_the_columns_changes_no_fill(fit):
    turned = fit(ARRIVED.iloc[:, ::-1], gaps="fill").filled
    assert_allclose(turned.iloc[:, ::-1], fit(ARRIVED, gaps="fill").filled, rtol=1e-5)


def test_a_slip_beside_a_gap_stays_out_of_the_fill_or_is_told():
    data = DATA.copy()
    data.iloc[100, 0] *= 10
    data.iloc[100, 1] = data.iloc[101, 0] = np.nan
    filled = MODELS["average"](data, gaps="fill").filled
    assert_allclose(
        [filled.iloc[100, 1], filled.iloc[101, 0]], DATA.to_numpy()[[100, 101], [1, 0]], rtol=0.02
    )
    data.iloc[101, 0] = DATA.iloc[101, 0]
    warned = {own.code: own for own in MODELS["robust"](data, gaps="fill").warnings}
    assert warned["gaps"].series == ("realgdp",)
    assert "realcons" not in warned["outliers"].series


@each_model
def test_a_mistyped_year_is_not_filled_up_to(fit):
    data = DATA.set_axis([*DATA.index[:-1], DATA.index[-1] + 200])
    with pytest.raises(cr.InputError, match="skip too many rows"):
        fit(data, gaps="fill")
    later = 1.01 * DATA.iloc[-1:].set_axis(DATA.index[-1:] + 8)
    assert "gaps" in {own.code for own in fit(DATA, gaps="fill").append(later).forecast(1).warnings}


def test_no_residual_is_made_from_an_estimate_that_looked_ahead():
    data = DATA.copy()
    data.iloc[100, 1] = np.nan
    residuals = MODELS["average"](data, gaps="fill").residuals.iloc[:, 1]
    assert residuals.index[residuals.isna()].tolist() == DATA.index[100:102].tolist()


def test_numbers_that_stand_for_quarters_add_no_rows():
    data = DATA.set_axis(DATA.index.year * 10 + DATA.index.quarter)
    assert len(MODELS["average"](data, gaps="fill").filled) == len(DATA)


def test_a_regime_without_values_is_refused():
    data = DATA.copy()
    data.iloc[:80, 2] = np.nan
    with pytest.raises(cr.InputError, match="realinv"):
        MODELS["robust"](data, gaps="fill")
