"""The keyword arguments that all batch functions share, checked once."""

from dataclasses import dataclass, replace
from typing import Any, TypedDict

from cointrank._base import InputError, TrendName, validate
from cointrank._calendar.seasons import cycle_of
from cointrank._data.gaps import Fill, is_fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._distributions.limit import Detrend, Statistic
from cointrank._distributions.null import no_limit_reason
from cointrank._inference.procedure import Procedure
from cointrank._rank_tests.options import (
    DEFAULT,
    JOHANSEN_ONLY,
    SEARCH_ONLY,
    CheckedOptions,
    Options,
)
from cointrank._regression.criteria import Criterion
from cointrank._regression.resampling import Resample
from cointrank._unknown_breaks.steps import METHODS


class RankOptions(TypedDict, total=False):
    """These are the options of `rank_test`; or, with method="johansen", those of `johansen`."""

    method: str
    robust: bool
    log: Log
    gaps: Fill
    max_lags: validate.MaxLags
    lags: int | None
    lag_criterion: Criterion
    significance: float
    seasons: int | None
    bootstrap: int
    resample: Resample
    trim: float
    max_breaks: int
    trend: TrendName
    detrend: Detrend | None
    statistic: Statistic


@dataclass(frozen=True)
class Batch(CheckedOptions):
    """The test to run on every system, apart from their shape."""

    log: Log = False
    fills: bool = False

    @classmethod
    def checked(cls, options: RankOptions) -> "Batch":
        method = options.get("method", DEFAULT.method)
        validate.one_of("method", method, (*METHODS, "johansen"))
        others = {"method", "breaks", *(SEARCH_ONLY if method == "johansen" else JOHANSEN_ONLY)}
        allowed = [name for name in Options._fields if name not in others]
        if unknown := sorted(options.keys() - {"method", *allowed}):
            raise InputError(
                f"{unknown[0]} is not an option of method={method!r}, whose options are "
                f"{', '.join(allowed)}."
            )
        given = Options(**options)
        return replace(cls.of(given), log=given.log, fills=is_fill(given.gaps))

    @property
    def has_quick_pass(self) -> bool:
        """Whether one call of the core can rank a whole stack without a bootstrap."""
        has_limit = not self.max_breaks or self.trend != "constant"
        return has_limit and self.max_breaks < 2 and not self.detrend

    def season_notes(self, timeline: Timeline) -> tuple[str, ...]:
        """Returns notes on the seasons, if the dates show that rows are missing."""
        cycle = cycle_of(timeline, self.seasons) if self.seasons else None
        return cycle.notes if cycle else ()

    def procedure(self, sample: Sample, breaks: object = ()) -> Procedure[Any]:
        """Also refuses a test without p-values, of which a batch could report nothing."""
        procedure = super().procedure(replace(sample, fills=True) if self.fills else sample, breaks)
        if not (self.max_breaks or procedure.plan.samples or procedure.limit(0).is_pivotal):
            raise InputError(no_limit_reason(procedure.limit(0)))
        return procedure
