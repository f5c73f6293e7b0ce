"""cointrank's models as an sktime forecaster. It needs sktime."""

from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from cointrank._averaging.model import AutoVECM, auto_vecm
from cointrank._base import InputError, label_text
from cointrank._forecasts.forecast import Forecast
from cointrank._history.future import horizon
from cointrank._vecm.fit import fit
from cointrank._vecm.model import VECM

try:
    from sktime.forecasting.base import BaseForecaster, ForecastingHorizon
except ImportError as error:
    raise ImportError("The forecaster needs sktime: pip install sktime") from error

__all__ = ["VECMForecaster"]


class VECMForecaster(BaseForecaster):  # type: ignore[misc]
    """Forecasts by `auto_vecm`, or by `fit` if a rank is given, with intervals and `update`.

    y and X are matched by name and date, and a relative `fh` counts rows. No row of y after the
    cutoff is used: if the cutoff moves back into the fitted sample, the forecast comes from a fit
    to the rows up to it, whatever `update_params` says.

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
        "capability:categorical_in_X": False,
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
        self._columns, self._exog_columns = y.columns, None if X is None else X.columns
        self._rows = self._joined(y, X)
        self.model_ = self._estimated = self._estimate(self._rows)
        self._last = self._estimated_until = y.index[-1]
        return self

    def _update(
        self, y: pd.DataFrame, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        rows, last = self._joined(y, X).combine_first(self._rows), y.index[-1]
        rows = rows[self._rows.columns]
        model = self._model_of(rows.loc[:last])
        if update_params:
            model = model.refit()
            self._estimated, self._estimated_until = model, last
        self.model_, self._rows, self._last = model, rows, last
        return self

    def _predict(self, fh: Any, X: pd.DataFrame | None = None) -> pd.DataFrame:
        forecast, rows, index = self._forecast(fh, X)
        return pd.DataFrame(forecast.mean.to_numpy()[rows], index, self._columns)

    def _predict_quantiles(
        self, fh: Any, X: pd.DataFrame | None, alpha: list[float]
    ) -> pd.DataFrame:
        forecast, rows, index = self._forecast(fh, X)
        columns = self._get_columns(method="predict_quantiles", alpha=alpha)
        # sktime labels these in the order of the latest y, which need not be that of `fit`.
        names = columns.unique(0)
        order = (
            self._columns.get_indexer(names) if set(names) == set(self._columns) else slice(None)
        )
        values = forecast.quantiles(alpha).to_numpy()[rows].reshape(len(rows), len(names), -1)
        return pd.DataFrame(values[:, order].reshape(len(rows), -1), index, columns)

    def _joined(self, y: pd.DataFrame, X: pd.DataFrame | None) -> pd.DataFrame:
        """Returns y beside X at its dates, with the columns in the order of `fit`."""
        rows = _numbered(y, "y", self._columns)
        if self._exog_columns is None:
            return rows
        return rows.assign(**self._exog_at(y.index, X))

    def _exog_at(self, dates: pd.Index, X: pd.DataFrame | None) -> pd.DataFrame:
        if X is None:
            raise InputError("The forecaster was fitted with X, so it needs X now too. Pass it.")
        if len(missing := dates.difference(X.index)):
            raise InputError(f"X has no row for {label_text(missing[0])}. Add that row.")
        return _numbered(X, "x", self._exog_columns).reindex(dates)

    def _estimate(self, rows: pd.DataFrame) -> AutoVECM | VECM:
        data, exog = rows.iloc[:, : len(self._columns)], rows.iloc[:, len(self._columns) :]
        options: dict[str, Any] = {
            "exog": None if self._exog_columns is None else exog,
            "log": list(data.columns) if self.log else False,
        }
        if self.rank is None:
            return auto_vecm(data, seasons=self.seasons, **options)
        seasons = None if self.seasons == "auto" else self.seasons
        return fit(data, rank=self.rank, lags=self.lags, seasons=seasons, **options)

    def _model_of(self, rows: pd.DataFrame) -> AutoVECM | VECM:
        """Returns a model that forecasts from the last of these rows, and uses no later ones."""
        if rows.index[-1] >= self._estimated_until:
            # An index that starts at 0 would be taken for none, and the rows matched by value.
            return self._estimated.append(rows.iloc[1:] if rows.index[0] == 0 else rows)
        try:
            return self._estimate(rows)
        except InputError as error:
            raise InputError(
                f"The cutoff {label_text(rows.index[-1])} lies inside the fitted sample, so the "
                f"model must be fitted to the rows up to it. {error}"
            ) from None

    def _forecast(self, fh: Any, X: pd.DataFrame | None) -> tuple[Forecast, np.ndarray, pd.Index]:
        """Returns the forecast to the furthest step, the rows asked for, and their dates."""
        known = self._rows.loc[: self.cutoff[0]]
        steps, dates = _steps_and_dates(fh, self.cutoff, known.index)
        # sktime can move the cutoff without an update.
        model = self.model_ if known.index[-1] == self._last else self._model_of(known)
        exog = None
        if self._exog_columns is not None:
            self._exog_at(dates[steps - 1], X)
            assert X is not None
            # sktime may give X at the steps asked for alone. Straight lines join those.
            ahead = _numbered(X, "x", self._exog_columns).reindex(dates)
            path = pd.DataFrame(np.vstack([known[ahead.columns].iloc[-1], ahead]), dtype=float)
            exog = path.interpolate().to_numpy()[1:]
        return model.forecast(len(dates), exog=exog), steps - 1, dates[steps - 1]

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings that sktime's checks run. One check fits collinear data, which a classical
        VECM must refuse, so these are all of the averaged model."""
        return [{}, {"seasons": None}]


