"""The parameters of VECMs, without labels. The exogenous series stand first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointrank import _core
from cointrank._base import Floats
from cointrank._regression.estimates import Estimates, levels_coefficients


@dataclass(frozen=True, eq=False)
class Parameters:
    """A batch of models of one shape, in which every array has a leading axis for the systems.

    The models that `each` gives lack that axis, and all else works on them alike.
    """

    lags: int
    exogenous: int
    estimates: Estimates
    sigma: Floats

    @staticmethod
    def batch(models: Sequence["Parameters"]) -> "Parameters":
        blocks = zip(*((*one.estimates, one.sigma) for one in models), strict=True)
        *estimates, sigma = map(np.array, blocks)
        return Parameters(models[0].lags, models[0].exogenous, Estimates(*estimates), sigma)

    def each(self) -> Iterator["Parameters"]:
        for *estimates, sigma in zip(*self.estimates, self.sigma, strict=True):
            yield Parameters(self.lags, self.exogenous, Estimates(*estimates), sigma)

    @property
    def rank(self) -> int:
        return int(self.estimates.alpha.shape[-1])

    @property
    def modelled(self) -> int:
        return int(self.sigma.shape[-1])

    @property
    def series(self) -> int:
        return self.exogenous + self.modelled

    @cached_property
    def shock_sizes(self) -> Floats:
        """The lower Cholesky factor of sigma."""
        return np.linalg.cholesky(self.sigma).astype(float)

    @cached_property
    def lagged_changes(self) -> Floats:
        """The matrices Gamma, by lag, equation and series."""
        shape = (*self.sigma.shape[:-2], self.lags - 1, self.series, self.modelled)
        return self.estimates.short_run[..., self.exogenous :, :].reshape(shape).swapaxes(-1, -2)

    @cached_property
    def levels_var(self) -> Floats:
        """The coefficients of the levels, by equation, lag from 0 to `lags`, and series. At lag 0
        only exogenous series have any."""
        x, equations = self.exogenous, self.sigma.shape[:-1]
        current = self.estimates.short_run[..., :x, :].swapaxes(-1, -2)
        result = np.zeros((*equations, self.lags + 1, self.series))
        result[..., 1:, :] = self._lagged_levels().reshape(*equations, self.lags, -1)
        result[..., 0, :x] = current
        result[..., 1, :x] -= current
        return result

    @cached_property
    def own_coefficients(self) -> Floats:
        """The matrices [A1 ... Ap] of the VAR in levels, among the modelled series."""
        if not self.exogenous:
            return self._lagged_levels()
        return self.levels_var[..., 1:, self.exogenous :].reshape(*self.sigma.shape[:-1], -1)

    def responses(self, steps: int, impacts: Floats) -> Floats:
        """The responses by step from 0, series and shock. `impacts` has a column for each shock."""
        n, systems = self.modelled, self.sigma.shape[:-2]
        inputs, start = np.zeros((*systems, n, steps + 1, n)), np.zeros((self.lags, n))
        inputs[..., 0, :] = impacts.swapaxes(-1, -2)
        for one in np.ndindex(systems):
            paths = _core.recurse(self.own_coefficients[one], start, inputs[one], threads=1)
            inputs[one] = paths[:, self.lags :]
        return np.moveaxis(inputs, -3, -1)

    def _lagged_levels(self) -> Floats:
        fit = self.estimates
        impact = fit.alpha @ fit.beta[..., : self.series, :].swapaxes(-1, -2)
        return levels_coefficients(impact, fit.short_run[..., self.exogenous :, :].swapaxes(-1, -2))
