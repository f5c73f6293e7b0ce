"""The filter and smoother, and the estimates that rest on them, against other programs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import cointrank as cr
from cointrank._gaps.kalman import StateSpace
from designs.gap_designs import punched
from fixtures import mixed_system, us_macro
from oracles import state_space


def gapped(seed, rows=160, series=3):
    full = mixed_system(seed, rows, series)
    values = punched(np.random.default_rng(seed), full)
    values[:4], values[50:53] = full[:4], np.nan
    values[-3:, 0], values[-1, 1] = np.nan, full[-1, 1]
    return values


@pytest.mark.parametrize(("lags", "rank", "series"), [(1, 0, 2), (2, 1, 3), (4, 2, 4)])
def test_a_model_agrees_with_statsmodels(lags, rank, series):
    values = gapped(lags, series=series)
    model = cr.fit(values, rank=rank, lags=lags, trend="constant", gaps="fill")
    assert max(state_space.disagreements(model, values).values()) < 1e-8


def test_any_state_space_model_agrees_with_the_joint_normal():
    rng, rows, size = np.random.default_rng(0), 7, 5
    transition = rng.standard_normal((size, size)) * (rng.random((size, size)) < 0.5) / 2
    impact, design = rng.standard_normal((size, 2)), rng.standard_normal((3, size))
    varying, start = rng.standard_normal((rows, 3, 2)), rng.standard_normal((2, size))
    roots = rng.standard_normal((rows, 2, 2))
    values = np.where(rng.random((rows, 3)) < 0.4, rng.standard_normal((rows, 3)), np.nan)
    values[:, 2] = np.nan
    model = StateSpace(transition, impact, design, roots @ roots.swapaxes(1, 2), start, varying)

    state, loadings = np.hstack([start.T, np.zeros((size, 2 * rows))]), []
    for row in range(rows):
        state = transition @ state
        state[:, 2 + 2 * row : 4 + 2 * row] += impact @ roots[row]
        loadings.append(np.hstack([design[:, :-2], varying[row]]) @ state)
    covariance, seen = np.vstack(loadings) @ np.vstack(loadings).T, ~np.isnan(values.ravel())
    gain = np.linalg.solve(covariance[seen][:, seen], covariance[seen]).T
    found = model.smooth(values)
    assert_allclose(found.means.ravel(), gain @ values.ravel()[seen], atol=1e-9)
    assert_allclose(
        found.variances.ravel(), np.diag(covariance - gain @ covariance[seen]), atol=1e-9
    )


def test_the_estimates_maximise_statsmodels_likelihood():
    values = gapped(5, rows=120, series=2)
    model = cr.fit(values, rank=1, lags=1, trend="constant", gaps="fill")

    class Trial:
        lags = 1

        def __init__(self, numbers):
            import pandas as pd

            self.levels_var = [np.eye(2) + np.outer(numbers[:2], [1, numbers[2]])]
            self.deterministic = {"constant": numbers[3:5]}
            root = np.array([[numbers[5], 0], numbers[6:]])
            self.sigma = pd.DataFrame(root @ root.T)

    root = np.linalg.cholesky(model.sigma)[np.tril_indices(2)]
    start = [
        *model.alpha.iloc[:, 0],
        model.beta.iloc[1, 0],
        *model.deterministic["constant"],
        *root,
    ]
    best = minimize(lambda x: -state_space.smoother_of(Trial(x), values).llf_obs.sum(), start)
    assert -best.fun == pytest.approx(model.loglik, abs=1e-4)


@pytest.mark.parametrize("kind", ["classical", "average"])
def test_given_values_agree_with_the_covariance_of_the_errors(kind):
    """The long forecast of the average takes its members' states, and the short one the steps."""
    data = us_macro().iloc[-120:]
    model = cr.fit(data, rank=1, lags=3) if kind == "classical" else cr.auto_vecm(data)
    given = np.full((4, 3), np.nan)
    given[1, 0], given[3, 2] = model.forecast(4).upper.to_numpy()[[1, 3], [0, 2]]
    short, long = (model.forecast(steps, given=given) for steps in (6, 2000))
    assert_allclose(long.mean[:6], short.mean, rtol=1e-10)
    assert_allclose(long.stderr[:6], short.stderr, atol=1e-10)

    paths = model.simulate(6, paths=100_000).reshape(100_000, -1)
    covariance, cells = np.cov(paths.T), [3, 11]
    gain = np.linalg.solve(covariance[cells][:, cells], covariance[cells]).T
    mean = paths.mean(axis=0) + gain @ (given.ravel()[cells] - paths.mean(axis=0)[cells])
    assert_allclose((short.mean.to_numpy().ravel() - mean) / paths.std(axis=0), 0, atol=0.04)
    variances = np.diag(covariance - gain @ covariance[cells])
    assert_allclose(short.stderr.to_numpy().ravel() ** 2, variances, rtol=0.04, atol=1e-12)


def test_a_ragged_edge_is_a_forecast_with_given_values():
    data = us_macro()
    ragged = data.copy()
    ragged.iloc[-2:, 0] = ragged.iloc[-1, 1] = np.nan
    early = cr.fit(data.iloc[:-2], rank=1, lags=3)
    ours, theirs = early.append(ragged, gaps="fill"), early.forecast(6, given=ragged.iloc[-2:])
    assert_allclose(ours.filled.iloc[-2:], theirs.mean.iloc[:2], rtol=1e-12)
    assert_allclose(ours.forecast(4).to_frame(), theirs.to_frame().iloc[2:], rtol=1e-10)
    paths = ours.simulate(1, paths=40_000)
    assert_allclose(paths.std(axis=0), ours.forecast(1).stderr, rtol=0.02)
