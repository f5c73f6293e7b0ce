"""How often a sample was observed, as far as its labels tell."""

import numpy as np
import pandas as pd

from cointrank._dates.detect import as_dates
from cointrank._dates.instants import DAY, instants_of, seconds_between
from cointrank._dates.order import calendar_days

DAYS_IN_A_YEAR = 365.25


def rows_per_year(labels: pd.Index) -> int | None:
    """As if no date were skipped: 365 for trading days. None if the labels are not dates."""
    dates = as_dates(labels)
    if dates is None or len(dates) < 3:
        return None
    days = float(np.median(np.diff(calendar_days(dates)).astype(float)))
    if not days:
        days = float(np.median(seconds_between(instants_of(dates)))) / DAY.total_seconds()
    return max(round(DAYS_IN_A_YEAR / days), 1)
