"""The several things that a file may call one series: a code, a title, a country and so on."""

import re
from collections.abc import Iterable, Sequence

_CODE = r"(?=\S*[A-Z])[A-Z0-9^][\w.^=/@-]+"
_CODE_AND_TITLE = [
    re.compile(pattern)
    for pattern in (
        rf"(.+?) ?[(\[]({_CODE})[)\]]",
        rf"({_CODE}) ?(?:: ?| - )(.*[a-z].*)",
        r"(.+) ([A-Z][A-Z0-9._]{6,})",
        r"(\S+)(?: [A-Z]{2})? (?:Index|Equity|Curncy|Comdty|Govt|Corp)",
        r"<(.+)>",
    )
]


def positions(name: str, names: Sequence[str]) -> list[int]:
    """Returns the positions of a name, in any letter case if there is no exact match."""
    exact = [j for j, own in enumerate(names) if own == name]
    return exact or [j for j, own in enumerate(names) if own.lower() == name.lower()]


def answering(name: str, labels: Sequence[Sequence[str]]) -> list[int]:
    """Finds the label lists that hold the name whole, else as a code or title, else in pieces."""
    name = name.lower()
    whole = [{label.lower() for label in own} for own in labels]
    if found := [i for i, own in enumerate(whole) if name in own]:
        return found
    parts = [own | _parts(texts) for own, texts in zip(whole, labels, strict=True)]
    found = [i for i, own in enumerate(parts) if name in own]
    return found or [i for i, own in enumerate(parts) if _is_made_of(name, own)]


def _parts(labels: Iterable[str]) -> set[str]:
    matches = (
        form.fullmatch(text) for text in labels if len(text) < 500 for form in _CODE_AND_TITLE
    )
    return {part.lower() for match in matches if match for part in match.groups()}


def _is_made_of(name: str, parts: set[str]) -> bool:
    """Whether the name joins some of the parts, as "DEU GDP" joins a country and an indicator."""
    return name in parts or any(
        _is_made_of(name[len(part) + 1 :], parts - {part})
        for part in parts
        if name.startswith(f"{part} ")
    )


def telling_names(columns: Sequence[Sequence[str]]) -> list[str]:
    """Names each series by its cells in the first columns that tell it from the others."""
    count = len(columns[0])
    words = [column for column in columns if any(re.search(r"[^\W\d]", text) for text in column)]
    words = words or list(columns)
    if count == 1:
        return [max((column[0] for column in words), key=len)]
    for column in words:
        if all(column) and len(set(column)) == count:
            return list(column)
    names = [""] * count
    for column in words:
        longer = [f"{name} {text}".strip() for name, text in zip(names, column, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
    return names
