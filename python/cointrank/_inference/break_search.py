"""The record of a search for breaks."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from cointrank._base import Floats, FrozenArrays, frozen, label_json
from cointrank._dates.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


class SearchSummary(NamedTuple):
    likeliest: tuple[tuple[Hashable, ...], ...]
    schwarz: tuple[float, ...]
    lags: int
    rank: int
    candidates: Timeline


class Record(Protocol):
    """What a procedure can tell of its search, once someone asks."""

    def summary(self) -> SearchSummary: ...
    def loglik(self, lags: int, rank: int) -> Floats: ...


@dataclass(frozen=True, eq=False)
class BreakSearch(FrozenArrays):
    """How the date was found, and how close the decision on the break was."""

    _record: Record

    @property
    def likeliest(self) -> tuple[tuple[Hashable, ...], ...]:
        """The most likely dates for each number of breaks from 0, whether or not they were kept."""
        return self._summary.likeliest

    @property
    def schwarz(self) -> tuple[float, ...]:
        """The Schwarz criterion for each number of breaks from 0. Lower is better in any units."""
        return self._summary.schwarz

    @property
    def lags(self) -> int:
        """The lag order at which the dates of a single break were compared."""
        return self._summary.lags

    @property
    def rank(self) -> int:
        """The rank under which the dates of a single break were compared."""
        return self._summary.rank

    @cached_property
    def loglik(self) -> Floats:
        """The Gaussian log-likelihood with a single break at each of `dates`."""
        return frozen(self._record.loglik(self.lags, self.rank))

    @cached_property
    def _summary(self) -> SearchSummary:
        return self._record.summary()

    @property
    def at(self) -> Hashable:
        """The most likely date of a single break."""
        return self.likeliest[1][0]

    @property
    def schwarz_no_break(self) -> float:
        """The criterion of the best model without a break."""
        return self.schwarz[0]

    @property
    def schwarz_break(self) -> float:
        """The criterion of the best model with a single break."""
        return self.schwarz[1]

    def __repr__(self) -> str:
        return (
            f"BreakSearch(at={self.at!r}, schwarz_break={self.schwarz_break:.3f}, "
            f"schwarz_no_break={self.schwarz_no_break:.3f}, lags={self.lags}, rank={self.rank})"
        )

    @property
    def dates(self) -> pd.Index:
        """The dates at which a break was tried."""
        return self._summary.candidates.index()

    def to_frame(self) -> pd.DataFrame:
        """A row for each date, with the log-likelihood of one break there."""
        import pandas as pd

        return pd.DataFrame({"loglik": self.loglik}, index=self.dates, copy=True)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        candidates = self._summary.candidates
        return {
            "at": label_json(self.at),
            "schwarz_break": self.schwarz_break,
            "schwarz_no_break": self.schwarz_no_break,
            "likeliest": [list(map(label_json, dates)) for dates in self.likeliest],
            "schwarz": list(self.schwarz),
            "lags": self.lags,
            "rank": self.rank,
            "dates": [label_json(candidates.label(row)) for row in range(candidates.rows)],
            "loglik": self.loglik.tolist(),
        }
