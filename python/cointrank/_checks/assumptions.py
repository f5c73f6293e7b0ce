"""All the checks, the gravest first. Each gives a false alarm in about one sample in a hundred."""

from dataclasses import replace

from cointrank._base import name_text
from cointrank._checks.dynamics import autocorrelation, seasonality, slow_moving_averages
from cointrank._checks.edges import date_outside, trimmed_break
from cointrank._checks.integration import integrated_twice, stationary_series
from cointrank._checks.outliers import outliers
from cointrank._checks.rows import small_sample, stale
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility
from cointrank._checks.warning import AssumptionWarning


def check_assumptions(subject: Subject) -> tuple[AssumptionWarning, ...]:
    """A fault that is only the echo of another is left out."""
    date, mended = date_outside(subject), subject
    if date is not None:
        apart = (row for row in subject.spec.breaks if abs(row - date) > 2 * (subject.lags + 2))
        mended = replace(subject, spec=replace(subject.spec, breaks=tuple(sorted((*apart, date)))))
    seasonal, twice = seasonality(mended), integrated_twice(mended)
    slow = [] if seasonal else slow_moving_averages(mended)
    doubtful = [
        *(subject.sample.names[j] for j in slow),
        *map(name_text, twice.series if twice else ()),
    ]
    found = (
        stale(subject),
        None if date is None else trimmed_break(subject, date),
        seasonal,
        twice,
        None if seasonal else autocorrelation(mended, slow),
        None if seasonal else stationary_series(mended, doubtful),
        small_sample(subject),
        outliers(mended),
        volatility(mended),
    )
    return tuple(filter(None, found))
