"""What the slices of a table gave, as arrays and as a frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cointrank._base import Floats, Positions
from cointrank._batch.relation import Relation
from cointrank._batch.result import NONE
from cointrank._dates.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


class Findings(NamedTuple):
    """Each array has a row for each slice, with NONE or NaN where it has no such number. Lags and
    breaks are those of the selected rank. `weights` to `stationary` describe its `Relation`."""

    rank: Positions
    statistic: Floats
    pvalues: Floats
    lags: Positions
    breaks: Positions
    weights: Floats
    lines: Floats
    """Each regime has a constant and a slope."""
    half_life: Floats
    stationary: Positions
    holdout_half_life: Floats
    holdout_alarm: Positions
    error: NDArray[np.object_]
    weights_before: Floats
    """It has no columns unless the weights may shift."""

    @classmethod
    def blank(cls, count: int, series: int, breaks: int, tests: int, shifts: bool) -> Findings:
        def whole(*shape: int) -> Positions:
            return np.full((count, *shape), NONE, np.intp)

        def real(*shape: int) -> Floats:
            return np.full((count, *shape), np.nan)

        relation = real(series), real(breaks + 1, 2), real(), whole(), real(), whole()
        errors = np.empty(count, object)
        rest = *relation, errors, real(series * shifts)
        return cls(whole(), real(), real(tests), whole(), whole(breaks), *rest)

    def set_relation(self, place: int, relation: Relation) -> None:
        spread, self.half_life[place], self.stationary[place], before = relation
        if before is not None:
            self.weights_before[place, : len(before)] = before
        self.weights[place, : len(spread.weights)] = spread.weights[:, 0]
        self.lines[place, : len(spread.slopes)] = np.hstack([spread.constants, spread.slopes])

    def set_rows(self, places: Positions, others: Findings) -> None:
        for field, part in zip(self, others, strict=True):
            field[places] = part

    def to_frame(
        self,
        names: Sequence[str],
        timeline: Timeline,
        members: Positions,
        start: Positions,
        stop: Positions,
        end: Positions,
    ) -> pd.DataFrame:
        """Returns the columns shared by `screen` and `rolling`, given the fields of `Slices`."""
        import pandas as pd

        def whole(values: Positions) -> Any:
            return pd.arrays.IntegerArray(values.astype(np.int64), values == NONE)

        def dates(positions: Positions) -> Any:
            index = timeline.index()
            index = index.astype("Int64") if index.dtype.kind in "iu" else index
            return index.array.take(positions, allow_fill=True)

        columns = {"rank": whole(self.rank), "statistic": self.statistic}
        for rank, pvalues in enumerate(self.pvalues.T):
            columns[f"pvalue_{rank}" if rank else "pvalue"] = pvalues
        columns["lags"] = whole(self.lags)
        for number, starts in enumerate(self.breaks.T):
            columns[f"break_date_{number + 1}" if number else "break_date"] = dates(starts)
        for j, weights in enumerate(self.weights.T):
            columns[f"beta_{j + 1}"] = weights
        columns["half_life"] = self.half_life
        columns["stationary_series"] = pd.array(self._stationary(names, members), dtype="string")
        columns["first"] = dates(np.where(stop > start, start, NONE))
        columns["last"] = dates(np.where(stop > start, stop - 1, NONE))
        columns["error"] = pd.array(self.error, dtype="string")
        last = (self.breaks != NONE).sum(axis=1)
        columns["constant"], columns["slope"] = self.lines[np.arange(len(last)), last].T
        for number in range(self.breaks.shape[1]):
            ending = f"_before_{number + 1}" if number else "_before"
            lines = np.where(number < last, self.lines[:, number].T, np.nan)
            columns[f"constant{ending}"], columns[f"slope{ending}"] = lines
        for j, weights in enumerate(self.weights_before.T):
            columns[f"beta_{j + 1}_before"] = weights
        if (end > stop).any():
            columns["holdout_half_life"] = self.holdout_half_life
            columns["holdout_alarm"] = dates(self.holdout_alarm)
        return pd.DataFrame(columns)

    def _stationary(self, names: Sequence[str], members: Positions) -> NDArray[np.object_]:
        texts = np.empty(len(members), object)
        for place in np.flatnonzero(self.rank > 0).tolist():
            own = [names[column] for column in members[place].tolist() if column != NONE]
            if self.rank[place] == len(own):
                texts[place] = ", ".join(own)
            elif self.stationary[place] != NONE:
                texts[place] = own[self.stationary[place]]
        return texts
