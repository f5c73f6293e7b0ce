"""Moving a model's origin by new rows, which may repeat some that it has."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cointrank._base import (
    Floats,
    InputError,
    Mask,
    Positions,
    column_sizes,
    counted,
    label_text,
    some_of,
)
from cointrank._data.gaps import USE_FILL, is_fill, straight_lines, with_every_row
from cointrank._data.sample import Sample
from cointrank._data.table import Values
from cointrank._dates.timeline import Timeline
from cointrank._history.later_rows import in_model_units, later_rows, require_numbers
from cointrank._history.origin import Origin, Rows, known_rows, known_timeline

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
    """Whether cells before those rows have changed, or have been given for the first time."""
    has_gaps: bool
    """Whether gaps bear on the origin, so that the model must fill its `recent` rows afresh."""


def append_rows(
    origin: Origin, sample: Sample, new_rows: object, exog: object, gaps: object = None
) -> Appended:
    origin = origin._replace(fills=True) if is_fill(gaps) else origin
    table, exog_labels = _all_series(sample, new_rows, exog, origin.fills)
    names, labels, calendar = sample.all_names, table.labels, origin.calendar
    levels = in_model_units(table, names, "new_rows", sample, origin.recent)
    values = np.hstack([levels, table.values[:, len(names) :]])
    dates = None if labels is None else calendar.comparable(labels, "new_rows")
    seen = _rows_seen(sample, origin, levels, dates)
    is_faulty = np.isinf(levels) if origin.fills else ~np.isfinite(levels)
    is_faulty[:seen] = False
    require_numbers(
        table, names, "new_rows", is_faulty, f", or use {USE_FILL}" * (not origin.fills)
    )
    revised, before = None, origin.revision
    if seen and (dates is not None or origin.filled):
        revised = _revised(origin, sample, values[:seen], None if dates is None else dates[:seen])
    elif 0 < seen < SURE_ROWS and _rows_recur(origin.recent):
        origin = origin._replace(
            revision=f"The first {seen} appended rows equal the model's last, and were taken for "
            "an overlap. Rows recur in this data, so that may be chance: dates would settle it."
        )
    origin, stop = revised or origin, len(values)
    if origin.fills:
        is_used = ~np.isnan(levels[:, len(sample.exog_names) :]).all(axis=1)
        stop = max(seen, int(np.flatnonzero(is_used).max(initial=-1)) + 1)
    remarks = [revised.revision] if revised and revised.revision != before else []
    if stop < len(values):
        remarks.append(f"Left out {counted(len(values) - stop, 'empty row')} after those appended.")
    new, later = values[seen:stop], slice(seen, stop)
    if len(new) and sample.sessions and dates is None:
        raise InputError(
            "The model keeps its sessions apart, so it needs each new row's date and time. Give "
            "the rows in a frame that has them."
        )
    if len(new):
        labels, dates = (None if index is None else index[later] for index in (labels, dates))
        if dates is not None and not seen:
            _require_new_date(origin, levels[0], dates[0])
        if exog_labels is not None and not (
            labels is not None and labels.equals(exog_labels[later])
        ):
            calendar.after(len(new), exog_labels[later], "exog")
        if origin.fills and dates is not None:
            new, dates = _with_skipped_rows(sample, origin, new, dates)
            if skipped := len(new) - (stop - seen):
                remarks.append(f"Added {counted(skipped, 'row')} that the appended dates skip.")
            labels = dates
        after, kept = calendar.after(len(new), labels, "new_rows"), None
        if after.is_dated:
            kept = calendar.labels(range(1, len(new) + 1)) if dates is None else dates
        origin = _with_seasons(origin, kept, labels).extended(Rows(new, kept), after)
    if remarks:
        origin = origin._replace(revision=" ".join(dict.fromkeys(remarks)))
    has_gaps = origin.doubt is not None or bool(revised and origin.filled)
    if origin.fills and (counts := np.isnan(new[:, : len(names)]).sum(axis=0)).any():
        origin, has_gaps = _with_more_gaps(origin, counts), True
    return Appended(origin, new, revised is not None, has_gaps)


def _with_more_gaps(origin: Origin, counts: Positions) -> Origin:
    return origin._replace(filled=tuple((counts + (origin.filled or 0)).tolist()))


def _with_skipped_rows(
    sample: Sample, origin: Origin, new: Floats, dates: pd.Index
) -> tuple[Floats, pd.Index]:
    """Adds a row of NaN for each that the new dates skip, by the spacing of the model's own."""
    from cointrank._dates.instants import joined

    calendar = origin.calendar
    if calendar.is_regular and dates.equals(calendar.labels(range(1, len(new) + 1))):
        return new, dates
    before = known_timeline(sample, origin).index()
    if (
        dates[0] <= calendar.last
        or not dates.is_monotonic_increasing
        or before[-1] != calendar.last
    ):
        return new, dates
    values = np.vstack([np.zeros((len(before), new.shape[1])), new])
    values, whole = with_every_row(values, Timeline(len(values), joined(before, dates)))
    is_new = whole.index() > calendar.last
    return values[is_new], whole.index()[is_new]


