"""An ARDL model's estimates, in Pesaran, Shin and Smith's (2001) error-correction form."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, column_sizes
from cointrank._data.sample import Sample
from cointrank._equations.equation import Equation, observed_weights, singular
from cointrank._equations.least_squares import Estimated, least_squares, lengths
from cointrank._regression.design import Design


class Column(NamedTuple):
    series: int
    lag: int
    is_change: bool


class Search(NamedTuple):
    """How a model is found for any sample of one shape."""

    equation: Equation
    split: tuple[int, ...]
    """These series enter as the running sums of their rises and of their falls."""

    def expanded(self, levels: Floats) -> Floats:
        """Returns the levels with those sums in place of their series. It takes a stack too."""
        if not self.split:
            return levels
        changes = np.diff(levels, axis=-2, prepend=levels[..., :1, :])
        parts: list[Floats] = []
        for j in range(levels.shape[-1]):
            sums = (part(changes[..., j], 0).cumsum(axis=-1) for part in (np.maximum, np.minimum))
            parts += sums if j in self.split else [levels[..., j]]
        return np.stack(parts, axis=-1)

    def run(self, stack: Floats, core: _core.Equation, threads: int = 1) -> Floats:
        """Returns each system's three bounds statistics, and then its orders."""
        restricted = self.equation.spec.trend.restricted
        return _core.bounds_tests(self.expanded(stack), core, restricted, threads)


def expanded_names(names: Sequence[str], split: Sequence[int]) -> tuple[str, ...]:
    return tuple(
        f"{name}{sign}" if sign else name
        for j, name in enumerate(names)
        for sign in ("+-" if j in split else [""])
    )


