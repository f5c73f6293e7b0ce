"""Checks for a shift in the variance of the errors, and for calm and turbulent spells."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats
from cointrank._checks.subject import ROBUST, USE_ROBUST, Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._regression.design import build_design, unit_free
from cointrank._regression.estimates import estimate

# With constant variance, a CUSUM of ranks exceeds this about once in 500 samples.
CLEAR = 1.85
LEAST_RATIO = 1.4
# Weights deal with a smaller shift well enough that a robust result need not mention it.
LEAST_RATIO_IF_ROBUST = 2.4
# A normal score that constant variance exceeds once in 1,000 samples.
CLUSTERED = 3.1
CLUSTER_ROWS = 8


class Shift(NamedTuple):
    row: int
    ratio: float
    column: int | None
    """The series that shows it best, or None if all do together."""


def volatility(subject: Subject) -> AssumptionWarning | None:
    shift = _shift(subject)
    if subject.robust:
        if shift is None or 1 / LEAST_RATIO_IF_ROBUST < shift.ratio < LEAST_RATIO_IF_ROBUST:
            return None
        advice = "The weights allow for that, so the result rests mostly on the calmer rows."
        if subject.forecasts and not subject.is_test:
            advice += " Forecast intervals do not: they assume the sample's average volatility."
    elif not subject.is_test:
        also = " and forecast intervals" * subject.forecasts
        advice = f"Standard errors{also} assume that it is constant. {USE_ROBUST}."
    elif subject.bootstrapped:
        advice = f"A turbulent spell can pass for a break, and costs power. {USE_ROBUST}."
    else:
        advice = f"Asymptotic p-values can then be far too small. {USE_ROBUST}."

    remedy = None if subject.robust else ROBUST
    everything = range(len(subject.sample.names))
    if shift:
        columns = everything if shift.column is None else [shift.column]
        message = f"{_described(shift, subject)} {advice}"
        return subject.warning("volatility", message, columns, [shift.row], remedy)
    if clustered := _clustered(subject):
        message = f"The volatility of {subject.named(clustered)} comes in spells. {advice}"
        return subject.warning("volatility", message, clustered, remedy=remedy)
    return None


def volatility_notes(subject: Subject) -> list[str]:
    if shift := _shift(subject):
        return [
            f"{_described(shift, subject)} Asymptotic p-values can then be far too small. Use the "
            "bootstrap: bootstrap=999, or --bootstrap 999."
        ]
    return []


def _described(shift: Shift, subject: Subject) -> str:
    whose = "" if shift.column is None else f" of {subject.named([shift.column])}"
    return (
        f"The variance of the residuals{whose} shifts: from about "
        f"{subject.sample.timeline.text(shift.row)} their volatility is {shift.ratio:.2g} times "
        "what it was."
    )


def _squares(subject: Subject) -> tuple[list[int], Floats, Floats]:
    """The rows that have residuals; the squared size of their errors together, then of each
    equation's; and the standardised ranks of those, in which a few outliers count for little."""
    design = build_design(unit_free(subject.sample, subject.spec), subject.spec, subject.lags)
    rows = design.informative_rows()
    residuals = estimate(design, len(subject.sample.names)).residuals(design)[rows]
    if not np.isfinite(residuals).all():
        raise FloatingPointError("The regression is singular at full rank.")
    together = (np.linalg.qr(residuals)[0] ** 2).sum(axis=1)
    sizes = np.column_stack([together, residuals**2])
    ranks = sizes.argsort(axis=0).argsort(axis=0)
    return (subject.lags + rows).tolist(), sizes, (ranks - ranks.mean(axis=0)) / ranks.std(axis=0)


def _shift(subject: Subject) -> Shift | None:
    rows, sizes, ranks = _squares(subject)
    cusums = np.abs(ranks.cumsum(axis=0)) / len(rows) ** 0.5
    last, column = map(int, np.unravel_index(cusums.argmax(), cusums.shape))
    if cusums[last, column] < CLEAR:
        return None
    before, after = (float(part.mean()) for part in np.split(sizes[:, column], [last + 1]))
    ratio = (after / max(before, 1e-30 * after)) ** 0.5
    if 1 / LEAST_RATIO < ratio < LEAST_RATIO:
        return None
    return Shift(rows[last + 1], ratio, column - 1 if column else None)


def _clustered(subject: Subject) -> list[int]:
    """The series whose residuals' size follows its own recent mean."""
    rows, _, ranks = _squares(subject)
    products = (ranks[lag:] * ranks[:-lag] for lag in range(1, CLUSTER_ROWS + 1))
    scores = np.sum([product.sum(axis=0) for product in products], axis=0)
    scores /= (CLUSTER_ROWS * len(rows)) ** 0.5
    # More series give more chances of a false alarm.
    bound = (CLUSTERED**2 + 2 * np.log(len(scores))) ** 0.5
    own: list[int] = np.flatnonzero(scores[1:] > bound).tolist()
    return own or (list(range(len(scores) - 1)) if scores[0] > CLUSTERED else [])
