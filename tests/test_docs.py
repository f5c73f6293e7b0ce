"""The examples, and the code in the README and the manual, run as written."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import cointrank as cr
from cointrank._cli import main
from fixtures import HERE

ROOT = HERE.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With the files that the pages take for granted."""
    monkeypatch.chdir(tmp_path)
    data = cr.datasets.us_macro()
    for name, column in (("EWA", "realgdp"), ("EWC", "realcons")):
        data[column].rename("Close").to_csv(f"{name}.csv")
    for code, column in (("GDPC1", "realgdp"), ("PCECC96", "realcons")):
        data[column].rename(code).to_timestamp().to_csv(
            f"{code}.csv", index_label="observation_date"
        )
    yield
    pyplot.close("all")


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_code_on_a_page_runs_and_prints_what_it_shows(page, capsys):
    namespace = {}
    for block in blocks(page, "python"):
        exec(block, namespace)
    for block in blocks(page, "console"):
        for line in re.findall(r"^\$ cointrank (.*)", block, re.M):
            assert main(shlex.split(line)) == 0, line
    printed = capsys.readouterr().out
    for block in blocks(page, "text"):
        assert block in printed


@pytest.mark.parametrize(
    ("name", "piece"),
    [
        ("forecast_service", "Forecast 4 steps ahead from 2009Q3"),
        ("monitor_spread", "Alarm at 2023-10"),
        ("screen_pairs", "asset 3  asset 7"),
        ("size_and_power", "sc-vecm  true rank 1"),
    ],
)
def test_examples(name, piece, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert piece in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", Path(path).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_first_command_prints_its_verdict_on_a_sound_model(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    readme = ROOT / "README.md"
    arguments = shlex.split(blocks(readme, "sh")[0].split(".venv/bin/cointrank")[1])
    assert "--robust" in arguments
    assert main(arguments) == 0
    verdict, below, *_ = capsys.readouterr().out.splitlines()
    assert f"> {verdict}\n" in readme.read_text("utf-8")
    assert not below

    namespace = {}
    exec(blocks(readme, "python")[0], namespace)
    model = namespace["result"].fit()
    assert str(namespace["result"]).startswith(verdict)
    assert not model.warnings
    assert model.diagnostics()["pvalue"].min() > 0.01
    assert abs(model.roots[2]) < 0.9


def test_the_api_page_names_everything_public():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in cr.__all__ if f"`{name}" not in text] == []
