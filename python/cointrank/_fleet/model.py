"""`auto_vecm_many`, and the fleet of models that it returns."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cointrank._averaging.model import LEAST_ROWS, AutoVECM, fitted_average
from cointrank._averaging.seasons import checked_seasons
from cointrank._base import (
    Effort,
    InputError,
    counted,
    effort_from,
    label_text,
    name_text,
    some_of,
    validate,
)
from cointrank._base.writing import NO_SOURCE, File, Source, write_file
from cointrank._data.forgotten import NO_DATA
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log, logged_names
from cointrank._data.reading import checked_sample
from cointrank._fleet.forecasts import forecast_part, long_frame
from cointrank._fleet.work import for_each
from cointrank._groups.keys import key_columns, key_parts, plain_key
from cointrank._history.future import MOST_STEPS
from cointrank._report import Report, Reported
from cointrank._report.records import as_records
from cointrank._storage.document import document_file

if TYPE_CHECKING:
    import pandas as pd

    from cointrank._groups.groups import Group, Groups

FAILURES_SHOWN = 10
UNSEEN = "where a group's model has no such series. Fit the group again to include it."
COLUMNS = ("series", "rows", "first", "last", "filled", "seasons", "error")


class Settings(NamedTuple):
    """How a group is fitted, whether it is in the first frame or a later one."""

    by: tuple[Hashable, ...]
    log: bool | tuple[str, ...]
    seasons: int | Literal["auto"]
    fills: bool
    naming: tuple[str, ...]
    """The columns that name a long frame's series, which a few new rows may not show."""


