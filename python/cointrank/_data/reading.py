"""From the caller's tables to a checked `Sample`."""

from itertools import zip_longest

import numpy as np

from cointrank._base import Floats, InputError, counted, frozen, label_text
from cointrank._base.wording import USE_BY
from cointrank._data.gaps import (
    USE_FILL,
    is_fill,
    with_every_row,
)
from cointrank._data.logarithms import logged_names, resolution_in_logs, to_logs
from cointrank._data.overlap import is_stacked, require_overlap
from cointrank._data.sample import MOST_SERIES, TRIMMED, RaggedEnd, Sample, is_impulses
from cointrank._data.table import Values, as_table
from cointrank._dates.timeline import Timeline, once_per_timeline

WOULD_USE = f" With {USE_FILL}, a model would use what they hold."


def read_sample(
    data: object,
    exog: object = None,
    dummies: object = None,
    log: object = False,
    gaps: object = None,
    argument: str = "data",
) -> Sample:
    fills = is_fill(gaps)
    main = as_table(data, argument)
    exogenous = None if exog is None else _companion(exog, "exog", main)
    regressors = None if dummies is None else _companion(dummies, "dummies", main)
    tables = [table for table in (exogenous, main, regressors) if table]
    values = np.hstack([table.values for table in tables]) if tables[1:] else main.values
    notes = tuple(note for table in (main, exogenous, regressors) if table for note in table.notes)
    resolution = max(main.resolution, exogenous.resolution if exogenous else 0.0)
    table = oldest_first(main._replace(values=values, resolution=resolution, notes=notes))
    others = exogenous.names if exogenous else (), regressors.names if regressors else ()
    try:
        return checked_sample(
            table, Timeline(len(values), table.labels), log, fills, *others, argument
        )
    except InputError as error:
        if not is_stacked(notes):
            raise
        raise InputError(f"{error} {USE_BY}") from None


def oldest_first(table: Values) -> Values:
    if table.labels is None:
        return table
    from cointrank._dates.order import is_newest_first

    if not is_newest_first(table.labels):
        return table
    notes = (*table.notes, "The rows were newest first, and were reversed.")
    return table._replace(values=table.values[::-1], labels=table.labels[::-1], notes=notes)


def checked_sample(
    table: Values,
    timeline: Timeline,
    log: object,
    fills: bool,
    exog_names: tuple[str, ...] = (),
    dummy_names: tuple[str, ...] = (),
    argument: str = "data",
) -> Sample:
    """The table's values run oldest first, and have the exogenous series before those that it
    names and the dummies after."""
    values, notes, series = table.values, list(table.notes), exog_names + table.names
    names, modelled = series + dummy_names, slice(len(exog_names), len(series))
    _check_columns(names, len(series), table)
    ragged_end, has_gaps = None, bool(np.count_nonzero(np.isfinite(values)) < values.size)
    if has_gaps:
        _require_values(values, names, timeline)
        used = np.flatnonzero(~np.isnan(values[:, modelled]).all(axis=1))
        first, last = int(used[0]), int(used[-1]) + 1
        start, stop = (first, last) if fills else _complete_rows(values, names, timeline)
        for end, count, lost in (
            ("start", start, start - first),
            ("end", len(values) - stop, last - stop),
        ):
            if count:
                advice = WOULD_USE * (lost > 0)
                notes.append(f"Trimmed {counted(count, 'row')} {TRIMMED.format(end)}{advice}")
        if last > stop:
            lacking = tuple(names[j] for j in np.flatnonzero(np.isnan(values[stop])))
            ragged_end = RaggedEnd(last - start, lacking)
        values, timeline = values[start:stop], timeline.between(start, stop)
    values, timeline, added = with_due_rows(values, timeline, fills)
    notes, has_gaps = [*notes, *added], fills and bool(has_gaps or added)

    levels, resolution = np.ascontiguousarray(values[:, : len(series)]), table.resolution
    if logged := logged_names(log, series):
        levels = to_logs(levels, series, logged, argument, timeline)
        resolution = resolution_in_logs(resolution, levels)
    dummies = values[:, len(series) :].copy()
    sample = Sample(
        levels=frozen(levels),
        names=table.names,
        exog_names=exog_names,
        dummies=frozen(
            _known_dummies(dummies, dummy_names, timeline, notes) if has_gaps else dummies
        ),
        dummy_names=dummy_names,
        timeline=timeline,
        resolution=resolution,
        notes=tuple(notes),
        logged=logged,
        ragged_end=ragged_end,
        fills=fills,
    )
    sample = sample.with_values(levels) if has_gaps else sample
    return sample.showing_logs() if table.is_logged else sample


