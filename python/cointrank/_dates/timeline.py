"""The link between the core's row positions and the caller's labels."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from cointrank._base import Floats, InputError, label_json, label_text, some_of
from cointrank._base.validate import as_sequence, is_whole

if TYPE_CHECKING:
    import pandas as pd


Others = ParamSpec("Others")
Finding = TypeVar("Finding")


def once_per_timeline(
    find: Callable[Concatenate[Timeline, Others], Finding],
) -> Callable[Concatenate[Timeline, Others], Finding]:
    """Keeps a finding with its timeline. Dates are slow to study, and many systems share them."""

    @functools.wraps(find)
    def recall(timeline: Timeline, /, *others: Others.args, **named: Others.kwargs) -> Finding:
        key = find.__name__, *others, *named.values()
        if key not in timeline.findings:
            timeline.findings[key] = find(timeline, *others, **named)
        finding: Finding = timeline.findings[key]
        return finding

    return recall


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rows in use, oldest first."""

    rows: int
    labels: pd.Index | None = None
    offset: int = 0
    """Without labels, a row is named by its position before any rows were trimmed."""
    findings: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def label(self, position: int) -> Hashable:
        if self.labels is None:
            return self.offset + position
        label: Hashable = self.labels[position]
        return label.item() if isinstance(label, np.generic) else label

    def labels_at(self, positions: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(map(self.label, positions))

    def name(self, position: int) -> str:
        return label_text(self.label(position))

    def text(self, position: int) -> str:
        """Names a row for a sentence, as "row 7" if it has no label."""
        return f"row {self.name(position)}" if self.labels is None else self.name(position)

    def some_of(self, positions: Sequence[int], sizes: Floats) -> str:
        """Names the few of these rows whose `sizes` are largest. `sizes` covers every row."""
        largest = sorted(sorted(positions, key=lambda row: -sizes[row])[:5])
        return some_of([*map(self.text, (*largest, *sorted({*positions} - {*largest})))])

    def runs(self, positions: Sequence[int]) -> str:
        """Names the rows, with each run of consecutive ones as a span."""
        runs = np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)
        ends = (dict.fromkeys(map(self.name, run[[0, -1]].tolist())) for run in runs)
        return ", ".join(" to ".join(pair) for pair in ends)

    def span(self) -> str:
        return f"{self.text(0)} to {self.text(self.rows - 1)}"

    def to_dict(self) -> dict[str, int | str]:
        first, last = map(label_json, self.labels_at((0, self.rows - 1)))
        return {"first": first, "last": last, "rows": self.rows}

    def between(self, start: int, stop: int) -> Timeline:
        if (start, stop) == (0, self.rows):
            return self
        labels = None if self.labels is None else self.labels[start:stop]
        return Timeline(stop - start, labels, self.offset + start)

    def index(self) -> pd.Index:
        import pandas as pd

        if self.labels is None:
            return pd.RangeIndex(self.offset, self.offset + self.rows)
        return self.labels.copy()

    @once_per_timeline
    def rows_per_year(self) -> int | None:
        if self.labels is None:
            return None
        from cointrank._dates.order import rows_per_year

        return rows_per_year(self.labels)

    def axis(self) -> Any:
        """Returns a chart's time axis: the dates if there are any, and otherwise positions."""
        from cointrank._dates.detect import as_dates
        from cointrank._dates.instants import instants_of

        dates = None if self.labels is None else as_dates(self.labels)
        if dates is None:
            return self.offset + np.arange(self.rows)
        return instants_of(dates).tz_localize(None).to_numpy()

    def position(self, label: Any, noun: str = "break", begins: str = "the new regime") -> int:
        """Finds the row that a label names. The other arguments give the words for any error."""
        if self.labels is not None:
            from cointrank._dates.lookup import find_label

            return find_label(self.labels, label, noun, begins)
        if not is_whole(label):
            raise InputError(
                f"The data has no dates, so the {noun} is a 0-based row position, not {label!r}. "
                "Give a whole number, or pass a frame indexed by date."
            )
        if not 0 <= int(label) - self.offset < self.rows:
            raise InputError(
                f"The {noun} {label} is outside the sample, {self.span()}. The data has no dates, "
                f"so name the first row of {begins} by its 0-based position."
            )
        return int(label) - self.offset

    def break_positions(self, breaks: object) -> tuple[int, ...]:
        """Returns the ascending positions of one break or several, given in any order."""
        if isinstance(breaks, tuple) and not breaks:
            return ()
        positions = sorted(self.position(label) for label in as_sequence(breaks))
        for position, following in itertools.pairwise(positions):
            if position == following:
                raise InputError(f"The break at {self.text(position)} is repeated. Give it once.")
        return tuple(positions)
