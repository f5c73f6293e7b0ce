"""A report's tables in LaTeX, for the booktabs package. All text is escaped."""

from collections.abc import Sequence

from cointrank._report.content import Grid, Report

ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # After a line break, a bare bracket or star would be read as its argument.
    | {character: "{" + character + "}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def as_latex(report: Report) -> str:
    return "\n\n".join(
        _table(grid, grid.caption.rstrip(":") or report.verdict) for grid in report.grids
    )


def _table(grid: Grid, caption: str) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{_text(caption)}}}",
        rf"\begin{{tabular}}{{{'r' * len(grid.header)}}}",
        r"\toprule",
        _row(grid.header),
        r"\midrule",
        *map(_row, grid.rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(text: str) -> str:
    is_negative = text.startswith("-") and text[1:2].isdigit()
    return "$-$" + _text(text[1:]) if is_negative else _text(text)


def _text(text: str) -> str:
    return " ".join(text.split()).translate(ESCAPES)
