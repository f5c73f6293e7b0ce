"""What `rank_test` adds to the paper: several breaks, partial systems, date sets, the bootstrap."""

import itertools

import numpy as np
import pytest

import cointrank as cr
from cointrank._base.effort import Effort
from cointrank._regression import resampling
from cointrank._unknown_breaks import candidate_dates
from cointrank._unknown_breaks.generating_model import generating_model
from fixtures import mixed_system, statistics
from oracles import plain_numpy


def by_brute_force(y, rank, orders, most, exog=None):
    """The Schwarz value, lags and dates of the best model with each number of breaks."""
    rows, n = y.shape
    series, gap = n + (exog is not None), int(0.2 * rows)
    reference = plain_numpy.log_determinants(y, orders[-1], exog=exog)[n]

    def schwarz(lags, dates, under):
        fit = plain_numpy.log_determinants(y, lags, breaks=dates, exog=exog)[under]
        penalty = n * series * lags + len(dates) * (n + rank + 2)
        return (rows - lags) * (fit - reference) + penalty * np.log(rows)

    best = []
    for count in range(most + 1):
        sets = itertools.combinations(range(gap, int(0.8 * rows) + 1), count)
        sets = [dates for dates in sets if (np.diff(dates) >= gap).all()]
        dated = {p: min(sets, key=lambda dates, p=p: schwarz(p, dates, rank)) for p in orders}
        lags = min(orders, key=lambda p: schwarz(p, dated[p], n))
        best.append((schwarz(lags, dated[lags], rank), lags, dated[lags]))
    return best


@pytest.mark.parametrize(
    ("rows", "most", "size", "partial"),
    [
        (50, 2, 0.0, False),
        (50, 2, 3.0, False),
        (35, 3, 2.0, False),
        (90, 1, 1.0, True),
        (45, 2, 2.0, True),
    ],
)
def test_the_search_agrees_with_brute_force(rows, most, size, partial):
    system = mixed_system(rows, rows, 3, size)
    system[int(0.7 * rows) :, 1] -= 3 * size * np.arange(rows - int(0.7 * rows))
    y, exog = system[:, :2], system[:, 2] if partial else None
    result = cr.rank_test(y, exog=exog, max_lags=2, max_breaks=most)
    for rank, test in enumerate(result.tests):
        best = by_brute_force(y, rank, [1, 2], most, exog)
        assert test.search.schwarz == pytest.approx([value for value, _, _ in best], abs=1e-7)
        assert test.search.likeliest == tuple(dates for _, _, dates in best)
        _, lags, dates = min(best)
        assert (test.lags, test.breaks) == (lags, dates)
        expected = plain_numpy.trace_statistics(y, lags, breaks=dates, exog=exog)[rank]
        assert test.statistic == pytest.approx(expected, rel=1e-8)
        limit = cr.null_distribution(2 - rank, breaks=np.divide(dates, rows), exog=int(partial))
        assert test.pvalue == pytest.approx(limit.sf(expected), rel=1e-6)


def test_refining_a_coarse_grid_finds_clear_breaks_and_says_so(monkeypatch):
    y = cr.simulate(300, breaks=[0.3, 0.65], break_size=1.5)
    exact = cr.rank_test(y, max_breaks=2)
    assert "may have missed" not in str(exact)
    monkeypatch.setitem(candidate_dates.GRID_BUDGET, 2, 10)
    refined = cr.rank_test(y, max_breaks=2)
    assert refined.breaks == exact.breaks
    assert refined.breaks == pytest.approx((90, 195), abs=3)
    assert "may have missed" in str(refined)


def test_too_many_breaks_for_the_trim():
    with pytest.raises(cr.InputError, match="max_breaks=3 does not fit"):
        cr.rank_test(cr.simulate(), max_breaks=3, trim=0.3)


def test_date_sets_cover_the_true_date_and_are_informative():
    results = [cr.rank_test(y) for y in cr.simulate(200, breaks=0.5, systems=200)]
    sets = [result.date_sets()[0] for result in results if result.breaks]
    assert np.mean([100 in dates for dates in sets]) > 0.93
    assert np.median(list(map(len, sets))) < 25
    assert set(results[0].breaks) <= set(results[0].date_sets(coverage=0.5)[0]) < set(sets[0])


def test_each_break_has_its_own_set_and_known_ones_have_none():
    y = cr.simulate(300, breaks=[0.3, 0.65], break_size=1.5)
    first, second = cr.rank_test(y, max_breaks=2).date_sets()
    assert 90 in first
    assert 195 in second
    assert cr.johansen(y, breaks=90).date_sets() == ()


