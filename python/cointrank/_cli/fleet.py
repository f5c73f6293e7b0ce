"""`cointrank forecast --by`: a model for each group of a file, and one table of forecasts."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import InputError, counted, label_text, name_text, some_of
from cointrank._cli.inputs import given, read_options, refuse
from cointrank._cli.outputs import Outputs
from cointrank._fleet.keys import plain_key
from cointrank._fleet.model import Fleet, auto_vecm_many, failure_texts
from cointrank._report import Grid, Report, percent
from cointrank._report.page import Section
from cointrank._report.records import as_records

if TYPE_CHECKING:
    import pandas as pd

ROWS_SHOWN = 40


def run_fleet(options: argparse.Namespace, saved: Fleet | None) -> Outputs:
    refuse(options, ["exog", "dummies", "scenario", "given"], "does not go with a fleet. Drop it.")
    fleet, notes = _fitted(options) if saved is None else _brought_up_to_date(saved, options)
    table = fleet.forecast(options.steps, **given(options, "coverage", "dates"))
    failures = table.attrs["failures"]
    if table.empty:
        raise InputError(" ".join(["No group could be forecast.", *failure_texts(failures)[:3]]))
    notes += fleet.notes if saved is None else [note for note in fleet.notes if "Fit" in note]
    warned = {
        key: found
        for key in set(fleet) - set(failures)
        if (found := fleet[key].forecast(options.steps, **given(options, "dates")).warnings)
    }

    def report() -> Report:
        coverage, own = options.coverage or 0.95, fleet._report()
        verdict = (
            f"Forecast {counted(options.steps, 'step')} ahead, with {percent(coverage)} intervals. "
            + own.verdict
        )
        rows = [
            [f"{cell:.6g}" if isinstance(cell, float) else label_text(cell) for cell in row]
            for row in table.head(ROWS_SHOWN).itertuples(index=False)
        ]
        caption = f"The first {ROWS_SHOWN} of {len(table):,} rows, which --csv writes in full:" * (
            len(table) > ROWS_SHOWN
        )
        grid = Grid(list(map(name_text, table.columns)), rows, caption)
        codes: dict[str, list[str]] = {}
        for key in filter(warned.get, fleet):
            for code in dict.fromkeys(warning.code for warning in warned[key]):
                codes.setdefault(code, []).append(name_text(key))
        doubts = [
            f"There is a warning of {code!r} for {some_of(keys)}, which --json gives in full."
            for code, keys in codes.items()
        ]
        return Report(verdict, [grid], own.facts, notes, [*failure_texts(failures), *doubts])

    def plain() -> dict[str, object]:
        return {
            "forecasts": as_records(table.rename(columns=name_text)),
            "failures": [
                {"key": plain_key(key), "message": text} for key, text in failures.items()
            ],
            "warnings": [
                {"key": plain_key(key), **warning.to_dict()}
                for key in fleet
                for warning in warned.get(key, ())
            ],
            "notes": notes,
        }

    return Outputs(
        "Forecasts", report, plain, lambda: [Section("", report())], lambda: table, fleet._file
    )


def _fitted(options: argparse.Namespace) -> tuple[Fleet, list[str]]:
    frame, notes = _long_frame(options, options.files, options.by)
    return auto_vecm_many(
        frame, by=options.by, log=options.log, **given(options, "seasons", "n_jobs")
    ), notes


def _brought_up_to_date(fleet: Fleet, options: argparse.Namespace) -> tuple[Fleet, list[str]]:
    by = list(map(name_text, fleet._settings.by))
    if options.by not in ([], by) or (options.log and not fleet._settings.log):
        raise InputError("--by and --log cannot change a saved fleet. Drop them, or fit again.")
    effort = replace(fleet._effort, **given(options, "n_jobs"))
    fleet = replace(fleet, _effort=effort, _source=fleet._source.updated())
    if len(options.files) == 1:
        return fleet, []
    frame, notes = _long_frame(options, options.files[1:], by)
    return fleet.append(frame), notes


def _long_frame(
    options: argparse.Namespace, files: Sequence[str], by: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Reads the files as any command does, and stacks their series again, with their keys."""
    import pandas as pd

    # Each group has its own dates, and the fleet decides what to do about those that it lacks.
    own = argparse.Namespace(**vars(options) | {"files": files, "by": by, "gaps": "fill"})
    reading = read_options(own)
    wide, keys = reading.frame, [reading.keys[name] for name in reading.frame.columns]
    series, rows = np.nonzero(wide.notna().to_numpy().T)
    columns = {
        name: _as_numbers([key[j] for key in keys]).take(series) for j, name in enumerate(by)
    }
    stacked = {
        "series_name": pd.Index([key[-1] for key in keys]).take(series),
        "date": wide.index[rows],
        "value": wide.to_numpy()[rows, series],
    }
    return pd.DataFrame(columns | stacked), reading.notes


def _as_numbers(texts: list[Hashable]) -> pd.Index:
    """Keys that are all plain whole numbers become numbers, as they would be in Python."""
    import pandas as pd

    are_whole = all(str(text).isdecimal() and str(int(str(text))) == text for text in texts)
    return pd.Index([int(str(text)) for text in texts] if are_whole else texts)
