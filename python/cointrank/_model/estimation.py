"""From a sample to a fitted model, with beta normalised."""

import math
from collections.abc import Sequence

import numpy as np

from cointrank._arrays import Floats
from cointrank._data.sample import Sample
from cointrank._data.timeline import as_sequence
from cointrank._errors import InputError
from cointrank._model.fitted import Fitted, Restrictions
from cointrank._model.restricted import estimate_restricted
from cointrank._regression.design import build_design
from cointrank._regression.estimates import Estimates, estimate
from cointrank._regression.specification import Specification
from cointrank._wording import listed

# Bounds on the cosine between the chosen series and the space of the relations.
SINGULAR = 1e-9
NEARLY_SINGULAR = 0.05
LARGEST = 1e140


def fit_sample(
    sample: Sample,
    spec: Specification,
    lags: int,
    rank: int,
    normalize: Sequence[int] | None = None,
    restrictions: Restrictions | None = None,
) -> Fitted:
    """The regression must have passed the core's check for collinearity."""
    design = build_design(sample.levels, sample.dummies, len(sample.exog_names), spec, lags)
    scales = _scales(sample)
    fit = (
        estimate_restricted(design, rank, restrictions) if restrictions else estimate(design, rank)
    )
    rows = _normalizing_rows(fit.beta, scales, sample, normalize)
    if rank:
        pivot = fit.beta[rows]
        beta = np.linalg.solve((pivot * scales[rows, None]).T, fit.beta.T).T * scales[rows]
        beta[rows] = np.eye(rank)
        fit = fit._replace(alpha=fit.alpha @ pivot.T, beta=beta + 0.0)
    residuals = fit.residuals(design)
    # A loaded model has this memory layout too, and so rounds its products alike.
    fit = Estimates._make(map(np.ascontiguousarray, fit))
    sigma = residuals.T @ residuals / len(residuals)
    return Fitted(sample, spec, lags, fit, sigma, tuple(rows), restrictions)


def chosen_rows(normalize: object, sample: Sample, rank: int) -> list[int] | None:
    """The caller's `normalize`, as rows of beta."""
    if normalize is None:
        return None
    names = [str(name) for name in as_sequence(normalize)]
    if len(set(names) & set(sample.all_names)) != rank or len(names) != rank:
        raise InputError(
            f"normalize must name as many different series as the rank, {rank}, from "
            f"{listed(map(repr, sample.all_names))}, not {normalize!r}."
        )
    return [sample.all_names.index(name) for name in names]


def normalization_notes(model: Fitted) -> list[str]:
    if model.rank in (0, model.series):
        return []
    basis = _basis(model.estimates.beta, _scales(model.sample))
    if _cosine(basis, model.normalized_on) >= NEARLY_SINGULAR:
        return []
    best: list[int] = []
    for _ in range(model.rank):
        best.append(max(range(model.series), key=lambda row: _cosine(basis, [*best, row])))
    names = model.sample.all_names
    return [
        f"Normalising on {listed(names[row] for row in model.normalized_on)} is nearly singular, "
        "so beta is large and unstable. Forecasts are not affected. Try "
        f"normalize={[names[row] for row in sorted(best)]!r}."
    ]


def _scales(sample: Sample) -> Floats:
    """The size of each series' changes, which makes beta's rows comparable."""
    changes = np.abs(sample.levels[1:] - sample.levels[:-1])
    scales: Floats = np.add.reduce(changes) / len(changes)
    for name, scale in zip(sample.all_names, scales.tolist(), strict=True):
        if not 1 / LARGEST < scale < LARGEST:
            raise InputError(
                f"Column {name!r} changes by about {scale:.0e} a row, so its variance cannot be "
                "represented. Rescale it."
            )
    return scales


def _basis(beta: Floats, scales: Floats) -> Floats:
    weighted = beta[: len(scales)] * scales[:, None]
    if weighted.shape[1] == 1:
        return weighted / math.hypot(*weighted[:, 0].tolist())
    return np.linalg.qr(weighted)[0]


def _cosine(basis: Floats, rows: Sequence[int]) -> float:
    if len(rows) == 1:
        return math.hypot(*basis[rows[0]].tolist())
    return float(np.linalg.svd(basis[list(rows)], compute_uv=False)[-1])


def _normalizing_rows(
    beta: Floats, scales: Floats, sample: Sample, chosen: Sequence[int] | None
) -> list[int]:
    """By default the first modelled series, less any that the relations exclude outright."""
    rank = beta.shape[1]
    if not rank:
        return []
    basis = _basis(beta, scales)
    if chosen is not None:
        if _cosine(basis, chosen) < SINGULAR:
            names = listed(repr(sample.all_names[row]) for row in chosen)
            raise InputError(f"beta is singular on {names}. Give normalize other series.")
        return list(chosen)
    rows: list[int] = []
    for row in np.roll(np.arange(len(scales)), -len(sample.exog_names)).tolist():
        if len(rows) < rank and _cosine(basis, [*rows, row]) >= SINGULAR:
            rows.append(row)
    if len(rows) < rank:
        raise InputError(f"The series form fewer than {rank} relations. Lower the rank.")
    return rows
