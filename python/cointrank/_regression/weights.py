"""Weights for outliers and volatile spells. `cpp/regression/weights.cpp` has the method."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, frozen
from cointrank._data.sample import Sample, Weighting
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.specification import Specification

# The excess from which a row is an outlier. About one Gaussian row in 10,000 reaches it.
OUTLYING = 2.0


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
    model = spec.core_model(replace(sample, weighting=None))
    found = _core.row_weights(sample.levels, model, lags, jumps)
    if found is None:
        raise collinearity_error(sample, spec, lags)
    return RowSizes(*found)


def weighted(sample: Sample, spec: Specification, lags: int) -> Sample:
    """`lags` is the largest order in view, and `spec` has only the breaks that are known. The same
    weights then serve every date, lag order and rank, so that their likelihoods compare."""
    return replace(sample, weighting=row_sizes(sample, spec, lags, spec.breaks).weighting())
