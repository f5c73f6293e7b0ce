"""Parquet files, and what they share with other formats whose columns have names and types."""

import contextlib
import decimal
import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from cointrank._base import InputError, printable
from cointrank._dates.detect import is_calendar_name
from cointrank._dates.parse_numbers import numeric_dates
from cointrank._dates.parse_text import is_date
from cointrank._files.cells import (
    MOST_BYTES,
    Cell,
    Columns,
    Declared,
    Provenance,
    quoted,
    require_bytes,
    require_size,
    some,
)

# No row is numbered this high, but times since 1970 are.
_LEAST_UNIX_TIME = 1e8


@contextlib.contextmanager
def reading(origin: Provenance, kind: str, package: str = "") -> Iterator[None]:
    """Other libraries report a damaged file with whatever exception they run into."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ImportError:
        raise InputError(
            f"{origin.name} is {kind}, which needs another package. Run: pip install {package}, "
            "or save the table as CSV."
        ) from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        reason = printable(" ".join(str(error).split()))[:200].rstrip(".") or type(error).__name__
        raise InputError(
            f"Cannot read {origin.name} as {kind}: {reason}. Save it again, or as CSV."
        ) from None


def as_cell(value: object) -> Cell:
    """Dates become text, so that one parser serves every format."""
    if isinstance(value, int | float | decimal.Decimal) and not isinstance(value, bool):
        return float(value) if value == value else ""
    return "" if value is None or value is pd.NaT or value is pd.NA else str(value).strip()


def parquet_columns(raw: bytes, origin: Provenance) -> Columns:
    with reading(origin, "a Parquet file", package="pyarrow"):
        from pyarrow import BufferReader, array, parquet  # type: ignore[import-untyped]

        # Until pandas has handed Arrow a period, Arrow reads stored periods as bare numbers.
        array(pd.PeriodIndex([], freq="D").array)
        file = parquet.ParquetFile(BufferReader(raw))
        frame = _unpacked(file, origin).to_pandas(use_threads=False)
        if frame.index.equals(pd.RangeIndex(len(frame))):
            return frame_columns(frame, origin)
        if _numbers_the_rows(frame):
            origin.notes.append("Left out the stored index, which only numbers the rows.")
            return frame_columns(frame, origin)
        levels = [str(name or "") for name in frame.index.names]
        table = frame_columns(frame.reset_index(allow_duplicates=True), origin)
        table.names[: len(levels)] = levels
        for j in range(len(levels)):
            table.declare(j, role="index")
        if isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex) and frame.index.is_unique:
            table.dates = 0
        return table


def _numbers_the_rows(frame: pd.DataFrame) -> bool:
    """Sorting or filtering leaves an index of whole numbers with no name. Years may look alike."""
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        return False
    first_row = frame.head(1).to_numpy(object).ravel()
    has_dates = any(isinstance(cell, pd.Period) or is_date(str(cell)) for cell in first_row)
    if has_dates or any(map(is_calendar_name, frame.columns)):
        return True
    values = index.to_numpy(float)
    return values.min() < _LEAST_UNIX_TIME and numeric_dates(values, named=False) is None


def _unpacked(file: Any, origin: Provenance) -> Any:
    """A long text can be stored once for every row, so its true size shows only as it is read."""
    import pyarrow

    about = file.metadata
    require_size(about.num_rows, about.num_columns, origin)
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [[group.column(j) for j in range(about.num_columns)] for group in groups]
    require_size(sum(chunk.num_values for group in chunks for chunk in group), 1, origin)
    longest_row = 1
    for j, column in enumerate(zip(*chunks, strict=True)):
        if column[0].physical_type.endswith("BYTE_ARRAY"):
            stored = [chunk.total_uncompressed_size for chunk in column]
            longest_row += max(*stored, file.schema.column(j).length)
    require_bytes(longest_row, origin)

    fields = file.schema_arrow
    lists = [c.path for c in file.schema if c.max_repetition_level]
    flat = [name for name in fields.names if not any(p.startswith(f"{name}.") for p in lists)]
    if lists:
        nested = [quoted(name) for name in fields.names if name not in flat]
        origin.notes.append(f"Left out {some(nested)} (lists).")
    batches, size = [], 0
    rows = min(MOST_BYTES // longest_row, 2**16)
    for batch in file.iter_batches(rows, columns=flat if lists else None, use_threads=False):
        batches.append(batch)
        require_bytes(size := size + batch.nbytes, origin)
    return pyarrow.Table.from_batches(batches) if batches else fields.empty_table()


def frame_columns(frame: pd.DataFrame, origin: Provenance) -> Columns:
    if frame.empty:
        raise InputError(f"{origin.name} has no rows of data. Check how it was saved.")
    origin.unit = "row"
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    cells = [list(map(as_cell, column.tolist())) for _, column in frame.items()]
    table = Columns(origin, [name.strip() for name in names], [*cells], range(1, len(frame) + 1))
    table.declarations = {j: Declared(dtype) for j, dtype in enumerate(frame.dtypes)}
    return table
