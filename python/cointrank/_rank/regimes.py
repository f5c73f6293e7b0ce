"""Masuda's test, for regimes that may differ in every parameter and in the rank itself.

The likelihood is a product over regimes, so the statistic is the sum of their Johansen statistics
and its limit the sum of independent Johansen limits.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from cointrank import _options
from cointrank._arrays import Floats, frozen
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample, Weighting, read_sample
from cointrank._data.timeline import as_sequence, label_json
from cointrank._distributions.limit import STATISTICS, Statistic
from cointrank._distributions.null import distribution_of, distribution_of_sum
from cointrank._errors import InputError
from cointrank._progress import Effort, effort_from
from cointrank._rank.bootstrap import Bootstrap, Resample
from cointrank._rank.decision import Decision, decide
from cointrank._rank.fixed_model import fit_orders, lag_criteria, limit_under
from cointrank._rank.hypothesis import HypothesisTest
from cointrank._rank.known_breaks import known_break_test
from cointrank._rank.results import RankResult, RankTest, Sequential, seed_used
from cointrank._regression import sample_size
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted
from cointrank._reports.report import Report
from cointrank._trends import TrendName
from cointrank._wording import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegimeResult(Sequential):
    """The outcome of `regime_rank_test`. `rank` and `tests` are for a rank the regimes share."""

    regimes: tuple[RankResult, ...]
    """Each regime's own Johansen test."""
    _spec: Specification
    _orders: tuple[int, ...]
    _effort: Effort
    _plan: Bootstrap

    @property
    def trend(self) -> TrendName:
        return self._spec.trend.name

    @property
    def lags(self) -> int:
        return self.tests[0].lags

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        return self.tests[0].breaks

    def test(self, *, ranks: Sequence[int]) -> HypothesisTest:
        """The joint test that each regime's rank is at most the one given for it."""
        n, given = len(self.names), as_sequence(ranks)
        if len(given) != len(self.regimes):
            raise InputError(
                f"ranks must give one rank for each of the {len(self.regimes)} regimes, not "
                f"{ranks!r}."
            )
        nulls = [_options.whole_number("Each of ranks", rank, 0, n) for rank in given]
        if min(nulls) == n:
            raise InputError(f"With full rank {n} in every regime, ranks leaves nothing to test.")
        decision = _joint_decision(self.regimes, nulls, self._effort, self._plan)
        above = [n if self.statistic_name == "trace" else min(rank + 1, n) for rank in nulls]
        return HypothesisTest(
            **vars(decision),
            null=f"the regimes' ranks are at most {listed(map(str, nulls))}",
            alternative=f"ranks up to {listed(map(str, above))}",
            significance=self.significance,
            notes=self.notes,
        )

    def _check(self) -> tuple[AssumptionWarning, ...]:
        return tuple(
            replace(warning, message=f"In the regime from {span}: {warning.message}")
            for regime in self.regimes
            for span in [regime._sample.timeline.span()]
            for warning in check_assumptions(regime._subject)
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            "trend": self.trend,
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "regimes": [regime.to_dict() for regime in self.regimes],
        }

    def plot(self) -> Figure:
        """The series, with each regime's trend."""
        from cointrank._reports.plots import plot_rank

        return plot_rank(self._sample, self._spec, [])

    def _report(self) -> Report:
        from cointrank._reports.rank import regime_report

        return regime_report(self)


