"""The long run of a panel, from an ARDL model of each unit."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cointrank._ardl.checks import ardl_warnings
from cointrank._ardl.fitted import FittedArdl
from cointrank._ardl.steps import fit_ardl, given_orders
from cointrank._base import Floats, InputError, column_sizes, name_text, some_of, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._equations.equation import TERMS, Request, Terms, with_regressors
from cointrank._equations.least_squares import Estimated, equation_text
from cointrank._equations.long_run import DOUBTFUL
from cointrank._panels.mean_groups import Purged, cross_dependence, pooled_mean_group
from cointrank._panels.units import Unit, Units, read_units
from cointrank._panels.westerlund import westerlund
from cointrank._regression.criteria import CRITERIA, Criterion
from cointrank._regression.specification import specify
from cointrank._report import Column, Report, Reported

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Method = Literal["pmg", "mean-group"]
METHODS: dict[Method, str] = {"pmg": "pooled mean group", "mean-group": "mean group"}
LEVEL = 0.01
# A lower mean correlation among the units hardly changes a standard error.
LEAST_CORRELATION = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelLongRun(Reported):
    """The outcome of `panel_long_run`."""

    method: Method
    """Either "pmg" or "mean-group"."""
    loglik: float
    """The Gaussian log-likelihood, conditional on the regressors."""
    _estimated: Estimated
    """The long-run coefficients, and last the mean adjustment."""
    _adjustments: Floats
    _models: tuple[FittedArdl, ...]
    _units: Units
    _given: Units
    """These are the units before any fill or weights."""
    _residuals: Floats
    _rivals: Floats
    _facts: tuple[tuple[str, str], ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return self._units.names

    @property
    def nobs(self) -> int:
        """The number of rows in all units' regressions."""
        return sum(model.nobs for model in self._models)

    @property
    def notes(self) -> tuple[str, ...]:
        """Routine remarks."""
        return self._units.notes()

    def coefficients(self) -> pd.DataFrame:
        """A row for each regressor's long-run coefficient and one for the mean "adjustment", with
        the "estimate", "stderr", t-ratio ("statistic") and "pvalue"."""
        return self._estimated.frame()

    def to_frame(self) -> pd.DataFrame:
        """The coefficients."""
        return self.coefficients()

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit: its "adjustment" and "lags", and under each regressor's name the
        long-run coefficient that the unit has alone."""
        return self._units.frame(
            [
                {
                    **dict(zip(self.names[1:], own.long_run().values, strict=False)),
                    "adjustment": speed,
                    "lags": own.orders,
                }
                for own, speed in zip(self._models, self._adjustments, strict=True)
            ]
        )

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """What could make the estimates wrong. The `series` of a fault in units are their keys."""
        checks = Checks()
        own = checks.run("a relation", self._spurious), self._dependence(), self._heterogeneity()
        in_units = [
            [
                warning
                for warning in ardl_warnings(model, False, forecasts=False)
                if warning.code != "no-relation"
            ]
            for model in self._models
        ]
        return checks.warnings(*own, *self._units.warnings(in_units))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        found = self._units.to_dict(self.units.drop(columns="lags"))
        for unit, model in zip(found["units"], self._models, strict=True):
            unit["lags"] = list(model.orders)
        return {
            "warnings": [warning.to_dict() for warning in self.warnings],
            "coefficients": self._estimated.records(),
            **{name: getattr(self, name) for name in ("method", "loglik", "nobs")},
            **found,
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each unit's own long-run coefficients with their 95% intervals, beside the panel's."""
        from cointrank._panels.chart import plot_coefficients

        return plot_coefficients(
            self._units, [own.long_run() for own in self._models], self._estimated
        )

    def _spurious(self) -> AssumptionWarning | None:
        spec = self._models[0].search.equation.spec
        options: dict[str, Any] = {"trend": spec.trend.name, "seasons": spec.seasons}
        robust = self._models[0].sample.weighting is not None
        test = westerlund(
            self._given, by=None, robust=robust, bootstrap=199, progress=False, **options
        )
        if (pvalue := test.pvalue or 0.0) <= DOUBTFUL:
            return None
        message = (
            f"Westerlund's test finds no error correction (p-value {pvalue:.2f}). Without it the "
            "long run is spurious, and so is every p-value here. Rely on them only if another "
            "test, such as panel_rank_test, shows a relation."
        )
        return AssumptionWarning("no-relation", message)

    def _dependence(self) -> AssumptionWarning | None:
        statistic, correlation = cross_dependence(self._residuals)
        is_pooled = self.method == "pmg"
        if (
            statistic < 2.58
            or correlation < LEAST_CORRELATION
            or (is_pooled and self._models[0].sample.weighting)
        ):
            return None
        message = (
            f"The units' residuals are correlated ({correlation:.2f} on average; Pesaran's CD is "
            f"{statistic:.1f}), so the standard errors are too small. Those of "
            + ("" if is_pooled else "method='pmg' with ")
            + "robust=True (--robust) allow for that."
        )
        return AssumptionWarning(
            "dependence", message, remedy={"robust": True} if is_pooled else None
        )

    def _heterogeneity(self) -> AssumptionWarning | None:
        """Checks whether one long run fits all units, or whether a few wild ones rule a mean."""
        count, own = len(self.names) - 1, _own_long_runs(self._models)
        if self.method == "mean-group":
            gaps = np.abs(own - np.median(own, axis=0))
            is_wild = (gaps > 10 * np.median(gaps, axis=0)).any(axis=1)
            if len(own) < 5 or not is_wild.any():
                return None
            keys = [
                unit.key for unit, wild in zip(self._units.members, is_wild, strict=True) if wild
            ]
            message = (
                f"The long run of {some_of(list(map(name_text, keys)))} lies far from the "
                "others, as it does where a unit hardly adjusts, and can rule the mean. "
                "Compare method='pmg'."
            )
            return AssumptionWarning("heterogeneity", message, tuple(keys))
        if len(self._rivals):
            other = equation_text(self.names[0], self.names[1:], self._rivals[0].tolist())
            message = (
                f"A very different long run fits almost as well: {other}. The units may have none "
                "in common, and the standard errors understate the doubt."
            )
            return AssumptionWarning("heterogeneity", message)
        from scipy.special import stdtr

        errors = own.std(axis=0, ddof=1) / math.sqrt(len(own))
        gaps = np.abs(own.mean(axis=0) - self._estimated.values[:count])
        if (2 * stdtr(len(own) - 1, -gaps / errors)).min() > LEVEL / count:
            return None
        message = (
            "The mean of the units' own long runs is far from the pooled one, as in Hausman's "
            "test, so they may have none in common. Use method='mean-group' (--method mean-group)."
        )
        return AssumptionWarning("heterogeneity", message, remedy={"method": "mean-group"})

    def _column(self) -> Column:
        return Column(self.coefficients(), {"Units": len(self._models), **super()._column().foot})

    def _report(self) -> Report:
        names, values, *_ = self._estimated
        relation = equation_text(self.names[0], names[:-1], values[:-1].tolist())
        verdict = (
            f"In the long run {relation}, plus each unit's own terms, by {METHODS[self.method]}."
        )
        facts = [
            *self._units.facts(),
            *self._facts,
            ("Fit", f"{self.nobs} rows, log-likelihood {self.loglik:.2f}"),
        ]
        return Report(
            verdict, [self._estimated.grid()], facts, self.notes, list(map(str, self.warnings))
        )


