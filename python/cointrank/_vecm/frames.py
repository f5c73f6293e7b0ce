"""Labels for a model's arrays. Each frame is a copy, so changing it cannot change the model."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, NamedTuple

from cointrank._base import Floats, name_text
from cointrank._data.frames import frame, over_sample
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.long_run import steady_states
from cointrank._estimation.standard_errors import Errors
from cointrank._regression.estimates import Estimates

if TYPE_CHECKING:
    import pandas as pd


class Coefficients(NamedTuple):
    """Estimates, or their standard errors. Rows are equations, except in beta."""

    alpha: pd.DataFrame
    beta: pd.DataFrame
    gamma: tuple[pd.DataFrame, ...]
    omega: pd.DataFrame
    deterministic: pd.DataFrame


def by_series(model: Fitted, values: Floats) -> pd.DataFrame:
    """Labels values that have a row for each equation and a column for each series."""
    sample = model.sample
    shown = values[:, model.shown_order(model.series)]
    return frame(shown, sample.names, sample.names + sample.exog_names)


def relations(model: Fitted) -> pd.DataFrame:
    values = model.design.restricted @ model.estimates.beta
    return over_sample(model.sample, values, model.relation_names())


def coefficients(model: Fitted, values: Estimates | Errors) -> Coefficients:
    sample, x = model.sample, model.exogenous
    order, beta_names = model.shown_order(len(values.beta)), model.beta_names()
    lagged = values.short_run[x:].reshape(model.lags - 1, model.series, model.modelled)
    return Coefficients(
        alpha=frame(values.alpha, sample.names, model.relation_names()),
        beta=frame(values.beta[order], [beta_names[row] for row in order], model.relation_names()),
        gamma=tuple(by_series(model, block.T) for block in lagged),
        omega=frame(values.short_run[:x].T, sample.names, sample.exog_names),
        deterministic=frame(values.fixed.T, sample.names, model.spec.term_names(sample)[0]),
    )


def tidy_coefficients(estimates: Coefficients, errors: Coefficients) -> pd.DataFrame:
    import pandas as pd

    def blocks(values: Coefficients) -> dict[str, pd.DataFrame]:
        named = {"beta": values.beta, "alpha": values.alpha, "omega": values.omega}
        named |= {f"gamma {lag}": block for lag, block in enumerate(values.gamma, start=1)}
        return named | {"deterministic": values.deterministic}

    records, stderrs = [], blocks(errors)
    for name, block in blocks(estimates).items():
        labels = itertools.product(map(name_text, block.index), map(name_text, block.columns))
        cells = zip(labels, block.to_numpy().flat, stderrs[name].to_numpy().flat, strict=True)
        records += [(name, *label, value, error) for label, value, error in cells]
    table = pd.DataFrame(records, columns=["matrix", "row", "column", "estimate", "stderr"])
    return table.set_index(["matrix", "row", "column"])


def regime_table(model: Fitted) -> pd.DataFrame:
    import pandas as pd

    sample = model.sample
    states = steady_states(model)[:, model.shown_order(model.series + model.rank)]
    starts = sample.timeline.labels_at((0, *model.spec.breaks))
    names = [*sample.names, *sample.exog_names, *model.relation_names()]
    index = pd.MultiIndex.from_product([starts, names], names=["regime", "name"])
    return pd.DataFrame(states.reshape(-1, 3), index, ["level", "growth", "observed_growth"])
