"""Dates in their usual spellings, in files and in frames."""

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from fixtures import statistics
from tables import TABLE, added, assert_refused, assert_table, cells, notes, text, write

DAYS = pd.bdate_range("1999-12-01", periods=40)
MONTHS = pd.period_range("1998-11", periods=40, freq="M")
QUARTERS = pd.period_range("1995Q3", periods=40, freq="Q")
YEARS = pd.period_range("1973", periods=40, freq="Y")
WEEKS = pd.date_range("2020-09-07", periods=40, freq="7D")
VALUES = [row[1:] for row in cells()]
EXPECTED = statistics(cr.johansen(TABLE, lags=1))
GERMAN = "Jan Feb März Apr Mai Juni Juli Aug Sept Okt Nov Dez"


def spelled(index, *forms):
    return [pytest.param(index, list(index.strftime(form)), id=form) for form in forms]


SPELLINGS = [
    *spelled(DAYS, "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y"),
    *spelled(DAYS, "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%A, %d %B %Y", "%Y-%m-%dT00:00:00Z"),
    *spelled(DAYS, "%Y-%m-%d 00:00:00+09:00", "%m/%d/%Y 12:00:00 AM"),
    *spelled(MONTHS, "%Y-%m", "%YM%m", "%Y%m", "%Y:%m", "%Y.%m", "%m/%Y", "%m.%Y", "%b-%y"),
    *spelled(MONTHS, "%B %Y", "%Y %b"),
    *spelled(QUARTERS, "%YQ%q", "%Y-Q%q", "%Y q%q", "Q%q %Y", "%qQ%y", "%Y:%q", "%Y.%q", "%Y%q"),
    *spelled(YEARS, "%Y", "%Y.0", "FY%Y"),
    (YEARS, [f"{year}/{(year + 1) % 100:02}" for year in YEARS.year]),
    (DAYS, [str(int(day.timestamp())) for day in DAYS]),
    *spelled(WEEKS, "%G-W%V"),
    (MONTHS, [f"{GERMAN.split()[m.month - 1]} {m.year}" for m in MONTHS]),
    (MONTHS, [f"{m.year + (m.month - 1) / 12:.3f}" for m in MONTHS]),
    (MONTHS, [f"{m.year + m.month / 100:g}" for m in MONTHS]),
    (QUARTERS, [f"{q.year + (q.quarter - 1) / 4}" for q in QUARTERS]),
    (DAYS, [str(36495 + (day - DAYS[0]).days) for day in DAYS]),
    (MONTHS.to_timestamp(), list(MONTHS.strftime("01/%m/%Y"))),
    (MONTHS.to_timestamp(), list(MONTHS.strftime("%m/01/%Y"))),
]


@pytest.mark.parametrize(("index", "texts"), SPELLINGS)
def test_spellings(tmp_path, index, texts):
    for name, step in (("date", 1), ("Stichtag", -1)):
        header, *body = added(name, texts, 0, VALUES)
        path = write(tmp_path, text([header, *body[::step]], ";"))
        assert_table(cr.read_table(path), TABLE.set_axis(index))
    # pandas turns some of these into numbers, and leaves the others as text.
    frame = pd.read_csv(path, sep=";", dtype={"Stichtag": str} if texts[0] == "11.1998" else None)
    for data in (frame, frame.set_index("Stichtag").rename_axis("date")):
        result = cr.johansen(data, lags=1)
        assert result.names == ("gdp", "inv", "rate")
        assert statistics(result) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("index", "parts"),
    [
        (QUARTERS, {"year": QUARTERS.year, "quarter": QUARTERS.quarter}),
        (QUARTERS, {"Year": QUARTERS.year, "Period": QUARTERS.strftime("Q0%q")}),
        (MONTHS, {"Year": MONTHS.year, "Period": MONTHS.strftime("M%m")}),
        (MONTHS, {"Monat": MONTHS.strftime("%b"), "Jahr": MONTHS.year}),
        (DAYS, {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day}),
        (DAYS, {"date": DAYS, "year": DAYS.year, "month": DAYS.month}),
        (
            QUARTERS,
            {
                "year": pd.Series(QUARTERS.year).drop_duplicates().reindex(range(40)),
                "qtr": np.array(["I", "II", "III", "IV"])[QUARTERS.quarter - 1],
            },
        ),
        (
            pd.date_range("2020-01-01", periods=40, freq="h"),
            {
                "date": ["2020-01-01"] * 24 + ["2020-01-02"] * 16,
                "time": [f"{hour % 24}:00" for hour in range(40)],
            },
        ),
    ],
)
def test_dates_split_over_columns(tmp_path, index, parts):
    frame = pd.concat([pd.DataFrame(parts), TABLE.reset_index(drop=True)], axis=1)
    frame.to_csv(tmp_path / "split.csv", index=False)
    assert_table(cr.read_table(tmp_path / "split.csv"), TABLE.set_axis(index))
    result = cr.johansen(frame, lags=1, breaks=index[20])
    assert (result.names, result.breaks) == (("gdp", "inv", "rate"), (index[20],))


def test_an_annual_average_among_months_is_refused(tmp_path):
    rows = [["year", "period", "a"], *([2020, f"M{m:02}", m * 1.5] for m in range(1, 14))]
    assert_refused(write(tmp_path, text(rows)), "line 14", "M13")


