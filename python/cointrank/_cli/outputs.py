"""The options that say what to print and write, shared by the subcommands."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cointrank._base import InputError, name_text
from cointrank._base.writing import write_atomically
from cointrank._report import Report
from cointrank._report.latex import as_latex
from cointrank._report.page import Section, as_page, can_plot
from cointrank._report.records import as_csv
from cointrank._report.text import as_text

if TYPE_CHECKING:
    import pandas as pd

FILE_OPTIONS = ("report", "csv", "save")


class Outputs(NamedTuple):
    """What a subcommand can give. Each is made only if it is asked for."""

    title: str
    report: Callable[[], Report]
    plain: Callable[[], dict[str, Any]]
    sections: Callable[[], Sequence[Section]]
    table: Callable[[], pd.DataFrame] | None = None
    save: Callable[[str], None] | None = None
    status: int = 0


def flat_table(table: pd.DataFrame) -> pd.DataFrame:
    """For --csv: one line of names, and the dates as the first column."""
    table = table.set_axis(table.columns.map(name_text), axis=1)
    label = table.index.name or ("row" if table.index.dtype.kind in "iu" else "date")
    return table.reset_index(names=str(label), allow_duplicates=True)


def add_output_options(parser: argparse.ArgumentParser, table: str = "") -> Callable[..., object]:
    """`table` says what --csv writes, if it is offered. Returns a way to add to the group."""
    group = parser.add_argument_group("output")
    printed = group.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print the result as JSON")
    printed.add_argument("--latex", action="store_true", help="print its tables in LaTeX")
    group.add_argument("--report", metavar="OUT.html", help="also write a page to hand on")
    if table:
        group.add_argument("--csv", metavar="OUT.csv", help=f"write {table}; - prints it instead")
    return group.add_argument


def check_destinations(options: argparse.Namespace, sources: Sequence[str]) -> None:
    """Before any work: a slip must not cost the data, or the results of a long run."""
    if vars(options).get("csv") == "-" and (options.json or options.latex):
        raise InputError("--csv - prints the table, so it does not go with --json or --latex.")
    taken = {Path(source).resolve(): "an input" for source in sources}
    for name in FILE_OPTIONS:
        given = vars(options).get(name)
        if given is None or (name, given) == ("csv", "-"):
            continue
        path = Path(given).resolve()
        if path in taken:
            raise InputError(
                f"--{name} {given} would overwrite {taken[path]}. Choose another name."
            )
        if path.is_dir() or not path.parent.is_dir():
            fault = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"Cannot write --{name} {given}: {fault}.")
        taken[path] = f"the file of --{name}"


def deliver(outputs: Outputs, options: argparse.Namespace, command: str) -> str:
    """Writes the files once all of them are made, and returns what to print."""
    files = {}
    if options.report is not None:
        if can_plot():
            import matplotlib

            matplotlib.use("agg")
        else:
            print("cointrank: the report has no charts, which need matplotlib.", file=sys.stderr)
        files[options.report] = as_page(outputs.title, outputs.sections(), command)
    table = as_csv(outputs.table()) if outputs.table and options.csv is not None else None
    if table is not None and options.csv == "-":
        printed = table.replace("\r\n", "\n").removesuffix("\n")
    elif options.json:
        printed = json.dumps(outputs.plain(), indent=2, allow_nan=False)
    else:
        printed = (as_latex if options.latex else as_text)(outputs.report())
    if table is not None and options.csv != "-":
        files[options.csv] = table
    for path, contents in files.items():
        write_atomically(path, contents)
    if outputs.save and options.save is not None:
        outputs.save(options.save)
    return printed
