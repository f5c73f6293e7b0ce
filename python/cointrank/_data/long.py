"""Long tables, which have a row for each series and date: which row belongs where."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import Floats, InputError, Positions, label_text, listed, name_text, some_of
from cointrank._data.overlap import STACKED, stray_series
from cointrank._data.prices import MOST_FIELDS, closing_by_name, closing_by_size
from cointrank._dates.parse_text import CLOCK, RowError
from cointrank._dates.year_parts import part_of_year

FLAG_NAME = re.compile(
    r"(.*[\W_])?(flags?|status|footnotes?|notes|comments?|decimals|unit_mult)", re.IGNORECASE
)
_REMARK_NAME = re.compile(r"obs_(?!value).*|(flag|footnote).codes?", re.IGNORECASE)
_SERIES_NAME = re.compile(r"unique_id|key|ticker|symbol|variable|series(.?(id|code|key|name))?")
# Only under such a name are numbers a key: hours and weeks also tell a date's rows apart.
_NUMBERED_NAME = re.compile(
    r"(.*[ _])?(id|code)|permno|permco|gvkey|cik|maturity|tenor|term|country|region|state|firm"
    r"|company|entity|group|store|item|product|sku|station"
)
_UNIT_NAME = re.compile(r"unit(.?(of.)?measure)?|uom|currency|base.?(per.*|year)|scalar_factor")
_VALUE_NAMES = ("obs_value", "value", "values", "valeur", "wert", "valor", "valore", "waarde")
_STEP_NAMES = ("ds", "t")


@dataclass(frozen=True)
class LongTable:
    dates: pd.Index
    """The dates are distinct, and run oldest first."""
    date_of: Positions
    series_of: Positions
    """These two number each row's date and series. Series are numbered as they first appear."""
    names: list[str]
    labels: list[list[str]]
    """Each series has the text of every cell that stays the same throughout it."""
    keys: list[int]
    """These columns tell the series apart."""
    measures: list[int]
    """These columns hold the values."""
    column_names: Sequence[str]
    notes: list[str]

    def rows(self) -> Positions:
        """Returns the row of each date and series, or -1 where there is none."""
        rows = np.full((len(self.dates), len(self.names)), -1, np.intp)
        rows[self.date_of, self.series_of] = np.arange(len(self.date_of))
        return rows

    def main_measure(self, read: Callable[[list[int], list[int]], dict[int, Floats]]) -> int | None:
        """Returns the column of the closing price or the named value, or None if none stands out.

        `read` gives the numbers in some rows and columns.
        """
        names = {j: self.column_names[j] for j in self.measures}
        closes = list(closing_by_name(names).values())
        if not closes and 4 <= len(names) <= MOST_FIELDS:
            longest = self.rows()[:, np.bincount(self.series_of).argmax()]
            closes = closing_by_size(read(longest[longest >= 0].tolist(), self.measures))
        if len(closes) == 1 or len(names) == 1:
            return (closes or self.measures)[0]
        if closes and not closing_by_name(names):
            raise InputError(
                f"The columns are prices, and either {names[closes[0]]!r} or {names[closes[1]]!r} "
                "could be the close. Name them 'open', 'high', 'low' and 'close'."
            )
        # A plain "value" among other measures may be just one of them, such as a firm's.
        value = value_column(self.column_names, self.measures)
        return value if value is not None and _plain(names[value]) in ("obs_value", "y") else None


def value_column(names: Sequence[str], columns: Collection[int]) -> int | None:
    is_for_forecasts = {"unique_id", "ds"} & set(map(_plain, names))
    wanted = (*_VALUE_NAMES, "y") if is_for_forecasts else _VALUE_NAMES
    return next((j for name in wanted for j in columns if _plain(names[j]) == name), None)


def step_column(names: Sequence[str]) -> int | None:
    """Returns the column that numbers the periods of a long table that has no dates."""
    return next((j for j, name in enumerate(names) if _plain(name) in _STEP_NAMES), None)


def names_series(name: object) -> bool:
    return bool(_SERIES_NAME.fullmatch(_plain(name)))


def _plain(name: object) -> str:
    """Turns <TICKER> into "ticker", and "OBS_VALUE:Observation value" into "obs_value"."""
    return str(name).strip("<> ").lower().partition(":")[0]


