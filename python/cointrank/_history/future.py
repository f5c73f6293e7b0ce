"""What the caller assumes of the steps ahead: dates, exogenous series, dummies and given values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

import numpy as np

from cointrank._base import Floats, InputError, counted, listed, validate
from cointrank._calendar.seasons import Cycle
from cointrank._data.sample import Sample
from cointrank._data.table import MOST_VALUES, Values, as_table
from cointrank._dates.timeline import Timeline
from cointrank._history.later_rows import in_model_units, later_rows, require_numbers
from cointrank._history.origin import Origin, origin_notes, require_impulses
from cointrank._history.step_dates import StepDates

if TYPE_CHECKING:
    import pandas as pd

MOST_STEPS = 100_000
OVERFLOWS = "The model is explosive, and overflows this far ahead. Use fewer steps (--steps)."
ErrorKind = Literal["gaussian", "iid"]
ERROR_KINDS: tuple[ErrorKind, ...] = get_args(ErrorKind)
NO_SKIPS = (
    "The seasons ahead take no row to be missing. If one will be, as on a holiday, give the "
    "steps' dates (dates=, or --dates)."
)


def horizon(steps: object, values_per_step: int) -> int:
    return validate.whole_number("steps", steps, 1, min(MOST_STEPS, MOST_VALUES // values_per_step))


def require_size(argument: str, count: int, steps: int, values_per_step: int) -> None:
    """Refuses more paths, samples or the like than can be held for so many steps."""
    most = MOST_VALUES // (steps * values_per_step)
    if count > most:
        fewer = MOST_VALUES // (count * values_per_step)
        other = f", or at most {counted(fewer, 'step')}" if fewer else ""
        raise InputError(
            f"{count:,} {argument} of {counted(steps, 'step')} would need over {MOST_VALUES:,} "
            f"values. Ask for at most {most:,} {argument}{other}."
        )


class Future(NamedTuple):
    dummies: Floats
    exog: Floats
    """The path is in the model's units, and has no columns if there are no exogenous series."""
    notes: tuple[str, ...]
    given: Floats | None = None
    """The values are by step and modelled series, in the model's units. Free cells are NaN."""
    dates: pd.Index | None = None
    """These are the steps' dates, if the caller's take the place of the calendar's."""
    cycle: Cycle | None = None
    """This is the model's cycle of seasons, carried on through the steps."""


def read_future(
    sample: Sample,
    origin: Origin,
    steps: int,
    exog: object,
    dummies: object,
    dates: object = None,
    given: object = None,
) -> Future:
    notes, path = [*origin_notes(sample, origin)], np.empty((steps, 0))
    for argument, data, names in (
        ("exog", exog, sample.exog_names),
        ("dummies", dummies, sample.dummy_names),
    ):
        if data is not None and not names:
            raise InputError(f"The model was fitted without {argument}, so it can take none now.")

    ahead = StepDates(origin.calendar, steps, dates)
    future_dummies = np.zeros((steps, len(sample.dummy_names)))
    if dummies is not None:
        future_dummies = _path(dummies, "dummies", sample.dummy_names, ahead).values[:steps]
    elif sample.dummy_names:
        require_impulses(sample, "Pass dummies (--scenario), with a row for each step.")
        notes.append("The dummies are taken to be zero from here on.")

    if names := sample.exog_names:
        if exog is None:
            raise InputError(
                f"This partial system does not model {listed(map(repr, names))}. Pass exog, their "
                f"assumed path, with a row for each of the {steps} steps."
            )
        table = _path(exog, "exog", names, ahead)
        path = in_model_units(table, names, "exog", sample, origin.recent)[:steps]
        notes.append("Forecasts and intervals are conditional on the path given for exog.")

    cells = None if given is None else _given_cells(sample, origin, ahead, given)
    if cycle := origin.cycle:
        if (known := ahead.known()) is not None:
            cycle = cycle.over(origin.position, known)
        if cycle.skips and (known is None or len(known) < steps):
            notes.append(NO_SKIPS)
    return Future(future_dummies, path, tuple(notes), cells, ahead.own_labels(), cycle)


def _path(data: object, argument: str, names: Sequence[str], ahead: StepDates) -> Values:
    table = later_rows(data, argument, names)
    require_numbers(table, names, argument, ~np.isfinite(table.values))
    if len(table.values) < ahead.count:
        raise InputError(
            f"{argument} has {counted(len(table.values), 'row')}, too few for "
            f"{counted(ahead.count, 'step')}. Give a row for each step."
        )
    if table.labels is not None and _step_numbers(table.labels, ahead) is None:
        ahead.take(table.labels[: ahead.count], argument)
    return table


def _step_numbers(labels: pd.Index, ahead: StepDates) -> np.ndarray | None:
    """Returns the labels if they count the steps ahead. The data's index may be "step" too."""
    import pandas as pd

    if labels.name != "step" or isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        return None
    numbers = np.asarray(pd.to_numeric(labels.to_numpy(), errors="coerce"), dtype=float)
    if np.isnan(numbers).all():
        return None
    if not (np.isfinite(numbers) & (numbers == numbers.round())).all():
        raise InputError("An index named 'step' must hold whole numbers. Correct it, or rename it.")
    calendar = ahead.calendar
    if calendar.name == "step" and isinstance(calendar.last, int):
        # Numbers that could continue the data's own index are taken to do so.
        largest = min(calendar.last, ahead.count)
        if numbers.min() < 1 or numbers.max() > largest:
            return None
    return numbers.clip(0, MOST_STEPS + 1).astype(np.intp)


def _given_cells(sample: Sample, origin: Origin, ahead: StepDates, given: object) -> Floats:
    table, steps = as_table(given, "given"), ahead.count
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
    rows = np.arange(len(table.values))
    if table.labels is not None:
        numbers = _step_numbers(table.labels, ahead)
        rows = ahead.rows_of(table.labels) if numbers is None else numbers - 1
    is_used = ~np.isnan(table.values).all(axis=1)
    if (is_outside := is_used & ((rows < 0) | (rows >= steps))).any():
        row = int(is_outside.argmax())
        raise InputError(
            f"given has a value at {Timeline(len(rows), table.labels).text(row)}, which is not "
            f"among the {counted(steps, 'step')} ahead. Drop that row, or raise steps (--steps)."
        )
    if len(set(rows[is_used].tolist())) < is_used.sum():
        raise InputError("given has two rows for one date. Keep one.")
    values = in_model_units(table, names, "given", sample, origin.recent)
    cells = np.full((steps, len(sample.names)), np.nan)
    cells[rows[is_used, None], [sample.names.index(name) for name in names]] = values[is_used]
    return cells


def simulation_size(steps: object, paths: object, series: int) -> tuple[int, int]:
    length, count = horizon(steps, series), validate.whole_number("paths", paths, 1)
    require_size("paths", count, length, series)
    return length, count


def require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError(OVERFLOWS)
