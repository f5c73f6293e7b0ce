"""Panels: their tests under dependence, their estimates, and their frames."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter

import cointrank as cr
from cointrank._cli import main
from designs.equation_designs import adjusting, long_frame, with_common_factor


def panel(seed, speed, units=6, rows=80, share=0.0, slopes=None):
    shocks = with_common_factor(np.random.default_rng(seed), units, rows, share=share)
    return [adjusting(own, speed, slopes[j] if slopes else 1.0) for j, own in enumerate(shocks)]


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("call", [cr.panel_rank_test, cr.westerlund])
def test_copies_of_one_unit_are_no_more_evidence_than_it_is(call):
    """The signs must follow the dates, in any order of the rows and whenever a unit starts."""
    [levels] = panel(0, 0.12, units=1, rows=120)
    frame = long_frame([levels] * 4 + [levels[3:]] * 4, [0] * 4 + [3] * 4).sample(
        frac=1, random_state=0
    )
    result = call(frame, by="unit", lags=1, bootstrap=199)
    overall, own = getattr(result, "tests", [result])[0].pvalue, result.units["pvalue"]
    assert 0.01 < own.min() / 2 < overall < 2 * own.max() < 1


def test_the_tests_hold_with_a_common_factor():
    pvalues = []
    for seed in range(40):
        frame, options = (
            long_frame(panel(seed, 0, units=4, rows=50, share=0.9)),
            {"by": "unit", "lags": 1, "bootstrap": 19, "seed": seed},
        )
        pvalues.append(
            [
                cr.panel_rank_test(frame, method="johansen", **options).tests[0].pvalue,
                cr.westerlund(frame, **options).pvalue,
            ]
        )
    assert np.mean(pvalues, axis=0) == pytest.approx(0.525, abs=0.12)
    assert (np.array(pvalues) <= 0.05).mean() < 0.125


def test_each_unit_has_its_own_break_and_its_own_result():
    time, dates = np.arange(100)[:, None], [30, 45, 60, 70]
    systems = [
        own + 3 * (time - date + 1).clip(0)
        for own, date in zip(panel(1, 0.35, 4, 100), dates, strict=True)
    ]
    result = cr.panel_rank_test(long_frame(systems), by="unit", bootstrap=99)
    assert result.rank == 1
    assert result.units["break_date"].tolist() == pytest.approx(np.add(dates, 1000), abs=2)
    for key, levels in zip(result.units.index, systems, strict=True):
        assert result[key].tests[0].statistic == pytest.approx(
            cr.rank_test(levels).tests[0].statistic
        )
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_the_pooled_estimate_is_nonlinear_least_squares_at_its_own_variances():
    systems = [own[: 80 - 5 * j] for j, own in enumerate(panel(2, 0.3))]
    result = cr.panel_long_run(long_frame(systems), by="unit", lags=1)

    def errors(parameters, sizes):
        parts = []
        for (y, x), (speed, constant, impact), size in zip(
            map(np.transpose, systems), parameters[1:].reshape(-1, 3), sizes, strict=True
        ):
            parts.append(
                (np.diff(y) - speed * (y - parameters[0] * x)[:-1] - constant - impact * np.diff(x))
                / size
            )
        return parts

    found, sizes = np.r_[0.5, np.tile([-0.2, 0, 0], 6)], np.ones(6)
    for _ in range(8):
        fit = least_squares(
            lambda own, sizes=sizes: np.concatenate(errors(own, sizes)),
            found,
            xtol=1e-14,
            ftol=1e-14,
        )
        found, sizes = (
            fit.x,
            np.array([np.mean(own**2) ** 0.5 for own in errors(fit.x, np.ones(6))]),
        )
    stderr = np.linalg.inv(fit.jac.T @ fit.jac)[0, 0] ** 0.5
    assert result.coefficients().iloc[0, :2].tolist() == pytest.approx([found[0], stderr], rel=1e-5)
    np.testing.assert_allclose(result.units["adjustment"], found[1::3], rtol=1e-5)


def test_the_pooled_estimate_takes_the_higher_of_two_peaks_and_names_the_other():
    """The median unit belongs to the lower peak. Copies make the two about as high."""
    fast, slow = panel(0, 0.5, units=2, slopes=[-3, -3]), panel(1, 0.2, units=5)
    assert cr.panel_long_run(long_frame(fast + slow), by="unit", lags=1).coefficients().iloc[
        0, 0
    ] == pytest.approx(-3, abs=0.1)
    mirrored = cr.panel_long_run(
        long_frame(slow + [own * [1, -1] for own in slow]), by="unit", lags=1
    )
    assert any("fits almost as well" in warning.message for warning in mirrored.warnings)


def test_the_mean_group_averages_the_units_own_models():
    systems = panel(3, 0.4)
    own = np.array([cr.ardl(levels).long_run.iloc[0, 0] for levels in systems])
    result = cr.panel_long_run(long_frame(systems), by="unit", method="mean-group")
    np.testing.assert_allclose(result.units["x"], own)
    assert result.coefficients().iloc[0, :2].tolist() == pytest.approx(
        [own.mean(), own.std(ddof=1) / 6**0.5]
    )
    assert result.loglik == pytest.approx(sum(cr.ardl(levels).loglik for levels in systems))


def test_estimates_warn_of_what_spoils_them():
    def found(*design, robust=False, **more):
        return codes(
            cr.panel_long_run(long_frame(panel(4, *design, **more)), by="unit", robust=robust)
        )

    assert not found(0.4)
    assert "no-relation" in found(0)
    assert "dependence" in found(0.4, share=0.6)
    assert "dependence" not in found(0.4, share=0.6, robust=True)


def test_copies_of_the_units_shrink_plain_errors_and_not_clustered_ones():
    systems = panel(5, 0.4, rows=150)
    for robust, ratio in ((False, 0.5), (True, 1.0)):
        once, often = (
            cr.panel_long_run(
                long_frame([own * scale for own in systems for scale in range(1, k + 1)]),
                by="unit",
                robust=robust,
            )
            .coefficients()
            .iloc[0, 1]
            for k in (1, 4)
        )
        assert often == pytest.approx(ratio * once)


@pytest.mark.parametrize("call", [cr.panel_rank_test, cr.westerlund, cr.panel_long_run])
def test_a_fault_names_its_unit(call):
    frame = long_frame(panel(0, 0.3, units=3))
    holed = frame.drop(index=100)
    for bad, cause in (
        (holed, "For unit u1: .*fill"),
        (frame[:165], "For unit u2: Too few rows"),
        (
            frame.assign(x=frame["x"].where(frame["unit"] != "u0")),
            "For unit u0: Column 'x' has only missing",
        ),
        (pd.concat([frame, frame[:1]]), "For unit u0: There is more than one row"),
        (frame[:80], "only one unit"),
        (holed.drop(columns="year"), "no dates"),
    ):
        with pytest.raises(cr.InputError, match=cause):
            call(bad, by="unit")
    notes = call(holed, by="unit", gaps="fill").notes
    assert any(note.startswith("For unit u1: Filled 2 missing values") for note in notes)


@pytest.mark.parametrize("call", [cr.panel_rank_test, cr.westerlund])
def test_a_rejection_that_one_slowly_reverting_series_explains_is_warned_of(call):
    def blamed(units):
        warnings = call(long_frame(units), by="unit", bootstrap=99).warnings
        return [own.series for own in warnings if own.code == "stationary-series"]

    shocks = np.random.default_rng(0).standard_normal((12, 100, 2))
    levels = shocks.cumsum(axis=1)
    levels[..., 0] = lfilter([1], [1, -0.8], shocks[..., 0])
    assert blamed(list(levels)) == [("y",)]
    assert not any(blamed(panel(seed, 0.8, units=10)) for seed in range(3))


def test_estimates_refuse_a_duplicate_unit():
    with pytest.raises(cr.InputError, match="Unit u2 is a duplicate of unit u0"):
        cr.panel_long_run(long_frame(panel(0, 0.3, units=2) * 2), by="unit")


def test_latex_at_the_command_line_does_not_hide_warnings_or_notes(tmp_path, capsys):
    frame = long_frame(panel(4, 0))
    frame.loc[0, "y"] = np.nan
    frame.assign(year=frame["year"] + 900).to_csv(tmp_path / "panel.csv", index=False)
    assert main(["panel-long-run", str(tmp_path / "panel.csv"), "--by", "unit", "--latex"]) == 0
    errors = capsys.readouterr().err
    assert "warning: Westerlund's test finds no error correction" in errors
    assert "note: For unit u0: Trimmed 1 row" in errors


def test_the_command_takes_the_dependent_series_from_its_columns(tmp_path, capsys):
    frame = long_frame(panel(0, 0.3))
    frame.assign(year=frame["year"] + 900).to_csv(tmp_path / "panel.csv", index=False)
    assert (
        main(
            [
                "panel-long-run",
                str(tmp_path / "panel.csv"),
                "--by",
                "unit",
                "--columns",
                "x",
                "y",
                "--json",
            ]
        )
        == 0
    )
    expected = cr.panel_long_run(frame[["unit", "year", "x", "y"]], by="unit").coefficients()
    assert json.loads(capsys.readouterr().out)["coefficients"][0]["estimate"] == pytest.approx(
        expected.loc["y", "estimate"]
    )
