"""Which columns of a frame hold its groups' keys, its dates, its series' names and its values."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointrank._base import InputError, Positions, listed, name_text, some_of
from cointrank._base.validate import as_sequence
from cointrank._data.long import (
    combined,
    fewest_keys,
    holds_numbers,
    is_remark,
    may_be_key,
    names_series,
    step_column,
    value_column,
)
from cointrank._data.overlap import STACKED
from cointrank._data.table import as_frame
from cointrank._dates.detect import calendar_columns, find_dates, is_calendar_name, is_date_name
from cointrank._dates.parse_text import RowError

# So many rows tell what kind of values a column holds.
ROWS_TRIED = 200


class Coded(NamedTuple):
    """One or more columns, as the number of each row's value among the distinct ones."""

    codes: NDArray[Any]
    """A row that lacks a value has -1."""
    values: Any


class Layout(NamedTuple):
    by: tuple[Hashable, ...]
    groups: Coded
    dates: Coded | None
    """The distinct dates are an ascending index."""
    series: Coded | None
    """It is None for a wide frame."""
    naming: tuple[str, ...]
    """The columns that `series` is made from."""
    measures: pd.DataFrame
    notes: tuple[str, ...]


def find_layout(data: object, by: object, known: Sequence[str] = ()) -> Layout:
    """The `known` columns named the series in an earlier frame."""
    frame, keys = _with_index_as_columns(as_frame(data, "frame")), tuple(as_sequence(by))
    names = list(map(name_text, frame.columns))
    if len(set(names)) < len(names) or not len(frame):
        raise InputError("frame must have some rows, and a different name for each column.")
    if not keys or not {*map(name_text, keys)} <= {*names}:
        raise InputError(
            f"by must name the column that tells the groups apart, or several, and is {by!r}. The "
            f"frame has {some_of(list(map(repr, names)), 12)}."
        )
    grouping = [names.index(name_text(key)) for key in keys]
    groups = _coded(frame, grouping)
    others = [j for j in range(len(names)) if j not in grouping]
    dates, of_time = _dates(frame, names, [j for j in others if names[j] not in known])
    others = [j for j in others if j not in of_time]

    numeric = [j for j in others if _is_numeric(frame.iloc[:, j]) and not is_remark(names[j])]
    naming = [j for j in others if names[j] in known] or _series_keys(
        frame, names, others, numeric, groups, dates
    )
    measures = [j for j in numeric if j not in naming]
    value = value_column(names, others)
    if value is not None and (naming or "unique_id" in map(name_text, keys)):
        measures = [value]
    if not measures:
        raise InputError("frame has no column of numbers to model. Convert the values to numbers.")
    if naming and dates is None:
        raise InputError(
            f"frame stacks series in {names[naming[0]]!r}, and has no dates to match their rows "
            "by. Add a column named 'date' or 'ds'."
        )
    notes = ["Found no dates: each group's rows are taken to be oldest first."] * (dates is None)
    if naming:
        notes.append(f"{STACKED} {listed(repr(names[j]) for j in naming)}.")
    if unused := [repr(names[j]) for j in others if j not in (*naming, *measures)]:
        notes.append(f"Left out {some_of(unused)}.")
    series = _coded(frame, naming) if naming else None
    named = tuple(names[j] for j in naming)
    return Layout(keys, groups, dates, series, named, frame.iloc[:, measures], tuple(notes))


