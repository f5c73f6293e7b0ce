"""The options that settle what a file leaves open."""

import codecs
import numbers
from dataclasses import dataclass

from cointrank._base import InputError
from cointrank._base.validate import as_sequence, one_of, whole_number


@dataclass(frozen=True)
class Settings:
    sheet: str | None
    header_line: int | None
    date_column: str | None
    day_first: bool | None
    decimal: str | None
    missing: object
    encoding: str | None

    def __post_init__(self) -> None:
        for name in ("sheet", "date_column", "encoding"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be a name, not {getattr(self, name)!r}.")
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
    def missing_marks(self) -> set[str]:
        return {str(mark).strip().lower() for mark in as_sequence(self.missing)}


def option(name: str, value: object = ...) -> str:
    """Spells an option for a message, both as the command line and as Python take it."""
    flag = "--" + name.replace("_", "-")
    return f"{flag} ({name}= in Python)" if value is ... else f"{flag} {value} ({name}={value!r})"
