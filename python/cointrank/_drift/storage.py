"""The stages of a drifting relation, in a saved model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cointrank._base import validate
from cointrank._data.sample import Sample
from cointrank._drift.estimation import Stage
from cointrank._drift.filtering import Drift
from cointrank._storage.packing import array_of


def encode_stages(stages: Sequence[Stage]) -> list[dict[str, Any]]:
    return [{"first": first, **drift._asdict()} for first, drift in stages]


def decode_stages(records: Sequence[dict[str, Any]], sample: Sample) -> tuple[Stage, ...]:
    n, stages = len(sample.names), []
    for fields in records:
        arrays = (array_of(fields[name], n + (name == "steps")) for name in Drift._fields[:-2])
        block = validate.whole_number("block", fields["block"], 1, sample.rows)
        share = validate.number_between("spread_share", fields["spread_share"], 0, np.inf, 1)
        first = validate.whole_number("a first row", fields["first"], 0, sample.rows)
        stages.append(Stage(first, Drift._make([*arrays, block, share])))
    return tuple(stages)
