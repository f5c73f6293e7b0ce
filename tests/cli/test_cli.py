import json
import subprocess
import sys

import pytest

import cointrank as cr
from cointrank._cli import main
from fixtures import us_macro

COLUMNS = ["--columns", "realgdp", "realcons", "realinv", "--log"]


@pytest.fixture
def file(tmp_path):
    cr.datasets.us_macro().to_csv(tmp_path / "macro.csv")
    return str(tmp_path / "macro.csv")


def run_json(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_report_opens_with_the_verdict(file):
    command = [sys.executable, "-m", "cointrank", "test", file, *COLUMNS]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert finished.stdout.splitlines()[0] == (
        "Cointegration rank 0 (no cointegration) at the 5% level, with a trend break "
        "(new regime from 1978Q1) and 2 lags."
    )
    assert "logarithms" in finished.stdout
    assert not finished.stderr


@pytest.mark.parametrize(
    ("flags", "function", "options"),
    [
        ("", cr.rank_test, {}),
        (
            "--method sc-var --trim .3 --max-lags 3",
            cr.rank_test,
            {"method": "sc-var", "trim": 0.3, "max_lags": 3},
        ),
        (
            "--lags 3 --seasons 4 --significance .1",
            cr.rank_test,
            {"lags": 3, "seasons": 4, "significance": 0.1},
        ),
        ("--break 1990Q1 --break 1973Q4", cr.johansen, {"breaks": ["1973Q4", "1990Q1"]}),
        ("--method johansen --trend constant", cr.johansen, {"trend": "constant"}),
        (
            "--break 1990Q1 --bootstrap 99 --seed 4",
            cr.johansen,
            {"breaks": "1990Q1", "bootstrap": 99, "seed": 4},
        ),
    ],
)
def test_json_is_the_python_result(file, capsys, flags, function, options):
    printed = run_json(capsys, "test", file, *COLUMNS, *flags.split())
    expected = function(us_macro(), **options).to_dict()
    assert printed["tests"] == expected["tests"]
    assert printed["rank"] == expected["rank"]


def test_exogenous_columns(file, capsys):
    printed = run_json(capsys, "test", file, *COLUMNS, "--exog", "m1", "--break", "1980Q4")
    expected = cr.johansen(us_macro(), exog=us_macro("m1"), breaks="1980Q4")
    assert printed["tests"] == expected.to_dict()["tests"]


@pytest.mark.parametrize(
    ("flags", "piece"),
    [
        ("--columns gdp cpi", "'gdp'"),
        ("--columns infl cpi --log", "'infl' is 0 at 1959Q1"),
        ("--columns cpi cpi", "'cpi'"),
        ("--columns cpi m1 --lags 0", "lags"),
        ("--columns cpi m1 --break 2020Q1", "2020Q1"),
        ("--columns cpi m1 --break 1990Q1 --trim 0.1", "--trim"),
        ("--columns cpi m1 --trend none", "--method johansen"),
    ],
)
def test_bad_input_is_one_message_and_status_2(file, capsys, flags, piece):
    assert main(["test", file, *flags.split()]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert piece in err
    assert err.count("\n") == 1


@pytest.mark.parametrize(
    ("contents", "piece"),
    [(None, "bad.csv"), (b"", "bad.csv"), (b"date,a\n2000Q1,1\n2000Q2,two\n", "line 3")],
)
def test_bad_files(tmp_path, capsys, contents, piece):
    if contents is not None:
        (tmp_path / "bad.csv").write_bytes(contents)
    assert main(["test", str(tmp_path / "bad.csv")]) == 2
    assert piece in capsys.readouterr().err
