"""What every file format is reduced to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cointrank._base import InputError, listed
from cointrank._dates.parse_numbers import SPREADSHEET_DAY_ZERO

Cell = str | float
"""Text without surrounding spaces, or a number that the format itself marks as one."""

MOST_BYTES = 256 * 2**20
MOST_CELLS = 25_000_000
MOST_COLUMNS = 50_000


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def between(self, start: int, stop: int) -> "Row":
        cells = self.cells[start:stop]
        return Row(self.line, cells + [""] * (stop - start - len(cells)))


@dataclass
class Provenance:
    """A file as messages name it, and what there is to report about it."""

    name: str
    unit: str = "line"
    delimiter: str | None = None
    """The delimiter is None in a format that needs none, and a space for any white space."""
    notes: list[str] = field(default_factory=list)
    start: tuple[str, str] | None = None
    """The first date and the frequency, where the file states those in place of dates."""
    day_zero: np.datetime64 = SPREADSHEET_DAY_ZERO
    """The date from which the file's day numbers count."""

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"In {self.name}, {self.unit} {line}: {message}")

    def noting(self, *notes: str) -> "Provenance":
        """Returns a copy with further notes, for one of several ways to read the file."""
        return replace(self, notes=[*self.notes, *notes])


@dataclass(frozen=True)
class Declared:
    """What a typed format says of a column, which its cells do not show."""

    dtype: Any = field(default=np.dtype(float))
    """The type gives the precision of numbers, the frequency of periods or the zone of times."""
    role: Literal["index", "steps"] | None = None
    """An index identifies the rows, and steps count periods that have no dates."""
    value_labels: Mapping[float, str] = field(default_factory=dict)
    is_category: bool = False
    """Whether the numbers are codes for categories, and not amounts with a few labelled."""

    @property
    def has_periods(self) -> bool:
        """Whether the column holds weeks or longer periods. Shorter ones are read as instants."""
        return isinstance(self.dtype, pd.PeriodDtype) and self.dtype.freq.rule_code[0] in "YQMW"


_UNDECLARED = Declared()


@dataclass
class Columns:
    """The observations of a table, still as cells."""

    origin: Provenance
    names: list[str]
    """A name is empty where the file gives none."""
    cells: list[Sequence[Cell]]
    lines: Sequence[int]
    labels: dict[int, list[str]] = field(default_factory=dict)
    """What else the file calls a column, such as its title beside its code."""
    own_lines: dict[int, Sequence[int]] = field(default_factory=dict)
    """The lines of the columns whose cells do not lie beside their dates, with 0 for no cell."""
    dates: int | None = None
    """The column of dates, if the format leaves no doubt of it."""
    header_line: int | None = None
    titles: list[str] = field(default_factory=list)
    """The texts above the data."""
    fields: list[str] = field(default_factory=list)
    """Labels that stand for one column of every series, as "volume" does."""
    main: list[int] = field(default_factory=list)
    """The columns to read by default, if not all."""
    declarations: dict[int, Declared] = field(default_factory=dict)

    def declared(self, column: int) -> Declared:
        return self.declarations.get(column, _UNDECLARED)

    def declare(self, column: int, **facts: Any) -> None:
        self.declarations[column] = replace(self.declared(column), **facts)

    def line(self, column: int, row: int) -> int:
        return self.own_lines.get(column, self.lines)[row]

    def only(self, rows: Sequence[int], origin: Provenance) -> "Columns":
        return replace(
            self,
            origin=origin,
            cells=[[cells[i] for i in rows] for cells in self.cells],
            lines=[self.lines[i] for i in rows],
            own_lines={j: [lines[i] for i in rows] for j, lines in self.own_lines.items()},
        )

    def with_dates(self, dates: Sequence[Cell]) -> "Columns":
        """Adds a column of dates. It comes last, so that unnamed columns keep their numbers."""
        names, cells = [*self.names, "date"], [*self.cells, dates]
        return replace(self, names=names, cells=cells, dates=len(self.names))


def require_size(rows: int, columns: int, origin: Provenance) -> None:
    if rows * columns > MOST_CELLS or columns > MOST_COLUMNS:
        raise InputError(
            f"{origin.name} is too large: a table can have at most {MOST_CELLS:,} cells and "
            f"{MOST_COLUMNS:,} columns. Save the part that you need in a file of its own."
        )


def require_bytes(size: int, origin: Provenance) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{origin.name} is too large: a file can hold at most {MOST_BYTES // 2**20} MB once "
            "unpacked. Save the part that you need in a file of its own."
        )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Sequence[str], most: int = 8) -> str:
    """Lists the first `most` items for a message, and counts the rest."""
    return listed(items if len(items) <= most else [*items[:most], f"{len(items) - most} more"])
