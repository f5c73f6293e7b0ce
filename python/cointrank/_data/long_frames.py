"""A long frame as a wide one, with a column for each series."""

from collections.abc import Callable, Sequence

import pandas as pd

from cointrank._base import Floats, InputError, name_text
from cointrank._data.date_columns import with_dates_as_index
from cointrank._data.long import find_long, holds_numbers, names_series, step_column, value_column
from cointrank._data.prices import ROWS_COMPARED
from cointrank._dates.detect import as_dates, is_date_name
from cointrank._dates.parse_text import RowError

SizeCheck = Callable[[Sequence[int], str], None]


def as_wide(
    frame: pd.DataFrame, argument: str, require_size: SizeCheck
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Returns the wide frame, and notes on what was done. There are none if it was not long."""
    if not isinstance(frame.index, pd.MultiIndex):
        may_be_long = not frame.index.is_unique or any(map(names_series, frame.columns))
        return _widened(frame, argument, require_size) if may_be_long else (frame, ())
    # The index has levels such as (ticker, date).
    flat = frame.reset_index(allow_duplicates=True)
    dated, left_out = with_dates_as_index(flat, list(flat.columns), flat.dtypes.tolist(), argument)
    wide, notes = _widened(dated, argument, require_size)
    if not notes:
        raise InputError(
            f"{argument} has an index of several levels, which are not a date and the name of a "
            "series. Index its rows by date alone."
        )
    return wide, left_out + notes


def _widened(
    frame: pd.DataFrame, argument: str, require_size: SizeCheck
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    names = list(map(name_text, frame.columns))
    columns = {j: frame.iloc[:, j].to_numpy() for j in range(len(names))}
    labels, step = frame.index, step_column(names)
    times: pd.Index | None = as_dates(labels) if _may_be_time(labels) else None
    if times is None and step is not None:
        times = labels = pd.Index(columns.pop(step), name="time")
    elif times is None and (is_date_name(labels.name) or step_column([str(labels.name)]) == 0):
        times = labels
    if times is None:
        return frame, ()
    value = value_column(names, columns)
    numeric = [j for j in columns if j == value or holds_numbers(frame.iloc[:, j])]
    try:
        long = find_long(times, names, columns, numeric)
    except RowError as error:
        raise InputError(f"Row {error.row} of {argument}: {error}") from None
    except TypeError:  # Cells such as lists cannot be keys, and are reported as not numbers.
        return frame, ()
    if long is None:
        return frame, ()

    def read(rows: list[int], wanted: list[int]) -> dict[int, Floats]:
        part = frame.iloc[rows[-ROWS_COMPARED:]]
        numbers = {j: pd.to_numeric(part.iloc[:, j], errors="coerce") for j in wanted}
        return {j: column.to_numpy(float, na_value=float("nan")) for j, column in numbers.items()}

    require_size((len(long.dates), len(long.names)), argument)
    main = long.main_measure(read)
    measures = long.measures if main is None else [main]
    require_size((len(long.dates), len(long.names) * len(measures)), argument)
    rows = long.rows()
    series = [
        (name if main is not None else f"{name} {names[j]}", frame.iloc[:, j].array, rows[:, i])
        for i, name in enumerate(long.names)
        for j in measures
    ]
    wide = pd.DataFrame(
        dict(enumerate(values.take(at, allow_fill=True) for _, values, at in series))
    )
    wide.index, wide.columns = labels[rows.max(axis=1)], pd.Index([name for name, *_ in series])
    taken = [f"The values are those of {names[main]!r}."] if main is not None else []
    return wide, (" ".join([*long.notes, *taken]),)


def _may_be_time(labels: pd.Index) -> bool:
    """Row numbers are not time, even if they happen to lie among the years."""
    return labels.dtype.kind not in "iu" or labels.name is not None or not labels.is_unique
