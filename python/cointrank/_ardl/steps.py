"""`ardl`, which settles the regressors and the lag orders to search."""

from collections.abc import Mapping, Sequence

from cointrank._ardl.bounds import model_count
from cointrank._ardl.fitted import FittedArdl, Search, expanded_names
from cointrank._ardl.model import ARDL
from cointrank._base import InputError, TrendName, listed, name_text, validate
from cointrank._data.gaps import Fill, spans
from cointrank._data.logarithms import Log
from cointrank._data.names import names_in
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._equations.equation import (
    Equation,
    Request,
    observed_weights,
    prepared,
    require_rows,
    term_count,
    with_regressors,
)
from cointrank._regression.criteria import Criterion
from cointrank._regression.dummies import require_own_dummies
from cointrank._regression.lag_orders import CEILINGS, ROWS_PER_REGRESSOR, USUAL_CEILING
from cointrank._regression.specification import Specification, specify

# The bounds test repeats the search thousands of times, which limits its size: as it is chosen
# unasked, and as it may be asked for.
USUAL_MODELS, MOST_MODELS = 100_000, 100_000_000


def ardl(
    data: object,
    *,
    lags: int | Sequence[int] | Mapping[str, int] | None = None,
    max_lags: validate.MaxLags = "auto",
    min_lags: int = 0,
    lag_criterion: Criterion = "schwarz",
    trend: TrendName = "constant",
    dummies: object = None,
    asymmetric: str | Sequence[str] = (),
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    seasons: int | None = None,
) -> ARDL:
    """Fit an autoregressive distributed lag model of the first series on the others.

    Each regressor may be stationary or have a unit root. None may adjust to the relation, and the
    model warns if one does. The options that are not listed are those of `johansen`.

    Args:
        data: Series in levels, a row for each date, with the dependent one first.
        lags: The order in levels, for all series or for each. A regressor of order 0 enters by its
            current level alone. By default `lag_criterion` compares every combination on one
            sample, and the best is then fitted to all the rows that it can use.
        max_lags: The largest order in that search. "auto" follows the sample's frequency and size.
        min_lags: The least order in it. With 1, every regressor keeps its current change, which
            gives the bounds test lower bounds and more power.
        trend: Pesaran, Shin and Smith's cases 1 to 5: "none", "restricted-constant", "constant",
            "restricted-trend" or "trend".
        dummies: Further regressors, which have no lags and no part in the long run.
        asymmetric: The regressors whose rises and falls may have different effects. Each is
            replaced by the running sums of both (Shin, Yu and Greenwood-Nimmo).
        robust: Whether to weight the rows for outliers and changing volatility, with a bootstrap
            for the bounds test. Use it on real data.
    """
    request = Request.checked(None, max_lags, lag_criterion, None, robust)
    least = validate.whole_number("min_lags", min_lags, 0, request.max_lags or validate.MOST_LAGS)
    whole = with_regressors(read_sample(data, None, dummies, log, gaps))
    sample, start = whole.common_span("regression")
    spec, split = specify(sample.timeline, trend, (), seasons), _split(asymmetric, sample)
    fitted = fit_ardl(sample, spec, lags, split, request, least)
    notes = (*fitted.sample.notes, *spec.notes)
    return ARDL(
        notes=notes,
        _sample=fitted.sample,
        _spec=spec,
        _fitted=fitted,
        _known=_known_rows(whole, start, fitted),
    )


def _known_rows(whole: Sample, start: int, fitted: FittedArdl) -> Sample:
    """Returns the rows that a forecast follows, which end with the dependent series' last value.
    Where the regressors end before it, theirs are filled."""
    stop = int(spans(whole.gaps.missing)[1][0]) if whole.gaps else 0
    if stop - start <= fitted.sample.rows:
        return fitted.sample
    part = whole.between(start, stop)
    return prepared(
        part.with_values(part.observed), fitted.search.equation.spec.on(part.timeline), robust=False
    )


def fit_ardl(
    sample: Sample,
    spec: Specification,
    lags: object,
    split: tuple[int, ...],
    request: Request,
    least: int = 0,
) -> FittedArdl:
    if lags is None:
        orders = _ceilings(sample, spec, len(sample.names) + len(split), request.max_lags, least)
    else:
        orders = given_orders(lags, sample, split)
    _require_rows(sample, spec, orders)
    require_own_dummies(sample, spec)
    equation = Equation(
        spec, sample.rows, orders, request.criterion if lags is None else None, None, least
    )
    return FittedArdl.of(prepared(sample, spec, request.plan.robust), Search(equation, split))


def _require_rows(sample: Sample, spec: Specification, orders: tuple[int, ...]) -> None:
    regressors = term_count(sample, spec) + sum(orders) + len(orders) - 1
    weights = observed_weights(sample, True)
    lost = 0 if weights is None else int((weights[max(orders) :] == 0).sum())
    require_rows(sample, max(orders), regressors, lost)


def _split(asymmetric: object, sample: Sample) -> tuple[int, ...]:
    wanted, regressors = list(map(name_text, names_in(asymmetric, sample.names))), sample.names[1:]
    for name in wanted:
        if name not in regressors:
            raise InputError(
                f"asymmetric must name some of the regressors, {listed(map(repr, regressors))}, "
                f"and {name!r} is not one of them."
            )
    return tuple(j for j, name in enumerate(sample.names) if name in wanted)


def _ceilings(
    sample: Sample, spec: Specification, series: int, asked: int | None, least: int
) -> tuple[int, ...]:
    most = asked or CEILINGS.get(sample.timeline.rows_per_year() or 0, USUAL_CEILING)
    most = max(most, least)
    while not asked and most > max(least, 1):
        regressors = term_count(sample, spec) + series * (most + 1) - 1
        is_affordable = sample.rows - most >= ROWS_PER_REGRESSOR * regressors
        if is_affordable and model_count((most,) * series) <= USUAL_MODELS:
            break
        most -= 1
    if (count := model_count((most,) * series)) > MOST_MODELS:
        raise InputError(
            f"With {series} series and up to {most} lags there are {count:.2g} models, and a "
            f"search takes at most {MOST_MODELS:,}. Lower max_lags (--max-lags), or give lags."
        )
    return (most,) * series


def given_orders(lags: object, sample: Sample, split: tuple[int, ...]) -> tuple[int, ...]:
    names = expanded_names(sample.names, split)
    if isinstance(lags, Mapping):
        by_name = {name_text(name): order for name, order in lags.items()}
        keys = next((own for own in (sample.names, names) if {*own} == {*by_name}), ())
        given = [by_name[name] for name in keys]
    else:
        given = validate.as_sequence(lags)
        given *= len(names) if len(given) == 1 else 1
    if len(given) == len(sample.names):
        given = [order for j, order in enumerate(given) for _ in range(1 + (j in split))]
    if len(given) != len(names):
        raise InputError(
            f"lags must be one order, or one for each of {listed(map(repr, sample.names))}, "
            f"not {lags!r}."
        )
    others = (
        validate.whole_number("A regressor's lags", order, 0, validate.MOST_LAGS)
        for order in given[1:]
    )
    return validate.whole_number(
        "The dependent series' lags", given[0], 1, validate.MOST_LAGS
    ), *others
