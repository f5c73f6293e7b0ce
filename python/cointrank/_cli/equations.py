"""The commands that stand for one function, and have its arguments as their flags."""

import argparse
import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from cointrank._ardl.model import ARDL
from cointrank._ardl.steps import ardl
from cointrank._base import TRENDS, listed
from cointrank._cli.groups import read_groups
from cointrank._cli.inputs import add_input_options, flag, given, read_inputs, refuse
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, flat_table
from cointrank._distributions.limit import STATISTICS
from cointrank._drift.steps import kalman_relation
from cointrank._equations.equation import TERMS
from cointrank._equations.long_run import long_run
from cointrank._equations.residual_test import engle_granger
from cointrank._equations.shift_test import gregory_hansen
from cointrank._equations.shifts import SHIFTS
from cointrank._equations.unit_roots import unit_roots
from cointrank._panels.long_run import panel_long_run
from cointrank._panels.rank import panel_rank_test
from cointrank._panels.westerlund import westerlund
from cointrank._regimes.steps import regime_rank_test
from cointrank._regression.criteria import CRITERIA
from cointrank._regression.resampling import RESAMPLES
from cointrank._report import Report
from cointrank._report.page import Section, section_of
from cointrank._unknown_breaks.steps import METHODS
from cointrank._vecm.report import diagnostics_report

MULTIPLIER_STEPS = 24
# How each argument is given at the command line. The help adds the function's own default.
FLAGS: dict[str, dict[str, Any]] = {
    "by": {"nargs": "+", "required": True, "metavar": "NAME", "help": "the column with the units"},
    "method": {"help": "the method"},
    "statistic": {"help": "the statistic that decides"},
    "trend": {"choices": list(TERMS), "help": "the deterministic terms"},
    "lags": {"type": int, "metavar": "P", "help": "the order in levels (default: chosen)"},
    "max_lags": {"type": int, "metavar": "P", "help": "the largest order to choose from"},
    "min_lags": {
        "type": int,
        "metavar": "P",
        "help": "the least order to choose from (default: 0)",
    },
    "lag_criterion": {"choices": list(CRITERIA), "help": "what chooses it"},
    "leads": {"type": int, "metavar": "N", "help": "the number of the regressors' later changes"},
    "bandwidth": {
        "type": int,
        "metavar": "N",
        "help": "lags in a long-run variance (default: chosen)",
    },
    "kind": {
        "choices": ["both", "level", "trend"],
        "help": "what breaks in Zivot and Andrews' test",
    },
    "asymmetric": {
        "nargs": "+",
        "metavar": "NAME",
        "help": "regressors whose rises and falls may differ",
    },
    "shift": {"choices": list(SHIFTS), "help": "what may shift in Gregory and Hansen's test"},
    "breaks": {
        "action": "append",
        "dest": "breaks",
        "metavar": "DATE",
        "help": "first observation of a new regime (default: sought)",
    },
    "trim": {"type": float, "metavar": "SHARE", "help": "the least share in any regime"},
    "robust": {
        "action": "store_true",
        "default": None,
        "help": "weight the rows for outliers and volatility; advised for real data",
    },
    "seasons": {"type": int, "metavar": "N", "help": "add centred dummies for N seasons"},
    "sessions": {
        "action": argparse.BooleanOptionalAction,
        "help": "keep lags from running across the nights of intraday rows",
    },
    "significance": {"type": float, "metavar": "LEVEL", "help": "of each test"},
    "bootstrap": {"type": int, "metavar": "B", "help": "bootstrap samples for p-values"},
    "resample": {"choices": RESAMPLES, "help": "their errors"},
    "seed": {"type": int, "help": "for anything simulated"},
    "n_jobs": {"type": int, "metavar": "N", "help": "threads (default: all processors)"},
}
FIVE_CASES = {"choices": list(TRENDS), "metavar": "CASE", "help": ", ".join(TRENDS)}
EACH_SERIES = {
    "nargs": "+",
    "help": "the order in levels, for all series or for each (default: chosen)",
}


def _defaults(function: Callable[..., Any]) -> dict[str, Any]:
    arguments = inspect.signature(function).parameters
    return {name: arguments[name].default for name in FLAGS if name in arguments}


