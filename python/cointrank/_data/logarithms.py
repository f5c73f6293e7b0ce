"""Between the caller's units and the logarithms that a model works in."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats, InputError, listed, name_text
from cointrank._data.names import names_in
from cointrank._data.table import DOUBLE_RESOLUTION
from cointrank._dates.timeline import Timeline

Log = bool | str | Sequence[str]


def logged_names(log: object, names: Sequence[str]) -> tuple[str, ...]:
    """Reads the caller's `log`, which is True for all these series, or names some."""
    if isinstance(log, bool | np.bool_):
        return tuple(names) if log else ()
    wanted = [name_text(name) for name in names_in(log, names)]
    for name in wanted:
        if name not in names:
            raise InputError(
                f"log must be True, False, or some of {listed(map(repr, names))}, and {name!r} is "
                "not one of them."
            )
    return tuple(name for name in names if name in wanted)


def resolution_in_logs(resolution: float, logarithms: Floats) -> float:
    """A value's relative error is its logarithm's absolute error, which matters more near zero."""
    if resolution <= DOUBLE_RESOLUTION:
        return resolution
    return resolution / min(float(np.nanmax(np.abs(logarithms), initial=1e-3)), 1)


def to_logs(
    values: Floats, names: Sequence[str], logged: Sequence[str], argument: str, rows: Timeline
) -> Floats:
    """Takes logarithms of the columns that are named in `logged`. Missing values stay missing."""
    if not logged:
        return values
    is_logged = [name in logged for name in names]
    if len(faults := np.argwhere((values <= 0) & is_logged)):
        row, column = faults[0].tolist()
        raise InputError(
            f"Column {names[column]!r} of {argument} is {values[row, column]:g} at "
            f"{rows.text(row)}, and log needs positive values. Give the series in its own units, "
            "or leave it out of log."
        )
    return np.log(values, out=values.copy(), where=is_logged)


def from_logs(values: Floats, names: Sequence[str], logged: Sequence[str]) -> Floats:
    """Takes exponentials of the `logged` series, which lie along the last axis."""
    if not logged:
        return values
    with np.errstate(over="ignore"):
        result: Floats = np.exp(values, out=values.copy(), where=[name in logged for name in names])
    if not np.isfinite(result).all():
        raise InputError(
            "The forecasts overflow in the series' own units. Use fewer steps (--steps)."
        )
    return result
