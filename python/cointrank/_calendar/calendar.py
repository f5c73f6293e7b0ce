"""The dates that come after a sample."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import InputError, counted, label_text
from cointrank._dates.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

    from cointrank._calendar.recurrence import Recurrence

# Fewer steps than this reach the end of the calendar only in contrived data.
FEW_STEPS = 100


@dataclass(frozen=True)
class Calendar:
    last: Any = None
    """The latest label, as a whole number, a Period or a Timestamp; None if it is none of these."""
    step: int | str | Recurrence | None = None
    """What leads to the next: a number, a period's frequency or a rule. None if irregular."""
    longest_gap: float | None = None
    """In seconds, for dates that may skip, as trading days do."""
    name: str | None = None
    history: Any = field(default=None, compare=False)
    """The sample's dates, if it has any. They tell which gaps are usual."""

    @property
    def has_dates(self) -> bool:
        """Whether `labels` gives dates, and not numbers."""
        return self.step is not None and not isinstance(self.step, int)

    @property
    def keeps_dates(self) -> bool:
        """Whether the latest label is a date, so that later rows have dates too."""
        return self.last is not None and not isinstance(self.last, int)

    def labels(self, offsets: range) -> pd.Index:
        """Counted from the latest row. Irregular dates cannot be foreseen: those rows get steps."""
        import pandas as pd

        if self.step is None:
            return pd.RangeIndex(offsets.start, offsets.stop, name="step")
        if isinstance(self.step, int):
            first, stop = (self.last + self.step * i for i in (offsets.start, offsets.stop))
            return pd.RangeIndex.from_range(range(first, stop, self.step), name=self.name)
        if isinstance(self.step, str):
            ordinals = self.last.ordinal + self.last.freq.n * np.arange(offsets.start, offsets.stop)
            return pd.PeriodIndex.from_ordinals(ordinals, freq=self.last.freq, name=self.name)
        if (dates := self.step.around(self.last, offsets)) is None:
            raise InputError(
                f"The dates run out: {counted(offsets.stop - 1, 'step')} from "
                f"{label_text(self.last)} pass the last one that pandas can represent. Use fewer "
                "steps, or fit the model to the values without their dates."
            )
        return dates.rename(self.name)

    def require_reach(self, steps: int) -> None:
        """Refuses now what `labels` would, without making every date unless they may run out."""
        step = self.step
        if step is None or isinstance(step, int | str):
            return
        if steps > FEW_STEPS or self.last.year > datetime.MAXYEAR - FEW_STEPS:
            years = 2 * steps * (step.stride / datetime.timedelta(days=365))
            if self.last.year + years >= datetime.MAXYEAR:
                self.labels(range(1, steps + 1))

    def after(self, rows: int, labels: pd.Index | None, argument: str) -> Calendar:
        """Moved on by `rows` rows. Their labels, if they have any, must be the ones that follow."""
        given = None if labels is None else self.comparable(labels, argument)
        if self.step is None:
            if given is None:
                return replace(self, last=None, longest_gap=None)
            return self._after_gaps(given, argument)
        due = self.labels(range(1, rows + 1))
        # pandas 2 says that dates in two units are not `equals`.
        if given is not None and not (given.equals(due) or (given == due).all()):
            if isinstance(self.step, int | str):
                return self._off_periods(given, due, argument)
            return self._off_rule(self.step, given, due, argument)
        last = _plain(due[-1])
        if isinstance(self.step, int | str):
            return replace(self, last=last)
        step = self.step.ending_at(self.last, rows, last, was_due=True)
        return replace(self, last=last, step=step)

    def ahead(self, labels: pd.Index, argument: str) -> pd.Index:
        """The caller's dates for the steps to come. Daily and finer ones may have any gaps."""
        from cointrank._calendar.gaps import refuse_gap
        from cointrank._dates.detect import Dates
        from cointrank._dates.instants import instants_of, preceded_by
        from cointrank._dates.order import is_periodic

        own = self.anchored()
        given = None if self.history is None else own.comparable(labels, argument)
        if given is None:
            raise InputError(f"The model's data has no dates, so {argument} must be left out.")
        if not isinstance(given, Dates) or is_periodic(self.history):
            self.after(len(given), given, argument)
        else:
            both = preceded_by(own._in_instants().last, instants_of(given))
            for row in np.flatnonzero(both[1:] <= both[:-1])[:1].tolist():
                refuse_gap(both, row, argument)
        return given.rename(self.name)

    def pauses_until(self, given: Any) -> bool:
        """Whether a market may be closed from our latest date to the first of these."""
        from cointrank._calendar.gaps import closures
        from cointrank._dates.instants import instants_of, preceded_by

        if not self.keeps_dates:
            return False
        dates = preceded_by(self._in_instants().last, instants_of(given))
        return bool(closures(self.history, dates)[0])

    def anchored(self) -> Calendar:
        """If rows without dates have made it lose track, then as it was at the sample's end."""
        if self.last is not None or self.history is None:
            return self
        return calendar_of(Timeline(len(self.history), self.history))

    def rows_seen(self, labels: pd.Index) -> int | None:
        """How many of some ascending labels are not after ours. None if they cannot be compared."""
        dates = self.comparable(labels, "The file")
        return None if dates is None else int((dates <= self.last).sum())

    def comparable(self, labels: pd.Index, argument: str) -> pd.Index | None:
        """In the form of our own, or None if we have nothing to compare them with."""
        import pandas as pd

        from cointrank._dates.detect import as_dates
        from cointrank._dates.instants import in_unit, in_zone, instants_of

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
        if isinstance(self.last, pd.Timestamp) and dates is not None:
            return in_unit(in_zone(instants_of(dates), self.last.tz), self.last.unit)
        raise InputError(
            f"{argument} is labelled {label_text(labels[0])}, and the model's data ends at "
            f"{label_text(self.last)}. Label both in the same way."
        )

    def _after_gaps(self, given: Any, argument: str) -> Calendar:
        from cointrank._calendar.gaps import longest_gap_with
        from cointrank._dates.instants import preceded_by

        assert self.longest_gap is not None
        dates = preceded_by(self.last, given)
        longest = longest_gap_with(dates, self.longest_gap, self.history, argument)
        return replace(self, last=given[-1], step=None, longest_gap=longest)

    def _off_rule(self, rule: Recurrence, given: Any, due: Any, argument: str) -> Calendar:
        """For timestamps that are not all the ones that were due."""
        from cointrank._calendar.gaps import closures, leeway
        from cointrank._dates.instants import preceded_by, seconds_between

        # A sample within one summer or winter does not show which clock it keeps.
        other = replace(rule, in_utc=not rule.in_utc)
        may_be_other = self.last.tz and not rule.slip and other.fits(self.history)
        if may_be_other and (given == other.around(self.last, range(1, len(given) + 1))).all():
            return replace(self, last=given[-1], step=other)
        dates = preceded_by(self.last, given)
        is_near = abs(given - due) <= leeway(rule.stride)
        moved = np.append(bool(rule.slip), given != due)
        if is_near.all() and not moved[-2:].all():
            step = rule.ending_at(self.last, len(given), given[-1], was_due=False)
            return replace(self, last=given[-1], step=step)
        if self.longest_gap is not None:
            return self._after_gaps(given, argument)
        row = int(np.argmin(is_near))
        if not is_near.all() and not closures(self.history, dates)[row]:
            raise self._not_due(given[row], due[row], argument)
        usual = max(rule.stride.total_seconds(), seconds_between(dates)[: row + 1].max())
        return replace(self, longest_gap=float(usual))._after_gaps(given, argument)

    def _off_periods(self, given: pd.Index, due: pd.Index, argument: str) -> Calendar:
        """Likewise for numbers and periods, of which only those within a day may pause."""
        from cointrank._calendar.recurrence import is_duration

        if isinstance(self.step, str) and is_duration(self.last.freq):
            return self._in_instants().after(len(given), given, argument)
        row = int(np.argmax(given != due))
        raise self._not_due(given[row], due[row], argument)

    def _in_instants(self) -> Calendar:
        import pandas as pd

        from cointrank._calendar.recurrence import Recurrence
        from cointrank._dates.instants import instants_of

        if not isinstance(self.last, pd.Period):
            return self
        last = instants_of(pd.PeriodIndex([self.last]))[0]
        return replace(self, last=last, step=Recurrence(self.last.freq))

    def _not_due(self, label: Any, due: Any, argument: str) -> InputError:
        return InputError(
            f"{argument} has {label_text(label)} where {label_text(due)} is due: the model's data "
            f"ends at {label_text(self.last)}. Give every row after that, and no earlier one."
        )


