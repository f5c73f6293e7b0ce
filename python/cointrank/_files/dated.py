"""One file's table, sorted into its dates, its series and the columns that are neither."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cointrank._base import InputError, counted, label_text
from cointrank._data.date_text import Dates, DayOrMonthError, RowError, is_date
from cointrank._data.dates import (
    DateColumns,
    RivalDatesError,
    calendar_columns,
    find_dates,
    is_calendar_name,
    is_counter_name,
    is_date_name,
)
from cointrank._data.order import calendar_days, is_newest_first, require_every_period
from cointrank._files.cells import Cell, Columns, as_text, quoted, some
from cointrank._files.numbers import MISSING, NumberReader, is_missing, is_number
from cointrank._files.settings import Settings, option

_FLAG_NAME = re.compile(
    r"(.*[\W_])?(flags?|status|footnotes?|notes|comments?|decimals|unit_mult)", re.IGNORECASE
)
_STARTS_AS_NUMBER = re.compile(r"\W{0,3}\d")
_FEWEST_TO_COUNT = 10
_LONGEST_QUIET_GAP = 14
DATES, COUNTER = "dates", "row numbers"


class DatedTable:
    def __init__(self, table: Columns, settings: Settings) -> None:
        self.table, self.origin, self.settings = table, table.origin, settings
        self._missing = MISSING | settings.missing_marks
        given = list(table.names)
        table.names = [name or f"column {j + 1}" for j, name in enumerate(given)]
        self.names = table.names
        with self._naming_lines(table.lines):
            self.index, self.left_out = self._find_dates(given)
        """`left_out` says what each column holds that is not a series."""
        for j, name in enumerate(given):
            if j not in self.left_out and (kind := self._other_kind(name, table.cells[j])):
                self.left_out[j] = kind
        self.series = [j for j in range(len(given)) if j not in self.left_out]
        # Spreadsheets pad tables with empty columns, which nobody would miss.
        self._padding = {j for j, kind in self.left_out.items() if kind == "empty" and not given[j]}
        if not any(given):
            self.origin.notes.append(
                f"Found no names, so the data starts at {self.origin.unit} {table.lines[0]}."
            )

    def positions(self, name: str) -> list[int]:
        """Of the columns with a name, in any letter case if none has it exactly."""
        exact = [j for j, own in enumerate(self.names) if own == name]
        return exact or [j for j, own in enumerate(self.names) if own.lower() == name.lower()]

    def frame(self, chosen: dict[str, int]) -> tuple[pd.DataFrame, str]:
        """The chosen columns under new names, oldest first, and a note for the report."""
        for j in chosen.values():
            if self.left_out.get(j) in (DATES, COUNTER):
                raise InputError(
                    f"Column {quoted(self.names[j])} of {self.origin.name} holds "
                    f"{self.left_out[j]}, not a series. Leave it out."
                )
        reader = NumberReader(self.table, self.series, self.settings)
        values = np.column_stack([reader.read(j) for j in chosen.values()])
        notes = [f"{remark} in {some(names, 4)}." for remark, names in reader.remarks.items()]
        index, lines = self.index, self.table.lines
        with self._naming_lines(lines):
            if index is not None and is_newest_first(index):
                values, index, lines = values[::-1], index[::-1], lines[::-1]
                notes.append("The rows were newest first, and were reversed.")
        observed = np.flatnonzero(~np.isnan(values).all(axis=1))
        if index is not None and observed.size:
            with self._naming_lines(lines[observed[0] :]):
                require_every_period(index[observed[0] : observed[-1] + 1])
        if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            notes.append("Found no dates: the rows are taken to be oldest first, numbered from 0.")
            index = None
        else:
            notes += _long_gaps(index)
        frame = pd.DataFrame(values, index=index, columns=list(chosen))
        notes = [*self.origin.notes, *self._skipped(set(chosen.values())), *notes]
        return frame, " ".join([self._summary(frame, chosen), *notes])

    def _summary(self, frame: pd.DataFrame, chosen: dict[str, int]) -> str:
        series = [
            quoted(self.names[j]) + (f" as {quoted(name)}" if name != self.names[j] else "")
            for name, j in chosen.items()
        ]
        span = f", {label_text(frame.index[0])} to {label_text(frame.index[-1])}"
        rows = counted(len(frame), "row") + ("" if isinstance(frame.index, pd.RangeIndex) else span)
        return f"Read {some(series)} from {self.origin.name}: {rows}."

    def _skipped(self, chosen: set[int]) -> Iterator[str]:
        kinds: dict[str, list[str]] = {}
        for j, name in enumerate(self.names):
            if j not in chosen and j not in self._padding and j not in self._index_columns:
                kinds.setdefault(self.left_out.get(j, "not chosen"), []).append(quoted(name))
        if kinds:
            groups = (f"{some(names, 6)} ({kind})" for kind, names in kinds.items())
            yield f"Left out {'; '.join(groups)}."

    @contextlib.contextmanager
    def _naming_lines(self, lines: Sequence[int]) -> Iterator[None]:
        try:
            yield
        except DayOrMonthError as error:
            remedy = "Or say which with --day-first or --month-first (day_first=True or False)."
            raise self.origin.error(lines[error.row], f"{error} {remedy}") from None
        except RowError as error:
            raise self.origin.error(lines[error.row], str(error)) from None
        except RivalDatesError as error:
            raise InputError(
                f"In {self.origin.name}: {error} If one dates every series, choose it with "
                f"{option('date_column')}. Tables side by side need a file each."
            ) from None

    def _find_dates(self, given: list[str]) -> tuple[pd.Index | None, dict[int, str]]:
        """The dates, or else numbers that order the rows, and the columns that are about time."""
        names = list(given)
        columns = {
            j: self._labels(cells)
            for j, cells in enumerate(self.table.cells)
            if j < 2 or is_calendar_name(names[j]) or _may_be_dates(cells)
        }
        candidates = columns
        if (wanted := self.settings.date_column) is not None:
            if not self.positions(wanted):
                raise InputError(
                    f"{self.origin.name} has no column {wanted!r} to take the dates from. It has "
                    f"{some(list(map(quoted, self.names)), 50)}."
                )
            j = self.positions(wanted)[0]
            names[j], candidates = "date", {j: self._labels(self.table.cells[j])}
        found = find_dates(names, candidates, self.settings.day_first)
        clocks = calendar_columns(names, columns | candidates)
        others = [
            j for j in columns if j not in candidates and self._holds_dates(names[j], columns[j])
        ]
        left_out = dict.fromkeys(
            [*clocks, *others, *((*found.used, *found.spare) if found else ())], DATES
        )
        self._index_columns = found.used if found else []
        if found:
            self.origin.notes.extend(found.notes)
            return found.dates.rename(self._index_name(found, given)), left_out
        for j in candidates:
            labels = candidates[j]
            if is_date_name(names[j]) and any(label != "" for label in labels):
                if labels.dtype.kind == "f" and labels.is_unique and j in clocks:
                    self._require_even_steps(labels)
                    return labels.rename("time"), left_out | {j: COUNTER}
                row = next((i for i, label in enumerate(labels) if not is_number(label)), 0)
                raise RowError.at(
                    row,
                    f"Column {quoted(self.names[j])} should hold dates, and its values, such as "
                    f"{quoted(self.table.cells[j][row])}, cannot be read as dates in order. Write "
                    f"them as year-month-day, name another column with {option('date_column')}, "
                    "or rename this one.",
                )
        return None, left_out

    @staticmethod
    def _require_even_steps(labels: pd.Index) -> None:
        steps = abs(np.diff(labels.to_numpy()))
        if len(steps) and np.median(steps) == 1:
            for row in np.flatnonzero(steps != 1)[:1].tolist():
                raise RowError.at(
                    row + 1,
                    f"The count goes from {labels[row]:g} to {labels[row + 1]:g}. Supply the "
                    "missing period, or use the rows on one side of it.",
                )

    @staticmethod
    def _holds_dates(name: str, labels: pd.Index) -> bool:
        try:
            return find_dates([name], {0: labels}, day_first=True) is not None
        except RowError:
            return True

    @staticmethod
    def _index_name(found: DateColumns, given: list[str]) -> str:
        return (given[found.used[0]] if len(found.used) == 1 else "") or "date"

    def _labels(self, cells: Sequence[Cell]) -> pd.Index:
        texts = ["" if text.lower() in self._missing else text for text in map(as_text, cells)]
        # 01.1990 is a month, which its leading zero would no longer show as a number.
        if not any(re.fullmatch(r"0\d\.\d{4}", text) for text in texts[:12]):
            with contextlib.suppress(ValueError):
                return pd.Index([float(re.sub(r"^(\d{4}),", r"\1.", text)) for text in texts])
        return pd.Index(texts, dtype=object)

    def _other_kind(self, name: str, cells: Sequence[Cell]) -> str | None:
        """What a column holds, if not a series."""
        filled = (cell for cell in cells if not is_missing(cell, self._missing))
        sample = list(itertools.islice(filled, 100))
        if not sample:
            return "empty"
        if _FLAG_NAME.fullmatch(name) and len(set(cells)) <= 10:
            return "flags"
        numeric = sum(bool(_STARTS_AS_NUMBER.match(as_text(c))) or is_number(c) for c in sample)
        if 5 * numeric < len(sample) and not any(map(is_number, cells[len(cells) // 2 :][:3])):
            return "text"
        if len(cells) > 1 and all(_is_count(cell) for cell in cells):
            steps = np.diff([float(cell) for cell in cells])
            ones = max(np.mean(steps == 1), np.mean(steps == -1))
            from_one = len(cells) >= _FEWEST_TO_COUNT and min(map(float, cells)) <= 1
            if (is_counter_name(name) and ones > 0.5) or (from_one and ones > 0.9):
                if self.index is None:
                    with self._naming_lines(self.table.lines):
                        if np.median(steps) < 0:
                            raise RowError.at(
                                1,
                                "The row numbers run backwards, and there are no dates. Put the "
                                "oldest row first, and number the rows from it.",
                            )
                        self._require_even_steps(pd.Index([float(cell) for cell in cells]))
                return COUNTER
        return None


def _long_gaps(dates: Dates) -> list[str]:
    """Daily data may skip days, but the reader should hear of weeks without a row."""
    steps = np.diff(calendar_days(dates)).astype(int)
    if not len(steps) or np.median(steps) > 5 or steps.max() <= _LONGEST_QUIET_GAP:
        return []
    before, after = (label_text(dates[int(steps.argmax()) + i]) for i in (0, 1))
    return [f"No row lies between {before} and {after}, which are treated as consecutive."]


def _is_count(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,15}", as_text(cell)))


def _may_be_dates(cells: Sequence[Cell]) -> bool:
    """A quick test that spares most series a closer look."""
    texts = [as_text(cells[row]) for row in (0, len(cells) // 2, -1)]
    if any(is_date(text) or ":" in text[1:] for text in texts):
        return True
    # Dates in bare digits run one way.
    start = [as_text(cell) for cell in cells[:20]]
    rises = {a < b for a, b in itertools.pairwise(start) if a != b}
    return len(rises) == 1 and all(re.fullmatch(r"\d{4,13}([.,]\d+)?", text) for text in start)
