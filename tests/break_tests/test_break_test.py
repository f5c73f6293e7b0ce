"""The break test's numbers: against plain NumPy, under changes of basis, and in simulation."""

import numpy as np
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._base.effort import Effort
from cointrank._base.trends import TRENDS
from cointrank._break_tests.simulation import no_break_process
from cointrank._break_tests.statistic import Hypothesis
from cointrank._data.reading import read_sample
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.estimates import companion_roots
from cointrank._regression.resampling import RESAMPLES
from cointrank._regression.specification import Specification
from designs.gw_design import Design
from fixtures import mixed_system, published
from oracles import plain_gls

MODELS = [
    {"kind": "both", "trend": "restricted-trend"},
    {"kind": "trend", "trend": "restricted-trend"},
    {"kind": "level", "trend": "restricted-trend"},
    {"kind": "level", "trend": "restricted-constant"},
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: "-".join(model.values()))


def estimates(y, **options):
    return cr.break_test(y, bootstrap=0, **options)


def assert_matches_numpy(y, rank, lags, model):
    expected = plain_gls.wald_by_date(y, rank, lags, **model)
    inside, outside, loglik = np.transpose([wald[:3] for wald in expected.values()])
    result = estimates(y, rank=rank, lags=lags, **model)
    profile = result.profile
    assert list(profile.index) == list(expected)
    np.testing.assert_allclose(profile["inside"], inside, rtol=1e-7)
    np.testing.assert_allclose(profile["outside"], outside, rtol=1e-7)
    np.testing.assert_allclose(profile["relative_loglik"], loglik - loglik.max(), atol=1e-7)
    assert result.at == profile.index[(inside + outside).argmax()]
    assert result.likeliest_at == profile.index[loglik.argmax()]
    best = expected[result.at]
    assert (result.inside, result.outside) == pytest.approx(best[:2], rel=1e-7)
    assert result.statistic == result.inside + result.outside
    np.testing.assert_allclose(result.shifts.iloc[:, ::2].T, best.shifts, rtol=1e-7)
    np.testing.assert_allclose(result.shifts.iloc[:, 1::2].T, best.standard_errors, rtol=1e-7)


@each_model
@pytest.mark.parametrize(
    ("series", "rank", "lags"),
    [(1, 0, 1), (1, 1, 2), (2, 1, 1), (3, 0, 2), (3, 1, 3), (3, 3, 2), (4, 2, 2), (6, 4, 4)],
)
def test_every_date_matches_plain_numpy(model, series, rank, lags):
    assert_matches_numpy(mixed_system(series + rank, 83, series, 0.3), rank, lags, model)


@pytest.mark.parametrize("name", _core.instruction_sets())
def test_every_instruction_set_matches_plain_numpy(name, monkeypatch):
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
    assert_matches_numpy(mixed_system(5, 71, 4, 0.3), 2, 2, MODELS[0])


@each_model
@pytest.mark.parametrize("at", [5, 40, 1495])
def test_a_given_date_may_lie_near_an_end(model, at):
    y = mixed_system(2, 1500, 3)
    result = estimates(y, rank=1, lags=3, at=at, **model)
    expected = plain_gls.wald(y, 1, 3, at, **model)
    assert (result.inside, result.outside) == pytest.approx(expected[:2], rel=1e-7)
    assert (result.at, result.likeliest_at) == (at, None)


@each_model
def test_a_huge_break_keeps_its_digits(model):
    """Product moments would lose them all. A shift that is added must come back exactly, and
    leave the standard errors alone."""
    y = mixed_system(3, 120, 3)
    elapsed = np.maximum(np.arange(120) - 49, 0)[:, None]
    shift = np.array([3e5, -1e5, 2e5]) / (1 if model["kind"] == "level" else 30)
    broken = y + shift * (elapsed > 0 if model["kind"] == "level" else elapsed)
    before, after = (estimates(z, rank=1, lags=2, at=50, **model) for z in (y, broken))
    np.testing.assert_allclose(
        after.shifts.iloc[:, -2] - shift, before.shifts.iloc[:, -2], atol=1e-7
    )
    np.testing.assert_allclose(after.shifts.iloc[:, 1::2], before.shifts.iloc[:, 1::2], rtol=1e-7)
    expected = plain_gls.wald(broken, 1, 2, 50, **model)
    assert (after.inside, after.outside) == pytest.approx(expected[:2], rel=1e-7)


@each_model
def test_units_order_and_deterministic_terms_do_not_matter(model):
    y = mixed_system(4, 110, 3, 0.1)
    drift = np.arange(110)[:, None] * [5, -2, 1] * (model["trend"] == "restricted-trend")
    mixing = np.random.default_rng(0).standard_normal((3, 3))
    units = np.array([1e200, 1.0, 1e-200])
    options = {"rank": 1, "lags": 2, "bootstrap": 19, **model}
    expected = cr.break_test(y, **options)
    for changed in (y * units, y[:, ::-1], y @ mixing, y + 1e4 + drift):
        result = cr.break_test(changed, **options)
        np.testing.assert_allclose(result.profile, expected.profile, rtol=1e-7, atol=1e-7)
        assert result.critical_value == pytest.approx(expected.critical_value, rel=1e-6)
    rescaled = estimates(y * units, rank=1, lags=2, **model).shifts
    np.testing.assert_allclose(rescaled / units[:, None], expected.shifts, rtol=1e-7)