def regime_rank_test(
    data: object,
    *,
    breaks: object,
    lags: int | None = None,
    max_lags: _options.MaxLags = "auto",
    robust: bool = False,
    trend: TrendName = "restricted-trend",
    seasons: int | None = None,
    statistic: Statistic = "trace",
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> RegimeResult:
    """Find the cointegration rank when every parameter may change at known dates.

    Each regime is a sample of its own, conditional on its first `lags` rows. The options are those
    of `johansen`; without `lags`, the sum of the regimes' Schwarz criteria chooses one order for
    all of them.
    """
    orders = _options.lag_orders(lags, max_lags)
    statistic = _options.one_of("statistic", statistic, STATISTICS)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data)
    within = specify(sample.timeline, trend, (), seasons)
    spec = replace(within, breaks=sample.timeline.break_positions(breaks))
    if not spec.breaks:
        raise InputError("breaks must name at least one date. For a single regime, use johansen.")
    parts = [_regime(sample, within, start, stop) for start, stop in spec.regimes(sample.rows)]
    orders = orders_for(orders, min(parts, key=lambda part: part.rows), within, plan.robust)
    needed = sample_size.rows_needed(sample, within, orders[-1])
    sample_size.require_regimes(sample, spec, orders[-1], needed)
    sample_size.require_rows(parts[0], within, orders[-1])
    if plan.robust:
        parts = [_in_regime(part, weighted, within, orders[-1]) for part in parts]
        sample = replace(sample, weighting=_joined_weighting(parts))

    order = _common_order(parts, within, orders)
    # The regimes' bootstrap draws are summed, so each needs a random stream of its own.
    seeds = (effort.seed ^ number if plan.samples else effort.seed for number in range(len(parts)))
    regimes = tuple(
        known_break_test(
            part, within, (order,), statistic, None, [], replace(effort, seed=own), plan
        )
        for part, own in zip(parts, seeds, strict=True)
    )
    tests = tuple(
        RankTest(
            **vars(_joint_decision(regimes, [rank] * len(regimes), effort, plan)),
            null_rank=rank,
            lags=order,
            breaks=sample.timeline.labels_at(spec.breaks),
            nobs=sample.rows - order * len(regimes),
        )
        for rank in range(len(sample.names))
    )
    notes = [
        f"In the regime from {regime._sample.timeline.span()}: {note}"
        for regime in regimes
        for note in regime.notes
    ]
    return RegimeResult(
        tests=tests,
        regimes=regimes,
        statistic_name=statistic,
        significance=plan.significance,
        bootstrap=plan.samples,
        resample=plan.kind,
        seed=seed_used(tests, effort.seed),
        notes=(*sample.notes, *notes),
        _sample=sample,
        _spec=spec,
        _orders=orders,
        _effort=effort,
        _plan=plan,
    )


def _regime(sample: Sample, within: Specification, start: int, stop: int) -> Sample:
    part = sample.between(start, stop)
    if start and not within.trend.terms:
        # No term absorbs the level that the regime inherits, which would change its limit.
        return replace(part, levels=frozen(part.levels - part.levels[0]))
    return part


def _common_order(parts: list[Sample], within: Specification, orders: tuple[int, ...]) -> int:
    schwarz = np.zeros(len(orders))
    for part in parts:
        log_dets = _in_regime(part, fit_orders, within, orders)
        schwarz += lag_criteria(part, within, orders, log_dets)[:, -1]
    return orders[int(schwarz.argmin())]


def _in_regime(part: Sample, work: Callable[..., Value], *arguments: object) -> Value:
    try:
        return work(part, *arguments)
    except InputError as error:
        raise InputError(f"In the regime from {part.timeline.span()}: {error}") from None


def _joined_weighting(parts: list[Sample]) -> Weighting:
    """Each regime has a variance of its own, and so its own weights with a mean of one."""
    weights, outliers, start = [], [], 0
    for part in parts:
        assert part.weighting
        weights.append(part.weighting.weights)
        outliers.append(part.weighting.outliers + start)
        start += part.rows
    return Weighting(frozen(np.concatenate(weights)), frozen(np.concatenate(outliers)))


def _joint_decision(
    regimes: Sequence[RankResult], ranks: list[int], effort: Effort, plan: Bootstrap
) -> Decision:
    """A regime at full rank is unrestricted, and adds nothing."""
    values, distributions = [], []
    draws: list[Floats] = []
    for regime, rank in zip(regimes, ranks, strict=True):
        if rank < len(regime.tests):
            limit = limit_under(rank, regime._sample, regime._model.spec)
            values.append(regime.tests[rank].statistic)
            distributions.append(distribution_of(limit, regime.statistic_name, effort))
            draws += regime._draws[rank : rank + 1]
    summed = distribution_of_sum(distributions)
    decision = decide(math.fsum(values), summed, plan.significance)
    if not draws:
        return decision
    usable = min(map(len, draws))
    return plan.decide(decision, np.sum([row[:usable] for row in draws], axis=0))
