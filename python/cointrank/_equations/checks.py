"""The checks behind a single equation's warnings. Most are those of the system of its series."""

from dataclasses import replace

import numpy as np

from cointrank._base import TRENDS, Effort
from cointrank._checks.assumptions import Checks, check_columns
from cointrank._checks.dynamics import LEVEL, Residuals, seasonality, slow_moving_averages
from cointrank._checks.integration import integrated_twice, is_no_walk
from cointrank._checks.jumps import jump, jump_dates
from cointrank._checks.outliers import outliers
from cointrank._checks.subject import Subject
from cointrank._checks.volatility import volatility
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._data.sample import Sample
from cointrank._distributions.null import null_distribution
from cointrank._equations.equation import Request
from cointrank._equations.root_tests import RootTest, schwert_ceiling
from cointrank._regression.design import build_design
from cointrank._regression.estimates import estimate
from cointrank._regression.lag_orders import USUAL_CEILING, affordable_order
from cointrank._regression.specification import Specification

JUMP_ADVICE = "use the rows on one side (--first, --last), or johansen with a break there"


def subject_of(
    sample: Sample,
    spec: Specification,
    lags: int,
    rank: int,
    is_test: bool,
    bootstrapped: bool = False,
) -> Subject:
    wide = replace(spec, trend=TRENDS["restricted-trend" if spec.trend.terms > 1 else "constant"])
    order = affordable_order(min(max(lags, 2), 2 * USUAL_CEILING), sample, wide)
    return Subject(
        sample.drawn, wide, order, rank, is_test=is_test, bootstrapped=bootstrapped, forecasts=False
    )


def equation_warnings(
    subject: Subject, checks: Checks, *own: AssumptionWarning | None
) -> tuple[AssumptionWarning, ...]:
    """`own` are the procedure's own findings, from these `checks`."""
    run, is_system = checks.run, len(subject.sample.names) > 1
    seasonal = run("seasons", seasonality, subject)
    jumps = run("jumps", jump_dates, subject) if is_system and not seasonal else None
    return checks.warnings(
        *check_columns(subject),
        run("jumps", jump, subject, jumps, advice=JUMP_ADVICE) if jumps else None,
        seasonal,
        run("two unit roots", integrated_twice, subject) if is_system else None,
        *own,
        run("outliers", outliers, subject),
        run("volatility", volatility, subject),
    )


def stationary_columns(subject: Subject) -> list[int]:
    """The quick check has few lags and no seasons, so the test of `unit_roots` must agree."""
    sample, request = subject.weighted, Request.checked(None, "auto", "aic", None, False)

    def rejects(column: int) -> bool:
        alone = sample.only([column])
        test = RootTest.of("adf", alone, replace(subject.spec, trend=TRENDS["trend"]), request)
        return test.gaussian_law(Effort(progress=False)).pvalue(test.on(alone).statistic) < 0.05

    return [j for j in range(len(sample.names)) if rejects(j) and is_no_walk(sample, j)]


def stationary_series(subject: Subject) -> AssumptionWarning | None:
    if not (columns := stationary_columns(subject)):
        return None
    effect = "The standard errors assume"
    if subject.is_test:
        effect = "A rejection may then show no more than that, since the test assumes"
    message = (
        f"The series {subject.named(columns)} {'look' if columns[1:] else 'looks'} stationary "
        f"alone. {effect} that every series has a unit root. Check with unit_roots, or use ardl, "
        "which allows stationary regressors."
    )
    return subject.warning("stationary-series", message, columns)


def moving_average(subject: Subject, lags: int | None) -> AssumptionWarning | None:
    """Checks a test that has rejected a unit root with these `lags`, or with a bandwidth."""
    sample, spec = subject.sample, subject.spec
    most = schwert_ceiling(sample, spec)
    if not subject.rank or (lags or 0) >= most:
        return None
    order = affordable_order(lags or 1, sample, spec)
    if not (columns := slow_moving_averages(replace(subject, lags=order))):
        return None
    remedy = {"lags": most}
    message = (
        f"The changes of {subject.named(columns)} are slowly undone, as in a random walk that is "
        "seen through noise. With few lags, that passes for reversion. Test again with "
        f"{as_arguments(remedy)}{'' if lags else ' and the ADF statistic'}."
    )
    return subject.warning("autocorrelation", message, columns, remedy=remedy if lags else None)


def adjusting_regressors(subject: Subject) -> AssumptionWarning | None:
    """Checks the loadings of the system's strongest relation, if it has one. A stationary regressor
    is left out, since it would be that relation by itself."""
    from scipy.special import chdtri

    kept = [0, *sorted({*range(1, len(subject.sample.names))} - {*stationary_columns(subject)})]
    if len(kept) < 2:
        return None
    system, spec = replace(subject, sample=subject.sample.only(kept)), subject.spec
    design = build_design(system.weighted, spec, system.lags)
    fit = estimate(design, 1)
    largest = -len(design.responses) * np.log1p(-fit.eigenvalues[0])
    trend = spec.trend.name if spec.trend.restricted else TRENDS["restricted-constant"].name
    limit = null_distribution(min(len(kept), 20), trend=trend, statistic="max-eigenvalue")
    if limit.sf(largest) > 0.05:
        return None
    residuals = Residuals.of(system, system.lags, rank=0)
    relation = (design.restricted @ fit.beta)[residuals.rows - system.lags] * residuals.roots
    bound = chdtri(1, LEVEL / (len(kept) - 1))
    columns = [
        column
        for j, column in enumerate(kept)
        if j and residuals.score_test(j, relation)[0] > bound
    ]
    if not columns:
        return None
    which = "regressors {} adjust" if columns[1:] else "regressor {} adjusts"
    message = (
        f"The {which.format(subject.named(columns))} to a relation among the series, and the model "
        f"assumes that only {subject.sample.names[0]} does. Its test and its long-run standard "
        "errors are then unreliable. Model the whole system with rank_test, or estimate the "
        "relation with long_run."
    )
    return subject.warning("adjusting-regressor", message, columns)
