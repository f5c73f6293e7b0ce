"""Checks that each series has one unit root: not none, and not two."""

import math
from collections.abc import Collection, Hashable
from dataclasses import replace

import numpy as np

from cointrank._base import TRENDS, Effort, Floats, Trend, column_sizes
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._data.sample import Sample
from cointrank._distributions.gamma import NullDistribution
from cointrank._distributions.limit import Limit
from cointrank._distributions.null import distribution_of, regime_shares
from cointrank._distributions.surfaces import MOST_BREAKS
from cointrank._regression.design import Design, build_design, unit_free
from cointrank._regression.estimates import (
    companion_roots,
    estimate,
    is_slow_root,
    levels_coefficients,
)
from cointrank._regression.lag_orders import USUAL_CEILING, affordable_order
from cointrank._regression.specification import Specification

# Changes whose root is lower are not persistent, even where a short sample cannot prove it.
PERSISTENT = 0.75
# Enough to explain why a model has more unit roots than its rank imposes.
SLUGGISH = 0.5
# Over a long span, persistent changes add up to this multiple of a random walk's variance, or more.
LEAST_VARIANCE_RATIO = 2.5
# For each of two tests of a unit root in an exogenous series.
EXOG_LEVEL = 0.02


def stationary_series(subject: Subject, doubtful: Collection[Hashable]) -> AssumptionWarning | None:
    """The `doubtful` series have another reason to look stationary."""
    rank = subject.rank
    if not rank or len(subject.sample.all_names) == 1:
        return None
    columns = [
        j
        for j, name in enumerate(subject.sample.names)
        if name not in doubtful and _is_stationary(subject, j)
    ]
    if not columns:
        return None
    several, left = len(columns) > 1, max(rank - len(columns), 0)
    message = (
        f"The series {subject.named(columns)} {'look' if several else 'looks'} stationary alone"
        f"{' around a trend' if subject.spec.trend.unrestricted else ''}. A stationary series adds "
        f"one to the rank, which leaves {left or 'no'} relation{'s' * (left > 1)} between series. "
        f"To find those alone, leave {'them' if several else 'it'} out (--columns)."
    )
    return subject.warning("stationary-series", message, columns)


def _is_stationary(subject: Subject, column: int) -> bool:
    """The series rejects a unit root by itself, and the system accepts it as a relation."""
    from scipy.special import chdtrc

    sample, rank = subject.weighted, subject.rank
    position = len(sample.exog_names) + column
    trend = TRENDS["restricted-trend" if subject.spec.trend.unrestricted else "restricted-constant"]
    alone = _alone(sample, sample.levels[:, position])
    pvalue, root = _unit_root(alone, replace(subject.spec, trend=trend), subject.lags)
    if pvalue > 0.05 or is_slow_root(root, sample.rows):
        return False
    df = len(sample.all_names) - rank
    if not df:
        return True
    design = build_design(sample, subject.spec, subject.lags)
    others = np.delete(design.restricted, position, axis=1)
    own = design.restricted[:, [position, *range(len(sample.all_names), design.widths[2])]]
    first = estimate(replace(design, restricted=own), 1)
    given = np.hstack([design.short_run, own @ first.beta])
    rest = replace(design, short_run=given, restricted=others)
    loss = math.log1p(-first.eigenvalues[0]) + _log_det(rest, rank - 1) - _log_det(design, rank)
    return bool(chdtrc(df, max(len(design.responses) * loss, 0)) > 0.01)


def _log_det(design: Design, rank: int) -> float:
    """Returns the errors' log determinant at this rank, less that at rank 0."""
    return float(np.log1p(-estimate(design, 0).eigenvalues[:rank]).sum())


def stationary_exog(subject: Subject) -> AssumptionWarning | None:
    count = len(subject.sample.exog_names)
    columns = [j - count for j in range(count) if is_no_walk(subject.sample, j)]
    if not columns:
        return None
    several = len(columns) > 1
    effect = (
        "can make a relation of unrelated series" if subject.is_test else "spoils the relations"
    )
    message = (
        f"The exogenous series {subject.named(columns)} {'look' if several else 'looks'} "
        f"stationary, and exog is for integrated series. That {effect}. Pass "
        f"{'them' if several else 'it'} in dummies (--dummies), as changes if the effect is on the "
        "levels; or if it is a step, name its date in breaks."
    )
    return subject.warning("stationary-exog", message, columns)


def is_no_walk(sample: Sample, position: int) -> bool:
    """Whether a series is an indicator, or rejects a unit root around a mean or a trend."""
    values = sample.levels[:, position]
    if len(np.unique(values)) <= 2:
        return True
    alone = replace(_alone(sample, values), weighting=None)
    alone = replace(alone, dummies=alone.dummies[:, :0], dummy_names=())
    specs = (Specification(TRENDS[name]) for name in ("restricted-constant", "restricted-trend"))
    for spec in specs:
        pvalue, root = _unit_root(unit_free(alone, spec), spec, affordable_order(2, alone, spec))
        # The test around a mean also rejects a drift, which leaves the root at one.
        if pvalue < EXOG_LEVEL and root < 1 and not is_slow_root(root, sample.rows):
            return True
    return False


