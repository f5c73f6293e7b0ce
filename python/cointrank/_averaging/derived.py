"""The forecasts of series that identities determine, which follow from those of the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, Mask, column_sizes
from cointrank._checks.identities import Identity
from cointrank._data.sample import Sample
from cointrank._forecasts.conditioning import conditioned
from cointrank._gaps.kalman import StateSpace

# Corrections of a conditional forecast, for an identity that is not linear in the model's units.
MOST_CORRECTIONS = 50


def with_identities(
    levels: Floats, identities: Sequence[Identity], sample: Sample, guessed: Mask | None = None
) -> Floats:
    """Fills each NaN that an identity determines. Given which cells are `guessed`, it adjusts one
    of those in each row instead, and that of the derived series if it can."""
    levels = levels.copy() if identities else levels
    for one in identities:
        is_open = (np.isnan(levels) if guessed is None else guessed)[:, one.involved]
        is_due = is_open.sum(axis=1) == 1 if guessed is None else is_open.any(axis=1)
        for place in np.unique(is_open[is_due].argmax(axis=1)).tolist():
            rows = np.flatnonzero(is_due & (is_open.argmax(axis=1) == place))
            solved = one.solved_for(one.involved[place], levels[rows], sample)
            rows, solved = rows[np.isfinite(solved)], solved[np.isfinite(solved)]
            levels[rows, one.involved[place]] = solved
    return levels


class Derived(NamedTuple):
    identities: tuple[Identity, ...]
    sample: Sample
    exog: Floats
    """The path of the exogenous series."""
    slopes: Floats
    """Each modelled series' error as a combination of those that the members give."""

    @classmethod
    def at(
        cls, row: Floats, identities: Sequence[Identity], sample: Sample, exog: Floats
    ) -> "Derived":
        """Keeps the identities that hold in the last `row`. One that is broken there would carry a
        slip from one series into another."""
        kept = tuple(one for one in identities if one.holds(row, sample))
        slopes, n = np.eye(len(row)), len(sample.names)
        for one in kept:
            slopes[one.series] = one.slopes(row, sample) @ slopes
        return cls(kept, sample, exog, slopes[-n:, -n:])

    def filled(self, paths: Floats) -> Floats:
        """Returns the paths with their derived series filled in. Where an identity gives no value,
        as for the logarithm of a negative number, the series keeps its own."""
        if not self.identities:
            return paths
        levels = self._with_exog(paths)
        for one in self.identities:
            if self._is_of_shares(one):
                # The last share, as what the others leave, could fall below zero.
                weights = np.append(1, -one.weights[one.involved[1:]])
                sums = np.logaddexp.reduce(levels[..., one.involved] + np.log(weights), axis=-1)
                levels[..., one.involved] += (np.log(one.constant) - sums)[..., None]
                continue
            implied = one.implied(levels, self.sample)
            np.copyto(levels[..., one.series], implied, where=~np.isnan(implied))
        return levels[..., self.exog.shape[1] :]

    def _is_of_shares(self, one: Identity) -> bool:
        """Whether it holds the sum of logged series fixed, and no other identity has them."""
        names = {self.sample.all_names[j] for j in one.involved}
        elsewhere = {j for other in self.identities if other is not one for j in other.involved}
        is_fixed_sum = not one.in_logs and one.constant > 0 and bool(one.weights.max() <= 0)
        are_logged = names <= {*self.sample.logged} & {*self.sample.names}
        return is_fixed_sum and are_logged and elsewhere.isdisjoint(one.involved)

    def conditioned(self, mean: Floats, errors: StateSpace, given: Floats) -> tuple[Floats, Floats]:
        """Returns the mean and standard errors under `given` values, which may be derived ones."""
        if not self.identities:
            return conditioned(mean, errors, given)
        wanted = aimed = self._independent(given)
        for _ in range(MOST_CORRECTIONS):
            reached, stderr = conditioned(mean, errors, aimed)
            reached = self.filled(reached)
            misses = np.nan_to_num(wanted - reached)
            if (np.abs(misses) <= 1e-12 * column_sizes(reached)).all():
                break
            aimed = aimed + misses
        reached = np.where(np.isnan(given), reached, given)
        for step in np.flatnonzero(~np.isnan(given).all(axis=1)):
            row = np.append(self.exog[step], reached[step])
            for one in self.identities:
                if not one.holds(row, self.sample):
                    raise InputError(
                        f"At step {step + 1}, given contradicts {one.text(self.sample)}, which "
                        "holds throughout the data. Give values that keep it, or fewer of them."
                    )
        return reached, np.where(np.isnan(given), stderr, 0)

    def _independent(self, given: Floats) -> Floats:
        """Returns `given` without the cells that the others at their step determine."""
        slopes = self.slopes / column_sizes(self.slopes)
        slopes /= column_sizes(slopes.T)[:, None]
        cells = np.full_like(given, np.nan)
        for step, row in enumerate(given):
            kept: list[int] = []
            for j in np.flatnonzero(~np.isnan(row)).tolist():
                if np.linalg.matrix_rank(slopes[[*kept, j]], 1e-9) > len(kept):
                    kept.append(j)
            cells[step, kept] = row[kept]
        return cells

    def _with_exog(self, paths: Floats) -> Floats:
        exog = np.broadcast_to(self.exog, (*paths.shape[:-1], self.exog.shape[1]))
        return np.concatenate([exog, paths], axis=-1)
