"""Dates that the scan rules out early must be dates that a full pass would not choose."""

import numpy as np
import pytest

import cointrank as cr
from cointrank import _core
from cointrank._base.trends import RESTRICTED_TREND
from cointrank._data.reading import read_sample
from cointrank._regression.scan import scan_dates, trimmed_dates
from cointrank._regression.specification import Specification


def hard_systems(kind, shape):
    random = np.random.default_rng(shape)
    shocks, time = random.standard_normal(shape), np.arange(shape[1])[:, None]
    if kind == "outliers":
        shocks = random.standard_cauchy(shape)
    if kind == "nearly collinear":
        shocks[..., 1] = shocks[..., 0] + 1e-4 * shocks[..., 1]
    y = shocks.cumsum(axis=1)
    if kind == "tied":
        y[..., 1] = y[..., 0] + shocks[..., 1]
    if kind == "integrated twice":
        y = y.cumsum(axis=1)
    if kind == "bent":
        slopes = 10 ** random.uniform(-1, 2, (len(y), 1, 1)) * random.random((len(y), 1, shape[2]))
        y += slopes * np.maximum(time - 0.4 * len(time), 0)
    return y


@pytest.mark.parametrize("shape", [(300, 200, 2), (100, 150, 3), (30, 500, 5), (8, 600, 9)])
@pytest.mark.parametrize(
    "kind", ["walks", "outliers", "nearly collinear", "tied", "integrated twice", "bent"]
)
def test_the_best_dates_are_those_of_the_whole_profile(kind, shape, monkeypatch):
    stack, dates = hard_systems(kind, shape), trimmed_dates(shape[1], 0.2)
    model = Specification(RESTRICTED_TREND).core_model(read_sample(stack[0]))
    for name in _core.instruction_sets():
        monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", name)
        quick = scan_dates(stack, model, (1, 2, 3, 4), dates)
        whole = scan_dates(stack, model, (1, 2, 3, 4), dates, keep_profile=True)
        assert not whole.collinear.any()
        np.testing.assert_array_equal(quick.dates[..., :-1], whole.profile.argmin(-1) + dates[0])
        np.testing.assert_array_equal(quick.dates, whole.dates)
        np.testing.assert_allclose(quick.with_break, whole.with_break, rtol=0, atol=1e-10)


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    y = cr.simulate(100)
    monkeypatch.setenv("COINTRANK_INSTRUCTION_SET", "sse9")
    with pytest.raises(cr.InputError, match=r"COINTRANK_INSTRUCTION_SET.*baseline"):
        cr.rank_test(y)
