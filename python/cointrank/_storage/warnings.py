"""The warnings on a sample that is not saved, as plain JSON values, and back."""

from collections.abc import Sequence
from typing import Any, get_args

from cointrank._base import validate
from cointrank._checks.warning import AssumptionWarning, Code
from cointrank._data.names import label_of
from cointrank._data.sample import Sample
from cointrank._storage.sample import texts


def encode_warnings(warnings: Sequence[AssumptionWarning], sample: Sample) -> list[dict[str, Any]]:
    """Rows are saved as positions, and only the first few, since they can be most of the sample."""
    index = sample.timeline.index()
    return [
        warning.to_dict() | {"rows": index.isin(warning.rows[:20]).nonzero()[0].tolist()}
        for warning in warnings
    ]


def decode_warnings(saved: list[dict[str, Any]], sample: Sample) -> tuple[AssumptionWarning, ...]:
    labels = {str(name): label_of(name) for name in sample.all_names}
    return tuple(
        AssumptionWarning(
            validate.one_of("a warning's code", fields["code"], get_args(Code)),
            texts([fields["message"]])[0],
            tuple(labels[name] for name in fields["series"]),
            sample.timeline.labels_at(fields["rows"]),
            fields["remedy"] and dict(fields["remedy"]),
        )
        for fields in saved
    )
