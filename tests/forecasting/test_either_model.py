"""What the classical and the averaged model both offer: logarithms, quantiles, conditions, fresh
downloads and the caller's own labels."""

import functools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cointrank as cr
from cointrank._cli import main
from fixtures import HERE, reloaded, us_macro
from oracles import plain_average

RAW = cr.datasets.us_macro()[["realcons", "realdpi", "realinv"]]
classical = functools.partial(cr.fit, rank=1, lags=2)
either = pytest.mark.parametrize("fit", [classical, cr.auto_vecm], ids=["classical", "average"])


def assert_same(first, second):
    pd.testing.assert_frame_equal(
        first.forecast(4).to_frame(), second.forecast(4).to_frame(), rtol=1e-9
    )


@either
@pytest.mark.parametrize("log", [True, ["realdpi"], "realcons"])
def test_log_takes_and_gives_the_series_own_units(fit, log, tmp_path):
    logged = RAW.columns.isin(RAW.columns if log is True else np.ravel(log))
    inner = RAW.mask(np.tile(logged, (len(RAW), 1)), np.log(RAW))
    model = reloaded(fit(RAW[:-3], log=log), tmp_path).append(RAW[-3:])
    plain = fit(inner[:-3]).append(inner[-3:])
    ours, theirs = model.forecast(4), plain.forecast(4)

    def back(values):
        return np.where(logged, np.exp(np.where(logged, values, 0)), values)

    for name in ("mean", "lower", "upper"):
        np.testing.assert_allclose(getattr(ours, name), back(getattr(theirs, name)))
    np.testing.assert_allclose(model.simulate(3, paths=5), back(plain.simulate(3, paths=5)))
    spread = stats.lognorm(theirs.stderr.loc[:, logged], scale=ours.mean.loc[:, logged]).std()
    np.testing.assert_allclose(ours.stderr.loc[:, logged], spread)
    assert "median" in str(ours)
    with pytest.raises(cr.InputError, match="logarithms already"):
        fit(RAW[:-3], log=log).append(inner[-3:])


def test_a_model_saved_with_the_log_flag_refuses_raw_rows(tmp_path):
    RAW[:-3].to_csv(tmp_path / "data.csv")
    saved = str(tmp_path / "model.json")
    assert main(["forecast", str(tmp_path / "data.csv"), "--log", "--save", saved]) == 0
    model = cr.load(saved)
    for rows in (RAW[-3:], RAW, RAW.to_numpy()[-3:], RAW.to_numpy()):
        with pytest.raises(cr.InputError, match="saved with --log"):
            model.append(rows)
    forecast = model.append(np.log(RAW[-3:])).forecast(1).mean
    np.testing.assert_allclose(forecast, np.log(RAW[-1:]), rtol=0.02)


@either
def test_quantiles(fit):
    forecast = fit(RAW, log=True).forecast(3, coverage=0.8)
    table = forecast.quantiles([0.1, 0.5, 0.9])
    for probability, expected in (
        (0.1, forecast.lower),
        (0.5, forecast.mean),
        (0.9, forecast.upper),
    ):
        pd.testing.assert_frame_equal(table.xs(probability, axis=1, level=1), expected)
    with pytest.raises(cr.InputError, match="probabilities"):
        forecast.quantiles([0.5, 1])


def test_conditional_forecasts_agree_with_plain_numpy():
    model = cr.fit(us_macro(), rank=1, lags=3)
    free = model.forecast(6).mean
    given = free * np.nan
    given.iloc[:3, 0], given.iloc[4, 2] = free.iloc[:3, 0] + 0.01, free.iloc[4, 2] - 0.1
    covariance = plain_average.var_error_covariance(
        [block.to_numpy() for block in model.levels_var], model.sigma.to_numpy(), 6
    )
    mean, stderr = plain_average.conditional(
        free.to_numpy().ravel(), covariance, given.to_numpy().ravel()
    )
    ours = model.forecast(6, given=given)
    np.testing.assert_allclose(ours.mean.to_numpy().ravel(), mean, rtol=1e-12)
    np.testing.assert_allclose(ours.stderr.to_numpy().ravel(), stderr, atol=1e-8)


@either
def test_given_is_matched_by_name_and_date(fit):
    model = fit(RAW, log=True)
    given = pd.DataFrame({"realinv": [1700.0]}, pd.PeriodIndex(["2010Q2"], freq="Q"))
    forecast = model.forecast(4, given=given)
    assert forecast.upper.loc["2010Q2", "realinv"] == pytest.approx(1700)
    assert (forecast.mean > model.forecast(4).mean).all(axis=None)
    by_position = model.forecast(4, given={"realinv": [np.nan, np.nan, 1700]})
    assert by_position.to_dict() == forecast.to_dict()
    assert "conditional on the values given for realinv" in " ".join(str(forecast).split())
    with pytest.raises(cr.InputError, match="2010Q2, which is not among the 2 steps"):
        model.forecast(2, given=given)
    with pytest.raises(cr.InputError, match="named columns"):
        model.forecast(4, given={"cpi": [1.0]})


def trading_days(data):
    days = pd.bdate_range("2020-01-01", periods=len(data) + 9).delete(range(10, 190, 20))
    return data.set_axis(days)


@either
@pytest.mark.parametrize("label", [lambda data: data, trading_days, np.asarray])
def test_a_fresh_download_adds_only_its_new_rows(fit, label, tmp_path):
    data = label(us_macro())
    model = fit(data[:-9])
    fresh = reloaded(model.append(data[150:-4]), tmp_path).append(data)
    assert_same(fresh, model.append(data[-9:]))
    assert_same(fresh.append(data), fresh)
    assert fresh.notes == model.notes
    assert_same(reloaded(fresh, tmp_path).refit(), fit(data))


