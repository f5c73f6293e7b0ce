"""How often a sample was observed, as far as its labels tell."""

import numpy as np
import pandas as pd

from cointrank._base import Positions
from cointrank._data.dates import as_dates
from cointrank._data.order import calendar_days

DAYS_IN_A_YEAR = 365.25


def rows_per_year(labels: pd.Index) -> int | None:
    """As if no date were skipped: 365 for trading days. None if the labels are not dates."""
    dates = as_dates(labels)
    if dates is None or len(dates) < 3:
        return None
    days = float(np.median(np.diff(calendar_days(dates)).astype(float)))
    if not days:  # Only dates finer than a day are sure to lie in the range of timestamps.
        instants = dates.start_time if isinstance(dates, pd.PeriodIndex) else dates
        days = float(np.median((instants[1:] - instants[:-1]) / pd.Timedelta(days=1)))
    return max(round(DAYS_IN_A_YEAR / days), 1)


def weekdays(labels: pd.Index) -> Positions:
    """For dates: the same number from 0 to 6 for the same day of the week."""
    dates = as_dates(labels)
    assert dates is not None
    return calendar_days(dates).astype(np.intp) % 7
