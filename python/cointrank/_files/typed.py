"""Stata and Parquet files, whose columns come with names and types."""

import contextlib
import decimal
import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, printable
from cointrank._files.cells import (
    MOST_BYTES,
    Cell,
    Columns,
    Origin,
    quoted,
    require_bytes,
    require_size,
    some,
)


@contextlib.contextmanager
def reading(origin: Origin, kind: str, package: str = "") -> Iterator[None]:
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


def stata_columns(raw: bytes, origin: Origin) -> Columns:
    with reading(origin, "a Stata file"):
        frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
        require_size(*frame.shape, origin)
        stored = pd.read_stata(io.BytesIO(raw), convert_categoricals=False, convert_dates=False)
        for name in frame.select_dtypes("datetime"):
            # pandas gives each period's first day. Stata's own numbers show which period it is.
            for frequency, zero in (("Q", -40), ("M", -120), ("Y", -1970)):
                periods = pd.PeriodIndex(frame[name].dt.to_period(frequency))
                if np.array_equal(periods.asi8, stored[name].astype(float) + zero):
                    frame[name] = periods
                    break
        return _columns(frame, origin)


def parquet_columns(raw: bytes, origin: Origin) -> Columns:
    with reading(origin, "a Parquet file", package="pyarrow"):
        from pyarrow import BufferReader, parquet  # type: ignore[import-untyped]

        file = parquet.ParquetFile(BufferReader(raw))
        frame = _unpacked(file, origin).to_pandas(use_threads=False)
        table = _columns(frame, origin)
        if not frame.index.equals(pd.RangeIndex(len(frame))):
            levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
            table.names[:0] = [str(level.name or "") for level in levels]
            table.cells[:0] = [list(map(as_cell, level.tolist())) for level in levels]
        return table


def _unpacked(file: Any, origin: Origin) -> Any:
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


def _columns(frame: pd.DataFrame, origin: Origin) -> Columns:
    if frame.empty:
        raise InputError(f"{origin.name} has no rows of data. Check how it was saved.")
    origin.unit = "row"
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    cells = [list(map(as_cell, column.tolist())) for _, column in frame.items()]
    return Columns(origin, [name.strip() for name in names], [*cells], range(1, len(frame) + 1))