def test_day_or_month_first(tmp_path):
    path = write(tmp_path, "date,a\n01/01/2020,1.5\n01/02/2020,2\n01/03/2020,4\n")
    assert_refused(path, "line 3", "'01/02/2020'", "--day-first", "day_first=")
    assert list(cr.read_table(path, day_first=True).index.month) == [1, 2, 3]
    assert list(cr.read_table(path, day_first=False).index.day) == [1, 2, 3]
    path = write(tmp_path, "date,a\n12/01/2020,1.5\n13/01/2020,2\n")
    assert "day first" in notes(cr.read_table(path))
    assert_refused(path, "line 3", "does not exist", day_first=False)


def test_two_digit_years_can_span_more_than_a_century(tmp_path):
    months = pd.period_range("1913-01", "2024-06", freq="M")
    rows = [["date", "a"], *([month, 1.5] for month in months.strftime("%b-%y"))]
    frame = cr.read_table(write(tmp_path, text(rows)))
    assert list(frame.index) == list(months)
    assert "1913 to 2024" in notes(frame)


def test_time_zones(tmp_path):
    days = pd.date_range("2020-10-15", periods=40, tz="Australia/Sydney").shift(-20)
    TABLE.set_axis(days).to_csv(tmp_path / "days.csv")
    assert_table(cr.read_table(tmp_path / "days.csv"), TABLE.set_axis(days.tz_localize(None)))
    # The clocks go back, so that one local hour occurs twice.
    hours = pd.date_range("2020-10-31 12:00", periods=40, freq="h", tz="America/New_York")
    TABLE.set_axis(hours).to_csv(tmp_path / "hours.csv")
    assert_table(cr.read_table(tmp_path / "hours.csv"), TABLE.set_axis(hours))


def test_numeric_dates_are_found_behind_the_series(tmp_path):
    rows = added("when", DAYS.strftime("%Y%m%d"), rows=VALUES)
    assert_table(cr.read_table(write(tmp_path, text(rows))), TABLE.set_axis(DAYS))


def test_weeks_missing_from_daily_data_are_reported(tmp_path):
    TABLE.set_axis(DAYS).drop(DAYS[5:25]).to_csv(tmp_path / "days.csv")
    assert "between 1999-12-07 and 2000-01-05" in notes(cr.read_table(tmp_path / "days.csv"))


def test_naming_the_date_column(tmp_path):
    path = write(tmp_path, text(added("released", DAYS.date)))
    assert_table(cr.read_table(path, date_column="date"), TABLE)
    assert_table(cr.read_table(path, date_column="released"), TABLE.set_axis(DAYS))


@pytest.mark.parametrize("start", [1600, 19000, 199000, 19_900_000])
def test_whole_numbers_the_size_of_dates_stay_series(tmp_path, start):
    values = start + np.random.default_rng(0).integers(1, 12, 40).cumsum()
    frame = pd.DataFrame({"jobs": values, "rate": TABLE.rate.to_numpy()})
    frame.to_csv(tmp_path / "jobs.csv", index=False)
    assert_table(cr.read_table(tmp_path / "jobs.csv"), frame)
    assert cr.johansen(frame, lags=1).names == ("jobs", "rate")


@pytest.mark.parametrize("name", ["Unnamed: 0", "index", "time"])
def test_a_frames_counter_is_not_a_series(name):
    result = cr.johansen(TABLE.reset_index(drop=True).assign(**{name: range(40)}), lags=1)
    assert statistics(result) == pytest.approx(EXPECTED)


@pytest.mark.parametrize("name", ["mon", "index", "sales_to_date"])
def test_a_rising_series_is_not_dropped_for_its_name(tmp_path, name):
    frame = TABLE.assign(**{name: (10_000 + TABLE.inv.cumsum()).astype(int)})
    frame.to_csv(tmp_path / "rising.csv")
    assert_table(cr.read_table(tmp_path / "rising.csv"), frame)
    assert cr.johansen(frame, lags=1).names[-1] == name


def test_a_frames_descending_time_column_is_newest_first():
    frame = TABLE.reset_index(drop=True).assign(time=np.arange(40) / 2).iloc[::-1]
    assert statistics(cr.johansen(frame, lags=1)) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("labels", "piece"),
    [
        ([*QUARTERS.astype(str)[:-1], "2005Q2*"], "'2005Q2\\*'"),
        ([*DAYS.astype(str)[:-1], "2000-02-30"], "does not exist"),
        ([*MONTHS.strftime("%Y%m").astype(int)[:-1], 200204], "missing period"),
        # A holiday moved one observation, which must not hide the missing week.
        ([WEEKS[0] + pd.Timedelta(days=1), *WEEKS[1:-1], WEEKS.shift(1)[-1]], "missing period"),
    ],
)
def test_one_faulty_label_does_not_switch_off_the_checks(labels, piece):
    with pytest.raises(cr.InputError, match=piece):
        cr.johansen(TABLE.set_axis(labels).iloc[::-1], lags=1)


@pytest.mark.parametrize("index", [QUARTERS, QUARTERS.to_timestamp()])
@pytest.mark.parametrize("name", ["2000:3", "2000-3", "2000.3", "Q3 2000", "2000m7", "2000-07"])
def test_a_break_is_spelled_as_files_spell_it(index, name):
    assert cr.johansen(TABLE.set_axis(index), lags=1, breaks=name).breaks == (index[20],)
