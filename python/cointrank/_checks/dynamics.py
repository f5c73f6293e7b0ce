"""Checks for patterns left in the residuals: seasons and autocorrelation."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, InputError, Positions, column_sizes, counted, orthonormal
from cointrank._calendar.seasons import cycle_of, row_seasons, season_counts
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._regression.design import build_design, unit_free
from cointrank._regression.estimates import estimate
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.residual_tests import USUAL_LEVEL, USUAL_ORDER, LaggedResiduals

LEVEL = 0.01
LAGS_CHECKED = 4
# The moving-average root that the check is tuned to, and the rows over which its effect lasts.
ROOT = 0.75
MEMORY = 24
# For all series together. Detrending lowers this normal score, so 1.5% of samples exceed it.
POOLED_SCORE = 2.1
# What more lags than this would cure is better met by seasons or a lower frequency.
MOST_ADVISED = 20


class Residuals(NamedTuple):
    """The weighted regression's residuals, each row scaled by the root of its weight."""

    rows: Positions
    """Their positions in the sample."""
    values: Floats
    roots: Floats
    basis: Floats
    """An orthonormal basis of the regressors."""

    @classmethod
    def of(cls, subject: Subject, lags: int, rank: int | None = None) -> "Residuals":
        design = build_design(subject.weighted, subject.spec, lags)
        fit = estimate(design, subject.rank if rank is None else rank)
        rows = design.informative_rows()
        regressors = np.hstack([design.fixed, design.short_run, design.restricted @ fit.beta])
        roots = design.weigh(np.ones((len(regressors), 1)))[rows]
        values = fit.residuals(design)[rows] * roots
        return cls(
            lags + rows,
            values / values.std(axis=0),
            roots,
            orthonormal(regressors[rows] * roots)[0],
        )

    def unexplained(self, added: Floats) -> Floats:
        """What the regressors leave of further ones, each scaled to about one beforehand."""
        scaled = added / column_sizes(added)
        return scaled - self.basis @ (self.basis.T @ scaled)

    def score_test(self, column: int, added: Floats) -> tuple[float, int]:
        """Chi-square and its degrees of freedom, for more regressors in one equation. It holds
        whatever the variance of each row (Wooldridge 1990)."""
        new = orthonormal(self.unexplained(added), is_scaled=True)[0]
        scores = orthonormal(new * self.values[:, [column]])[0].sum(axis=0)
        return float(scores @ scores), len(scores)


def _failing(tests: list[tuple[float, int]], level: float) -> list[int]:
    """The equations that fail, given a test of each. Each takes a share of the level."""
    from scipy.special import chdtrc

    pvalues = [chdtrc(df, statistic) if df else 1.0 for statistic, df in tests]
    return [column for column, pvalue in enumerate(pvalues) if pvalue < level / len(tests)]


def seasonality(subject: Subject) -> AssumptionWarning | None:
    residuals, cycles = Residuals.of(subject, subject.lags), list(_cycles(subject))
    found = []
    for season, count in cycles:
        dummies = (season[residuals.rows, None] == np.unique(season)) * 1.0
        added = (dummies - dummies.mean(axis=0)) * residuals.roots
        tests = [residuals.score_test(j, added) for j in range(residuals.values.shape[1])]
        if columns := _failing(tests, LEVEL / len(cycles)):
            # Months contain quarters, so the pattern must pay for its seasons.
            evidence = sum(statistic - 3 * df for statistic, df in tests)
            found.append((evidence, columns, count))
    if not found:
        return None
    _, columns, count = max(found)
    remedy = {"seasons": count}
    message = (
        f"There is a seasonal pattern in {subject.named(columns)} that the model lacks. It can "
        "pass for cointegration, leaves the residuals autocorrelated, and spoils forecasts. "
        f"Pass {as_arguments(remedy)}."
    )
    return subject.warning("seasonality", message, columns, remedy=remedy)


def _cycles(subject: Subject) -> Iterator[tuple[Positions, int]]:
    """Yields each row's season under each pattern that the dates suggest, and its `seasons`."""
    timeline, spec = subject.sample.timeline, subject.spec
    own = row_seasons(spec.seasons, spec.cycle, 0, timeline.rows)
    for count in season_counts(timeline):
        season = row_seasons(count, cycle_of(timeline, count), 0, timeline.rows)
        if (season != own % count).any() and timeline.rows >= 3 * count:
            yield season, int(np.lcm(count, spec.seasons))


