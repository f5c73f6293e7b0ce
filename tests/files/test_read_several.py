"""Several files joined on their dates, and the way from files to the command's report."""

import io
import json
import sys

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main
from fixtures import outside_file
from tables import TABLE, added, assert_refused, assert_table, cells, notes, text, write

DAILY = TABLE.set_axis(pd.bdate_range("2020-01-01", periods=40, name="Date"))
PAIR = DAILY[["gdp", "inv"]].set_axis(["A", "B"], axis=1)


def saved(folder, **frames):
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv")
    return [str(folder / f"{name}.csv") for name in frames]


def quotes(price):
    fields = {"Open": price + 1, "High": price + 2, "Low": price - 2, "Close": price + 0.5}
    return pd.DataFrame({**fields, "Adj Close": price, "Volume": 1000})


def run(capsys, *arguments):
    assert main(["test", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_price_files_give_one_series_each(tmp_path):
    paths = saved(tmp_path, A=quotes(PAIR.A), B=quotes(PAIR.B).iloc[::-1])
    frame = cr.read_table(paths)
    assert_table(frame, PAIR)
    assert "Read 'Adj Close' as 'B' from B.csv" in notes(frame)
    assert_table(cr.read_table(paths, ["B", "A"]), PAIR[["B", "A"]])
    assert_table(cr.read_table(paths, "Close"), (PAIR + 0.5).add_suffix(".Close"))
    assert list(cr.read_table(paths, ["A", "B.Open"])["B.Open"]) == list(PAIR.B + 1)


@pytest.mark.parametrize("by_ticker", [True, False])
def test_one_file_of_several_tickers(tmp_path, by_ticker):
    wide = pd.concat({name: quotes(PAIR[name]) for name in PAIR}, axis=1, names=["Ticker", "Price"])
    assert_table(
        cr.read_table(saved(tmp_path, w=wide if by_ticker else wide.swaplevel(axis=1))), PAIR
    )


def test_names_that_clash_take_the_files(tmp_path):
    paths = saved(tmp_path, A=PAIR.A.rename("value"), B=PAIR.B.rename("value"))
    assert_table(cr.read_table(paths), PAIR)
    paths = saved(tmp_path, us=TABLE[["gdp", "inv"]], uk=TABLE[["gdp", "rate"]])
    assert list(cr.read_table(paths)) == ["us.gdp", "inv", "uk.gdp", "rate"]


def test_ends_are_kept_and_holidays_dropped(tmp_path):
    days = PAIR.index
    closes = PAIR.B.iloc[3:].drop(days[20]).shift(16, freq="h")
    frame = cr.read_table(saved(tmp_path, A=PAIR.A.iloc[:-2].drop(days[10]), B=closes))
    expected = PAIR.copy()
    expected.iloc[-2:, 0] = expected.iloc[:3, 1] = np.nan
    assert_table(frame, expected.drop(days[[10, 20]]))
    assert "Dropped 2 dates that not every file has: 2020-01-15 and 2020-01-29" in notes(frame)


def test_a_long_hole_is_not_a_holiday(tmp_path):
    frame = cr.read_table(saved(tmp_path, A=PAIR.A, B=PAIR.B.drop(PAIR.index[10:25])))
    assert list(np.flatnonzero(frame.B.isna())) == list(range(10, 25))


def test_months_match_however_they_are_dated(tmp_path):
    months = TABLE.to_period("M")
    paths = saved(tmp_path, a=TABLE.gdp, b=months.inv.to_timestamp(), c=months.rate)
    assert_table(cr.read_table(paths), months)
    assert_table(cr.read_table(paths[:2]), months[["gdp", "inv"]])
    assert_table(cr.read_table(saved(tmp_path, a=TABLE.gdp, b=TABLE[["inv", "rate"]])))


def test_intraday_files_match_by_instant(tmp_path):
    hours = PAIR.set_axis(pd.date_range("2020-01-01", periods=40, freq="h", tz="UTC"))
    paths = saved(
        tmp_path, A=hours.A.tz_convert("Asia/Tokyo"), B=hours.B, C=hours.B.tz_localize(None)
    )
    assert_table(cr.read_table(paths[:2]), hours)
    assert_refused(paths, "time zone")


def test_files_that_cannot_be_joined(tmp_path):
    assert_refused(saved(tmp_path, a=TABLE.gdp, b=DAILY.inv), "a.csv is monthly", "b.csv is daily")
    assert_refused(saved(tmp_path, a=TABLE.gdp, b=TABLE.inv.reset_index(drop=True)), "b.csv has no")
    weekly = TABLE.set_axis(pd.date_range("2020-01-05", periods=40, freq="7D"))
    assert_refused(saved(tmp_path, a=weekly.gdp, b=weekly.inv.shift(5, freq="D")), "line up")
    assert_refused(saved(tmp_path, a=TABLE) * 2, "twice")


def test_the_command_reports_what_it_read(tmp_path, capsys):
    printed = run(capsys, *saved(tmp_path, A=quotes(PAIR.A), B=quotes(PAIR.B)), "--log")
    assert printed["tests"] == cr.rank_test(np.log(PAIR)).to_dict()["tests"]
    assert "'Adj Close' as 'A'" in printed["notes"][0]


def test_the_command_drops_holidays_listed_without_values(tmp_path, capsys):
    listed = DAILY.assign(event=np.arange(40) == 30)
    listed.iloc[12, :3] = np.nan
    options = ["--method", "johansen", "--exog", "rate", "--dummies", "event"]
    printed = run(capsys, *saved(tmp_path, a=listed), *options)
    kept = listed.dropna()
    expected = cr.johansen(kept[["gdp", "inv"]], exog=kept.rate, dummies=kept.event)
    assert printed["tests"] == expected.to_dict()["tests"]
    assert "2020-01-17" in printed["notes"][1]


def test_flags_and_standard_input(capsys, monkeypatch):
    header, *body = added("published", DAILY.index.date, rows=cells(date="%d/%m/%Y"))
    rows = [["a", "b", "ç", "d", "e"], header, *body, ["31/05/1998", "x", "x", "x", "2020-03-02"]]
    contents = text(rows, ";").replace(".", ",").encode("cp850")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(contents)))
    flags = "--header-line 1 --date-column a --day-first --decimal , --missing x --encoding cp850"
    printed = run(capsys, "-", *flags.split(), "--columns", "b", "ç", "d")
    assert printed["tests"] == cr.rank_test(TABLE).to_dict()["tests"]


def test_breaks_in_an_undated_file_are_row_numbers(tmp_path, capsys):
    printed = run(capsys, write(tmp_path, text([row[1:] for row in cells()])), "--break", "20")
    assert printed["tests"] == cr.johansen(TABLE.to_numpy(), breaks=20).to_dict()["tests"]


def test_real_downloads_need_no_preparation(capsys):
    paths = [outside_file(f"user-files/yahoo_classic_{name}.csv") for name in ("EWA", "EWC")]
    prices = [pd.read_csv(path, index_col=0)["Adj Close"].rename(path.stem) for path in paths]
    assert (
        run(capsys, *paths)["tests"] == cr.rank_test(pd.concat(prices, axis=1)).to_dict()["tests"]
    )
    path = outside_file("user-files/ecb_eurofxref_newest_first.csv")
    expected = cr.rank_test(pd.read_csv(path, index_col=0)[["USD", "JPY"]].sort_index())
    assert run(capsys, path, "--columns", "USD", "JPY")["tests"] == expected.to_dict()["tests"]
