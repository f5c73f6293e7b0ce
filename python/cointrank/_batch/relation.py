"""A system's strongest cointegrating relation, in the terms that a screen reports."""

import math
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._batch.result import NONE
from cointrank._data.sample import Sample
from cointrank._regression.design import build_design
from cointrank._regression.specification import Specification

# A series that is stationary alone escapes the flag once in a hundred samples.
FLAG_LEVEL = 0.01


class Relation(NamedTuple):
    weights: tuple[float, ...]
    """Of the series, the first being one, so that the sign never flips."""
    half_life: float
    """In rows, from a first-order autoregression of the relation around its terms."""
    stationary: int
    """A series that the relation cannot be told apart from, or NONE."""


def strongest_relation(sample: Sample, spec: Specification, lags: int) -> Relation:
    from scipy.special import chdtri

    n = len(sample.names)
    design = build_design(sample, spec, lags)
    fixed, short_run, restricted = design.widths
    rows = design.matrix()
    eigenvalues, _, beta, _, upper, _ = _core.estimate(rows, fixed, short_run, restricted, 1)
    weights = beta[:n, 0] / (beta[0, 0] or math.nan)

    # The likelihood ratio for a relation in one series alone, on the same moments.
    moments = upper[-restricted - n :, -restricted - n :]
    alone = [
        _core.estimate(moments[:, [j, *range(n, restricted + n)]], 0, 0, restricted - n + 1, 0)[0][
            0, 0
        ]
        for j in range(n)
    ]
    ratio = len(design.responses) * (math.log1p(-max(alone)) - math.log1p(-eigenvalues[0, 0]))
    is_alone = n == 1 or ratio < chdtri(n - 1, FLAG_LEVEL)

    lagged, terms = np.hsplit(rows[:, fixed + short_run : -n], [n])
    columns = np.hstack([rows[:, :fixed], terms, lagged @ beta[:n], rows[:, -n:] @ beta[:n]])
    root = 1 + _core.estimate(columns, columns.shape[1] - 2, 1, 0, 0)[3][-1, 0]
    half_life = math.inf if root >= 1 else math.log(0.5) / math.log(root) if root > 0 else 0.0
    return Relation(tuple(weights.tolist()), half_life, int(np.argmax(alone)) if is_alone else NONE)
