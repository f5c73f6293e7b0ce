"""What the checks look at, and the regression that they share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cointrank._base import some_of
from cointrank._checks.warning import AssumptionWarning, Code, as_arguments
from cointrank._data.names import label_of
from cointrank._data.sample import Sample
from cointrank._regression.design import Design, unit_free
from cointrank._regression.estimates import Estimates
from cointrank._regression.specification import Specification
from cointrank._regression.weights import RowSizes, row_sizes

ROBUST = {"robust": True}
USE_ROBUST = f"Use {as_arguments(ROBUST)}"


@dataclass(frozen=True, eq=False)
class Subject:
    """A rank test's chosen model, or a fitted one."""

    sample: Sample
    spec: Specification
    lags: int
    rank: int
    searched: range | None = None
    """The dates that were tried, if the breaks were found and not given."""
    is_test: bool = True
    bootstrapped: bool = False
    significance: float = 0.05
    most_lags: int = 1
    """The largest order that was tried."""
    fit: tuple[Design, Estimates] | None = None
    """A fitted model's own design and estimates, with any restrictions."""
    given: tuple[int, ...] | None = None
    """The breaks that the caller named, or None if the call takes none."""
    forecasts: bool = True
    """Whether a model has forecasts, so that a warning should speak of them."""
    takes_sessions: bool = False
    """Whether the call has that option, so that a warning may point to it."""

    @property
    def robust(self) -> bool:
        return self.sample.weighting is not None

    @cached_property
    def sizes(self) -> RowSizes:
        # A break that was found may be no more than an outlier.
        jumps = () if self.searched else self.spec.breaks
        return row_sizes(self.sample, self.spec, self.lags, jumps)

    @cached_property
    def weighted(self) -> Sample:
        """The checks are weighted even if the subject is not, so that an outlier sets off its own
        warning and no other."""
        return replace(unit_free(self.sample, self.spec), weighting=self.sizes.weighting())

    def named(self, columns: Iterable[int]) -> str:
        return some_of(self._names(columns))

    def warning(
        self,
        code: Code,
        message: str,
        columns: Iterable[int] = (),
        rows: Iterable[int] = (),
        remedy: dict[str, Any] | None = None,
    ) -> AssumptionWarning:
        labels = self.sample.timeline.labels_at(rows)
        series = tuple(map(label_of, self._names(columns)))
        return AssumptionWarning(code, message, series, labels, remedy and dict(remedy))

    def with_breaks(self, dates: Iterable[int]) -> dict[str, Any] | None:
        """Returns the remedy that adds these breaks, if the call takes any."""
        if self.given is None:
            return None
        return {"breaks": list(self.sample.timeline.labels_at(sorted({*self.given, *dates})))}

    def _names(self, columns: Iterable[int]) -> tuple[str, ...]:
        """Columns count from the first modelled series, so the exogenous ones are negative."""
        names, exogenous = self.sample.all_names, len(self.sample.exog_names)
        return tuple(names[exogenous + column] for column in columns)
