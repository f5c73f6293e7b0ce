"""A report as plain text."""

import textwrap

from cointrank._report.content import Grid, Report

WIDTH = 88


def as_text(report: Report) -> str:
    indent = max((len(name) for name, _ in report.facts), default=0) + 2
    facts = [_wrap(f"{name:{indent}}{value}", indent) for name, value in report.facts]
    notes = [_wrap(f"Note: {note}", len("Note: ")) for note in report.notes]
    # The verdict stays on one line, so that it can be cut out whole.
    head = "\n".join([report.verdict, *(_wrap(f"Warning: {text}", 2) for text in report.warnings)])
    blocks = [head, *map(_grid, report.grids), "\n".join(facts), "\n".join(notes)]
    return "\n\n".join(block for block in blocks if block)


def _wrap(text: str, indent: int) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)


def _grid(grid: Grid) -> str:
    rows = [grid.header, *grid.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    return "\n".join([_wrap(grid.caption, 0), *lines] if grid.caption else lines)
