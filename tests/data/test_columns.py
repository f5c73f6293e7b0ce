"""No column is dropped or retyped silently, and labelled tables keep their names and dates."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr

DAYS = pd.date_range("2020-01-01", periods=130, name="date")
WALKS = pd.DataFrame(100 + cr.simulate(130, seed=1), DAYS, ["a", "b"])


def assert_as_walks(data):
    result, expected = cr.johansen(data), cr.johansen(WALKS)
    assert result.names == ("a", "b")
    assert result.tests[0].statistic == pytest.approx(expected.tests[0].statistic)
    assert result.to_dict()["sample"] == expected.to_dict()["sample"]
    return " ".join(result.notes)


@pytest.mark.parametrize("name", ["quarter", "year", "month", "day", "time", "period"])
@pytest.mark.parametrize("level", [10, 2000, 30000])
def test_beside_an_index_of_dates_a_series_may_have_any_name(name, level):
    data = WALKS.assign(**{name: level + np.random.default_rng(0).normal(size=130).cumsum()})
    assert cr.rank_test(data).names == ("a", "b", name)
    model = cr.fit(data[:-1], rank=1, lags=2).append(data[-1:])
    assert model.forecast(1).mean.index[0] == DAYS[-1] + DAYS.freq


@pytest.mark.parametrize(
    "extra",
    [
        {"year": DAYS.year, "month": DAYS.month},
        {"date": DAYS},
        {"expiry": DAYS + pd.Timedelta(days=90)},
        {"obs": np.arange(130)},
        {"time": np.arange(130) / 365},
    ],
)
def test_a_column_that_only_tells_the_time_is_left_out_with_a_note(extra):
    notes = assert_as_walks(WALKS.assign(**extra))
    assert notes.startswith("Left out")
    assert all(repr(name) in notes for name in extra)
    assert notes in cr.screen(WALKS.assign(**extra)).attrs["notes"]


def test_numbers_that_are_taken_for_dates_are_named():
    data = WALKS.reset_index(drop=True)
    data.insert(0, "x", np.arange(1870, 2000))
    result = cr.johansen(data)
    assert result.names == ("a", "b")
    assert "Took the numbers in column 'x' for dates." in result.notes


def test_a_dummy_named_t_is_used():
    terms = pd.DataFrame({"t": np.arange(130), "strike": np.arange(130) == 50}, DAYS)
    with pytest.warns(UserWarning, match="'t' looks like") as caught:
        result = cr.johansen(WALKS, trend="constant", dummies=terms)
    assert result.to_dict()["dummies"] == ["t", "strike"]
    assert caught[0].filename == __file__


def test_a_dask_frame_keeps_its_names_and_dates():
    assert_as_walks(pytest.importorskip("dask.dataframe").from_pandas(WALKS, npartitions=2))


# The oldest pyarrow builds its frames in a way that pandas deprecates.
@pytest.mark.filterwarnings("ignore:Passing a BlockManager:DeprecationWarning")
def test_an_arrow_table_keeps_its_names_and_dates():
    table = pytest.importorskip("pyarrow").Table.from_pandas(WALKS.reset_index())
    assert_as_walks(table)
    assert_as_walks(table.to_batches()[0])


def test_integers_of_128_bits_are_read():
    polars = pytest.importorskip("polars")
    if not hasattr(polars, "Int128"):
        pytest.skip("this Polars has no such type")
    values = (1000 * WALKS.to_numpy()).astype(int)
    wide = polars.DataFrame(values).cast(polars.Int128)
    assert cr.johansen(wide).tests[0].statistic == cr.johansen(values).tests[0].statistic


def test_a_table_that_cannot_be_converted_is_refused_by_name():
    class Ledger:
        columns = ("a", "b")

    with pytest.raises(cr.InputError, match="Ledger, whose names and dates cannot be read"):
        cr.johansen(Ledger())
