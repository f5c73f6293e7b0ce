"""A cycle of seasons as plain JSON values, and back."""

import itertools
from typing import Any

from cointrank._base import validate
from cointrank._calendar.seasons import Cycle
from cointrank._calendar.slots import Slots


def encode_cycle(cycle: Cycle) -> dict[str, Any]:
    """The skips have a field of their own, since only they need format 2."""
    grid = cycle.grid and cycle.grid._asdict()
    fields = {"cycle": {"length": cycle.length, "grid": grid, "start": cycle.start}}
    return fields | ({"skips": cycle.skips} if cycle.skips else {})


def decode_cycle(body: dict[str, Any], seasons: int, rows: int) -> Cycle | None:
    """Returns the cycle over the first `rows`, or None for a model whose seasons count rows."""
    if "cycle" not in body:
        return None
    fields, grid = body["cycle"], None
    validate.whole_number("the cycle's length", fields["length"], seasons, seasons)
    if (given := fields["grid"]) is not None:
        period = validate.whole_number("the grid's period", given["period"], 1, 2**53)
        slots = [validate.whole_number("a slot", slot, 0, period - 1) for slot in given["slots"]]
        grid = Slots(period, _ascending(slots), validate.flag("in_utc", given["in_utc"]))
    skips = {}
    for row, shift in body.get("skips", ()):
        row = validate.whole_number("a skip", row, 1, 2**53)
        skips[row] = validate.whole_number("a shift", shift, 0, seasons - 1)
    start = validate.whole_number("the cycle's start", fields["start"], 0, seasons - 1)
    kept = tuple((row, skips[row]) for row in _ascending(list(skips)) if row < rows)
    return Cycle(seasons, grid, start, kept)


def _ascending(numbers: list[int]) -> tuple[int, ...]:
    if any(later <= number for number, later in itertools.pairwise(numbers)):
        raise ValueError("the seasons are out of order")
    return tuple(numbers)
