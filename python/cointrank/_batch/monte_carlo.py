"""Size and power on the caller's own design."""

from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from cointrank._base import Effort, InputError, effort_from, validate
from cointrank._base.workers import map_chunks
from cointrank._batch.options import Batch, RankOptions
from cointrank._batch.outcomes import run_stack
from cointrank._batch.result import BatchResult, Outcome, combine
from cointrank._batch.stacks import as_levels, as_stack, template_for

MOST_REPLICATIONS = 10_000_000
# Fixed, so that the draws do not depend on the machine or the number of workers.
CHUNK = 200


def monte_carlo(
    generate: Callable[..., Any],
    *,
    replications: int = 2000,
    breaks: object = (),
    exog: int = 0,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[RankOptions],
) -> BatchResult:
    """Test many simulated samples. The result's `rejection_rates` are sizes and powers.

    Args:
        generate: Called as `generate(systems=..., seed=...)`, and returns that many samples as an
            array (systems, rows, series): for example `functools.partial(simulate, 100, rank=1)`.
        replications: The number of samples.
        breaks: Known breaks, as 0-based rows, for method="johansen".
        exog: How many of the leading series to treat as weakly exogenous.
        seed: The source of the seeds that `generate` is given.
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
        **options: Those of `rank_test`; or method="johansen", "engle-granger" or
            "gregory-hansen", and those of that function.
    """
    if not callable(generate):
        raise InputError(f"generate must be a function of systems and seed, not {generate!r}.")
    total = validate.whole_number("replications", replications, 1, MOST_REPLICATIONS)
    batch, effort = Batch.checked(options), effort_from(seed, n_jobs, progress)
    exog = validate.whole_number("exog", exog, 0)
    # With a bootstrap, each sample is a long job and needs random signs of its own.
    size = 1 if batch.plan.samples else CHUNK
    tasks = (
        (generate, min(size, total - start), (effort.seed, start), batch, breaks, exog)
        for start in range(0, total, size)
    )
    outcomes = map_chunks(_replicate, tasks, effort)
    chunks = list(effort.track(outcomes, total, "Replications", lambda done: len(done.lags)))
    return combine(chunks, batch.plan.significance, effort.seed)


def _replicate(
    generate: Callable[..., Any],
    systems: int,
    entropy: tuple[int, int],
    batch: Batch,
    breaks: object,
    exog: int,
) -> Outcome:
    data_seed, own_seed = np.random.SeedSequence(entropy).generate_state(2, np.uint64).tolist()
    stack = as_stack(generate(systems=systems, seed=data_seed), "What generate returns")
    if len(stack) != systems:
        raise InputError(f"generate returned {len(stack)} systems when asked for {systems}.")
    validate.whole_number("exog", exog, 0, stack.shape[2] - 1)
    template = template_for(stack[..., exog:], stack[..., :exog] if exog else None)
    # Simulated limits are cached by their seed, so only a bootstrap gets a new one each time.
    effort = Effort(own_seed if batch.plan.samples else entropy[0], n_jobs=1, progress=False)
    procedure = batch.procedure(template, breaks)
    return run_stack(procedure, as_levels(stack, template, batch.log), effort)
