"""The content of a report, apart from its medium."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple


class Grid(NamedTuple):
    """A table of text. Every column is aligned right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


class Report(NamedTuple):
    verdict: str
    grids: Sequence[Grid]
    facts: Sequence[tuple[str, str]]
    notes: Sequence[str]
    warnings: Sequence[str] = ()
    """What could make the verdict wrong. Unlike notes, they stand directly under it."""


class Reported(ABC):
    """Prints as its report, at the prompt and in a notebook."""

    @abstractmethod
    def _report(self) -> Report: ...

    def __repr__(self) -> str:
        from cointrank._reports.text import as_text

        return as_text(self._report())

    def _repr_html_(self) -> str:
        from cointrank._reports.html import as_html

        return as_html(self._report())

    def to_html(self) -> str:
        """The report as a self-contained page, with its chart if matplotlib is installed."""
        from cointrank._reports.page import as_page, section_of

        return as_page("cointrank report", [section_of("", self)])

    def to_latex(self) -> str:
        """The report's tables. They need the booktabs package."""
        from cointrank._reports.latex import as_latex

        return as_latex(self._report())


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def fixed(value: float | None, digits: int = 3) -> str:
    return "n/a" if value is None else f"{value:.{digits}f}"


def pvalue_text(pvalue: float | None) -> str:
    if pvalue is not None and not 0.0001 <= pvalue <= 0.9999:
        return "<0.0001" if pvalue < 0.5 else ">0.9999"
    return fixed(pvalue, 4)


def yes_or_no(flag: bool | None) -> str:
    return {True: "yes", False: "no", None: "n/a"}[flag]
