"""Arrays, lists and frames as a table of floats. pandas is loaded only for data that has labels."""

from __future__ import annotations

import decimal
import functools
import numbers
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cointrank._base import Floats, InputError, label_text, printable
from cointrank._base.wording import USE_BY
from cointrank._data.names import name_of
from cointrank._data.prices import same_security_notes

if TYPE_CHECKING:
    import pandas as pd

# Double precision, with room for the rounding of the steps that made the data.
DOUBLE_RESOLUTION = 1e-14
# A table, or the regressors made from it, can hold this many values, which take 1.6 GB.
MOST_VALUES = 200_000_000
SMALL_FRAME = 10_000
# The key in a frame's `attrs` for the resolution that each column had in its file.
_RESOLUTIONS = "_cointrank_resolutions"
# The key that marks a frame as the logarithms that the command took.
IN_LOGS = "_cointrank_in_logs"
# The methods by which Arrow, xarray, Dask, DuckDB, Modin and others give a pandas frame.
CONVERTERS = ("to_pandas", "compute", "to_df", "_to_pandas")
# Unnamed columns are called y0, y1 and so on, except in these arguments.
PREFIXES = {"exog": "x", "dummies": "dummy"}


class Values(NamedTuple):
    values: Floats
    """This is a copy of the caller's numbers, with NaN for missing ones."""
    names: tuple[str, ...]
    labels: pd.Index | None
    resolution: float
    """This is the relative rounding error of the coarsest column."""
    named: bool
    """Whether the names are the caller's."""
    notes: tuple[str, ...] = ()
    """They say what was done to the caller's columns, and if those are one security's prices."""
    is_logged: bool = False


def as_table(data: Any, argument: str, expected: Collection[str] = ()) -> Values:
    """Columns that a model has, which are `expected`, are never taken for dates or row numbers."""
    if isinstance(data, Values):
        return data
    if type(data) is np.ndarray and not data.dtype.names:
        return _from_array(data, argument)
    if not _is_frame(data):
        data = _unwrapped(data, argument)
    return _from_frame(data, argument, expected) if _is_frame(data) else _from_array(data, argument)


def as_frame(data: Any, argument: str) -> pd.DataFrame:
    """Returns any library's table as a pandas frame, with its columns as they are."""
    import pandas as pd

    data = data if _is_frame(data) else _unwrapped(data, argument)
    if not _is_frame(data):
        raise InputError(f"{argument} must be a table with named columns, such as a pandas frame.")
    try:
        return data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"{argument} is not a table: {error}.") from None


