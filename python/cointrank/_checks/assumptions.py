"""All the checks, the gravest first. Each gives a false alarm in about one sample in a hundred."""

from collections.abc import Callable
from dataclasses import replace
from typing import ParamSpec, TypeVar

import numpy as np

from cointrank._base import TRENDS, InputError, listed, name_text
from cointrank._checks.dynamics import autocorrelation, seasonality, slow_moving_averages
from cointrank._checks.edges import date_outside, trimmed_break
from cointrank._checks.identities import identity
from cointrank._checks.integration import (
    absent_drift,
    integrated_twice,
    stationary_exog,
    stationary_series,
)
from cointrank._checks.jumps import jump, jump_dates
from cointrank._checks.outliers import outliers
from cointrank._checks.rows import many_gaps, moves_beside_gaps, small_sample, stale
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility
from cointrank._checks.warning import AssumptionWarning

Arguments = ParamSpec("Arguments")
Finding = TypeVar("Finding")


class Checks:
    """Runs checks so that one that fails costs only its own finding, and says which did."""

    def __init__(self) -> None:
        self._failed: list[str] = []

    def run(
        self,
        topic: str,
        check: Callable[Arguments, Finding],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Finding | None:
        try:
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                return check(*arguments, **keywords)
        except (InputError, ArithmeticError, np.linalg.LinAlgError):
            self._failed.append(topic)
            return None

    def warnings(self, *found: AssumptionWarning | None) -> tuple[AssumptionWarning, ...]:
        """Returns the warnings that were found, after one for any check that failed."""
        unchecked = None
        if self._failed:
            unchecked = AssumptionWarning(
                "unchecked",
                f"The data could not be checked for {listed(dict.fromkeys(self._failed))}. Some "
                "series is all but explained by the others, or has too few moves of its own, so "
                "treat the result with caution.",
            )
        return tuple(filter(None, (unchecked, *found)))


def check_assumptions(subject: Subject) -> tuple[AssumptionWarning, ...]:
    """Runs every check, and leaves out a fault that only follows from another."""
    checks = Checks()
    run = checks.run
    date = run("breaks near the ends", date_outside, subject)
    broken = subject if date is None else _with_breaks(subject, [date])
    seasonal = run("seasons", seasonality, broken)
    jumps = None if seasonal else run("jumps", jump_dates, broken)
    mended = _with_breaks(broken, jumps) if jumps else broken
    twice = run("two unit roots", integrated_twice, mended)
    slow = [] if seasonal else run("autocorrelation", slow_moving_averages, mended) or []
    doubtful = [
        *(subject.sample.names[j] for j in slow),
        *map(name_text, twice.series if twice else ()),
    ]
    return checks.warnings(
        *check_columns(subject),
        run("a drift", absent_drift, subject),
        None if date is None else trimmed_break(subject, date),
        run("jumps", jump, broken, jumps) if jumps else None,
        seasonal,
        twice,
        None if seasonal else run("autocorrelation", autocorrelation, mended, slow),
        None if seasonal else run("stationary series", stationary_series, mended, doubtful),
        small_sample(subject),
        run("outliers", outliers, broken),
        run("volatility", volatility, mended),
    )


def check_columns(subject: Subject) -> tuple[AssumptionWarning, ...]:
    """Runs the checks that need no model."""
    checks = Checks()
    return checks.warnings(
        checks.run("identities", identity, subject),
        checks.run("stale values", stale, subject),
        many_gaps(subject),
        checks.run("gaps", moves_beside_gaps, subject),
        checks.run("stationary regressors", stationary_exog, subject),
    )


def _with_breaks(subject: Subject, dates: list[int]) -> Subject:
    """Adds these breaks, each in place of any that is close to it."""
    reach = 2 * (subject.lags + 2)
    apart = (row for row in subject.spec.breaks if min(abs(row - date) for date in dates) > reach)
    trend = subject.spec.trend if subject.spec.trend.terms else TRENDS["restricted-constant"]
    spec = replace(subject.spec, trend=trend, breaks=tuple(sorted((*apart, *dates))))
    return replace(subject, spec=spec)
