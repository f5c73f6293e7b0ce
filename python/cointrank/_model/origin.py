"""Where forecasts start, and the rows that a caller adds after it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, counted, label_text, listed
from cointrank._data.calendar import Calendar, calendar_of
from cointrank._data.sample import Sample
from cointrank._data.table import DEFAULT_NAMES, Table, as_table

# Enough history for a picture. The bound keeps the cost of appending flat.
RECENT_ROWS = 60


class Origin(NamedTuple):
    recent: Floats
    """The latest rows of all series."""
    position: int
    """Of the next row, counted from the start of the sample."""
    calendar: Calendar


def origin_of(sample: Sample, lags: int) -> Origin:
    recent = sample.levels[-max(lags, RECENT_ROWS) :]
    return Origin(recent, sample.rows, calendar_of(sample.timeline))


def advance(origin: Origin, sample: Sample, new_rows: object, exog: object) -> Origin:
    if exog is not None and not sample.exog_names:
        raise InputError("The model has no exogenous series, so exog must be left out.")
    names = sample.names if exog is not None else sample.names + sample.exog_names
    table = later_rows(new_rows, "new_rows", names, ignored=sample.dummy_names)
    calendar = origin.calendar.after(len(table.values), table.labels, "new_rows")
    modelled, exogenous = np.hsplit(table.values, [len(sample.names)])
    if exog is not None:
        other = later_rows(exog, "exog", sample.exog_names)
        if len(other.values) != len(modelled):
            raise InputError(
                f"exog has {counted(len(other.values), 'row')} and new_rows has {len(modelled)}. "
                "Give both the same rows."
            )
        origin.calendar.after(len(modelled), other.labels, "exog")
        exogenous = other.values
    recent = np.vstack([origin.recent, np.hstack([exogenous, modelled])])[-len(origin.recent) :]
    return Origin(recent.copy(), origin.position + len(modelled), calendar)


def future_values(
    data: object, argument: str, names: Sequence[str], steps: int, origin: Origin
) -> Floats:
    """The caller's path for exogenous series or dummies."""
    table = later_rows(data, argument, names)
    if len(table.values) < steps:
        raise InputError(
            f"{argument} has {counted(len(table.values), 'row')}, too few for "
            f"{counted(steps, 'step')}. Give a row for each step."
        )
    if table.labels is not None and table.labels.name != "step":
        origin.calendar.after(steps, table.labels[:steps], argument)
    return table.values[:steps]


def later_rows(
    data: Any, argument: str, names: Sequence[str], ignored: Sequence[str] = ()
) -> Table:
    """Complete rows, oldest first, with the columns in the order of `names`."""
    table = as_table(_as_rows(data, names), argument)
    is_default = all(name.rstrip("0123456789") in DEFAULT_NAMES.values() for name in names)
    values = table.values
    if table.named and (set(names) <= set(table.names) or not is_default):
        faults = [f"lacks column {name!r}" for name in names if name not in table.names]
        known = {*names, *ignored}
        faults += [f"has an unknown column {name!r}" for name in table.names if name not in known]
        if faults:
            raise InputError(
                f"{argument} {listed(faults)}. The model expects {listed(map(repr, names))}."
            )
        values = values[:, [table.names.index(name) for name in names]]
    elif values.shape[1] != len(names):
        raise InputError(
            f"{argument} has {counted(values.shape[1], 'column')}, and the model expects "
            f"{len(names)}: {listed(map(repr, names))}."
        )
    labels = table.labels
    if labels is not None:
        from cointrank._data.order import is_newest_first

        if is_newest_first(labels):
            values, labels = values[::-1], labels[::-1]
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        place = f"row {row}" if labels is None else label_text(labels[row])
        raise InputError(
            f"Column {names[column]!r} of {argument} is missing or infinite at {place}. Give a "
            "number for every column."
        )
    return replace(table, values=values, labels=labels)


def _as_rows(data: Any, names: Sequence[str]) -> Any:
    """A flat sequence is one row, unless there is only one column for it to fill."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.Series):
        is_row = len(names) > 1 or str(data.index[0] if len(data) else None) in names
        return data.to_frame().T.infer_objects() if is_row else data
    if isinstance(data, dict) and all(map(np.isscalar, data.values())):
        return {name: [value] for name, value in data.items()}
    is_flat = isinstance(data, list | tuple) and all(map(np.isscalar, data))
    is_flat = is_flat or (isinstance(data, np.ndarray) and data.ndim == 1 and not data.dtype.names)
    if is_flat and len(names) > 1:
        return data[None] if isinstance(data, np.ndarray) else [data]
    return [data] if isinstance(data, int | float) else data
