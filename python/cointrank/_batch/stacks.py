"""Rank tests on a stack of systems of one shape."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from cointrank._base import Effort, Floats, InputError, effort_from, validate
from cointrank._batch.options import Batch, RankOptions
from cointrank._batch.outcomes import chunk_size, run_stack
from cointrank._batch.residual_tests import ResidualProcedure
from cointrank._batch.result import BatchResult, Outcome, combine
from cointrank._data.logarithms import logged_names
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._data.table import MOST_VALUES, resolution_of
from cointrank._distributions.surfaces import MOST_BREAKS, MOST_TRENDS
from cointrank._regression.dummies import check_dummies

OnError = Literal["raise", "skip"]
# A stack that is stored, in memory or on disk, may be larger.
MOST_BROADCAST_VALUES = 2 * 10**9


def rank_test_many(
    stack: object,
    *,
    exog: object = None,
    dummies: object = None,
    errors: OnError = "raise",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[RankOptions],
) -> BatchResult:
    """`rank_test` on each of a stack of systems, on threads and in bounded memory.

    Args:
        stack: An array of shape (systems, rows, series). A memory-mapped one is read in pieces.
        exog: Weakly exogenous series, (rows, k) if all systems share them or (systems, rows, k).
        dummies: Unrestricted regressors that all systems share.
        errors: "raise" stops at a system that cannot be tested; "skip" records it in `failures`.
        seed: The seed of anything simulated. Each system gets the result it would get alone.
        n_jobs: The number of threads; all processors by default.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
        **options: Those of `rank_test`; or method="engle-granger" or "gregory-hansen", and those of
            that function.
    """
    job = _Job(stack, exog, dummies, Batch.checked(options), ())
    return job.run(errors, effort_from(seed, n_jobs, progress))


def johansen_many(
    stack: object,
    *,
    breaks: object = (),
    exog: object = None,
    dummies: object = None,
    errors: OnError = "raise",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[RankOptions],
) -> BatchResult:
    """`johansen` on each of a stack of systems, with the arguments of `rank_test_many`.

    All systems share the `breaks`, which are 0-based rows. Other options are those of `johansen`.
    """
    validate.one_of("method", options.setdefault("method", "johansen"), ["johansen"])
    job = _Job(stack, exog, dummies, Batch.checked(options), breaks)
    return job.run(errors, effort_from(seed, n_jobs, progress))


class _Job:
    def __init__(
        self, stack: object, exog: object, dummies: object, batch: Batch, breaks: object
    ) -> None:
        self.stack = as_stack(stack, "stack")
        self.exog = None if exog is None else _exog_stack(exog, self.stack.shape)
        self.procedure = batch.procedure(template_for(self.stack, self.exog, dummies), breaks)
        self.log = batch.log
        check_dummies(self.procedure.sample, self.procedure.spec, depth=2)

    def run(self, errors: object, effort: Effort) -> BatchResult:
        strict = validate.one_of("errors", errors, ("raise", "skip")) == "raise"
        outcomes = self._outcomes(strict, effort)
        tracked = effort.track(outcomes, len(self.stack), "Testing", lambda done: len(done.lags))
        chunks, plan = list(tracked), self.procedure.plan
        series, breaks = len(self.procedure.sample.all_names), chunks[0].breaks.shape[-1]
        may_simulate = (
            plan.samples
            or isinstance(self.procedure, ResidualProcedure)
            or self.procedure.sample.fills
            or breaks > MOST_BREAKS
            or series > MOST_TRENDS
        )
        return combine(chunks, plan.significance, effort.seed if may_simulate else None)

    def _outcomes(self, strict: bool, effort: Effort) -> Iterator[Outcome]:
        size = chunk_size(self.procedure, effort.threads)
        for start in range(0, len(self.stack), size):
            chunk = self.stack[start : start + size]
            if self.exog is not None:
                chunk = np.concatenate([self.exog[start : start + size], chunk], axis=2)
            levels = as_levels(chunk, self.procedure.sample, self.log)
            outcome = run_stack(self.procedure, levels, effort)
            if strict and outcome.failures:
                system, reason = min(outcome.failures.items())
                raise InputError(f"System {start + system}: {reason} Or pass errors='skip'.")
            yield outcome


def as_stack(stack: Any, argument: str) -> NDArray[Any]:
    try:
        array = np.asarray(stack)
    except (ValueError, TypeError):
        raise InputError(f"The systems in {argument} must all have the same shape.") from None
    if array.ndim != 3 or not array.size or array.dtype.kind not in "fiu":
        raise InputError(
            f"{argument} must be numbers in an array of shape (systems, rows, series), none of "
            f"them zero, but it has shape {array.shape} and type {array.dtype}."
        )
    if array[0].size > MOST_VALUES:
        raise InputError(
            f"Each system in {argument} has {array[0].size:,} values, and can have at most "
            f"{MOST_VALUES:,}. Use fewer rows or series."
        )
    stored = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    if array.size > max(stored.size, MOST_BROADCAST_VALUES):
        raise InputError(
            f"{argument} is broadcast to {array.size:,} values, and such a stack can have at most "
            f"{MOST_BROADCAST_VALUES:,}. Test each distinct system once."
        )
    return np.ma.filled(stack.astype(float), np.nan) if np.ma.is_masked(stack) else array


def as_levels(stack: NDArray[Any], template: Sample, log: object) -> Floats:
    """Returns doubles for the core. A value without a logarithm becomes infinite, so that only its
    own system fails."""
    levels, logged = np.ascontiguousarray(stack, dtype=float), logged_names(log, template.all_names)
    if not logged:
        return levels
    is_logged = [name in logged for name in template.all_names]
    with np.errstate(divide="ignore"):
        logs: Floats = np.log(np.maximum(levels, 0), out=levels.copy(), where=is_logged)
    return logs


def template_for(
    stack: NDArray[Any], exog: NDArray[Any] | None = None, dummies: object = None
) -> Sample:
    """A sample with the systems' shape, whose own values do not matter."""
    blank = None if exog is None else np.zeros(exog.shape[1:])
    sample = read_sample(np.zeros(stack.shape[1:]), blank, dummies)
    if sample.rows != stack.shape[1]:
        raise InputError("dummies has missing values. Give it a number in every row.")
    dtypes = [array.dtype for array in (stack, exog) if array is not None]
    return replace(sample, resolution=resolution_of(dtypes))


def _exog_stack(exog: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    systems, rows, _ = shape
    try:
        dimensions = np.ndim(exog)
    except ValueError:
        dimensions = 3
    if dimensions in (1, 2):
        exog = np.asarray(exog).reshape(1, len(exog), -1)
    array = as_stack(exog, "exog")
    if array.shape[1] != rows or len(array) not in (1, systems):
        raise InputError(
            f"exog has shape {array.shape}, which does not match {systems} systems of {rows} rows."
        )
    return np.broadcast_to(array, (systems, *array.shape[1:]))
