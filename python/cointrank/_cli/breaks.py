"""`cointrank breaks`: whether the level or trend of the series in a file broke, and when."""

import argparse
from dataclasses import replace

from cointrank._base import TRENDS, InputError, listed
from cointrank._break_tests.statistic import KINDS
from cointrank._break_tests.steps import break_test
from cointrank._cli.inputs import Inputs, add_input_options, given, read_inputs
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, outputs_of
from cointrank._cli.rank import REGRESSION, SIMULATION, add_regression_options
from cointrank._rank_tests.calls import johansen, rank_test
from cointrank._regression.resampling import RESAMPLES

OF_DATA = "robust", "seasons", "sessions", "gaps"
PASSED_ON = ("kind", "trend", "trim", "significance", *OF_DATA, *SIMULATION)
HELP = "test for a break in level or trend"
DESCRIPTION = (
    "Test for a break in level or trend, at an unknown date unless --at names "
    "one. The rank and lags are those that `cointrank test` finds, unless they are given."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument_group("model").add_argument
    add("--rank", type=int, metavar="R", help="cointegration rank (default: chosen)")
    add_regression_options(add)
    trends = [name for name, case in TRENDS.items() if case.restricted]
    add("--trend", choices=trends, help="default: restricted-trend")
    add = parser.add_argument_group("test").add_argument
    add("--kind", choices=KINDS, help="what may break (default: both)")
    add("--at", metavar="DATE", help="first observation of the new regime (default: searched)")
    add("--trim", type=float, metavar="SHARE", help="not searched at each end (default: 0.15)")
    add("--significance", type=float, metavar="LEVEL", help="default: 0.05")
    add("--bootstrap", type=int, metavar="B", help="simulated samples (default: 999)")
    add("--resample", choices=RESAMPLES, help="their errors (default: wild)")
    add("--seed", type=int, help="for the simulation")
    add("--n-jobs", type=int, metavar="N", help="threads (default: all processors)")
    add_output_options(parser)


def run(options: argparse.Namespace) -> Outputs:
    check_destinations(options)
    if options.at is not None and options.trim is not None:
        raise InputError("--trim is for a break at an unknown date. Drop it, or drop --at.")
    inputs = read_inputs(options)
    at = None if options.at is None else inputs.labels([options.at])[0]
    rank, lags, notes = _rank_and_lags(inputs, options, at)
    passed_on = {"exog": inputs.exog, "dummies": inputs.dummies, **given(options, *PASSED_ON)}
    result = break_test(inputs.data, rank=rank, lags=lags, at=at, **passed_on)
    result = replace(result, notes=(*inputs.notes, *notes, *result.notes))
    return outputs_of(f"Break test of {listed(result.names)}", result)


def _rank_and_lags(
    inputs: Inputs, options: argparse.Namespace, at: str | int | None
) -> tuple[int, int, list[str]]:
    """A rank or lag order that is not given comes from a rank test that allows for the break."""
    missing = [name for name in ("rank", "lags") if vars(options)[name] is None]
    if not missing:
        return options.rank, options.lags, []
    shared = given(options, *REGRESSION, "significance", "gaps")
    shared |= {"exog": inputs.exog, "dummies": inputs.dummies}
    if at is None:
        found, source = rank_test(inputs.data, **shared), "the SC-VECM rank test"
    else:
        found = johansen(inputs.data, breaks=at, **shared, **given(options, "trend"))
        source = "Johansen's test with this break"
    rank = found.rank if options.rank is None else options.rank
    # Each rank has its own lag order. A rank out of range is for `break_test` to refuse.
    lags = found._verdicts.models[rank].lags if 0 <= rank <= len(found.names) else found.lags
    return rank, lags, [f"The {listed(missing)} came from {source}."]
