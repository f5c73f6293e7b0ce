"""What every file format is reduced to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cointrank._base import InputError, listed

Cell = str | float
"""Text without surrounding spaces, or a number that the format itself marks as one."""

MOST_CELLS = 25_000_000
MOST_COLUMNS = 50_000


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Origin:
    """A file as messages name it, and what there is to report about it."""

    name: str
    unit: str = "line"
    delimiter: str | None = None
    """None in a format that needs none; a space stands for any white space."""
    notes: list[str] = field(default_factory=list)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"In {self.name}, {self.unit} {line}: {message}")


@dataclass
class Columns:
    """The observations of a table, still as cells."""

    origin: Origin
    names: list[str]
    """Empty where the file gives none."""
    cells: list[Sequence[Cell]]
    lines: Sequence[int]


def require_size(rows: int, columns: int, origin: Origin) -> None:
    if rows * columns > MOST_CELLS or columns > MOST_COLUMNS:
        raise InputError(
            f"{origin.name} is too large: a table can have at most {MOST_CELLS:,} cells and "
            f"{MOST_COLUMNS:,} columns. Save the part that you need in a file of its own."
        )


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Sequence[str], most: int = 8) -> str:
    """A list short enough for a message."""
    return listed(items if len(items) <= most else [*items[:most], f"{len(items) - most} more"])
