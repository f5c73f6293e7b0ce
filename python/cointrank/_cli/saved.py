"""The files that go with a model that is already fitted: its new rows, and a scenario."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cointrank._averaging.model import AutoVECM
from cointrank._base import InputError, counted, label_text, listed
from cointrank._cli.inputs import read_inputs
from cointrank._files.read import read_table
from cointrank._storage.document import FORMAT
from cointrank._vecm.model import VECM

if TYPE_CHECKING:
    import pandas as pd

# In standard deviations of a series' changes.
JUMP = 20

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


def brought_up_to_date(model: Model, options: argparse.Namespace) -> tuple[Model, list[str]]:
    """A file may repeat rows that the model has, as a fresh download does."""
    # Even a run that adds no row must not undo what another job saves in the meantime.
    model = replace(model, _source=model._source.updated())
    if len(options.files) == 1:
        return model, []
    names = model._sample.all_names
    if isinstance(model, AutoVECM):
        names += model._sample.dummy_names
    frame, notes = _read(options.files[1:], names, takes_logs(model), options)
    complete = np.flatnonzero(frame.notna().all(axis=1))
    stop = int(complete[-1]) + 1 if complete.size else 0
    if stop < len(frame):
        notes.append(f"Left out {counted(len(frame) - stop, 'incomplete row')} at the end.")
    if not isinstance(model, VECM) or model._sample.logged:
        return _appended(model, frame.iloc[:stop], notes)
    seen, revised = _overlap(model, frame.iloc[:stop])
    if revised:
        notes.append(
            "Some rows that the model already has differ in the file. The model keeps its own; "
            "fit again to use the revised values."
        )
    if seen == stop:
        return model, [*notes, "The file has no rows after the model's last."]
    new = frame.iloc[seen:stop]
    notes += _jump_notes(model, new)
    is_numbered = frame.index.equals(frame.reset_index().index)
    model = model.append(new.reset_index(drop=True) if is_numbered else new)
    ending = "" if is_numbered else f", to {label_text(new.index[-1])}"
    return model, [*notes, f"Added {counted(len(new), 'new row')}{ending}."]


def takes_logs(model: Model) -> bool:
    """Whether the command takes logarithms for it. Otherwise the model does, if it needs any."""
    return isinstance(model, VECM) and model._logged


def _appended(model: Model, frame: pd.DataFrame, notes: list[str]) -> tuple[Model, list[str]]:
    later = model.append(frame)
    added = later._origin.position - model._origin.position
    note = (
        f"Added {counted(added, 'new row')}."
        if added
        else "The file has no rows after the model's last."
    )
    return later, [*notes, note]


def read_given_file(model: Model, options: argparse.Namespace) -> pd.DataFrame | None:
    """All its columns are series of the model, and its empty cells are left to the forecast."""
    if options.given is None:
        return None
    frame = read_table(options.given)
    with np.errstate(all="ignore"):
        return frame.apply(np.log).where(~(frame <= 0), -np.inf) if takes_logs(model) else frame


def read_scenario(
    model: Model, options: argparse.Namespace
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The future values of the exogenous series, and of the dummies."""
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
        _read([options.scenario], names, logged, options)[0] if names else None
        for names, logged in ((sample.exog_names, takes_logs(model)), (sample.dummy_names, False))
    )
    return exog, dummies


def _read(
    files: list[str], names: tuple[str, ...], logged: bool, options: argparse.Namespace
) -> tuple[pd.DataFrame, list[str]]:
    chosen = {"files": files, "columns": list(names), "exog": [], "dummies": [], "log": logged}
    inputs = read_inputs(argparse.Namespace(**vars(options) | chosen))
    return inputs.data.set_axis(list(names), axis=1), inputs.notes


def _jump_notes(model: VECM, new: pd.DataFrame) -> list[str]:
    """Rows in other units than the model's would give forecasts that only look right."""
    last, first = model._origin.recent[-1], new.to_numpy()[0]
    usual = np.diff(model._sample.levels, axis=0).std(axis=0)
    jumps = np.abs(first - last) > JUMP * usual
    if not jumps.any():
        return []
    with np.errstate(all="ignore"):
        otherwise = np.exp(first) if model._logged else np.log(first)
    if (np.abs(otherwise - last) <= JUMP * usual).all():
        state, remedy = ("is not", "Drop") if model._logged else ("is", "Add")
        raise InputError(
            f"The new rows match the model only if their logarithm {state} taken. {remedy} --log, "
            "or give a file in the units that the model was fitted from."
        )
    names = listed(map(repr, new.columns[jumps]))
    return [f"The first new row of {names} is far from the model's last. Check its units."]


def _overlap(model: VECM, frame: pd.DataFrame) -> tuple[int, bool]:
    """How many of the leading rows the model has, and whether its recent ones were revised."""
    recent, calendar = model._origin.recent, model._origin.calendar
    values = frame.to_numpy()
    is_dated = model._sample.timeline.labels is not None
    seen = calendar.rows_seen(frame.index) if is_dated and len(frame) else None
    if seen is None:
        matches = np.flatnonzero(np.isclose(values, recent[-1], rtol=1e-12, atol=0).all(axis=1))
        seen = int(matches[-1]) + 1 if matches.size else 0
    shared = min(seen, model.lags)
    same = np.isclose(values[seen - shared : seen], recent[len(recent) - shared :], 1e-12, 0)
    return seen, not same.all()
