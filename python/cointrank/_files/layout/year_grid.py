"""One series laid out with a row for each year and a column for each month or quarter."""

from pathlib import PurePath

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._data.table import resolution_of
from cointrank._dates.year_parts import Part, part_of_year
from cointrank._files.cells import Columns, as_text, quoted, some
from cointrank._files.columns.numbers import readable_numbers
from cointrank._files.numbers import MISSING, is_missing, is_number, is_year, without_flags
from cointrank._files.settings import Settings

_Place = tuple[str, int, int]
"""A year, a row and a column."""


def unfolded(table: Columns, settings: Settings) -> Columns | None:
    """Returns a grid of years by months or quarters as one series, and None for other tables."""
    parts = _parts(table)
    others = [j for j in range(len(table.names)) if j not in parts]
    column = next((j for j in others if all(map(is_year, table.cells[j]))), None) if parts else None
    if column is None:
        return None
    years = list(map(as_text, table.cells[column]))
    rows = range(len(years))[:: -1 if years[0] > years[-1] else 1]
    is_named = all(sum(map(str.isalpha, table.names[j])) >= 3 for j in parts)  # Jan, Qtr1
    if not is_named and not _is_one_series(table.only(rows, table.origin), list(parts), settings):
        return None
    if list(parts.values()) != sorted(parts.values()):
        raise InputError(
            f"The rows of {table.origin.name} start at {quoted(table.names[min(parts)])}, so each "
            "covers two years, and the file does not say which. Give it a row for each date."
        )
    # Where the years repeat, the columns of text tell the series apart.
    keys = [j for j in others if j != column and len(set(years)) < len(years)]
    keys = [j for j in keys if not any(map(is_number, table.cells[j]))]
    places = _observed(table, [(years[row], row, j) for row in rows for j in parts], settings)

    notes = [f"Read the columns {some([quoted(table.names[j]) for j in parts], 2)} as one series."]
    if spare := [table.names[j] for j in others if j not in (column, *keys) and table.names[j]]:
        notes.append(f"Left out {some(list(map(quoted, spare)))}.")
    series = Columns(
        table.origin.noting(*notes),
        [PurePath(table.origin.name).stem, *(table.names[j] for j in keys)],
        [
            [without_flags(table.cells[j][row]) for _, row, j in places],
            *([table.cells[j][row] for _, row, _ in places] for j in keys),
        ],
        [table.line(j, row) for _, row, j in places],
        {0: [title for title in table.titles if title not in table.names]},
    )
    dtypes = [table.declared(j).dtype for j in parts]
    series.declare(0, dtype=max(dtypes, key=lambda dtype: resolution_of([dtype])))
    return series.with_dates([parts[j].of(year) for year, _, j in places])


def _observed(table: Columns, places: list[_Place], settings: Settings) -> list[_Place]:
    """Drops the empty cells that fill out the first year and the last."""
    missing = MISSING | settings.missing_marks
    dates = [(year, j) for year, row, j in places if not is_missing(table.cells[j][row], missing)]
    if not dates:
        return places
    first, last = min(dates), max(dates)
    return [(year, row, j) for year, row, j in places if first <= (year, j) <= last]


def _parts(table: Columns) -> dict[int, Part]:
    """Finds the columns of all twelve months, or else of all four quarters."""
    named = {j: part for j, name in enumerate(table.names) if (part := part_of_year(name))}
    numbered = {j: Part(12, int(name)) for j, name in enumerate(table.names) if name.isdecimal()}
    for found, per_year in ((named, 12), (numbered, 12), (named, 4)):
        parts = {j: part for j, part in found.items() if part.per_year == per_year}
        if sorted(part.number for part in parts.values()) == list(range(1, per_year + 1)):
            return parts
    return {}


def _is_one_series(table: Columns, columns: list[int], settings: Settings) -> bool:
    """Q1 to Q4 may be quartiles, and 1 to 12 maturities. Such columns rise along each row, so
    that it ends far from where the next one starts."""
    numbers = readable_numbers(table, columns, settings)
    if len(numbers) < len(columns) or len(table.lines) < 3:
        return True
    values = np.column_stack(list(numbers.values()))
    steps = np.abs(np.diff(values.ravel(), append=np.nan)).reshape(values.shape)
    usual = pd.DataFrame(steps).median().fillna(0).to_numpy()
    return bool(usual[-1] <= 2.5 * usual[:-1].max())
