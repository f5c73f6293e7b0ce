"""The warnings that belong to a forecast: on the rows that it starts from, and on where it goes."""

from collections.abc import Sequence

import numpy as np

from cointrank._base import Floats, column_sizes, counted, label_text, some_of
from cointrank._checks.moves import LONGEST_SLIP, Bounds, Move, find_moves, moves_text
from cointrank._checks.warning import AssumptionWarning, Code
from cointrank._data.gaps import USE_FILL, straight_lines
from cointrank._data.names import label_of
from cointrank._data.sample import Sample
from cointrank._history.origin import Origin, known_rows, whole_timeline

# A gross move in so many last rows still bears on a forecast.
RECENT_ROWS = 12
# Multiples of a random walk's 95% band, which is 1.96 standard errors wide on each side.
RUNAWAY = 5 * 1.96
# The last rows may be so many times as volatile as the whole history, and no more.
WILD = 1.4
# A series that has had no value for so many rows may have ended.
ENDED = 6
# A positive series that changes by the first factor, and never did by the second, may have a
# misplaced decimal point.
DECIMAL, USUAL_FACTOR = 5.0, 3.0


def old_origin(sample: Sample, origin: Origin) -> AssumptionWarning | None:
    ragged, last = sample.ragged_end, origin.calendar.last
    if ragged is None or ragged.stop <= origin.position:
        return None
    several = len(ragged.lacking) > 1
    message = (
        f"The forecast starts {counted(ragged.stop - origin.position, 'row')} before the data ends"
        f"{'' if last is None else f', after {label_text(last)}'}, because "
        f"{some_of(ragged.lacking)} {'have' if several else 'has'} no later value. Leave "
        f"{'them' if several else 'it'} out (--columns), or use {USE_FILL}."
    )
    return AssumptionWarning("old-origin", message, tuple(map(label_of, ragged.lacking)))


def ended_series(sample: Sample, origin: Origin) -> AssumptionWarning | None:
    if not any(origin.filled):
        return None
    first = max(origin.position - 4 * ENDED, 0)
    missing = np.isnan(known_rows(sample, origin, first).values[:, : len(sample.all_names)])
    names = [sample.all_names[j] for j in np.flatnonzero(missing[-ENDED:].all(axis=0))]
    if names:
        message = (
            f"There is no value for {some_of(names)} in the last {ENDED} rows or more. The "
            "forecast takes such a series to have gone on unseen, as the model says, and may be "
            "far off. If it has ended for good, leave it out (--columns)."
        )
    elif (empty := int(missing.all(axis=1).sum())) > len(missing) / 2 or (
        missing[-ENDED - 1 : -1].all()
    ):
        message = (
            f"There is no value at all in {empty} of the last {len(missing)} rows. Check that the "
            f"last date, {label_text(origin.calendar.last)}, is right."
        )
    else:
        return None
    return AssumptionWarning("gaps", message, tuple(map(label_of, names)))


def _past(sample: Sample, origin: Origin) -> Floats:
    """A model without its data is judged by the rows that it has kept."""
    return sample.levels if sample.has_data else origin.recent


def runaway(sample: Sample, origin: Origin, mean: Floats) -> AssumptionWarning | None:
    """Warns of a forecast that strays far from the path of a random walk with drift."""
    n, steps = len(sample.names), np.arange(1, len(mean) + 1)[:, None]
    past = _past(sample, origin)
    units = column_sizes(past[:, -n:])
    changes, latest = (np.diff(rows[:, -n:] / units, axis=0) for rows in (past, origin.recent))
    usual = np.maximum(changes.std(axis=0), latest.std(axis=0)) + 8 * sample.resolution
    gaps = (mean - origin.recent[-1, -n:]) / units - steps * changes.mean(axis=0)
    # However wild the last rows are, the moves of the whole history set a limit too.
    history = np.vstack([changes, latest]) if origin.added else changes
    most = WILD * np.sqrt((history**2).mean(axis=0)) + 8 * sample.resolution
    spread = np.minimum(usual * np.sqrt(1 + steps / len(changes)), most)
    is_far = np.abs(gaps) > RUNAWAY * spread * np.sqrt(steps)
    if not is_far.any():
        return None
    names = [sample.names[j] for j in np.flatnonzero(is_far.any(axis=0))]
    message = (
        f"From step {is_far.any(axis=1).argmax() + 1}, the forecast of {some_of(names)} moves far "
        "more than the series ever did in such a time. Check the last rows, and any path given for "
        "exog or dummies. If growth is exponential, take logarithms (--log)."
    )
    return AssumptionWarning("runaway", message, tuple(map(label_of, names)))


