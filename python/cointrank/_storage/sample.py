"""A model's sample and origin as plain JSON values, and back.

A valid checksum proves nothing about a file made by hand, so every field is checked.
"""

import functools
import json
import weakref
from dataclasses import replace
from typing import Any

import numpy as np

from cointrank._base import Floats, Mask, frozen, printable, validate
from cointrank._calendar.calendar import Calendar, Counted
from cointrank._data.forgotten import ForgottenSample
from cointrank._data.gaps import Gaps
from cointrank._data.names import Name, name_of
from cointrank._data.sample import RaggedEnd, Sample, Weighting
from cointrank._data.sessions import Sessions
from cointrank._dates.timeline import Timeline, once_per_timeline
from cointrank._history.origin import Origin, Rows, calendar_of, known_rows
from cointrank._storage.packing import array_of, numbers_of
from cointrank._storage.seasons import decode_cycle, encode_cycle

# A file without the data keeps so many rows beyond the lags, which revisions can reach.
KEPT_ROWS = 13
_TIMELINES: weakref.WeakValueDictionary[Any, Timeline] = weakref.WeakValueDictionary()


def only_from(
    first: int, sample: Sample, origin: Origin, start: Floats, doubt: Floats | None
) -> Origin:
    """Returns the origin with no row before `first`. The rows from there begin with the filled
    levels `start`, whose errors are `doubt`."""
    values, dates = known_rows(sample, origin, first)
    values = values.copy()
    values[: len(start), : start.shape[1]] = start
    added = (Rows(values, dates if origin.calendar.is_dated else None),)
    return origin._replace(recent=origin.recent[-len(values) :], added=added, first_doubt=doubt)


def encode_sample(
    sample: Sample, origin: Origin, has_data: bool, packs: bool = False
) -> dict[str, Any]:
    """A file without the data is always packed."""
    packs = packs or not has_data
    calendar, rule = origin.calendar, None
    step = calendar.step if isinstance(calendar, Counted) else None
    place = {"last": calendar.last, "step": step, "longest_gap": None}
    if calendar.is_dated:
        from cointrank._storage.calendar import encode_dated

        place, rule = encode_dated(calendar)
    body: dict[str, Any] = {
        "names": sample.names,
        "exog_names": sample.exog_names,
        "dummy_names": sample.dummy_names,
        "labels": _encode_labels(sample.timeline, packs),
        "offset": sample.timeline.offset,
        "resolution": sample.resolution,
        "origin": {
            "recent": origin.recent,
            "position": origin.position,
            **place,
            "name": calendar.name,
        },
    }
    if has_data:
        body |= {"levels": sample.levels, "dummies": sample.dummies.ravel()}
    else:
        body |= {"rows": sample.rows, "regressors": sample.regressors}
    if packs:
        body["packed"] = True
    if origin.fills:
        body["gaps"] = {
            "runs": _runs(sample.gaps.missing) if sample.gaps and has_data else [],
            **{name: getattr(origin, name) for name in ("filled", "doubt", "first_doubt")},
        }
    if sample.sessions:
        body["sessions"] = sample.sessions._asdict()
    if rule:
        body["rule"] = rule
    if origin.cycle:
        body |= encode_cycle(origin.cycle)
    if weighting := sample.weighting:
        body["weighting"] = vars(weighting) if has_data else {}
    names = sample.all_names + sample.dummy_names
    if labelled := [name for name in names if isinstance(name, Name)]:
        body["columns"] = [{"label": name.label, "levels": name.levels} for name in labelled]
    if sample.shows_logs:
        body["logged"] = True
    elif sample.logged:
        body["log"] = sample.logged
    if sample.ragged_end:
        body["ragged_end"] = sample.ragged_end._asdict()
    if origin.added:
        values, dates = functools.reduce(Rows.joined, origin.added)
        body["added"] = {
            "values": values,
            "dates": _encode_labels(Timeline(len(values), dates), packs),
            "revision": origin.revision,
        }
    return body


