"""Which columns of a table hold its dates, and what they are."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._dates.detect import (
    RivalDatesError,
    calendar_columns,
    find_dates,
    is_calendar_name,
    is_date_name,
)
from cointrank._dates.parse_text import Dates, DayOrMonthError, RowError, is_date
from cointrank._dates.year_parts import part_of_year
from cointrank._files.cells import Cell, Columns, Declared, Provenance, as_text, quoted, some
from cointrank._files.labels import positions
from cointrank._files.numbers import MISSING, is_number, is_year
from cointrank._files.settings import Settings, option

DATES, COUNTER = "dates", "row numbers"
_NO_DATE = "A date is missing. Correct it, or remove the row."


class RowLabels(NamedTuple):
    times: pd.Index | None
    """The dates, or else numbers that order the rows."""
    left_out: dict[int, str]
    """The columns of dates and row numbers, each with a word for what it holds."""
    used: Sequence[int] = ()


@contextlib.contextmanager
def naming_lines(origin: Provenance, lines: Sequence[int]) -> Iterator[None]:
    try:
        yield
    except DayOrMonthError as error:
        remedy = "Or say which with --day-first or --month-first (day_first=True or False)."
        raise origin.error(lines[error.row], f"{error} {remedy}") from None
    except RowError as error:
        raise origin.error(lines[error.row], str(error)) from None
    except RivalDatesError as error:
        raise InputError(
            f"In {origin.name}: {error} If one dates every series, choose it with "
            f"{option('date_column')}. If each series has its own, give them all one name."
        ) from None


def find_row_labels(table: Columns, given: list[str], settings: Settings) -> RowLabels:
    """Finds the dates or counts that label the rows. `given` has the file's own column names."""
    names, missing = [name.strip("<>") for name in given], MISSING | settings.missing_marks
    _name_parts(names, table.cells)
    steps = [j for j in range(len(names)) if table.declared(j).role == "steps"]
    columns = {
        j: _labels(names[j], cells, missing, table.declared(j))
        for j, cells in enumerate(table.cells)
        if j not in steps
        and (
            j < 2
            or is_calendar_name(names[j])
            or table.declared(j).has_periods
            or _may_be_dates(cells)
        )
    }
    if (j := _stated_column(table, settings.date_column)) in steps:
        candidates = {}
    elif j is not None:
        names[j] = "date"
        candidates = {j: _labels("date", table.cells[j], missing, table.declared(j))}
    else:
        candidates = _without_attributes(columns, names)
    found = find_dates(names, candidates, settings.day_first, table.origin.day_zero)
    clocks = calendar_columns(names, columns | candidates)
    others = [j for j in columns if j not in candidates and _holds_dates(names[j], columns[j])]
    dated = [*found.used, *found.spare] if found else []
    left_out = dict.fromkeys([*clocks, *others, *dated], DATES) | dict.fromkeys(steps, COUNTER)
    if found:
        table.origin.notes.extend(found.notes)
        name = (given[found.used[0]] if len(found.used) == 1 else "") or "date"
        dates = _as_declared(found.dates, table.declared(found.used[0]))
        return RowLabels(dates.rename(name), left_out, found.used)
    if steps:
        labels = _labels("", table.cells[steps[0]], missing, Declared())
        if labels.dtype.kind != "f":
            raise RowError.at(labels.tolist().index(""), _NO_DATE)
        if labels.is_unique:
            require_even_steps(labels)
        return RowLabels(labels.rename("time"), left_out, steps[:1])
    for j, labels in candidates.items():
        if is_date_name(names[j]) and any(label != "" for label in labels):
            if labels.dtype.kind == "f" and labels.is_unique and j in clocks:
                require_even_steps(labels)
                return RowLabels(labels.rename("time"), left_out | {j: COUNTER})
            row = next((i for i, label in enumerate(labels) if not is_number(label)), 0)
            raise RowError.at(
                row,
                f"Column {quoted(table.names[j])} should hold dates, and its values, such as "
                f"{quoted(table.cells[j][row])}, cannot be read as dates in order. Write them as "
                f"year-month-day, name another column with {option('date_column')}, or rename "
                "this one.",
            )
    return RowLabels(None, left_out)


