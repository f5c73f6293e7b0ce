"""The caller's labels as text and as JSON."""

import datetime
from typing import Any

from cointrank._base.validate import is_whole


def label_text(label: object) -> str:
    if isinstance(label, datetime.datetime) and label == label and label.time() == datetime.time():
        return label.date().isoformat()
    return str(label)


def label_json(label: Any) -> int | str:
    """A form that JSON can hold and that `Timeline.position` reads back."""
    return int(label) if is_whole(label) else label_text(label)
