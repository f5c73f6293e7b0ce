"""A monitor of a model's relations: what it holds, says and draws."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Effort, Floats, InputError, Mask, counted, label_json, validate
from cointrank._data.frames import frame, side_by_side
from cointrank._data.gaps import Fill, seen_changes
from cointrank._dates.timeline import Timeline
from cointrank._estimation.fitted import Fitted
from cointrank._forecasts.following import appended, follow
from cointrank._history.origin import (
    Origin,
    Rows,
    origin_notes,
    require_impulses,
    routine_notes,
    rows_from,
    skipped_rows,
    with_piece,
)
from cointrank._monitoring.detector import (
    Change,
    Readings,
    likeliest_change,
    watches_of,
)
from cointrank._report import Grid, Report, Reported, fixed, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_HORIZON = 10**9
# Rows times strength is about the loading's squared t-ratio. Below this, most breakdowns go unseen.
WEAK = 16
PHRASES: dict[Change, str] = {
    "stopped-reverting": "stopped reverting",
    "level-shift": "shifted its level",
    "trend-shift": "changed its trend",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Monitor(Reported):
    """A sequential test of a model's relations on later rows, from `VECM.monitor`."""

    horizon: int
    """The rows within which the chance of any false alarm is `significance`."""
    significance: float
    """The chance of any false alarm within the horizon."""
    seed: int
    """The seed of the simulation behind the boundaries."""
    _fitted: Fitted
    _origin: Origin
    _boundaries: Floats
    _states: tuple[Floats, ...] = ()
    _pieces: tuple[Rows, ...] = ()
    """The fields of `Readings`, side by side."""
    _crossing: tuple[int, int, Hashable] | None = None
    """The alarm's row among those watched, its relation and its label."""

    @property
    def alarm(self) -> Hashable | None:
        """The label of the first row whose evidence crosses its boundary, or None."""
        return self._crossing[2] if self._crossing else None

    @property
    def relation(self) -> str | None:
        """The name of the relation that raised the alarm, or None."""
        return self._names[self._crossing[1]] if self._crossing else None

    @property
    def change(self) -> Change | None:
        """What most likely happened, on all the rows so far. Later rows may correct it."""
        return self._diagnosis[0] if self._diagnosis else None

    @property
    def since(self) -> Hashable | None:
        """The label of the row where the change most likely began."""
        return self._timeline.label(self._diagnosis[1]) if self._diagnosis else None

    @property
    def rows(self) -> int:
        """The number of rows watched so far."""
        return self._origin.position - self._fitted.sample.rows

    @property
    def evidence(self) -> pd.DataFrame:
        """For each row and relation, the logarithm of the evidence that it has changed by then."""
        return frame(self._readings.evidence, self._timeline.index(), self._names)

    @property
    def boundaries(self) -> tuple[float, ...]:
        """The value of `evidence` above which each relation raises an alarm."""
        return tuple(self._boundaries.tolist())

    @property
    def notes(self) -> tuple[str, ...]:
        """Anything that limits what the verdict means."""
        notes = [*origin_notes(self._fitted.sample, self._origin)]
        if self.rows > self.horizon:
            notes.append(
                f"The horizon of {counted(self.horizon, 'row')} has passed, and the chance of a "
                "false alarm grows with each further row. Fit again, or raise horizon (--horizon)."
            )
        unread = int(np.isinf(self._readings.variances[:, 0]).sum())
        if (sessions := self._fitted.sample.sessions) and unread:
            unread -= len(skipped_rows(sessions, self._origin, self.rows))
        if unread:
            notes.append(
                f"A gap hides the change into {unread} of the {counted(self.rows, 'row')} watched. "
                "Such a row adds no evidence."
            )
        for name, shape in zip(self._names, watches_of(self._fitted).shapes, strict=True):
            if shape.rows * shape.strength < WEAK:
                notes.append(
                    f"In the sample, {name} hardly differs from a random walk, so its end may well "
                    "go unnoticed. Fit on more rows."
                )
        return tuple(notes)

    def update(self, new_rows: object, *, exog: object = None, gaps: Fill = None) -> Monitor:
        """Return the monitor after more rows, given as to `append`, at a constant cost per row."""
        origin = self._origin
        later, new, is_revised, has_gaps = appended(self._fitted, origin, new_rows, exog, gaps)
        if is_revised or has_gaps:
            return replace(self, _origin=later)._from_start()
        return replace(self, _origin=later)._after_reading(
            origin.recent, new, np.ones(len(new), bool)
        )

    def to_frame(self) -> pd.DataFrame:
        """Columns by relation, then "z" for its z-score, "evidence" and "boundary"."""
        evidence = self._readings.evidence
        values = np.stack(np.broadcast_arrays(self._scores, evidence, self._boundaries), axis=-1)
        kinds = "z", "evidence", "boundary"
        return side_by_side(values, self._timeline.index(), self._names, kinds)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. `z` and `evidence` are lists of rows."""
        return {
            "alarm": None if self.alarm is None else label_json(self.alarm),
            "relation": self.relation,
            "change": self.change,
            "since": None if self.since is None else label_json(self.since),
            "rows": self.rows,
            "horizon": self.horizon,
            "significance": self.significance,
            "seed": self.seed,
            "relations": self._names,
            "boundaries": list(self.boundaries),
            "dates": list(map(label_json, self._timeline.index())),
            "z": self._scores.tolist(),
            "evidence": self._readings.evidence.tolist(),
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each relation's z-score, and its evidence against its boundary."""
        from cointrank._monitoring.chart import plot_monitor

        alarm = self._crossing[0] if self._crossing else None
        evidence = self._readings.evidence
        return plot_monitor(self._fitted, self._origin, evidence, self._boundaries, alarm)

    def _from_start(self) -> Monitor:
        fitted = self._fitted
        rows = rows_from(fitted.sample, self._origin, fitted.sample.rows - fitted.lags)[0]
        fresh = replace(self, _states=watches_of(fitted).states, _pieces=(), _crossing=None)
        is_seen = seen_changes(np.isnan(rows[fitted.lags - 1 :, : fitted.series])).all(axis=1)
        if self._origin.filled:
            rows = rows.copy()
            rows[:, : fitted.series] = follow(fitted, self._origin).causal[-len(rows) :]
        before = rows[: fitted.lags, : fitted.series]
        return fresh._after_reading(before, rows[fitted.lags :], np.asarray(is_seen))

    def _after_reading(self, before: Floats, rows: Floats, is_seen: Mask) -> Monitor:
        """Returns the monitor after `rows`, which follow the levels `before` up to the origin."""
        if not len(rows):
            return self
        fitted, first = self._fitted, self._origin.position - len(rows)
        if np.isnan(rows[:, fitted.series :]).any():
            require_impulses(fitted.sample, "Give rows that have a column for it.")
        if fitted.sample.sessions:
            is_seen = is_seen.copy()
            is_seen[skipped_rows(fitted.sample.sessions, self._origin, len(rows))] = False
        latest = (
            self._pieces[-1].values[-1, : fitted.rank] if self._pieces else 0 * self._boundaries
        )
        with np.errstate(all="ignore"):
            states, readings = watches_of(fitted).read(
                fitted, self._states, before, rows, is_seen, latest, first, self._origin.cycle
            )
            if (
                not np.isfinite(np.square(readings[:-1])).all()
                or np.isinf(readings.variances[is_seen]).any()
            ):
                raise InputError("The new rows are too large to compute with. Check their units.")
        pieces = with_piece(self._pieces, Rows(np.hstack(readings)))
        later = replace(self, _states=states, _pieces=pieces)
        excess = readings.evidence - self._boundaries
        if self._crossing or excess.max() <= 0:
            return later
        row = int((excess > 0).any(axis=1).argmax())
        watched = first - fitted.sample.rows + row
        crossing = watched, int(excess[row].argmax()), later._timeline.label(watched)
        return replace(later, _crossing=crossing)

    @cached_property
    def _readings(self) -> Readings:
        fields = len(Readings._fields)
        none = Rows(np.empty((0, fields * self._fitted.rank)))
        joined = functools.reduce(Rows.joined, self._pieces, none)
        return Readings(*np.hsplit(joined.values, fields))

    @cached_property
    def _timeline(self) -> Timeline:
        return rows_from(self._fitted.sample, self._origin, self._fitted.sample.rows)[1]

    @cached_property
    def _diagnosis(self) -> tuple[Change, int] | None:
        if not self._crossing:
            return None
        row, relation, _ = self._crossing
        return likeliest_change(self._fitted, self._readings, relation, row)

    @property
    def _scores(self) -> Floats:
        return self._readings.spreads / self._fitted.spreads.scales

    @property
    def _names(self) -> list[str]:
        return self._fitted.relation_names()

    def _verdict(self) -> str:
        if not self.rows:
            return "No alarm: there are no rows after the sample yet."
        text = self._timeline.text
        if not (self._crossing and self._diagnosis):
            return f"No alarm in {counted(self.rows, 'new row')}, to {text(self.rows - 1)}."
        change, since = self._diagnosis
        return (
            f"Alarm at {text(self._crossing[0])}: {self.relation} has most likely "
            f"{PHRASES[change]}, from about {text(since)}."
        )

    def _report(self) -> Report:
        fitted, evidence = self._fitted, self._readings.evidence
        latest = (self._scores[-1], evidence[-1], evidence.max(axis=0)) if self.rows else ()
        header = ["latest z", "latest evidence", "peak"][: len(latest)]
        columns = zip(self._names, fitted.half_lives, *latest, self._boundaries, strict=True)
        rows = [
            [name, f"{life:.3g}", *(fixed(value, 2) for value in values)]
            for name, life, *values in columns
        ]
        facts = [*zip(self._names, fitted.formulas(), strict=True)]
        facts += [("Sample", fitted.sample.timeline.span())]
        facts += [("Watched", self._timeline.span())] if self.rows else []
        if sessions := fitted.sample.sessions:
            facts += [
                ("Sessions", f"each opens with {counted(sessions.lags, 'row')} of no evidence")
            ]
        chance = f"a chance of {percent(self.significance)} within {counted(self.horizon, 'row')}"
        facts += [("False alarm", f"{chance}; boundary simulated with seed {self.seed}")]
        grid = Grid(["", "half-life", *header, "boundary"], rows)
        routine = routine_notes(fitted.sample, self._origin)
        doubts = [note for note in self.notes if note not in routine]
        return Report(self._verdict(), [grid], facts, routine, doubts)


def start_monitor(
    fitted: Fitted,
    origin: Origin,
    horizon: object,
    significance: object,
    effort: Effort,
) -> Monitor:
    """Monitors the rows up to `origin`. `horizon` and `significance` are not yet checked."""
    if not fitted.rank:
        raise InputError(
            "The model has rank 0, so it has no relation to monitor. Raise the rank (--rank)."
        )
    rows = fitted.sample.rows // 2 if horizon is None else horizon
    rows = validate.whole_number("horizon", rows, 1, MOST_HORIZON)
    level = validate.significance_level(significance)
    return Monitor(
        horizon=rows,
        significance=level,
        seed=effort.seed,
        _fitted=fitted,
        _origin=origin,
        _boundaries=watches_of(fitted).boundaries(rows, level, effort),
    )._from_start()
