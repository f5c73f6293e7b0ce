"""`cointrank monitor`: whether a saved model's relations still hold on new rows."""

import argparse

from cointrank._base import InputError
from cointrank._cli.inputs import add_input_options, given
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, flat_table
from cointrank._cli.saved import brought_up_to_date, is_saved_model, load_model
from cointrank._report import Report
from cointrank._report.page import Section, section_of
from cointrank._vecm.model import VECM

ALARM = 3
HELP = "watch a saved model's relations on new rows"
DESCRIPTION = (
    "Test whether the relations of a saved model, the first FILE, have stopped "
    "reverting or shifted in the rows after its sample: those saved with it, and the new rows "
    f"of any other FILE. The exit status is {ALARM} if there is an alarm."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser, companions=())
    add = parser.add_argument_group("monitor").add_argument
    meaning = "rows over which false alarms are controlled (default: half the model's sample)"
    add("--horizon", type=int, metavar="N", help=meaning)
    meaning = "the chance of any false alarm in those rows (default: 0.05)"
    add("--significance", type=float, metavar="LEVEL", help=meaning)
    add("--seed", type=int, metavar="N", help="for the simulated boundary (default: 0)")
    meaning = "keep the model with the new rows, which the next run then need not be given"
    add_output_options(parser, "each row's z-scores and evidence", save=meaning)


def run(options: argparse.Namespace) -> Outputs:
    if not is_saved_model(options.files[0]):
        raise InputError(
            f"{options.files[0]} is not a saved model. Make one with `cointrank forecast FILE... "
            "--save MODEL.json`, and give it first."
        )
    check_destinations(options, loads_model=True)
    if options.columns:
        raise InputError("--columns cannot change a saved model. Drop it.")
    model = load_model(options.files[0])
    if not isinstance(model, VECM):
        raise InputError(
            "An averaged model has no one set of relations. Fit one without --auto or --by."
        )
    model, notes = brought_up_to_date(model, options)
    assert isinstance(model, VECM)
    watch = model.monitor(**given(options, "horizon", "significance", "seed"))

    def report() -> Report:
        own = watch._report()
        return own._replace(notes=[*own.notes, *notes])

    def plain() -> dict[str, object]:
        return watch.to_dict() | {"notes": [*watch.notes, *notes]}

    def sections() -> list[Section]:
        return [section_of("", watch)._replace(report=report())]

    status = 0 if watch.alarm is None else ALARM
    return Outputs(
        "Monitor", report, plain, sections, lambda: flat_table(watch), model._file, status
    )
