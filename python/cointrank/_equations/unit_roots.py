"""Each series' order of integration, from the usual tests on its levels and on its changes."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from typing import Literal

import numpy as np

from cointrank import _core
from cointrank._base import TRENDS, Effort, InputError, column_sizes, effort_from, validate
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log, logged_names
from cointrank._data.reading import checked_sample, oldest_first
from cointrank._data.sample import Sample
from cointrank._data.table import as_table
from cointrank._dates.timeline import Timeline
from cointrank._distributions.smoothing import MOST_SAMPLES
from cointrank._equations.equation import TERMS, Equation, Request, Terms, prepared
from cointrank._equations.integration import (
    CLEAR_LEVEL,
    WITH_BREAK,
    WITHOUT_BREAK,
    Form,
    Integration,
)
from cointrank._equations.least_squares import least_squares
from cointrank._equations.orders import UnitRoots
from cointrank._equations.root_tests import BREAK_KINDS, RootTest
from cointrank._rank_tests.options import Options
from cointrank._regression.criteria import Criterion
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import Specification, specify

# A mean change of this many standard errors is a drift. It takes the second number if negative
# autocorrelation has made the standard error small, as it does where a walk looks stationary.
DRIFTING, CLEARLY_DRIFTING = 1.96, 3.5
# A series is clearly stationary around a slope if it rejects a unit root at this level, which takes
# a t-ratio below the second number.
SLOPE_LEVEL, LEAST_CLEAR = 0.004, -4.1


def unit_roots(
    data: object,
    *,
    trend: Terms | None = None,
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    bandwidth: int | None = None,
    kind: Literal["both", "level", "trend"] = "both",
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> UnitRoots:
    """Find each series' order of integration, over its own rows.

    ADF and DF-GLS test the null of a unit root, and KPSS that of stationarity, in levels and in
    changes. Two of the three decide. Zivot and Andrews' test allows for a break in the levels.
    p-values are simulated for the sample's size. Other options are those of `engle_granger`.

    Args:
        data: Series in levels, a row for each date. They may start and end on different dates.
        trend: The terms of the levels: "none", "constant" or "trend". By default a series has a
            trend if it shows one, and otherwise a constant. The changes have at most a constant.
        lags: The order in levels of each autoregression: its lagged changes plus one.
        bandwidth: The lags in KPSS's long-run variance. By default the data chooses them.
        kind: What breaks in Zivot and Andrews' test: the "level", the "trend" or "both".
    """
    options = lags, max_lags, lag_criterion, bandwidth, robust, significance, bootstrap, resample
    request, effort = Request.checked(*options), effort_from(seed, n_jobs, progress)
    terms = None if trend is None else validate.one_of("trend", trend, TERMS)
    breaking, found = validate.one_of("kind", kind, BREAK_KINDS), []
    table = oldest_first(as_table(data, "data"))
    logged, fills = logged_names(log, table.names), is_fill(gaps)
    timeline = Timeline(len(table.values), table.labels)
    for j, name in enumerate(table.names):
        column = table._replace(values=table.values[:, j : j + 1], names=(name,), notes=())
        sample = checked_sample(column, timeline, name in logged, fills)
        spec = specify(sample.timeline, terms or "trend", (), seasons)
        try:
            found.append(_integration(sample, spec, terms is None, breaking, request, effort))
        except InputError as error:
            whose = "" if repr(name) in str(error) else f"For column {name!r}: "
            raise InputError(f"{whose}{error}") from None
    return UnitRoots(
        significance=request.plan.significance,
        seed=effort.seed,
        _series=tuple(found),
        _request=request,
        _kind=breaking,
        _data_notes=table.notes,
    )


def _integration(
    sample: Sample, spec: Specification, is_open: bool, kind: str, request: Request, effort: Effort
) -> Integration:
    robust, wide = request.plan.robust, replace(spec, trend=TRENDS["trend"])
    breaking = RootTest.of(kind, sample, wide, request)
    levels = prepared(sample, spec, robust)
    if is_open and not _has_trend(levels, spec, request, effort):
        spec = replace(spec, trend=TRENDS["constant"])
    in_levels = _tested(levels, spec, request, effort)

    changes = sample.between(1, sample.rows).with_values(np.diff(sample.observed, axis=0))
    changes = changes.common_span()[0]
    flat = replace(spec, trend=TRENDS["constant" if spec.trend.terms else "none"])
    flat = flat.on(changes.timeline) if flat.cycle else flat
    in_changes = _tested(prepared(changes, flat, robust), flat, request, effort)

    found, test = in_levels.tests[WITH_BREAK] = breaking.decide(levels, request, effort)

    # Two unit roots are ruled out first, since the tests of the levels assume at most one. A change
    # in growth can turn both other tests of the changes, so a decisive ADF test suffices.
    order = 2
    if in_changes.is_stationary or in_changes.is_decisive:
        order = 0 if in_levels.is_stationary else 1
    is_clear = order == 1 and test.rejected and (test.pvalue or 0) <= CLEAR_LEVEL
    breaks = _breaks_around(levels, spec, found.lags, effort) if is_clear else ()
    return Integration(0 if breaks else order, in_levels, in_changes, breaks)


def _tested(sample: Sample, spec: Specification, request: Request, effort: Effort) -> Form:
    tests = {
        label: RootTest.of(label.lower(), sample, spec, request).decide(sample, request, effort)
        for label in WITHOUT_BREAK
    }
    return Form(sample, spec, tests)


def _has_trend(sample: Sample, spec: Specification, request: Request, effort: Effort) -> bool:
    """Whether the series drifts, or is clearly stationary around a line that slopes. A random walk
    without a drift must seldom pass, or the choice would add to its rejections."""
    changes = np.diff(sample.levels[:, 0] / column_sizes(sample.levels))
    weights = np.ones(len(changes)) if sample.weights is None else sample.weights[1:]
    terms = Equation(replace(spec, trend=TRENDS["constant"]), sample.rows, (1,)).terms()[1:]
    if (mean := least_squares(terms, changes, weights)) is None:
        return True
    scores = (weights * mean.residuals)[:, None]
    squares, total = (scores**2).sum(), mean.coefficients[0] * weights.sum()
    one_sided = _core.one_sided_covariance(scores, int(math.sqrt(len(scores)))).item()
    long_run = 2 * len(scores) * one_sided - squares
    if total**2 > min(DRIFTING**2 * max(long_run, squares), CLEARLY_DRIFTING**2 * long_run):
        return True
    test = RootTest.of("adf", sample, spec, request)
    sloped = test.on(sample).statistic
    if sloped > LEAST_CLEAR or test.gaussian_law(effort).pvalue(sloped) > SLOPE_LEVEL:
        return False
    flat = RootTest.of("adf", sample, replace(spec, trend=TRENDS["constant"]), request)
    # The squares differ by about that of the slope's own t-ratio.
    return sloped**2 - min(flat.on(sample).statistic, 0) ** 2 > DRIFTING**2


def _breaks_around(
    sample: Sample, spec: Specification, lags: int, effort: Effort
) -> tuple[int, ...]:
    """Zivot and Andrews' null has no break, so a random walk that breaks also rejects it. Harris,
    Leybourne and Taylor's test tells the two apart. Returns a stationary series' break."""
    options = Options(
        lags=lags, seasons=spec.seasons, significance=CLEAR_LEVEL, bootstrap=MOST_SAMPLES
    )
    with contextlib.suppress(InputError):
        result = options.run(sample.drawn.levels, None, None, replace(effort, progress=False))
        if result.rank:
            return result._model.spec.breaks
    return ()
