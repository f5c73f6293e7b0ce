"""Westerlund's (2007) tests for error correction in a panel."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, column_sizes, counted, effort_from, validate
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision, close_call_notes
from cointrank._distributions.empirical import Empirical
from cointrank._distributions.hypothesis import HypothesisTest, decision_cells
from cointrank._equations import checks
from cointrank._equations.equation import (
    TERMS,
    Equation,
    Request,
    Terms,
    prepared,
    require_rows,
    singular,
    term_count,
    with_regressors,
)
from cointrank._equations.nulls import USUAL_SAMPLES, walks_like
from cointrank._panels.rank import with_stationary_series
from cointrank._panels.units import SHARED_SIGNS, Unit, Units, read_units
from cointrank._rank_tests.options import Options
from cointrank._regression.criteria import CRITERIA, Criterion
from cointrank._regression.lag_orders import USUAL_CEILING, robust_ceiling
from cointrank._regression.resampling import Signs
from cointrank._regression.specification import Specification, specify
from cointrank._report import Grid, Report, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Statistic = Literal["Gt", "Ga", "Pt", "Pa"]
STATISTICS: tuple[Statistic, ...] = get_args(Statistic)
# The places of the core's `westerlund_parts`.
ADJUSTMENT, T_RATIO, ORDER = 0, 1, 6


class Regression(NamedTuple):
    """One unit's regression, and its parts on the data and then on each bootstrap sample."""

    sample: Sample
    spec: Specification
    parts: Floats

    def summary(self) -> dict[str, Any]:
        own, law = self.parts[0].tolist(), Empirical(self.parts[1:, T_RATIO], "bootstrap", True)
        found = own[ADJUSTMENT], own[T_RATIO], law.pvalue(own[T_RATIO]), int(own[ORDER])
        return dict(zip(("adjustment", "statistic", "pvalue", "lags"), found, strict=True))


