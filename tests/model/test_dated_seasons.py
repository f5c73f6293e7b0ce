"""Seasons where rows are missing, against dummies that are written out from the dates."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._cli import main
from cointrank._storage.document import checksum
from fixtures import HERE, mixed_system, reloaded, statistics

FOLLOWS = "follow the dates"
NEW_YORK = "America/New_York"
WEEKDAYS = pd.bdate_range("2019-01-01", periods=420)


def thinned(index, share=0.05):
    return index[np.random.default_rng(1).random(len(index)) > share]


def sessions(days, times):
    return pd.DatetimeIndex([day + time for day in days for time in pd.to_timedelta(times)])


def frame_on(index, effect=0.0):
    values = mixed_system(2, len(index), 2) + np.reshape(effect, (-1, 1))
    return pd.DataFrame(values, index, ["a", "b"])


def centred(seasons):
    dummies = pd.get_dummies(np.asarray(seasons), dtype=float).to_numpy()
    return dummies[:, 1:] - 1 / dummies.shape[1]


def has_note(result, words=FOLLOWS):
    return any(words in note for note in result.notes)


def weekday(index):
    return index.day_of_week


def clock(index):
    return 60 * index.hour + index.minute


def by_place(whole, count, share=0.05):
    index = thinned(whole, share)
    return index, whole.get_indexer(index) % count


def by_date(whole, season, share=0.05):
    index = thinned(whole, share)
    return index, np.asarray(season(index))


TRADING = thinned(WEEKDAYS)
HOURS = pd.date_range("2024-02-26", periods=500, freq="h", tz=NEW_YORK)
BARS = sessions(WEEKDAYS[20:80], [f"{hour}h30min" for hour in range(9, 16)])
JITTER = pd.to_timedelta(np.random.default_rng(0).integers(-90, 90, 500), "s")
GAPS = {
    "holidays": by_date(WEEKDAYS, weekday),
    "many holidays": by_date(WEEKDAYS, weekday, 0.4),
    "closing times": by_date((WEEKDAYS + pd.Timedelta("16h")).tz_localize(NEW_YORK), weekday),
    "UTC days elsewhere": by_place(WEEKDAYS.tz_localize("UTC").tz_convert(NEW_YORK), 5),
    "periods": (TRADING.to_period("D"), TRADING.day_of_week),
    "text": (TRADING.strftime("%Y-%m-%d"), TRADING.day_of_week),
    "a fortnight": by_place(WEEKDAYS, 10),
    "Sunday to Thursday": by_date(WEEKDAYS - pd.Timedelta(days=1), weekday),
    "three days a week": by_date(WEEKDAYS[WEEKDAYS.day_of_week % 2 == 0], weekday),
    "every day": by_date(pd.date_range("2019", periods=400), weekday),
    "every day, in fours": by_place(pd.date_range("2019", periods=400), 4),
    "every third day": by_place(pd.date_range("2019", periods=400, freq="3D"), 6),
    "half-months": by_place(pd.date_range("2000", periods=400, freq="SME"), 24),
    "hours": by_date(HOURS, clock),
    "hours, stamped late": (thinned(HOURS.tz_convert(None) + JITTER), by_place(HOURS, 24)[1]),
    "four UTC hours elsewhere": by_place(
        pd.date_range("2024-02-01", periods=400, freq="4h", tz="UTC").tz_convert(NEW_YORK), 6
    ),
    "hourly bars": by_date(BARS.tz_localize(NEW_YORK), clock),
    "their week": by_place(BARS, 35),
    "bars around a lunch": by_date(
        sessions(WEEKDAYS[:70], ["9h", "10h", "11h", "13h", "14h"]), clock
    ),
    "two fixings": by_date(sessions(WEEKDAYS[:200], ["10h30min", "15h"]), clock),
    "minutes of the hour": by_date(
        sessions(WEEKDAYS[:3], pd.timedelta_range("9h30min", periods=390, freq="min")),
        lambda index: index.minute,
    ),
}


@pytest.mark.parametrize("name", GAPS)
def test_seasons_are_the_dates_own(name, tmp_path):
    index, seasons = GAPS[name]
    data, count, dummies = frame_on(index), len(set(seasons)), centred(seasons)
    result = cr.johansen(data, lags=2, seasons=count)
    assert_allclose(statistics(result), statistics(cr.johansen(data, lags=2, dummies=dummies)))
    assert has_note(result)

    seen, ahead = len(data) - 60, len(data) - 30
    ours = cr.fit(data.iloc[:seen], rank=1, lags=2, seasons=count)
    theirs = cr.fit(data.iloc[:seen], rank=1, lags=2, dummies=dummies[:seen])
    ours = reloaded(reloaded(ours, tmp_path).append(data.iloc[:ahead]), tmp_path)
    forecast = ours.forecast(30, dates=index[ahead:])
    expected = theirs.append(data.iloc[seen:ahead]).forecast(30, dummies=dummies[ahead:])
    assert_allclose(forecast.mean, expected.mean, atol=1e-8)
    assert has_note(forecast)
    assert_allclose(ours.residuals, theirs.residuals, atol=1e-8)
    whole = cr.fit(data.iloc[:ahead], rank=1, lags=2, dummies=dummies[:ahead])
    assert_allclose(ours.refit().residuals, whole.residuals, atol=1e-8)


@pytest.mark.parametrize(
    "test",
    [
        cr.rank_test,
        lambda data, **options: cr.rank_test(data, robust=True, **options),
        lambda data, **options: cr.johansen(data, breaks=TRADING[200], **options),
    ],
)
def test_every_rank_test_follows_them(test):
    data = frame_on(TRADING, 5.0 * (TRADING.day_of_week == 0))
    ours, theirs = test(data, seasons=5), test(data, dummies=centred(TRADING.day_of_week))
    assert_allclose(statistics(ours), statistics(theirs), rtol=1e-6)
    assert_allclose(ours.fit(rank=1).residuals, theirs.fit(rank=1).residuals, atol=1e-6)
    assert has_note(ours)
    assert has_note(ours.fit())


def test_each_regime_follows_them():
    data, dummies = frame_on(TRADING), centred(TRADING.day_of_week)
    result = cr.regime_rank_test(data, breaks=TRADING[203], lags=2, seasons=5)
    for regime, rows in zip(result.regimes, (slice(203), slice(203, None)), strict=True):
        expected = cr.johansen(data.iloc[rows], lags=2, dummies=dummies[rows])
        assert_allclose(statistics(regime), statistics(expected))


WHOLE = {
    "business days": (WEEKDAYS, (4, 5, 7, 10)),
    "every second one": (WEEKDAYS[::2], (5, 7, 10)),
    "three days a week": (WEEKDAYS[WEEKDAYS.day_of_week.isin([0, 3, 4])], (3, 4, 7)),
    "hours into summer": (HOURS, (7, 24)),
    "whole sessions": (BARS, (2, 3, 7, 24, 35)),
    "whole sessions in UTC": (BARS.tz_localize(NEW_YORK).tz_convert("UTC"), (4, 7, 8)),
    "sessions with holidays": (BARS[BARS.day != 18], (4, 7)),
    "months": (pd.date_range("2000", periods=200, freq="BME"), (5, 12)),
    "row numbers with gaps": (thinned(pd.RangeIndex(400)), (5,)),
}


@pytest.mark.parametrize("name", WHOLE)
def test_without_missing_rows_seasons_count_rows_as_ever(name):
    index, counts = WHOLE[name]
    data = frame_on(index)
    for count in counts:
        result = cr.rank_test(data, seasons=count)
        plain = cr.rank_test(data.to_numpy(), seasons=count)
        assert np.array_equal(statistics(result), statistics(plain))
        assert result.notes == plain.notes


@pytest.mark.parametrize("count", [4, 7, 21, 50])
def test_a_number_that_is_no_cycle_of_the_dates_counts_rows_and_says_so(count):
    data = frame_on(TRADING)
    result = cr.johansen(data, lags=1, seasons=count)
    plain = cr.johansen(data.to_numpy(), lags=1, seasons=count)
    assert np.array_equal(statistics(result), statistics(plain))
    assert has_note(result, "count rows")


@pytest.mark.parametrize("stray", ["2019-06-08", "2019-06-07 15:00"])
def test_a_stray_row_counts_as_the_day_before_it(stray):
    index = TRADING.union(pd.DatetimeIndex([stray]))
    data, dummies = frame_on(index), centred(np.minimum(index.day_of_week, 4))
    ours, theirs = cr.johansen(data, seasons=5), cr.johansen(data, dummies=dummies)
    assert_allclose(statistics(ours), statistics(theirs))
    assert cr.auto_vecm(mondays(index)).seasons == 5


def mondays(index, size=20.0):
    return frame_on(index, size * (index.day_of_week == 0))


def assert_peaks_on_mondays(forecast, dates):
    path = forecast.mean.a.to_numpy()
    assert (path - path.min() > 10).tolist() == (dates.day_of_week == 0).tolist()


@pytest.mark.parametrize("seasons", ["auto", 5])
@pytest.mark.parametrize("share", [0.05, 0.3])
def test_the_average_finds_a_weekday_effect_and_keeps_it_on_its_day(seasons, share, tmp_path):
    data = mondays(thinned(WEEKDAYS, share))
    model = cr.auto_vecm(data.iloc[:-60], seasons=seasons)
    assert model.seasons == 5
    assert has_note(model)
    plain = cr.auto_vecm(frame_on(data.index).iloc[:-60], seasons=None).forecast(1).stderr
    assert_allclose(model.forecast(1).stderr, plain, rtol=0.25)
    for stop in range(-59, -12, 6):
        model = reloaded(model.append(data.iloc[:stop]), tmp_path)
        next_days = pd.bdate_range(data.index[stop - 1], periods=6)[1:]
        assert_peaks_on_mondays(model.forecast(5), next_days)
        assert_peaks_on_mondays(model.forecast(8, dates=data.index[stop:]), data.index[stop:][:8])
    assert has_note(model.forecast(5), "no row to be missing")
    assert not has_note(model.forecast(5, dates=next_days), "no row to be missing")
    assert_peaks_on_mondays(model.refit().forecast(5), next_days)
    revised = model.append(data.iloc[:stop] + 0.01)
    assert_peaks_on_mondays(revised.forecast(5), next_days)
    paths = model.simulate(8, paths=2000, dates=data.index[stop:])
    assert_allclose(paths.mean(axis=0), model.forecast(8, dates=data.index[stop:]).mean, atol=1)


def test_the_average_finds_no_pattern_where_there_is_none():
    index = thinned(WEEKDAYS, 0.2)
    walks = np.random.default_rng(0).standard_normal((40, len(index), 1)).cumsum(axis=1)
    assert sum(cr.auto_vecm(pd.DataFrame(walk, index)).seasons is not None for walk in walks) <= 1


@pytest.mark.parametrize(("name", "count"), [("hours", 24), ("hourly bars", 7)])
def test_the_average_finds_the_hours_of_a_day(name, count):
    index = GAPS[name][0]
    data = frame_on(index, 20.0 * (index.hour == 10) + 5 * np.sin(index.hour))
    model = cr.auto_vecm(data.iloc[:-24])
    path = model.forecast(24, dates=index[-24:]).mean.a
    assert model.seasons == count
    assert path.idxmax().hour == 10


@pytest.mark.parametrize("fit", [cr.auto_vecm, lambda data: cr.fit(data, rank=1, seasons=5)])
def test_the_first_holiday_may_come_after_the_fit(fit, tmp_path):
    data = mondays(WEEKDAYS.delete([402, 408]))
    model = fit(data.iloc[:400])
    assert not has_note(model)
    model = reloaded(model, tmp_path).append(data.iloc[400:404])
    assert has_note(model)
    # Rows without dates lose the calendar, and dates must still set the season after them.
    model = model.append(data.to_numpy()[404]).append(data.iloc[405:410])
    for each in (model, reloaded(model.refit(), tmp_path)):
        assert_peaks_on_mondays(each.forecast(5), data.index[410:415])


def test_a_calendars_own_holidays_are_foreseen():
    index = pd.bdate_range("2019-01-01", periods=400, freq="C", holidays=WEEKDAYS[[9, 99, 394]])
    forecast = cr.auto_vecm(mondays(index).iloc[:390]).forecast(10)
    assert_peaks_on_mondays(forecast, index[390:])


def test_the_monitor_takes_the_seasons_of_later_dates():
    data = frame_on(TRADING)
    model = cr.fit(data.iloc[:300], rank=1, lags=2, seasons=5)
    dummies = pd.DataFrame(centred(TRADING.day_of_week), TRADING, list("wxyz"))
    written = cr.fit(data.iloc[:300], rank=1, lags=2, dummies=dummies.iloc[:300])
    watch = model.monitor(data.iloc[300:350]).update(data.iloc[350:])
    expected = written.monitor(data.join(dummies).iloc[300:])
    assert_allclose(watch._readings.errors, expected._readings.errors, atol=1e-9)
    assert watch.evidence.equals(model.monitor(data).evidence)


def test_screens_and_windows_follow_each_slices_own_dates():
    data = pd.DataFrame(mixed_system(4, len(TRADING), 4), TRADING, list("abcd"))
    data.iloc[:7, 0] = data.iloc[-7:, 3] = np.nan
    table = cr.screen(data, seasons=5, lags=2)
    assert FOLLOWS in table.attrs["notes"][0]
    for row in table.itertuples():
        pair = data[[row.series_1, row.series_2]].dropna()
        expected = cr.rank_test(pair, lags=2, dummies=centred(pair.index.day_of_week))
        assert row.statistic == pytest.approx(expected.tests[0].statistic)
    windows = cr.rolling(data[["b", "c"]], window=150, step=31, seasons=5, lags=2)
    for date, statistic in windows.statistic.items():
        part = data.loc[:date, ["b", "c"]].iloc[-150:]
        expected = cr.rank_test(part, lags=2, dummies=centred(part.index.day_of_week))
        assert statistic == pytest.approx(expected.tests[0].statistic)


def test_a_holdout_is_watched_with_the_dates_seasons():
    rng = np.random.default_rng(0)
    index = WEEKDAYS.delete([100, 330, 345])
    walk, noise = rng.standard_normal(len(index)).cumsum(), rng.standard_normal(len(index))
    data = pd.DataFrame({"a": walk + noise + 8 * (index.day_of_week == 3), "b": walk}, index)
    options = {"method": "johansen", "lags": 1, "seasons": 5, "holdout": 0.25}
    assert pd.isna(cr.screen(data, **options).holdout_alarm[0])
    assert pd.notna(cr.screen(data.reset_index(drop=True), **options).holdout_alarm[0])


def test_a_backtest_knows_the_holidays_ahead():
    data = mondays(thinned(WEEKDAYS, 0.15))
    seasonal, plain = (cr.backtest(each, steps=6) for each in (data, frame_on(data.index)))
    assert seasonal.errors.error.abs().mean() < 1.2 * plain.errors.error.abs().mean()


def test_the_warning_names_the_remedy():
    data = mondays(TRADING, 5.0)
    [found] = [each for each in cr.rank_test(data).warnings if each.code == "seasonality"]
    assert "seasons=5" in found.message
    assert "seasonality" not in [each.code for each in cr.rank_test(data, seasons=5).warnings]


def test_a_model_saved_while_seasons_counted_rows_goes_on_counting(tmp_path):
    data, file = mondays(TRADING), tmp_path / "model.json"
    counted = cr.fit(data.to_numpy()[:300], rank=1, lags=2, seasons=5)
    counted.save(file)
    document = json.loads(file.read_text())
    cr.fit(data.iloc[:300].set_axis(["y0", "y1"], axis=1), rank=1, lags=2).save(file)
    dated = json.loads(file.read_text())["model"]
    document["model"] |= {name: dated[name] for name in ("labels", "origin")}
    file.write_text(json.dumps(document | {"sha256": checksum(document["model"])}))
    model = cr.load(file)
    assert np.array_equal(model.residuals, counted.residuals)
    later = reloaded(model.append(data.iloc[300:]), tmp_path)
    expected = counted.append(data.to_numpy()[300:]).forecast(7).mean
    assert np.array_equal(later.forecast(7).mean, expected)
    assert has_note(later.refit())


@pytest.mark.parametrize(("index", "version"), [(WEEKDAYS, 1), (TRADING, 2)])
def test_only_seasons_that_skip_need_format_2(index, version, tmp_path):
    cr.fit(frame_on(index), rank=1, seasons=5).save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == version


def test_the_stored_file_with_a_rule_and_skips_still_opens():
    # Never regenerate these two files: they stand for what users have saved.
    expected = json.loads((HERE / "saved/version2_calendar_forecast.json").read_text())
    forecast = cr.load(HERE / "saved/version2_calendar.json").forecast(4).to_dict()
    assert_allclose(forecast["mean"], expected["mean"], rtol=1e-12)
    assert forecast["dates"] == ["2024-03-27", "2024-03-28", "2024-04-01", "2024-04-02"]


@pytest.mark.parametrize("command", ["test", "forecast", "screen"])
def test_the_commands_give_the_note(command, tmp_path, capsys):
    frame_on(TRADING.rename("date")).to_csv(tmp_path / "data.csv")
    assert main([command, str(tmp_path / "data.csv"), "--seasons", "5", "--json"]) == 0
    assert sum(FOLLOWS in note for note in json.loads(capsys.readouterr().out)["notes"]) == 1
