"""`backtest`: forecasts from rolling origins, each from a model fitted to the rows before it."""

from __future__ import annotations

import functools
import inspect
import itertools
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from cointrank._averaging.model import AutoVECM, auto_vecm
from cointrank._averaging.scores import Backtest
from cointrank._base import (
    Floats,
    InputError,
    counted,
    effort_from,
    frozen,
    listed,
    name_text,
    validate,
)
from cointrank._base.validate import as_sequence
from cointrank._base.workers import map_chunks
from cointrank._data.frames import frame
from cointrank._data.gaps import LEAST_SHARED, USE_FILL, Fill, carried_forward, seen_changes, spans
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._inference.rank_result import RankResult
from cointrank._vecm.model import VECM

# The rows before an origin that the random walk needs.
LEAST_HISTORY = 3
UNSCORED = (
    "Each model filled the gaps before its origin from those rows alone. A missing value is not "
    "scored, and nor is a series that had hardly started at the origin."
)


class Task(NamedTuple):
    """What one origin's model is given. It holds copies, so no later row can reach the fit."""

    data: Any
    companions: dict[str, Any]
    future: dict[str, Any]
    dates: Any
    """Those of the steps from the end of `data`, which may be before the origin."""
    columns: np.ndarray
    """Whether each modelled series is in `data`."""
    origin: str