def _with_seasons(origin: Origin, kept: pd.Index | None, labels: pd.Index | None) -> Origin:
    """Dates still tell the season after rows without any have made the calendar lose track."""
    if origin.cycle is None:
        return origin
    if kept is None and labels is not None:
        kept = origin.calendar.anchored().comparable(labels, "new_rows")
    if kept is None:
        return origin
    return origin._replace(cycle=origin.cycle.over(origin.position, kept))


def _all_series(
    sample: Sample, new_rows: object, exog: object, fills: bool
) -> tuple[Values, pd.Index | None]:
    """Returns the columns in the sample's order, dummies last, and the labels of any `exog`."""
    if exog is not None and not sample.exog_names:
        raise InputError("The model has no exogenous series, so exog must be left out.")
    names = sample.names if exog is not None else sample.names + sample.exog_names
    table = later_rows(new_rows, "new_rows", names, sample.dummy_names, fills)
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
        # A value may arrive late, and alone.
        return seen if origin.fills or (seen and dates[seen - 1] == origin.calendar.last) else 0
    if len(levels) < MATCHING_ROWS:
        return 0
    first = max(origin.position - max(len(levels), len(origin.recent)), 0)
    known = known_rows(sample, origin, first).values[:, : levels.shape[1]]
    seen = _end_of_match(levels, known)
    if not seen and _nearly_repeat(*map(straight_lines, (levels, known))):
        raise InputError(
            "new_rows all but repeats rows that the model has, and not its last ones exactly. "
            "Without dates, revised rows cannot be matched: give only the new ones, or fit again."
        )
    return seen


def _end_of_match(levels: Floats, known: Floats) -> int:
    """Returns the row of `levels` after their longest repeat of the last `known` rows, or 0."""
    ends = 1 + np.flatnonzero(_agree(levels, known[-1]))
    if not ends.size or not (moved := np.flatnonzero(~_agree(known, known[-1]))).size:
        return 0
    # Rows that are all alike could repeat by chance, so a match must reach one that differs.
    least, best = max(len(known) - moved[-1], MATCHING_ROWS), (0, 0)
    # So could prices on a grid, and then nearly all the rows before must agree too.
    share = 0.9 if _rows_recur(known) else 0.0
    for stop in ends[ends >= least].tolist():
        count = min(stop, len(known))
        same = _agree(levels[stop - count : stop], known[-count:])
        if same[-least:].all() and same.mean() >= share:
            best = max(best, (int(same.sum()), stop))
    return best[1]


def _agree(rows: Floats, known: Floats) -> Mask:
    """Returns whether each row repeats the known one, in all cells that the model has seen."""
    is_same = (np.abs(rows - known) <= 1e-12 * np.abs(known)) | np.isnan(known)
    return np.asarray(is_same.all(axis=1))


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


def _revised(
    origin: Origin, sample: Sample, values: Floats, dates: pd.Index | None
) -> Origin | None:
    """Returns the origin with the caller's values in place of the model's, or None if all agree."""
    known, series = known_rows(sample, origin), len(sample.all_names)
    if dates is None or known.dates is None or sample.timeline.labels is None:
        places = len(known.values) + np.arange(-len(values), 0)
    else:
        from cointrank._dates.instants import places_of

        places = places_of(dates, known.dates)
    given, places = values[places >= 0], places[places >= 0]
    old = known.values[places]
    given = np.where(np.isfinite(given), given, old)
    tolerance = 8 * sample.resolution + 1e-12
    differs = ~np.isclose(given, old, tolerance, 0, equal_nan=True)[:, :series]
    if not differs.any():
        return None
    merged = known.values.copy()
    merged[places] = given
    if (is_late := differs & np.isnan(old[:, :series])).any():
        origin, differs = _with_more_gaps(origin, -is_late.sum(axis=0)), differs & ~is_late
    if len(rows := np.flatnonzero(differs.any(axis=1))):
        names = [sample.all_names[j] for j in np.flatnonzero(differs.any(axis=0))]
        origin = origin._replace(
            revision=f"The appended rows revised {counted(len(rows), 'earlier row')} of "
            f"{some_of(names)}, from {known_timeline(sample, origin).text(places[rows[0]])}. "
            "Forecasts start from the revised values, but the parameters rest on the old ones "
            "until refit()."
        )
    recent = merged[-len(origin.recent) :, :series].copy()
    kept = known.dates if origin.calendar.is_dated else None
    return origin._replace(recent=recent, added=(Rows(merged, kept),))
