"""Samples regenerated from the model fitted under a null rank (Cavaliere, Rahbek and Taylor)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from cointrank import _core, _options
from cointrank._arrays import Floats, Positions, column_sizes
from cointrank._data.sample import Sample
from cointrank._errors import InputError
from cointrank._progress import Effort
from cointrank._rank.decision import rejecting_places
from cointrank._regression.design import Design, build_design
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

    def stacks(
        self, count: int, kind: Resample, effort: Effort, cost: float = 1
    ) -> Iterator[Floats]:
        """`cost` is that of the work on each sample, in scans of one lag order."""
        rows, series = self.drift.shape
        size = max(int(CHUNK_SIZE / (rows * series * max(series * cost / 16, 1))), effort.threads)
        free, pool, wild = self.free_rows, self.residuals, kind == "wild"
        if not wild:
            # Without a free constant the residuals have a mean, which would become a drift.
            pool = pool - pool[free].mean(axis=0)
        fixed = (self.coefficients, self.start, self.drift, pool, free.tolist(), wild, effort.seed)
        random = np.random.default_rng(effort.seed) if kind == "gaussian" else None
        for first in range(0, count, size):
            paths = min(size, count - first)
            if random is None:
                yield _core.resample(*fixed, first, paths, effort.threads)
                continue
            root = np.linalg.qr(pool[free], mode="r") / np.sqrt(len(free))
            inputs = np.tile(self.drift, (paths, 1, 1))
            inputs[:, free] += random.standard_normal((paths, len(free), series)) @ root
            yield _core.recurse(self.coefficients, self.start, inputs, effort.threads)


@dataclass(frozen=True, slots=True)
class Bootstrap:
    """What the caller asked of the bootstrap."""

    samples: int
    kind: Resample | None
    """None if there are no samples."""
    significance: float

    @classmethod
    def checked(cls, bootstrap: object, resample: object, significance: object) -> "Bootstrap":
        level = _options.significance_level(significance)
        samples = _options.bootstrap_samples(bootstrap)
        kind = _options.one_of("resample", resample, RESAMPLES)
        if samples:
            rejecting_places(samples, level)
        return cls(samples, kind if samples else None, level)

    def draw(
        self,
        process: NullProcess,
        compute: Callable[[Floats], Floats],
        effort: Effort,
        cost: float = 1,
    ) -> tuple[Floats, list[str]]:
        """`compute` on each sample, and notes on anything amiss.

        It takes a stack of samples and returns a number for each, NaN where it fails.
        """
        assert self.kind
        count = self.samples
        task = f"Bootstrap under rank {process.rank}"
        chunks = effort.track(
            map(compute, process.stacks(count, self.kind, effort, cost)), count, task
        )
        draws = np.concatenate(list(chunks))
        usable = draws[np.isfinite(draws)]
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


def unit_free_levels(sample: Sample, spec: Specification) -> Floats:
    """Rank tests ignore each series' units, and a level too if the terms absorb one."""
    levels = sample.levels / column_sizes(sample.levels)
    if spec.trend.terms:
        levels -= levels.mean(axis=0)
    return levels


def null_process(sample: Sample, spec: Specification, lags: int, rank: int) -> NullProcess:
    levels = unit_free_levels(sample, spec)
    design = build_design(levels, sample.dummies, len(sample.exog_names), spec, lags)
    return fitted_process(levels, design, estimate(design, rank))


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
    return NullProcess(rank, coefficients, levels[:lags], drift, residuals, design.free_rows)
