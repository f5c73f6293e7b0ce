"""Months and quarters that are named apart from their year."""

import re
from typing import NamedTuple

from cointrank._dates.parse_text import MONTHS, ROMAN

_MONTH = re.compile(r"m(0?[1-9]|1[0-2])")
_QUARTER = re.compile(
    r"(?:[qtk]|qtr\.?|quarter|quartal|trimestre) ?0?([1-9])"
    r"|([1-4])(?:st|nd|rd|th|\.)? ?(?:[qt]|qtr\.?|quarter|quartal|vj\.?)"
)


class Part(NamedTuple):
    per_year: int
    number: int

    def of(self, year: str) -> str:
        return f"{year}{'Q' if self.per_year == 4 else 'M'}{self.number}"


def part_of_year(text: str) -> Part | None:
    """Q5 and the like are given too, since they show that Q1 to Q4 are not quarters."""
    text = text.lower()
    if month := MONTHS.get(text.rstrip(".")):
        return Part(12, month)
    if match := _MONTH.fullmatch(text):
        return Part(12, int(match[1]))
    if match := _QUARTER.fullmatch(text):
        return Part(4, int(match[1] or match[2]))
    return Part(4, ROMAN[text]) if text in ROMAN else None
