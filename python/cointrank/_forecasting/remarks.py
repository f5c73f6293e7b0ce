"""The notes and warnings of an averaged model, which tell what it set aside."""

from dataclasses import replace

from cointrank._base import RESTRICTED_TREND, some_of
from cointrank._checks.assumptions import Checks
from cointrank._checks.integration import stationary_exog
from cointrank._checks.moves import moves_text
from cointrank._checks.outliers import outliers
from cointrank._checks.rows import stale
from cointrank._checks.subject import Subject
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.names import label_of
from cointrank._data.sample import Sample
from cointrank._forecasting.fitting import series_apart
from cointrank._forecasting.storage import Averaged
from cointrank._model.forecast_checks import moves_warning, recent_moves
from cointrank._model.origin import Origin, known_timeline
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


def set_aside_notes(averaged: Averaged, sample: Sample, origin: Origin) -> list[str]:
    notes = identity_notes(averaged, sample, origin)
    derived = {one.series for one in averaged.identities}
    notes += [
        f"Column {sample.all_names[j]!r} is collinear with the trend, and is forecast alone."
        for j in series_apart(sample, ())
        if j not in derived
    ]
    slips = [move for move in averaged.moves if move.stop]
    jumps = [move for move in averaged.moves if not move.stop]
    for moves, treatment in ((slips, "slips, and bridged"), (jumps, "lasting shifts of level")):
        if moves:
            places = moves_text(moves, sample, known_timeline(sample, origin))
            notes.append(f"Gross moves were taken for {treatment}: {places}.")
    return notes


def average_warnings(
    averaged: Averaged, sample: Sample, origin: Origin, with_old: bool
) -> tuple[AssumptionWarning, ...]:
    """Without `with_old`, it leaves out the sample's outliers, which do not bear on a forecast."""
    checks, recent = Checks(), recent_moves(averaged.moves, sample, origin)
    found = [
        moves_warning("jump", [move for move in recent if not move.stop], sample, origin, JUMP),
        moves_warning("outliers", [move for move in recent if move.stop], sample, origin, SLIP),
        _broken_identities(averaged, sample, origin),
    ]
    apart = series_apart(sample, averaged.identities)
    subject = Subject(sample.without(apart), Specification(RESTRICTED_TREND), 1, 0, is_test=False)
    found += [
        checks.run("stale values", stale, subject),
        checks.run("stationary regressors", stationary_exog, subject),
    ]
    if with_old and sample.weighting and subject.sample.names:
        adjusted = replace(sample, levels=sample.levels - averaged.component).without(apart)
        found.append(checks.run("outliers", outliers, replace(subject, sample=adjusted), sample))
    return checks.warnings(*found)


def _broken_identities(
    averaged: Averaged, sample: Sample, origin: Origin
) -> AssumptionWarning | None:
    broken = [one for one in averaged.identities if not one.holds(origin.recent[-1], sample)]
    if not broken:
        return None
    message = (
        f"The last row breaks {some_of([one.text(sample) for one in broken])}, which held before. "
        "The forecasts do not keep that. Check the row for an error; if it is right, fit again."
    )
    columns = sorted({column for one in broken for column in one.involved})
    return AssumptionWarning(
        "identity", message, tuple(label_of(sample.all_names[j]) for j in columns)
    )
