"""`auto_vecm`, and the averaged model that it returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._averaging.average import State
from cointrank._averaging.derived import with_identities
from cointrank._averaging.evidence import UNTESTED
from cointrank._averaging.fitting import fit_parts
from cointrank._averaging.forgetting import without_history
from cointrank._averaging.outlook import Outlook
from cointrank._averaging.reading import Reading, after_reading, read_rows
from cointrank._averaging.remarks import (
    average_warnings,
    history_notes,
    identity_notes,
    set_aside_notes,
)
from cointrank._averaging.report import average_report, average_verdict, member_records
from cointrank._averaging.seasons import checked_seasons
from cointrank._averaging.storage import Averaged, encode_average
from cointrank._base import RESTRICTED_TREND, Floats, InputError, validate
from cointrank._base.writing import NO_SOURCE, File, Source, write_file
from cointrank._checks.moves import lasting_part, lasting_steps
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import over_sample
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log, from_logs
from cointrank._data.reading import read_sample
from cointrank._data.sample import OfSample, Sample, still_true
from cointrank._forecasts.forecast import Forecast, new_forecast
from cointrank._history.appending import append_rows
from cointrank._history.future import (
    ERROR_KINDS,
    ErrorKind,
    horizon,
    read_future,
    simulation_size,
)
from cointrank._history.origin import (
    Origin,
    origin_notes,
    origin_of,
    whole_sample,
    zeros_for_unknown,
)
from cointrank._regression.specification import Specification
from cointrank._report import Report, Reported
from cointrank._report.records import as_records
from cointrank._storage.document import document_file
from cointrank._storage.sample import encode_sample

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

LEAST_ROWS = 8
BASIS = (
    "are Gaussian, and allow for recent and long-run volatility, for error in the growth rates and "
    "for the members' disagreement"
)


def auto_vecm(
    data: object,
    *,
    log: Log = False,
    seasons: int | Literal["auto"] | None = "auto",
    exog: object = None,
    dummies: object = None,
    gaps: Fill = None,
) -> AutoVECM:
    """Fit a model for forecasting, with no choices to make.

    It averages shrunk, weighted VECMs of several ranks and memories, with and without any break
    that the robust rank test finds, and single-series members such as damped-trend smoothing.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        log: True, or the names of some series, to model their logarithms. New rows and forecasts
            stay in their own units, and their point forecast is a median.
        seasons: "auto" finds any seasonal pattern. A number imposes one, and None rules it out.
        exog: Weakly exogenous integrated series, with the rows of `data`.
        dummies: Regressors in the equations of the changes, with the rows of `data`.
        gaps: "fill" uses every value that was observed, and forecasts from the last row that has
            any. By default, incomplete rows at the ends are trimmed, and any other is refused.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    return fitted_average(read_sample(data, exog, dummies, log, gaps), seasons)


def fitted_average(sample: Sample, seasons: object) -> AutoVECM:
    if sample.rows < LEAST_ROWS:
        is_turned = len(sample.names) > sample.rows and not sample.timeline.rows_per_year()
        hint = " Rows are time: does it need transposing?" * is_turned
        raise InputError(
            f"Too few rows: the sample has {sample.rows}, and needs at least {LEAST_ROWS}.{hint}"
        )
    return AutoVECM(*fit_parts(sample, checked_seasons(seasons, sample.rows), None))


