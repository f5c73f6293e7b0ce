"""What a forecast holds, says and draws."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, InputError, counted, label_json, label_text, some_of, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import frame, side_by_side
from cointrank._data.logarithms import from_logs
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._forecasts.checks import ended_series, old_origin, runaway
from cointrank._history.future import Future, require_size
from cointrank._history.origin import Origin, known_rows
from cointrank._report import Grid, Report, Reported, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

NORMAL = NormalDist()
# matplotlib's dates end in 9999, and a chart has margins.
LAST_YEAR_DRAWN = 9000


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Reported):
    """A forecast in the caller's units. Its frames have steps as rows and series as columns."""

    _chart_leads = True

    coverage: float
    """The coverage of the intervals."""
    names: tuple[str, ...]
    """The names of the series."""
    notes: tuple[str, ...]
    """Routine remarks."""
    _mean: Floats
    _stderr: Floats
    _origin: Origin
    _logged: tuple[str, ...]
    _basis: str
    """What the intervals assume."""
    _own_dates: pd.Index | None
    """The dates that the caller gave for the steps, which replace the calendar's."""
    _sample: Sample
    _is_conditional: bool
    _model_warnings: Callable[[], Sequence[AssumptionWarning]]
    """Returns the model's warnings that bear on a forecast."""
    bootstrap: int = 0
    """The number of samples behind the allowance for estimation error, or 0 for none."""
    seed: int | None = None
    """The seed of the bootstrap, or None without one."""

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """What could make the forecast wrong, checked when first asked for."""
        sample, origin = self._sample, self._origin
        checks, far = Checks(), None
        if not self._is_conditional:  # Given values may move a forecast as far as they like.
            far = checks.run("size", runaway, sample, origin, self._mean)
        return checks.warnings(
            old_origin(sample, origin), ended_series(sample, origin), far, *self._model_warnings()
        )

    @property
    def mean(self) -> pd.DataFrame:
        """The point forecast. For a series that the model took logarithms of, it is the median."""
        return self._frame(self._point)

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard deviation of the forecast error."""
        return self._frame(self._own_stderr)

    @property
    def lower(self) -> pd.DataFrame:
        """The lower end of each interval."""
        return self._frame(self._bound(self.coverage, -1))

    @property
    def upper(self) -> pd.DataFrame:
        """The upper end of each interval."""
        return self._frame(self._bound(self.coverage, 1))

    def to_frame(self) -> pd.DataFrame:
        """Columns by series, then "mean", "lower" and "upper"."""
        values = np.stack([self._point, *self._bounds(self.coverage)], axis=-1)
        return side_by_side(values, self._dates, self.names, ("mean", "lower", "upper"))

    def quantiles(self, probabilities: float | Sequence[float]) -> pd.DataFrame:
        """Columns by series, then by probability."""
        levels = [
            validate.number_between("Each of probabilities", level, 0, 1, 0.9)
            for level in validate.as_sequence(probabilities)
        ]
        if not levels:
            raise InputError("probabilities is empty. Give some, such as [0.1, 0.5, 0.9].")
        require_size("probabilities", len(levels), *self._mean.shape)
        values = [
            self._own_units(self._mean + NORMAL.inv_cdf(level) * self._stderr) for level in levels
        ]
        return side_by_side(np.stack(values, axis=-1), self._dates, self.names, levels)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; each table is a list of rows."""
        lower, upper = self._bounds(self.coverage)
        tables = {"mean": self._point, "lower": lower, "upper": upper, "stderr": self._own_stderr}
        return {
            "warnings": [warning.to_dict() for warning in self.warnings],
            "names": list(self.names),
            "dates": list(map(label_json, self._dates)),
            "coverage": self.coverage,
            "bootstrap": self.bootstrap,
            "seed": self.seed,
            **{name: values.tolist() for name, values in tables.items()},
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Recent history and a fan of intervals for each series."""
        from cointrank._forecasts.chart import plot_forecast

        bands = {level: self._bounds(level) for level in (min(0.5, self.coverage), self.coverage)}
        recent = self._origin.recent[-max(4 * len(self._mean), 20) :, -len(self.names) :]
        time, ticks = self._time_axis(len(recent))
        known = known_rows(self._sample, self._origin, self._origin.position - len(recent)).values
        missing = np.isnan(known[:, len(self._sample.exog_names) : len(self._sample.all_names)])
        history = self._own_units(recent)
        return plot_forecast(self._sample, time, ticks, history, missing, self._point, bands)

    @cached_property
    def _dates(self) -> pd.Index:
        if self._own_dates is not None:
            return self._own_dates
        return self._origin.calendar.labels(range(1, len(self._mean) + 1))

    def _time_axis(self, past: int) -> tuple[Any, dict[int, str]]:
        """Returns the axis and ticks for `past` rows and the steps. If the calendar has no such
        dates, it counts steps, and names those that have one."""
        calendar, dates = self._origin.calendar, self._dates
        offsets = range(1 - past, len(self._mean) + 1)
        if calendar.is_regular and getattr(dates[-1], "year", 0) <= LAST_YEAR_DRAWN:
            labels = calendar.labels(offsets)
            if (dates == labels[past:]).all():
                if calendar.foresees_dates:
                    return Timeline(len(labels), labels).axis(), {}
                return labels.to_numpy(), {}
        known = [*self._origin.latest_dates(past)][::-1]
        names = {-back: label_text(date) for back, date in enumerate(known)}
        is_dated = calendar.is_regular or self._own_dates is not None
        ahead = map(label_text, dates) if is_dated else (f"+{step}" for step in offsets[past:])
        return np.array(offsets), names | dict(enumerate(ahead, start=1))

    def _bounds(self, coverage: float) -> tuple[Floats, Floats]:
        return self._bound(coverage, -1), self._bound(coverage, 1)

    def _bound(self, coverage: float, side: int) -> Floats:
        reach = -side * NORMAL.inv_cdf((1 - coverage) / 2)
        return self._own_units(self._mean + reach * self._stderr)

    @property
    def _point(self) -> Floats:
        return self._own_units(self._mean)

    @property
    def _own_stderr(self) -> Floats:
        if not self._logged:
            return self._stderr
        # The standard deviation of a lognormal variable.
        is_logged = [name in self._logged for name in self.names]
        variance = np.where(is_logged, self._stderr, 0) ** 2
        factor = np.sqrt(-np.expm1(-variance))
        return np.where(is_logged, self._own_units(self._mean + variance) * factor, self._stderr)

    def _own_units(self, values: Floats) -> Floats:
        return from_logs(values, self.names, self._logged)

    def _frame(self, values: Floats) -> pd.DataFrame:
        return frame(values, self._dates, self.names)

    def _report(self) -> Report:
        dates, last = list(map(label_text, self._dates)), self._origin.calendar.last
        start = "" if last is None else f" from {label_text(last)}"
        verdict = (
            f"Forecast {counted(len(dates), 'step')} ahead{start}, with "
            f"{percent(self.coverage)} intervals."
        )
        values = np.stack([self._point, *self._bounds(self.coverage)], axis=-1)
        spread, grids = self._own_stderr, []
        for j, name in enumerate(self.names):
            # Three digits of the first standard error are as many as mean anything.
            form = _format_for(next(filter(None, spread[:, j]), 0.0))
            rows = [
                [date, *(format(v, form) for v in row)]
                for date, row in zip(dates, values[:, j], strict=True)
            ]
            grids.append(Grid([str(self._dates.name or ""), name, "lower", "upper"], rows))
        facts, warnings = [("Intervals", self._basis)], list(map(str, self.warnings))
        return Report(verdict, grids, facts, self.notes, warnings)


def new_forecast(
    sample: Sample,
    origin: Origin,
    mean: Floats,
    stderr: Floats,
    coverage: float,
    future: Future,
    basis: str,
    model_warnings: Callable[[], Sequence[AssumptionWarning]],
) -> Forecast:
    """Builds a forecast from a mean and standard errors in the model's units."""
    notes, given = list(future.notes), future.given
    logged = tuple(name for name in sample.names if name in sample.converted)
    if future.dates is None:
        origin.calendar.require_reach(len(mean))
    if given is not None and np.isfinite(given).any():
        names = some_of(list(itertools.compress(sample.names, np.isfinite(given).any(axis=0).flat)))
        notes.append(f"Forecasts and intervals are conditional on the values given for {names}.")
    if origin.doubt is not None:
        notes.append("Some of the last values are estimates, and the intervals allow for that.")
    if logged:
        from_logs(mean, sample.names, logged)  # Refuses an overflow now, and not when it is read.
        notes.append(
            f"The model is in logarithms of {some_of(logged)}. The forecasts are in their own "
            "units, and the point forecast is a median."
        )
    return Forecast(
        coverage=coverage,
        names=sample.names,
        notes=tuple(notes),
        _mean=mean,
        _stderr=stderr,
        _origin=origin,
        _logged=logged,
        _basis=basis,
        _own_dates=future.dates,
        _sample=sample,
        _is_conditional=given is not None,
        _model_warnings=model_warnings,
    )


def _format_for(error: float) -> str:
    decimals = 2 - math.floor(math.log10(error)) if error else 99
    return f".{max(decimals, 0)}f" if -9 <= decimals <= 9 else ".7g"
