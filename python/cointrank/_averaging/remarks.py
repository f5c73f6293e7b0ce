"""The notes and warnings of an averaged model, which tell what it set aside."""

from dataclasses import replace

import numpy as np

from cointrank._averaging.fitting import series_apart, short_series
from cointrank._averaging.storage import Averaged
from cointrank._base import RESTRICTED_TREND, Floats, some_of
from cointrank._checks.assumptions import Checks
from cointrank._checks.integration import stationary_exog
from cointrank._checks.moves import moves_text
from cointrank._checks.outliers import outliers
from cointrank._checks.rows import stale
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.names import label_of
from cointrank._data.sample import Sample
from cointrank._forecasts.checks import misplaced_decimal, moves_warning, recent_moves
from cointrank._history.origin import Origin, whole_timeline
from cointrank._regression.gaps import with_gaps_filled
from cointrank._regression.specification import Specification

SLIP = (
    "A move that does not last is taken for a slip, and all forecasts are made without it. Check "
    "the data there for an error."
)
JUMP = (
    "Such a series is forecast from its new level, and the others as if it had not moved. If the "
    "value is an error, correct it: that series' forecast is wrong until you do."
)


def identity_notes(averaged: Averaged, sample: Sample, origin: Origin) -> list[str]:
    notes = []
    for one in averaged.identities:
        if not one.holds(origin.recent[-1], sample):
            continue
        name, text = sample.all_names[one.series], one.text(sample)
        if one.weights.any():
            notes.append(
                f"The data obey the identity {text}, exactly or nearly so. The forecasts keep it: "
                f"that of {name} follows from the others."
            )
        else:
            notes.append(f"The series {name} is constant ({text}), and is forecast as such.")
    return notes


def history_notes(averaged: Averaged, sample: Sample) -> list[str]:
    """Returns the notes that need the sample's values."""
    if not sample.has_data:
        return []
    notes = []
    for one in averaged.identities:
        if rows := np.flatnonzero(one.is_broken(sample.levels, sample)).tolist():
            places = some_of([sample.timeline.text(row) for row in rows])
            notes.append(f"The data depart from {one.text(sample)} at {places}.")
    derived = {one.series for one in averaged.identities}
    notes += [
        f"Column {sample.all_names[j]!r} is collinear with the trend, and is forecast alone."
        for j in series_apart(sample, ())
        if j not in derived
    ]
    if short := [sample.all_names[j] for j in short_series(sample) if j not in derived]:
        notes.append(
            f"Most values of {some_of(short)} are missing. Such a series follows the others' "
            "shocks, but takes no part in their equations or relations."
        )
    return notes


def set_aside_notes(averaged: Averaged, sample: Sample, origin: Origin) -> list[str]:
    notes = identity_notes(averaged, sample, origin) + history_notes(averaged, sample)
    slips = [move for move in averaged.moves if move.stop]
    jumps = [move for move in averaged.moves if not move.stop]
    for moves, treatment in ((slips, "slips, and bridged"), (jumps, "lasting shifts of level")):
        if moves:
            places = moves_text(moves, sample, whole_timeline(sample, origin))
            notes.append(f"Gross moves were taken for {treatment}: {places}.")
    return notes


def average_warnings(
    averaged: Averaged, sample: Sample, origin: Origin, path: Floats | None = None
) -> tuple[AssumptionWarning, ...]:
    """For a forecast, whose `path` has all series, it leaves out the sample's outliers."""
    recent = recent_moves(averaged.moves, sample, origin)
    found = [
        moves_warning("jump", [move for move in recent if not move.stop], sample, origin, JUMP),
        moves_warning("outliers", [move for move in recent if move.stop], sample, origin, SLIP),
        misplaced_decimal(sample, origin, averaged.moves),
        _broken_identities(averaged, sample, origin, path),
    ]
    own = sample_warnings(averaged, sample, with_outliers=path is None)
    return (*filter(None, found), *own)


def sample_warnings(
    averaged: Averaged, sample: Sample, with_outliers: bool
) -> tuple[AssumptionWarning, ...]:
    if not sample.has_data:
        return tuple(one for one in averaged.warnings if with_outliers or one.code != "outliers")
    checks, apart = Checks(), series_apart(sample, averaged.identities)
    subject = Subject(sample.without(apart), Specification(RESTRICTED_TREND), 1, 0, is_test=False)
    found = [
        checks.run("stale values", stale, subject),
        checks.run("stationary regressors", stationary_exog, subject),
    ]
    if with_outliers and sample.weighting and subject.sample.names:
        adjusted = replace(sample, levels=sample.levels - averaged.component).without(apart)
        adjusted = with_gaps_filled(adjusted, subject.spec).drawn
        found.append(checks.run("outliers", outliers, replace(subject, sample=adjusted), sample))
    return checks.warnings(*found)


def _broken_identities(
    averaged: Averaged, sample: Sample, origin: Origin, path: Floats | None
) -> AssumptionWarning | None:
    broken = [one for one in averaged.identities if not one.holds(origin.recent[-1], sample)]
    message = (
        "The last row breaks {}, which held before. The forecasts do not keep that. Check the row "
        "for an error."
    )
    if not broken and path is not None:
        broken = [one for one in averaged.identities if np.isnan(one.implied(path, sample)).any()]
        message = (
            "The forecasts reach values at which they cannot keep {}. Use fewer steps (--steps)."
        )
    if not broken:
        return None
    message = message.format(some_of([one.text(sample) for one in broken]))
    columns = sorted({column for one in broken for column in one.involved})
    return AssumptionWarning(
        "identity", message, tuple(label_of(sample.all_names[j]) for j in columns)
    )
