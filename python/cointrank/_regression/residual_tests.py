"""F tests on a model's residuals. Its diagnostics and its warnings share them, and so agree."""

import math
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, Positions, column_sizes
from cointrank._regression.design import Design
from cointrank._regression.estimates import Estimates

# The order and the level at which a report judges the residuals.
USUAL_ORDER, USUAL_LEVEL = 4, 0.01


class Check(NamedTuple):
    """An F test, or a chi-square one if `df2` is NaN. All NaN if the sample is too short."""

    statistic: float = math.nan
    df1: float = math.nan
    df2: float = math.nan
    pvalue: float = math.nan


class LaggedResiduals(NamedTuple):
    """The residuals are standardised and weighted. The relations are taken as known."""

    rows: Positions
    """These are the design's rows that no impulse fits exactly."""
    values: Floats
    lagged: Floats
    """The axes are row, equation and lag from 1. A residual that does not exist counts as zero."""
    regressors: Floats

    @classmethod
    def of(cls, design: Design, fit: Estimates, order: int) -> "LaggedResiduals":
        design = design.weighted()
        rows, errors = design.informative_rows(), fit.residuals(design)
        padded = np.zeros((order + len(errors), errors.shape[1]))
        padded[order + rows] = (errors / np.sqrt((errors**2).mean(axis=0)))[rows]
        lagged = np.stack([padded[order - lag + rows] for lag in range(1, order + 1)], axis=-1)
        regressors = np.hstack([design.fixed, design.short_run, design.restricted @ fit.beta])
        return cls(rows, padded[order + rows], lagged, regressors[rows])

    def autocorrelation(self) -> list[Check]:
        """The test of each equation, and then that of the system if there are several."""
        n = self.values.shape[1]
        groups = [[j] for j in range(n)] + [list(range(n))] * (n > 1)
        rows = len(self.rows)
        return [
            f_test(self.values[:, own], self.regressors, self.lagged[:, own].reshape(rows, -1))
            for own in groups
        ]


def f_test(responses: Floats, kept: Floats, added: Floats) -> Check:
    """Tests that the added columns explain nothing: exact F for one equation, Rao's for several."""
    from scipy.special import fdtrc

    rows, n = responses.shape
    if rows <= n or not added.size:
        return Check()
    fits = []
    for columns in (kept, np.hstack([kept, added])):
        scaled = columns / column_sizes(columns)
        solution, _, rank, _ = np.linalg.lstsq(scaled, responses, rcond=1e-11)
        errors = responses - scaled @ solution
        fits.append((int(rank), np.linalg.slogdet(errors.T @ errors)[1]))
    (small, null), (large, full) = fits
    m = large - small
    if not m or rows - large < n or not math.isfinite(full):
        return Check()
    s = math.sqrt((n * n * m * m - 4) / (n * n + m * m - 5)) if n * m > 2 else 1.0
    df1, df2 = n * m, (rows - large - (n - m + 1) / 2) * s - n * m / 2 + 1
    statistic = math.expm1((null - full) / s) * df2 / df1
    return Check(statistic, df1, df2, float(fdtrc(df1, df2, statistic)))
