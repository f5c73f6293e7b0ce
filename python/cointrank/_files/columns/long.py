"""A file with a row for each series and date, as a table with a column for each series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._data.long import LongTable, find_long, names_series, step_column, value_column
from cointrank._data.prices import ROWS_COMPARED
from cointrank._dates.detect import is_calendar_name
from cointrank._files.cells import Cell, Columns, Declared, as_text, quoted, require_size, some
from cointrank._files.columns.dates import RowLabels
from cointrank._files.columns.numbers import readable_numbers
from cointrank._files.numbers import MISSING, is_missing, is_number, starts_as_number
from cointrank._files.settings import Settings, option


def widened(
    table: Columns, row_labels: RowLabels, settings: Settings
) -> tuple[Columns, RowLabels] | None:
    """Gives each series of a long table its own column. Returns None for any other table."""
    names = table.names
    times, _, used = row_labels
    is_keyed = any(map(names_series, names))
    if times is None and is_keyed and (step := step_column(names)) is not None:
        steps = readable_numbers(table, [step], settings).get(step)
        times, used = None if steps is None else pd.Index(steps, name="time"), [step]
    if times is None:
        _require_one_series(table)
        return None
    if times.is_unique and not is_keyed:
        return None
    missing = MISSING | settings.missing_marks
    # Other dates may tell series apart, as a contract's month does, but not those of each row.
    columns = {
        j: np.array(labelled(cells, table.declared(j)), dtype=object)
        for j, cells in enumerate(table.cells)
        if j not in used
        and (j not in row_labels.left_out or 4 * len(set(cells)) <= times.nunique())
    }
    value = value_column(names, columns)
    numeric = [j for j in columns if j == value or mostly_numbers(table.cells[j], missing)]
    for j in set(numeric) & set(row_labels.left_out):
        numeric.remove(j)
        del columns[j]
    coded = [j for j in numeric if _is_key(names[j], table.cells[j], table.declared(j))]
    for j in [j for j in numeric if table.declared(j).role == "index"]:
        numeric.remove(j)
        if j not in coded:
            del columns[j]
    long = find_long(times, names, columns, numeric, coded)
    if long is None:
        return None
    require_size(len(long.dates), len(long.names) * len(long.measures), table.origin)
    main = long.main_measure(
        lambda rows, wanted: readable_numbers(
            table.only(rows[-ROWS_COMPARED:], table.origin), wanted, settings
        )
    )
    table.origin.notes += long.notes
    if main is not None:
        table.origin.notes.append(f"The values are those of {quoted(names[main])}.")
    return _gathered(table, long, main), RowLabels(long.dates.rename(times.name), {})


def labelled(cells: Sequence[Cell], declared: Declared) -> Sequence[Cell]:
    if not declared.value_labels:
        return cells
    return [declared.value_labels.get(c, c) if isinstance(c, float) else c for c in cells]


def _is_key(name: str, cells: Sequence[Cell], declared: Declared) -> bool:
    """Whether the file declares that a column of numbers may tell series apart."""
    if declared.role != "index":
        return declared.is_category
    is_time = is_calendar_name(name) or name.lower() in ("hour", "minute", "second")
    return not is_time and 2 * len(set(cells)) <= len(cells)


def _gathered(table: Columns, long: LongTable, main: int | None) -> Columns:
    """The `main` measure goes by each series' own name, and is all that is read by default."""
    rows = long.rows()
    lines = {j: np.array([*table.own_lines.get(j, table.lines), 0]) for j in long.measures}
    cells = {j: np.array([*table.cells[j], ""], dtype=object) for j in long.measures}
    first_lines = np.array(table.lines)[rows.max(axis=1)].tolist()
    wide = Columns(table.origin, [], [], first_lines, fields=[table.names[j] for j in cells])
    coded = [j for j in long.keys if table.declared(j).value_labels]
    for i, name in enumerate(long.names):
        codes = [as_text(table.cells[j][rows[:, i].max()]) for j in coded]
        for j in long.measures:
            column = len(wide.names)
            wide.names.append(name if j == main else f"{name} {table.names[j]}")
            wide.cells.append(cells[j][rows[:, i]].tolist())
            wide.own_lines[column] = lines[j][rows[:, i]].tolist()
            wide.labels[column] = [name, table.names[j], *long.labels[i], *codes]
            wide.declarations[column] = table.declared(j)
            if j == main:
                wide.main.append(column)
    return wide


def mostly_numbers(cells: Sequence[Cell], missing: frozenset[str]) -> bool:
    distinct = dict.fromkeys(cells)
    filled = [cell for cell in distinct if not is_missing(cell, missing)][:100]
    # EUR1 and USD100 are amounts only if they vary as a series does.
    is_coded = 4 * len(distinct) <= len(cells) and all(as_text(c)[0].isalpha() for c in filled)
    return 2 * sum(map(is_number, filled)) > len(filled) and not is_coded


def _require_one_series(table: Columns) -> None:
    """With no dates to match the rows by, several series would pass for one long one."""
    for name, cells in zip(table.names, table.cells, strict=True):
        if names_series(name) and not any(map(is_number, cells[:5])) and all(cells):
            keys = list(dict.fromkeys(cells))
            if 1 < len(keys) <= len(cells) // 3:
                raise InputError(
                    f"{table.origin.name} stacks the series {some(list(map(quoted, keys)), 4)} in "
                    f"column {quoted(name)}, and has no dates to match their rows by. Name the "
                    f"dates with {option('date_column')}, or give each series a column."
                )


def as_one_series(table: Columns, row_labels: RowLabels) -> tuple[Columns, RowLabels]:
    """A download of one series has the columns of a long table, which here only describe it."""
    value = value_column(table.names, range(len(table.names)))
    if value is None or (times := row_labels.times) is None or len(table.lines) < 3:
        return table, row_labels
    fixed = [j for j, cells in enumerate(table.cells) if j != value and len(set(cells)) == 1]
    texts = [as_text(table.cells[j][0]) for j in fixed]
    if all(text == "" or is_number(text) for text in texts):
        return table, row_labels
    constants = {
        j: "constant" for j, text in zip(fixed, texts, strict=True) if starts_as_number(text)
    }
    table = replace(table, labels=table.labels | {value: [*table.labels.get(value, ()), *texts]})
    row_labels = row_labels._replace(left_out=constants | row_labels.left_out)
    if table.names[value].upper().startswith("OBS_VALUE"):  # SDMX puts its rows in no order.
        order = times.argsort(kind="stable").tolist()
        return table.only(order, table.origin), row_labels._replace(times=times[order])
    return table, row_labels