def calendar_of(timeline: Timeline) -> Calendar:
    labels = timeline.labels
    if labels is None:
        return Calendar(timeline.offset + timeline.rows - 1, 1)
    import pandas as pd

    from cointrank._calendar.recurrence import recurrence_of
    from cointrank._dates.detect import as_dates
    from cointrank._dates.instants import instants_of, seconds_between

    name = None if labels.name is None else str(labels.name)
    dates = as_dates(labels)
    if labels.dtype.kind in "iu" and not isinstance(dates, pd.DatetimeIndex):
        step = _common_step(labels.to_numpy(dtype=np.int64))
        return Calendar(int(labels[-1]), step, None, name, dates) if step else Calendar()
    if dates is None:
        return Calendar()
    if isinstance(dates, pd.PeriodIndex) and _common_step(dates.asi8) == dates[-1].freq.n:
        return Calendar(dates[-1], dates.freqstr, None, name, dates)
    dates = instants_of(dates)
    rule = recurrence_of(dates)
    gap = float(seconds_between(dates).max()) if rule is None or rule.may_skip else None
    return Calendar(dates[-1], rule, gap, name, dates)


def _common_step(numbers: np.ndarray) -> int | None:
    steps = np.diff(numbers)
    return int(steps[0]) if steps[0] > 0 and (steps == steps[0]).all() else None


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label