def test_a_clear_break_is_found_dated_and_measured():
    y = Design("both", series=3, rank=2).draw(1, np.random.default_rng(0))[0]
    level, slope = np.array([8.0, -6.0, 7.0]), np.array([0.3, 0.0, -0.9])
    y[120:] += level + slope * np.arange(1, 81)[:, None]
    result = cr.break_test(y, rank=2, lags=1, bootstrap=199)
    assert result.rejected
    assert result.likeliest_at == 120
    result = estimates(y, rank=2, lags=1, at=120)
    for name, truth in (("level", level), ("slope", slope)):
        assert (abs(result.shifts[name] - truth) < 4 * result.shifts[f"{name}_se"]).all()


@pytest.mark.parametrize("errors", RESAMPLES)
def test_the_seed_alone_decides_the_simulation(errors, monkeypatch):
    y = mixed_system(1, 100, 2)
    options = {"rank": 1, "lags": 2, "bootstrap": 59, "resample": errors}
    expected = cr.break_test(y, n_jobs=1, **options)
    assert cr.break_test(y, seed=1, **options).critical_value != expected.critical_value
    monkeypatch.setattr("cointrank._regression.resampling.CHUNK_SIZE", 1500)
    assert cr.break_test(y, n_jobs=2, **options).to_dict() == expected.to_dict()


def process_for(y, rank, errors="wild", pilots=50):
    hypothesis = Hypothesis(
        "both", read_sample(y), Specification(TRENDS["restricted-trend"]), rank, 2
    )
    return no_break_process(hypothesis, Bootstrap(pilots, errors, 0.05), Effort())


@pytest.mark.parametrize(
    ("errors", "keeps_volatility", "keeps_tails"),
    [("wild", True, True), ("iid", False, True), ("gaussian", False, False)],
)
def test_each_kind_of_errors_is_what_it_says(errors, keeps_volatility, keeps_tails):
    shocks = np.random.default_rng(0).standard_normal((400, 2)) @ [[1, 0.8], [0, 0.6]]
    shocks[300:] *= 5
    process = process_for(shocks.cumsum(axis=0), 0, errors)
    y = next(process.stacks(200, errors, Effort()))
    drawn = y[:, 2:] - np.concatenate([y[:, 1:-1], y[:, :-2]], axis=2) @ process.coefficients.T
    np.testing.assert_allclose(
        np.cov(drawn.reshape(-1, 2).T), np.cov(process.residuals.T), rtol=0.05
    )
    first = drawn[..., 0]
    assert (first[:, 300:].std() > 3 * first[:, :290].std()) == keeps_volatility
    assert ((first**4).mean() > 5 * first.var() ** 2) == keeps_tails


def test_the_simulated_model_keeps_the_rank_and_sheds_the_bias():
    stack = Design("both", series=2, rank=1, rows=100, rho=0.6).draw(300, np.random.default_rng(0))
    corrected = np.array([process_for(y, 1).coefficients for y in stack])
    for coefficients in corrected:
        roots = np.abs(companion_roots(coefficients))
        assert roots[0] == pytest.approx(1, abs=1e-9)
        assert roots[1] < 1 - 1e-6
    # The trace of Pi is rho - 1 in any basis. Uncorrected estimates fall short of it.
    one, time = np.ones(100), np.arange(100.0)
    fitted = [plain_gls.reduced_rank_var(y, 2, 1, [time], [one])[0].sum(axis=0) for y in stack]
    assert np.mean([-np.trace(matrix) for matrix in fitted]) < -0.46
    traces = [np.trace(a[:, :2] + a[:, 2:]) - 2 for a in corrected]
    assert np.mean(traces) == pytest.approx(-0.4, abs=0.03)


@pytest.mark.parametrize(
    ("kind", "at", "errors"),
    [("both", 50, "wild"), ("level", 50, "gaussian"), ("trend", None, "iid")],
)
def test_pvalues_are_about_uniform_without_a_break(kind, at, errors):
    """Three standard errors. `bench/break_size.py` measures the size closely."""
    design = Design(kind, series=2, rank=1, rows=100)
    options = {"kind": kind, "trend": design.trend, "at": at, "resample": errors, "bootstrap": 19}
    pvalues = np.array(
        [
            cr.break_test(y, rank=1, lags=2, seed=i, n_jobs=1, **options).pvalue
            for i, y in enumerate(design.draw(500, np.random.default_rng(0)))
        ]
    )
    assert np.mean(pvalues <= 0.05) == pytest.approx(0.05, abs=0.03)
    assert np.mean(pvalues <= 0.5) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("table", ["1a", "1b", "1c"])
def test_power_is_as_published(table):
    """One row of each. `bench/gw_tables.py` runs them all, with more replications."""
    cells = published("gw_tables").query(
        "table == @table and series == 4 and rank == 2 and rows == 200"
    )
    design, rng = Design(cells["kind"].iloc[0]), np.random.default_rng(0)
    power = design.power(cells["size"], design.critical_value(4000, rng), 1500, rng)
    np.testing.assert_allclose(power, cells["value"], atol=0.06)


@pytest.mark.parametrize("resample", ["wild", "iid", "gaussian"])
@pytest.mark.parametrize("at", [None, 100])
def test_a_large_level_shift_does_not_hide_in_the_resampled_residuals(resample, at):
    stack = cr.simulate(200, series=3, rank=1, stationary_root=0.5, systems=20)
    stack[:, 100:] += [20, -20, 20]
    model = {"rank": 1, "lags": 2, "kind": "level", "at": at, "resample": resample}
    assert np.mean([cr.break_test(y, bootstrap=19, **model).rejected for y in stack]) >= 0.9
