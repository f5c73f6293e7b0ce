"""Series that the others determine, exactly or to rounding: totals, cross rates and constants.

An identity may be additive in the series' own units, or in their logarithms, whichever of those the
model works in.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import TINY, Floats, column_sizes, listed
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample

# The noise that each series may add to an identity, in standard deviations of its changes: at least
# the first, and for rounding at most the second.
LEAST_NOISE, MOST_NOISE = 0.02, 0.35
# In steps of its grid. Rounding to the grid has a standard deviation of 0.29 steps.
ROUNDING_NOISE = 0.43
# Rows beyond one for each series. With fewer, any series could be fitted by chance.
SPARE_ROWS = 4
# The share of that noise within which an identity is taken to be exact.
EXACT = 0.1
# By how much a term must lower the error to be kept, or a coefficient to keep its decimals.
MATERIAL = 1.25
# An identity may fail in so many rows, and in no more than one row in ten.
MOST_EXCEPTIONS = 4


class Identity(NamedTuple):
    """One series is `constant` plus the others times `weights`. A constant series has no weight."""

    series: int
    """Its column among all series."""
    weights: Floats
    constant: float
    in_logs: bool
    """Whether it is the logarithms that add up."""
    tolerance: float
    """A row that misses it by more than this breaks it."""

    @property
    def involved(self) -> list[int]:
        """The columns of its own series and then of the others."""
        return [self.series, *np.flatnonzero(self.weights).tolist()]

    def implied(self, levels: Floats, sample: Sample) -> Floats:
        """Its series as the others make it, or NaN where they cannot. The last axis of `levels` has
        all series, in the model's units."""
        is_logged, others = sample.all_names[self.series] in sample.logged, self.involved[1:]
        with np.errstate(all="ignore"):
            if self.in_logs and not is_logged:
                # As a product, it has a value where a factor is negative.
                factors = _in_units(levels, sample, in_logs=False)[..., others]
                value = np.exp(self.constant) * (factors ** self.weights[others]).prod(axis=-1)
            else:
                value = self._total(levels, sample)
                value = np.log(value) if is_logged and not self.in_logs else value
        return np.where(np.isfinite(value), value, np.nan)

    def solved_for(self, column: int, levels: Floats, sample: Sample) -> Floats:
        """Any of its series as the others make it, or NaN where they cannot."""
        if column == self.series:
            return self.implied(levels, sample)
        weights = -self.weights / self.weights[column]
        weights[[column, self.series]] = 0, 1 / self.weights[column]
        constant = -self.constant / self.weights[column]
        return self._replace(series=column, weights=weights, constant=constant).implied(
            levels, sample
        )

    def holds(self, row: Floats, sample: Sample) -> bool:
        return not self.is_broken(row, sample)

    def is_broken(self, levels: Floats, sample: Sample) -> np.ndarray:
        own = _in_units(levels, sample, self.in_logs)[..., self.series]
        return np.logical_not(np.abs(own - self._total(levels, sample)) <= self.tolerance)

    def slopes(self, row: Floats, sample: Sample) -> Floats:
        """How far its series moves for a small move of each other one, near this row."""
        is_other = [(name in sample.logged) != self.in_logs for name in sample.all_names]
        rates = np.ones(len(row))
        for j in self.involved:
            if is_other[j]:
                rates[j] = 1 / row[j] if self.in_logs else np.exp(row[j])
        slopes: Floats = self.weights * rates / rates[self.series]
        return slopes

    def text(self, sample: Sample) -> str:
        """Writes it out, as in "total = a + b" or "cross = a / b"."""
        names, others = sample.all_names, self.involved[1:]
        terms = sorted(((self.weights[j], names[j]) for j in others), key=lambda term: term[0] < 0)
        if not terms:
            return f"{names[self.series]} = {self.constant:.10g}"
        if self.in_logs:
            parts = [f"{np.exp(self.constant):.6g}"] * bool(self.constant or terms[0][0] < 0)
            for weight, name in terms:
                power = "" if abs(weight) == 1 else f"^{abs(weight):.4g}"
                parts.append(f"{'/' if weight < 0 else '*'} {name}{power}")
        else:
            parts = [f"{self.constant:.6g}"] * bool(self.constant)
            for weight, name in terms:
                factor = "" if abs(weight) == 1 else f"{abs(weight):.4g} "
                parts.append(f"{'-' if weight < 0 else '+'} {factor}{name}")
        return f"{names[self.series]} = {' '.join(parts).lstrip('+* ')}"

    def _total(self, levels: Floats, sample: Sample) -> Floats:
        others = self.involved[1:]
        values = _in_units(levels, sample, self.in_logs)[..., others]
        total: Floats = self.constant + values @ self.weights[others]
        return total


