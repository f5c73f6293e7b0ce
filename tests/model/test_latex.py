"""Tables for a paper."""

import json
import re
import runpy
import shutil
import subprocess
import unicodedata

import pandas as pd
import pytest

import cointrank as cr
from fixtures import HERE, danish

MODEL = cr.fit(danish().rename(columns={"IBO": "bond_%"}), rank=1, lags=2, seasons=4)


def rows(latex):
    body = latex.split(r"\midrule")[1].split(r"\bottomrule")[0]
    return [[cell.strip() for cell in row.split(" & ")] for row in body.split("\\\\")[:-1]]


def stars(pvalue):
    return "*" * sum(pvalue < level for level in (0.1, 0.05, 0.01))


def test_a_frame_keeps_its_row_labels_and_gets_stars_from_its_pvalues():
    checks = MODEL.diagnostics()
    latex = cr.to_latex(checks, caption="Checks, at 5%", label="tab:checks", stars=True)
    assert "\\caption{Checks, at 5\\%}\n\\label{tab:checks}\n\\begin{tabular}{llrrrr}" in latex
    assert [row[:2] for row in rows(latex)[:3]] == [
        ["autocorrelation", "LRM"],
        ["", "LRY"],
        ["", r"bond\_\%"],
    ]
    marks = ["".join(re.findall(r"\*", row[2])) for row in rows(latex)]
    assert marks == list(map(stars, checks["pvalue"]))
    assert set(marks) > {""}
    assert "*" not in cr.to_latex(checks)
    assert r"\multicolumn{3}{c}{weak exogeneity}" in cr.to_latex(MODEL.series_tests())


def test_the_equations_have_estimates_errors_ratios_and_stars():
    table, first = MODEL.equations(), MODEL.coefficients().iloc[0]
    above, below = (row[1] for row in rows(table.to_latex(stars=True))[:2])
    assert above == f"$-${-first.estimate:.4g}$^{{{stars(first.pvalue)}}}$"
    assert below == f"({first.stderr:.3g}) {{[}}$-${-first.statistic:.2f}{{]}}"
    assert json.loads(json.dumps(table.to_dict()))["rows"][0] == first.to_dict()


def test_greek_letters_become_symbols():
    latex = cr.fit(danish().rename(columns={"LRM": "Δπ", "LRY": "λ"}), rank=1, lags=1).to_latex()
    assert latex.isascii()
    assert r"$\Delta$$\pi$ & 1" in latex


def test_several_tables_share_a_caption_and_number_their_labels():
    latex = MODEL.to_latex(caption="Denmark", label="tab:model")
    assert re.findall(r"label\{(.*)\}", latex) == ["tab:model-1", "tab:model-2", "tab:model-3"]
    assert latex.count(r"\caption{Denmark. ") == 3


@pytest.mark.parametrize("options", [{"label": "a}b"}, {"caption": 3}, {"stars": "yes"}])
def test_bad_styles(options):
    with pytest.raises(cr.InputError, match=next(iter(options))):
        MODEL.to_latex(**options)


@pytest.mark.parametrize(
    ("paper", "figure"), [("danish_paper", "0.4332"), ("ardl_paper", "Bounds F")]
)
def test_an_examples_paper_compiles(paper, figure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(HERE.parent / f"examples/{paper}.py"), run_name="__main__")
    assert figure in (tmp_path / f"{paper}.tex").read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", f"{paper}.tex"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log


def spelled(text):
    return rows(cr.to_latex(pd.DataFrame({"name": [text]}, ["row"])))[0][1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Τιμή", r"$\mathrm{T}$$\iota$$\mu$$\acute{\eta}$"),
        ("ος − ΐ", r"$o$$\varsigma$ $-$ $\acute{\ddot{\iota}}$"),
        ("η\N{COMBINING ACUTE ACCENT}", r"$\acute{\eta}$"),
        ("µg/m² ≤ 5€", r"$\mu$g/m\textsuperscript{2} $\leq$ 5\texteuro{}"),
        ("Zürich", r"Z\"{u}rich"),
        ("цена й", "цена й"),
        ("％", r"\%"),
    ],
)
def test_letters_and_symbols_are_spelled_out(text, expected):
    assert spelled(text) == expected


