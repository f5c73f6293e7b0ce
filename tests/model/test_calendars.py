"""Later rows and future dates. Each index is made whole and then cut, so its own later dates are
the truth."""

import datetime
import functools
import json
import zoneinfo

import numpy as np
import pandas as pd
import pytest
from pandas import offsets
from pandas.tseries.holiday import FR, USFederalHolidayCalendar

import cointrank as cr
from cointrank._cli import main
from cointrank._storage.document import checksum
from fixtures import mixed_system, reloaded

ROWS, SEEN = 90, 60
NEW_YORK = "America/New_York"
HOLIDAYS = USFederalHolidayCalendar().holidays("2000-01-01", "2030-01-01")
either = pytest.mark.parametrize(
    "fit", [functools.partial(cr.fit, rank=1, lags=2), cr.auto_vecm], ids=["fit", "auto"]
)


def dates(start, freq, rows=ROWS, **options):
    return pd.date_range(start, periods=rows, freq=freq, **options)


def bare(index):
    """Without its frequency, as a file gives it."""
    return pd.DatetimeIndex(index, freq=None)


def months(first, unit="s"):
    return pd.DatetimeIndex((np.datetime64(first) + np.arange(ROWS)).astype(f"datetime64[{unit}]"))


def local_days(start, zone):
    times = dates(start, "D")
    return times.tz_localize(zone, np.ones(ROWS, bool), nonexistent="shift_forward")


def frame_on(index):
    return pd.DataFrame(mixed_system(3, len(index), 3), index, ["a", "b", "c"])


def assert_dates(index, expected):
    assert list(map(pd.Timestamp, index)) == list(map(pd.Timestamp, expected))


REGULAR = {
    **{
        f"quarters in {unit}": bare(dates("1994", "QS")).as_unit(unit) for unit in ("s", "ms", "ns")
    },
    "days in us": bare(dates("2020", "D")).as_unit("us"),
    "business days in s": bare(dates("2020", "B")).as_unit("s"),
    "month ends in s": bare(dates("2001", "ME")).as_unit("s"),
    "nanoseconds": dates("2020", "7ns"),
    "one month on": dates("2001-01-15", pd.DateOffset(months=1)),
    "one month on, from the 31st": dates("2001-01-31", pd.DateOffset(months=1)),
    "twice three months on": dates("1980-02-10", 2 * pd.DateOffset(months=3)),
    "one year on": dates("1930-07-01", pd.DateOffset(years=1)),
    "third Fridays": dates("2001-01-19", pd.DateOffset(months=1, day=1, weekday=FR(3))),
    "custom month ends": dates("2004", offsets.CustomBusinessMonthEnd(holidays=HOLIDAYS)),
    "custom month starts": dates("2004", offsets.CustomBusinessMonthBegin(holidays=HOLIDAYS)),
    "weeks without an anchor": dates("2020-01-01", offsets.Week()),
    "two such weeks": dates("2020-01-01", offsets.Week(2)),
    "custom days": dates("2020-09-01", offsets.CustomBusinessDay(holidays=HOLIDAYS)),
    "two custom days": dates("2020-05-01", offsets.CustomBusinessDay(2, holidays=HOLIDAYS)),
    "Sunday to Thursday": dates("2020", offsets.CDay(calendar=np.busdaycalendar("1111001"))),
    "opening hours": dates("2020-01-06 08:00", offsets.BusinessHour(start="08:00", end="10:00")),
    "hours with a lunch": dates(
        "2020-01-06 09:00",
        offsets.CustomBusinessHour(
            start=["09:00", "13:00"], end=["10:00", "14:00"], holidays=HOLIDAYS
        ),
    ),
    "half-months": dates("2010", offsets.SemiMonthEnd(day_of_month=20)),
    "retail quarters": dates("1990", offsets.FY5253Quarter()),
    "Easters": dates("1930", offsets.Easter()),
    "hours into summer": dates("2020-03-26", "h", tz="Europe/Paris"),
    "hours into winter": bare(dates("2020-10-22", "h", tz=zoneinfo.ZoneInfo("Europe/Paris"))),
    "days into summer": dates("2024-01-01", "D", tz=NEW_YORK),
    "a time that is skipped": local_days("2024-01-08 02:30", NEW_YORK),
    "a midnight that is skipped": local_days("2017-08-15", "America/Sao_Paulo"),
    "a time that is repeated": local_days("2024-09-02 01:30", NEW_YORK),
    "UTC days before a change": dates("2024-01-01", "D", tz="UTC").tz_convert(NEW_YORK),
    "UTC days after a change": dates("2024-02-01", "D", tz="UTC").tz_convert(NEW_YORK),
    "UTC business days": dates("2023-12-01", "B", tz="UTC").tz_convert("Europe/Berlin"),
    "UTC months": dates("2010", "MS", tz="UTC").tz_convert(NEW_YORK),
    "months from 1600": months("1600-01"),
    "months into 1677": months("1672-01", "us"),
    "months past 2262": months("2257-01"),
    "date objects from 1500": pd.Index(months("1500-01").date),
}


