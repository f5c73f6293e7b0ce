"""The files that go with a model that is already fitted: its new rows, and a scenario."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cointrank._averaging.model import AutoVECM
from cointrank._base import Floats, InputError, counted, label_text, listed
from cointrank._cli.inputs import logarithms, read_as_before, read_inputs
from cointrank._data.gaps import Fill
from cointrank._data.reading import WOULD_USE
from cointrank._drift.model import KalmanRelation
from cointrank._files.read import read_table
from cointrank._fleet.loading import load
from cointrank._fleet.model import Fleet
from cointrank._history.later_rows import distances
from cointrank._storage.document import FORMAT
from cointrank._vecm.model import VECM

if TYPE_CHECKING:
    import pandas as pd

# A first new row is suspect if it jumps by more than this many standard deviations of a change.
JUMP = 20
# A scenario lies beyond the dates that the data was cut to.
WHOLE_FILE = {"first": None, "last": None}

Model = VECM | AutoVECM


def is_saved_model(name: str) -> bool:
    path = Path(name)
    try:
        if path.suffix.lower() == ".json" or not path.is_file():
            return path.suffix.lower() == ".json"
        with path.open("rb") as file:
            return f'"{FORMAT}"'.encode() in file.read(100)
    except OSError:
        return False  # The reader will say why.


def load_model(name: str) -> Model | Fleet:
    model = load(name)
    if isinstance(model, KalmanRelation):
        raise InputError(f"{name} holds a drifting relation, which only Python's load can follow.")
    return model


def brought_up_to_date(model: Model, options: argparse.Namespace) -> tuple[Model, list[str]]:
    """Appends the rows of the files after the first, and returns notes on what was done."""
    # --log says of a saved classical model that it was fitted to logarithms.
    if options.log and not model._sample.logged:
        if isinstance(model, AutoVECM):
            raise InputError(
                "--log cannot change a saved average. Drop it, or fit again from the data."
            )
        model = replace(model, _fitted=replace(model._fitted, sample=model._sample.showing_logs()))
    # Even a run that adds no row must not undo what another job saves in the meantime.
    model = replace(model, _source=model._source.updated())
    read_as_before(options, model._source)
    if len(options.files) == 1:
        return model, []
    sample, calendar = model._sample, model._origin.calendar
    names = sample.all_names + sample.dummy_names * isinstance(model, AutoVECM)
    gaps: Fill = "fill" if model._origin.fills else options.gaps
    frame, notes = _read(options.files[1:], names, sample.shows_logs, options, gaps=gaps)
    complete = np.flatnonzero(frame.notna().any(axis=1) if gaps else frame.notna().all(axis=1))
    stop = int(complete[-1]) + 1 if complete.size else 0
    if stop < len(frame):
        advice = "" if gaps else WOULD_USE
        notes.append(f"Left out {counted(len(frame) - stop, 'incomplete row')} at the end.{advice}")
    frame, is_numbered = frame.iloc[:stop], frame.index.equals(frame.reset_index().index)
    dates = None if is_numbered or not stop else calendar.comparable(frame.index, "The file")
    if dates is not None and calendar.last not in dates and not gaps:
        if (dates < calendar.last).any():
            last = label_text(calendar.last)
            notes.append(f"The file lacks {last}, so the model keeps its own values up to there.")
        frame = frame[dates > calendar.last]

    later = model.append(frame, gaps=gaps) if len(frame) else model
    added = later._origin.position - model._origin.position
    if not added:
        return later, [*notes, "The file has no rows after the model's last."]
    # The rows on either side of the old origin, if they are still among the recent ones.
    joint = later._origin.recent[::-1][max(added - 2, 0) : added + 1]
    if is_numbered and added == len(frame) and (joint[:-1] == joint[-1:]).all(axis=1).any():
        notes.append("An early new row equals the model's last. It takes three to be an overlap.")
    ending = ""
    if isinstance(model, VECM) and not sample.converted:
        notes += _units_notes(model, frame.to_numpy()[-added:][:1])
        ending = "" if is_numbered else f", to {label_text(frame.index[-1])}"
    return later, [*notes, f"Added {counted(added, 'new row')}{ending}."]


def _units_notes(model: VECM, row: Floats) -> list[str]:
    """A first new row in other units than the model's would give forecasts that only look right."""
    sample, last = model._sample, model._origin.recent[-1]
    past = sample.levels if sample.has_data else model._origin.recent
    is_far = distances(row, last, past)[0] > JUMP
    if not is_far.any():
        return []
    with np.errstate(all="ignore"):
        otherwise = np.exp(row) if sample.shows_logs else np.log(row)
    if (distances(otherwise, last, past) <= JUMP)[~np.isnan(row)].all():
        state, remedy = ("is not", "Drop") if sample.shows_logs else ("is", "Add")
        raise InputError(
            f"The new rows match the model only if their logarithm {state} taken. {remedy} --log, "
            "or give a file in the units that the model was fitted from."
        )
    names = listed(repr(sample.all_names[j]) for j in np.flatnonzero(is_far))
    return [f"The first new row of {names} is far from the model's last. Check its units."]


def read_given_file(model: Model, options: argparse.Namespace) -> pd.DataFrame | None:
    """Reads --given, whose columns are series of the model and whose empty cells are forecast."""
    if options.given is None:
        return None
    frame = read_table(options.given)
    return logarithms(frame) if model._sample.shows_logs else frame


def read_scenario(
    model: Model, options: argparse.Namespace
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Returns the future values of the exogenous series, and of the dummies."""
    sample = model._sample
    if options.scenario is None:
        if sample.exog_names:
            raise InputError(
                f"This partial system does not model {listed(map(repr, sample.exog_names))}. Give "
                f"--scenario, a file of their assumed values for the next {options.steps} periods."
            )
        return None, None
    if not sample.exog_names and not sample.dummy_names:
        raise InputError("--scenario is for a model with --exog or --dummies. Drop it.")
    exog, dummies = (
        _read([options.scenario], names, logged, options, **WHOLE_FILE)[0] if names else None
        for names, logged in ((sample.exog_names, sample.shows_logs), (sample.dummy_names, False))
    )
    return exog, dummies


def _read(
    files: list[str],
    names: tuple[str, ...],
    logged: bool,
    options: argparse.Namespace,
    **own: object,
) -> tuple[pd.DataFrame, list[str]]:
    chosen = {"files": files, "columns": list(names), "exog": [], "dummies": [], "log": logged}
    inputs = read_inputs(argparse.Namespace(**vars(options) | chosen | own))
    return inputs.data.set_axis(list(names), axis=1), inputs.notes
