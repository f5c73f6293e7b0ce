"""The impact of structural shocks, by maximum likelihood under zero restrictions.

The errors are B w, with uncorrelated shocks w of unit variance. Their lasting effects are C B,
where C is the long-run impact of the errors. Each zero confines a column of B to a subspace. The
work is done on inv(L) B, where L L' is sigma, so that the best is as near as can be to a rotation.
"""

from typing import Any, NamedTuple

import numpy as np

from cointrank._base import TINY, Floats, InputError, counted, name_text
from cointrank._base.workers import interruptibly
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.long_run import long_run_impact
from cointrank._estimation.newton import minimum
from cointrank._estimation.parameters import Parameters

STARTS = 24
# A start whose condition number is this many times a good one's takes long and reaches no peak.
HOPELESS = 1e4
# This is the least singular value of a matrix of unit columns that needs no better guess.
FAR_FROM_SINGULAR = 0.01
# Below this, a singular value is taken for rounding error.
NEGLIGIBLE = 1e-8
IN_ORDER = (
    "Give one shock at least one zero, another at least two, a third at least three, and so on."
)


class Zeros(NamedTuple):
    """Whether each series' response to each shock is zero."""

    short_run: np.ndarray
    long_run: np.ndarray


def zero_mask(model: Fitted, argument: str, given: Any) -> np.ndarray:
    names, n = model.sample.names, model.modelled
    if given is None:
        return np.zeros((n, n), bool)
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (n, n) or np.nan_to_num(values).any():
        raise InputError(
            f"{argument} must have a row for each of the {n} series and a column for each of as "
            "many shocks, with 0 where the effect is zero and NaN where it is free."
        )
    if hasattr(given, "columns") and not given.index.equals(type(given)(values).index):
        rows = list(map(name_text, given.index))
        if sorted(rows) != sorted(names):
            raise InputError(
                f"The rows of {argument} must be the series {names}, not {tuple(rows)}."
            )
        values = values[list(map(rows.index, names))]
    return np.asarray(~np.isnan(values))


def _bases(model: Parameters, zeros: Zeros) -> list[Floats]:
    """Returns for each shock an orthonormal basis of the columns that obey its zeros."""
    lower = model.shock_sizes
    lasting = long_run_impact(model) @ lower if zeros.long_run.any() else lower
    sizes, bases = np.linalg.norm(lower, axis=1, keepdims=True), []
    for now, later in zip(zeros.short_run.T, zeros.long_run.T, strict=True):
        rows = np.vstack([(lower / sizes)[now], (lasting / sizes)[later], np.zeros(len(lower))])
        _, values, right = np.linalg.svd(rows)
        bases.append(right[(values > NEGLIGIBLE).sum() :].T)
    return bases


def _projected(bases: list[Floats], near: np.ndarray) -> Floats:
    """Returns the matrix nearest to `near` that obeys the zeros."""
    return np.column_stack(
        [basis @ (basis.T @ own) for basis, own in zip(bases, near.T, strict=True)]
    )


def _arbitrary_point(model: Parameters, zeros: Zeros, bases: list[Floats]) -> Floats:
    """Returns a matrix that obeys the zeros. Almost all such have the same ranks, but a wholly
    random one with many zeros is all but singular. So this one stays near a good guess."""
    n, lower = len(bases), model.shock_sizes
    noise = _projected(bases, np.random.default_rng(0).standard_normal((n, n))) / n
    guesses = [_recursive_solution(bases), noise]
    if np.linalg.norm(guesses[0], -2) < FAR_FROM_SINGULAR:
        guesses.append(_one_series_each(bases, lower))
        if zeros.long_run.any():
            # Only n - rank series have lasting effects of their own. The other shocks have none.
            series = np.argsort(-zeros.long_run.sum(axis=1), kind="stable")[: n - model.rank]
            lasting = (long_run_impact(model) @ lower)[series]
            transitory = np.linalg.qr(lasting.T, "complete")[0].T[len(series) :]
            guesses.append(_one_series_each(bases, np.vstack([lasting, transitory])))
    margins = np.linalg.svd(guesses, compute_uv=False)[:, -1]
    point: Floats = guesses[margins.argmax()] + 0.3 * max(margins.max(), 1e-4) * noise
    return point