@dataclass(frozen=True, eq=False)
class FittedArdl:
    """The coefficients are those of the core's `equation_rows`."""

    sample: Sample
    search: Search
    orders: tuple[int, ...]
    statistics: tuple[float, ...]
    """The three statistics of the bounds test."""
    coefficients: Floats
    root: Floats
    """Its product with its transpose is their covariance."""
    residuals: Floats
    weights: Floats
    """Those of the rows after the lags, with zero in a row that is left out."""
    sigma: float

    @classmethod
    def of(cls, sample: Sample, search: Search) -> "FittedArdl":
        equation, weights = search.equation, observed_weights(sample, True)
        found = search.run(sample.levels[None], equation.core(weights, sample.dummies))[0]
        if not np.isfinite(found).all():
            raise _explained(sample, search)
        orders = tuple(map(int, found[3:]))
        rows = _core.equation_rows(
            search.expanded(sample.levels), equation.terms(sample.dummies), orders
        )
        own = np.ones(len(rows)) if weights is None else weights[-len(rows) :]
        solution = least_squares(rows[:, :-1], rows[:, -1], own)
        if solution is None:
            raise _explained(sample, search)
        coefficients, root, residuals = solution
        free = np.count_nonzero(own) - len(coefficients)
        sigma = float(lengths(residuals * np.sqrt(own / free)))
        statistics = tuple(found[:3].tolist())
        return cls(
            sample, search, orders, statistics, coefficients, sigma * root, residuals, own, sigma
        )

    @property
    def names(self) -> tuple[str, ...]:
        return expanded_names(self.sample.names, self.search.split)

    @property
    def nobs(self) -> int:
        return int(np.count_nonzero(self.weights))

    @property
    def df(self) -> int:
        return self.nobs - len(self.coefficients)

    @cached_property
    def term_names(self) -> list[str]:
        free, restricted = self.search.equation.spec.term_names(self.sample)
        return free + restricted

    @cached_property
    def columns(self) -> dict[Column, int]:
        """The place of each coefficient after the terms."""
        series = range(len(self.orders))
        own = [Column(j, int(not j), False) for j in series]
        lags = range(max(self.orders))
        own += [
            Column(j, lag, True) for lag in lags for j in series if (not j) <= lag < self.orders[j]
        ]
        return {column: place for place, column in enumerate(own, start=len(self.term_names))}

    @property
    def adjustment(self) -> float:
        return float(self.coefficients[len(self.term_names)])

    def rows(self, levels: Floats, terms: Floats) -> Floats:
        """Returns the regressors and the change, for levels that are already expanded."""
        return _core.equation_rows(levels, terms, self.orders)

    def design(self) -> Design:
        terms = self.search.equation.terms(self.sample.dummies)
        rows = self.rows(self.search.expanded(self.sample.levels), terms)
        fixed = terms.shape[1]
        edges = [fixed, fixed + len(self.orders), -1]
        own, levels, changes, response = np.hsplit(rows / column_sizes(rows), edges)
        kept = np.flatnonzero(self.weights)
        return Design(own, changes, levels, response, kept, self.weights)

    def combined(self, names: Sequence[str], values: Floats, gradients: Floats) -> Estimated:
        """Gives standard errors to functions of the coefficients, by the delta method."""
        return Estimated(names, values, lengths(gradients @ self.root), self.df)

    def long_run_gradients(self) -> tuple[list[str], Floats, Floats]:
        """Returns the names of the long-run coefficients, their values and their gradients."""
        level = len(self.term_names)
        powers = range(self.search.equation.spec.trend.terms)
        # A dummy of the caller's may have either name too, and stands between the two.
        restricted = self.search.equation.spec.trend.restricted
        terms = [level - 1 if restricted and j == powers[-1] else j for j in powers]
        places = [*range(level + 1, level + len(self.orders)), *terms]
        values = -self.coefficients[places] / self.adjustment
        gradients = np.eye(len(self.coefficients))[places]
        gradients[:, level] = values
        names = [*self.names[1:], *(self.term_names[j] for j in terms)]
        return names, values, gradients / -self.adjustment

    def long_run(self) -> Estimated:
        return self.combined(*self.long_run_gradients())

    def error_correction(self) -> Estimated:
        """The usual form, in which a regressor's level is lagged unless it has no lags."""
        mapping, entries = np.eye(len(self.coefficients)), {}
        for (j, lag, is_change), place in self.columns.items():
            if j and not is_change and self.orders[j]:
                mapping[self.columns[Column(j, 0, True)], place] = 1
                lag = 1
            entries[is_change, j, lag] = place
        order = sorted(entries)
        mapping = mapping[[*range(len(self.term_names)), *map(entries.__getitem__, order)]]
        names = ["d." * is_change + self._lagged(j, lag) for is_change, j, lag in order]
        return self.combined([*self.term_names, *names], mapping @ self.coefficients, mapping)

    def in_levels(self) -> Estimated:
        lagged = [
            (j, lag) for j, order in enumerate(self.orders) for lag in range(not j, order + 1)
        ]
        row_of = {pair: row for row, pair in enumerate(lagged, start=len(self.term_names))}
        mapping = np.eye(len(self.coefficients))
        mapping[len(self.term_names) :] = 0
        for (j, lag, is_change), place in self.columns.items():
            mapping[row_of[j, lag], place] = 1
            if is_change:
                mapping[row_of[j, lag + 1], place] = -1
        values = mapping @ self.coefficients
        values[row_of[0, 1]] += 1
        return self.combined(
            [*self.term_names, *(self._lagged(*pair) for pair in lagged)], values, mapping
        )

    @property
    def own_lags(self) -> Floats:
        """The coefficients of the dependent series' lagged levels."""
        return self.in_levels().values[len(self.term_names) :][: self.orders[0]]

    def split_pairs(self) -> dict[str, int]:
        """The place of each asymmetric series' rises among the expanded ones. Its falls follow."""
        return {self.sample.names[j]: j + count for count, j in enumerate(self.search.split)}

    def asymmetries(self) -> Estimated:
        """The effect of a rise less that of a fall, in the long run and summed over the changes."""
        _, values, gradients = self.long_run_gradients()
        names, differences, slopes = [], [], []
        for name, rises in self.split_pairs().items():
            short = np.zeros(len(self.coefficients))
            for (j, _, _), place in self.columns.items():
                # A change's usual coefficient includes that of the level, which is current here.
                short[place] = (j == rises) - (j == rises + 1)
            names += [f"{name}, long run", f"{name}, short run"]
            differences += [values[rises - 1] - values[rises], short @ self.coefficients]
            slopes += [gradients[rises - 1] - gradients[rises], short]
        rows: Floats = np.array(slopes).reshape(-1, len(self.root))
        return self.combined(names, np.array(differences), rows)

    def _lagged(self, series: int, lag: int) -> str:
        return self.names[series] + f"(-{lag})" * bool(lag)


def _explained(sample: Sample, search: Search) -> InputError:
    changes, first = np.diff(sample.levels, axis=0), max(search.equation.orders)
    for j in search.split:
        moves = changes[first:, j]
        if moves.any() and (count := min((moves > 0).sum(), (moves < 0).sum())) <= first:
            rare = "rises" if (moves > 0).sum() == count else "falls"
            return InputError(
                f"Column {sample.names[j]!r} has too few {rare} ({count}) to give them an effect "
                "of their own. Leave it out of asymmetric (--asymmetric)."
            )
    for name, values in zip(sample.dummy_names, sample.dummies.T, strict=True):
        if not np.ptp(values[first:]):
            return InputError(
                f"The dummy {name!r} is constant from {sample.timeline.text(first)}, where the "
                "regression starts. Leave it out (--dummies)."
            )
    return singular(sample, search.equation.spec, search.equation.orders)
