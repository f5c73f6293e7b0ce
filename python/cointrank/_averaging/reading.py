"""How an average takes in a run of rows: it sets their gross moves aside, and fills their gaps."""

from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._averaging.average import State, regressors, terms, unexplained
from cointrank._averaging.derived import with_identities
from cointrank._averaging.storage import Averaged
from cointrank._base import MEAN_SIZE, TINY, Floats, Mask
from cointrank._checks.moves import Move, find_moves, lasting_steps, without_moves
from cointrank._data.gaps import ragged_edge, seen_changes, straight_lines
from cointrank._data.sample import Sample
from cointrank._gaps.report import Completed
from cointrank._gaps.smoothing import Autoregression, doubt_at_start
from cointrank._history.origin import Origin, known_rows, known_timeline, zeros_for_unknown

# A gap among the first rows is taken to be so many times as uncertain as a walk would make it.
START_DOUBT = 3.0
# With fewer errors so far than this, a series' volatility is taken from all rows.
LEAST_ERRORS = 5
# A gap is filled with larger errors than the sample shows, above all where a seasonal pattern has
# been fitted to the rows that were seen.
WIDENING, SEASONAL_WIDENING = 1.1, 1.25
# The steps over which the lasting effect of a shock is measured.
LONG_RUN = 24
# What a gross move would add to a gap counts as an error of so many times that size.
SHARED_MOVE = 1.25


class Reading(NamedTuple):
    completed: Completed
    moves: tuple[Move, ...]
    state: State
    doubt: Floats | None
    """The errors in the last rows, as `Origin` holds them."""
    errors: Floats
    """The standardised errors of one-step forecasts, without the gross moves."""
    cleaned: Floats
    """The levels without the gross moves."""


def read_rows(
    averaged: Averaged, sample: Sample, origin: Origin, stop: int | None = None
) -> Reading:
    """Reads all the rows that were kept, or the first so many of them."""
    average, order = averaged.average, averaged.average.lags + 1
    values, timeline = known_rows(sample, origin).values, known_timeline(sample, origin)
    first = origin.position - len(values)
    observed, dummies = np.hsplit(values, [len(sample.all_names)])
    missing, dummies = np.isnan(observed), zeros_for_unknown(sample, dummies)
    later = max(sample.rows, first)
    seasonal = np.vstack(
        [averaged.component, average.seasonal(later, origin.position - later, origin.cycle)]
    )
    known = with_identities(observed, averaged.identities, sample) - seasonal
    moves = _moves(averaged, known, dummies, first)

    own_moves, unknown = _from_row(moves, first), np.isnan(known)
    cleaned = straight_lines(without_moves(known, own_moves, averaged.bounds))
    steps = lasting_steps(own_moves, known.shape)
    if sample.has_data and sample.gaps:
        own = slice(sample.rows)
        np.copyto(cleaned[own], sample.levels - averaged.component - steps[own], where=unknown[own])
    cleaned, unknown, dummies = cleaned[:stop], unknown[:stop, -average.modelled :], dummies[:stop]
    start = averaged.start or average.at_rest((cleaned[:order] - average.centre) / average.scale)
    rows = _Rows(averaged, start, dummies, unknown, first, own_moves)
    variances, doubt = 0 * cleaned, origin.first_doubt
    if unknown.any() or doubt is not None:
        cleaned, variances[:, -average.modelled :], doubt = rows.filled(
            cleaned, doubt, stop is None
        )
    state, errors = rows.taken_in(cleaned)
    if unknown.any():
        counts = state.sizes[:, -1:]
        state = state._replace(sizes=np.hstack([rows.sizes(errors)[-1] * counts, counts]))

    cleaned_levels, missing = cleaned + seasonal[:stop], missing[:stop]
    levels = np.where(missing, cleaned_levels + steps[:stop], observed[:stop])
    levels = with_identities(levels, averaged.identities, sample, missing)
    completed = Completed(levels, variances, missing, timeline)
    return Reading(completed, moves, state, doubt, errors, cleaned_levels)


def after_reading(
    reading: Reading, averaged: Averaged, origin: Origin
) -> tuple[Averaged, State, Origin]:
    recent = reading.completed.levels[-len(origin.recent) :].copy()
    origin = origin._replace(recent=recent, doubt=reading.doubt)
    return averaged._replace(moves=reading.moves), reading.state, origin


def _moves(averaged: Averaged, known: Floats, dummies: Floats, first: int) -> tuple[Move, ...]:
    """Moves up to the state that a small file starts from stay as they were found."""
    settled = first + len(averaged.start.recent) if averaged.start else 0
    found = _shifted(find_moves(known, dummies, averaged.bounds), first)
    earlier = [move for move in averaged.moves if move.start < settled]
    return (*earlier, *(move for move in found if move.start >= settled))


def _shifted(moves: tuple[Move, ...], rows: int) -> list[Move]:
    return [
        move._replace(start=move.start + rows, stop=move.stop and move.stop + rows)
        for move in moves
    ]


def _from_row(moves: tuple[Move, ...], first: int) -> list[Move]:
    """Returns the moves as they bear on the rows from `first` on, counted from there."""
    relevant = tuple(move for move in moves if not move.stop or move.start > first)
    return [move._replace(start=max(move.start, 0)) for move in _shifted(relevant, -first)]


