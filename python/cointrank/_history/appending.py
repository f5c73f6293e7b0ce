"""Moving a model's origin by new rows, which may repeat some that it has."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, column_sizes, counted, label_text, some_of
from cointrank._data.sample import Sample
from cointrank._data.table import Values
from cointrank._history.later_rows import in_model_units, later_rows, require_complete
from cointrank._history.origin import Origin, Rows, known_rows

if TYPE_CHECKING:
    import pandas as pd

# Rows without dates are taken to repeat the model's if so many in a row are the same.
MATCHING_ROWS = 3
# So many are beyond chance, even for prices on a grid.
SURE_ROWS = 12


class Appended(NamedTuple):
    origin: Origin
    new: Floats
    """These are the rows after the old origin, with all series and then the dummies."""
    is_revised: bool


def append_rows(origin: Origin, sample: Sample, new_rows: object, exog: object) -> Appended:
    table, exog_labels = _all_series(sample, new_rows, exog)
    names, labels, calendar = sample.all_names, table.labels, origin.calendar
    levels = in_model_units(table, names, "new_rows", sample, origin.recent)
    values = np.hstack([levels, table.values[:, len(names) :]])
    dates = None if labels is None else calendar.comparable(labels, "new_rows")
    seen = _rows_seen(sample, origin, levels, dates)
    require_complete(table, names, "new_rows", first=seen)

    revised = None
    if seen and dates is not None:
        revised = _revised(origin, sample, values[:seen], dates[:seen])
    elif 0 < seen < SURE_ROWS and _rows_recur(origin.recent):
        origin = origin._replace(
            revision=f"The first {seen} appended rows equal the model's last, and were taken for "
            "an overlap. Rows recur in this data, so that may be chance: dates would settle it."
        )
    origin, new = revised or origin, values[seen:]
    if len(new):
        if dates is not None and not seen:
            _require_new_date(origin, levels[0], dates[0])
        after = calendar.after(len(new), None if labels is None else labels[seen:], "new_rows")
        if exog_labels is not None:
            calendar.after(len(new), exog_labels[seen:], "exog")
        kept = None
        if after.is_dated:
            kept = calendar.labels(range(1, len(new) + 1)) if dates is None else dates[seen:]
        origin = _with_seasons(origin, kept, labels, seen).extended(Rows(new, kept), after)
    return Appended(origin, new, revised is not None)


def _with_seasons(
    origin: Origin, kept: pd.Index | None, labels: pd.Index | None, seen: int
) -> Origin:
    """Dates still tell the season after rows without any have made the calendar lose track."""
    if origin.cycle is None:
        return origin
    if kept is None and labels is not None:
        kept = origin.calendar.anchored().comparable(labels[seen:], "new_rows")
    if kept is None:
        return origin
    return origin._replace(cycle=origin.cycle.over(origin.position, kept))


def _all_series(sample: Sample, new_rows: object, exog: object) -> tuple[Values, pd.Index | None]:
    """Returns the columns in the sample's order, dummies last, and the labels of any `exog`."""
    if exog is not None and not sample.exog_names:
        raise InputError("The model has no exogenous series, so exog must be left out.")
    names = sample.names if exog is not None else sample.names + sample.exog_names
    table = later_rows(new_rows, "new_rows", names, optional=sample.dummy_names)
    modelled, exogenous, dummies = np.hsplit(table.values, [len(sample.names), len(names)])
    labels = None
    if exog is not None:
        other = later_rows(exog, "exog", sample.exog_names)
        if len(other.values) != len(modelled):
            raise InputError(
                f"exog has {counted(len(other.values), 'row')} and new_rows has {len(modelled)}. "
                "Give both the same rows."
            )
        exogenous, labels = other.values, other.labels
    return table._replace(values=np.hstack([exogenous, modelled, dummies])), labels


def _rows_seen(sample: Sample, origin: Origin, levels: Floats, dates: pd.Index | None) -> int:
    """Counts the leading rows that run up to the model's last, and include it."""
    if dates is not None:
        seen = int((dates <= origin.calendar.last).sum())
        return seen if seen and dates[seen - 1] == origin.calendar.last else 0
    if len(levels) < MATCHING_ROWS:
        return 0
    first = max(origin.position - max(len(levels), len(origin.recent)), 0)
    known = known_rows(sample, origin, first).values[:, : levels.shape[1]]
    seen = _end_of_match(levels, known)
    if not seen and _nearly_repeat(levels, known):
        raise InputError(
            "new_rows all but repeats rows that the model has, and not its last ones exactly. "
            "Without dates, revised rows cannot be matched: give only the new ones, or fit again."
        )
    return seen


