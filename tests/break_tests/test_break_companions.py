"""`break_test` with seasons, dummies and exogenous series."""

import json

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._cli import main
from designs import toolkit_designs
from fixtures import mixed_system, quarterly
from oracles import plain_gls

Z = mixed_system(1, 100, 4, break_size=0.3)
DUMMIES = np.eye(100)[:, [25, 70]]
PATTERN = np.array([[90, -4, 0, 1], [-6, 0, 30, 2], [2, 8, -7, 3], [-5, -4, 4, 40]])[
    np.arange(100) % 4
]


@pytest.mark.parametrize(("rank", "lags"), [(0, 1), (1, 1), (1, 3), (2, 2)])
@pytest.mark.parametrize(("exogenous", "dummies"), [(0, 2), (1, 0), (2, 2)])
def test_the_statistic_matches_plain_numpy(rank, lags, exogenous, dummies):
    y, x, d = Z[:, :2], Z[:, 2 : 2 + exogenous], DUMMIES[:, :dummies]
    given = {"exog": x if exogenous else None, "dummies": d if dummies else None}
    result = cr.break_test(y, rank=rank, lags=lags, bootstrap=0, **given)
    for date in (15, 40, 60, result.at):
        wald, shifts = plain_gls.wald_given(y, x, d, rank, lags, date)
        assert result.profile.loc[date, "statistic"] == pytest.approx(wald, rel=1e-6)
    assert_allclose(result.shifts[["level", "slope"]].T, shifts, rtol=1e-6)


@pytest.mark.parametrize("kind", ["both", "level", "trend"])
def test_seasons_and_the_exogenous_series_trend_and_units_change_nothing(kind):
    def run(z):
        return cr.break_test(
            z[:, :3], exog=z[:, 3], seasons=4, rank=1, lags=2, kind=kind, bootstrap=39
        )

    plain, moved = run(Z), run((Z + PATTERN + np.arange(100)[:, None] + 50) * [1, 1, 1, 1e5])
    assert_allclose(
        [moved.statistic, moved.critical_value], [plain.statistic, plain.critical_value], 1e-6
    )
    assert_allclose(moved.shifts, plain.shifts, rtol=1e-6)


def test_dates_that_a_dummy_hides_are_left_out_and_named():
    result = cr.break_test(Z, rank=1, lags=2, dummies=DUMMIES, bootstrap=19)
    assert list(result.profile.index[result.profile["statistic"].isna()]) == [24, 25, 69, 70]
    assert "No break was tried at row 24" in result.notes[0]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["pvalue"] == result.pvalue
    with pytest.raises(cr.InputError, match="cannot be told from the dummies"):
        cr.break_test(Z, rank=1, lags=2, dummies=DUMMIES, at=24)


@pytest.mark.parametrize("beside", ["seasons", "dummies", "exog"])
def test_size_and_power(beside):
    draws = np.random.default_rng(0).standard_normal((50, 200, 3))

    def pvalues(size, count):
        tests = (
            toolkit_designs.break_test(e, size, beside=beside, bootstrap=19) for e in draws[:count]
        )
        return [test.pvalue for test in tests]

    assert np.mean(pvalues(0, 50)) == pytest.approx(0.525, abs=0.14)
    assert np.median(pvalues(10, 9)) == 0.05


@pytest.mark.parametrize("size", [0, 10])
def test_the_plot_draws_a_break_only_if_there_is_evidence(size):
    shocks = np.random.default_rng(0).standard_normal((200, 3))
    result = toolkit_designs.break_test(shocks, size, beside="exog", bootstrap=19)
    labels = result.plot().axes[0].get_legend_handles_labels()[1]
    pyplot.close("all")
    assert result.rejected == bool(size) == any("new regime" in label for label in labels)


def test_the_command_passes_them_on(tmp_path, capsys):
    frame = quarterly(np.column_stack([Z, DUMMIES[:, 0]]))
    frame.to_csv(tmp_path / "data.csv")
    flags = "--exog d --dummies e --seasons 4 --rank 1 --lags 2 --bootstrap 0 --json"
    assert main(["breaks", str(tmp_path / "data.csv"), *flags.split()]) == 0
    expected = cr.break_test(
        Z[:, :3], exog=Z[:, 3], dummies=DUMMIES[:, 0], seasons=4, rank=1, lags=2, bootstrap=0
    )
    assert json.loads(capsys.readouterr().out)["statistic"] == pytest.approx(expected.statistic)