@either
@pytest.mark.parametrize("name", REGULAR)
def test_regular_dates_continue(fit, name, tmp_path):
    data = frame_on(REGULAR[name])
    model = fit(data.iloc[:SEEN])
    loaded = reloaded(model, tmp_path)
    for each in (model, loaded):
        assert_dates(each.forecast(ROWS - SEEN).mean.index, data.index[SEEN:])
    assert np.array_equal(loaded.forecast(3).mean, model.forecast(3).mean)
    for row in range(SEEN, SEEN + 4):
        loaded = reloaded(loaded.append(data.iloc[row : row + 1]), tmp_path)
        assert_dates(loaded.forecast(3).mean.index, data.index[row + 1 : row + 4])
    later = loaded.append(data.iloc[SEEN - 5 : SEEN + 12]).append(data.to_numpy()[SEEN + 12])
    for each in (later, reloaded(later.refit(), tmp_path)):
        assert_dates(each.forecast(ROWS - SEEN - 13).mean.index, data.index[SEEN + 13 :])
    assert later.notes == model.notes


@pytest.mark.parametrize("name", REGULAR)
def test_scenarios_spreads_and_monitors_take_the_same_dates(name):
    data = frame_on(REGULAR[name])
    past, future = data.iloc[:SEEN], data.iloc[SEEN:]
    model = cr.fit(past[["a", "b"]], exog=past.c, rank=1, lags=2)
    dated = model.forecast(9, exog=future.c, given=future[["a"]].iloc[[6]]).mean
    plain = model.forecast(
        9, exog=future.c.to_numpy(), given={"a": [np.nan] * 6 + [future.a.iloc[6]]}
    )
    assert dated.equals(plain.mean)
    assert_dates(model.spreads(future).index, data.index)
    assert_dates(model.monitor(data).evidence.index, future.index)
    revised = data.copy()
    revised.iloc[SEEN - 2] += 1
    assert "revised 1 earlier row" in model.append(revised).notes[0]
    with pytest.raises(cr.InputError, match=r"is due|long after"):
        model.append(future.iloc[-1:])


@either
@pytest.mark.parametrize("units", [("s", "ns"), ("ns", "s"), ("us", "ms")])
def test_later_rows_may_come_in_another_unit(fit, units):
    data = frame_on(bare(dates("2020", "B", ROWS + 1, tz=NEW_YORK).delete(SEEN + 3)))
    first, second = (data.set_axis(data.index.as_unit(unit)) for unit in units)
    model = fit(first.iloc[:SEEN]).append(second.iloc[SEEN - 3 :])
    assert model.refit().forecast(2).mean.equals(fit(data).forecast(2).mean)


def test_an_offset_whose_ranges_stop_short_gives_every_step():
    offset = offsets.BDay(offset=pd.Timedelta("1h"))
    data = frame_on(dates("2020", offset))
    index = cr.fit(data, rank=1).forecast(60).mean.index
    assert list(index) == [date + offset for date in (data.index[-1], *index[:-1])]


def test_fractions_of_a_second_are_not_cut_off():
    data = frame_on(dates("2020", "s").as_unit("s"))
    late = data.iloc[SEEN:].set_axis(data.index[SEEN:].as_unit("ms") + pd.Timedelta("400ms"))
    with pytest.raises(cr.InputError, match=r"00:01:00\.4.* is due"):
        cr.fit(data.iloc[:SEEN], rank=1).append(late)


@either
def test_later_rows_show_which_clock_the_days_keep(fit):
    # Seven in the evening, in New York's winter, is also midnight in UTC.
    for index in (
        bare(dates("2024-01-01 19:00", "D", tz=NEW_YORK)),
        bare(dates("2024-01-01 06:00", "D", tz="UTC").tz_convert(NEW_YORK)),
    ):
        data = frame_on(index)
        model = fit(data.iloc[:SEEN]).append(data.iloc[SEEN:75])
        assert_dates(model.forecast(15).mean.index, index[75:])