class _Rows(NamedTuple):
    """A run of rows from `first` on, but for their adjusted levels."""

    averaged: Averaged
    start: State
    dummies: Floats
    unknown: Mask
    """These cells of the modelled series are gaps."""
    first: int
    moves: list[Move]
    """They count from `first`."""

    def taken_in(self, levels: Floats) -> tuple[State, Floats]:
        """Returns the members' state after the rows, and the errors of their mean."""
        average, order = self.averaged.average, len(self.start.recent)
        start = self.start._replace(recent=(levels[:order] - average.centre) / average.scale)
        return average.advance(start, levels[order:], self.dummies[order:], self.first + order)

    def sizes(self, errors: Floats) -> Floats:
        """Returns the mean absolute errors before each row and after the last, by the quick and the
        slow measure. An error that was not seen counts as one of the slow size."""
        seen, n = seen_changes(self.unknown)[-len(errors) :], errors.shape[1]
        sizes = np.abs(errors) * seen
        usual = sizes.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        inputs, measures = np.hstack([sizes, seen, np.ones((len(errors), 1))])[None], []
        for discount, (*sums, count) in zip(
            self.averaged.average.discounts, self.start.sizes, strict=True
        ):
            first = np.array([[*sums, *[count] * (n + 1)]])
            path = _core.recurse(discount * np.eye(2 * n + 1), first, inputs, 1)[0]
            measures.append(np.hsplit(path, [n, 2 * n]))
        (quick_sums, quick_counts, rows), (sums, counts, _) = measures
        slow = np.where(counts < LEAST_ERRORS, usual, sums / np.maximum(counts, 1))
        quick = (quick_sums + (rows - quick_counts) * slow) / np.maximum(rows, 1)
        both: Floats = np.stack([np.where(counts < LEAST_ERRORS, usual, quick), slow], axis=1)
        return both.clip(1e-9)

    def filled(
        self, levels: Floats, doubt: Floats | None, is_end: bool
    ) -> tuple[Floats, Floats, Floats | None]:
        """Smooths provisional levels with the mean of the VECMs, given the `doubt` in the first
        rows. Also returns the variances, and the doubt in the last rows, which allows for the error
        in growth if they are the end of the data."""
        average, coefficients = self.averaged.average, self.averaged.mean_vecm
        n, order, scale = average.modelled, average.lags + 1, average.scale[-average.modelled :]
        start = doubt_at_start(self.unknown, order, START_DOUBT * scale) if doubt is None else doubt
        uncertain = self.unknown.copy()
        uncertain[:order] |= start.any(axis=0)
        own_errors = self.taken_in(levels)[1]
        blend = np.array([average.nearness, 1 - average.nearness])
        deviations = np.sqrt(blend @ self.sizes(own_errors) ** 2) / MEAN_SIZE
        deviations *= np.where(average.pattern[:, -n:].any(axis=0), SEASONAL_WIDENING, WIDENING)
        process = Autoregression(
            average.in_levels(coefficients),
            lambda rows: average.correlation * deviations[rows, None] * deviations[rows, :, None],
            uncertain,
            start / scale,
        )

        # In a ragged edge the whole average's forecast is better than the VECMs'. Each round makes
        # one more row agree with it.
        edge = min(ragged_edge(self.unknown), len(own_errors))
        row_terms = terms(self.dummies[order:], self.first + order, average.rows, average.date)
        levels = levels.copy()
        for round_ in range(max(edge, 1)):
            columns = regressors((levels - average.centre) / average.scale, row_terms, n)
            errors = unexplained(columns, coefficients)
            if edge:
                errors[-edge:] = (self.taken_in(levels)[1] if round_ else own_errors)[-edge:]
            found = process.corrections(np.array([errors, -self._gross_shocks(len(errors))]))
            levels[:, -n:] += found.smoothed[0] * scale

        variances = found.variances + self._growth_variances(deviations[-1])
        doubt, shared = found.doubt, SHARED_MOVE * found.smoothed[1]
        if is_end and len(doubt):
            widening = np.sqrt(variances[-1] / (found.variances[-1] + TINY)).clip(1)
            doubt = np.vstack([doubt * widening, shared[None, -order:]])
        with np.errstate(over="ignore"):
            return levels, (variances + shared**2) * scale**2, doubt * scale if len(doubt) else None

    def _gross_shocks(self, rows: int) -> Floats:
        """Returns the moves that are not known to be slips, as errors in the last rows. They stay
        out of the fill, but a gap beside one may have shared in it."""
        average = self.averaged.average
        shocks = np.zeros((len(self.unknown), len(average.scale)))
        for move in self.moves:
            if move.stop in (0, len(shocks)) and move.start < len(shocks):
                shocks[move.start, move.series] = move.size / average.scale[move.series]
        return shocks[-rows:, -average.modelled :]

    def _growth_variances(self, deviations: Floats) -> Floats:
        """An error in a series' growth adds up with the distance from its nearest value, as far as
        the other series do not share it."""
        average, rows = self.averaged.average, np.arange(len(self.unknown))[:, None]
        last = len(self.start.recent) - 1 - np.array(self.averaged.ages or 0)
        is_unseen = self.unknown | ((last < rows) & (rows < len(self.start.recent)))
        earlier = np.where(self.averaged.ages or 0, last, -np.inf)
        before = np.maximum.accumulate(np.where(is_unseen, earlier, rows))
        after = np.minimum.accumulate(np.where(is_unseen, np.inf, rows)[::-1])[::-1]
        distances = np.minimum(rows - before, after - rows).clip(0, self.first + len(rows))
        dummies = np.zeros((LONG_RUN, self.dummies.shape[1]))
        exog = np.zeros((LONG_RUN, len(average.scale) - average.modelled))
        lasting = (
            average.look_ahead(self.start, dummies, exog, self.first)[1].mean(axis=0) * deviations
        )
        own_shares = 1 / np.linalg.inv(average.correlation).diagonal()
        long_run = (lasting @ average.correlation * lasting).sum(axis=1) * own_shares
        variances: Floats = distances**2 * average.drift_variance * long_run
        return variances
