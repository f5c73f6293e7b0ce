"""Impulse responses and variance decompositions, with bootstrap bands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

import numpy as np

from cointrank._base import (
    Effort,
    Floats,
    FrozenArrays,
    InputError,
    frozen,
    listed,
    name_text,
    validate,
)
from cointrank._data.names import names_in
from cointrank._estimation.bootstrap import percentile_bands
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._history.future import horizon, require_finite, require_size
from cointrank._report import Figures, Grid, Report, Reported, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


ShockKind = Literal["cholesky", "generalized"]


class Shocks(NamedTuple):
    kind: str
    impact: Callable[[Parameters], Floats]
    """Gives a matrix for each model of a batch, with a column for each shock."""
    names: tuple[str, ...] = ()
    """The shocks' names, or none if they are named after the series."""
    shown: list[int] | slice = slice(None)
    """The columns that `names` are for. Any others only count towards the total variance."""


CHOLESKY = Shocks("orthogonal", lambda fitted: fitted.shock_sizes)
# Pesaran and Shin (1998): one standard deviation in one error, and what to expect of the others.
GENERALIZED = Shocks(
    "generalized", lambda own: own.sigma / np.sqrt(own.sigma.diagonal(0, -2, -1))[..., None, :]
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Responses(Reported, FrozenArrays):
    """The effects of shocks, by step, series and shock. A VECM's bands need a bootstrap."""

    kind: str
    """What the values are, in words."""
    names: tuple[str, ...]
    """The names of the series."""
    shock_names: tuple[str, ...]
    """The names of the shocks, which are those of the series unless the shocks are structural."""
    steps: range
    """Rows since the shock, or ahead for a variance decomposition."""
    values: Floats
    """The estimates."""
    lower: Floats | None = None
    """The lower end of each band."""
    upper: Floats | None = None
    """The upper end of each band."""
    coverage: float | None = None
    """The coverage of the bands."""
    bootstrap: int = 0
    """The number of samples behind the bands, or 0."""
    seed: int | None = None
    """The seed of the bootstrap."""
    _shares_scale: bool = True
    """Whether the shocks are alike in size, so that a series' panels can share an axis."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each step, series and shock."""
        import pandas as pd

        levels = [self.steps, self.names, self.shock_names]
        index = pd.MultiIndex.from_product(levels, names=["step", "series", "shock"])
        columns = {"value": self.values, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame({k: v.ravel() for k, v in columns.items() if v is not None}, index)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        arrays = {name: getattr(self, name) for name in ("values", "lower", "upper")}
        return {
            **{name: getattr(self, name) for name in ("kind", "coverage", "bootstrap", "seed")},
            "names": list(self.names),
            "shock_names": list(self.shock_names),
            "steps": list(self.steps),
            **{name: None if array is None else array.tolist() for name, array in arrays.items()},
        }

    def plot(
        self,
        *,
        series: str | Sequence[str] | None = None,
        shocks: str | Sequence[str] | None = None,
    ) -> Figure:
        """A row of panels for each of `series`, and a column for each of `shocks`, in the order
        given. Each is a name or a list of names, and by default all are drawn."""
        from cointrank._shocks.chart import plot_responses

        rows = _places("series", series, self.names)
        columns = _places("shocks", shocks, self.shock_names)
        panels = np.ix_(range(len(self.steps)), rows, columns)
        band = None
        if self.lower is not None and self.upper is not None:
            band = self.lower[panels], self.upper[panels]
        names = [self.names[i] for i in rows]
        titles = [self.shock_names[j] for j in columns]
        titles = [f"shock to {title}" if title in self.names else title for title in titles]
        ending = "" if self.coverage is None else f", with {percent(self.coverage)} bands"
        heading = self.kind.capitalize() + ending
        return plot_responses(
            heading, names, titles, self.steps, self.values[panels], band, self._shares_scale
        )

    def _report(self) -> Report:
        def cell(*place: int) -> str:
            if self.lower is None or self.upper is None:
                return Figures("{:.4g}", self.values[place])
            numbers = self.values[place], self.lower[place], self.upper[place]
            return Figures("{:.4g} [{:.3g}, {:.3g}]", *numbers)

        grids, shocks = [], range(len(self.shock_names))
        for j, name in enumerate(self.names):
            rows = [[str(at), *(cell(i, j, k) for k in shocks)] for i, at in enumerate(self.steps)]
            grids.append(Grid(["step", *self.shock_names], rows, f"Of {name}, by shock:"))
        is_ordered = self.shock_names == self.names and not self.kind.startswith("general")
        facts = [("Order of shocks" if is_ordered else "Shocks", ", ".join(self.shock_names))]
        if self.coverage is not None:
            method = "by the delta method"
            if self.bootstrap:
                method = f"percentile, residual bootstrap with {self.bootstrap} samples, "
                method += f"seed {self.seed}"
            facts.append(("Bands", f"{percent(self.coverage)} {method}"))
        return Report(f"{self.kind.capitalize()}, to step {self.steps[-1]}.", grids, facts, [])


def _places(argument: str, given: object, names: Sequence[str]) -> list[int]:
    if given is None:
        return list(range(len(names)))
    chosen = [name_text(name) for name in names_in(given, names)]
    if not chosen or not set(chosen) <= set(names):
        raise InputError(
            f"{argument} must name one or more of {listed(map(repr, names))}, not {given!r}."
        )
    return [names.index(name) for name in chosen]


def reduced_form_shocks(shocks: object, orthogonal: object) -> Shocks:
    name = validate.one_of("shocks", shocks, get_args(ShockKind))
    if validate.flag("orthogonal", orthogonal):
        return CHOLESKY if name == "cholesky" else GENERALIZED
    if name != "cholesky":
        raise InputError(
            "orthogonal=False gives unit errors, so it does not go with shocks='generalized'."
        )
    return Shocks("unit", lambda fitted: np.eye(fitted.modelled))


def responses_to(
    shocks: Shocks,
    model: Fitted,
    steps: object,
    bootstrap: object,
    coverage: object,
    effort: Effort,
    as_shares: bool = False,
) -> Responses:
    """Returns the impulse responses, or with `as_shares` the variance decomposition."""
    draws = validate.bootstrap_samples(bootstrap)
    last = horizon(steps, model.modelled**2)
    require_size("bootstrap samples", draws, last, model.modelled**2)
    level = validate.coverage_level(coverage)

    def compute(batch: Parameters) -> Floats:
        if not as_shares:
            return batch.responses(last, shocks.impact(batch))[..., shocks.shown]
        variances = (batch.responses(last - 1, shocks.impact(batch)) ** 2).cumsum(axis=-3)
        shares: Floats = variances / variances.sum(axis=-1, keepdims=True)
        return shares[..., shocks.shown]

    with np.errstate(over="ignore", invalid="ignore"):
        values = compute(model)
    require_finite(values)
    result = Responses(
        kind="forecast error variance shares" if as_shares else f"{shocks.kind} impulse responses",
        names=model.sample.names,
        shock_names=shocks.names or model.sample.names,
        steps=range(1 if as_shares else 0, last + 1),
        values=frozen(values),
    )
    if not draws:
        return result
    with np.errstate(over="ignore", invalid="ignore"):
        bands = percentile_bands(model, compute, draws, level, effort)
    require_finite(bands)
    lower, upper = frozen(bands)
    return replace(
        result, lower=lower, upper=upper, coverage=level, bootstrap=draws, seed=effort.seed
    )
