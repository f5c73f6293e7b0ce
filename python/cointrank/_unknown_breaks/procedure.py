"""`rank_test` as a procedure: its options, the fits that its steps need, and its bootstrap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from cointrank._base import RESTRICTED_TREND, Effort, Floats, InputError, Positions
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._inference.break_search import BreakSearch
from cointrank._inference.procedure import Additions, Choices, Model, Procedure
from cointrank._regression import sample_size
from cointrank._regression.fixed_fits import Singular, fit_stack
from cointrank._regression.lag_orders import orders_for, robust_ceiling
from cointrank._regression.resampling import NullProcess, null_process
from cointrank._regression.scan import scan_dates, trimmed_dates
from cointrank._regression.specification import Specification
from cointrank._unknown_breaks.candidate_dates import CandidateDates, LikeliestDates
from cointrank._unknown_breaks.date_sets import date_sets
from cointrank._unknown_breaks.generating_model import generating_model, panel_model
from cointrank._unknown_breaks.likelihoods import Likelihoods
from cointrank._unknown_breaks.record import SearchRecord, describe_search, search_notes
from cointrank._unknown_breaks.steps import (
    Selection,
    orders_to_scan,
    select_models,
)
from cointrank._unknown_breaks.trend_test import restriction_test

# How far from the data's own lag order a sample of the robust test may choose.
LAG_REACH = 1


@dataclass(eq=False, kw_only=True)
class UnknownBreakTest(Procedure[Selection]):
    trim: float
    candidates: CandidateDates = field(init=False)

    def __post_init__(self) -> None:
        """Raises unless the model can be fitted at every candidate date."""
        sample, dates = self.sample, trimmed_dates(self.sample.rows, self.trim)
        self.candidates = CandidateDates(sample, self.spec, dates)
        self.check_detrend()
        largest, regime = self._largest_model()
        self.orders = orders_for(self.asked_orders, sample, largest, self.plan.robust, regime)
        lags = self.orders[-1]
        shortest = sample_size.shortest_regime(largest, lags)
        for_trim = 0
        if self.max_breaks and dates[0] < shortest:
            for_trim = math.ceil(min(shortest / self.trim, 1e15) - 1e-9)
            if sample_size.rows_needed(sample, largest, lags) <= sample.rows:
                raise InputError(
                    f"Too few rows: the sample has {sample.rows}, and needs at least {for_trim} "
                    f"for trim={self.trim:g} to leave the {shortest} rows that a regime needs with "
                    f"lags up to {lags}. Supply more rows, raise trim (--trim), or lower lags or "
                    "max_lags (--lags, --max-lags)."
                )
        sample_size.require_rows(sample, largest, lags, at_least=for_trim)

    def _largest_model(self) -> tuple[Specification, int]:
        """Returns the largest model's terms, and the rows in its shortest regime. A narrower trend
        is tested against that model."""
        spec = replace(self.spec, trend=RESTRICTED_TREND, breaks=(0,) * self.max_breaks)
        return spec, self.candidates.dates[0] if self.max_breaks else self.sample.rows

    @property
    def ceiling(self) -> int:
        return robust_ceiling(self.sample, *self._largest_model())

    @property
    def searched(self) -> range | None:
        return self.candidates.dates if self.max_breaks else None

    def choose(self, stack: Floats, threads: int) -> Choices[Selection]:
        likelihoods, singular = self._fit(stack, threads)
        selection = select_models(likelihoods, self.method, self.spec.trend.restricted)
        lags, dates, statistics = selection.kept
        if singular:
            dates[list(singular)] = 0
        choices = Choices(statistics[:, :-1], lags, dates, singular, selection)
        return self.detrended(stack, choices, threads)

    def _fit(self, stack: Floats, threads: int) -> tuple[Likelihoods, Singular]:
        sample, orders = self.sample, orders_to_scan(self.method, self.orders)
        singular: Singular = {}
        with_breaks = []
        if self.max_breaks:
            model = self.spec.core_model(sample)
            scan = scan_dates(
                stack, model, orders, self.candidates.dates, False, threads, self.weigh_at
            )
            no_break = scan.no_break
            with_breaks.append(LikeliestDates(scan.dates[..., None], scan.with_break))
            for system in scan.collinear[:, 0].nonzero()[0].tolist():
                lags, date = scan.collinear[system].tolist()
                singular[system] = (lags, (date,) if date else ())
        else:
            no_break, singular = fit_stack(stack, sample, self.spec, orders, threads, self.weigh_at)
        for count in range(2, self.max_breaks + 1):
            pinned = self.method == "sc-diff"
            found = self.candidates.likeliest(stack, count, orders, pinned, threads)
            with_breaks.append(found)
            for system, order, choice in np.argwhere(np.isnan(found.log_dets[..., 0])).tolist():
                dates = tuple(filter(None, found.dates[system, order, choice].tolist()))
                singular.setdefault(system, (orders[order], dates))
        shape = sample.used_rows, len(sample.exog_names)
        fits = Likelihoods(
            no_break, with_breaks, orders, self.orders, *shape, self.statistic, self.criterion
        )
        return fits, singular

    def under_null(
        self, evidence: Selection, rank: int, model: Model, effort: Effort
    ) -> tuple[NullProcess, Self]:
        if self.signs is not None:
            return panel_model(self, evidence, rank), replace(self, asked_orders=self.orders)
        if not self.plan.robust:
            undetrended = replace(self, detrend=None) if self.detrend else self
            process = generating_model(undetrended, evidence, rank, effort)
            return process, replace(self, only_rank=rank)
        # Weights make false breaks rare. On real shocks the chosen model then holds the size as
        # well as the shrunken one, and has more power.
        near = tuple(order for order in self.orders if abs(order - model.lags) <= LAG_REACH)
        process = null_process(self.sample, model.spec, model.lags, rank)
        return process, replace(self, asked_orders=near, only_rank=rank)

    def searches(self, evidence: Selection) -> Sequence[BreakSearch | None]:
        if not self.max_breaks:
            return super().searches(evidence)
        ranks = range(len(self.sample.names) + 1)
        return [BreakSearch(SearchRecord(self, evidence, rank)) for rank in ranks]

    def date_sets(self, model: Model, rank: int, coverage: float) -> list[Positions]:
        return date_sets(self.candidates, model, rank, coverage, self.method == "break-vecm")

    def trend_test(self, rank: int) -> ChiSquareTest | None:
        return None if self.spec.trend == RESTRICTED_TREND else restriction_test(self, rank)

    def notes(self, model: Model, faults: list[str]) -> list[str]:
        remarks = search_notes(self.candidates, self.max_breaks, model.spec.breaks)
        return [*faults, *self.thin_sample_notes(model), *remarks]

    def describe(self, models: Sequence[Model], rank: int) -> Additions:
        return describe_search(self, models, rank)