def _is_frame(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(data, (pandas.DataFrame, pandas.Series, Mapping) if pandas else Mapping)


def _unwrapped(data: Any, argument: str) -> Any:
    """Another library's table becomes a frame or a mapping, since an array would lose its names."""
    kind, polars = type(data), sys.modules.get("polars")
    if polars and isinstance(data, polars.LazyFrame):
        raise InputError(f"{argument} is a lazy frame. Call its collect() first.")
    if polars and isinstance(data, polars.DataFrame | polars.Series):
        columns = [data] if isinstance(data, polars.Series) else data.get_columns()
        return {column.name: _polars_values(column) for column in columns}
    if isinstance(data, np.ndarray):
        return {name: data[name] for name in data.dtype.names} if data.dtype.names else data
    for method in CONVERTERS:
        if hasattr(kind, method) and getattr(data, "ndim", 1) in (1, 2):
            return getattr(data, method)()
    if hasattr(kind, "columns"):
        raise InputError(
            f"{argument} is a {kind.__module__.partition('.')[0]} {kind.__name__}, whose names and "
            "dates cannot be read. Convert it to a pandas or Polars frame."
        )
    return data


def _polars_values(column: Any) -> Any:
    # NumPy has no time zones, so Polars would hand it UTC, which may be another day. Nor has it
    # integers of 128 bits.
    is_foreign = getattr(column.dtype, "time_zone", None) or str(column.dtype).endswith("Int128")
    return column.to_list() if is_foreign else column.to_numpy()


def _from_array(data: Any, argument: str) -> Values:
    if isinstance(data, (str, bytes)) or hasattr(data, "__fspath__"):
        raise InputError(f"{argument} must hold numbers, not {data!r}. Read the file first.")
    try:
        array = np.asarray(data)
        if array.dtype.kind in "US":
            array = np.asarray(data, dtype=object)  # One piece of text turns all numbers to text.
    except (ValueError, TypeError):
        raise InputError(
            f"{argument} is not a table: every row must have the same number of values."
        ) from None
    if array.ndim not in (1, 2):
        got = f"has shape {array.shape}" if array.ndim else f"is of type {type(data).__name__}"
        raise InputError(
            f"{argument} must be a table with a row for each date and a column for each series, "
            f"but it {got}."
        )
    array = array[:, None] if array.ndim == 1 else array
    _require_cells(array.shape, argument)
    names = _default_names(argument, array.shape[1])
    if array.dtype.kind in "fiub":
        values = _doubles(array)
    else:
        columns = zip(array.T, names, strict=True)
        values = np.column_stack([_numbers(cells, name, None, argument) for cells, name in columns])
    if isinstance(data, np.ma.MaskedArray):
        values[np.ma.getmaskarray(data).reshape(values.shape)] = np.nan
    return Values(values, names, None, resolution_of([array.dtype]), named=False)


@functools.lru_cache(32)
def _default_names(argument: str, count: int) -> tuple[str, ...]:
    return tuple(f"{PREFIXES.get(argument, 'y')}{j}" for j in range(count))


def _from_frame(data: Any, argument: str, expected: Collection[str]) -> Values:
    import pandas as pd

    from cointrank._data.date_columns import with_dates_as_index

    named = not (isinstance(data, pd.Series) and data.name is None)
    frame = as_frame(data, argument)
    columns, dtypes = list(frame.columns), _dtypes(frame)
    declared = declared_resolution(frame)
    is_logged = bool(frame.attrs.get(IN_LOGS))
    # Among regressors, "t" is a trend that the caller means to use.
    kept = {*expected, *["t"] * (argument == "dummies")}
    dated, notes = with_dates_as_index(frame, columns, dtypes, argument, kept)
    if dated is not frame:
        frame, columns, dtypes = dated, list(dated.columns), _dtypes(dated)
    _require_cells(frame.shape, argument)
    if isinstance(frame.index, pd.MultiIndex) or not (
        frame.index.is_unique and all(dtype.kind == "f" for dtype in dtypes)
    ):
        from cointrank._data.long_frames import as_wide

        frame, widened = as_wide(frame, argument, _require_cells)
        if widened:
            notes += widened
            columns, dtypes, named = list(frame.columns), _dtypes(frame), True

    levels = tuple(frame.columns.names)
    names = (
        tuple(name_of(label, levels) for label in columns) if named else _default_names(argument, 1)
    )
    if len(set(names)) < len(names):
        name, count = Counter(names).most_common(1)[0]
        raise InputError(f"{argument} has {count} columns named {name!r}. Drop or rename one.")

    index = frame.index
    if isinstance(index.name, str) and not index.name.isprintable():
        index = index.rename(printable(index.name))
    counts_rows = index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))
    labels = None if counts_rows else index
    if all(dtype.kind in "fiub" and isinstance(dtype, np.dtype) for dtype in dtypes):
        values = _doubles(frame.to_numpy())
    else:
        cells = ((frame.iloc[:, j].to_numpy(dtype=object), name) for j, name in enumerate(names))
        values = np.column_stack([_numbers(*column, labels, argument) for column in cells])
    resolution = max(resolution_of(dtypes), declared)
    notes += same_security_notes(names) if argument != "exog" else ()
    return Values(values, names, labels, resolution, named, notes, is_logged)