def _as_declared(dates: Dates, declared: Declared) -> Dates:
    """Cells give only a time's offset, where the column's type names its zone."""
    if dates.hasnans:
        raise RowError.at(int(np.argmax(dates.isna())), _NO_DATE)
    zone = getattr(declared.dtype, "tz", None)
    if zone and isinstance(dates, pd.DatetimeIndex) and dates.tz:
        return dates.tz_convert(zone)
    return dates


def require_even_steps(labels: pd.Index) -> None:
    steps = abs(np.diff(labels.to_numpy()))
    if (steps != 1).any() and np.median(steps) == 1:
        row = int(np.argmax(steps != 1))
        raise RowError.at(
            row + 1,
            f"The count goes from {labels[row]:g} to {labels[row + 1]:g}. Supply the missing "
            "period, with empty cells to fill (--gaps fill), or remove the rows on one side of it.",
        )


def _name_parts(names: list[str], columns: list[Sequence[Cell]]) -> None:
    """Years beside the names of their months or quarters are dates under any heading."""
    for j in range(min(len(columns) - 1, 3)):
        if is_year(columns[j][0]) and (part := part_of_year(as_text(columns[j + 1][0]))):
            parts = {part_of_year(as_text(cell)) for cell in set(columns[j + 1])} - {None}
            if len(parts) == part.per_year and not is_calendar_name(names[j + 1]):
                names[j : j + 2] = "year", "month" if part.per_year == 12 else "quarter"


def _stated_column(table: Columns, wanted: str | None) -> int | None:
    if wanted is None:
        return table.dates
    found = positions(wanted, table.names)
    if not found and table.dates is None:
        raise InputError(
            f"{table.origin.name} has no column {wanted!r} to take the dates from. It has "
            f"{some(list(map(quoted, table.names)), 50)}."
        )
    return found[0] if found else table.dates


def _without_attributes(columns: dict[int, pd.Index], names: list[str]) -> dict[int, pd.Index]:
    """A date that seldom changes is about a series, as its last update is, and dates no row."""
    dated = {
        j: labels.nunique()
        for j, labels in columns.items()
        if is_date_name(names[j]) or _is_written_date(labels)
    }
    most = max(dated.values(), default=0)
    rows = len(next(iter(columns.values()), ()))
    few = most / 4 if rows >= 1.2 * most else min(1, most - 1)
    return {
        j: labels
        for j, labels in columns.items()
        if not (j in dated and dated[j] <= few and _is_written_date(labels))
        or (is_calendar_name(names[j]) and dated[j] > 1)
    }


def _is_written_date(labels: pd.Index) -> bool:
    return any(is_date(str(label)) for label in labels[:: len(labels) // 3 + 1])


def _holds_dates(name: str, labels: pd.Index) -> bool:
    try:
        return find_dates([name], {0: labels}, day_first=True) is not None
    except RowError:
        return True


def _labels(
    name: str, cells: Sequence[Cell], missing: frozenset[str], declared: Declared
) -> pd.Index:
    texts = ["" if text.lower() in missing else text for text in map(as_text, cells)]
    # Calendar years under their own name stay numbers, to which a column of months can be added.
    if declared.has_periods and not (declared.dtype == "period[Y]" and is_calendar_name(name)):
        rows, distinct = pd.factorize(np.array(texts, dtype=object))
        return pd.PeriodIndex(distinct, dtype=declared.dtype)[rows]
    if name.lower() == "time" and all(re.fullmatch(r"[012]\d[0-5]\d00", text) for text in texts):
        return pd.Index([f"{text[:2]}:{text[2:4]}" for text in texts], dtype=object)
    # 01.1990 is a month, which its leading zero would no longer show as a number.
    if not any(re.fullmatch(r"0\d\.\d{4}", text) for text in texts[:12]):
        with contextlib.suppress(ValueError):
            return pd.Index([float(re.sub(r"^(\d{4}),", r"\1.", text)) for text in texts])
    return pd.Index(texts, dtype=object)


def _may_be_dates(cells: Sequence[Cell]) -> bool:
    """A quick test that spares most series a closer look."""
    texts = [as_text(cells[row]) for row in (0, len(cells) // 2, -1)]
    if any(is_date(text) or ":" in text[1:] for text in texts):
        return True
    # Dates in bare digits run one way.
    start = [as_text(cell) for cell in cells[:20]]
    rises = {a < b for a, b in itertools.pairwise(start) if a != b}
    return len(rises) == 1 and all(re.fullmatch(r"\d{4,16}([.,]\d+)?", text) for text in start)
