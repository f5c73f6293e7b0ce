"""The members of the average, their shares, and their fit. The tuned constants are here.

Spans are in years. `docs/forecasting.md` says how the constants were chosen and checked.
"""

import functools
import itertools
import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._averaging.average import (
    OWN_TERMS,
    SLOPE,
    STEP,
    TREND,
    Average,
    State,
    regressors,
    terms,
    unexplained,
)
from cointrank._averaging.evidence import RankEvidence
from cointrank._base import RESTRICTED_TREND, TINY, Floats, Positions, column_sizes
from cointrank._data.gaps import spans
from cointrank._data.sample import Sample
from cointrank._gaps.minnesota import TIGHTNESS, lag_precisions
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.specification import Specification

# Of each VECM: the half-life of its rows' weights, and whether its relations have a trend. Those
# with a trend also have any break that was found.
MEMORIES = ((math.inf, True), (math.inf, False), (10.0, True), (5.0, False))
# A member explodes if its changes still grow this much in the second half of so many steps.
MOST_GROWTH, TRIAL_STEPS = 2.0, 2**14
# The shares of its dynamics that such a member may keep, if that is enough to stop it.
CALMING = (0.95, 0.9, 0.8)
# A rank with less of the evidence is left out.
LEAST_RANK_SHARE = 0.02
# An exogenous series' current change is all but free: it is shrunk as if it had this lag.
CURRENT_LAG = 0.05


class Smoother(NamedTuple):
    """A single-series member."""

    model: str
    share: float
    growth: float
    """The part of the mean growth that it keeps."""
    most_dropped: float
    """The most growth that is damped away, in long-run standard deviations."""


SMOOTHERS = (Smoother("damped trend", 0.27, 0.0, 0.15), Smoother("smoothed level", 0.14, 0.5, 1.0))
GROWTH_MEMORY = 25.0

# The settings to choose among, for quarterly data. A VECM's errors get only a fading slope.
AUTOCORRELATIONS = (-0.3, 0.0, 0.2, 0.4, 0.6, 0.8, 0.95)
GAINS = (0.0, 0.03, 0.1, 0.25, 0.5, 0.8)
DAMPINGS = (0.88, 0.97)
VECM_GAINS, VECM_DAMPING = (0.0, 0.1, 0.25), 0.8
SETTINGS_MEMORY = 15.0
# In weighted standard deviations. A larger error moves a slope no further.
BOUND = 3.0

# The half-lives of the quick and the slow volatility, and the quick one's weight in the first step.
QUICK_MEMORY, SLOW_MEMORY, NEARNESS = 0.5, 25.0, 0.4
# Half of the errors' correlation comes from recent rows, with this half-life in rows. So many more
# rows of independent errors keep it regular, however few the others are.
CORRELATION_MEMORY, INDEPENDENT_ROWS = 20.0, 2.0
# The variance of the error in growth, as a share of the shocks', has a lasting part for a year and
# a part that falls with the rows. That would be 1 for a mean alone, but more is estimated.
GROWTH_DOUBT, ESTIMATES_DOUBT = 0.045, 3.0
# The part of the members' disagreement that counts as uncertainty.
DISAGREEMENT = 0.6


class Member(NamedTuple):
    """A member of the average, as the report describes it."""

    model: str
    rank: int | None = None
    half_life: float = math.inf
    """The number of rows over which the weight of its data halves."""
    has_break: bool = False
    has_trend: bool = False
    """Whether its relations have a trend."""


class _Data(NamedTuple):
    columns: Floats
    """The regressors, and then the changes to be explained."""
    weights: Floats
    age: Floats
    """Each row's age in years."""
    fixed: list[int]
    """The columns of the constant and the dummies."""
    current: Positions
    """The columns of the exogenous series' current changes."""
    lagged: Positions
    """The columns of the lagged changes, by lag and series. The levels follow."""
    precisions: Floats
    """The prior's precisions, by regressor and equation."""

    def fit(
        self,
        half_life: float,
        fixed: list[int],
        dynamics: Positions,
        restricted: list[int],
        ranks: list[int],
        equations: Positions,
    ) -> Floats:
        """Coefficients by rank, regressor and equation: zero for all that are left out."""
        decay = 0.5 ** (self.age / half_life)
        rows = float(decay.sum())
        weights = self.weights * decay * (rows / self.weights.dot(decay))
        blocks = fixed, dynamics, restricted, equations
        return _core.fit_shrunk(
            self.columns, weights, *blocks, self.precisions, TIGHTNESS, rows, ranks
        )


