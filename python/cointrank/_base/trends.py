"""Johansen's five cases for the deterministic terms."""

from dataclasses import dataclass
from typing import Literal

TrendName = Literal["none", "restricted-constant", "constant", "restricted-trend", "trend"]


@dataclass(frozen=True, slots=True)
class Trend:
    name: TrendName
    case: int
    unrestricted: int
    """How many powers of time, from the zeroth, enter the equations freely."""
    restricted: bool
    """Whether the next power enters through the cointegrating relations."""
    assumption: str

    def __hash__(self) -> int:
        return self.case

    @property
    def terms(self) -> int:
        """The number of deterministic regressors in each regime."""
        return self.unrestricted + self.restricted

    @property
    def drifts(self) -> bool:
        """Whether the limit assumes that a power of time dominates one of the common trends."""
        return self.unrestricted > 0 and not self.restricted


TRENDS: dict[str, Trend] = {
    trend.name: trend
    for trend in (
        Trend("none", 1, 0, False, "the series have no drift and the relations have mean zero"),
        Trend("restricted-constant", 2, 0, True, "the series have no drift"),
        Trend("constant", 3, 1, False, "the series do drift, and the relations have no trend"),
        Trend("restricted-trend", 4, 1, True, "series and relations may have linear trends"),
        Trend("trend", 5, 2, False, "the series do have a quadratic trend"),
    )
}
RESTRICTED_TREND = TRENDS["restricted-trend"]