def find_long(
    times: pd.Index,
    names: Sequence[str],
    columns: Mapping[int, Any],
    numeric: Collection[int],
    coded: Collection[int] = (),
) -> LongTable | None:
    """Returns None unless some of the `columns`, which are arrays, tell several series apart.

    The `coded` ones may be keys under any name, although they hold numbers.
    """
    date_of, dates = pd.factorize(times, sort=True)
    codes, values = {}, {}
    for j, column in columns.items():
        codes[j], distinct = pd.factorize(column, use_na_sentinel=False)
        values[j] = np.asarray(distinct, dtype=object)
    candidates = [
        j
        for j in columns
        if len(values[j]) > 1
        and (j in coded or may_be_key(names[j], values[j], is_numeric=j in numeric))
    ]
    keys = fewest_keys(date_of, {j: codes[j] for j in candidates}, names)
    for j in candidates:
        is_whole = (j in coded or j not in numeric) and all(map(_text, values[j]))
        if is_whole and _separates_series(names[j], codes[j], [codes[k] for k in keys]):
            keys = sorted([*keys, j])
    if not keys or (date_of < 0).any():
        return None
    notes = [f"{STACKED} {listed([repr(names[j]) for j in keys])}."]
    for j in keys:
        merged, others = _in_usual_spelling(codes[j], values[j]), [codes[k] for k in keys if k != j]
        if (merged != codes[j]).any() and _count([date_of, *others, merged]) == len(times):
            notes.append(f"Matched the names in {names[j]!r} whatever their letter case or form.")
            codes[j] = merged
    series_of = combined(codes[j] for j in keys)
    firsts = np.unique(series_of, return_index=True)[1]
    # A few repeated dates are a fault in a wide table.
    is_named = any(names_series(names[j]) for j in keys)
    shared = np.mean(np.bincount(date_of)[date_of] > 1)
    if not is_named and (shared < 0.2 or (2 * len(firsts) > len(times) and len(dates) > 1)):
        return None

    fixed = [j for j in columns if np.array_equal(codes[j], codes[j][firsts][series_of])]
    texts = {j: list(map(_text, values[j][codes[j][firsts]])) for j in fixed}
    series = [
        " ".join(filter(None, parts)) for parts in zip(*(texts[j] for j in keys), strict=True)
    ]
    if (is_repeat := pd.Index(combined([date_of, series_of])).duplicated()).any():
        row = int(is_repeat.argmax())
        raise RowError.at(
            row,
            f"The series {series[series_of[row]]!r} has more than one row for "
            f"{label_text(times[row])}. Keep one, or add a column that tells them apart.",
        )
    measures = [j for j in numeric if j not in keys and not is_remark(names[j])]
    value = value_column(names, measures)
    measures = [j for j in measures if j not in fixed or j == value] or measures
    if not measures:
        return None
    if changing := [repr(names[j]) for j in candidates if j not in fixed and j not in measures]:
        notes.append(f"Took no account of {some_of(changing)}, which can change within a series.")
    labels = [[texts[j][i] for j in fixed] for i in range(len(firsts))]
    names_given = [name or "unnamed" for name in series]
    if strays := stray_series(names_given, np.bincount(series_of)):
        notes.append(strays)
    if keys[1:] or (
        measures[1:] and value is None and not closing_by_name({j: names[j] for j in measures})
    ):
        notes.append(
            f"All form one system. To forecast each {names[keys[0]]!r} on its own, use "
            f"auto_vecm_many with by={names[keys[0]]!r} (forecast --by)."
        )
    return LongTable(dates, date_of, series_of, names_given, labels, keys, measures, names, notes)


def _text(value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    return name_text(int(value) if isinstance(value, float) and value.is_integer() else value)


def is_remark(name: str) -> bool:
    return bool(FLAG_NAME.fullmatch(name) or _REMARK_NAME.fullmatch(name))


def may_be_key(name: str, values: np.ndarray, *, is_numeric: bool) -> bool:
    if is_numeric:
        return names_series(name) or bool(_NUMBERED_NAME.fullmatch(_plain(name)))
    texts = [_text(value).lower() for value in values[:50]]
    is_year = all((part := part_of_year(text)) and part.per_year == len(texts) for text in texts)
    return names_series(name) or not (is_year or all(re.fullmatch(CLOCK, t) for t in texts))


def fewest_keys(date_of: Positions, codes: dict[int, Positions], names: Sequence[str]) -> list[int]:
    """Returns the fewest columns that tell apart each date's rows as well as all of them do."""
    plain = [j for j in codes if not is_remark(names[j])]
    keys = plain if _count([date_of, *map(codes.get, plain)]) > _count([date_of]) else list(codes)
    most = _count([date_of, *map(codes.get, keys)])
    # A column with many values is likelier to be a remark on each row than the name of a series.
    for spare in sorted(keys, key=lambda j: (codes[j].max(), j), reverse=True):
        rest = [j for j in keys if j != spare]
        if _count([date_of, *map(codes.get, rest)]) == most:
            keys = rest
    return keys


def _separates_series(name: str, codes: Positions, keys: list[Positions]) -> bool:
    """Series that never share a date are told apart only by a column that is named for it."""
    if keys:
        is_named = names_series(name) or bool(_UNIT_NAME.fullmatch(_plain(name)))
        return is_named and _count([*keys, codes]) > _count(keys)
    # One ticker may follow another for good, as when a company changes its name.
    return names_series(name) and bool(np.count_nonzero(np.diff(codes)) > codes.max())


def _in_usual_spelling(codes: Positions, values: np.ndarray) -> Positions:
    """Gives "ACME", "Acme" and "ACME." one code, which is that of the commonest spelling."""
    forms = [unicodedata.normalize("NFKC", _text(v)).casefold().strip(" .") for v in values]
    usual = {forms[code]: code for code in np.bincount(codes).argsort(kind="stable")}
    return np.array([usual[form] for form in forms])[codes]


def combined(columns: Iterable[Any]) -> Positions:
    """Numbers the rows, so that two share a number only if they share every column's code."""
    numbers: Any = 0
    for codes in columns:
        numbers = pd.factorize(
            numbers * (int(codes.max()) + 1) + codes.astype(np.intp, copy=False)
        )[0]
    return np.asarray(numbers)


def _count(columns: Iterable[Any]) -> int:
    return int(combined(columns).max()) + 1


def holds_numbers(column: pd.Series) -> bool:
    kinds = ("floating", "integer", "mixed-integer-float", "decimal")
    return column.dtype.kind in "fiu" or pd.api.types.infer_dtype(column, skipna=True) in kinds