def _dtypes(frame: pd.DataFrame) -> list[Any]:
    """`frame.dtypes` takes as long as a small test's arithmetic. A read-only array is a view, which
    pandas gives only of columns that have one type."""
    if len(frame.index) * len(frame.columns) < SMALL_FRAME:
        array = frame.to_numpy()
        if array.dtype == np.float64 and not array.flags.writeable:
            return [array.dtype] * array.shape[1]
    return frame.dtypes.tolist()


def _require_cells(shape: Sequence[int], argument: str) -> None:
    if shape[0] * shape[1] > MOST_VALUES:
        raise InputError(
            f"{argument} has {shape[0]:,} rows of {shape[1]:,} series, and a table can hold at "
            f"most {MOST_VALUES:,} values. Use fewer rows or series."
        )
    if 0 in shape:
        raise InputError(f"{argument} is empty: it has {shape[0]} rows and {shape[1]} series.")


def _doubles(array: NDArray[Any]) -> Floats:
    if array.itemsize <= 8:
        return np.array(array, dtype=np.float64, order="C")
    with np.errstate(over="ignore"):  # A long double that overflows is reported as infinite.
        return np.array(array, dtype=np.float64, order="C")


def _numbers(cells: NDArray[Any], name: str, labels: pd.Index | None, argument: str) -> Floats:
    """Converts one column of mixed objects. Text is refused even if it spells a number."""
    values = np.full(len(cells), np.nan)
    missing = getattr(sys.modules.get("pandas"), "NA", None)
    for row, cell in enumerate(cells):
        if cell is None or cell is missing:
            continue
        is_real = isinstance(cell, numbers.Real | decimal.Decimal | np.bool_)
        if not is_real or isinstance(cell, np.timedelta64):
            row = _likeliest_culprit(cells, row)
            place = f"row {row}" if labels is None else label_text(labels[row])
            kind = "the text " if isinstance(cells[row], str) else ""
            raise InputError(
                f"Column {name!r} of {argument} holds {kind}{cells[row]!r} at {place}, which is "
                "not a real number. Convert the column to numbers or leave it out."
                + f" {USE_BY}"
                * _are_keys(cells)
            )
        try:
            values[row] = float(cell)
        except (OverflowError, ValueError):
            values[row] = np.inf
    return values


def _are_keys(cells: NDArray[Any]) -> bool:
    return all(isinstance(cell, str) for cell in cells) and 1 < len(set(cells)) <= len(cells) / 8


def _likeliest_culprit(cells: NDArray[Any], first: int) -> int:
    """One stray word makes a parser keep a whole column as text: point to the word."""
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            try:
                float(cell)
            except ValueError:
                return row
    return first


def resolution_of(dtypes: Sequence[Any]) -> float:
    resolution = DOUBLE_RESOLUTION
    for dtype in dtypes:
        if dtype.kind == "f" and (size := getattr(dtype, "itemsize", 8)) < 8:
            resolution = max(resolution, float(np.finfo(f"f{size}").eps))
    return resolution


def declare_resolutions(frame: pd.DataFrame, resolutions: Sequence[float]) -> None:
    """Records that columns of doubles came from coarser numbers, one resolution for each."""
    if max(resolutions) > DOUBLE_RESOLUTION:
        frame.attrs[_RESOLUTIONS] = dict(zip(frame.columns, resolutions, strict=True))


def declared_resolution(frame: pd.DataFrame) -> float:
    """Returns the coarsest that was recorded for the columns that the frame still has."""
    declared: dict[object, float] | None = frame.attrs.get(_RESOLUTIONS)
    if not declared:
        return DOUBLE_RESOLUTION
    # A column under a new name may have been made from any of the old ones.
    coarsest = max(declared.values())
    return max((declared.get(name, coarsest) for name in frame.columns), default=coarsest)
