"""`cointrank screen`: every pair, or larger group, of the series in some files."""

import argparse
from collections.abc import Callable
from functools import partial

from cointrank._base import InputError, validate
from cointrank._batch.screen import screen
from cointrank._batch.screen_report import screen_report
from cointrank._cli import rank
from cointrank._cli.inputs import add_input_options, given, read_inputs
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations
from cointrank._report.page import Section
from cointrank._report.records import as_records


def add_parser(new_parser: Callable[..., argparse.ArgumentParser]) -> argparse.ArgumentParser:
    parser = new_parser(
        "screen",
        help="test every pair of many series",
        description="Test every pair, or larger group, of the series, each over its common span.",
    )
    add_input_options(parser, companions=False)
    rank.add_rank_options(parser, one_system=False)
    add = parser.add_argument_group("screen").add_argument
    add("--size", type=int, default=2, metavar="N", help="series in a group (default: 2)")
    add("--top", type=int, default=20, metavar="N", help="groups to show (default: 20)")
    add_output_options(parser, "every group")
    return parser


def run(options: argparse.Namespace) -> Outputs:
    check_destinations(options, options.files)
    top = validate.whole_number("--top", options.top, 1)
    rank.require_one_method(options)
    inputs = read_inputs(options)
    if inputs.data.shape[1] < options.size:
        raise InputError(f"There are fewer than {options.size} series. Add some, or lower --size.")
    table = screen(inputs.data, size=options.size, **given(options, *rank.MODEL_OPTIONS))
    report = partial(screen_report, table, options.significance or 0.05, top, inputs.notes)

    def plain() -> dict[str, object]:
        return {"groups": as_records(table), "notes": inputs.notes}

    title = f"Screen of {inputs.data.shape[1]} series"
    return Outputs(title, report, plain, lambda: [Section("", report())], lambda: table)
