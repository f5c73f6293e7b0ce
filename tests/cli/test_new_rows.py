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
    assert "keeps its own values" in run("forecast m.json old.csv --json").out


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


LAST_REVISED = PAIR + 0.1 * (np.arange(230) == 199)[:, None]


@pytest.mark.parametrize("rows", [LAST_REVISED, LAST_REVISED[150:], PAIR.round(3), 1.001 * PAIR])
def test_a_revised_download_without_dates_is_refused(rows):
    with pytest.raises(cr.InputError, match="all but repeats"):
        cr.fit(PAIR[:200], rank=1, lags=2).append(rows)


def test_prices_on_a_coarse_grid_keep_their_rows():
    for seed in range(60):
        data = np.round(100 + 0.25 * cr.simulate(260, rank=1, seed=seed))
        model = cr.fit(data[:200], rank=1, lags=2)
        assert [len(model.append(data[first:]).spreads()) for first in (0, 140)] == [260, 260]
        later = model.append(data[200:])
        # New rows that start as the old ones end cannot be told from an overlap.
        assert (len(later.spreads()) < 260) == any("an overlap" in note for note in later.notes)


def test_the_last_period_under_another_date_is_refused(run):
    data = quarterly(PAIR[:130])
    data.to_timestamp()[:-4].to_csv("starts.csv")
    data.set_axis(data.index.to_timestamp(how="end").normalize()).to_csv("ends.csv")
    run("forecast starts.csv --rank 1 --save m.json")
    assert main(["forecast", "m.json", "ends.csv"]) == 2
    with pytest.raises(cr.InputError, match="repeats the model's last row"):
        cr.load("m.json").append(pd.read_csv("ends.csv", index_col=0, parse_dates=True)[-5:])


def test_an_overlap_too_short_to_count_is_noted(run):
    for name, rows in {"old": PAIR[:200], "short": PAIR[198:204], "new": PAIR[200:204]}.items():
        pd.DataFrame(rows, columns=["a", "b"]).to_csv(f"{name}.csv", index=False)
    run("forecast old.csv --rank 1 --save m.json")
    assert "takes three" in run("forecast m.json short.csv --json").out
    assert "takes three" not in run("forecast m.json new.csv --json").out


@pytest.mark.parametrize("rule", ["LWOM-FRI", "WOM-4FRI", "WOM-3WED"])
def test_a_weekday_of_the_month_is_told_from_the_dates(rule):
    dates = pd.DatetimeIndex(pd.date_range("1990", periods=104, freq=rule), freq=None)
    frame = pd.DataFrame(PAIR[:104], dates)
    model = cr.fit(frame[:90], rank=1, lags=2)
    assert model.forecast(14).mean.index.tolist() == dates[90:].tolist()
    assert len(model.append(frame[90:]).spreads()) == 104
