"""What the reports of a model, its forecasts and its responses say."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._data.timeline import label_json, label_text
from cointrank._errors import InputError
from cointrank._reports.rank import breaks_phrase, sample_facts
from cointrank._reports.report import Grid, Report, fixed, percent, pvalue_text
from cointrank._wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd

    from cointrank._model.forecast import Forecast
    from cointrank._model.frames import Coefficients
    from cointrank._model.responses import Responses
    from cointrank._model.vecm import VECM


def model_verdict(model: VECM) -> str:
    breaks = breaks_phrase(model._fitted.spec, model._fitted.sample.timeline) or "no breaks"
    return f"VECM of rank {model.rank}, with {breaks} and {counted(model.lags, 'lag')}."


def model_report(model: VECM) -> Report:
    fitted, notes = model._fitted, list(model.notes)
    grids = []
    if model.rank:
        errors = model.stderr
        grids.append(_estimates(model.beta, errors.beta, "Relations, beta (standard errors):"))
        grids.append(_estimates(model.alpha, errors.alpha, "Loadings, alpha (standard errors):"))
    try:
        grids.append(_regimes(model))
    except InputError as error:
        notes.append(str(error))

    facts = list(sample_facts(fitted.sample, fitted.spec))
    if fitted.restrictions:
        facts.append(("Restrictions", "; ".join(fitted.restrictions.descriptions)))
    facts.append(("Log-likelihood", f"{model.loglik:.3f} on {counted(model.nobs, 'row')}"))
    facts.append(
        (
            "Largest roots",
            ", ".join(f"{abs(root):.3f}" for root in model.roots[: fitted.modelled + 2]),
        )
    )
    if added := model._origin.position - fitted.sample.rows:
        last = model._origin.calendar.last
        facts.append(
            (
                "Appended",
                counted(added, "row") + ("" if last is None else f", to {label_text(last)}"),
            )
        )
    return Report(model_verdict(model), grids, facts, notes, list(map(str, model.warnings)))


def _estimates(values: pd.DataFrame, errors: pd.DataFrame, caption: str) -> Grid:
    def cell(value: float, error: float) -> str:
        return f"{value:.5g} ({error:.3g})" if error > 1e-12 * abs(value) else f"{value:.5g}"

    pairs = zip(values.index, values.to_numpy(), errors.to_numpy(), strict=True)
    return Grid(["", *values.columns], [[name, *map(cell, a, b)] for name, a, b in pairs], caption)


def _regimes(model: VECM) -> Grid:
    timeline = model._fitted.sample.timeline
    starts = (0, *model._fitted.spec.breaks)
    table = model.regimes
    size = len(table) // len(starts)
    rows = [
        [timeline.text(starts[i // size]) * (i % size == 0), name, *(f"{v + 0.0:.5g}" for v in row)]
        for i, (name, row) in enumerate(
            zip(table.index.get_level_values(1), table.to_numpy(), strict=True)
        )
    ]
    caption = (
        "Level at each regime's start (for a relation, its equilibrium), and growth per period:"
    )
    return Grid(["from", "", "level", "steady growth", "observed growth"], rows, caption)


def diagnostics_report(model: VECM) -> Report:
    table = model.diagnostics().dropna(subset="pvalue").reset_index()
    rows = [
        [test, equation, fixed(statistic), pvalue_text(pvalue)]
        for test, equation, statistic, pvalue in table[
            ["test", "equation", "statistic", "pvalue"]
        ].to_numpy()
    ]
    failed = list(table["test"][table["pvalue"] < 0.01].unique())
    verdict = "The residuals pass every check at the 1% level."
    if failed:
        verdict = f"At the 1% level the residuals fail the checks for {listed(failed)}."
    facts = [
        (
            "Autocorrelation",
            "is checked up to order 4, and distorts every test; more lags may cure it",
        ),
        (
            "ARCH, heteroskedasticity",
            "distort asymptotic p-values; the wild bootstrap allows for them",
        ),
        ("Normality", "matters little to the rank, and more to forecast intervals"),
    ]
    if not rows:
        verdict = "The sample is too short for any check of the residuals."
    return Report(verdict, [Grid(["check", "equation", "statistic", "p-value"], rows)], facts, [])


def model_dict(model: VECM) -> dict[str, Any]:
    def table(frame: pd.DataFrame) -> dict[str, Any]:
        values = [[None if math.isnan(v) else v for v in row] for row in frame.to_numpy().tolist()]
        return {"rows": list(frame.index), "columns": list(frame.columns), "values": values}

    def tables(values: Coefficients) -> dict[str, Any]:
        return {
            name: list(map(table, value)) if isinstance(value, tuple) else table(value)
            for name, value in values._asdict().items()
        }

    fitted = model._fitted
    return {
        **{name: getattr(model, name) for name in ("rank", "lags", "trend", "nobs", "loglik")},
        "warnings": [warning.to_dict() for warning in model.warnings],
        "robust": model.robust,
        "weights": None if model.weights is None else model.weights.tolist(),
        "breaks": list(map(label_json, model.breaks)),
        "names": list(model.names),
        "exog": list(fitted.sample.exog_names),
        "sample": fitted.sample.timeline.to_dict(),
        **tables(model._coefficients),
        "sigma": table(model.sigma),
        "stderr": tables(model.stderr),
        "restrictions": list(fitted.restrictions.descriptions) if fitted.restrictions else [],
        "notes": list(model.notes),
    }


def forecast_report(forecast: Forecast) -> Report:
    dates, last = list(map(label_text, forecast._dates)), forecast._origin.calendar.last
    start = "" if last is None else f" from {label_text(last)}"
    verdict = (
        f"Forecast {counted(len(dates), 'step')} ahead{start}, with "
        f"{percent(forecast.coverage)} intervals."
    )
    values = np.stack([forecast._mean, *forecast._bounds(forecast.coverage)], axis=-1)
    grids = []
    for j, name in enumerate(forecast.names):
        # Three digits of the first standard error are as many as mean anything.
        form = _format_for(forecast._stderr[0, j])
        rows = [
            [date, *(format(v, form) for v in row)]
            for date, row in zip(dates, values[:, j], strict=True)
        ]
        grids.append(Grid([str(forecast._dates.name or ""), name, "lower", "upper"], rows))
    basis = "take the parameters as known; the bootstrap option allows for their errors"
    if forecast.bootstrap:
        basis = f"allow for estimation error ({forecast.bootstrap} samples, seed {forecast.seed})"
    facts = [("Intervals", f"are Gaussian, assume no further break, and {basis}")]
    return Report(verdict, grids, facts, forecast.notes)


def _format_for(error: float) -> str:
    decimals = 2 - math.floor(math.log10(error))
    return f".{max(decimals, 0)}f" if -9 <= decimals <= 9 else ".7g"


def responses_report(result: Responses) -> Report:
    def cell(*place: int) -> str:
        text = f"{result.values[place]:.4g}"
        if result.lower is None or result.upper is None:
            return text
        return f"{text} [{result.lower[place]:.3g}, {result.upper[place]:.3g}]"

    shocks: Sequence[int] = range(len(result.names))
    grids = [
        Grid(
            ["step", *result.names],
            [[str(step), *(cell(i, j, k) for k in shocks)] for i, step in enumerate(result.steps)],
            f"Of {name}, by shock:",
        )
        for j, name in enumerate(result.names)
    ]
    facts = [("Order of shocks", ", ".join(result.names))]
    if result.coverage is not None:
        method = f"residual bootstrap with {result.bootstrap} samples, seed {result.seed}"
        facts.append(("Bands", f"{percent(result.coverage)} percentile, {method}"))
    return Report(f"{result.kind.capitalize()}, to step {result.steps[-1]}.", grids, facts, [])