def _end_of_match(levels: Floats, known: Floats) -> int:
    """Returns the row of `levels` after their longest repeat of the last `known` rows, or 0."""
    ends = 1 + np.flatnonzero((np.abs(levels - known[-1]) <= 1e-12 * np.abs(levels)).all(axis=1))
    if not ends.size or not (moved := np.flatnonzero((known != known[-1]).any(axis=1))).size:
        return 0
    # Rows that are all alike could repeat by chance, so a match must reach one that differs.
    least, best = max(len(known) - moved[-1], MATCHING_ROWS), (0, 0)
    # So could prices on a grid, and then nearly all the rows before must agree too.
    share = 0.9 if _rows_recur(known) else 0.0
    for stop in ends[ends >= least].tolist():
        count = min(stop, len(known))
        same = np.isclose(levels[stop - count : stop], known[-count:], 1e-12, 0).min(axis=1)
        if same[-least:].all() and same.mean() >= share:
            best = max(best, (int(same.sum()), stop))
    return best[1]


def _rows_recur(rows: Floats) -> bool:
    return len(np.unique(rows, axis=0)) < len(rows)


def _nearly_repeat(levels: Floats, known: Floats) -> bool:
    """Whether the first rows make the moves of some `known` ones, as a revised download does."""
    start = int(np.abs(known - levels[0]).sum(axis=1).argmin())
    count = min(len(levels), len(known) - start)
    ours, theirs = (np.diff(rows[:count], axis=0) for rows in (known[start:], levels))
    if (is_move := ours.any(axis=1)).sum() < SURE_ROWS:
        return False
    is_alike = np.abs(theirs - ours)[is_move] <= 0.02 * (usual := ours.std(axis=0))
    return bool(is_alike.mean(axis=0).min() >= 0.8 and (usual > 1e-6 * column_sizes(ours)).any())


def _require_new_date(origin: Origin, row: Floats, date: object) -> None:
    """A period's end would pass for the next one's start, moved by a holiday."""
    calendar, (before, last) = origin.calendar, origin.recent[-2:]
    is_repeat = calendar.foresees_dates and (row == last).all() and (before != last).all()
    if is_repeat and date != calendar.labels(range(1, 2))[0]:
        raise InputError(
            f"new_rows repeats the model's last row, of {label_text(calendar.last)}, under the "
            f"date {label_text(date)}. Date the rows as the model's data was dated."
        )


def _revised(origin: Origin, sample: Sample, values: Floats, dates: pd.Index) -> Origin | None:
    """Returns the origin with the caller's values in place of the model's, or None if all agree."""
    known, series = known_rows(sample, origin), len(sample.all_names)
    if known.dates is None or sample.timeline.labels is None:
        places = len(known.values) + np.arange(-len(values), 0)
    else:
        from cointrank._dates.instants import places_of

        places = places_of(dates, known.dates)
    given, places = values[places >= 0], places[places >= 0]
    old = known.values[places]
    given = np.where(np.isfinite(given), given, old)
    differs = ~np.isclose(given, old, rtol=8 * sample.resolution + 1e-12, atol=0)[:, :series]
    if not differs.any():
        return None
    merged, rows = known.values.copy(), np.flatnonzero(differs.any(axis=1))
    merged[places] = given
    names = [sample.all_names[j] for j in np.flatnonzero(differs.any(axis=0))]
    note = (
        f"The appended rows revised {counted(len(rows), 'earlier row')} of {some_of(names)}, from "
        f"{label_text(dates[len(dates) - len(places) + rows[0]])}. Forecasts start from the "
        "revised values, but the parameters rest on the old ones until refit()."
    )
    recent = merged[-len(origin.recent) :, :series].copy()
    kept = known.dates if origin.calendar.is_dated else None
    return origin._replace(recent=recent, added=(Rows(merged, kept),), revision=note)
