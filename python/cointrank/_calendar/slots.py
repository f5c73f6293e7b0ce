"""Places for rows that repeat in time."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Positions


class Slots(NamedTuple):
    """The places for rows within a repeating period. Times are in microseconds from 1970."""

    period: int
    slots: tuple[int, ...]
    """Where each place begins within a period, ascending."""
    in_utc: bool
    """Whether the times are in UTC, and not on the local clock."""

    def places(self, times: Positions) -> Positions:
        """Numbers the place of each time. A time between two slots belongs to the earlier."""
        periods, within = np.divmod(times, self.period)
        return np.asarray(periods * len(self.slots) + np.searchsorted(self.slots, within, "right"))
