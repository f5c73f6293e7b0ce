"""Saving, loading, appending and sharing a model."""

import contextlib
import copy
import json
import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._storage.document import checksum
from fixtures import HERE, mixed_system, quarterly, reloaded

Y = mixed_system(6, 110, 3, break_size=0.5)
FRAME = quarterly(Y)
HOLIDAYS = pd.bdate_range("2020-01-01", periods=113).delete([12, 40, 77])
INDEXES = {
    "positions": pd.RangeIndex(110),
    "quarters": FRAME.index,
    "text": FRAME.index.astype(str),
    "years": pd.RangeIndex(1900, 2010),
    "fiscal": pd.period_range("1980Q1", periods=110, freq="Q-MAR"),
    "month ends": pd.DatetimeIndex(pd.date_range("2000-01-31", periods=110, freq="ME").to_numpy()),
    "business days": pd.bdate_range("2020-01-01", periods=110, name="day"),
    "date objects": pd.Index(pd.date_range("2020-01-01", periods=110).date),
    "hours": pd.date_range("2020-03-26", periods=110, freq="h", tz="Europe/Paris"),
    "offset": pd.date_range("2020-03-26T00:00+05:30", periods=110),
    "trading days": HOLIDAYS,
    "words": pd.Index([f"wave {i}" for i in range(110)]),
}


@pytest.mark.parametrize("name", INDEXES)
def test_dates_continue_through_saving_and_appending(name, tmp_path):
    frame = FRAME.set_axis(INDEXES[name])
    model = cr.fit(frame[:100], rank=1, lags=2, breaks=[frame.index[44]], seasons=4)
    loaded = reloaded(model, tmp_path)
    assert loaded.residuals.equals(model.residuals)
    assert (loaded.breaks, str(loaded)) == (model.breaks, str(model))
    later = reloaded(loaded.append(frame[100:103]), tmp_path).append(frame.iloc[103])
    forecast = later.forecast(6).mean
    assert forecast.equals(model.append(frame[100:104]).forecast(6).mean)
    plain = cr.fit(Y[:100], rank=1, lags=2, breaks=44, seasons=4).append(Y[100:104])
    assert np.array_equal(forecast, plain.forecast(6).mean)
    expected = range(1, 7) if name in ("trading days", "words") else frame.index[104:]
    assert [str(label).removesuffix(" 00:00:00") for label in forecast.index] == [
        str(label).removesuffix(" 00:00:00") for label in expected
    ]


@pytest.mark.parametrize("rank", [0, 1, 2])
@pytest.mark.parametrize("trend", ["none", "restricted-constant", "trend"])
def test_a_loaded_model_is_whole_and_forecasts_bit_for_bit(rank, trend, tmp_path):
    options = {"rank": rank, "lags": 1 + rank, "trend": trend, "dummies": np.eye(110)[:, 7]}
    model = cr.fit(FRAME[["a", "b"]], exog=FRAME.c, **options)
    model = model.restrict(relation="a", alpha="b").model if rank == 1 else model
    for twin in (reloaded(model, tmp_path), pickle.loads(pickle.dumps(model))):
        assert twin.to_dict() == model.to_dict()
        assert (
            twin.forecast(9, exog=Y[:9, 0]).to_dict() == model.forecast(9, exog=Y[:9, 0]).to_dict()
        )
        assert twin.diagnostics().equals(model.diagnostics())


def test_the_version_1_file_still_opens():
    # Never regenerate these two files: they stand for what users have saved.
    model = cr.load(HERE / "saved/version1.json")
    expected = json.loads((HERE / "saved/version1_forecast.json").read_text())
    forecast = model.forecast(4, exog=[7.43, 7.44, 7.45, 7.46]).to_dict()
    for name in ("mean", "lower", "upper"):
        assert np.array(forecast[name]) == pytest.approx(np.array(expected[name]), rel=1e-12)
    assert forecast["dates"] == expected["dates"] == ["2009Q4", "2010Q1", "2010Q2", "2010Q3"]
    assert (model.rank, model.lags, model.breaks) == (1, 2, (pd.Period("1978Q1"),))
    assert model.to_dict()["restrictions"] == ["beta has realcons + realgdp = 0"]
    assert model.residuals.shape == (197, 2)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: "", "truncated"),
        (lambda text: "[" * 100_000, "not a saved model"),
        (lambda text: text.replace('"lags": 2', '"lags": 1'), "edited"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "Upgrade"),
        (lambda text: json.dumps({"rank": 1}), "not a model"),
    ],
)
def test_damaged_files(damage, message, tmp_path):
    (tmp_path / "bad.json").write_text(damage((HERE / "saved/version1.json").read_text()))
    with pytest.raises(cr.InputError, match=message):
        cr.load(tmp_path / "bad.json")


