"""The lag orders to choose among, where the caller has left them open."""

from cointrank._data.sample import Sample
from cointrank._regression import sample_size
from cointrank._regression.specification import Specification

# Harris, Leybourne and Taylor's ceiling.
USUAL_CEILING = 4
# A year of lags, by the rows in a year; annual data gets two.
CEILINGS = {1: 2, 12: 12}
ROWS_PER_REGRESSOR = 2.5


def orders_for(
    asked: tuple[int, ...],
    sample: Sample,
    spec: Specification,
    robust: bool,
    shortest_regime: int | None = None,
) -> tuple[int, ...]:
    """`spec` is the largest model in view. If its breaks are yet to be found, give the length of
    the shortest regime that they may leave."""
    if asked:
        return asked
    ceiling = robust_ceiling(sample, spec, shortest_regime) if robust else USUAL_CEILING
    return tuple(range(1, within_sessions(ceiling, sample) + 1))


def within_sessions(wanted: int, sample: Sample) -> int:
    """Each lag costs a row of every session, so short sessions allow few."""
    return min(wanted, sample.sessions.most_lags(sample.timeline)) if sample.sessions else wanted


def robust_ceiling(sample: Sample, spec: Specification, shortest_regime: int | None = None) -> int:
    """The largest order that a robust procedure tries unasked."""
    wanted = CEILINGS.get(sample.timeline.rows_per_year() or 0, USUAL_CEILING)
    return affordable_order(wanted, sample, spec, shortest_regime)


def affordable_order(
    wanted: int, sample: Sample, spec: Specification, shortest_regime: int | None = None
) -> int:
    """The highest order up to `wanted` that leaves enough rows, or else 1."""
    if shortest_regime is None:
        shortest_regime = min(stop - start for start, stop in spec.regimes(sample.rows))
    for lags in range(within_sessions(wanted, sample), 1, -1):
        regressors = sample_size.regressor_count(sample, spec, lags)
        if (
            sample.rows - lags >= ROWS_PER_REGRESSOR * regressors
            and regressors <= sample_size.MOST_REGRESSORS
            and shortest_regime >= sample_size.shortest_regime(spec, lags)
        ):
            return lags
    return 1
