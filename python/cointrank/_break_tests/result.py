"""What a break test returns, and what its report says."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, FrozenArrays, TrendName, as_lists, counted, label_json
from cointrank._break_tests.statistic import SUBJECTS, Kind
from cointrank._data.sample import OfSample, Sample
from cointrank._dates.timeline import Timeline
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._regression.description import exog_facts, option_facts, span_and_trend_facts
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import Specification
from cointrank._report import Grid, Report, Tested, fixed, percent, pvalue_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


CAUTION = (
    "The standard errors take the date and the dynamics as known, so they are too small. Judge "
    "whether there is a break by the p-value."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BreakResult(HypothesisTest, OfSample, FrozenArrays):
    """The outcome of `break_test`."""

    kind: Kind
    """What was tested: "level", "trend" or "both"."""
    trend: TrendName
    """The case of the deterministic terms."""
    rank: int
    """The cointegration rank that was assumed."""
    lags: int
    """The order of the VAR in levels."""
    nobs: int
    """Rows in the regression: all but the first `lags`."""
    at: Hashable
    """The first observation of the new regime: as given, or where the statistic is largest."""
    likeliest_at: Hashable | None
    """The maximum-likelihood date, which is the better estimate. None if the date was given."""
    inside: float
    """The part of the statistic that tests the shift in the cointegrating relations."""
    outside: float
    """The part of the statistic that tests the shift outside the cointegrating relations."""
    bootstrap: int
    """The number of simulated samples behind the p-value, or 0."""
    resample: Resample | None
    """How the bootstrap drew its errors, or None without one."""
    seed: int | None
    """The seed of the simulation, or None without one."""
    _sample: Sample
    _spec: Specification
    _dates: range
    _date: int
    _parts: Floats
    """The rows are the statistic's inside and outside parts, and the columns are dates."""
    _loglik: Floats
    _shift_names: tuple[str, ...]
    _shifts: Floats
    _standard_errors: Floats
    _deterministic: Floats

    @property
    def shifts(self) -> pd.DataFrame:
        """A row for each series: its shift in "level" and in "slope" from `at` on, as far as they
        are tested, with standard errors "level_se" and "slope_se".

        The deterministic part moves by level + slope * k in the k-th row of the new regime, counted
        from 1. The standard errors take the date and the dynamics as known, so they are too small.
        """
        import pandas as pd

        return pd.DataFrame(self._shift_columns(), index=pd.Index(self.names, name="series"))

    @property
    def profile(self) -> pd.DataFrame:
        """A row for each date tried: the "statistic", its parts "inside" and "outside", and
        "relative_loglik", the log-likelihood less its maximum."""
        import pandas as pd

        return pd.DataFrame(self._profile_columns(), index=self._candidates.index())

    def to_frame(self) -> pd.DataFrame:
        """The test as a frame of one row. See also `shifts` and `profile`."""
        fields = ("inside", "outside", "at", "likeliest_at")
        return super().to_frame().assign(**{name: [getattr(self, name)] for name in fields})

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. Dates become text, and what is unknown is None."""
        plain = ("kind", "trend", "rank", "lags", "nobs", "inside", "outside", "bootstrap")
        dates = self._sample.timeline.labels_at(self._dates)
        profile = {name: as_lists(values) for name, values in self._profile_columns().items()}
        return {
            **super().to_dict(),
            "at": label_json(self.at),
            "likeliest_at": None if self.likeliest_at is None else label_json(self.likeliest_at),
            **{name: getattr(self, name) for name in (*plain, "resample", "seed")},
            **self._sample.treatment_dict(),
            "names": list(self.names),
            "exog": list(self._sample.exog_names),
            "dummies": list(self._sample.dummy_names),
            "seasons": self._spec.seasons if self._spec.seasons > 1 else None,
            "sample": self._sample.timeline.to_dict(),
            "shifts": self._shift_columns(),
            "profile": {"dates": list(map(label_json, dates)), **profile},
        }

    def plot(self) -> Figure:
        """The series, with their broken trends unless the test found no break, and the evidence by
        date if it was searched."""
        from cointrank._break_tests.chart import DateProfile, plot_break

        evidence = self._candidates, self._parts, self._loglik, self.critical_value
        profile = None if self.likeliest_at is None else DateProfile(*evidence, self.significance)
        if self.rejected is False:
            return plot_break(self._sample, self._spec, None, profile)
        broken = replace(self._spec, breaks=(self._date,))
        return plot_break(self._sample, broken, self._deterministic, profile)

    @property
    def _candidates(self) -> Timeline:
        return self._sample.timeline.between(self._dates.start, self._dates.stop)

    def _shift_columns(self) -> dict[str, list[float]]:
        columns = {}
        for row, name in enumerate(self._shift_names):
            columns[name] = self._shifts[row].tolist()
            columns[f"{name}_se"] = self._standard_errors[row].tolist()
        return columns

    def _profile_columns(self) -> dict[str, list[float]]:
        return {
            "statistic": self._parts.sum(axis=0).tolist(),
            "inside": self._parts[0].tolist(),
            "outside": self._parts[1].tolist(),
            "relative_loglik": self._loglik.tolist(),
        }

    def _report(self) -> Report:
        grids = [_test_grid(self), _shifts_grid(self)]
        return Report(_verdict(self), grids, list(_facts(self)), [*self.notes, CAUTION])


def _verdict(result: BreakResult) -> str:
    subject, level = SUBJECTS[result.kind], percent(result.significance)
    if result.rejected is None:
        return f"No verdict on a break in {subject} without the bootstrap: estimates only."
    finding = f"{'Evidence' if result.rejected else 'No evidence'} of a break in {subject}"
    if result.likeliest_at is None:
        return f"{finding} at {result._sample.timeline.text(result._date)}, at the {level} level."
    date = f" (new regime most likely from {_likeliest(result)})" if result.rejected else ""
    return f"{finding} at the {level} level{date}."


def _likeliest(result: BreakResult) -> str:
    return result._candidates.text(int(np.nanargmax(result._loglik)))


def _test_grid(result: BreakResult) -> Grid:
    name = "Wald" if result.likeliest_at is None else "sup-Wald"
    columns = {
        name: Tested(fixed(result.statistic), result.pvalue),
        "inside": fixed(result.inside),
        "outside": fixed(result.outside),
        f"{percent(result.significance)} critical": fixed(result.critical_value),
        "p-value": pvalue_text(result.pvalue),
    }
    caption = "The statistic, and its parts inside and outside the cointegration space:"
    return Grid(list(columns), [list(columns.values())], caption)


def _shifts_grid(result: BreakResult) -> Grid:
    columns = result._shift_columns()
    header = ["series", *("std. error" if name.endswith("_se") else name for name in columns)]
    rows = [
        [name, *(f"{value:#.4g}".rstrip(".") for value in values)]
        for name, *values in zip(result.names, *columns.values(), strict=True)
    ]
    return Grid(header, rows, f"Shifts from {result._sample.timeline.text(result._date)}:")


def _facts(result: BreakResult) -> Iterator[tuple[str, str]]:
    if result.likeliest_at is not None:
        yield "Likeliest date", _likeliest(result)
        yield "sup-Wald date", result._sample.timeline.text(result._date)
        yield "Dates searched", result._candidates.span()
    yield from span_and_trend_facts(result._sample, result._spec)
    yield "Model", f"rank {result.rank}, {counted(result.lags, 'lag')} in levels"
    yield from exog_facts(result._sample)
    yield from option_facts(result._sample, result._spec)
    simulation = (
        f"{result.bootstrap} samples from the model without a break, with "
        f"{result.resample} errors, seed {result.seed}"
    )
    yield "p-value", simulation if result.bootstrap else "none"
