"""The options that settle what a file leaves open."""

import codecs
import numbers
from dataclasses import dataclass
from typing import Any

from cointrank._base import InputError
from cointrank._base.validate import as_sequence, one_of, whole_number
from cointrank._data.gaps import is_fill

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}
AGGREGATES = ("mean", "last", "sum")


@dataclass(frozen=True)
class Settings:
    sheet: str | None
    header_line: int | None
    date_column: str | None
    day_first: bool | None
    decimal: str | None
    missing: object
    encoding: str | None
    first: Any = None
    last: Any = None
    frequency: str | None = None
    aggregate: str | None = "mean"
    gaps: object = None
    has_keys: bool = False
    """Whether rows may start with a group's key, so that one such as #12 is no comment."""

    def __post_init__(self) -> None:
        for name in ("sheet", "date_column", "encoding"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be a name, not {getattr(self, name)!r}.")
        one_of("aggregate", self.aggregate or "mean", AGGREGATES)
        is_fill(self.gaps)
        if self.frequency is None and self.aggregate not in (None, "mean"):
            raise InputError(f"{option('aggregate')} needs {option('frequency')}.")
        if self.frequency is not None and not self.frequency_code:
            raise InputError(
                f"frequency must be 'Y', 'Q', 'M', 'W' or 'D', not {self.frequency!r}."
            )
        if self.header_line is not None:
            whole_number("header_line", self.header_line, 0)
        if not isinstance(self.day_first, bool | None):
            raise InputError(f"day_first must be True or False, not {self.day_first!r}.")
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        if not all(isinstance(mark, str | numbers.Real) for mark in as_sequence(self.missing)):
            raise InputError(f"missing must be texts or numbers, not {self.missing!r}.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)  # Some codecs, such as "hex", are not for text.
            except (LookupError, ValueError):
                raise InputError(
                    f"encoding must be a name such as 'cp1252', not {self.encoding!r}."
                ) from None

    @property
    def frequency_code(self) -> str:
        """The letter for `frequency`, or "" if there is none. pandas' and plain names will do."""
        given = str(self.frequency).lower()
        for code, name in FREQUENCIES.items():
            letter = code.lower()
            if given in (
                letter,
                f"{letter}e",
                f"{letter}s",
                name,
                *["a", "yearly"] * (code == "Y"),
            ):
                return code
        return ""

    @property
    def missing_marks(self) -> set[str]:
        return {str(mark).strip().lower() for mark in as_sequence(self.missing)}


def option(name: str, value: object = ...) -> str:
    """Spells an option for a message, both as the command line and as Python take it."""
    flag = "--" + name.replace("_", "-")
    return f"{flag} ({name}= in Python)" if value is ... else f"{flag} {value} ({name}={value!r})"
