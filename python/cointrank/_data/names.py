"""A series' name, which remembers a label that was not text."""

from collections.abc import Hashable, Sequence
from typing import Self

from cointrank._base import name_text, printable
from cointrank._base.validate import as_sequence


class Name(str):
    """Messages, JSON and look-ups use the text. Frames get the caller's label back."""

    label: Hashable
    levels: tuple[Hashable, ...]
    """These name the levels of the caller's columns."""

    def __new__(cls, label: Hashable, levels: tuple[Hashable, ...] = ()) -> Self:
        name = super().__new__(cls, name_text(label))
        name.label, name.levels = label, levels
        return name

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.label, self.levels)


def name_of(label: Hashable, levels: tuple[Hashable, ...]) -> str:
    """Whole numbers are kept, and tuples of those and of text. Any other label becomes text."""
    parts = label if isinstance(label, tuple) else (label,)
    if isinstance(label, str) or not all(map(_is_plain, parts)):
        return name_text(label)
    return Name(label, tuple(printable(level) if type(level) is str else None for level in levels))


def _is_plain(part: object) -> bool:
    return type(part) is int or (type(part) is str and printable(part) == part)


def label_of(name: str) -> Hashable:
    return name.label if isinstance(name, Name) else name


def names_in(given: object, names: Sequence[str]) -> list[Hashable]:
    """Reads one name or several as a list. A tuple that labels a series counts as one name."""
    return [given] if isinstance(given, tuple) and name_text(given) in names else as_sequence(given)
