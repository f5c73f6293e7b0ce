import numpy as np
import pytest

import cointrank as cr
from cointrank._base.effort import Effort
from cointrank._data.reading import read_sample
from cointrank._regression import resampling
from cointrank._regression.specification import specify
from fixtures import TRENDS, mixed_system
from oracles import plain_numpy


def process_for(y, rank, lags=2, trend="restricted-trend", breaks=(), exog=None):
    sample = read_sample(y, exog)
    return sample, resampling.null_process(
        sample, specify(sample.timeline, trend, breaks, 4), lags, rank
    )


@pytest.mark.parametrize("trend", TRENDS[1:])
@pytest.mark.parametrize("rank", [0, 1, 2])
@pytest.mark.parametrize("partial", [False, True])
def test_the_generating_model_is_the_maximum_likelihood_one(trend, rank, partial):
    system = mixed_system(1, 120, 4, break_size=0.5)
    system /= np.abs(system).max(axis=0)
    y, exog = system[:, :3], system[:, 3:] if partial else None
    _, process = process_for(y, rank, 3, trend, [48], exog)
    covariance = process.residuals.T @ process.residuals / 117
    conditional = np.linalg.slogdet(covariance)[1] - partial * np.log(covariance[0, 0])
    seasonal = np.tile(np.eye(4), (30, 1))[:, 1:] - 0.25
    assert conditional == pytest.approx(
        plain_numpy.log_determinants(y, 3, trend, [48], exog, seasonal)[rank]
    )
    impact = sum(np.hsplit(process.coefficients, 3)) - np.eye(3 + partial)
    assert np.linalg.matrix_rank(impact, tol=1e-10) == rank
    # Outside the impulse rows the drift is deterministic: it repeats or grows with the seasons.
    assert np.diff(process.drift[60::4], n=2, axis=0) == pytest.approx(0, abs=1e-12)


def test_draws_follow_the_recursion_with_signs_flipped():
    _, process = process_for(mixed_system(1, 80, 2), 1, breaks=[40])
    stack = next(process.stacks(200, "wild", Effort()))
    history = np.concatenate([stack[:, 1:-1], stack[:, :-2]], axis=-1)
    shocks = stack[:, 2:] - history @ process.coefficients.T - process.drift
    signs = np.round(shocks[:, process.free_rows] / process.residuals[process.free_rows], 6)
    assert set(signs.ravel()) == {-1, 1}
    assert np.array_equal(signs[..., 0], signs[..., 1])
    assert signs.mean() == pytest.approx(0, abs=0.03)
    assert shocks[:, 38:40] == pytest.approx(0, abs=1e-12)


def test_same_seed_same_result_for_any_threads_and_chunks(monkeypatch):
    y, model = mixed_system(2, 100, 2), {"breaks": 50, "bootstrap": 199}
    expected = cr.johansen(y, n_jobs=1, **model)
    monkeypatch.setattr(resampling, "CHUNK_SIZE", 3000)
    assert cr.johansen(y, n_jobs=2, **model).to_dict() == expected.to_dict()
    assert expected.seed == 0
    assert cr.johansen(y, seed=1, **model).tests != expected.tests


def test_agrees_with_the_limit_in_a_long_sample():
    y = cr.simulate(1500, series=3, rank=1, breaks=0.4, seed=1)
    for test in cr.johansen(y, lags=1, breaks=600, bootstrap=1999).tests[:2]:
        assert test.pvalue == pytest.approx(test.asymptotic_pvalue, abs=0.04)


def test_size_where_no_limit_applies():
    samples = cr.simulate(120, rank=1, stationary_root=0.3, systems=400)
    samples[..., 0] += np.maximum(np.arange(120) - 60, 0)
    model = {"lags": 1, "trend": "constant", "breaks": 60, "bootstrap": 39, "significance": 0.1}
    rejected = [cr.johansen(y, seed=i, **model).tests[1].rejected for i, y in enumerate(samples)]
    assert np.mean(rejected) == pytest.approx(0.1, abs=0.045)


def test_an_explosive_generating_model_is_pointed_out():
    y = cr.simulate(100) + np.outer(1.08 ** np.arange(100), [1, 0])
    assert any("rank 1 is explosive" in note for note in cr.johansen(y, bootstrap=19).notes)
