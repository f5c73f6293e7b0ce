"""The content of a report, apart from its medium."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

if TYPE_CHECKING:
    import pandas as pd

LEAST_PVALUE_DIGITS = 3


class Figures(str):
    """A cell that keeps its numbers in full, so that LaTeX can round them anew."""

    form: str
    numbers: tuple[float, ...]

    def __new__(cls, form: str, *numbers: float) -> Self:
        cell = super().__new__(cls, form.format(*numbers))
        cell.form, cell.numbers = form, numbers
        return cell


class Pvalue(Figures):
    """A p-value, which is never rounded to 0 or 1."""


class StandardError(Figures):
    """A standard error, which is never rounded to 0."""


class Heading(str):
    """The one cell of a row that opens a part of a table. If it is empty, the row is a rule."""


class Tested(str):
    """A cell whose first number has a p-value, so that LaTeX can give it stars."""

    pvalue: float | None
    text: str

    def __new__(cls, text: str, pvalue: float | None = None) -> Self:
        cell = super().__new__(cls, text)
        cell.pvalue, cell.text = pvalue, text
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


class Column(NamedTuple):
    """What one result shows in a table of several."""

    frame: pd.DataFrame
    """It has an "estimate" with its "stderr", or else a "statistic", and may have a "pvalue". The
    index labels the rows, and its outer levels are headings."""
    foot: Mapping[str, object]
    """The numbers or words for the foot of the table, by their labels."""


def rounded(cell: str, digits: int) -> str:
    """Writes a cell with so many decimals, if it has kept its numbers."""
    if isinstance(cell, Tested):
        return Tested(rounded(cell.text, digits), cell.pvalue)
    if isinstance(cell, Pvalue):
        return pvalue_text(cell.numbers[0], max(digits, LEAST_PVALUE_DIGITS))
    if isinstance(cell, StandardError) and not round(cell.numbers[0], digits):
        return cell
    if isinstance(cell, Figures):
        return Figures(re.sub(r"{.*?}", f"{{:z.{digits}f}}", cell.form), *cell.numbers)
    return cell


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def fixed(value: float | None, digits: int = 3) -> str:
    return "n/a" if value is None else Figures(f"{{:.{digits}f}}", value)


def pvalue_text(pvalue: float | None, digits: int = 4) -> str:
    if pvalue is None:
        return fixed(None)
    least, most = 1 / 10**digits, (10**digits - 1) / 10**digits
    if least <= pvalue <= most:
        return Pvalue(f"{{:.{digits}f}}", pvalue)
    return Pvalue(f"<{least:.{digits}f}" if pvalue < 0.5 else f">{most:.{digits}f}", pvalue)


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
