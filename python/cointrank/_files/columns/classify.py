"""One file's table, sorted into its dates, its series and the columns that are neither."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cointrank._base import Floats, InputError, counted, label_text, printable
from cointrank._data.gaps import USE_FILL
from cointrank._data.long import FLAG_NAME
from cointrank._data.prices import ROWS_COMPARED
from cointrank._dates.detect import is_counter_name
from cointrank._dates.order import calendar_days, is_newest_first, require_every_period
from cointrank._dates.parse_text import Dates
from cointrank._files.cells import Cell, Columns, as_text, quoted, some
from cointrank._files.columns.dates import (
    COUNTER,
    DATES,
    find_row_labels,
    naming_lines,
    require_even_steps,
)
from cointrank._files.columns.long import as_one_series, widened
from cointrank._files.columns.numbers import NumberReader, readable_numbers
from cointrank._files.numbers import MISSING, is_missing, is_number, starts_as_number
from cointrank._files.periods import aggregated, rows_within
from cointrank._files.settings import Settings

_FEWEST_TO_COUNT = 10
_LONGEST_QUIET_GAP = 14
EMPTY = "empty"


class DatedTable:
    def __init__(self, table: Columns, settings: Settings) -> None:
        self.origin, self.settings = table.origin, settings
        self._missing = MISSING | settings.missing_marks
        given = list(map(printable, table.names))
        table = replace(table, names=[name or f"column {j + 1}" for j, name in enumerate(given)])
        if not any(name for j, name in enumerate(given) if j != table.dates):
            self.origin.notes.append(
                f"Found no names, so the data starts at {self.origin.unit} {table.lines[0]}."
            )
        with naming_lines(self.origin, table.lines):
            row_labels = find_row_labels(table, given, settings)
            wide = widened(table, row_labels, settings)
        self.table, row_labels = wide or as_one_series(table, row_labels)
        self.is_long, self.names = wide is not None, self.table.names
        given = self.names if wide else given
        self.index, self.left_out, self._index_columns = row_labels
        """`left_out` says what each column holds that is not a series."""
        for j, name in enumerate(given):
            if j not in self.left_out and (kind := self._other_kind(name, self.table.cells[j])):
                self.left_out[j] = kind
            elif self.table.declared(j).role == "index":
                self.left_out.setdefault(j, "the index")
        self.series = [j for j in range(len(given)) if j not in self.left_out]
        # Spreadsheets pad tables with empty columns, which nobody would miss.
        self._padding = {j for j, kind in self.left_out.items() if kind == EMPTY and not given[j]}

    def labels(self, column: int) -> list[str]:
        return [self.names[column], *self.table.labels.get(column, ())]

    def latest_values(self) -> dict[int, Floats]:
        """Returns the latest values of each series that can be read, oldest first."""
        rows = range(len(self.table.lines))
        if self.index is not None and self.index[0] > self.index[-1]:
            rows = rows[::-1]
        latest = self.table.only(rows[-ROWS_COMPARED:], self.origin)
        return readable_numbers(latest, self.series, self.settings)

    def frame(self, chosen: dict[str, int]) -> tuple[pd.DataFrame, str]:
        """Returns the chosen columns under new names, oldest first, and a note for the report."""
        for j in chosen.values():
            if self.left_out.get(j) in (DATES, COUNTER):
                raise InputError(
                    f"Column {quoted(self.names[j])} of {self.origin.name} holds "
                    f"{self.left_out[j]}, not a series. Leave it out of --columns."
                )
        reader = NumberReader(self.table, self.series, self.settings)
        values = np.column_stack([reader.read(j) for j in chosen.values()])
        notes = [f"{remark} in {some(names, 4)}." for remark, names in reader.remarks.items()]
        index, lines = self.index, self.table.lines
        if self.is_long and index is not None:  # Some dates may be only those of other series.
            rows = np.flatnonzero(np.any([self.table.own_lines[j] for j in chosen.values()], 0))
            values, index, lines = values[rows], index[rows], [lines[row] for row in rows.tolist()]
        with naming_lines(self.origin, lines):
            if index is not None and is_newest_first(index):
                values, index, lines = values[::-1], index[::-1], lines[::-1]
                notes.append("The rows were newest first, and were reversed.")
        settings, given = self.settings, len(values)
        kept = rows_within(index, given, settings, self.origin.name)
        values, index, lines = values[kept], None if index is None else index[kept], lines[kept]
        if len(values) < given:
            notes.append(
                f"Left out {counted(given - len(values), 'row')} outside the dates asked for."
            )
        observed = np.flatnonzero(~np.isnan(values).all(axis=1))
        if index is not None and observed.size and not (settings.gaps or settings.frequency):
            with naming_lines(self.origin, lines[observed[0] :]):
                require_every_period(index[observed[0] : observed[-1] + 1])
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            notes.append("Found no dates: the rows are taken to be oldest first, numbered from 0.")
            index = pd.RangeIndex(kept.start, kept.stop)
        elif not (settings.gaps or settings.frequency):
            notes += _long_gaps(index)
        frame = pd.DataFrame(values, index=index, columns=list(chosen))
        notes = [*self.origin.notes, *self._skipped(set(chosen.values())), *notes]
        notes.insert(0, self._summary(frame, chosen))
        if settings.frequency:
            frame, own = aggregated(frame, settings, self.origin.name)
            notes += own
        return frame, " ".join(notes)

    def _summary(self, frame: pd.DataFrame, chosen: dict[str, int]) -> str:
        series = [
            quoted(self.names[j]) + (f" as {quoted(name)}" if name != self.names[j] else "")
            for name, j in chosen.items()
        ]
        span = f", {label_text(frame.index[0])} to {label_text(frame.index[-1])}"
        rows = counted(len(frame), "row") + ("" if isinstance(frame.index, pd.RangeIndex) else span)
        return f"Read {some(series)} from {self.origin.name}: {rows}."

    def _skipped(self, chosen: set[int]) -> list[str]:
        kinds: dict[str, list[str]] = {}
        for j, name in enumerate(self.names):
            if j not in chosen and j not in self._padding and j not in self._index_columns:
                kinds.setdefault(self.left_out.get(j, "not chosen"), []).append(quoted(name))
        groups = [f"{some(names, 6)} ({kind})" for kind, names in kinds.items()]
        return [f"Left out {'; '.join(groups)}."] if groups else []

    def _other_kind(self, name: str, cells: Sequence[Cell]) -> str | None:
        """Says what a column holds, or returns None if it is a series."""
        filled = (cell for cell in cells if not is_missing(cell, self._missing))
        sample = list(itertools.islice(filled, 100))
        if not sample:
            return EMPTY
        if FLAG_NAME.fullmatch(name) and len(set(cells)) <= 10:
            return "flags"
        numeric = sum(map(starts_as_number, sample))
        if 5 * numeric < len(sample) and not any(map(is_number, cells[len(cells) // 2 :][:3])):
            return "text"
        if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,15}", as_text(c)) for c in cells):
            return None
        counts = [float(cell) for cell in cells]
        steps = np.diff(counts)
        ones = max(np.mean(steps == 1), np.mean(steps == -1))
        from_one = len(cells) >= _FEWEST_TO_COUNT and min(counts) <= 1
        if not ((is_counter_name(name) and ones > 0.5) or (from_one and ones > 0.9)):
            return None
        if self.index is None:
            if np.median(steps) < 0:
                raise self.origin.error(
                    self.table.lines[1],
                    "The row numbers run backwards, and there are no dates. Put the oldest row "
                    "first, and number the rows from it.",
                )
            with naming_lines(self.origin, self.table.lines):
                require_even_steps(pd.Index(counts))
        return COUNTER


def _long_gaps(dates: Dates) -> list[str]:
    """Daily data may skip days, but the reader should hear of weeks without a row."""
    steps = np.diff(calendar_days(dates)).astype(int)
    if not len(steps) or np.median(steps) > 5 or steps.max() <= _LONGEST_QUIET_GAP:
        return []
    before, after = (label_text(dates[int(steps.argmax()) + i]) for i in (0, 1))
    return [
        f"No row lies between {before} and {after}, which are treated as consecutive. To fill "
        f"the rows between, use {USE_FILL}."
    ]
