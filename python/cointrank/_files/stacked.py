"""Files that stack many groups, as one frame with the rows that they have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cointrank._base import InputError, counted
from cointrank._data.table import declare_resolutions, resolution_of
from cointrank._dates.detect import Dates
from cointrank._files.cells import Cell, Columns, as_text, quoted, some
from cointrank._files.columns.dates import find_row_labels, naming_lines
from cointrank._files.columns.long import labelled, mostly_numbers
from cointrank._files.columns.numbers import NumberReader
from cointrank._files.labels import positions
from cointrank._files.numbers import MISSING, is_missing, is_number
from cointrank._files.periods import rows_within
from cointrank._files.read import named_paths
from cointrank._files.settings import Settings
from cointrank._files.source import read_blocks


def read_stacked(
    path: object, by: Sequence[str], settings: Settings
) -> tuple[pd.DataFrame, list[str]]:
    """Returns the files' rows one below another, and notes. The columns `by` are the keys."""
    frames, notes, precisions = [], [], [0.0]
    for one, file, _ in named_paths(path):
        for block in read_blocks(one, file, replace(settings, has_keys=True)):
            table = block.forms[0]
            frames.append(_rows(table, by, settings))
            notes += [f"Read {counted(len(frames[-1]), 'row')} from {file}.", *table.origin.notes]
            precisions += [resolution_of([own.dtype]) for own in table.declarations.values()]
    frame = pd.concat(frames, ignore_index=True)
    declare_resolutions(frame, [max(precisions)] * frame.shape[1])
    return frame, notes


def _rows(table: Columns, by: Sequence[str], settings: Settings) -> pd.DataFrame:
    origin, missing = table.origin, MISSING | settings.missing_marks
    keys = {_key_column(table, name): name for name in by}
    names = [keys.get(j, name or f"column {j + 1}") for j, name in enumerate(table.names)]
    if len(set(names)) < len(names):
        raise InputError(f"{origin.name} has two columns of one name. Rename one.")
    # A key may look like a date, as a year of opening does.
    cells = [[""] * len(own) if j in keys else own for j, own in enumerate(table.cells)]
    given = ["key" if j in keys else name for j, name in enumerate(table.names)]
    with naming_lines(origin, table.lines):
        times, timed, used = find_row_labels(replace(table, cells=cells), given, settings)
    is_dated = isinstance(times, Dates)
    rest = [j for j in range(len(names)) if j in keys or not (is_dated and j in timed)]
    if unused := [quoted(names[j]) for j in timed if j not in (*rest, *used)]:
        origin.notes.append(f"Left out {some(unused)}.")

    texts = {j: labelled(table.cells[j], table.declared(j)) for j in rest}
    numeric = [j for j in rest if j not in keys and _is_numeric(texts[j], missing)]
    # A cell that is no number stays as text, so that it fails its own group and no other.
    faults = {
        j: {cell for cell in set(texts[j]) if not (is_number(cell) or is_missing(cell, missing))}
        for j in numeric
    }
    for j in filter(faults.get, numeric):
        cells[j] = ["" if cell in faults[j] else cell for cell in cells[j]]
    reader = NumberReader(replace(table, cells=cells), numeric, settings)
    frame = pd.DataFrame(
        {
            names[j]: _numbers(reader.read(j), texts[j], faults[j])
            if j in numeric
            else _keys(texts[j])
            for j in rest
        }
    )
    origin.notes += [f"{remark} in {some(own)}." for remark, own in reader.remarks.items()]
    if not isinstance(times, Dates):
        if (settings.first, settings.last) != (None, None):
            raise InputError(f"{origin.name} has no dates for --first and --last. Drop them.")
        return frame
    distinct = times.unique().sort_values()
    is_kept = times.isin(distinct[rows_within(distinct, len(distinct), settings, origin.name)])
    if dropped := int((~is_kept).sum()):
        origin.notes.append(f"Left out {counted(dropped, 'row')} outside the dates asked for.")
    return frame.assign(date=times)[is_kept]


def _key_column(table: Columns, name: str) -> int:
    if not (found := positions(name, table.names)):
        raise InputError(
            f"There is no column {name!r} in {table.origin.name}. Choose --by from "
            f"{some(list(map(quoted, table.names)), 20)}."
        )
    return found[0]


def _is_numeric(cells: Sequence[Cell], missing: frozenset[str]) -> bool:
    return all(is_missing(cell, missing) for cell in cells) or mostly_numbers(cells, missing)


def _numbers(values: np.ndarray, cells: Sequence[Cell], faults: set[Cell]) -> np.ndarray:
    if faults:
        pairs = zip(values.tolist(), cells, strict=True)
        return np.array([cell if cell in faults else value for value, cell in pairs], object)
    # Whole numbers may be the codes of series.
    return (
        values.astype(np.int64) if (values % 1 == 0).all() and abs(values).max() < 2**53 else values
    )


def _keys(cells: Sequence[Cell]) -> pd.Index:
    """Keys that are all plain whole numbers become numbers, as they would be in Python."""
    codes, distinct = pd.factorize(np.array(cells, object))
    texts = [as_text(cell) for cell in distinct]
    are_whole = all(text.isdecimal() and str(int(text)) == text for text in texts)
    return pd.Index([int(text) if are_whole else text or None for text in texts]).take(codes)
