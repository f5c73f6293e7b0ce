"""Samples regenerated from the model fitted under a null rank (Cavaliere, Rahbek and Taylor)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from cointrank import _core, _options
from cointrank._arrays import Floats, Positions
from cointrank._data.sample import Sample
from cointrank._errors import InputError
from cointrank._progress import Effort
from cointrank._rank.decision import Decision, decide_by_bootstrap, rejecting_places
from cointrank._rank.smoothing import FIRST_SAMPLES, MOST_SAMPLES, Curve
from cointrank._regression.design import Design, build_design, unit_free
from cointrank._regression.estimates import (
    EXPLOSIVE,
    Estimates,
    companion_roots,
    estimate,
    levels_coefficients,
)
from cointrank._regression.specification import Specification

# Numbers in a chunk of samples. It bounds the memory, and the wait for Ctrl-C.
CHUNK_SIZE = 500_000

# Wild errors are the residuals where they stand, with random signs, which keeps any change in their
# variance. The others are drawn from the residuals, or from the normal law with their covariance.
Resample = Literal["wild", "iid", "gaussian"]
RESAMPLES: tuple[Resample, ...] = get_args(Resample)


@dataclass(frozen=True, eq=False)
class NullProcess:
    """A VAR in levels for all series, exogenous ones included, that reproduces the data."""

    rank: int
    coefficients: Floats
    start: Floats
    drift: Floats
    """The deterministic part of each row, impulses included."""
    residuals: Floats
    free_rows: Positions
    """Those whose residual is drawn anew. The drift holds all of any other row."""
    weights: Floats | None = None
    """The reciprocal of each row's variance, up to a factor."""

    def holding(self, rows: Positions) -> "NullProcess":
        """With the residuals of these rows the same in every sample."""
        drift, residuals = self.drift.copy(), self.residuals.copy()
        drift[rows] += residuals[rows]
        residuals[rows] = 0
        free = np.setdiff1d(self.free_rows, rows, assume_unique=True)
        return replace(self, drift=drift, residuals=residuals, free_rows=free)

    def stacks(
        self, count: int, kind: Resample, effort: Effort, cost: float = 1, done: int = 0
    ) -> Iterator[Floats]:
        """Samples `done` to `count`. `cost` is the work on each, in scans of one lag order."""
        rows, series = self.drift.shape
        size = max(int(CHUNK_SIZE / (rows * series * max(series * cost / 16, 1))), effort.threads)
        free, pool, wild = self.free_rows, self.residuals, kind == "wild"
        roots = np.ones((rows, 1)) if self.weights is None else np.sqrt(self.weights)[:, None]
        if not wild:
            # Without a free constant the residuals have a mean, which would become a drift.
            pool = pool - (pool * roots)[free].mean(axis=0) / roots
        fixed = (self.coefficients, self.start, self.drift, pool, free.tolist(), wild, effort.seed)
        seed = (effort.seed, done) if done else effort.seed
        random = np.random.default_rng(seed) if kind == "gaussian" else None
        for first in range(done, count, size):
            paths = min(size, count - first)
            if random is None:
                yield _core.resample(*fixed, first, paths, effort.threads, self.weights)
                continue
            root = np.linalg.qr((pool * roots)[free], mode="r") / np.sqrt(len(free))
            inputs = np.tile(self.drift, (paths, 1, 1))
            inputs[:, free] += (
                random.standard_normal((paths, len(free), series)) @ root / roots[free]
            )
            yield _core.recurse(self.coefficients, self.start, inputs, effort.threads)


