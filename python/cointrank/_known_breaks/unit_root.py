"""Joyeux's joint test for a unit root: the rank test on a single series."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cointrank._base import InputError, TrendName, effort_from, label_json, validate
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import OfSample, Sample
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.rank_result import run_test
from cointrank._known_breaks.steps import KnownBreakTest
from cointrank._regression.criteria import Criterion, checked_criterion
from cointrank._regression.resampling import Resample
from cointrank._regression.specification import specify
from cointrank._report import Report


@dataclass(frozen=True, repr=False, kw_only=True)
class UnitRootResult(HypothesisTest, OfSample):
    """The outcome of `unit_root_test`."""

    trend: TrendName
    """The case of the deterministic terms."""
    lags: int
    """The order of the autoregression in levels."""
    breaks: tuple[Hashable, ...]
    """The first observation of each later regime."""
    nobs: int
    """Rows in the regression: all but the first `lags`."""
    seed: int | None
    """The seed of the simulations behind the p-value, or None without any."""
    _sample: Sample = field(compare=False)
    _subject: Subject = field(compare=False)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """The assumptions that the series seems to break, checked when first asked for."""
        return check_assumptions(self._subject)

    def _report(self) -> Report:
        return super()._report()._replace(warnings=list(map(str, self.warnings)))

    def to_dict(self) -> dict[str, Any]:
        return {
            **super().to_dict(),
            "warnings": [warning.to_dict() for warning in self.warnings],
            **self._sample.treatment_dict(),
            "trend": self.trend,
            "lags": self.lags,
            "breaks": list(map(label_json, self.breaks)),
            "nobs": self.nobs,
            "seed": self.seed,
        }


def unit_root_test(
    series: object,
    *,
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    trend: TrendName = "restricted-trend",
    breaks: object = (),
    seasons: int | None = None,
    significance: float = 0.05,
    bootstrap: int = 0,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> UnitRootResult:
    """Test one series for a unit root, allowing for breaks at known dates.

    The likelihood ratio tests the lagged level jointly with the terms that vanish under the null:
    each regime's slope for "restricted-trend" (Joyeux's equation 12), or its level for
    "restricted-constant". The options are those of `johansen`.
    """
    orders = validate.lag_orders(lags, max_lags)
    criterion = checked_criterion(lag_criterion)
    plan = Bootstrap.checked(bootstrap, resample, significance, robust)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(series, log=log, gaps=gaps, argument="series")
    if len(sample.names) > 1:
        raise InputError(
            f"unit_root_test takes one series, and got {len(sample.names)} columns. Pick one, or "
            "use johansen to test them together."
        )
    spec = specify(sample.timeline, trend, breaks, seasons)
    procedure = KnownBreakTest(
        sample=sample, spec=spec, asked_orders=orders, plan=plan, criterion=criterion
    )
    if not plan.samples and not procedure.limit(0).is_pivotal:
        raise InputError(
            f"With trend={trend!r} and breaks, only the bootstrap gives a p-value. Pass "
            "bootstrap=999, or use trend='restricted-trend' or 'restricted-constant'."
        )

    result = run_test(procedure.filled(), sample.notes, effort)
    test = result.tests[0]
    around = ("zero", "a mean", "a trend")[spec.trend.terms]
    return UnitRootResult(
        **vars(result._decisions[0]),
        null=f"{sample.names[0]} has a unit root",
        alternative=f"stationary around {around}{' that breaks' if spec.breaks else ''}",
        significance=plan.significance,
        notes=result.notes,
        trend=spec.trend.name,
        lags=test.lags,
        breaks=test.breaks,
        nobs=test.nobs,
        seed=result.seed,
        _sample=result._sample,
        _subject=result._subject,
        _facts=tuple(result._facts(spec, test.lags, procedure.orders, criterion)),
    )
