"""`load`: a saved model of any kind, or a fleet."""

import os
from typing import Any

from cointrank._averaging.model import AutoVECM
from cointrank._averaging.seasons import checked_seasons
from cointrank._averaging.storage import decode_average
from cointrank._base import Effort, validate
from cointrank._base.writing import NO_SOURCE, Source
from cointrank._drift.model import KalmanRelation, decode_relation
from cointrank._fleet.model import Fleet, Settings
from cointrank._groups.keys import key_of, key_parts
from cointrank._storage.document import read_document
from cointrank._storage.sample import decode_origin, decode_sample, texts
from cointrank._vecm.model import VECM
from cointrank._vecm.storage import decode_vecm


def load(path: str | os.PathLike[str]) -> VECM | AutoVECM | Fleet | KalmanRelation:
    """Read whatever `save` wrote, in this or any earlier release.

    Raises:
        InputError: If the file is unreadable, cut short, edited, or from a later release.
    """
    return read_document(path, _decode)


def _decode(body: dict[str, Any], source: Source) -> VECM | AutoVECM | Fleet | KalmanRelation:
    if "fleet" in body:
        return _decode_fleet(body["fleet"], source)
    if "kalman" in body:
        return decode_relation(body, source)
    if "average" not in body:
        return VECM(*decode_vecm(body), _source=source)
    return _decode_average(body, source)


def _decode_fleet(fields: dict[str, Any], source: Source) -> Fleet:
    by, log = tuple(map(key_of, fields["by"])), fields["log"]
    seasons, fills = (
        checked_seasons(fields["seasons"], 2**62),
        validate.flag("fills", fields["fills"]),
    )
    settings = Settings(
        by, log if isinstance(log, bool) else texts(log), seasons, fills, texts(fields["naming"])
    )
    models = {key_of(body["key"]): _decode_average(body, NO_SOURCE) for body in fields["models"]}
    failures = {key_of(key): texts([reason])[0] for key, reason in fields["failures"]}
    if not by or any(len(key_parts(by, key)) != len(by) for key in (*models, *failures)):
        raise ValueError("its keys do not match its columns")
    return Fleet(models, failures, settings, texts(fields["notes"]), Effort(n_jobs=None), source)


def _decode_average(body: dict[str, Any], source: Source) -> AutoVECM:
    sample = decode_sample(body)
    averaged, state = decode_average(body, sample)
    average = averaged.average
    origin = decode_origin(body, sample, average.lags + 1, len(average.pattern))
    return AutoVECM(sample, averaged, state, origin, texts(body["notes"]), _source=source)