def spreading_moves(sample: Sample, origin: Origin) -> AssumptionWarning | None:
    """Warns of recent gross moves, which a classical model takes as they are."""
    levels, dummies = np.hsplit(known_rows(sample, origin).values, [len(sample.all_names)])
    bounds = Bounds.of(sample.observed if sample.has_data else levels, sample.resolution)
    found = find_moves(levels, np.nan_to_num(dummies), bounds)
    first = origin.position - len(levels)
    moves = [move._replace(start=first + move.start) for move in found]
    advice = (
        "The model takes the values as they are, so an error there spreads to the forecasts of "
        "every series. Correct it, or use auto_vecm (--auto), which keeps such a move apart."
    )
    recent = recent_moves(moves, sample, origin)
    return moves_warning("outliers", recent, sample, origin, advice) or misplaced_decimal(
        sample, origin, moves
    )


def misplaced_decimal(
    sample: Sample, origin: Origin, known: Sequence[Move]
) -> AssumptionWarning | None:
    """Warns of a recent slip that is not among the `known` gross moves. A fall to a tenth is
    no gross move in the level of a volatile series."""
    levels = straight_lines(known_rows(sample, origin).values[:, : len(sample.all_names)])
    named, moves = {move.series for move in recent_moves(known, sample, origin)}, []
    for j, name in enumerate(sample.all_names):
        if j in named or (name not in sample.logged and levels[:, j].min() <= 0):
            continue
        sizes = np.abs(np.diff(levels[:, j] if name in sample.logged else np.log(levels[:, j])))
        old, new = np.split(sizes, [-LONGEST_SLIP])
        is_new = new > np.log(DECIMAL)
        if len(old) >= RECENT_ROWS and old.max() < np.log(USUAL_FACTOR) and is_new.any():
            moves.append(Move(j, origin.position - LONGEST_SLIP + int(is_new.argmax()), 0, 0.0))
    advice = "Check for a misplaced decimal point, which would spread to every series' forecast."
    return moves_warning("outliers", moves, sample, origin, advice)


def recent_moves(moves: Sequence[Move], sample: Sample, origin: Origin) -> list[Move]:
    """Returns the moves in the last rows, and the lasting ones among the appended rows. The
    move into a session is none, if the model keeps those apart."""
    if sample.sessions and moves:
        nights = sample.sessions.openings(whole_timeline(sample, origin))
        moves = [move for move in moves if move.start not in nights]
    return [
        move
        for move in moves
        if move.start + RECENT_ROWS >= origin.position
        or (move.start >= sample.rows and not move.stop)
    ]


def moves_warning(
    code: Code, moves: Sequence[Move], sample: Sample, origin: Origin, advice: str
) -> AssumptionWarning | None:
    if not moves:
        return None
    timeline = whole_timeline(sample, origin)
    message = (
        f"{'There are gross moves' if moves[1:] else 'There is a gross move'} in "
        f"{moves_text(moves, sample, timeline)}, many times the size of any that is usual. {advice}"
    )
    series = dict.fromkeys(label_of(sample.all_names[move.series]) for move in moves)
    rows = timeline.labels_at(dict.fromkeys(move.start for move in moves))
    return AssumptionWarning(code, message, tuple(series), rows)
