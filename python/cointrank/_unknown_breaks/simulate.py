"""Harris, Leybourne and Taylor's data-generating process."""

import math
from collections.abc import Sequence

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, validate
from cointrank._base.validate import as_sequence
from cointrank._data.sample import MOST_SERIES
from cointrank._regression.scan import row_at

MOST_VALUES = 10**9


def simulate(
    rows: int = 200,
    *,
    series: int = 2,
    rank: int = 0,
    breaks: float | Sequence[float] = (),
    break_size: float = 0.8,
    trend_root: float = 1.0,
    stationary_root: float = 0.0,
    short_run_root: float = 0.0,
    correlation: float = 0.0,
    systems: int | None = None,
    seed: int | None = None,
) -> Floats:
    """Draw series with a known cointegration rank and known breaks.

    Each series is a broken trend plus an autoregression (1 - a L)(1 - a2 L) u = e that starts at
    zero. The first `series - rank` have a = `trend_root`; the last `rank` are stationary.

    Args:
        rows: The length of the sample.
        series: The number of series.
        rank: The number of stationary series.
        breaks: Shares of the sample. A new regime starts at the 0-based row floor(share * rows).
        break_size: What each break adds to the level and to the slope of every series, in
            standard deviations of the errors: the paper's c.
        trend_root: The paper's a11. Below 1 all series are stationary, which gives a test's power.
        stationary_root: The paper's a01, the root of the stationary series.
        short_run_root: The paper's a2. Unless it is zero, the VAR has two lags.
        correlation: The paper's rho. A stationary series' error is rho times the others' sum,
            plus sqrt(1 - rho^2) times its own.
        systems: The number of independent samples to stack.
        seed: The same seed gives the same draws, and so does leaving it out.

    Returns:
        An array of shape (rows, series), or (systems, rows, series) if `systems` is given.
    """
    rows = validate.whole_number("rows", rows, 1)
    series = validate.whole_number("series", series, 1, MOST_SERIES)
    trends = series - validate.whole_number("rank", rank, 0, series)
    count = 1 if systems is None else validate.whole_number("systems", systems, 1)
    if count * rows * series > MOST_VALUES:
        raise InputError(
            f"systems * rows * series may be at most {MOST_VALUES:,}. Simulate in several calls."
        )
    starts = [row_at(validate.break_share(share), rows) for share in as_sequence(breaks)]
    size = validate.number_between("break_size", break_size, -math.inf, math.inf, 0.8)
    rho = validate.number_between("correlation", correlation, -1, 1, 0.5)
    second = validate.number_between("short_run_root", short_run_root, -1, 1, 0.5)
    first = np.full(series, validate.number_between("stationary_root", stationary_root, -1, 1, 0.5))
    if not (isinstance(trend_root, int | float) and trend_root == 1):
        trend_root = validate.number_between("Unless it is 1, trend_root", trend_root, -1, 1, 0.9)
    first[:trends] = trend_root

    random = np.random.default_rng(validate.random_seed(seed))
    errors = random.standard_normal((count, rows, series))
    if rho and trends:
        errors[..., trends:] *= math.sqrt(1 - rho**2)
        errors[..., trends:] += rho * errors[..., :trends].sum(axis=-1, keepdims=True)
    coefficients = np.hstack([np.diag(first + second), np.diag(-first * second)])
    paths = _core.recurse(coefficients, np.zeros((2, series)), errors, threads=1)[:, 2:]
    broken = np.zeros((rows, 1))  # The break terms of the paper's equation (1).
    for start in starts:
        broken[start:, 0] += size * (1 + np.arange(1, rows - start + 1))
    return paths[0] + broken if systems is None else paths + broken
