"""The labels that come after a sample. This file has the kinds that need no dates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cointrank._base import InputError, label_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """The base of all kinds, and itself the calendar of rows whose labels tell nothing."""

    last: Any = None
    """The latest label."""
    name: str | None = None
    history: Any = field(default=None, compare=False)
    """The sample's dates, if it has any. They tell which gaps are usual."""

    is_regular: ClassVar[bool] = False
    """Whether the labels to come can be foreseen."""
    is_dated: ClassVar[bool] = False
    """Whether the latest label is a date, so that later rows have dates too."""

    @property
    def foresees_dates(self) -> bool:
        return self.is_regular and self.is_dated

    def labels(self, offsets: range) -> pd.Index:
        """Returns the labels at these offsets from the latest row, or the offsets if unknown."""
        import pandas as pd

        return pd.RangeIndex(offsets.start, offsets.stop, name="step")

    def require_reach(self, steps: int) -> None:
        """Refuses now a number of steps that `labels` would refuse later."""

    def comparable(self, labels: pd.Index, argument: str) -> pd.Index | None:
        """Returns the labels in the form of our own, or None if the two cannot be compared."""
        return None

    def after(self, rows: int, labels: pd.Index | None, argument: str) -> Calendar:
        """Moves on by so many rows. Their labels, if they have any, must be those that follow."""
        given = None if labels is None else self.comparable(labels, argument)
        if not self.is_regular:
            return self._after_any(given, argument)
        due = self.labels(range(1, rows + 1))
        # pandas 2 says that dates in two units are not `equals`.
        if given is None or given.equals(due) or (given == due).all():
            return self._after_due(due)
        return self._after_others(given, due, argument)

    def _after_any(self, given: pd.Index | None, argument: str) -> Calendar:
        return self

    def _after_due(self, due: pd.Index) -> Calendar:
        last = due[-1]
        return replace(self, last=last.item() if isinstance(last, np.generic) else last)

    def _after_others(self, given: Any, due: Any, argument: str) -> Calendar:
        row = int(np.argmax(given != due))
        raise self._not_due(given[row], due[row], argument)

    def ahead(self, labels: pd.Index, argument: str) -> pd.Index:
        """Checks the caller's dates for the steps to come."""
        given = None if self.history is None else self.comparable(labels, argument)
        if given is None:
            raise InputError(f"The model's data has no dates, so {argument} must be left out.")
        self._require_ahead(given, argument)
        return given.rename(self.name)

    def _require_ahead(self, given: pd.Index, argument: str) -> None:
        self.after(len(given), given, argument)

    def pauses_until(self, given: Any) -> bool:
        """Whether a market may be closed from our latest date to the first of these."""
        return False

    def anchored(self) -> Calendar:
        """Returns the calendar as it was before any rows without dates made it lose track."""
        return self

    def _not_due(self, label: Any, due: Any, argument: str) -> InputError:
        return InputError(
            f"{argument} has {label_text(label)} where {label_text(due)} is due: the model's data "
            f"ends at {label_text(self.last)}. Give every row after that, and no earlier one."
        )


@dataclass(frozen=True, kw_only=True)
class Counted(Calendar):
    """Whole numbers at equal distances, such as positions or years."""

    step: int = 1
    is_regular = True

    def labels(self, offsets: range) -> pd.Index:
        import pandas as pd

        first, stop = (self.last + self.step * i for i in (offsets.start, offsets.stop))
        return pd.RangeIndex.from_range(range(first, stop, self.step), name=self.name)

    def comparable(self, labels: pd.Index, argument: str) -> pd.Index | None:
        import pandas as pd

        from cointrank._dates.detect import as_dates

        dates = as_dates(labels)
        if isinstance(dates, pd.PeriodIndex) and dates.freqstr.startswith("Y"):
            return pd.Index(dates.year, dtype=int)
        return labels if labels.dtype.kind in "iu" else None
