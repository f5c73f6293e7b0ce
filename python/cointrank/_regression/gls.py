"""Saikkonen and Lütkepohl's rank statistics: estimate the deterministic part under the null rank,
subtract it, and test what is left as if it had none."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cointrank import _core
from cointrank._base import Floats, Positions
from cointrank._data.sample import Sample
from cointrank._regression.criteria import rank_statistics
from cointrank._regression.fixed_fits import Singular
from cointrank._regression.specification import Specification


def gls_statistics(
    stack: Floats,
    sample: Sample,
    spec: Specification,
    models: Positions,
    ranks: Iterable[int],
    statistic: str,
    singular: Singular,
    threads: int,
) -> Floats:
    """Returns the statistics by system and null rank, with zero for a rank not among `ranks`.

    `models` has, for each system and null rank, the lag order and then the dates of the breaks,
    padded with zeros. Systems that fail are added to `singular`.
    """
    values = np.zeros((len(stack), len(sample.names)))
    for rank in ranks:
        groups: dict[tuple[int, ...], list[int]] = {}
        for system, model in enumerate(models[:, rank].tolist()):
            if system not in singular:
                groups.setdefault(tuple(model), []).append(system)
        for (lags, *dates), systems in groups.items():
            own = replace(spec, breaks=tuple(filter(None, dates)))
            # Lagging the restricted slopes does not change what the terms span together.
            core, terms = own.core_model(sample), np.hstack(own.terms(sample.dummies))
            fits = _core.fit_gls(stack[systems], core, terms, lags, own.breaks, rank, threads)
            by_rank = rank_statistics(fits[:, 0], sample.used_rows - lags, statistic)
            values[systems, rank] = by_rank[:, rank]
            for place in np.flatnonzero(~np.isfinite(values[systems, rank])).tolist():
                singular[systems[place]] = (lags, own.breaks)
    return values
