import numpy as np
import pytest
import scipy.stats

import cointrank as cr
from cointrank._base.effort import Effort
from cointrank._base.trends import TRENDS as CASES
from cointrank._distributions import null
from cointrank._distributions.limit import Limit
from fixtures import TRENDS, published
from oracles import direct_simulation

LEVELS = [0.90, 0.95, 0.99]
COLUMNS = ["q90", "q95", "q99"]
STATISTICS = ["trace", "max-eigenvalue"]


def test_matches_mackinnon_haug_and_michelis():
    table = published("mhm_quantiles")
    ours = [
        cr.null_distribution(
            row.dim, trend=TRENDS[row.case - 1], statistic=STATISTICS[row.test != "trace"]
        ).ppf(LEVELS)
        for row in table.itertuples()
    ]
    assert (np.abs(np.array(ours) / table[COLUMNS] - 1) <= [0.005, 0.005, 0.01]).all(axis=None)


def test_matches_kurita_and_nielsen():
    table = published("kurita_nielsen_quantiles")
    ours = [
        cr.null_distribution(
            row.m_minus_r,
            exog=row.p_minus_r - row.m_minus_r,
            trend={"Hc": "restricted-constant", "Hl": "restricted-trend"}[row.model],
            breaks=np.cumsum([row.seg1, row.seg2])[: row.n_breaks],
        ).ppf(LEVELS)
        for row in table.itertuples()
    ]
    gaps = np.abs(np.array(ours) / table[COLUMNS] - 1).stack()
    # One of their figures, 16.135, is itself 2.5% below MacKinnon, Haug and Michelis's 16.55 for
    # the same limit. The test above holds us to the latter.
    disputed = table.query("model == 'Hl' and p_minus_r == 1 and n_breaks == 0").index[0]
    assert gaps[gaps > 0.02].index.tolist() == [(disputed, "q99")]


@pytest.mark.parametrize(
    ("dim", "statistic", "quantile", "pvalue"),
    [(2, 56.610, 50.864, 0.014), (1, 21.964, 26.334, 0.148)],
)
def test_kurita_and_nielsens_table_4(dim, statistic, quantile, pvalue):
    limit = cr.null_distribution(dim, exog=3, breaks=[70 / 94])
    assert limit.sf(statistic) == pytest.approx(pvalue, abs=0.005)
    assert limit.ppf(0.95) == pytest.approx(quantile, rel=0.02)


@pytest.mark.parametrize(
    "model",
    [
        {"dim": 2, "trend": "restricted-trend", "breaks": (0.37,)},
        {"dim": 2, "trend": "restricted-constant", "breaks": (0.17, 0.71), "exog": 1},
        {"dim": 2, "trend": "none", "exog": 1},
        {"dim": 2, "trend": "restricted-trend", "breaks": (0.2, 0.43, 0.81)},
    ],
    ids=str,
)
def test_matches_a_direct_simulation(model):
    draws = direct_simulation.draw(400, 40_000, np.random.default_rng(0), **model)
    levels = [0.1, 0.5, 0.9]
    expected = direct_simulation.limit_quantiles(draws, levels)
    for statistic, quantiles in zip(STATISTICS, expected, strict=True):
        limit = cr.null_distribution(statistic=statistic, **model)
        # About four standard errors of so short a simulation. The long one is in bench/.
        assert limit.cdf(quantiles) == pytest.approx(levels, abs=0.012)


@pytest.mark.parametrize(
    "limit",
    [
        Limit(CASES["restricted-trend"], 9, (0.02, 0.98)),
        Limit(CASES["restricted-constant"], 11, (0.1, 0.35, 0.55)),
        Limit(CASES["restricted-trend"], 5, (0.3, 0.7), exog=13),
    ],
)
def test_surfaces_agree_with_fresh_draws_off_their_grid(limit):
    for statistic, drawn in null._simulate(limit, Effort(seed=1, n_jobs=2)).items():
        fitted = null.distribution_of(limit, statistic, Effort())
        assert fitted.source == "response surface"
        assert fitted.ppf(LEVELS) == pytest.approx(drawn.ppf(LEVELS), rel=0.01)