def _one_series_each(bases: list[Floats], effects: Floats) -> Floats:
    """Returns shocks that each have `effects` on one series alone, as nearly as the zeros allow."""
    from scipy.optimize import linear_sum_assignment

    unit_rows = effects / (np.linalg.norm(effects, axis=1)[:, None] + TINY)
    directions = np.linalg.pinv(unit_rows, NEGLIGIBLE)
    directions /= np.linalg.norm(directions, axis=0) + TINY
    fits = [np.linalg.norm(basis.T @ directions, axis=0) for basis in bases]
    return _projected(bases, directions[:, linear_sum_assignment(fits, maximize=True)[1]])


def _most_restricted_first(bases: list[Floats]) -> list[int]:
    return sorted(range(len(bases)), key=lambda shock: bases[shock].shape[1])


def _is_recursive(bases: list[Floats], inverse: np.ndarray) -> bool:
    """Whether each shock is the only one that obeys its zeros and is uncorrelated with the more
    restricted ones. That is enough to identify them, and takes only small ranks to tell."""
    order = _most_restricted_first(bases)
    return all(
        np.linalg.matrix_rank(inverse[order[: done + 1]] @ bases[shock], NEGLIGIBLE)
        == bases[shock].shape[1]
        for done, shock in enumerate(order)
    )


def _unidentified_directions(bases: list[Floats], inverse: np.ndarray) -> Floats:
    """Returns a row for each move of the free parameters that leaves the covariance as it is."""
    # The Jacobian is taken in the basis where the covariance is the identity.
    n, moves = len(inverse), []
    for unit, basis in zip(np.eye(n), bases, strict=True):
        half = (inverse @ basis)[:, None, :] * unit[None, :, None]
        moves.append((half + half.transpose(1, 0, 2)).reshape(n * n, -1))
    _, values, right = interruptibly(lambda: np.linalg.svd(np.hstack(moves), full_matrices=False))
    directions: Floats = right[(values > NEGLIGIBLE * values[0]).sum() :]
    return directions


def identified(model: Parameters, zeros: Zeros, shocks: tuple[str, ...]) -> tuple[list[int], int]:
    """Returns the shocks that the zeros identify, and the number of over-identifying zeros. Raises
    if they identify none."""
    n, bases = model.modelled, _bases(model, zeros)
    transitory = int(zeros.long_run.all(axis=0).sum())
    if transitory > model.rank:
        raise InputError(
            f"long_run makes {counted(transitory, 'shock')} transitory, and a model of rank "
            f"{model.rank} has only {model.rank}. Free a lasting effect, or fit a higher rank."
        )
    for shock, basis in zip(shocks, bases, strict=True):
        if not basis.size:
            raise InputError(
                f"The zeros contradict each other: they leave {shock} no effect. Free one."
            )
    point = _arbitrary_point(model, zeros, bases)
    if np.linalg.matrix_rank(point, NEGLIGIBLE) < n:
        raise InputError(
            f"The zeros contradict each other: they leave fewer than {n} distinct shocks, or a "
            "series that no shock moves. Free one."
        )
    inverse, widths = np.linalg.inv(point), [basis.shape[1] for basis in bases]
    idle = np.empty((0, sum(widths)))
    if not _is_recursive(bases, inverse):
        idle = _unidentified_directions(bases, inverse)
    mixed = np.repeat(range(n), widths)[np.abs(idle).max(axis=0, initial=0) > NEGLIGIBLE]
    known = [shock for shock in range(n) if shock not in mixed]
    if not known:
        counting = (
            f" In a column of long_run at most {n - model.rank} of the zeros count, so transitory "
            "shocks are told apart by short_run alone."
            if model.rank < n
            else " At full rank no shock has a lasting effect, so long_run says nothing."
        )
        raise InputError(
            f"The shocks are not identified: it takes {counted(len(idle), 'more zero')} to tell "
            f"apart {', '.join(shocks)}.{counting * bool(model.rank and zeros.long_run.any())}"
        )
    count = n * (n + 1) // 2 - sum(widths) + len(idle)
    # Rubio-Ramírez, Waggoner and Zha's (2010) condition: the shocks can be found one at a time.
    if not count and any(width <= done for done, width in enumerate(sorted(widths))):
        raise InputError(
            "The shocks are not identified: there are enough zeros, but so placed that the data "
            f"will have several solutions or none. {IN_ORDER}"
        )
    return known, count


