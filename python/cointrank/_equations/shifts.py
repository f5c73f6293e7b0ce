"""A relation that shifts once, at an unknown date: the scan over dates, and its null samples."""

from dataclasses import replace
from typing import Literal, NamedTuple, Self

import numpy as np

from cointrank import _core
from cointrank._base import TRENDS, Effort, Floats, InputError, Positions, validate
from cointrank._data.sample import Sample
from cointrank._distributions.decision import close_call_notes
from cointrank._distributions.empirical import Empirical
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._equations.equation import Equation, Terms
from cointrank._equations.nulls import USUAL_SAMPLES, draws_from, sample_count, source_text
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression.design import unit_free
from cointrank._regression.gaps import with_same_gaps
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.resampling import NullProcess, process_with, short_run_of
from cointrank._regression.scan import trimmed_dates
from cointrank._regression.specification import Specification

Shift = Literal["level", "trend", "regime", "regime-trend"]
ShiftStatistic = Literal["adf", "error-correction"]
STATISTICS: tuple[ShiftStatistic, ...] = "adf", "error-correction"
USUAL_TRIM = 0.15


class Kind(NamedTuple):
    model: str
    """This is Gregory and Hansen's name for it."""
    trend: Terms
    shifts_all: bool
    """Whether every coefficient shifts, or the constant alone."""
    words: str


SHIFTS: dict[Shift, Kind] = {
    "level": Kind("C", "constant", False, "level"),
    "trend": Kind("C/T", "trend", False, "level"),
    "regime": Kind("C/S", "constant", True, "level and slopes"),
    "regime-trend": Kind("C/S/T", "trend", True, "level, trend and slopes"),
}


class Scanned(NamedTuple):
    """The fields of `scan_relation` in `cpp/regimes/changes.hpp`, for each system of a stack."""

    statistics: Floats
    lags: Floats
    shares: Floats
    t_ratios: Floats

    @property
    def best(self) -> Positions:
        """The place of the least-squares date among those searched."""
        places: Positions = np.fmin(self.shares, np.inf).argmin(axis=1)
        return places


class ShiftSearch(NamedTuple):
    """What may shift, where, and the statistic that is taken."""

    shift: Shift = "regime"
    statistic: ShiftStatistic = "error-correction"
    trim: float = USUAL_TRIM
    is_open: bool = False
    """Whether the caller left the statistic to be chosen."""

    @classmethod
    def checked(cls, shift: object, statistic: object, trim: object, robust: bool) -> Self:
        is_open = validate.one_of("statistic", statistic, ("auto", *STATISTICS)) == "auto"
        return cls(
            validate.one_of("shift", shift, SHIFTS),
            STATISTICS[robust] if is_open else validate.one_of("statistic", statistic, STATISTICS),
            validate.number_between("trim", trim, 0, 0.5, USUAL_TRIM),
            is_open,
        )

    def on(self, sample: Sample) -> Self:
        """A date just after a move that counts for nothing leaves residuals that only fall back.
        The least Dickey-Fuller t-ratio finds that date, and so does poorly with sessions too."""
        return (
            self._replace(statistic="error-correction")
            if self.is_open and sample.sessions
            else self
        )

    @property
    def kind(self) -> Kind:
        return SHIFTS[self.shift]

    def shifting(self, series: int) -> int:
        """Counts the coefficients that shift. The terms come first, and then the slopes."""
        return TRENDS[self.kind.trend].terms + series - 1 if self.kind.shifts_all else 1

    def dates(self, rows: int) -> range:
        return trimmed_dates(rows, self.trim)

    def require_regimes(self, sample: Sample) -> None:
        shortest, needed = self.dates(sample.rows)[0], self.shifting(len(sample.names)) + 2
        if shortest < needed:
            raise InputError(
                f"Too few rows: trim={self.trim:g} leaves a regime of {shortest} of the sample's "
                f"{sample.rows} rows, and each needs at least {needed}. Supply more rows, or raise "
                "trim (--trim)."
            )

    def scan(
        self, stack: Floats, equation: Equation, weights: Floats | None, threads: int = 1
    ) -> Scanned:
        dates, spec = self.dates(equation.rows), equation.spec
        if spec.seasons > 1:
            stack = spec.deseasoned(stack)
            equation = equation._replace(spec=Specification(spec.trend))
        options = self.shifting(stack.shape[-1]), self.statistic != "adf", dates[0], dates[-1]
        found = _core.scan_relation(stack, equation.core(weights), *options, threads)
        split = 2 + len(dates)
        return Scanned(found[:, 0], found[:, 1], found[:, 2:split], found[:, split:])

    def walks_like(self, sample: Sample, spec: Specification, lags: int, date: int) -> NullProcess:
        """Returns series that nothing ties, with the dynamics that the data show once a relation
        that shifts at this `date` is allowed for."""
        spec = replace(spec, trend=TRENDS["constant"])
        scaled, order = unit_free(sample.drawn, spec), affordable_order(lags, sample, spec)
        process = process_with(short_run_of(scaled, spec, order, date), scaled, spec, 0)
        return with_same_gaps(process, scaled, spec)


def change_test(
    search: ShiftSearch, sample: Sample, equation: Equation, plan: Bootstrap, effort: Effort
) -> HypothesisTest:
    """Hansen's (1992) mean F statistic, against a bootstrap of the model with one stable relation.

    The squared t-ratio of error correction stands for the rows, times the residuals' variance over
    their long-run variance.
    """
    weights = sample.weights

    def compute(stack: Floats, equation: Equation) -> Floats:
        found = search.scan(stack, equation, weights, effort.threads)
        gains = np.fmax(1 / found.shares - 1, 0).mean(axis=1)
        return np.column_stack([gains * found.statistics**2, found.lags])

    [[statistic, lags]] = compute(sample.levels[None], equation).tolist()
    if not np.isfinite(statistic):
        raise InputError("The relation fits some rows exactly, so its change cannot be tested.")
    is_flat = equation.spec.trend.terms < 2
    spec = replace(equation.spec, trend=TRENDS["constant" if is_flat else "restricted-trend"])
    scaled, order = unit_free(sample.drawn, spec), affordable_order(int(lags), sample, spec)
    process = process_with(short_run_of(scaled, spec, order), scaled, spec, 1)
    process = with_same_gaps(process, scaled, spec)
    fixed = equation._replace(orders=(int(lags),), criterion=None)
    count = sample_count(plan, sample) or USUAL_SAMPLES
    stacks = process.stacks(count, plan.kind, effort)
    law = Empirical(
        draws_from(stacks, lambda y: compute(y, fixed), count, effort)[:, 0], "bootstrap"
    )
    decision = law.decide(statistic, plan.significance)
    return HypothesisTest(
        **vars(decision),
        null="one relation holds throughout",
        alternative=f"a change in its {search.kind.words}",
        significance=plan.significance,
        notes=tuple(close_call_notes(decision, len(law), plan.significance, " of no change")),
        _facts=(
            ("Test", "Hansen's mean F, over the dates of a change"),
            ("p-value", source_text(count, count, plan, effort.seed)),
        ),
    )
