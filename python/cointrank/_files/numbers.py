"""Numbers as people write them, and the ways to say that one is missing."""

import functools
import re
from typing import NamedTuple

from cointrank._files.cells import Cell, as_text

MISSING = frozenset(
    {"", ".", "..", "...", "\u2026", ":", "-", "--", "---", "\u2013", "\u2014", "?", "<na>"}
    | {"na", "n/a", "n.a.", "n.a", "#n/a", "#na", "#n/a n/a", "#nv", "nd", "n.d.", "(na)"}
    | {"nan", "-nan", "null", "none", "missing", "***", "****"}
    | {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"}
    | {"#wert!", "#bezug!", "#zahl!", "#valeur!", "#n/d", "#¡div/0!", "#¡valor!"}
)
# Unicode's own normalisation would also turn a footnote's superscript into a digit.
_ASCII = str.maketrans(
    {0xFF01 + i: 0x21 + i for i in range(94)}
    | dict.fromkeys((0x2212, 0x2013), ord("-"))
    | dict.fromkeys((0xA0, 0x2009, 0x202F, 0x2019, ord("'")), ord(" "))
)
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|USD|EUR|GBP|JPY|CHF|kr\.?|zł)"
_FORMATTED = re.compile(
    rf"(?P<before>[-+( ]*)(?P<prefix>{_CURRENCY})?(?P<between>[-+( ]*)"
    r"(?P<digits>[.,]?\d(?:[\d., ]*\d)?\.?)(?P<power>[eE][-+]?\d+)?"
    rf"(?P<after>[-) ]*)(?P<suffix>%|{_CURRENCY})?(?P<end>[) ]*)",
    re.ASCII,
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{group} ])\d{{3}}(\2\d{{3}})*"
        rf"|[1-9]\d?({group}\d\d)+{group}\d{{3}})"  # India groups by hundreds.
        rf"([{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", r"\."))
}
_STARTS_AS_NUMBER = re.compile(r"\W{0,3}\d")
# Statistical offices' letters for provisional, estimated and so on. "bn" and "m" would be scales.
_FLAGGED = re.compile(
    r"(.*[\d:])(?: (?!bn)[bcdefinprsuz]{1,4}(?:\|?@?[CNP])?| [|@]C| ?\([pPrReE]\))"
)


class Written(NamedTuple):
    values: dict[str, float]
    """What the number is under each decimal mark that fits it."""
    unit: str


@functools.lru_cache(maxsize=1024)
def written(text: str) -> Written | None:
    match = _FORMATTED.fullmatch(text.translate(_ASCII)) if len(text) < 400 else None
    if not match:
        return None
    opening, closing = match["before"] + match["between"], match["after"] + match["end"]
    sign = _SIGNS.get((opening + closing).replace(" ", ""))
    values = {}
    for mark, pattern in _DIGITS.items():
        if sign and pattern.fullmatch(match["digits"]):
            bare = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
            values[mark] = sign * float(bare + (match["power"] or ""))
    return Written(values, match["prefix"] or match["suffix"] or "") if values else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or written(cell) is not None


def starts_as_number(cell: Cell) -> bool:
    return bool(_STARTS_AS_NUMBER.match(as_text(cell))) or is_number(cell)


def without_flags(cell: Cell) -> Cell:
    flagged = isinstance(cell, str) and not cell[-1:].isdigit() and _FLAGGED.fullmatch(cell)
    return flagged[1] if flagged else cell


def is_missing(cell: Cell, marks: frozenset[str]) -> bool:
    return isinstance(cell, str) and cell.lower() in marks


def is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(1[5-9]|2[01])\d\d", as_text(cell)))
