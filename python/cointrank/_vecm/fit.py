"""`fit`: from the caller's arguments to a VECM."""

from collections.abc import Sequence

from cointrank._base import TrendName, validate
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._estimation.estimator import Estimator, chosen_rows
from cointrank._forecasts.following import settled
from cointrank._history.origin import origin_of
from cointrank._regression import sample_size
from cointrank._regression.criteria import Criterion, checked_criterion
from cointrank._regression.dummies import check_dummies
from cointrank._regression.fixed_fits import best_order
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted
from cointrank._vecm.model import VECM


def fit(
    data: object,
    *,
    rank: int,
    lags: int | None = None,
    max_lags: validate.MaxLags = "auto",
    lag_criterion: Criterion = "schwarz",
    robust: bool = False,
    trend: TrendName = "restricted-trend",
    breaks: object = (),
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    normalize: str | Sequence[str] | None = None,
    log: Log = False,
    gaps: Fill = None,
    sessions: bool = False,
) -> VECM:
    """Fit a vector error-correction model by maximum likelihood.

    `rank` is the number of cointegrating relations, from 0 to the number of series. `normalize`
    names as many series, whose rows of beta form an identity matrix; by default they are the
    first ones. With `log`, which is True or names some series, the model is fitted to their
    logarithms, and takes new rows and gives forecasts in their own units. With gaps="fill", it is
    fitted to every value that was observed, and forecasts from the last row that has any. The other
    options are those of `johansen`.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    orders = validate.lag_orders(lags, max_lags)
    criterion = checked_criterion(lag_criterion)
    sample = read_sample(data, exog, dummies, log, gaps).in_sessions(sessions)
    rank = validate.whole_number("rank", rank, 0, len(sample.names))
    spec = specify(sample.timeline, trend, breaks, seasons)
    robust = validate.flag("robust", robust)
    orders = orders_for(orders, sample, spec, robust)
    sample_size.require_fit(sample, spec, orders[-1])
    notes = [*sample.notes, *check_dummies(sample, spec)]
    sample = with_gaps_filled(sample, spec)
    if robust:
        sample = weighted(sample, spec, orders[-1])
    order = best_order(sample.drawn.for_lags(orders[-1]), spec, orders, criterion)
    return fit_checked(sample, spec, order, rank, normalize, notes)


def fit_checked(
    sample: Sample,
    spec: Specification,
    lags: int,
    rank: int,
    normalize: object,
    notes: Sequence[str],
) -> VECM:
    """Fits a VECM from arguments that are already checked, apart from `normalize`."""
    require_evidence(sample, spec, lags)
    rows = chosen_rows(normalize, sample, rank)
    fitted = Estimator(sample.for_lags(lags), spec, lags, rank, rows).fit()
    origin = origin_of(fitted.sample, lags, spec.cycle)
    return VECM(fitted, settled(fitted, origin) if sample.gaps else origin, tuple(notes))
