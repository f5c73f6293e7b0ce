"""`load`: a saved model of either kind."""

import os
from typing import Any

from cointrank._averaging.model import AutoVECM
from cointrank._averaging.storage import decode_average
from cointrank._base.writing import Source
from cointrank._storage.document import read_document
from cointrank._storage.sample import decode_origin, decode_sample, texts
from cointrank._vecm.model import VECM
from cointrank._vecm.storage import decode_vecm


def load(path: str | os.PathLike[str]) -> VECM | AutoVECM:
    """Read a model that `save` wrote, in this or any earlier release.

    Raises:
        InputError: If the file is unreadable, cut short, edited, or from a later release.
    """
    return read_document(path, _decode)


def _decode(body: dict[str, Any], source: Source) -> VECM | AutoVECM:
    if "average" not in body:
        return VECM(*decode_vecm(body), _source=source)
    sample = decode_sample(body)
    averaged, state = decode_average(body, sample)
    average = averaged.average
    origin = decode_origin(body, sample, average.lags + 1, len(average.pattern))
    return AutoVECM(sample, averaged, state, origin, texts(body["notes"]), _source=source)
