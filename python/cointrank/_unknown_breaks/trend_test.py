"""Whether the data bear out a narrower trend than the paper's.

A false restriction hides relations and misplaces breaks. So the rank, the dates and the lags come
from the paper's own model, and the restriction is tested there by likelihood ratio.
"""

from dataclasses import replace
from typing import Any

from cointrank._base import RESTRICTED_TREND, TINY, Effort, InputError
from cointrank._distributions.hypothesis import HypothesisTest
from cointrank._inference.bootstrap import Bootstrap
from cointrank._inference.procedure import Procedure
from cointrank._inference.sequential import first_not_rejected
from cointrank._inference.verdicts import reach_verdicts
from cointrank._regression.fixed_fits import fit_orders

LEVEL = 0.01
CLAIMS = {
    "constant": ("the relations have no trend", "A relation seems to have a trend"),
    "restricted-constant": ("the series do not drift", "The series seem to drift"),
}


def test_restriction(procedure: Procedure[Any], rank: int) -> HypothesisTest | None:
    """`rank` is the one found under the restriction."""
    from scipy.special import chdtrc, chdtri

    trend, n = procedure.spec.trend, len(procedure.sample.names)
    wide = replace(
        procedure,
        spec=replace(procedure.spec, trend=RESTRICTED_TREND),
        asked_orders=procedure.orders,
        plan=Bootstrap(0, None, LEVEL, robust=True),
        detrend=None,
    )
    try:
        # Weighted, so that an outlier does not pass for a break in trend.
        wide = wide.weighted()
        verdicts = reach_verdicts(wide, Effort())
        rank = max(rank, first_not_rejected(verdicts.decisions))
        spec, lags, _ = verdicts.models[rank]
        narrow, free = (
            fit_orders(wide.sample, replace(spec, trend=case), [lags]).item(rank)
            for case in (trend, RESTRICTED_TREND)
        )
    except InputError:
        return None
    df = (rank if trend.unrestricted else n) * (len(spec.breaks) + 1)
    if not df:
        return None
    statistic = max((wide.sample.rows - lags) * (narrow - free), 0.0)
    pvalue, (null, finding) = max(float(chdtrc(df, statistic)), TINY), CLAIMS[trend.name]
    advice = (
        f"{finding}, which trend={trend.name!r} rules out. The rank and its p-values then cannot "
        "be trusted. Use trend='restricted-trend', the default."
    )
    return HypothesisTest(
        statistic=statistic,
        pvalue=pvalue,
        critical_value=float(chdtri(df, LEVEL)),
        rejected=pvalue < LEVEL,
        pvalue_source="exact",
        asymptotic_pvalue=pvalue,
        null=null,
        alternative=f"a restricted trend at rank {rank}",
        significance=LEVEL,
        notes=(advice,) * (pvalue < LEVEL),
        _facts=(("p-value", f"chi-square({df})"),),
    )
