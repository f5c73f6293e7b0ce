"""The content of a report, apart from its medium."""

from collections.abc import Sequence
from typing import NamedTuple, Self


class Tested(str):
    """A cell whose first number has a p-value, so that LaTeX can give it stars."""

    pvalue: float | None

    def __new__(cls, text: str, pvalue: float | None = None) -> Self:
        cell = super().__new__(cls, text)
        cell.pvalue = pvalue
        return cell


class Grid(NamedTuple):
    """A table of text."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


class Report(NamedTuple):
    verdict: str
    grids: Sequence[Grid]
    facts: Sequence[tuple[str, str]]
    notes: Sequence[str]
    warnings: Sequence[str] = ()
    """They say what could make the verdict wrong. Unlike notes, they stand directly under it."""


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


def weighted_sum(weights: Sequence[float], names: Sequence[str], digits: int = 3) -> str:
    """Writes a weighted sum, as in "a - 0.5 b"."""
    terms = (
        f"{'-' if weight < 0 else '+'} {abs(weight):.{digits}g} {name}"
        for weight, name in zip(weights, names, strict=True)
        if weight
    )
    return " ".join(terms).removeprefix("+ 1 ")