def fit_average(
    sample: Sample,
    evidence: RankEvidence,
    pattern: Floats,
    year: int,
    apart: Collection[int],
    edge: int,
) -> tuple[Average, tuple[Member, ...], State]:
    """Fits the members to a seasonally adjusted sample with so many rows in a `year`. The series
    `apart` have no part in the VECMs, and the `evidence` is that of the others. The last `edge`
    rows get no weight."""
    rows, n = sample.rows, len(sample.names)
    lags = min(2 if year == 1 else 12 if year == 12 else 5, max(rows // 8, 1))
    weights = evidence.weighting.weights if evidence.weighting else np.ones(rows)
    if edge:
        weights = np.append(weights[:-edge], weights[-edge:] * 1e-6)
    scale, shock_variances = _sizes(sample, weights)
    levels = (sample.levels - sample.levels[-1]) / scale
    row_terms = terms(sample.dummies[lags + 1 :], lags + 1, rows, evidence.date)
    first = row_terms.shape[1]
    exogenous, series = len(sample.exog_names), len(sample.all_names)
    data = _Data(
        columns=regressors(levels, row_terms, n),
        weights=weights[lags + 1 :],
        age=np.arange(rows - lags - 2, -1, -1) / year,
        fixed=[0, *range(OWN_TERMS, first)],
        current=first + np.arange(exogenous),
        lagged=first + exogenous + np.arange(lags * series).reshape(lags, series),
        precisions=_precisions(shock_variances, first, lags, n),
    )

    has_break = evidence.date > 0
    fixed = [*data.fixed, *[STEP] * has_break]
    alone = data.fit(GROWTH_MEMORY, fixed, data.current, [], [0], np.arange(n))
    linked = np.array([j for j in range(series) if j not in apart], np.intp)
    members, blocks, shares = _vecms(data, evidence, year, linked, alone[0])
    vecms = len(members)
    members += [Member(one.model, None, GROWTH_MEMORY * year, has_break) for one in SMOOTHERS]
    shares += [one.share for one in SMOOTHERS]
    coefficients = np.array([*blocks, *_smoothers(data, alone, year)])
    all_shares = np.array(shares) / sum(shares)

    recency = 0.5 ** (data.age / SETTINGS_MEMORY)
    weights = data.weights * recency
    # The VECMs share their settings, which are those of their mean.
    mean = all_shares[:vecms].dot(coefficients[:vecms].reshape(vecms, alone.size))
    mean = mean.reshape(alone.shape) / (sum(shares[:vecms]) / sum(shares) + TINY)
    kinds = np.concatenate([mean, coefficients[vecms:]])
    found = _core.likely_settings(
        data.columns, kinds, _grids(min(year, 12)), weights, recency.sum(), BOUND
    )

    spanned = np.ptp(spans(sample.gaps.missing), axis=0)[-n:] if sample.gaps else rows
    pace = min(year, 52)  # Volatility fades faster than a year of daily rows would suggest.
    average = Average(
        coefficients=coefficients,
        settings=np.concatenate([*[found[:, :n]] * vecms, found[:, n:]], axis=1),
        shares=all_shares,
        pattern=pattern,
        centre=sample.levels[-1],
        scale=scale,
        correlation=np.eye(n),
        discounts=0.5 ** (1 / np.array([QUICK_MEMORY * pace, SLOW_MEMORY * year])),
        rows=rows,
        date=evidence.date,
        lags=lags,
        bound=BOUND,
        nearness=NEARNESS,
        drift_variance=GROWTH_DOUBT / year + ESTIMATES_DOUBT / spanned,
        disagreement=DISAGREEMENT,
    )
    state, errors = average.absorb(average.at_rest(levels[-lags - 1 :]), data.columns)
    return replace(average, correlation=_correlation(errors, weights)), tuple(members), state


def _correlation(errors: Floats, weights: Floats) -> Floats:
    rows, n = errors.shape
    recent = weights * 0.5 ** (np.arange(rows, 0, -1) / CORRELATION_MEMORY)
    moments = errors.T * np.array([weights, recent])[:, None] @ errors
    sizes = np.sqrt(moments.diagonal(axis1=1, axis2=2)) + TINY**0.25
    both = (moments / sizes[:, None] / sizes[..., None]).sum(axis=0)
    correlation: Floats = (rows / 2 * both + INDEPENDENT_ROWS * np.eye(n)) / (
        rows + INDEPENDENT_ROWS
    )
    return correlation


def _sizes(sample: Sample, weights: Floats) -> tuple[Floats, Floats]:
    """Each series' weighted standard deviation of changes, and the part of that variance that the
    change before does not explain."""
    units = column_sizes(sample.levels)
    changes, shares = (
        (sample.levels[1:] - sample.levels[:-1]) / units,
        weights[1:] / weights[1:].sum(),
    )
    growth, rounding = shares @ changes, 8 * sample.resolution
    changes -= growth
    sizes = np.sqrt(shares @ changes**2)
    sizes = np.where(sizes > rounding, sizes, np.abs(growth))  # A straight line has only a slope.
    if (sizes <= rounding)[: len(sample.exog_names)].any():
        raise collinearity_error(sample, Specification(RESTRICTED_TREND), 1)
    is_constant = sizes <= rounding
    sizes[is_constant] = units[is_constant] = 1  # Any unit will do for a constant.
    persistence = (shares[1:] @ (changes[1:] * changes[:-1]) / sizes**2).clip(-0.95, 0.95)
    return sizes * units, 1 - persistence**2


def _precisions(shock_variances: Floats, first: int, lags: int, n: int) -> Floats:
    """Returns the prior's precisions for all regressors, of which the `first` are terms."""
    exogenous = len(shock_variances) - n
    precisions = np.zeros((first + exogenous + (lags + 1) * len(shock_variances), n))
    precisions[first : first + exogenous] = CURRENT_LAG**2
    precisions[first + exogenous : -len(shock_variances)] = lag_precisions(shock_variances, lags, n)
    return precisions


def _vecms(
    data: _Data, evidence: RankEvidence, year: int, linked: Positions, alone: Floats
) -> tuple[list[Member], list[Floats], list[float]]:
    """Fits the VECMs of the `linked` series. Any other keeps the coefficients that it has
    `alone`."""
    exogenous = len(data.current)
    own, levels = linked[exogenous:], data.lagged[-1] + data.lagged.shape[1]
    if not own.size:
        return [], [], []
    equations, others = own - exogenous, np.ones(alone.shape[1], bool)
    others[equations] = False
    likely = [share * (share >= LEAST_RANK_SHARE) for share in evidence.shares.tolist()]
    each = (1 - sum(one.share for one in SMOOTHERS)) / len(MEMORIES) / sum(likely)
    ranks = [rank for rank, share in enumerate(likely) if share or not rank]
    dynamics, pulls = np.append(data.current, data.lagged[:, linked]), levels[linked].tolist()

    fits = []
    for half_life, has_trend in MEMORIES:
        has_break = has_trend and evidence.date > 0
        fixed = [*data.fixed, *[STEP] * has_break]
        restricted = [*pulls, *[TREND] * has_trend, *[SLOPE] * has_break]
        fits.append(data.fit(half_life, fixed, dynamics, restricted, ranks, equations))
    blocks = np.concatenate(fits)
    is_sound = _calmed(blocks, alone, data.lagged[:, own], levels[own], equations).tolist()
    blocks[..., others] = alone[:, others]

    members, kept, shares = [], [], []
    for memory, (half_life, has_trend) in enumerate(MEMORIES):
        has_break, first = has_trend and evidence.date > 0, memory * len(ranks)
        by_rank = [likely[rank] * each for rank in ranks]
        for place in range(len(ranks) - 1, 0, -1):
            if not is_sound[first + place]:  # It leaves its share to the next lower rank.
                by_rank[place - 1] += by_rank[place]
        for place, (rank, share) in enumerate(zip(ranks, by_rank, strict=True), start=first):
            if is_sound[place] and share:
                members.append(Member("VECM", rank, half_life * year, has_break, has_trend))
                kept.append(blocks[place])
                shares.append(share)
    return members, kept, shares


def _calmed(
    fits: Floats, alone: Floats, lagged: Positions, levels: Positions, equations: Positions
) -> np.ndarray:
    """Moves each VECM that explodes toward `alone`, if that stops it. Returns which are sound."""
    trial = lagged, levels, equations, TRIAL_STEPS, MOST_GROWTH
    explodes = _core.explosive(fits, *trial)
    for factor in CALMING:
        if not explodes.any():
            break
        places = np.flatnonzero(explodes)
        calmer = factor * fits[places] + (1 - factor) * alone
        explodes[places] = _core.explosive(calmer, *trial)
        fits[places[~explodes[places]]] = calmer[~explodes[places]]
    return ~explodes


def _smoothers(data: _Data, fit: Floats, year: int) -> Floats:
    """Returns the single-series members' coefficients: those of `fit`, less a part of the mean
    growth since any break."""
    noise = unexplained(data.columns, fit[0]).cumsum(axis=0)
    span = max(min(2 * min(year, 12), len(noise) // 3), 1)
    sums = noise[span:] - noise[:-span]
    sums -= sums.sum(axis=0) / len(sums)
    long_run, growth = np.sqrt((sums**2).sum(axis=0) / len(sums) / span), fit[0, 0] + fit[0, STEP]
    coefficients = fit.repeat(len(SMOOTHERS), axis=0)
    for constants, one in zip(coefficients[:, 0], SMOOTHERS, strict=True):
        most = one.most_dropped * long_run
        constants -= np.minimum(np.maximum((1 - one.growth) * growth, -most), most)
    return coefficients


@functools.cache
def _grids(year: int) -> list[Floats]:
    """Returns a column for each set of settings to try: for the VECMs, and for each smoother."""
    quarters = min(4 / year, 2)
    trends = itertools.product(AUTOCORRELATIONS, GAINS, DAMPINGS)
    grids = {
        "VECM": [(0, gain * quarters, VECM_DAMPING**quarters) for gain in VECM_GAINS],
        "damped trend": [
            (rho, gain * (1 - rho), damping**quarters) for rho, gain, damping in trends
        ],
        "smoothed level": [(rho, 0, 0) for rho in AUTOCORRELATIONS],
    }
    models = ["VECM", *(one.model for one in SMOOTHERS)]
    return [np.array(grids[model], dtype=float).T.copy() for model in models]
