"""What every result of a single equation has: its sample, its warnings and its facts."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from cointrank._base import TrendName, counted
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import OfSample, Sample
from cointrank._equations.equation import TERMS, Terms
from cointrank._regression.description import option_facts
from cointrank._regression.specification import Specification
from cointrank._report import Reported


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OfEquation(Reported, OfSample):
    _sample: Sample = field(compare=False)
    _spec: Specification = field(compare=False)

    @property
    def trend(self) -> TrendName:
        """The deterministic terms."""
        return self._spec.trend.name

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the data seem to break. They are checked when first asked for."""
        return self._check()

    @abstractmethod
    def _check(self) -> tuple[AssumptionWarning, ...]: ...

    def _sample_dict(self) -> dict[str, Any]:
        return {
            "warnings": [warning.to_dict() for warning in self.warnings],
            "names": list(self.names),
            "trend": self.trend,
            "seasons": self._spec.seasons if self._spec.seasons > 1 else None,
            "sample": self._sample.timeline.to_dict(),
            **self._sample.treatment_dict(),
        }

    def _sample_facts(self, terms: str = "") -> Iterator[tuple[str, str]]:
        sample = self._sample
        yield "Sample", f"{sample.timeline.span()} ({counted(sample.rows, 'row')})"
        yield "Terms", terms or TERMS[cast(Terms, self.trend)]
        yield from option_facts(sample, self._spec)
