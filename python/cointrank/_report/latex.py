"""A report's tables in LaTeX, for the booktabs package. All text is escaped."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from cointrank._base import InputError, validate
from cointrank._report.content import Grid, Report, Tested

GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _symbol(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").lower()
    return f"$\\{name.title() if letter.isupper() else name}$"


ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # After a line break, a bare bracket or star would be read as its argument.
    | {character: "{" + character + "}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {letter: _symbol(letter) for letter in GREEK}
)
STAR_LEVELS = (0.1, 0.05, 0.01)
STAR_KEY = ", ".join(f"$^{{{'*' * k}}}p<{level}$" for k, level in enumerate(STAR_LEVELS, start=1))
NUMBER = re.compile(r"[-<>]?\d[\d.]*(e[-+]\d+)?(?!\S)")


class Style(NamedTuple):
    caption: str = ""
    label: str = ""
    stars: bool = False

    @classmethod
    def checked(cls, caption: object, label: object, stars: object) -> "Style":
        if not isinstance(caption, str):
            raise InputError(f"caption must be text, not {caption!r}.")
        if not isinstance(label, str) or not re.fullmatch(r"[\w:.\-]*", label, re.ASCII):
            raise InputError(
                f"label must be letters, digits and :._-, as in 'tab:rank', not {label!r}."
            )
        return cls(caption, label, validate.flag("stars", stars))


def as_latex(report: Report, style: Style | None = None) -> str:
    style, tables = style or Style(), []
    for number, grid in enumerate(report.grids, start=1):
        caption, label = grid.caption.rstrip(":") or report.verdict, style.label
        if len(report.grids) == 1:
            caption = style.caption or caption
        elif style.caption:
            caption = f"{style.caption.rstrip('.')}. {caption}"
        if label and len(report.grids) > 1:
            label = f"{label}-{number}"
        tables.append(latex_table(grid, Style(caption, label, style.stars)))
    return "\n\n".join(tables)


def latex_table(grid: Grid, style: Style, groups: Sequence[str] = ()) -> str:
    """`groups` has a heading above each column, which neighbours may share."""
    columns = list(zip(*grid.rows, strict=True)) or [()] * len(grid.header)
    alignment = "".join("r" if any(map(NUMBER.match, cells)) else "l" for cells in columns)
    spans = [(name, len(list(run))) for name, run in itertools.groupby(groups)]
    above = " & ".join(rf"\multicolumn{{{width}}}{{c}}{{{_text(name)}}}" for name, width in spans)
    has_stars = style.stars and any(isinstance(cell, Tested) for row in grid.rows for cell in row)
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        style.caption and rf"\caption{{{_text(style.caption)}}}",
        style.label and rf"\label{{{style.label}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        above and above + r" \\",
        _row(grid.header, stars=False),
        r"\midrule",
        *(_row(cells, style.stars) for cells in grid.rows),
        r"\bottomrule",
        has_stars * rf"\multicolumn{{{len(alignment)}}}{{l}}{{\footnotesize {STAR_KEY}}} \\",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(filter(None, lines))


def _row(cells: Sequence[str], stars: bool) -> str:
    return " & ".join(_cell(cell, stars) for cell in cells) + r" \\"


def _cell(text: str, stars: bool) -> str:
    count = 0
    if stars and isinstance(text, Tested) and text.pvalue is not None:
        count = sum(text.pvalue < level for level in STAR_LEVELS)
    first, space, rest = _text(text).partition(" ")
    return first + f"$^{{{'*' * count}}}$" * bool(count) + space + rest


def _text(text: str) -> str:
    escaped = " ".join(text.split()).translate(ESCAPES)
    return re.sub(r"(?:^|(?<=[ (}]))-(?=\d)", "$-$", escaped)
