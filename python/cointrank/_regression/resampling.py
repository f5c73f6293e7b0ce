"""Samples regenerated from a fitted model (Cavaliere, Rahbek and Taylor)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from cointrank import _core
from cointrank._base import Effort, Floats, Positions, orthonormal
from cointrank._data.sample import Sample
from cointrank._gaps.filler import Filler
from cointrank._regression.design import Design, build_design, unit_free
from cointrank._regression.estimates import (
    EXPLOSIVE,
    Estimates,
    estimate,
    largest_root,
    levels_coefficients,
)
from cointrank._regression.specification import Specification

# Numbers in a chunk of samples. It bounds the memory, and the wait for Ctrl-C.
CHUNK_SIZE = 500_000
# These shares of a model's dynamics are tried in turn, until one is not explosive.
DAMPINGS = 1, 0.9, 0.7, 0.4, 0


# Wild errors are the residuals where they stand, with random signs, which keeps any change in their
# variance. The others are drawn from the residuals, or from the normal law with their covariance.
Resample = Literal["wild", "iid", "gaussian"]
RESAMPLES: tuple[Resample, ...] = get_args(Resample)
Signs = NDArray[np.int8]
"""Each is 1 or -1, by sample and by row of the data."""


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
    """These rows' residuals are drawn anew. The drift holds all of any other row."""
    weights: Floats | None = None
    """The reciprocal of each row's variance, up to a factor."""
    filler: Filler | None = None
    """It gives each sample the data's gaps, and fills them in the same way."""
    signs: Signs | None = None
    """The wild samples' signs, if they are not to be drawn here."""

    def stacks(
        self, count: int, kind: Resample, effort: Effort, cost: float = 1, done: int = 0
    ) -> Iterator[Floats]:
        """Yields samples `done` to `count`. `cost` is the work on each, in scans of one order."""
        stacks = self._complete_stacks(count, kind, effort, cost, done)
        return map(self.filler.fill, stacks) if self.filler else stacks

    def in_units(self, sizes: Floats) -> "NullProcess":
        """Returns the process of the series multiplied by these sizes."""
        coefficients = sizes[:, None] * self.coefficients / np.tile(sizes, len(self.start))
        start, drift, residuals = (
            rows * sizes for rows in (self.start, self.drift, self.residuals)
        )
        return replace(
            self, coefficients=coefficients, start=start, drift=drift, residuals=residuals
        )

    def _complete_stacks(
        self, count: int, kind: Resample, effort: Effort, cost: float, done: int
    ) -> Iterator[Floats]:
        rows, series = self.drift.shape
        size = max(int(CHUNK_SIZE / (rows * series * max(series * cost / 16, 1))), effort.threads)
        free, pool = self.free_rows, self.residuals
        wild = kind == "wild"
        roots = np.ones((rows, 1)) if self.weights is None else np.sqrt(self.weights)[:, None]
        if not wild:
            # Without a free constant the residuals have a mean, which would become a drift.
            pool = pool - (pool * roots)[free].mean(axis=0) / roots
        fixed = (self.coefficients, self.start, self.drift, pool, free.tolist(), wild, effort.seed)
        seed = (effort.seed, done) if done else effort.seed
        random = np.random.default_rng(seed) if kind == "gaussian" else None
        for first in range(done, count, size):
            paths = min(size, count - first)
            if self.signs is not None:
                signs = self.signs[first : first + paths, len(self.start) :, None]
                inputs = self.drift + signs * self.residuals
                yield _core.recurse(self.coefficients, self.start, inputs, effort.threads)
                continue
            if random is None:
                yield _core.resample(*fixed, first, paths, effort.threads, self.weights)
                continue
            root = np.linalg.qr((pool * roots)[free], mode="r") / np.sqrt(len(free))
            inputs = np.tile(self.drift, (paths, 1, 1))
            normal = random.standard_normal((paths, len(free), series))
            inputs[:, free] += normal @ root / roots[free]
            yield _core.recurse(self.coefficients, self.start, inputs, effort.threads)


def null_process(sample: Sample, spec: Specification, lags: int, rank: int) -> NullProcess:
    scaled = unit_free(sample.drawn, spec)
    design = build_design(scaled, spec, lags)
    process = fitted_process(scaled.levels, design, estimate(design, rank))
    return with_outliers_held(process, sample)


def short_run_of(sample: Sample, spec: Specification, lags: int, date: int = 0) -> Floats:
    """Returns the lagged changes' coefficients at full rank, with the levels' own from any `date`.

    Under too low a rank, the lags would stand in for the relation that is left out. Samples with
    such dynamics revert as the data do, and a test that is judged by them has little power.
    """
    design = build_design(sample, spec, lags)
    levels = np.hstack([design.fixed[:, : spec.trend.unrestricted], design.restricted])
    later = levels[:, : None if date else 0] * (np.arange(lags, sample.rows) >= date)[:, None]
    blocks = design.short_run, design.fixed, design.restricted, later, design.responses
    rows, n = design.weigh(np.hstack(blocks))[design.free_rows], len(sample.names)
    basis, root = orthonormal(rows[:, :-n])
    coefficients: Floats = root[: design.short_run.shape[1]] @ (basis.T @ rows[:, -n:])
    return coefficients


def process_with(
    short_run: Floats, sample: Sample, spec: Specification, rank: int, held: int = 0
) -> NullProcess:
    """Returns the model at this rank that has the given dynamics, in the sample's own units. So
    many of its first rows are `held`, as those after a break are.

    An explosive model would give no usable samples. Its rank is then lowered, which only makes a
    test more cautious, and if need be its dynamics are damped.
    """
    design = build_design(sample, spec, 1 + len(short_run) // len(sample.names))
    design = replace(design, free_rows=design.free_rows[design.free_rows >= held])
    for share, lower in itertools.product(DAMPINGS, range(rank, -1, -1)):
        rest = design.responses - design.short_run @ (share * short_run)
        fit = estimate(replace(design, short_run=design.short_run[:, :0], responses=rest), lower)
        process = fitted_process(sample.levels, design, fit._replace(short_run=share * short_run))
        if largest_root(process.coefficients) <= EXPLOSIVE:
            break
    return with_outliers_held(process, sample)


def with_outliers_held(process: NullProcess, sample: Sample) -> NullProcess:
    """A weighted sample's outliers recur as they are. Random signs would turn a dip, whose two
    residuals cancel, into a lasting jump; and skewed shocks are most lopsided in their tails."""
    if sample.weighting is None or not sample.weighting.outliers.size:
        return process
    rows = sample.weighting.outliers - len(process.start)
    held = rows[rows >= 0]
    drift, residuals = process.drift.copy(), process.residuals.copy()
    drift[held] += residuals[held]
    residuals[held] = 0
    free = np.setdiff1d(process.free_rows, held, assume_unique=True)
    return replace(process, drift=drift, residuals=residuals, free_rows=free)


def fitted_process(levels: Floats, design: Design, fit: Estimates) -> NullProcess:
    series, lags = levels.shape[1], len(levels) - len(design.responses)
    exogenous, rank = series - len(fit.alpha), fit.alpha.shape[1]
    impact = np.zeros((series, series))
    impact[exogenous:] = fit.alpha @ fit.beta[:series].T
    lagged, residuals = fit.short_run[exogenous:], fit.residuals(design)

    if exogenous:
        # Exogenous series are regenerated too, without error correction: Kurita and Nielsen's (9).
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
