"""The entry points for reading files. pandas is loaded only when one is called."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Literal, NamedTuple

from cointrank._base import InputError, printable
from cointrank._base.validate import as_sequence
from cointrank._data.gaps import Fill
from cointrank._data.prices import SAME_SECURITY
from cointrank._data.table import declare_resolutions, resolution_of
from cointrank._files.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

PathName = str | os.PathLike[str]


class Reading(NamedTuple):
    frame: pd.DataFrame
    groups: list[list[str]]
    """The frame's columns for each list of names asked for."""
    notes: list[str]
    is_long: bool
    """Whether a file has a row for each series and date."""


def read_table(
    path: PathName | Sequence[PathName],
    columns: str | Sequence[str] | None = None,
    *,
    first: object = None,
    last: object = None,
    frequency: str | None = None,
    aggregate: Literal["mean", "last", "sum"] = "mean",
    gaps: Fill = None,
    sheet: str | None = None,
    header_line: int | None = None,
    date_column: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Reads series from delimited text, a workbook, or a Stata, gretl or Parquet file.

    The options from `sheet` on are needed only where a message asks for one.

    Args:
        path: A file, "-" for standard input, or a list of files to join on their dates.
        columns: The series to read, in this order, each by its name, code or title. By default
            all, except that price files give one closing price for each of several securities.
        first: The first date to keep, such as "1990", "1990Q3" or "1990-07-15". Without dates, it
            is a row's number from 0.
        last: The last date to keep. A year or a month is kept to its end.
        frequency: "Y", "Q", "M", "W" or "D", to bring each file to before they are joined. A period
            that a series covers only in part gets no value.
        aggregate: What to take of each period's rows: their "mean", "last" or "sum".
        gaps: "fill" keeps what a test or model with that option can use: dates that only some files
            have, and files that skip a period. Nothing is filled here.
        sheet: The name of a workbook's sheet.
        header_line: The line that holds the names, counted from 1, or 0 if none does.
        date_column: The name of the column that holds the dates.
        day_first: Whether 01/02/2000 is in February.
        decimal: The decimal mark, "." or ",".
        missing: Further texts or numbers that stand for a missing value.
        encoding: Of a text file that has no byte-order mark, such as "cp1250".

    Returns:
        A frame of floats, oldest first, with NaN for missing values. Its index holds the dates,
        or counts from 0 if there are none. `attrs["notes"]` says what was read and skipped.

    Raises:
        InputError: If a file is faulty or ambiguous. The message names the line and the remedy.
    """
    doubts = sheet, header_line, date_column, day_first, decimal, missing, encoding
    settings = Settings(*doubts, first, last, frequency, aggregate, gaps)
    names = None if columns is None else as_sequence(columns)
    if names is not None and not (names and all(isinstance(name, str) for name in names)):
        raise InputError(f"columns must be one or more names, not {columns!r}.")
    try:
        frame, _, notes, _ = read_files(path, names, [], settings)
    except MemoryError:
        raise InputError(
            "The table does not fit in the memory that is free. Save the part that you need in a "
            "file of its own."
        ) from None
    frame.attrs["notes"] = notes
    return frame


def read_files(
    path: object, columns: Sequence[str] | None, extras: Sequence[Sequence[str]], settings: Settings
) -> Reading:
    """Reads `columns` and each list in `extras`. With no `columns`, the defaults that remain."""
    from cointrank._files.choice import Catalogue, best_form
    from cointrank._files.join import join
    from cointrank._files.source import read_blocks

    paths = named_paths(path)
    blocks = [
        (block, stem) for one, file, stem in paths for block in read_blocks(one, file, settings)
    ]
    wanted = [name for names in (columns, *extras) for name in names] if columns else []
    tables = [best_form(block, wanted, settings) for block, _ in blocks]
    files = [table.origin.name for table in tables]
    catalogue = Catalogue(tables, [printable(block.title or stem) for block, stem in blocks])
    groups = [
        [p for name in names for p in catalogue.find(name)] for names in (columns or (), *extras)
    ]
    if not columns:
        catalogue.require_clear_defaults()
        taken = {pick[:2] for group in groups for pick in group}
        groups[0] = [pick for pick in catalogue.defaults if pick[:2] not in taken]
    picks = [pick for group in groups for pick in group]
    catalogue.require_distinct(picks)

    frames, used, notes = [], [], []
    for i, table in enumerate(tables):
        if chosen := {pick.name: pick.column for pick in picks if pick.file == i}:
            frame, own = table.frame(chosen)
            frames.append(frame)
            used.append(files[i])
            notes.append(own)
        elif columns:
            notes.append(f"Took no series from {files[i]}.")
        else:
            raise InputError(
                f"{files[i]} has no series: its columns hold only dates, row numbers or text. Add "
                "a column of numbers."
            )
    if catalogue.has_unnamed_prices and not columns:
        notes.append(
            f"The columns of {files[0]} move as the prices of one security do. {SAME_SECURITY}"
        )
    if len(frames) > 1:
        unit = "file" if len(blocks) == len(paths) else "table"
        frame, joining = join(frames, used, unit, bool(settings.gaps))
        notes.append(" ".join(joining))
    names = [[pick.name for pick in group] for group in groups]
    frame = frame[[pick.name for pick in picks]]
    dtypes = [tables[pick.file].table.declared(pick.column).dtype for pick in picks]
    declare_resolutions(frame, [resolution_of([dtype]) for dtype in dtypes])
    return Reading(frame, names, notes, any(table.is_long for table in tables))


def named_paths(path: object) -> list[tuple[str, str, str]]:
    """Returns each path, with the names that it has in messages and gives to its series."""
    # An open file would pass for a list of its lines.
    items = [] if hasattr(path, "read") else as_sequence(path)
    if not items or not all(isinstance(item, str | os.PathLike) for item in items):
        raise InputError(
            f"path must be a file's path or a list of paths, and this {type(path).__name__} is "
            "neither."
        )
    paths = [os.fsdecode(item) for item in items]
    for position, one in enumerate(paths):
        if one in paths[:position]:
            raise InputError(f"The file {printable(one)} is named twice. Give it once.")
    return list(zip(paths, *_short_names(paths), strict=True))


def _short_names(paths: list[str]) -> tuple[list[str], list[str]]:
    """Names the files for messages and for series, with folders only where two would clash."""
    files = ["standard input" if path == "-" else PurePath(path).name or path for path in paths]
    stems = [PurePath(file.removesuffix(".gz") or file).stem for file in files]
    if len(set(files)) < len(files):
        files = paths
    return list(map(printable, files)), stems if len(set(stems)) == len(stems) else files