@either
@pytest.mark.parametrize(("start", "freq"), [("2019-01-04", "W-FRI"), ("2019-01-01", "BME")])
def test_a_holiday_may_move_a_date_but_no_period_may_be_missing(fit, start, freq, tmp_path):
    index = dates(start, freq)
    moved = index.where(np.arange(ROWS) != SEEN + 2, index - pd.Timedelta(days=1))
    data = frame_on(bare(moved))
    model = reloaded(fit(data.iloc[:SEEN]).append(data.iloc[SEEN : SEEN + 3]), tmp_path)
    assert_dates(model.forecast(5).mean.index, index[SEEN + 3 : SEEN + 8])
    irregular = fit(data.iloc[: SEEN + 5])
    assert len(irregular.append(data).forecast(1).mean) == 1
    for each in (model, irregular):
        with pytest.raises(cr.InputError, match=r"is due|long after"):
            each.append(data.iloc[SEEN + 6 :])


def sessions(days, *spans, freq="min"):
    pieces = [
        pd.date_range(f"{day} {a}", f"{day} {b}", freq=freq) for day in days for a, b in spans
    ]
    return pieces[0].append(pieces[1:])


WALL_STREET = sessions(["2024-03-07", "2024-03-08", "2024-03-12"], ("09:30", "15:59"))
TOKYO = sessions(["2024-04-26", "2024-04-30"], ("09:00", "11:29"), ("12:30", "14:59"))
SESSIONS = {
    "the next day": (WALL_STREET, 390),
    "from within the first day": (WALL_STREET, 200),
    "a long weekend": (WALL_STREET, 780),
    "in a zone whose clocks change": (WALL_STREET.tz_localize(NEW_YORK), 390),
    "as periods": (WALL_STREET.to_period("min"), 390),
    "as periods with a night": (WALL_STREET.to_period("min"), 500),
    "after lunch": (TOKYO, 150),
    "after a day with a lunch": (TOKYO, 300),
    "an hour's pause": (dates("2024-03-04 18:00", "5min", 288 + 276).delete(range(276, 288)), 276),
    "a first weekend": (dates("2024-03-04", "h", 288).delete(range(120, 168)), 120),
}


@either
@pytest.mark.parametrize("name", SESSIONS)
def test_the_next_session_can_be_appended(fit, name, tmp_path):
    index, seen = SESSIONS[name]
    data = frame_on(index)
    model = reloaded(fit(data.iloc[:seen]), tmp_path)
    expected = model.append(data.to_numpy()[seen:]).forecast(2).mean.to_numpy()
    one_by_one = reloaded(model.append(data.iloc[seen : seen + 1]), tmp_path).append(data)
    for later in (model.append(data.iloc[seen:]), one_by_one):
        np.testing.assert_allclose(later.forecast(2).mean, expected, rtol=1e-10)
        assert later.refit().forecast(2).mean.equals(fit(data).forecast(2).mean)


def test_a_scenario_for_the_next_session_labels_the_forecast():
    data = frame_on(WALL_STREET)
    past, future = data.iloc[:390], data.iloc[390:395]
    partial = cr.fit(past[["a", "b"]], exog=past.c, rank=1).forecast(5, exog=future.c)
    given = cr.fit(past, rank=1).forecast(5, given=future[["a"]])
    assert partial.mean.index.equals(future.index)
    pd.testing.assert_series_equal(given.mean.a, future.a, check_freq=False)
    assert cr.fit(past, rank=1).spreads(data).index.equals(data.index)


@pytest.mark.parametrize(
    ("index", "seen", "resumes"),
    [
        (WALL_STREET, 200, 205),
        (dates("2024", "h", 600), 400, 420),
        (dates("2024", "h", 600).delete(30), 400, 480),
        (dates("2024", "D"), SEEN, SEEN + 1),
        (sessions(["2024-03-04", "2024-05-06"], ("09:30", "15:59")), 390, 390),
    ],
)
def test_other_gaps_are_still_refused(index, seen, resumes):
    data = frame_on(index)
    with pytest.raises(cr.InputError, match=r"is due|long after"):
        cr.fit(data.iloc[:seen], rank=1).append(data.iloc[resumes:])


def test_eight_hours_a_day_need_not_be_nine_to_five():
    index = sessions(pd.bdate_range("2024-03-04", periods=12).date, ("10:00", "17:00"), freq="h")
    model = cr.fit(frame_on(index).iloc[:80], rank=1)
    assert model.forecast(3).mean.index.name == "step"
    assert model.spreads(frame_on(index)).index.equals(index)


def test_trading_days_as_periods_can_be_appended():
    data = frame_on(dates("2020", "B").to_period("D"))
    model = cr.fit(data.iloc[:SEEN], rank=1)
    assert_dates(model.spreads(data.iloc[SEEN:]).index, dates("2020", "B"))


