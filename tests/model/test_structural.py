"""Structural shocks and generalised responses."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._shocks.identification import Zeros, identified
from designs import toolkit_designs
from fixtures import mixed_system, quarterly

FRAME = quarterly(mixed_system(2, 120, 3, break_size=0.4))
MODEL = cr.fit(FRAME, rank=1, lags=2, breaks="1992Q1")
N = np.nan
LONG_RUN = [[N, 0, 0], [N, N, 0], [N, N, 0]]
TRIANGLE = [[N, 0, 0], [N, N, 0], [N, N, N]]
SHOCKS = MODEL.structural(long_run=LONG_RUN, names=["supply", "demand", "passing"])


def test_a_triangle_of_zeros_is_the_cholesky_factor():
    shocks = MODEL.structural(short_run=TRIANGLE)
    assert_allclose(
        shocks.impulse_responses(6).values, MODEL.impulse_responses(6).values, atol=1e-12
    )


def test_responses_settle_at_the_long_run_and_shocks_are_orthonormal():
    assert_allclose(SHOCKS.impulse_responses(400).values[-1], SHOCKS.long_run, atol=1e-9)
    assert (SHOCKS.long_run["passing"] == 0).all()
    assert_allclose(SHOCKS.shocks.T @ SHOCKS.shocks / MODEL.nobs, np.eye(3), atol=1e-10)


def test_without_cointegration_long_run_zeros_are_blanchard_and_quahs():
    model = cr.fit(FRAME, rank=0, lags=2)
    lasting = np.linalg.inv(np.eye(3) - model.gamma[0].to_numpy())
    expected = np.linalg.cholesky(lasting @ model.sigma.to_numpy() @ lasting.T)
    assert_allclose(abs(model.structural(long_run=TRIANGLE).long_run), abs(expected), atol=1e-10)


def test_history_is_the_sum_of_past_shocks_times_their_responses():
    history = SHOCKS.historical_decomposition()
    responses = SHOCKS.impulse_responses(MODEL.nobs - 1).values
    expected = (responses[:, 1] * SHOCKS.shocks.to_numpy()[::-1]).sum(axis=0)
    assert_allclose(history["b"].iloc[-1, :3], expected)
    assert_allclose(history["b"].sum(axis=1), FRAME["b"][2:])
    assert list(history["b"]) == ["supply", "demand", "passing", "baseline"]


def test_bands_obey_the_zeros_and_keep_each_shocks_sign():
    responses = SHOCKS.impulse_responses(200, bootstrap=39)
    assert_allclose([responses.lower[-1, :, 2], responses.upper[-1, :, 2]], 0, atol=1e-6)
    assert responses.lower[-1, 0, 0] * responses.upper[-1, 0, 0] > 0
    assert "passing" in responses.to_frame().index.get_level_values("shock")


def test_units_and_the_order_of_a_frames_rows_do_not_matter():
    units = np.array([1e7, 1, 1e-6])
    zeros = pd.DataFrame(LONG_RUN, list("abc"), SHOCKS.shock_names)[::-1]
    scaled = cr.fit(FRAME * units, rank=1, lags=2, breaks="1992Q1").structural(long_run=zeros)
    pd.testing.assert_frame_equal(scaled.impact.div(units, axis=0), SHOCKS.impact, rtol=1e-7)


def test_a_false_long_run_zero_is_rejected_and_a_true_one_is_not():
    shocks = np.random.default_rng(0).standard_normal((400, 3))
    true, false = (toolkit_designs.overidentification(shocks, size) for size in (0, 1))
    assert (true.df, true.pvalue_source) == (1, "bootstrap")
    assert false.pvalue < 0.01 < true.pvalue


def test_the_result_reports_in_every_medium():
    assert str(pickle.loads(pickle.dumps(SHOCKS))) == str(SHOCKS)
    assert "just identified" in str(SHOCKS)
    plain = json.loads(json.dumps(SHOCKS.to_dict(), allow_nan=False))
    assert SHOCKS.to_frame().loc[("b", "demand"), "impact"] == plain["impact"][1][1]
    assert len(SHOCKS.plot().axes) == 3
    pyplot.close("all")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "3 more zeros to tell apart shock 1, shock 2, shock 3"),
        ({"long_run": [[N, N, 0], [N] * 3, [N] * 3]}, "2 more zeros .* at most 2 of the zeros"),
        ({"short_run": [[N, 0, N], [N, N, 0], [N, N, N]]}, "1 more zero"),
        ({"long_run": [[N, N, 0]] * 3, "names": ["a", "b", "unidentified"]}, "another name"),
        ({"short_run": [[N, 0, N], [N, N, 0], [0, N, N]]}, "several solutions or none"),
        ({"long_run": [[N, 0, 0]] * 3}, "2 shocks transitory"),
        ({"short_run": [[N, N, 0]] * 3}, "leave shock 3 no effect"),
        ({"short_run": [[0, 0, 0], [N, N, N], [N, N, N]]}, "no shock moves"),
        ({"short_run": np.eye(3)}, "NaN where it is free"),
        ({"short_run": [[N, 0], [N, N]]}, "each of the 3 series"),
        ({"short_run": pd.DataFrame(TRIANGLE, list("abz"))}, "rows of short_run"),
        ({"short_run": TRIANGLE, "names": ["x", "x", "y"]}, "different names"),
    ],
)
def test_bad_zeros_say_what_is_missing(options, message):
    with pytest.raises(cr.InputError, match=message):
        MODEL.structural(**options)


def test_two_equally_likely_sets_of_shocks_are_refused():
    """Three shocks in a ring, which has two solutions, beside one that is on its own."""
    ring = np.array([[1, 0, 0.5, 0], [0.5, 1, 0, 0], [0, 0.5, 1, 0], [0, 0, 0, 1]])
    model = cr.fit(cr.simulate(300, series=4) @ ring.T, rank=0, lags=1)
    with pytest.raises(cr.InputError, match="two sets of them fit equally well"):
        model.structural(short_run=np.where(ring, N, 0))


def test_a_robust_models_shocks_are_orthonormal_on_its_weighted_rows():
    frame = FRAME.diff().fillna(0).mul(np.where(np.arange(120) < 90, 1, 4), axis=0).cumsum()
    model = cr.fit(frame, rank=1, lags=2, robust=True)
    structural = model.structural(long_run=LONG_RUN)
    scaled = structural.shocks.to_numpy() * np.sqrt(model.weights[2:, None])
    assert_allclose(scaled.T @ scaled / model.nobs, np.eye(3), atol=1e-10)
    assert "weighted rows" in str(structural)


def test_a_generalised_response_is_the_cholesky_one_with_that_series_first():
    generalized = MODEL.impulse_responses(5, shocks="generalized").values
    reordered = cr.fit(FRAME[["c", "a", "b"]], rank=1, lags=2, breaks="1992Q1")
    assert_allclose(generalized[:, [2, 0, 1], 2], reordered.impulse_responses(5).values[..., 0])
    with pytest.raises(cr.InputError, match="orthogonal=False"):
        MODEL.impulse_responses(5, shocks="generalized", orthogonal=False)


@pytest.fixture(scope="module")
def large():
    mixing = np.random.default_rng(0).standard_normal((45, 45))
    return cr.fit(cr.simulate(400, series=45, rank=1) @ mixing, rank=1, lags=1)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_triangular_zeros_identify_many_shocks(large, order):
    zeros = np.where(np.tri(45), N, 0)[order, order]
    impact = large.structural(short_run=zeros).impact.to_numpy()[order, order]
    assert_allclose(impact, np.linalg.cholesky(large.sigma.to_numpy()[order, order]), atol=1e-9)


@pytest.mark.parametrize("argument", ["short_run", "long_run"])
def test_many_shocks_with_scattered_further_zeros_are_identified(large, argument):
    further = np.tril(np.random.default_rng(1).random((45, 45)) < 0.3, -1)
    further[-1] = False
    mask = further | (np.tri(45) == 0)
    mask[-1, -1] = argument == "long_run"
    zeros = Zeros(*(mask & (name == argument) for name in Zeros._fields))
    found = identified(large._fitted, zeros, tuple(map(str, range(45))))
    assert found == (list(range(45)), further.sum())


def test_a_lone_permanent_shock_is_identified_without_the_transitory_ones():
    model = cr.fit(FRAME, rank=2, lags=2)
    shocks = model.structural(long_run=[[N, 0, 0]] * 3, names=["trend", "x", "y"])
    assert (shocks.shock_names, shocks.unidentified) == (("trend",), ("x", "y"))
    # It is the common trend's own error: King, Plosser, Stock and Watson (1991).
    weights, sigma = np.cross(*model.alpha.to_numpy().T), model.sigma.to_numpy()
    expected = sigma @ weights / np.sqrt(weights @ sigma @ weights)
    assert_allclose(shocks.impact["trend"], expected * np.sign(expected[0]))
    assert shocks.overidentification is None
    assert "1 of 3 shocks identified" in str(shocks)


def test_an_identified_shock_is_the_same_however_the_others_are_told_apart():
    some = MODEL.structural(long_run=[[N, N, 0]] * 3, names=SHOCKS.shock_names)
    for method in ("impulse_responses", "variance_decomposition"):
        part, whole = (getattr(own, method)(4, bootstrap=39) for own in (some, SHOCKS))
        expected = whole.to_frame().xs("passing", level="shock", drop_level=False)
        pd.testing.assert_frame_equal(part.to_frame(), expected, check_index_type=False)
    pd.testing.assert_frame_equal(some.shocks, SHOCKS.shocks[["passing"]])
    history, whole = (own.historical_decomposition()["b"] for own in (some, SHOCKS))
    assert list(history) == ["passing", "unidentified", "baseline"]
    assert_allclose(history["unidentified"], whole["supply"] + whole["demand"], atol=1e-10)
    assert "supply" not in str(part) + some.to_latex() + str(some.to_frame())


def test_a_shock_between_two_blocks_is_the_cholesky_one():
    model = cr.fit(mixed_system(0, 120, 5), rank=1, lags=1)
    blocks = np.array([0, 0, 1, 2, 2])
    shocks = model.structural(short_run=np.where(blocks[:, None] < blocks, 0, N))
    assert shocks.shock_names == ("shock 3",)
    assert_allclose(shocks.impact["shock 3"], np.linalg.cholesky(model.sigma)[:, 2], atol=1e-12)


def test_surplus_zeros_are_tested_although_some_shocks_are_not_identified():
    shocks = MODEL.structural(short_run=[[N, N, 0], [N, N, 0], [0, 0, N]])
    sigma, test = MODEL.sigma.to_numpy(), shocks.overidentification
    ratio = np.linalg.det(sigma[:2, :2]) * sigma[2, 2] / np.linalg.det(sigma)
    assert [test.statistic, test.df] == pytest.approx([MODEL.nobs * np.log(ratio), 2])
    assert_allclose(shocks.impact, [[0], [0], [np.sqrt(sigma[2, 2])]])


def test_a_plot_has_the_chosen_panels():
    responses = SHOCKS.impulse_responses(3)
    panels = responses.plot(series=["c", "a"], shocks="demand").axes
    assert [(own.get_ylabel(), own.get_title()) for own in panels] == [("c", "demand"), ("a", "")]
    assert_allclose(panels[0].lines[1].get_ydata(), responses.values[:, 2, 1])
    pyplot.close("all")
    with pytest.raises(cr.InputError, match="shocks must name one or more of 'supply'"):
        responses.plot(shocks="a")
