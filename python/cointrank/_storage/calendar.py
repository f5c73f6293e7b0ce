"""A calendar of dates as plain JSON values, and back.

Format 1 has only the name of a frequency. Where that is not the whole rule, the rule is written out
in a field of format 2.
"""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries import holiday
from pandas.tseries.frequencies import to_offset

from cointrank._calendar.calendar import Calendar
from cointrank._calendar.dated import Irregular, Periods, Timestamps
from cointrank._calendar.recurrence import Recurrence
from cointrank._dates.instants import in_zone, index_of, instants_of, seconds_between
from cointrank._dates.order import is_periodic
from cointrank._storage.labels import decode_labels, encode_labels

MICROSECOND = datetime.timedelta(microseconds=1)
WEEKDAYS = [getattr(holiday, day) for day in ("MO", "TU", "WE", "TH", "FR", "SA", "SU")]


def encode_dated(calendar: Calendar) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Returns the calendar's fields of the origin, and any rule that has to be written out."""
    last, step, rule = calendar.last, None, None
    if isinstance(calendar, Periods):
        step = last.freqstr
    elif isinstance(calendar, Timestamps):
        step, rule = _encode_rule(calendar)
    labels = index_of(last) if isinstance(last, pd.Timestamp) else pd.Index([last])
    gap = calendar.longest_gap if isinstance(calendar, Timestamps | Irregular) else None
    return {"last": encode_labels(labels), "step": step, "longest_gap": gap}, rule


def _encode_rule(calendar: Timestamps) -> tuple[str | None, dict[str, Any] | None]:
    """Returns the rule's name if that is enough, and otherwise its fields."""
    rule = calendar.rule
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
        options["weekmask"] = "".join("01"[day] for day in options["weekmask"])
        options["holidays"] = list(days)
    offset = kind(fields["n"], bool(fields["normalize"]), **options)
    return Recurrence(offset, bool(fields["in_utc"]), fields["slip"] * MICROSECOND)


def decode_dated(
    fields: dict[str, Any], written: dict[str, Any] | None, fresh: Calendar, appended: int
) -> Calendar:
    """`fresh` is the calendar of the sample alone, and `written` a rule that was written out."""
    name, gap = fields["step"], fields["longest_gap"]
    if fresh.history is None or not isinstance(name, str | None):
        raise ValueError("the forecast origin is not a date")
    last, gap = _decode_last(fields["last"], fresh), None if gap is None else float(gap)
    known = {"last": last, "name": fresh.name, "history": fresh.history}
    if isinstance(last, pd.Period):
        return Periods(**known)
    history, rule = instants_of(fresh.history), None
    if written is not None:
        rule = _decode_rule(written)
    elif name is not None:
        # The first release wrote a name even where it was not the whole rule. The sample's dates
        # then overrule it, but for months and weeks whose holidays it lost.
        offset = _named(name)
        fits = offset and Recurrence(offset).fits(history)
        if not fits and isinstance(fresh, Timestamps):
            return fresh.after(appended, None, "") if appended else fresh
        if fits or (offset and is_periodic(history) and offset.is_on_offset(last)):
            rule = Recurrence(offset)
    if rule is None:
        gap = float(seconds_between(history).max()) if gap is None else gap
        return Irregular(longest_gap=gap, **known)
    if rule.stride <= datetime.timedelta():
        raise ValueError("the frequency does not move forward")
    return Timestamps(rule=rule, longest_gap=gap, **known)


def _decode_last(fields: dict[str, Any], fresh: Calendar) -> Any:
    [last] = decode_labels(fields)
    if isinstance(last, str) and isinstance(fresh.last, pd.Timestamp):
        # With pandas 2, the first release wrote a date outside 1677 to 2262 as text.
        return in_zone(index_of(pd.Timestamp(last)), fresh.last.tz)[0]
    if not isinstance(last, pd.Period | pd.Timestamp):
        raise ValueError("the forecast origin is not a date")
    return last


def _named(name: str) -> Any:
    """Returns the offset that has this `freqstr`, or None."""
    # pandas writes, but does not read, names such as "<2 * DateOffsets: day=15, months=1>".
    general = re.fullmatch(r"<(?:(-?\d+) \* )?DateOffsets?(?:: ((?:\w+=-?\d+(?:, )?)+))?>", name)
    try:
        if general:
            options: Any = {k: int(v) for k, v in re.findall(r"(\w+)=(-?\d+)", general[2] or "")}
            return pd.DateOffset(n=int(general[1] or 1), **options)
        return to_offset(name)
    except (ValueError, TypeError):
        return None