def autocorrelation(subject: Subject, slow: list[int]) -> AssumptionWarning | None:
    columns = sorted({*_autocorrelated(subject, LEVEL / 2), *slow})
    if not columns:
        return None
    effect = "the rank, most often upwards" if subject.is_test else "standard errors and forecasts"
    message = (
        f"With {counted(subject.lags, 'lag')}, the residuals of {subject.named(columns)} are "
        f"autocorrelated, which distorts {effect}. "
    )
    remedy = None
    if lags := _longer_order(subject, bool(slow)):
        remedy = {"lags": lags}
        message += f"Pass {as_arguments(remedy)}."
    else:
        message += (
            "No lag order that suits this sample cures it. Look for a break or for seasons "
            "(--seasons), or use fewer series (--columns) or a lower frequency (--frequency)."
        )
    return subject.warning("autocorrelation", message, columns, remedy=remedy)


def _autocorrelated(subject: Subject, level: float) -> list[int]:
    """The series whose residuals their own last few predict, or those of all series."""
    residuals = Residuals.of(subject, subject.lags)
    n, recent = residuals.values.shape[1], min(LAGS_CHECKED, max(len(residuals.rows) // 15, 1))
    padded = np.zeros((recent + subject.sample.rows, n))
    padded[recent + residuals.rows] = residuals.values
    past = recent + residuals.rows[:, None] - np.arange(1, recent + 1)
    own = _failing([residuals.score_test(j, padded[past, j]) for j in range(n)], level)
    own += [] if subject.is_test else _failing_diagnostics(subject)
    depth = min(recent, len(past) // (15 * n))
    if n == 1 or not depth:
        return own
    everything = padded[past[:, :depth]].reshape(len(past), -1)
    return own + _failing([residuals.score_test(j, everything) for j in range(n)], level)


def _failing_diagnostics(subject: Subject) -> list[int]:
    """The series that fail the F tests of a model's `diagnostics`; all, if only the system does."""
    if subject.fit:
        design, fit = subject.fit
    else:
        design = build_design(unit_free(subject.sample, subject.spec), subject.spec, subject.lags)
        fit = estimate(design, subject.rank)
    n, tests = len(subject.sample.names), LaggedResiduals.of(design, fit, USUAL_ORDER)
    failing = [j for j, test in enumerate(tests.autocorrelation()) if test.pvalue < USUAL_LEVEL]
    return [j for j in failing if j < n] or list(range(n)) * bool(failing)


def slow_moving_averages(subject: Subject) -> list[int]:
    """The series whose changes go on being undone after the model's last lag, as in a random walk
    seen through noise. That passes for a stationary series, which leaves little in the residuals.
    So the regressor that such a series lacks is tried, at full rank."""
    from scipy.special import ndtri

    n, lags = len(subject.sample.names), subject.lags
    residuals = Residuals.of(subject, lags, rank=n)
    changes = np.diff(subject.weighted.levels[:, -n:], axis=0)
    padded = np.vstack([np.zeros((MEMORY + 1, n)), changes - changes.mean(axis=0)])
    older = np.sum(
        [ROOT**lag * padded[MEMORY + residuals.rows - lags - lag] for lag in range(MEMORY)], axis=0
    )
    scores = -residuals.values * residuals.unexplained(older * residuals.roots)
    scores /= np.maximum(np.linalg.norm(scores, axis=0), TINY)
    own, pooled = scores.sum(axis=0), scores.sum(axis=1)
    bound = -float(ndtri(LEVEL / 2 / n))
    if pooled.sum() > POOLED_SCORE * np.linalg.norm(pooled):
        bound = min(1.0, own.max())
    columns: list[int] = np.flatnonzero(own >= bound).tolist()
    return columns


def _longer_order(subject: Subject, lasting: bool) -> int | None:
    """An order that passes these checks: the first that clearly does, or else the largest. A
    `lasting` moving average gets the largest, up to Schwert's, since the checks stop seeing it long
    before it stops distorting the rank."""
    sample, spec = subject.sample, subject.spec
    schwert = min(int(12 * (sample.rows / 100) ** 0.25), MOST_ADVISED)
    regime = min(stop - start for start, stop in spec.regimes(sample.rows))
    if subject.searched:
        spec, regime = replace(spec, breaks=spec.breaks or (0,)), min(regime, subject.searched[0])
    most = affordable_order(schwert, sample, spec, regime)
    orders = range(subject.lags + 1, most + 1)
    trials = [] if lasting else [(lags, 10 * LEVEL) for lags in orders]
    for lags, level in trials + [(lags, LEVEL / 2) for lags in reversed(orders)]:
        # A trial with more lags can be singular where the model is not.
        with contextlib.suppress(InputError, ArithmeticError, np.linalg.LinAlgError):
            longer = replace(subject, lags=lags, fit=None)
            if not _autocorrelated(longer, level) and not slow_moving_averages(longer):
                return lags
    return None
