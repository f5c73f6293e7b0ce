"""Spreads and half-lives, against plain NumPy."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointrank as cr
from designs.spread_designs import pair
from fixtures import HERE, TRENDS, mixed_system, quarterly

DATA = quarterly(mixed_system(4, 160, 4, break_size=0.5))
SAMPLE, LATER = DATA.iloc[:130], DATA.iloc[130:]


@pytest.mark.parametrize("breaks", [(), (52,), (40, 85)])
@pytest.mark.parametrize("trend", TRENDS)
def test_spreads_agree_with_plain_numpy(trend, breaks):
    breaks = () if trend == "none" else breaks
    model = cr.fit(SAMPLE, rank=2, lags=2, trend=trend, breaks=DATA.index[list(breaks)])
    beta, time = model.beta.to_numpy(), np.arange(160)[:, None]
    steps, slopes = time >= [0, *breaks], np.maximum(time - [0, *breaks] + 1, 0)
    restricted = {"restricted-constant": [steps], "restricted-trend": [slopes]}.get(trend, [])
    expected = np.hstack([DATA, *restricted]) @ beta
    if trend not in ("none", "restricted-constant"):
        free = np.hstack([steps, slopes] if trend == "trend" else [steps]) * 1.0
        expected -= free @ np.linalg.lstsq(free[:130], expected[:130], rcond=None)[0]

    spreads = model.spreads(LATER)
    assert spreads.index.equals(DATA.index)
    assert list(spreads) == ["relation 1", "relation 2"]
    assert_allclose(spreads, expected, atol=1e-9)
    scales = np.sqrt((expected[:130] ** 2).sum(axis=0) / 129)
    assert_allclose(model.spreads(LATER, standardize=True), expected / scales, atol=1e-9)
    pd.testing.assert_frame_equal(model.spreads(), spreads.iloc[:130])


def test_a_spread_is_the_relation_one_row_sooner():
    model = cr.fit(SAMPLE, rank=1, lags=1, trend="restricted-constant")
    assert_allclose(model.spreads().iloc[:-1], model.relations, atol=1e-12)


def test_a_later_row_changes_no_earlier_value():
    model, changed = cr.fit(SAMPLE, rank=2, robust=True), LATER.copy()
    changed.iloc[10:] += [1e3, 0, 0, 0]
    before, after = (model.spreads(rows, standardize=True) for rows in (LATER, changed))
    pd.testing.assert_frame_equal(before.iloc[:140], after.iloc[:140], check_exact=True)
    assert (before.iloc[140:, 0] != after.iloc[140:, 0]).all()


def test_appended_rows_count_through_save_and_load(tmp_path):
    model = cr.fit(np.exp(SAMPLE / 50), rank=1, log=True)
    model.append(np.exp(LATER.iloc[:12] / 50)).save(tmp_path / "model.json")
    spreads = cr.load(tmp_path / "model.json").spreads(np.exp(DATA / 50))
    assert spreads.index.equals(DATA.index)
    assert_allclose(spreads, cr.fit(SAMPLE, rank=1).spreads(LATER) / 50, atol=1e-9)


def test_trading_days_keep_their_dates():
    data = DATA.set_axis(pd.bdate_range("2020-01-01", periods=163).delete([9, 70, 140]))
    model = cr.fit(data.iloc[:130], rank=1).append(data.iloc[130:150])
    assert model.spreads(data.iloc[150:]).index.equals(data.index)
    assert model.monitor(data.iloc[150:]).evidence.index.equals(data.index[130:])


def test_exogenous_series_are_part_of_the_spread():
    model = cr.fit(SAMPLE[["a", "b"]], exog=SAMPLE[["c"]], rank=1, trend="constant")
    expected = DATA[["a", "b", "c"]].to_numpy() @ model.beta.to_numpy()
    spreads = model.spreads(LATER[["a", "b"]], exog=LATER[["c"]])
    assert_allclose(spreads, expected - expected[:130].mean(), atol=1e-9)
    with pytest.raises(cr.InputError, match="exog goes with new_rows"):
        model.spreads(exog=LATER[["c"]])


def test_a_slip_does_not_set_a_robust_scale():
    y = pair(np.random.default_rng(0).standard_normal((500, 2)), 0.5)
    clean = cr.fit(y, rank=1, robust=True).spreads(standardize=True).to_numpy()
    y[200, 0] += 1000
    slipped = cr.fit(y, rank=1, robust=True).spreads(standardize=True).to_numpy()
    assert np.abs(np.delete(slipped - clean, 200)).max() < 0.2


def test_half_lives_agree_with_plain_numpy():
    model = cr.fit(SAMPLE[["a", "b", "c"]], exog=SAMPLE[["d"]], rank=2, lags=3)
    relations = SAMPLE.to_numpy() @ model.beta.to_numpy()[:4]
    for life, values in zip(model.half_lives, relations.T, strict=True):
        regressors = np.column_stack([values[2:-1], np.ones(127), np.arange(127)])
        root = np.linalg.lstsq(regressors, values[3:], rcond=None)[0][0]
        assert life == pytest.approx(np.log(0.5) / np.log(root))


def test_a_model_without_relations_has_no_spreads():
    model = cr.fit(SAMPLE, rank=0)
    assert model.spreads(LATER).shape == (160, 0)
    assert model.half_lives.shape == (0,)


def test_a_model_of_format_1_has_spreads():
    model = cr.load(HERE / "saved" / "version1.json")
    assert np.isfinite(model.spreads()).all(axis=None)
    assert model.monitor().rows == len(model.spreads()) - model.nobs - model.lags
