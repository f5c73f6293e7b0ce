"""From a procedure's choices to its verdicts on one sample."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cointrank._base import Effort, Floats
from cointrank._distributions.decision import Decision
from cointrank._inference.procedure import Choices, Evidence, Model, Procedure
from cointrank._inference.sequential import RankTest, first_not_rejected, sequence_notes
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.design import unit_free
from cointrank._regression.gaps import with_same_gaps


@dataclass(eq=False)
class Verdicts:
    """The decisions are taken at once. What describes them is built when it is first read."""

    procedure: Procedure[Any]
    choices: Choices[Any]
    decisions: list[Decision]
    draws: list[Floats]
    """These are the statistics of the bootstrap's samples, for each null rank."""
    faults: list[str]

    @property
    def rank(self) -> int:
        return first_not_rejected(self.decisions)

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """Holds the model chosen under each rank from 0 to the number of series."""
        dates, lags = self.choices.dates[0].tolist(), self.choices.lags[0].tolist()
        specs = (replace(self.procedure.spec, breaks=tuple(filter(None, row))) for row in dates)
        return tuple(map(Model, specs, lags, self.procedure.searches(self.choices.evidence)))

    @cached_property
    def tests(self) -> tuple[RankTest, ...]:
        sample = self.procedure.sample
        return tuple(
            RankTest(
                **vars(decision),
                null_rank=rank,
                lags=model.lags,
                breaks=sample.timeline.labels_at(model.spec.breaks),
                nobs=sample.used_rows - model.lags,
                search=model.search,
            )
            for rank, (decision, model) in enumerate(zip(self.decisions, self.models, strict=False))
        )

    @property
    def notes(self) -> list[str]:
        plan, model = self.procedure.plan, self.models[self.rank]
        doubts = sequence_notes(self.decisions, plan.samples, plan.significance)
        return [*doubts, *self.procedure.notes(model, self.faults)]


def reach_verdicts(procedure: Procedure[Any], effort: Effort) -> Verdicts:
    sample, plan = procedure.sample, procedure.plan
    choices = procedure.choose(sample.levels[None], threads=1)
    if choices.singular:
        lags, breaks = choices.singular[0]
        raise collinearity_error(sample, replace(procedure.spec, breaks=breaks), lags)

    verdicts, dates = Verdicts(procedure, choices, [], [], []), choices.dates.tolist()[0]
    for rank, value in enumerate(choices.statistics.tolist()[0]):
        decision = procedure.limits(rank, effort).decide(value, tuple(dates[rank]))
        if plan.samples:
            model = verdicts.models[rank]
            draws, notes = _draws(procedure, choices.evidence, rank, model, value, effort)
            decision = plan.decide(decision, draws)
            verdicts.draws.append(draws)
            verdicts.faults += notes
        verdicts.decisions.append(decision)
    return verdicts


def _draws(
    procedure: Procedure[Evidence],
    evidence: Evidence,
    rank: int,
    model: Model,
    statistic: float,
    effort: Effort,
) -> tuple[Floats, list[str]]:
    process, repeated = procedure.under_null(evidence, rank, model, effort)
    process = replace(process, signs=procedure.signs)
    if procedure.sample.gaps and not process.filler:
        drawn = unit_free(procedure.sample.drawn, procedure.spec)
        process = with_same_gaps(process, drawn, procedure.spec)
    own_dates = (*model.spec.breaks, *[0] * (procedure.max_breaks - len(model.spec.breaks)))

    def compute(stack: Floats) -> Floats:
        choices = repeated.choose(stack, effort.threads)
        values = choices.statistics[:, rank].copy()
        values[list(choices.singular)] = np.nan
        if procedure.searched and procedure.spec.trend.restricted:
            # A sample that chose other dates gets the statistic that would have its asymptotic
            # p-value at the data's own.
            dates = choices.dates[:, rank]
            moved = np.flatnonzero((dates != own_dates).any(axis=1) & np.isfinite(values))
            if moved.size:
                limits = procedure.limits(rank, effort, rough=True)
                pvalues = limits.evaluate(values[moved], dates[moved])[0]
                values[moved] = limits.distribution(model.spec.breaks).isf(pvalues)
        return values

    return procedure.plan.draw(statistic, process, compute, effort, repeated.cost)
