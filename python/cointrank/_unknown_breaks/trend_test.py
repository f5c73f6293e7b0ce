"""Whether the data bear out a narrower trend than the paper's.

A false restriction hides relations and misplaces breaks. So the rank, the dates and the lags come
from the paper's own model, and the restriction is tested there by likelihood ratio.
"""

from dataclasses import replace
from typing import Any

from cointrank._base import RESTRICTED_TREND, Effort, InputError
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._estimation.estimator import Estimator
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Procedure
from cointrank._inference.verdicts import reach_verdicts
from cointrank._regression.weights import weighted

LEVEL = 0.01
CLAIMS = {
    "constant": ("the relations have no trend", "A relation seems to have a trend"),
    "restricted-constant": ("the series do not drift", "The series seem to drift"),
}


def restriction_test(procedure: Procedure[Any], rank: int) -> ChiSquareTest | None:
    """Tests the narrower trend. `rank` is the rank that was found under it."""
    trend, n = procedure.spec.trend, len(procedure.sample.names)
    wide = replace(
        procedure,
        spec=replace(procedure.spec, trend=RESTRICTED_TREND),
        asked_orders=procedure.orders,
        plan=Bootstrap(0, "wild", LEVEL, robust=True),
        detrend=None,
    )
    try:
        # Weighted, so that an outlier does not pass for a break in trend.
        if not wide.sample.weighting:
            most = wide.orders[-1]
            wide = replace(wide, sample=weighted(wide.sample, wide.spec, most, ceiling=most))
        verdicts = reach_verdicts(wide, Effort())
        # Where the wider model finds no relation, "constant" is tested on its own ones.
        rank = verdicts.rank or rank * trend.unrestricted
        spec, lags, _ = verdicts.models[rank]
        narrow, free = (
            Estimator(wide.sample, replace(spec, trend=case), lags, rank).fit().loglik
            for case in (trend, RESTRICTED_TREND)
        )
    except InputError:
        return None
    df = (rank if trend.unrestricted else n) * (len(spec.breaks) + 1)
    if not df:
        return None
    statistic = max(2 * (free - narrow), 0.0)
    null, finding = CLAIMS[trend.name]
    wider = f"a restricted trend at rank {rank}"
    test = ChiSquareTest._of(statistic, df, LEVEL, null=null, alternative=wider)
    advice = (
        f"{finding}, which trend={trend.name!r} rules out. The rank and its p-values then cannot "
        "be trusted. Use trend='restricted-trend', the default."
    )
    return replace(test, notes=(advice,)) if test.rejected else test
