"""The forecasts of a fleet, as one long frame."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._averaging.model import AutoVECM
from cointrank._base import Floats, InputError, label_text
from cointrank._data.names import label_of
from cointrank._groups.keys import key_columns, key_parts

if TYPE_CHECKING:
    import pandas as pd

VALUES = ("mean", "lower", "upper")


class Part(NamedTuple):
    values: Floats
    """They are by series, step, and then mean, lower and upper."""
    dates: pd.Index | None
    """The caller's dates, if they replace the calendar's."""


def forecast_part(steps: int, coverage: float, dates: object, model: AutoVECM) -> Part:
    calendar = model._origin.calendar
    # One list of trading days serves a fleet, and says nothing of a monthly group's steps.
    takes_dates = dates is not None and _is_daily_or_finer(calendar.history)
    forecast = model.forecast(steps, coverage=coverage, dates=dates if takes_dates else None)
    if takes_dates:
        _require_next_step(calendar.last, forecast.mean.index[:1])
    return Part(np.array([forecast._point, *forecast._bounds(coverage)]).T, forecast._own_dates)


def _is_daily_or_finer(history: object) -> bool:
    from cointrank._dates.detect import Dates
    from cointrank._dates.order import spacing_of

    return isinstance(history, Dates) and spacing_of(history) in ("daily", "intraday")


def _require_next_step(last: Any, first: Any) -> None:
    from cointrank._dates.order import LONGEST_CLOSURE, calendar_days

    if np.diff(calendar_days(first.insert(0, last))).astype(int)[0] > LONGEST_CLOSURE:
        raise InputError(
            f"The group ends at {label_text(last)}, so {label_text(first[0])} is not its "
            "next step. Give it its later rows, or leave out dates (--dates)."
        )


def long_frame(
    by: tuple[Hashable, ...],
    models: Mapping[Hashable, AutoVECM],
    parts: Mapping[Hashable, Part | str],
    steps: int,
) -> pd.DataFrame:
    import pandas as pd

    names = [*key_columns(by, ("series", "date", *VALUES)), "series", "date", *VALUES]
    series: list[Hashable] = []
    keys, starts, values = [], [], []
    # Most groups share their calendar, and its dates are slow to make.
    places: dict[int, int] = {}
    dates: list[pd.Index] = []
    for key, part in parts.items():
        if isinstance(part, str):
            continue
        model, calendar = models[key], models[key]._origin.calendar
        if id(calendar) not in places:
            places[id(calendar)] = steps * len(dates)
            dates.append(calendar.labels(range(1, steps + 1)) if part.dates is None else part.dates)
        keys += [key_parts(by, key)] * len(model.names)
        series += map(label_of, model.names)
        starts += [places[id(calendar)]] * len(model.names)
        values.append(part.values)
    if not values:
        return pd.DataFrame(columns=names)
    labels = [
        pd.Index(list(column), tupleize_cols=False).repeat(steps)
        for column in (*zip(*keys, strict=True), series)
    ]
    when = dates[0].append(dates[1:])[np.add.outer(starts, np.arange(steps)).ravel()]
    columns = [*labels, when, *np.concatenate(values).reshape(-1, len(VALUES)).T]
    return pd.DataFrame(dict(zip(names, columns, strict=True)))
