"""A VECM's own fields in a saved model."""

from typing import Any

import numpy as np

from cointrank._base import validate
from cointrank._estimation.fitted import Fitted, Pattern, Restrictions
from cointrank._forecasts.following import follow
from cointrank._history.origin import Origin, rows_from
from cointrank._regression import sample_size
from cointrank._regression.estimates import Estimates
from cointrank._regression.specification import Specification
from cointrank._storage.packing import array_of
from cointrank._storage.sample import (
    KEPT_ROWS,
    decode_origin,
    decode_sample,
    encode_sample,
    only_from,
    texts,
)
from cointrank._storage.seasons import decode_cycle
from cointrank._vecm.summary import encode_summary, restore_summary


def encode_vecm(
    fitted: Fitted, origin: Origin, notes: tuple[str, ...], has_data: bool
) -> dict[str, Any]:
    summary = {}
    if not has_data:
        origin, summary = _without_history(fitted, origin), {"summary": encode_summary(fitted)}
    restrictions = fitted.restrictions
    # Each of these raises the format's version, so it is written only if the model has it.
    further = {
        "patterns": [own._asdict() for own in fitted.patterns],
        "free": fitted.free,
        "loadings": restrictions and restrictions.loadings,
    }
    return {
        **encode_sample(fitted.sample, origin, has_data),
        **summary,
        "trend": fitted.spec.trend.name,
        "breaks": fitted.spec.breaks,
        "seasons": fitted.spec.seasons,
        "lags": fitted.lags,
        "normalized_on": fitted.normalized_on,
        "estimates": fitted.estimates._asdict(),
        "sigma": fitted.sigma,
        "restrictions": restrictions
        and {
            "beta": restrictions.beta,
            "alpha": restrictions.alpha,
            "relation": restrictions.relation,
            "descriptions": restrictions.descriptions,
        },
        "notes": notes,
        **{name: value for name, value in further.items() if value},
    }


def _without_history(fitted: Fitted, origin: Origin) -> Origin:
    """Keeps the sample's last rows, and every later one, since a monitor reads them all."""
    sample, lags = fitted.sample, fitted.lags
    if not sample.has_data:
        return origin
    # The rows that follow a break are fitted by impulses, which only the whole sample has.
    first = max(sample.rows - lags - KEPT_ROWS, *fitted.spec.breaks, 1)
    rows_from(sample, origin)  # Refuses a file of format 1 that has lost rows.
    start = follow(fitted, origin, first + lags)
    return only_from(first, sample, origin, start.completed.levels[first:], start.doubt)


def decode_vecm(body: dict[str, Any]) -> tuple[Fitted, Origin, tuple[str, ...]]:
    """Returns the fitted model, the origin of its forecasts and its notes."""
    sample = decode_sample(body)
    n, series = len(sample.names), len(sample.all_names)
    last = sample.rows - 1
    breaks = tuple(validate.whole_number("a break", row, 1, last) for row in body["breaks"])
    seasons = validate.whole_number("seasons", body["seasons"], 1)
    cycle = decode_cycle(body, seasons, sample.rows)
    spec = Specification(validate.trend_case(body["trend"]), breaks, seasons, cycle)
    lags = validate.lag_order(body["lags"])
    sample_size.require_fit(sample, spec, lags)

    pinned = tuple(validate.whole_number("a row", i, 0, series - 1) for i in body["normalized_on"])
    rank = validate.whole_number("rank", len(set(pinned)), len(pinned), n)
    free, restricted = map(len, spec.term_names(sample))
    shapes = {
        "eigenvalues": (-1,),
        "alpha": (n, rank),
        "beta": (series + restricted, rank),
        "fixed": (free, n),
        "short_run": (series * lags - n, n),
    }
    estimates = Estimates(
        **{k: array_of(body["estimates"][k], *shape) for k, shape in shapes.items()}
    )
    restrictions = None
    if (given := body["restrictions"]) is not None:
        widths = {"beta": series + restricted, "alpha": n, "relation": series + restricted}
        beta, alpha, relation = (array_of(given[name], -1, width) for name, width in widths.items())
        patterns = tuple(
            Pattern(
                array_of(own["constraints"], -1, series + restricted),
                validate.whole_number("a row", own["row"], -1, series + restricted - 1),
                array_of([own["value"]], 1).item(),
            )
            for own in body.get("patterns", ())
        )
        if len(patterns) not in (0, rank):
            raise ValueError("its patterns do not match its rank")
        unidentified = tuple(j for j, own in enumerate(patterns) if own.row < 0)
        if list(unidentified) != body.get("free", []):
            raise ValueError("its free relations do not match its patterns")
        loadings = tuple(array_of(own, -1, n) for own in body.get("loadings", ()))
        if len(loadings) not in (0, len(patterns)):
            raise ValueError("its loadings do not match its patterns")
        descriptions = texts(given["descriptions"])
        restrictions = Restrictions(
            beta, alpha, relation, descriptions, patterns, unidentified, loadings
        )
    sigma = array_of(body["sigma"], n, n)
    fitted = Fitted(lags, series - n, estimates, sigma, sample, spec, pinned, restrictions)
    np.linalg.cholesky(sigma)  # Raises unless it is positive definite.
    if not sample.has_data:
        restore_summary(fitted, body["summary"])
    return fitted, decode_origin(body, sample, lags, seasons), texts(body["notes"])
