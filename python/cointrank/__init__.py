"""Cointegration analysis for series that may have structural breaks.

Start with `rank_test`. In every function rows are time and columns are series in levels, `lags`
is the order of the VAR in levels, and a break is named by the first observation of its new regime.
"""

from cointrank import datasets
from cointrank._ardl.bounds import BoundsTest
from cointrank._ardl.model import ARDL
from cointrank._ardl.steps import ardl
from cointrank._averaging.backtest import backtest
from cointrank._averaging.model import AutoVECM, auto_vecm
from cointrank._averaging.scores import Backtest
from cointrank._base.errors import InputError
from cointrank._base.version import __version__ as __version__
from cointrank._batch.monte_carlo import monte_carlo
from cointrank._batch.result import BatchResult
from cointrank._batch.rolling import plot_rolling, rolling
from cointrank._batch.screen import plot_screen, screen
from cointrank._batch.stacks import johansen_many, rank_test_many
from cointrank._break_tests.result import BreakResult
from cointrank._break_tests.steps import break_test
from cointrank._checks.warning import AssumptionWarning
from cointrank._common_trends.decomposition import CommonTrends
from cointrank._common_trends.discovery import PriceDiscovery
from cointrank._diagnostics.stability import Stability
from cointrank._distributions.gamma import NullDistribution
from cointrank._distributions.hypothesis import ChiSquareTest, HypothesisTest
from cointrank._distributions.null import null_distribution
from cointrank._drift.model import KalmanRelation
from cointrank._drift.steps import kalman_relation
from cointrank._equations.long_run import LongRun, long_run
from cointrank._equations.orders import UnitRoots
from cointrank._equations.residual_test import ResidualTest, engle_granger
from cointrank._equations.shift_test import ShiftTest, gregory_hansen
from cointrank._equations.unit_roots import unit_roots
from cointrank._files.read import read_table
from cointrank._fleet.loading import load
from cointrank._fleet.model import Fleet, auto_vecm_many
from cointrank._forecasts.forecast import Forecast
from cointrank._inference.break_search import BreakSearch
from cointrank._inference.rank_result import RankResult
from cointrank._inference.sequential import RankTest
from cointrank._known_breaks.interventions import intervention_terms
from cointrank._known_breaks.unit_root import UnitRootResult, unit_root_test
from cointrank._monitoring.monitor import Monitor
from cointrank._panels.long_run import PanelLongRun, panel_long_run
from cointrank._panels.rank import PanelRankResult, panel_rank_test
from cointrank._panels.westerlund import WesterlundTest, westerlund
from cointrank._rank_tests.calls import johansen, rank_test
from cointrank._regimes.result import RegimeResult
from cointrank._regimes.steps import regime_rank_test
from cointrank._report.table import Table, to_latex
from cointrank._shocks.responses import Responses
from cointrank._shocks.structural import StructuralVECM
from cointrank._unknown_breaks.simulate import simulate
from cointrank._vecm.fit import fit
from cointrank._vecm.model import VECM, RestrictionTest

__all__ = [
    "ARDL",
    "VECM",
    "AssumptionWarning",
    "AutoVECM",
    "Backtest",
    "BatchResult",
    "BoundsTest",
    "BreakResult",
    "BreakSearch",
    "ChiSquareTest",
    "CommonTrends",
    "Fleet",
    "Forecast",
    "HypothesisTest",
    "InputError",
    "KalmanRelation",
    "LongRun",
    "Monitor",
    "NullDistribution",
    "PanelLongRun",
    "PanelRankResult",
    "PriceDiscovery",
    "RankResult",
    "RankTest",
    "RegimeResult",
    "ResidualTest",
    "Responses",
    "RestrictionTest",
    "ShiftTest",
    "Stability",
    "StructuralVECM",
    "Table",
    "UnitRootResult",
    "UnitRoots",
    "WesterlundTest",
    "ardl",
    "auto_vecm",
    "auto_vecm_many",
    "backtest",
    "break_test",
    "datasets",
    "engle_granger",
    "fit",
    "gregory_hansen",
    "intervention_terms",
    "johansen",
    "johansen_many",
    "kalman_relation",
    "load",
    "long_run",
    "monte_carlo",
    "null_distribution",
    "panel_long_run",
    "panel_rank_test",
    "plot_rolling",
    "plot_screen",
    "rank_test",
    "rank_test_many",
    "read_table",
    "regime_rank_test",
    "rolling",
    "screen",
    "simulate",
    "to_latex",
    "unit_root_test",
    "unit_roots",
    "westerlund",
]

# Pickles and tracebacks then name the public path, which outlives any move of the private ones.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
