"""Price discovery: Hasbrouck's (1995) information shares, and Gonzalo and Granger's weights."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import (
    Effort,
    Floats,
    FrozenArrays,
    InputError,
    as_lists,
    counted,
    listed,
    validate,
)
from cointrank._checks.assumptions import Checks
from cointrank._checks.dynamics import autocorrelation
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._common_trends.decomposition import trend_weights
from cointrank._data.frames import frame
from cointrank._estimation.bootstrap import percentile_bands
from cointrank._estimation.estimator import refitted
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._regression.description import option_facts
from cointrank._report import Figures, Grid, Report, Reported, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MEASURES = "component", "information_min", "information_max"
# The bounds take every set of markets that could come first.
MOST_MARKETS = 12
# Prices of one asset move one for one. Beyond this ratio of their lasting moves, they do not.
UNEVEN = 1.1
# Bounds that lie this far apart say little.
WIDE = 0.5


def shares_of(model: Parameters) -> Floats:
    """Returns the `MEASURES` by series. Leading axes are for a batch."""
    weights, n = trend_weights(model)[..., 0], model.modelled
    sizes = np.sqrt(model.sigma.diagonal(0, -2, -1))
    correlations, scaled = model.sigma / sizes[..., None] / sizes[..., None, :], weights * sizes
    with_trend = (correlations @ scaled[..., None])[..., 0]

    # A market's share is the variance of the trend that its shock explains, beyond what the shocks
    # of the markets before it do.
    explained: dict[tuple[int, ...], Floats] = {(): np.zeros(weights.shape[:-1])}
    for size in range(1, n + 1):
        for group in itertools.combinations(range(n), size):
            own, block = with_trend[..., group], correlations[..., group, :][..., group]
            explained[group] = (own * np.linalg.solve(block, own[..., None])[..., 0]).sum(axis=-1)
    shares = np.empty((*weights.shape, len(MEASURES)))
    shares[..., 0] = weights / weights.sum(axis=-1, keepdims=True)
    for j in range(n):
        before = (group for group in explained if j not in group)
        gains = np.array([explained[tuple(sorted((*own, j)))] - explained[own] for own in before])
        gains = (gains / explained[tuple(range(n))]).clip(0, 1)
        shares[..., j, 1], shares[..., j, 2] = gains.min(axis=0), gains.max(axis=0)
    return shares


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PriceDiscovery(Reported, FrozenArrays):
    """Each market's share in the common price, from `VECM.price_discovery`."""

    coverage: float
    """The chance that each interval covers its share."""
    bootstrap: int
    """The number of samples behind the intervals, or 0."""
    seed: int | None
    """The seed of the bootstrap, or None without one."""
    warnings: tuple[AssumptionWarning, ...]
    """What could make the shares mislead."""
    notes: tuple[str, ...]
    """Routine remarks."""
    _fitted: Fitted
    _values: Floats
    """The shares, and any lower and upper ends of their intervals."""

    @property
    def shares(self) -> pd.DataFrame:
        """For each series, its weight in the common price as "component"; and its share of that
        price's variance, at its least and its most over the orders of the series, as
        "information_min" and "information_max"."""
        return frame(self._values[0], self._names, MEASURES)

    @property
    def lower(self) -> pd.DataFrame | None:
        """The lower ends of the shares' intervals, or None without a bootstrap."""
        return frame(self._values[1], self._names, MEASURES) if self.bootstrap else None

    @property
    def upper(self) -> pd.DataFrame | None:
        """The upper ends of the shares' intervals, or None without a bootstrap."""
        return frame(self._values[2], self._names, MEASURES) if self.bootstrap else None

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and measure, with its "estimate" and any "lower" and "upper"."""
        import pandas as pd

        index = pd.MultiIndex.from_product([self._names, MEASURES], names=["series", "measure"])
        columns = ["estimate", "lower", "upper"][: len(self._values)]
        return pd.DataFrame(self._values.reshape(len(columns), -1).T, index, columns, copy=True)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. Each measure has a value for each of `names`."""
        tables = [dict(zip(MEASURES, as_lists(own.T), strict=True)) for own in self._values]
        return {
            "names": list(self._names),
            **dict(itertools.zip_longest(("shares", "lower", "upper"), tables)),
            **{name: getattr(self, name) for name in ("coverage", "bootstrap", "seed")},
            "warnings": [warning.to_dict() for warning in self.warnings],
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """Each series' component share and the bounds of its information share."""
        from cointrank._common_trends.chart import plot_shares

        return plot_shares(self._names, self._values)

    @property
    def _names(self) -> tuple[str, ...]:
        return self._fitted.sample.names

    def _verdict(self) -> str:
        _, least, most = self._values[0].T
        best = int(least.argmax())
        others, name = np.arange(len(least)) != best, self._names[best]
        share = f"{least[best]:.0%} to {most[best]:.0%} of the information"
        if least[best] <= most[others].max():
            return f"No market leads in every order of the series. {name} has the most, {share}."
        if self.bootstrap and self._values[1, best, 1] <= self._values[2, others, 2].max():
            return f"{name} seems to lead, with {share}, but that is within the sampling error."
        return f"{name} leads, with {share}."

    def _report(self) -> Report:
        form = "{:.3f} ({:.3f} to {:.3f})" if self.bootstrap else "{:.3f}"
        rows = [
            [name, *(Figures(form, *cell) for cell in own)]
            for name, own in zip(self._names, self._values.transpose(1, 2, 0).tolist(), strict=True)
        ]
        header = "series", "component share", "information, least", "information, most"
        fitted, sample = self._fitted, self._fitted.sample
        facts = [
            ("Component share", "the weight in the common price (Gonzalo and Granger)"),
            ("Information", "the share of that price's variance (Hasbrouck), over all orders"),
            *zip(fitted.relation_names(), fitted.formulas(), strict=True),
            ("Sample", f"{sample.timeline.span()} ({counted(sample.rows, 'row')})"),
            ("Lags", f"{fitted.lags} in levels"),
            *option_facts(sample, fitted.spec),
        ]
        if self.bootstrap:
            how = f"wild bootstrap with {self.bootstrap} samples, seed {self.seed}"
            facts.append(("Intervals", f"{percent(self.coverage)}, from a {how}"))
        warnings = list(map(str, self.warnings))
        return Report(self._verdict(), [Grid(header, rows)], facts, self.notes, warnings)


def discover(
    fitted: Fitted, bootstrap: object, coverage: object, sessions: object, effort: Effort
) -> PriceDiscovery:
    draws, level = validate.bootstrap_samples(bootstrap), validate.coverage_level(coverage)
    n = fitted.modelled
    if fitted.exogenous or not 1 < n <= MOST_MARKETS:
        raise InputError(
            f"Price discovery needs a model of 2 to {MOST_MARKETS} prices, none of them exogenous. "
            "Fit one of just those."
        )
    if fitted.rank != n - 1:
        raise InputError(
            f"Price discovery needs one common trend, which for {n} prices is rank {n - 1}, and "
            f"the model has rank {fitted.rank}. If they are prices of one asset, fit that rank."
        )
    notes = []
    if fitted.sample.sessions and sessions is False:
        raise InputError(
            "The model keeps its sessions apart. Fit it without sessions, or drop this."
        )
    if not fitted.sample.sessions and (apart := fitted.sample.in_sessions(sessions)).sessions:
        fitted = refitted(fitted, replace(apart.for_lags(fitted.lags), weighting=None))
        notes.append(
            "The model was fitted again at the same lag order, with no lag running across a pause "
            "between sessions. To choose the order that way too, fit it with sessions=True."
        )
    values = shares_of(fitted)[None]
    if draws:
        # Trades come in bursts, which only a wild bootstrap keeps.
        ends = percentile_bands(fitted, shares_of, draws, level, effort, "wild")
        values = np.concatenate([values, ends])
    return PriceDiscovery(
        coverage=level,
        bootstrap=draws,
        seed=effort.seed if draws else None,
        warnings=tuple(_warnings(fitted, values[0])),
        notes=tuple(notes),
        _fitted=fitted,
        _values=values,
    )


def _warnings(fitted: Fitted, shares: Floats) -> list[AssumptionWarning]:
    names = fitted.sample.names
    subject = Subject(fitted.drawn, fitted.spec, fitted.lags, fitted.rank, is_test=False)
    checks = Checks()
    found = [*checks.warnings(checks.run("autocorrelation", autocorrelation, subject, []))]
    moves = np.linalg.svd(fitted.estimates.beta[: fitted.series])[0][:, -1]
    moves *= np.sign(moves.sum())
    if moves.max() > UNEVEN * moves.min():
        message = (
            "The series do not move one for one in the long run, as prices of one asset do, so the "
            "component shares depend on their units. Quote them alike, or take their logarithms."
        )
        found.append(AssumptionWarning("uneven-prices", message, names))
    if outside := [name for name, share in zip(names, shares[:, 0], strict=True) if share < -1e-9]:
        message = (
            f"The component share of {listed(outside)} is negative, since another price moves away "
            "from the others. If its interval holds zero, read it as zero."
        )
        found.append(AssumptionWarning("negative-share", message, tuple(outside)))
    if (shares[:, 2] - shares[:, 1]).max() > WIDE:
        message = (
            "The prices' shocks are so correlated that the information shares' bounds say little. "
            "Rows at a finer interval would narrow them."
        )
        found.append(AssumptionWarning("wide-bounds", message, names))
    return found
