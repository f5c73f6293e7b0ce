"""The bootstrap for `rank_test`, in which every sample repeats the whole search.

Samples come from the best model with a break, even where the criterion dropped the break: one that
is real but was missed would otherwise be missing from them all. A searched date flatters that model
in two ways, and both are undone. Its break is shrunk by the share of the fit that a search finds in
samples without one, and its residuals are scaled up for their leverage.

The robust test draws from the model that it chose. Its weights make false breaks rare, and on real
shocks this holds the size as well and has more power.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from cointrank._arrays import Floats, column_sizes
from cointrank._progress import Effort
from cointrank._rank.bootstrap import Bootstrap, NullProcess, null_process
from cointrank._rank.decision import Decision
from cointrank._rank.limit_table import limit_table
from cointrank._rank.procedures import Selection, break_penalty
from cointrank._rank.search import Search
from cointrank._rank.several_breaks import Searcher
from cointrank._regression.design import build_design, leverages, unit_free
from cointrank._regression.specification import Specification

# Samples without a break. Only their mean gain is used, so a few will do.
PILOT_SAMPLES = 19
# How far from the data's own lag order a sample of the robust test may choose.
LAG_REACH = 1


@dataclass(frozen=True)
class SearchBootstrap:
    search: Search
    searcher: Searcher
    selection: Selection
    """On the data."""
    plan: Bootstrap
    effort: Effort

    def decide(
        self, asymptotic: Decision, rank: int, spec: Specification, lags: int
    ) -> tuple[Decision, list[str]]:
        """Samples choose different models, so they are compared by their asymptotic p-values. Each
        is then turned into the statistic that would have it under the data's own model."""
        sample, significance = self.searcher.sample, self.plan.significance
        dim, exog = len(sample.names) - rank, len(sample.exog_names)
        limits = limit_table(sample.rows, dim, exog, significance, self.effort, rough=True)
        own, search = limits.distribution(spec.breaks), self.search
        if self.plan.robust:
            near = tuple(order for order in search.orders if abs(order - lags) <= LAG_REACH)
            search, process = replace(search, orders=near), null_process(sample, spec, lags, rank)
        else:
            process = self.process(rank)

        def compute(stack: Floats) -> Floats:
            selection, singular, _ = search.run(stack, self.searcher, self.effort.threads)
            values = selection.chosen(selection.statistic)[:, rank]
            dates = selection.chosen(selection.dates)[:, rank]
            values[list(singular)], dates[list(singular)] = np.nan, 0
            pvalues = limits.evaluate(values, dates)[0]
            fitted = np.isfinite(pvalues)
            values[fitted] = own.isf(pvalues[fitted])
            return values

        draws, faults = self.plan.draw(
            asymptotic.statistic, process, compute, self.effort, search.cost
        )
        return self.plan.decide(asymptotic, draws), faults

    def process(self, rank: int) -> NullProcess:
        _, _, orders, schwarz, dates = (field[0, rank] for field in self.selection)
        count = 1 + int(schwarz[1:].argmin()) if len(schwarz) > 1 else 0
        spec = replace(self.searcher.plain, breaks=tuple(dates[count, :count].tolist()))
        lags = int(orders[count])
        fitted = null_process(self.searcher.sample, spec, lags, rank)
        fitted = replace(fitted, residuals=fitted.residuals * self._inflation(spec, lags))
        if not count:
            return fitted
        unbroken = replace(fitted, drift=self._unbroken_drift(fitted, spec, lags))
        found = float(self._gains(self.selection, rank, count)[0])
        spurious = self._spurious_gain(unbroken, count)
        # A gain in likelihood grows with the square of the break.
        share = math.sqrt(1 - spurious / found) if found > spurious else 0.0
        return replace(fitted, drift=unbroken.drift + share * (fitted.drift - unbroken.drift))

    def _inflation(self, spec: Specification, lags: int) -> Floats:
        design = build_design(unit_free(self.searcher.sample, spec), spec, lags)
        left = 1 - leverages(design.matrix()[:, : sum(design.widths)])
        factors = np.ones((len(design.responses), 1))
        # Nothing is left in a row that one of the caller's dummies fits exactly.
        factors[design.free_rows, 0] = np.where(left > 1e-9, left, 1.0) ** -0.5
        return factors

    def _unbroken_drift(self, fitted: NullProcess, spec: Specification, lags: int) -> Floats:
        """The first regime's terms throughout, with the seasons and dummies as they are."""
        free, tied = spec.terms(self.searcher.sample.dummies[lags:], start=lags)
        terms, rows, count = np.hstack([free, tied]), fitted.free_rows, len(spec.breaks)
        terms /= column_sizes(terms)
        weights = np.linalg.lstsq(terms[rows], fitted.drift[rows], rcond=None)[0]
        weights[1 : count + 1] = weights[-count:] = 0
        drift: Floats = terms @ weights
        return drift

    def _spurious_gain(self, unbroken: NullProcess, count: int) -> float:
        assert self.plan.kind
        pilot, gains = self.effort.pilot(), []
        for stack in unbroken.stacks(PILOT_SAMPLES, self.plan.kind, pilot, self.search.cost):
            selection, singular, _ = self.search.run(stack, self.searcher, pilot.threads)
            gains += np.delete(
                self._gains(selection, unbroken.rank, count), list(singular)
            ).tolist()
        return max(float(np.mean(gains)), 0.0) if gains else 0.0

    def _gains(self, selection: Selection, rank: int, count: int) -> Floats:
        """How far so many breaks lower the criterion, before they pay their penalty."""
        sample, schwarz = self.searcher.sample, selection.schwarz[:, rank]
        penalty = break_penalty(self.search.method, rank, len(sample.names), sample.rows)
        return schwarz[:, 0] - schwarz[:, count] + count * penalty
