"""Stata and Parquet files, whose columns come with names and types."""

import contextlib
import decimal
import io
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._files.cells import Cell, Columns, Origin, require_size


@contextlib.contextmanager
def reading(origin: Origin, kind: str, extra: str = "") -> Iterator[None]:
    """Other libraries report a damaged file with whatever exception they run into."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ImportError:
        raise InputError(
            f"{origin.name} is {kind}, which needs an extra. Run: pip install "
            f"'cointrank[{extra}]', or save the table as CSV."
        ) from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is not an Exception.
        reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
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
    with reading(origin, "a Parquet file", extra="parquet"):
        from pyarrow import BufferReader, parquet  # type: ignore[import-untyped]

        file = parquet.ParquetFile(BufferReader(raw))
        require_size(file.metadata.num_rows, file.metadata.num_columns, origin)
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        table = _columns(frame, origin)
        if not frame.index.equals(pd.RangeIndex(len(frame))):
            levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
            table.names[:0] = [str(level.name or "") for level in levels]
            table.cells[:0] = [list(map(as_cell, level.tolist())) for level in levels]
        return table


def _columns(frame: pd.DataFrame, origin: Origin) -> Columns:
    if frame.empty:
        raise InputError(f"{origin.name} has no rows of data. Check how it was saved.")
    origin.unit = "row"
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    cells = [list(map(as_cell, column.tolist())) for _, column in frame.items()]
    return Columns(origin, [name.strip() for name in names], [*cells], range(1, len(frame) + 1))
