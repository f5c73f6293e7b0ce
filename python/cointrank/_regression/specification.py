"""The deterministic part of a model, as Johansen, Mosconi and Nielsen (2000) lay it out."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, Trend, column_sizes, frozen
from cointrank._base.validate import trend_case, whole_number
from cointrank._calendar.seasons import Cycle, cycle_of, row_seasons
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline

# Up to this many rows, building the terms costs as much as fitting the model, so they are kept.
CACHED_ROWS = 2000


class Terms(NamedTuple):
    unrestricted: Floats
    restricted: Floats


@dataclass(frozen=True, slots=True)
class Specification:
    trend: Trend
    breaks: tuple[int, ...] = ()
    """The first row of each later regime, ascending."""
    seasons: int = 1
    cycle: Cycle | None = None
    """What ties the seasons to daily or finer dates. Without one they count rows."""

    @property
    def notes(self) -> tuple[str, ...]:
        return self.cycle.notes if self.cycle else ()

    def on(self, timeline: Timeline) -> "Specification":
        """Returns the same terms for a sample that starts at another row, or has more rows."""
        return replace(self, cycle=cycle_of(timeline, self.seasons))

    def through(self, cycle: Cycle | None) -> "Specification":
        """Returns the same terms with their seasonal `cycle` carried on through later rows."""
        return replace(self, cycle=cycle) if cycle else self

    def regimes(self, rows: int) -> list[tuple[int, int]]:
        """Each regime's first row, and the row after its last."""
        return list(zip((0, *self.breaks), (*self.breaks, rows), strict=True))

    def terms(self, dummies: Floats, start: int = 0) -> Terms:
        """The terms for the rows of `dummies`, the first of which is row `start` of the sample.

        A slope counts 1, 2, ... from the first row of its regime. A restricted one is lagged once,
        like the levels beside it, as in Harris, Leybourne and Taylor's equation (3). Impulses are
        left to the caller, who drops their rows.
        """
        is_small = len(dummies) * self.seasons <= CACHED_ROWS
        build = _cached_terms if is_small else Specification._own_terms
        own = build(self, start, start + len(dummies))
        if not dummies.size:
            return own
        return Terms(np.hstack([own.unrestricted, dummies]), own.restricted)

    def _own_terms(self, start: int, stop: int) -> Terms:
        time = np.arange(start, stop, dtype=float)[:, None]
        elapsed = time - np.array((0, *self.breaks))
        steps = (elapsed >= 0) * 1.0
        free = [steps, steps * (elapsed + 1)][: self.trend.unrestricted]
        if self.seasons > 1:
            season = row_seasons(self.seasons, self.cycle, start, stop)[:, None]
            free.append((season == np.arange(self.seasons - 1)) - 1 / self.seasons)
        restricted = steps * elapsed if self.trend.unrestricted else steps
        restricted = restricted[:, : None if self.trend.restricted else 0]
        return Terms(frozen(np.hstack([*free, time[:, :0]])), frozen(restricted))

    def term_names(self, sample: Sample) -> tuple[list[str], list[str]]:
        """Returns the names of the unrestricted and the restricted columns of `terms`."""
        dates = list(map(sample.timeline.name, self.breaks))
        powers = [
            ["constant", *(f"step {date}" for date in dates)],
            ["trend", *(f"slope {date}" for date in dates)],
        ]
        free = [name for names in powers[: self.trend.unrestricted] for name in names]
        free += [f"season {season}" for season in range(1, self.seasons)]
        restricted = powers[self.trend.unrestricted] if self.trend.restricted else []
        return [*free, *sample.dummy_names], restricted

    def deseasoned(self, levels: Floats) -> Floats:
        """Removes the seasonal pattern in the series' changes. Leading axes are for a stack."""
        if self.seasons == 1:
            return levels
        seasons = self.terms(np.empty((levels.shape[-2], 0))).unrestricted[:, 1 - self.seasons :]
        regressors = np.column_stack([np.diff(seasons, axis=0), np.ones(len(seasons) - 1)])
        pattern: Floats = np.linalg.pinv(regressors)[:-1] @ np.diff(levels, axis=-2)
        return levels - seasons @ pattern

    def impulse_rows(self, lags: int) -> list[int]:
        return [start + lag for start in self.breaks for lag in range(lags)]

    def core_model(self, sample: Sample, impulses_for: int = 0) -> _core.Model:
        """A scan drops no rows for known breaks, so it needs `impulses_for` its lag order."""
        dummies, exogenous = sample.dummies, len(sample.exog_names)
        is_plain = not (
            dummies.size or sample.weights is not None or (impulses_for and self.breaks)
        )
        if is_plain and len(dummies) * self.seasons <= CACHED_ROWS:
            return _plain_model(self, len(dummies), exogenous, sample.resolution)
        if dummies.size:
            dummies = dummies / column_sizes(dummies)
        if impulses_for and self.breaks:
            impulses = np.arange(sample.rows)[:, None] == self.impulse_rows(impulses_for)
            dummies = np.hstack([dummies, impulses])
        return _core.Model(
            *self.terms(dummies), exogenous, self.trend.terms, sample.resolution, sample.weights
        )


_cached_terms = functools.lru_cache(64)(Specification._own_terms)


@functools.lru_cache(64)
def _plain_model(spec: Specification, rows: int, exogenous: int, resolution: float) -> _core.Model:
    return _core.Model(*spec._own_terms(0, rows), exogenous, spec.trend.terms, resolution)


def specify(timeline: Timeline, trend: object, breaks: object, seasons: object) -> Specification:
    case = trend_case(trend)
    positions = timeline.break_positions(breaks)
    if positions and not case.terms:
        raise InputError(
            f"With trend='none' there is no level or trend to break at "
            f"{timeline.text(positions[0])}. Use 'restricted-constant' for a shift in level, or "
            "'restricted-trend' for a broken trend."
        )
    if seasons is None:
        return Specification(case, positions)
    count = whole_number("seasons", seasons, 1, max(timeline.rows, 1000))
    return Specification(case, positions, count, cycle_of(timeline, count))
