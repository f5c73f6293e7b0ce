"""Checks on the rows themselves: that they are fresh observations, and that there are enough."""

import numpy as np

from cointrank._base import Floats, Positions, column_sizes, counted
from cointrank._checks.subject import USE_ROBUST, Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._regression import sample_size

# A run must be this long, this share of the sample, and this unlikely to come from rounding.
LEAST_RUN = 5
LEAST_SHARE = 0.02
LEVEL = 1e-4
# Just under half, which is the share of a series that is observed in every other row.
MOST = 0.49


def stale(subject: Subject) -> AssumptionWarning | None:
    sample = subject.sample
    columns, rows, findings = [], set(), []
    for position, values in enumerate((sample.levels / column_sizes(sample.levels)).T):
        for order, fault in ((1, "does not change"), (2, "lies on a straight line")):
            idle = _idle_rows(values, order, 8 * sample.resolution)
            if not idle.size:
                continue
            text, first, last = sample.timeline.text, int(idle[0]), int(idle[-1])
            where = f"from {text(first)} to {text(last)}"
            if last - first >= len(idle):
                where = f"in {len(idle)} of its {sample.rows} rows"
            findings.append(f"{sample.all_names[position]} {fault} {where}")
            columns.append(position - len(sample.exog_names))
            rows.update(idle.tolist())
            break
    if not columns:
        return None
    more = f"; and so on for {len(findings) - 3} more" if findings[3:] else ""
    message = (
        f"The series {'; '.join(findings[:3])}{more}. Values that were filled in or pegged can "
        "pass for a break or for cointegration. Use the span or the frequency at which every "
        "series moves."
    )
    return subject.warning("stale", message, columns, sorted(rows))


def _idle_rows(values: Floats, order: int, rounding: float) -> Positions:
    """Those whose difference of this order is zero: all of them if they are the majority, and
    otherwise the longest run, if it is too long for chance."""
    is_idle = np.abs(np.diff(values, order)) <= rounding
    if is_idle.mean() >= MOST:
        return order + np.flatnonzero(is_idle)
    edges = np.flatnonzero(np.diff(is_idle, prepend=False, append=False)).reshape(-1, 2)
    start, stop = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    length = stop - start
    chance = len(values) * is_idle.mean() ** length
    if length < max(LEAST_RUN, LEAST_SHARE * len(values)) or chance > LEVEL:
        return np.arange(0)
    return order + np.arange(start, stop)


def small_sample(subject: Subject) -> AssumptionWarning | None:
    sample, spec, lags = subject.sample, subject.spec, subject.lags
    starts = sample_size.thin_regimes(sample, spec, lags)
    if not (found := sample_size.thinness(sample, spec, lags)):
        if not starts:
            return None
        start, rows = next(iter(starts.items()))
        found = (
            f"The regime from {sample.timeline.text(start)} has only {counted(rows, 'row')} after "
            "its lags."
        )
    if not subject.is_test:
        advice = "Standard errors are then too small. Give forecast the bootstrap option, or use"
    elif subject.bootstrapped:
        advice = (
            "The p-values allow for that, but a relation is easily missed, and a break easily "
            "found where there is none. If you can, use"
        )
    else:
        advice = f"Asymptotic p-values then overstate the rank. {USE_ROBUST}, or"
    message = f"{found} {advice} more rows or fewer series."
    return subject.warning("small-sample", message, range(len(sample.names)), starts)
