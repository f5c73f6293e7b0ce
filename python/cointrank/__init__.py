"""Cointegration analysis for series that may have structural breaks.

Start with `rank_test`. In every function rows are time and columns are series in levels, `lags`
is the order of the VAR in levels, and a break is named by the first observation of its new regime.
"""

from cointrank import datasets
from cointrank._batch.monte_carlo import monte_carlo
from cointrank._batch.result import BatchResult
from cointrank._batch.rolling import plot_rolling, rolling
from cointrank._batch.screen import screen
from cointrank._batch.stacks import johansen_many, rank_test_many
from cointrank._breaks.results import BreakResult
from cointrank._breaks.wald import break_test
from cointrank._checks.warning import AssumptionWarning
from cointrank._distributions.gamma import NullDistribution
from cointrank._distributions.null import null_distribution
from cointrank._errors import InputError
from cointrank._files.read import read_table
from cointrank._model.fit import fit
from cointrank._model.forecast import Forecast
from cointrank._model.responses import Responses
from cointrank._model.storage import load
from cointrank._model.vecm import VECM, RestrictionTest
from cointrank._rank.break_search import BreakSearch
from cointrank._rank.hypothesis import HypothesisTest
from cointrank._rank.known_breaks import johansen
from cointrank._rank.regimes import RegimeResult, regime_rank_test
from cointrank._rank.results import RankResult, RankTest
from cointrank._rank.unit_root import UnitRootResult, unit_root_test
from cointrank._rank.unknown_break import rank_test
from cointrank._regression.interventions import intervention_terms
from cointrank._simulate import simulate

__version__ = "0.1.0"

__all__ = [
    "VECM",
    "AssumptionWarning",
    "BatchResult",
    "BreakResult",
    "BreakSearch",
    "Forecast",
    "HypothesisTest",
    "InputError",
    "NullDistribution",
    "RankResult",
    "RankTest",
    "RegimeResult",
    "Responses",
    "RestrictionTest",
    "UnitRootResult",
    "break_test",
    "datasets",
    "fit",
    "intervention_terms",
    "johansen",
    "johansen_many",
    "load",
    "monte_carlo",
    "null_distribution",
    "plot_rolling",
    "rank_test",
    "rank_test_many",
    "read_table",
    "regime_rank_test",
    "rolling",
    "screen",
    "simulate",
    "unit_root_test",
]

# Pickles and tracebacks then name the public path, which outlives any move of the private ones.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
