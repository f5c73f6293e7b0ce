"""Several files on one axis of dates, and the days on which a market was shut."""

from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from cointrank._base import InputError, counted, label_text
from cointrank._data.gaps import USE_FILL
from cointrank._dates.detect import Dates
from cointrank._dates.missing_rows import with_missing_rows
from cointrank._dates.order import (
    LONGEST_CLOSURE,
    SPACINGS,
    calendar_days,
    period_counts,
    require_every_period,
    spacing_of,
)
from cointrank._files.cells import Provenance, require_size, some
from cointrank._files.settings import FREQUENCIES, option

# As a share of the dates. Weekends come to less, and a few thinly traded securities to more.
_MOST_HOLIDAYS = 0.35
KEEP_THEM = f"With {USE_FILL}, they are kept."
_MONTHLY = {"monthly": "M", "quarterly": "Q", "annual": "Y"}


def join(
    frames: Sequence[pd.DataFrame], files: Sequence[str], unit: str, fills: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Joins the frames over their whole spans, less the days on which any one market was shut.
    Those days stay if their gaps are to be filled."""
    indexes = [_dates(frame, file) for frame, file in zip(frames, files, strict=True)]
    spacing = spacing_of(indexes[0])
    for file, index in zip(files, indexes, strict=True):
        if (other := spacing_of(index)) != spacing:
            raise InputError(
                f"{files[0]} is {spacing} and {file} is {other}. Bring them to the lower one with "
                f"{option('frequency', _lower(*map(spacing_of, indexes)))}."
            )
    indexes, notes = _comparable(indexes, spacing)
    for index, file in zip(indexes, files, strict=True):
        if not index.is_unique:
            date = label_text(index[index.duplicated()][0])
            raise InputError(f"{file} has more than one row for {date}. Keep one.")
    union = _union(indexes).rename(indexes[0].name)
    width = sum(frame.shape[1] for frame in frames)
    require_size(len(union), width, Provenance("The joined table"))
    parts = [f.set_axis(index).reindex(union) for f, index in zip(frames, indexes, strict=True)]
    joined = pd.concat(parts, axis=1)

    named = some(files, 4)
    closed = np.zeros(len(union), dtype=bool)
    if spacing in ("intraday", "daily"):
        for index in indexes:
            closed |= _holidays(union.isin(index))
        if 2 * closed.sum() > len(union):
            raise InputError(
                f"{named} share few dates. Put them on the same dates and times, "
                f"or use a lower {option('frequency')}."
            )
    else:
        try:
            whole = with_missing_rows(union) if fills else None
            require_every_period(whole[0] if whole else union)
        except InputError as error:
            raise InputError(
                f"The dates of {named} do not line up. {error} Or match them by period, "
                f"with {option('frequency')}."
            ) from None
        if period_counts(union) is None:
            raise InputError(
                f"The dates of {named} do not line up. Date each period by the same day, or match "
                f"them by period with {option('frequency')}."
            )
    notes.insert(0, f"Joined {len(files)} {unit}s on their dates.")
    closed &= not fills
    if closed.any():
        notes.append(f"{_dropped(union[closed], f'that not every {unit} has')} {KEEP_THEM}")
    return joined[~closed], notes


def _lower(*spacings: str) -> str:
    """Returns the letter of the highest frequency to which both can be brought."""
    days = max(SPACINGS.get(spacing, SPACINGS["annual"]) for spacing in spacings)
    return next(code for code, name in reversed(FREQUENCIES.items()) if SPACINGS[name] >= days)


def without_holidays(
    frame: pd.DataFrame, is_long: bool, fills: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Some sources list a holiday with no values, where others leave the day out.

    The series of a long table may also each have their own holidays, as those of several files may.
    """
    index = frame.index
    if not isinstance(index, pd.DatetimeIndex) or spacing_of(index) != "daily":
        return frame, []
    closed = _short_runs(frame.isna().all(axis=1).to_numpy())
    reason = "on which no series has a value"
    if fills and (index[~closed].day_of_week >= 5).mean() > 0.1:
        return frame, []  # Series that run through weekends have no holidays.
    if is_long and not fills:
        holidays = np.any([_holidays(present) for present in frame.notna().to_numpy().T], axis=0)
        if holidays.mean() <= _MOST_HOLIDAYS:
            closed, reason = closed | holidays, "that not every series has"
    if closed.all() or not closed.any():
        return frame, []
    return frame[~closed], [_dropped(index[closed], reason)]


def _holidays(present: np.ndarray) -> np.ndarray:
    """Marks the short runs of absent dates between the first that is present and the last."""
    seen = present.cumsum()
    return _short_runs(~present & (seen > 0) & (seen < seen[-1]))


def _dropped(dates: pd.Index, reason: str) -> str:
    examples = some([label_text(date) for date in dates], 3)
    return f"Dropped {counted(len(dates), 'date')} {reason}: {examples}."


def _short_runs(flags: np.ndarray) -> np.ndarray:
    runs = np.cumsum(~flags)
    lengths = np.bincount(runs, weights=flags)
    return np.asarray(flags & (lengths[runs] <= LONGEST_CLOSURE))


def _dates(frame: pd.DataFrame, file: str) -> Dates:
    if not isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex) or len(frame) < 2:
        raise InputError(
            f"{file} has no dates to join on. Add a date column, or name it with "
            f"{option('date_column')}."
        )
    return frame.index


def _union(indexes: Sequence[Dates]) -> Dates:
    first: pd.Index = indexes[0]
    return cast(Dates, first.append(list(indexes[1:])).unique().sort_values())


def _comparable(indexes: list[Dates], spacing: str) -> tuple[list[Dates], list[str]]:
    """Sources date one period in different ways: by its first day, its last, or a closing time."""
    if all(isinstance(i, pd.PeriodIndex) and i.dtype == indexes[0].dtype for i in indexes):
        return indexes, []
    if spacing == "intraday":
        zones = {getattr(index, "tz", None) for index in indexes}
        if len(zones) == 1:
            return indexes, []
        if None in zones:
            raise InputError("Only some of the files give a time zone. Give one in all or none.")
        return [pd.DatetimeIndex(i).tz_convert("UTC") for i in indexes], ["The times are in UTC."]
    days: list[Dates] = [
        pd.DatetimeIndex(calendar_days(index).astype("datetime64[us]"), name=index.name)
        for index in indexes
    ]
    has_periods = any(isinstance(index, pd.PeriodIndex) for index in indexes)
    if spacing in _MONTHLY:
        union = _union(days)
        periods = pd.DatetimeIndex(union).to_period(_MONTHLY[spacing])
        if has_periods or not periods.is_unique or period_counts(union) is None:
            matched: list[Dates] = [pd.DatetimeIndex(d).to_period(_MONTHLY[spacing]) for d in days]
            return matched, [f"The {spacing} rows are matched by calendar period."]
    return days, []
