"""Weights for outliers and volatile spells. `cpp/regression/weights.cpp` has the method."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, Positions, frozen
from cointrank._data.sample import Sample, Weighting
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.lag_orders import robust_ceiling
from cointrank._regression.specification import Specification

# The excess from which a row is an outlier. About one Gaussian row in 10,000 reaches it.
OUTLYING = 2.0
# In standard deviations. Rows this large are outliers even if they come in a group, and so count as
# a turbulent spell.
HUGE = 10
# The median absolute value of a standard normal variable.
MEDIAN_SIZE = 0.6745


class RowSizes(NamedTuple):
    """The fields of `RowWeights` in `cpp/regression/weights.hpp`."""

    weights: Floats
    variances: Floats
    distances: Floats
    excess: Floats

    def weighting(self) -> Weighting:
        return Weighting(frozen(self.weights), frozen(np.flatnonzero(self.excess > OUTLYING)))


def row_sizes(sample: Sample, spec: Specification, lags: int, jumps: tuple[int, ...]) -> RowSizes:
    """The series may jump in the rows of `jumps`, which are then no outliers."""
    model = spec.core_model(replace(sample, weighting=None, sessions=None))
    if sample.sessions:
        jumps = tuple(sorted({*jumps, *sample.sessions.openings(sample.timeline).tolist()}))
    found = _core.row_weights(sample.drawn.levels, model, lags, jumps)
    if found is None:
        raise collinearity_error(sample, spec, lags)
    return RowSizes(*found)


def weighted(
    sample: Sample, spec: Specification, lags: int, ceiling: int = 0, jumps: tuple[int, ...] = ()
) -> Sample:
    """The sample with weights, which serve every date, lag order and rank, so that their
    likelihoods compare. `spec` has only the breaks that are known, and the series may jump at
    those and at `jumps`.

    The weights come from a regression at the lag `ceiling`, by default the robust one, unless
    `lags` is larger. An order that was chosen can then be given, with the same result.
    """
    order = max(lags, ceiling or robust_ceiling(sample, spec))
    jumps = (*spec.breaks, *jumps)
    try:
        sizes = row_sizes(sample, spec, order, jumps)
    except InputError:
        # Lags that the caller did not ask for must not be the reason for a refusal.
        sizes = row_sizes(sample, spec, lags, jumps)
    return replace(sample, weighting=sizes.weighting())


def far_down(sample: Sample) -> Positions:
    """The rows of a weighted sample that its reports and charts call outliers."""
    assert sample.weighting
    weights, changes = sample.weighting.weights, np.diff(sample.drawn.levels, axis=0)
    sizes = np.abs(changes - np.median(changes, axis=0))
    usual = np.median(sizes, axis=0) / MEDIAN_SIZE
    is_huge = ((sizes > HUGE * usual) & (usual > 0)).any(axis=1)
    is_light = weights[1:] < np.median(weights) / HUGE
    rows = np.union1d(sample.weighting.outliers, 1 + np.flatnonzero(is_huge & is_light))
    return np.setdiff1d(rows, sample.skipped)


def far_down_text(sample: Sample) -> str:
    """Names the outliers with the least weight. The text is empty if there are none."""
    assert sample.weighting
    rows = far_down(sample).tolist()
    return sample.timeline.some_of(rows, -sample.weighting.weights) if rows else ""
