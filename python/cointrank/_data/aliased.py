"""Frames with the caller's own labels, in which each label's text finds it too: 7203 or "7203"."""

from typing import Any

import pandas as pd

from cointrank._base import name_text


def resolved(key: Any, axis: pd.Index) -> Any:
    """Returns the key with any text replaced by the label that it stands for."""
    if isinstance(key, list):
        return [resolved(part, axis) for part in key]
    if isinstance(key, tuple) and key and isinstance(axis, pd.MultiIndex):
        head = resolved(key[0], axis)
        return (*head, *key[1:]) if isinstance(head, tuple) else (head, *key[1:])
    if (
        isinstance(key, str)
        and not isinstance(axis, pd.PeriodIndex | pd.DatetimeIndex)
        and key not in axis
    ):
        for label in axis:
            parts = label if isinstance(label, tuple) else (label,)
            for length in range(1, len(parts) + 1):
                if name_text(parts[:length]) == key:
                    return parts[:length] if length > 1 else parts[0]
    return key


class _Lookup:
    """Wraps `loc` or `at`, and resolves each key first."""

    def __init__(self, indexer: Any, axes: list[pd.Index]) -> None:
        self._indexer, self._axes = indexer, axes

    def _key(self, key: Any) -> Any:
        if isinstance(key, tuple) and len(key) == len(self._axes) == 2:
            return tuple(map(resolved, key, self._axes))
        return resolved(key, self._axes[0])

    def __getitem__(self, key: Any) -> Any:
        return self._indexer[self._key(key)]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._indexer[self._key(key)] = value

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._indexer(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._indexer, name)


class _Aliased:
    """Resolves the keys of a frame or a series. Brackets look along the last axis of either."""

    axes: Any

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(resolved(key, self.axes[-1]))  # type: ignore[misc]

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(resolved(key, self.axes[-1]), value)  # type: ignore[misc]

    def __contains__(self, key: Any) -> bool:
        return resolved(key, self.axes[-1]) in self.axes[-1]

    @property
    def loc(self) -> Any:
        return _Lookup(super().loc, self.axes)  # type: ignore[misc]

    @property
    def at(self) -> Any:
        return _Lookup(super().at, self.axes)  # type: ignore[misc]


class AliasedSeries(_Aliased, pd.Series):  # type: ignore[misc]
    @property
    def _constructor(self) -> Any:
        return AliasedSeries

    @property
    def _constructor_expanddim(self) -> Any:
        return AliasedFrame


def _sliced(*arguments: Any, **options: Any) -> Any:
    """Makes a row or column of a frame. One indexed by time needs no aliases, and is plain."""
    series = pd.Series(*arguments, **options)
    is_over_time = isinstance(series.index, pd.PeriodIndex | pd.DatetimeIndex | pd.RangeIndex)
    return series if is_over_time else AliasedSeries(series)


class AliasedFrame(_Aliased, pd.DataFrame):  # type: ignore[misc]
    @property
    def _constructor_sliced(self) -> Any:
        return _sliced

    @property
    def _constructor(self) -> Any:
        return AliasedFrame
