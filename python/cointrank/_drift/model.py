"""What `kalman_relation` returns: what it holds, says and saves."""

from __future__ import annotations

import functools
import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import (
    Effort,
    Floats,
    InputError,
    as_lists,
    counted,
    label_json,
    validate,
)
from cointrank._base.writing import NO_SOURCE, File, Source, write_file
from cointrank._checks.moves import Bounds, find_moves, moves_text
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import frame
from cointrank._data.gaps import USE_FILL, Fill, straight_lines
from cointrank._data.sample import Sample
from cointrank._data.sessions import sessions_in
from cointrank._dates.timeline import Timeline
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._drift.estimation import MOST_DRIFT, Stage, causal_paths
from cointrank._drift.filtering import Drift, Paths, State
from cointrank._drift.storage import decode_stages, encode_stages
from cointrank._equations.equation import Request
from cointrank._equations.least_squares import equation_text
from cointrank._equations.nulls import USUAL_SAMPLES
from cointrank._equations.shift_test import ShiftTest, shift_test
from cointrank._equations.shifts import ShiftSearch
from cointrank._estimation.spreads import half_life_of
from cointrank._history.appending import append_rows
from cointrank._history.origin import Origin, Rows, appended_facts, rows_from, with_piece
from cointrank._inference.bootstrap import Bootstrap
from cointrank._report import Figures, Grid, Report, Reported, percent, pvalue_text
from cointrank._storage.document import document_file
from cointrank._storage.sample import decode_origin, decode_sample, encode_sample, texts

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

