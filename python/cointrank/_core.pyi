"""The C++ core. Arrays have a leading axis of systems, and every long call releases the GIL.

Below, n is the number of modelled series and `orders` the number of lag orders asked for. Log
determinants are of e'e in a whitened basis; adding `log_scale` restores the units of the data.
Headers are named from `cpp/`.
"""

from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]
_Positions = NDArray[np.intp]

@final
class Model:
    """Terms for each observation, and facts about the series: see `regression/model.hpp`."""

    def __init__(
        self,
        unrestricted: _Floats,
        restricted: _Floats,
        exogenous: int,
        absorbed: int,
        resolution: float,
        weights: _Floats | None = None,
    ) -> None: ...

def fit(
    stack: _Floats,
    model: Model,
    lags: Sequence[int],
    breaks: Sequence[int],
    threads: int,
    weigh_at: int = 0,
) -> tuple[_Floats, _Floats]:
    """Fit known breaks, or none, to a stack of shape (systems, rows, series).

    Returns log determinants (systems, orders, n + 1 ranks), NaN where the regression is collinear,
    and `log_scale` (systems,). With `weigh_at`, a lag order, each system gets its own weights.
    """

def scan(
    stack: _Floats,
    model: Model,
    lags: Sequence[int],
    first_date: int,
    last_date: int,
    keep_profile: bool,
    threads: int,
    weigh_at: int = 0,
) -> tuple[_Floats, _Positions, _Floats, _Floats, _Floats, _Positions]:
    """Search for one trend break. Returns the fields of `Scan` in order."""

def estimate(
    rows: _Floats, fixed: int, short_run: int, restricted: int, rank: int
) -> tuple[_Floats, _Floats, _Floats, _Floats, _Floats, list[int]]:
    """One reduced-rank regression in the caller's units; the columns after the three blocks are
    the responses. Returns the fields of `Estimates` in `regression/estimates.hpp` but `errors`."""

def estimate_system(
    levels: _Floats, model: Model, lags: int, breaks: Sequence[int], rank: int
) -> tuple[_Floats, _Floats, _Floats, _Floats, _Floats, _Floats] | None:
    """The fields of Python's `Estimates`, then sigma; None if the regression is collinear."""

def row_weights(
    levels: _Floats, model: Model, lags: int, breaks: Sequence[int]
) -> tuple[_Floats, _Floats, _Floats, _Floats] | None:
    """The fields of `RowWeights` in `regression/weights.hpp`; None if the fit is collinear."""

def change_sizes(levels: _Floats) -> list[float]: ...
def normalize(
    alpha: _Floats, beta: _Floats, sizes: Sequence[float], candidates: Sequence[int], least: float
) -> tuple[_Floats, _Floats, list[int], float]:
    """alpha, beta and the fields of `Pivot` in `regression/normalize.hpp`. The matrices are
    normalised only if there are as many rows as relations."""

def recurse(coefficients: _Floats, start: _Floats, inputs: _Floats, threads: int) -> _Floats:
    """Run a VAR on each of a stack of inputs: see `simulation/autoregression.hpp`.

    Returns (paths, lags + steps, series), each path opening with `start`.
    """

def forecast(
    coefficients: _Floats, start: _Floats, inputs: _Floats, covariance: _Floats
) -> tuple[_Floats, _Floats, bool]:
    """A VAR's mean and standard error, both (steps, series), and whether all are finite."""

def resample(
    coefficients: _Floats,
    start: _Floats,
    drift: _Floats,
    residuals: _Floats,
    free_rows: Sequence[int],
    wild: bool,
    seed: int,
    first: int,
    count: int,
    threads: int,
    weights: _Floats | None = None,
) -> _Floats:
    """Bootstrap samples `first` to `first + count`, shaped as `recurse` shapes its paths."""

def draw_limit(
    equations: int,
    trends: int,
    powers: int,
    regimes: Sequence[float],
    terms: int,
    seed: int,
    first: int,
    count: int,
    threads: int,
    bridges: bool = False,
) -> _Floats:
    """Draws `first` to `first + count` of a limit distribution: see `simulation/limits.hpp`."""

@final
class BreakHypothesis:
    """What may break, and under which model: see `wald/hypothesis.hpp`."""

    def __init__(self, lags: int, rank: int, trend: bool, level: bool, slope: bool) -> None: ...

def wald_scan(
    stack: _Floats,
    hypothesis: BreakHypothesis,
    given: Model,
    first_date: int,
    last_date: int,
    threads: int,
) -> _Floats:
    """Returns (systems, 3, dates): the Wald statistic's parts inside and outside the cointegration
    space, and the log determinant. NaN where the regression is collinear. The unrestricted terms of
    `given` are its dummies alone."""

def estimate_shifts(
    data: _Floats, hypothesis: BreakHypothesis, given: Model, date: int
) -> tuple[_Floats, _Floats, _Floats] | None:
    """In the caller's units: the tested shifts (1 or 2, series), their standard errors, and the
    deterministic part (rows, series). None if the regression is collinear."""

def fit_dynamics(stack: _Floats, model: Model, lags: int, rank: int, threads: int) -> _Floats:
    """[Pi, Gamma1, ...] without breaks, in the caller's units: (systems, n, lags * series). NaN
    where the regression is collinear."""

def fit_gls(
    stack: _Floats,
    model: Model,
    terms: _Floats,
    lags: int,
    breaks: Sequence[int],
    null_rank: int,
    threads: int,
) -> _Floats:
    """Log determinants (systems, 1, n + 1 ranks) once `terms`, estimated by GLS under the
    null rank, are subtracted. NaN where a regression is collinear."""