def decode_sample(body: dict[str, Any]) -> Sample:
    labelled = {name: name for name in map(_decode_name, body.get("columns", ()))}
    names, exog_names, dummy_names = (
        tuple(labelled.get(name, name) for name in texts(body[f"{kind}names"]))
        for kind in ("", "exog_", "dummy_")
    )
    series = validate.whole_number("series", len(names), 1) + len(exog_names)
    logged, has_data = texts(body.get("log", [])), "rows" not in body
    if not set(logged) <= {*names, *exog_names}:
        raise ValueError("log names no series")
    levels = array_of(body["levels"], -1, series) if has_data else np.empty(0)
    rows = len(levels) if has_data else validate.whole_number("rows", body["rows"], 1, 2**53)
    offset = validate.whole_number("offset", body["offset"], 0, 2**53)
    shows_logs = validate.flag("logged", body.get("logged", False))
    fields: dict[str, Any] = {
        "names": names,
        "exog_names": exog_names,
        "dummy_names": dummy_names,
        "timeline": _decode_timeline(json.dumps(body["labels"]), rows, offset),
        "resolution": validate.number_between("resolution", body["resolution"], 0, 1, 1e-14),
        "notes": (),
        "logged": exog_names + names if shows_logs else logged,
        "shows_logs": shows_logs,
        "ragged_end": _decode_ragged_end(body["ragged_end"]) if "ragged_end" in body else None,
        "fills": "gaps" in body,
        "sessions": _decode_sessions(body["sessions"]) if "sessions" in body else None,
    }
    if not has_data:
        weighting = Weighting(np.empty(0), np.arange(0)) if "weighting" in body else None
        return ForgottenSample(texts(body["regressors"]), weighting=weighting, **fields)
    return Sample(
        levels=levels,
        dummies=array_of(body["dummies"], rows, len(dummy_names)),
        weighting=_decode_weighting(body["weighting"], rows) if "weighting" in body else None,
        gaps=_decode_gaps(body["gaps"]["runs"], rows, series) if "gaps" in body else None,
        **fields,
    )


def _decode_timeline(labels: str, rows: int, offset: int) -> Timeline:
    """Models with the same dates share their timeline, for as long as any is in memory."""
    key = labels, rows, offset
    timeline = _TIMELINES.get(key) or Timeline(
        rows, _decode_labels(json.loads(labels), rows), offset
    )
    return _TIMELINES.setdefault(key, timeline)


def decode_origin(body: dict[str, Any], sample: Sample, lags: int, seasons: int) -> Origin:
    fields, series = body["origin"], len(sample.all_names)
    recent = array_of(fields["recent"], -1, series)
    validate.whole_number("the number of recent rows", len(recent), lags)
    position = validate.whole_number("position", fields["position"], sample.rows, 2**53)
    calendar = _decode_calendar(body, sample.timeline, position - sample.rows)
    origin = Origin(recent, position, calendar, cycle=decode_cycle(body, seasons, position))
    if gaps := body.get("gaps"):
        filled = tuple(validate.whole_number("a count", one, 0, position) for one in gaps["filled"])
        doubt, first_doubt = (
            None if gaps[name] is None else array_of(gaps[name], -1, lags, len(sample.names))
            for name in ("doubt", "first_doubt")
        )
        validate.whole_number("the number of counts", len(filled) or series, series, series)
        origin = origin._replace(fills=True, filled=filled, doubt=doubt, first_doubt=first_doubt)
    width, count = series + len(sample.dummy_names), min(position - sample.rows, len(recent))
    if "added" in body or not sample.has_data:
        added = body["added"]
        values = numbers_of(added["values"], -1, width)
        levels = values[:, :series]
        array_of(levels[~np.isnan(levels)] if origin.fills else levels, -1)
        least = max(count, 1) if sample.has_data else len(recent)
        validate.whole_number("the number of added rows", len(values), least, position)
        dates = _decode_labels(added["dates"], len(values))
        origin = origin._replace(revision=texts([added["revision"]])[0])
    elif count:
        # Format 1 kept no appended rows but the recent ones, and not their dummies.
        values = np.hstack([recent[-count:], np.full((count, width - series), np.nan)])
        dates = None
    else:
        return origin
    if dates is None and calendar.foresees_dates:
        dates = calendar.labels(range(1 - len(values), 1))
    elif dates is not None:
        dates = calendar.comparable(dates, "added")
    return origin._replace(added=(Rows(values, dates),))


