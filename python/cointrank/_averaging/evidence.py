"""What the robust rank test tells an average: the weights, the likely ranks and any break."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import RESTRICTED_TREND, Effort, Floats, InputError, frozen
from cointrank._data.sample import Sample, Weighting
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression import sample_size
from cointrank._regression.lag_orders import USUAL_CEILING, affordable_order
from cointrank._regression.scan import row_at
from cointrank._regression.specification import Specification
from cointrank._regression.weights import weighted
from cointrank._unknown_breaks.procedure import UnknownBreakTest

# Beyond this the limits would have to be simulated, and relations are too noisy to help.
MOST_TESTED = 20
TRIM = 0.2
# The p-value that earns the next rank half of what is left, and how sharply that share falls.
EVEN_PVALUE = 0.03
SHARPNESS = 0.7
# Only some members have the break, so it may miss the Schwarz criterion by this much.
BREAK_MARGIN = 5.0
UNTESTED = "The members have no relations and no weights."


class RankEvidence(NamedTuple):
    weighting: Weighting | None
    shares: Floats
    """The share of the evidence for each rank from 0 to n."""
    date: int
    """The date of the break at the likeliest rank, or 0."""
    notes: tuple[str, ...] = ()


def rank_evidence(sample: Sample, edge: int) -> RankEvidence:
    """The last `edge` rows take no part, and get the mean weight."""
    found = _tested(sample.between(0, sample.rows - edge) if edge else sample)
    if not (edge and found.weighting):
        return found
    weights = frozen(np.append(found.weighting.weights, np.ones(edge)))
    return found._replace(weighting=replace(found.weighting, weights=weights))


def _tested(sample: Sample) -> RankEvidence:
    """The p-values are the asymptotic ones, which are good enough to apportion shares. A sample too
    short for the search is tested without it, and one too short for that gets rank 0."""
    spec, n = Specification(RESTRICTED_TREND), len(sample.names)
    rank_zero = np.eye(n + 1)[0]
    if not n or sample.rows < 2 * sample_size.rows_needed(sample, spec, 1):
        return RankEvidence(None, rank_zero, 0)
    broken, regime = replace(spec, breaks=(0,)), row_at(TRIM, sample.rows)
    lags = affordable_order(USUAL_CEILING, sample, broken, regime)
    try:
        sample = weighted(sample, spec, lags, ceiling=lags)
    except InputError as collinear:  # Such series cannot be tested, but they can be forecast.
        return RankEvidence(None, rank_zero, 0, (f"{UNTESTED} {collinear}",))
    if len(sample.all_names) > MOST_TESTED:
        return RankEvidence(sample.weighting, rank_zero, 0)

    max_breaks = int(regime >= 2 * sample_size.shortest_regime(broken, lags))
    procedure = UnknownBreakTest(
        sample=sample,
        spec=spec,
        asked_orders=tuple(range(1, lags + 1)),
        plan=Bootstrap(0, "wild", 0.05),
        method="sc-vecm" if max_breaks else "vecm",
        trim=TRIM,
        max_breaks=max_breaks,
    )
    choices = procedure.choose(sample.levels[None], threads=1)
    if choices.singular:
        return RankEvidence(sample.weighting, rank_zero, 0)
    dates, effort = choices.dates[0].tolist(), Effort()
    pvalues = [
        procedure.limits(rank, effort).decide(value, tuple(dates[rank])).pvalue or 0.0
        for rank, value in enumerate(choices.statistics[0].tolist())
    ]
    at_least = np.cumprod([1, *(1 / (1 + (p / EVEN_PVALUE) ** SHARPNESS) for p in pvalues), 0])
    tested = next((rank for rank, pvalue in enumerate(pvalues) if pvalue >= 0.05), n)
    selection, date = choices.evidence, 0
    if max_breaks and np.diff(selection.schwarz[0, :, tested]).item() < BREAK_MARGIN:
        date = int(selection.with_breaks(1).dates[0, tested, 0])
    return RankEvidence(sample.weighting, at_least[:-1] - at_least[1:], date)
