"""The validated series that every procedure starts from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cointrank._base import Floats, FrozenArrays, InputError, Positions, counted, frozen, label_text
from cointrank._data.logarithms import logged_names, resolution_in_logs, to_logs
from cointrank._data.overlap import require_overlap
from cointrank._data.table import Values, as_table
from cointrank._dates.timeline import Timeline

MOST_SERIES = 100
TRIMMED = "with missing values at the {}."


@dataclass(frozen=True, eq=False)
class Weighting(FrozenArrays):
    """How much each row of a sample counts in a robust procedure."""

    weights: Floats
    """The weights are positive, with a mean of one."""
    outliers: Positions
    """These rows are weighted far down for their own residual."""


class RaggedEnd(NamedTuple):
    """Rows that were trimmed from the end, although some modelled series had values in them."""

    stop: int
    """This is the position after the last such row."""
    lacking: tuple[str, ...]
    """These columns have no value in the first such row."""


@dataclass(frozen=True, eq=False)
class Sample(FrozenArrays):
    levels: Floats
    """The values are finite and run oldest first. Exogenous series lead, as the core expects."""
    names: tuple[str, ...]
    """These name the modelled series alone."""
    exog_names: tuple[str, ...]
    dummies: Floats
    dummy_names: tuple[str, ...]
    timeline: Timeline
    resolution: float
    notes: tuple[str, ...]
    """The notes say what was done to the caller's rows."""
    weighting: Weighting | None = None
    """Every regression on a sample that has one is weighted."""
    logged: tuple[str, ...] = ()
    """These series are in logarithms here."""
    ragged_end: RaggedEnd | None = None
    shows_logs: bool = False
    """Whether the caller gives and gets those logarithms too, as with the command's --log."""

    @property
    def converted(self) -> tuple[str, ...]:
        """The series that are in logarithms here, and in their own units for the caller."""
        return () if self.shows_logs else self.logged

    def showing_logs(self) -> "Sample":
        """Marks all series as logarithms that the caller took."""
        return replace(self, logged=self.all_names, shows_logs=True)

    @property
    def rows(self) -> int:
        return len(self.levels)

    @property
    def weights(self) -> Floats | None:
        return self.weighting.weights if self.weighting else None

    @property
    def all_names(self) -> tuple[str, ...]:
        """The names of the columns of `levels`."""
        return self.exog_names + self.names

    def treatment_dict(self) -> dict[str, object]:
        """Returns the weights, and the names in `log` if there are any, for a result's JSON."""
        weights = None if self.weights is None else self.weights.tolist()
        logs = {"log": list(self.converted)} if self.converted else {}
        return {"robust": self.weighting is not None, "weights": weights, **logs}

    def between(self, start: int, stop: int) -> "Sample":
        return replace(
            self,
            levels=self.levels[start:stop],
            dummies=self.dummies[start:stop],
            timeline=self.timeline.between(start, stop),
            notes=(),
            weighting=None,
            ragged_end=None,
        )

    def without(self, columns: Collection[int]) -> "Sample":
        """Drops some modelled series, given their positions among the columns of `levels`."""
        if not columns:
            return self
        kept = [j for j in range(len(self.all_names)) if j not in columns]
        names = tuple(self.all_names[j] for j in kept[len(self.exog_names) :])
        return replace(self, levels=np.ascontiguousarray(self.levels[:, kept]), names=names)


def read_sample(
    data: object,
    exog: object = None,
    dummies: object = None,
    log: object = False,
    argument: str = "data",
) -> Sample:
    main = as_table(data, argument)
    exogenous = None if exog is None else _companion(exog, "exog", main)
    regressors = None if dummies is None else _companion(dummies, "dummies", main)
    values, names = main.values, main.names
    if exogenous or regressors:
        tables = [table for table in (exogenous, main, regressors) if table]
        values = np.hstack([table.values for table in tables])
        names = tuple(name for table in tables for name in table.names)
    series = len(names) - (len(regressors.names) if regressors else 0)
    _check_columns(names, series, main)

    notes = [note for table in (main, exogenous, regressors) if table for note in table.notes]
    labels = main.labels
    if labels is not None:
        from cointrank._dates.order import is_newest_first, require_every_period

        if is_newest_first(labels):
            values, labels = values[::-1], labels[::-1]
            notes.append("The rows were newest first, and were reversed.")
    timeline, ragged_end = Timeline(len(values), labels), None
    if np.count_nonzero(np.isfinite(values)) < values.size:
        start, stop = _complete_rows(values, names, timeline)
        for count, end in ((start, "start"), (len(values) - stop, "end")):
            if count:
                notes.append(f"Trimmed {counted(count, 'row')} {TRIMMED.format(end)}")
        is_missing = np.isnan(values[stop:])
        newer = np.flatnonzero(~is_missing[:, series - len(main.names) : series].all(axis=1))
        if newer.size:
            lacking = tuple(names[j] for j in np.flatnonzero(is_missing[0]))
            ragged_end = RaggedEnd(stop - start + int(newer[-1]) + 1, lacking)
        values, timeline = values[start:stop], timeline.between(start, stop)
    if timeline.labels is not None:
        require_every_period(timeline.labels)

    levels = np.ascontiguousarray(values[:, :series])
    resolution = max(main.resolution, exogenous.resolution if exogenous else 0.0)
    if logged := logged_names(log, names[:series]):
        levels = to_logs(levels, names[:series], logged, argument, timeline)
        resolution = resolution_in_logs(resolution, levels)
    sample = Sample(
        levels=frozen(levels),
        names=main.names,
        exog_names=exogenous.names if exogenous else (),
        dummies=frozen(values[:, series:].copy()),
        dummy_names=regressors.names if regressors else (),
        timeline=timeline,
        resolution=resolution,
        notes=tuple(notes),
        logged=logged,
        ragged_end=ragged_end,
    )
    return sample.showing_logs() if main.is_logged else sample


