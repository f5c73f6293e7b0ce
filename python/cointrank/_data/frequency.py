"""How often a sample was observed, as far as its labels tell."""

import numpy as np

from cointrank._base.arrays import Positions
from cointrank._data.timeline import Timeline

DAYS_IN_A_YEAR = 365.25


def rows_per_year(timeline: Timeline) -> int | None:
    """As if no date were skipped: 365 for trading days. None without dates."""
    if timeline.labels is None or timeline.rows < 3:
        return None
    import pandas as pd

    from cointrank._data.dates import as_dates

    dates = as_dates(timeline.labels)
    if dates is None:
        return None
    if isinstance(dates, pd.PeriodIndex):
        from cointrank._data.order import calendar_days

        # Periods may lie outside the range of timestamps.
        days = np.median(np.diff(calendar_days(dates)).astype(float))
        if not days:
            days = (dates[1].start_time - dates[0].start_time) / pd.Timedelta(days=1)
    else:
        days = np.median(np.diff(dates.tz_localize(None).to_numpy()) / np.timedelta64(1, "D"))
    return max(round(DAYS_IN_A_YEAR / float(days)), 1) if days > 0 else None


def weekdays(timeline: Timeline) -> Positions:
    """For dated rows: the same number from 0 to 6 for the same day of the week."""
    from cointrank._data.dates import as_dates
    from cointrank._data.order import calendar_days

    assert timeline.labels is not None
    dates = as_dates(timeline.labels)
    assert dates is not None
    return calendar_days(dates).astype(np.intp) % 7
