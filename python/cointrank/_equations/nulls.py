"""Samples in which nothing reverts: random walks, or a model of the data's own changes.

Neither has a drift, as the published tables have none. A drift that is estimated where there is
none would make a test with a constant alone reject too often.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cointrank._base import TRENDS, Effort, Floats, column_sizes
from cointrank._data.sample import Sample
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.criteria import Criterion
from cointrank._regression.fixed_fits import best_order
from cointrank._regression.gaps import with_same_gaps
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.resampling import CHUNK_SIZE, NullProcess, null_process
from cointrank._regression.specification import Specification

Stack = TypeVar("Stack")

USUAL_SAMPLES = 999
# In a longer sample the choice of lags no longer moves a statistic's distribution.
LONG_SAMPLE = 500
# A row with less than this share of its neighbours' weight is a gross outlier, of some seven
# standard deviations.
GROSS = 0.05


def sample_count(plan: Bootstrap, sample: Sample, usual: int = USUAL_SAMPLES) -> int:
    """The number of bootstrap samples, or 0 if random walks will do. They cannot stand for weights,
    gaps or sessions."""
    if plan.samples and not plan.smoothed:
        return plan.samples
    return usual if (plan.robust or sample.gaps or sample.sessions) and not plan.deferred else 0


def white_noise(count: int, rows: int, series: int, seed: int) -> Iterator[Floats]:
    random, size = np.random.default_rng(seed), max(CHUNK_SIZE // (rows * series), 1)
    for done in range(0, count, size):
        yield random.standard_normal((min(size, count - done), rows, series))


def walks_like(
    sample: Sample, spec: Specification, least: int, most: int, criterion: Criterion = "schwarz"
) -> NullProcess:
    """The autoregression of the changes, with an order between `least` and `most` as far as the
    rows allow. It is in units in which each series' largest value is one."""
    spec = replace(spec, trend=TRENDS["constant"])
    steady = replace(sample.drawn, levels=sample.drawn.levels / column_sizes(sample.levels))
    time = np.arange(sample.rows)[:, None]
    steady = replace(steady, levels=steady.levels - time * _drift(steady, spec))

    most = affordable_order(max(least, most), steady, spec)
    order = best_order(steady, spec, range(min(least, most), most + 1), criterion, rank=0)
    process = null_process(steady, spec, order, 0).in_units(column_sizes(steady.levels))
    return with_same_gaps(replace(process, start=steady.levels[:order]), steady, spec)


def _drift(sample: Sample, spec: Specification) -> Floats:
    """Returns the mean change. It is weighted for volatility, but of the outliers only gross ones
    are left out: where shocks are skewed, the ordinary ones make up for the many small moves the
    other way, and the bootstrap's samples must keep both."""
    roots = np.ones((sample.rows, 1))
    if sample.weights is not None:
        around = sliding_window_view(np.pad(sample.weights, 3, mode="reflect"), 7)
        usual = np.median(around, axis=1)
        roots[:, 0] = np.sqrt(np.where(sample.weights < GROSS * usual, sample.weights, usual))
    terms = spec.terms(sample.dummies / column_sizes(sample.dummies)).unrestricted * roots
    changes = np.diff(sample.levels, axis=0) * roots[1:]
    drift: Floats = np.linalg.lstsq(terms[1:], changes, rcond=None)[0][0]
    return drift


def noise_like(sample: Sample, spec: Specification) -> NullProcess:
    """The errors of the series' first-order autoregression, with nothing to carry them on."""
    spec = replace(spec, trend=TRENDS["trend" if spec.trend.terms > 1 else "constant"])
    process = null_process(sample, spec, 1, 1)
    process = replace(
        process,
        coefficients=0 * process.coefficients,
        start=0 * process.start,
        drift=0 * process.drift,
    )
    scaled = replace(sample.drawn, levels=sample.drawn.levels / column_sizes(sample.drawn.levels))
    return with_same_gaps(process, scaled, spec)


def draws_from(
    stacks: Iterable[Stack], compute: Callable[[Stack], Floats], count: int, effort: Effort
) -> Floats:
    return np.concatenate(list(effort.track(map(compute, stacks), count, "Simulating p-values")))


def source_text(drawn: int, simulated: int, plan: Bootstrap, seed: int) -> str:
    """Describes the bootstrap if any samples were `drawn`, and otherwise the simulation."""
    if drawn:
        return f"{plan.kind} bootstrap with {drawn} samples, seed {seed}"
    return f"simulated for this sample's size from {simulated:,} Gaussian ones, seed {seed}"
