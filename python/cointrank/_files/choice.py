"""Which columns of which files to read, and what to call them."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cointrank._base import InputError, printable
from cointrank._data.prices import (
    MOST_FIELDS,
    closing_by_name,
    closing_by_size,
    is_price_field,
    is_price_name,
)
from cointrank._files.cells import quoted, some
from cointrank._files.columns.classify import DatedTable
from cointrank._files.labels import answering, positions
from cointrank._files.layout.reshape import Block
from cointrank._files.settings import Settings, option


def best_form(block: Block, wanted: Sequence[str], settings: Settings) -> DatedTable:
    """Returns the block's first form that has every `wanted` series found in any of its forms."""
    first = _dated(block, 0, settings)
    if len(block.forms) == 1 or (first.series and _held(first, wanted) == set(wanted)):
        return first
    tables = [first]
    for form in range(1, len(block.forms)):
        with contextlib.suppress(InputError):
            tables.append(_dated(block, form, settings))
    held = [_held(table, wanted) for table in tables]
    anywhere = set().union(*held)
    if anywhere not in held:
        raise InputError(
            f"{first.origin.name} has {some(list(map(repr, sorted(anywhere))))} at different "
            f"frequencies. Choose series that share one with {option('columns')}."
        )
    fitting = (table for table, own in zip(tables, held, strict=True) if own == anywhere)
    return next((table for table in fitting if table.series), first)


def _dated(block: Block, form: int, settings: Settings) -> DatedTable:
    table = DatedTable(block.forms[form], settings)
    if block.title and len(table.series) == 1:
        table.table.labels[table.series[0]] = table.table.titles
    return table


def _held(table: DatedTable, wanted: Sequence[str]) -> set[str]:
    labels = list(map(table.labels, table.series))
    return {name for name in wanted if answering(name, labels)}


class Pick(NamedTuple):
    file: int
    column: int
    name: str


class Catalogue:
    """The series that can be read from some files, each file going by the stem of its name."""

    def __init__(self, tables: Sequence[DatedTable], stems: Sequence[str]) -> None:
        self.tables, self.stems = tables, stems
        self._files_with = Counter(name for t in tables for name in {t.names[j] for j in t.series})
        self._unclear: dict[int, list[int]] = {}
        self.has_unnamed_prices = False
        """Whether a lone file's columns move as one security's prices do, under other names."""
        self.defaults = [pick for i in range(len(tables)) for pick in self._defaults(i)]

    def find(self, name: str) -> list[Pick]:
        """A name may be a default's, a column's in every file that has it, `stem.column`, or
        another label of one series."""
        name = printable(name)
        picks = [pick for pick in self.defaults if pick.name == name]
        picks = picks or [
            self._pick(i, j)
            for i, table in enumerate(self.tables)
            for j in positions(name, table.names)
        ]
        picks = picks or [
            Pick(i, j, name)
            for i, (table, stem) in enumerate(zip(self.tables, self.stems, strict=True))
            if name.startswith(f"{stem}.")
            for j in positions(name[len(stem) + 1 :], table.names)
        ]
        picks = picks or self._labelled(name)
        if not picks:
            offered = [pick.name for pick in self.defaults]
            offered += [table.names[j] for table in self.tables for j in table.series]
            files = some([table.origin.name for table in self.tables], 4)
            choices = some(list(map(quoted, dict.fromkeys(offered))) or ["nothing"], 50)
            raise InputError(f"There is no series {name!r} in {files}. Choose from {choices}.")
        return picks

    def _labelled(self, name: str) -> list[Pick]:
        """Finds series by their other labels. A single match takes the name that was asked for."""
        defaults = {pick[:2]: pick.name for pick in self.defaults}
        places = [(i, j) for i, table in enumerate(self.tables) for j in table.series]
        labels = [[defaults.get((i, j), ""), *self.tables[i].labels(j)] for i, j in places]
        found = [places[k] for k in answering(name, labels)]
        fields = [field for table in self.tables for field in table.table.fields]
        if len(found) > 1 and (is_price_field(name) or positions(name, [*fields, "volume"])):
            return [self._pick(*place) for place in found]
        found = [place for place in found if place in defaults] or found
        if len(found) > 1:
            names = [quoted(defaults.get(place) or self._pick(*place).name) for place in found]
            raise InputError(
                f"The name {name!r} fits several series: {some(names, 12)}. Give the whole name "
                f"of each that you want in {option('columns')}."
            )
        return [Pick(*place, name) for place in found]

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
        is_shared = self._files_with[name] > 1 or (len(self.tables) > 1 and is_price_name(name))
        return Pick(file, column, f"{self.stems[file]}.{name}" if is_shared else name)

    def _defaults(self, file: int) -> list[Pick]:
        """Picks every series, but only one price for each security where several are compared."""
        table = self.tables[file]
        if main := [j for j in table.table.main if j not in table.left_out]:
            return [self._pick(file, j) for j in main]
        prices = self._closing_prices(file)
        if len(prices) > 1 or (prices and len(self.tables) > 1):
            return [Pick(file, j, ticker or self.stems[file]) for ticker, j in prices.items()]
        picks = [self._pick(file, j) for j in table.series]
        if len(picks) == 1 and self._files_with[table.names[picks[0].column]] > 1:
            return [picks[0]._replace(name=self.stems[file])]
        return picks

    def _closing_prices(self, file: int) -> dict[str, int]:
        """Returns the column of each ticker's closing price. A lone ticker's name may be empty."""
        table = self.tables[file]
        prices = closing_by_name({j: table.names[j] for j in table.series})
        if prices or not 4 <= len(table.series) <= MOST_FIELDS:
            return prices
        closes = closing_by_size(table.latest_values())
        if len(self.tables) == 1:
            self.has_unnamed_prices = bool(closes)
            return {}
        if len(closes) > 1:
            self._unclear[file] = closes
        elif closes:
            name = quoted(table.names[closes[0]])
            table.origin.notes.append(f"The columns move as prices do, with {name} as the close.")
        return {"": closes[0]} if len(closes) == 1 else {}

    def require_clear_defaults(self) -> None:
        if self._unclear:
            file, closes = next(iter(self._unclear.items()))
            table = self.tables[file]
            raise InputError(
                f"{table.origin.name} holds prices, and either "
                f"{' or '.join(quoted(table.names[j]) for j in closes)} could be the close. Name "
                f"it with {option('columns')}."
            )
