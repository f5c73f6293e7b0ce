"""The deterministic terms of a model with breaks, for use in other programs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import TrendName, validate
from cointrank._data.reading import read_sample
from cointrank._regression import sample_size
from cointrank._regression.specification import specify

if TYPE_CHECKING:
    import pandas as pd


def intervention_terms(
    data: object,
    *,
    lags: int,
    breaks: object = (),
    trend: TrendName = "restricted-trend",
    seasons: int | None = None,
) -> pd.DataFrame:
    """The deterministic regressors that `johansen` uses with the same arguments.

    The frame has the rows of `data`. Its columns are grouped under "restricted", which enter the
    cointegrating relations, and "unrestricted". Each row holds the values for that date's
    equation, so the restricted terms need no further lag.
    """
    import pandas as pd

    lags = validate.lag_order(lags)
    sample = read_sample(data)
    spec = specify(sample.timeline, trend, breaks, seasons)
    sample_size.require_regimes(sample, spec, lags, sample_size.shortest_regime(spec, lags))
    lagged = len(sample.names) * lags  # These are not among the terms.
    sample_size.require_room(sample, sample_size.regressor_count(sample, spec, lags) - lagged)
    terms = spec.terms(sample.dummies)
    free, restricted = spec.term_names(sample)
    impulses = spec.impulse_rows(lags)
    free += [f"impulse {sample.timeline.name(row)}" for row in impulses]
    roles = ["restricted"] * len(restricted) + ["unrestricted"] * len(free)
    is_impulse = np.arange(sample.rows)[:, None] == impulses
    values = np.hstack([terms.restricted, terms.unrestricted, is_impulse])
    columns = pd.MultiIndex.from_arrays([roles, restricted + free], names=["role", "term"])
    return pd.DataFrame(values, sample.timeline.index(), columns)
