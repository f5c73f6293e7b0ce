"""Array types, and arrays that results can hand out."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Mask = NDArray[np.bool_]

TINY = float(np.finfo(float).tiny)
# The mean absolute value of a standard normal variable.
MEAN_SIZE = (2 / np.pi) ** 0.5

Array = TypeVar("Array", bound=NDArray[Any])
# Below this singular value, columns of size one are taken to repeat one another.
REDUNDANT = 1e-10


def frozen(array: Array) -> Array:
    """Marks an array that the library owns as read-only."""
    array.setflags(write=False)
    return array


def column_sizes(matrix: Floats) -> Floats:
    """Returns divisors that bring each column to at most one, so that no square overflows."""
    sizes: Floats = np.abs(matrix).max(axis=0, initial=TINY)
    return sizes


def column_medians(matrix: Floats) -> Floats:
    """Returns each column's median, without its NaN, in a tenth of the time that NumPy takes."""
    ordered, columns = np.sort(matrix, axis=0), np.arange(matrix.shape[1])
    counts = (ordered == ordered).sum(axis=0)
    medians: Floats = (ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2
    return medians


def orthonormal(columns: Floats, is_scaled: bool = False) -> tuple[Floats, Floats]:
    """Returns an orthonormal basis of these columns, and the matrix that turns them into it.
    Redundant columns add nothing. Each is first brought to a size of one, unless `is_scaled`."""
    sizes = np.ones(columns.shape[1]) if is_scaled else column_sizes(columns)
    left, values, right = np.linalg.svd(columns / sizes, full_matrices=False)
    kept = values > REDUNDANT
    return left[:, kept], right[kept].T / values[kept] / sizes[:, None]


def as_lists(values: Any) -> list[Any]:
    """Returns an array as nested lists, with None for NaN, which JSON cannot hold."""
    lists: list[Any] = np.where(np.isnan(values), np.array(None), values).tolist()
    return lists


class FrozenArrays:
    """Keeps an object's arrays read-only through pickling and copying, which forget the flag."""

    def __setstate__(self, state: dict[str, object]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                frozen(value)
        self.__dict__.update(state)