@either
def test_dates_label_the_steps(fit):
    data = frame_on(bare(REGULAR["custom days"]))
    model, ahead = fit(data.iloc[:SEEN]), data.index[SEEN:]
    for form in (ahead, ahead.strftime("%Y-%m-%d").tolist(), ahead.date, ahead.to_series()):
        forecast = model.forecast(5, dates=form).mean
        assert forecast.equals(model.forecast(5).mean.set_axis(ahead[:5]))
    given = model.forecast(5, dates=ahead, given=data.loc[[ahead[3]], ["a"]])
    assert given.mean.a.iloc[3] == pytest.approx(data.a[ahead[3]])
    for wrong, message in (
        (ahead[:2], "too few"),
        (data.index, "not later than"),
        (ahead[::-1], "not later than"),
        (list("abcde"), "list of dates"),
        (3, "list of dates"),
    ):
        with pytest.raises(cr.InputError, match=message):
            model.forecast(5, dates=wrong)
    with pytest.raises(cr.InputError, match="has no dates"):
        fit(data.to_numpy()).forecast(5, dates=ahead)
    with pytest.raises(cr.InputError, match="is due"):
        fit(frame_on(months("2000-01")).iloc[:SEEN]).forecast(2, dates=["2005-01-01", "2005-03-01"])


def test_arguments_must_agree_on_the_dates():
    data = frame_on(bare(REGULAR["custom days"]))
    model = cr.fit(data[["a", "b"]].iloc[:SEEN], exog=data.c.iloc[:SEEN], rank=1)
    with pytest.raises(cr.InputError, match="at step 1, which another argument"):
        model.forecast(3, exog=data.c.iloc[SEEN:], dates=data.index[SEEN + 1 :])


@either
def test_far_horizons(fit):
    model = fit(frame_on(dates("1930", "YS", unit="ns")))
    assert model.forecast(400).mean.index[-1] == datetime.datetime(2419, 1, 1)
    assert model.forecast(400).to_dict()["dates"][-1] == "2419-01-01"
    with pytest.raises(cr.InputError, match="dates run out"):
        model.forecast(9000)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1500Q1", periods=ROWS, freq="Q"),
        pd.period_range("1500-01", periods=3 * ROWS, freq="M")[::3],
        months("1500-01"),
        pd.Index(months("1500-01").date),
        pd.Index(np.datetime_as_string(months("1500-01").to_numpy(), "D")),
        pd.RangeIndex(1500, 1500 + ROWS),
    ],
)
def test_breaks_and_charts_before_1677(index, tmp_path):
    from matplotlib import pyplot

    data = frame_on(index)
    model = cr.fit(
        data.iloc[:SEEN], rank=1, lags=2, breaks=str(index[30]).removesuffix(" 00:00:00")
    )
    plain = cr.fit(data.to_numpy()[:SEEN], rank=1, lags=2, breaks=30).append(data.to_numpy()[SEEN:])
    later = reloaded(model, tmp_path).append(data)
    assert np.array_equal(later.forecast(3).mean, plain.forecast(3).mean)
    for figure in (model.plot(), later.forecast(3).plot()):
        figure.canvas.draw()
        pyplot.close(figure)


def test_unix_nanoseconds_as_labels_can_be_saved(tmp_path):
    data = frame_on(pd.Index(10**18 + 86_400 * 10**9 * np.arange(ROWS)))
    model = reloaded(cr.fit(data.iloc[:SEEN], rank=1), tmp_path)
    assert model.forecast(4).mean.index.tolist() == data.index[SEEN : SEEN + 4].tolist()


@pytest.mark.parametrize("name", ["hours with a lunch", "third Fridays", "UTC business days"])
def test_a_calendar_made_by_hand_gives_a_model_or_an_input_error(name, tmp_path):
    data, file = frame_on(REGULAR[name]), tmp_path / "model.json"
    cr.fit(data.iloc[:SEEN], rank=1, seasons=2).append(data.iloc[: SEEN + 5]).save(file)
    text, refused = file.read_text(), 0
    body = json.loads(text)["model"]
    places = [("rule", key) for key in body["rule"]] + [("origin", "step"), ("origin", "last")]
    places += [("rule", "options", key) for key in body["rule"]["options"]]
    places += [("cycle", key) for key in body.get("cycle", ())] + [("skips",)]
    for *path, key in places:
        for junk in (None, -1, 0, 10**30, "Tick", "BaseOffset", [], [[1, 1]], {}):
            document = json.loads(text)
            functools.reduce(dict.get, path, document["model"])[key] = junk
            file.write_text(json.dumps(document | {"sha256": checksum(document["model"])}))
            try:
                assert len(cr.load(file).forecast(2).to_dict()["dates"]) == 2
            except cr.InputError:
                refused += 1
    assert refused > 5 * len(places)


