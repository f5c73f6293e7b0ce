"""What single equations share: the caller's options, the prepared sample and the core's form."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, Self

import numpy as np

from cointrank import _core
from cointrank._base import TRENDS, Floats, InputError, counted, validate
from cointrank._base.wording import USE_BY
from cointrank._data.overlap import is_stacked
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._data.sessions import NEGLIGIBLE
from cointrank._gaps.report import sample_notes
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.criteria import Criterion, checked_criterion, penalty
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.sample_size import require_room, require_session_rows
from cointrank._regression.specification import CACHED_ROWS, Specification
from cointrank._regression.weights import weighted

Terms = Literal["none", "constant", "trend"]
TERMS: dict[Terms, str] = {
    "none": "no deterministic terms",
    "constant": "a constant",
    "trend": "a constant and a linear trend",
}
MOST_BANDWIDTH = 100_000
# A regression must have this many rows beyond its coefficients.
SPARE_ROWS = 5


class Request(NamedTuple):
    """The options that every single equation takes, once they are checked."""

    lags: int | None
    max_lags: int | None
    criterion: Criterion
    bandwidth: int | None
    plan: Bootstrap

    @classmethod
    @validate.remembered
    def checked(
        cls,
        lags: object,
        max_lags: object,
        criterion: object,
        bandwidth: object,
        robust: object,
        significance: object = 0.05,
        bootstrap: object = 0,
        resample: object = "wild",
    ) -> Self:
        orders = validate.lag_orders(None, max_lags)
        return cls(
            None if lags is None else validate.lag_order(lags),
            orders[-1] if orders else None,
            checked_criterion(criterion),
            None
            if bandwidth is None
            else validate.whole_number("bandwidth", bandwidth, 0, MOST_BANDWIDTH),
            Bootstrap.checked(bootstrap, resample, significance, robust),
        )

    def lag_rule(self, ceiling: int) -> tuple[int, Criterion | None]:
        """Returns the largest order, and the criterion unless there is no choice."""
        most = self.lags or self.max_lags or ceiling
        return most, self.criterion if most > 1 and not self.lags else None


class Equation(NamedTuple):
    """A regression of the first series, apart from its data."""

    spec: Specification
    rows: int
    orders: tuple[int, ...]
    """There is one for each series or one for all. With a criterion they are ceilings."""
    criterion: Criterion | None = None
    bandwidth: int | None = None
    least: int = 0
    """The least order in a search for each series' own."""

    def terms(self, dummies: Floats | None = None) -> Floats:
        """Returns the deterministic terms and the dummies, with any restricted term last."""
        return np.hstack(self.spec.terms(np.empty((self.rows, 0)) if dummies is None else dummies))

    def core(self, weights: Floats | None = None, dummies: Floats | None = None) -> _core.Equation:
        if weights is None and dummies is None and self.rows * self.spec.seasons <= CACHED_ROWS:
            return _plain_core(self)
        return self._core(weights, dummies)

    def _core(self, weights: Floats | None = None, dummies: Floats | None = None) -> _core.Equation:
        charge = penalty(self.criterion, self.rows - max(self.orders)) if self.criterion else 0.0
        bandwidth = -1 if self.bandwidth is None else self.bandwidth
        terms, powers = self.terms(dummies), self.spec.trend.terms
        if weights is not None:  # A row that is left out must not count among the rows either.
            weights = np.where(weights == NEGLIGIBLE, 0.0, weights)
        return _core.Equation(terms, powers, weights, self.orders, charge, bandwidth, self.least)


_plain_core = functools.lru_cache(256)(Equation._core)


def read_equation(data: object, log: object, gaps: object) -> Sample:
    """Reads a dependent series and its regressors, over the rows that they share."""
    return with_regressors(read_sample(data, None, None, log, gaps).common_span("regression")[0])


def with_regressors(sample: Sample) -> Sample:
    if len(sample.names) < 2:
        raise InputError(
            f"The data has only the column {sample.names[0]!r}. Give the dependent series first, "
            "and then at least one other. To test one series, use unit_roots."
        )
    return sample


def prepared(sample: Sample, spec: Specification, robust: bool) -> Sample:
    """Returns the sample with any gaps filled, and with weights if the procedure is robust."""
    if not (sample.gaps or robust):
        return sample
    wide = replace(spec, trend=TRENDS["constant"])
    require_rows(sample, 1, (len(sample.names) + 1) * 2 + spec.seasons + len(sample.dummy_names))
    require_evidence(sample, wide, 1)
    sample = with_gaps_filled(sample, wide)
    sample = replace(sample, notes=(*sample.notes, *sample_notes(sample)))
    return weighted(sample, wide, 1) if robust else sample


def observed_weights(sample: Sample, of_changes: bool) -> Floats | None:
    """Returns the rows' weights, with zero where the response was filled. The fill assumes no
    relation, so such a row would pull the estimates towards having none."""
    if sample.gaps is None:
        return sample.weights
    is_filled = sample.gaps.missing[:, 0].copy()
    if of_changes:
        is_filled[1:] |= sample.gaps.missing[:-1, 0]
    return np.where(is_filled, 0.0, 1.0 if sample.weights is None else sample.weights)


def require_rows(sample: Sample, lags: int, regressors: int, lost: int = 0) -> None:
    """`lost` counts the rows that the regression lacks, beyond the first `lags`."""
    if sample.rows < (needed := lags + lost + regressors + SPARE_ROWS):
        remedy = "lower lags or max_lags (--lags, --max-lags)" if lags > 1 else "use fewer terms"
        raise InputError(
            f"Too few rows: the sample, {sample.timeline.span()}, has {sample.rows}, and this "
            f"regression on {counted(len(sample.names), 'series')} with {counted(lags, 'lag')} "
            f"needs at least {needed}. Supply more rows, or {remedy}."
            + f" {USE_BY}"
            * is_stacked(sample.notes)
        )
    require_session_rows(sample, lags, needed)
    require_room(sample, regressors)


def term_count(sample: Sample, spec: Specification) -> int:
    return spec.trend.terms + spec.seasons - 1 + len(sample.dummy_names)


def singular(sample: Sample, spec: Specification, orders: Sequence[int]) -> InputError:
    """Explains why a regression with up to these orders was singular."""
    return collinearity_error(sample, spec, affordable_order(max(orders), sample, spec))
