"""Small pieces of English for messages and reports."""

from collections.abc import Iterable


def listed(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """As in "1 lag" and "2 lags"."""
    return f"{count} {noun}" + ("" if count == 1 or noun.endswith("series") else "s")
