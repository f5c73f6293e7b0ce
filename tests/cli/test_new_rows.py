"""The command and `append` take new rows alike."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from fixtures import quarterly

PAIR = 100 + cr.simulate(230, rank=1, stationary_root=0.7, seed=3)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def printed(line):
        assert main(line.split()) in (0, 3)
        return capsys.readouterr()

    return printed


def test_one_repeated_row_without_a_date_is_no_overlap(run):
    data = pd.DataFrame(PAIR.round(), columns=["a", "b"])
    data.iloc[220] = data.iloc[199]
    data[:200].to_csv("old.csv", index=False)
    data[200:].to_csv("new.csv", index=False)
    run("forecast old.csv --rank 1 --save m.json")
    assert "Added 30 new rows" in run("monitor m.json new.csv").out


@pytest.mark.parametrize("flag", ["", "--log"])
def test_a_corrected_download_reaches_a_saved_model(run, flag):
    good = quarterly(PAIR[:130])
    bad = good[:127].copy()
    bad.iloc[123, 0] *= 10
    for name, frame in {"old": good[:120], "bad": bad, "good": good}.items():
        frame.to_csv(f"{name}.csv")
    run(f"forecast old.csv --rank 1 --lags 2 --save m.json {flag}")
    expected = cr.load("m.json").spreads(np.log(good) if flag else good)
    run("forecast m.json bad.csv --save m.json")
    assert "revised 1 earlier row" in run("monitor m.json good.csv --save m.json").out
    np.testing.assert_allclose(cr.load("m.json").spreads(), expected)
    assert "no rows after" in run("forecast m.json old.csv").out


def test_a_printed_table_sends_its_warnings_to_standard_error(run):
    data = quarterly(PAIR)
    data.iloc[-1, 0] *= 10
    data.to_csv("slip.csv")
    printed = run("forecast slip.csv --auto --steps 1 --csv -")
    assert len(printed.out.splitlines()) == 2
    assert "gross move" in printed.err


@pytest.mark.parametrize("flat", [3, 10, 70])
@pytest.mark.parametrize("fit", [cr.auto_vecm, lambda data: cr.fit(data, rank=1, lags=2)])
def test_a_whole_download_without_dates_is_not_doubled_after_flat_rows(fit, flat):
    data = PAIR.copy()
    data[200 - flat : 203] = data[200 - flat]
    assert fit(data[:200]).append(data).forecast(1).mean.index[0] == 230


def test_a_revised_download_without_dates_is_refused():
    revised = PAIR.copy()
    revised[199] += 0.1
    with pytest.raises(cr.InputError, match="first rows, but not its last"):
        cr.fit(PAIR[:200], rank=1, lags=2).append(revised)


@pytest.mark.parametrize("rule", ["LWOM-FRI", "WOM-4FRI", "WOM-3WED"])
def test_a_weekday_of_the_month_is_told_from_the_dates(rule):
    dates = pd.DatetimeIndex(pd.date_range("1990", periods=104, freq=rule), freq=None)
    frame = pd.DataFrame(PAIR[:104], dates)
    model = cr.fit(frame[:90], rank=1, lags=2)
    assert model.forecast(14).mean.index.tolist() == dates[90:].tolist()
    assert len(model.append(frame[90:]).spreads()) == 104