def absent_drift(subject: Subject) -> AssumptionWarning | None:
    """With an unrestricted constant or trend, the p-values assume that it drives the series. This
    warns if the data do not show that, and the last rejection rests on it."""
    trend, sample, rank = subject.spec.trend, subject.sample, subject.rank - 1
    if not (subject.is_test and trend.drifts) or rank < 0:
        return None
    from scipy.special import chdtrc

    safer = TRENDS["restricted-constant" if trend.terms == 1 else "restricted-trend"]
    designs = [
        build_design(unit_free(sample, subject.spec), spec, subject.lags)
        for spec in (replace(subject.spec, trend=safer), subject.spec)
    ]
    # At full rank the two models are one, so their trace statistics differ by a test of the term.
    n, nobs = len(sample.names), sample.rows - subject.lags
    narrow, wide = (nobs * (_log_det(one, rank) - _log_det(one, n)) for one in designs)
    shares = regime_shares(subject.spec.breaks, sample.rows)
    if chdtrc((n - rank) * len(shares), max(narrow - wide, 0)) < 0.01:
        return None
    if _limit(safer, n - rank, shares, len(sample.exog_names)).sf(narrow) < subject.significance:
        return None
    remedy = {"trend": safer.name}
    term = "drift" if trend.terms == 1 else "quadratic trend"
    message = (
        f"The p-values of trend={trend.name!r} assume a {term}, and the data show none. They are "
        f"then too small, and the last rejection depends on that. Use {as_arguments(remedy)}."
    )
    return subject.warning("trend", message, range(n), remedy=remedy)


def integrated_twice(subject: Subject) -> AssumptionWarning | None:
    sample, exogenous = subject.weighted, len(subject.sample.exog_names)
    # A broken trend is a shift in the level of the changes.
    spec = replace(subject.spec, trend=TRENDS["restricted-constant"])
    wanted = max(subject.lags - 1, USUAL_CEILING)
    lags = affordable_order(wanted, _alone(sample, sample.levels[:, 0]), spec)
    is_slow = _has_spare_unit_root(subject)
    changes, columns = np.diff(sample.levels, axis=0, prepend=sample.levels[:1]), []
    changes[0] = changes[1]
    for position, values in enumerate(changes.T):
        pvalue, root = _unit_root(_alone(sample, values), spec, lags)
        is_persistent = (pvalue > 0.01 and root > PERSISTENT) or (is_slow and root > SLUGGISH)
        if is_persistent and _add_up(values, sample, spec):
            columns.append(position - exogenous)
    if not columns:
        return None
    several = len(columns) > 1
    message = (
        f"The changes of {subject.named(columns)} seem to have a unit root of their own, or nearly "
        f"so, and {'the test' if subject.is_test else 'the model'} assumes that they do not. Use "
        f"those changes in place of the {'levels' if several else 'level'}, such as inflation in "
        "place of a price index."
    )
    if not {sample.all_names[exogenous + j] for j in columns} <= {*sample.logged}:
        message += " If growth is exponential, take logarithms (--log)."
    return subject.warning("integrated-twice", message, columns)


def _add_up(changes: Floats, sample: Sample, spec: Specification) -> bool:
    """Whether the changes persist as the user sees them. Weights favour calm spells, in which even
    an interest rate moves smoothly."""
    terms = np.hstack(spec.terms(sample.dummies))
    terms = terms / column_sizes(terms)
    left = changes - terms @ np.linalg.lstsq(terms, changes, rcond=None)[0]
    totals, span = left.cumsum(), max(len(left) // 10, 4)
    ratio = np.mean((totals[span:] - totals[:-span]) ** 2) / (span * left.var())
    return bool(ratio > min(LEAST_VARIANCE_RATIO, 0.4 * span))


def _has_spare_unit_root(subject: Subject) -> bool:
    """Whether a relation is significant and yet never reverts. It then serves to model the
    persistence of some changes (Juselius 2006, chapter 16)."""
    n, rank = len(subject.sample.names), subject.rank
    if not rank or subject.sample.exog_names:
        return False
    fit = estimate(build_design(subject.weighted, subject.spec, subject.lags), rank)
    roots = companion_roots(levels_coefficients(fit.alpha @ fit.beta[:n].T, fit.short_run.T))
    return is_slow_root(float(np.abs(roots[n - rank])), subject.sample.rows - subject.lags)


def _limit(trend: Trend, dim: int, shares: tuple[float, ...], exog: int) -> NullDistribution:
    if len(shares) > MOST_BREAKS + 1:
        shares = (1 / len(shares),) * len(shares)  # One simulation then serves for any dates.
    return distribution_of(Limit(trend, dim, shares, exog), "trace", Effort(progress=False))


def _alone(sample: Sample, values: Floats) -> Sample:
    return replace(sample, levels=values[:, None], names=("alone",), exog_names=())


def _unit_root(sample: Sample, spec: Specification, lags: int) -> tuple[float, float]:
    """The p-value of a unit root in one series, and the sum of its autoregressive coefficients."""
    design = build_design(sample, spec, lags)
    fit = estimate(design, 1)
    limit = _limit(spec.trend, 1, regime_shares(spec.breaks, sample.rows), 0)
    statistic = -len(design.responses) * math.log1p(-min(fit.eigenvalues[0], 1 - 1e-15))
    return limit.sf(statistic), 1 + float(fit.alpha[0, 0] * fit.beta[0, 0])