def shifted(systems, seed, rank=0):
    """Volatility falls to a third after a fifth of the sample."""
    y = cr.simulate(100, rank=2, systems=systems, seed=seed)
    y[:, 20:] /= 3
    y[..., : 2 - rank] = y[..., : 2 - rank].cumsum(axis=1)
    return y


@pytest.mark.parametrize("rank", [0, 1])
def test_the_bootstrap_holds_its_size_when_volatility_shifts(rank):
    def size(**options):
        found = cr.monte_carlo(
            lambda **draws: shifted(**draws, rank=rank),
            replications=400,
            max_lags=2,
            n_jobs=1,
            **options,
        )
        return found.rejection_rates[rank]

    assert size() > 0.2
    assert size(bootstrap=19) == pytest.approx(0.05, abs=0.035)


def test_the_report_recommends_the_bootstrap_only_when_volatility_shifts():
    def share(stack):
        return np.mean(
            ["Use the bootstrap" in " ".join(cr.rank_test(y).to_dict()["notes"]) for y in stack]
        )

    assert share(cr.simulate(100, systems=100)) < 0.04
    stack = cr.simulate(200, rank=2, systems=50)
    stack[:, 160:] *= 3
    assert share(stack.cumsum(axis=1)) > 0.9
    assert "Use the" not in str(cr.rank_test(stack[0].cumsum(axis=0), bootstrap=19))


def break_in_draws(y):
    """The change in the first series' growth at the estimated date: in the draws, over the data."""
    result = cr.rank_test(y, lags=1, bootstrap=19)
    selection = result._procedure.choose(y[None], 1).evidence
    process = generating_model(result._procedure, selection, 0, Effort())
    date, growth = result.tests[0].search.at, np.diff(y[:, 0] / np.abs(y[:, 0]).max())
    return (process.drift[-1, 0] - process.drift[0, 0]) / (
        growth[date:].mean() - growth[: date - 1].mean()
    )


def test_draws_keep_a_clear_break_and_lose_most_of_a_spurious_one():
    clear, spurious = (cr.simulate(200, breaks=b, break_size=2, systems=15) for b in (0.5, ()))
    assert all(0.95 < break_in_draws(y) < 1 for y in clear)
    assert 0 <= np.mean(list(map(break_in_draws, spurious))) < 0.45


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"resample": "iid"},
        {"resample": "gaussian"},
        {"method": "vecm"},
        {"method": "sc-diff", "seasons": 4, "dummies": np.eye(400)[:, 30]},
        {"exog": cr.simulate(400, series=1, seed=9)},
    ],
)
def test_the_bootstrap_agrees_with_the_limit_in_a_long_clean_sample(options):
    y = cr.simulate(
        400, rank=1, breaks=() if options.get("method") == "vecm" else 0.5, break_size=2
    )
    result = cr.rank_test(y, max_lags=2, bootstrap=999, **options)
    assert statistics(result) == pytest.approx(statistics(cr.rank_test(y, max_lags=2, **options)))
    assert result.tests[0].pvalue == 0.001
    assert result.tests[1].pvalue == pytest.approx(result.tests[1].asymptotic_pvalue, abs=0.07)
    assert "bootstrap p  asymptotic p" in str(result)


@pytest.mark.parametrize("most", [1, 2])
def test_the_bootstrap_depends_on_the_seed_alone(monkeypatch, most):
    y, options = mixed_system(4, 80, 2, 0.5), {"bootstrap": 39, "max_lags": 2, "max_breaks": most}
    expected = cr.rank_test(y, n_jobs=1, **options)
    monkeypatch.setattr(resampling, "CHUNK_SIZE", 3000 * 50 ** (most - 1))
    assert cr.rank_test(y, n_jobs=2, **options).to_dict() == expected.to_dict()
    assert cr.rank_test(y, seed=1, **options).to_frame()["critical_value"].tolist() != [
        test.critical_value for test in expected.tests
    ]
    moved = cr.rank_test(y @ [[1e6, 2], [0, -3]] + np.arange(80)[:, None], **options)
    assert [test.pvalue for test in moved.tests] == [test.pvalue for test in expected.tests]


def test_the_regime_bootstrap_agrees_with_the_limit():
    y = cr.simulate(1200, series=3, rank=1)
    result = cr.regime_rank_test(y, breaks=500, lags=1, bootstrap=999)
    assert result.tests[1].pvalue_source == "bootstrap"
    assert result.tests[1].pvalue == pytest.approx(result.tests[1].asymptotic_pvalue, abs=0.06)
