"""Frames with the caller's labels. Each is a copy, so changing it cannot change a result."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from cointrank._base import Floats
from cointrank._data.names import Name, label_of
from cointrank._data.sample import Sample

if TYPE_CHECKING:
    import pandas as pd


def frame(values: Floats, rows: Sequence[str] | pd.Index, columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    if Name in map(type, columns if isinstance(rows, pd.Index) else (*rows, *columns)):
        from cointrank._data.aliased import AliasedFrame

        index = rows.view() if isinstance(rows, pd.Index) else labels_of(rows)
        return AliasedFrame(np.array(values), index, labels_of(columns), copy=False)
    # Views, so that naming one frame's index does not name another's.
    index = rows if isinstance(rows, pd.Index) else _index(tuple(rows))
    return pd.DataFrame(np.array(values), index.view(), _index(tuple(columns)).view(), copy=False)


def over_sample(sample: Sample, values: Floats, columns: Sequence[str]) -> pd.DataFrame:
    """Labels values that belong to the last rows of the sample."""
    return frame(values, sample.timeline.index()[-len(values) :], columns)


def labels_of(names: Sequence[str]) -> pd.Index:
    """Returns the names as the labels that the caller gave."""
    import pandas as pd

    labels = list(map(label_of, names))
    levels = {name.levels if isinstance(name, Name) else (None,) for name in names}
    if len(levels) != 1:
        return pd.Index(labels, dtype=object, tupleize_cols=False)
    if len(own := levels.pop()) > 1:
        return pd.MultiIndex.from_tuples(cast(Any, labels), names=own)
    return pd.Index(labels, name=own[0], tupleize_cols=False)


def side_by_side(
    values: Floats, rows: pd.Index, names: Sequence[str], kinds: Sequence[Hashable]
) -> pd.DataFrame:
    """Turns values by row, series and kind into a frame with columns by series and then kind."""
    import pandas as pd

    labels, flat = labels_of(names), values.reshape(len(values), len(names) * len(kinds))
    if isinstance(labels, pd.MultiIndex):
        # Levels in the order of their appearance, or a look-up by series would warn.
        parts = zip(*((*label, kind) for label in labels for kind in kinds), strict=True)
        codes, levels = zip(*(pd.Index(part).factorize() for part in parts), strict=True)
        columns = pd.MultiIndex(levels, codes)
    else:
        columns = pd.MultiIndex.from_product([labels.rename(None), list(kinds)])
    if not any(isinstance(name, Name) for name in names):
        return pd.DataFrame(flat, rows.view(), columns)
    from cointrank._data.aliased import AliasedFrame

    return AliasedFrame(flat, rows.view(), columns)


@functools.lru_cache(256)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text takes longer than a forecast."""
    import pandas as pd

    return pd.Index(names)