def _decode_calendar(body: dict[str, Any], timeline: Timeline, appended: int) -> Calendar:
    fields, fresh = body["origin"], calendar_of(timeline)
    last, step = fields["last"], fields["step"]
    known = {"name": fields["name"] and str(fields["name"]), "history": fresh.history}
    if isinstance(last, int):
        validate.whole_number("the last label", last, -(2**63), 2**63)
        return Counted(last=last, step=validate.whole_number("step", step, 1, 2**63), **known)
    if last is not None:
        from cointrank._storage.calendar import decode_dated

        return decode_dated(fields, body.get("rule"), replace(fresh, **known), appended)
    if step is not None:
        raise ValueError("the forecast origin is missing")
    if fresh.history is None:
        return Calendar(**known)
    from cointrank._calendar.dated import Lost

    return Lost(**known)


def _decode_name(fields: dict[str, Any]) -> str:
    label, levels = fields["label"], tuple(fields["levels"])
    label = tuple(label) if isinstance(label, list) else label
    if len(levels) not in (1, len(label) if isinstance(label, tuple) else 1):
        raise ValueError("a column's label does not match its levels")
    return name_of(label, levels)


def _runs(missing: Mask) -> list[int]:
    """Returns where each run of gaps starts and stops, counting down one series after another."""
    return np.flatnonzero(np.diff(missing.T.ravel(), prepend=False, append=False)).tolist()


def _decode_gaps(runs: list[int], rows: int, series: int) -> Gaps | None:
    switches = np.zeros(rows * series + 1, bool)
    switches[[validate.whole_number("a gap", place, 0, rows * series) for place in runs]] = True
    missing = np.logical_xor.accumulate(switches)[:-1].reshape(series, rows).T.copy()
    return Gaps(frozen(missing)) if runs else None


@once_per_timeline
def _encode_labels(timeline: Timeline, packs: bool) -> dict[str, Any] | None:
    if (labels := timeline.labels) is None:
        return None
    from cointrank._storage.labels import encode_labels

    return encode_labels(labels, packs)


def _decode_labels(fields: Any, rows: int) -> Any:
    if fields is None:
        return None
    from cointrank._storage.labels import decode_labels

    labels = decode_labels(fields)
    if len(labels) != rows:
        raise ValueError("the labels do not match the rows")
    return labels


def _decode_weighting(fields: dict[str, Any], rows: int) -> Weighting:
    weights = array_of(fields["weights"], rows)
    if not (weights > 0).all():
        raise ValueError("a weight is not positive")
    outliers = [validate.whole_number("an outlier", i, 0, rows - 1) for i in fields["outliers"]]
    return Weighting(weights, frozen(np.array(outliers, np.intp)))


def _decode_sessions(fields: dict[str, Any]) -> Sessions:
    pause = validate.number_between("pause", fields["pause"], 0, 1e9, 1800)
    return Sessions(pause, validate.lag_order(fields["lags"]))


def _decode_ragged_end(fields: dict[str, Any]) -> RaggedEnd:
    lacking = texts(fields["lacking"])
    validate.whole_number("the number of lacking series", len(lacking), 1)
    return RaggedEnd(validate.whole_number("stop", fields["stop"], 1, 2**53), lacking)


def texts(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError("a name or note is not text")
    return tuple(map(printable, values))
