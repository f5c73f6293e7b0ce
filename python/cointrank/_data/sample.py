"""The validated series that every procedure starts from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from cointrank._base import Floats, FrozenArrays, InputError, Positions, counted, frozen, label_text
from cointrank._base.wording import USE_BY
from cointrank._data.gaps import (
    USE_FILL,
    Gaps,
    is_fill,
    require_shared_rows,
    spans,
    straight_lines,
    with_every_row,
)
from cointrank._data.logarithms import logged_names, resolution_in_logs, to_logs
from cointrank._data.overlap import is_stacked, require_overlap
from cointrank._data.table import Values, as_table
from cointrank._dates.timeline import Timeline, once_per_timeline

MOST_SERIES = 100
TRIMMED = "with missing values at the {}."
WOULD_USE = f" With {USE_FILL}, a model would use what they hold."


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
    gaps: Gaps | None = None
    fills: bool = False
    """Whether the caller asked for gaps to be filled, even if there are none."""
    has_data: ClassVar[bool] = True

    @property
    def regressors(self) -> tuple[str, ...]:
        """The dummies that are more than a few impulses, so that zero is no guess for them."""
        pairs = zip(self.dummy_names, self.dummies.T, strict=True)
        return tuple(name for name, values in pairs if not _is_impulses(values))

    @property
    def observed(self) -> Floats:
        """The levels, with NaN in the gaps."""
        return np.where(self.gaps.missing, np.nan, self.levels) if self.gaps else self.levels

    def blank_after_gaps(self, values: Floats) -> Floats:
        """Takes values for the modelled series in the last rows, and returns them with NaN wherever
        the row before is a gap. Its estimate has looked ahead, so nothing is forecast from it."""
        rows, n = values.shape
        return values + 0 * self.observed[-rows - 1 : -1, -n:]

    @property
    def drawn(self) -> "Sample":
        """The sample with a random draw in its gaps, in place of their estimates."""
        if self.gaps is None or self.gaps.noise is None:
            return self
        return replace(self, levels=self.levels + self.gaps.noise, gaps=Gaps(self.gaps.missing))

    @property
    def filled_counts(self) -> tuple[int, ...]:
        """The number of gaps in each series. The tuple is empty if there are none."""
        return tuple(self.gaps.missing.sum(axis=0).tolist()) if self.gaps else ()

    def with_rows(self, levels: Floats, dummies: Floats) -> "Sample":
        """Returns other rows of the same columns, for building their regressors."""
        columns = self.names, self.exog_names, dummies, self.dummy_names
        return Sample(levels, *columns, Timeline(len(levels)), self.resolution, ())

    def with_values(self, values: Floats) -> "Sample":
        """Returns it with other levels. Any NaN are gaps, which get straight lines for now."""
        if not (missing := np.isnan(values)).any():
            return replace(self, levels=frozen(values), gaps=None)
        require_shared_rows(missing, self.all_names)
        return replace(self, levels=frozen(straight_lines(values)), gaps=Gaps(frozen(missing)))

    def common_span(self) -> tuple["Sample", int]:
        """Returns the rows from where every series has started to where the first one ends, which
        are all that a test can learn from, and the position of the first."""
        if self.gaps is None:
            return self, 0
        firsts, stops = spans(self.gaps.missing)
        start, stop = int(firsts.max()), int(stops.min())
        late, early = (self.all_names[j] for j in (firsts.argmax(), stops.argmin()))
        if stop - start < 2:
            raise InputError(
                f"There is too little overlap: {late!r} starts at {self.timeline.text(start)}, and "
                f"{early!r} ends at {self.timeline.text(stop - 1)}. Leave one out (--columns)."
            )
        edges = (
            (start, "start", f"{late} starts late"),
            (self.rows - stop, "end", f"{early} ends early"),
        )
        notes = [
            f"The test leaves out {counted(count, 'row')} at the {end}, since {cause}."
            for count, end, cause in edges
            if count
        ]
        part = self.between(start, stop)
        return replace(part.with_values(part.observed), notes=(*self.notes, *notes)), start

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
        """Returns the weights, and anything that `log` and `gaps` did, for a result's JSON."""
        weights = None if self.weights is None else self.weights.tolist()
        logs = {"log": list(self.converted)} if self.converted else {}
        filled = self.filled_dict(self.filled_counts)
        return {"robust": self.weighting is not None, "weights": weights, **logs, **filled}

    def filled_dict(self, counts: tuple[int, ...]) -> dict[str, object]:
        """Returns the field for the number of gaps in each series, if there are any."""
        filled = {name: count for name, count in zip(self.all_names, counts, strict=False) if count}
        return {"filled": filled} if filled else {}

    def between(self, start: int, stop: int) -> "Sample":
        return replace(
            self,
            levels=self.levels[start:stop],
            dummies=self.dummies[start:stop],
            timeline=self.timeline.between(start, stop),
            notes=(),
            weighting=None,
            ragged_end=None,
            gaps=self.gaps and self.gaps.part(slice(start, stop)),
        )

    def without(self, columns: Collection[int]) -> "Sample":
        """Drops some modelled series, given their positions among the columns of `levels`."""
        if not columns:
            return self
        kept = [j for j in range(len(self.all_names)) if j not in columns]
        names = tuple(self.all_names[j] for j in kept[len(self.exog_names) :])
        gaps = self.gaps and self.gaps.part((slice(None), kept))
        levels = np.ascontiguousarray(self.levels[:, kept])
        return replace(self, levels=levels, names=names, gaps=gaps)


