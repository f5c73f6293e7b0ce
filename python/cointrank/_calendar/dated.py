"""The calendars of dates: periods, timestamps that follow a rule, and irregular ones."""

import datetime
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from cointrank._base import InputError, counted, label_text
from cointrank._calendar.calendar import Calendar, Counted
from cointrank._calendar.gaps import closures, leeway, longest_gap_with, refuse_gap
from cointrank._calendar.recurrence import Recurrence, is_duration, recurrence_of
from cointrank._dates.detect import as_dates
from cointrank._dates.instants import in_unit, in_zone, instants_of, preceded_by, seconds_between
from cointrank._dates.order import is_periodic

# Fewer steps than this reach the end of the calendar only in contrived data.
FEW_STEPS = 100


@dataclass(frozen=True, kw_only=True)
class Dated(Calendar):
    """The base of the calendars whose latest label is a date."""

    is_dated = True

    def pauses_until(self, given: Any) -> bool:
        return bool(closures(self.history, self._from_last(given))[0])

    def _require_ahead(self, given: pd.Index, argument: str) -> None:
        """Daily and finer dates may have any gaps, as long as they move forward."""
        if is_periodic(self.history):
            self.after(len(given), given, argument)
            return
        dates = self._from_last(given)
        if (backward := np.flatnonzero(dates[1:] <= dates[:-1])).size:
            refuse_gap(dates, int(backward[0]), argument)

    @property
    def _instant(self) -> pd.Timestamp:
        return cast(pd.Timestamp, self.last)

    def _from_last(self, given: Any) -> pd.DatetimeIndex:
        """Returns the latest date and then the given ones, as timestamps."""
        return preceded_by(self._instant, instants_of(given))

    def comparable(self, labels: pd.Index, argument: str) -> pd.Index:
        dates = as_dates(labels)
        own = None if dates is None else self._in_own_form(dates)
        if own is None:
            raise InputError(
                f"{argument} is labelled {label_text(labels[0])}, and the model's data ends at "
                f"{label_text(self.last)}. Label both in the same way."
            )
        return own

    def _in_own_form(self, dates: Any) -> pd.Index | None:
        return in_unit(in_zone(instants_of(dates), self.last.tz), self.last.unit)

    def _after_gaps(self, given: Any, longest_gap: float, argument: str) -> Calendar:
        longest = longest_gap_with(self._from_last(given), longest_gap, self.history, argument)
        return Irregular(last=given[-1], longest_gap=longest, name=self.name, history=self.history)


@dataclass(frozen=True, kw_only=True)
class Periods(Dated):
    """Periods of one frequency, none of them missing."""

    is_regular = True

    def labels(self, offsets: range) -> pd.Index:
        ordinals = self.last.ordinal + self.last.freq.n * np.arange(offsets.start, offsets.stop)
        return pd.PeriodIndex.from_ordinals(ordinals, freq=self.last.freq, name=self.name)

    @property
    def _instant(self) -> pd.Timestamp:
        return instants_of(pd.PeriodIndex([self.last]))[0]

    def _in_own_form(self, dates: Any) -> pd.Index | None:
        if isinstance(dates, pd.DatetimeIndex):
            return dates.tz_localize(None).to_period(self.last.freqstr)
        return pd.PeriodIndex(dates) if dates.freq == self.last.freq else None

    def _after_others(self, given: Any, due: Any, argument: str) -> Calendar:
        """Only periods within a day may pause."""
        if not is_duration(self.last.freq):
            return super()._after_others(given, due, argument)
        rule = Recurrence(self.last.freq)
        timed = Timestamps(last=self._instant, rule=rule, name=self.name, history=self.history)
        return timed.after(len(given), given, argument)


