"""`cointrank forecast`: from a file or a saved model to forecasts."""

import argparse
from dataclasses import replace

from cointrank._averaging.model import AutoVECM, auto_vecm
from cointrank._base import listed
from cointrank._cli import rank
from cointrank._cli.fleet import run_fleet
from cointrank._cli.inputs import LOGGED, add_input_options, aggregation, given, read_inputs, refuse
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations, flat_table
from cointrank._cli.saved import (
    brought_up_to_date,
    is_saved_model,
    load_model,
    read_given_file,
    read_scenario,
)
from cointrank._fleet.model import Fleet
from cointrank._inference.rank_result import RankResult
from cointrank._report import Report
from cointrank._report.page import Section, section_of
from cointrank._vecm.model import VECM

FORECAST_OPTIONS = ("coverage", "bootstrap", "seed")
IN_LOGARITHMS = (
    "The forecasts are in natural logarithms. The exponential of each figure gives the median and "
    "the bounds in the series' own units."
)
CANNOT_CHANGE = "cannot change a saved model. Drop it, or fit again from the data."

HELP = "fit a model and forecast"
DESCRIPTION = (
    "Forecast from an average of models (--auto), or from the one that `cointrank "
    "test` selects. If the first FILE is a saved model, forecast from that, after adding the "
    "new rows of any other FILE. With --by, forecast each group of a long file on its own."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    rank.add_rank_options(parser)
    add = parser.add_argument_group("forecast").add_argument
    meaning = "average many models, which forecasts better; with --log, in the series' own units"
    add("--auto", action="store_true", default=None, help=meaning)
    meaning = "columns that tell groups apart; each group gets an average, with its gaps filled"
    add("--by", nargs="+", default=[], metavar="NAME", help=meaning)
    add("--given", metavar="FILE", help="values that some series are to take, to condition on")
    add("--dates", nargs="+", metavar="DATE", help="of the steps, if holidays lie among them")
    add("--steps", type=int, default=8, metavar="N", help="periods ahead (default: 8)")
    add("--coverage", type=float, metavar="SHARE", help="of the intervals (default: 0.95)")
    add("--rank", type=int, metavar="R", help="cointegration rank (default: as tested)")
    add("--scenario", metavar="FILE", help="future values of --exog and --dummies")
    add_output_options(parser, "the forecasts", save="keep the model")


def run(options: argparse.Namespace) -> Outputs:
    is_saved = is_saved_model(options.files[0])
    check_destinations(options, loads_model=is_saved)
    saved = _saved(options) if is_saved else None
    if isinstance(saved, Fleet) or (saved is None and options.by):
        require_no_choices(options, "n_jobs")
        return run_fleet(options, saved)
    test, model, notes = _from_data(options) if saved is None else _from_saved(saved, options)
    model = replace(model, _source=model._source._replace(aggregation=aggregation(options)))

    exog, dummies = read_scenario(model, options)
    cells = read_given_file(model, options)
    own = given(options, "dates", *FORECAST_OPTIONS)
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
        if not model._sample.has_data:
            fitted = [Section("The model", model._report())]
        elif isinstance(model, VECM):
            fitted = rank.model_sections(model)
        else:
            fitted = [section_of("The model", model)]
        return [section_of("", forecast)._replace(report=report()), *tested, *fitted]

    title = f"Forecast of {listed(model.names)}"
    return Outputs(title, report, plain, sections, lambda: flat_table(forecast), model._file)


def _from_data(options: argparse.Namespace) -> tuple[RankResult | None, VECM | AutoVECM, list[str]]:
    if options.auto:
        require_no_choices(options)
        inputs = read_inputs(argparse.Namespace(**vars(options) | {"log": False}))
        companions = {
            "exog": inputs.exog,
            "dummies": inputs.dummies,
            **given(options, "seasons", "gaps"),
        }
        average = auto_vecm(inputs.data, log=options.log, **companions)
        return None, average, [*inputs.notes, *average.notes]
    test = rank.find_rank(read_inputs(options), options)
    model = test.fit(**given(options, "rank"))
    return test, model, [*test._all_notes(), *model.notes]


def require_no_choices(options: argparse.Namespace, *allowed: str) -> None:
    """The averaged model is robust, and settles its own ranks, lags and breaks."""
    allowed += ("seasons", "robust")
    choices = [name for name in (*rank.MODEL_OPTIONS, "rank") if name not in allowed]
    refuse(options, choices, "is for the classical model, and not the average. Drop it.")


def _saved(options: argparse.Namespace) -> VECM | AutoVECM | Fleet:
    fixed = [name for name in rank.MODEL_OPTIONS if name not in (*FORECAST_OPTIONS, "n_jobs")]
    refuse(options, [*fixed, "rank", "exog", "dummies"], CANNOT_CHANGE)
    return load_model(options.files[0])


def _from_saved(
    model: VECM | AutoVECM, options: argparse.Namespace
) -> tuple[None, VECM | AutoVECM, list[str]]:
    refuse(options, ["by", "columns", "n_jobs"], CANNOT_CHANGE)
    if isinstance(model, AutoVECM):
        require_no_choices(options)
    else:
        refuse(options, ["auto"], CANNOT_CHANGE)
    model, notes = brought_up_to_date(model, options)
    return None, model, [*model.notes, *notes]
