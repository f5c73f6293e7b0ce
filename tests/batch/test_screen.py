import itertools

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import cointrank as cr
from cointrank._batch import slices
from fixtures import quarterly, us_macro


def universe(rows=300):
    """b is 2a plus an autoregression with root 0.7, and c is stationary alone."""
    y = cr.simulate(rows, series=6, rank=2, stationary_root=0.7, seed=3)
    return quarterly(np.column_stack([y[:, 0], 2 * y[:, 0] + y[:, 4], y[:, 5], y[:, 1:4]]))


def rows_by_group(table):
    names = table.filter(like="series_")
    return {tuple(names.loc[i].dropna()): row for i, row in table.iterrows()}


def test_each_pair_is_tested_over_its_common_span():
    frame = universe()
    frame.iloc[:40, 1], frame.iloc[-25:, 3] = np.nan, np.nan
    frame["f"] += np.maximum(np.arange(300) - 170, 0)
    table = cr.screen(frame)
    rows = rows_by_group(table)
    assert set(rows) == set(itertools.combinations(frame, 2))
    assert table["pvalue"].is_monotonic_increasing
    for group, row in rows.items():
        span = frame[list(group)].dropna()
        single = cr.rank_test(span)
        assert (row["rank"], row["lags"]) == (single.rank, single.lags)
        assert (row["first"], row["last"]) == (span.index[0], span.index[-1])
        assert [row["pvalue"], row["pvalue_1"]] == pytest.approx([t.pvalue for t in single.tests])
        assert (() if pd.isna(row["break_date"]) else (row["break_date"],)) == single.breaks
        if single.rank == 1:
            assert row["beta_2"] == pytest.approx(single.fit().beta.iloc[1, 0])
    assert table["break_date"].notna().sum() >= 4
    expected = multipletests(table["pvalue"], method="fdr_bh")[1]
    assert table["adjusted_pvalue"].to_numpy() == pytest.approx(expected)


def test_a_true_pair_is_described_and_a_stationary_series_is_flagged():
    rows = rows_by_group(cr.screen(universe(3000).reset_index(drop=True), significance=0.001))
    pair = rows["a", "b"]
    assert pair["beta_2"] == pytest.approx(-0.5, abs=0.01)
    assert pair["half_life"] == pytest.approx(np.log(0.5) / np.log(0.7), rel=0.12)
    assert pd.isna(pair["stationary_series"])
    flagged = [group for group, row in rows.items() if str(row["stationary_series"]) == "c"]
    assert len(flagged) >= 4
    assert all("c" in group for group in flagged)
    assert np.isnan(rows["d", "e"]["beta_2"])


def test_a_group_that_fails_has_its_reason_and_the_rest_go_on():
    frame = universe().assign(flat=1.0, copy=lambda f: 3 * f["a"], empty=np.nan)
    frame.iloc[100, 3] = np.nan
    frame.iloc[:290, 4] = np.nan
    groups = [["a", other] for other in ("b", "d", "e", "flat", "copy", "empty")]
    rows = rows_by_group(cr.screen(frame, groups=groups))
    assert rows["a", "b"]["adjusted_pvalue"] == rows["a", "b"]["pvalue"]
    reasons = {
        "d": "2005Q1",
        "e": "Too few rows",
        "flat": "constant",
        "copy": "'copy'",
        "empty": "no dates",
    }
    for name, reason in reasons.items():
        assert reason in rows["a", name]["error"]
        assert pd.isna(rows["a", name]["rank"])


def test_larger_and_mixed_groups():
    frame = universe()
    assert len(cr.screen(frame, size=3, method="johansen", trend="restricted-constant")) == 20
    rows = rows_by_group(cr.screen(frame, groups=[["c"], ["b", "a", "d"]]))
    assert rows["b", "a", "d"]["pvalue_2"] == pytest.approx(
        cr.rank_test(frame[["b", "a", "d"]]).tests[2].pvalue
    )
    assert rows["c",]["stationary_series"] == "c"


def test_workers_and_chunks_change_nothing(monkeypatch):
    expected = cr.screen(universe(), n_jobs=1)
    monkeypatch.setattr(slices, "TASK_VALUES", 1500)
    pd.testing.assert_frame_equal(cr.screen(universe(), n_jobs=2), expected, check_exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 7}, "size must be"),
        ({"groups": [["a", "z"]]}, "'z'"),
        ({"groups": [["a", "a"]]}, "different columns"),
        ({"groups": ["a", "b"]}, "Each of groups"),
        ({"groups": []}, "from 1 to"),
        ({"lags": 0}, "lags"),
    ],
)
def test_bad_screens(options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.screen(universe(), **options)


@pytest.mark.parametrize("expanding", [False, True])
def test_each_window_gets_what_it_would_alone(expanding):
    data = us_macro("m1", "cpi", "realgdp")
    table = cr.rolling(data, window=120, step=9, expanding=expanding)
    assert table.index.equals(data.index[119::9])
    for end, row in table.iterrows():
        single = cr.rank_test(data.loc[:end].iloc[0 if expanding else -120 :])
        assert (row["rank"], row["lags"]) == (single.rank, single.lags)
        assert row["statistic"] == pytest.approx(single.tests[0].statistic)
        assert (() if pd.isna(row["break_date"]) else (row["break_date"],)) == single.breaks
    assert (table["beta_1"] == 1).all()


def test_windows_use_no_later_data():
    data = universe()[["a", "b"]]
    changed = data.copy()
    changed.iloc[200:] *= 1e6
    before, after = (cr.rolling(frame, window=100) for frame in (data, changed))
    pd.testing.assert_frame_equal(before.iloc[:101], after.iloc[:101], check_exact=True)
    assert before["beta_2"].between(-0.8, -0.3).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 400}, "window"),
        ({"window": 12}, "Too few rows"),
        ({"window": 99, "step": 0}, "step"),
    ],
)
def test_bad_windows(options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.rolling(universe(), **options)
