"""Dates for files that give only the first one and a frequency, as gretl's and JMulTi's do."""

import re

import numpy as np

from cointrank._files.cells import Provenance

_PERIODS = {"1": "{}", "2": "{}H{}", "4": "{}Q{}", "12": "{}M{}"}
_WEEKS = {"5": "1111100", "6": "1111110", "7": "1111111", "52": "1111111"}
_STATED = re.compile(r"^[ \t]*<([12]\d{3})(?: ?([QM])(\d\d?))?>", re.MULTILINE | re.IGNORECASE)


def take_start(text: str, origin: Provenance) -> str:
    """Moves a first date such as <1981 Q2> from the text to `origin`."""
    match = _STATED.search(text, 0, 10_000)
    if not match:
        return text
    frequency = {"": "1", "Q": "4", "M": "12"}[(match[2] or "").upper()]
    origin.start = f"{match[1]}:{match[3] or 1}", frequency
    return text[: match.start()] + text[match.end() :]


def counted_from(start: str, frequency: str, count: int) -> list[str] | None:
    """Returns `count` dates from `start`, or None. `frequency` is the rows in a year or a week."""
    if frequency in _WEEKS and re.fullmatch(r"\d{4}[-/]\d\d[-/]\d\d", start):
        steps = np.arange(count) * (7 if frequency == "52" else 1)
        days = np.busday_offset(
            start.replace("/", "-"), steps, "forward", weekmask=_WEEKS[frequency]
        )
        return list(map(str, days))
    match = re.fullmatch(r"([12]\d{3})(?:[:.](\d\d?))?", start)
    if not match or frequency not in _PERIODS:
        return None
    per_year = int(frequency)
    if not 1 <= int(match[2] or 1) <= per_year:
        return None
    first = int(match[1]) * per_year + int(match[2] or 1) - 1
    places = (divmod(first + row, per_year) for row in range(count))
    return [_PERIODS[frequency].format(year, part + 1) for year, part in places]
