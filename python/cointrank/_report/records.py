"""A frame's rows as JSON values or as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from cointrank._base import label_json, name_text

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@")


def _plain_rows(frame: pd.DataFrame) -> Iterator[list[Any]]:
    """Yields each row as numbers and text, with None for what is missing or infinite."""
    cells = frame.astype(object).where(frame.notna(), None)
    for row in cells.itertuples(index=False, name=None):
        yield list(map(_plain, row))


def as_records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(frame.columns, row, strict=True)) for row in _plain_rows(frame)]


def as_csv(frame: pd.DataFrame) -> str:
    """Writes the frame as CSV without its index. Numbers keep every digit."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, frame.columns))
    writer.writerows(map(_inert, row) for row in _plain_rows(frame))
    return text.getvalue()


def _plain(cell: Any) -> Any:
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if cell is None or isinstance(cell, bool):
        return cell
    return name_text(cell) if isinstance(cell, tuple) else label_json(cell)


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS)
    return "'" + cell if is_formula else cell
