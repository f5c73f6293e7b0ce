"""From a sample to an average: seasons, gross moves and identities are set aside first."""

from dataclasses import replace
from typing import Literal

import numpy as np

from cointrank._averaging.average import State
from cointrank._averaging.derived import with_identities
from cointrank._averaging.evidence import rank_evidence
from cointrank._averaging.members import fit_average
from cointrank._averaging.reading import after_reading, read_rows
from cointrank._averaging.seasons import find_seasons
from cointrank._averaging.storage import Averaged
from cointrank._base import RESTRICTED_TREND, Floats, column_sizes, frozen
from cointrank._calendar.seasons import DAILY, season_counts
from cointrank._checks.identities import Identity, find_identities
from cointrank._checks.moves import Bounds, Move, find_moves, lasting_steps, without_moves
from cointrank._data.gaps import Gaps, ragged_edge, straight_lines
from cointrank._data.sample import Sample, Weighting
from cointrank._history.origin import Origin, origin_of, whole_cycle
from cointrank._regression import sample_size
from cointrank._regression.gaps import with_gaps_filled
from cointrank._regression.specification import Specification

# Assumed of data that has no dates and no seasons.
USUAL_YEAR = 4
# The weight that a row with a gross move is shown to have, beside a mean of one.
NO_WEIGHT = 1e-6
# A series that has values in less than this share of the rows takes no part in the VECMs.
LEAST_SEEN = 0.5


def fit_parts(
    sample: Sample, seasons: int | Literal["auto"], earlier: Origin | None
) -> tuple[Sample, Averaged, State, Origin, tuple[str, ...]]:
    """Returns the fields of an `AutoVECM`."""
    sample_size.require_room(sample, 13 * len(sample.all_names) + len(sample.dummy_names))
    counts = season_counts(sample.timeline) if seasons == "auto" else (seasons,)
    cycles = {count: whole_cycle(sample, earlier, count) for count in counts}
    observed = sample.observed
    # Seasons and members that were fitted to a ragged edge would take up the news that fills it.
    edge = ragged_edge(sample.gaps.missing) if sample.gaps else 0
    component, pattern = find_seasons(observed, cycles, seasons != "auto", unseen=edge)
    year = sample.timeline.rows_per_year()
    year = year or {12: 12, 5: DAILY, 7: DAILY}.get(len(pattern), USUAL_YEAR)
    adjusted = observed - component
    bounds = Bounds.of(adjusted, sample.resolution)
    moves = find_moves(adjusted, sample.dummies, bounds)
    identities = find_identities(sample, _sound_rows(sample, moves))
    apart = series_apart(sample, identities)
    if sample.gaps:
        known = with_identities(observed, identities, sample) - component
        sample, cleaned = _with_first_fill(sample, known, component, moves, bounds, edge)
        apart = sorted({*apart, *short_series(sample)})
    else:
        cleaned = replace(sample, levels=without_moves(adjusted, moves, bounds))
    evidence = rank_evidence(cleaned.without(apart), edge)
    average, members, state = fit_average(cleaned, evidence, pattern, year, apart, edge)

    averaged = Averaged(average, members, frozen(component), seasons, identities, bounds, moves)
    origin = origin_of(sample, average.lags + 1, cycles.get(len(pattern)), earlier)
    if sample.gaps:
        reading = read_rows(averaged, sample, origin)
        sample = replace(sample, levels=frozen(reading.completed.levels))
        averaged, state, origin = after_reading(reading, averaged, origin)
    sample = replace(sample, weighting=_with_moves(evidence.weighting, moves))
    return sample, averaged, state, origin, (*sample.notes, *evidence.notes)


def _with_first_fill(
    sample: Sample,
    known: Floats,
    component: Floats,
    moves: tuple[Move, ...],
    bounds: Bounds,
    edge: int,
) -> tuple[Sample, Sample]:
    """Returns the sample with estimates in its gaps, and the one that the members are fitted to.
    That has a random draw in them, and neither seasons nor gross moves. A ragged edge alone needs
    neither estimates nor a draw, since its rows get no weight."""
    cleaned = straight_lines(without_moves(known, moves, bounds))
    first = replace(sample, levels=cleaned, gaps=Gaps(np.isnan(known)))
    assert sample.gaps
    if sample.gaps.missing[: sample.rows - edge].any():
        first = with_gaps_filled(first, Specification(RESTRICTED_TREND))
    estimates = first.levels + lasting_steps(moves, known.shape) + component
    levels = np.where(sample.gaps.missing, estimates, sample.levels)
    return replace(sample, levels=levels), first.drawn


def short_series(sample: Sample) -> list[int]:
    """The columns of the modelled series that are seen too seldom to show how they move others."""
    counts = np.array(sample.filled_counts)
    columns = np.flatnonzero(counts > (1 - LEAST_SEEN) * sample.rows).tolist()
    return [j for j in columns if j >= len(sample.exog_names)]


def series_apart(sample: Sample, identities: tuple[Identity, ...]) -> list[int]:
    """The columns of the modelled series that have no shocks of their own: those that identities
    determine, and straight lines."""
    bends = np.abs(np.diff(sample.levels / column_sizes(sample.levels), 2, axis=0)).max(axis=0)
    lines = np.flatnonzero(bends <= 8 * sample.resolution).tolist()
    columns = {*lines, *(one.series for one in identities)}
    return sorted(j for j in columns if j >= len(sample.exog_names))


def _sound_rows(sample: Sample, moves: tuple[Move, ...]) -> Floats:
    """Returns the rows that are free of gaps, of slips, and of moves that may prove to be slips."""
    if not (moves or sample.gaps):
        return sample.levels
    rows = sample.rows
    is_sound = np.ones(rows, bool)
    if sample.gaps:
        is_sound &= ~sample.gaps.missing.any(axis=1)
    for move in moves:
        is_sound[move.start : rows if move.is_open(rows) else move.stop] = False
    return sample.levels[is_sound]


def _with_moves(weighting: Weighting | None, moves: tuple[Move, ...]) -> Weighting | None:
    """Adds the rows of gross moves to the outliers, for reports and charts."""
    if weighting is None or not moves:
        return weighting
    rows = [row for move in moves for row in range(move.start, max(move.stop, move.start + 1))]
    weights = weighting.weights.copy()
    weights[rows] = NO_WEIGHT
    return Weighting(frozen(weights / weights.mean()), frozen(np.union1d(weighting.outliers, rows)))