def with_due_rows(
    values: Floats, timeline: Timeline, fills: bool
) -> tuple[Floats, Timeline, list[str]]:
    """Adds the rows that the dates skip, with a note, or refuses such dates unless it `fills`."""
    given = timeline.rows
    if fills:
        values, timeline = with_every_row(values, timeline)
    _require_every_period(timeline)
    added = timeline.rows - given
    return (
        values,
        timeline,
        [f"Added {counted(added, 'row')} that the dates skip."] if added else [],
    )


@once_per_timeline
def _require_every_period(timeline: Timeline) -> None:
    if timeline.labels is not None:
        from cointrank._dates.order import require_every_period

        require_every_period(timeline.labels)


def _known_dummies(
    dummies: Floats, names: tuple[str, ...], timeline: Timeline, notes: list[str]
) -> Floats:
    for name, values in zip(names, dummies.T, strict=True):
        if not (is_missing := np.isnan(values)).any():
            continue
        if not is_impulses(values[~is_missing]):
            raise InputError(
                f"The dummy {name!r} has no value at {timeline.text(int(is_missing.argmax()))}, "
                "and only series can be filled. Give it a value in every row, and give the data "
                "the same rows, with NaN where it has none."
            )
        values[is_missing] = 0
        notes.append(f"Took the dummy {name!r} to be zero in {counted(is_missing.sum(), 'row')}.")
    return dummies


def _companion(data: object, argument: str, main: Values) -> Values:
    """Reads a table that must have the rows of the main one."""
    table = as_table(data, argument)
    if not (table.labels is None or main.labels is None or table.labels.equals(main.labels)):
        ours, theirs = (list(map(label_text, labels)) for labels in (main.labels, table.labels))
        for row, (own, other) in enumerate(zip_longest(ours, theirs, fillvalue="nothing")):
            if own != other:
                raise InputError(
                    f"{argument} has other rows than data ({len(theirs)} against {len(ours)}): at "
                    f"position {row} it has {other} where data has {own}. Give both the same index."
                )
    if len(table.values) != len(main.values):
        raise InputError(
            f"{argument} has {counted(len(table.values), 'row')} and data has "
            f"{len(main.values)}. Give both the same rows."
        )
    return table


def _check_columns(names: tuple[str, ...], series: int, main: Values) -> None:
    if series > MOST_SERIES:
        rows = len(main.values)
        is_dated = main.labels is not None and str(main.labels.dtype).startswith(("date", "period"))
        hint = f"Choose some (--columns). {USE_BY}"
        if rows < series and not (is_dated or is_stacked(main.notes)):
            hint = "Rows are time: does it need transposing? If not, choose some (--columns)."
        raise InputError(
            f"The data has {series} series of {counted(rows, 'row')}, and a system can have at "
            f"most {MOST_SERIES} series. {hint}"
        )
    if len(set(names)) < len(names):
        name = next(name for name in names if names.count(name) > 1)
        raise InputError(
            f"Column {name!r} is in more than one of data, exog and dummies. Keep it in one, or "
            "rename it."
        )


def _require_values(values: Floats, names: tuple[str, ...], timeline: Timeline) -> None:
    if len(infinite := np.argwhere(np.isinf(values))):
        row, column = infinite[0]
        raise InputError(
            f"Column {names[column]!r} is infinite at {timeline.text(int(row))}. Correct the "
            "value: the logarithm of zero is a common cause."
        )
    if len(empty := np.flatnonzero(np.isnan(values).all(axis=0))):
        raise InputError(
            f"Column {names[empty[0]]!r} has only missing values. Leave it out (--columns)."
        )


def _complete_rows(values: Floats, names: tuple[str, ...], timeline: Timeline) -> tuple[int, int]:
    """Returns the span between the incomplete rows at the ends. Raises for any inside it."""
    finite = np.isfinite(values)
    complete = np.flatnonzero(finite.all(axis=1))
    require_overlap(finite, names)
    start, stop = int(complete[0]), int(complete[-1]) + 1
    if len(gaps := np.argwhere(~finite[start:stop])):
        row, column = gaps[0]
        more = f" (the first of {len(gaps)} gaps)" if len(gaps) > 1 else ""
        raise InputError(
            f"Column {names[column]!r} has a missing value inside the sample, at "
            f"{timeline.text(start + int(row))}{more}. Fill it with {USE_FILL}, or use the "
            "rows on one side of it (--first, --last)."
        )
    return start, stop
