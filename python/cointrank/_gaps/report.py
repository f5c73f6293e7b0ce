"""What results say and show of the cells that were filled."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cointrank._base import Floats, Mask, counted, some_of, validate
from cointrank._data.frames import frame, labels_of
from cointrank._data.logarithms import from_logs
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


class Completed(NamedTuple):
    """All the rows that a model has, in its own units. Exogenous series come first."""

    levels: Floats
    variances: Floats
    missing: Mask
    timeline: Timeline

    def frame(self, sample: Sample) -> pd.DataFrame:
        own = self.levels[:, -len(sample.names) :]
        values = from_logs(own, sample.names, sample.converted)
        return frame(values, self.timeline.index(), sample.names)

    def cells(self, sample: Sample, coverage: object) -> pd.DataFrame:
        import pandas as pd

        reach = NormalDist().inv_cdf((1 + validate.coverage_level(coverage)) / 2)
        names = sample.all_names
        series, rows = np.nonzero(self.missing.T)
        columns: dict[str, object] = {
            "series": labels_of(names).to_flat_index()[series],
            "date": self.timeline.index()[rows],
        }
        margins = reach * np.sqrt(self.variances)
        for name, side in (("mean", 0), ("lower", -1), ("upper", 1)):
            values = from_logs(self.levels + side * margins, names, sample.converted)[rows, series]
            # The model does not say how far off the fill of an exogenous series may be.
            columns[name] = np.where(bool(side) & (series < len(sample.exog_names)), np.nan, values)
        return pd.DataFrame(columns)


def filled_notes(names: Sequence[str], counts: Sequence[int], rows: int) -> list[str]:
    """`counts` has the number of filled cells in each series, among so many `rows`."""
    most_first = sorted(zip(counts, names, strict=False), key=lambda pair: -pair[0])
    parts = [f"{count} of {name}" for count, name in most_first if count]
    if not parts:
        return []
    total = sum(counts)
    share = f"{100 * total / rows / len(names):.2g}%"
    return [f"Filled {counted(total, 'missing value')}, which is {share} of all: {some_of(parts)}."]


def sample_notes(sample: Sample) -> list[str]:
    return filled_notes(sample.all_names, sample.filled_counts, sample.rows) if sample.gaps else []
