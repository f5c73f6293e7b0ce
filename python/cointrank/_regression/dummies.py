"""Checks on the caller's own unrestricted regressors."""

import warnings

import numpy as np

from cointrank._base import Floats, InputError, column_sizes
from cointrank._data.sample import Sample
from cointrank._regression.specification import Specification

# White noise exceeds this CUSUM about once in 100,000 samples; an impulse reaches 1.
PERSISTENT = 2.5


def require_own_dummies(sample: Sample, spec: Specification) -> None:
    """Refuses a dummy that adds nothing to the terms and to the dummies before it."""
    if not sample.dummy_names:
        return
    scaled = sample.dummies / column_sizes(sample.dummies)
    terms = np.hstack(spec.terms(scaled[:, :0]))
    left = np.abs(np.diag(np.linalg.qr(np.hstack([terms, scaled]), mode="r")))[terms.shape[1] :]
    for name, values, own in zip(sample.dummy_names, scaled.T, left, strict=True):
        if not values.any():
            raise InputError(
                f"The dummy {name!r} is zero throughout the sample. Leave it out (--dummies)."
            )
        if own <= 1e-6 * np.linalg.norm(values):
            raise InputError(
                f"The dummy {name!r} is collinear with the constant, trend, break or seasonal "
                "terms, or with the dummies before it. Leave it out: trend, breaks and seasons "
                "build those terms (--trend, --break, --seasons)."
            )


def check_dummies(sample: Sample, spec: Specification, depth: int = 1) -> list[str]:
    """Refuses redundant dummies, and warns of any that would change the limit distribution.

    Returns the warnings, for the report. They point at the user's line, given the `depth` of
    this call below the public function.
    """
    if not sample.dummy_names:
        return []
    require_own_dummies(sample, spec)
    scaled, notes = sample.dummies / column_sizes(sample.dummies), []
    for name, values in zip(sample.dummy_names, scaled.T, strict=True):
        if _is_step_like(values, has_constant=spec.trend.unrestricted > 0):
            notes.append(
                f"The dummy {name!r} looks like a step or a trend, or has a lasting mean. The "
                "p-values do not allow for that. Name the date in johansen's breaks (--break) "
                "instead, or pass an integrated series as exog (--exog)."
            )
            warnings.warn(notes[-1], UserWarning, stacklevel=2 + depth)
    return notes


def _is_step_like(values: Floats, has_constant: bool) -> bool:
    """Whether the running sum grows fast enough to act as a trend in the series."""
    changes = np.flatnonzero(np.diff(values))
    if len(changes) == 1 and 0 < changes[0] < len(values) - 2:
        return True
    centred = values - values.mean() if has_constant else values
    return bool(np.abs(np.cumsum(centred)).max() > PERSISTENT * np.linalg.norm(centred))
