"""The steps from a sheet's rows to tables that have a row for each date.

1. A table whose dates run across is turned (`across`).
2. Any other sheet is cut into the tables that it holds (`blocks`), and each is found among its
   titles and notes (`table`).
3. A grid of years by months is unfolded (`year_grid`), and stacked frequencies are parted
   (`frequencies`).

A long table is widened later, in `columns.long`, since that needs its dates.
"""

from dataclasses import replace
from typing import NamedTuple

from cointrank._dates.order import SPACINGS
from cointrank._files.cells import Columns, Provenance, Row, require_size
from cointrank._files.layout.across import turned
from cointrank._files.layout.blocks import one_below_another, rows_of, side_by_side, titles_of
from cointrank._files.layout.frequencies import by_frequency, table_spacing, taking
from cointrank._files.layout.table import find_table
from cointrank._files.layout.year_grid import unfolded
from cointrank._files.settings import Settings, option
from cointrank._files.start_date import counted_from


class Block(NamedTuple):
    """A part of a file that has its own dates, and is joined to the others as a file would be."""

    forms: list[Columns]
    """The ways to read it, best first. A later one serves if it has the series that are wanted."""
    title: str | None = None
    """The title tells the block from the file's others, if there are any."""


def blocks_in(rows: list[Row], origin: Provenance, settings: Settings) -> list[Block]:
    require_size(len(rows), max((len(row.cells) for row in rows), default=0), origin)
    if table := turned(rows, origin, settings.header_line):
        return [Block(forms_of(table, settings))]
    spans = side_by_side(rows, origin) if settings.date_column is None else []
    if not spans:
        return _stacked_blocks(rows, origin, settings)
    tables = []
    for span in spans:
        own = origin.noting() if span is spans[0] else replace(origin, notes=[])
        own.name = f"{origin.name} (columns {span.start + 1} to {span.stop})"
        tables.append(find_table(rows_of(rows, span), own, settings))
    top = min(table.lines[0] for table in tables)
    titles = titles_of([row for row in rows if row.line < top], spans)
    return [Block(forms_of(t, settings), title) for t, title in zip(tables, titles, strict=True)]


def forms_of(table: Columns, settings: Settings) -> list[Columns]:
    if (start := table.origin.start) and (dates := counted_from(*start, len(table.lines))):
        table.origin.notes.append(f"Counted the dates from {dates[0]}.")
        return [table.with_dates(dates)]
    if series := unfolded(table, settings):
        return [series, table]
    return by_frequency(table, settings)


def _stacked_blocks(rows: list[Row], origin: Provenance, settings: Settings) -> list[Block]:
    sections = one_below_another(rows)
    if len(sections) > 1 and (line := settings.header_line) is not None:
        origin.notes.append(f"Read one of {len(sections)} tables.")
        sections = [next((section for section in sections if line <= section[-1].line), rows)]
    if len(sections) == 1:
        return [Block(forms_of(find_table(sections[0], origin, settings), settings))]
    tables = [find_table(section, origin.noting(), settings) for section in sections]
    spacings = [table_spacing(table, settings) or "" for table in tables]
    names = [name for table in tables for name in table.names[1:]]
    if len(set(spacings)) == 1 and len(set(names) - {""}) == len(names):
        for table in tables:
            table.origin.name += f" (from {origin.unit} {table.header_line or table.lines[0]})"
        return [Block([table]) for table in tables]
    return [Block(_finest_first(tables, spacings, origin))]


def _finest_first(tables: list[Columns], spacings: list[str], origin: Provenance) -> list[Columns]:
    """Orders tables by frequency. Only the user can choose between two at the same frequency."""
    order = ["", *SPACINGS]
    if spacings.count(finest := min(spacings, key=order.index)) > 1 or not finest:
        starts = ", ".join(str(table.header_line or table.lines[0]) for table in tables[:12])
        raise origin.error(
            tables[1].header_line or tables[1].lines[0],
            f"A second table starts here. Choose one by the {origin.unit} of its names ({starts}) "
            f"with {option('header_line')}.",
        )
    forms = []
    for spacing in SPACINGS:
        if spacings.count(spacing) == 1:
            forms.append(tables[spacings.index(spacing)])
            forms[-1].origin.notes.append(taking(spacing, spacings))
    return forms
