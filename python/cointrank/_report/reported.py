"""The base of every result: one report, shown in any medium."""

from abc import ABC, abstractmethod

from cointrank._report.content import Report
from cointrank._report.text import as_text


class Reported(ABC):
    """Prints as its report, at the prompt and in a notebook."""

    _chart_leads = False
    """Whether a page shows its chart before its tables."""

    @abstractmethod
    def _report(self) -> Report: ...

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        from cointrank._report.html import as_html

        return as_html(self._report())

    def to_html(self) -> str:
        """The report as a self-contained page, with its chart if matplotlib is installed."""
        from cointrank._report.page import as_page, section_of

        return as_page("cointrank report", [section_of("", self)])

    def to_latex(self, *, caption: str = "", label: str = "", stars: bool = False) -> str:
        """The report's tables, for the booktabs package.

        `caption` replaces that of a lone table, and goes before those of several. `label` is for
        \\ref, and several tables add -1, -2, ... to it. `stars` marks p-values below 0.1, 0.05 and
        0.01.
        """
        from cointrank._report.latex import Style, as_latex

        return as_latex(self._report(), Style.checked(caption, label, stars))