def test_a_file_made_by_hand_gives_a_model_or_an_input_error(tmp_path):
    original = json.loads((HERE / "saved/version1.json").read_text())
    rng = np.random.default_rng(0)
    junk = [None, -1, 0, 3, 10**30, 0.5, float("nan"), "", "Q", [], [[]], [1], ["a"], {}, True]
    loaded = 0
    for _ in range(600):
        document = copy.deepcopy(original)
        parent, key = document, "model"
        while (
            isinstance(parent[key], dict | list)
            and parent[key]
            and (key == "model" or rng.random() < 0.7)
        ):
            parent = parent[key]
            key = (
                rng.choice(list(parent)) if isinstance(parent, dict) else rng.integers(len(parent))
            )
        parent[key] = junk[rng.integers(len(junk))]
        document["sha256"] = checksum(document["model"])
        (tmp_path / "model.json").write_text(json.dumps(document))
        with contextlib.suppress(cr.InputError):
            cr.load(tmp_path / "model.json").forecast(2, exog=[7.4, 7.5]).to_dict()
            loaded += 1
    assert 0 < loaded < 300


def test_a_failed_save_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "model.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    for path in (tmp_path / "model.json", tmp_path / "absent/model.json"):
        with pytest.raises(cr.InputError, match="Cannot write"):
            cr.fit(Y, rank=1).save(path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.json", "old")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (FRAME[101:103], "2005Q2 where 2005Q1 is due"),
        (FRAME[90:99], "2002Q3 where 2005Q1 is due"),
        (FRAME.iloc[[100, 102]], "2005Q3 where 2005Q2 is due"),
        (FRAME[100:102][["a", "b"]], "lacks column 'c'"),
        (FRAME[100:102].assign(z=1), "unknown column 'z'"),
        (FRAME[100:102].assign(b=[1, np.nan]), "'b'.*2005Q2"),
        (Y[100:102, :2], "2 columns"),
        (FRAME[100:102].set_axis(pd.period_range("2005-01", periods=2, freq="M")), "same way"),
    ],
)
def test_append_checks_columns_and_dates(rows, message):
    with pytest.raises(cr.InputError, match=message):
        cr.fit(FRAME[:100], rank=1).append(rows)


def test_append_matches_by_name_and_leaves_the_model_alone():
    model = cr.fit(FRAME[["a", "b"]][:100], exog=FRAME.c[:100], rank=1)
    before = model.forecast(1, exog=[0.0]).mean
    ways = [
        model.append(FRAME[100:102][["c", "b", "a"]][::-1]),
        model.append(FRAME[100:102][["a", "b"]], exog=FRAME.c[100:102]),
        model.append(Y[100]).append(dict(FRAME.iloc[101])),
    ]
    forecasts = [way.forecast(1, exog=[0.0]).mean for way in ways]
    assert all(forecast.equals(forecasts[0]) for forecast in forecasts)
    assert forecasts[0].index[0] == FRAME.index[102]
    assert model.forecast(1, exog=[0.0]).mean.equals(before)


def test_trading_days_may_skip_but_not_go_back_or_leap():
    frame = FRAME.set_axis(pd.bdate_range("2020-01-01", periods=110))
    model = cr.fit(frame[:60], rank=1)
    assert model.append(frame[61:63]).forecast(1).mean.index.name == "step"
    for rows, message in ((frame[57:59], "not later"), (frame[100:], "long after")):
        with pytest.raises(cr.InputError, match=message):
            model.append(rows)


def test_appending_copies_nothing_that_grows():
    model = cr.fit(cr.simulate(5000), rank=1)
    later = model.append(np.zeros((3000, 2))).append([1.0, 2.0])
    assert later._fitted is model._fitted
    assert later._origin.recent.base is None
    assert later._origin.recent.shape == model._origin.recent.shape == (60, 2)


def test_threads_share_a_model_silently(capfd):
    model = cr.fit(FRAME[:100], rank=1, lags=2)

    def work(rows):
        spoiled = model.alpha
        spoiled.iloc[:] = 0
        return model.append(FRAME[100 : 101 + rows % 9]).forecast(3).to_dict(), model.to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(40))) == list(map(work, range(40)))
    assert model.alpha.to_numpy().all()
    assert capfd.readouterr() == ("", "")