def identity(subject: Subject) -> AssumptionWarning | None:
    sample = subject.sample
    is_complete = ~sample.gaps.missing.any(axis=1) if sample.gaps else slice(None)
    found = find_identities(sample, sample.levels[is_complete])
    if not found:
        return None
    several, exogenous = len(found) > 1, len(sample.exog_names)
    effect = "The model fits their rounding errors, so the estimates are fragile"
    if subject.is_test:
        effect = "Each" if several else "That"
        effect += " can add one to the rank, and is no long-run relation"
    message = (
        f"The series obey {'identities' if several else 'an identity'}, but for rounding or a very "
        f"small error: {'; '.join(one.text(sample) for one in found)}. {effect}. Leave out "
        f"{listed(sample.all_names[one.series] for one in found)} (--columns)."
    )
    columns = sorted({column - exogenous for one in found for column in one.involved})
    return subject.warning("identity", message, columns)


def find_identities(sample: Sample, levels: Floats) -> tuple[Identity, ...]:
    """Returns the identities that hold in these rows of the sample, or in all but a few, in an
    order in which they can be evaluated."""
    if len(levels) < 2 or _are_far_apart(sample, levels):
        return ()
    found = _in_all_rows(sample, levels)
    if exceptions := _exceptions(sample, levels):
        others = _in_all_rows(sample, np.delete(levels, exceptions, axis=0))
        if sum(one.weights.any() for one in others) > sum(one.weights.any() for one in found):
            return others
    return found


def _are_far_apart(sample: Sample, levels: Floats) -> bool:
    """Rules out all identities quickly, for most data."""
    if len(levels) < (MOST_EXCEPTIONS + 1) * (levels.shape[1] + SPARE_ROWS):
        return False
    noise = ROUNDING_NOISE, LEAST_NOISE, MOST_NOISE, sample.resolution
    return _core.are_far_apart(_in_units(levels, sample, in_logs=False), *noise, MOST_EXCEPTIONS)


