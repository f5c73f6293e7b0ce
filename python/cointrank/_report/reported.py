"""The base of every result: one report, shown in any medium."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from numbers import Real
from typing import Any

from cointrank._base import InputError
from cointrank._report.content import Column, Report
from cointrank._report.text import as_text

# A result that has a number by one of these names shows it at the foot of its column.
FOOT = {
    "rank": "Rank",
    "lags": "Lags",
    "df": "Degrees of freedom",
    "nobs": "Rows",
    "loglik": "Log-likelihood",
}


class Reported(ABC):
    """Prints as its report, at the prompt and in a notebook."""

    _chart_leads = False
    """Whether a page shows its chart before its tables."""

    @abstractmethod
    def _report(self) -> Report: ...

    def _column(self) -> Column:
        """Returns what this result shows in a table of several."""
        if not hasattr(self, "to_frame"):
            raise InputError(f"A {type(self).__name__} has no estimates to set beside others.")
        frame = self.to_frame()
        foot: dict[str, object] = {}
        for name, label in FOOT.items():
            # A column of the frame with one value throughout can stand for the attribute.
            shared = frame[name].tolist() if name in frame else []
            usual = shared[0] if shared and shared.count(shared[0]) == len(shared) else None
            with contextlib.suppress(InputError):  # A test without p-values finds no rank.
                value = getattr(self, name, usual)
                foot |= {label: value} if isinstance(value, Real) else {}
        return Column(frame, foot)

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        from cointrank._report.html import as_html

        return as_html(self._report())

    def to_html(self) -> str:
        """The report as a self-contained page, with its chart if matplotlib is installed."""
        from cointrank._report.page import as_page, section_of

        return as_page("cointrank report", [section_of("", self)])

    def to_latex(
        self,
        *,
        caption: str = "",
        label: str = "",
        stars: bool = False,
        digits: int | None = None,
        names: Mapping[Any, str] | None = None,
    ) -> str:
        """The report's tables, for the booktabs package.

        `caption` replaces that of a lone table, and goes before those of several. `label` is for
        \\ref, and several tables add -1, -2, ... to it. `stars` marks p-values below 0.1, 0.05 and
        0.01. `digits` sets the number of decimals, and lines them up. `names` replaces labels, as
        in {"relation 1": "money demand"}.
        """
        from cointrank._report.latex import Style, as_latex

        return as_latex(self._report(), Style.checked(caption, label, stars, digits, names))
