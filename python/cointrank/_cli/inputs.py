"""The options that say which series to read, shared by the subcommands."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import InputError, label_text
from cointrank._base.writing import Source
from cointrank._data.logarithms import resolution_in_logs
from cointrank._data.table import IN_LOGS, declare_resolutions, declared_resolution
from cointrank._files.read import read_files
from cointrank._files.settings import AGGREGATES, Settings

if TYPE_CHECKING:
    import pandas as pd

LOGGED = "The series are in natural logarithms."
COMPANIONS = {
    "--exog": "weakly exogenous series",
    "--dummies": "unrestricted regressors, such as impulses for outliers",
}


class Inputs(NamedTuple):
    data: pd.DataFrame
    exog: pd.DataFrame | None
    dummies: pd.DataFrame | None
    notes: list[str]
    """They tell the report what was done to the file's contents."""

    def labels(self, texts: Sequence[str]) -> list[str | int]:
        """Returns the dates as they were typed, or as numbers where the rows are numbered."""
        numbered = self.data.index.dtype.kind in "iu"
        return [int(text) if numbered and text.isdecimal() else text for text in texts]


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Returns the options that the user set. The library's own defaults serve for the rest."""
    values = {name: vars(options).get(name) for name in names}
    return {name: value for name, value in values.items() if value not in (None, [])}


def flag(name: str) -> str:
    return "--break" if name == "breaks" else "--" + name.replace("_", "-")


def refuse(options: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    if found := list(given(options, *names)):
        raise InputError(f"{flag(found[0])} {reason}")


def add_input_options(
    parser: argparse.ArgumentParser, companions: Sequence[str] = tuple(COMPANIONS)
) -> None:
    add = parser.add_argument_group("data").add_argument
    meaning = "text, Excel, Stata, gretl or Parquet, or - for standard input; several are joined"
    add("files", nargs="+", metavar="FILE", help=meaning)
    roles = {"--columns": "the series to model, by name, code or title (default: all)"}
    roles |= {name: COMPANIONS[name] for name in companions}
    parser.set_defaults(exog=[], dummies=[])
    for name, meaning in roles.items():
        add(name, nargs="+", action="extend", default=[], metavar="NAME", help=meaning)
    add("--log", action="store_true", help="take logarithms of the series")
    meaning = "estimate missing values and rows (default: trim the ends, and refuse any other)"
    add("--gaps", choices=["fill"], help=meaning)
    add("--first", metavar="DATE", help="the first date to use, such as 1990, 1990Q3 or 1990-07-15")
    add("--last", metavar="DATE", help="the last date to use")
    add("--frequency", metavar="LETTER", help="bring each file to this one: Y, Q, M, W or D")
    meaning = "what to take of each period's rows (default: mean)"
    add("--aggregate", choices=AGGREGATES, help=meaning)

    add = parser.add_argument_group("reading, where a file is ambiguous").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--header-line", type=int, metavar="N", help="the line with the names, or 0 for none")
    add("--date-column", metavar="NAME", help="the column with the dates")
    add_order = partial(add, dest="day_first", action="store_const")
    add_order("--day-first", const=True, help="01/02/2000 is in February")
    add_order("--month-first", const=False, help="01/02/2000 is in January")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    meaning = "also marks a missing value; repeat it for more"
    add("--missing", action="append", default=[], metavar="TEXT", help=meaning)
    add("--encoding", metavar="NAME", help="of a text file, such as cp1250")


def settings_of(options: argparse.Namespace) -> Settings:
    return Settings(
        **{own.name: vars(options).get(own.name, own.default) for own in fields(Settings)}
    )


def aggregation(options: argparse.Namespace) -> tuple[str, ...]:
    code = settings_of(options).frequency_code
    return (code, options.aggregate or "mean") if code else ()


def read_as_before(options: argparse.Namespace, source: Source) -> None:
    """Sets the options so that a saved model's new rows are aggregated as its old ones were."""
    if len(options.files) == 1:
        refuse(options, ["first", "last"], "is for a file of new rows. Give one, or drop it.")
    if source.aggregation:
        frequency, aggregate = source.aggregation
        options.frequency = options.frequency or frequency
        options.aggregate = options.aggregate or aggregate
        if aggregation(options) != source.aggregation:
            raise InputError(
                f"The model was fitted with --frequency {frequency} --aggregate {aggregate}, and "
                "reads new rows in the same way. Drop the flags, or fit again from the data."
            )


def read_inputs(options: argparse.Namespace) -> Inputs:
    from cointrank._files.join import without_holidays

    frame, (names, exog_names, dummy_names), notes, is_long = read_files(
        options.files, options.columns, [options.exog, options.dummies], settings_of(options)
    )
    if not names:
        raise InputError("Every series is in --exog or --dummies. Leave some to model.")
    series, dropped = without_holidays(frame[names + exog_names], is_long, bool(options.gaps))
    notes += dropped
    if options.log:
        series = logarithms(series)
        notes.append(LOGGED)
    exog = series[exog_names] if exog_names else None
    dummies = frame.loc[series.index, dummy_names] if dummy_names else None
    return Inputs(series[names], exog, dummies, notes)


def logarithms(frame: pd.DataFrame) -> pd.DataFrame:
    if len(faults := np.argwhere(frame.to_numpy() <= 0)):
        row, column = faults[0]
        raise InputError(
            f"Column {frame.columns[column]!r} is {frame.to_numpy()[row, column]:g} at "
            f"{label_text(frame.index[row])}, and --log needs positive values. Leave the column "
            "out (--columns), use later rows (--first), or drop --log."
        )
    logs = frame.apply(np.log)
    resolution = resolution_in_logs(declared_resolution(frame), logs.to_numpy())
    declare_resolutions(logs, [resolution] * frame.shape[1])
    logs.attrs[IN_LOGS] = True
    return logs
