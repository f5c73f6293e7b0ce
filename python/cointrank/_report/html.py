"""A report as a fragment of HTML. All of its text is escaped, since names come from the data."""

from collections.abc import Iterable
from html import escape

from cointrank._report.content import Grid, Report

LEFT = ' style="text-align: left"'
RIGHT = ' style="text-align: right"'
# Inline, since a notebook has no style sheet of ours.
WARNING = (
    ' role="alert" style="border-left: 4px solid #c2410c; padding-left: 0.7em; font-size: 1em; '
    'color: inherit"'
)


def as_html(report: Report, picture: str = "") -> str:
    """`picture` is markup, to stand under the verdict and its warnings."""
    facts = "".join(
        f"<tr>{_cells('th', [name], LEFT)}{_cells('td', [value], LEFT)}</tr>"
        for name, value in report.facts
    )
    parts = [
        f"<p><strong>{escape(report.verdict)}</strong></p>",
        *(f"<p{WARNING}><strong>Warning:</strong> {escape(text)}</p>" for text in report.warnings),
        *filter(None, [picture]),
        *map(_grid, report.grids),
        f'<table class="facts">{facts}</table>',
        *(f"<p><em>Note:</em> {escape(note)}</p>" for note in report.notes),
    ]
    return '<div class="cointrank">\n' + "\n".join(parts) + "\n</div>"


def _cells(tag: str, texts: Iterable[str], style: str) -> str:
    return "".join(f"<{tag}{style}>{escape(text)}</{tag}>" for text in texts)


def _grid(grid: Grid) -> str:
    caption = _cells("caption", [grid.caption], LEFT) if grid.caption else ""
    body = "".join(f"<tr>{_cells('td', row, RIGHT)}</tr>" for row in grid.rows)
    head = f"<thead><tr>{_cells('th', grid.header, RIGHT)}</tr></thead>"
    table = f"<table>{caption}{head}<tbody>{body}</tbody></table>"
    return f'<div style="overflow-x: auto">{table}</div>'
