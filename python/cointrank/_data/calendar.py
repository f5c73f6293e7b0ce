"""The dates that come after a sample."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import InputError, label_text
from cointrank._data.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

# Irregular dates may skip, but a gap this many times the sample's longest means missing rows.
SUSPICIOUS_GAP = 5


@dataclass(frozen=True)
class Calendar:
    last: Any = None
    """The latest label, as a whole number, a Period or a Timestamp; None if it is none of these."""
    step: int | str | None = None
    """What takes one label to the next: a number or a frequency. None if they are irregular."""
    longest_gap: float | None = None
    """In seconds, for dates that may skip, as trading days do."""
    name: str | None = None

    def labels(self, offsets: range) -> pd.Index:
        """Counted from the latest row. Irregular dates cannot be foreseen: those rows get steps."""
        import pandas as pd

        if self.step is None:
            return pd.RangeIndex(offsets.start, offsets.stop, name="step")
        if isinstance(self.step, int):
            first, stop = (self.last + self.step * i for i in (offsets.start, offsets.stop))
            return pd.RangeIndex.from_range(range(first, stop, self.step), name=self.name)
        if isinstance(self.last, pd.Period):
            ordinals = self.last.ordinal + self.last.freq.n * np.arange(offsets.start, offsets.stop)
            return pd.PeriodIndex.from_ordinals(ordinals, freq=self.last.freq, name=self.name)
        ahead = pd.date_range(self.last, periods=max(offsets.stop, 1), freq=self.step)
        behind = pd.date_range(end=self.last, periods=max(1 - offsets.start, 1), freq=self.step)
        start = offsets.start + len(behind) - 1
        return behind[:-1].append(ahead)[start : start + len(offsets)].rename(self.name)

    def after(self, rows: int, labels: pd.Index | None, argument: str) -> Calendar:
        """Moved on by `rows` rows. Their labels, if they have any, must be the ones that follow."""
        given = None if labels is None else self.comparable(labels, argument)
        if given is not None and self.longest_gap is not None:
            self._require_no_long_gap(given, argument)
            on_grid = self.step is not None and given.equals(self.labels(range(1, rows + 1)))
            return replace(self, last=given[-1], step=self.step if on_grid else None)
        if self.step is None:
            return replace(self, last=None, longest_gap=None)
        expected = self.labels(range(1, rows + 1))
        if given is not None and not given.equals(expected):
            row = int(np.argmax(given != expected))
            raise InputError(
                f"{argument} has {label_text(given[row])} where {label_text(expected[row])} is "
                f"due: the model's data ends at {label_text(self.last)}. Give every row after "
                "that, and no earlier one."
            )
        return replace(self, last=_plain(expected[-1]))

    def rows_seen(self, labels: pd.Index) -> int | None:
        """How many of some ascending labels are not after ours. None if they cannot be compared."""
        dates = self.comparable(labels, "The file")
        return None if dates is None else int((dates <= self.last).sum())

    def comparable(self, labels: pd.Index, argument: str) -> pd.Index | None:
        """In the form of our own, or None if we have nothing to compare them with."""
        import pandas as pd

        from cointrank._data.dates import as_dates

        if self.last is None:
            return None
        dates = as_dates(labels)
        if isinstance(self.last, int):
            if isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Y"):
                return pd.Index(dates.year, dtype=int)
            return labels if labels.dtype.kind in "iu" else None
        if isinstance(self.last, pd.Period) and isinstance(dates, pd.DatetimeIndex):
            return dates.tz_localize(None).to_period(self.last.freqstr)
        if isinstance(self.last, pd.Period) and dates is not None and dates.freq == self.last.freq:
            return dates
        if isinstance(self.last, pd.Timestamp) and isinstance(dates, pd.DatetimeIndex):
            if dates.tz is None or self.last.tz is None:
                dates = dates.tz_localize(None).tz_localize(self.last.tz)
            return (dates.tz_convert(self.last.tz) if dates.tz else dates).as_unit(self.last.unit)
        raise InputError(
            f"{argument} is labelled {label_text(labels[0])}, and the model's data ends at "
            f"{label_text(self.last)}. Label both in the same way."
        )

    def _require_no_long_gap(self, dates: pd.Index, argument: str) -> None:
        assert self.longest_gap is not None
        for before, date in zip([self.last, *dates[:-1]], dates, strict=True):
            gap = (date - before).total_seconds()
            if not 0 < gap <= SUSPICIOUS_GAP * self.longest_gap:
                fault = "is not later than" if gap <= 0 else "is suspiciously long after"
                raise InputError(
                    f"In {argument}, {label_text(date)} {fault} {label_text(before)}. Give every "
                    f"row after {label_text(self.last)}, and no earlier one; or give the values "
                    "without dates, which skips this check."
                )


def calendar_of(timeline: Timeline) -> Calendar:
    labels = timeline.labels
    if labels is None:
        return Calendar(timeline.offset + timeline.rows - 1, 1)
    import pandas as pd

    from cointrank._data.dates import as_dates

    name = None if labels.name is None else str(labels.name)
    dates = as_dates(labels)
    if labels.dtype.kind in "iu" and not isinstance(dates, pd.DatetimeIndex):
        step = _common_step(labels.to_numpy(dtype=np.int64))
        return Calendar(int(labels[-1]), step, name=name) if step else Calendar()
    if isinstance(dates, pd.PeriodIndex):
        if _common_step(dates.asi8) == dates[-1].freq.n:
            return Calendar(dates[-1], dates.freqstr, name=name)
        dates = dates.start_time
    if dates is None:
        return Calendar()
    frequency = dates.freqstr or pd.DatetimeIndex(dates, freq="infer").freqstr
    # Business days are regular only until the first holiday.
    may_skip = frequency in (None, "B", "C", "bh", "cbh")
    gap = (dates[1:] - dates[:-1]).max().total_seconds() if may_skip else None
    return Calendar(dates[-1], None if frequency in ("C", "cbh") else frequency, gap, name)


def _common_step(numbers: np.ndarray) -> int | None:
    steps = np.diff(numbers)
    return int(steps[0]) if steps[0] > 0 and (steps == steps[0]).all() else None


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label
