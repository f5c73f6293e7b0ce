"""Gonzalo and Granger's (1995) permanent and transitory parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import Floats, FrozenArrays, InputError, counted, label_json
from cointrank._data.frames import frame, side_by_side
from cointrank._dates.timeline import Timeline
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._report import Figures, Grid, Report, Reported

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# A relation that closes less than this share of its gap in a row has next to no pull of its own.
WEAK_PULL = 1e-10


def trend_weights(model: Parameters) -> Floats:
    """Returns a basis of the weights that are orthogonal to the loadings, in a column for each
    common trend. Leading axes are for a batch."""
    sizes = np.sqrt(model.sigma.diagonal(0, -2, -1))[..., None]
    basis = np.linalg.qr(model.estimates.alpha / sizes, mode="complete")[0]
    weights: Floats = basis[..., model.rank :] / sizes
    return weights


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CommonTrends(Reported, FrozenArrays):
    """Each series as a permanent and a transitory part, from `VECM.common_trends`. Series that the
    model took in logarithms are in logarithms here."""

    _chart_leads = True
    _fitted: Fitted
    _timeline: Timeline
    _levels: Floats
    _transitory: Floats

    @property
    def permanent(self) -> pd.DataFrame:
        """The series as they would be with every relation at its equilibrium."""
        return frame(self._levels - self._transitory, self._timeline.index(), self._names)

    @property
    def transitory(self) -> pd.DataFrame:
        """The series less their permanent parts. No shock to these has a lasting effect."""
        return frame(self._transitory, self._timeline.index(), self._names)

    @property
    def weights(self) -> pd.DataFrame:
        """Each series' weight in each common trend. A trend has a weight of one on a series of its
        own, and none on those of the other trends."""
        return frame(self._weights, self._names, self._trend_names)

    @property
    def trends(self) -> pd.DataFrame:
        """The common trends, which are the series times their `weights`."""
        return frame(self._levels @ self._weights, self._timeline.index(), self._trend_names)

    def to_frame(self) -> pd.DataFrame:
        """Columns by series, then "permanent" and "transitory"."""
        values = np.stack([self._levels - self._transitory, self._transitory], axis=-1)
        return side_by_side(
            values, self._timeline.index(), self._names, ("permanent", "transitory")
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. The tables are lists of rows."""
        return {
            "names": list(self._names),
            "weights": self._weights.tolist(),
            "dates": list(map(label_json, self._timeline.index())),
            "permanent": (self._levels - self._transitory).tolist(),
            "transitory": self._transitory.tolist(),
        }

    def plot(self) -> Figure:
        """Each series with its permanent part, and its transitory part below."""
        from cointrank._common_trends.chart import plot_parts

        return plot_parts(self._fitted.sample, self._timeline, self._levels, self._transitory)

    @property
    def _names(self) -> tuple[str, ...]:
        return self._fitted.sample.names

    @property
    def _trend_names(self) -> list[str]:
        return [f"trend {j + 1}" for j in range(self._fitted.modelled - self._fitted.rank)]

    @property
    def _weights(self) -> Floats:
        from scipy.linalg import qr

        basis, sizes = trend_weights(self._fitted), np.sqrt(self._fitted.sigma.diagonal())
        if not basis.size:
            return basis
        # Each trend goes by the series that weighs most in it.
        own = np.sort(qr(basis.T * sizes, pivoting=True)[2][: basis.shape[1]])
        weights: Floats = np.linalg.solve(basis[own].T, basis.T).T.astype(float)
        weights[own] = np.eye(len(own))
        return weights

    def _report(self) -> Report:
        trends, n = self._trend_names, len(self._names)
        last = self._timeline.text(self._timeline.rows - 1)
        columns = [*self._weights.T, self._transitory.std(axis=0), self._transitory[-1]]
        rows = [
            [name, *(Figures("{:z.4g}", value) for value in values)]
            for name, *values in zip(self._names, *columns, strict=True)
        ]
        header = ["series", *(f"in {name}" for name in trends), "transitory sd", f"at {last}"]
        verdict = f"{counted(n, 'series')} with {counted(len(trends), 'common trend')}"
        exog = self._fitted.sample.exog_names
        verdict += f", beside {counted(len(exog), 'exogenous series')}." if exog else "."
        facts = [
            ("Method", "Gonzalo and Granger's, with each relation measured from its equilibrium"),
            ("Rows", self._timeline.span()),
        ]
        facts += [
            ("In logarithms", ", ".join(own)) for own in [self._fitted.sample.converted] if own
        ]
        return Report(verdict, [Grid(header, rows)], facts, [])


def decompose(fitted: Fitted, timeline: Timeline, levels: Floats, first: int) -> CommonTrends:
    """`levels` are those of all series, from row `first` of the sample on."""
    alpha, scales = fitted.estimates.alpha * fitted.spreads.scales, fitted.spreads.scales
    pulls = (fitted.estimates.beta[fitted.exogenous : fitted.series] / scales).T @ alpha
    if fitted.rank and np.linalg.svd(pulls, compute_uv=False)[-1] < WEAK_PULL:
        raise InputError(
            "The model has no long-run solution of this kind, since some relation does not respond "
            "to its own gap. Try a lower rank (--rank)."
        )
    spreads = fitted.spreads.at(levels, first) / scales
    transitory = np.linalg.solve(pulls, spreads.T).T @ alpha.T if fitted.rank else 0 * levels
    own = slice(-fitted.modelled, None)
    return CommonTrends(
        _fitted=fitted, _timeline=timeline, _levels=levels[:, own], _transitory=transitory[:, own]
    )
