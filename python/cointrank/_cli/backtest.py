"""`cointrank backtest`: how a model would have forecast the series in a file."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from cointrank._averaging.backtest import backtest
from cointrank._averaging.model import auto_vecm
from cointrank._base import listed
from cointrank._cli import rank
from cointrank._cli.forecast import require_no_choices
from cointrank._cli.inputs import Inputs, add_input_options, given, read_inputs
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, outputs_of
from cointrank._vecm.model import VECM

HELP = "score forecasts out of sample"
DESCRIPTION = (
    "Fit a model at each of several past dates, and score its forecasts beside a "
    "random walk's. With --log, the scores are those of the logarithms."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument_group("backtest").add_argument
    meaning = "the average of forecast --auto (default), or the VECM that the options below select"
    add("--model", choices=("auto", "vecm"), default="auto", help=meaning)
    add("--auto", dest="model", action="store_const", const="auto", help="the same as --model auto")
    add("--steps", type=int, default=8, metavar="N", help="periods ahead (default: 8)")
    add("--origins", type=int, metavar="N", help="in the sample's second half (default: 12)")
    add("--coverage", type=float, metavar="SHARE", help="of the intervals (default: 0.9)")
    add("--rank", type=int, metavar="R", help="cointegration rank of the VECM (default: as tested)")
    rank.add_rank_options(parser)
    add_output_options(parser, "every forecast")


def run(options: argparse.Namespace) -> Outputs:
    check_destinations(options)
    model: Callable[..., Any] = partial(_classical, options)
    if options.model == "auto":
        require_no_choices(options, "n_jobs")
        model = partial(auto_vecm, **given(options, "seasons"))
    inputs = read_inputs(options)
    result = backtest(
        inputs.data,
        model=model,
        exog=inputs.exog,
        dummies=inputs.dummies,
        **given(options, "steps", "origins", "coverage", "gaps", "n_jobs"),
    )
    result = replace(result, notes=(*inputs.notes, *result.notes))
    title = f"Backtest of {listed(result.names)}"
    return outputs_of(title, result)._replace(table=lambda: result.errors)


def _classical(
    options: argparse.Namespace, data: Any, exog: Any = None, dummies: Any = None
) -> VECM:
    return rank.find_rank(Inputs(data, exog, dummies, []), options).fit(**given(options, "rank"))
