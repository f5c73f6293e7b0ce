"""Rank statistics after GLS detrending (Saikkonen and Lütkepohl 2000; Trenkler, Saikkonen and
Lütkepohl 2008): estimate the deterministic part under the null rank, subtract it, and test what is
left as if it had none."""

from collections.abc import Sequence

import numpy as np

from cointrank import _core
from cointrank._base.arrays import Floats
from cointrank._base.errors import InputError
from cointrank._data.sample import Sample
from cointrank._distributions.limit import Statistic
from cointrank._regression.criteria import rank_statistics
from cointrank._regression.specification import Specification


def require_no_dummies(sample: Sample) -> None:
    if sample.dummy_names:
        raise InputError(
            "detrend='gls' does not go with dummies: they enter the equations, and only terms that "
            "add to the series can be subtracted. Use breaks or seasons, or drop detrend."
        )


def detrended_statistics(
    stack: Floats,
    sample: Sample,
    spec: Specification,
    lags: int,
    null_ranks: Sequence[int],
    statistic: Statistic,
    threads: int = 1,
) -> Floats:
    """A row for each system and a column for each null rank; NaN where a fit is collinear."""
    # Lagging the restricted slopes does not change what the terms span together.
    terms = np.hstack(spec.terms(sample.dummies))
    log_dets = _core.fit_gls(
        stack, spec.core_model(sample), terms, lags, spec.breaks, null_ranks, threads
    )
    values = rank_statistics(log_dets, sample.rows - lags, statistic)
    return values[:, np.arange(len(null_ranks)), np.array(null_ranks)]