def auto_vecm_many(
    frame: object,
    *,
    by: Hashable | Sequence[Hashable] = "unique_id",
    log: Log = False,
    seasons: int | Literal["auto"] | None = "auto",
    gaps: Fill = "fill",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Fleet:
    """Fit `auto_vecm` to each group of a frame. A group that fails is recorded, and stops nothing.

    Args:
        frame: A pandas or Polars frame with the groups' keys and a column of dates. It has either
            a column for each series, or one that names the series and one of values. Groups may
            differ in their dates and in their series.
        by: The column that tells the groups apart, or a list of them.
        log: True, or the names of some series, to model their logarithms.
        seasons: As in `auto_vecm`.
        gaps: As in `auto_vecm`, but they are filled unless this is None.
        n_jobs: The number of workers: threads, or those of the active joblib backend. The fleet
            keeps this setting and the next.
        progress: Whether to show progress; by default, on a terminal and if the work is long.

    Raises:
        InputError: If the frame as a whole, or an option, cannot be used.
    """
    effort, fills = effort_from(None, n_jobs, progress), is_fill(gaps)
    seasons, groups = checked_seasons(seasons, 2**62), _groups(frame, by)
    logged = log is True or logged_names(log, list(dict.fromkeys(groups.names)))
    settings = Settings(groups.layout.by, logged, seasons, fills, groups.layout.naming)
    return Fleet({}, {}, settings, (), effort)._with(groups)


@dataclass(frozen=True, eq=False, repr=False)
class Fleet(Reported):
    """An `AutoVECM` for each group, from `auto_vecm_many` or `load`. `fleet[key]` is a group's
    model, and iterating gives the keys. It never changes, so threads can share it."""

    _models: dict[Hashable, AutoVECM]
    _failures: dict[Hashable, str]
    _settings: Settings
    notes: tuple[str, ...]
    """What was done to the latest frame. Each model has the notes on its own group."""
    _effort: Effort
    _source: Source = NO_SOURCE

    @property
    def failures(self) -> dict[Hashable, str]:
        """Why each group's latest fit or update failed. After a failed update, it keeps its old
        model."""
        return dict(self._failures)

    def __getitem__(self, key: Hashable) -> AutoVECM:
        if key not in self._models:
            raise KeyError(f"There is no model for {key!r}. {self._failures.get(key, '')}".strip())
        return self._models[key]

    def __contains__(self, key: object) -> bool:
        return key in self._models

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)

    def forecast(self, steps: int, *, coverage: float = 0.95, dates: object = None) -> pd.DataFrame:
        """A long frame: the key, "series", "date", "mean", "lower" and "upper".

        Each group's forecast starts after its own last row. `dates` names the steps' dates for the
        groups with daily or finer rows. Without it, where dates cannot be foreseen, "date" counts
        the steps. `attrs["failures"]` says why any group is absent, or forecast from an old model.
        """
        steps = validate.whole_number("steps", steps, 1, MOST_STEPS)
        if dates is not None and len(validate.as_sequence(dates)) != steps:
            raise InputError(f"dates must have one date for each of the {counted(steps, 'step')}.")
        job = partial(forecast_part, steps, validate.coverage_level(coverage), dates)
        parts = dict(for_each(job, self._models.items(), len(self), self._effort, "Forecasting"))
        table = long_frame(self._settings.by, self._models, parts, steps)
        failed = {key: part for key, part in parts.items() if isinstance(part, str)}
        table.attrs["failures"] = self._failures | failed
        return table

    def append(self, frame: object) -> Fleet:
        """The fleet after the rows of this frame, which each model takes as `AutoVECM.append` does.
        A group that has no model yet is fitted to its rows, and one that has no rows stays."""
        return self._with(_groups(frame, self._settings.by, self._settings.naming))

    def refit(self) -> Fleet:
        """The fleet with each model fitted again, with its appended rows."""
        if not all(model._sample.has_data for model in self._models.values()):
            raise InputError(NO_DATA)
        results = for_each(AutoVECM.refit, self._models.items(), len(self), self._effort, "Fitting")
        refitted = self._after(results)
        # A refit does not bring the rows that an update failed to add.
        return replace(refitted, _failures=self._failures | refitted._failures)

    def save(self, path: str | os.PathLike[str], *, data: bool = True) -> None:
        """Write all the models as one file for `load`: see `AutoVECM.save`."""
        write_file(self._file(path, data))

    def to_frame(self) -> pd.DataFrame:
        """A row for each group: its key, the numbers of its series, rows, filled values and
        seasons, its first and last dates, and any error."""
        import pandas as pd

        rows = []
        for key in dict.fromkeys([*self._models, *self._failures]):
            facts: list[Any] = [None] * (len(COLUMNS) - 1)
            if model := self._models.get(key):
                origin = model._origin
                span = model._sample.timeline.label(0), origin.calendar.last
                facts = [
                    len(model.names),
                    origin.position,
                    *span,
                    sum(origin.filled),
                    model.seasons,
                ]
            rows.append([*key_parts(self._settings.by, key), *facts, self._failures.get(key)])
        table = pd.DataFrame(rows, columns=[*key_columns(self._settings.by, COLUMNS), *COLUMNS])
        return table.astype(dict.fromkeys(("series", "rows", "filled", "seasons"), "Int64"))

    def to_dict(self) -> dict[str, Any]:
        """A description in plain values that JSON can hold. To keep a fleet, use `save`."""
        groups = as_records(self.to_frame().rename(columns=name_text))
        return {
            "by": list(map(name_text, self._settings.by)),
            "groups": groups,
            "notes": list(self.notes),
        }

    def _with(self, groups: Groups) -> Fleet:
        # A file gives as text the keys that a frame may have given as numbers.
        known = {name_text(key): key for key in (*self._failures, *self._models)}
        keyed = ((known.get(name_text(key), key), group) for key, group in groups)
        unseen: set[str] = set()

        def with_model(key: Hashable, group: Group | str) -> tuple[Any, ...]:
            model = self._models.get(key)
            if model and not isinstance(group, str):
                unseen.update({*group.table.names} - {*model.names})
            return key, model, group

        jobs = (with_model(key, group) for key, group in keyed)
        results = for_each(
            partial(_updated, self._settings, bool(self._models)),
            jobs,
            len(groups.keys),
            self._effort,
            "Fitting",
        )
        fleet, notes = self._after(results), groups.layout.notes
        if unseen:
            notes += (f"Left out {some_of(sorted(unseen))} {UNSEEN}",)
        return replace(fleet, notes=notes)

    def _after(self, results: Iterable[tuple[Hashable, AutoVECM | str]]) -> Fleet:
        models, failures = dict(self._models), dict(self._failures)
        for key, result in results:
            if isinstance(result, str):
                failures[key] = result
            else:
                models[key] = result
                failures.pop(key, None)
        return replace(self, _models=models, _failures=failures, _source=self._source.updated())

    def _file(self, path: str | os.PathLike[str], data: bool = True) -> File:
        has_data = validate.flag("data", data)
        models = [
            {"key": plain_key(key), **model._body(has_data, packs=True)}
            for key, model in self._models.items()
        ]
        failures = [[plain_key(key), reason] for key, reason in self._failures.items()]
        settings = self._settings._replace(by=tuple(map(plain_key, self._settings.by)))._asdict()
        fleet = settings | {"failures": failures, "notes": self.notes, "models": models}
        return document_file({"fleet": fleet, "packed": True}, path, self._source)

    def _verdict(self) -> str:
        series = sum(len(model.names) for model in self._models.values())
        failed = f"; {len(self._failures)} failed" if self._failures else ""
        return f"Fleet of {counted(len(self), 'averaged model')}, for {series} series{failed}."

    def _report(self) -> Report:
        origins = [model._origin for model in self._models.values()]
        facts = [("Groups", f"by {', '.join(map(name_text, self._settings.by))}")]
        if origins:
            rows = [origin.position for origin in origins]
            facts.append(("Rows", " to ".join(map(str, sorted({min(rows), max(rows)})))))
            lasts = Counter(label_text(origin.calendar.last) for origin in origins).most_common()
            facts.append(
                (
                    "Last row",
                    some_of([f"{last} in {counted(count, 'group')}" for last, count in lasts], 3),
                )
            )
        if filled := [count for origin in origins if (count := sum(origin.filled))]:
            facts.append(
                (
                    "Filled",
                    f"{counted(sum(filled), 'missing value')}, in {counted(len(filled), 'group')}",
                )
            )
        return Report(self._verdict(), [], facts, self.notes, failure_texts(self._failures))


def failure_texts(failures: dict[Hashable, str]) -> list[str]:
    texts = [f"Group {name_text(key)} failed: {reason}" for key, reason in failures.items()]
    if len(texts) > FAILURES_SHOWN + 1:
        texts[FAILURES_SHOWN:] = [
            f"{len(texts) - FAILURES_SHOWN} more failed: see failures (--json)."
        ]
    return texts


def _groups(frame: object, by: object, naming: Sequence[str] = ()) -> Groups:
    from cointrank._groups.columns import find_layout
    from cointrank._groups.groups import Groups

    return frame if isinstance(frame, Groups) else Groups(find_layout(frame, by, naming))


def _updated(
    settings: Settings, is_late: bool, model: AutoVECM | None, group: Group | str
) -> AutoVECM | str:
    if isinstance(group, str):
        return group
    if model:
        return model.append(group.only(model.names).table)
    table = group.table
    if is_late and len(table.values) < LEAST_ROWS:
        return (
            f"The group has no model yet, and its {counted(len(table.values), 'row')} cannot fit "
            "one. They were not kept, so give its whole history in one update."
        )
    log = (
        settings.log
        if isinstance(settings.log, bool)
        else [name for name in settings.log if name in table.names]
    )
    return fitted_average(
        checked_sample(table, group.timeline, log, settings.fills), settings.seasons
    )
