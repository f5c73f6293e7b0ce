"""A frame as a report, and as a table in LaTeX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from cointrank._base import InputError, label_text, name_text
from cointrank._report.content import Column, Grid, Report, Tested, fixed, pvalue_text, yes_or_no
from cointrank._report.reported import Reported

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Table(Reported):
    """Numbers that are laid out for reading. `to_frame` has them in full."""

    _frame: pd.DataFrame
    _content: Report

    def to_frame(self) -> pd.DataFrame:
        """The numbers behind the table."""
        return self._frame.copy()

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        from cointrank._report.records import as_records

        rows = self._frame.reset_index(drop=self._frame.index.name is None)
        return {"rows": as_records(rows), "notes": list(self._content.notes)}

    def _report(self) -> Report:
        return self._content


def to_latex(
    table: Any,
    *,
    caption: str = "",
    label: str = "",
    stars: bool = False,
    digits: int | None = None,
    names: Mapping[Any, str] | None = None,
) -> str:
    """A result or a frame, such as a model's `diagnostics()`, in LaTeX for the booktabs package.

    A list of results or frames gives one table with a column for each, and a dict's keys are the
    columns' headings. Estimates have their standard errors beneath, and statistics their p-values.
    `digits` sets the number of decimals, which is 3 in such a table, and lines them up. `names`
    replaces labels, as in {"relation 1": "money demand"}.

    A frame's index labels the rows. With `stars`, its column "estimate", or else "statistic", is
    marked where "pvalue" is below 0.1, 0.05 and 0.01. `label` is for \\ref.
    """
    import pandas as pd

    from cointrank._report.latex import Style, cells_of, latex_table, require_labels
    from cointrank._report.side_by_side import side_by_side

    if isinstance(table, Reported):
        return table.to_latex(caption=caption, label=label, stars=stars, digits=digits, names=names)
    style = Style.checked(caption, label, stars, digits, names)
    if isinstance(table, list | tuple | Mapping):
        return side_by_side(_columns(table), style)
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            "to_latex takes a result or a pandas frame, or a list or dict of them, not "
            f"{type(table).__name__}."
        )
    frame = table.to_frame(table.name or "") if isinstance(table, pd.Series) else table
    keys = [key if isinstance(key, tuple) else (key,) for key in frame.columns]
    labels = _row_labels(frame.index)
    header = [*(name_text(name or "") for name in frame.index.names)][: len(labels)]
    columns = [
        *labels,
        *(_cells(frame, keys, place, digits is not None) for place in range(len(keys))),
    ]
    grid = Grid([*header, *(name_text(key[-1]) for key in keys)], list(zip(*columns, strict=True)))
    groups = [*[""] * len(labels), *(name_text(key[:-1]) for key in keys)]
    require_labels(style.names, [*cells_of(grid), *groups])
    return latex_table(grid, style, groups if any(groups) else ())


def _columns(results: Any) -> dict[str, Column]:
    import pandas as pd

    if not isinstance(results, Mapping):
        results = {f"({number})": own for number, own in enumerate(results, start=1)}
    columns = {}
    for heading, own in results.items():
        if not isinstance(own, Reported | pd.DataFrame):
            raise InputError(
                f"Column {heading} of the table must be a result or a pandas frame, not "
                f"{type(own).__name__}."
            )
        columns[name_text(heading)] = (
            own._column() if isinstance(own, Reported) else Column(own, {})
        )
    if not columns or len(columns) < len(results):
        raise InputError("to_latex needs one or more results, with different headings.")
    return columns


def _row_labels(index: pd.Index) -> list[list[str]]:
    """Returns a column for each level of the index. Outer levels name each run of rows once."""
    import pandas as pd

    if isinstance(index, pd.RangeIndex) and index.name is None:
        return []
    rows = [key if index.nlevels > 1 else (key,) for key in index]
    columns = [[label_text(row[level]) for row in rows] for level in range(index.nlevels)]
    for depth, column in enumerate(columns[:-1], start=1):
        for i in range(1, len(rows)):
            if rows[i][:depth] == rows[i - 1][:depth]:
                column[i] = ""
    return columns


def _cells(
    frame: pd.DataFrame, keys: list[tuple[Any, ...]], place: int, is_fixed: bool
) -> list[str]:
    *group, name = keys[place]
    column = frame.iloc[:, place]
    values = column.astype(object).where(column.notna(), None).tolist()
    # With a set number of decimals, only a column of whole numbers goes without them.
    is_fixed &= any(isinstance(value, float) and not value.is_integer() for value in values)
    texts = [_text(value, "pvalue" in str(name), is_fixed) for value in values]
    starred = "estimate" if (*group, "estimate") in keys else "statistic"
    if name != starred or (*group, "pvalue") not in keys:
        return texts
    pvalues = frame.iloc[:, keys.index((*group, "pvalue"))].astype(float)
    return list(map(Tested, texts, pvalues))


def _text(value: Any, is_pvalue: bool, is_fixed: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return yes_or_no(value)
    if isinstance(value, tuple):
        return ", ".join(map(label_text, value))
    if not isinstance(value, Real):
        return label_text(value)
    number = float(value)
    if is_pvalue:
        return pvalue_text(number)
    if is_fixed:
        return fixed(number)
    is_whole = abs(number) < 1e15 and (number.is_integer() or abs(number) >= 1e4)
    return f"{number + 0.0:.0f}" if is_whole else f"{number:#.4g}".rstrip(".")