def as_first_released(model, folder, **origin):
    """That release wrote only the name of the frequency."""
    model.save(folder / "model.json")
    document = json.loads((folder / "model.json").read_text())
    document["model"].pop("rule", None)
    document["model"]["origin"] |= origin
    document |= {"version": 1, "sha256": checksum(document["model"])}
    (folder / "model.json").write_text(json.dumps(document))
    return cr.load(folder / "model.json")


@pytest.mark.parametrize(
    ("name", "origin"),
    [
        ("one month on", {"step": "<DateOffset: months=1>"}),
        ("twice three months on", {"step": "<2 * DateOffsets: months=3>"}),
        ("third Fridays", {"step": "<DateOffset: day=1, months=1, weekday=FR(+3)>"}),
        ("weeks without an anchor", {"step": "W"}),
        ("UTC days after a change", {"step": "D"}),
        ("months from 1600", {"last": {"name": None, "type": "text", "values": ["1604-12-01"]}}),
    ],
)
def test_files_of_the_first_release_get_their_true_dates(name, origin, tmp_path):
    data = frame_on(REGULAR[name])
    model = cr.fit(data.iloc[:SEEN], rank=1)
    forecast = as_first_released(model, tmp_path, **origin).forecast(9).mean
    assert np.array_equal(forecast, model.forecast(9).mean)
    assert_dates(forecast.index, data.index[SEEN : SEEN + 9])


@pytest.mark.parametrize(
    ("name", "step"),
    [("custom month starts", "CBMS"), ("two custom days", "2C"), ("Easters", "<Easter>")],
)
def test_files_that_lost_their_holidays_take_the_true_next_rows(name, step, tmp_path):
    data = frame_on(REGULAR[name])
    model = cr.fit(data.iloc[:SEEN], rank=1)
    later = as_first_released(model, tmp_path, step=step).append(data)
    assert np.array_equal(later.forecast(2).mean, model.append(data).forecast(2).mean)


@pytest.mark.parametrize(
    ("name", "version"),
    [
        *((name, 1) for name in ("quarters in s", "business days in s", "days into summer")),
        *((name, 2) for name in ("one month on", "custom month ends", "weeks without an anchor")),
        *((name, 2) for name in ("two custom days", "opening hours", "UTC days before a change")),
    ],
)
def test_a_rule_that_its_name_does_not_tell_needs_format_2(name, version, tmp_path):
    cr.fit(frame_on(REGULAR[name]).iloc[:SEEN], rank=1).save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == version


@pytest.mark.parametrize("kind", [["--rank", "1"], ["--auto"]])
@pytest.mark.parametrize(("index", "seen"), [(dates("1994", "QS"), SEEN), (WALL_STREET, 390)])
def test_the_command_brings_a_saved_model_up_to_date(kind, index, seen, tmp_path, capsys):
    old, new, model = (str(tmp_path / name) for name in ("old.csv", "new.csv", "model.json"))
    data = frame_on(index.rename("date"))
    data.iloc[:seen].to_csv(old)
    data.iloc[: seen + 9].to_csv(new)
    assert main(["forecast", old, *kind, "--save", model]) == 0
    capsys.readouterr()
    ahead = [str(date).removesuffix(" 00:00:00") for date in index[seen + 9 : seen + 11]]
    assert main(["forecast", model, new, "--steps", "2", "--json", "--dates", *ahead]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["dates"] == ahead
    assert any(note.startswith("Added 9 new rows") for note in printed["notes"])


@pytest.mark.parametrize("name", ["quarters in s", "custom month ends", "weeks without an anchor"])
def test_sktime_updates_on_them(name):
    pytest.importorskip("sktime")
    from cointrank.sktime import VECMForecaster

    data = frame_on(REGULAR[name])
    data = data.asfreq("QS") if data.index.freq is None else data
    forecaster = VECMForecaster(rank=1).fit(data.iloc[:SEEN])
    forecaster.update(data.iloc[SEEN:70], update_params=False)
    expected = cr.fit(data.to_numpy()[:SEEN], rank=1).append(data.to_numpy()[SEEN:70])
    np.testing.assert_allclose(forecaster.model_.forecast(2).mean, expected.forecast(2).mean)
    assert_dates(forecaster.model_.forecast(2).mean.index, data.index[70:72])
