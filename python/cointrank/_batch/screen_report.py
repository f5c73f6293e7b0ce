"""What the report of a screen says."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cointrank._base import counted
from cointrank._checks.warning import merged_texts
from cointrank._report import Grid, Report, percent, pvalue_text, weighted_sum
from cointrank._report.records import as_records

if TYPE_CHECKING:
    import pandas as pd


def screen_report(
    table: pd.DataFrame, significance: float, top: int, notes: Sequence[str]
) -> Report:
    tested, failed = table[table["error"].isna()], table[table["error"].notna()]
    found = tested[tested["discovery"]]
    trivial = int(found["stationary_series"].notna().sum())
    verdict = (
        f"Rank 0 is rejected in {len(found)} of {counted(len(tested), 'group')} at a false "
        f"discovery rate of {percent(significance)}"
        + (f"; in {trivial} of them a stationary series may be the cause." if trivial else ".")
    )
    grids, facts = [], [("adjusted", "the p-value of rank 0, by Benjamini and Hochberg's method")]
    if len(found):
        shown = as_records(found.head(top))
        first = f"The first {top} discoveries" if top > 1 else "The first discovery"
        caption = first if len(found) > top else "Discoveries"
        grids.append(_grid(list(map(_test_cells, shown)), f"{caption}, strongest evidence first:"))
        grids.append(_grid(list(map(_spread_cells, shown)), "Their spreads, after any break:"))
        spread = "the strongest relation, plus constant, plus slope times the rows since first"
        facts += [("spread", spread), ("half-life", "in rows")]
        if "change_pvalue" in table:
            facts.append(("no change", "unless this p-value is small, the break means nothing"))
        if trivial:
            facts.append(("stationary", "a series that would explain the rejection alone"))
        if "holdout_alarm" in table:
            held_out = "the half-life on the later rows, around the line of the earlier"
            facts.append(("held out", held_out))
    others = as_records(tested[~tested["discovery"]].head(max(top - len(found), 0)))
    if others:
        # Their ranks hold only for a group that was chosen before the data were seen.
        caption = "Not discoveries, strongest evidence first:"
        grids.append(_grid(list(map(_evidence_cells, others)), caption))
    problems = [f"{_joined(row, 'series_')}: {row['error']}" for row in as_records(failed.head(3))]
    if len(failed) > len(problems):
        problems.append(
            f"In all, {len(failed)} groups could not be tested. --csv lists the reasons."
        )
    faults = table.attrs.get("warnings", [])
    warnings = merged_texts((one["code"], one["series"], one["message"]) for one in faults)
    return Report(verdict, grids, facts, [*notes, *problems], warnings)


def _grid(rows: Sequence[dict[str, str]], caption: str) -> Grid:
    """Builds a grid, and leaves out its empty columns."""
    header = [name for name in rows[0] if any(row[name] for row in rows)]
    return Grid(header, [[row[name] for name in header] for row in rows], caption)


def _joined(row: dict[str, Any], prefix: str, form: str = "") -> str:
    values = (value for name, value in row.items() if name.startswith(prefix))
    return ", ".join(format(value, form) for value in values if value is not None)


def _evidence_cells(row: dict[str, Any]) -> dict[str, str]:
    return {
        "series": _joined(row, "series_"),
        "p-value": pvalue_text(row["pvalue"]),
        "adjusted": pvalue_text(row["adjusted_pvalue"]),
    }


def _test_cells(row: dict[str, Any]) -> dict[str, str]:
    return _evidence_cells(row) | {
        "rank": str(row["rank"]),
        "lags": str(row["lags"]),
        "first": str(row["first"]),
        "break": _joined(row, "break_date") or "none",
        "no change, p": pvalue_text(row["change_pvalue"]) if "change_pvalue" in row else "",
        "stationary": row["stationary_series"] or "",
    }


def _spread_cells(row: dict[str, Any]) -> dict[str, str]:
    def number(name: str, form: str) -> str:
        return format(math.inf if row[name] is None else row[name] + 0.0, form)

    names = [str(row[name]) for name in row if name.startswith("series_") and row[name] is not None]
    weights = [row[f"beta_{j + 1}"] or 0.0 for j in range(len(names))]
    cells = {"spread": weighted_sum(weights, names, 5), "constant": number("constant", ".5g")}
    cells |= {"slope": number("slope", ".4g"), "half-life": number("half_life", ".3g")}
    if "holdout_alarm" in row:
        cells["held out"] = number("holdout_half_life", ".3g")
        cells["alarm"] = _joined(row, "holdout_alarm") or "none"
    return cells
