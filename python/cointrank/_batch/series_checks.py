"""A screen's warnings. They are about single series, since there are far fewer of those."""

from dataclasses import replace

import numpy as np

from cointrank._base import InputError, Positions
from cointrank._batch.options import Batch
from cointrank._batch.slices import Panel, Slices
from cointrank._checks.assumptions import Checks
from cointrank._checks.dynamics import seasonality
from cointrank._checks.integration import integrated_twice
from cointrank._checks.jumps import gross_jump
from cointrank._checks.outliers import outliers
from cointrank._checks.rows import stale
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility
from cointrank._checks.warning import AssumptionWarning

USED_CHECKS = {"stale values": stale, "jumps": gross_jump}
DISCOVERY_CHECKS = {
    "seasons": seasonality,
    "two unit roots": integrated_twice,
    "outliers": outliers,
    "volatility": volatility,
}


def check_series(
    panel: Panel, batch: Batch, used: Positions, discovered: Positions
) -> dict[int, list[AssumptionWarning]]:
    """Returns warnings by column. Every `used` one gets some checks, and the `discovered` more."""
    starts, stops = panel.spans()
    alone = Slices(np.arange(len(starts))[:, None], starts, stops, stops)
    found = {}
    for column in used.tolist():
        if stops[column] <= starts[column]:
            continue
        sample = panel.sample(alone, column)
        if np.isinf(sample.levels).any() or (np.isnan(sample.levels).any() and not batch.fills):
            continue  # Its groups have the gap as their error.
        try:
            procedure = batch.procedure(sample.with_values(sample.levels)).filled()
            subject = Subject(procedure.sample.drawn, procedure.spec, procedure.orders[-1], rank=0)
            if warnings := [*_checks(subject, batch, column in discovered)]:
                found[column] = warnings
        except InputError:
            continue  # Its groups report the error.
    return found


def _checks(subject: Subject, batch: Batch, is_discovered: bool) -> tuple[AssumptionWarning, ...]:
    checks, due = Checks(), USED_CHECKS | (DISCOVERY_CHECKS if is_discovered else {})
    is_weighted = is_discovered and batch.plan.robust
    if is_weighted and (sizes := checks.run("outliers", lambda: subject.sizes)):
        subject = replace(subject, sample=replace(subject.sample, weighting=sizes.weighting()))
    subject = replace(subject, bootstrapped=batch.plan.samples > 0)
    return checks.warnings(*[checks.run(topic, check, subject) for topic, check in due.items()])


def warning_texts(
    panel: Panel, members: Positions, found: dict[int, list[AssumptionWarning]]
) -> np.ndarray:
    """Returns a text for each group, as in "a: stale; b: outliers, volatility", or None."""
    own = {
        column: f"{panel.names[column]}: {', '.join(warning.code for warning in warnings)}"
        for column, warnings in found.items()
    }
    texts, places = np.empty(len(members), object), np.isin(members, list(own)).any(axis=1)
    texts[places] = ["; ".join(filter(None, map(own.get, row))) for row in members[places].tolist()]
    return texts