def backtest(
    data: object,
    *,
    steps: int,
    origins: object = 12,
    model: Callable[..., Any] = auto_vecm,
    coverage: float = 0.9,
    exog: object = None,
    dummies: object = None,
    gaps: Fill = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Backtest:
    """Score a model's forecasts out of sample, beside those of a random walk with drift.

    Args:
        data: Series in levels, a row for each date.
        steps: How far ahead each forecast runs.
        origins: How many there are, spread evenly from the middle of the sample to `steps` before
            its end. A list names them: each is the first row that is forecast.
        model: Takes the rows before an origin, and returns a fitted model or a rank result. For
            options, pass `functools.partial(fit, rank=1)` or the like.
        coverage: Of the intervals.
        exog: Weakly exogenous series. The model gets their rows before the origin as `exog`, and
            its forecast is conditional on their true path.
        dummies: Passed on in the same way.
        gaps: With "fill", the model gets the rows as they are, and this option if it takes one.
            Only values that were observed are scored.
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.

    Raises:
        InputError: If the data or an option cannot be used, or the model fails at an origin.
    """
    if not callable(model):
        raise InputError(f"model must be a function from data to a fitted model, not {model!r}.")
    coverage, effort = validate.coverage_level(coverage), effort_from(None, n_jobs, progress)
    sample = read_sample(data, exog, dummies, gaps=gaps)
    name = f"With {counted(sample.rows, 'row')} in the sample, steps"
    steps = validate.whole_number(name, steps, 1, max(sample.rows - LEAST_HISTORY, 1))
    starts = _origins(origins, sample, steps)
    if sample.gaps and "gaps" in _parameters(model):
        model = functools.partial(model, gaps=gaps)
    work = functools.partial(_forecast_from, model, steps, coverage)
    tasks = ((_task(sample, start, steps),) for start in starts)
    forecasts = list(
        effort.track(map_chunks(work, tasks, effort), len(starts), "Origins", lambda _: 1)
    )
    levels, notes = sample.observed[:, len(sample.exog_names) :], sample.notes
    walks = [_random_walk(levels[:start], steps, coverage) for start in starts]
    both = np.array([forecasts, walks])
    if sample.gaps:
        both[1][np.isnan(both[0])] = np.nan
        notes += (UNSCORED,)
    return Backtest(
        steps=steps,
        coverage=coverage,
        notes=notes,
        _sample=sample,
        _starts=tuple(starts),
        _forecasts=frozen(both),
    )


def _origins(origins: object, sample: Sample, steps: int) -> list[int]:
    last, timeline = sample.rows - steps, sample.timeline
    if validate.is_whole(origins):
        count = validate.whole_number("origins", origins, 1, sample.rows)
        first = max(sample.rows // 2, LEAST_HISTORY)
        if first > last:
            raise InputError(
                f"With {sample.rows} rows, no origin in the second half leaves "
                f"{counted(steps, 'step')} to score. Lower steps (--steps), or list the origins."
            )
        spread = np.linspace(first, last, count).astype(int).tolist() if count > 1 else [last]
        return sorted(set(spread))
    labels = as_sequence(origins)
    starts = sorted({timeline.position(label, "origin", "the forecast") for label in labels})
    if not starts or starts[0] < LEAST_HISTORY or starts[-1] > last:
        raise InputError(
            f"origins must be a count, or dates that each have {LEAST_HISTORY} rows before them "
            f"and {counted(steps, 'row')} from there on, within {timeline.span()}."
        )
    return starts


def _parameters(model: Callable[..., Any]) -> list[str]:
    try:
        parameters = inspect.signature(model).parameters.values()
    except (TypeError, ValueError):
        return []
    return ["gaps" if one.kind is one.VAR_KEYWORD else one.name for one in parameters]


def _task(sample: Sample, origin: int, steps: int) -> Task:
    exogenous, index, observed = len(sample.exog_names), sample.timeline.index(), sample.observed
    missing = np.isnan(observed[:origin, exogenous:])
    columns = np.asarray(seen_changes(missing).sum(axis=0) >= 2 * LEAST_SHARED) | ~missing.any(
        axis=0
    )
    if not columns.any():
        raise InputError(
            f"At the origin {sample.timeline.text(origin)}, every series has too few values."
        )
    start, stop = int(spans(missing[:, columns])[1].max()), origin + steps
    companions = {
        "exog": (observed[:, :exogenous], sample.levels[:, :exogenous], sample.exog_names),
        "dummies": (sample.dummies, sample.dummies, sample.dummy_names),
    }
    past, future = {}, {}
    for argument, (values, path, names) in companions.items():
        # A dummy that is still zero says nothing yet, and would be refused.
        used = values[:start].any(axis=0)
        if used.any():
            kept = list(itertools.compress(names, used.flat))
            past[argument] = frame(values[:start, used], index[:start].copy(deep=True), kept)
            future[argument] = path[start:stop, used]
    kept = list(itertools.compress(sample.names, columns))
    data = frame(observed[:start, exogenous:][:, columns], index[:start].copy(deep=True), kept)
    return Task(data, past, future, index[start:stop], columns, sample.timeline.text(origin))


def _forecast_from(model: Callable[..., Any], steps: int, coverage: float, task: Task) -> Floats:
    """The point forecast and the two bounds, each by step and series."""
    data, past, future, dates, columns, origin = task
    try:
        fitted = model(data, **past)
        fitted = fitted.fit() if isinstance(fitted, RankResult) else fitted
        if not hasattr(fitted, "forecast"):
            raise InputError(f"model returned {type(fitted).__name__}, which cannot forecast.")
        if isinstance(fitted, VECM | AutoVECM) and fitted._sample.ragged_end:
            raise InputError(f"The model left out the last rows. Give it {USE_FILL}.")
        if isinstance(fitted, VECM | AutoVECM) and fitted._origin.cycle:
            # Holidays are known in advance, and decide each step's season.
            future = future | {"dates": dates}
        forecast = fitted.forecast(len(dates), coverage=coverage, **future)
        names, wanted = (
            list(map(name_text, forecast.mean.columns)),
            list(map(name_text, data.columns)),
        )
        if len(names) != len(wanted):
            raise InputError(
                f"The model forecasts {listed(names)}, and the data has {listed(wanted)}."
            )
    except InputError as error:
        own = " The function given as model needs that option itself." * (USE_FILL in str(error))
        raise InputError(f"At the origin {origin}: {error}{own}") from None
    order = [names.index(name) for name in wanted] if set(names) == set(wanted) else slice(None)
    values = np.full((3, steps, len(columns)), np.nan)
    found = np.array([forecast.mean, forecast.lower, forecast.upper], dtype=float)
    values[..., columns] = found[:, -steps:, order]
    return values


def _random_walk(levels: Floats, steps: int, coverage: float) -> Floats:
    """Forecasts a random walk with drift, whose variance allows for the error in that drift."""
    missing = np.isnan(levels)
    firsts, stops = spans(missing)
    levels, rows = carried_forward(levels), np.maximum(stops - firsts - 1, 1)
    drift = (levels[-1] - levels[firsts, np.arange(len(firsts))]) / rows
    ahead = np.arange(1, steps + 1)[:, None] + len(levels) - stops
    mean, seen = levels[-1] + ahead * drift, seen_changes(missing)
    squares = np.square(np.diff(levels, axis=0) - drift).sum(axis=0, where=seen)
    stderr = np.sqrt(squares / np.maximum(seen.sum(axis=0) - 1, 1) * ahead * (1 + ahead / rows))
    margin = NormalDist().inv_cdf((1 + coverage) / 2) * stderr
    return np.array([mean, mean - margin, mean + margin])
