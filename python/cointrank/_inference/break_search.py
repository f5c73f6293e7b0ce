"""The record of a search for breaks."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cointrank._base import Floats, FrozenArrays, label_json
from cointrank._data.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class BreakSearch(FrozenArrays):
    """How the date was found, and how close the decision on the break was."""

    likeliest: tuple[tuple[Hashable, ...], ...]
    """The most likely dates for each number of breaks from 0, whether or not they were kept."""
    schwarz: tuple[float, ...]
    """For each number of breaks from 0. The lowest is preferred, and units do not matter."""
    lags: int
    rank: int
    """The lag order and rank under which the dates of a single break were compared."""
    loglik: Floats
    """The Gaussian log-likelihood with a single break at each of `dates`."""
    _candidates: Timeline

    @property
    def at(self) -> Hashable:
        """The most likely date of a single break."""
        return self.likeliest[1][0]

    @property
    def schwarz_no_break(self) -> float:
        return self.schwarz[0]

    @property
    def schwarz_break(self) -> float:
        """With a single break."""
        return self.schwarz[1]

    def __repr__(self) -> str:
        return (
            f"BreakSearch(at={self.at!r}, schwarz_break={self.schwarz_break:.3f}, "
            f"schwarz_no_break={self.schwarz_no_break:.3f}, lags={self.lags}, rank={self.rank})"
        )

    @property
    def dates(self) -> pd.Index:
        return self._candidates.index()

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"loglik": self.loglik}, index=self.dates, copy=True)

    def to_dict(self) -> dict[str, Any]:
        candidates = self._candidates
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
