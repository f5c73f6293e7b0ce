"""The order and spacing of labelled rows, which must form one series with no period left out."""

import numpy as np
import pandas as pd

from cointrank._base import Positions, label_text
from cointrank._base.wording import USE_BY
from cointrank._dates.detect import Dates, as_dates, is_date_name
from cointrank._dates.instants import DAY, instants_of, seconds_between
from cointrank._dates.parse_text import RowError

DAYS_IN_A_YEAR = 365.25
# More dates in a row than this are a hole in the data, not a holiday.
LONGEST_CLOSURE = 10
# The most days between rows, finest first.
SPACINGS = {"intraday": 0, "daily": 5, "weekly": 9, "monthly": 45, "quarterly": 135}
SPACINGS |= {"half-yearly": 270, "annual": 500}


def is_newest_first(labels: pd.Index) -> bool:
    """Raises unless the labels are distinct and, if they are dates, in order one way or the other.

    Other labels say nothing about time, unless they are numbers under a name such as "time": a
    reversed frame's row numbers descend.
    """
    if labels.hasnans:
        row = int(np.argmax(labels.isna()))
        raise RowError.at(row, f"Row {row} has no date. Give it one or drop it.")
    dates: pd.Index | None = as_dates(labels)
    if dates is None and is_date_name(labels.name) and labels.dtype.kind in "fiu":
        dates = labels
    distinct = labels if dates is None else dates
    if not distinct.is_unique:
        row = int(np.argmax(distinct.duplicated()))
        label = label_text(labels[row])
        remedy = (
            "Reset the index"
            if dates is None
            else "Keep one row for each date, with a column for each series"
        )
        hint = f" {USE_BY}" * (2 * distinct.nunique() <= len(distinct) + 1)
        raise RowError.at(row, f"The label {label} is on more than one row. {remedy}.{hint}")
    if dates is None or dates.is_monotonic_increasing:
        return False
    if dates.is_monotonic_decreasing:
        return True
    rises = np.diff(dates.argsort().argsort()) > 0
    row = int(np.argmax(rises != (rises.mean() >= 0.5)))
    raise RowError.at(
        row + 1,
        f"The dates are out of order: {label_text(labels[row + 1])} follows "
        f"{label_text(labels[row])}. Sort the rows by date.",
    )


def require_every_period(labels: pd.Index) -> None:
    """Daily and finer dates may skip, as trading days do. Longer periods may not."""
    dates = as_dates(labels)
    if isinstance(dates, pd.DatetimeIndex) and dates.freq is not None:
        return  # Its own frequency vouches for it, though periods such as retail quarters vary.
    counts = None if dates is None or len(dates) < 3 else _nearest_periods(dates)
    if counts is None:
        return
    steps = counts[1:] - counts[:-1]
    if not np.count_nonzero(steps - steps[0]):
        return
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    row = int(np.argmax(steps != usual))
    remedy = (
        "Supply the missing period, fill it with gaps='fill' (--gaps fill), or use the rows on one "
        "side of it (--first, --last)"
    )
    raise RowError.at(
        row + 1,
        f"The dates are unevenly spaced: {label_text(labels[row])} is followed by "
        f"{label_text(labels[row + 1])}. "
        f"{remedy if steps[row] > usual else 'Keep one row for each period'}.",
    )


def is_periodic(dates: Dates) -> bool:
    """Whether the dates are weeks, months or longer periods, which may not skip."""
    if dates.freq is not None and dates.freq.freqstr[0] in "YQMW":
        return True
    return _nearest_periods(dates) is not None


def period_counts(dates: Dates) -> np.ndarray | None:
    """Numbers ascending dates by their week, month or longer period. Finer ones give None."""
    counts = _nearest_periods(dates)
    return counts if counts is not None and (np.diff(counts) > 0).all() else None


def rows_per_year(labels: pd.Index) -> int | None:
    """Counts a year's rows as if none were skipped: 365 for trading days, None without dates."""
    dates = as_dates(labels)
    if dates is None or len(dates) < 3:
        return None
    days = float(np.median(np.diff(calendar_days(dates)).astype(float)))
    if not days:
        days = float(np.median(seconds_between(instants_of(dates)))) / DAY.total_seconds()
    return max(round(DAYS_IN_A_YEAR / days), 1)


def spacing_of(dates: Dates) -> str:
    days = np.median(np.diff(calendar_days(dates)).astype(int)) if len(dates) > 1 else 0
    fitting = (name for name, most in SPACINGS.items() if days <= most)
    return next(fitting, f"spaced by {round(days / 365)} years")


def calendar_days(dates: Dates) -> np.ndarray:
    """Returns the local day on which each date starts, as datetime64[D]."""
    if isinstance(dates, pd.PeriodIndex):
        return np.asarray(dates.asfreq("D", how="S").asi8).astype("datetime64[D]")
    return dates.tz_localize(None).to_numpy().astype("datetime64[D]")


def _nearest_periods(dates: Dates) -> np.ndarray | None:
    """Numbers dates by their week, month or longer period, which a stray date may share."""
    if isinstance(dates, pd.PeriodIndex) and dates.freqstr.lstrip("0123456789")[0] in "YQMW":
        return np.asarray(dates.asi8)
    days = calendar_days(dates)
    day_numbers: Positions = days.astype(np.intp)
    steps = day_numbers[1:] - day_numbers[:-1]
    usual = np.median(steps) if len(steps) else 0
    if usual == 7:
        # Stata starts each year's 52 weeks on 1 January, so the last has 8 or 9 days.
        years = days.astype("datetime64[Y]")
        week, extra_days = np.divmod((days - years).astype(np.intp), 7)
        if not extra_days.any() and week.max() < 52:
            return np.asarray(52 * years.astype(np.intp) + week)
    if usual in (7, 14, 21, 28) and len(steps) > 1 and np.mean(steps == usual) > 0.6:
        # A holiday moves a weekly observation by a day or two.
        weekday = np.bincount(day_numbers % 7).argmax()
        weeks: Positions = (day_numbers - weekday + 3) // 7
        if usual < 28 or (steps == 28).mean() > 0.8:
            return weeks
    if usual < 28:
        weekly = usual >= 7 and steps.min() >= 7 and not (steps % 7).any()
        return day_numbers // 7 if weekly else None
    months = days.astype("datetime64[M]").astype(np.int64)
    return months if np.mean(np.diff(months) > 0) > 0.9 else None
