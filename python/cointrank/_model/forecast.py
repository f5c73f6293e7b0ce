"""What a forecast holds, says and draws."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, counted, label_json, label_text
from cointrank._model.frames import frame
from cointrank._model.origin import Origin
from cointrank._report import Grid, Report, Reported, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Reported):
    """Frames with a row for each step and a column for each modelled series."""

    coverage: float
    names: tuple[str, ...]
    notes: tuple[str, ...]
    _mean: Floats
    _stderr: Floats
    _origin: Origin
    bootstrap: int = 0
    """The number of samples behind the allowance for estimation error, or 0 for none."""
    seed: int | None = None

    @property
    def mean(self) -> pd.DataFrame:
        return self._frame(self._mean)

    @property
    def stderr(self) -> pd.DataFrame:
        """The standard deviation of the forecast error."""
        return self._frame(self._stderr)

    @property
    def lower(self) -> pd.DataFrame:
        return self._frame(self._bounds(self.coverage)[0])

    @property
    def upper(self) -> pd.DataFrame:
        return self._frame(self._bounds(self.coverage)[1])

    def to_frame(self) -> pd.DataFrame:
        """Columns by series, then "mean", "lower" and "upper"."""
        import pandas as pd

        values = np.stack([self._mean, *self._bounds(self.coverage)], axis=-1)
        columns = pd.MultiIndex.from_product([self.names, ("mean", "lower", "upper")])
        return pd.DataFrame(values.reshape(len(values), -1), self._dates.view(), columns)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; each table is a list of rows."""
        lower, upper = self._bounds(self.coverage)
        tables = {"mean": self._mean, "lower": lower, "upper": upper, "stderr": self._stderr}
        return {
            "names": list(self.names),
            "dates": list(map(label_json, self._dates)),
            "coverage": self.coverage,
            "bootstrap": self.bootstrap,
            "seed": self.seed,
            **{name: values.tolist() for name, values in tables.items()},
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Recent history and a fan of intervals for each series."""
        from cointrank._model.charts import plot_forecast

        bands = {level: self._bounds(level) for level in (min(0.5, self.coverage), self.coverage)}
        return plot_forecast(self.names, self._origin, self._mean, bands)

    @cached_property
    def _dates(self) -> pd.Index:
        return self._origin.calendar.labels(range(1, len(self._mean) + 1))

    def _bounds(self, coverage: float) -> tuple[Floats, Floats]:
        margin = -NormalDist().inv_cdf((1 - coverage) / 2) * self._stderr
        return self._mean - margin, self._mean + margin

    def _frame(self, values: Floats) -> pd.DataFrame:
        return frame(values, self._dates, self.names)

    def _report(self) -> Report:
        dates, last = list(map(label_text, self._dates)), self._origin.calendar.last
        start = "" if last is None else f" from {label_text(last)}"
        verdict = (
            f"Forecast {counted(len(dates), 'step')} ahead{start}, with "
            f"{percent(self.coverage)} intervals."
        )
        values = np.stack([self._mean, *self._bounds(self.coverage)], axis=-1)
        grids = []
        for j, name in enumerate(self.names):
            # Three digits of the first standard error are as many as mean anything.
            form = _format_for(self._stderr[0, j])
            rows = [
                [date, *(format(v, form) for v in row)]
                for date, row in zip(dates, values[:, j], strict=True)
            ]
            grids.append(Grid([str(self._dates.name or ""), name, "lower", "upper"], rows))
        basis = "take the parameters as known; the bootstrap option allows for their errors"
        if self.bootstrap:
            basis = f"allow for estimation error ({self.bootstrap} samples, seed {self.seed})"
        facts = [("Intervals", f"are Gaussian, assume no further break, and {basis}")]
        return Report(verdict, grids, facts, self.notes)


def _format_for(error: float) -> str:
    decimals = 2 - math.floor(math.log10(error))
    return f".{max(decimals, 0)}f" if -9 <= decimals <= 9 else ".7g"