NO_EVIDENCE = (
    "A drifting relation makes any two series look tied, since its coefficients take up whatever "
    "would part them. Its spread is no evidence of cointegration."
)
UNTESTED = "The sample is too short or too still to test for a relation, or for its movement."
TEST_FIELDS = "significance", "bootstrap", "seed"
CENTRED = "constant at the means"
# Above this p-value, the series may well be unrelated.
DOUBTFUL = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class KalmanRelation(Reported):
    """A relation whose coefficients drift, from `kalman_relation` or `load`. It never changes."""

    _sample: Sample
    _origin: Origin
    _stages: tuple[Stage, ...]
    _notes: tuple[str, ...]
    significance: float
    """The level of the test in `change`."""
    bootstrap: int
    """The number of samples in that test's bootstrap."""
    seed: int
    """The seed of that bootstrap."""
    _source: Source = NO_SOURCE
    _pieces: tuple[Rows, ...] = ()
    """The fields of `Paths`, side by side."""
    _state: State | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series, with the dependent one first."""
        return self._sample.names

    @property
    def coefficients(self) -> pd.DataFrame:
        """The slopes and the constant at each date, from the rows up to that date alone."""
        return frame(self._paths.coefficients, self._timeline.index(), self._terms)

    @property
    def stderr(self) -> pd.DataFrame:
        """Their standard errors, with the variances taken as known. They are NaN in the first rows,
        which come before any variances are estimated."""
        return frame(self._paths.stderr, self._timeline.index(), self._terms)

    @property
    def spreads(self) -> pd.DataFrame:
        """The first series less its value by the coefficients of the row before, as "spread", and
        that in the standard deviations that were expected of it, as "z"."""
        return frame(self._paths.spreads, self._timeline.index(), ["spread", "z"])

    @property
    def smoothed(self) -> pd.DataFrame:
        """The coefficients at each date, from all rows. They look ahead, so never trade on them."""
        return frame(self._smoothed, self._timeline.index(), self._terms)

    @property
    def variances(self) -> pd.Series[float]:
        """The variance of each coefficient's step, and the long-run variance of the "noise". An
        estimate for the constant is that of the relation's value at the regressors' means."""
        import pandas as pd

        return pd.Series(self._drift.variances(), self._variance_names)

    @property
    def change(self) -> HypothesisTest | None:
        """The robust test that the coefficients did not move in the sample, as `gregory_hansen`
        has it. It is None if the sample is too short or too still for that."""
        return self._tests[1] if self._tests else None

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the sample seems to break. They are checked when first asked for."""
        if not self._tests:
            return (AssumptionWarning("unchecked", UNTESTED, self.names),)
        test = self._tests[0]
        found = [own for own in test.warnings if own.code in ("identity", "stale")]
        found += filter(None, [self._gross_moves()])
        if (pvalue := test.pvalue or 0) > DOUBTFUL:
            message = (
                f"No fixed relation is found, even with one shift (p-value {pvalue:.2f}). "
                "Either the coefficients drift far, or the series are unrelated, and the data "
                "cannot tell which."
            )
            found.insert(0, AssumptionWarning("no-relation", message, self.names))
        return tuple(found)

    @property
    def notes(self) -> tuple[str, ...]:
        """Routine remarks."""
        notes = [*self._notes, *filter(None, [self._origin.revision.partition(" Forecasts")[0]])]
        if passed := int(np.isnan(self._values).any(axis=1).sum()):
            notes.append(
                f"The filter passed over {counted(passed, 'row')} with a missing value. Such a row "
                "keeps the coefficients of the one before, and has no spread."
            )
        steps, block = self._drift.steps, self._drift.block
        if self._stages[0].first and steps[:-1].sum() * block**2 >= 0.999 * MOST_DRIFT * steps[-1]:
            notes.append(
                "The spread swings at every horizon, so the data do not say where its noise ends "
                "and the drift begins. The coefficients rest mostly on the last few blocks of "
                f"{block} rows, and a longer or shorter memory would give others."
            )
        if first := self._stages[0].first:
            notes.append(
                f"The first {first} rows come before any estimate of the variances. Their "
                "coefficients are those of least squares so far, and they have no z-score."
            )
        return tuple(notes)

    def append(self, new_rows: object, *, gaps: Fill = None) -> KalmanRelation:
        """Return the relation after more rows, given as to `VECM.append`, at a constant cost for
        each. The variances stay as they are."""
        origin, new, is_revised, _ = append_rows(self._origin, self._sample, new_rows, None, gaps)
        if np.isnan(origin.recent).any():  # A saved origin has no gaps, and the filter needs none.
            origin = origin._replace(recent=np.nan_to_num(straight_lines(origin.recent)))
        later = replace(self, _origin=origin, _source=self._source.updated())
        if is_revised:
            return later._from_start()
        if not len(new):
            return later
        with np.errstate(all="ignore"):
            paths, state = self._drift.filter(new, self._state)
        if not np.isfinite(paths.coefficients).all():
            raise InputError("The new rows are too large to compute with. Check their units.")
        return replace(
            later, _state=state, _pieces=with_piece(self._pieces, Rows(np.hstack(paths)))
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the relation and its rows as JSON for `load`. A failure leaves any old file."""
        write_file(self._file(path))

    def to_frame(self) -> pd.DataFrame:
        """The coefficients, the spread and its z-score at each date."""
        slopes = [f"slope {name}" for name in self.names[1:]]
        values = np.hstack([self._paths.coefficients, self._paths.spreads])
        return frame(values, self._timeline.index(), [*slopes, "constant", "spread", "z"])

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold, with None for NaN. To keep the relation, use `save`."""
        coefficients, stderr, spreads = (as_lists(path.T) for path in self._paths)
        return {
            "names": list(self.names),
            "sample": self._sample.timeline.to_dict(),
            "variances": dict(zip(self._variance_names, self.variances.tolist(), strict=True)),
            "change": self.change and self.change.to_dict(),
            "seed": self.seed,
            "dates": list(map(label_json, self._timeline.index())),
            "coefficients": dict(zip(self._terms, coefficients, strict=True)),
            "stderr": dict(zip(self._terms, stderr, strict=True)),
            **dict(zip(("spread", "z"), spreads, strict=True)),
            "warnings": [warning.to_dict() for warning in self.warnings],
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each slope, filtered and smoothed, and the spread's z-score."""
        from cointrank._drift.chart import plot_drift

        known = self._stages[0].first, self._sample.rows
        return plot_drift(self.names, self._timeline, self._paths, self._smoothed, *known)

    def _from_start(self) -> KalmanRelation:
        table, state = causal_paths(self._values, self._stages)
        return replace(self, _pieces=(Rows(table),), _state=state)

    def _file(self, path: str | os.PathLike[str]) -> File:
        own = {
            "stages": encode_stages(self._stages),
            **{name: getattr(self, name) for name in TEST_FIELDS},
        }
        body = encode_sample(self._sample, self._origin, has_data=True)
        return document_file(body | {"kalman": own, "notes": self._notes}, path, self._source)

    @property
    def _drift(self) -> Drift:
        return self._stages[-1].drift

    @property
    def _terms(self) -> list[str]:
        return [*self.names[1:], "constant"]

    @property
    def _variance_names(self) -> list[str]:
        return [CENTRED if self._stages[0].first else "constant", *self.names[1:], "noise"]

    @cached_property
    def _rows(self) -> tuple[Floats, Timeline]:
        return rows_from(self._sample, self._origin)

    @property
    def _values(self) -> Floats:
        return self._rows[0]

    @property
    def _timeline(self) -> Timeline:
        return self._rows[1]

    @cached_property
    def _paths(self) -> Paths:
        return Paths.of(functools.reduce(Rows.joined, self._pieces).values)

    @cached_property
    def _smoothed(self) -> Floats:
        return self._drift.smooth(self._values)

    @cached_property
    def _tests(self) -> tuple[ShiftTest, HypothesisTest] | None:
        request = Request.checked(
            None, "auto", "schwarz", None, True, self.significance, self.bootstrap
        )
        try:
            sample = self._sample.common_span()[0].in_sessions(None)
            test = shift_test(ShiftSearch(), sample, None, request, Effort(self.seed, None))
            return test, test.change
        except InputError:
            return None

    def _gross_moves(self) -> AssumptionWarning | None:
        values, sample = self._values, self._sample
        moves = find_moves(values, values[:, :0], Bounds.of(values, sample.resolution))
        sessions = sessions_in(self._timeline, None)
        nights = sessions.openings(self._timeline) if sessions else ()
        largest = sorted(
            (own for own in moves if own.start not in nights),
            key=lambda own: -abs(own.size) / self._drift.units[own.series],
        )
        if not (moves := tuple(sorted(largest[:5], key=lambda own: own.start))):
            return None
        more = ", among others" * (len(largest) > len(moves))
        message = (
            f"There is a gross move in {moves_text(moves, sample, self._timeline)}{more}. The "
            "filter takes it as it is. If it is an error or a split, correct the data, or blank "
            f"the value and use {USE_FILL}."
        )
        names = dict.fromkeys(self.names[move.series] for move in moves)
        rows = self._timeline.labels_at(dict.fromkeys(move.start for move in moves))
        return AssumptionWarning("outliers", message, tuple(names), rows)

    def _verdict(self) -> str:
        latest = equation_text(self.names[0], self._terms, self._paths.coefficients[-1].tolist())
        now = f"At {self._timeline.text(self._timeline.rows - 1)}, {latest}."
        if not self.change:
            return now
        finding = "The coefficients have moved" if self.change.rejected else "No movement is shown"
        return f"{now} {finding} at the {percent(self.significance)} level."

    def _report(self) -> Report:
        coefficients, stderr, spreads = (path[-1].tolist() for path in self._paths)
        level, *slopes, _ = np.sqrt(self._drift.variances()).tolist()
        rows = [
            [name, *(Figures("{:#.4g}", value) for value in values)]
            for name, *values in zip(
                self._terms, coefficients, stderr, [*slopes, level], strict=True
            )
        ]
        grid = Grid(("term", "latest", "stderr", "size of a step"), rows)
        on = f" on means of {self._drift.block} rows" * (self._drift.block > 1)
        estimated = f"by likelihood{on}, and for each row of the sample from earlier rows alone"
        is_given, sample = not self._stages[0].first, self._sample
        facts = [("Sample", f"{sample.timeline.span()} ({counted(sample.rows, 'row')})")]
        facts += appended_facts(sample, self._origin)
        facts += [("In logarithms", ", ".join(sample.converted))] * bool(sample.converted)
        if np.isfinite(spreads).all():
            facts.append(("Latest spread", f"{spreads[0]:.4g}, a z-score of {spreads[1]:.2f}"))
        if np.isfinite(scores := self._paths.spreads[:, 1]).sum() > 2:
            life = half_life_of(scores)
            facts.append(
                ("Half-life", f"{life:.3g} rows for the z-score" if life < np.inf else "none")
            )
        facts.append(("Variances", "as given" if is_given else estimated))
        if self.change:
            how = dict(self.change._facts)["p-value"]
            facts.append(("No movement", f"p-value {pvalue_text(self.change.pvalue)}, by a {how}"))
        notes = [*self.notes, *(self.change.notes if self.change else ())]
        return Report(
            self._verdict(), [grid], facts, notes, [NO_EVIDENCE, *map(str, self.warnings)]
        )


def checked_test(significance: object, bootstrap: object, seed: object) -> tuple[float, int, int]:
    plan = Bootstrap.checked(bootstrap, "wild", significance)
    return plan.significance, plan.samples or USUAL_SAMPLES, validate.random_seed(seed)


def decode_relation(body: dict[str, Any], source: Source) -> KalmanRelation:
    sample, own = decode_sample(body), body["kalman"]
    stages = decode_stages(own["stages"], sample)
    test = checked_test(*(own[name] for name in TEST_FIELDS))
    origin = decode_origin(body, sample, 1, 1)
    relation = KalmanRelation(sample, origin, stages, texts(body["notes"]), *test, source)
    return relation._from_start()
