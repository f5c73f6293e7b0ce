"""`cointrank screen`: every pair, or larger group, of the series in some files."""

import argparse
from functools import partial

from cointrank._base import InputError, validate
from cointrank._batch.options import RESIDUAL_METHODS
from cointrank._batch.screen import plot_screen, screen
from cointrank._batch.screen_report import screen_report
from cointrank._cli import rank
from cointrank._cli.inputs import add_input_options, given, read_inputs
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations
from cointrank._rank_tests.options import DEFAULT
from cointrank._report.page import MOST_PLOTTED, Section
from cointrank._report.records import as_records

HELP = "test every pair of many series"
DESCRIPTION = "Test every pair, or larger group, of the series, each over its common span."


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser, companions=())
    rank.add_rank_options(parser, one_system=False)
    add = parser.add_argument_group("screen").add_argument
    add("--size", type=int, default=2, metavar="N", help="series in a group (default: 2)")
    meaning = "test on the early rows, and follow each relation on this last share of them"
    add("--holdout", type=float, metavar="SHARE", help=meaning)
    add("--top", type=int, default=20, metavar="N", help="groups to show (default: 20)")
    add_output_options(parser, "every group")


def run(options: argparse.Namespace) -> Outputs:
    check_destinations(options)
    top = validate.whole_number("--top", options.top, 1)
    if options.method not in RESIDUAL_METHODS:
        rank.require_one_method(options)
    inputs = read_inputs(options)
    if inputs.data.shape[1] < options.size:
        raise InputError(f"There are fewer than {options.size} series. Add some, or lower --size.")
    table = screen(
        inputs.data,
        size=options.size,
        **given(options, "holdout", "gaps", "shift", *rank.MODEL_OPTIONS),
    )
    notes = [*inputs.notes, *table.attrs["notes"]]
    report = partial(screen_report, table, options.significance or DEFAULT.significance, top, notes)

    def plain() -> dict[str, object]:
        warnings = table.attrs["warnings"]
        return {"groups": as_records(table), "warnings": warnings, "notes": notes}

    def sections() -> list[Section]:
        plot = partial(plot_screen, table, inputs.data, top=min(top, MOST_PLOTTED))
        return [Section("", report(), plot if table["discovery"].any() else None)]

    title = f"Screen of {inputs.data.shape[1]} series"
    return Outputs(title, report, plain, sections, lambda: table)
