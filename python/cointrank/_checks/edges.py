"""A check for a break in trend too near an end of the sample for the search to see it."""

import math
import shlex
from dataclasses import replace

import numpy as np

from cointrank._base import RESTRICTED_TREND, InputError
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._regression import sample_size
from cointrank._regression.scan import scan_dates, trimmed_dates
from cointrank._regression.specification import Specification
from cointrank._regression.weights import row_sizes

USUAL_TRIM = 0.2
# Shared among the dates outside the search.
LEVEL = 0.01
# Rows that a regime needs beyond its lags, so that an outlier or two do not make one.
LEAST_ROWS = 5
# In twice the log-likelihood, by which a date outside must beat the one found.
MARGIN = 8.0


def trimmed_break(subject: Subject, date: int) -> AssumptionWarning:
    sample = subject.sample
    share = min(date, sample.rows - date) / sample.rows
    message = (
        f"The trend seems to break at {sample.timeline.text(date)}, "
        f"{'outside the dates searched' if subject.searched else 'near an end of the sample'}. An "
        "ignored break can pass for cointegration. "
    )
    remedy = subject.with_breaks([date])
    if subject.searched:
        trim = math.floor(90 * share) / 100
        if trim * sample.rows >= sample_size.shortest_regime(subject.spec, subject.most_lags):
            remedy = {"trim": trim}
            message += f"Pass {as_arguments(remedy)}, or name"
        else:
            message += "Name"
        message += " the date in johansen's breaks (--break)"
    else:
        message += "Name the date in breaks (--break)"
    rest, flag, row = (
        ("before", "first", date) if 2 * date < sample.rows else ("from", "last", date - 1)
    )
    message += (
        f", or leave out the rows {rest} it (--{flag} {shlex.quote(sample.timeline.name(row))})."
    )
    return subject.warning("trimmed-break", message, range(len(sample.names)), [date], remedy)


def date_outside(subject: Subject) -> int | None:
    """The likeliest date of one more break, if it lies outside the search and is beyond doubt. A
    break that was found may stand in for one outside, so each is also given the chance to move."""
    if not subject.spec.trend.unrestricted:
        return None
    inside = subject.searched or trimmed_dates(subject.sample.rows, USUAL_TRIM)
    breaks = subject.spec.breaks
    moves = [(breaks[:i] + breaks[i + 1 :], breaks[i]) for i in range(len(breaks))]
    for kept, moved in [*(moves if subject.searched else ()), (breaks, None)]:
        spec = replace(subject.spec, trend=RESTRICTED_TREND, breaks=kept)
        try:
            date = _decisive_date(subject, spec, inside, moved)
        except InputError:
            continue
        if date is not None:
            return date
    return None


def _decisive_date(
    subject: Subject, spec: Specification, inside: range, rival: int | None
) -> int | None:
    from scipy.special import chdtri

    sample, lags = subject.weighted, subject.lags
    gains = _gains(replace(subject, sample=sample), spec)
    if not gains or (date := max(gains, key=gains.__getitem__)) in inside:
        return None
    # Weights that know of no break take a short regime for a turbulent one, and hide it.
    broken = replace(spec, breaks=tuple(sorted((*spec.breaks, date))))
    pilot = max(lags, min(subject.most_lags, min(date, sample.rows - date) - LEAST_ROWS))
    weighting = row_sizes(sample, broken, pilot, ()).weighting()
    gains = _gains(replace(subject, sample=replace(sample, weighting=weighting)), spec)
    if not gains or (date := max(gains, key=gains.__getitem__)) in inside:
        return None
    bound = chdtri(len(sample.names) * (lags + 1), LEVEL / max(sample.rows - len(inside), 1))
    return date if gains[date] > max(bound, gains.get(rival or 0, 0) + MARGIN) else None


def _gains(subject: Subject, spec: Specification) -> dict[int, float]:
    """Returns the likelihood ratio for one more break at each date, under rank 0."""
    sample, lags = subject.sample, subject.lags
    gains: dict[int, float] = {}
    more = replace(spec, breaks=(*spec.breaks, 0))
    spare = sample.rows - sample_size.rows_needed(sample, more, lags)
    model = spec.core_model(sample, impulses_for=lags)
    for start, stop in spec.regimes(sample.rows) if spare > 0 else ():
        dates = range(start + lags + LEAST_ROWS, stop - lags - LEAST_ROWS + 1)
        if not dates:
            continue
        scan = scan_dates(sample.levels[None], model, [lags], dates, keep_profile=True)
        if not scan.collinear.any():
            ratios = (
                scan.no_break[0, 0, 0] - scan.no_break[0, 0, -1] - np.log(scan.profile[0, 0, 0])
            )
            gains.update(zip(dates, (spare * ratios).tolist(), strict=True))
    return gains
