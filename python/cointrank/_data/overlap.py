"""Which series leaves the others no common rows, as a mistyped key in a long table does."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cointrank._base import InputError, counted, some_of
from cointrank._data.gaps import USE_FILL

# A series with no more values than this, beside much longer ones, is probably a slip.
_MOST_STRAY_ROWS = 3
STACKED = "Made a series of the rows for each"


def is_stacked(notes: Iterable[str]) -> bool:
    """Whether the notes on a table say that its series came from the rows of a long one."""
    return any(STACKED in note for note in notes)


def stray_series(names: Sequence[str], counts: NDArray[Any]) -> str | None:
    """Returns a remark on the series that have next to no values, given how many each has."""
    is_stray = (counts <= _MOST_STRAY_ROWS) & (counts.max() >= 5 * counts)
    strays = [
        f"{names[j]!r} ({counted(counts[j], 'row')})" for j in np.flatnonzero(is_stray).tolist()
    ]
    if not strays:
        return None
    return (
        f"There is next to no data for {some_of(strays)}. If that is a mistyped key in a long "
        "table, correct it; otherwise leave it out (--columns)."
    )


def require_overlap(is_present: NDArray[np.bool_], names: Sequence[str]) -> None:
    """Raises if the series share no row, or if one of them has next to no values."""
    counts = is_present.sum(axis=0)
    if strays := stray_series(names, counts):
        raise InputError(strays)
    if not is_present.all(axis=1).any():
        shortest = int(counts.argmin())
        raise InputError(
            f"No row has a value in every column. The shortest is {names[shortest]!r}, with "
            f"{counted(counts[shortest], 'row')}. Use series that overlap in time (--columns), "
            f"or {USE_FILL}, and check the spelling of a long table's keys."
        )