def test_all_of_greek_is_ascii():
    characters = map(chr, [*range(0x370, 0x400), *range(0x1F00, 0x2000)])
    greek = [letter for letter in characters if unicodedata.name(letter, "").startswith("GREEK")]
    assert spelled(" ".join(greek)).isascii()


def cells(latex):
    """The rows of a table whose decimals line up, with the two halves of each number joined."""
    body = latex.split(r"\midrule", 1)[1].split(r"\bottomrule")[0].replace(r"\midrule", "")
    body = re.sub(r"(?<=\d)&", "", body).replace(" & & ", " &  ").replace("$-$", "-")
    return [[cell.strip() for cell in row.split(" & ")] for row in body.split("\\\\")[:-1]]


def test_results_stand_side_by_side():
    test = MODEL.restrict(beta={"LRM": 1, "LRY": 1})
    names = {"relation 1": "money demand"}
    latex = cr.to_latex({"Free": MODEL, "Unit": test}, digits=2, names=names)
    assert r"{lr@{}lr@{}l}" in latex
    assert r"\multicolumn{2}{c}{Unit}" in latex
    table = cells(latex)
    assert "money demand: coefficients" in table[0][0]
    assert table[1:4] == [
        ["LRM", "1.00", "1.00"],
        ["LRY", f"{MODEL.beta.iloc[1, 0]:.2f}", "-1.00"],
        ["", f"({MODEL.stderr.beta.iloc[1, 0]:.2f})", ""],
    ]
    assert table[-5:] == [
        ["Rows", "53", "53"],
        ["Log-likelihood", f"{MODEL.loglik:.2f}", f"{test.model.loglik:.2f}"],
        ["Likelihood ratio", "", f"{test.statistic:.2f}"],
        ["Degrees of freedom", "", "1"],
        ["p-value", "", f"{test.pvalue:.3f}"],
    ]


def test_frames_are_matched_by_their_labels_and_starred():
    first = pd.DataFrame({"estimate": [1.97, -0.0001], "stderr": 1.0}, ["x", "y"])
    second = pd.DataFrame(
        {"term": ["z", "x"], "estimate": 9.0, "stderr": 1.0, "pvalue": [0.5, 0.07]}
    )
    assert cells(cr.to_latex([first, second], stars=True))[::2] == [
        ["x", "1.970$^{**}$", "9.000$^{*}$"],
        ["y", "0.000", ""],
        ["z", "", "9.000"],
    ]


def test_tests_have_their_pvalues_beneath():
    result, test = cr.johansen(danish(), lags=2), MODEL.causality("LRY")
    table, first = cells(cr.to_latex([result, test])), result.tests[0]
    assert table[:2] == [
        ["null rank 0", f"{first.statistic:.3f}", ""],
        ["", f"{{[}}{first.pvalue:.3f}{{]}}", ""],
    ]
    assert table[8][2] == f"{test.statistic:.3f}"
    assert ["Rank", str(result.rank), ""] in table


def test_digits_round_the_numbers_and_not_their_text():
    latex = MODEL.to_latex(digits=9, names={"relation 1": "money"})
    value, error = MODEL.beta.iloc[1, 0], MODEL.stderr.beta.iloc[1, 0]
    assert cells(latex)[1] == ["LRY", f"{value:.9f} ({error:.9f})"]
    assert "relation 1" not in latex
    frame = pd.DataFrame({"size": [0.124996, 2.0], "df": [1.0, 2.0], "pvalue": [1e-5, 0.5]})
    assert cells(cr.to_latex(frame, digits=2)) == [
        ["0.12", "1", r"\textless{}0.001"],
        ["2.00", "2", "0.500"],
    ]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ([], {}, "one or more results"),
        ([MODEL, 3], {}, r"Column \(2\) .* not int"),
        ([MODEL.beta], {}, "no 'estimate' or 'statistic'"),
        ([pd.DataFrame({"estimate": [1, 2]}, ["a", "a"])], {}, "same label"),
        ([pd.DataFrame({"estimate": ["x"]}, ["a"])], {}, "column of numbers"),
        ([MODEL], {"digits": -1}, "digits must be"),
        ([MODEL], {"names": {"relation 2": "x"}}, "'relation 2', and the table has no such"),
        (MODEL, {"names": ["money"]}, "names must be a dict"),
        (MODEL.forecast(2), {"digits": 2}, "sets its own digits"),
    ],
)
def test_bad_tables_name_the_cause(table, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.to_latex(table, **options)
