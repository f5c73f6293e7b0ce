"""State-space models, and the core's Kalman filter and smoother on them."""

from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError


class Smoothed(NamedTuple):
    """The fields of `Smoothed` in `cpp/filtering/kalman.hpp`. Means have a leading axis for the
    systems."""

    filtered: Floats
    means: Floats
    predicted_variances: Floats
    filtered_variances: Floats
    variances: Floats
    start: Floats
    start_variances: Floats
    end_covariance: Floats
    scatter: Floats
    loglik: Floats


class StateSpace(NamedTuple):
    """x[t] = transition x[t-1] + impact (input[t] + shock[t]), and y[t] = design x[t]."""

    transition: Floats
    impact: Floats
    design: Floats
    covariances: Floats
    """Those of the shocks in each row, or one for all rows."""
    start_root: Floats
    """Each row is an independent error in the state before the first row."""
    varying: Floats | None = None
    """For each row, the last columns of the design."""

    @classmethod
    def of_autoregression(
        cls, coefficients: Floats, covariances: Floats, doubt: Floats
    ) -> "StateSpace":
        """The state holds the latest rows, newest first: one more than [A1 ... Ap] need. `doubt`
        has independent errors in the p rows before the first, which run oldest first."""
        n, width = coefficients.shape
        transition, root = np.eye(width + n, k=-n), np.zeros((len(doubt), width + n))
        transition[:n, :width] = coefficients
        root[:, :width] = doubt[:, ::-1].reshape(len(doubt), width)
        return cls(transition, np.eye(width + n, n), np.eye(n, width + n), covariances, root)

    def smooth(
        self,
        values: Floats,
        inputs: Floats | None = None,
        starts: Floats | None = None,
        weights: Floats | None = None,
    ) -> Smoothed:
        """`values` are NaN where they are not observed. Each system has its `inputs`, by row and
        shock, and its mean state at the start. By default there is one, with zeros."""
        size, shocks = self.impact.shape
        inputs = np.zeros((1, len(values), shocks)) if inputs is None else inputs
        varying = np.empty((*values.shape, 0)) if self.varying is None else self.varying
        filtered, means, *others = _core.kalman(
            self.transition,
            self.impact,
            self.design,
            varying.reshape(values.size, varying.shape[-1]),
            self.covariances.reshape(-1, shocks),
            self.start_root,
            np.zeros((len(inputs), size)) if starts is None else starts,
            inputs.reshape(len(inputs), -1),
            values,
            np.empty(0) if weights is None else weights,
        )
        shape = len(inputs), *values.shape
        found = Smoothed(filtered.reshape(shape), means.reshape(shape), *others)
        if np.isnan(found.loglik).all():
            raise InputError(
                "Some series all but determine one another, or are too large to compute with, so "
                "the others cannot be conditioned on their values. Leave one out (--columns)."
            )
        return found
