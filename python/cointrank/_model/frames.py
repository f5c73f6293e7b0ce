"""Labels for a model's arrays. Each frame is a copy, so changing it cannot change the model."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from cointrank._base import Floats, name_text
from cointrank._data.names import Name, label_of
from cointrank._model.fitted import Fitted
from cointrank._model.long_run import steady_states
from cointrank._model.standard_errors import Errors
from cointrank._regression.estimates import Estimates
from cointrank._report import weighted_sum

if TYPE_CHECKING:
    import pandas as pd


class Coefficients(NamedTuple):
    """Estimates, or their standard errors. Rows are equations, except in beta."""

    alpha: pd.DataFrame
    beta: pd.DataFrame
    gamma: tuple[pd.DataFrame, ...]
    omega: pd.DataFrame
    deterministic: pd.DataFrame


def frame(values: Floats, rows: Sequence[str] | pd.Index, columns: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    if Name in map(type, columns if isinstance(rows, pd.Index) else (*rows, *columns)):
        from cointrank._model.aliased import AliasedFrame

        index = rows.view() if isinstance(rows, pd.Index) else labels_of(rows)
        return AliasedFrame(np.array(values), index, labels_of(columns), copy=False)
    # Views, so that naming one frame's index does not name another's.
    index = rows if isinstance(rows, pd.Index) else _index(tuple(rows))
    return pd.DataFrame(np.array(values), index.view(), _index(tuple(columns)).view(), copy=False)


def labels_of(names: Sequence[str]) -> pd.Index:
    """As the caller had them."""
    import pandas as pd

    labels = list(map(label_of, names))
    levels = {name.levels if isinstance(name, Name) else (None,) for name in names}
    if len(levels) != 1:
        return pd.Index(labels, dtype=object, tupleize_cols=False)
    if len(own := levels.pop()) > 1:
        return pd.MultiIndex.from_tuples(cast(Any, labels), names=own)
    return pd.Index(labels, name=own[0], tupleize_cols=False)


def side_by_side(
    values: Floats, rows: pd.Index, names: Sequence[str], kinds: Sequence[Hashable]
) -> pd.DataFrame:
    """From values by row, series and kind, a frame with columns by series and then by kind."""
    import pandas as pd

    labels, flat = labels_of(names), values.reshape(len(values), len(names) * len(kinds))
    if isinstance(labels, pd.MultiIndex):
        # Levels in the order of their appearance, or a look-up by series would warn.
        parts = zip(*((*label, kind) for label in labels for kind in kinds), strict=True)
        codes, levels = zip(*(pd.Index(part).factorize() for part in parts), strict=True)
        columns = pd.MultiIndex(levels, codes)
    else:
        columns = pd.MultiIndex.from_product([labels.rename(None), list(kinds)])
    if not any(isinstance(name, Name) for name in names):
        return pd.DataFrame(flat, rows.view(), columns)
    from cointrank._model.aliased import AliasedFrame

    return AliasedFrame(flat, rows.view(), columns)


@functools.lru_cache(256)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text takes longer than a forecast."""
    import pandas as pd

    return pd.Index(names)


def relation_names(model: Fitted) -> list[str]:
    return [f"relation {number}" for number in range(1, model.rank + 1)]


def formulas(model: Fitted) -> list[str]:
    """Each relation's weighted sum of the series."""
    order = model.shown_order(model.series)
    names = [model.sample.all_names[row] for row in order]
    return [weighted_sum(weights[order].tolist(), names) for weights in model.estimates.beta.T]


def by_series(model: Fitted, values: Floats) -> pd.DataFrame:
    """A row for each equation and a column for each series."""
    sample = model.sample
    shown = values[:, model.shown_order(model.series)]
    return frame(shown, sample.names, sample.names + sample.exog_names)


def over_sample(model: Fitted, values: Floats, columns: Sequence[str]) -> pd.DataFrame:
    """Values for the last rows of the sample."""
    return frame(values, model.sample.timeline.index()[-len(values) :], columns)


def relations(model: Fitted) -> pd.DataFrame:
    return over_sample(model, model.design.restricted @ model.estimates.beta, relation_names(model))


def coefficients(model: Fitted, values: Estimates | Errors) -> Coefficients:
    sample, x = model.sample, model.exogenous
    order, beta_names = model.shown_order(len(values.beta)), model.beta_names()
    lagged = values.short_run[x:].reshape(model.lags - 1, model.series, model.modelled)
    return Coefficients(
        alpha=frame(values.alpha, sample.names, relation_names(model)),
        beta=frame(values.beta[order], [beta_names[row] for row in order], relation_names(model)),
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

    records = [
        (name, name_text(row), name_text(column), value, error)
        for (name, block), other in zip(
            blocks(estimates).items(), blocks(errors).values(), strict=True
        )
        for row, values, row_errors in zip(
            block.index, block.to_numpy(), other.to_numpy(), strict=True
        )
        for column, value, error in zip(block.columns, values, row_errors, strict=True)
    ]
    table = pd.DataFrame(records, columns=["matrix", "row", "column", "estimate", "stderr"])
    return table.set_index(["matrix", "row", "column"])


def regime_table(model: Fitted) -> pd.DataFrame:
    import pandas as pd

    sample = model.sample
    states = steady_states(model)[:, model.shown_order(model.series + model.rank)]
    starts = sample.timeline.labels_at((0, *model.spec.breaks))
    names = [*sample.names, *sample.exog_names, *relation_names(model)]
    index = pd.MultiIndex.from_product([starts, names], names=["regime", "name"])
    return pd.DataFrame(states.reshape(-1, 3), index, ["level", "growth", "observed_growth"])