def panel_long_run(
    frame: object,
    *,
    by: Hashable | list[Hashable],
    method: Method = "pmg",
    trend: Terms = "constant",
    lags: int | Sequence[int] | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
) -> PanelLongRun:
    """Estimate the long-run relation of the first series to the others, in a panel.

    Each unit has an ARDL model with its own terms, short run and speed of adjustment. The options
    that are not listed are those of `panel_rank_test`.

    Args:
        method: "pmg" gives all units one long run, by maximum likelihood. "mean-group" averages
            their own.
        trend: Each unit's deterministic terms: "none", "constant" or "trend".
        lags: As in `ardl`, for every unit. By default each unit's orders are chosen.
        robust: Whether to weight each unit's rows for outliers and changing volatility. Pooled
            standard errors then also allow for correlation among the units.
    """
    name, terms = validate.one_of("method", method, METHODS), validate.one_of("trend", trend, TERMS)
    request = Request.checked(None, max_lags, lag_criterion, None, robust)
    units = read_units(frame, by, log, gaps)
    with_regressors(units.members[0].sample)

    _require_distinct(units)
    if lags is not None:  # A fault in them is no unit's.
        given_orders(lags, units.members[0].sample, ())

    def fit(unit: Unit) -> FittedArdl:
        return fit_ardl(
            unit.sample, specify(unit.sample.timeline, terms, (), seasons), lags, (), request
        )

    models = units.each(fit)
    sizes = np.max([column_sizes(model.sample.levels) for model in models], axis=0)
    purged = Purged.of(models, [unit.dates for unit in units.members], sizes)
    own, count = _own_long_runs(models), len(models)
    variances = np.array(
        [(model.sigma / sizes[0]) ** 2 * model.df / model.nobs for model in models]
    )
    if name == "pmg":
        factors = sizes[0] / sizes[1:]
        values, covariance, adjustments, variances, residuals, rivals = pooled_mean_group(
            purged, own / factors, request.plan.robust
        )
        values, stderr, df = values * factors, np.sqrt(covariance.diagonal()) * factors, math.inf
        rivals = rivals * factors
        errors = "clustered by date" if request.plan.robust else "from the likelihood"
    else:
        values, stderr, df = own.mean(axis=0), own.std(axis=0, ddof=1) / math.sqrt(count), count - 1
        adjustments = np.array([model.adjustment for model in models])
        residuals, rivals = _own_residuals(units, models), own[:0]
        errors = "from the spread of the units"

    weights = sum(float(np.log(model.weights[model.weights > 0]).sum()) for model in models)
    log_variances = np.log(2 * math.pi * math.e * variances) + 2 * math.log(sizes[0])
    how = f"chosen for each unit by {CRITERIA[request.criterion]}"
    return PanelLongRun(
        method=name,
        loglik=0.5 * (weights - float(purged.counts @ log_variances)),
        _estimated=Estimated(
            [*units.names[1:], "adjustment"],
            np.append(values, adjustments.mean()),
            np.append(stderr, adjustments.std(ddof=1) / math.sqrt(count)),
            df,
        ),
        _adjustments=adjustments,
        _models=tuple(models),
        _units=units.with_samples([model.sample for model in models]),
        _given=units,
        _residuals=residuals,
        _rivals=rivals,
        _facts=(
            ("Terms", TERMS[terms]),
            (
                "Lags",
                how if lags is None else f"ARDL({', '.join(map(str, models[0].orders))}), as given",
            ),
            ("Standard errors", errors),
        ),
    )


def _require_distinct(units: Units) -> None:
    seen: dict[bytes, Hashable] = {}
    for key, sample, _ in units.members:
        if (first := seen.setdefault(sample.levels.tobytes(), key)) != key:
            raise InputError(
                f"Unit {name_text(key)} is a duplicate of unit {name_text(first)}, and would make "
                "the estimates seem more precise than they are. Leave one out."
            )


def _own_residuals(units: Units, models: Sequence[FittedArdl]) -> Floats:
    """Returns standardised residuals by unit and date, with zeros where a unit has none."""
    residuals = np.zeros((len(models), 1 + max(unit.dates[-1] for unit in units.members)))
    for row, unit, model in zip(residuals, units.members, models, strict=True):
        dates = unit.dates[-len(model.weights) :]
        row[dates] = model.residuals / model.sigma * np.sqrt(model.weights)
    return residuals


def _own_long_runs(models: Sequence[FittedArdl]) -> Floats:
    return np.array([model.long_run_gradients()[1][: len(model.orders) - 1] for model in models])