def _is_numeric(column: pd.Series) -> bool:
    """One slip turns a column of numbers into text. Unlike codes, its values seldom repeat."""
    if holds_numbers(column):
        return True
    if column.dtype.kind != "O":
        return False
    tried = column.iloc[:: len(column) // ROWS_TRIED + 1].dropna().astype(object)
    numbers = pd.to_numeric(tried, errors="coerce")
    has_floats = any(isinstance(value, float) for value in tried)
    return bool(2 * (numbers.count() if has_floats else numbers.nunique()) > len(tried))


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if isinstance(index, pd.MultiIndex) or index.name is not None:
        repeated = [name for name in index.names if name in frame.columns]
        return frame.drop(columns=repeated).reset_index()
    is_dated = index.dtype.kind not in "iuf" and "date" not in frame.columns
    return frame.reset_index(names="date") if is_dated else frame


def _coded(frame: pd.DataFrame, columns: Sequence[int]) -> Coded:
    """Numbers the values as they first appear. Those of several columns are tuples."""
    parts = [pd.factorize(frame.iloc[:, j]) for j in columns]
    for j, (codes, _) in zip(columns, parts, strict=True):
        if codes.min() < 0:
            raise InputError(
                f"Column {frame.columns[j]!r} has no value in row {codes.argmin()}, so that row "
                "belongs to no series. Fill it in, or drop the row."
            )
    if len(parts) == 1:
        return Coded(parts[0][0].astype(np.int32), parts[0][1].tolist())
    codes = combined(codes for codes, _ in parts)
    firsts = _first_rows(codes)
    values = zip(*(distinct[own[firsts]].tolist() for own, distinct in parts), strict=True)
    return Coded(codes.astype(np.int32), list(values))


def _first_rows(codes: Positions) -> Positions:
    """Codes that are numbered as they first appear reach each new height in those rows."""
    return np.flatnonzero(np.append(True, codes[1:] > np.maximum.accumulate(codes)[:-1]))


def _dates(
    frame: pd.DataFrame, names: Sequence[str], columns: Sequence[int]
) -> tuple[Coded | None, list[int]]:
    """Returns the rows' dates or numbers, and the columns that only tell the time."""
    step = step_column([name if j in columns else "" for j, name in enumerate(names)])
    kinds = frame.dtypes.tolist()
    timed = [j for j in columns if kinds[j].kind == "M" or is_calendar_name(names[j]) or j == step]
    timed = timed or [j for j in columns if kinds[j].kind == "O" and _holds_dates(frame, j)]
    if not timed:
        return None, []
    codes = combined(pd.factorize(frame.iloc[:, j], use_na_sentinel=False)[0] for j in timed)
    firsts = frame.iloc[_first_rows(codes)]
    is_dated = firsts.iloc[:, timed].notna().any(axis=1).to_numpy()
    labels = {j: pd.Index(firsts.iloc[is_dated, j], tupleize_cols=False) for j in timed}
    try:
        found = find_dates(
            [
                "date" if j == step and kinds[j].kind == "O" else name
                for j, name in enumerate(names)
            ],
            labels,
        )
    except RowError as error:
        raise InputError(f"In frame: {error}") from None
    counts = [j for j in timed if kinds[j].kind in "fiu" and (j == step or is_date_name(names[j]))]
    if not found and not counts:
        if texts := [j for j in timed if kinds[j].kind not in "fiu"]:
            raise InputError(f"Column {names[texts[0]]!r} cannot be read as dates. Convert it.")
        return None, []
    used = [*found.used, *found.spare] if found else counts[:1]
    own, times = labels[used[0]], found.dates if found else labels[used[0]]
    # Years stay whole numbers, as they do in a single system.
    is_year = isinstance(times, pd.PeriodIndex) and times.freqstr[0] == "Y"
    if own.dtype.kind in "fiu" and (is_year or not found) and not (own % 1).any():
        times = own.astype(np.int64)
    places, distinct = np.full(len(firsts), -1, np.int32), times.unique().sort_values()
    places[is_dated] = distinct.get_indexer(times)
    spent = sorted({*used, *calendar_columns(names, labels)})
    return Coded(places[codes], distinct.rename("date" if found else "time")), spent


def _holds_dates(frame: pd.DataFrame, column: int) -> bool:
    try:
        return bool(find_dates([""], {0: pd.Index(frame.iloc[:ROWS_TRIED, column].dropna())}))
    except (InputError, TypeError):
        return False


def _series_keys(
    frame: pd.DataFrame,
    names: Sequence[str],
    columns: Sequence[int],
    numeric: Sequence[int],
    groups: Coded,
    dates: Coded | None,
) -> list[int]:
    """Returns the columns that are named for series, and the fewest others that tell apart the rows
    of one group and date."""
    value, first = value_column(names, columns), frame.iloc[:ROWS_TRIED]
    named = [j for j in columns if names_series(names[j])]
    others = [
        j
        for j in columns
        if j not in (*named, value)
        and may_be_key(names[j], first.iloc[:, j].unique(), is_numeric=j in numeric)
    ]
    coded = [
        j
        for j in numeric
        if j not in (*named, *others, value) and first.dtypes.iloc[j].kind in "iu"
    ]
    if dates is None or not (others or (coded and value is not None)):
        return named
    codes = {j: pd.factorize(frame.iloc[:, j], use_na_sentinel=False)[0] for j in (*named, *others)}
    cells = combined([groups.codes, dates.codes + 1, *map(codes.pop, named)])
    # Beside a column of values, whole numbers may be codes, if most dates have several rows.
    if not others and 3 * (cells.max() + 1) <= 2 * len(cells):
        codes = {j: pd.factorize(frame.iloc[:, j], use_na_sentinel=False)[0] for j in coded}
    return sorted([*named, *fewest_keys(cells, codes, names)])
