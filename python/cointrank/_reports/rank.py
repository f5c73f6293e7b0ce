"""What the reports of rank tests say."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from cointrank._arrays import Positions
from cointrank._data.sample import Sample
from cointrank._data.timeline import Timeline, label_text
from cointrank._rank.smoothing import FIRST_SAMPLES
from cointrank._regression.specification import Specification
from cointrank._reports.report import Grid, Report, fixed, percent, pvalue_text, yes_or_no
from cointrank._wording import counted, listed, some_of

if TYPE_CHECKING:
    from cointrank._rank.regimes import RegimeResult
    from cointrank._rank.results import RankResult, RankTest, Sequential

METHOD_NAMES = {
    "sc-vecm": "SC-VECM: date, lags and break chosen for each null rank",
    "sc-diff": "SC-DIFF: date and break chosen in first differences",
    "sc-var": "SC-VAR: date, lags and break chosen under full rank",
    "break-vecm": "Break-VECM: a break always included, dated for each null rank",
    "vecm": "VECM: no break allowed",
}
SOURCE_NAMES = {
    "exact": "chi-square",
    "response surface": "response surface",
    "simulation": "simulated limit",
}


def rank_verdict(result: RankResult) -> str:
    spec, lags, _ = result._model
    none = "no breaks" if result.method == "johansen" else "no trend break"
    breaks = breaks_phrase(spec, result._sample.timeline) or none
    return f"{_finding(result, 'Cointegration rank')}, with {breaks} and {counted(lags, 'lag')}."


def rank_report(result: RankResult) -> Report:
    spec, lags, _ = result._model
    grids = [_tests_grid(result, show_models=result.method != "johansen")]
    facts = list(model_facts(result, spec, lags, result._orders))
    if result.method != "johansen":
        facts.append(("Method", METHOD_NAMES[result.method]))
    if result.detrend:
        facts.append(("Detrending", "by GLS under each null rank (Saikkonen and Lütkepohl)"))
    if search := result.tests[0].search:
        grids.append(_search_grid(result))
        facts.append(("Dates searched", search._candidates.span()))
        if result._searcher and len(search.schwarz) > 2:
            facts.append(("Shortest regime", counted(result._searcher.dates[0], "row")))
    for rows in result._date_sets(0.95):
        facts.append(("95% date set", _runs(rows, result._sample.timeline)))
    if result.lag_criteria:
        grids.append(_lags_grid(result))
    notes = [result._undecided] if result._undecided else []
    warnings = list(map(str, result.warnings))
    return Report(rank_verdict(result), grids, facts, [*notes, *result._printed_notes()], warnings)


def regime_report(result: RegimeResult) -> Report:
    dates = listed(map(result._sample.timeline.text, result._spec.breaks))
    verdict = (
        f"{_finding(result, 'Common cointegration rank')}, with all parameters changing at {dates} "
        f"and {counted(result.lags, 'lag')}."
    )
    header = ["regime", "rows", "own rank", *(f"p, rank {test.null_rank}" for test in result.tests)]
    rows = [
        [regime._sample.timeline.span(), str(regime._sample.rows), str(regime.rank)]
        + [pvalue_text(test.pvalue) for test in regime.tests]
        for regime in result.regimes
    ]
    grids = [_tests_grid(result, show_models=False), Grid(header, rows, "Each regime alone:")]
    notes = list(result.notes)
    if len({regime.rank for regime in result.regimes}) > 1:
        notes.append("The regimes' own ranks differ. Test a combination with test(ranks=...).")
    facts = list(model_facts(result, result._spec, result.lags, result._orders))
    return Report(verdict, grids, facts, notes, list(map(str, result.warnings)))


def breaks_phrase(spec: Specification, timeline: Timeline) -> str:
    """Empty if there are none."""
    if not spec.breaks:
        return ""
    kind = "trend break" if spec.trend.unrestricted else "level shift"
    dates = listed(map(timeline.text, spec.breaks))
    if len(spec.breaks) > 1:
        return f"{counted(len(spec.breaks), kind)} (new regimes from {dates})"
    return f"a {kind} (new regime from {dates})"


def sample_facts(sample: Sample, spec: Specification) -> Iterator[tuple[str, str]]:
    trend = spec.trend
    yield "Series", ", ".join(sample.names)
    if sample.exog_names:
        yield "Exogenous", ", ".join(sample.exog_names) + " (assumed weakly exogenous)"
    yield "Sample", f"{sample.timeline.span()} ({counted(sample.rows, 'row')})"
    yield "Trend", f"{trend.name} (case {trend.case}), which assumes that {trend.assumption}"
    if spec.breaks:
        yield "New regime from", ", ".join(map(sample.timeline.text, spec.breaks))
    if spec.seasons > 1:
        yield "Seasons", f"{spec.seasons}, as centred dummies"
    if sample.dummy_names:
        yield "Dummies", ", ".join(sample.dummy_names)
    yield from weight_facts(sample)


def weight_facts(sample: Sample) -> Iterator[tuple[str, str]]:
    if sample.weighting:
        outliers = [sample.timeline.text(row) for row in sample.weighting.outliers.tolist()]
        which = f"; weighted far down: {some_of(outliers)}" if outliers else ""
        yield "Robust", f"rows are weighted for their volatility and for outliers{which}"


def model_facts(
    result: Sequential, spec: Specification, lags: int, orders: tuple[int, ...]
) -> Iterator[tuple[str, str]]:
    yield from sample_facts(result._sample, spec)
    choice = f"chosen from 1 to {orders[-1]} by the Schwarz criterion" if orders[1:] else "as given"
    yield "Lags", f"{lags} in levels, {choice}"
    yield "p-values", _inference(result)


def _finding(result: Sequential, subject: str) -> str:
    if result._undecided:
        return "No rank without the bootstrap: statistics only"
    rank = result.rank
    gloss = {0: " (no cointegration)", len(result.tests): " (full rank)"}.get(rank, "")
    return f"{subject} {rank}{gloss} at the {percent(result.significance)} level"


def _inference(result: Sequential) -> str:
    if result._undecided:
        return "none"
    seed = "" if result.seed is None else f", seed {result.seed}"
    if result.tests[0].pvalue_source == "smoothed bootstrap":
        return (
            f"smoothed {result.resample} bootstrap: a curve fitted to between {FIRST_SAMPLES} and "
            f"{result.bootstrap} samples{seed}"
        )
    if result.bootstrap:
        return f"{result.resample} bootstrap with {result.bootstrap} samples{seed}"
    sources = dict.fromkeys(SOURCE_NAMES[str(test.pvalue_source)] for test in result.tests)
    return f"asymptotic ({listed(sources)}{seed})"


def _tests_grid(result: Sequential, show_models: bool) -> Grid:
    # The asymptotic p-values of a weighted statistic are only a yardstick.
    compared = result.bootstrap and not result.robust
    columns: dict[str, Callable[[RankTest], str]] = {
        "null rank": lambda test: str(test.null_rank),
        result.statistic_name: lambda test: fixed(test.statistic),
        f"{percent(result.significance)} critical": lambda test: fixed(test.critical_value),
        "bootstrap p" if compared else "p-value": lambda test: pvalue_text(test.pvalue),
    }
    if compared:
        columns["asymptotic p"] = lambda test: pvalue_text(test.asymptotic_pvalue)
    columns["rejected"] = lambda test: yes_or_no(test.rejected)
    if show_models:
        columns["lags"] = lambda test: str(test.lags)
        columns["break"] = lambda test: ", ".join(map(label_text, test.breaks)) or "none"
    return Grid(list(columns), [[cell(test) for cell in columns.values()] for test in result.tests])


def _search_grid(result: RankResult) -> Grid:
    rows = []
    for rank, (_, _, search) in enumerate(result._models):
        # Full rank has no test, so its model matters only as the verdict.
        if search and (rank < len(result.tests) or rank == result.rank):
            rows.append([str(rank), fixed(search.schwarz[0], 2)])
            for value, dates in zip(search.schwarz[1:], search.likeliest[1:], strict=True):
                rows[-1] += [fixed(value, 2), ", ".join(map(label_text, dates))]
    counts = range(1, len(rows[0]) // 2)
    header = ["rank", "no break", *(text for k in counts for text in (counted(k, "break"), "at"))]
    return Grid(header, rows, "Schwarz criterion (lower is better):")


def _runs(rows: Positions, timeline: Timeline) -> str:
    """Consecutive rows as spans."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    ends = (dict.fromkeys(map(timeline.name, run[[0, -1]].tolist())) for run in runs)
    return ", ".join(" to ".join(pair) for pair in ends)


def _lags_grid(result: RankResult) -> Grid:
    best = [min(column) for column in zip(*result.lag_criteria, strict=True)][1:]
    rows = [
        [str(lags)]
        + [fixed(value, 2) + " *"[value == low] for value, low in zip(values, best, strict=True)]
        for lags, *values in result.lag_criteria
    ]
    return Grid(["lags", "AIC ", "HQ ", "Schwarz "], rows, "Lag order (* marks the best):")
