"""The options that say what to print and write, shared by the subcommands."""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import stat
import sys
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from cointrank._base import InputError, name_text
from cointrank._base.writing import File, all_or_none, as_input_error, real_path
from cointrank._report import Report
from cointrank._report.latex import as_latex
from cointrank._report.page import Section, as_page, can_plot, section_of
from cointrank._report.records import as_csv
from cointrank._report.text import as_text

if TYPE_CHECKING:
    import pandas as pd


class Outputs(NamedTuple):
    """A subcommand's outputs, each of which is made only if it is asked for."""

    title: str
    report: Callable[[], Report]
    plain: Callable[[], dict[str, Any]]
    sections: Callable[[], Sequence[Section]]
    table: Callable[[], pd.DataFrame] | None = None
    model_file: Callable[[str, bool], File] | None = None
    status: int = 0


def outputs_of(title: str, result: Any) -> Outputs:
    return Outputs(title, result._report, result.to_dict, lambda: [section_of("", result)])


def flat_table(result: Any) -> pd.DataFrame:
    """Returns a result's frame for --csv, with one line of names and the dates first."""
    table: pd.DataFrame = result.to_frame()
    table = table.set_axis(table.columns.map(name_text), axis=1)
    label = table.index.name or ("row" if table.index.dtype.kind in "iu" else "date")
    return table.reset_index(names=str(label), allow_duplicates=True)


def add_output_options(parser: argparse.ArgumentParser, table: str = "", save: str = "") -> None:
    """Offers --csv if `table` says what it writes, and --save if `save` gives its help."""
    group = parser.add_argument_group("output")
    printed = group.add_mutually_exclusive_group()
    printed.add_argument("--json", action="store_true", help="print the result as JSON")
    printed.add_argument("--latex", action="store_true", help="print its tables in LaTeX")
    group.add_argument("--report", metavar="OUT.html", help="also write a page to hand on")
    if table:
        group.add_argument("--csv", metavar="OUT.csv", help=f"write {table}; - prints it instead")
    if save:
        group.add_argument("--save", metavar="MODEL.json", help=save)
        meaning = "save a small file, which can take new rows and forecast, but lacks the history"
        group.add_argument("--no-data", action="store_true", help=meaning)


def check_destinations(options: argparse.Namespace, loads_model: bool = False) -> None:
    """Runs before any work, so that a slip cannot cost the data or the results of a long run."""
    if vars(options).get("no_data") and options.save is None:
        raise InputError("--no-data is for --save. Add that, or drop it.")
    prints_table = vars(options).get("csv") == "-"
    if prints_table and (options.json or options.latex):
        raise InputError("--csv - prints the table, so it does not go with --json or --latex.")
    sources = [*options.files, *filter(None, map(vars(options).get, ("scenario", "given")))]
    inputs = list(map(_input_identity, sources))
    taken = {}
    if prints_table or options.json or options.latex:
        taken[_stream_identity(sys.stdout)] = "the printed output"
    for name in ("report", "csv", "save"):
        given = vars(options).get(name)
        if given is None or (name, given) == ("csv", "-"):
            continue
        with as_input_error(f"--{name} {given}"):
            path, identity = real_path(Path(given)), _identity(given)
            if path.is_dir() or not path.parent.is_dir():
                fault = "it is a folder" if path.is_dir() else "its folder does not exist"
                raise InputError(f"Cannot write --{name} {given}: {fault}.")
        # A saved model may be saved over, which is how it is kept up to date.
        protected = inputs[1:] if loads_model and name == "save" else inputs
        if victim := "an input" if identity in protected else taken.get(identity):
            raise InputError(f"--{name} {given} would overwrite {victim}. Choose another name.")
        taken[identity] = f"the file of --{name}"


def _input_identity(name: str) -> Hashable:
    if name == "-":
        return _stream_identity(sys.stdin)
    # The readers of tables expand a tilde that the shell has left.
    with contextlib.suppress(RuntimeError):
        name = str(Path(name).expanduser())
    return _identity(name)


def _identity(name: str) -> Hashable:
    """Returns what all the names of one file have in common, hard links included."""
    try:
        return _inode(Path(name).stat()) or real_path(Path(name))
    except OSError:
        return real_path(Path(name))
    except ValueError:
        return name  # No file can have this name, as its reader or writer will say.


def _stream_identity(stream: TextIO) -> Hashable:
    """Returns the identity of the file to which the shell has redirected the stream, or None."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        return _inode(os.fstat(stream.fileno()))
    return None


def _inode(status: os.stat_result) -> tuple[int, int] | None:
    is_known = stat.S_ISREG(status.st_mode) and status.st_ino
    return (status.st_dev, status.st_ino) if is_known else None


def deliver(outputs: Outputs, options: argparse.Namespace, command: str) -> bool:
    """Prints the result and writes every file, or none. Returns whether all of it was read."""
    files = []
    if options.report is not None:
        if can_plot():
            import matplotlib

            matplotlib.use("agg")
        else:
            print("cointrank: the report has no charts, which need matplotlib.", file=sys.stderr)
        page = as_page(outputs.title, outputs.sections(), command)
        files.append(File(Path(options.report), page))
    table = as_csv(outputs.table()) if outputs.table and options.csv is not None else None
    if table is not None and options.csv == "-":
        printed = table.replace("\r\n", "\n").removesuffix("\n")
    elif options.json:
        printed = json.dumps(outputs.plain(), indent=2, allow_nan=False)
    else:
        printed = (as_latex if options.latex else as_text)(outputs.report())
    if options.latex or (table is not None and options.csv == "-"):
        # A table has no room for them.
        report = outputs.report()
        for kind, texts in (
            ("warning", report.warnings),
            ("note", report.notes if options.latex else ()),
        ):
            for text in texts:
                print(f"cointrank: {kind}: {text}", file=sys.stderr)
    if table is not None and options.csv != "-":
        files.append(File(Path(options.csv), table))
    if outputs.model_file and options.save is not None:
        files.append(outputs.model_file(options.save, not options.no_data))
    with all_or_none(files), as_input_error("the printed output"):
        return _print(printed)


def _print(text: str) -> bool:
    """A reader that stops early, as `head` does, is no failure and must not cost the files."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        # Python would report the fault again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return False
        raise
    return True
