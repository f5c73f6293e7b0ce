"""What the report of a break test says."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cointrank._breaks.statistic import SUBJECTS
from cointrank._reports.rank import weight_facts
from cointrank._reports.report import Grid, Report, fixed, percent, pvalue_text
from cointrank._trends import TRENDS
from cointrank._wording import counted

if TYPE_CHECKING:
    from cointrank._breaks.results import BreakResult

CAUTION = (
    "The standard errors take the date and the dynamics as known, so they are too small. Judge "
    "whether there is a break by the p-value."
)


def break_report(result: BreakResult) -> Report:
    grids = [_test_grid(result), _shifts_grid(result)]
    return Report(_verdict(result), grids, list(_facts(result)), [*result.notes, CAUTION])


def _verdict(result: BreakResult) -> str:
    subject, level = SUBJECTS[result.kind], percent(result.significance)
    if result.rejected is None:
        return f"No verdict on a break in {subject} without the bootstrap: estimates only."
    finding = f"{'Evidence' if result.rejected else 'No evidence'} of a break in {subject}"
    if result.likeliest_at is None:
        return f"{finding} at {result._sample.timeline.text(result._date)}, at the {level} level."
    date = f" (new regime most likely from {_likeliest(result)})" if result.rejected else ""
    return f"{finding} at the {level} level{date}."


def _likeliest(result: BreakResult) -> str:
    return result._candidates.text(int(result._loglik.argmax()))


def _test_grid(result: BreakResult) -> Grid:
    columns = {
        "Wald" if result.likeliest_at is None else "sup-Wald": fixed(result.statistic),
        "inside": fixed(result.inside),
        "outside": fixed(result.outside),
        f"{percent(result.significance)} critical": fixed(result.critical_value),
        "p-value": pvalue_text(result.pvalue),
    }
    caption = "The statistic, and its parts inside and outside the cointegration space:"
    return Grid(list(columns), [list(columns.values())], caption)


def _shifts_grid(result: BreakResult) -> Grid:
    columns = result._shift_columns()
    header = ["series", *("std. error" if name.endswith("_se") else name for name in columns)]
    rows = [
        [name, *(f"{value:#.4g}".rstrip(".") for value in values)]
        for name, *values in zip(result.names, *columns.values(), strict=True)
    ]
    return Grid(header, rows, f"Shifts from {result._sample.timeline.text(result._date)}:")


def _facts(result: BreakResult) -> Iterator[tuple[str, str]]:
    timeline, trend = result._sample.timeline, TRENDS[result.trend]
    if result.likeliest_at is not None:
        yield "Likeliest date", _likeliest(result)
        yield "sup-Wald date", timeline.text(result._date)
        yield "Dates searched", result._candidates.span()
    yield "Sample", f"{timeline.span()} ({counted(timeline.rows, 'row')})"
    yield "Trend", f"{trend.name} (case {trend.case}), which assumes that {trend.assumption}"
    yield "Model", f"rank {result.rank}, {counted(result.lags, 'lag')} in levels"
    yield from weight_facts(result._sample)
    simulation = (
        f"{result.bootstrap} samples from the model without a break, with "
        f"{result.resample} errors, seed {result.seed}"
    )
    yield "p-value", simulation if result.bootstrap else "none"
