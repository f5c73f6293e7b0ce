"""What the caller assumes of the steps ahead: exogenous series, dummies, and given values."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from cointrank._base import Floats, InputError, counted, listed, validate
from cointrank._data.sample import Sample
from cointrank._data.table import MOST_VALUES, Table, as_table
from cointrank._data.timeline import Timeline
from cointrank._model.later_rows import in_model_units, later_rows, require_complete
from cointrank._model.origin import Origin, require_impulses

MOST_STEPS = 100_000
ErrorKind = Literal["gaussian", "iid"]
ERROR_KINDS: tuple[ErrorKind, ...] = get_args(ErrorKind)


def horizon(steps: object, values_per_step: int) -> int:
    return validate.whole_number("steps", steps, 1, min(MOST_STEPS, MOST_VALUES // values_per_step))


class Future(NamedTuple):
    dummies: Floats
    exog: Floats
    """In the model's units, with no columns if it has no exogenous series."""
    notes: tuple[str, ...]


def read_future(
    sample: Sample, origin: Origin, steps: int, exog: object, dummies: object, takes_logs: bool
) -> Future:
    """From the caller's arguments."""
    notes, path = [origin.revision] if origin.revision else [], np.empty((steps, 0))
    for argument, given, names in (
        ("exog", exog, sample.exog_names),
        ("dummies", dummies, sample.dummy_names),
    ):
        if given is not None and not names:
            raise InputError(f"The model was fitted without {argument}, so it can take none now.")

    future_dummies = np.zeros((steps, len(sample.dummy_names)))
    if dummies is not None:
        future_dummies = _path(dummies, "dummies", sample.dummy_names, steps, origin).values[:steps]
    elif sample.dummy_names:
        require_impulses(sample, "Pass dummies, with a row for each step.")
        notes.append("The dummies are taken to be zero from here on.")

    if names := sample.exog_names:
        if exog is None:
            raise InputError(
                f"This partial system does not model {listed(map(repr, names))}. Pass exog, their "
                f"assumed path, with a row for each of the {steps} steps."
            )
        table = _path(exog, "exog", names, steps, origin)
        path = in_model_units(table, names, "exog", sample, origin.recent, takes_logs)[:steps]
        notes.append("Forecasts and intervals are conditional on the path given for exog.")
    return Future(future_dummies, path, tuple(notes))


def _path(data: object, argument: str, names: Sequence[str], steps: int, origin: Origin) -> Table:
    table = later_rows(data, argument, names)
    require_complete(table, names, argument)
    if len(table.values) < steps:
        raise InputError(
            f"{argument} has {counted(len(table.values), 'row')}, too few for "
            f"{counted(steps, 'step')}. Give a row for each step."
        )
    if table.labels is not None and table.labels.name != "step":
        origin.calendar.after(steps, table.labels[:steps], argument)
    return table


def read_given(
    sample: Sample, origin: Origin, steps: int, given: object, takes_logs: bool
) -> Floats:
    """By step and modelled series, in the model's units, with NaN in the cells left free."""
    table = as_table(given, "given")
    names = table.names if table.named else sample.names
    if len(names) != len(table.names) or not set(names) <= set(sample.names):
        raise InputError(
            f"given must have named columns from {listed(map(repr, sample.names))}, or a column "
            f"for each of them, and it has {listed(map(repr, table.names))}."
        )
    if np.isinf(table.values).any():
        raise InputError(
            "given has an infinite value. Use NaN for the cells that are to be forecast."
        )
    rows, calendar = np.arange(len(table.values)), origin.calendar
    if table.labels is not None and table.labels.name == "step":
        rows = table.labels.to_numpy(dtype=np.intp) - 1
    elif table.labels is not None and calendar.step is not None:
        dates = calendar.comparable(table.labels, "given")
        rows = rows if dates is None else calendar.labels(range(1, steps + 1)).get_indexer(dates)
    elif table.labels is not None:
        calendar.after(len(rows), table.labels, "given")
    is_used = ~np.isnan(table.values).all(axis=1)
    for row in np.flatnonzero(is_used & ((rows < 0) | (rows >= steps)))[:1].tolist():
        raise InputError(
            f"given has a value at {Timeline(len(rows), table.labels).text(row)}, which is not "
            f"among the {counted(steps, 'step')} ahead. Drop that row, or raise steps."
        )
    if len(set(rows[is_used].tolist())) < is_used.sum():
        raise InputError("given has two rows for one date. Keep one.")
    values = in_model_units(table, names, "given", sample, origin.recent, takes_logs)
    cells = np.full((steps, len(sample.names)), np.nan)
    cells[rows[is_used, None], [sample.names.index(name) for name in names]] = values[is_used]
    return cells


def simulation_size(steps: object, paths: object, series: int) -> tuple[int, int]:
    count = validate.whole_number("paths", paths, 1, MOST_VALUES // series)
    return horizon(steps, count * series), count
