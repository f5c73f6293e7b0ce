"""Which columns of which files to read, and what to call them."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cointrank._base import InputError
from cointrank._files.cells import quoted, some
from cointrank._files.dated import DatedTable
from cointrank._files.settings import option

# Best first: only adjusted prices are free of jumps at splits and dividends.
_PRICES = (
    "adj close",
    "adjusted close",
    "adjclose",
    "adjusted",
    "close",
    "close last",
    "price",
    "last",
)
_FIELD = "|".join((*_PRICES, "open", "high", "low")).replace(" ", r"[\W_]+")
_QUOTE = re.compile(
    rf"(?P<first>{_FIELD})(?:[ _](?P<after>.+))?|(?P<before>.+?)[ _.](?P<last>{_FIELD})",
    re.IGNORECASE,
)


class Pick(NamedTuple):
    file: int
    column: int
    name: str


class Catalogue:
    """The series on offer in files known by their stems."""

    def __init__(self, tables: Sequence[DatedTable], stems: Sequence[str]) -> None:
        self.tables, self.stems = tables, stems
        self._files_with = Counter(name for t in tables for name in {t.names[j] for j in t.series})
        self.defaults = [pick for i in range(len(tables)) for pick in self._defaults(i)]

    def find(self, name: str) -> list[Pick]:
        """A name may be a default's, a column's in every file that has it, or `stem.column`."""
        picks = [pick for pick in self.defaults if pick.name == name]
        picks = picks or [
            self._pick(i, j) for i, table in enumerate(self.tables) for j in table.positions(name)
        ]
        picks = picks or [
            Pick(i, j, name)
            for i, (table, stem) in enumerate(zip(self.tables, self.stems, strict=True))
            if name.startswith(f"{stem}.")
            for j in table.positions(name[len(stem) + 1 :])
        ]
        if not picks:
            offered = [pick.name for pick in self.defaults]
            offered += [table.names[j] for table in self.tables for j in table.series]
            files = some([table.origin.name for table in self.tables], 4)
            choices = some(list(map(quoted, dict.fromkeys(offered))) or ["nothing"], 50)
            raise InputError(f"There is no series {name!r} in {files}. Choose from {choices}.")
        return picks

    def require_distinct(self, picks: Sequence[Pick]) -> None:
        seen: dict[object, Pick] = {}
        for pick in picks:
            for key in (pick[:2], pick.name):
                if key in seen and seen[key][:2] == pick[:2]:
                    raise InputError(f"The series {pick.name!r} is named twice. Give it once.")
                if key in seen:
                    raise InputError(
                        f"{self.tables[pick.file].origin.name} has a second column named "
                        f"{quoted(pick.name)}. Rename one, or take the names from another row "
                        f"with {option('header_line')}."
                    )
                seen[key] = pick

    def _pick(self, file: int, column: int) -> Pick:
        name = self.tables[file].names[column]
        is_shared = self._files_with[name] > 1 or (len(self.tables) > 1 and _QUOTE.fullmatch(name))
        return Pick(file, column, f"{self.stems[file]}.{name}" if is_shared else name)

    def _defaults(self, file: int) -> list[Pick]:
        """Every series, except that where securities are compared each gives one price."""
        table = self.tables[file]
        prices = _closing_prices(table)
        if len(prices) > 1 or (prices and len(self.tables) > 1):
            return [Pick(file, j, ticker or self.stems[file]) for ticker, j in prices.items()]
        picks = [self._pick(file, j) for j in table.series]
        if len(picks) == 1 and self._files_with[table.names[picks[0].column]] > 1:
            return [picks[0]._replace(name=self.stems[file])]
        return picks


def _closing_prices(table: DatedTable) -> dict[str, int]:
    """A column for each ticker that has a high and a low too. A lone ticker may be unnamed."""
    tickers: dict[str, dict[str, int]] = {}
    for j in table.series:
        if match := _QUOTE.fullmatch(table.names[j]):
            field = re.sub(r"[\W_]+", " ", match["first"] or match["last"]).lower()
            tickers.setdefault(match["after"] or match["before"] or "", {})[field] = j
    return {
        ticker: next(fields[price] for price in _PRICES if price in fields)
        for ticker, fields in tickers.items()
        if {"high", "low"} <= fields.keys() and fields.keys() & set(_PRICES)
    }
