"""Checks that labelled rows form one series in time, with no period left out."""

import numpy as np
import pandas as pd

from cointrank._arrays import Positions
from cointrank._data.dates import Dates, as_dates
from cointrank._data.timeline import label_text
from cointrank._errors import InputError


def is_newest_first(labels: pd.Index) -> bool:
    """Raises unless the labels are distinct and, if they are dates, in order one way or the other.

    Other labels say nothing about time: a reversed frame's row numbers descend.
    """
    if labels.hasnans:
        row = int(np.argmax(labels.isna()))
        raise InputError(f"Row {row} has no date. Give it one or drop it.")
    dates = as_dates(labels)
    distinct = labels if dates is None else dates
    if not distinct.is_unique:
        label = label_text(labels[int(np.argmax(distinct.duplicated()))])
        remedy = "Reset the index" if dates is None else "Keep one row for each date"
        raise InputError(f"The label {label} is on more than one row. {remedy}.")
    if dates is None or dates.is_monotonic_increasing:
        return False
    if dates.is_monotonic_decreasing:
        return True
    rises = np.diff(dates.argsort().argsort()) > 0
    row = int(np.argmax(rises != (rises.mean() >= 0.5)))
    raise InputError(
        f"The dates are out of order: {label_text(labels[row + 1])} follows "
        f"{label_text(labels[row])}. Sort the rows by date."
    )


def require_every_period(labels: pd.Index) -> None:
    """Daily and finer dates may skip, as trading days do. Longer periods may not."""
    dates = as_dates(labels)
    counts = None if dates is None or len(dates) < 3 else period_counts(dates)
    if counts is None:
        return
    steps = np.diff(counts)
    if steps.max() > steps.min():
        row = int(np.argmax(steps > np.median(steps) if steps.max() > np.median(steps) else -steps))
        raise InputError(
            f"The dates are unevenly spaced: {label_text(labels[row])} is followed by "
            f"{label_text(labels[row + 1])}. Supply the missing period, or use the rows on one "
            "side of it."
        )


def period_counts(dates: Dates) -> np.ndarray | None:
    """Ascending dates as a count of weeks, months or longer periods; None if they are finer."""
    if isinstance(dates, pd.PeriodIndex):
        if dates.freqstr.lstrip("0123456789")[0] in "YQMW":
            return np.asarray(dates.asi8)
        dates = dates.start_time
    days = dates.tz_localize(None).to_numpy().astype("datetime64[D]")
    day_numbers: Positions = days.astype(np.intp)
    steps = day_numbers[1:] - day_numbers[:-1]
    if steps.min() >= 7 and not (steps % 7).any() and np.median(steps) < 28:
        return day_numbers // 7
    months = days.astype("datetime64[M]").astype(np.int64)
    return months if np.median(steps) >= 28 and np.diff(months).min() > 0 else None
