"""The regression written out, for estimates and for explaining faults."""

from dataclasses import dataclass, replace

import numpy as np

from cointrank._base import Floats, Positions, column_sizes, orthonormal
from cointrank._data.sample import Sample
from cointrank._regression.specification import Specification


@dataclass(frozen=True, eq=False)
class Design:
    """Holds the blocks of Kurita and Nielsen's equation (10), for the rows after the lags."""

    fixed: Floats
    """Unrestricted deterministic terms and dummies."""
    short_run: Floats
    """Current changes of the exogenous series, then the changes of all series at each lag."""
    restricted: Floats
    """Lagged levels of all series, then restricted deterministic terms."""
    responses: Floats
    free_rows: Positions
    """The rows that no impulse fits exactly, and whose lags stay within their session."""
    weights: Floats | None = None
    """Each row has this weight in least squares. The blocks themselves are not scaled by it."""

    @property
    def widths(self) -> tuple[int, int, int]:
        return self.fixed.shape[1], self.short_run.shape[1], self.restricted.shape[1]

    def informative_rows(self) -> Positions:
        """Returns the free rows, less any that the caller's own dummies fit exactly."""
        fixed = self.fixed[self.free_rows]
        if not fixed.size:
            return self.free_rows
        rows: Positions = self.free_rows[leverages(fixed) < 1 - 1e-9]
        return rows

    def weigh(self, columns: Floats) -> Floats:
        """Scales each row by the root of its weight."""
        return columns if self.weights is None else columns * np.sqrt(self.weights)[:, None]

    def weighted(self) -> "Design":
        """The ordinary regression that has the same estimates."""
        blocks = (self.fixed, self.short_run, self.restricted, self.responses)
        fixed, short_run, restricted, responses = map(self.weigh, blocks)
        return Design(fixed, short_run, restricted, responses, self.free_rows)

    def matrix(self) -> Floats:
        """Returns all blocks side by side, weighted, in the free rows."""
        blocks = (self.fixed, self.short_run, self.restricted, self.responses)
        rows = self.weigh(np.concatenate(blocks, 1))
        return rows if len(rows) == len(self.free_rows) else rows[self.free_rows]


def leverages(regressors: Floats) -> Floats:
    """Each row's weight in its own fitted value. Redundant columns do no harm."""
    weights: Floats = (orthonormal(regressors)[0] ** 2).sum(axis=1)
    return weights


def unit_free(sample: Sample, spec: Specification) -> Sample:
    """Rank tests ignore each series' units, and a level too if the terms absorb one."""
    levels = sample.levels / column_sizes(sample.levels)
    if spec.trend.terms:
        levels -= levels.mean(axis=0)
    return replace(sample, levels=levels)


def build_design(sample: Sample, spec: Specification, lags: int, first: int = 0) -> Design:
    """The sample may be a later piece, from row `first`, of the one that `spec` describes. Its
    regressions must then start after the breaks' impulses."""
    levels, rows = sample.levels, sample.rows
    exogenous = len(sample.exog_names)
    terms = spec.terms(sample.dummies[lags:], start=first + lags)
    changes = levels[1:] - levels[:-1]
    current = changes[lags - 1 :]
    lagged = [changes[lags - 1 - lag : rows - 1 - lag] for lag in range(1, lags)]
    regimes = [(0, rows)] if first else spec.regimes(rows)
    spans = [np.arange(start, stop - lags) for start, stop in regimes]
    free = np.concatenate(spans) if spec.breaks else spans[0]
    if sample.sessions:
        sample = sample.for_lags(max(lags, sample.sessions.lags))
        free = np.setdiff1d(free, sample.skipped - lags, assume_unique=True)
    return Design(
        fixed=terms.unrestricted,
        short_run=np.concatenate([current[:, :exogenous], *lagged], 1),
        restricted=np.concatenate([levels[lags - 1 : -1], terms.restricted], 1),
        responses=current[:, exogenous:],
        free_rows=free,
        weights=None if sample.weights is None else sample.weights[lags:],
    )
