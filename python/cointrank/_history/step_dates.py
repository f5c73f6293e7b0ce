"""The dates of a forecast's steps: the calendar's, unless the caller's arguments show others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import InputError, counted, label_text
from cointrank._calendar.calendar import Calendar

if TYPE_CHECKING:
    import pandas as pd


class StepDates:
    """Learns the steps' dates from each argument in turn, and requires the later ones to agree."""

    def __init__(self, calendar: Calendar, count: int, dates: Any) -> None:
        self.calendar, self.count = calendar, count
        self.is_asked = dates is not None
        self.dates = None if dates is None else calendar.ahead(_labels(dates, count), "dates")

    def known(self) -> pd.Index | None:
        """Returns the dates that are known, which may be those of the first few steps alone."""
        if self.dates is None and self.calendar.is_regular:
            return self.calendar.labels(range(1, self.count + 1))
        return self.dates

    def own_labels(self) -> pd.Index | None:
        """A forecast of irregular dates is labelled by step unless `dates` asks otherwise."""
        if self.is_asked or self.dates is None:
            return self.dates
        if not self.calendar.foresees_dates:
            return None
        if len(self.dates) < self.count:
            return Calendar().labels(range(1, self.count + 1))
        is_due = (self.dates == self.calendar.labels(range(1, self.count + 1))).all()
        return None if is_due else self.dates.rename(self.calendar.name)

    def take(self, labels: pd.Index, argument: str) -> None:
        """Adopts the labels of successive steps from the first, or checks them if it has dates."""
        own = self._comparable(labels, argument)
        if own is None:
            return
        if self.dates is None:
            self.calendar.after(len(labels), labels, argument)
            self.dates = own[: self.count]
        elif (differs := own != self.dates).any():
            row = int(differs.argmax())
            raise InputError(
                f"{argument} has {label_text(own[row])} at step {row + 1}, which another argument "
                f"dates {label_text(self.dates[row])}. Give both the same dates."
            )

    def rows_of(self, labels: pd.Index) -> np.ndarray:
        """Returns the 0-based step of each row of `given`, or -1."""
        from cointrank._dates.instants import places_of

        own, known = self._comparable(labels, "given"), self.known()
        if own is not None and known is not None:
            rows = places_of(own, known)
            if (rows >= 0).any() or self.dates is not None or not self.calendar.pauses_until(own):
                return rows
        self.take(labels, "given")
        return np.arange(len(labels))

    def _comparable(self, labels: pd.Index, argument: str) -> pd.Index | None:
        return self.calendar.anchored().comparable(labels, argument)


def _labels(dates: Any, steps: int) -> pd.Index:
    import pandas as pd

    from cointrank._dates.detect import as_dates

    is_flat = pd.api.types.is_list_like(dates) and getattr(dates, "ndim", 1) == 1
    labels = dates if isinstance(dates, pd.Index) else pd.Index(list(dates) if is_flat else [dates])
    if labels.hasnans or as_dates(labels.rename("date")) is None:
        raise InputError("dates must be a list of dates, one for each step.")
    if len(labels) < steps:
        raise InputError(
            f"dates has {counted(len(labels), 'date')}, too few for {counted(steps, 'step')}. "
            "Give one for each step."
        )
    return labels[:steps].rename("date")
