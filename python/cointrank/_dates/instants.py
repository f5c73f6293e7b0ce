"""Dates across units and clocks.

pandas 2 takes nanoseconds by default, which reach only from 1677 to 2262, and does not always see
that equal dates in two units are equal. These functions work in any unit.
"""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from cointrank._dates.parse_text import Dates, as_instants

DAY = datetime.timedelta(days=1)
# In microseconds.
HOUR_LENGTH = 3600 * 10**6
DAY_LENGTH = 24 * HOUR_LENGTH
WEEK_LENGTH = 7 * DAY_LENGTH


def instants_of(dates: Dates) -> pd.DatetimeIndex:
    """Returns the dates as timestamps. A period stands for its start."""
    if isinstance(dates, pd.DatetimeIndex):
        return dates
    if dates.freqstr.endswith("ns"):
        return dates.start_time
    return as_instants(np.asarray(dates.asfreq("us", how="S").asi8))


def ends_of(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    if periods.freqstr.endswith("ns"):
        return periods.end_time
    return as_instants(np.asarray(periods.asfreq("us", how="E").asi8))


def index_of(date: pd.Timestamp) -> pd.DatetimeIndex:
    """Returns an index of one date, in that date's own unit."""
    index = pd.DatetimeIndex(np.array([date.asm8]))
    return index if date.tz is None else index.tz_localize("UTC").tz_convert(date.tz)


def in_unit(dates: pd.DatetimeIndex, unit: Any) -> pd.DatetimeIndex:
    """Converts the dates to a unit, or leaves them as they are if it cannot hold them."""
    if dates.unit == unit:
        return dates
    try:
        converted = dates.as_unit(unit)
    except (ValueError, OverflowError):
        return dates
    return converted if (converted == dates).all() else dates


def _alike(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Brings two sets of labels to one form, so that pandas can match or join them."""
    if first.dtype == second.dtype or not (isinstance(first, Dates) and isinstance(second, Dates)):
        return first, second
    one, other = instants_of(first), instants_of(second)
    other = in_unit(other, one.unit)
    one = in_unit(one, other.unit)
    return (one, other) if one.unit == other.unit else (one.as_unit("us"), other.as_unit("us"))


def joined(first: pd.Index, second: pd.Index) -> pd.Index:
    first, second = _alike(first, second)
    return first.append(second)


def places_of(labels: pd.Index, among: pd.Index) -> np.ndarray:
    """Returns the position of each label `among` the others, or -1 if it is not there."""
    among, labels = _alike(among, labels)
    return among.get_indexer(labels)


def preceded_by(date: pd.Timestamp, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(joined(index_of(date), dates))


def in_zone(dates: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """Converts the dates to a zone. If either side has no zone, the local times are kept."""
    if dates.tz is not None and zone is not None:
        return dates.tz_convert(zone)
    return from_clock(clock_times(dates, False), False, zone)


def clock_times(dates: pd.DatetimeIndex, in_utc: bool) -> pd.DatetimeIndex:
    """Returns what the local clock, or one in UTC, shows at each date."""
    if dates.tz is None:
        return dates
    return dates.tz_convert(None) if in_utc else dates.tz_localize(None)


def from_clock(times: pd.DatetimeIndex, in_utc: bool, zone: Any) -> pd.DatetimeIndex:
    """Gives clock times a zone. A skipped time moves forward, and a repeated one is the first."""
    if zone is None:
        return times
    if in_utc:
        return times.tz_localize("UTC").tz_convert(zone)
    return times.tz_localize(zone, np.ones(len(times), bool), nonexistent="shift_forward")


def microseconds(dates: pd.DatetimeIndex, in_utc: bool) -> np.ndarray:
    """Returns the times on the local or the UTC clock, in microseconds from 1970."""
    times = clock_times(dates, in_utc).to_numpy()
    return times.astype("datetime64[us]", copy=False).view(np.int64)


def seconds_between(dates: pd.DatetimeIndex) -> np.ndarray:
    return np.asarray(np.diff(clock_times(dates, True).to_numpy()) / np.timedelta64(1, "s"))


def has_summer_time(date: pd.Timestamp) -> bool:
    """Whether the clocks of the date's zone change in that year."""
    if date.tz is None or not datetime.MINYEAR < date.year < datetime.MAXYEAR:
        return False
    days = (datetime.datetime(date.year, month, 1, tzinfo=datetime.UTC) for month in (1, 4, 7, 10))
    return len({day.astimezone(date.tz).utcoffset() for day in days}) > 1
