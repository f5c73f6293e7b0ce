"""The groups of one frame, each as a table of its own series and dates."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointrank._base import Floats, InputError, Positions, label_text, name_text, some_of
from cointrank._data.names import name_of
from cointrank._data.table import Values, declared_resolution, resolution_of
from cointrank._dates.timeline import Timeline
from cointrank._groups.columns import Layout


class Group(NamedTuple):
    table: Values
    timeline: Timeline

    def only(self, names: Sequence[str], in_order: bool = False) -> "Group":
        table = self.table
        kept = [j for j, name in enumerate(table.names) if name in names]
        if in_order:
            kept.sort(key=lambda j: names.index(table.names[j]))
        if not kept:
            raise InputError(f"The rows have none of the series {some_of(names)}.")
        own = tuple(table.names[j] for j in kept)
        return Group(table._replace(values=table.values[:, kept], names=own), self.timeline)


class Groups:
    """Each group's table is made only when it is due, so that they are never all in memory."""

    def __init__(self, layout: Layout, prepare: Callable[[Group], Group] | None = None) -> None:
        self.layout, self.keys, self._prepare = layout, layout.groups.values, prepare
        codes, measures = layout.groups.codes, layout.measures
        self._stops = np.bincount(codes).cumsum()
        is_sorted = (codes[1:] >= codes[:-1]).all()
        self._order = None if is_sorted else codes.argsort(kind="stable")
        self._resolution = max(
            resolution_of(measures.dtypes.tolist()), declared_resolution(measures)
        )
        self._values, self._texts = _numbers(measures)
        labels: list[Hashable] = list(measures.columns)
        if layout.series:
            ending = [(label,) for label in labels] if labels[1:] else [()]
            labels = [_joined(key, end) for key in layout.series.values for end in ending]
        self.names = [name_of(label, (None,)) for label in labels]
        # Groups with the same dates share a timeline, and so all that is found out about it.
        self._timelines: dict[bytes, Timeline] = {}

    def __iter__(self) -> Iterator[tuple[Hashable, Group | str]]:
        """Yields each key with its group, or with the reason that it has none."""
        for key, start, stop in zip(self.keys, [0, *self._stops], self._stops, strict=False):
            rows = np.arange(start, stop) if self._order is None else self._order[start:stop]
            try:
                group = self._group(rows)
                yield key, self._prepare(group) if self._prepare else group
            except InputError as error:
                yield key, str(error)

    def _group(self, rows: Positions) -> Group:
        dates, series, width = self.layout.dates, self.layout.series, self._values.shape[1]
        days, at = _distinct(dates.codes[rows]) if dates else (rows - rows[0], np.arange(len(rows)))
        if days[0] < 0:
            raise InputError(f"Row {rows[at.argmin()]} of the frame has no date. Give it one.")
        for place in np.flatnonzero(np.isin(rows, list(self._texts))) if self._texts else ():
            when = label_text(dates.values[days[at[place]]]) if dates else f"row {place}"
            raise InputError(f"{self._texts[rows[place]]} for {when}, which is not a number.")
        kinds, among = _distinct(series.codes[rows]) if series else (np.zeros(1, int), 0)
        cells = at * len(kinds) + among
        if dates and (uses := np.bincount(cells)).max() > 1:
            day, kind = divmod(int(uses.argmax()), len(kinds))
            whose = f" of {self.names[kinds[kind] * width]!r}" if series else ""
            raise InputError(
                f"There is more than one row{whose} for {label_text(dates.values[days[day]])}. "
                "Keep one, or add the column that tells them apart to by."
            )
        values = np.full((len(days) * len(kinds), width), np.nan)
        values[cells] = self._values[rows]
        values = values.reshape(len(days), -1)
        names = [self.names[kind * width + j] for kind in kinds.tolist() for j in range(width)]
        if (is_missing := np.isnan(values)).any():
            if is_missing.all():
                raise InputError("The group has only missing values.")
            used = np.flatnonzero(~is_missing.all(axis=0))
            values, names = values[:, used], [names[j] for j in used]
        timeline = self._timeline(days)
        return Group(
            Values(values, tuple(names), timeline.labels, self._resolution, True), timeline
        )

    def _timeline(self, days: Positions) -> Timeline:
        if self.layout.dates is None:
            return Timeline(len(days))
        if (key := days.tobytes()) not in self._timelines:
            self._timelines[key] = Timeline(len(days), self.layout.dates.values[days])
        return self._timelines[key]


def _distinct(codes: Positions) -> tuple[Positions, Positions]:
    """As `np.unique` with the inverse, and faster for codes that lie close together."""
    least = codes.min()
    if codes.max() - least > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_used = np.bincount(codes - least) > 0
    return is_used.nonzero()[0] + least, (is_used.cumsum() - 1)[codes - least]


def _joined(key: Hashable, ending: tuple[Hashable, ...]) -> Hashable:
    parts = (*(key if isinstance(key, tuple) else (key,)), *ending)
    return name_text(parts) if parts[1:] else key


def _numbers(measures: pd.DataFrame) -> tuple[Floats, dict[int, str]]:
    """Returns the values, and what is wrong with each row that has text among them."""
    if all(dtype.kind in "fiub" for dtype in measures.dtypes):
        return measures.to_numpy(float, na_value=np.nan), {}
    values = measures.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    faults = np.argwhere(np.isnan(values) & measures.notna().to_numpy()).tolist()
    return values, {
        row: f"Column {measures.columns[j]!r} holds {measures.iat[row, j]!r}" for row, j in faults
    }
