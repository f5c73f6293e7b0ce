"""Explains a regression that the core found singular. Only bad input gets here."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, InputError, column_sizes, counted, listed
from cointrank._data.sample import Sample
from cointrank._data.staleness import USE_MOVING, stale_series
from cointrank._regression.specification import Specification

# Looser than the core's own bound, so that whatever it refuses is found here.
NEGLIGIBLE = 1e-6


class Column(NamedTuple):
    values: Floats
    name: str
    lag: int | None
    """The lag is None for a deterministic term or a dummy."""


def collinearity_error(sample: Sample, spec: Specification, lags: int) -> InputError:
    return InputError(_plain_fault(sample) or _combination(sample, spec, lags))


def _plain_fault(sample: Sample) -> str | None:
    columns = list(zip(sample.all_names, sample.levels.T, strict=True))
    for j, (name, values) in enumerate(columns):
        largest = np.abs(values).max()
        if 0 < largest < TINY:
            return f"Column {name!r} is too close to zero to compute with. Rescale it."
        if not largest or np.ptp(values / largest) <= 8 * sample.resolution:
            span = sample.timeline.span()
            return f"Column {name!r} is constant from {span}. Leave it out (--columns)."
        for other, earlier in columns[:j]:
            if np.array_equal(values, earlier):
                return (
                    f"Column {name!r} is a duplicate of column {other!r}. Leave one out "
                    "(--columns)."
                )
    return None


def _combination(sample: Sample, spec: Specification, lags: int) -> str:
    # The simplest explanation first: no lags and no breaks, then ever more of the model.
    plain = replace(spec, breaks=())
    trials = [(model, order) for model in dict.fromkeys((plain, spec)) for order in range(lags + 1)]
    closest = []
    for model, order in trials:
        columns = _columns(sample, model, order)
        share, culprit, partners = _most_collinear(columns, sample.resolution)
        closest.append((share, _describe(columns[culprit], partners, sample, model, order)))
        if share < NEGLIGIBLE:
            break
    return min(closest)[1]


def _columns(sample: Sample, spec: Specification, lags: int) -> list[Column]:
    """The regression in levels, which spans what its error-correction form does."""
    regimes = spec.regimes(sample.rows)
    rows = np.concatenate([np.arange(start + lags, stop) for start, stop in regimes])
    free, restricted = spec.term_names(sample)
    terms = np.hstack(spec.terms(sample.dummies))[rows]
    columns = [Column(*term, None) for term in zip(terms.T, free + restricted, strict=True)]
    for lag in range(lags, -1, -1):
        series = zip(sample.levels[rows - lag].T, sample.all_names, strict=True)
        columns += [Column(*one, lag) for one in series]
    return columns


def _most_collinear(columns: list[Column], resolution: float) -> tuple[float, int, list[Column]]:
    """Finds the series that earlier columns explain best. Returns the share of it that they leave,
    its position, and the columns that take part."""
    matrix = np.column_stack([column.values for column in columns])
    matrix /= column_sizes(matrix)
    if columns[0].lag is None and columns[0].name == "constant":
        matrix[:, 1:] -= matrix[:, 1:].mean(axis=0)  # A large level would hide the other parts.
    sizes = np.linalg.norm(matrix, axis=0)
    basis = np.empty((len(matrix), 0))
    kept: list[int] = []
    least, culprit = np.inf, len(columns) - 1
    for j, column in enumerate(columns):
        rest = matrix[:, j] - basis @ (basis.T @ matrix[:, j])
        rest -= basis @ (basis.T @ rest)
        left = np.linalg.norm(rest)
        if column.lag is not None:
            noise = 8 * resolution * np.sqrt(len(matrix))
            variation = np.linalg.norm(matrix[:, j] - matrix[:, j].mean())
            share = 0.0 if left <= noise else float(left / max(variation, left))
            if share < least:
                least, culprit = share, j
            if share < NEGLIGIBLE:
                break
        if left > 1e-12 * max(sizes[j], 1.0):
            basis = np.column_stack([basis, rest / left])
            kept.append(j)
    kept = [j for j in kept if j < culprit]
    weights = np.abs(np.linalg.lstsq(matrix[:, kept], matrix[:, culprit], rcond=None)[0])
    weights *= sizes[kept]
    parts = [j for j, weight in zip(kept, weights, strict=True) if weight > 1e-5 * weights.max()]
    return least, culprit, [columns[j] for j in parts]


def _describe(
    culprit: Column, partners: list[Column], sample: Sample, spec: Specification, lags: int
) -> str:
    def phrase(column: Column) -> str:
        if column.lag is None:
            is_dummy = column.name in sample.dummy_names
            return f"the dummy {column.name!r}" if is_dummy else f"the {column.name}"
        gap = column.lag - (culprit.lag or 0)
        return f"lag {gap} of {column.name!r}" if gap else f"column {column.name!r}"

    others = listed(map(phrase, reversed(partners))) if partners else "a constant"
    setting = f" in the model with {counted(lags, 'lag')}" if lags else ""
    if spec.breaks:
        dates = listed(map(sample.timeline.text, spec.breaks))
        setting += f"{' and' if lags else ' in the model with'} a break at {dates}"
    fault = f"Column {culprit.name!r} is collinear with {others}{setting}"
    involved = {culprit.name, *(column.name for column in partners)}
    # Where lags or breaks are needed to make it collinear, the cause is a lack of moves.
    for position, _, text in stale_series(sample) if setting else ():
        name = sample.all_names[position]
        if name in involved and name in sample.exog_names:
            return (
                f"{fault}: the exogenous series {text}. exog is for integrated series. Pass an "
                "impulse in dummies (--dummies), and name the date of a step in breaks."
            )
        if name in involved:
            return (
                f"The series {text}, as if it were pegged, filled in or interpolated. That leaves "
                f"too few moves to fit: {fault[0].lower()}{fault[1:]}. {USE_MOVING}"
            )
    return (
        f"{fault}, so it has no random variation of its own to test. Leave out one of the columns "
        "involved (--columns)."
    )
