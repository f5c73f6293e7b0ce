"""Small pieces of English for messages and reports."""

from collections.abc import Iterable, Sequence


def listed(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def some_of(items: Sequence[str], most: int = 5) -> str:
    """As in "a, b and 7 more"."""
    return listed(items if len(items) <= most + 1 else [*items[:most], f"{len(items) - most} more"])


def counted(count: int, noun: str) -> str:
    """As in "1 lag" and "2 lags"."""
    return f"{count} {noun}" + ("" if count == 1 or noun.endswith("series") else "s")
