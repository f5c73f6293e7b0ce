"""`cointrank test`: the cointegration rank of the series in a file."""

import argparse
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cointrank._cli.inputs import Inputs, add_input_options, read_inputs
from cointrank._distributions.limit import STATISTICS
from cointrank._errors import InputError
from cointrank._rank.known_breaks import johansen
from cointrank._rank.procedures import METHODS
from cointrank._rank.results import RankResult
from cointrank._rank.unknown_break import rank_test
from cointrank._trends import TRENDS

SHARED = ("lags", "max_lags", "seasons", "significance")
SEARCH_ONLY = ("method", "trim")
JOHANSEN_ONLY = ("trend", "statistic", "detrend", "bootstrap", "seed")


def add_parser(new_parser: Callable[..., argparse.ArgumentParser]) -> argparse.ArgumentParser:
    parser = new_parser(
        "test",
        help="find the cointegration rank",
        description="Find the cointegration rank. A trend break is sought at an unknown date, "
        "unless --break or --method johansen fixes the model.",
    )
    add_input_options(parser)
    add_rank_options(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    return parser


def add_rank_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add(
        "--method",
        choices=(*METHODS, "johansen"),
        help="default: sc-vecm, or johansen with --break",
    )
    add("--lags", type=int, metavar="P", help="order of the VAR in levels (default: chosen)")
    add("--max-lags", type=int, metavar="P", help="largest order to choose from (default: 4)")
    add("--trim", type=float, metavar="SHARE", help="not searched at each end (default: 0.2)")
    add("--seasons", type=int, metavar="N", help="add centred dummies for N seasons")
    add("--significance", type=float, metavar="LEVEL", help="of each test (default: 0.05)")
    add = parser.add_argument_group("known breaks, or none").add_argument
    add(
        "--break",
        dest="breaks",
        action="append",
        default=[],
        metavar="DATE",
        help="first observation of a new regime; repeat it for more",
    )
    add("--trend", choices=list(TRENDS), help="default: restricted-trend")
    add("--statistic", choices=STATISTICS, help="default: trace")
    add("--detrend", choices=["gls"], help="remove the deterministic part before testing")
    add("--bootstrap", type=int, metavar="B", help="bootstrap samples for p-values, such as 999")
    add("--seed", type=int, help="for anything simulated")


def run(options: argparse.Namespace) -> str:
    result = find_rank(read_inputs(options), options)
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) if options.json else str(result)


def find_rank(inputs: Inputs, options: argparse.Namespace) -> RankResult:
    def given(*names: str) -> dict[str, Any]:
        return {name: vars(options)[name] for name in names if vars(options)[name] is not None}

    common = {"dummies": inputs.dummies, **given(*SHARED)}
    if options.breaks or options.method == "johansen":
        for name, value in given(*SEARCH_ONLY).items():
            if value != "johansen":
                raise InputError(f"--{name} {value} is for a break at an unknown date. Drop it.")
        breaks = inputs.labels(options.breaks)
        result = johansen(
            inputs.data, breaks=breaks, exog=inputs.exog, **common, **given(*JOHANSEN_ONLY)
        )
    else:
        for name in [*given(*JOHANSEN_ONLY), *["exog"] * bool(options.exog)]:
            raise InputError(f"--{name} needs a fixed model: add --break or --method johansen.")
        result = rank_test(inputs.data, **common, **given(*SEARCH_ONLY))
    return replace(result, notes=(*inputs.notes, *result.notes))
