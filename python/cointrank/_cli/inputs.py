"""The options that say which series to read, shared by the subcommands."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cointrank._data.timeline import label_text
from cointrank._errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class Inputs(NamedTuple):
    data: pd.DataFrame
    exog: pd.DataFrame | None
    dummies: pd.DataFrame | None
    notes: list[str]
    """What was done to the file's contents, for the report."""

    def labels(self, texts: Sequence[str]) -> list[str | int]:
        """Dates as typed. Where the rows are numbered, so are the breaks."""
        numbered = self.data.index.dtype.kind in "iu"
        return [int(text) if numbered and text.isdecimal() else text for text in texts]


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("data")
    group.add_argument("file", type=Path, metavar="FILE", help="a CSV file with a date column")
    for name, meaning in (
        ("--columns", "the series to model (default: all others)"),
        ("--exog", "weakly exogenous series"),
        ("--dummies", "unrestricted regressors, such as impulses for outliers"),
    ):
        group.add_argument(
            name, nargs="+", action="extend", default=[], metavar="NAME", help=meaning
        )
    group.add_argument("--log", action="store_true", help="take logarithms of the series")


def read_inputs(options: argparse.Namespace) -> Inputs:
    from cointrank._data.csv_file import read_csv

    others = [*options.exog, *options.dummies]
    wanted = list(dict.fromkeys([*options.columns, *others])) if options.columns else None
    frame = read_csv(options.file, wanted)
    for name in others:
        if name not in frame.columns:
            raise InputError(f"There is no series {name!r}. There are: {', '.join(frame.columns)}.")
    names = options.columns or [name for name in frame.columns if name not in others]
    data, exog = frame[[name for name in names if name in frame.columns]], frame[options.exog]
    notes = []
    if options.log:
        data, exog = _logarithms(data), _logarithms(exog)
        notes.append("The series are in natural logarithms.")
    dummies = frame[options.dummies] if options.dummies else None
    return Inputs(data, exog if options.exog else None, dummies, notes)


def _logarithms(frame: pd.DataFrame) -> pd.DataFrame:
    for row, column in np.argwhere(frame.to_numpy() <= 0)[:1]:
        raise InputError(
            f"Column {frame.columns[column]!r} is {frame.to_numpy()[row, column]:g} at "
            f"{label_text(frame.index[row])}, and --log needs positive values. Leave the column "
            "out, or drop --log."
        )
    return frame.apply(np.log)
