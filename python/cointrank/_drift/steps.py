"""`kalman_relation`: from the caller's arguments to a filtered relation."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from cointrank._base import TRENDS, InputError, listed, name_text, validate
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._drift.estimation import Stage, earlier_stages, estimate_drift, fewest_rows
from cointrank._drift.filtering import Drift
from cointrank._drift.model import CENTRED, KalmanRelation, checked_test
from cointrank._equations.equation import singular, with_regressors
from cointrank._history.origin import origin_of
from cointrank._regression.specification import Specification

MOST_SERIES = 10
# Without a prior, each term starts with so many times the variance that its first row suggests.
VAGUE = 1e4


def kalman_relation(
    data: object,
    *,
    variances: Mapping[Any, float] | None = None,
    prior: float | None = None,
    log: Log = False,
    gaps: Fill = None,
    significance: float = 0.05,
    bootstrap: int = 999,
    seed: int | None = None,
) -> KalmanRelation:
    """Follow the first series' relation to the others, when its coefficients are random walks.

    No value depends on a later row, since the variances too are estimated from earlier ones. A
    drifting relation makes any series look tied, so this is no test of cointegration.

    Args:
        data: Series in levels, a row for each date, with the dependent one first.
        variances: In place of estimates, the variance of each step of the "constant" and of each
            regressor's slope, and that of the "noise".
        prior: With `variances`, the variance of each coefficient in the first row, around zero. By
            default it is vague.
        log: True, or the names of some series, to take their logarithms.
        gaps: With "fill", the filter passes over any row that lacks a value.
        significance: The level of the test that the coefficients do not move.
        bootstrap: The number of samples for that test.
        seed: Their seed.
    """
    test = checked_test(significance, bootstrap, seed)
    sample = with_regressors(read_sample(data, log=log, gaps=gaps))
    if len(sample.names) > MOST_SERIES:
        raise InputError(
            f"A drifting relation can have at most {MOST_SERIES} series, and the data has "
            f"{len(sample.names)}. Choose some (--columns)."
        )
    if taken := {"constant", "noise"} & {*sample.names[1:]}:
        raise InputError(f"The result has a term named {taken.pop()!r}. Rename that column.")
    stages: tuple[Stage, ...]
    if variances is not None:
        stages = (Stage(0, _given_drift(sample, variances, prior)),)
    elif prior is not None:
        raise InputError("prior goes with variances. Give both, or drop it.")
    else:
        stages = *earlier_stages(sample.observed), Stage(sample.rows, _estimated_drift(sample))
    relation = KalmanRelation(sample, origin_of(sample, 1), stages, sample.notes, *test)
    return relation._from_start()


def _estimated_drift(sample: Sample) -> Drift:
    values, needed = sample.observed, fewest_rows(len(sample.names))
    if (complete := int(np.isfinite(values).all(axis=1).sum())) < needed:
        raise InputError(
            f"Too few rows: the sample has {complete} with every value, and estimating the "
            f"variances needs at least {needed}. Supply more rows, or give variances."
        )
    if (drift := estimate_drift(values)) is None:
        raise singular(sample, Specification(TRENDS["constant"]), [1])
    with np.errstate(over="ignore"):
        if not np.isfinite(drift.variances()).all():
            raise InputError("The variances cannot be represented in these units. Rescale them.")
    return drift


def _given_drift(sample: Sample, variances: Any, prior: object) -> Drift:
    names, n = ["constant", *sample.names[1:], "noise"], len(sample.names)
    given = {name_text(k): v for k, v in variances.items()} if hasattr(variances, "items") else {}
    if given.keys() != set(names):
        moved = " To keep estimated ones for new rows, use append." * (CENTRED in given)
        raise InputError(
            f"variances must map each of {listed(map(repr, names))} to a number, not "
            f"{list(given) or variances!r}.{moved}"
        )
    for name, value in given.items():
        is_number = isinstance(value, numbers.Real) and 0 <= float(value) < math.inf
        if not is_number or (name == "noise" and not value):
            least = "above zero" if name == "noise" else "of zero or more"
            raise InputError(f"The variance of {name!r} must be a number {least}, not {value!r}.")
    steps, start = np.array([given[name] for name in names], float), np.zeros(n)
    if prior is None:
        first = sample.levels[np.isfinite(sample.observed).all(axis=1).argmax()]
        sizes = np.append(1, np.where(first[1:], first[1:], 1))
        vague = VAGUE * (first[0] ** 2 + steps[-1]) / sizes**2
    else:
        vague = np.full(n, validate.number_between("prior", prior, 0, math.inf, 1))
    return Drift(start, np.ones(n), start, vague, steps)
