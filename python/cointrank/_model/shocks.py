"""The impact of structural shocks, by maximum likelihood under zero restrictions.

The errors are B w, with uncorrelated shocks w of unit variance. Their lasting effects are C B,
where C is the long-run impact of the errors. Each zero confines a column of B to a subspace. The
work is done on inv(L) B, where L L' is sigma, so that the best is as near as can be to a rotation.
"""

from typing import Any, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, counted, name_text
from cointrank._model.fitted import Fitted
from cointrank._model.long_run import long_run_impact

STARTS = 8
MOST_STEPS = 500
# Below this, a singular value is taken for rounding error.
NEGLIGIBLE = 1e-8


class Zeros(NamedTuple):
    """Whether each series' response to each shock is zero."""

    short_run: np.ndarray
    long_run: np.ndarray

    @classmethod
    def checked(cls, model: Fitted, short_run: object, long_run: object) -> "Zeros":
        return cls(_mask(model, "short_run", short_run), _mask(model, "long_run", long_run))


def _mask(model: Fitted, argument: str, given: Any) -> np.ndarray:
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


def _bases(model: Fitted, zeros: Zeros) -> list[Floats]:
    """An orthonormal one for each shock."""
    lower = model.shock_sizes
    lasting = long_run_impact(model) @ lower if zeros.long_run.any() else lower
    sizes, bases = np.linalg.norm(lower, axis=1, keepdims=True), []
    for now, later in zip(zeros.short_run.T, zeros.long_run.T, strict=True):
        rows = np.vstack([(lower / sizes)[now], (lasting / sizes)[later], np.zeros(len(lower))])
        _, values, right = np.linalg.svd(rows)
        bases.append(right[(values > NEGLIGIBLE).sum() :].T)
    return bases


def _columns(bases: list[Floats], near: np.ndarray) -> Floats:
    """The nearest matrix that obeys the zeros."""
    return np.column_stack(
        [basis @ (basis.T @ own) for basis, own in zip(bases, near.T, strict=True)]
    )


def _jacobian(bases: list[Floats], inverse: np.ndarray) -> Floats:
    """How the free parameters move the covariance, in the basis where it is the identity."""
    n, moves = len(inverse), []
    for unit, basis in zip(np.eye(n), bases, strict=True):
        half = (inverse @ basis)[:, None, :] * unit[None, :, None]
        moves.append((half + half.transpose(1, 0, 2)).reshape(n * n, -1))
    return np.hstack(moves)


def surplus(model: Fitted, zeros: Zeros, shocks: tuple[str, ...]) -> int:
    """How many zeros over-identify the shocks. Raises unless they are identified."""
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
    # Ranks are the same at almost every point, so an arbitrary one will do.
    point = _columns(bases, np.random.default_rng(0).standard_normal((n, n)))
    if np.linalg.matrix_rank(point, NEGLIGIBLE) < n:
        raise InputError(
            f"The zeros contradict each other: they leave fewer than {n} distinct shocks, or a "
            "series that no shock moves. Free one."
        )
    jacobian = _jacobian(bases, np.linalg.inv(point))
    _, values, right = np.linalg.svd(jacobian)
    idle = right[(values > NEGLIGIBLE * values[0]).sum() :]
    if len(idle):
        owners = np.repeat(range(n), [basis.shape[1] for basis in bases])
        mixed = [shocks[j] for j in np.unique(owners[np.abs(idle).max(axis=0) > 1e-6])]
        counting = (
            f" A column of long_run holds at most {n - model.rank} that count, so transitory "
            "shocks are told apart by short_run alone."
        )
        raise InputError(
            f"The shocks are not identified: it takes {counted(len(idle), 'more zero')} to tell "
            f"apart {', '.join(mixed)}.{counting * bool(model.rank and zeros.long_run.any())}"
        )
    return n * (n + 1) // 2 - len(right)


def estimate_impact(model: Fitted, zeros: Zeros, near: Floats | None = None) -> Floats:
    """B. Each shock has the sign of its column in `near`, or else raises its own series."""
    bases, lower, n = _bases(model, zeros), model.shock_sizes, model.modelled
    starts = [_in_turn(bases) if near is None else np.linalg.solve(lower, near)]
    if near is None:
        starts += list(np.random.default_rng(0).standard_normal((STARTS, n, n)))
    peaks = (_climb(bases, _columns(bases, start)) for start in starts)
    best = next(peaks)
    for peak in peaks if discrepancy(best) > 1e-12 else ():
        best = peak if discrepancy(peak) < discrepancy(best) - 1e-10 else best
    if not np.isfinite(discrepancy(best)):
        raise InputError("The estimates under these zeros do not converge. Try others.")
    impact = np.where(zeros.short_run, 0.0, lower @ best)
    if near is not None:
        signs = (best * starts[0]).sum(axis=0)
    else:
        scaled = impact / np.linalg.norm(lower, axis=1, keepdims=True)
        largest = scaled[np.abs(scaled).argmax(axis=0), range(n)]
        signs = np.where(np.abs(np.diag(scaled)) > NEGLIGIBLE, np.diag(scaled), largest)
    signed: Floats = impact * np.where(signs < 0, -1, 1) + 0.0
    return signed


def discrepancy(matrix: np.ndarray) -> float:
    """Of `matrix` @ `matrix`.T from the identity: the likelihood ratio for each row."""
    squares = np.linalg.svd(matrix, compute_uv=False) ** 2
    if squares[-1] < NEGLIGIBLE**2:
        return np.inf
    return float((np.log(squares) + 1 / squares - 1).sum())


def _in_turn(bases: list[Floats]) -> Floats:
    """Each column as orthogonal as it can be to the more restricted ones. Where the zeros are just
    enough, that is the answer (Rubio-Ramírez, Waggoner and Zha 2010)."""
    matrix = np.zeros((len(bases),) * 2)
    for shock in np.argsort([basis.shape[1] for basis in bases], kind="stable"):
        matrix[:, shock] = bases[shock] @ np.linalg.svd(matrix.T @ bases[shock])[2][-1]
    return matrix


def _climb(bases: list[Floats], matrix: Floats) -> Floats:
    """By the method of scoring, with steps halved until they gain."""
    ends, value = np.cumsum([basis.shape[1] for basis in bases])[:-1], discrepancy(matrix)
    for _ in range(MOST_STEPS if np.isfinite(value) else 0):
        inverse = np.linalg.inv(matrix)
        gap: np.ndarray = inverse @ inverse.T - np.eye(len(matrix))
        weights = np.linalg.lstsq(_jacobian(bases, inverse), gap.ravel(), rcond=None)[0]
        step = np.column_stack(list(map(np.dot, bases, np.split(weights, ends))))
        while np.abs(step).max() > 1e-11 and discrepancy(matrix + step) > value + 1e-15:
            step /= 2
        if np.abs(step).max() <= 1e-11:
            break
        matrix, value = matrix + step, discrepancy(matrix + step)
    return matrix
