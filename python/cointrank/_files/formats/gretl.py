"""gretl's .gdt files: XML with a list of variables and a line of values for each observation."""

import io
import re
from collections.abc import Sequence

from cointrank._base import InputError
from cointrank._dates.parse_text import is_date
from cointrank._files.cells import Cell, Columns, Provenance, require_size
from cointrank._files.formats.markup import elements
from cointrank._files.formats.typed import reading
from cointrank._files.start_date import counted_from


def gretl_columns(raw: bytes, origin: Provenance) -> Columns:
    variables: list[dict[str, str]] = []
    rows: list[list[Cell]] = []
    markers: list[str] = []
    codes: dict[str, list[str]] = {}
    origin.unit = "observation"
    with reading(origin, "a gretl file"):
        for tag, attributes, text in elements(io.BytesIO(raw), ("obs", "valstrings")):
            if tag == "variable":
                variables.append(attributes)
            elif tag == "obs":
                rows.append(["" if word == "NA" else float(word) for word in text.split()])
                markers.append(attributes.get("label", ""))
                if len(rows[-1]) != len(variables):
                    raise origin.error(len(rows), "It lacks a value, or has one too many.")
            elif tag == "valstrings":
                codes[attributes["owner"]] = re.findall(r'"((?:[^"\\]|\\.)*)"', text)
            require_size(len(rows), len(variables), origin)
        if not rows or not variables:
            raise InputError(f"{origin.name} has no rows of data. Save it again as a .gdt file.")
        names = [variable["name"] for variable in variables]
        cells: list[Sequence[Cell]] = list(zip(*rows, strict=True))
        for j, name in enumerate(names):
            if name in codes:
                cells[j] = [c if isinstance(c, str) else codes[name][int(c) - 1] for c in cells[j]]
        table = Columns(origin, names, cells, range(1, len(rows) + 1))
        table.labels = {j: [variable.get("label", "")] for j, variable in enumerate(variables)}
        dates = _dates(attributes, markers, origin)  # The root closes last.
    return table.with_dates(dates) if dates else table


def _dates(root: dict[str, str], markers: list[str], origin: Provenance) -> list[str] | None:
    if root.get("type", "").startswith("stacked"):
        raise InputError(
            f"{origin.name} is a panel, which stacks several units. Save it from gretl as CSV, "
            "with a column for the unit and one for the date."
        )
    if is_date(markers[0]):  # Daily data that skips holidays.
        return markers
    if root.get("type") != "time-series":
        return None
    return counted_from(root.get("startobs", ""), root.get("frequency", ""), len(markers))