@dataclass(frozen=True, repr=False, kw_only=True)
class WesterlundTest(HypothesisTest):
    """The outcome of `westerlund`. A statistic below the critical value rejects. `to_frame` has all
    four statistics."""

    statistic_name: Statistic
    """The statistic that decides."""
    bootstrap: int
    """The number of bootstrap samples."""
    seed: int
    """Their seed."""
    _decisions: dict[Statistic, Decision] = field(compare=False)
    _units: Units = field(compare=False)
    _given: Units = field(compare=False)
    """These are the units before any fill or weights."""
    _alone: Options = field(compare=False)
    """These say how to test the dependent series by itself."""
    _specs: tuple[Specification, ...] = field(compare=False)
    _rows: tuple[dict[str, Any], ...] = field(compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return self._units.names

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit: its "adjustment", that one's t-ratio ("statistic") and "pvalue", and
        its "lags"."""
        return self._units.frame(self._rows)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """What could make the verdict wrong. The `series` of a fault in units are their keys."""
        from scipy.special import ndtri

        found = []
        for unit, spec, row in zip(self._units.members, self._specs, self._rows, strict=True):
            subject, own = (
                checks.subject_of(unit.sample, spec, row["lags"], 0, True, True),
                Checks(),
            )
            stationary = own.run("stationary series", checks.stationary_series, subject)
            found.append(checks.equation_warnings(subject, own, stationary))
        alone = [0] if self.rejected else []
        in_units, score = self._units.warnings(found), -float(ndtri(self.pvalue or 0.0))
        return with_stationary_series(in_units, score, self._given, alone, self._alone)

    def to_frame(self) -> pd.DataFrame:
        """A row for each of "Gt", "Ga", "Pt" and "Pa"."""
        import pandas as pd

        table = pd.DataFrame(
            map(Decision.to_dict, self._decisions.values()), pd.Index(STATISTICS, name="test")
        )
        return table[["statistic", "pvalue", "critical_value", "rejected"]]

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return {
            **super().to_dict(),
            "warnings": [warning.to_dict() for warning in self.warnings],
            "tests": [{"test": name, **test.to_dict()} for name, test in self._decisions.items()],
            **self._units.to_dict(self.units),
            **{name: getattr(self, name) for name in ("statistic_name", "bootstrap", "seed")},
            "trend": self._specs[0].trend.name,
        }

    def plot(self) -> Figure:
        """Each unit's p-value, beside the panel's."""
        from cointrank._panels.chart import plot_pvalues

        pvalues = [row["pvalue"] for row in self._rows]
        return plot_pvalues(self._units, pvalues, self.pvalue or 0.0, self.significance)

    def _report(self) -> Report:
        level, count, name = percent(self.significance), len(self._rows), self._units.names[0]
        found = (
            f"adjusts to a relation in at least some of {count}"
            if self.rejected
            else f"shows no error correction in the {count}"
        )
        verdict = f"{name} {found} units at the {level} level, by {self.statistic_name}."
        rows = [[name, *decision_cells(test)] for name, test in self._decisions.items()]
        grid = Grid(("test", "statistic", f"{level} critical", "p-value"), rows)
        alone = sum(row["pvalue"] <= self.significance for row in self._rows)
        facts = [
            ("Tests", "Westerlund's: G averages the units' adjustments, and P pools them"),
            *self._units.facts(),
            ("Alone", f"{alone} of the units {'rejects' if alone == 1 else 'reject'}"),
            *self._facts,
            (
                "p-values",
                SHARED_SIGNS.format(self.bootstrap, self.seed),
            ),
        ]
        return Report(verdict, [grid], facts, self.notes, list(map(str, self.warnings)))


def westerlund(
    frame: object,
    *,
    by: Hashable | list[Hashable],
    trend: Terms = "constant",
    lags: int | Mapping[Hashable, int] | None = None,
    leads: int = 0,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    bandwidth: int | None = None,
    statistic: Statistic = "Gt",
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
    significance: float = 0.05,
    bootstrap: int = USUAL_SAMPLES,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> WesterlundTest:
    """Test whether the first series adjusts to a relation with the others, in a panel.

    The null is that it does so in no unit. The regressors must not adjust themselves. The bootstrap
    and the options that are not listed are those of `panel_rank_test`.

    Args:
        trend: Each unit's deterministic terms: "none", "constant" or "trend".
        lags: The order in levels, which is the lagged changes plus one, for all units or by key.
        leads: The number of the regressors' later changes.
        bandwidth: The lags in the long-run variances. By default it is 4 (rows / 100)^(2/9).
        statistic: The one that decides: "Gt", "Ga", "Pt" or "Pa". The last two give more weight
            to units whose first series moves more.
    """
    name, terms = (
        validate.one_of("statistic", statistic, STATISTICS),
        validate.one_of("trend", trend, TERMS),
    )
    count = validate.whole_number("bootstrap", bootstrap, 19, validate.MOST_BOOTSTRAP_SAMPLES)
    request = Request.checked(None, max_lags, lag_criterion, bandwidth, robust, significance, count)
    ahead, effort = (
        validate.whole_number("leads", leads, 0, validate.MOST_LAGS),
        effort_from(seed, n_jobs, progress),
    )
    units = read_units(frame, by, log, gaps)
    with_regressors(units.members[0].sample)
    lags_of, level = units.lags_of(lags), request.plan.significance
    orders = {
        unit.key: validate.lag_order(lags_of(unit)) for unit in units.members if lags is not None
    }
    # One unit for the whole panel keeps the pooled sums of squares in range.
    scale = max(column_sizes(unit.sample.levels)[0] for unit in units.members)
    signs = units.signs(count, effort)

    def regress(unit: Unit) -> Regression:
        spec, own = (
            specify(unit.sample.timeline, terms, (), seasons),
            request._replace(lags=orders.get(unit.key)),
        )
        return _regression(unit.sample, spec, own, ahead, scale, signs[:, unit.dates], effort)

    regressions = units.each(regress, effort)
    with np.errstate(divide="ignore", invalid="ignore"):  # A sample that fails is left out.
        values = _statistics(np.array([own.parts for own in regressions]))
    decisions = {
        test: Empirical(own[1:], "bootstrap", True).decide(own.item(0), level)
        for test, own in zip(STATISTICS, values, strict=True)
    }
    rows = tuple(own.summary() for own in regressions)
    given, units = units, units.with_samples([own.sample for own in regressions])
    how = "as given" if orders else f"chosen for each unit by {CRITERIA[request.criterion]}"
    used = " to ".join(
        map(str, dict.fromkeys(pick(row["lags"] for row in rows) for pick in (min, max)))
    )
    return WesterlundTest(
        **vars(decisions[name]),
        null=f"{units.names[0]} adjusts to a relation in no unit",
        alternative="it does in some",
        significance=level,
        notes=(*units.notes(), *close_call_notes(decisions[name], count, level)),
        statistic_name=name,
        bootstrap=count,
        seed=effort.seed,
        _facts=(
            ("Terms", TERMS[terms]),
            ("Lags", f"{used} in levels, {how}; and {counted(ahead, 'lead')}"),
        ),
        _decisions=decisions,
        _units=units,
        _given=given,
        _alone=Options(method="johansen", robust=robust, trend=terms, seasons=seasons),
        _specs=tuple(own.spec for own in regressions),
        _rows=rows,
    )


def _regression(
    sample: Sample,
    spec: Specification,
    request: Request,
    leads: int,
    scale: float,
    signs: Signs,
    effort: Effort,
) -> Regression:
    most, criterion = request.lag_rule(robust_ceiling(sample, spec))
    n = len(sample.names)
    require_rows(sample, most, term_count(sample, spec) + n * most + (n - 1) * (leads + 1), leads)
    sample = prepared(sample, spec, request.plan.robust)
    bandwidth = (
        round(4 * (sample.rows / 100) ** (2 / 9))
        if request.bandwidth is None
        else request.bandwidth
    )
    core = Equation(spec, sample.rows, (most,), criterion, bandwidth).core(sample.weights)
    sizes = column_sizes(sample.levels)
    size = sizes[0] / scale
    parts = _core.westerlund(size * (sample.levels / sizes)[None], core, leads, 1)
    if not np.isfinite(parts).all():
        raise singular(sample, spec, [most])
    process = walks_like(
        sample, spec, int(parts[0, ORDER]), min(most, USUAL_CEILING), request.criterion
    )
    stacks = replace(process, signs=signs).stacks(len(signs), "wild", effort)
    draws = (_core.westerlund(size * stack, core, leads, effort.threads) for stack in stacks)
    return Regression(sample, spec, np.vstack([parts, *draws]))


def _statistics(parts: Floats) -> Floats:
    """Takes the parts by unit, and returns Gt, Ga, Pt and Pa. As in Persyn and Westerlund's
    program, the degrees of freedom stand for the paper's T."""
    adjustment, t_ratio, ratio, squares, variance, free, _ = np.moveaxis(parts, -1, 0)
    pooled = (adjustment * squares / ratio).sum(axis=0) / squares.sum(axis=0)
    pooled_t = pooled * np.sqrt(squares.sum(axis=0) / (variance / ratio**2).mean(axis=0))
    means = t_ratio.mean(axis=0), (free * adjustment / ratio).mean(axis=0)
    return np.stack([*means, pooled_t, free.mean(axis=0) * pooled])
