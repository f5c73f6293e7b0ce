"""The validated series that every procedure starts from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from cointrank._base import Floats, FrozenArrays, InputError, Positions, counted, frozen
from cointrank._data.gaps import (
    Gaps,
    require_shared_rows,
    spans,
    straight_lines,
)
from cointrank._data.sessions import NEGLIGIBLE, Sessions, sessions_in
from cointrank._dates.timeline import Timeline

MOST_SERIES = 100
NO_ROWS = frozen(np.arange(0))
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
    gaps: Gaps | None = None
    fills: bool = False
    """Whether the caller asked for gaps to be filled, even if there are none."""
    sessions: Sessions | None = None
    """If there are any, no lag runs from one into the one before."""
    has_data: ClassVar[bool] = True

    @property
    def regressors(self) -> tuple[str, ...]:
        """The dummies that are more than a few impulses, so that zero is no guess for them."""
        pairs = zip(self.dummy_names, self.dummies.T, strict=True)
        return tuple(name for name, values in pairs if not is_impulses(values))

    @property
    def observed(self) -> Floats:
        """The levels, with NaN in the gaps."""
        return np.where(self.gaps.missing, np.nan, self.levels) if self.gaps else self.levels

    def blank_after_gaps(self, values: Floats) -> Floats:
        """Takes values for the modelled series in the last rows, and returns them with NaN wherever
        the row before is a gap. Its estimate has looked ahead, so nothing is forecast from it. Nor
        is anything forecast across a pause between sessions."""
        rows, n = values.shape
        blanked: Floats = values + 0 * self.observed[-rows - 1 : -1, -n:]
        blanked[self.skipped - self.rows] = np.nan
        return blanked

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

    def common_span(self, user: str = "test") -> tuple["Sample", int]:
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
            f"The {user} leaves out {counted(count, 'row')} at the {end}, since {cause}."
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
        """The rows' weights in a regression, which are next to nothing in `skipped`."""
        if not (self.sessions and self.skipped.size):
            return self.robust_weights
        weights = np.ones(self.rows) if self.weighting is None else self.weighting.weights.copy()
        weights[self.skipped] = NEGLIGIBLE
        return weights

    @property
    def robust_weights(self) -> Floats | None:
        return self.weighting.weights if self.weighting and self.has_data else None

    @property
    def skipped(self) -> Positions:
        """The rows that a regression leaves out, since their lags reach an earlier session."""
        return self.sessions.skipped(self.timeline) if self.sessions else NO_ROWS

    @property
    def used_rows(self) -> int:
        return self.rows - len(self.skipped)

    def in_sessions(self, asked: object) -> "Sample":
        """Reads the caller's `sessions`, of which None means any that the dates show."""
        found = None if asked is False else sessions_in(self.timeline, asked)
        return replace(self, sessions=found) if found else self

    def for_lags(self, lags: int) -> "Sample":
        """Returns the sample that skips as many rows of each session as these lags need."""
        return replace(self, sessions=self.sessions._replace(lags=lags)) if self.sessions else self

    @property
    def all_names(self) -> tuple[str, ...]:
        """The names of the columns of `levels`."""
        return self.exog_names + self.names

    def treatment_dict(self) -> dict[str, object]:
        """Returns the weights, and what `log`, `gaps` and `sessions` did, for a result's JSON."""
        weights = None if self.robust_weights is None else self.robust_weights.tolist()
        logs = {"log": list(self.converted)} if self.converted else {}
        filled = self.filled_dict(self.filled_counts)
        apart = {"sessions": True} if self.sessions else {}
        return {"robust": self.weighting is not None, "weights": weights, **logs, **filled, **apart}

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

    def weighted_between(self, start: int, stop: int) -> "Sample":
        """Returns these rows with the weights that they have here, scaled to a mean of one."""
        if self.weighting is None:
            return self.between(start, stop)
        weights, outliers = self.weighting.weights[start:stop], self.weighting.outliers
        outliers = outliers[(start <= outliers) & (outliers < stop)] - start
        weighting = Weighting(frozen(weights / weights.mean()), frozen(outliers))
        return replace(self.between(start, stop), weighting=weighting)

    def without(self, columns: Collection[int]) -> "Sample":
        """Drops some modelled series, given their positions among the columns of `levels`."""
        if not columns:
            return self
        return self.only([j for j in range(len(self.all_names)) if j not in columns])

    def only(self, kept: list[int]) -> "Sample":
        """Keeps these columns of `levels`, which must begin with any exogenous ones."""
        names = tuple(self.all_names[j] for j in kept[len(self.exog_names) :])
        gaps = self.gaps and self.gaps.part((slice(None), kept))
        levels = np.ascontiguousarray(self.levels[:, kept])
        return replace(self, levels=levels, names=names, gaps=gaps)


def is_impulses(values: Floats) -> bool:
    return bool(np.count_nonzero(values) <= max(2, 0.05 * len(values)))


def still_true(notes: Iterable[str]) -> tuple[str, ...]:
    """Returns the notes on a sample that also hold once later rows have joined it."""
    return tuple(note for note in notes if TRIMMED.format("end") not in note)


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
        return self._sample.robust_weights
