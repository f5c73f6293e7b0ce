"""Causality and stability, against plain regressions and on designs with a known answer."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import statsmodels.api as sm
from matplotlib import pyplot
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM

import cointrank as cr
from designs import shock_designs, toolkit_designs
from fixtures import mixed_system, quarterly

FRAME = quarterly(mixed_system(4, 150, 4, break_size=0.3))


def test_granger_causality_matches_statsmodels():
    ours = cr.fit(FRAME, rank=1, lags=3, trend="constant").causality(["a", "c"], ["b", "d"])
    model = VECM(FRAME.reset_index(drop=True), k_ar_diff=2, deterministic="co").fit()
    theirs = model.test_granger_causality(["b", "d"], ["a", "c"])
    # It gives F, and divides the errors' squares by the 146 rows and not by 146 - 17.
    assert ours.df == theirs.df[0]
    assert ours.statistic / ours.df * 146 / 129 == pytest.approx(theirs.test_statistic)


@pytest.mark.parametrize("rank", [0, 2])
def test_granger_causality_with_a_break_and_exog_is_a_wald_test_in_levels(rank):
    options = {"lags": 2, "breaks": "1995Q1", "exog": FRAME.d}
    ours = cr.fit(FRAME[["a", "b", "c"]], rank=rank, **options).causality("c", "a")
    time = np.arange(150)
    terms = [time**0, time, time >= 60, time * (time >= 60), *(time == b for b in (60, 61, 62))]
    lagged = pd.concat([FRAME.shift(lag).add_suffix(str(lag)) for lag in (1, 2, 3)], axis=1)
    regressors = lagged.assign(d=FRAME.d, **{f"t{i}": term * 1.0 for i, term in enumerate(terms)})
    theirs = sm.OLS(FRAME.a[3:], regressors[3:]).fit().wald_test("c1, c2", use_f=False, scalar=True)
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.statistic, theirs.pvalue))


@pytest.mark.parametrize("design", [toolkit_designs.granger, toolkit_designs.instantaneous])
def test_robust_causality_keeps_its_size_when_all_volatility_moves_together(design, monkeypatch):
    rng = np.random.default_rng(0)
    scales = np.where(np.arange(200) < 170, 1, 5)[:, None]
    draws = [shock_designs.student(rng, 200, 3) * scales for _ in range(500)]
    assert "robust=True" in design(draws[0], 0).notes[-1]
    monkeypatch.setattr(cr.VECM, "warnings", ())  # They take most of the time.
    assert np.mean([design(shocks, 0, robust=True).rejected for shocks in draws]) < 0.1
    assert np.mean([design(shocks, 0.4, robust=True).rejected for shocks in draws[:20]]) > 0.7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cause": "z"}, "cause must name"),
        ({"cause": "a", "effect": []}, "effect must name"),
        ({"cause": "a", "effect": ["a", "b"]}, "different series"),
        ({"cause": list("abcd")}, "different series"),
        ({"cause": "a", "kind": "sims"}, "kind"),
    ],
)
def test_bad_causes(arguments, message):
    with pytest.raises(cr.InputError, match=message):
        cr.fit(FRAME, rank=1, lags=1).causality(**arguments)


def test_the_recursive_paths_follow_hansen_and_johansens_formulas():
    model = cr.fit(FRAME, rank=2, lags=2)
    paths, y = model.stability(bootstrap=19).paths, FRAME.to_numpy()
    changes = np.diff(y, axis=0)
    short_run = sm.add_constant(changes[:-1])
    blocks = changes[1:], np.column_stack([y[1:-1], np.arange(1, 149)])
    r0, r1 = (z - short_run @ np.linalg.lstsq(short_run, z, rcond=None)[0] for z in blocks)
    alpha, beta, precision = (
        model.alpha.to_numpy(),
        model.beta.to_numpy(),
        np.linalg.inv(model.sigma),
    )
    others = scipy.linalg.null_space(beta.T @ r1.T @ r1)
    for date, row in paths.iloc[[25, 50, 75]].iterrows():
        rows = FRAME.index.get_loc(date) - 1
        for part, (u, v) in {
            "backward": (r0[rows:], r1[rows:]),
            "forward": (r0[:rows], r1[:rows]),
        }.items():
            roots = scipy.linalg.eigvalsh(v.T @ u @ np.linalg.solve(u.T @ u, u.T @ v), v.T @ v)
            assert_allclose(row[[f"{part} 1", f"{part} 2"]], roots[:-3:-1], rtol=1e-6)
        score = others.T @ v.T @ (u - v @ beta @ alpha.T) @ precision @ alpha
        weighted = np.linalg.solve(others.T @ r1.T @ r1 @ others, score)
        nyblom = np.trace(np.linalg.solve(alpha.T @ precision @ alpha, score.T @ weighted))
        assert row["beta"] == pytest.approx(nyblom, abs=1e-8)


def test_stability_has_its_size_and_finds_a_change_in_beta():
    draws = np.random.default_rng(0).standard_normal((60, 200, 3))
    pvalues = [toolkit_designs.stability(shocks, 0, bootstrap=19).pvalue for shocks in draws]
    assert np.mean(pvalues) == pytest.approx(0.525, abs=0.12)
    changed = [toolkit_designs.stability(shocks, 1, bootstrap=19) for shocks in draws[:20]]
    assert np.mean([test.rejected for test in changed]) > 0.5


@pytest.mark.parametrize("options", [{"breaks": "2005Q1", "lags": 1}, {"robust": True, "lags": 2}])
def test_stability_reports_in_every_medium(options):
    test = cr.fit(FRAME[["a", "b", "c"]], exog=FRAME.d, rank=2, **options).stability(bootstrap=39)
    assert str(pickle.loads(pickle.dumps(test))) == str(test)
    plain = json.loads(json.dumps(test.to_dict(), allow_nan=False))
    assert plain["tests"]["beta"]["statistic"] == test.paths["beta"].max()
    assert test.tests.loc["beta", "peak"] == test.paths["beta"].idxmax()
    lower, upper = test.paths[["forward 1 lower", "forward 1 upper"]].dropna().to_numpy().T
    assert (np.diff(upper - lower)[-20:] < 0).all()
    assert len(test.plot().axes) == 4
    pyplot.close("all")


def test_stability_needs_a_relation_and_enough_samples():
    with pytest.raises(cr.InputError, match="rank 0"):
        cr.fit(FRAME, rank=0, lags=1).stability()
    with pytest.raises(cr.InputError, match="Raise bootstrap"):
        cr.fit(FRAME, rank=1, lags=1).stability(bootstrap=0)


def test_stability_refuses_an_outlier_that_a_relation_explains_exactly():
    y = cr.simulate(30, series=3, rank=1) + 100
    y[-1, 0] *= 1e6
    model = cr.fit(y, rank=1, lags=1)
    with pytest.raises(cr.InputError, match="huge outlier"):
        model.stability(bootstrap=19)
