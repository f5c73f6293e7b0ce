"""The statistic's null distribution, simulated from the model fitted without a break."""

from dataclasses import replace

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, column_sizes
from cointrank._break_tests.statistic import Hypothesis
from cointrank._data.sample import Sample
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.design import build_design
from cointrank._regression.estimates import EXPLOSIVE, estimate, largest_root, levels_coefficients
from cointrank._regression.gaps import with_same_gaps
from cointrank._regression.resampling import NullProcess, with_outliers_held

# Enough to measure the bias to a tenth of the estimates' own standard error.
PILOT_SAMPLES = 100
# The first of these shares that leaves the model stable is taken off the estimates.
SHARES_OF_BIAS = (1.0, 0.75, 0.5, 0.25)
# With less, the sup-Wald test for a level shift rejects too often when errors have heavy tails.
OUTLIER_ROOM = 1.5


def null_draws(
    hypothesis: Hypothesis,
    dates: range,
    is_tried: np.ndarray,
    likeliest: int,
    statistic: float,
    plan: Bootstrap,
    effort: Effort,
) -> tuple[Floats, list[str]]:
    """Returns each sample's largest Wald statistic over the dates tried, and notes on faults."""

    def compute(stack: Floats) -> Floats:
        profile = hypothesis.profile(stack, dates, float(np.finfo(float).eps), effort.threads)
        largest: Floats = profile.wald.max(axis=1, where=is_tried, initial=0.0)
        return largest

    process = no_break_process(hypothesis, plan, effort)
    if plan.kind != "gaussian" and hypothesis.kind != "trend":
        row = likeliest - hypothesis.lags
        residuals = _without_jump(process.residuals, row, hypothesis.lags, len(dates) > 1)
        process = replace(process, residuals=residuals)
    process = with_outliers_held(process, hypothesis.sample)
    if hypothesis.sample.gaps:
        process = with_same_gaps(process, _in_process_units(hypothesis), hypothesis.spec)
    return plan.draw(statistic, process, compute, effort, cost=8)


def _without_jump(residuals: Floats, row: int, lags: int, searched: bool) -> Floats:
    """A shift in level is a large residual to the model without it. Resampled, it would put the
    same shift into the samples, and the test would hardly ever reject. So its rows are cut down
    to a usual size; or, since a search also finds mere outliers, to near the largest other."""
    # The jump is in one of the impulses' rows, and echoes through the lagged changes.
    window = np.arange(row, min(row + 2 * lags - 1, len(residuals)))
    others = np.delete(residuals, window, axis=0)
    sizes = np.linalg.norm(residuals @ np.linalg.pinv(np.linalg.qr(others, mode="r")), axis=1)
    rest = np.delete(sizes, window)
    bound = OUTLIER_ROOM * rest.max() if searched else np.quantile(rest, 0.9)
    cleaned = residuals.copy()
    cleaned[window] *= (bound / np.maximum(sizes[window], bound))[:, None]
    return cleaned


def no_break_process(hypothesis: Hypothesis, plan: Bootstrap, effort: Effort) -> NullProcess:
    """Returns the fitted model, less the bias that pilot samples from it reveal (Kilian 1998).

    It has no trend or seasons, which the statistic ignores. Exogenous series stay as they are.
    Fitted relations revert faster than the true ones. That alone would make the critical values
    too low, since they rise with persistence.
    """
    sample, spec = hypothesis.sample.drawn, hypothesis.spec
    lags, rank = hypothesis.lags, hypothesis.rank
    series, x = len(sample.all_names), len(sample.exog_names)
    levels = _in_process_units(hypothesis).levels
    design = build_design(replace(sample, levels=levels), spec, lags)
    fit = estimate(design, rank)
    beta, residuals = fit.beta[:series], fit.residuals(design)
    current = design.short_run[:, :x]  # The changes of the exogenous series.
    dynamics = np.hstack([fit.alpha @ beta.T, fit.short_run[x:].T])
    dummy_effects = fit.fixed[len(fit.fixed) - len(sample.dummy_names) :]
    pushes = sample.dummies[lags:] @ dummy_effects + current @ fit.short_run[:x]

    def in_levels(dynamics: Floats) -> Floats:
        return np.pad(levels_coefficients(*np.hsplit(dynamics, [series])), ((x, 0), (0, 0)))

    process = NullProcess(
        rank=rank,
        coefficients=in_levels(dynamics),
        start=levels[:lags],
        drift=np.hstack([levels[lags:, :x], pushes]),
        residuals=np.pad(residuals, ((0, 0), (x, 0))),
        free_rows=design.free_rows,
        weights=design.weights,
    )
    if largest_root(process.coefficients) > EXPLOSIVE:
        return process

    model = spec.core_model(sample)
    pilots = min(plan.samples, PILOT_SAMPLES)
    stacks = process.stacks(pilots, plan.kind, effort.pilot())
    refits = np.concatenate(
        [_core.fit_dynamics(stack, model, lags, rank, effort.threads) for stack in stacks]
    )
    bias = np.nan_to_num(refits - dynamics).mean(axis=0)  # A failed fit shows no bias.
    # The cointegrating vectors stay as they are, and with them the rank.
    shocks = design.weigh(np.hstack([current, residuals]))
    spread = shocks.T @ (shocks @ beta)
    bias[:, :series] = bias[:, :series] @ spread @ np.linalg.solve(beta.T @ spread, beta.T)
    for share in SHARES_OF_BIAS:
        coefficients = in_levels(dynamics - share * bias)
        if largest_root(coefficients) <= EXPLOSIVE:
            return replace(process, coefficients=coefficients)
    return process


def _in_process_units(hypothesis: Hypothesis) -> Sample:
    sample = hypothesis.sample.drawn
    levels = _standardised(hypothesis.spec.deseasoned(sample.levels), hypothesis.spec.trend.terms)
    return replace(sample, levels=levels)


def _standardised(levels: Floats, terms: int) -> Floats:
    """Removes each series' least-squares mean or trend, and scales it to unit variance."""
    scaled = levels / column_sizes(levels)
    powers = np.linalg.qr(np.vander(np.linspace(-1, 1, len(levels)), terms))[0]
    rest = scaled - powers @ (powers.T @ scaled)
    standardised: Floats = rest / rest.std(axis=0)
    return standardised
