"""The break test as a user meets it: reports, exports, bad input and the command line."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

import cointrank as cr
from cointrank._cli import main
from fixtures import assert_printout, mixed_system, quarterly, us_macro

Y = mixed_system(0, 100, 3, 0.8)
COLUMNS = ["--columns", "realgdp", "realcons", "realinv", "--log"]


def run(data=Y, **options):
    return cr.break_test(data, **{"rank": 1, "lags": 2, "bootstrap": 39, **options})


def test_printouts():
    assert_printout("sup_wald", str(run(quarterly(Y))))
    assert_printout("wald", str(run(us_macro(), kind="trend", at="1973Q4")))
    assert_printout("break_estimates", str(run(kind="level", at=40, bootstrap=0)))


@pytest.mark.parametrize("options", [{}, {"at": "1990Q1", "kind": "level"}, {"bootstrap": 0}])
def test_results_are_immutable_and_travel(options):
    result = run(quarterly(Y), **options)
    copy = pickle.loads(pickle.dumps(result))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == copy.to_dict()
    assert str(copy) == str(result)
    assert "<table>" in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.at = 0
    for frame in (copy.shifts, copy.profile):
        frame.iloc[:] = 0
    assert copy.to_dict() == result.to_dict()
    assert not any(v.flags.writeable for v in vars(copy).values() if isinstance(v, np.ndarray))
    row = result.to_frame().iloc[0]
    assert (row["statistic"], row["at"]) == (result.statistic, result.at)


def test_dates_and_names_reach_every_output():
    frame, plain = quarterly(Y), run()
    result = run(frame)
    assert (result.at, result.likeliest_at) == tuple(frame.index[[plain.at, plain.likeliest_at]])
    assert list(result.profile.index) == list(frame.index[15:86])
    assert list(result.shifts.index) == ["a", "b", "c"]
    assert list(result.shifts) == ["level", "level_se", "slope", "slope_se"]
    assert result.to_dict()["shifts"]["slope"] == list(result.shifts["slope"])
    again = run(frame, at=result.to_dict()["at"])
    assert again.statistic == pytest.approx(result.statistic, rel=1e-12)
    assert again.critical_value < result.critical_value


def test_positions_count_rows_that_were_trimmed():
    padded = np.vstack([np.full((3, 3), np.nan), Y])
    assert run(padded).at == run().at + 3
    assert run(padded, at=43).statistic == run(at=40).statistic


def test_a_peak_at_the_edge_is_noted():
    y = mixed_system(0, 100, 2)
    y[15:] += 30
    assert "edge" in run(y, kind="level").notes[0]
    assert "edge" not in str(run(y, kind="level", trim=0.1))


@pytest.mark.parametrize(("at", "panels"), [(None, 5), ("1990Q1", 3)])
def test_plot_draws_the_estimated_break(at, panels):
    matplotlib = pytest.importorskip("matplotlib")
    matplotlib.use("Agg")
    result = run(quarterly(Y), at=at)
    figure = result.plot()
    figure.canvas.draw()
    assert len(figure.axes) == panels
    series, before, after = (line.get_ydata() for line in figure.axes[1].lines[:3])
    shift, slope = result.shifts.loc["b"], before[1] - before[0]
    assert after[0] - before[-1] - slope == pytest.approx(shift["level"] + shift["slope"])
    assert after[1] - after[0] - slope == pytest.approx(shift["slope"])
    assert abs(before[0] - series[0]) < 3
    matplotlib.pyplot.close(figure)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": 4}, "rank must be a whole number from 0 to 3"),
        ({"rank": -1}, "rank must be"),
        ({"rank": None}, "rank must be"),
        ({"lags": 0}, "lags must be"),
        ({"kind": "slope"}, "kind must be one of"),
        ({"resample": "t"}, "resample must be one of"),
        ({"trend": "constant"}, "Use 'restricted-trend'"),
        ({"trend": "restricted-constant"}, "no slope for kind='both'"),
        ({"at": 3}, "regime of 3 rows.*at least 4"),
        ({"at": 97}, "regime of 3 rows.*at least 4"),
        ({"at": 100}, "outside the sample"),
        ({"at": [30, 60]}, "one date, not 2"),
        ({"at": "1990Q1"}, "no dates"),
        ({"trim": 0.5}, "trim must be"),
        ({"trim": 0.03}, "regime of 3 rows.*Raise trim"),
        ({"bootstrap": 10}, "at least 19"),
        ({"data": Y[:15]}, "Too few rows"),
        ({"data": Y[:, [0, 1, 0]]}, "duplicate"),
        ({"data": np.column_stack([Y, Y[:, 0] - Y[:, 1]])}, "collinear"),
        ({"data": np.column_stack([Y, np.arange(100) >= 60])}, "collinear"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(cr.InputError, match=message):
        run(**options)


@pytest.mark.parametrize("options", [{"rank": 0}, {"rank": 3}, {"trim": 0.499}, {"trim": 0.04}])
def test_extreme_options_work(options):
    result = run(**options)
    assert 0 < result.pvalue <= 1
    assert (result.inside == 0, result.outside == 0) == (result.rank == 0, result.rank == 3)


@pytest.fixture
def file(tmp_path):
    cr.datasets.us_macro().to_csv(tmp_path / "macro.csv")
    return str(tmp_path / "macro.csv")


def command(capsys, file, flags):
    assert main(["breaks", file, *COLUMNS, "--json", "--bootstrap", "39", *flags.split()]) == 0
    return json.loads(capsys.readouterr().out)


def test_command_passes_its_options_on(capsys, file):
    options = {"kind": "level", "trend": "restricted-constant", "trim": 0.3, "resample": "gaussian"}
    options |= {"rank": 2, "lags": 3, "seed": 4, "significance": 0.1}
    printed = command(capsys, file, " ".join(f"--{name} {x}" for name, x in options.items()))
    expected = run(us_macro(), **options).to_dict()
    for name in (*options.keys() - {"trim"}, "at"):
        assert printed[name] == expected[name]
    for name in ("statistic", "critical_value"):
        assert printed[name] == pytest.approx(expected[name])


def test_command_takes_rank_and_lags_from_a_rank_test(capsys, file):
    for flags, found in (
        ("", cr.rank_test(us_macro())),
        ("--lags 1", cr.rank_test(us_macro(), lags=1)),
        ("--at 1973Q4", cr.johansen(us_macro(), breaks="1973Q4")),
    ):
        printed = command(capsys, file, flags)
        assert (printed["rank"], printed["lags"]) == (found.rank, found.lags)
        assert any("came from" in note for note in printed["notes"])
    printed = command(capsys, file, "--rank 2")
    assert (printed["rank"], printed["lags"]) == (2, cr.rank_test(us_macro()).tests[2].lags)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rank 7", "rank must be"),
        ("--at 1959Q2", "too short"),
        ("--at 1980Q1 --trim .2", "--trim"),
    ],
)
def test_command_refuses_bad_input(capsys, file, flags, message):
    assert main(["breaks", file, *COLUMNS, *flags.split()]) == 2
    assert message in capsys.readouterr().err
