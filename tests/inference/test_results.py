"""Results print, pickle, convert and stay as they are."""

import dataclasses
import json
import pickle
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import cointrank as cr
from fixtures import assert_printout, us_macro

matplotlib.use("Agg")
MACRO = us_macro("m1", "cpi", "realgdp")
REGIMES = cr.regime_rank_test(MACRO, breaks="1980Q4", lags=2)
RESULTS = {
    "rank_test": cr.rank_test(MACRO),
    "no_labels": cr.rank_test(cr.simulate(60, rank=2), method="sc-diff"),
    "johansen": cr.johansen(MACRO[["m1", "cpi"]], exog=MACRO.realgdp, breaks="1980Q4", seasons=4),
    "no_limit": cr.johansen(MACRO, trend="constant", breaks=["1973Q4", "1980Q4"], lags=2),
    "regimes": REGIMES,
    "joint": REGIMES.test(ranks=(1, 0)),
    "unit_root": cr.unit_root_test(MACRO.realgdp, breaks="1973Q2", lags=3),
}


@pytest.mark.parametrize("name", RESULTS)
def test_printout(name):
    assert_printout(name, str(RESULTS[name]))


@pytest.mark.parametrize("name", RESULTS)
def test_survives_pickle_and_strict_json(name):
    result = RESULTS[name]
    copy = pickle.loads(pickle.dumps(result))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == copy.to_dict()
    assert repr(copy) == repr(result)
    assert copy.to_frame().equals(result.to_frame())


def test_immutable():
    for result in (RESULTS["rank_test"], pickle.loads(pickle.dumps(RESULTS["rank_test"]))):
        test = result.tests[0]
        for target, name in (
            (result, "rank"),
            (result, "tests"),
            (test, "pvalue"),
            (test.search, "at"),
        ):
            with pytest.raises(dataclasses.FrozenInstanceError):
                setattr(target, name, 0)
        with pytest.raises(ValueError, match="read-only"):
            test.search.loglik[0] = 0


def test_frame_and_dict_hold_the_tests():
    result = RESULTS["rank_test"]
    frame, plain = result.to_frame(), result.to_dict()
    assert (plain["rank"], plain["lags"], plain["breaks"]) == (1, 3, ["1980Q4"])
    for test in result.tests:
        for name in ("statistic", "pvalue", "critical_value", "lags", "nobs"):
            value = getattr(test, name)
            assert frame.loc[test.null_rank, name] == plain["tests"][test.null_rank][name] == value
    assert result.tests[2].search.to_frame()["loglik"].idxmax() == result.tests[2].breaks[0]


def test_html_escapes_names():
    html = cr.rank_test(MACRO.rename(columns={"m1": "<b>m1"}))._repr_html_()
    assert "&lt;b&gt;m1" in html
    assert "<b>" not in html
    assert "79.352" in html


def test_plot_shows_each_series_and_the_likelihood():
    result = cr.rank_test(MACRO.rename(columns={"m1": r"US$ \bn $"}))
    figure = result.plot()
    figure.canvas.draw()
    assert np.array_equal(figure.axes[1].lines[0].get_ydata(), MACRO.cpi)
    peak = figure.axes[-1].lines[0]
    assert peak.get_xdata()[peak.get_ydata().argmax()] == np.datetime64("1980-10-01")
    assert [len(RESULTS[name].plot().axes) for name in ("no_labels", "regimes")] == [3, 3]
    pyplot.close("all")


def test_import_is_light_and_arrays_need_no_pandas():
    program = """
import sys, cointrank as cr
heavy = lambda: [m for m in ("pandas", "scipy.stats", "matplotlib") if m in sys.modules]
assert not heavy() and "scipy" not in sys.modules
str(cr.rank_test(cr.simulate()))
assert not heavy()
"""
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (finished.returncode, finished.stdout, finished.stderr) == (0, "", "")


def test_public_names_are_deliberate():
    public = {name for name in vars(cr) if not name.startswith("_")}
    assert public - {"sktime"} == set(cr.__all__)  # That module is there once it is imported.
