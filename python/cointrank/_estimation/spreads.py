"""The relations as spreads: at each row's own date, and centred on their fitted lines."""

import math
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import TINY, Floats
from cointrank._data.sample import Sample
from cointrank._regression.specification import Specification


class Spreads(NamedTuple):
    """In row t of a regime, spread = levels @ weights + constant + slope * t, where t counts from
    the sample's first row. Arrays have a column for each relation."""

    weights: Floats
    breaks: tuple[int, ...]
    constants: Floats
    """The constants, like the slopes, have a row for each regime."""
    slopes: Floats
    scales: Floats
    """The spreads' standard deviations in the sample."""

    def at(self, levels: Floats, first: int = 0) -> Floats:
        """Returns the spreads of levels that start at row `first`. The last regime has no end."""
        time = np.arange(first, first + len(levels))
        regime = np.searchsorted(self.breaks, time, side="right")
        lines = self.constants[regime] + self.slopes[regime] * time[:, None]
        values: Floats = levels @ self.weights + lines
        return values


def fit_spreads(sample: Sample, spec: Specification, beta: Floats) -> Spreads:
    """A restricted constant or trend is in beta. An unrestricted one is fitted by least squares in
    each regime, without a robust sample's outliers."""
    weights, restricted = beta[: len(sample.all_names)], beta[len(sample.all_names) :].cumsum(0)
    lines = np.zeros((2, len(spec.breaks) + 1, beta.shape[1]))
    if spec.trend.restricted:
        lines[spec.trend.unrestricted] = restricted
    time, values = np.arange(sample.rows, dtype=float), sample.levels @ weights
    is_usual = np.ones(sample.rows, bool)
    if sample.weighting:
        is_usual[sample.weighting.outliers] = False

    squares = np.zeros(beta.shape[1])
    for (start, stop), constant, slope in zip(spec.regimes(sample.rows), *lines, strict=True):
        kept = is_usual[start:stop] | (is_usual[start:stop].sum() < 2)
        rows, gaps = time[start:stop][kept], values[start:stop][kept]
        if spec.trend.unrestricted > 1:
            centred = rows - rows.mean()
            slope -= centred @ (gaps - gaps[0]) / (centred @ centred)
        gaps += constant + rows[:, None] * slope
        if spec.trend.unrestricted:
            constant -= gaps.mean(axis=0)
            gaps -= gaps.mean(axis=0)
        squares += (gaps**2).sum(axis=0)
    scales = np.sqrt(squares / (is_usual.sum() - 1)) + TINY
    return Spreads(weights, spec.breaks, lines[0], lines[1], scales)


def half_lives(
    rows: Floats, widths: tuple[int, int, int], beta: Floats, exogenous: int = 0
) -> list[float]:
    """Fits a first-order autoregression to each relation, around the model's terms. `rows` has the
    columns of a `Design`, and its product moments."""
    fixed, short_run, restricted = widths
    changes = np.hstack([rows[:, fixed : fixed + exogenous], rows[:, sum(widths) :]])
    series, first = changes.shape[1], fixed + short_run
    terms = np.hstack([rows[:, :fixed], rows[:, first + series : first + restricted]])
    lives = []
    for weights in beta[:series].T:
        pair = rows[:, first : first + series] @ weights, changes @ weights
        fit = _core.estimate(np.column_stack([terms, *pair]), terms.shape[1], 1, 0, 0)
        lives.append(half_life(1 + fit[3][-1, 0]))
    return lives


def half_life(root: float) -> float:
    return math.inf if root >= 1 else math.log(0.5) / math.log(root) if root > 0 else 0.0


def half_life_of(values: Floats, weights: Floats | None = None) -> float:
    """Fits a first-order autoregression around zero, to the pairs of rows that have no NaN."""
    pairs = np.array([values[1:], values[:-1]]) * (1 if weights is None else np.sqrt(weights[1:]))
    after, before = pairs[:, ~np.isnan(pairs).any(axis=0)]
    return half_life(float(after @ before / (before @ before + TINY)))
