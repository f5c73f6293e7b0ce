"""`forecast`, `screen`, and the files that the commands write."""

import csv
import io
import json
import re
import shlex
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._cli import main, outputs
from cointrank._report import page
from fixtures import outside_file, us_macro

MONEY = "--columns m1 cpi realgdp --log"
HOSTILE = ["=1+1", "<script>alert(1)</script>", r"@a_$\b{%&"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder with all the data, and with a file that stops five quarters earlier."""
    monkeypatch.chdir(tmp_path)
    cr.datasets.us_macro().to_csv("all.csv")
    cr.datasets.us_macro().iloc[:-5].to_csv("early.csv")
    us_macro().set_axis(HOSTILE, axis=1).to_csv("names.csv")

    def command(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        out, err = capsys.readouterr()
        if "--json" in line and not status:
            return json.loads(out, parse_constant=pytest.fail)
        return err if status else out

    return command


def test_forecast_is_that_of_the_selected_model(run):
    expected = cr.rank_test(us_macro("m1", "cpi", "realgdp")).fit().forecast(5, coverage=0.8)
    printed = run(f"forecast all.csv {MONEY} --steps 5 --coverage .8 --json --csv out.csv")
    assert printed["lower"] == expected.to_dict()["lower"]
    assert any("exponential" in note for note in printed["notes"])
    written = pd.read_csv("out.csv", index_col="date", dtype=str).map(float)
    assert written["cpi upper"].tolist() == expected.upper["cpi"].tolist()
    assert written.index[0] == "2009Q4"
    assert (
        run(f"forecast all.csv {MONEY} --steps 5 --coverage .8 --csv -")
        == Path("out.csv").read_text()
    )
    assert "VECM of rank 2" in run(f"forecast all.csv {MONEY} --rank 2")


def test_save_on_monday_and_forecast_on_tuesday(run):
    data = us_macro("m1", "cpi", "realgdp")
    expected = cr.rank_test(data.iloc[:-5]).fit().append(data.iloc[-5:]).forecast(8).to_dict()
    monday = run(f"forecast early.csv {MONEY} --save model.json --json")
    assert run("forecast model.json --json")["mean"] == monday["mean"]
    cr.datasets.us_macro().iloc[-5:].to_csv("new.csv")
    for line in ("new.csv", "all.csv", "all.csv --log --save model.json", "all.csv", ""):
        tuesday = run(f"forecast model.json {line} --json")
        assert (tuesday["mean"], tuesday["dates"]) == (expected["mean"], expected["dates"])
        assert not any("revised" in note for note in tuesday["notes"])


def test_new_rows_that_are_revised_ragged_or_late(run):
    run(f"forecast early.csv {MONEY} --save model.json")
    data = cr.datasets.us_macro()
    data.iloc[-3:].to_csv("late.csv")
    assert "2008Q3 is due" in run("forecast model.json late.csv", 2)
    data.loc["2008Q2", "m1"], data.loc["2009Q3", "cpi"] = 1400, np.nan
    data.to_csv("revised.csv")
    notes = " ".join(run("forecast model.json revised.csv --json")["notes"])
    assert "revised values" in notes
    assert "1 incomplete row" in notes
    assert "Added 4 new rows, to 2009Q2" in notes


def test_new_rows_in_other_units(run):
    run("forecast early.csv --columns m1 cpi --save levels.json")
    assert "Drop --log" in run("forecast levels.json all.csv --log", 2)
    cr.rank_test(us_macro("m1", "cpi").iloc[:-5]).fit().save("logs.json")
    assert "Add --log" in run("forecast logs.json all.csv", 2)
    assert "Check its units" not in str(run("forecast logs.json all.csv --log --json")["notes"])
    (cr.datasets.us_macro() * 1000).to_csv("thousands.csv")
    assert "Check its units" in str(run("forecast levels.json thousands.csv --json")["notes"])


def test_a_file_without_dates_is_not_appended_twice(run):
    data = us_macro().reset_index(drop=True)
    for name, part in (("a", data.iloc[:-5]), ("b", data), ("c", data.iloc[-5:])):
        part.to_csv(f"{name}.csv", index=False)
    run("forecast a.csv --save model.json")
    whole, tail = (run(f"forecast model.json {name}.csv --json") for name in "bc")
    assert whole["dates"][0] == tail["dates"][0] == 203
    assert whole["mean"] == tail["mean"]


def test_a_partial_system_takes_a_scenario(run):
    line = "forecast early.csv --columns realgdp realcons --exog m1 --log --steps 5"
    assert "--scenario" in run(line, 2)
    cr.datasets.us_macro().iloc[-5:].to_csv("future.csv")
    data = us_macro("realgdp", "realcons", "m1")
    model = cr.rank_test(data.iloc[:-5, :2], exog=data["m1"].iloc[:-5]).fit()
    expected = model.forecast(5, exog=data["m1"].iloc[-5:]).to_dict()
    assert run(f"{line} --scenario future.csv --json")["mean"] == expected["mean"]


def test_screen_is_the_python_result(run):
    columns = ["realgdp", "realcons", "m1", "cpi"]
    line = f"screen all.csv --columns {' '.join(columns)} --log --max-lags 3"
    groups = run(f"{line} --json --csv out.csv")["groups"]
    expected = cr.screen(us_macro(*columns), max_lags=3)
    assert [group["pvalue"] for group in groups] == expected["pvalue"].tolist()
    assert list(pd.read_csv("out.csv").columns) == list(expected.columns)
    assert "The first discovery" in run(f"{line} --top 1")


@pytest.mark.parametrize(
    ("line", "piece"),
    [
        ("test all.csv --report all.csv", "overwrite an input"),
        ("forecast all.csv --csv ./all.csv", "overwrite an input"),
        ("forecast all.csv --save all.csv", "overwrite an input"),
        ("forecast all.csv --csv out --report out", "the file of --report"),
        ("test all.csv --report nowhere/out.html", "folder does not exist"),
        ("forecast all.csv --csv - --json", "--csv -"),
        (f"forecast all.csv {MONEY} --steps 0", "steps"),
        (f"forecast all.csv {MONEY} --rank 4", "rank"),
        (f"forecast all.csv {MONEY} --scenario early.csv", "--scenario is for"),
        ("forecast model.json --lags 2", "--lags cannot change"),
        ("forecast missing.json", "Cannot read"),
        ("screen all.csv --columns m1", "fewer than 2"),
        ("screen all.csv --trend none", "--method johansen"),
    ],
)
def test_bad_requests(run, line, piece):
    before = Path("all.csv").read_bytes()
    assert piece in run(line, 2)
    assert Path("all.csv").read_bytes() == before


def test_a_failed_run_leaves_old_files_alone(run):
    for name in ("old.html", "old.csv", "old.json"):
        Path(name).write_text("kept")
    run(f"forecast all.csv {MONEY} --coverage 2 --report old.html --csv old.csv --save old.json", 2)
    assert [path.read_text() for path in Path().glob("old.*")] == ["kept"] * 3
    assert not list(Path().glob(".*"))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("command", "pictures", "piece"),
    [
        ("test names.csv --method johansen --trend none", 2, "autocorrelation"),
        ("test names.csv --break 1980Q1 --trend constant", 1, "No rank without the bootstrap"),
        ("breaks names.csv --bootstrap 19", 1, "sup-Wald"),
        ("forecast names.csv --rank 1", 3, "2011Q3"),
        ("screen names.csv", 0, "false discovery rate"),
    ],
)
def test_the_report_is_self_contained_and_names_stay_text(run, command, pictures, piece):
    run(f"{command} --report out.html")
    report = Page(Path("out.html").read_text("utf-8"))
    assert "script" not in report.tags
    assert [source[:22] for source in report.sources] == ["data:image/png;base64,"] * pictures
    for text in (*HOSTILE, piece, cr.__version__, f"cointrank {command} --report out.html"):
        assert text in report.text


def test_a_report_without_matplotlib_says_what_is_missing(run, monkeypatch):
    for module in (page, outputs):
        monkeypatch.setattr(module, "can_plot", lambda: False)
    run(f"test all.csv {MONEY} --report out.html")
    report = Page(Path("out.html").read_text("utf-8"))
    assert not report.sources
    assert "install matplotlib" in report.text


@pytest.mark.parametrize("command", ["forecast", "screen"])
def test_no_cell_of_a_csv_is_a_formula(run, command):
    cells = [
        cell for row in csv.reader(io.StringIO(run(f"{command} names.csv --csv -"))) for cell in row
    ]
    assert any(cell.startswith("'=1+1") for cell in cells)
    assert not any(cell.startswith(("=", "@", "+")) for cell in cells)


def test_latex_tables_escape_names(run):
    text = run("forecast names.csv --steps 2 --latex")
    assert r"@a\_\$\textbackslash{}b\{\%\&" in text
    assert r"\textless{}script\textgreater{}" in text
    rows = [line for line in text.splitlines() if line.endswith(r"\\")]
    assert [len(re.findall(r"(?<!\\)&", row)) for row in rows] == [3] * 9
    result = cr.rank_test(us_macro())
    assert "0 & 39.829 & 58.727" in result.to_latex()
    assert "39.829" in Page(result.to_html()).text


@pytest.mark.parametrize(
    ("files", "flags"),
    [
        (["yahoo_classic_EWA.csv", "yahoo_classic_EWC.csv"], "--log"),
        (["ecb_eurofxref_newest_first.csv"], "--columns USD GBP"),
    ],
)
def test_from_downloads_to_a_report_and_a_forecast(run, files, flags):
    paths = shlex.join(str(outside_file(f"user-files/{name}")) for name in files)
    assert run(f"test {paths} {flags} --report out.html").startswith("Cointegration rank")
    first = run(f"forecast {paths} {flags} --save model.json --json")
    assert run(f"forecast model.json {paths} --json")["mean"] == first["mean"]