@dataclass(frozen=True, kw_only=True)
class Timestamps(Dated):
    """Timestamps that a rule gives, although a holiday may move one by a little."""

    rule: Recurrence
    longest_gap: float | None = None
    """The longest gap so far in seconds, if the dates may skip as business days do."""
    is_regular = True

    def labels(self, offsets: range) -> pd.Index:
        if (dates := self.rule.around(self.last, offsets)) is None:
            raise InputError(
                f"The dates run out: {counted(offsets.stop - 1, 'step')} from "
                f"{label_text(self.last)} pass the last one that pandas can represent. Use fewer "
                "steps, or fit the model to the values without their dates."
            )
        return dates.rename(self.name)

    def require_reach(self, steps: int) -> None:
        if steps > FEW_STEPS or self.last.year > datetime.MAXYEAR - FEW_STEPS:
            years = 2 * steps * (self.rule.stride / datetime.timedelta(days=365))
            if self.last.year + years >= datetime.MAXYEAR:
                self.labels(range(1, steps + 1))

    def _after_due(self, due: pd.Index) -> Calendar:
        rule = self.rule.ending_at(self.last, len(due), due[-1], was_due=True)
        return replace(self, last=due[-1], rule=rule)

    def _after_others(self, given: Any, due: Any, argument: str) -> Calendar:
        rule = self.rule
        # A sample within one summer or winter does not show which clock it keeps.
        other = replace(rule, in_utc=not rule.in_utc)
        may_be_other = self.last.tz and not rule.slip and other.fits(self.history)
        if may_be_other and (given == other.around(self.last, range(1, len(given) + 1))).all():
            return replace(self, last=given[-1], rule=other)
        is_near = abs(given - due) <= leeway(rule.stride)
        moved = np.append(bool(rule.slip), given != due)
        if is_near.all() and not moved[-2:].all():
            rule = rule.ending_at(self.last, len(given), given[-1], was_due=False)
            return replace(self, last=given[-1], rule=rule)
        if self.longest_gap is not None:
            return self._after_gaps(given, self.longest_gap, argument)
        dates, row = self._from_last(given), int(np.argmin(is_near))
        if not is_near.all() and not closures(self.history, dates)[row]:
            raise self._not_due(given[row], due[row], argument)
        usual = max(rule.stride.total_seconds(), seconds_between(dates)[: row + 1].max())
        return self._after_gaps(given, float(usual), argument)


@dataclass(frozen=True, kw_only=True)
class Irregular(Dated):
    """Timestamps that cannot be foreseen, such as trading days."""

    longest_gap: float
    """The longest gap so far, in seconds."""

    def _after_any(self, given: pd.Index | None, argument: str) -> Calendar:
        if given is None:
            return Lost(name=self.name, history=self.history)
        return self._after_gaps(given, self.longest_gap, argument)


@dataclass(frozen=True, kw_only=True)
class Lost(Calendar):
    """The calendar of irregular dates that were followed by rows without dates."""

    def anchored(self) -> Calendar:
        return calendar_of_labels(self.history)

    def ahead(self, labels: pd.Index, argument: str) -> pd.Index:
        return self.anchored().ahead(labels, argument)


def calendar_of_labels(labels: pd.Index) -> Calendar:
    name = None if labels.name is None else str(labels.name)
    dates = as_dates(labels)
    if labels.dtype.kind in "iu" and not isinstance(dates, pd.DatetimeIndex):
        if step := _common_step(labels.to_numpy(dtype=np.int64)):
            return Counted(last=int(labels[-1]), step=step, name=name, history=dates)
        return Calendar()
    if dates is None:
        return Calendar()
    if isinstance(dates, pd.PeriodIndex) and _common_step(dates.asi8) == dates[-1].freq.n:
        return Periods(last=dates[-1], name=name, history=dates)
    dates = instants_of(dates)
    rule = recurrence_of(dates)
    if rule and not rule.may_skip:
        return Timestamps(last=dates[-1], rule=rule, name=name, history=dates)
    gap = float(seconds_between(dates).max())
    if rule:
        return Timestamps(last=dates[-1], rule=rule, longest_gap=gap, name=name, history=dates)
    return Irregular(last=dates[-1], longest_gap=gap, name=name, history=dates)


def _common_step(numbers: np.ndarray) -> int | None:
    steps = np.diff(numbers)
    return int(steps[0]) if steps[0] > 0 and (steps == steps[0]).all() else None
