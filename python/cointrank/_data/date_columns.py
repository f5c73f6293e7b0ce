"""The columns of a frame that are no series: its dates, and numbers of its rows."""

import contextlib
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, listed, name_text
from cointrank._dates.detect import (
    Dates,
    agree,
    as_dates,
    calendar_columns,
    find_dates,
    is_calendar_name,
    is_counter_name,
    is_date_name,
    is_ordered,
)
from cointrank._dates.parse_numbers import FIRST_YEAR, are_years
from cointrank._dates.parse_text import RowError


def with_dates_as_index(
    frame: pd.DataFrame,
    names: Sequence[object],
    dtypes: Sequence[Any],
    argument: str,
    kept: Collection[str] = (),
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Moves a column of dates into the index, unless that has dates already. The notes name every
    column that was left out, and any of plain numbers that was taken for dates."""
    columns = {
        j: pd.Index(frame.iloc[:, j], tupleize_cols=False)
        for j, dtype in enumerate(dtypes)
        if len(frame.index) and _may_be_time(frame, j, names[j], dtype)
        if name_text(names[j]) not in kept
    }
    if not columns:
        return frame, ()
    unused = {j for j, labels in columns.items() if _counts_rows(names[j], labels)}
    dates = None if frame.index.dtype.kind in "iu" else as_dates(frame.index)
    index, used, notes = frame.index, list[int](), []
    if dates is not None:
        unused |= {j for j, labels in columns.items() if _is_time(names[j], labels, dates)}
    else:
        try:
            found = find_dates(names, columns)
        except RowError as error:
            raise InputError(f"Row {error.row} of {argument}: {error}") from None
        clocks = calendar_columns(names, columns)
        unused |= {*clocks, *(found.spare if found else ())}
        if found:
            index, used = _labels(columns[found.used[0]], found.dates, found.used), found.used
            if dtypes[used[0]].kind in "fiu" and not is_calendar_name(names[used[0]]):
                notes.append(f"Took the numbers in column {names[used[0]]!r} for dates.")
        elif used := [j for j in clocks if _are_ordered_numbers(columns[j])][:1]:
            index = columns[used[0]]
            notes.append(f"Took the numbers in column {names[used[0]]!r} for the rows' labels.")
    if left_out := [repr(names[j]) for j in sorted(unused.difference(used))]:
        notes.append(f"Left out {listed(left_out)} of {argument}, as dates or numbers of the rows.")
    series = frame.iloc[:, [j for j in range(len(names)) if j not in {*unused, *used}]]
    return series.set_axis(index), tuple(notes)


def _may_be_time(frame: pd.DataFrame, column: int, name: object, dtype: Any) -> bool:
    """This quick test spares most series a closer look."""
    if dtype.kind in "OM" or is_calendar_name(name):
        return True
    if dtype.kind in "iu" and is_counter_name(name):
        return True
    if dtype.kind not in "iu" and (column or dtype.kind != "f"):
        return False
    first = frame.iat[0, column]
    return isinstance(first, int | float | np.number) and bool(first >= FIRST_YEAR)


def _counts_rows(name: object, labels: pd.Index) -> bool:
    if not is_counter_name(name) or labels.dtype.kind not in "iu":
        return False
    steps = np.diff(labels.to_numpy(dtype=float, na_value=np.nan))
    return is_ordered(labels) and 2 * int((abs(steps) == 1).sum()) > len(steps)


def _is_time(name: object, labels: pd.Index, dates: Dates) -> bool:
    """Beside an index of dates, a column of numbers is time only if it repeats that index, or is
    named as time and rises in equal steps."""
    is_numeric = labels.dtype.kind in "fiu"
    with contextlib.suppress(InputError, RowError):
        found = find_dates([name], {0: labels})
        if found and (not is_numeric or agree(dates, found.dates)):
            return True
    if not is_numeric:
        return bool(calendar_columns([name], {0: labels}))
    if not is_calendar_name(name):
        return False
    values = labels.to_numpy(dtype=float, na_value=np.nan)
    parts = (getattr(dates, part) for part in ("year", "quarter", "month", "day"))
    if any(np.array_equal(values, part) for part in parts):
        return True
    steps = np.diff(values)
    return is_date_name(name) and len(steps) > 1 and steps[0] and np.allclose(steps, steps[0])


def _are_ordered_numbers(labels: pd.Index) -> bool:
    return labels.dtype.kind in "fiu" and is_ordered(labels) and labels.is_unique


def _labels(own: pd.Index, dates: Dates, used: Sequence[int]) -> pd.Index:
    """Results name breaks by the caller's own labels, where those can stand alone."""
    if len(used) > 1 or (as_dates(own) is None and not own.hasnans):
        return dates
    is_year = own.dtype.kind == "f" and are_years(own.to_numpy(dtype=float))
    return own.astype(int) if is_year else own
