"""Rows that a caller gives a fitted model, matched to its series."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from cointrank._base import TINY, Floats, InputError, Mask, counted, listed, name_text, some_of
from cointrank._data.logarithms import to_logs
from cointrank._data.sample import Sample
from cointrank._data.table import PREFIXES, Values, as_table
from cointrank._dates.timeline import Timeline


def later_rows(
    data: Any,
    argument: str,
    names: Sequence[str],
    optional: Sequence[str] = (),
    fills: bool = False,
) -> Values:
    """Returns rows oldest first, with the columns `names` and then `optional`. The latter are NaN
    if absent, and so are the former if gaps are to be filled."""
    table = as_table(_as_rows(data, names), argument, (*names, *optional))
    is_default = all(name.rstrip("0123456789") in ("y", *PREFIXES.values()) for name in names)
    values = table.values
    is_part = fills and set(table.names) <= set(names)
    if table.named and (set(names) <= set(table.names) or is_part or not is_default):
        faults = [f"lacks column {name!r}" for name in names if name not in table.names]
        faults = [] if fills and set(table.names) <= {*names, *optional} else faults
        known = {*names, *optional}
        faults += [f"has an unknown column {name!r}" for name in table.names if name not in known]
        if faults:
            raise InputError(
                f"{argument} {some_of(faults, 3)}. The model expects {listed(map(repr, names))}."
            )
        columns = dict(zip(table.names, values.T, strict=True))
        absent = np.full(len(values), np.nan)
        values = np.column_stack([columns.get(name, absent) for name in (*names, *optional)])
    elif values.shape[1] != len(names):
        raise InputError(
            f"{argument} has {counted(values.shape[1], 'column')}, and the model expects "
            f"{len(names)}: {listed(map(repr, names))}."
        )
    elif optional:
        values = np.hstack([values, np.full((len(values), len(optional)), np.nan)])
    labels = table.labels
    if labels is not None:
        from cointrank._dates.order import is_newest_first

        if is_newest_first(labels):
            values, labels = values[::-1], labels[::-1]
    return table._replace(values=values, labels=labels)


def require_numbers(
    table: Values, names: Sequence[str], argument: str, is_faulty: Mask, advice: str = ""
) -> None:
    """Raises for the first faulty cell. The leading columns have these `names`."""
    if is_faulty.any():
        row, column = np.argwhere(is_faulty)[0].tolist()
        raise InputError(
            f"Column {names[column]!r} of {argument} is missing or infinite at "
            f"{Timeline(len(table.values), table.labels).text(row)}. Give a number for every "
            f"column{advice}."
        )


def in_model_units(
    table: Values, names: Sequence[str], argument: str, sample: Sample, recent: Floats
) -> Floats:
    """Returns the leading columns. Raises if they continue the model's `recent` rows only when the
    logarithm is taken once more, or once less."""
    given, rows = table.values[:, : len(names)], Timeline(len(table.values), table.labels)
    values = to_logs(given, names, sample.converted, argument, rows)
    if not sample.logged:
        return values
    known = recent[:, [sample.all_names.index(name) for name in names]]
    is_given = ~np.isnan(given)
    is_given |= ~is_given.any(axis=1, keepdims=True)  # An empty row is then infinitely far.
    with np.errstate(all="ignore"):
        as_given, otherwise = (
            np.nan_to_num(distances(rows, known[-1], known), nan=np.inf)
            .mean(axis=1, where=is_given)
            .min()
            for rows in (values, np.log(given) if sample.shows_logs else given)
        )
        is_mistaken = as_given > 2 * otherwise + 2
    if is_mistaken and sample.shows_logs:
        raise InputError(
            f"The model was saved with --log, so it takes logarithms, and {argument} seems to be "
            "in the series' own units. Pass its logarithm, or fit a model with log=True."
        )
    if is_mistaken:
        raise InputError(
            f"The model takes logarithms itself, and {argument} seems to be in logarithms already. "
            "Give the series in their own units."
        )
    return values


def distances(rows: Floats, last: Floats, history: Floats) -> Floats:
    """Returns how far each value is from the `last` row, in usual changes of its series."""
    usual = np.diff(history, axis=0).std(axis=0) + TINY
    gaps: Floats = np.abs(rows - last) / usual
    return gaps


def _as_rows(data: Any, names: Sequence[str]) -> Any:
    """A flat sequence is one row, unless there is only one column for it to fill."""
    if isinstance(data, Values):
        return data
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, pandas.Series):
        is_row = len(names) > 1 or name_text(data.index[0] if len(data) else None) in names
        return data.to_frame().T.infer_objects() if is_row else data
    if isinstance(data, dict) and all(map(np.isscalar, data.values())):
        return {name: [value] for name, value in data.items()}
    is_flat = isinstance(data, list | tuple) and all(map(np.isscalar, data))
    is_flat = is_flat or (isinstance(data, np.ndarray) and data.ndim == 1 and not data.dtype.names)
    if is_flat and len(names) > 1:
        return data[None] if isinstance(data, np.ndarray) else [data]
    return [data] if isinstance(data, int | float) else data
