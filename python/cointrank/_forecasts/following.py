"""A classical model's view of all the rows that it has, where some cells are missing."""

from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, Positions
from cointrank._data.gaps import carried_forward
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.gaps import START_DOUBT
from cointrank._gaps.report import Completed
from cointrank._gaps.smoothing import Autoregression, doubt_at_start
from cointrank._history.appending import Appended, append_rows
from cointrank._history.origin import Origin, known_rows, known_timeline, zeros_for_unknown
from cointrank._regression.design import build_design


class Followed(NamedTuple):
    completed: Completed
    causal: Floats
    """The levels, in which a gap after the sample is filled from no later row."""
    doubt: Floats | None
    """The errors in the last rows, as `Origin` holds them."""


def appended(
    fitted: Fitted, origin: Origin, new_rows: object, exog: object, gaps: object
) -> Appended:
    """As `append_rows`, and with the origin's gaps filled."""
    found = append_rows(origin, fitted.sample, new_rows, exog, gaps)
    return found._replace(origin=settled(fitted, found.origin)) if found.has_gaps else found


def settled(fitted: Fitted, origin: Origin) -> Origin:
    followed = follow(fitted, origin)
    recent = followed.completed.levels[-len(origin.recent) :].copy()
    return origin._replace(recent=recent, doubt=followed.doubt)


def follow(fitted: Fitted, origin: Origin, stop: int | None = None) -> Followed:
    """Runs the smoother over the rows that were kept, or over the first so many of them."""
    sample, lags, x = fitted.sample, fitted.lags, fitted.exogenous
    values, timeline = known_rows(sample, origin).values, known_timeline(sample, origin)
    first = origin.position - len(values)
    levels, dummies = np.hsplit(values[:stop].copy(), [fitted.series])
    missing, own = np.isnan(levels), max(sample.rows - first, 0)
    if not missing.any() and origin.first_doubt is None:
        return Followed(Completed(levels, 0 * levels, missing, timeline), levels, None)
    if sample.has_data and not first:
        np.copyto(levels[:own], sample.levels[:stop], where=missing[:own])
    levels = carried_forward(levels)

    rows = sample.with_rows(levels, zeros_for_unknown(sample, dummies))
    spec = fitted.spec.through(origin.cycle)
    design = build_design(rows, spec, lags, first)
    doubt, uncertain = origin.first_doubt, missing[:, x:].copy()
    if doubt is None:
        doubt = doubt_at_start(uncertain, lags, START_DOUBT * np.sqrt(fitted.sigma.diagonal()))
    uncertain[:lags] |= doubt.any(axis=0)

    def covariances(places: Positions) -> Floats:
        each = np.tile(fitted.future_covariance, (len(places), 1, 1))
        if sample.robust_weights is not None:
            inside = first + lags + places[places + lags < own]
            each[: len(inside)] = fitted.sigma / sample.robust_weights[inside, None, None]
        return each

    process = Autoregression(fitted.own_coefficients, covariances, uncertain, doubt)
    errors = fitted.estimates.residuals(design)
    if sample.has_data:  # As in the fit, the rows that open the sample's sessions have no residual.
        errors[np.intersect1d(sample.skipped - first - lags, np.arange(len(errors)))] = 0
    found = process.corrections(errors[None])
    smoothed, causal, variances = levels.copy(), levels.copy(), 0 * levels
    smoothed[:, x:] += found.smoothed[0]
    variances[:, x:] = found.variances
    since = own if sample.has_data else 0
    causal[since:, x:] += found.filtered[0, since:]
    completed = Completed(smoothed, variances, missing, timeline)
    return Followed(completed, causal, found.doubt if len(found.doubt) else None)
