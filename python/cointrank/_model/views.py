"""A model's estimates, with labels."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import Floats, TrendName, frozen
from cointrank._data.sample import OfSample, Sample
from cointrank._model import frames
from cointrank._model.equations import information_criteria
from cointrank._model.fitted import Fitted
from cointrank._model.long_run import long_run_impact
from cointrank._model.standard_errors import Errors, standard_errors
from cointrank._regression.estimates import companion_roots

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Views(OfSample):
    """The attributes of a `VECM` that rest on its sample alone."""

    _fitted: Fitted

    @property
    def rank(self) -> int:
        """The number of cointegrating relations."""
        return self._fitted.rank

    @property
    def lags(self) -> int:
        """The order of the VAR in levels."""
        return self._fitted.lags

    @property
    def trend(self) -> TrendName:
        """The case of the deterministic terms."""
        return self._fitted.spec.trend.name

    @property
    def breaks(self) -> tuple[Hashable, ...]:
        """The first observation of each later regime."""
        return self._sample.timeline.labels_at(self._fitted.spec.breaks)

    @property
    def nobs(self) -> int:
        """Rows in the regression: all but the first `lags`."""
        return self._fitted.nobs

    @property
    def loglik(self) -> float:
        """Gaussian, and conditional on any exogenous series."""
        return self._fitted.loglik

    @property
    def eigenvalues(self) -> Floats:
        """Johansen's, largest first. Restrictions do not change them."""
        return self._fitted.eigenvalues

    @property
    def information_criteria(self) -> pd.Series[float]:
        """Akaike's "aic", Hannan and Quinn's "hq", and "schwarz": -2 `loglik` plus a penalty for
        each free coefficient. Lower is better, among models of the same rows and weights."""
        import pandas as pd

        return pd.Series(information_criteria(self._fitted))

    @property
    def alpha(self) -> pd.DataFrame:
        """The loadings: how each series responds to each relation."""
        return self._coefficients.alpha

    @property
    def beta(self) -> pd.DataFrame:
        """The relations, with their restricted terms. The normalising rows form an identity."""
        return self._coefficients.beta

    @property
    def gamma(self) -> tuple[pd.DataFrame, ...]:
        """The coefficients of the changes at lags 1 to `lags - 1`."""
        return self._coefficients.gamma

    @property
    def omega(self) -> pd.DataFrame:
        """The coefficients of the exogenous series' current changes."""
        return self._coefficients.omega

    @property
    def deterministic(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms and dummies, the breaks' impulses apart."""
        return self._coefficients.deterministic

    @property
    def stderr(self) -> frames.Coefficients:
        """Standard errors, as `.alpha`, `.beta`, `.gamma`, `.omega` and `.deterministic`."""
        return frames.coefficients(self._fitted, self._errors)

    @property
    def sigma(self) -> pd.DataFrame:
        """The covariance of the errors: e'e / nobs. In a robust model, e'We / nobs."""
        return frames.frame(self._fitted.sigma, self.names, self.names)

    @property
    def residuals(self) -> pd.DataFrame:
        """Zero in the first `lags` rows of a later regime, which impulses fit exactly."""
        return frames.over_sample(self._fitted, self._residuals, self.names)

    @property
    def fitted_values(self) -> pd.DataFrame:
        """In levels: the data less the residuals."""
        fitted = self._fitted
        levels = fitted.sample.levels[self.lags :, fitted.exogenous :]
        return frames.over_sample(fitted, levels - self._residuals, self.names)

    @property
    def relations(self) -> pd.DataFrame:
        """The lagged relations, restricted terms included, as they enter each row's equation."""
        return frames.relations(self._fitted)

    @property
    def half_lives(self) -> Floats:
        """For each relation, the rows in which a deviation halves, by a first-order autoregression
        around the model's terms. It is infinite for a relation that does not revert."""
        return frozen(np.array(self._fitted.half_lives))

    @property
    def roots(self) -> np.ndarray:
        """Eigenvalues of the companion matrix, largest modulus first."""
        return companion_roots(self._fitted.own_coefficients)

    @property
    def levels_var(self) -> tuple[pd.DataFrame, ...]:
        """A1 to Ap of the same model in levels. Exogenous series also enter now, by `omega`."""
        blocks = self._fitted.levels_var.transpose(1, 0, 2)[1:]
        return tuple(frames.by_series(self._fitted, block) for block in blocks)

    @property
    def long_run_impact(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of a unit error in each equation."""
        return frames.frame(long_run_impact(self._fitted), self.names, self.names)

    @property
    def regimes(self) -> pd.DataFrame:
        """By regime, each series' and relation's level, and its steady and observed growth per row.

        A relation's level is the equilibrium of its series' part at the regime's start. A series
        with a unit root has no equilibrium, so its level is its first observation.
        """
        return frames.regime_table(self._fitted)

    @property
    def _sample(self) -> Sample:
        return self._fitted.sample

    @property
    def _coefficients(self) -> frames.Coefficients:
        return frames.coefficients(self._fitted, self._fitted.estimates)

    @property
    def _residuals(self) -> Floats:
        return self._fitted.estimates.residuals(self._fitted.design)

    @cached_property
    def _errors(self) -> Errors:
        return standard_errors(self._fitted)