@pytest.mark.parametrize("trend", ["constant", "trend"])
def test_one_drifting_trend_is_chi_square(trend):
    limit, x = cr.null_distribution(1, trend=trend), np.array([0, 1e-6, 0.5, 3.84, 200])
    assert limit.sf(x) == pytest.approx(scipy.stats.chi2(1).sf(x), rel=1e-10)
    assert limit.source == "exact"


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("statistic", STATISTICS)
def test_every_surface_is_a_proper_distribution_that_grows_with_the_dimension(trend, statistic):
    q = np.array([0, 1e-9, 0.005, 0.02, 0.5, 0.95, 1 - 1e-9])
    all_breaks = [(), (1e-6,), (0.5,), (1e-6, 2e-6), (0.3, 0.65)] if "restricted" in trend else [()]
    for breaks in all_breaks:
        for exog in (0,) if trend in ("constant", "trend") else (0, 1, 7):
            model = {"trend": trend, "statistic": statistic, "breaks": breaks, "exog": exog}
            limits = [cr.null_distribution(dim, **model) for dim in range(1, 21 - exog)]
            quantiles = np.array([limit.ppf(q) for limit in limits])
            assert (quantiles[:, 0] == 0).all()
            assert (np.diff(quantiles, axis=1) > 0).all()
            assert (np.diff(quantiles[:, 4:6], axis=0) > 0).all()
            for limit, x in zip(limits, quantiles, strict=True):
                assert limit.cdf(x) == pytest.approx(q, rel=1e-6)
                assert limit.sf(x) == pytest.approx(1 - q, rel=1e-6)


def test_tails_and_scalars():
    limit = cr.null_distribution(2)
    assert 0 < limit.sf(1e6) < limit.sf(500) < limit.sf(100) < 1e-12
    assert (limit.sf(-1), limit.sf(np.inf), limit.ppf(1)) == (1, 0, np.inf)
    assert limit.isf(limit.sf(500)) == pytest.approx(500)
    assert type(limit.sf(20)) is type(limit.ppf(0.5)) is float


def test_simulation_is_seeded_cached_and_blind_to_threads(monkeypatch, capsys):
    model = {"breaks": [0.2, 0.4, 0.6], "seed": 7}
    first = cr.null_distribution(1, n_jobs=1, progress=True, **model)
    assert "100%" in capsys.readouterr().err
    assert (first.source, first.seed) == ("simulation", 7)
    assert cr.null_distribution(1, **model) is first
    monkeypatch.setattr(null, "_simulated", {})
    assert cr.null_distribution(1, n_jobs=2, **model) == first
    assert cr.null_distribution(1, **model | {"seed": 8}).mean() != first.mean()
    assert capsys.readouterr() == ("", "")


def test_simulation_continues_the_surfaces_past_twenty_trends():
    limits = [cr.null_distribution(dim) for dim in (18, 19, 20, 21)]
    a, b, c, d = (limit.ppf(0.95) for limit in limits)
    assert limits[-1].source == "simulation"
    assert d == pytest.approx(a - 3 * b + 3 * c, rel=0.003)


@pytest.mark.parametrize(
    ("options", "piece"),
    [
        ({"dim": 0}, "dim"),
        ({"dim": 1, "exog": -1}, "exog"),
        ({"dim": 1, "breaks": [50]}, "share of the sample"),
        ({"dim": 1, "breaks": [0.5, 0.5]}, "repeated"),
        ({"dim": 1, "breaks": [0.5], "trend": "constant"}, "bootstrap"),
        ({"dim": 1, "exog": 1, "trend": "trend"}, "bootstrap"),
        ({"dim": 1, "breaks": [0.5], "trend": "none"}, "restricted-constant"),
    ],
)
def test_bad_options(options, piece):
    with pytest.raises(cr.InputError, match=piece):
        cr.null_distribution(**options)


def test_a_percentage_is_not_a_probability():
    with pytest.raises(cr.InputError, match="95"):
        cr.null_distribution(1).ppf(95)
