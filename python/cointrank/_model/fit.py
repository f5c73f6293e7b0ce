"""`fit`: from the caller's arguments to a VECM."""

from collections.abc import Sequence

from cointrank import _options
from cointrank._data.sample import Sample, read_sample
from cointrank._model.estimation import chosen_rows, fit_sample
from cointrank._model.vecm import VECM, new_model
from cointrank._rank.fixed_model import fit_orders, lag_criteria
from cointrank._regression import sample_size
from cointrank._regression.dummies import check_dummies
from cointrank._regression.lag_orders import orders_for
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted
from cointrank._trends import TrendName


def fit(
    data: object,
    *,
    rank: int,
    lags: int | None = None,
    max_lags: _options.MaxLags = "auto",
    robust: bool = False,
    trend: TrendName = "restricted-trend",
    breaks: object = (),
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    normalize: str | Sequence[str] | None = None,
) -> VECM:
    """Fit a vector error-correction model by maximum likelihood.

    `rank` is the number of cointegrating relations, from 0 to the number of series. `normalize`
    names as many series, whose rows of beta form an identity matrix; by default they are the
    first ones. The other options are those of `johansen`.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    orders = _options.lag_orders(lags, max_lags)
    sample = read_sample(data, exog, dummies)
    rank = _options.whole_number("rank", rank, 0, len(sample.names))
    spec = specify(sample.timeline, trend, breaks, seasons)
    robust = _options.flag("robust", robust)
    orders = orders_for(orders, sample, spec, robust)
    sample_size.require_fit(sample, spec, orders[-1])
    notes = [*sample.notes, *check_dummies(sample, spec)]
    if robust:
        sample = weighted(sample, spec, orders[-1])
    best = 0
    if len(orders) > 1:
        criteria = lag_criteria(sample, spec, orders, fit_orders(sample, spec, orders))
        best = int(criteria[:, -1].argmin())
    return fit_checked(sample, spec, orders[best], rank, normalize, notes)


def fit_checked(
    sample: Sample,
    spec: Specification,
    lags: int,
    rank: int,
    normalize: object,
    notes: Sequence[str],
) -> VECM:
    """`fit` on checked arguments."""
    rows = chosen_rows(normalize, sample, rank)
    return new_model(fit_sample(sample, spec, lags, rank, rows), notes)