def still_true(notes: Iterable[str]) -> tuple[str, ...]:
    """Returns the notes on a sample that also hold once later rows have joined it."""
    return tuple(note for note in notes if not note.endswith(TRIMMED.format("end")))


def _companion(data: object, argument: str, main: Values) -> Values:
    """Reads a table that must have the rows of the main one."""
    table = as_table(data, argument)
    if not (table.labels is None or main.labels is None or table.labels.equals(main.labels)):
        ours, theirs = (list(map(label_text, labels)) for labels in (main.labels, table.labels))
        for row, (own, other) in enumerate(zip_longest(ours, theirs, fillvalue="nothing")):
            if own != other:
                raise InputError(
                    f"{argument} has other rows than data ({len(theirs)} against {len(ours)}): at "
                    f"position {row} it has {other} where data has {own}. Give both the same index."
                )
    if len(table.values) != len(main.values):
        raise InputError(
            f"{argument} has {counted(len(table.values), 'row')} and data has "
            f"{len(main.values)}. Give both the same rows."
        )
    return table


def _check_columns(names: tuple[str, ...], series: int, main: Values) -> None:
    if series > MOST_SERIES:
        rows = len(main.values)
        hint = "Rows are time: does it need transposing?" if rows < series else "Test fewer."
        raise InputError(
            f"The data has {series} series of {counted(rows, 'row')}, and a system can have at "
            f"most {MOST_SERIES} series. {hint}"
        )
    if len(set(names)) < len(names):
        name = next(name for name in names if names.count(name) > 1)
        raise InputError(
            f"Column {name!r} is in more than one of data, exog and dummies. Keep it in one, or "
            "rename it."
        )


def _complete_rows(values: Floats, names: tuple[str, ...], timeline: Timeline) -> tuple[int, int]:
    """Returns the span between the incomplete rows at the ends. Raises for any inside it."""
    finite = np.isfinite(values)
    if len(infinite := np.argwhere(np.isinf(values))):
        row, column = infinite[0]
        raise InputError(
            f"Column {names[column]!r} is infinite at {timeline.text(int(row))}. Correct the "
            "value: the logarithm of zero is a common cause."
        )
    if len(empty := np.flatnonzero(~finite.any(axis=0))):
        raise InputError(f"Column {names[empty[0]]!r} has only missing values. Leave it out.")
    complete = np.flatnonzero(finite.all(axis=1))
    require_overlap(finite, names)
    start, stop = int(complete[0]), int(complete[-1]) + 1
    if len(gaps := np.argwhere(~finite[start:stop])):
        row, column = gaps[0]
        more = f" (the first of {len(gaps)} gaps)" if len(gaps) > 1 else ""
        raise InputError(
            f"Column {names[column]!r} has a missing value inside the sample, at "
            f"{timeline.text(start + int(row))}{more}. Fill it, or use the rows on one side of it."
        )
    return start, stop


class OfSample:
    """What every result tells of its sample."""

    if TYPE_CHECKING:  # A field in some results, and a property in others.

        @property
        def _sample(self) -> Sample: ...

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the modelled series."""
        return self._sample.names

    @property
    def robust(self) -> bool:
        """Whether the rows are weighted for outliers and volatility."""
        return self._sample.weighting is not None

    @property
    def weights(self) -> Floats | None:
        """The weight of each row of the sample, with a mean of one, or None if not robust."""
        return self._sample.weights
