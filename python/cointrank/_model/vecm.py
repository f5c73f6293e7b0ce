"""The public model: what can be done with a `Fitted`, from the latest row that it has seen."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from cointrank._base import Floats, InputError, effort_from, listed, validate
from cointrank._base.writing import NO_SOURCE, File, Source, write_file
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import still_true
from cointrank._data.table import MOST_VALUES
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._model import estimation, frames, hypotheses
from cointrank._model.analysis import Analysis
from cointrank._model.appending import append_rows
from cointrank._model.constraints import Asked
from cointrank._model.document import document_file
from cointrank._model.forecast import Forecast
from cointrank._model.forecast_checks import spreading_moves
from cointrank._model.future import (
    ERROR_KINDS,
    ErrorKind,
    horizon,
    read_future,
    simulation_size,
)
from cointrank._model.long_run import root_notes
from cointrank._model.monitor import Monitor, start_monitor
from cointrank._model.origin import Origin, origin_of, rows_from, whole_cycle, whole_sample
from cointrank._model.paths import make_forecast, simulate_paths
from cointrank._model.storage import Saved, encode_vecm
from cointrank._report import Report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Combination = str | Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class VECM(Analysis):
    """A fitted vector error-correction model, from `fit`, a result's `fit()`, or `load`.

        dy[t] = alpha beta' (z[t-1], restricted terms) + omega dx[t]
                + gamma[0] dz[t-1] + ... + deterministic (unrestricted terms) + e[t]

    Here y are the modelled series, x the exogenous ones, and z both. It never changes, so threads
    can share it; every frame that it hands out is a copy.
    """

    _origin: Origin
    _notes: tuple[str, ...]
    _logged: bool = False
    """Whether the command line took logarithms of the series, and so must of any new rows."""
    _source: Source = NO_SOURCE

    @property
    def notes(self) -> tuple[str, ...]:
        """Anything that a reader of the estimates should know."""
        fitted = self._fitted
        return (
            *self._notes,
            *self._origin.notes,
            *estimation.normalization_notes(fitted),
            *root_notes(fitted),
        )

    def forecast(
        self,
        steps: int,
        *,
        coverage: float = 0.95,
        exog: object = None,
        dummies: object = None,
        given: object = None,
        dates: object = None,
        bootstrap: int = 0,
        seed: int | None = None,
    ) -> Forecast:
        """Continue the last regime, with Gaussian intervals.

        They take the parameters as known, which makes them too narrow in a short sample or far
        ahead. `bootstrap` samples, such as 199, widen them to allow for estimation error.

        A partial system needs `exog`, the assumed path of its exogenous series. Impulse dummies
        are taken to be zero unless `dummies` gives their path. `given` is a frame of values that
        some series are to take at some steps, with NaN elsewhere: the forecast is conditional on
        them. `dates` names the steps' dates where the data cannot foresee them, as with holidays.
        """
        sample, origin, n = self._sample, self._origin, len(self.names)
        steps, coverage = horizon(steps, n**2), validate.coverage_level(coverage)
        most = min(validate.MOST_BOOTSTRAP_SAMPLES, MOST_VALUES // (2 * steps * n))
        draws, seed = (
            validate.whole_number("bootstrap", bootstrap, 0, most),
            validate.random_seed(seed),
        )
        future = read_future(sample, origin, steps, exog, dummies, self._logged, dates, given)
        return make_forecast(self._fitted, origin, future, coverage, draws, seed, self._doubts)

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
        """Future paths, (paths, steps, series), with "gaussian" errors or "iid" residuals."""
        steps, paths = simulation_size(steps, paths, len(self.names))
        kind, seed = validate.one_of("resample", resample, ERROR_KINDS), validate.random_seed(seed)
        future = read_future(self._sample, self._origin, steps, exog, dummies, self._logged, dates)
        return simulate_paths(self._fitted, self._origin, future, paths, kind, seed)

    def append(self, new_rows: object, *, exog: object = None) -> VECM:
        """The same parameters, forecasting from after these rows. The estimation sample stays.

        Columns are matched by name. The rows may repeat some that the model has, and `notes` says
        if their values were revised. Exogenous series may be columns of `new_rows` or come as
        `exog`.
        """
        appended = append_rows(self._origin, self._sample, new_rows, exog, self._logged)
        return replace(self, _origin=appended.origin, _source=self._source.updated())

    def refit(self) -> VECM:
        """Estimated again with the appended rows. Rank, lags, breaks and restrictions stay."""
        if not self._origin.added:
            return self
        model, whole = self._fitted, whole_sample(self._sample, self._origin)
        cycle = whole_cycle(whole, self._origin, model.spec.seasons)
        fitted = estimation.refitted(replace(model, spec=replace(model.spec, cycle=cycle)), whole)
        origin = origin_of(fitted.sample, self.lags, cycle, self._origin)
        notes, source = still_true(self._notes), self._source.updated()
        return replace(self, _fitted=fitted, _origin=origin, _notes=notes, _source=source)

    def spreads(
        self, new_rows: object = None, *, standardize: bool = False, exog: object = None
    ) -> pd.DataFrame:
        """Each relation at each date, less its fitted level and trend.

        The rows are the sample's, then any appended ones, then `new_rows`, which are given as to
        `append`. All estimates come from the sample, so a later row's value uses nothing after its
        own date. With `standardize` they are z-scores, in the sample's standard deviations.
        """
        fitted, is_scaled = self._fitted, validate.flag("standardize", standardize)
        rows, timeline = rows_from(fitted.sample, self._origin_after(new_rows, exog))
        values = fitted.spreads.at(rows[:, : fitted.series])
        values /= fitted.spreads.scales if is_scaled else 1.0
        return frames.frame(values, timeline.index(), frames.relation_names(fitted))

    def monitor(
        self,
        new_rows: object = None,
        *,
        horizon: int | None = None,
        significance: float = 0.05,
        exog: object = None,
        seed: int | None = None,
    ) -> Monitor:
        """Watch the rows after the sample for a relation that stops reverting, or shifts its level
        or trend. They are any appended ones and then `new_rows`, which are given as to `append`.

        If nothing changes, the chance of any alarm in the first `horizon` rows is `significance`.
        By default the horizon is half the sample's length. `seed` is for the simulated boundary.
        """
        origin, effort = self._origin_after(new_rows, exog), effort_from(seed, None, False)
        return start_monitor(self._fitted, origin, self._logged, horizon, significance, effort)

    def restrict(
        self,
        *,
        beta: Combination | Sequence[Combination] = (),
        alpha: Combination | Sequence[Combination] = (),
        relation: Combination | None = None,
        relations: object = None,
        normalize: str | Sequence[str] | None = None,
        significance: float = 0.05,
    ) -> RestrictionTest:
        """Test restrictions by likelihood ratio. The result's `model` is fitted under them.

        That model can be restricted further, and the test is then against it. Note that
        beta={"a": 1, "b": 1} says that the coefficients add to zero, so the relation is a - b,
        while relation={"a": 1, "b": 1} says that it is a + b. The report writes each one out.

        Args:
            beta: What is zero in every relation: a row of beta by name, or a weighted sum such as
                {"m1": 1, "cpi": 1} for equal and opposite coefficients. A list gives several.
            alpha: The same for the loadings. A name alone makes that series weakly exogenous.
            relation: A series or weighted sum that is one of the relations, with free
                coefficients on the restricted terms.
            relations: One pattern for each relation, which must together identify them. A pattern
                is a dict of coefficients, with None for a free one; series left out are zero, and
                restricted terms left out are free. Or it is a list of what is zero, as for `beta`.
            normalize: The series to normalise the restricted beta on.
            significance: The level of the test.
        """
        from cointrank._model.report import restriction_facts

        significance = validate.significance_level(significance)
        rows = estimation.chosen_rows(normalize, self._sample, self.rank)
        before, asked = self._fitted.restrictions, Asked(beta, alpha, relation, relations)
        test, fitted = hypotheses.likelihood_ratio(self._fitted, asked, rows)
        assert fitted.restrictions
        earlier = before.descriptions if before else ()
        return RestrictionTest._of(
            *test,
            significance,
            restriction_facts(fitted),
            null=listed(fitted.restrictions.descriptions[len(earlier) :]),
            alternative=f"rank {self.rank} "
            + (
                f"with only the earlier restrictions: {listed(earlier)}"
                if earlier
                else "without restrictions"
            ),
            model=replace(self, _fitted=fitted),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, its data included, as JSON for `load`. A failure leaves any old file."""
        write_file(self._file(path))

    def _file(self, path: str | os.PathLike[str]) -> File:
        saved = Saved(self._fitted, self._origin, self._notes, self._logged)
        return document_file(encode_vecm(saved), path, self._source)

    def to_frame(self) -> pd.DataFrame:
        """A row for each coefficient, with its standard error."""
        return frames.tidy_coefficients(self._coefficients, self.stderr)

    def to_dict(self) -> dict[str, Any]:
        """The estimates as plain values that JSON can hold. To keep a model, use `save`."""
        from cointrank._model.report import model_dict

        return model_dict(self._fitted, self.notes, self.warnings)

    def plot(self) -> Figure:
        """The series with their trends and breaks, and the cointegrating relations."""
        from cointrank._model.charts import plot_model

        return plot_model(self._fitted)

    def _doubts(self) -> tuple[AssumptionWarning, ...]:
        """The warnings that bear on a forecast. A stationary series does it no harm."""
        checks = Checks()
        moves = checks.run("gross moves", spreading_moves, self._sample, self._origin)
        return checks.warnings(moves, *(w for w in self.warnings if w.code != "stationary-series"))

    def _origin_after(self, new_rows: object, exog: object) -> Origin:
        if new_rows is None and exog is not None:
            raise InputError("exog goes with new_rows. Give both, or neither.")
        return self._origin if new_rows is None else self.append(new_rows, exog=exog)._origin

    def _verdict(self) -> str:
        from cointrank._model.report import model_verdict

        return model_verdict(self._fitted)

    def _report(self) -> Report:
        from cointrank._model.report import model_report

        return model_report(self._fitted, self._origin, self.notes, self.warnings)


@dataclass(frozen=True, repr=False, kw_only=True)
class RestrictionTest(ChiSquareTest):
    """The outcome of `VECM.restrict`."""

    model: VECM
    """Fitted under the restrictions."""

    def _report(self) -> Report:
        if self.df:
            return super()._report()
        verdict = "The patterns just identify the relations, so there is nothing to test."
        return Report(verdict, [], self._facts[:-1], [])