@dataclass(frozen=True, eq=False, repr=False)
class AutoVECM(Reported, OfSample):
    """An average of forecasting models, from `auto_vecm` or `load`. It never changes, so threads
    can share it."""

    _sample: Sample
    _averaged: Averaged
    _state: State
    _origin: Origin
    _notes: tuple[str, ...]
    _source: Source = NO_SOURCE

    @property
    def members(self) -> pd.DataFrame:
        """A row for each averaged model: its kind, its rank, the half-life in rows of the weights
        of its data, whether its relations have a trend, the first date after any break, and its
        share of the forecast."""
        import pandas as pd

        table = pd.DataFrame(member_records(self._averaged, self._sample.timeline))
        return table.astype({"rank": "Int64"})

    @property
    def seasons(self) -> int | None:
        """The number of seasons in the pattern that was taken out, if there is one."""
        count = len(self._averaged.average.pattern)
        return count if count > 1 else None

    @property
    def fitted_values(self) -> pd.DataFrame:
        """The forecast of each row of the sample from those before it, by the fitted members. Like
        the residuals, it is in logarithms for the series that are."""
        sample, averaged, reading = self._sample, self._averaged, self._sample_reading()
        values = reading.cleaned.copy()
        values[1:] += lasting_steps(reading.moves, values.shape)[:-1]
        x, values = len(sample.exog_names), values[-len(reading.errors) :]
        values[:, x:] -= reading.errors * averaged.average.scale[x:]
        is_derived = np.zeros(values.shape, bool)
        is_derived[:, [one.series for one in averaged.identities]] = True
        values = with_identities(values, averaged.identities, sample, is_derived)
        return over_sample(sample, sample.blank_after_gaps(values[:, x:]), self.names)

    @property
    def residuals(self) -> pd.DataFrame:
        """The data less the fitted values, with NaN in a gap and just after one."""
        fitted = self.fitted_values
        return fitted.rsub(self._sample.observed[-len(fitted) :, -len(self.names) :])

    @property
    def filled(self) -> pd.DataFrame:
        """The data and any appended rows, with an estimate from all other values in each gap."""
        return self._reading().completed.frame(self._sample)

    def filled_cells(self, *, coverage: float = 0.95) -> pd.DataFrame:
        """A row for each gap, with its interval: see `VECM.filled_cells`."""
        return self._reading().completed.cells(self._sample, coverage)

    @property
    def notes(self) -> tuple[str, ...]:
        """Anything that a reader of the forecasts should know."""
        own = set_aside_notes(self._averaged, self._sample, self._origin)
        return (*self._notes, *own, *origin_notes(self._sample, self._origin))

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """These tell of gross moves in the last rows, broken identities, stale values, stationary
        `exog` and outliers. The members allow for the other kinds of fault."""
        return average_warnings(self._averaged, self._sample, self._origin)

    def forecast(
        self,
        steps: int,
        *,
        coverage: float = 0.95,
        exog: object = None,
        dummies: object = None,
        given: object = None,
        dates: object = None,
    ) -> Forecast:
        """The members' mean path, with intervals. The arguments are those of `VECM.forecast`."""
        sample, origin = self._sample, self._origin
        steps = horizon(steps, len(self.names) * (len(self.names) + len(self._averaged.members)))
        coverage = validate.coverage_level(coverage)
        future = read_future(sample, origin, steps, exog, dummies, dates, given)
        outlook = Outlook(self._averaged, self._state, sample, origin, future)
        if future.given is None:
            mean, stderr = outlook.mean, outlook.stderr()
        else:
            mean, stderr = outlook.given(future.given)
        notes = (*future.notes, *identity_notes(self._averaged, sample, origin))
        path = np.hstack([future.exog, mean])
        warnings = partial(average_warnings, self._averaged, sample, origin, path)
        future = future._replace(notes=notes)
        return new_forecast(sample, origin, mean, stderr, coverage, future, BASIS, warnings)

    def simulate(
        self,
        steps: int,
        *,
        paths: int = 1000,
        resample: ErrorKind = "gaussian",
        exog: object = None,
        dummies: object = None,
        dates: object = None,
        seed: int | None = None,
    ) -> Floats:
        """Future paths, (paths, steps, series), with "gaussian" errors or "iid" residuals. Their
        mean and variance are the forecast's."""
        sample, average, n = self._sample, self._averaged.average, len(self.names)
        steps, paths = simulation_size(steps, paths, 4 * n)
        horizon(steps, n * (n + len(average.shares)))
        kind = validate.one_of("resample", resample, ERROR_KINDS)
        random = np.random.default_rng(validate.random_seed(seed))
        future = read_future(sample, self._origin, steps, exog, dummies, dates)
        if kind == "gaussian":
            shocks = random.standard_normal((paths, steps, n))
        else:
            errors = self._sample_reading().errors
            if sample.gaps:
                errors = errors[~sample.gaps.missing[-len(errors) :].any(axis=1)]
            pool, upper = np.linalg.qr(errors - errors.mean(axis=0))
            if len(pool) <= n:
                raise InputError(
                    "There are too few residuals to resample. Use resample='gaussian'."
                )
            shocks = random.choice(
                pool * np.sign(np.diag(upper)) * len(pool) ** 0.5, (paths, steps)
            )
        outlook = Outlook(self._averaged, self._state, sample, self._origin, future)
        return from_logs(outlook.simulate(shocks, random), sample.names, sample.converted)

    def append(self, new_rows: object, *, exog: object = None, gaps: Fill = None) -> AutoVECM:
        """The same members, forecasting from after these rows: see `VECM.append`. Their smoothing
        and the volatility take the rows in. Dummies are zero unless they are among the columns."""
        sample, averaged, average = self._sample, self._averaged, self._averaged.average
        origin, new, is_revised, has_gaps = append_rows(self._origin, sample, new_rows, exog, gaps)
        moved = replace(self, _origin=origin, _source=self._source.updated())
        if not is_revised and not len(new):
            return moved
        position, (levels, dummies) = self._origin.position, np.hsplit(new, [len(sample.all_names)])
        adjusted = levels - average.seasonal(position, len(new), origin.cycle)
        adjusted -= lasting_part(averaged.moves, len(sample.all_names))
        last = self._state.recent[-1] * average.scale + average.centre
        is_in_doubt = averaged.bounds.exceeded(np.vstack([last, adjusted])).any() or any(
            move.is_open(position) for move in averaged.moves
        )
        if not (is_revised or has_gaps or is_in_doubt):
            dummies = zeros_for_unknown(sample, dummies)
            return replace(
                moved, _state=average.advance(self._state, adjusted, dummies, position)[0]
            )
        # New rows can change the reading of earlier ones, so all are taken in afresh.
        averaged, state, origin = after_reading(
            read_rows(averaged, sample, origin), averaged, origin
        )
        return replace(moved, _averaged=averaged, _state=state, _origin=origin)

    def refit(self) -> AutoVECM:
        """A model that is fitted again from the start, with the appended rows."""
        if not self._origin.added:
            return self
        whole = whole_sample(self._sample, self._origin)
        model = AutoVECM(
            *fit_parts(whole, self._averaged.seasons, self._origin), self._source.updated()
        )
        of_data = [note for note in still_true(self._notes) if not note.startswith(UNTESTED)]
        return replace(model, _notes=tuple(dict.fromkeys([*of_data, *model._notes])))

    def save(self, path: str | os.PathLike[str], *, data: bool = True) -> None:
        """Write the model as JSON for `load`. A failure leaves any old file. With data=False the
        file is small, and lacks the history: it can append and forecast, but not refit."""
        write_file(self._file(path, data))

    def _file(self, path: str | os.PathLike[str], data: bool = True) -> File:
        return document_file(self._body(data), path, self._source)

    def _body(self, data: object, packs: bool = False) -> dict[str, Any]:
        sample, averaged, origin, notes = self._sample, self._averaged, self._origin, self._notes
        has_data = validate.flag("data", data) and sample.has_data
        if not has_data:
            notes += tuple(history_notes(averaged, sample))
            averaged, origin = without_history(averaged, sample, origin)
        own = encode_average(averaged, self._state, sample, packs or not has_data)
        return encode_sample(sample, origin, has_data, packs) | own | {"notes": notes}

    def to_frame(self) -> pd.DataFrame:
        """The table of `members`."""
        return self.members

    def to_dict(self) -> dict[str, Any]:
        """A description in plain values that JSON can hold. To keep a model, use `save`."""
        sample = self._sample
        return {
            "warnings": [warning.to_dict() for warning in self.warnings],
            "members": as_records(self.members),
            "seasons": self.seasons,
            "names": list(self.names),
            "exog": list(sample.exog_names),
            "log": list(sample.converted),
            **sample.filled_dict(self._origin.filled),
            "sample": sample.timeline.to_dict(),
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """The series with their trends, any break, and the rows that were weighted down."""
        from cointrank._inference.chart import plot_rank

        date = self._averaged.average.date
        return plot_rank(self._sample, Specification(RESTRICTED_TREND, (date,) if date else ()), [])

    def _reading(self) -> Reading:
        return read_rows(self._averaged, self._sample, self._origin)

    def _sample_reading(self) -> Reading:
        """Reads the sample as it was fitted, without any later rows."""
        sample = self._sample
        cycle = self._origin.cycle
        return read_rows(
            self._averaged, sample, origin_of(sample, self._averaged.average.lags + 1, cycle)
        )

    def _verdict(self) -> str:
        return average_verdict(self._averaged)

    def _report(self) -> Report:
        report = average_report(self._averaged, self._sample, self._origin)
        return report._replace(notes=self.notes, warnings=list(map(str, self.warnings)))