def read_sample(
    data: object,
    exog: object = None,
    dummies: object = None,
    log: object = False,
    gaps: object = None,
    argument: str = "data",
) -> Sample:
    fills = is_fill(gaps)
    main = as_table(data, argument)
    exogenous = None if exog is None else _companion(exog, "exog", main)
    regressors = None if dummies is None else _companion(dummies, "dummies", main)
    tables = [table for table in (exogenous, main, regressors) if table]
    values = np.hstack([table.values for table in tables]) if tables[1:] else main.values
    notes = tuple(note for table in (main, exogenous, regressors) if table for note in table.notes)
    labels = main.labels
    if labels is not None:
        from cointrank._dates.order import is_newest_first

        if is_newest_first(labels):
            values, labels = values[::-1], labels[::-1]
            notes += ("The rows were newest first, and were reversed.",)
    resolution = max(main.resolution, exogenous.resolution if exogenous else 0.0)
    table = main._replace(values=values, resolution=resolution, notes=notes)
    others = exogenous.names if exogenous else (), regressors.names if regressors else ()
    try:
        return checked_sample(table, Timeline(len(values), labels), log, fills, *others, argument)
    except InputError as error:
        if not is_stacked(notes):
            raise
        raise InputError(f"{error} {USE_BY}") from None


def checked_sample(
    table: Values,
    timeline: Timeline,
    log: object,
    fills: bool,
    exog_names: tuple[str, ...] = (),
    dummy_names: tuple[str, ...] = (),
    argument: str = "data",
) -> Sample:
    """The table's values run oldest first, and have the exogenous series before those that it
    names and the dummies after."""
    values, notes, series = table.values, list(table.notes), exog_names + table.names
    names, modelled = series + dummy_names, slice(len(exog_names), len(series))
    _check_columns(names, len(series), table)
    ragged_end, has_gaps = None, bool(np.count_nonzero(np.isfinite(values)) < values.size)
    if has_gaps:
        _require_values(values, names, timeline)
        used = np.flatnonzero(~np.isnan(values[:, modelled]).all(axis=1))
        first, last = int(used[0]), int(used[-1]) + 1
        start, stop = (first, last) if fills else _complete_rows(values, names, timeline)
        for end, count, lost in (
            ("start", start, start - first),
            ("end", len(values) - stop, last - stop),
        ):
            if count:
                advice = WOULD_USE * (lost > 0)
                notes.append(f"Trimmed {counted(count, 'row')} {TRIMMED.format(end)}{advice}")
        if last > stop:
            lacking = tuple(names[j] for j in np.flatnonzero(np.isnan(values[stop])))
            ragged_end = RaggedEnd(last - start, lacking)
        values, timeline = values[start:stop], timeline.between(start, stop)
    values, timeline, added = with_due_rows(values, timeline, fills)
    notes, has_gaps = [*notes, *added], fills and bool(has_gaps or added)

    levels, resolution = np.ascontiguousarray(values[:, : len(series)]), table.resolution
    if logged := logged_names(log, series):
        levels = to_logs(levels, series, logged, argument, timeline)
        resolution = resolution_in_logs(resolution, levels)
    dummies = values[:, len(series) :].copy()
    sample = Sample(
        levels=frozen(levels),
        names=table.names,
        exog_names=exog_names,
        dummies=frozen(
            _known_dummies(dummies, dummy_names, timeline, notes) if has_gaps else dummies
        ),
        dummy_names=dummy_names,
        timeline=timeline,
        resolution=resolution,
        notes=tuple(notes),
        logged=logged,
        ragged_end=ragged_end,
        fills=fills,
    )
    sample = sample.with_values(levels) if has_gaps else sample
    return sample.showing_logs() if table.is_logged else sample