def _numbered(frame: pd.DataFrame, prefix: str, columns: Any) -> pd.DataFrame:
    """Returns these columns renamed, since y and X may share labels, which the models refuse.

    Columns that have no names go by position.
    """
    if set(frame.columns) == set(columns):
        frame = frame.loc[:, columns]
    elif not frame.columns.equals(pd.RangeIndex(len(columns))):
        raise InputError(
            f"{'X' if prefix == 'x' else 'y'} has the columns {list(frame.columns)}, and the "
            f"forecaster was fitted to {list(columns)}. Give it the same ones."
        )
    return frame.set_axis([f"{prefix}{j}" for j in range(len(columns))], axis=1)


def _steps_and_dates(fh: Any, cutoff: pd.Index, past: pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Returns how many rows ahead each forecast lies, and every date up to the furthest."""
    stride = _stride(past) if len(past) else None
    unit = stride or 1
    # On an index such as 0, 2, 4, sktime may put the cutoff between two rows.
    if not len(past) or (cutoff[0] != past[-1] and (unit == 1 or cutoff[0] >= past[-1] + unit)):
        raise InputError(
            f"The forecaster has no row for its cutoff, {label_text(cutoff[0])}. Update it with "
            "the rows up to there."
        )
    origin = cutoff if unit == 1 else past[-1:]
    if isinstance(origin, pd.DatetimeIndex) and origin.freq is None and fh.freq is None:
        # sktime cannot tell the frequency from an update of one row.
        origin = pd.DatetimeIndex(past, freq="infer")[-1:]
        if origin.freq is None:
            raise InputError("The dates of y have no frequency. Give it one, or number its rows.")
    asked = fh.to_absolute(origin)
    distances = np.asarray(asked.to_relative(origin).to_numpy(), dtype=int)
    counts_rows = fh.is_relative and fh.to_pandas().dtype.kind in "iu"
    steps = fh.to_numpy() if counts_rows else distances // unit
    ahead = ForecastingHorizon(unit * np.arange(1, horizon(steps.max(), 1) + 1), freq=asked.freq)
    dates = ahead.to_absolute_index(origin)
    if not counts_rows and not (stride and asked.to_pandas().isin(dates).all()):
        raise InputError(
            "fh names a date that does not continue the index of y at its regular step. Give fh "
            "as numbers of rows ahead."
        )
    return steps, dates


def _stride(index: pd.Index) -> int | None:
    """Counts sktime's steps between two rows, or returns None if that varies."""
    if isinstance(index, pd.DatetimeIndex):
        return 1
    if isinstance(index, pd.PeriodIndex):
        gaps = np.unique(np.diff(index.asi8)) // index[0].freq.n
    else:
        gaps = np.unique(np.diff(index))
    return int(gaps[0]) if len(gaps) == 1 else None
