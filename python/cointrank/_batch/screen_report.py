"""What the report of a screen says."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cointrank._base import counted
from cointrank._report import Grid, Report, percent, pvalue_text
from cointrank._report.records import as_records

if TYPE_CHECKING:
    import pandas as pd


def screen_report(
    table: pd.DataFrame, significance: float, top: int, notes: Sequence[str]
) -> Report:
    tested, failed = table[table["error"].isna()], table[table["error"].notna()]
    found = tested[tested["adjusted_pvalue"] < significance]
    trivial = int(found["stationary_series"].notna().sum())
    verdict = (
        f"Rank 0 is rejected in {len(found)} of {counted(len(tested), 'group')} at a false "
        f"discovery rate of {percent(significance)}"
        + (f"; in {trivial} of them a stationary series may be the cause." if trivial else ".")
    )
    header = ["series", "rank", "p-value", "adjusted", "lags", "break", "beta", "half-life"]
    rows = list(map(_cells, as_records(tested.head(top))))
    caption = f"The first {len(rows)}, strongest evidence first:" if len(tested) > top else ""
    facts = [
        ("adjusted", "the p-value of rank 0, by Benjamini and Hochberg's method"),
        ("beta", "the strongest relation; its half-life is in rows"),
        ("stationary", "a series that would explain the rejection alone"),
    ]
    problems = [f"{_joined(row, 'series_')}: {row['error']}" for row in as_records(failed.head(3))]
    if len(failed) > len(problems):
        problems.append(
            f"In all, {len(failed)} groups could not be tested. --csv lists the reasons."
        )
    return Report(
        verdict, [Grid([*header, "stationary"], rows, caption)], facts, [*notes, *problems]
    )


def _joined(row: dict[str, Any], prefix: str, form: str = "") -> str:
    values = (value for name, value in row.items() if name.startswith(prefix))
    return ", ".join(format(value, form) for value in values if value is not None)


def _cells(row: dict[str, Any]) -> list[str]:
    half_life = math.inf if row["half_life"] is None else row["half_life"]
    return [
        _joined(row, "series_"),
        str(row["rank"]),
        pvalue_text(row["pvalue"]),
        pvalue_text(row["adjusted_pvalue"]),
        str(row["lags"]),
        _joined(row, "break_date") or "none",
        _joined(row, "beta_", ".4g"),
        f"{half_life:.3g}" if row["rank"] else "",
        row["stationary_series"] or "",
    ]
