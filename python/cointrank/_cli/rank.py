"""`cointrank test`: the cointegration rank of the series in a file."""

import argparse
from collections.abc import Callable
from dataclasses import replace

from cointrank._base import TRENDS, InputError, effort_from, listed
from cointrank._batch.options import RESIDUAL_METHODS
from cointrank._cli.equations import FLAGS
from cointrank._cli.inputs import Inputs, add_input_options, flag, given, read_inputs, refuse
from cointrank._cli.outputs import Outputs, add_output_options, check_destinations
from cointrank._distributions.limit import STATISTICS
from cointrank._inference.rank_result import RankResult
from cointrank._rank_tests.options import DEFAULT, JOHANSEN_ONLY, SEARCH_ONLY, Options
from cointrank._regression.criteria import CRITERIA
from cointrank._regression.resampling import RESAMPLES
from cointrank._report.page import Section, section_of
from cointrank._unknown_breaks.steps import METHODS
from cointrank._vecm.model import VECM
from cointrank._vecm.report import diagnostics_report

SIMULATION = ("bootstrap", "resample", "seed", "n_jobs")
REGRESSION = ("robust", "lags", "max_lags", "lag_criterion", "seasons", "sessions")
SHARED = (*REGRESSION, "significance", "trend", "detrend", *SIMULATION)
MODEL_OPTIONS = ("method", "breaks", *SHARED, *SEARCH_ONLY, *JOHANSEN_ONLY)
METHOD_HELP = (
    "sc-vecm (the default) dates a break and decides whether to keep it under each null rank; "
    "sc-diff does so once, in first differences; sc-var does so once, under full rank; "
    "break-vecm always keeps a break; vecm never has one; johansen takes known breaks, or none"
)
TREND_HELP = (
    "restricted-trend (the default): series and relations may have trends; constant: the series "
    "drift, but not the relations; restricted-constant: nothing drifts; and with --method "
    "johansen, none or trend"
)
HELP = "find the cointegration rank"
DESCRIPTION = (
    "Find the cointegration rank. A trend break is sought at an unknown date, "
    "unless --break or --method johansen fixes the model."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_rank_options(parser)
    add_output_options(parser)


def add_regression_options(add: Callable[..., object]) -> None:
    meaning = "weight the rows for outliers and volatility; advised for real data"
    add("--robust", action="store_true", default=None, help=meaning)
    add("--lags", type=int, metavar="P", help="order of the VAR in levels (default: chosen)")
    meaning = "largest order to choose from (default: 4; with --robust, by frequency and length)"
    add("--max-lags", type=int, metavar="P", help=meaning)
    add("--lag-criterion", choices=list(CRITERIA), help="what chooses it (default: schwarz)")
    add("--seasons", type=int, metavar="N", help="add centred dummies for N seasons")
    add("--sessions", **FLAGS["sessions"])


def add_rank_options(parser: argparse.ArgumentParser, one_system: bool = True) -> None:
    add = parser.add_argument_group("model").add_argument
    methods, statistics, meaning = [*METHODS, "johansen"], list[str](STATISTICS), METHOD_HELP
    if not one_system:
        methods += RESIDUAL_METHODS
        statistics += ["adf", "phillips-ouliaris", "error-correction"]
        meaning += (
            "; engle-granger tests the residuals of each group's first series, and gregory-hansen "
            "lets that regression shift"
        )
        add("--shift", **FLAGS["shift"])
    add("--method", choices=methods, metavar="NAME", help=meaning)
    add("--trend", choices=list(TRENDS), metavar="CASE", help=TREND_HELP)
    add("--detrend", choices=["gls"], help="remove the deterministic part before testing")
    add_regression_options(add)
    meaning = f"of each test (default: {DEFAULT.significance})"
    add("--significance", type=float, metavar="LEVEL", help=meaning)

    add = parser.add_argument_group("breaks at unknown dates").add_argument
    meaning = f"most breaks to allow, up to 3 (default: {DEFAULT.max_breaks})"
    add("--max-breaks", type=int, metavar="N", help=meaning)
    meaning = f"least share in any regime (default: {DEFAULT.trim})"
    add("--trim", type=float, metavar="SHARE", help=meaning)

    add = parser.add_argument_group("known breaks, or none (--method johansen)").add_argument
    if one_system:
        meaning = "first observation of a new regime; repeat it for more"
        add("--break", dest="breaks", action="append", default=[], metavar="DATE", help=meaning)
    add("--statistic", choices=statistics, help=f"default: {DEFAULT.statistic}")

    add = parser.add_argument_group("simulation").add_argument
    add("--bootstrap", type=int, metavar="B", help="bootstrap samples for p-values, such as 999")
    add("--resample", choices=RESAMPLES, help=f"their errors (default: {DEFAULT.resample})")
    add("--seed", type=int, help="for anything simulated")
    add("--n-jobs", type=int, metavar="N", help="threads (default: all processors)")


def run(options: argparse.Namespace) -> Outputs:
    check_destinations(options)
    result = find_rank(read_inputs(options), options)

    def sections() -> list[Section]:
        fitted = [] if result._undecided else model_sections(result.fit())
        return [section_of("", result), *fitted]

    title = f"Cointegration of {listed(result.names)}"
    return Outputs(title, result._report, result.to_dict, sections)


def model_sections(model: VECM) -> list[Section]:
    def relations() -> object:
        from cointrank._vecm.chart import plot_model

        return plot_model(model._fitted, with_series=False)

    estimates = section_of("The fitted model", model)
    estimates = estimates._replace(plot=relations if estimates.plot and model.rank else None)
    return [estimates, Section("Diagnostics", diagnostics_report(model.diagnostics()))]


def require_one_method(options: argparse.Namespace) -> bool:
    """Returns whether the model is fixed. Raises if options for it mix with those for a search."""
    if not given(options, "breaks") and options.method != "johansen":
        refuse(options, JOHANSEN_ONLY, "needs a fixed model: add --method johansen.")
        return False
    for name, value in given(options, "method", *SEARCH_ONLY).items():
        if value != "johansen":
            raise InputError(f"{flag(name)} {value} is for a break at an unknown date. Drop it.")
    return True


def find_rank(inputs: Inputs, options: argparse.Namespace) -> RankResult:
    chosen = Options(**given(options, *{*MODEL_OPTIONS} & {*Options._fields}), gaps=options.gaps)
    if require_one_method(options):
        chosen = chosen._replace(method="johansen", breaks=inputs.labels(options.breaks))
    effort = effort_from(options.seed, options.n_jobs, None)
    result = chosen.run(inputs.data, inputs.exog, inputs.dummies, effort)
    return replace(result, _data_notes=(*inputs.notes, *result._data_notes))