@either
@pytest.mark.parametrize("label", [lambda data: data, trading_days])
def test_revised_values_are_reported_and_used(fit, label, tmp_path):
    data = label(us_macro())
    revised = data.copy()
    revised.iloc[100:, 1] += 0.25
    revised.iloc[:5, 0] = np.nan
    model = fit(data[:-5]).append(data[-5:-3])
    later = reloaded(model.append(revised), tmp_path)
    for notes in (later.notes, later.forecast(2).notes):
        assert "revised 100 earlier rows of realcons" in " ".join(notes)
    assert later.forecast(1).mean.iloc[0, 1] > data.iloc[-1, 1] + 0.15
    assert_same(later.refit(), fit(revised.fillna(data)))
    assert "revised" not in " ".join(later.refit().notes)


def test_refit_keeps_the_specification():
    data, impulse = us_macro(), pd.DataFrame({"strike": np.eye(203)[40]}, us_macro().index)
    options = {"rank": 1, "lags": 2, "breaks": "1980Q1", "seasons": 4, "robust": True}

    def restricted(rows):
        model = cr.fit(data[:rows], dummies=impulse[:rows], **options)
        return model.restrict(alpha="realcons").model

    assert restricted(150).append(data[150:]).refit().to_dict() == restricted(203).to_dict()


def test_a_file_of_format_1_is_refitted_if_it_kept_its_rows(tmp_path):
    from cointrank._storage.document import checksum

    def in_format_1(model):
        model.save(tmp_path / "model.json")
        document = json.loads((tmp_path / "model.json").read_text())
        del document["model"]["added"]
        document |= {"version": 1, "sha256": checksum(document["model"])}
        (tmp_path / "model.json").write_text(json.dumps(document))
        return cr.load(tmp_path / "model.json")

    data = us_macro()
    assert_same(in_format_1(classical(data[:170]).append(data[170:])).refit(), classical(data))
    forgetful = in_format_1(classical(data[:100]).append(data[100:-1]))
    assert_same(forgetful.append(data), classical(data[:100]).append(data[100:]))
    with pytest.raises(cr.InputError, match="format 1"):
        forgetful.refit()
    assert cr.load(HERE / "saved" / "version1.json").refit().rank


@either
@pytest.mark.parametrize(
    ("columns", "text"),
    [
        (pd.Index([7203, 7267, 6758], name="ticker"), "7267"),
        (
            pd.MultiIndex.from_product([["Close"], ["KO", "PEP", "KDP"]], names=["Price", None]),
            "Close PEP",
        ),
    ],
)
def test_labels_come_back_as_they_went_in(fit, columns, text, tmp_path):
    data = us_macro().set_axis(columns, axis=1)
    model = pickle.loads(pickle.dumps(reloaded(fit(data[:-2]), tmp_path)))
    forecast, label = model.forecast(2), columns[1]
    pd.testing.assert_index_equal(forecast.mean.columns, columns)
    assert (forecast.mean - data[-2:]).notna().all(axis=None)
    expected = forecast.mean.to_numpy()[:, 1].tolist()
    for found in (
        forecast.mean[label],
        forecast.mean[text],
        forecast.mean.loc[:, text],
        forecast.mean[[text]].iloc[:, 0],
        forecast.to_frame()[text]["mean"],
        forecast.to_frame()[text, "mean"],
        forecast.quantiles(0.5)[label][0.5],
    ):
        assert found.tolist() == expected
    assert forecast.mean.iloc[0][text] == expected[0]
    assert text in forecast.mean
    assert json.loads(json.dumps(forecast.to_dict()))["names"][1] == model.names[1] == text
    assert model.append(data[-2:]).forecast(2, given=forecast.mean[[label]].reset_index(drop=True))
    assert text in str(model) + str(forecast)


def test_a_classical_models_frames_have_the_labels_too():
    data = us_macro().set_axis([7203, 7267, 6758], axis=1)
    model = cr.fit(data, rank=1, lags=2, normalize=7267)
    assert model.beta.loc["7267", "relation 1"] == model.beta.loc[7267, "relation 1"] == 1
    pd.testing.assert_frame_equal(
        model.residuals, (data - model.fitted_values)[2:], check_frame_type=False
    )
    assert model.restrict(beta=7203).pvalue == model.restrict(beta="7203").pvalue
    assert model.to_dict()["beta"]["rows"] == ["7203", "7267", "6758", "trend"]


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    RAW[:-3].to_csv("old.csv")
    RAW.to_csv("new.csv")
    pd.DataFrame({"realinv": [1600, None]}, ["2009Q4", "2010Q1"]).rename_axis("date").to_csv(
        "given.csv"
    )

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    model = cr.auto_vecm(RAW[:-3], log=True)
    printed = run("forecast old.csv --auto --log --save model.json --report page.html")
    np.testing.assert_allclose(printed["mean"], model.forecast(8).mean)
    printed = run("forecast model.json new.csv --steps 3 --given given.csv")
    expected = model.append(RAW).forecast(3, given={"realinv": [1600]})
    np.testing.assert_allclose(printed["upper"], expected.upper)
    assert main(["forecast", "old.csv", "--auto", "--lags", "2"]) == 2
    assert "--lags is for the classical model" in capsys.readouterr().err

    printed = run("backtest new.csv --log --steps 2 --origins 3 --report page.html")
    expected = cr.backtest(np.log(RAW), steps=2, origins=3).scores["error"].tolist()
    assert [row["error"] for row in printed["scores"]] == pytest.approx(expected)
    assert len(run("backtest new.csv --model vecm --lags 2 --origins 2")["errors"]) == 48
