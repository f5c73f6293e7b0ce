"""Finding the closing price among a security's open, high, low and other columns."""

import functools
import itertools
import re
from collections.abc import Mapping

import numpy as np

from cointrank._base import Floats, some_of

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
# As in <CLOSE>, "4. close", PX_LAST, "Close Price" and Close*.
_DRESSING = re.compile(
    rf"(?:<|\d\. |px_)?(?P<field>{_FIELD})(?:>|\*+|[ _]?price|[ _]?\(.*\))?", re.IGNORECASE
)
MOST_FIELDS = 24
ROWS_COMPARED = 500
_FEWEST_ROWS = 10
SAME_SECURITY = (
    "Such prices never drift apart, so cointegration among them says nothing. Compare its close "
    "with another security's, as from a second file."
)


def is_price_name(name: str) -> bool:
    return bool(_DRESSING.fullmatch(name) or _QUOTE.fullmatch(name))


def is_price_field(name: str) -> bool:
    """Returns whether the name is that of a price, such as "Close", with no ticker in it."""
    return bool(_DRESSING.fullmatch(name))


def closing_by_name(names: Mapping[int, str]) -> dict[str, int]:
    """Finds the close of each ticker that has a high and a low. A lone ticker may be unnamed."""
    return {
        ticker: next(fields[price] for price in _PRICES if price in fields)
        for ticker, fields in _fields_by_ticker(names).items()
        if {"high", "low"} <= fields.keys() and fields.keys() & set(_PRICES)
    }


@functools.lru_cache(32)
def same_security_notes(names: tuple[str, ...]) -> tuple[str, ...]:
    """Returns a note if several of the series are named as prices of one security."""
    for ticker, fields in _fields_by_ticker(dict(enumerate(names))).items():
        # "High income" and "low income" are not prices, and nor are "price oil" and "last oil".
        is_quote = not ticker or len(fields) > 2 or any("close" in field for field in fields)
        if len(fields) > 1 and is_quote:
            columns = some_of([repr(names[j]) for j in fields.values()])
            return (f"{columns} are named as prices of one security. {SAME_SECURITY}",)
    return ()


def _fields_by_ticker(names: Mapping[int, str]) -> dict[str, dict[str, int]]:
    tickers: dict[str, dict[str, int]] = {}
    for j, name in names.items():
        bare = _DRESSING.fullmatch(name)
        if match := _QUOTE.fullmatch(bare["field"] if bare else name):
            field = re.sub(r"[\W_]+", " ", match["first"] or match["last"]).lower()
            tickers.setdefault(match["after"] or match["before"] or "", {}).setdefault(field, j)
    return tickers


def closing_by_size(columns: Mapping[int, Floats]) -> list[int]:
    """Finds the close by the values alone, in columns that run oldest first.

    Gives nothing if they are not prices, and two columns if either might be the close.
    """
    known = {j: x for j, x in columns.items() if np.isfinite(x).sum() >= _FEWEST_ROWS}
    above = {(i, j) for i, j in itertools.permutations(known, 2) if _is_above(known[i], known[j])}
    bars = [
        (_usual(known[start][1:] - known[end][:-1]), start, high, low, end)
        for high, low in above
        for inside in [[j for j in known if (high, j) in above and (j, low) in above]]
        for start, end in itertools.permutations(inside, 2)
        if _is_bar(known, start, high, low, end)
    ]
    if not bars:
        return []
    # A bar opens near the last one's close, which is two bars' moves from the next one's close.
    gap, start, high, low, end = min(bars)
    margin = 2.2 / np.sqrt(len(known[end]))  # For chance, which matters less in long files.
    if gap > (1 - margin) * _usual(known[end][1:] - known[start][:-1]):
        start, end = sorted((start, end))
        if not start < min(high, low) < max(high, low) < end:
            return [start, end]
    others = (j for j in known if j not in (start, high, low, end))
    return [next((j for j in others if _is_adjusted(known[j], known[end])), end)]


def _usual(differences: Floats) -> float:
    sizes = np.abs(differences[np.isfinite(differences)])
    # The median would be zero in prices that often stand still.
    return float(np.quantile(sizes, 0.7)) if sizes.size else np.inf


def _is_above(upper: Floats, lower: Floats) -> bool:
    """Allows a few exceptions, since real files have faulty bars."""
    higher = np.count_nonzero(upper > lower)
    return bool(higher and np.count_nonzero(upper < lower) <= 0.03 * higher)


def _is_bar(columns: Mapping[int, Floats], start: int, high: int, low: int, end: int) -> bool:
    """Yields and the like are also in order of size, but do not cross and lie far apart."""
    is_usual_order = (high, low, end) == (start + 1, start + 2, start + 3)  # Few tables have it.
    changes = columns[end] - columns[start]
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    if not is_usual_order and min(rises, falls) <= 0.1 * (rises + falls):
        return False
    width, move = _usual(columns[high] - columns[low]), _usual(np.diff(columns[end]))
    return width < (15 if is_usual_order else 6) * move


def _is_adjusted(column: Floats, close: Floats) -> bool:
    """An adjusted close moves with the close, but draws nearer to it at dividends and splits."""
    with np.errstate(all="ignore"):
        gaps, moves = np.log(column / close), np.diff(np.log(close))
    gaps = gaps[np.isfinite(gaps)]
    if len(gaps) < _FEWEST_ROWS or _usual(np.diff(gaps)) > 0.1 * _usual(moves):
        return False
    return bool(abs(gaps[-1]) < min(abs(gaps[0]) - _usual(moves) / 10, np.log(2)))
