"""auto_vecm: its numerical pieces against independent ones, and its forecasts against the truth."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._storage.document import checksum
from designs import shock_designs, traps
from fixtures import HERE, mixed_system, outside_file, quarterly, us_macro
from oracles import plain_average

close = pytest.approx


def test_shrunk_vecms_agree_with_plain_numpy():
    rng, y = np.random.default_rng(0), mixed_system(0, 120, 3)
    changes = np.diff(y, axis=0)
    blocks = [np.ones((117, 1)), np.hstack([changes[1:-1], changes[:-2]]), y[2:-1], changes[2:]]
    weights, precisions = rng.uniform(0.2, 2, 117), rng.uniform(1, 9, 6)
    prior, columns = np.tile(np.pad(precisions, (1, 3)), (3, 1)).T, np.split(np.arange(10), [1, 7])
    ours = _core.fit_shrunk(
        np.hstack(blocks), weights, *columns, [0, 1, 2], prior, [0.5], 117, [0, 1, 2, 3]
    )
    for rank in range(4):
        expected = plain_average.shrunk_vecm(*blocks, weights, precisions / 0.25, rank)
        np.testing.assert_allclose(ours[rank], expected, atol=1e-6)


def test_the_tightness_follows_the_evidence():
    def first_lag(root, seed):
        noise = np.random.default_rng(seed).standard_normal((301, 1))
        x = _core.recurse(np.array([[root]]), np.zeros((1, 1)), noise[None], 1)[0, 1:]
        rows = np.hstack([x[:-1], x[1:]])
        shrunk = _core.fit_shrunk(rows, np.ones(300), [], [0], [], [0], [[1]], [0.01, 1], 300, [0])
        return shrunk.item() / (x[:-1] * x[1:]).sum() * (x[:-1] ** 2).sum()

    assert min(first_lag(0.6, seed) for seed in range(20)) > 0.99
    assert np.median([first_lag(0.0, seed) for seed in range(20)]) < 0.3


def test_a_single_series_member_is_holts_damped_trend():
    from statsmodels.tsa.holtwinters import Holt

    y, (alpha, beta, phi) = mixed_system(1, 60, 1), (0.7, 0.3, 0.9)
    start = {"initialization_method": "known", "initial_level": y[0, 0], "initial_trend": 0}
    theirs = Holt(y[1:, 0], damped_trend=True, **start).fit(
        alpha, beta, damping_trend=phi, optimized=False
    )
    settings = np.array([[1 - alpha], [alpha * beta], [phi]])
    columns, member = np.hstack([y[:-1], np.diff(y, axis=0)]), np.zeros((1, 1, 1))
    errors, state = _core.take_in(columns, member, [1], settings, np.zeros((2, 1)), np.inf)
    assert errors[:, 0] == close(theirs.resid)
    # With two rows' worth of weight, the odds of these settings against none are as their losses.
    grid = np.hstack([settings, 0 * settings])
    odds = np.square(columns[:, 1]).sum() / theirs.sse
    likely = _core.likely_settings(columns, member, [grid], np.ones(59), 2, np.inf)
    assert likely == close(settings * odds / (1 + odds))
    nothing = np.zeros((5, 0))
    path, _ = _core.project_members(
        np.zeros((1, 1, 1)), [1], settings, state, y[-1:], nothing, nothing
    )
    assert path[:, 0] == close(theirs.forecast(5))


def test_a_member_without_smoothing_forecasts_as_the_classical_model():
    y = mixed_system(2, 150, 3)
    model = cr.fit(y[:, 1:], exog=y[:, :1], rank=1, lags=3, trend="constant")
    fit, path = model._fitted.estimates, np.linspace(0, 2, 6)[:, None]
    coefficients = np.vstack([fit.fixed, fit.short_run, fit.beta @ fit.alpha.T])[None]
    paths, responses = _core.project_members(
        coefficients, [1], np.zeros((3, 2)), np.zeros((2, 2)), y[-3:], np.ones((6, 1)), path
    )
    np.testing.assert_allclose(paths, model.forecast(6, exog=path).mean)
    expected = model.impulse_responses(5, orthogonal=False).values
    np.testing.assert_allclose(responses.reshape(2, 6, 2).transpose(1, 2, 0), expected, atol=1e-12)


def mean_errors(make, contenders, samples=150, steps=8):
    """Each contender's mean absolute error, and the first one's coverage at 90%."""
    errors, covered = [], []
    for seed in range(samples):
        y = np.asarray(make(np.random.default_rng(seed)))
        forecasts = [fit(y[:-steps]).forecast(steps, coverage=0.9) for fit in contenders]
        errors.append([np.abs(y[-steps:] - f.mean.to_numpy()).mean() for f in forecasts])
        covered.append((forecasts[0].lower <= y[-steps:]) & (y[-steps:] <= forecasts[0].upper))
    return np.mean(errors, axis=0), np.mean(covered)


def random_walk(y):
    return cr.fit(y, rank=0, lags=1, trend="constant")


def test_it_loses_little_on_random_walks():
    (ours, walk), coverage = mean_errors(traps.clean_walks, [cr.auto_vecm, random_walk])
    assert ours < 1.03 * walk
    assert 0.87 < coverage < 0.94


@pytest.mark.parametrize("breaks", [[], [104]])
def test_it_loses_little_to_the_true_model(breaks):
    def make(rng):
        shares, seed = [date / 208 for date in breaks], int(rng.integers(10**9))
        y = cr.simulate(208, rank=1, breaks=shares, stationary_root=0.5, seed=seed)
        return y @ [[1, 1], [0, 1]]

    contenders = [cr.auto_vecm, lambda y: cr.fit(y, rank=1, lags=1, breaks=breaks)]
    (ours, true), _ = mean_errors(make, contenders)
    assert ours < 1.1 * true


@pytest.mark.parametrize(
    ("make", "seasons"), [(traps.monthly_pattern, 12), (traps.undated_quarters, 4)]
)
def test_it_finds_seasons(make, seasons):
    assert cr.auto_vecm(make(np.random.default_rng(0))).seasons == seasons
    assert cr.auto_vecm(traps.clean_monthly(np.random.default_rng(0))).seasons is None

    def told(y):
        return cr.fit(y, rank=0, lags=1, trend="constant", seasons=seasons)

    (ours, true), _ = mean_errors(lambda rng: make(rng)[:-1], [cr.auto_vecm, told], samples=60)
    assert ours < 1.06 * true


def test_a_seasonal_pattern_that_changes_is_followed():
    rng, time = np.random.default_rng(0), np.arange(168)[:, None]
    y = 0.1 * traps.walks(rng, 168, 1) + np.where(time % 4 == 0, 1, 0) * time / 40
    assert np.abs(cr.auto_vecm(y[:-4]).forecast(4).mean - y[-4:]).max().item() < 0.8


def test_series_that_cannot_be_tested_are_still_forecast():
    walks = traps.walks(np.random.default_rng(0), 120, 2)
    model = cr.auto_vecm(np.column_stack([walks, 3 + 0.5 * np.arange(120)]))
    forecast = model.forecast(4)
    np.testing.assert_allclose(forecast.mean["y2"], 3 + 0.5 * np.arange(120, 124), atol=1e-6)
    assert forecast.stderr["y2"].max() < 1e-6 < forecast.stderr["y0"].min()
    assert "'y2' is collinear with the trend" in model.notes[0]

    model = cr.auto_vecm(np.column_stack([walks, walks.sum(axis=1)]))
    forecast = model.forecast(4)
    assert (np.abs(forecast.mean @ [1, 1, -1]) < 1e-12).all()
    assert "y2 = y0 + y1" in model.notes[0]
    later = model._origin.recent[-1] + traps.walks(np.random.default_rng(1), 20, 3)
    assert model.append(later).refit().notes == ()


def test_it_beats_the_random_walk_by_a_fifth_on_real_data():
    outside_file("real/systems.csv")
    ratios, coverage = [], []
    for frame in shock_designs.us_systems():
        steps = 8 if frame.index.freqstr.startswith("Q") else 12
        scores = cr.backtest(frame, steps=steps).scores.groupby("series").mean()
        ours, walk = (
            scores[[f"{who}error", f"{who}interval_score"]] for who in ("", "random_walk_")
        )
        ratios.extend(ours.to_numpy() / walk.to_numpy())
        coverage.extend(scores["coverage"])
    assert (np.exp(np.log(ratios).mean(axis=0)) <= 0.8).all()
    assert 0.87 <= np.mean(coverage) <= 0.93


def test_forecasts_follow_the_units():
    data, factors = us_macro(), np.array([1e-6, -3, 1e8])
    first, second = (cr.auto_vecm(frame).forecast(6) for frame in (data, data * factors + 5))
    np.testing.assert_allclose((second.mean - 5) / factors, first.mean, rtol=1e-6)
    np.testing.assert_allclose(second.stderr / np.abs(factors), first.stderr, rtol=1e-5)


def test_simulated_paths_have_the_forecasts_moments():
    model = cr.auto_vecm(us_macro())
    forecast = model.forecast(6)
    for resample in ("gaussian", "iid"):
        paths = model.simulate(6, paths=40_000, resample=resample)
        assert (np.abs(paths.mean(axis=0) - forecast.mean) < 0.03 * forecast.stderr).all(axis=None)
        np.testing.assert_allclose(paths.std(axis=0), forecast.stderr, rtol=0.03)


def test_conditioning_agrees_with_the_covariance_of_simulated_paths():
    model = cr.auto_vecm(us_macro())
    free = model.forecast(4)
    given = free.mean * np.nan
    given.iloc[[1, 3], 0] = (free.mean + 1.5 * free.stderr).iloc[[1, 3], 0]
    covariance = np.cov(model.simulate(4, paths=200_000).reshape(-1, 12).T)
    mean, stderr = plain_average.conditional(
        free.mean.to_numpy().ravel(), covariance, given.to_numpy().ravel()
    )
    ours, scale = model.forecast(4, given=given), free.stderr.to_numpy().ravel()
    assert np.abs((ours.mean.to_numpy().ravel() - mean) / scale).max() < 0.02
    assert np.abs((ours.stderr.to_numpy().ravel() - stderr) / scale).max() < 0.02
    np.testing.assert_allclose(model.forecast(4, given=given * np.nan).stderr, free.stderr)


def test_exog_and_dummies_have_their_whole_effect():
    rng = np.random.default_rng(0)
    x, event = traps.walks(rng, 200, 1), (np.arange(200) % 17 == 3)[:, None] * 1.0
    y = 0.2 * traps.walks(rng, 200, 1) + 2 * x + 3 * event.cumsum(axis=0)
    model, still, none = cr.auto_vecm(y, exog=x, dummies=event), np.tile(x[-1], (3, 1)), np.zeros(3)
    base = model.forecast(3, exog=still, dummies=none).mean.to_numpy()
    raised = model.forecast(3, exog=still + 1, dummies=none).mean
    np.testing.assert_allclose(raised - base, 2, atol=0.1)
    struck = model.forecast(3, exog=still, dummies=[1, 0, 0]).mean
    np.testing.assert_allclose(struck - base, 3, atol=0.3)


@pytest.mark.parametrize(
    ("rows", "series", "freq"),
    [(8, 2, "Y"), (12, 15, "Q"), (25, 3, "Y"), (300, 1, "W"), (900, 2, "D")],
)
def test_any_shape_gets_a_sensible_forecast(rows, series, freq):
    data = traps.walks(np.random.default_rng(0), rows, series)
    model = cr.auto_vecm(pd.DataFrame(data, pd.period_range("1990", periods=rows, freq=freq)))
    forecast = model.forecast(3)
    assert model.members["share"].sum() == close(1)
    assert np.abs(forecast.mean.to_numpy()[0] - data[-1]).max() < 3
    assert 0.5 < np.median(forecast.stderr.to_numpy()[0]) < 2
    json.dumps(model.to_dict(), allow_nan=False)


def test_appending_is_the_same_singly_together_and_through_a_file(tmp_path):
    data = traps.monthly_pattern(np.random.default_rng(0))
    singly = first = cr.auto_vecm(data[:-7])
    for row in range(-7, 0):
        singly.append(data[row:][:1]).save(tmp_path / "model.json")
        singly = cr.load(tmp_path / "model.json")
    together = pickle.loads(pickle.dumps(first)).append(data[-7:])
    np.testing.assert_allclose(singly.forecast(5).to_frame(), together.forecast(5).to_frame())
    assert singly.to_dict() == first.to_dict()
    assert str(singly) == str(together)
    assert singly.refit().forecast(5).to_dict() == cr.auto_vecm(data).forecast(5).to_dict()
    gap = together.forecast(5).mean - singly.refit().forecast(5).mean
    assert np.abs(gap).max(axis=None) < 1


def test_intervals_widen_after_a_turbulent_spell():
    y = traps.walks(np.random.default_rng(0), 206)
    model = cr.auto_vecm(y[:200])
    wild = y[199] + 6 * (y[200:] - y[199])
    calm, turbulent = (model.append(rows).forecast(1).stderr for rows in (y[200:], wild))
    assert (turbulent > 1.8 * calm).all(axis=None)


def test_the_saved_average_of_format_2_still_opens():
    model = cr.load(HERE / "saved" / "version2_average.json")
    expected = json.loads((HERE / "saved" / "version2_average_forecast.json").read_text())
    assert list(model.forecast(4).mean.columns) == [7203, 7267]
    for name in ("mean", "stderr"):
        np.testing.assert_allclose(model.forecast(4).to_dict()[name], expected[name], rtol=1e-12)
    assert model.refit().to_dict()["sample"]["rows"] == 48


@pytest.mark.parametrize(
    ("field", "value"), [("shares", [1]), ("lags", 99), ("scale", [0, 0, 0]), ("members", [])]
)
def test_a_file_made_by_hand_is_checked(field, value, tmp_path):
    path = tmp_path / "model.json"
    cr.auto_vecm(us_macro()).save(path)
    document = json.loads(path.read_text())
    document["model"]["average"][field] = value
    path.write_text(json.dumps(document | {"sha256": checksum(document["model"])}))
    with pytest.raises(cr.InputError, match="edited or damaged"):
        cr.load(path)


def test_the_report_shows_the_members_and_any_warning():
    model = cr.auto_vecm(quarterly(traps.delisted(np.random.default_rng(0)).to_numpy()))
    text = str(model)
    assert text.splitlines()[1].startswith("Warning: The series b does not change")
    assert text.count("%\n") == len(model.members)
    assert "Damped trend" in text


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones((5, 2)), {}, "Too few rows"),
        (np.arange(50.0) ** 0.5, {"exog": np.ones(50)}, "'x0' is constant"),
        (mixed_system(0, 20, 2), {"seasons": 12}, "seasons=12 needs more"),
        (mixed_system(0, 20, 2), {"seasons": "yes"}, "seasons must be"),
        (mixed_system(0, 20, 2), {"log": True}, "log needs positive"),
        (mixed_system(0, 20, 2), {"log": "z"}, "'z' is not one of them"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.auto_vecm(data, **options)
