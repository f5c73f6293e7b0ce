"""Every kind of container gives the same numbers, and its names and dates reach the result."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cointrank as cr
from fixtures import mixed_system, quarterly, statistics

Y = np.round(100 * mixed_system(1, 100, 2, break_size=2.0))
EXPECTED = cr.rank_test(Y)
BREAK = EXPECTED.breaks[0]
DAYS = pd.bdate_range("2020-01-01", periods=100)
MONTHS = pd.date_range("2000-01-01", periods=100, freq="MS")


def read_only(array):
    array = array.copy()
    array.setflags(write=False)
    return array


@pytest.mark.parametrize(
    "data",
    [
        Y.tolist(),
        tuple(map(tuple, Y)),
        np.asfortranarray(Y),
        np.repeat(Y, 2, axis=1)[:, ::2],
        Y[::-1].copy()[::-1],
        read_only(Y),
        Y.astype(np.int32),
        Y.astype(np.float32),
        Y.astype(">f8"),
        Y.astype(np.longdouble),
        Y.astype(object),
        np.ma.masked_array(Y),
        np.rec.fromarrays(Y.T, names="a,b"),
        [[decimal.Decimal(value) for value in row] for row in Y],
        {"a": Y[:, 0], "b": Y[:, 1]},
        pd.DataFrame(Y),
        pd.DataFrame(Y).astype("Float64"),
        pd.DataFrame(Y).astype({0: "Int64"}),
        pl.DataFrame(Y),
    ],
    ids=lambda data: type(data).__name__,
)
def test_containers(data):
    result = cr.rank_test(data)
    assert statistics(result) == pytest.approx(statistics(EXPECTED), rel=1e-12)
    assert result.breaks == (BREAK,)


@pytest.mark.parametrize("wrap", [np.asarray, list, pd.Series, pl.Series])
def test_a_single_series(wrap):
    assert statistics(cr.rank_test(wrap(Y[:, 0]))) == statistics(cr.rank_test(Y[:, :1]))


@pytest.mark.parametrize(
    "index",
    [
        quarterly(Y).index,
        quarterly(Y).index.astype(str),
        DAYS,
        DAYS.tz_localize("Asia/Tokyo"),
        pd.Index(DAYS.date),
        MONTHS,
        pd.date_range("2000-01-07", periods=100, freq="W-FRI"),
        pd.date_range("2000-01-01", periods=100, freq="h"),
        pd.RangeIndex(1900, 2000),
        pd.Index(DAYS.strftime("%Y%m%d").astype(int)),
    ],
    ids=lambda index: str(index[0]),
)
def test_dated_frames(index):
    frame = pd.DataFrame(Y, index=index, columns=["a", "b"])
    newest_first = cr.rank_test(frame.iloc[::-1])
    assert "reversed" in newest_first.notes[0]
    for result in (
        cr.rank_test(frame),
        cr.rank_test(frame.rename_axis("date").reset_index()),
        newest_first,
    ):
        assert result.names == ("a", "b")
        assert result.breaks == (index[BREAK],)
        assert statistics(result) == pytest.approx(statistics(EXPECTED), rel=1e-12)
    # A break can be handed back as the result names it, or as its JSON does.
    for breaks in (result.breaks, result.to_dict()["breaks"]):
        assert cr.johansen(frame, breaks=breaks).breaks == result.breaks


def test_polars_date_column():
    frame = pl.DataFrame({"a": Y[:, 0], "day": list(DAYS.date), "b": Y[:, 1]})
    result = cr.rank_test(frame)
    assert (result.names, result.breaks) == (("a", "b"), (DAYS[BREAK],))


def test_year_and_quarter_columns_become_the_dates():
    frame = quarterly(Y)
    split = frame.assign(year=frame.index.year * 1.0, quarter=frame.index.quarter * 1.0)
    result = cr.rank_test(split.reset_index(drop=True))
    assert (result.names, result.breaks) == (("a", "b"), (frame.index[BREAK],))


def test_descending_row_numbers_are_not_taken_for_dates():
    result = cr.rank_test(pd.DataFrame(Y[::-1]).iloc[::-1])
    assert statistics(result) == pytest.approx(statistics(EXPECTED))
    assert result.breaks == (99 - BREAK,)


def test_missing_ends_are_trimmed_and_positions_stay_the_callers():
    padded = np.vstack([[[np.nan, 1.0]] * 3, Y, [[1.0, np.nan]]])
    result = cr.rank_test(padded)
    assert statistics(result) == pytest.approx(statistics(EXPECTED))
    assert result.breaks == (BREAK + 3,)
    advice = "With gaps='fill' (--gaps fill), a model would use what they hold."
    assert result.notes == (
        f"Trimmed 3 rows with missing values at the start. {advice}",
        f"Trimmed 1 row with missing values at the end. {advice}",
    )
    known = cr.johansen(padded, breaks=result.breaks, lags=result.tests[0].lags)
    assert known.tests[0].statistic == pytest.approx(result.tests[0].statistic)


def test_the_callers_data_is_neither_changed_nor_shared():
    y = Y.copy()
    result = cr.rank_test(y)
    assert np.array_equal(y, Y)
    assert y.flags.writeable
    y[:] = 0
    assert np.array_equal(result._sample.levels, Y)


@pytest.mark.parametrize(
    ("index", "name", "position"),
    [
        (quarterly(Y).index, "1990Q3", 42),
        (quarterly(Y).index, "1990q3", 42),
        (quarterly(Y).index, "1990-07-01", 42),
        (quarterly(Y).index, pd.Timestamp("1990-07-01"), 42),
        (pd.period_range("1980Q1", periods=100, freq="Q-MAR"), "1990Q3", 42),
        (quarterly(Y).index.to_timestamp(how="end").normalize(), "1990Q3", 42),
        (MONTHS, "2003-07", 42),
        (MONTHS, pd.Period("2003-07"), 42),
        (MONTHS, np.datetime64("2003-07-01"), 42),
        (DAYS, "2020-03", 43),
        (DAYS, datetime.date(2020, 3, 2), 43),
        (DAYS.tz_localize("America/New_York"), "2020-03-02", 43),
        (pd.RangeIndex(1931, 2031), 1973, 42),
        (pd.RangeIndex(1931, 2031), "1973", 42),
        (pd.period_range("1931", periods=100, freq="Y"), 1973, 42),
        (pd.Index([f"wave {i}" for i in range(100)]), "wave 42", 42),
    ],
)
def test_ways_to_name_a_break(index, name, position):
    result = cr.johansen(pd.DataFrame(Y, index=index), breaks=name, lags=2)
    assert result.breaks == (index[position],)
    assert statistics(result) == pytest.approx(statistics(cr.johansen(Y, breaks=position, lags=2)))
