import functools
import pickle

import numpy as np
import pytest

import cointrank as cr
from cointrank._batch import outcomes
from fixtures import METHODS, TRENDS, mixed_system

STACK = np.array([mixed_system(seed, 110, 3, break_size=0.3 * (seed % 3)) for seed in range(7)])


def assert_same(batch, singles):
    assert batch.rank.tolist() == [single.rank for single in singles]
    for system, single in enumerate(singles):
        for rank, test in enumerate(single.tests):
            for name in ("statistic", "pvalue", "critical_value", "lags"):
                assert getattr(batch, name)[system, rank] == pytest.approx(
                    getattr(test, name), 1e-10
                )
            assert tuple(b for b in batch.breaks[system, rank] if b >= 0) == test.breaks


@pytest.mark.parametrize(
    "options",
    [
        *({"method": method} for method in METHODS),
        {"lags": 2, "trim": 0.3, "significance": 0.1, "seasons": 4},
        {"max_breaks": 2, "max_lags": 2},
        {"bootstrap": 19, "seed": 3, "max_lags": 2},
        {"dummies": np.eye(110)[:, 9], "exog": np.random.default_rng(0).normal(size=110).cumsum()},
    ],
)
def test_each_system_gets_what_rank_test_gives_it(options):
    assert_same(cr.rank_test_many(STACK, **options), [cr.rank_test(y, **options) for y in STACK])


@pytest.mark.parametrize(
    "options",
    [
        *({"trend": trend} for trend in TRENDS),
        {"breaks": [40, 75], "statistic": "max-eigenvalue", "lags": 2},
        {"breaks": 50, "trend": "constant", "bootstrap": 19},
    ],
)
def test_each_system_gets_what_johansen_gives_it(options):
    assert_same(cr.johansen_many(STACK, **options), [cr.johansen(y, **options) for y in STACK])


def test_each_system_may_have_its_own_exogenous_series():
    batch = cr.rank_test_many(STACK[..., :2], exog=STACK[..., 2:])
    assert_same(batch, [cr.rank_test(y[:, :2], exog=y[:, 2]) for y in STACK])


def test_threads_chunks_and_layout_change_nothing(monkeypatch, tmp_path):
    expected = cr.rank_test_many(STACK, n_jobs=1).to_dict()
    monkeypatch.setattr(outcomes, "CHUNK_VALUES", 700)
    np.save(tmp_path / "stack.npy", STACK)
    mapped = np.load(tmp_path / "stack.npy", mmap_mode="r")
    for stack in (np.asfortranarray(STACK), STACK.tolist(), mapped):
        assert cr.rank_test_many(stack, n_jobs=2).to_dict() == expected


@pytest.mark.parametrize("function", [cr.rank_test_many, cr.johansen_many])
@pytest.mark.parametrize("options", [{}, {"bootstrap": 19}])
def test_a_bad_system_is_named_or_skipped(function, options):
    stack = STACK.copy()
    stack[2, 50, 1], stack[5, :, 2] = np.nan, 2 * stack[5, :, 0]
    with pytest.raises(cr.InputError, match=r"System 2: Column 'y1' is missing .* row 50"):
        function(stack, **options)
    batch, good = function(stack, errors="skip", **options), [0, 1, 3, 4, 6]
    assert list(batch.failures) == [2, 5]
    assert "'y2'" in batch.failures[5]
    assert (batch.rank[[2, 5]] == -1).all()
    assert np.isnan(batch.pvalue[[2, 5]]).all()
    assert np.array_equal(batch.pvalue[good], function(STACK, **options).pvalue[good])
    assert batch.rank_shares.sum() == pytest.approx(1)
    assert batch.to_dict()["pvalue"][2] == [None] * 3


@pytest.mark.parametrize(
    ("stack", "options", "message"),
    [
        (STACK[0], {}, r"\(systems, rows, series\)"),
        ([STACK[0], STACK[1, :50]], {}, "same shape"),
        (STACK[:, :12], {}, "Too few rows"),
        (STACK, {"statistic": "trace"}, "statistic is not an option"),
        (STACK, {"max_lag": 2}, "max_lag is not an option"),
        (STACK, {"exog": np.zeros(9)}, "exog has shape"),
        (STACK, {"errors": "ignore"}, "errors must be"),
    ],
)
def test_bad_arguments(stack, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.rank_test_many(stack, **options)


def test_the_result_is_frozen_and_picklable():
    batch = pickle.loads(pickle.dumps(cr.rank_test_many(STACK)))
    assert not batch.pvalue.flags.writeable
    assert batch.to_frame().loc[(4, 1), "statistic"] == batch.statistic[4, 1]
    assert str(batch).startswith("Rank tests of 7 systems at the 5% level.")
    assert batch.seed is None


def test_the_seed_is_reported_when_a_limit_is_simulated():
    assert cr.johansen_many(STACK[..., :1], breaks=[25, 50, 75], lags=1, seed=5).seed == 5


def test_monte_carlo_reproduces_a_published_size_and_power():
    # Harris, Leybourne and Taylor's Table 2: T = 100, and a break of 0.8 at a quarter.
    for root, published in ((1.0, 0.079), (0.9, 0.159)):
        generate = functools.partial(cr.simulate, 100, breaks=0.25, trend_root=root)
        found = cr.monte_carlo(generate, replications=4100)
        assert len(found.rank) == 4100
        assert len(np.unique(found.statistic[:, 0])) == 4100
        assert found.rejection_rates[0] == pytest.approx(published, abs=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {"replications": 450},
        {"replications": 450, "method": "johansen", "breaks": 30, "exog": 1},
        {"replications": 5, "bootstrap": 19},
    ],
)
def test_monte_carlo_depends_on_the_seed_alone(options):
    run = functools.partial(cr.monte_carlo, functools.partial(cr.simulate, 80), **options)
    assert run(n_jobs=1).to_dict() == run(n_jobs=2).to_dict()
    assert not np.array_equal(run().statistic, run(seed=1).statistic)


@pytest.mark.parametrize(
    ("generate", "message"),
    [(STACK, "must be a function"), (lambda systems, seed: STACK, "returned 7 systems")],
)
def test_monte_carlo_checks_the_generator(generate, message):
    with pytest.raises(cr.InputError, match=message):
        cr.monte_carlo(generate, replications=10)
