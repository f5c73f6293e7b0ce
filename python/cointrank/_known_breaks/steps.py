"""Johansen's test, with known breaks (Johansen, Mosconi and Nielsen; Joyeux) and in partial systems
(Kurita and Nielsen). They differ only in the terms of the regression and in the limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, Positions
from cointrank._inference.procedure import Additions, Choices, LagCriteria, Model, Procedure
from cointrank._regression import sample_size
from cointrank._regression.criteria import rank_statistics
from cointrank._regression.fixed_fits import Singular, best_orders, fit_stack, lag_criteria
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.resampling import NullProcess, null_process


@dataclass(eq=False, kw_only=True)
class KnownBreakTest(Procedure[Floats | None]):
    """Its evidence is the criteria of the lag orders, if there is a choice."""

    method: str = "johansen"
    only_rank: int | None = None
    """Spares the other null ranks their detrending."""

    def __post_init__(self) -> None:
        self.orders = orders_for(self.asked_orders, self.sample, self.spec, self.plan.robust)
        sample_size.require_fit(self.sample, self.spec, self.orders[-1])

    def choose(self, stack: Floats, threads: int) -> Choices[Floats | None]:
        sample, spec, orders = self.sample, self.spec, self.orders
        # Step 1. Fit the reduced-rank regression at every lag order and rank.
        log_dets, singular = fit_stack(stack, sample, spec, orders, threads, self.weigh_at)

        # Step 2. Choose the lag order under full rank.
        criteria, fits = None, log_dets[:, 0]
        nobs: Positions | int = sample.rows - orders[0]
        lags = np.empty(fits.shape, np.intp)
        lags.fill(orders[0])
        if len(orders) > 1:
            criteria = lag_criteria(sample, spec, orders, log_dets)
            best = best_orders(criteria)
            fits, lags[:] = log_dets[np.arange(len(stack)), best], np.take(orders, best)[:, None]
            nobs = sample.rows - lags[:, 1:]

        # Step 3. Compare each null rank's likelihood with the alternative's.
        values = rank_statistics(fits, nobs, self.statistic)
        if self.detrend:
            values = self._after_gls(stack, int(lags[0, 0]), singular, threads)
        dates = np.empty((*lags.shape, len(spec.breaks)), np.intp)
        if spec.breaks:
            dates[:] = spec.breaks
        return Choices(values, lags, dates, singular, criteria)

    def _after_gls(self, stack: Floats, lags: int, singular: Singular, threads: int) -> Floats:
        """Saikkonen and Lütkepohl's statistics: estimate the deterministic part under each null
        rank, subtract it, and test what is left as if it had none. The systems must share their lag
        order. Any that fail are added to `singular`."""
        sample, spec, n = self.sample, self.spec, len(self.sample.names)
        ranks = list(range(n)) if self.only_rank is None else [self.only_rank]
        # Lagging the restricted slopes does not change what the terms span together.
        model, terms = spec.core_model(sample), np.hstack(spec.terms(sample.dummies))
        log_dets = _core.fit_gls(stack, model, terms, lags, spec.breaks, ranks, threads)
        found = rank_statistics(log_dets, sample.rows - lags, self.statistic)
        values = np.zeros((len(stack), n))
        values[:, ranks] = found[:, range(len(ranks)), ranks]
        for system in np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist():
            singular.setdefault(system, (lags, self.spec.breaks))
        return values

    def under_null(
        self, evidence: Floats | None, rank: int, model: Model, effort: Effort
    ) -> tuple[NullProcess, Self]:
        process = null_process(self.sample, self.spec, model.lags, rank)
        return process, replace(self, asked_orders=(model.lags,), only_rank=rank)

    def lag_criteria(self, evidence: Floats | None) -> tuple[LagCriteria, ...]:
        rows = [] if evidence is None else evidence[0].tolist()
        return tuple(LagCriteria(lags, *row) for lags, row in zip(self.orders, rows, strict=False))

    def notes(self, model: Model, faults: list[str]) -> list[str]:
        return [*self.thin_sample_notes(model), *faults]

    def describe(self, models: Sequence[Model], rank: int) -> Additions:
        how = "by GLS under each null rank (Saikkonen and Lütkepohl)"
        return [], [("Detrending", how)] if self.detrend else []
