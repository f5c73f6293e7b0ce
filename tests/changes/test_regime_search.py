"""`regime_rank_test` without `breaks`."""

import numpy as np
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._cli import main
from designs.change_designs import gaussian_walks, planted
from designs.equation_designs import adjusting
from fixtures import mixed_system, quarterly, statistics
from oracles import plain_changes


@pytest.mark.parametrize("name", _core.instruction_sets())
@pytest.mark.parametrize(
    ("series", "lags", "trend"),
    [(1, 1, "restricted-trend"), (2, 3, "restricted-constant"), (4, 2, "restricted-trend")],
)
def test_the_search_matches_plain_numpy(name, series, lags, trend, monkeypatch):
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
    y, dates = mixed_system(series, 163, series, 0.5) + 100, range(32, 131)
    result = cr.regime_rank_test(y, lags=lags, trend=trend, bootstrap=19)
    ratios = plain_changes.regime_ratios(y, lags, dates, trend == "restricted-trend")
    assert result._search.found.ratios[0] == pytest.approx(ratios)
    assert result.change.statistic == pytest.approx(ratios.max())
    assert result.breaks == (dates[ratios.argmax()],)
    known = cr.regime_rank_test(y, breaks=result.breaks, lags=lags, trend=trend)
    for ours, theirs in zip((result, *result.regimes), (known, *known.regimes), strict=True):
        assert statistics(ours) == pytest.approx(statistics(theirs))
    assert known.change is None
    assert statistics(result.unchanged) == pytest.approx(
        statistics(cr.johansen(y, lags=lags, trend=trend))
    )
    assert "No change, p-value" in cr.to_latex([result, known])


def test_pvalues_allow_for_the_search():
    rejected = []
    for seed in range(100):
        y = gaussian_walks(np.random.default_rng(seed), 120)
        found = cr.regime_rank_test(y, lags=1, bootstrap=39, seed=seed)
        naive = cr.regime_rank_test(y, lags=1, breaks=found.breaks)
        tests = (naive, found, *found.regimes)
        rejected.append([found.change.rejected, *(test.rank > 0 for test in tests)])
    change, naive, *searched = np.sum(rejected, axis=0)
    assert max(change, *searched) <= 11 < 25 < naive


def test_volatility_alone_is_no_change():
    sizes = np.where(np.arange(200)[:, None] < 90, [1, 4], [3, 1])
    draws = (np.random.default_rng(seed).standard_normal((200, 2)) for seed in range(60))
    pairs = (adjusting(shocks * sizes, 0.3) for shocks in draws)
    tests = (cr.regime_rank_test(y, robust=True, bootstrap=39) for y in pairs)
    assert sum(test.change.rejected for test in tests) <= 8


@pytest.mark.parametrize(
    ("change", "ranks", "words"),
    [
        ("begins", [0, 1], "seems to have begun"),
        ("ends", [1, 0], "seems to have ended"),
        ("slope", [1, 1], "with other coefficients"),
    ],
)
def test_it_tells_what_happened(change, ranks, words):
    def run(seed):
        y = planted(gaussian_walks(np.random.default_rng(seed), 400), change, pull=200)
        return cr.regime_rank_test(y, robust=True, trend="restricted-constant")

    results = list(map(run, range(10)))
    assert sum(abs(result.breaks[0] - 220) <= 40 for result in results) >= 8
    assert sum([regime.rank for regime in result.regimes] == ranks for result in results) >= 7
    assert sum(words in result._verdict() for result in results) >= 5


def test_full_rank_is_not_called_a_relation():
    noise = np.random.default_rng(0).standard_normal((300, 2))
    result = cr.regime_rank_test(np.vstack([noise[:150].cumsum(axis=0), noise[150:]]))
    assert "Rank 2 means that every series is stationary" in result._verdict()


def test_the_command_takes_a_known_date(tmp_path, capsys):
    quarterly(mixed_system(0, 100, 2)).to_csv(tmp_path / "d.csv")
    assert main(["regime-rank-test", str(tmp_path / "d.csv"), "--break", "1990Q1"]) == 0
    assert "all parameters changing at 1990Q1" in capsys.readouterr().out


def test_the_last_regime_forecasts_from_the_last_row():
    data = quarterly(planted(gaussian_walks(np.random.default_rng(1)), "slope", pull=100))
    model = cr.regime_rank_test(data[:-8], lags=2).regimes[-1].fit(rank=1)
    alone = cr.fit(data[:-8].loc[model.residuals.index[0] - 2 :], rank=1, lags=2)
    assert model.forecast(2).mean.to_numpy() == pytest.approx(alone.forecast(2).mean.to_numpy())
    assert model.monitor(data[-8:]).rows == 8
    data.iloc[[50, 150, -1], 0] = np.nan
    ragged = cr.regime_rank_test(data, gaps="fill", robust=True, bootstrap=19)
    assert ragged.regimes[-1].fit(rank=1).forecast(1).mean.index[0] == data.index[-1] + 1


def test_units_and_threads_change_nothing():
    y = planted(gaussian_walks(np.random.default_rng(2), count=3), "jump")
    first = cr.regime_rank_test(y, robust=True, n_jobs=1)
    second = cr.regime_rank_test(y * [1e-60, 1, 1e70] + [0, 1e4, 0], robust=True, n_jobs=2)
    assert first.test(ranks=(1, 1)).pvalue == pytest.approx(first.tests[1].pvalue)
    for ours, theirs in zip(
        *((own.change, *own.tests, *own.regimes[1].tests) for own in (first, second)), strict=True
    ):
        assert ours.pvalue == pytest.approx(theirs.pvalue, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"trend": "none"}, "a level of its own"),
        ({"trim": 0.03}, "leaves a regime of 6"),
        ({"lags": 15}, "with 15 lags each needs"),
        ({"trim": 0.2, "breaks": 100}, "trim is for"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.regime_rank_test(gaussian_walks(np.random.default_rng(0)), **options)
