"""The files that go with a model that is already fitted: its new rows, and a scenario."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cointrank._base import InputError, counted, label_text, listed
from cointrank._cli.inputs import read_inputs
from cointrank._model.storage import FORMAT
from cointrank._model.vecm import VECM

if TYPE_CHECKING:
    import pandas as pd

# In standard deviations of a series' changes.
JUMP = 20


def is_saved_model(name: str) -> bool:
    path = Path(name)
    try:
        if path.suffix.lower() == ".json" or not path.is_file():
            return path.suffix.lower() == ".json"
        with path.open("rb") as file:
            return f'"{FORMAT}"'.encode() in file.read(100)
    except OSError:
        return False  # The reader will say why.


def brought_up_to_date(model: VECM, options: argparse.Namespace) -> tuple[VECM, list[str]]:
    """A file may repeat rows that the model has, as a fresh download does."""
    if len(options.files) == 1:
        return model, []
    names = model._fitted.sample.all_names
    frame, notes = _read(options.files[1:], names, model._logged, options)
    complete = np.flatnonzero(frame.notna().all(axis=1))
    stop = int(complete[-1]) + 1 if complete.size else 0
    if stop < len(frame):
        notes.append(f"Left out {counted(len(frame) - stop, 'incomplete row')} at the end.")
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


def read_scenario(
    model: VECM, options: argparse.Namespace
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The future values of the exogenous series, and of the dummies."""
    sample = model._fitted.sample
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
        for names, logged in ((sample.exog_names, model._logged), (sample.dummy_names, False))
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
    usual = np.diff(model._fitted.sample.levels, axis=0).std(axis=0)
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
    recent, _, calendar = model._origin
    values = frame.to_numpy()
    is_dated = model._fitted.sample.timeline.labels is not None
    seen = calendar.rows_seen(frame.index) if is_dated and len(frame) else None
    if seen is None:
        matches = np.flatnonzero(np.isclose(values, recent[-1], rtol=1e-12, atol=0).all(axis=1))
        seen = int(matches[-1]) + 1 if matches.size else 0
    shared = min(seen, model.lags)
    same = np.isclose(values[seen - shared : seen], recent[len(recent) - shared :], 1e-12, 0)
    return seen, not same.all()
