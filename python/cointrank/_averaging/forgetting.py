"""What an average keeps when it is saved without its data."""

import numpy as np

from cointrank._averaging.reading import read_rows
from cointrank._averaging.remarks import sample_warnings
from cointrank._averaging.storage import Averaged
from cointrank._data.gaps import spans
from cointrank._data.sample import Sample
from cointrank._history.origin import Origin, known_rows
from cointrank._storage.sample import KEPT_ROWS, only_from


def without_history(averaged: Averaged, sample: Sample, origin: Origin) -> tuple[Averaged, Origin]:
    """Keeps the last rows, and the members' state after the first few of those."""
    order, kept = averaged.average.lags + 1, len(known_rows(sample, origin).values)
    dropped = max(kept - order - KEPT_ROWS, int(sample.has_data))
    if not dropped:
        return averaged, origin
    start = read_rows(averaged, sample, origin, dropped + order)
    missing = start.completed.missing[:, -len(sample.names) :]
    ages = len(missing) - spans(missing)[1]
    ages += np.where(ages == dropped, averaged.ages or 0, 0)
    averaged = averaged._replace(
        ages=tuple(ages.tolist()),
        component=averaged.component[dropped:],
        start=start.state,
        warnings=sample_warnings(averaged, sample, with_outliers=True),
    )
    first, levels = origin.position - kept + dropped, start.completed.levels[dropped:]
    return averaged, only_from(first, sample, origin, levels, start.doubt)
