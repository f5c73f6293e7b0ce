"""What a VECM has found in its data, and keeps in their place when it is saved without them."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from cointrank._base import InputError, validate
from cointrank._checks.assumptions import check_assumptions
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._distributions.alarm_boundary import WatchShape
from cointrank._estimation.fitted import Fitted, kept_with_model
from cointrank._estimation.spreads import Spreads
from cointrank._estimation.standard_errors import Errors, standard_errors
from cointrank._monitoring.detector import Watches, watches_of
from cointrank._storage.packing import array_of, numbers_of
from cointrank._storage.warnings import decode_warnings, encode_warnings
from cointrank._vecm.equations import information_criteria

CRITERIA = ("aic", "hq", "schwarz")


@kept_with_model
def model_warnings(fitted: Fitted) -> tuple[AssumptionWarning, ...]:
    subject = Subject(
        fitted.drawn, fitted.spec, fitted.lags, fitted.rank, is_test=False, takes_sessions=True
    )
    own = fitted.design, fitted.estimates
    return check_assumptions(replace(subject, fit=own, given=fitted.spec.breaks))


def encode_summary(fitted: Fitted) -> dict[str, Any]:
    spreads, criteria = fitted.spreads, information_criteria(fitted)
    summary = {
        "loglik": fitted.loglik,
        "criteria": [criteria[name] for name in CRITERIA],
        "eigenvalues": fitted.eigenvalues,
        "future_covariance": fitted.future_covariance,
        "speeds": 1 / (1 + np.array(fitted.half_lives)),  # JSON has no infinite half-life.
        "stderr": standard_errors(fitted)._asdict(),
        "spreads": {name: getattr(spreads, name) for name in ("constants", "slopes", "scales")},
        "warnings": encode_warnings(model_warnings(fitted), fitted.sample),
    }
    if fitted.rank:
        with contextlib.suppress(InputError, ValueError):  # Some models cannot be monitored.
            summary["watches"] = vars(watches_of(fitted))
    return summary


def restore_summary(fitted: Fitted, fields: dict[str, Any]) -> None:
    """Puts the findings where the model would have cached them."""
    fit, rank, n = fitted.estimates, fitted.rank, fitted.modelled
    lines, spreads = (len(fitted.spec.breaks) + 1, rank), fields["spreads"]
    errors = (
        numbers_of(fields["stderr"][name], *getattr(fit, name).shape) for name in Errors._fields
    )
    speeds, criteria = array_of(fields["speeds"], rank), array_of(fields["criteria"], len(CRITERIA))
    vars(fitted).update(
        loglik=array_of(fields["loglik"]).item(),
        information_criteria=dict(zip(CRITERIA, criteria.tolist(), strict=True)),
        eigenvalues=array_of(fields["eigenvalues"], -1),
        future_covariance=array_of(fields["future_covariance"], n, n),
        half_lives=[1 / speed - 1 if speed else np.inf for speed in speeds.tolist()],
        standard_errors=Errors(*errors),
        spreads=Spreads(
            fit.beta[: fitted.series],
            fitted.spec.breaks,
            array_of(spreads["constants"], *lines),
            array_of(spreads["slopes"], *lines),
            array_of(spreads["scales"], rank),
        ),
        model_warnings=decode_warnings(fields["warnings"], fitted.sample),
    )
    np.linalg.cholesky(fitted.future_covariance)
    if "watches" in fields:
        vars(fitted)["watches_of"] = _decode_watches(fields["watches"], rank)


def _decode_watches(fields: dict[str, Any], rank: int) -> Watches:
    centre = array_of(fields["centre"], -1)
    basis = array_of(fields["basis"], len(centre), -1)
    pulling = validate.whole_number("pulling", fields["pulling"], 1, basis.shape[1])
    states = tuple(array_of(state, -1) for state in fields["states"])
    kinds = WatchShape.__annotations__.values()
    shapes = tuple(
        WatchShape(*(kind(value) for kind, value in zip(kinds, shape, strict=True)))
        for shape in fields["shapes"]
    )
    if not len(states) == len(shapes) == rank:
        raise ValueError("its watches do not match its rank")
    return Watches(centre, basis, pulling, states, shapes)
