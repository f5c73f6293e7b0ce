"""A model's sample and origin as plain JSON values, and back.

A valid checksum proves nothing about a file made by hand, so every field is checked.
"""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from cointrank._base import Floats, as_lists, frozen, printable, validate
from cointrank._calendar.calendar import Calendar, Counted
from cointrank._data.names import Name, name_of
from cointrank._data.sample import RaggedEnd, Sample, Weighting
from cointrank._dates.timeline import Timeline
from cointrank._history.origin import Origin, Rows, calendar_of
from cointrank._storage.seasons import decode_cycle, encode_cycle


def encode_sample(sample: Sample, origin: Origin) -> dict[str, Any]:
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
        "levels": sample.levels.tolist(),
        "dummies": sample.dummies.ravel().tolist(),
        "labels": _encode_labels(sample.timeline.labels),
        "offset": sample.timeline.offset,
        "resolution": sample.resolution,
        "origin": {
            "recent": origin.recent.tolist(),
            "position": origin.position,
            **place,
            "name": calendar.name,
        },
    }
    if rule:
        body["rule"] = rule
    if origin.cycle:
        body |= encode_cycle(origin.cycle)
    if weighting := sample.weighting:
        body["weighting"] = {name: values.tolist() for name, values in vars(weighting).items()}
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
            "values": as_lists(values),
            "dates": _encode_labels(dates),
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
    levels, logged = array_of(body["levels"], -1, series), texts(body.get("log", []))
    if not set(logged) <= {*names, *exog_names}:
        raise ValueError("log names no series")
    rows, offset = len(levels), validate.whole_number("offset", body["offset"], 0, 2**53)
    sample = Sample(
        levels=levels,
        names=names,
        exog_names=exog_names,
        dummies=array_of(body["dummies"], rows, len(dummy_names)),
        dummy_names=dummy_names,
        timeline=Timeline(rows, _decode_labels(body["labels"], rows), offset),
        resolution=validate.number_between("resolution", body["resolution"], 0, 1, 1e-14),
        notes=(),
        weighting=_decode_weighting(body["weighting"], rows) if "weighting" in body else None,
        logged=logged,
        ragged_end=_decode_ragged_end(body["ragged_end"]) if "ragged_end" in body else None,
    )
    return sample.showing_logs() if validate.flag("logged", body.get("logged", False)) else sample


def decode_origin(body: dict[str, Any], sample: Sample, lags: int, seasons: int) -> Origin:
    fields, series = body["origin"], len(sample.all_names)
    recent = array_of(fields["recent"], -1, series)
    validate.whole_number("the number of recent rows", len(recent), lags)
    position = validate.whole_number("position", fields["position"], sample.rows, 2**53)
    calendar = _decode_calendar(body, sample.timeline, position - sample.rows)
    origin = Origin(recent, position, calendar, cycle=decode_cycle(body, seasons, position))
    width, count = series + len(sample.dummy_names), min(position - sample.rows, len(recent))
    if "added" in body:
        added = body["added"]
        values = np.array(added["values"], dtype=float).reshape(-1, width)
        array_of(values[:, :series], -1, series)
        validate.whole_number("the number of added rows", len(values), max(count, 1), position)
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


def _encode_labels(labels: Any) -> dict[str, Any] | None:
    if labels is None:
        return None
    from cointrank._storage.labels import encode_labels

    return encode_labels(labels)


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


def _decode_ragged_end(fields: dict[str, Any]) -> RaggedEnd:
    lacking = texts(fields["lacking"])
    validate.whole_number("the number of lacking series", len(lacking), 1)
    return RaggedEnd(validate.whole_number("stop", fields["stop"], 1, 2**53), lacking)


def texts(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError("a name or note is not text")
    return tuple(map(printable, values))


def array_of(values: Any, *shape: int) -> Floats:
    array = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    return frozen(array)
