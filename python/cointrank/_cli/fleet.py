"""`cointrank forecast --by`: a model for each group of a file, and one table of forecasts."""

from __future__ import annotations

import argparse
from dataclasses import replace

from cointrank._base import InputError, counted, label_text, name_text, some_of
from cointrank._cli.groups import read_groups
from cointrank._cli.inputs import aggregation, given, read_as_before, refuse
from cointrank._cli.outputs import Outputs
from cointrank._fleet.model import UNSEEN, Fleet, auto_vecm_many, failure_texts
from cointrank._groups.keys import plain_key
from cointrank._report import Grid, Report, percent
from cointrank._report.page import Section
from cointrank._report.records import as_records

ROWS_SHOWN = 40


def run_fleet(options: argparse.Namespace, saved: Fleet | None) -> Outputs:
    refuse(options, ["exog", "dummies", "scenario", "given"], "does not go with a fleet. Drop it.")
    fleet, notes = _fitted(options) if saved is None else _brought_up_to_date(saved, options)
    table = fleet.forecast(options.steps, **given(options, "coverage", "dates"))
    failures = table.attrs["failures"]
    if table.empty:
        raise InputError(" ".join(["No group could be forecast.", *failure_texts(failures)[:3]]))
    fleet = replace(fleet, _source=fleet._source._replace(aggregation=aggregation(options)))
    notes += fleet.notes
    # A series that is left out is missing from the table, so it must show even beside --csv -.
    unseen = [note for note in fleet.notes if note.endswith(UNSEEN)]
    warned = {
        key: found
        for key in set(fleet) - set(failures)
        if (found := fleet[key].forecast(options.steps).warnings)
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
        printed = [note for note in notes if note not in unseen]
        return Report(
            verdict, [grid], own.facts, printed, [*failure_texts(failures), *unseen, *doubts]
        )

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
    groups, notes = read_groups(options, options.files, options.by, ())
    return auto_vecm_many(groups, log=options.log, **given(options, "seasons", "n_jobs")), notes


def _brought_up_to_date(fleet: Fleet, options: argparse.Namespace) -> tuple[Fleet, list[str]]:
    by = list(map(name_text, fleet._settings.by))
    if options.by not in ([], by) or (options.log and not fleet._settings.log):
        raise InputError("--by and --log cannot change a saved fleet. Drop them, or fit again.")
    read_as_before(options, fleet._source)
    effort = replace(fleet._effort, **given(options, "n_jobs"))
    fleet = replace(fleet, _effort=effort, _source=fleet._source.updated(), notes=())
    if len(options.files) == 1:
        return fleet, []
    groups, notes = read_groups(options, options.files[1:], by, fleet._settings.naming)
    later = fleet.append(groups)
    keys = set(map(name_text, groups.keys))
    failures = {key: text for key, text in later.failures.items() if name_text(key) in keys}
    if len(failures) == len(keys):
        raise InputError(" ".join(["No group took its new rows.", *failure_texts(failures)[:3]]))
    return later, notes