class Command(NamedTuple):
    """It stands for a subcommand's module."""

    function: Callable[..., Any]
    title: str
    HELP: str
    own_flags: dict[str, dict[str, Any]]

    @property
    def DESCRIPTION(self) -> str:
        summary = (self.function.__doc__ or "").partition("\n\n")[0]
        return summary + " --columns gives their order." * ("first series" in summary)

    def add_options(self, parser: argparse.ArgumentParser) -> None:
        is_ardl = self.function is ardl
        add_input_options(parser, companions=["--dummies"] * is_ardl)
        group = parser.add_argument_group("model")
        meaning = "take logarithms of these series, in place of --log"
        group.add_argument("--log-only", nargs="+", metavar="NAME", help=meaning)
        for name, default in (
            _defaults(self.function) | (_defaults(ARDL.bounds_test) if is_ardl else {})
        ).items():
            settings = FLAGS[name] | self.own_flags.get(name, {})
            if default and default is not inspect.Parameter.empty:
                settings["help"] += f" (default: {default})"
            group.add_argument(flag(name), **settings)
        is_drifting = self.function is kalman_relation
        add_output_options(parser, "the coefficients and the spread by date" * is_drifting)

    def run(self, options: argparse.Namespace) -> Outputs:
        check_destinations(options)
        arguments = given(options, "gaps", *_defaults(self.function))
        if options.log:
            refuse(options, ["log_only"], "does not go with --log, which is for every series.")
        if "by" in arguments:
            groups, notes = read_groups(options, options.files, options.by, in_order=True)
            result = self.function(groups, log=options.log_only or options.log, **arguments)
        else:
            data, _, dummies, notes = inputs = read_inputs(options)
            if "breaks" in arguments:
                arguments["breaks"] = inputs.labels(options.breaks)
            arguments["log"] = options.log_only or False
            result = self.function(
                data, **arguments, **({} if dummies is None else {"dummies": dummies})
            )
        if isinstance(result, ARDL):
            test = result.bounds_test(**given(options, *_defaults(ARDL.bounds_test)))
            result = replace(result, _test=test)

        def report() -> Report:
            own: Report = result._report()
            return own._replace(notes=[*notes, *own.notes])

        def plain() -> dict[str, Any]:
            own: dict[str, Any] = result.to_dict()
            return own | {"notes": [*notes, *own["notes"]]}

        def sections() -> list[Section]:
            first = section_of("", result)._replace(report=report())
            if not isinstance(result, ARDL):
                return [first]
            checks = Section("Diagnostics", diagnostics_report(result.diagnostics()))
            return [first, checks, section_of("Multipliers", result.multipliers(MULTIPLIER_STEPS))]

        title = f"{self.title} of {listed(result.names)}"
        table = partial(flat_table, result) if "csv" in options else None
        return Outputs(title, report, plain, sections, table)


COMMANDS = {
    "unit-roots": Command(unit_roots, "Unit roots", "find each series' order of integration", {}),
    "engle-granger": Command(
        engle_granger,
        "Residual test",
        "test for cointegration in a regression's residuals",
        {"statistic": {"choices": ["adf", "phillips-ouliaris"]}},
    ),
    "gregory-hansen": Command(
        gregory_hansen,
        "Gregory and Hansen's test",
        "test for a relation that may have shifted",
        {"statistic": {"choices": ["auto", "adf", "error-correction"]}},
    ),
    "regime-rank-test": Command(
        regime_rank_test,
        "Regimes",
        "date a change of regime, and find each regime's rank",
        {"trend": FIVE_CASES, "statistic": {"choices": STATISTICS}},
    ),
    "kalman-relation": Command(
        kalman_relation, "Drifting relation", "follow a relation whose coefficients drift", {}
    ),
    "long-run": Command(
        long_run, "Long run", "estimate one relation", {"method": {"choices": ["dols", "fm-ols"]}}
    ),
    "ardl": Command(
        ardl,
        "ARDL model",
        "fit an ARDL model, with its bounds test",
        {"trend": FIVE_CASES, "lags": EACH_SERIES},
    ),
    "panel-rank-test": Command(
        panel_rank_test,
        "Panel rank test",
        "find the cointegration rank of a panel",
        {"trend": FIVE_CASES, "method": {"choices": [*METHODS, "johansen"]}},
    ),
    "westerlund": Command(
        westerlund,
        "Westerlund's test",
        "test for error correction in a panel",
        {"statistic": {"choices": ["Gt", "Ga", "Pt", "Pa"]}},
    ),
    "panel-long-run": Command(
        panel_long_run,
        "Panel long run",
        "estimate a panel's relation",
        {"method": {"choices": ["pmg", "mean-group"]}, "lags": EACH_SERIES},
    ),
}
