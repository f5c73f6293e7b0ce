"""What a test of many systems returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import Floats, FrozenArrays, Mask, Positions, as_lists, counted, frozen
from cointrank._report import Grid, Report, Reported, percent

if TYPE_CHECKING:
    import pandas as pd

NONE = -1


def _rejected(statistics: Floats, critical_values: Floats) -> Mask:
    """A negative critical value is a t-ratio's, which rejects below it."""
    return np.where(critical_values < 0, statistics < critical_values, statistics > critical_values)


class Outcome(NamedTuple):
    """Holds one chunk of systems. Lags and breaks have a last entry for the model of full rank."""

    statistic: Floats
    pvalue: Floats
    critical_value: Floats
    lags: Positions
    breaks: Positions
    """The axes are system, rank and break. Zero stands for no break."""
    failures: dict[int, str]

    @property
    def rank(self) -> Positions:
        rank: Positions = _rejected(self.statistic, self.critical_value).cumprod(axis=1).sum(axis=1)
        rank[list(self.failures)] = NONE
        return rank


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchResult(Reported, FrozenArrays):
    """Arrays by system, then by null rank. A system that failed has rank -1, and NaN elsewhere."""

    rank: Positions
    """For each system, the first null rank that is not rejected, or -1 if it failed."""
    statistic: Floats
    """The test statistics, by system and null rank."""
    pvalue: Floats
    """The p-values, by system and null rank."""
    critical_value: Floats
    """The critical values, by system and null rank."""
    lags: Positions
    """The lag orders, by system and null rank."""
    breaks: Positions
    """The first row of each later regime, by system, null rank and break, or -1 for none."""
    significance: float
    """The level of each test."""
    seed: int | None
    """The seed of whatever was simulated."""
    _failures: tuple[tuple[int, str], ...]

    @property
    def failures(self) -> dict[int, str]:
        """The reason for each system that could not be tested."""
        return dict(self._failures)

    @property
    def rejection_rates(self) -> Floats:
        """The share of tested systems that reject each null rank: a size if true, else a power."""
        return self._share(_rejected(self.statistic, self.critical_value).sum(axis=0))

    @property
    def rank_shares(self) -> Floats:
        """How often each rank from 0 to n was selected, among the systems tested."""
        counts = np.bincount(self.rank[self.rank != NONE], minlength=self.statistic.shape[1] + 1)
        return self._share(counts)

    def to_frame(self) -> pd.DataFrame:
        """A row for each system and null rank."""
        import pandas as pd

        systems, n = self.statistic.shape
        columns = {"rank": self.rank.repeat(n)}
        for name in ("statistic", "pvalue", "critical_value", "lags"):
            columns[name] = getattr(self, name).ravel()
        for number, dates in enumerate(np.moveaxis(self.breaks, -1, 0), start=1):
            columns[f"break_{number}"] = dates.ravel()
        index = pd.MultiIndex.from_product([range(systems), range(n)])
        return pd.DataFrame(columns, index.set_names(["system", "null_rank"]))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold, with None for NaN."""
        plain = {name: getattr(self, name).tolist() for name in ("rank", "lags", "breaks")}
        for name in ("statistic", "pvalue", "critical_value"):
            plain[name] = as_lists(getattr(self, name))
        failures = [{"system": system, "reason": reason} for system, reason in self._failures]
        return {**plain, "significance": self.significance, "seed": self.seed, "failures": failures}

    def _share(self, counts: Positions) -> Floats:
        tested = len(self.rank) - len(self._failures)
        return counts / (tested or np.nan)

    def _report(self) -> Report:
        notes = [f"System {system}: {reason}" for system, reason in self._failures[:3]]
        systems = counted(len(self.rank), "system")
        if len(self._failures) == len(self.rank):
            return Report(f"None of the {systems} could be tested.", [], [], notes)
        rates = [f"{rate:.1%}" for rate in self.rejection_rates]
        with_break = self._share((self.breaks != NONE).any(axis=2).sum(axis=0))
        rows = zip(
            map(str, range(len(rates) + 1)),
            (f"{share:.1%}" for share in self.rank_shares),
            [*rates, ""],
            [*(f"{share:.1%}" for share in with_break), ""],
            strict=True,
        )
        facts = [("Series", str(len(rates)))] * (not (self.critical_value < 0).any())
        facts += [("Failed", str(len(self._failures)))]
        facts += [("Seed", str(self.seed))] * (self.seed is not None)
        return Report(
            f"Rank tests of {systems} at the {percent(self.significance)} level.",
            [Grid(["rank", "selected", "rejected as the null", "tested with a break"], list(rows))],
            facts,
            notes,
        )


def combine(chunks: Sequence[Outcome], significance: float, seed: int | None) -> BatchResult:
    def joined(name: str) -> Any:
        return np.concatenate([getattr(chunk, name) for chunk in chunks])

    starts = np.cumsum([0, *(len(chunk.lags) for chunk in chunks)]).tolist()
    breaks = joined("breaks")[:, :-1]
    names = ("rank", "statistic", "pvalue", "critical_value")
    return BatchResult(
        **{name: frozen(joined(name)) for name in names},
        lags=frozen(joined("lags")[:, :-1].copy()),
        breaks=frozen(np.where(breaks > 0, breaks, NONE)),
        significance=significance,
        seed=seed,
        _failures=tuple(
            (start + system, reason)
            for start, chunk in zip(starts, chunks, strict=False)
            for system, reason in sorted(chunk.failures.items())
        ),
    )
