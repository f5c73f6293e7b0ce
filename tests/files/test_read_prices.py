"""Price files give their close, whatever their columns are called."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from tables import assert_refused, assert_table, bars, notes

BARS = {"A": bars(1), "B": bars(2)}
CLOSES = pd.DataFrame({name: own.close for name, own in BARS.items()})


def saved(folder, change, **options):
    for name, own in BARS.items():
        change(own).to_csv(folder / f"{name}.csv", **options)
    return [folder / f"{name}.csv" for name in BARS]


@pytest.mark.parametrize(
    "names",
    [
        "<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>",
        "PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME",
        "1. open,2. high,3. low,4. close,5. volume",
        "Open Price,High Price,Low Price,Close Price,Shares",
        "Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen",
        "始値,高値,安値,終値,出来高",
    ],
)
@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4], [3, 0, 1, 2, 4], [4, 2, 3, 1, 0]])
@pytest.mark.parametrize("step", [1, -1])
def test_any_names_in_any_order(tmp_path, names, order, step):
    paths = saved(tmp_path, lambda own: own.set_axis(names.split(","), axis=1).iloc[::step, order])
    assert_table(cr.read_table(paths), CLOSES)


def test_no_header(tmp_path):
    def as_klines(own):
        start = (own.index - pd.Timestamp(0)) // pd.Timedelta(milliseconds=1)
        more = {"end": start + 86_399_999, "turnover": own.close * own.volume, "unused": 0}
        return own.assign(**more).set_axis(start)

    frame = cr.read_table(saved(tmp_path, as_klines, header=False))
    assert_table(frame, CLOSES)
    assert "'column 5' as the close" in notes(frame)


def test_an_adjusted_close_is_preferred(tmp_path):
    factors = np.repeat([0.96, 0.97, 0.985, 1], 20)
    paths = saved(tmp_path, lambda own: own.assign(x=own.close * factors), header=list("abcdef"))
    np.testing.assert_allclose(cr.read_table(paths), CLOSES.mul(factors, axis=0))


def test_a_close_that_cannot_be_told_from_the_open_is_asked_for(tmp_path):
    def noisy(own):
        first, second = own.close + np.random.default_rng(0).uniform(-0.2, 0.2, 80), own.close
        return pd.DataFrame({"a": first, "b": second, "c": second + 0.3, "d": second - 0.3})

    paths = saved(tmp_path, noisy)
    assert_refused(paths, "A.csv", "'a' or 'b'", "--columns")
    assert_table(cr.read_table(paths, "b"), CLOSES.add_suffix(".b"))


def test_series_that_are_only_in_order_of_size_are_all_kept(tmp_path):
    def curve(own):
        return pd.DataFrame({"a": own.close, "b": own.close + 9, "c": own.close - 9, "d": own.open})

    assert cr.read_table(saved(tmp_path, curve)).shape[1] == 8


@pytest.mark.parametrize("function", [cr.rank_test, cr.johansen])
@pytest.mark.parametrize(
    "names",
    [
        ["Open", "High", "Low", "Close"],
        ["KO.Open", "KO.High", "KO.Low", "KO.Close"],
        [("Open", "KO"), ("High", "KO"), ("Low", "KO"), ("Close", "KO")],
        ["Close", "Adj Close"],
    ],
)
def test_one_securitys_prices_get_a_note_and_keep_their_numbers(function, names):
    frame = BARS["A"].iloc[:, : len(names)].set_axis(pd.Index(names), axis=1)
    result = function(frame)
    assert "prices of one security" in result.notes[0]
    plain = function(frame.set_axis(range(len(names)), axis=1))
    assert result.to_dict()["tests"] == plain.to_dict()["tests"]


@pytest.mark.parametrize("names", [["A.Close", "B.Close"], ["high income", "low income"]])
def test_other_series_get_no_such_note(names):
    assert "security" not in " ".join(cr.johansen(CLOSES.set_axis(names, axis=1)).notes)


@pytest.mark.parametrize("command", ["test", "screen"])
@pytest.mark.parametrize("header", [True, False, ["Otwarcie", "Max", "Min", "Zamkniecie", "Obrot"]])
def test_the_commands_say_that_a_lone_file_is_one_security(tmp_path, capsys, command, header):
    BARS["A"].to_csv(tmp_path / "A.csv", header=header)
    assert main([command, str(tmp_path / "A.csv")]) == 0
    assert " ".join(capsys.readouterr().out.split()).count("prices of one security") == 1
