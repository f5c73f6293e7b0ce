"""What the reports of a model and of its diagnostics say."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cointrank._base import InputError, as_lists, counted, label_json, listed, name_text
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.frames import frame
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.standard_errors import standard_errors
from cointrank._history.origin import Origin, appended_facts
from cointrank._regression.description import breaks_phrase, sample_facts
from cointrank._regression.estimates import companion_roots
from cointrank._regression.residual_tests import USUAL_LEVEL
from cointrank._report import Figures, Grid, Report, Tested, fixed, pvalue_text
from cointrank._restrictions.constraints import equations
from cointrank._vecm import frames
from cointrank._vecm.equations import information_criteria, t_tests
from cointrank._vecm.frames import Coefficients

if TYPE_CHECKING:
    import pandas as pd

WHY_CHECKS_MATTER = {
    "Autocorrelation": "is checked up to order 4, and distorts every test; more lags may cure it",
    "ARCH, heteroskedasticity": "distort asymptotic p-values; the robust test allows for them",
    "Normality": "matters little to the rank, and more to forecast intervals",
}


def model_verdict(fitted: Fitted) -> str:
    breaks = breaks_phrase(fitted.spec, fitted.sample.timeline) or "no breaks"
    return f"VECM of rank {fitted.rank}, with {breaks} and {counted(fitted.lags, 'lag')}."


def model_report(
    fitted: Fitted, origin: Origin, notes: Sequence[str], warnings: Sequence[AssumptionWarning]
) -> Report:
    grids = []
    if fitted.rank:
        values, errors = _with_errors(fitted)
        grids.append(_estimates_grid(values.beta, errors.beta, "Relations, beta"))
        grids.append(_estimates_grid(values.alpha, errors.alpha, "Loadings, alpha"))
    try:
        grids += [_regimes_grid(fitted)] if fitted.sample.has_data else []
    except InputError as error:
        notes = [*notes, str(error)]

    facts = list(sample_facts(fitted.sample, fitted.spec))
    if fitted.restrictions:
        facts += restriction_facts(fitted)
    facts.append(("Log-likelihood", f"{fitted.loglik:.3f} on {counted(fitted.nobs, 'row')}"))
    roots = companion_roots(fitted.own_coefficients)[: fitted.modelled + 2]
    facts.append(("Largest roots", ", ".join(f"{abs(root):.3f}" for root in roots)))
    facts += appended_facts(fitted.sample, origin)
    return Report(model_verdict(fitted), grids, facts, notes, list(map(str, warnings)))


def paper_frame(fitted: Fitted) -> pd.DataFrame:
    """Returns each relation's coefficients and then its loadings, with their standard errors."""
    import pandas as pd

    values, errors = _with_errors(fitted)
    parts = {"coefficients": (values.beta, errors.beta), "loadings": (values.alpha, errors.alpha)}
    records = [
        (relation, part, name_text(name), value, error)
        for relation in fitted.relation_names()
        for part, (own, stderr) in parts.items()
        for name, value, error in zip(own.index, own[relation], stderr[relation], strict=True)
    ]
    labels = ["relation", "part", "name"]
    return pd.DataFrame(records, columns=[*labels, "estimate", "stderr"]).set_index(labels)


def restriction_facts(fitted: Fitted) -> list[tuple[str, str]]:
    return [("" if i else "Restrictions", line) for i, line in enumerate(equations(fitted))]


def _with_errors(fitted: Fitted) -> tuple[Coefficients, Coefficients]:
    errors = standard_errors(fitted)
    return frames.coefficients(fitted, fitted.estimates), frames.coefficients(fitted, errors)


def _figure(value: float) -> str:
    return Figures("{:.5g}", value + 0.0)


def _estimates_grid(values: pd.DataFrame, errors: pd.DataFrame, caption: str) -> Grid:
    def cell(value: float, error: float, pvalue: float) -> str:
        if math.isnan(pvalue):
            return _figure(value)
        return Tested(Figures("{:.5g} ({:.3g})", value + 0.0, error), pvalue)

    numbers = values.to_numpy(), errors.to_numpy()
    rows = zip(values.index, *numbers, t_tests(*numbers)[1], strict=True)
    cells = [[name_text(name), *map(cell, *own)] for name, *own in rows]
    return Grid(["", *values.columns], cells, f"{caption} (standard errors):")


def _regimes_grid(fitted: Fitted) -> Grid:
    table, rows = frames.regime_table(fitted), []
    starts = [fitted.sample.timeline.text(row) for row in (0, *fitted.spec.breaks)]
    names = table.index.get_level_values(1)
    for i, (name, row) in enumerate(zip(names, table.to_numpy(), strict=True)):
        regime, place = divmod(i, fitted.series + fitted.rank)
        rows.append(["" if place else starts[regime], name, *map(_figure, row)])
    caption = (
        "Level at each regime's start (for a relation, its equilibrium), and growth per period:"
    )
    return Grid(["from", "", "level", "steady growth", "observed growth"], rows, caption)


def diagnostics_report(diagnostics: pd.DataFrame) -> Report:
    table = diagnostics.dropna(subset="pvalue").reset_index()
    checks = table[["test", "equation", "statistic", "pvalue"]].to_numpy()
    rows = [
        [test, equation, Tested(fixed(statistic), pvalue), pvalue_text(pvalue)]
        for test, equation, statistic, pvalue in checks
    ]
    failed = list(table["test"][table["pvalue"] < USUAL_LEVEL].unique())
    verdict = "The residuals pass every check at the 1% level."
    if failed:
        verdict = f"At the 1% level the residuals fail the checks for {listed(failed)}."
    if not rows:
        verdict = "The sample is too short for any check of the residuals."
    grid = Grid(["check", "equation", "statistic", "p-value"], rows)
    return Report(verdict, [grid], list(WHY_CHECKS_MATTER.items()), [])


def model_dict(
    fitted: Fitted, notes: Sequence[str], warnings: Sequence[AssumptionWarning]
) -> dict[str, Any]:
    def table(frame: pd.DataFrame) -> dict[str, Any]:
        return {
            "rows": list(map(name_text, frame.index)),
            "columns": list(map(name_text, frame.columns)),
            "values": as_lists(frame.to_numpy(float)),
        }

    def tables(values: Coefficients) -> dict[str, Any]:
        return {
            name: list(map(table, value)) if isinstance(value, tuple) else table(value)
            for name, value in values._asdict().items()
        }

    sample, (values, errors) = fitted.sample, _with_errors(fitted)
    return {
        "rank": fitted.rank,
        "lags": fitted.lags,
        "trend": fitted.spec.trend.name,
        "nobs": fitted.nobs,
        "loglik": fitted.loglik,
        "eigenvalues": fitted.eigenvalues.tolist(),
        "information_criteria": information_criteria(fitted),
        "warnings": [warning.to_dict() for warning in warnings],
        **sample.treatment_dict(),
        "breaks": list(map(label_json, sample.timeline.labels_at(fitted.spec.breaks))),
        "names": list(sample.names),
        "exog": list(sample.exog_names),
        "sample": sample.timeline.to_dict(),
        **tables(values),
        "sigma": table(frame(fitted.sigma, sample.names, sample.names)),
        "stderr": tables(errors),
        "restrictions": list(fitted.descriptions),
        "notes": list(notes),
    }
