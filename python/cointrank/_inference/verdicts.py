"""From a procedure's choices to its verdicts on one sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import Effort, Floats
from cointrank._distributions.decision import decide
from cointrank._distributions.null import distribution_of
from cointrank._inference.procedure import Evidence, LagCriteria, Model, Procedure
from cointrank._inference.sequential import RankTest, first_not_rejected
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.specification import Specification


class Verdicts(NamedTuple):
    tests: tuple[RankTest, ...]
    models: tuple[Model, ...]
    """For each rank from 0 to the number of series."""
    lag_criteria: tuple[LagCriteria, ...]
    notes: list[str]
    draws: tuple[Floats, ...]
    """The statistic in the bootstrap's samples, for each null rank."""


def reach_verdicts(procedure: Procedure[Evidence], effort: Effort) -> Verdicts:
    sample, known, plan = procedure.sample, procedure.spec, procedure.plan
    choices = procedure.choose(sample.levels[None], threads=1, in_detail=True)
    for lags, breaks in choices.singular.values():
        raise collinearity_error(sample, replace(known, breaks=breaks), lags)
    models = tuple(
        Model(Specification(known.trend, tuple(filter(None, dates)), known.seasons), lags, search)
        for dates, lags, search in zip(
            choices.dates[0].tolist(),
            choices.lags[0].tolist(),
            procedure.searches(choices.evidence),
            strict=True,
        )
    )

    tests, all_draws, faults = [], [], []
    for rank, value in enumerate(choices.statistics[0].tolist()):
        spec, lags, search = model = models[rank]
        limit = procedure.limit(rank, spec.breaks)
        law = distribution_of(limit, procedure.statistic, effort) if limit.is_pivotal else None
        decision = decide(value, law, plan.significance)
        if plan.samples:
            draws, notes = _draws(procedure, choices.evidence, rank, model, value, effort)
            decision = plan.decide(decision, draws)
            all_draws.append(draws)
            faults += notes
        labels, nobs = sample.timeline.labels_at(spec.breaks), sample.rows - lags
        tests.append(
            RankTest(
                **vars(decision), null_rank=rank, lags=lags, breaks=labels, nobs=nobs, search=search
            )
        )

    notes = procedure.notes(models[first_not_rejected(tests)], faults)
    criteria = procedure.lag_criteria(choices.evidence)
    return Verdicts(tuple(tests), models, criteria, notes, tuple(all_draws))


def _draws(
    procedure: Procedure[Evidence],
    evidence: Evidence,
    rank: int,
    model: Model,
    statistic: float,
    effort: Effort,
) -> tuple[Floats, list[str]]:
    process, repeated = procedure.under_null(evidence, rank, model, effort)

    def compute(stack: Floats) -> Floats:
        choices = repeated.choose(stack, effort.threads)
        values = choices.statistics[:, rank].copy()
        values[list(choices.singular)] = np.nan
        if procedure.searched:
            # Samples choose different dates, so each gets the statistic that would have its
            # asymptotic p-value at the data's own.
            limits, fitted = procedure.limits(rank, effort, rough=True), np.isfinite(values)
            pvalues = limits.evaluate(values, choices.dates[:, rank])[0]
            values[fitted] = limits.distribution(model.spec.breaks).isf(pvalues[fitted])
        return values

    return procedure.plan.draw(statistic, process, compute, effort, repeated.cost)
