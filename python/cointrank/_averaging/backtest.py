"""`backtest`: forecasts from rolling origins, each from a model fitted to the rows before it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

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
from cointrank._data.sample import Sample, read_sample
from cointrank._inference.rank_result import RankResult
from cointrank._vecm.model import VECM

# The rows before an origin that the random walk needs.
LEAST_HISTORY = 3


def backtest(
    data: object,
    *,
    steps: int,
    origins: object = 12,
    model: Callable[..., Any] = auto_vecm,
    coverage: float = 0.9,
    exog: object = None,
    dummies: object = None,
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
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.

    Raises:
        InputError: If the data or an option cannot be used, or the model fails at an origin.
    """
    if not callable(model):
        raise InputError(f"model must be a function from data to a fitted model, not {model!r}.")
    coverage, effort = validate.coverage_level(coverage), effort_from(None, n_jobs, progress)
    sample = read_sample(data, exog, dummies)
    name = f"With {counted(sample.rows, 'row')} in the sample, steps"
    steps = validate.whole_number(name, steps, 1, max(sample.rows - LEAST_HISTORY, 1))
    starts = _origins(origins, sample, steps)
    work = functools.partial(_forecast_from, model, steps, coverage)
    # Each task holds copies of its own rows, so no later one can reach its fit.
    tasks = (_task(sample, start, steps) for start in starts)
    forecasts = list(
        effort.track(map_chunks(work, tasks, effort), len(starts), "Origins", lambda _: 1)
    )
    levels = sample.levels[:, len(sample.exog_names) :]
    walks = [_random_walk(levels[:start], steps, coverage) for start in starts]
    return Backtest(
        steps=steps,
        coverage=coverage,
        notes=sample.notes,
        _sample=sample,
        _starts=tuple(starts),
        _forecasts=frozen(np.array([forecasts, walks])),
    )


def _origins(origins: object, sample: Sample, steps: int) -> list[int]:
    last, timeline = sample.rows - steps, sample.timeline
    if validate.is_whole(origins):
        count = validate.whole_number("origins", origins, 1, sample.rows)
        first = max(sample.rows // 2, LEAST_HISTORY)
        if first > last:
            raise InputError(
                f"With {sample.rows} rows, no origin in the second half leaves "
                f"{counted(steps, 'step')} to score. Lower steps, or list the origins."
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


def _task(
    sample: Sample, start: int, steps: int
) -> tuple[Any, dict[str, Any], dict[str, Any], Any, str]:
    """The data before the origin, its companions, their future, its dates and the origin's name."""
    exogenous, index = len(sample.exog_names), sample.timeline.index()
    companions = {
        "exog": (sample.levels[:, :exogenous], sample.exog_names),
        "dummies": (sample.dummies, sample.dummy_names),
    }
    past, future = {}, {}
    for argument, (values, names) in companions.items():
        # A dummy that is still zero says nothing yet, and would be refused.
        used = values[:start].any(axis=0)
        if used.any():
            kept = list(itertools.compress(names, used.flat))
            past[argument] = frame(values[:start, used], index[:start].copy(deep=True), kept)
            future[argument] = values[start : start + steps, used]
    data = frame(sample.levels[:start, exogenous:], index[:start].copy(deep=True), sample.names)
    return data, past, future, index[start : start + steps], sample.timeline.text(start)


def _forecast_from(
    model: Callable[..., Any],
    steps: int,
    coverage: float,
    data: Any,
    past: dict[str, Any],
    future: dict[str, Any],
    dates: Any,
    origin: str,
) -> Floats:
    """The point forecast and the two bounds, each by step and series."""
    try:
        fitted = model(data, **past)
        fitted = fitted.fit() if isinstance(fitted, RankResult) else fitted
        if not hasattr(fitted, "forecast"):
            raise InputError(f"model returned {type(fitted).__name__}, which cannot forecast.")
        if isinstance(fitted, VECM | AutoVECM) and fitted._origin.cycle:
            # Holidays are known in advance, and decide each step's season.
            future = future | {"dates": dates}
        forecast = fitted.forecast(steps, coverage=coverage, **future)
        names, wanted = (
            list(map(name_text, forecast.mean.columns)),
            list(map(name_text, data.columns)),
        )
        if len(names) != len(wanted):
            raise InputError(
                f"The model forecasts {listed(names)}, and the data has {listed(wanted)}."
            )
    except InputError as error:
        raise InputError(f"At the origin {origin}: {error}") from None
    order = [names.index(name) for name in wanted] if set(names) == set(wanted) else slice(None)
    return np.array([forecast.mean, forecast.lower, forecast.upper], dtype=float)[..., order]


def _random_walk(levels: Floats, steps: int, coverage: float) -> Floats:
    """Forecasts a random walk with drift, whose variance allows for the error in that drift."""
    changes, ahead = np.diff(levels, axis=0), np.arange(1, steps + 1)[:, None]
    mean = levels[-1] + ahead * changes.mean(axis=0)
    stderr = changes.std(axis=0, ddof=1) * np.sqrt(ahead * (1 + ahead / len(changes)))
    margin = NormalDist().inv_cdf((1 + coverage) / 2) * stderr
    return np.array([mean, mean - margin, mean + margin])
