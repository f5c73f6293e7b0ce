"""A calendar of dates as plain JSON values, and back.

Format 1 has only the name of a frequency. Where that is not the whole rule, the rule is written out
in a field of format 2.
"""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries import holiday
from pandas.tseries.frequencies import to_offset

from cointrank._calendar.calendar import Calendar, calendar_of
from cointrank._calendar.recurrence import Recurrence
from cointrank._dates.instants import in_zone, index_of, instants_of, seconds_between
from cointrank._dates.order import is_periodic
from cointrank._dates.timeline import Timeline
from cointrank._storage.labels import decode_labels, encode_labels

MICROSECOND = datetime.timedelta(microseconds=1)
WEEKDAYS = [getattr(holiday, day) for day in ("MO", "TU", "WE", "TH", "FR", "SA", "SU")]


def encode_last(last: pd.Period | pd.Timestamp) -> dict[str, Any]:
    return encode_labels(index_of(last) if isinstance(last, pd.Timestamp) else pd.Index([last]))


def encode_rule(calendar: Calendar, rule: Recurrence) -> tuple[str | None, dict[str, Any] | None]:
    """Its name if that is enough, and otherwise its fields."""
    offset = rule.offset
    is_named = rule == Recurrence(_named(offset.freqstr)) and "calendar" not in offset.kwds
    if is_named and type(offset) is not pd.DateOffset and rule.fits(instants_of(calendar.history)):
        return offset.freqstr, None
    options = dict(offset.kwds)
    if days := options.pop("calendar", None):
        options |= {"weekmask": days.weekmask.tolist(), "holidays": list(days.holidays)}
    return None, {
        "offset": type(offset).__name__,
        "n": offset.n,
        "normalize": offset.normalize,
        "options": {name: _encode_option(value) for name, value in options.items()},
        "in_utc": rule.in_utc,
        "slip": rule.slip // MICROSECOND,
    }


def _encode_option(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return list(map(_encode_option, value))
    if isinstance(value, datetime.timedelta):
        return value // MICROSECOND
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M")
    if isinstance(value, type(WEEKDAYS[0])):
        return [value.weekday, value.n]
    if isinstance(value, np.datetime64):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value


def _decode_rule(fields: dict[str, Any]) -> Recurrence:
    kind, options = getattr(pd.offsets, fields["offset"]), dict(fields["options"])
    if not (isinstance(kind, type) and issubclass(kind, pd.offsets.BaseOffset)):
        raise ValueError("the frequency is of no known kind")
    if "offset" in options:
        options["offset"] *= MICROSECOND
    if isinstance(options.get("weekday"), list):
        day, nth = options["weekday"]
        options["weekday"] = WEEKDAYS[day](nth)
    if "weekmask" in options:
        days = np.array(options.pop("holidays"), "datetime64[D]")
        options |= {"weekmask": "".join("01"[day] for day in options["weekmask"])}
        options |= {"holidays": list(days)}
    offset = kind(fields["n"], bool(fields["normalize"]), **options)
    return Recurrence(offset, bool(fields["in_utc"]), fields["slip"] * MICROSECOND)


def decode_dated(
    saved: Calendar, rule: dict[str, Any] | None, timeline: Timeline, appended: int
) -> Calendar:
    """`saved` has the file's own values for the latest date and the step."""
    fresh = calendar_of(timeline)
    if fresh.history is None or not isinstance(saved.step, str | None):
        raise ValueError("the forecast origin is not a date")
    calendar = replace(saved, last=_decode_last(saved.last, fresh), history=fresh.history)
    if isinstance(calendar.last, pd.Period):
        return replace(calendar, step=calendar.last.freqstr, longest_gap=None)
    if rule is not None:
        calendar = replace(calendar, step=_decode_rule(rule))
    elif saved.step is not None:
        calendar = _with_named_rule(calendar, saved.step, fresh, appended)
    if calendar.step is None and calendar.longest_gap is None:
        gaps = seconds_between(instants_of(fresh.history))
        calendar = replace(calendar, longest_gap=float(gaps.max()))
    if isinstance(calendar.step, Recurrence) and calendar.step.stride <= datetime.timedelta():
        raise ValueError("the frequency does not move forward")
    return calendar


def _decode_last(fields: dict[str, Any], fresh: Calendar) -> Any:
    [last] = decode_labels(fields)
    if isinstance(last, str) and isinstance(fresh.last, pd.Timestamp):
        # With pandas 2, the first release wrote a date outside 1677 to 2262 as text.
        return in_zone(index_of(pd.Timestamp(last)), fresh.last.tz)[0]
    if not isinstance(last, pd.Period | pd.Timestamp):
        raise ValueError("the forecast origin is not a date")
    return last


def _with_named_rule(calendar: Calendar, name: str, fresh: Calendar, appended: int) -> Calendar:
    """The first release wrote a name even where it was not the whole rule. The sample's dates then
    overrule it, but for months and weeks whose holidays it lost."""
    offset, history = _named(name), instants_of(fresh.history)
    if offset and Recurrence(offset).fits(history):
        return replace(calendar, step=Recurrence(offset))
    if isinstance(fresh.step, Recurrence):
        return fresh.after(appended, None, "") if appended else fresh
    keeps = offset and is_periodic(history) and offset.is_on_offset(calendar.last)
    return replace(calendar, step=Recurrence(offset) if keeps else None)


def _named(name: str) -> Any:
    """The offset that has this `freqstr`, or None."""
    # pandas writes, but does not read, names such as "<2 * DateOffsets: day=15, months=1>".
    general = re.fullmatch(r"<(?:(-?\d+) \* )?DateOffsets?(?:: ((?:\w+=-?\d+(?:, )?)+))?>", name)
    try:
        if general:
            options: Any = {k: int(v) for k, v in re.findall(r"(\w+)=(-?\d+)", general[2] or "")}
            return pd.DateOffset(n=int(general[1] or 1), **options)
        return to_offset(name)
    except (ValueError, TypeError):
        return None
