"""The rows of a file between two dates, and at a lower frequency."""

from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, Mask, counted, label_text, some_of
from cointrank._dates.detect import Dates
from cointrank._dates.instants import ends_of, instants_of
from cointrank._dates.lookup import bounds_of
from cointrank._dates.order import SPACINGS, spacing_of
from cointrank._files.settings import FREQUENCIES, Settings, option

MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "annual": 12}
# Holidays may take so many of a period's working days, and this share more.
HOLIDAYS, HOLIDAY_SHARE = 6, 0.08
# As shares of a day's rows: what the first and last days need, and what summer time takes.
WHOLE_DAY, CLOCK_CHANGE = 0.9, 0.05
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
    code, how, index = settings.frequency_code, settings.aggregate or "mean", frame.index
    if not isinstance(index, Dates):
        raise InputError(
            f"{file} has no dates, so it cannot be brought to a {option('frequency')}."
        )
    if len(index) == 1 and not isinstance(index, pd.PeriodIndex):
        raise InputError(
            f"{file} has one row, which does not show how much of a period it covers. Give the "
            "rows before it too."
        )
    own = spacing_of(index if len(index) > 1 else pd.period_range(index[0], periods=2))
    wanted = FREQUENCIES[code]
    if SPACINGS.get(own, np.inf) > SPACINGS[wanted]:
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
        days = [times[seen] for seen in frame.notna().to_numpy().T]
        is_whole[:] = np.array(
            [_is_covered(d, pd.PeriodIndex(counts.index), own, how) for d in days]
        ).T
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


def _is_covered(days: pd.DatetimeIndex, periods: pd.PeriodIndex, own: str, how: str) -> Mask:
    """Says which periods one series' weekly or finer rows cover, given the day of each row."""
    if not len(days):
        return np.zeros(len(periods), bool)
    dates, counts = np.unique(days.to_numpy("M8[D]"), return_counts=True)
    usual = np.sort(counts)[len(counts) // 2]
    shares = np.minimum(counts / usual, 1)
    uses = np.bincount(pd.DatetimeIndex(dates).day_of_week, minlength=7)
    week = np.arange(7) == uses.argmax() if own == "weekly" else uses > uses.max() / 10
    if len(dates) < 7 and own != "weekly":
        week |= np.arange(7) < (7 if week[5:].any() else 5)
    has_holidays = own != "weekly" and not week.all()
    busy = "".join(map(str, week.astype(int)))

    starts, ends = (edge.to_numpy("M8[D]") for edge in (periods.start_time, periods.end_time))
    places = np.searchsorted(starts, dates, "right") - 1
    due = np.busday_count(starts, ends + 1, busy)
    lacking = due - np.bincount(places, shares, len(periods))
    is_whole: Mask = (lacking <= due / 2) & np.isin(np.arange(len(periods)), places)
    if how == "sum":
        is_strict = not has_holidays and 2 * (counts == usual).sum() > len(counts)
        is_whole &= lacking <= (CLOCK_CHANGE if is_strict else HOLIDAYS + HOLIDAY_SHARE * due)
    lasts = dates[np.searchsorted(places, np.arange(len(periods)), "right") - 1]
    after = np.busday_count(lasts + 1, ends + 1, busy)
    if how == "last":
        is_whole &= after <= (HOLIDAYS if own != "weekly" else 1)
    before = np.busday_count(starts[places[0]], dates[0], busy)
    for end, spare in ((0, before), (-1, after[places[-1]])):
        is_whole[places[end]] &= spare <= has_holidays and shares[end] >= WHOLE_DAY
    return is_whole
