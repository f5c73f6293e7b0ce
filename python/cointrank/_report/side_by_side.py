"""Several results in one table, with a column for each, as in a paper."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from cointrank._base import InputError, label_text, name_text
from cointrank._report.content import (
    Column,
    Figures,
    Grid,
    Heading,
    Tested,
    fixed,
    pvalue_text,
    rounded,
)
from cointrank._report.latex import Style, latex_table, renamed, require_labels

if TYPE_CHECKING:
    import pandas as pd

USUAL_DIGITS = 3
Key = tuple[str, ...]


def side_by_side(columns: Mapping[str, Column], style: Style) -> str:
    """The keys are the columns' headings. Rows are matched by their labels."""
    digits = USUAL_DIGITS if style.digits is None else style.digits
    entries = [_entries(heading, own.frame, digits) for heading, own in columns.items()]
    keys = list(dict.fromkeys(key for own in entries for key in own))
    require_labels(style.names, (part for key in keys for part in key))

    rows: list[list[str]] = []
    for panel in dict.fromkeys(key[:-1] for key in keys):
        if panel:
            rows.append([Heading(": ".join(renamed(part, style) for part in panel))])
        elif rows:
            rows.append([Heading()])
        for key in (key for key in keys if key[:-1] == panel):
            upper, lower = zip(*(own.get(key, ("", "")) for own in entries), strict=True)
            rows.append([renamed(key[-1], style), *upper])
            rows += [["", *lower]] * any(lower)
    feet = [own.foot for own in columns.values()]
    foot = [
        [renamed(label, style), *(_foot_cell(own.get(label)) for own in feet)]
        for label in dict.fromkeys(label for own in feet for label in own)
    ]
    marks = {lower[:1] for own in entries for _, lower in own.values()}
    legend = {"(": "Standard errors in parentheses.", "[": "p-values in brackets."}
    notes = [text for mark, text in legend.items() if mark in marks]
    grid = Grid(["", *columns], [*rows, *[[Heading()]] * bool(rows and foot), *foot])
    return latex_table(grid, style._replace(digits=digits, names={}), notes=notes)


def _entries(heading: str, frame: pd.DataFrame, digits: int) -> dict[Key, tuple[str, str]]:
    """Returns each row's cell, and the one beneath it."""
    if "estimate" not in frame and "statistic" not in frame:
        raise InputError(
            f"Column {heading} of the table has no 'estimate' or 'statistic' to show. Typeset it "
            "alone, or give a frame with one of those columns."
        )
    is_estimate, keys = "estimate" in frame, _keys(frame)
    if len(set(keys)) < len(keys):
        raise InputError(f"Column {heading} of the table has two rows with the same label.")
    fields = ["estimate" if is_estimate else "statistic", "stderr", "pvalue"]
    try:
        numbers = frame.loc[:, frame.columns.isin(fields)].reindex(columns=fields).astype(float)
    except (TypeError, ValueError):
        raise InputError(
            f"In column {heading} of the table, {fields} must each be one column of numbers."
        ) from None
    entries: dict[Key, tuple[str, str]] = {}
    for key, (value, stderr, pvalue) in zip(keys, numbers.to_numpy().tolist(), strict=True):
        lower: str = ""
        # A coefficient that is fixed has no standard error but for rounding.
        if is_estimate and stderr > 1e-12 * abs(value):
            lower = Figures("({:f})", stderr)
            if "pvalue" not in frame:
                pvalue = math.erfc(abs(value) / stderr / math.sqrt(2))
        elif not is_estimate and not math.isnan(pvalue):
            lower = f"[{rounded(pvalue_text(pvalue), digits)}]"
        if is_estimate and lower and not round(stderr, digits):
            # The error would be shown as zero, so the pair gets the decimals that it needs.
            form = f".{1 - math.floor(math.log10(stderr))}f"
            entries[key] = Tested(Figures(format(value, form)), pvalue), f"({stderr:{form}})"
        elif not math.isnan(value):
            entries[key] = Tested(fixed(value), pvalue), lower
    return entries


def _keys(frame: pd.DataFrame) -> list[Key]:
    """Labels the rows by the index. If that only counts them, any columns of text stand for it."""
    import pandas as pd

    index = frame.index
    if index.nlevels == 1 and pd.api.types.is_integer_dtype(index):
        if index.name is not None:
            return [(f"{name_text(index.name).replace('_', ' ')} {label}",) for label in index]
        texts = frame.select_dtypes(exclude=["number", "bool"])
        if len(texts.columns):
            return [tuple(map(name_text, row)) for row in texts.itertuples(index=False)]
    return [tuple(map(_label, key if index.nlevels > 1 else (key,))) for key in index]


def _label(label: object) -> str:
    return name_text(label) if isinstance(label, tuple) else label_text(label)


def _foot_cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    is_fraction = isinstance(value, Real) and not isinstance(value, Integral)
    return fixed(float(value)) if is_fraction else label_text(value)
