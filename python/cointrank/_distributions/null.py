"""The one source of asymptotic p-values."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from cointrank._base import Effort, InputError, Trend, TrendName, effort_from, validate
from cointrank._base.validate import as_sequence
from cointrank._data.sample import MOST_SERIES
from cointrank._distributions.gamma import Cumulants, NullDistribution, Source
from cointrank._distributions.limit import (
    STATISTICS,
    Detrend,
    Limit,
    Statistic,
    draw_in_chunks,
    sample_cumulants,
)
from cointrank._distributions.surfaces import covers, surface_cumulants

CHI_SQUARE_ONE = NullDistribution(Cumulants(1.0, 2.0, 8.0), "exact")
MOST_BREAKS = 100
MOST_CACHED = 4096

_simulated: dict[tuple[Limit, int], dict[Statistic, NullDistribution]] = {}


def null_distribution(
    dim: int,
    *,
    trend: TrendName = "restricted-trend",
    breaks: float | Sequence[float] = (),
    exog: int = 0,
    statistic: Statistic = "trace",
    detrend: Detrend | None = None,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> NullDistribution:
    """The limit distribution of a rank statistic, with `sf`, `cdf`, `ppf` and `isf`.

    Up to 20 common trends (`dim + exog`) and two breaks it comes from response surfaces. Anything
    else is simulated, once in each process; `source` says which.

    Args:
        dim: The number of modelled series less the null rank.
        trend: The deterministic terms, as in `johansen`.
        breaks: Where each later regime starts, as a share of the sample.
        exog: The number of weakly exogenous series.
        statistic: "trace" or "max-eigenvalue".
        detrend: "gls" for the statistic of `johansen(..., detrend="gls")`.
        seed: The seed of the simulation, if one is needed.
        n_jobs: The number of threads; all processors by default.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
    """
    dim = validate.whole_number("dim", dim, 1, MOST_SERIES)
    exog = validate.whole_number("exog", exog, 0, MOST_SERIES - dim)
    fractions = sorted(map(validate.break_share, as_sequence(breaks)))
    for fraction, following in itertools.pairwise(fractions):
        if fraction == following:
            raise InputError(f"The break at {fraction:g} is repeated. Give it once.")
    limit = Limit(validate.trend_case(trend), dim, regime_shares(fractions, 1.0), exog)
    if uses_gls(detrend, limit.trend, exog):
        limit = limit.after_gls()
    if not limit.is_pivotal:
        raise InputError(no_limit_reason(limit))
    statistic = validate.one_of("statistic", statistic, STATISTICS)
    return distribution_of(limit, statistic, effort_from(seed, n_jobs, progress))


def uses_gls(detrend: object, trend: Trend, exog: int) -> bool:
    """Checks the caller's `detrend` against the rest of the model."""
    if detrend is None:
        return False
    if not (isinstance(detrend, str) and detrend == "gls"):
        raise InputError(f"detrend must be 'gls' or None, not {detrend!r}.")
    if not trend.restricted:
        raise InputError(
            f"detrend='gls' does not go with trend={trend.name!r}. Use 'restricted-constant' to "
            "remove a mean, or 'restricted-trend' to remove a linear trend."
        )
    if exog:
        raise InputError(
            "detrend='gls' needs a model of every series, so it does not go with exog. Model those "
            "series with the others, or drop detrend."
        )
    return True


def regime_shares(breaks: Sequence[float], rows: float) -> tuple[float, ...]:
    """Returns the regimes' shares sorted, since their order does not affect a limit."""
    return tuple(sorted((b - a) / rows for a, b in itertools.pairwise((0, *breaks, rows))))


def no_limit_reason(limit: Limit) -> str:
    name = limit.trend.name
    if not limit.trend.terms:
        return f"With trend={name!r} nothing can break. Use 'restricted-constant'."
    feature = "breaks" if len(limit.regimes) > 1 else "exog"
    return (
        f"With trend={name!r} and {feature}, the statistic's limit depends on unknown parameters, "
        "so p-values and a rank need the bootstrap. Pass bootstrap=999 (--bootstrap 999) to "
        "johansen, or use trend='restricted-trend' or 'restricted-constant' (--trend)."
    )


def distribution_of(limit: Limit, statistic: Statistic, effort: Effort) -> NullDistribution:
    assert limit.is_pivotal
    if limit.trend.drifts and limit.dim == 1:
        return CHI_SQUARE_ONE
    if covers(limit):
        return _from_surface(limit, statistic)
    found = _simulated.get((limit, effort.seed))
    if found is None:
        found = _simulate(limit, effort)
        if len(_simulated) >= MOST_CACHED:
            _simulated.clear()
        _simulated[limit, effort.seed] = found
    return found[statistic]


def distribution_of_sum(parts: Sequence[NullDistribution]) -> NullDistribution:
    """Returns the distribution of a sum of independent statistics."""
    total = Cumulants(*map(math.fsum, zip(*(part._cumulants for part in parts), strict=True)))
    precedence: tuple[Source, ...] = ("exact", "response surface", "simulation")
    roughest = max(parts, key=lambda part: precedence.index(part.source))
    return NullDistribution(total, roughest.source, roughest.seed)


@functools.lru_cache(MOST_CACHED)
def _from_surface(limit: Limit, statistic: Statistic) -> NullDistribution:
    return NullDistribution(surface_cumulants(limit, statistic), "response surface")


def _simulate(limit: Limit, effort: Effort) -> dict[Statistic, NullDistribution]:
    if len(limit.regimes) > MOST_BREAKS + 1:
        raise InputError(
            f"There are {len(limit.regimes) - 1} breaks, and the most allowed is {MOST_BREAKS}."
        )
    # Enough for a standard error of about 0.2% in the 99% quantile, which needs fewer draws the
    # further the distribution lies from zero.
    replications = int(np.clip(4e6 / limit.dim / (limit.common_trends + 8), 8_000, 400_000))
    chunks = draw_in_chunks(limit, replications, effort.seed, effort.threads)
    task = f"Simulating the null distribution for dimension {limit.dim}"
    draws = np.concatenate(list(effort.track(chunks, replications, task)))
    samples = zip(STATISTICS, (draws[:, :-1].sum(axis=1), draws[:, -1]), strict=True)
    return {
        statistic: NullDistribution(sample_cumulants(sample), "simulation", effort.seed)
        for statistic, sample in samples
    }
