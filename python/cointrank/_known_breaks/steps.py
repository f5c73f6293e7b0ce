"""Johansen's test, with known breaks (Johansen, Mosconi and Nielsen; Joyeux) and in partial systems
(Kurita and Nielsen). They differ only in the terms of the regression and in the limit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cointrank._base import Effort, Floats, Positions
from cointrank._inference.procedure import Choices, LagCriteria, Model, Procedure
from cointrank._regression import sample_size
from cointrank._regression.criteria import rank_statistics
from cointrank._regression.fixed_fits import best_orders, fit_stack, lag_criteria
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.resampling import NullProcess, null_process


@dataclass(eq=False, kw_only=True)
class KnownBreakTest(Procedure[Floats | None]):
    """Its evidence is the criteria of the lag orders, if there is a choice."""

    method: str = "johansen"

    def __post_init__(self) -> None:
        self.check_detrend()
        self.orders = orders_for(self.asked_orders, self.sample, self.spec, self.plan.robust)
        sample_size.require_fit(self.sample, self.spec, self.orders[-1])

    def choose(self, stack: Floats, threads: int) -> Choices[Floats | None]:
        sample, spec, orders = self.sample, self.spec, self.orders
        # Step 1. Fit the reduced-rank regression at every lag order and rank: Joyeux's equation
        # (15), or for a partial system Kurita and Nielsen's (10) or (21).
        log_dets, singular = fit_stack(stack, sample, spec, orders, threads, self.weigh_at)

        # Step 2. Choose the lag order under full rank.
        criteria, fits = None, log_dets[:, 0]
        nobs: Positions | int = sample.used_rows - orders[0]
        lags = np.empty(fits.shape, np.intp)
        lags.fill(orders[0])
        if len(orders) > 1:
            criteria = lag_criteria(sample, spec, orders, log_dets)
            best = best_orders(criteria, self.criterion)
            fits, lags[:] = log_dets[np.arange(len(stack)), best], np.take(orders, best)[:, None]
            nobs = sample.used_rows - lags[:, 1:]

        # Step 3. Compare each null rank's likelihood with the alternative's.
        values = rank_statistics(fits, nobs, self.statistic)
        dates = np.empty((*lags.shape, len(spec.breaks)), np.intp)
        if spec.breaks:
            dates[:] = spec.breaks
        return self.detrended(stack, Choices(values, lags, dates, singular, criteria), threads)

    def under_null(
        self, evidence: Floats | None, rank: int, model: Model, effort: Effort
    ) -> tuple[NullProcess, Self]:
        process = null_process(self.sample, self.spec, model.lags, rank)
        # In a panel, what the choice of lags adds to each statistic would add up.
        orders = (model.lags,) if self.signs is None else self.orders
        return process, replace(self, asked_orders=orders, only_rank=rank)

    def lag_criteria(self, evidence: Floats | None) -> tuple[LagCriteria, ...]:
        rows = [] if evidence is None else evidence[0].tolist()
        return tuple(LagCriteria(lags, *row) for lags, row in zip(self.orders, rows, strict=False))

    def notes(self, model: Model, faults: list[str]) -> list[str]:
        return [*self.thin_sample_notes(model), *faults]