@dataclass(frozen=True, slots=True)
class Bootstrap:
    """What the caller asked of the bootstrap."""

    samples: int
    kind: Resample | None
    """None if there are no samples."""
    significance: float
    robust: bool = False
    smoothed: bool = False
    """Whether p-values come from a curve through the draws. `samples` is then the most drawn."""

    @classmethod
    def checked(
        cls, bootstrap: object, resample: object, significance: object, robust: object = False
    ) -> "Bootstrap":
        level = _options.significance_level(significance)
        samples = _options.bootstrap_samples(bootstrap)
        kind = _options.one_of("resample", resample, RESAMPLES)
        is_robust = _options.flag("robust", robust)
        if samples:
            rejecting_places(samples, level)
        elif is_robust:
            return cls(MOST_SAMPLES, kind, level, robust=True, smoothed=True)
        return cls(samples, kind if samples else None, level, is_robust)

    def decide(self, asymptotic: Decision, draws: Floats) -> Decision:
        if self.smoothed:
            return Curve.through(draws).decide(asymptotic, self.significance)
        return decide_by_bootstrap(asymptotic, draws, self.significance)

    def draw(
        self,
        statistic: float,
        process: NullProcess,
        compute: Callable[[Floats], Floats],
        effort: Effort,
        cost: float = 1,
    ) -> tuple[Floats, list[str]]:
        """`compute` on each sample, and notes on anything amiss.

        It takes a stack of samples and returns a number for each, NaN where it fails. A smoothed
        bootstrap stops after its first few samples if they settle the data's `statistic`.
        """

        def results(count: int, done: int = 0) -> Iterator[Floats]:
            assert self.kind
            return map(compute, process.stacks(count, self.kind, effort, cost, done))

        def chunks() -> Iterator[Floats]:
            done = 0
            if self.smoothed:
                first, done = np.concatenate(list(results(FIRST_SAMPLES))), FIRST_SAMPLES
                yield first
                if np.isfinite(first).all() and Curve.through(first).settles(statistic):
                    return
            yield from results(self.samples, done)

        task = f"Bootstrap under rank {process.rank}"
        draws = np.concatenate(list(effort.track(chunks(), self.samples, task)))
        count, usable = len(draws), draws[np.isfinite(draws)]
        root = float(np.abs(companion_roots(process.coefficients)[0]))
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
        if 2 * len(usable) < count:
            raise InputError(" ".join([*notes, "Try fewer lags, or logarithms of the series."]))
        return usable, notes


def null_process(sample: Sample, spec: Specification, lags: int, rank: int) -> NullProcess:
    scaled = unit_free(sample, spec)
    design = build_design(scaled, spec, lags)
    return with_outliers_held(fitted_process(scaled.levels, design, estimate(design, rank)), sample)


def with_outliers_held(process: NullProcess, sample: Sample) -> NullProcess:
    """A weighted sample's outliers recur as they are. Random signs would turn a dip, whose two
    residuals cancel, into a lasting jump; and skewed shocks are most lopsided in their tails."""
    if sample.weighting is None:
        return process
    rows = sample.weighting.outliers - len(process.start)
    return process.holding(rows[rows >= 0])


def fitted_process(levels: Floats, design: Design, fit: Estimates) -> NullProcess:
    series, lags = levels.shape[1], len(levels) - len(design.responses)
    exogenous, rank = series - len(fit.alpha), fit.alpha.shape[1]
    impact = np.zeros((series, series))
    impact[exogenous:] = fit.alpha @ fit.beta[:series].T
    lagged, residuals = fit.short_run[exogenous:], fit.residuals(design)

    if exogenous:
        # Exogenous series are regenerated too, by a model of their own without error correction.
        # Holding them fixed would cut the feedback from the other series' changes.
        current, past = np.hsplit(design.short_run, [exogenous])
        marginal_design = replace(design, short_run=past, responses=current)
        marginal = estimate(marginal_design, 0)
        shocks, response = marginal.residuals(marginal_design), fit.short_run[:exogenous]
        lagged = np.hstack([marginal.short_run, lagged + marginal.short_run @ response])
        residuals = np.hstack([shocks, residuals + shocks @ response])

    coefficients = levels_coefficients(impact, lagged.T)
    history = np.hstack([levels[lags - lag : len(levels) - lag] for lag in range(1, lags + 1)])
    drift = levels[lags:] - history @ coefficients.T - residuals
    return NullProcess(
        rank, coefficients, levels[:lags], drift, residuals, design.free_rows, design.weights
    )
