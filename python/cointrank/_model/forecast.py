"""Forecasts and simulated paths. Both take the parameters, and any exogenous path, as known."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank import _core, _options
from cointrank._arrays import Floats
from cointrank._data.table import MOST_VALUES
from cointrank._data.timeline import label_json
from cointrank._errors import InputError
from cointrank._model.fitted import Fitted
from cointrank._model.frames import frame
from cointrank._model.origin import Origin, future_values
from cointrank._reports.report import Report, Reported
from cointrank._wording import listed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_STEPS = 100_000
OVERFLOWS = "The model is explosive, and overflows this far ahead. Use fewer steps."
ErrorKind = Literal["gaussian", "iid"]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Reported):
    """Frames with a row for each step and a column for each modelled series."""

    coverage: float
    names: tuple[str, ...]
    notes: tuple[str, ...]
    _mean: Floats
    _stderr: Floats
    _origin: Origin

    @property
    def mean(self) -> pd.DataFrame:
        return self._frame(self._mean)

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard deviation of the forecast error."""
        return self._frame(self._stderr)

    @property
    def lower(self) -> pd.DataFrame:
        return self._frame(self._bounds(self.coverage)[0])

    @property
    def upper(self) -> pd.DataFrame:
        return self._frame(self._bounds(self.coverage)[1])

    def to_frame(self) -> pd.DataFrame:
        """Columns by series, then "mean", "lower" and "upper"."""
        import pandas as pd

        values = np.stack([self._mean, *self._bounds(self.coverage)], axis=-1)
        columns = pd.MultiIndex.from_product([self.names, ("mean", "lower", "upper")])
        return pd.DataFrame(values.reshape(len(values), -1), self._dates.view(), columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; each table is a list of rows."""
        lower, upper = self._bounds(self.coverage)
        tables = {"mean": self._mean, "lower": lower, "upper": upper, "stderr": self._stderr}
        return {
            "names": list(self.names),
            "dates": list(map(label_json, self._dates)),
            "coverage": self.coverage,
            **{name: values.tolist() for name, values in tables.items()},
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Recent history and a fan of intervals for each series."""
        from cointrank._reports.model_plots import plot_forecast

        return plot_forecast(self)

    @cached_property
    def _dates(self) -> pd.Index:
        return self._origin.calendar.labels(range(1, len(self._mean) + 1))

    def _bounds(self, coverage: float) -> tuple[Floats, Floats]:
        margin = -NormalDist().inv_cdf((1 - coverage) / 2) * self._stderr
        return self._mean - margin, self._mean + margin

    def _frame(self, values: Floats) -> pd.DataFrame:
        return frame(values, self._dates, self.names)

    def _report(self) -> Report:
        from cointrank._reports.model import forecast_report

        return forecast_report(self)


def make_forecast(
    model: Fitted, origin: Origin, steps: object, coverage: object, exog: object, dummies: object
) -> Forecast:
    steps = horizon(steps, model.modelled**2)
    coverage = _options.coverage_level(coverage)
    inputs, notes = _inputs(model, origin, steps, exog, dummies)
    start = _start(model, origin)
    mean, stderr, finite = _core.forecast(model.own_coefficients, start, inputs, model.sigma)
    if not finite:
        raise InputError(OVERFLOWS)
    return Forecast(coverage, model.sample.names, tuple(notes), mean, stderr, origin)


def simulate_paths(
    model: Fitted,
    origin: Origin,
    steps: object,
    paths: object,
    resample: object,
    exog: object,
    dummies: object,
    seed: object,
) -> Floats:
    paths = _options.whole_number("paths", paths, 1, MOST_VALUES // model.modelled)
    steps = horizon(steps, paths * model.modelled)
    kind = _options.one_of("resample", resample, ("gaussian", "iid"))
    random = np.random.default_rng(_options.random_seed(seed))
    inputs, _ = _inputs(model, origin, steps, exog, dummies)
    if kind == "gaussian":
        shocks = random.standard_normal((paths, steps, model.modelled)) @ model.shock_sizes.T
    else:
        pool = model.estimates.residuals(model.design)[model.design.informative_rows()]
        shocks = random.choice(pool - pool.mean(axis=0), (paths, steps))
    whole = _core.recurse(model.own_coefficients, _start(model, origin), inputs + shocks, threads=1)
    require_finite(whole)
    return whole[:, model.lags :]


def horizon(steps: object, values_per_step: int) -> int:
    return _options.whole_number("steps", steps, 1, min(MOST_STEPS, MOST_VALUES // values_per_step))


def require_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise InputError(OVERFLOWS)


def _start(model: Fitted, origin: Origin) -> Floats:
    return origin.recent[-model.lags :, model.exogenous :]


def _inputs(
    model: Fitted, origin: Origin, steps: int, exog: object, dummies: object
) -> tuple[Floats, list[str]]:
    """All that drives the modelled series at each step, apart from their own past and shocks."""
    sample, notes = model.sample, []
    for argument, given, names in (
        ("exog", exog, sample.exog_names),
        ("dummies", dummies, sample.dummy_names),
    ):
        if given is not None and not names:
            raise InputError(f"The model was fitted without {argument}, so it can take none now.")

    future_dummies = np.zeros((steps, len(sample.dummy_names)))
    if dummies is not None:
        future_dummies = future_values(dummies, "dummies", sample.dummy_names, steps, origin)
    elif sample.dummy_names:
        _require_impulses(sample.dummies, sample.dummy_names)
        notes.append("The dummies are taken to be zero from here on.")
    inputs = model.deterministic_part(future_dummies, origin.position)

    if sample.exog_names:
        if exog is None:
            raise InputError(
                f"This partial system does not model {listed(map(repr, sample.exog_names))}. Pass "
                f"exog, their assumed path, with a row for each of the {steps} steps."
            )
        x, lags = model.exogenous, model.lags
        scenario = future_values(exog, "exog", sample.exog_names, steps, origin)
        path = np.vstack([origin.recent[-lags:, :x], scenario])
        for lag in range(lags + 1):
            inputs += path[lags - lag : len(path) - lag] @ model.levels_var[:, lag, :x].T
        notes.append("Forecasts and intervals are conditional on the path given for exog.")
    return inputs, notes


def _require_impulses(dummies: Floats, names: tuple[str, ...]) -> None:
    """Zero is a safe guess only for a dummy that marks a few past events."""
    for name, active in zip(names, np.count_nonzero(dummies, axis=0), strict=True):
        if active > max(2, 0.05 * len(dummies)):
            raise InputError(
                f"The dummy {name!r} is more than a few impulses, so its future is unknown. Pass "
                "dummies, with a row for each step."
            )
