"""What a backtest returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, FrozenArrays, label_json
from cointrank._data.frames import labels_of
from cointrank._data.sample import Sample
from cointrank._report import Grid, Report, Reported, fixed, percent
from cointrank._report.records import as_records

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MEASURES = ("error", "interval_score", "coverage")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Reported, FrozenArrays):
    """The outcome of `backtest`. An interval's score is its width, plus 2 / (1 - coverage) times
    the distance by which it misses; lower is better."""

    steps: int
    """How far ahead each origin was forecast."""
    coverage: float
    """The coverage of the intervals that were scored."""
    notes: tuple[str, ...]
    """Routine remarks."""
    _sample: Sample
    _starts: tuple[int, ...]
    _forecasts: Floats
    """The axes are the model and the random walk; origin; point, lower and upper; step; series."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return self._sample.names

    @property
    def origins(self) -> tuple[Hashable, ...]:
        """The first row that each forecast is for."""
        return self._sample.timeline.labels_at(self._starts)

    @property
    def errors(self) -> pd.DataFrame:
        """A row for each value that was scored. `error` is the actual value less the forecast."""
        import pandas as pd

        origin, step, series = np.indices(self._actual.shape).reshape(3, -1)
        index, rows = self._sample.timeline.index(), np.take(self._starts, origin)
        (point, lower, upper), walk = self._forecasts[0].swapaxes(0, 1), self._forecasts[1, :, 0]
        _, score, covered = self._measures[0]
        values = {
            "actual": self._actual,
            "forecast": point,
            "lower": lower,
            "upper": upper,
            "error": self._actual - point,
            "interval_score": score,
            "covered": covered > 0,
            "random_walk_error": self._actual - walk,
        }
        labels = labels_of(self.names).to_flat_index()[series]
        keys = {
            "origin": index[rows],
            "date": index[rows + step],
            "step": step + 1,
            "series": labels,
        }
        table = pd.DataFrame(keys | {name: column.ravel() for name, column in values.items()})
        return table.iloc[np.flatnonzero(~np.isnan(score))].reset_index(drop=True)

    @property
    def scores(self) -> pd.DataFrame:
        """By series and step, the means over origins: the absolute `error`, the `interval_score`
        and the `coverage`; the same for the random walk; and the first two as ratios to the
        walk's."""
        import pandas as pd

        ours, walk = _mean(self._measures, 2).swapaxes(2, 3).reshape(2, len(MEASURES), -1)
        columns = dict(zip(MEASURES, ours, strict=True))
        columns |= {
            f"random_walk_{name}": values for name, values in zip(MEASURES, walk, strict=True)
        }
        columns |= {
            f"relative_{name}": _ratio(ours[j], walk[j]) for j, name in enumerate(MEASURES[:2])
        }
        levels = [labels_of(self.names).to_flat_index(), pd.RangeIndex(1, self.steps + 1)]
        return pd.DataFrame(columns, pd.MultiIndex.from_product(levels, names=["series", "step"]))

    def to_frame(self) -> pd.DataFrame:
        """The table of `scores`."""
        return self.scores

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {
            "steps": self.steps,
            "coverage": self.coverage,
            "names": list(self.names),
            "origins": list(map(label_json, self.origins)),
            "scores": as_records(self.scores.reset_index()),
            "errors": as_records(self.errors),
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each series, with the forecast and the interval from every origin."""
        from cointrank._averaging.chart import plot_backtest

        return plot_backtest(self._sample, self._starts, self._forecasts[0], self.coverage)

    @cached_property
    def _actual(self) -> Floats:
        rows = np.add.outer(self._starts, np.arange(self.steps))
        actual: Floats = self._sample.observed[rows, -len(self.names) :]
        return actual

    @cached_property
    def _measures(self) -> Floats:
        """The axes are the model and the random walk, the measure, origin, step and series.
        They are NaN where there is no actual value, or no forecast."""
        point, lower, upper = np.moveaxis(self._forecasts, 2, 0)
        miss = np.maximum(np.maximum(lower - self._actual, self._actual - upper), 0)
        score = upper - lower + 2 / (1 - self.coverage) * miss
        covered = np.where(np.isnan(miss), np.nan, miss == 0)
        return np.stack([np.abs(self._actual - point), score, covered], axis=1)

    def _report(self) -> Report:
        def cells(means: Floats) -> list[str]:
            """Formats means by model, measure and series. Ratios get their geometric mean."""
            ours, walk = means
            ratios = map(_geometric_mean, _ratio(ours[:2], walk[:2]))
            return [*map(fixed, ratios), *(_share(one[2]) for one in means)]

        by_step, level = _mean(self._measures, 2), percent(self.coverage)
        whole = _mean(by_step, 2)
        error, score, covered, _ = cells(whole)
        verdict = (
            f"The error is {error} of a random walk's and the interval score {score}; the {level} "
            f"intervals cover {covered}."
        )
        header = ["error", "interval score", "coverage", "random walk's coverage"]
        series = [[name, *cells(whole[..., [j]])] for j, name in enumerate(self.names)]
        steps = [[str(step + 1), *cells(by_step[:, :, step])] for step in range(self.steps)]
        grids = [
            Grid(["series", *header], series, "Over all steps, as ratios to the random walk's:"),
            Grid(["step", *header], steps, "Over all series:"),
        ]
        first, last = (self._sample.timeline.text(self._starts[end]) for end in (0, -1))
        facts = [
            (
                "Origins",
                f"{len(self._starts)}, from {first} to {last}; each model has only the rows before",
            ),
            ("Error", "the mean absolute error; below 1 beats the random walk with drift"),
            ("Interval score", f"the width, plus {2 / (1 - self.coverage):.3g} times any miss"),
        ]
        if self._sample.exog_names:
            facts.append(
                ("Exogenous", "the model is given their true future, and the random walk is not")
            )
        return Report(verdict, grids, facts, self.notes)


def _mean(values: Floats, axis: int) -> Floats:
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan))


def _share(shares: Floats) -> str:
    mean = float(_mean(shares, 0))
    return "" if np.isnan(mean) else f"{mean:.0%}"


def _geometric_mean(ratios: Floats) -> float | None:
    """It leaves out a series that either model forecasts without error, such as a constant one."""
    known = ratios[ratios > 0]
    return float(np.exp(np.log(known).mean())) if known.size else None


def _ratio(ours: Floats, theirs: Floats) -> Floats:
    return ours / np.where(theirs > 0, theirs, np.nan)
