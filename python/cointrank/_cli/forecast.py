"""`cointrank forecast`: from a file or a saved model to forecasts."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import replace

from cointrank._averaging.loading import load
from cointrank._averaging.model import AutoVECM, auto_vecm
from cointrank._base import InputError, listed
from cointrank._cli import rank
from cointrank._cli.inputs import LOGGED, add_input_options, given, read_inputs
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, flat_table
from cointrank._cli.saved import (
    brought_up_to_date,
    is_saved_model,
    read_given_file,
    read_scenario,
    with_log_flag,
)
from cointrank._inference.rank_result import RankResult
from cointrank._report import Report
from cointrank._report.page import Section, section_of
from cointrank._vecm.model import VECM

OWN = ("coverage", "bootstrap", "seed")
IN_LOGARITHMS = (
    "The forecasts are in natural logarithms. The exponential of each figure gives the median and "
    "the bounds in the series' own units."
)


def add_parser(new_parser: Callable[..., argparse.ArgumentParser]) -> argparse.ArgumentParser:
    parser = new_parser(
        "forecast",
        help="fit a model and forecast",
        description="Forecast from an average of models (--auto), or from the one that `cointrank "
        "test` selects. If the first FILE is a saved model, forecast from that, after adding the "
        "new rows of any other FILE.",
    )
    add_input_options(parser)
    rank.add_rank_options(parser)
    add = parser.add_argument_group("forecast").add_argument
    meaning = "average many models, which forecasts better; with --log, in the series' own units"
    add("--auto", action="store_true", default=None, help=meaning)
    add("--given", metavar="FILE", help="values that some series are to take, to condition on")
    add("--dates", nargs="+", metavar="DATE", help="of the steps, if holidays lie among them")
    add("--steps", type=int, default=8, metavar="N", help="periods ahead (default: 8)")
    add("--coverage", type=float, metavar="SHARE", help="of the intervals (default: 0.95)")
    add("--rank", type=int, metavar="R", help="cointegration rank (default: as tested)")
    add("--scenario", metavar="FILE", help="future values of --exog and --dummies")
    add_output_options(parser, "the forecasts")(
        "--save", metavar="MODEL.json", help="keep the model"
    )
    return parser


def run(options: argparse.Namespace) -> Outputs:
    is_saved = is_saved_model(options.files[0])
    check_destinations(options, loads_model=is_saved)
    test, model, notes = _from_saved(options) if is_saved else _from_data(options)

    exog, dummies = read_scenario(model, options)
    cells = read_given_file(model, options)
    own = given(options, "dates", *OWN)
    forecast = model.forecast(options.steps, exog=exog, dummies=dummies, given=cells, **own)
    notes = [model._verdict(), *notes, *forecast.notes, *[IN_LOGARITHMS] * model._sample.shows_logs]
    forecast = replace(forecast, notes=tuple(dict.fromkeys(notes)))
    # Where the test and its model have a warning of one kind, the test's says more.
    of_test = test.warnings if test else ()
    codes = {warning.code for warning in of_test}
    replaced = {warning for warning in model.warnings if warning.code in codes} if test else set()
    warnings = [*(warning for warning in forecast.warnings if warning not in replaced), *of_test]

    def report() -> Report:
        repeated = {*test._all_notes()} - {*test._printed_notes()} if test else set()
        repeated.add(LOGGED)
        printed = [note for note in forecast.notes if note not in repeated]
        return forecast._report()._replace(notes=printed, warnings=list(map(str, warnings)))

    def plain() -> dict[str, object]:
        return forecast.to_dict() | {"warnings": [warning.to_dict() for warning in warnings]}

    def sections() -> list[Section]:
        tested = [section_of("Cointegration rank", test)] if test else []
        return [
            section_of("", forecast)._replace(report=report()),
            *tested,
            *(
                rank.model_sections(model)
                if isinstance(model, VECM)
                else [section_of("The model", model)]
            ),
        ]

    title = f"Forecast of {listed(model.names)}"
    return Outputs(
        title, report, plain, sections, lambda: flat_table(forecast.to_frame()), model._file
    )


def _from_data(options: argparse.Namespace) -> tuple[RankResult | None, VECM | AutoVECM, list[str]]:
    if options.auto:
        require_no_choices(options)
        inputs = read_inputs(argparse.Namespace(**vars(options) | {"log": False}))
        companions = {"exog": inputs.exog, "dummies": inputs.dummies, **given(options, "seasons")}
        average = auto_vecm(inputs.data, log=options.log, **companions)
        return None, average, [*inputs.notes, *average.notes]
    test = rank.find_rank(read_inputs(options), options)
    model = test.fit(**given(options, "rank"))
    return test, model, [*test._all_notes(), *model.notes]


def require_no_choices(options: argparse.Namespace, *allowed: str) -> None:
    """The averaged model is robust, and settles its own ranks, lags and breaks."""
    for name in given(options, *rank.MODEL_OPTIONS, "rank").keys() - {
        "seasons",
        "robust",
        *allowed,
    }:
        raise InputError(
            f"{rank.flag(name)} is for the classical model, and not the average. Drop it."
        )


def _from_saved(options: argparse.Namespace) -> tuple[None, VECM | AutoVECM, list[str]]:
    fixed = given(options, *rank.MODEL_OPTIONS, "rank", "columns", "exog", "dummies")
    for name in (name for name in fixed if name not in OWN):
        raise InputError(
            f"{rank.flag(name)} cannot change a saved model. Drop it, or fit again from the data."
        )
    model = load(options.files[0])
    if isinstance(model, AutoVECM):
        require_no_choices(options)
    elif options.auto:
        raise InputError("--auto cannot change a saved model. Drop it, or fit again from the data.")
    model, notes = brought_up_to_date(with_log_flag(model, options), options)
    return None, model, [*model.notes, *notes]
