"""The result of testing a single hypothesis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from cointrank._base import TINY
from cointrank._distributions.decision import Decision
from cointrank._report import Grid, Report, Reported, Tested, fixed, percent, pvalue_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, kw_only=True)
class HypothesisTest(Reported, Decision):
    """The outcome of testing one hypothesis."""

    null: str
    """The null hypothesis, in words."""
    alternative: str
    """The alternative, in words."""
    significance: float
    """The level of the test."""
    notes: tuple[str, ...] = ()
    """Routine remarks."""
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
        """The test as a frame of one row."""
        import pandas as pd

        fields = ("statistic", "pvalue", "critical_value", "rejected")
        row = {name: getattr(self, name) for name in fields}
        return pd.DataFrame(row, index=pd.Index([self.null], name="null"))

    def _report(self) -> Report:
        level = percent(self.significance)
        outcome = "rejected" if self.rejected else "not rejected"
        verdict = f"The null that {self.null} is {outcome} at the {level} level."
        grid = Grid(("statistic", f"{level} critical", "p-value"), [decision_cells(self)])
        facts = [("Alternative", self.alternative), *self._facts]
        return Report(verdict, [grid], facts, self.notes)


@dataclass(frozen=True, repr=False, kw_only=True)
class ChiSquareTest(HypothesisTest):
    """A test whose statistic is chi-square in large samples."""

    df: int
    """The degrees of freedom."""

    @classmethod
    def _of(
        cls,
        statistic: float,
        df: int,
        significance: float,
        facts: Sequence[tuple[str, str]] = (),
        **fields: Any,
    ) -> Self:
        from scipy.special import chdtri

        pvalue = chi_square_pvalue(statistic, df)
        return cls(
            statistic=statistic,
            df=df,
            pvalue=pvalue,
            critical_value=float(chdtri(df, significance)) if df else 0.0,
            rejected=pvalue < significance,
            pvalue_source="exact",
            asymptotic_pvalue=pvalue,
            significance=significance,
            _facts=(*facts, ("p-value", f"chi-square({df})")),
            **fields,
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {**super().to_dict(), "df": self.df}


def decision_cells(test: Decision) -> list[str]:
    statistic = Tested(fixed(test.statistic), test.pvalue)
    return [statistic, fixed(test.critical_value), pvalue_text(test.pvalue)]


def chi_square_pvalue(statistic: float, df: int) -> float:
    from scipy.special import chdtrc

    return max(float(chdtrc(df, statistic)), TINY) if df else 1.0
