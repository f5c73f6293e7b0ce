"""The numbers of seasons that a sample's dates suggest."""

import numpy as np

from cointrank._data.timeline import Timeline

# By the rows in a year: half-years, quarters, months, weeks, and the hours of a day.
SEASONS = {2: 2, 4: 4, 6: 6, 12: 12, 52: 52, 8766: 24}
UNDATED_SEASONS = (4, 12, 5, 7)
DAILY = 365


def season_counts(timeline: Timeline) -> tuple[int, ...]:
    """Seasons count rows, so daily data has none if some days are absent."""
    per_year = timeline.rows_per_year()
    if per_year is None:
        return UNDATED_SEASONS
    if per_year != DAILY:
        return (SEASONS[per_year],) if per_year in SEASONS else ()
    from cointrank._data.frequency import weekdays

    days = weekdays(timeline.index())
    count = len(np.unique(days))
    return (count,) if (days[count:] == days[:-count]).all() else ()
