"""The equations with their t-ratios, and the model's information criteria."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import TINY, Floats, counted
from cointrank._data.names import label_of
from cointrank._estimation.fitted import Fitted, kept_with_model
from cointrank._estimation.standard_errors import Errors
from cointrank._regression.estimates import Estimates, triangular_factor
from cointrank._report import Figures, Grid, Report, Tested
from cointrank._report.table import Table
from cointrank._restrictions.hypotheses import restriction_count

if TYPE_CHECKING:
    import pandas as pd


def t_tests(values: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Returns t-ratios and two-sided normal p-values, both NaN for a fixed coefficient."""
    from scipy.special import ndtr

    ratios = values / np.where(errors > 1e-12 * np.abs(values), errors, np.nan)
    return ratios, np.maximum(2 * ndtr(-np.abs(ratios)), TINY)


def _by_term(model: Fitted, values: Estimates | Errors) -> tuple[list[str], Floats]:
    """Returns the terms' names, and their values by term and equation."""
    sample, x = model.sample, model.exogenous
    order = model.shown_order(model.series)
    lagged = values.short_run[x:].reshape(model.lags - 1, model.series, model.modelled)
    terms = [*model.relation_names(), *(f"d.{name}" for name in sample.exog_names)]
    terms += [f"d.{sample.all_names[j]}(-{lag})" for lag in range(1, model.lags) for j in order]
    terms += model.spec.term_names(sample)[0]
    return terms, np.vstack([values.alpha.T, values.short_run[:x], *lagged[:, order], values.fixed])


def coefficient_frame(model: Fitted, errors: Errors) -> pd.DataFrame:
    import pandas as pd

    terms, values = _by_term(model, model.estimates)
    numbers = values.T.ravel(), _by_term(model, errors)[1].T.ravel()
    equations = [label_of(name) for name in model.sample.names for _ in terms]
    columns = [equations, terms * model.modelled, *numbers, *t_tests(*numbers)]
    names = ("equation", "term", "estimate", "stderr", "statistic", "pvalue")
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def equations_table(model: Fitted, errors: Errors, report: Report) -> Table:
    """`report` is the model's own, whose facts and warnings hold here too."""
    terms, values = _by_term(model, model.estimates)
    stderrs = _by_term(model, errors)[1]
    rows: list[list[str]] = []
    for term, *own in zip(terms, values, stderrs, *t_tests(values, stderrs), strict=True):
        upper, lower = [term], [""]
        for value, stderr, t, pvalue in zip(*own, strict=True):
            upper.append(Tested(Figures("{:.4g}", value + 0.0), pvalue))
            lower.append("" if math.isnan(t) else Figures("({:.3g}) [{:.2f}]", stderr, t))
        rows += [upper, lower]
    header = ["", *(f"d.{name}" for name in model.sample.names)]
    grid = Grid(header, rows, "The equations, with (standard errors) and [t-ratios]:")
    verdict = f"{report.verdict.rstrip('.')}: {counted(model.modelled, 'equation')}."
    return Table(coefficient_frame(model, errors), report._replace(verdict=verdict, grids=[grid]))


@kept_with_model
def information_criteria(model: Fitted) -> dict[str, float]:
    """Each is -2 log-likelihood plus a penalty for each free coefficient, impulses included."""
    fixed, short_run, restricted = model.design.widths
    fixed += len(model.spec.breaks) * model.lags - len(triangular_factor(model.design)[1])
    count = model.modelled * (fixed + short_run)
    count += model.rank * (model.modelled + restricted - model.rank) - restriction_count(model)
    log_rows = math.log(model.nobs)
    penalties = {"aic": 2, "hq": 2 * math.log(log_rows), "schwarz": log_rows}
    return {name: penalty * count - 2 * model.loglik for name, penalty in penalties.items()}
