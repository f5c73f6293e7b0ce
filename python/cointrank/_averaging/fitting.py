"""From a sample to an average: seasons, gross moves and identities are set aside first."""

from dataclasses import replace
from typing import Literal

import numpy as np

from cointrank._averaging.average import State
from cointrank._averaging.evidence import rank_evidence
from cointrank._averaging.members import fit_average
from cointrank._averaging.seasons import find_seasons
from cointrank._averaging.storage import Averaged
from cointrank._base import column_sizes, frozen
from cointrank._calendar.seasons import DAILY, season_counts
from cointrank._checks.identities import Identity, find_identities
from cointrank._checks.moves import Bounds, Move, find_moves, without_moves
from cointrank._data.sample import Sample, Weighting
from cointrank._history.origin import Origin, origin_of, whole_cycle
from cointrank._regression import sample_size

# Assumed of data that has no dates and no seasons.
USUAL_YEAR = 4
# The weight that a row with a gross move is shown to have, beside a mean of one.
NO_WEIGHT = 1e-6


def fit_parts(
    sample: Sample, seasons: int | Literal["auto"], earlier: Origin | None
) -> tuple[Sample, Averaged, State, Origin, tuple[str, ...]]:
    """Returns the fields of an `AutoVECM`."""
    sample_size.require_room(sample, 13 * len(sample.all_names) + len(sample.dummy_names))
    counts = season_counts(sample.timeline) if seasons == "auto" else (seasons,)
    cycles = {count: whole_cycle(sample, earlier, count) for count in counts}
    component, pattern = find_seasons(sample.levels, cycles, given=seasons != "auto")
    year = sample.timeline.rows_per_year()
    year = year or {12: 12, 5: DAILY, 7: DAILY}.get(len(pattern), USUAL_YEAR)

    adjusted = sample.levels - component
    bounds = Bounds.of(adjusted, sample.resolution)
    moves = find_moves(adjusted, sample.dummies, bounds)
    cleaned = replace(sample, levels=without_moves(adjusted, moves, bounds))
    identities = find_identities(sample, sample.levels[_sound_rows(moves, sample.rows)])
    apart = series_apart(sample, identities)

    evidence = rank_evidence(cleaned.without(apart))
    average, members, state = fit_average(cleaned, evidence, pattern, year, apart)
    return (
        replace(sample, weighting=_with_moves(evidence.weighting, moves)),
        Averaged(average, members, frozen(component), seasons, identities, bounds, moves),
        state,
        origin_of(sample, average.lags + 1, cycles.get(len(pattern)), earlier),
        (*sample.notes, *evidence.notes),
    )


def series_apart(sample: Sample, identities: tuple[Identity, ...]) -> list[int]:
    """The columns of the modelled series that have no shocks of their own: those that identities
    determine, and straight lines."""
    bends = np.abs(np.diff(sample.levels / column_sizes(sample.levels), 2, axis=0)).max(axis=0)
    lines = np.flatnonzero(bends <= 8 * sample.resolution).tolist()
    columns = {*lines, *(one.series for one in identities)}
    return sorted(j for j in columns if j >= len(sample.exog_names))


def _sound_rows(moves: tuple[Move, ...], rows: int) -> np.ndarray:
    """Whether each row is free of slips, and of moves that may yet prove to be slips."""
    is_sound = np.ones(rows, bool)
    for move in moves:
        is_sound[move.start : rows if move.is_open(rows) else move.stop] = False
    return is_sound


def _with_moves(weighting: Weighting | None, moves: tuple[Move, ...]) -> Weighting | None:
    """Adds the rows of gross moves to the outliers, for reports and charts."""
    if weighting is None or not moves:
        return weighting
    rows = [row for move in moves for row in range(move.start, max(move.stop, move.start + 1))]
    weights = weighting.weights.copy()
    weights[rows] = NO_WEIGHT
    return Weighting(frozen(weights / weights.mean()), frozen(np.union1d(weighting.outliers, rows)))
