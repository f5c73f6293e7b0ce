"""A long frame as one sample for each unit, on dates that they share."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from cointrank._base import (
    Effort,
    InputError,
    Positions,
    counted,
    listed,
    name_text,
    some_of,
    validate,
)
from cointrank._base.wording import notes_by_owner
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import is_fill
from cointrank._data.logarithms import logged_names
from cointrank._data.reading import checked_sample
from cointrank._data.sample import Sample
from cointrank._data.table import MOST_VALUES, Values
from cointrank._dates.timeline import Timeline
from cointrank._groups.keys import plain_key
from cointrank._regression.resampling import Signs

if TYPE_CHECKING:
    import pandas as pd

    from cointrank._groups.columns import Layout
    from cointrank._groups.groups import Group

Value = TypeVar("Value")

SHARED_SIGNS = "wild bootstrap with {} samples, in which all units share each date's sign, seed {}"
# A fault of these kinds in one unit may be an error in the data. Any other also turns up by chance,
# so it is told only if it is in one unit more than this share of them would explain.
IN_DATA, BY_CHANCE = ("unchecked", "identity", "stale", "gaps", "jump", "outliers"), 0.1


class Unit(NamedTuple):
    key: Hashable
    sample: Sample
    dates: Positions
    """The place of each of its rows among the dates of the whole panel."""


@dataclass(frozen=True, eq=False)
class Units:
    by: tuple[Hashable, ...]
    members: tuple[Unit, ...]
    data_notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.members[0].sample.names

    @property
    def date_count(self) -> int:
        return 1 + max(int(unit.dates[-1]) for unit in self.members)

    def each(self, work: Callable[[Unit], Value], effort: Effort | None = None) -> list[Value]:
        """Does the work for every unit. A refusal says whose it is."""
        found, effort = [], effort or Effort()
        for unit in effort.track(self.members, len(self.members), "Units", lambda _: 1):
            with naming(unit.key):
                found.append(work(unit))
        return found

    def with_samples(self, samples: Sequence[Sample]) -> Units:
        pairs = zip(self.members, samples, strict=True)
        return replace(self, members=tuple(unit._replace(sample=own) for unit, own in pairs))

    def lags_of(self, lags: object) -> Callable[[Unit], Any]:
        """Reads the caller's `lags`, one value for all units or a mapping from their keys."""
        if not hasattr(lags, "items"):
            return lambda unit: lags
        given = {name_text(key): order for key, order in lags.items()}
        if lacking := [name_text(u.key) for u in self.members if name_text(u.key) not in given]:
            raise InputError(f"lags has no order for {some_of(lacking)}. Give one for each unit.")
        return lambda unit: given[name_text(unit.key)]

    def signs(self, count: int, effort: Effort) -> Signs:
        """Returns random signs, by sample and date. All units share them, so that each sample keeps
        whatever ties their shocks at one date."""
        validate.whole_number("bootstrap", count, 1, MOST_VALUES // self.date_count)
        bits = np.random.default_rng(effort.seed).integers(
            2, size=(count, self.date_count), dtype=np.int8
        )
        return 2 * bits - 1

    def notes(self, own: Sequence[Sequence[str]] | None = None) -> tuple[str, ...]:
        """Says each unit's notes once, with the units that they are about."""
        keys = [name_text(unit.key) for unit in self.members]
        notes = own or [unit.sample.notes for unit in self.members]
        return (*self.data_notes, *notes_by_owner(dict(zip(keys, notes, strict=True)), "unit"))

    def warnings(self, own: Sequence[Sequence[AssumptionWarning]]) -> tuple[AssumptionWarning, ...]:
        """Gives one warning of each kind, which names the units that have it. Their keys are its
        `series`. It keeps a remedy that all of them share."""
        by_code: dict[str, dict[Hashable, AssumptionWarning]] = {}
        for unit, warnings in zip(self.members, own, strict=True):
            for warning in warnings:
                by_code.setdefault(warning.code, {}).setdefault(unit.key, warning)
        merged, least = [], 1 + (len(self.members) > 4) * (1 + int(BY_CHANCE * len(self.members)))
        for code, found in by_code.items():
            if code not in IN_DATA and len(found) < least:
                continue
            (key, first), *others = found.items()
            message = f"For unit {name_text(key)}: {first.message}"
            if others:
                message += f" Likewise for {some_of([name_text(other) for other, _ in others])}."
            is_shared = all(warning.remedy == first.remedy for _, warning in others)
            # One unit's break is no option of a panel's call.
            remedy = first.remedy if is_shared and "breaks" not in (first.remedy or ()) else None
            merged.append(AssumptionWarning(first.code, message, tuple(found), remedy=remedy))
        return tuple(merged)

    def frame(self, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
        """Returns a row for each unit, with its span after the given columns."""
        import pandas as pd

        keys: list[Any] = [unit.key for unit in self.members]
        index = (
            pd.MultiIndex.from_tuples(keys, names=self.by)
            if self.by[1:]
            else pd.Index(keys, name=self.by[0])
        )
        timelines = [unit.sample.timeline for unit in self.members]
        spans = (
            {"first": own.label(0), "last": own.label(own.rows - 1), "rows": own.rows}
            for own in timelines
        )
        return pd.DataFrame([{**row, **span} for row, span in zip(rows, spans, strict=True)], index)

    def to_dict(self, table: pd.DataFrame) -> dict[str, Any]:
        """`table` is a `frame`."""
        from cointrank._report.records import as_records

        pairs = zip(self.members, as_records(table), strict=True)
        return {
            "units": [{"key": plain_key(unit.key), **row} for unit, row in pairs],
            "by": list(map(name_text, self.by)),
            "names": list(self.names),
            "robust": self.members[0].sample.weighting is not None,
            "log": list(self.members[0].sample.converted),
        }

    def facts(self) -> Iterator[tuple[str, str]]:
        sample, rows = self.members[0].sample, sorted(unit.sample.rows for unit in self.members)
        span = (
            f"{rows[0]} to {rows[-1]} rows each"
            if rows[0] < rows[-1]
            else f"{counted(rows[0], 'row')} each"
        )
        yield "Series", ", ".join(self.names)
        yield "Units", f"{len(rows)}, by {listed(map(name_text, self.by))}, with {span}"
        if sample.converted:
            yield "In logarithms", ", ".join(sample.converted)
        if sample.weighting:
            yield "Robust", "each unit's rows are weighted for their volatility and for outliers"


@contextlib.contextmanager
def naming(key: Hashable) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"For unit {name_text(key)}: {error} Or leave that unit out.") from None


def _on_all_dates(group: Group, layout: Layout) -> tuple[Values, Timeline]:
    """Numbered dates have no calendar, so only the other units can show that one is missing."""
    table, dates = group.table, group.timeline.labels
    if layout.dates is None or dates is None or dates.dtype.kind not in "iuf":
        return group
    places = layout.dates.values.to_numpy().searchsorted(dates.to_numpy())
    if places[-1] - places[0] < len(places):
        return group
    due = layout.dates.values[places[0] : places[-1] + 1]
    values = np.full((len(due), len(table.names)), np.nan)
    values[places - places[0]] = table.values
    return table._replace(values=values, labels=due), Timeline(len(due), due)


def read_units(frame: object, by: object, log: object, gaps: object) -> Units:
    import pandas as pd

    from cointrank._groups.columns import find_layout
    from cointrank._groups.groups import Groups

    if isinstance(frame, Units):
        return frame
    groups = frame if isinstance(frame, Groups) else Groups(find_layout(frame, by))
    layout, fills, samples = groups.layout, is_fill(gaps), {}
    if len(groups.keys) < 2:
        raise InputError(
            f"The frame has only one unit by {listed(map(name_text, layout.by))}. A panel needs "
            "two or more: for one system, use rank_test or ardl."
        )
    found = list(groups)
    names = max(
        (group.table.names for _, group in found if not isinstance(group, str)), key=len, default=()
    )
    logged = logged_names(log, names) if names else ()
    for key, group in found:
        with naming(key):
            if isinstance(group, str):
                raise InputError(group)
            if lacking := {*names} ^ {*group.table.names}:
                raise InputError(
                    f"Column {min(lacking)!r} has only missing values. Leave it out (--columns)."
                )
            samples[key] = checked_sample(
                *_on_all_dates(group, layout), logged, fills
            ).common_span()[0]

    timelines = [sample.timeline for sample in samples.values()]
    if layout.dates is None and len({own.offset + own.rows for own in timelines}) > 1:
        raise InputError(
            "The frame has no dates, and its units differ in length, so their rows cannot be "
            "matched. Add a column named 'date' or 'year'."
        )
    first, *others = (timeline.index() for timeline in timelines)
    places = pd.factorize(first.append(others), sort=True)[0]
    edges = np.cumsum([timeline.rows for timeline in timelines])[:-1]
    members = map(Unit, samples, samples.values(), np.split(places, edges))
    return Units(layout.by, tuple(members), layout.notes)