def kalman(
    transition: _Floats,
    impact: _Floats,
    design: _Floats,
    varying: _Floats,
    covariances: _Floats,
    start_root: _Floats,
    starts: _Floats,
    inputs: _Floats,
    values: _Floats,
    weights: _Floats,
) -> tuple[_Floats, ...]:
    """The fields of `Smoothed` in `filtering/kalman.hpp`, with a row for each system."""

def fit_shrunk(
    rows: _Floats,
    weights: _Floats,
    fixed: ArrayLike,
    dynamics: ArrayLike,
    restricted: ArrayLike,
    equations: ArrayLike,
    precisions: _Floats,
    tightness: _Floats,
    effective_rows: float,
    ranks: Sequence[int],
) -> _Floats:
    """Coefficients (ranks, regressors, n), which are zero outside the columns and equations that
    are listed: see `forecasting/shrunk.hpp`. `precisions` are by regressor and equation."""

def explosive(
    coefficients: _Floats,
    lagged: ArrayLike,
    levels: ArrayLike,
    equations: ArrayLike,
    steps: int,
    most_growth: float,
) -> NDArray[np.bool_]:
    """For each member, whether the listed equations explode: see `forecasting/member.hpp`."""

def variances_by_season(changes: _Floats, seasons: int) -> _Floats:
    """The fields of `SeasonalVariance` in `forecasting/seasons.hpp`, by column."""

def seasonal_parts(changes: _Floats, seasons: int, half_lives: _Floats, outlying: float) -> _Floats:
    """Down each column: see `forecasting/seasons.hpp`."""

def likely_settings(
    rows: _Floats,
    coefficients: _Floats,
    grids: Sequence[_Floats],
    weights: _Floats,
    effective_rows: float,
    bound: float,
) -> _Floats:
    """The smoothing of each member and series, from its grid: see `forecasting/smoothing.hpp`."""

def take_in(
    rows: _Floats,
    coefficients: _Floats,
    shares: _Floats,
    settings: _Floats,
    state: _Floats,
    bound: float,
) -> tuple[_Floats, _Floats]:
    """The members' mean errors in these rows, and the state of their smoothing afterwards."""

def are_far_apart(
    own: _Floats, rounding: float, least: float, most: float, resolution: float, exceptions: int
) -> bool:
    """See `forecasting/identities.hpp`."""

def sums_around(values: _Floats, discount: float, stride: int) -> _Floats:
    """Down each column: see `support/discounted.hpp`."""

def project_members(
    coefficients: _Floats,
    shares: _Floats,
    settings: _Floats,
    state: _Floats,
    recent: _Floats,
    terms: _Floats,
    exog: _Floats,
) -> tuple[_Floats, _Floats]:
    """Each member's path (members * steps, n), and their mean response to a unit error in each
    equation (n * steps, n): see `forecasting/member.hpp`."""

def start_watch(changes: _Floats, regressors: _Floats, pulling: int) -> tuple[_Floats, float]:
    """The state and strength of the `Watch` in `monitoring/watch.hpp`."""

def continue_watch(
    state: _Floats, changes: _Floats, regressors: _Floats, pulling: int
) -> tuple[_Floats, _Floats, _Floats]:
    """The state after these rows, and each row's evidence and variance."""

def draw_peaks(
    root: float,
    walks: int,
    correlation: float,
    terms: _Floats,
    sample_rows: int,
    seed: int,
    first: int,
    count: int,
    threads: int,
) -> _Floats:
    """Draws `first` to `first + count`: see `monitoring/false_alarms.hpp`."""

class Equation:
    """See `equations/equation.hpp`."""

    def __init__(
        self,
        terms: _Floats,
        powers: int,
        weights: _Floats | None,
        orders: Sequence[int],
        penalty: float,
        bandwidth: int,
        least: int,
    ) -> None: ...

def root_tests(name: str, stack: _Floats, equation: Equation, threads: int) -> _Floats:
    """For each system, the fields of `RootTest` in `equations/unit_roots.hpp`. Zivot and Andrews'
    test goes by what breaks: "level", "trend" or "both"."""

def scan_relation(
    stack: _Floats,
    equation: Equation,
    shifting: int,
    in_system: bool,
    first_date: int,
    last_date: int,
    threads: int,
) -> _Floats:
    """For each system, the `scan_relation` of `regimes/changes.hpp`."""

def scan_regimes(
    stack: _Floats, model: Model, lags: int, first_date: int, last_date: int, threads: int
) -> tuple[_Floats, _Floats]:
    """The `scan_regimes` of `regimes/changes.hpp`, by system and date; and the log determinants at
    the best date, by system, regime and rank."""

def drift_likelihoods(rows: _Floats, candidates: _Floats, prior: float) -> _Floats:
    """For each candidate, the `drift_likelihood` of `filtering/drift.hpp`."""

def bounds_tests(stack: _Floats, equation: Equation, restricted: bool, threads: int) -> _Floats:
    """For each system, the three statistics and then each series' order."""

def westerlund(stack: _Floats, equation: Equation, leads: int, threads: int) -> _Floats:
    """For each system, the `westerlund_parts` of `equations/error_correction.hpp`."""

def equation_rows(levels: _Floats, terms: _Floats, orders: Sequence[int]) -> _Floats:
    """The `error_correction_rows` of `equations/equation.hpp`, without leads."""

def one_sided_covariance(rows: _Floats, bandwidth: int) -> _Floats:
    """See `equations/long_run_variance.hpp`."""

def instruction_set() -> str:
    """The fastest that the processor has, unless the environment names another."""

def instruction_sets() -> list[str]:
    """The scan kernels that this processor can run, fastest first."""
