"""Small pieces of English, and the caller's labels as text, for messages and reports."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cointrank._base.validate import is_whole

# What a terminal would obey: control codes other than tabs and line feeds, and turns of direction.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


USE_BY = (
    "If the data holds several systems, auto_vecm_many (forecast --by) fits each on its own, with "
    "by= naming the column that tells them apart."
)


def listed(items: Iterable[str]) -> str:
    """Joins the items, as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def some_of(items: Sequence[str], most: int = 5) -> str:
    """Joins the first few items and counts the rest, as in "a, b and 7 more"."""
    return listed(items if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"])


def notes_by_owner(notes: Mapping[str, Iterable[str]], noun: str = "") -> list[str]:
    """Says each note once, and whose it is unless it is everyone's, as in "For units a and b"."""
    owners: dict[str, list[str]] = {}
    for owner, own in notes.items():
        for note in own:
            owners.setdefault(note, []).append(owner)
    texts = []
    for note, names in owners.items():
        kind = f"{noun}{'s' * (len(names) > 1)} " * bool(noun)
        texts.append(note if len(names) == len(notes) else f"For {kind}{some_of(names)}: {note}")
    return texts


def counted(count: int, noun: str) -> str:
    """Writes a count with its noun, as in "1 lag" and "2 lags"."""
    return f"{count} {noun}" + ("" if count == 1 or noun.endswith("series") else "s")


def label_text(label: object) -> str:
    if isinstance(label, datetime.datetime) and label == label and label.time() == datetime.time():
        return label.date().isoformat()
    return printable(str(label))


def label_json(label: Any) -> int | str:
    """Returns a form that JSON can hold and that `Timeline.position` reads back."""
    return int(label) if is_whole(label) else label_text(label)


def name_text(label: object) -> str:
    return printable(" ".join(map(str, label)) if isinstance(label, tuple) else str(label))


def printable(text: str) -> str:
    """Spells out control codes, as in "\\x1b"."""
    return text if text.isprintable() else _CONTROL.sub(lambda code: repr(code[0])[1:-1], text)
