"""cointrank's models as an sktime forecaster. It needs sktime."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from cointrank._forecasting.model import AutoVECM, auto_vecm
from cointrank._model.fit import fit
from cointrank._model.forecast import Forecast
from cointrank._model.vecm import VECM

try:
    from sktime.forecasting.base import BaseForecaster
except ImportError as error:
    raise ImportError("The forecaster needs sktime: pip install sktime") from error

__all__ = ["VECMForecaster"]


class VECMForecaster(BaseForecaster):  # type: ignore[misc]
    """Forecasts by `auto_vecm`, or by `fit` if a rank is given, with intervals and `update`.

    Parameters
    ----------
    rank : int or None, default=None
        The cointegration rank of a classical VECM. None gives the averaged model.
    lags : int or None, default=None
        The order of the classical VECM in levels. None has it chosen.
    log : bool, default=False
        Whether to model logarithms of y. Point forecasts are then medians.
    seasons : "auto", int or None, default="auto"
        The number of seasons. For a classical VECM, "auto" means none.

    Attributes
    ----------
    model_ : AutoVECM or VECM
        The fitted model. Any X is taken as its weakly exogenous series, and is interpolated if
        it is given only at the steps that are asked for.

    Examples
    --------
    >>> import cointrank as cr
    >>> from cointrank.sktime import VECMForecaster
    >>> y = cr.datasets.us_macro()[["realcons", "realdpi"]]
    >>> VECMForecaster(log=True).fit(y).predict(fh=[1, 2, 3]).shape
    (3, 2)
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": ["cointrank"],
        "maintainers": ["cointrank"],
        "capability:multivariate": True,
        "capability:exogenous": True,
        "capability:insample": False,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
        "requires-fh-in-fit": False,
        "y_inner_mtype": "pd.DataFrame",
        "X_inner_mtype": "pd.DataFrame",
    }

    def __init__(
        self,
        rank: int | None = None,
        lags: int | None = None,
        log: bool = False,
        seasons: Any = "auto",
    ) -> None:
        self.rank, self.lags, self.log, self.seasons = rank, lags, log, seasons
        super().__init__()

    def _fit(self, y: pd.DataFrame, X: pd.DataFrame | None = None, fh: Any = None) -> Self:
        self._columns = y.columns
        data, exog = _numbered(y, "y"), None if X is None else _numbered(X.loc[y.index], "x")
        options: dict[str, Any] = {"exog": exog, "log": list(data.columns) if self.log else False}
        self.model_: AutoVECM | VECM
        if self.rank is None:
            self.model_ = auto_vecm(data, seasons=self.seasons, **options)
        else:
            seasons = None if self.seasons == "auto" else self.seasons
            self.model_ = fit(data, rank=self.rank, lags=self.lags, seasons=seasons, **options)
        self._last = y.index[-1]
        return self

    def _update(
        self, y: pd.DataFrame, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        if y.index[-1] >= self._last:
            has_exog = X is not None and bool(self.model_._sample.exog_names)
            exog = _numbered(X.loc[y.index], "x") if X is not None and has_exog else None
            self.model_, self._last = self.model_.append(_numbered(y, "y"), exog=exog), y.index[-1]
        if update_params:
            self.model_ = self.model_.refit()
        return self

    def _predict(self, fh: Any, X: pd.DataFrame | None = None) -> pd.DataFrame:
        forecast, rows = self._forecast(fh, X)
        return pd.DataFrame(
            forecast.mean.to_numpy()[rows], fh.to_absolute_index(self.cutoff), self._columns
        )

    def _predict_quantiles(
        self, fh: Any, X: pd.DataFrame | None, alpha: list[float]
    ) -> pd.DataFrame:
        forecast, rows = self._forecast(fh, X)
        columns = self._get_columns(method="predict_quantiles", alpha=alpha)
        return pd.DataFrame(
            forecast.quantiles(alpha).to_numpy()[rows], fh.to_absolute_index(self.cutoff), columns
        )

    def _forecast(self, fh: Any, X: pd.DataFrame | None) -> tuple[Forecast, np.ndarray]:
        """To the furthest step, and the rows of it that were asked for."""
        steps = np.asarray(fh.to_relative(self.cutoff).to_numpy(), dtype=int)
        exog = None
        if X is not None and self.model_._sample.exog_names:
            exog = X.loc[X.index > self._last].to_numpy()
            if len(exog) == len(steps) < steps.max():
                # sktime may give X at the steps asked for alone. Straight lines join those.
                known = np.vstack([self.model_._origin.recent[-1, : exog.shape[1]], exog])
                ahead = np.arange(1, steps.max() + 1)
                exog = np.column_stack([np.interp(ahead, [0, *steps], path) for path in known.T])
        return self.model_.forecast(int(steps.max()), exog=exog), steps - 1

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings that sktime's checks run. One check fits collinear data, which a classical
        VECM must refuse, so these are all of the averaged model."""
        return [{}, {"seasons": None}]


def _numbered(frame: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """y and X may share labels, which the models refuse."""
    return frame.set_axis([f"{prefix}{j}" for j in range(frame.shape[1])], axis=1)
