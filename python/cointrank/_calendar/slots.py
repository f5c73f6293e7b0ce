"""Places for rows that repeat in time."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Positions


class Slots(NamedTuple):
    """All times are in microseconds from 1970."""

    period: int
    slots: tuple[int, ...]
    """Where each place begins within a period, ascending."""
    in_utc: bool
    """Or else on the local clock."""

    def places(self, times: Positions) -> Positions:
        """Numbered one after another. A time between two slots belongs to the earlier."""
        periods, within = np.divmod(times, self.period)
        places: Positions = periods * len(self.slots) + np.searchsorted(self.slots, within, "right")
        return places
