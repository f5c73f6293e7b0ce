"""robust=True: weighted statistics against plain NumPy, the weights themselves, and p-values."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._cli import main
from designs import shock_designs, traps
from fixtures import HERE, METHODS, TRENDS, mixed_system, outside_file, statistics, us_macro
from oracles import plain_gls, plain_numpy

close = pytest.approx


def rough_system(seed, rows=90, series=2, break_size=0.8):
    """With a volatile last third and a one-row dip."""
    changes = np.diff(mixed_system(seed, rows + 1, series, break_size), axis=0)
    changes[2 * rows // 3 :] *= 3
    levels = changes.cumsum(axis=0)
    levels[rows // 4] -= 25
    return levels


@pytest.mark.parametrize("name", _core.instruction_sets())
@pytest.mark.parametrize("series", [2, 3, 4])
@pytest.mark.parametrize("method", METHODS)
def test_the_search_is_weighted_least_squares(method, series, name, monkeypatch):
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
    y = rough_system(series, series=series)
    result = cr.rank_test(y, method=method, max_lags=2, robust=True)
    assert result.weights.max() > 100 * result.weights.min()
    expected = plain_numpy.rank_test(y, method, max_lags=2, weights=result.weights)
    for test, choice in zip(result.tests, expected, strict=True):
        assert test.statistic == close(choice.statistic, abs=1e-8)
        assert (test.lags, test.breaks) == (choice.lags, (choice.date,) * bool(choice.date))
        if test.search:
            assert test.search.schwarz == close((choice.schwarz_no_break, choice.schwarz_break))


def test_exog_dummies_and_seasons_are_weighted_too():
    y, impulse = rough_system(1, series=3), np.eye(90)[:, [50]]
    result = cr.rank_test(y[:, 1:], exog=y[:, :1], dummies=impulse, seasons=4, robust=True)
    terms = np.column_stack([impulse, (np.arange(90)[:, None] % 4 == [0, 1, 2]) - 0.25])
    expected = plain_numpy.rank_test(y[:, 1:], exog=y[:, :1], dummies=terms, weights=result.weights)
    assert statistics(result) == close([choice.statistic for choice in expected], abs=1e-8)


def test_two_breaks_are_the_weighted_best():
    y = rough_system(2, rows=60, break_size=2)
    result = cr.rank_test(y, max_breaks=2, lags=1, robust=True)

    def fit(dates):
        return plain_numpy.log_determinants(y, 1, breaks=dates, weights=result.weights)[0]

    pairs = [(a, b) for a in range(12, 37) for b in range(a + 12, 49)]
    assert result.tests[0].search.likeliest[2] == min(pairs, key=fit)


@pytest.mark.parametrize("trend", TRENDS)
def test_johansen_is_weighted_least_squares(trend):
    y, breaks = rough_system(3, series=3), [] if trend == "none" else [36]
    result = cr.johansen(y, lags=2, trend=trend, breaks=breaks, robust=True)
    expected = plain_numpy.trace_statistics(
        y, 2, trend=trend, breaks=breaks, weights=result.weights
    )
    assert statistics(result) == close(expected, abs=1e-8)
    assert {test.pvalue_source for test in result.tests} == {"smoothed bootstrap"}
    assert all(test.rejected == (test.pvalue < 0.05) for test in result.tests)


def test_gls_detrending_is_weighted():
    y = rough_system(4)
    result = cr.johansen(y, lags=2, breaks=36, detrend="gls", robust=True)
    expected = plain_gls.detrended_statistics(y, 2, breaks=[36], weights=result.weights)
    assert statistics(result) == close(expected["trace"], abs=1e-8)


@pytest.mark.parametrize("name", _core.instruction_sets())
@pytest.mark.parametrize("kind", ["both", "level", "trend"])
def test_the_break_test_is_weighted(kind, name, monkeypatch):
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
    y = rough_system(5, rows=60)
    result = cr.break_test(y, rank=1, lags=2, kind=kind, robust=True, bootstrap=0)
    expected = plain_gls.wald_by_date(y, 1, 2, kind=kind, weights=result.weights)
    walds = [wald.inside + wald.outside for wald in expected.values()]
    assert result.profile["statistic"].tolist() == close(walds, rel=1e-8)
    assert result.shifts.to_numpy()[:, 0] == close(expected[result.at].shifts[0], rel=1e-7)


def test_a_jump_at_a_named_date_is_no_outlier():
    y = traps.walks(np.random.default_rng(0), 120)
    y[60:] += 10
    assert cr.break_test(y, rank=0, lags=1, kind="level", at=60, robust=True).pvalue < 0.01
    assert cr.johansen(y, breaks=60, robust=True).weights[60] > 0.5


def test_regimes_and_unit_roots_take_weights():
    y = rough_system(6, rows=160)
    result = cr.regime_rank_test(y, breaks=80, lags=1, robust=True)
    parts = [
        plain_numpy.trace_statistics(y[s], 1, weights=result.weights[s]) for s in np.s_[:80, 80:]
    ]
    assert statistics(result) == close(np.sum(parts, axis=0), abs=1e-8)
    single = cr.unit_root_test(y[:, 0], lags=2, robust=True)
    expected = plain_numpy.trace_statistics(y[:, :1], 2, weights=single.weights)
    assert single.statistic == close(expected[0], abs=1e-8)


def test_weights_ignore_units_and_have_a_mean_of_one():
    y = rough_system(7, series=3)
    mixing = np.random.default_rng(0).standard_normal((3, 3)) * [1e-4, 1, 1e5]
    first, second = (
        cr.rank_test(data, robust=True) for data in (y, y @ mixing + np.arange(90)[:, None] + 7)
    )
    assert first.weights.shape == (90,)
    assert first.weights.mean() == close(1)
    assert second.weights == close(first.weights, rel=1e-6)
    assert [t.pvalue for t in second.tests] == close([t.pvalue for t in first.tests], rel=1e-5)
    assert cr.rank_test(y).weights is None
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(first)).weights[0] = 1


def test_constant_weights_give_the_plain_statistics():
    # Bounded shocks of steady size leave nothing to weigh down.
    y = shock_designs.walks(np.random.default_rng(0).uniform(-1, 1, (150, 2)))
    result = cr.rank_test(y, robust=True)
    assert result.weights == close(np.ones(150))
    assert statistics(result) == close(statistics(cr.rank_test(y)), abs=1e-9)


def test_weights_follow_the_variance():
    y = shock_designs.walks(shock_designs.common_shift(np.random.default_rng(0), 2000, 3))
    weights = cr.rank_test(y, robust=True).weights
    assert np.median(weights[:900]) / np.median(weights[1100:]) == close(9, rel=0.2)


@pytest.mark.parametrize("size", [15, 1e3, 1e6])
def test_a_slip_of_any_size_costs_only_the_rows_near_it(size):
    y = shock_designs.tied(shock_designs.gaussian(np.random.default_rng(1), 300, 2) * [1, 0.3])
    clean = cr.rank_test(y, robust=True)
    y[140, 0] += size
    result = cr.rank_test(y, robust=True)
    assert result.weights[140:142].max() < 0.05
    assert np.median(result.weights[110:130]) > 0.5
    assert (result.rank, result.breaks) == (clean.rank, clean.breaks) == (1, ())


def test_a_series_that_seldom_moves_keeps_its_moves():
    rng = np.random.default_rng(0)
    shocks = shock_designs.gaussian(rng, 200, 2)
    shocks[:, 1] *= rng.random(200) < 0.05
    result = cr.rank_test(shock_designs.walks(shocks), robust=True)
    assert result.weights.min() > 0.02
    assert "stale" in [warning.code for warning in result.warnings]


def rejections(make, samples, **options):
    """Of rank 0, and how often that test kept a break."""
    stack = np.array([make(np.random.default_rng(seed)) for seed in range(samples)])
    result = cr.rank_test_many(stack, **options)
    return result.rejection_rates[0], np.mean(result.breaks[:, 0] >= 0)


@pytest.mark.parametrize("trap", [traps.dip, traps.thirty_years])
def test_size_holds_where_the_plain_test_fails(trap):
    assert rejections(trap, 400)[0] > 0.3
    # Three standard errors either side of 5%.
    assert 0.017 < rejections(trap, 400, robust=True)[0] < 0.083


def test_real_shocks_make_no_breaks():
    outside_file("real/systems.csv")
    systems = shock_designs.us_systems()[:20] * 10
    samples = [
        shock_designs.walks(
            shock_designs.with_random_signs(np.random.default_rng(seed), frame.to_numpy()[:, :3])
        )
        for seed, frame in enumerate(systems)
    ]
    tests = [cr.rank_test(y, robust=True).tests[0] for y in samples]
    assert np.mean([bool(test.breaks) for test in tests]) <= 0.05
    assert np.mean([test.rejected for test in tests]) < 0.097
    assert np.mean([bool(cr.rank_test(y).tests[0].breaks) for y in samples]) > 0.5


def test_smoothed_pvalues_agree_with_counted_ones_and_have_no_floor():
    y = shock_designs.tied(shock_designs.garch(np.random.default_rng(3), 200, 2))
    smoothed, counted = (cr.rank_test(y, robust=True, bootstrap=count) for count in (0, 4999))
    assert counted.tests[0].pvalue_source == "bootstrap"
    for ours, theirs in zip(smoothed.tests, counted.tests, strict=True):
        assert ours.statistic == theirs.statistic
        assert ours.critical_value == close(theirs.critical_value, rel=0.15)
    certain = cr.rank_test(cr.simulate(300, rank=1), robust=True)
    assert 0 < certain.tests[0].pvalue < 1e-9
    assert "smoothed wild bootstrap" in str(certain)
    assert certain.seed == 0


def test_pvalues_depend_on_the_seed_alone():
    y = rough_system(8)

    def pvalues(**options):
        return [test.pvalue for test in cr.rank_test(y, robust=True, **options).tests]

    assert pvalues(n_jobs=1) == pvalues(n_jobs=2, significance=0.001) != pvalues(seed=1)


@pytest.mark.parametrize(
    ("rows", "series", "freq", "ceiling"),
    [(25, 3, "Y", 1), (120, 2, "Y", 2), (120, 2, "Q", 4), (400, 2, "M", 12), (60, 2, "M", 5)],
)
def test_the_lag_ceiling_follows_length_and_frequency(rows, series, freq, ceiling):
    data = traps.frame(traps.walks(np.random.default_rng(0), rows, series), "1900", freq)
    result = cr.rank_test(data, robust=True)
    given = cr.rank_test(data, robust=True, max_lags=ceiling)
    assert result.tests[0].search.schwarz == given.tests[0].search.schwarz
    assert ceiling == 1 or f"from 1 to {ceiling} " in str(result)


def test_batches_screens_and_windows_match_single_calls():
    wide = pd.DataFrame(rough_system(9, series=3), columns=list("abc"))
    single = cr.rank_test(wide[["a", "b"]], robust=True)
    pvalues = [test.pvalue for test in single.tests]
    assert (
        cr.rank_test_many(wide.to_numpy()[None, :, :2], robust=True).pvalue[0].tolist() == pvalues
    )
    table = cr.screen(wide, robust=True).set_index(["series_1", "series_2"])
    assert table.loc[("a", "b"), "pvalue"] == close(pvalues[0])
    window = cr.rolling(wide[["a", "b"]], window=80, step=10, robust=True).iloc[-1]
    last = cr.rank_test(wide[["a", "b"]].to_numpy()[10:], robust=True)
    assert window["pvalue"] == close(last.tests[0].pvalue)
    model = cr.fit(wide.to_numpy()[10:, :2], rank=1, robust=True)
    known = cr.rolling(wide[["a", "b"]], window=80, step=10, robust=True, method="johansen")
    assert known["beta_2"].iloc[-1] == close(model.beta.iloc[1, 0])


def test_the_model_is_the_weighted_one():
    y = rough_system(10, rows=150, series=3)
    result = cr.rank_test(y, robust=True, lags=2)
    model = result.fit(rank=1)
    weights = result.weights
    assert np.array_equal(model.weights, weights)
    log_det = plain_numpy.log_determinants(y, 2, breaks=model.breaks, weights=weights)[1]
    assert np.linalg.slogdet(model.sigma)[1] == close(log_det)

    from scipy.stats import multivariate_normal

    densities = [
        multivariate_normal.logpdf(residual, cov=model.sigma / weight)
        for residual, weight in zip(model.residuals.to_numpy(), weights[2:], strict=True)
    ]
    assert model.loglik == close(sum(densities))
    restricted = model.restrict(beta="y2")
    assert restricted.statistic == close(2 * (model.loglik - restricted.model.loglik))


def test_standard_errors_are_those_of_weighted_least_squares():
    import statsmodels.api as sm

    y = rough_system(11)
    model = cr.fit(y, rank=0, lags=2, trend="constant", robust=True)
    changes = np.diff(y, axis=0)
    theirs = sm.WLS(changes[1:, 0], sm.add_constant(changes[:-1]), model.weights[2:]).fit()
    assert model.gamma[0].iloc[0].tolist() == close(theirs.params[1:])
    assert model.stderr.gamma[0].iloc[0].tolist() == close(theirs.bse[1:] * np.sqrt(85 / 88))


def test_forecast_intervals_are_not_those_of_the_calm_rows():
    y = shock_designs.walks(shock_designs.common_shift(np.random.default_rng(0), 2000, 2))
    model = cr.fit(y, rank=0, lags=1, robust=True)
    assert model.forecast(1).stderr.iloc[0].tolist() == close([5**0.5] * 2, rel=0.06)
    assert model.simulate(1, paths=4000).std(axis=0)[0] == close([5**0.5] * 2, rel=0.08)


def test_a_robust_model_saves_and_loads(tmp_path):
    model = cr.rank_test(us_macro(), robust=True).fit()
    model.save(tmp_path / "model.json")
    loaded = cr.load(tmp_path / "model.json")
    assert loaded.to_dict() == model.to_dict()
    assert loaded.forecast(4, bootstrap=19).to_dict() == model.forecast(4, bootstrap=19).to_dict()
    cr.fit(us_macro(), rank=1).save(tmp_path / "plain.json")
    assert json.loads((tmp_path / "plain.json").read_text())["version"] == 1


def test_format_version_2_still_opens():
    model = cr.load(HERE / "saved" / "version2.json")
    expected = json.loads((HERE / "saved" / "version2_forecast.json").read_text())
    assert model.robust
    for name in ("mean", "stderr"):
        np.testing.assert_allclose(model.forecast(4).to_dict()[name], expected[name], rtol=1e-12)


def test_plots_mark_the_rows_weighted_down():
    from matplotlib import pyplot

    y = rough_system(12, rows=160)
    tests = [
        cr.rank_test(y, robust=True),
        cr.break_test(y, rank=1, lags=2, robust=True, bootstrap=0),
    ]
    for result in (*tests, tests[0].fit()):
        figure = result.plot()
        rings = next(line for line in figure.axes[0].lines if line.get_label() == "outlier")
        assert 40 in rings.get_xdata()
        assert "weighted down" in figure.axes[0].get_legend_handles_labels()[1]
        pyplot.close(figure)


@pytest.mark.parametrize("command", ["test", "breaks", "forecast", "screen"])
def test_every_command_takes_the_flag(command, tmp_path, capsys):
    path = tmp_path / "data.csv"
    traps.frame(rough_system(13), "1990Q1", "Q").to_csv(path)
    outputs = []
    for flags in ([], ["--robust"]):
        assert main([command, str(path), "--json", *flags]) == 0
        outputs.append(json.loads(capsys.readouterr().out))
    field = {"test": "tests", "breaks": "statistic", "forecast": "mean", "screen": "groups"}[
        command
    ]
    assert outputs[0][field] != outputs[1][field]


def test_robust_must_be_a_flag():
    with pytest.raises(cr.InputError, match="robust must be True or False"):
        cr.rank_test(rough_system(0), robust="yes")
