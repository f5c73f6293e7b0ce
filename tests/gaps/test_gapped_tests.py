"""Rank tests, break tests and batches on data with gaps."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cointrank as cr
from designs import shock_designs
from designs.gap_designs import as_it_arrives, punched
from fixtures import statistics, us_macro

DATA = us_macro()
ARRIVED = as_it_arrives(np.random.default_rng(0), DATA)
TESTS = {
    "rank_test": cr.rank_test,
    "robust": partial(cr.rank_test, robust=True),
    "johansen": partial(cr.johansen, breaks="1985Q1", seasons=4),
    "regimes": partial(cr.regime_rank_test, breaks="1985Q1", lags=2),
    "break_test": partial(cr.break_test, rank=1, lags=2, bootstrap=39),
    "unit root": lambda data, **options: cr.unit_root_test(data.iloc[:, 0], **options),
}


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_with_nothing_missing_the_option_changes_nothing(test):
    assert test(DATA, gaps="fill").to_dict() == test(DATA).to_dict()


@pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
def test_each_test_fills_gaps_only_when_asked_and_counts_them(test):
    with pytest.raises(cr.InputError, match="gaps='fill'"):
        test(ARRIVED)
    result = test(ARRIVED, gaps="fill")
    count = sum(result.to_dict()["filled"].values())
    told = re.findall(r"Filled (\d+) missing", " ".join(result.notes))
    assert sum(map(int, told)) == count > 0
    assert "Filled" in str(result)
    assert result.seed == 0


def test_a_test_takes_the_common_span_and_its_model_all_rows():
    result = cr.johansen(ARRIVED, breaks="1985Q1", gaps="fill")
    assert "leaves out 25 rows at the start, since realgdp starts late" in " ".join(result.notes)
    model = result.fit(rank=1)
    assert model.breaks == result.breaks
    assert model.filled.index.equals(DATA.index)
    direct = cr.fit(ARRIVED, rank=1, lags=model.lags, breaks="1985Q1", gaps="fill")
    assert model.loglik == pytest.approx(direct.loglik)
    labels = [line.get_label() for panel in result.plot().axes for line in panel.lines]
    assert labels.count("filled") == 3


def test_the_fill_ignores_units_and_threads():
    first, second = (
        cr.rank_test(ARRIVED * units + 5 * np.array(units), gaps="fill", robust=True, n_jobs=jobs)
        for units, jobs in (([1, 1, 1], 1), ([1e-60, 3, 1e70], 2))
    )
    assert_allclose(statistics(first), statistics(second), rtol=1e-6)
    assert first.tests[0].pvalue == pytest.approx(second.tests[0].pvalue, rel=1e-4)


def test_pvalues_stay_uniform_with_many_holes():
    bootstrapped = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        walks = shock_designs.walks(rng.standard_normal((120, 2)) @ [[1, 0.8], [0, 0.6]])
        result = cr.johansen(punched(rng, walks, cells=0.3), lags=1, gaps="fill", seed=seed)
        bootstrapped.append(result.tests[0].pvalue)
    assert np.mean(bootstrapped) == pytest.approx(0.5, abs=0.07)
    assert np.mean(np.array(bootstrapped) < 0.05) < 0.1


def test_a_tight_relation_survives_a_long_block():
    rng = np.random.default_rng(1)
    pair = rng.standard_normal((300, 1)).cumsum(axis=0) + 0.05 * rng.standard_normal((300, 2))
    assert cr.rank_test(punched(rng, pair, block=0.2), gaps="fill", robust=True).rank == 1


@pytest.mark.parametrize("call", [cr.rank_test, partial(cr.fit, rank=1), cr.auto_vecm])
def test_too_little_overlap_is_refused_by_name(call):
    short, apart, sparse = DATA.copy(), DATA.iloc[:, :2].copy(), DATA.copy()
    short.iloc[:-5, 1] = apart.iloc[100:, 0] = apart.iloc[:98, 1] = np.nan
    sparse.loc[sparse.index.quarter > 1, "realinv"] = np.nan
    for data, message in (
        (short, "'realcons'"),
        (apart, "overlap"),
        (sparse, "'realinv'.*--frequency"),
    ):
        with pytest.raises(cr.InputError, match=message):
            call(data, gaps="fill")
    with pytest.raises(cr.InputError, match="gaps must be 'fill' or None"):
        call(DATA, gaps=True)


def test_batches_give_each_system_the_result_that_it_has_alone():
    gapped = ARRIVED.reindex(DATA.index)
    stack = np.array([gapped, DATA])
    before, many = stack.copy(), cr.rank_test_many(stack, gaps="fill")
    assert_array_equal(stack, before)
    for place, system in enumerate(stack):
        alone = cr.rank_test(system, gaps="fill")
        assert_allclose(many.pvalue[place], [test.pvalue for test in alone.tests])
    for group in cr.screen(ARRIVED, gaps="fill", holdout=0.2).itertuples():
        pair = gapped.loc[group.first : group.last, [group.series_1, group.series_2]]
        assert group.pvalue == pytest.approx(cr.rank_test(pair, gaps="fill").tests[0].pvalue)
        assert (group.filled, group.bootstrapped) == (pair.isna().sum().sum(), True)


def test_a_window_is_filled_from_its_own_rows():
    changed = ARRIVED.copy()
    changed.iloc[150:] += 1
    first, second = (
        cr.rolling(data, window=120, step=30, gaps="fill") for data in (ARRIVED, changed)
    )
    assert first["error"].isna().all()
    assert first["filled"].min() > 0
    pd.testing.assert_frame_equal(first.iloc[:2], second.iloc[:2])


def test_a_large_screen_bootstraps_its_strongest_groups(monkeypatch):
    monkeypatch.setattr("cointrank._batch.discoveries.ALWAYS_DRAWN", 3)
    rng = np.random.default_rng(2)
    wide = rng.standard_normal((150, 6)).cumsum(axis=0)
    wide[:, 1] = wide[:, 0] + rng.standard_normal(150)
    table = cr.screen(punched(rng, wide, block=0), gaps="fill")
    assert 3 <= table["bootstrapped"].sum() < len(table)
    assert table.loc[0, ["series_1", "series_2", "bootstrapped", "discovery"]].tolist() == [
        "y0",
        "y1",
        True,
        True,
    ]
