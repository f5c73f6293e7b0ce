"""Cointegration analysis for series that may have structural breaks.

Start with `rank_test`. In every function rows are time and columns are series in levels, `lags`
is the order of the VAR in levels, and a break is named by the first observation of its new regime.
"""

from cointrank import datasets
from cointrank._breaks.results import BreakResult
from cointrank._breaks.wald import break_test
from cointrank._distributions.gamma import NullDistribution
from cointrank._distributions.null import null_distribution
from cointrank._errors import InputError
from cointrank._rank.hypothesis import HypothesisTest
from cointrank._rank.known_breaks import johansen
from cointrank._rank.regimes import RegimeResult, regime_rank_test
from cointrank._rank.results import BreakSearch, RankResult, RankTest
from cointrank._rank.unit_root import UnitRootResult, unit_root_test
from cointrank._rank.unknown_break import rank_test
from cointrank._regression.interventions import intervention_terms
from cointrank._simulate import simulate

__version__ = "0.1.0"

__all__ = [
    "BreakResult",
    "BreakSearch",
    "HypothesisTest",
    "InputError",
    "NullDistribution",
    "RankResult",
    "RankTest",
    "RegimeResult",
    "UnitRootResult",
    "break_test",
    "datasets",
    "intervention_terms",
    "johansen",
    "null_distribution",
    "rank_test",
    "regime_rank_test",
    "simulate",
    "unit_root_test",
]

# Pickles and tracebacks then name the public path, which outlives any move of the private ones.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