def _exceptions(sample: Sample, levels: Floats) -> list[int]:
    """The rows that by themselves make up much of some combination of the series."""
    shares = np.zeros(len(levels))
    for in_logs in (False, True):
        values = _in_units(levels, sample, in_logs)
        values = values[:, np.isfinite(values).all(axis=0)]
        if values.shape[1] > 1:
            values = values / column_sizes(values)
            vectors = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)[0]
            shares = np.maximum(shares, (vectors**2).max(axis=1))
    rows = np.argsort(-shares)[: min(MOST_EXCEPTIONS, len(levels) // 10)]
    return [row for row in rows.tolist() if shares[row] > max(0.1, 12 / len(levels))]


def _in_all_rows(sample: Sample, levels: Floats) -> tuple[Identity, ...]:
    count, exogenous = levels.shape[1], len(sample.exog_names)
    sizes = column_sizes(levels)
    is_constant = np.ptp(levels / sizes, axis=0) <= 8 * sample.resolution
    own = _in_units(levels[-1], sample, in_logs=False)
    found = [
        Identity(j, np.zeros(count), own.item(j), False, 16 * sample.resolution * abs(own.item(j)))
        for j in range(exogenous, count)
        if is_constant[j]
    ]
    free = np.flatnonzero(~is_constant).tolist()
    if len(free) < 2 or len(levels) < len(free) + SPARE_ROWS:
        return tuple(found)

    scales = [_Scale.of(sample, levels, in_logs) for in_logs in (False, True)]
    derived = []
    while True:
        # A sum is nearly a product too, and the closer fit tells which it is.
        fits = [(*scale.tightest(free, exogenous), scale) for scale in scales]
        misfit, column, scale = min(fits, key=lambda fit: fit[0])
        if misfit > 1:
            break
        free.remove(column)
        derived.append((column, scale))

    def partners(column: int, scale: _Scale) -> list[int]:
        """A share needs its total, so a series may use the derived ones of the other kind."""
        others = [one.series for one in found if one.in_logs != scale.in_logs]
        return sorted({*free, *others} - {column})

    def exact_scale(column: int, first: _Scale) -> _Scale | None:
        for scale in sorted(scales, key=lambda scale: scale is not first):
            if scale.fit(column, partners(column, scale))[1] <= EXACT * len(levels) ** 0.5:
                return scale
        return None

    for column, scale in derived:
        scale = exact_scale(column, scale) or scale
        found.append(scale.identity(column, partners(column, scale)))
    used = {column for one in found for column in one.involved}
    for column in [j for j in free if j >= exogenous] if derived else ():
        if column not in used and (fitting := exact_scale(column, scales[0])):
            found.append(fitting.identity(column, partners(column, fitting)))
            used.update(found[-1].involved)
            free.remove(column)
    return tuple(found)


class _Scale(NamedTuple):
    """The series in their own units, or in logarithms."""

    values: Floats
    noise: Floats
    """What each may add to an identity. NaN if it can be in none."""
    in_logs: bool

    @classmethod
    def of(cls, sample: Sample, levels: Floats, in_logs: bool) -> "_Scale":
        values, own = (_in_units(levels, sample, logs) for logs in (in_logs, False))
        with np.errstate(all="ignore"):
            sizes = column_sizes(values)
            usual = np.diff(values / sizes, axis=0).std(axis=0)
            # Changes that differ at all differ by a step of the grid, or more.
            gaps = np.diff(np.sort(np.diff(own, axis=0), axis=0), axis=0)
            is_step = gaps > 8 * sample.resolution * column_sizes(own)
            grid = gaps.min(axis=0, where=is_step, initial=np.inf)
            rounding = ROUNDING_NOISE * grid * ((1 / own).mean(axis=0) if in_logs else 1) / sizes
            noise = np.clip(rounding, LEAST_NOISE * usual, MOST_NOISE * usual) * sizes
        # A straight line is left to the trend.
        return cls(values, np.where(is_step.any(axis=0) & (noise > 0), noise, np.nan), in_logs)

    def tightest(self, columns: Sequence[int], exogenous: int) -> tuple[float, int]:
        """The error of the tightest combination as a share of what noise would leave, and the
        series to derive from the others: a total rather than a part, or else the last."""
        usable = self._usable(columns)
        if len(usable) < 2:
            return np.inf, 0
        _, errors, directions = np.linalg.svd(self._centred(usable), full_matrices=False)
        errors /= len(self.values) ** 0.5 - len(usable) ** 0.5
        parts = np.linalg.norm(directions[errors <= min(2 * errors[-1] + 1e-6, 1)], axis=0)
        modelled = [j for j, part in zip(usable, parts, strict=True) if part > 0.2 * parts.max()]
        modelled = [j for j in modelled if j >= exogenous]
        if not modelled:
            return np.inf, 0
        if self.in_logs or (self.values[:, modelled] < 0).any():
            return errors[-1], modelled[-1]
        return errors[-1], max(modelled, key=lambda j: self.values[:, j].mean())

    def fit(self, column: int, others: Sequence[int]) -> tuple[Floats, float]:
        """The slopes on the usable `others` and the size of the errors, in units of the noise."""
        if not self._usable([column]):
            return np.empty(0), np.inf
        target, regressors = self._centred([column])[:, 0], self._centred(self._usable(others))
        slopes: Floats = np.linalg.lstsq(regressors, target, rcond=None)[0].astype(float)
        return slopes, float(np.linalg.norm(target - regressors @ slopes))

    def identity(self, column: int, others: Sequence[int]) -> Identity:
        """Returns the identity for this column, with as few terms and decimals as fit."""
        kept, floor = self._usable(others), 1e-6 * len(self.values) ** 0.5
        fit = functools.partial(self.fit, column)
        slopes, least = fit(kept)
        for j in [kept[place] for place in np.argsort(np.abs(slopes))]:
            fewer = [k for k in kept if k != j]
            if fewer and fit(fewer)[1] <= MATERIAL * least + floor:
                kept = fewer
        slopes, least = fit(kept)
        exact = np.zeros(len(self.noise))
        exact[kept] = slopes * self.noise[column] / self.noise[kept]
        allowed = (MATERIAL * least + floor) * self.noise[column] / len(self.values) ** 0.5

        for weights in (*(exact.round(decimals) for decimals in range(4)), exact):
            misses = self.values[:, column] - self.values[:, kept] @ weights[kept]
            if _size(misses - misses.mean()) <= allowed:
                break
        mean = float(misses.mean())
        for constant in (0.0, *(round(mean, decimals) for decimals in range(4)), mean):
            if _size(misses - constant) <= allowed:
                break
        tolerance = max(3 * np.abs(misses - constant).max(), self.noise[column])
        return Identity(column, weights + 0.0, constant, self.in_logs, float(tolerance))

    def _usable(self, columns: Sequence[int]) -> list[int]:
        return [j for j in columns if np.isfinite(self.noise[j])]

    def _centred(self, columns: list[int]) -> Floats:
        scaled = self.values[:, columns] / self.noise[columns]
        centred: Floats = scaled - scaled.mean(axis=0)
        return centred


def _size(values: Floats) -> float:
    """The root mean square, without overflow."""
    largest = np.abs(values).max() + TINY
    return float(largest * np.sqrt(np.mean((values / largest) ** 2)))


def _in_units(levels: Floats, sample: Sample, in_logs: bool) -> Floats:
    """Converts from the model's units. A value that has no logarithm becomes NaN."""
    is_other = [(name in sample.logged) != in_logs for name in sample.all_names]
    if not any(is_other):
        return levels
    with np.errstate(all="ignore"):
        if in_logs:
            return np.where(is_other, np.log(np.where(levels > 0, levels, np.nan)), levels)
        return np.where(is_other, np.exp(levels), levels)
