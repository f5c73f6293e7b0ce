"""`rank_test`'s options, and the whole procedure on a stack of systems of one shape."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cointrank import _options
from cointrank._arrays import Floats
from cointrank._data.sample import Sample
from cointrank._errors import InputError
from cointrank._rank.fixed_model import Singular, fit_stack
from cointrank._rank.procedures import METHODS, Method, Selection, orders_to_scan, select
from cointrank._rank.several_breaks import Breaks, Searcher
from cointrank._regression import sample_size
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.scan import Scan, candidate_dates, row_at, scan_dates
from cointrank._regression.specification import Specification

MOST_BREAKS = 3


class Found(NamedTuple):
    selection: Selection
    """Meaningless for the systems that failed."""
    singular: Singular
    scan: Scan | None


@dataclass(frozen=True)
class Search:
    method: Method
    orders: tuple[int, ...]
    """Empty until `for_sample`, if the caller left them open."""
    trim: float
    max_breaks: int

    @classmethod
    def checked(
        cls, method: object, max_lags: object, lags: object, trim: object, max_breaks: object
    ) -> "Search":
        """From the caller's arguments."""
        name = _options.one_of("method", method, METHODS)
        share = _options.number_between("trim", trim, 0, 0.5, 0.2)
        most = _options.whole_number(
            "max_breaks", max_breaks, int(name == "break-vecm"), MOST_BREAKS
        )
        if name != "vecm" and share * (most + 1) > 1:
            raise InputError(
                f"With trim={share:g} each regime takes at least that share of the sample, so "
                f"max_breaks={most} does not fit. Lower one of them."
            )
        return cls(
            name if most else "vecm",
            _options.lag_orders(lags, max_lags),
            share,
            0 if name == "vecm" else most,
        )

    @property
    def cost(self) -> float:
        """Roughly, in scans of one lag order."""
        return len(self.orders) * (1, 1, 300, 600)[self.max_breaks]

    def for_sample(self, sample: Sample, plain: Specification, robust: bool) -> "Search":
        largest = replace(plain, breaks=(0,) * self.max_breaks)
        shortest = row_at(self.trim, sample.rows) if self.max_breaks else sample.rows
        orders = orders_for(self.orders, sample, largest, robust, shortest)
        return Search(self.method, orders, self.trim, self.max_breaks)

    def searcher(self, sample: Sample, plain: Specification) -> Searcher:
        """Raises unless the model can be fitted at every candidate date."""
        dates, lags = candidate_dates(sample.rows, self.trim), self.orders[-1]
        largest = replace(plain, breaks=(0,) * self.max_breaks)
        shortest = sample_size.shortest_regime(largest, lags)
        for_trim = 0
        if self.max_breaks and dates[0] < shortest:
            for_trim = math.ceil(min(shortest / self.trim, 1e15) - 1e-9)
            if sample_size.rows_needed(sample, largest, lags) <= sample.rows:
                raise InputError(
                    f"Too few rows: the sample has {sample.rows}, and needs at least {for_trim} "
                    f"for trim={self.trim:g} to leave the {shortest} rows that a regime needs with "
                    f"lags up to {lags}. Supply more rows, raise trim, or lower lags or max_lags."
                )
        sample_size.require_rows(sample, largest, lags, at_least=for_trim)
        return Searcher(sample, plain, dates)

    def run(
        self, stack: Floats, searcher: Searcher, threads: int, keep_profile: bool = False
    ) -> Found:
        sample, orders = searcher.sample, orders_to_scan(self.method, self.orders)
        model = searcher.plain.core_model(sample)
        singular: Singular = {}
        scan, with_breaks = None, []
        if self.max_breaks:
            scan = scan_dates(stack, model, orders, searcher.dates, keep_profile, threads)
            no_break, with_breaks = scan.no_break, [Breaks(scan.dates[..., None], scan.with_break)]
            for system in scan.collinear[:, 0].nonzero()[0].tolist():
                lags, date = scan.collinear[system].tolist()
                singular[system] = (lags, (date,) if date else ())
        else:
            no_break, singular = fit_stack(stack, model, orders, (), threads)
        for count in range(2, self.max_breaks + 1):
            found = searcher.search(stack, count, orders, self.method == "sc-diff", threads)
            with_breaks.append(found)
            for system, order, slot in np.argwhere(np.isnan(found.log_dets[..., 0])).tolist():
                dates = tuple(filter(None, found.dates[system, order, slot].tolist()))
                singular.setdefault(system, (orders[order], dates))
        selection = select(
            no_break, with_breaks, self.method, self.orders, sample.rows, len(sample.exog_names)
        )
        return Found(selection, singular, scan)
