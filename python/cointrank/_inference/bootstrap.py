"""How many samples to draw for a p-value, and what to make of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cointrank._base import Effort, Floats, InputError, validate
from cointrank._distributions.decision import Decision, decide_by_bootstrap, rejecting_places
from cointrank._distributions.smoothing import FIRST_SAMPLES, MOST_SAMPLES, Curve
from cointrank._regression.estimates import EXPLOSIVE, largest_root
from cointrank._regression.resampling import RESAMPLES, NullProcess, Resample

UNFITTED = "Try fewer lags (--lags), more samples (--bootstrap), or logarithms (--log)."


@dataclass(frozen=True, slots=True)
class Bootstrap:
    """What the caller asked of the bootstrap."""

    samples: int
    kind: Resample
    significance: float
    robust: bool = False
    smoothed: bool = False
    """Whether p-values come from a curve through the draws. `samples` is then the most drawn."""
    finest: float = 1.0
    """This is the smallest p-value that a verdict may turn on, if the test is one of many."""
    deferred: bool = False
    """Whether to draw nothing, in a first pass that only ranks many systems."""

    @classmethod
    @validate.remembered
    def checked(
        cls, bootstrap: object, resample: object, significance: object, robust: object = False
    ) -> "Bootstrap":
        level = validate.significance_level(significance)
        samples = validate.bootstrap_samples(bootstrap)
        kind = validate.one_of("resample", resample, RESAMPLES)
        is_robust = validate.flag("robust", robust)
        if samples:
            rejecting_places(samples, level)
        plan = cls(samples, kind, level, is_robust)
        return plan.with_samples() if is_robust else plan

    @property
    def resample(self) -> Resample | None:
        return self.kind if self.samples else None

    def with_samples(self) -> "Bootstrap":
        """Returns the smoothed bootstrap, unless the caller gave a number of samples."""
        if self.samples or self.deferred:
            return self
        return replace(self, samples=MOST_SAMPLES, smoothed=True)

    def decide(self, asymptotic: Decision, draws: Floats) -> Decision:
        if self.smoothed:
            return Curve.through(draws).decide(asymptotic, self.significance)
        counted = decide_by_bootstrap(asymptotic, draws, self.significance)
        floor = 1 / (len(draws) + 1)
        if floor <= self.finest or counted.statistic <= draws.max() or len(draws) < 2:
            return counted
        # Counting cannot tell how far beyond every draw the statistic lies.
        return replace(counted, pvalue=min(Curve.through(draws).pvalue(counted.statistic), floor))

    def draw(
        self,
        statistic: float,
        process: NullProcess,
        compute: Callable[[Floats], Floats],
        effort: Effort,
        cost: float = 1,
    ) -> tuple[Floats, list[str]]:
        """Returns the statistic of each sample that could be fitted, and notes on anything amiss.

        `compute` turns a stack of samples into statistics, with NaN where it fails. A smoothed
        bootstrap stops after its first few samples if they settle the data's `statistic`.
        """

        def results(count: int, done: int = 0) -> Iterator[Floats]:
            return map(compute, process.stacks(count, self.kind, effort, cost, done))

        def chunks() -> Iterator[Floats]:
            done = 0
            if self.smoothed:
                first, done = np.concatenate(list(results(FIRST_SAMPLES))), FIRST_SAMPLES
                yield first
                all_fitted = np.isfinite(first).all()
                if all_fitted and Curve.through(first).settles(statistic, self.finest):
                    return
            yield from results(self.samples, done)

        task = f"Bootstrap under rank {process.rank}"
        draws = np.concatenate(list(effort.track(chunks(), self.samples, task)))
        count, usable = len(draws), draws[np.isfinite(draws)]
        root = largest_root(process.coefficients)
        notes = []
        if root > EXPLOSIVE:
            notes.append(
                f"The model fitted under rank {process.rank} is explosive (largest root "
                f"{root:.4f}), so its bootstrap p-value is unreliable."
            )
        if len(usable) < count:
            notes.append(
                f"Under rank {process.rank}, {count - len(usable)} of {count} bootstrap samples "
                "could not be fitted."
            )
        too_few = not self.smoothed and self.significance * (len(usable) + 1) < 1 - 1e-9
        if 2 * len(usable) < count or too_few:
            raise InputError(" ".join([*notes, UNFITTED]))
        if process.signs is not None:  # Each draw must stay beside those of the other units.
            return np.where(np.isfinite(draws), draws, np.median(usable)), notes
        return usable, notes
