"""A group's key, in a frame and in a saved file. With several key columns, it is a tuple."""

from collections.abc import Collection, Hashable
from typing import Any

from cointrank._base import name_text


def key_parts(by: tuple[Hashable, ...], key: Any) -> tuple[Hashable, ...]:
    return tuple(key) if by[1:] else (key,)


def key_columns(by: tuple[Hashable, ...], taken: Collection[str]) -> list[Hashable]:
    """A key column gives way to a result's own column of the same name."""
    return [f"{name} key" if name in taken else name for name in by]


def plain_key(key: Hashable) -> Any:
    """JSON keeps numbers, text and lists of them. Any other key is saved as its text."""
    if isinstance(key, tuple):
        return list(map(plain_key, key))
    is_plain = type(key) in (int, str, bool) or (type(key) is float and key - key == 0)
    return key if is_plain else name_text(key)


def key_of(plain: Any) -> Hashable:
    if isinstance(plain, list):
        return tuple(map(key_of, plain))
    if type(plain) not in (int, float, str, bool):
        raise ValueError("a key is of the wrong type")
    key: Hashable = plain
    return key
