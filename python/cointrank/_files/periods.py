"""The rows of a file between two dates, and at a lower frequency."""

from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, counted, label_text, some_of
from cointrank._dates.detect import Dates
from cointrank._dates.instants import ends_of, instants_of
from cointrank._dates.lookup import bounds_of
from cointrank._dates.order import SPACINGS, spacing_of
from cointrank._files.settings import FREQUENCIES, Settings, option

MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "annual": 12}
# A period of daily or finer rows needs this share of the usual number, and one at an end of
# intraday rows the second.
LEAST_SHARE, WHOLE_SHARE = 0.5, 0.9
NAMES = {"mean": "means", "last": "last values", "sum": "sums"}


def rows_within(index: pd.Index | None, rows: int, settings: Settings, file: str) -> slice:
    """Returns the rows from `first` to `last`, both included, of an ascending index."""
    is_kept = np.ones(rows, bool)
    for name, label in (("first", settings.first), ("last", settings.last)):
        if label is None:
            continue
        if not isinstance(index, Dates):
            if not str(label).isdecimal():
                raise InputError(
                    f"{file} has no dates, so {option(name)} must be a row's number, from 0."
                )
            starts: Any = np.arange(rows)
            ends: Any = starts
            bounds: Any = int(label), int(label)
        else:
            starts = instants_of(index).tz_localize(None)
            ends = ends_of(index) if isinstance(index, pd.PeriodIndex) else starts
            bounds = bounds_of(str(label) if isinstance(label, int | np.integer) else label, index)
        if bounds is None:
            raise InputError(
                f"{option(name)} must be a date, such as 1990, 1990Q3, 1990-07 or 1990-07-15, and "
                f"is {label!r}."
            )
        is_kept &= ends >= bounds[0] if name == "first" else starts <= bounds[1]
    if not is_kept.any():
        span = (
            f"{label_text(index[0])} to {label_text(index[-1])}"
            if isinstance(index, Dates)
            else f"0 to {rows - 1}"
        )
        raise InputError(f"{file} runs from {span}, and has no row between --first and --last.")
    return slice(int(is_kept.argmax()), rows - int(is_kept[::-1].argmax()))


def aggregated(
    frame: pd.DataFrame, settings: Settings, file: str
) -> tuple[pd.DataFrame, list[str]]:
    """Brings the frame to the frequency that was asked for. A period that a series covers only in
    part has no value, since that would not compare with the others."""
    code, how, index = settings.frequency_code, settings.aggregate, frame.index
    if not isinstance(index, Dates):
        raise InputError(
            f"{file} has no dates, so it cannot be brought to a {option('frequency')}."
        )
    own, wanted = spacing_of(index), FREQUENCIES[code]
    if len(index) > 1 and SPACINGS.get(own, np.inf) > SPACINGS[wanted]:
        raise InputError(
            f"{file} is {own}, and cannot be made {wanted}. Choose the lowest frequency among the "
            f"files with {option('frequency')}."
        )
    if own == wanted and isinstance(index, pd.PeriodIndex):
        return frame, []
    times = instants_of(index).tz_localize(None)
    periods = times.to_period(code)
    by_period = frame.groupby(periods.rename(index.name))
    result, counts = getattr(by_period, how)(), by_period.count()
    is_whole = counts > 0
    if own in MONTHS:
        is_whole = counts >= MONTHS[wanted] // MONTHS[own]
    elif own != wanted:
        is_whole = _cover_periods(frame, times, counts, how)
    result, partial = result.where(is_whole), result.index[((counts > 0) & ~is_whole).any(axis=1)]
    used = np.flatnonzero(is_whole.any(axis=1))
    if not used.size:
        raise InputError(
            f"{file} covers no whole {wanted} period. Choose a higher {option('frequency')}."
        )
    result = result.iloc[used[0] : used[-1] + 1]
    notes = [
        f"Took {wanted} {NAMES[how]} of the {own} rows, which gives {counted(len(result), 'row')}."
    ] * (own != wanted)
    if len(partial):
        notes.append(
            f"Left out the values of {some_of(list(map(label_text, partial)), 3)} that cover only "
            "part of the period."
        )
    return result.to_timestamp() if code == "D" else result, notes


def _cover_periods(
    frame: pd.DataFrame, times: pd.DatetimeIndex, counts: pd.DataFrame, how: str
) -> pd.DataFrame:
    """Returns whether weekly or finer rows cover each period. Working days may lack one at an end,
    which may be a holiday."""
    periods, present = pd.PeriodIndex(counts.index), frame.notna().to_numpy()
    usual = counts.where(counts > 0).median()
    is_whole = (counts >= LEAST_SHARE * usual).to_numpy().copy()
    step, is_intraday = pd.Series(times).diff().median(), spacing_of(times) == "intraday"
    on_weekdays = step == pd.Timedelta(days=1) and (times.day_of_week >= 5).mean() < 0.05
    if how == "sum" and not (on_weekdays or is_intraday):
        # A row that is absent or empty would count as zero.
        due = (ends_of(periods) - instants_of(periods) + pd.Timedelta(seconds=1)) // step
        sizes = frame.groupby(times.to_period(periods.freqstr)).size().to_numpy()
        is_whole &= counts.to_numpy() >= np.maximum(due.to_numpy(), sizes)[:, None]
    for j in np.flatnonzero(present.any(axis=0)).tolist():
        first, last = times[present[:, j]][[0, -1]]
        ends = periods.get_indexer(pd.DatetimeIndex([first, last]).to_period(periods.freqstr))
        spare = ((periods[ends[0]].start_time, first), (last, periods[ends[1]].end_time))
        for place, (start, stop) in zip(ends.tolist(), spare, strict=True):
            if is_intraday:
                is_whole[place, j] &= counts.iat[place, j] >= WHOLE_SHARE * usual.iloc[j]
            elif on_weekdays:
                days = np.busday_count(start.date(), stop.date() + pd.Timedelta(days=1))
                is_whole[place, j] &= days <= 2
            else:
                is_whole[place, j] &= stop - start < step
    return pd.DataFrame(is_whole, counts.index, counts.columns)
