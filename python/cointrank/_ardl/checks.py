"""The checks behind the warnings of an ARDL model and of its bounds test."""

import contextlib
from dataclasses import replace

from cointrank._ardl.fitted import FittedArdl
from cointrank._base import InputError
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning, as_arguments
from cointrank._equations.checks import adjusting_regressors, equation_warnings, subject_of
from cointrank._regression.estimates import EXPLOSIVE, estimate, largest_root
from cointrank._regression.lag_orders import affordable_order
from cointrank._regression.residual_tests import USUAL_LEVEL, USUAL_ORDER, LaggedResiduals

MOST_ADVISED = 13


def ardl_warnings(
    fitted: FittedArdl, is_test: bool, bootstrapped: bool = False, forecasts: bool = True
) -> tuple[AssumptionWarning, ...]:
    sample, spec, checks = fitted.sample, fitted.search.equation.spec, Checks()
    subject = subject_of(sample, spec, max(fitted.orders), 1, is_test, bootstrapped)
    subject = replace(subject, forecasts=forecasts)
    return equation_warnings(
        subject,
        checks,
        checks.run("adjusting regressors", adjusting_regressors, subject),
        checks.run("autocorrelation", _autocorrelation, fitted),
        None if is_test else _explosive(fitted),
    )


def _is_autocorrelated(fitted: FittedArdl) -> bool:
    design = fitted.design()
    [check] = LaggedResiduals.of(design, estimate(design, 1), USUAL_ORDER).autocorrelation()
    return check.pvalue < USUAL_LEVEL


def _autocorrelation(fitted: FittedArdl) -> AssumptionWarning | None:
    if not _is_autocorrelated(fitted):
        return None
    sample, search, remedy = fitted.sample, fitted.search, None
    advice = (
        "No lag order that suits this sample cures it. Look for a break or for seasons (--seasons)."
    )
    for lags in range(
        fitted.orders[0], affordable_order(MOST_ADVISED, sample, search.equation.spec) + 1
    ):
        equation = search.equation._replace(orders=(lags,) * len(fitted.orders), criterion=None)
        with contextlib.suppress(InputError):
            if not _is_autocorrelated(FittedArdl.of(sample, search._replace(equation=equation))):
                remedy = {"lags": lags}
                advice = f"Pass {as_arguments(remedy)}."
                break
    message = (
        f"The residuals are autocorrelated, which distorts tests and standard errors. {advice}"
    )
    return AssumptionWarning("autocorrelation", message, sample.names[:1], remedy=remedy)


def _explosive(fitted: FittedArdl) -> AssumptionWarning | None:
    if (root := largest_root(fitted.own_lags[None])) <= EXPLOSIVE:
        return None
    message = (
        f"The model is explosive (largest root {root:.4f}), so {fitted.names[0]} does not return "
        "to any long run. Its long-run coefficients mean nothing, and its multipliers and "
        "forecasts run away."
    )
    if not fitted.sample.logged:
        message += " If growth is exponential, take logarithms (--log)."
    return AssumptionWarning("no-relation", message, fitted.sample.names[:1])
