"""A procedure's verdicts on a stack of systems, as arrays."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cointrank._base import Effort, Floats, InputError
from cointrank._batch.residual_tests import ResidualProcedure
from cointrank._batch.result import NONE, Outcome
from cointrank._data.gaps import USE_FILL
from cointrank._data.sample import Sample
from cointrank._inference.procedure import Procedure
from cointrank._inference.verdicts import reach_verdicts
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.specification import Specification

# A chunk holds at most this many numbers, and takes about this many operations on each thread:
# a tenth of a second or so, which keeps the progress bar moving.
CHUNK_VALUES = 2_000_000
CHUNK_WORK = 5e8


def chunk_size(procedure: Procedure[Any], threads: int) -> int:
    if procedure.plan.samples:
        return 1
    sample, orders = procedure.sample, procedure.orders
    width = sample_size.regressor_count(sample, procedure.spec, orders[-1]) + len(sample.names)
    work = sample.rows * width**2 * len(orders) * 50.0 ** max(procedure.max_breaks - 1, 0)
    return max(int(min(CHUNK_VALUES / sample.levels.size, threads * CHUNK_WORK / work)), threads)


def run_stack(
    procedure: Procedure[Any],
    stack: Floats,
    effort: Effort,
    sample_of: Callable[[int], Sample] | None = None,
) -> Outcome:
    """`sample_of` gives a system with its own names and dates, for the reason that it failed."""
    sample_of = sample_of or (lambda system: replace(procedure.sample, levels=stack[system]))
    if isinstance(procedure, ResidualProcedure):
        shared = procedure.outcome(
            stack, effort, lambda system: _shared_rows(procedure, sample_of(system))
        )
        return _blanked(shared)
    if procedure.plan.samples:
        return _blanked(_one_by_one(procedure, list(map(sample_of, range(len(stack)))), effort))
    values, lags, dates, singular, _ = procedure.choose(stack, effort.threads)
    pvalues, critical = np.empty((2, *values.shape))
    for rank in range(values.shape[1]):
        limits = procedure.limits(rank, effort)
        pvalues[:, rank], critical[:, rank] = limits.evaluate(values[:, rank], dates[:, rank])
    failures = {}
    for system, (order, breaks) in singular.items():
        spec = replace(procedure.spec, breaks=breaks)
        failures[system] = _failure_reason(sample_of(system), spec, order)
    outcome = Outcome(values, pvalues, critical, lags, dates, failures)
    if procedure.sample.fills and (
        gapped := np.flatnonzero(np.isnan(stack).any(axis=(1, 2))).tolist()
    ):
        *own, reasons = _one_by_one(procedure, list(map(sample_of, gapped)), effort)
        for whole, part in zip(outcome[:-1], own, strict=True):
            whole[gapped] = part
        for place, system in enumerate(gapped):
            failures[system] = reasons.get(place, "")
        outcome = outcome._replace(failures={s: reason for s, reason in failures.items() if reason})
    return _blanked(outcome)


def _shared_rows(procedure: Procedure[Any], sample: Sample) -> tuple[Sample, int]:
    is_usable = ~np.isinf(sample.levels) if procedure.sample.fills else np.isfinite(sample.levels)
    if not is_usable.all():
        raise InputError(_failure_reason(sample, procedure.spec, 0))
    sample = replace(sample, sessions=procedure.sample.sessions)
    return sample.with_values(sample.levels).common_span()


def _on_sample(procedure: Procedure[Any], sample: Sample) -> tuple[Procedure[Any], int]:
    """Returns the procedure on one system of its shape, with any gaps filled and any weights, and
    the first row that it uses."""
    part, start = _shared_rows(procedure, sample)
    if part.rows == sample.rows:
        return replace(procedure, sample=part, asked_orders=procedure.orders).filled().weighted(), 0
    breaks = tuple(row - start for row in procedure.spec.breaks)
    if not all(0 < row < part.rows for row in breaks):
        raise InputError(
            f"A break lies outside the rows that all series have, {part.timeline.span()}."
        )
    spec = replace(procedure.spec.on(part.timeline), breaks=breaks)
    return replace(procedure, sample=part, spec=spec).filled().weighted(), start


def _one_by_one(procedure: Procedure[Any], samples: list[Sample], effort: Effort) -> Outcome:
    """Each system has a bootstrap of its own."""
    n, most = len(procedure.sample.names), procedure.max_breaks + len(procedure.spec.breaks)
    numbers = np.empty((3, len(samples), n))
    lags, dates = (np.zeros((len(samples), n + 1, *more), np.intp) for more in ((), (most,)))
    failures = {}
    for system, sample in enumerate(samples):
        try:
            own, start = _on_sample(procedure, sample)
            verdicts = reach_verdicts(own, replace(effort, progress=False))
        except InputError as error:
            failures[system] = str(error)
            continue
        rows = [(test.statistic, test.pvalue, test.critical_value) for test in verdicts.decisions]
        numbers[:, system] = np.array(rows).T
        for rank, (spec, order, _) in enumerate(verdicts.models):
            lags[system, rank] = order
            dates[system, rank, : len(spec.breaks)] = [start + row for row in spec.breaks]
    return Outcome(numbers[0], numbers[1], numbers[2], lags, dates, failures)


def _failure_reason(sample: Sample, spec: Specification, lags: int) -> str:
    if gaps := np.argwhere(~np.isfinite(sample.levels))[:1].tolist():
        row, column = gaps[0]
        return (
            f"Column {sample.all_names[column]!r} is missing or infinite at "
            f"{sample.timeline.text(row)}. Fill it with {USE_FILL}, or use the rows on one side "
            "of it (--first, --last)."
        )
    return str(collinearity_error(sample, spec, lags))


def _blanked(outcome: Outcome) -> Outcome:
    failed = list(outcome.failures)
    for numbers in (outcome.statistic, outcome.pvalue, outcome.critical_value):
        numbers[failed] = np.nan
    outcome.lags[failed], outcome.breaks[failed] = NONE, 0
    return outcome
