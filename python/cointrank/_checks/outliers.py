"""A check for residuals far beyond what their neighbours would lead one to expect."""

import numpy as np

from cointrank._checks.subject import ROBUST, USE_ROBUST, Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import seen_changes
from cointrank._data.sample import Sample
from cointrank._data.sessions import USE_SESSIONS, open_sessions
from cointrank._regression.design import build_design
from cointrank._regression.estimates import estimate
from cointrank._regression.weights import HUGE, far_down, far_down_text

# The chance that a Gaussian sample has any such row.
LEVEL = 0.003
# A robust result has dealt with outliers, and mentions only those that may be errors in the data.
LEVEL_IF_ROBUST = 1e-7


def outliers(subject: Subject, shown: Sample | None = None) -> AssumptionWarning | None:
    """`shown` is the sample that the report describes, if the subject's was adjusted."""
    from scipy.special import chdtri

    sample, distances = subject.sample, subject.sizes.distances.copy()
    # Rows that lack some of their lags have no true residual.
    known = () if subject.searched else subject.spec.breaks
    distances[[start + lag for start in (0, *known) for lag in range(subject.lags)]] = 0
    distances[sample.skipped] = 0
    level = LEVEL_IF_ROBUST if subject.robust else LEVEL
    n, variances = len(sample.names), subject.sizes.variances
    sizes = np.sqrt(distances / n * variances / np.median(variances))
    is_outlier = (distances > chdtri(n, level / sample.rows)) | (sizes > HUGE)
    # A robust result names the same rows here as in its table and its chart.
    shown = shown or sample
    rows = (far_down(shown) if subject.robust else np.flatnonzero(is_outlier)).tolist()
    if not is_outlier[rows].any():
        return None
    columns = culprits(subject, [row for row in rows if is_outlier[row]])
    dates = far_down_text(shown) if subject.robust else sample.timeline.some_of(rows, sizes)
    size = sizes[rows].max() * n**0.5
    found = (
        f"There {'are outliers' if rows[1:] else 'is an outlier'} in {subject.named(columns)} at "
        f"{dates}, {'up to ' if rows[1:] else ''}{size:,.0f} standard deviations in size."
    )
    if subject.robust:
        advice = (
            f"{'They count' if rows[1:] else 'It counts'} for little in the estimates, but check "
            "the data there for an error, a split or a lasting change of definition."
        )
    elif subject.is_test:
        advice = f"Outliers can pass for a break or for cointegration. {USE_ROBUST}."
    else:
        advice = f"Outliers can dominate the estimates. {USE_ROBUST}."
    remedy = None if subject.robust else ROBUST
    if subject.takes_sessions and open_sessions(sample.timeline, rows):
        remedy = {"sessions": True}
        advice = f"{'Most open' if rows[1:] else 'It opens'} a session. Use {USE_SESSIONS}."
    return subject.warning("outliers", f"{found} {advice}", columns, rows, remedy)


def culprits(subject: Subject, rows: list[int]) -> list[int]:
    """The series whose own residual is at least half the largest in one of the rows."""
    design = build_design(subject.weighted, subject.spec, subject.lags)
    fit = estimate(design, 0)
    errors = design.responses - design.fixed @ fit.fixed - design.short_run @ fit.short_run
    usual = np.sqrt((design.weigh(fit.residuals(design)) ** 2).mean(axis=0))
    sizes = np.abs(errors[np.array(rows) - subject.lags]) / usual
    if subject.sample.gaps:
        # A filled value only echoes the move of a series that was observed.
        sizes *= seen_changes(subject.sample.gaps.missing)[np.array(rows) - 1]
    columns: list[int] = np.flatnonzero((sizes.max(axis=1) <= 2 * sizes.T).any(axis=1)).tolist()
    return columns
