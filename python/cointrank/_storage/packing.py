"""Arrays in a saved model: as lists that anyone can read, or packed as text to save room."""

import base64
import zlib
from typing import Any

import numpy as np

from cointrank._base import Floats, as_lists, frozen

MOST_BYTES = 2**30


def pack(contents: bytes) -> str:
    return base64.b64encode(zlib.compress(contents, 1)).decode("ascii")


def unpack(text: str) -> bytes:
    stream = zlib.decompressobj()
    try:
        contents = stream.decompress(base64.b64decode(text, validate=True), MOST_BYTES)
    except zlib.error as error:
        raise ValueError("packed numbers cannot be read") from error
    if not stream.eof:
        raise ValueError("packed numbers are cut short, or too many")
    return contents


def as_plain(value: Any, packs: bool) -> Any:
    """Replaces the arrays in nested fields with what JSON can hold."""
    if isinstance(value, dict):
        return {name: as_plain(part, packs) for name, part in value.items()}
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict | np.ndarray):
        return [as_plain(part, packs) for part in value]
    if not isinstance(value, np.ndarray | np.generic):
        return value
    if value.dtype.kind != "f" or not value.ndim:
        return value.tolist()
    return pack(value.astype("<f8").tobytes()) if packs else as_lists(value)


def numbers_of(values: Any, *shape: int) -> Floats:
    """Reads an array that may have NaN."""
    numbers = np.frombuffer(unpack(values), "<f8") if isinstance(values, str) else values
    return np.array(numbers, dtype=float).reshape(shape)


def array_of(values: Any, *shape: int) -> Floats:
    array = numbers_of(values, *shape)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    return frozen(array)
