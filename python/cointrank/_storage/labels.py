"""Row labels as plain JSON values, and back."""

import datetime
import itertools
import json
import re
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import label_text
from cointrank._storage.packing import pack, unpack


def encode_labels(labels: pd.Index, packs: bool = False) -> dict[str, Any]:
    """Keeps periods, times, dates and numbers as they are, and any other labels as text."""
    name = None if labels.name is None else str(labels.name)
    fields: dict[str, Any]
    if isinstance(labels, pd.PeriodIndex):
        fields = {"type": "period", "frequency": labels.freqstr, "values": labels.asi8.tolist()}
    elif isinstance(labels, pd.DatetimeIndex):
        # With a zone the instants are in UTC.
        instants = labels if labels.tz is None else labels.tz_convert(None)
        times = instants.to_numpy()
        values = (times.astype(np.int64) if packs else np.datetime_as_string(times)).tolist()
        fields = {"type": "datetime", "unit": labels.unit, "zone": _zone(labels), "values": values}
    elif labels.inferred_type == "date":
        fields = {"type": "date", "values": [label.isoformat() for label in labels]}
    elif labels.dtype.kind in "iu" or (labels.dtype.kind == "f" and np.isfinite(labels).all()):
        fields = {"type": "number", "values": labels.tolist()}
    else:
        fields = {"type": "text", "values": list(map(label_text, labels))}
    if packs:
        # Whole numbers pack far better as their steps.
        values = fields.pop("values")
        key = "steps" if type(values[0]) is int else "values"
        values = np.diff(np.array(values, object), prepend=0).tolist() if key == "steps" else values
        fields[key] = pack(json.dumps(values).encode())
    return {"name": name, **fields}


def decode_labels(fields: dict[str, Any]) -> pd.Index:
    kind, values = fields["type"], fields.get("steps") or fields["values"]
    values = list(json.loads(unpack(values)) if isinstance(values, str) else values)
    values = list(itertools.accumulate(values)) if "steps" in fields else values
    labels: pd.Index
    if kind == "period":
        labels = pd.PeriodIndex.from_ordinals(np.array(values, np.int64), freq=fields["frequency"])
    elif kind == "datetime":
        dates = pd.DatetimeIndex(np.array(values, dtype=f"datetime64[{fields['unit']}]"))
        zone = fields["zone"]
        labels = dates if zone is None else dates.tz_localize("UTC").tz_convert(_timezone(zone))
    elif kind == "date":
        labels = pd.Index([datetime.date.fromisoformat(value) for value in values])
    elif all(type(value) in {"number": (int, float), "text": (str,)}[kind] for value in values):
        labels = pd.Index(values)
    else:
        raise ValueError("a label is of the wrong type")
    if labels.hasnans:
        raise ValueError("a label is missing")
    return labels.rename(None if fields["name"] is None else str(fields["name"]))


def _zone(labels: pd.DatetimeIndex) -> str | float | None:
    """Returns the zone's IANA name, or failing that the latest offset from UTC in seconds."""
    if labels.tz is None:
        return None
    file = re.search(r"zoneinfo/([\w+/-]+)$", str(getattr(labels.tz, "_filename", "")))
    # zoneinfo, pytz and dateutil each keep the name in a different place.
    name = getattr(labels.tz, "key", None) or getattr(labels.tz, "zone", None) or (file and file[1])
    offset = labels[-1].utcoffset()
    return str(name) if name else offset.total_seconds() if offset else 0.0


def _timezone(zone: str | float) -> datetime.tzinfo | str:
    if not isinstance(zone, str):
        return datetime.timezone(datetime.timedelta(seconds=zone))
    if not re.fullmatch(r"[\w+/-]+", zone):
        raise ValueError("the time zone has no such name")
    # The name lets pandas pick the library that it would for the caller's own dates.
    return zoneinfo.ZoneInfo(zone).key
