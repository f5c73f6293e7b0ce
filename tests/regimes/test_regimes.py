"""Masuda's test."""

import numpy as np
import pytest

import cointrank as cr
from fixtures import TRENDS, mixed_system, published, quarterly, statistics
from oracles import direct_simulation, plain_numpy


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("statistic", ["trace", "max-eigenvalue"])
def test_statistics_are_sums_over_regimes(trend, statistic):
    y = mixed_system(1, 210, 3) + 5.0
    result = cr.regime_rank_test(y, breaks=[60, 130], lags=2, trend=trend, statistic=statistic)
    parts = []
    for start, stop in ((0, 60), (60, 130), (130, 210)):
        part = y[start:stop] - (y[start] if start and trend == "none" else 0)
        trace = np.append(plain_numpy.trace_statistics(part, 2, trend=trend), 0)
        parts.append(trace if statistic == "trace" else -np.diff(trace, append=0))
    for regime, part in zip(result.regimes, parts, strict=True):
        assert statistics(regime) == pytest.approx(part[:3])
    assert statistics(result) == pytest.approx(sum(parts)[:3])
    joint = result.test(ranks=(2, 3, 0))
    assert joint.statistic == pytest.approx(parts[0][2] + parts[2][0])
    assert result.test(ranks=(1, 1, 1)).pvalue == result.tests[1].pvalue
    assert result.test(ranks=(3, 1, 3)).pvalue == pytest.approx(result.regimes[1].tests[1].pvalue)


@pytest.mark.parametrize("statistic", ["trace", "max-eigenvalue"])
def test_critical_values_are_those_of_a_sum_of_limits(statistic):
    rng = np.random.default_rng(0)
    draws = sum(direct_simulation.draw(300, 40_000, rng, dim, "restricted-trend") for dim in (2, 1))
    expected = direct_simulation.limit_quantiles(draws, [0.95])[int(statistic != "trace"), 0]
    result = cr.regime_rank_test(cr.simulate(), breaks=100, statistic=statistic)
    assert result.test(ranks=(0, 1)).critical_value == pytest.approx(expected, rel=0.01)


def test_masudas_table_lies_a_little_below_the_limit():
    # It comes from walks of 200 steps, which bias it down by up to about 5%.
    for row in published("masuda_table1").itertuples():
        y = cr.simulate(series=row.dim)
        result = cr.regime_rank_test(y, breaks=100, lags=1, trend=TRENDS[row.case - 1])
        assert 0.98 < result.tests[0].critical_value / row.q95 < 1.06


def test_finds_a_rank_that_changes():
    frame = quarterly(np.vstack([cr.simulate(150, rank=1, seed=1), cr.simulate(150, seed=2)]))
    result = cr.regime_rank_test(frame, breaks="2017Q3")
    assert [regime.rank for regime in result.regimes] == [1, 0]
    assert result.test(ranks=(0, 1)).rejected
    assert not result.test(ranks=(1, 0)).rejected
    assert (result.rank, result.lags, result.breaks) == (1, 1, (frame.index[150],))


def test_bad_input():
    frame = quarterly(mixed_system(0, 100, 2))
    with pytest.raises(cr.InputError, match=r"2003Q1.*too short.*at least 10"):
        cr.regime_rank_test(frame, breaks="2003Q1", lags=2)
    with pytest.raises(cr.InputError, match="at least one date"):
        cr.regime_rank_test(frame, breaks=[])
    pegged = frame.assign(b=frame.b.where(frame.index >= "1990Q1", 1.0))
    with pytest.raises(cr.InputError, match=r"1980Q1 to 1989Q4.*'b' is constant"):
        cr.regime_rank_test(pegged, breaks="1990Q1")
    result = cr.regime_rank_test(frame, breaks="1990Q1")
    for ranks in (1, (0, 0, 0), (0, 3), (0, -1), (2, 2), (0.0, 1)):
        with pytest.raises(cr.InputError, match="ranks"):
            result.test(ranks=ranks)