def estimate_impact(
    model: Parameters, zeros: Zeros, known: list[int], near: Floats | None = None
) -> Floats:
    """Estimates B. Each shock has the sign of its column in `near`, or else raises its series. The
    columns that are not `known` are one choice among many that fit equally well."""
    bases, lower = _bases(model, zeros), model.shock_sizes
    guide = None if near is None else np.linalg.solve(lower, near).astype(float)
    best = _recursive_solution(bases)
    if discrepancy(best) > 1e-13:
        if guide is None:
            best = _highest_peak(bases, _arbitrary_point(model, zeros, bases), known)
        else:
            best = _climb(bases, _projected(bases, guide))
    impact = np.where(zeros.short_run, 0.0, lower @ best)
    if guide is not None:
        signs = (best * guide).sum(axis=0)
    else:
        scaled = impact / np.linalg.norm(lower, axis=1, keepdims=True)
        largest = scaled[np.abs(scaled).argmax(axis=0), range(model.modelled)]
        signs = np.where(np.abs(np.diag(scaled)) > NEGLIGIBLE, np.diag(scaled), largest)
    signed: Floats = impact * np.where(signs < 0, -1, 1) + 0.0
    return signed


def _highest_peak(bases: list[Floats], point: Floats, known: list[int]) -> Floats:
    n = len(bases)
    draws = np.random.default_rng(0).standard_normal((STARTS, n, n))
    starts = np.array([_projected(bases, at) for at in (_recursive_solution(bases), point, *draws)])
    is_usable = np.linalg.cond(starts) <= HOPELESS * np.linalg.cond(point)
    peaks = np.array([_climb(bases, start) for start in starts[is_usable]])
    values = discrepancy(peaks)
    if not np.isfinite(values.min()):
        raise InputError("The estimates under these zeros do not converge. Try others.")
    best: Floats = peaks[values.argmin()]
    for rival in peaks[values < values.min() + 1e-10]:
        mixing = np.linalg.solve(best, rival[:, known])
        if not np.allclose(np.abs(mixing), np.eye(n)[:, known], atol=0.01):
            raise InputError(
                f"The shocks are not identified: two sets of them fit equally well. {IN_ORDER}"
            )
    return best


def discrepancy(matrix: np.ndarray) -> Floats:
    """Returns the likelihood ratio, per observation, of matrix @ matrix.T against the identity."""
    squares = np.linalg.svd(matrix, compute_uv=False) ** 2
    bounded = np.maximum(squares, NEGLIGIBLE**2)
    sums = (np.log(bounded) + 1 / bounded - 1).sum(axis=-1)
    return np.where(squares[..., -1] < NEGLIGIBLE**2, np.inf, sums)


def _recursive_solution(bases: list[Floats]) -> Floats:
    """Makes each column as orthogonal as it can be to more restricted ones. If the zeros are just
    enough, that is the answer (Rubio-Ramírez, Waggoner and Zha 2010)."""
    matrix = np.zeros((len(bases),) * 2)
    for shock in _most_restricted_first(bases):
        matrix[:, shock] = bases[shock] @ np.linalg.svd(matrix.T @ bases[shock])[2][-1]
    return matrix


def _climb(bases: list[Floats], start: Floats) -> Floats:
    """Returns the peak of the likelihood nearest to `start`."""
    if not np.isfinite(discrepancy(start)):
        return start

    def gradient(matrices: Floats) -> Floats:
        inverse = np.linalg.inv(matrices)
        slopes: Floats = 2 * (inverse - inverse @ inverse.swapaxes(1, 2) @ inverse)
        return slopes

    # Each shock's best size has a closed form, and a start far from it would waste steps.
    sizes = np.linalg.norm(np.linalg.inv(start), axis=1)
    return minimum(discrepancy, gradient, bases, start * sizes)
