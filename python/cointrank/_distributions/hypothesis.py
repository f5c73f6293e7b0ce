"""The result of testing a single hypothesis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cointrank._distributions.decision import Decision
from cointrank._report import Grid, Report, Reported, fixed, percent, pvalue_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, kw_only=True)
class HypothesisTest(Reported, Decision):
    null: str
    alternative: str
    significance: float
    notes: tuple[str, ...] = ()
    _facts: tuple[tuple[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {
            **super().to_dict(),
            "null": self.null,
            "alternative": self.alternative,
            "significance": self.significance,
            "notes": list(self.notes),
        }

    def to_frame(self) -> pd.DataFrame:
        """A single row."""
        import pandas as pd

        fields = ("statistic", "pvalue", "critical_value", "rejected")
        row = {name: getattr(self, name) for name in fields}
        return pd.DataFrame(row, index=pd.Index([self.null], name="null"))

    def _report(self) -> Report:
        level = percent(self.significance)
        outcome = "rejected" if self.rejected else "not rejected"
        verdict = f"The null that {self.null} is {outcome} at the {level} level."
        row = (fixed(self.statistic), fixed(self.critical_value), pvalue_text(self.pvalue))
        grid = Grid(("statistic", f"{level} critical", "p-value"), [row])
        return Report(
            verdict, [grid], [("Alternative", self.alternative), *self._facts], self.notes
        )