def with_due_rows(
    values: Floats, timeline: Timeline, fills: bool
) -> tuple[Floats, Timeline, list[str]]:
    """Adds the rows that the dates skip, with a note, or refuses such dates unless it `fills`."""
    given = timeline.rows
    if fills:
        values, timeline = with_every_row(values, timeline)
    _require_every_period(timeline)
    added = timeline.rows - given
    return (
        values,
        timeline,
        [f"Added {counted(added, 'row')} that the dates skip."] if added else [],
    )


@once_per_timeline
def _require_every_period(timeline: Timeline) -> None:
    if timeline.labels is not None:
        from cointrank._dates.order import require_every_period

        require_every_period(timeline.labels)


def _is_impulses(values: Floats) -> bool:
    return bool(np.count_nonzero(values) <= max(2, 0.05 * len(values)))


def _known_dummies(
    dummies: Floats, names: tuple[str, ...], timeline: Timeline, notes: list[str]
) -> Floats:
    for name, values in zip(names, dummies.T, strict=True):
        if not (is_missing := np.isnan(values)).any():
            continue
        if not _is_impulses(values[~is_missing]):
            raise InputError(
                f"The dummy {name!r} has no value at {timeline.text(int(is_missing.argmax()))}, "
                "and only series can be filled. Give it a value in every row, and give the data "
                "the same rows, with NaN where it has none."
            )
        values[is_missing] = 0
        notes.append(f"Took the dummy {name!r} to be zero in {counted(is_missing.sum(), 'row')}.")
    return dummies


def still_true(notes: Iterable[str]) -> tuple[str, ...]:
    """Returns the notes on a sample that also hold once later rows have joined it."""
    return tuple(note for note in notes if TRIMMED.format("end") not in note)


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
        is_dated = main.labels is not None and str(main.labels.dtype).startswith(("date", "period"))
        hint = f"Choose some (--columns). {USE_BY}"
        if rows < series and not (is_dated or is_stacked(main.notes)):
            hint = "Rows are time: does it need transposing? If not, choose some (--columns)."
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


def _require_values(values: Floats, names: tuple[str, ...], timeline: Timeline) -> None:
    if len(infinite := np.argwhere(np.isinf(values))):
        row, column = infinite[0]
        raise InputError(
            f"Column {names[column]!r} is infinite at {timeline.text(int(row))}. Correct the "
            "value: the logarithm of zero is a common cause."
        )
    if len(empty := np.flatnonzero(np.isnan(values).all(axis=0))):
        raise InputError(
            f"Column {names[empty[0]]!r} has only missing values. Leave it out (--columns)."
        )


def _complete_rows(values: Floats, names: tuple[str, ...], timeline: Timeline) -> tuple[int, int]:
    """Returns the span between the incomplete rows at the ends. Raises for any inside it."""
    finite = np.isfinite(values)
    complete = np.flatnonzero(finite.all(axis=1))
    require_overlap(finite, names)
    start, stop = int(complete[0]), int(complete[-1]) + 1
    if len(gaps := np.argwhere(~finite[start:stop])):
        row, column = gaps[0]
        more = f" (the first of {len(gaps)} gaps)" if len(gaps) > 1 else ""
        raise InputError(
            f"Column {names[column]!r} has a missing value inside the sample, at "
            f"{timeline.text(start + int(row))}{more}. Fill it with {USE_FILL}, or use the "
            "rows on one side of it (--first, --last)."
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
